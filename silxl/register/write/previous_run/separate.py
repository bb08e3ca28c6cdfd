"""Separates the user's cells in a file from those that an earlier run wrote."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial

from silxl.register.write.look import STYLE_NAME
from silxl.register.write.out_of_date.live_cells import freeze
from silxl.register.write.previous_run.columns import Block, Place, StyleTest, take_out_blocks
from silxl.register.write.previous_run.manifest import (
    COPY_NAME,
    NAME,
    Manifest,
    WrittenTable,
    is_manifest,
    read_manifest,
)
from silxl.register.write.previous_run.sheets import OwnSheet, is_copy, match, untouched
from silxl.xlsx.grid import Sheet
from silxl.xlsx.reader import Tab, Workbook


@dataclass(slots=True)
class PreviousRun:
    manifest: Manifest | None = None
    manifest_tab: Tab | None = None
    copy_tab: Tab | None = None  # of the hidden copy of the inputs
    blocks: dict[str, list[Block]] = field(default_factory=dict)  # by the name of the user's sheet
    sheets: dict[str, OwnSheet] = field(default_factory=dict)  # by our title
    copies: list[str] = field(default_factory=list)  # result sheets that are not proved ours, and are left alone

    def tables(self, beside: bool) -> list[WrittenTable]:
        return [table for table in (self.manifest.tables if self.manifest else ()) if beside != bool(table.title)]


def _styled(workbook: Workbook, formats: set[int], tab: Tab, places: Collection[Place]) -> set[Place]:
    bodies = workbook.bodies(tab, places) if formats else {}
    found = {place: re.match(r'[^>]*? s="(\d+)"', body) for place, body in bodies.items()}
    return {place for place, style in found.items() if style and int(style[1]) in formats}


def _separate(
    earlier: PreviousRun, sheets: list[Sheet], styled: dict[str, StyleTest], formulas: dict[str, set[Place]]
) -> list[Sheet]:
    remaining = list(sheets)
    for same_name in (True, False):  # a sheet that kept its name comes before a copy of it
        for table in earlier.tables(beside=False):
            for sheet in remaining if table.title not in earlier.sheets else ():
                if (sheet.name == table.sheet) == same_name and (
                    own := match(sheet, table, formulas.get(sheet.name, set()))
                ):
                    earlier.sheets[table.title] = own
                    remaining = [other for other in remaining if other is not sheet]
                    break
    earlier.copies = [sheet.name for sheet in remaining if is_copy(sheet, styled.get(sheet.name))]
    remaining = [sheet for sheet in remaining if sheet.name not in earlier.copies]
    for sheet in remaining:
        tables, own_formulas = earlier.tables(beside=True), formulas.get(sheet.name, set())
        if blocks := take_out_blocks(sheet, tables, styled.get(sheet.name), own_formulas):
            earlier.blocks[sheet.name] = blocks
        if earlier.manifest and sheet.decimal_comma is None:
            sheet.decimal_comma = earlier.manifest.decimal_comma.get(sheet.name)
    return remaining


def separate_sheets(sheets: list[Sheet]) -> tuple[list[Sheet], PreviousRun]:
    """For a file that has no styles to go by, such as a verified workbook that was saved as .ods or CSV."""
    earlier = PreviousRun(next(filter(None, map(read_manifest, filter(is_manifest, sheets))), None))
    return _separate(earlier, [sheet for sheet in sheets if not is_manifest(sheet)], {}, {}), earlier


def separate_workbook(workbook: Workbook) -> tuple[list[Sheet], PreviousRun]:
    earlier, tabs = PreviousRun(), {tab.name: tab for tab in workbook.tabs}
    for tab in workbook.tabs:
        if tab.name.startswith(NAME) and is_manifest(sheet := workbook.sheet(tab)):
            del tabs[tab.name]
            if tab.name.startswith(COPY_NAME):
                earlier.copy_tab = earlier.copy_tab or tab
            elif earlier.manifest_tab is None:
                earlier.manifest, earlier.manifest_tab = read_manifest(sheet), tab
    formats = workbook.formats_in_style(STYLE_NAME)
    if not earlier.manifest and not formats:
        return [workbook.sheet(tab) for tab in tabs.values()], earlier
    if earlier.manifest and earlier.manifest.trust_zero:
        workbook.trust_zero = True
    for table in earlier.tables(beside=False):  # a part that is as we wrote it need not be read
        if table.sheet in tabs and workbook.package.checksum(tabs[table.sheet].part) == table.checksum:
            workbook.regular.add(tabs[table.sheet].part)
            earlier.sheets[table.title] = untouched(tabs.pop(table.sheet), table)
    sheets = [workbook.sheet(tab) for tab in tabs.values()]
    for tab, sheet in zip(tabs.values(), sheets, strict=True):
        freeze(workbook, tab, sheet)
    styled: dict[str, StyleTest] = {name: partial(_styled, workbook, formats, tab) for name, tab in tabs.items()}
    sheets = _separate(earlier, sheets, styled, {name: workbook.formula_cells(tab) for name, tab in tabs.items()})
    for own in earlier.sheets.values():
        own.tab = own.tab or tabs[own.name]
    return sheets, earlier
