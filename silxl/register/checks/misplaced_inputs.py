"""Inputs where they are not read: on other sheets, around a table, or under a tag that is not quite right."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from silxl.errors import InputError
from silxl.quantities.inputs import DEVICE_KEYS, INPUTS
from silxl.quantities.names import identity, loose_identity
from silxl.quantities.values import INTERVAL, quoted, shown
from silxl.register.checks.similar_headers import could_be
from silxl.register.checks.unread import is_ignored
from silxl.register.columns import REGISTER
from silxl.register.read.settings import STUDY, labelled_values
from silxl.register.tables.layout import Found
from silxl.register.tables.records import InputTable, cell_reader
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Device, Settings
from silxl.study.rows import Layout, SifRows
from silxl.xlsx.grid import Sheet, address

# Inputs whose absence flatters a result, with what is taken in their place.
_TAKEN = {key: INPUTS[key].default for key in ("ptc", "mttr")} | {"mode": "low", "trip_mode": "DTT"}
_TAKEN |= dict.fromkeys(("target_sil", "required_rrf", "demand_rate", "max_spurious_rate", "diagnostic_interval"))
_ROWS_SEARCHED = 200
_BETWEEN_TAGS = re.compile(r"[\s,;&/+()]+")
_FOR_ALL = re.compile(r"all|allsifs|common|shared|various")
_STATED_UNIT = re.compile(r"\b(?:times?|intervals?)\b.*\bin (days|weeks|months|years)\b", re.IGNORECASE)
_TARGET = re.compile(r"\s*(SIL[ -]?([1-4]|I{1,3}|IV)|(RRF|PFD|PFH)\w*\W{0,4}\d\S*)\s*", re.IGNORECASE)
_OF_TARGETS = re.compile(r"target|SIL.?(allocat|assess|determin|classif|select|requir)", re.IGNORECASE)


def misplaced_settings(sheet: Sheet, layouts: Sequence[Layout], settings: Settings) -> Iterator[Finding]:
    """A label with its value, such as "PTC | 60 %" over a register, for an input that no column or setting gives."""
    given = settings.cells.keys() | {key for layout in layouts for key in layout.columns.keys() - layout.empty}
    headers = {row for layout in layouts if layout.sheet == sheet.name for row in layout.header_rows}
    ends = {*islice(sheet.rows, _ROWS_SEARCHED), *islice(reversed(sheet.rows), _ROWS_SEARCHED)}
    rows = sorted(ends - headers)
    for entry in (*labelled_values(sheet, REGISTER, rows), *labelled_values(sheet, STUDY, rows)):
        found = entry.match
        if found and not found.weak and found.column.key in _TAKEN.keys() - given:
            try:
                misplaced = cell_reader(found.column, entry.unit, None)(entry.value) not in (
                    None,
                    _TAKEN[found.column.key],
                )
            except InputError:
                misplaced = could_be(found.column, entry.value)
            if misplaced:
                yield f.MISPLACED_INPUT.at(entry.cell, f"{found.column.title} is given here, where it is not read.")


def stated_units(found: Found) -> Iterator[Finding]:
    """A title such as "All times in days" over intervals that have no unit."""
    layout = found.layout
    if any(not h.unit and h.key and REGISTER.by_key[h.key].quantity is INTERVAL for h in layout.headings):
        for number in range(max(layout.header_rows.start - 10, 1), layout.header_rows.start):
            for column, cell in found.sheet.rows.get(number, {}).items():
                if isinstance(cell, str) and (stated := _STATED_UNIT.search(cell)):
                    message = f"This text mentions {stated[1]}, but the headers of the intervals below give no unit."
                    yield f.DOUBTFUL_UNIT.at(address(layout.sheet, number, column), message)


def flag_tags_on(sheet: Sheet, sifs: Mapping[str, SifRows], should_be_read: bool) -> None:
    """Gives a finding to each SIF whose tag stands on an unread sheet beside a figure, a voting or a SIL.

    If the sheet is named for targets and names no SIF, any SIL on it may be meant for any of them.
    """
    by_tag = {entry.tag.casefold(): entry for entry in sifs.values()}
    kind, finding = f.MISPLACED_INPUT if should_be_read else f.UNREAD_SHEET, None
    for number, row in sheet.rows.items():
        for column, cell in row.items():
            if isinstance(cell, str) and (entry := by_tag.get(cell.strip().casefold())):
                others = (x for c, x in row.items() if c != column)
                if any(not isinstance(x, str) or re.match(r"\s*\d", x) or _TARGET.fullmatch(x) for x in others):
                    message = f"The sheet {sheet.name} holds figures for this SIF, and is not read."
                    finding = finding or kind.at(address(sheet.name, number, column), message, f.UNREAD_SHEET.remedy)
                    entry.findings.append(finding)
    if not finding and _OF_TARGETS.search(sheet.name):
        cells = ((number, column, x) for number, row in sheet.rows.items() for column, x in row.items())
        for number, column, _ in islice((x for x in cells if _TARGET.fullmatch(shown(x[2]))), 1):
            message = f"The sheet {sheet.name} may hold targets, and is not read."
            finding = f.UNREAD_SHEET.at(address(sheet.name, number, column), message)
            for entry in sifs.values():
                entry.findings.append(finding)


def flag_unread_devices(found: Found, table: InputTable, devices: Mapping[str, Device]) -> None:
    """Makes an error of a row that names one more device in an unread column, as its rates would be left out."""
    unread = [h for h in table.layout.headings if not h.key and not is_ignored(found, h)]
    columns = [(heading, found.column(heading.column)) for heading in unread if devices]
    for record in table.records if columns else ():
        used = identity("+".join(record.values.get(key, "") for key in DEVICE_KEYS))
        for heading, cells in columns if used.strip("+") else ():
            cell = cells.get(record.place.row)
            if isinstance(cell, str) and identity(cell) in devices and identity(cell) not in used:
                here = address(table.layout.sheet, record.place.row, heading.column)
                message = f"The device {quoted(cell)} stands in a column that is not read."
                record.errors[here] = f.MISPLACED_INPUT.at(here, message, "Head the column Device 2 or Device 3.")


def flag_near_tags(sifs: Mapping[str, SifRows]) -> None:
    """Flags tags like "P-01", "P-1 (cont.)" or "all". Their rows may belong to P-1, which would pass without them."""
    alike = defaultdict(list)
    for entry in sifs.values():
        alike[loose_identity(entry.tag)].append(entry)
    for entries in alike.values():
        for entry in entries[1:]:
            _flag_unclear_tag(entry, entries[:1])
    for key, entry in sifs.items():
        words = _BETWEEN_TAGS.split(entry.tag)
        if len(words) > 1 or _FOR_ALL.fullmatch(key):
            meant = [sifs[word] for word in map(identity, words) if word in sifs and word != key]
            meant = list(sifs.values()) if _FOR_ALL.fullmatch(key) else meant
            targeted = entry.others or any("target_sil" in record.values for record in entry.groups)
            if meant and (len(meant) > 1 or not targeted):
                _flag_unclear_tag(entry, meant)


def _flag_unclear_tag(entry: SifRows, meant: Sequence[SifRows]) -> None:
    if records := [*entry.groups, *entry.others]:
        names = " or ".join(other.tag for other in meant[:3]) + (" and others" if len(meant) > 3 else "")
        message = f"The tag {quoted(entry.tag)} may mean {names}."
        remedy = "Spell each SIF's tag in one way, and repeat a shared row for each SIF."
        for each in (entry, *meant):
            each.findings.append(f.UNASSIGNED_ROW.at(records[0].place.cell("tag"), message, remedy))
