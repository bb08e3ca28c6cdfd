"""From a workbook's sheets to a typed study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from silxl.errors import InputError
from silxl.quantities.choices import METHOD
from silxl.quantities.inputs import DEVICE_KEYS
from silxl.quantities.names import identity
from silxl.register.checks.counts import count_by_names
from silxl.register.checks.misplaced_inputs import (
    flag_near_tags,
    flag_tags_on,
    flag_unread_devices,
    misplaced_settings,
    stated_units,
)
from silxl.register.checks.similar_headers import is_remark
from silxl.register.columns import REQUIREMENTS
from silxl.register.read.fingerprint import input_hash
from silxl.register.read.library import read_devices
from silxl.register.read.sheets import (
    CHECKLIST,
    EVENTS,
    MAPPING,
    REGISTER,
    SIFS,
    STUDY,
    datasheets_on,
    find_registers,
    kind_of,
    read_named_tables,
    read_risk,
)
from silxl.register.read.srs import SRS, read_srs, without_topics
from silxl.register.risk.reading import split_off_lopa
from silxl.register.shapes.certified_rows import lend_test_intervals
from silxl.register.shapes.datasheet import Variants
from silxl.register.shapes.device_rows import clues_in, join_devices
from silxl.register.shapes.equations import find_equations
from silxl.register.shapes.makers_tables import find_device_list, split_off_datasheets
from silxl.register.shapes.nearest import no_register
from silxl.register.shapes.surroundings import give_tags, with_device_sils
from silxl.register.shapes.vague_columns import with_vague_columns
from silxl.register.tables.headers import HeaderMap
from silxl.register.tables.layout import Found, find_tables
from silxl.register.tables.records import InputTable, read_table
from silxl.register.tables.rows import entry_for, sort_rows
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Basis, Device, Settings, Study
from silxl.study.resolve import resolve_study
from silxl.study.rows import Layout, SifRows
from silxl.study.service.findings import EVENTS_UNREAD
from silxl.study.targets.model import RiskStudy
from silxl.xlsx.cell_arrays import packed
from silxl.xlsx.grid import Sheet, address

_NAME_IT = "Name this datasheet's device in the register. If it is no input, start its sheet's name with 'Note'."


def read_study(
    sheets: Sequence[Sheet],
    *,
    source: str = "",
    method: str | None = None,
    mapping: HeaderMap | None = None,
    folder: Path = Path(),  # where the path of a device library starts
) -> Study:
    """Bad cells become findings. Only a file with nothing to verify raises `InputError`."""
    method = None if method is None else METHOD.argument("method", method)
    mapping = {**MAPPING.read_from(sheets), **(mapping or {})}
    findings: list[Finding] = []
    parts = [split_off_lopa(packed(sheet)) for sheet in sheets]
    sheets, lopas = [first for first, *_ in parts], [lopa for _, *rest in parts for lopa in rest]
    registers = find_registers(sheets, mapping, findings)
    split = [split_off_datasheets(found) for found in registers]
    registers, pasted = [found for found, _ in split], [sheet for _, each in split for sheet in each]
    others = [sheet for sheet in sheets if all(sheet.name != found.sheet.name for found in registers)]
    settings, for_all_sifs = STUDY.read_from(others)
    settings.method = method or settings.method
    risk = read_risk([*others, *lopas], settings)
    read = [_read_register(found, settings, len(registers) > 1) for found in registers]
    registers = [found for found, _ in read]
    tables = {REGISTER: [table for _, table in read]}
    free = [sheet for sheet in others if all(sheet.name != x.sheet for x in risk.layouts)]
    datasheets = _makers_data([*free, *pasted], tables[REGISTER], settings, mapping)
    if not registers and not datasheets and not risk and not risk.findings:
        raise InputError(no_register(sheets, mapping))

    tables |= read_named_tables(others, settings, mapping, findings, datasheets)
    devices, borrowed = read_devices(tables, settings, folder, mapping, findings)
    scored = CHECKLIST.read_from(others)
    rows = _sif_rows(registers, tables[REGISTER], devices, findings)
    for_all_sifs += (finding for found in registers for finding in stated_units(found))
    alone = [each for each in datasheets if each.names_sifs or not (rows or risk)]
    tables[REGISTER] += (_add_variants(each, settings, rows) for each in alone)
    for table in tables[SIFS]:
        _list_sifs(table, rows, findings)
    _add_stated(risk, rows)
    flag_near_tags(rows)
    if settings.test_interval is None:
        lend_test_intervals(rows.values(), [found.layout for found in registers])
    unread = _unread(others, [*(table.layout for table in chain(*tables.values())), *risk.layouts])
    tables[SIFS] += (table for sheet in unread for table in _search_for_targets(sheet, rows, settings, mapping))
    layouts = list(dict.fromkeys(table.layout for table in chain(*tables.values())))
    srs = read_srs(sheets, rows, [*layouts, *risk.layouts], mapping)
    findings += srs.findings
    unused = _unused_sheets([each for each in datasheets if each not in alone], tables[REGISTER])
    used = {sheet.name for sheet in pasted} - unused
    searched = {sheet.name for sheet in (*(found.sheet for found in registers), *unread)}
    bare = {found.sheet.name: found.sheet for found in registers if found.sheet.name in used}
    for_all_sifs += _misplaced([bare.get(sheet.name, sheet) for sheet in sheets], searched, unused, layouts, settings)
    for_all_sifs += _stale_formulas(sheets, [*layouts, *risk.layouts])
    for entry in rows.values():
        entry.findings += for_all_sifs
    if not rows:
        findings += for_all_sifs if risk or risk.findings else [*for_all_sifs, _no_rows(layouts[0], settings)]
    checklists = [entry.checklist for entry in scored.values() if entry.checklist]
    digest = input_hash(
        settings, [*chain(*tables.values())], checklists, risk.fingerprint() + srs.fingerprint(), borrowed
    )
    basis = Basis(settings, devices, scored, method)
    unclear = (x for table in tables[EVENTS] for x in table.findings if x.code == f.UNREAD_COLUMN.code)
    findings += (EVENTS_UNREAD.at(x.cell, x.message, x.remedy) for x in unclear)
    study = resolve_study(source, basis, rows.values(), risk, [*layouts, *risk.layouts], findings, digest)
    study.events = [record for table in tables[EVENTS] for record in table.records]
    study.srs = srs
    return study


def _read_register(found: Found, settings: Settings, several: bool) -> tuple[Found, InputTable]:
    """A table of the register, with a tag for its rows, and how its header was read in the end."""
    found, guesses = with_vague_columns(found)
    found, notes = with_device_sils(found)
    table = REGISTER.read(found, settings)
    table.findings += guesses + notes
    if "tag" not in table.layout.columns:
        give_tags(found, table, several)
    return found, table


def _sif_rows(
    registers: Sequence[Found], tables: Sequence[InputTable], devices: Mapping[str, Device], findings: list[Finding]
) -> dict[str, SifRows]:
    """The register's rows, by the identity of their SIFs' tags. `findings` gets those of no SIF."""
    rows: dict[str, SifRows] = {}
    for found, table in zip(registers, tables, strict=True):
        flag_unread_devices(found, table, devices)
        sort_rows(table, found.sheet, rows, findings)
    clues = clues_in(registers)
    for entry in rows.values():
        join_devices(entry, clues)
        count_by_names(entry)
    return rows


def _add_stated(risk: RiskStudy, rows: dict[str, SifRows]) -> None:
    """What a LOPA asks of its SIFs beside their targets. Those go the way of the LOPA's, where the highest stands."""
    for record in risk.stated.values():
        rest = {key: x for key, x in record.values.items() if key not in ("target_sil", "required_rrf", "target_pfd")}
        if (len(rest) > 1 or record.errors) and (named := rows.get(identity(rest.get("tag", "")))):
            named.others.append(record._replace(values=rest))


def _misplaced(
    sheets: Sequence[Sheet], searched: set[str], unused: set[str], layouts: Sequence[Layout], settings: Settings
) -> Iterator[Finding]:
    """Inputs outside the tables of the `searched` sheets, and on datasheets that are `unused`."""
    upright = [layout for layout in layouts if not layout.sideways]
    for sheet in sheets:
        if sheet.name in searched:
            yield from misplaced_settings(sheet, upright, settings)
        elif sheet.name in unused:
            misplaced = misplaced_settings(sheet, upright, settings)
            yield from (f.UNREAD_SHEET.at(x.cell, x.message, _NAME_IT) for x in misplaced)


def _makers_data(
    sheets: Sequence[Sheet], registers: Sequence[InputTable], settings: Settings, mapping: HeaderMap
) -> list[Variants]:
    """The datasheets. Beside a register, a list of devices or of equations counts only if the register names it."""
    datasheets = datasheets_on(sheets, settings, mapping)
    if registers and all("device" not in table.layout.columns for table in registers):
        return datasheets
    for find in (find_device_list, find_equations):
        taken = {each.table.layout.sheet for each in datasheets}
        more = datasheets_on([sheet for sheet in sheets if sheet.name not in taken], settings, mapping, find)
        unused = _unused_sheets(more, registers) if registers else set()
        datasheets += (each for each in more if each.table.layout.sheet not in unused)
    return datasheets


def _add_variants(datasheet: Variants, settings: Settings, rows: dict[str, SifRows]) -> InputTable:
    """Makes a SIF of each of a datasheet's variants, or adds them to the SIFs that they name."""
    table = replace(datasheet.table, records=datasheet.groups(settings))
    for record in table.records:
        entry = entry_for(rows, record.values["tag"])
        entry.groups.append(record)
        entry.findings += (finding for finding in table.findings if finding.severity != "error")
    return table


def _unused_sheets(datasheets: Sequence[Variants], registers: Sequence[InputTable]) -> set[str]:
    """The sheets of datasheets that the register does not name. They may be forms with inputs for its rows."""
    records = [record for table in registers for record in table.records] if datasheets else []
    named = identity("+".join({record.values.get(key, "") for record in records for key in DEVICE_KEYS}))
    used = {x.table.layout.sheet for x in datasheets for r in x.table.records if identity(r.values["device"]) in named}
    return {each.table.layout.sheet for each in datasheets} - used


def _unread(sheets: Sequence[Sheet], layouts: Sequence[Layout]) -> list[Sheet]:
    """The sheets that gave no table, are not marked as notes, and so may hold misplaced inputs."""
    read = {layout.sheet for layout in layouts}
    rest = (sheet for sheet in sheets if sheet.name not in read and not is_remark(sheet.name))
    return [sheet for sheet in rest if (kind := kind_of(sheet)) is None or kind.searched]


def _search_for_targets(
    sheet: Sheet, rows: dict[str, SifRows], settings: Settings, mapping: HeaderMap
) -> list[InputTable]:
    """Reads the targets on a sheet of any name, such as an SRS. If it has none, the SIFs that it names are warned."""
    tables = []
    for found in find_tables(sheet, REQUIREMENTS, mapping):
        timed = SRS.is_named(sheet) and "max_response_time" in found.layout.columns  # elsewhere it may be a device's
        if timed or found.has_more_than_tags():
            tables.append(table := read_table(found, settings))
            for record in table.records:
                if entry := rows.get(identity(record.values.get("tag", ""))):
                    entry.others.append(record)
    if not tables:
        flag_tags_on(without_topics(sheet, mapping), rows, should_be_read=SIFS.is_named(sheet))
    return tables


def _stale_formulas(sheets: Sequence[Sheet], layouts: Sequence[Layout]) -> list[Finding]:
    used = {layout.sheet for layout in layouts} | {s.name for s in sheets if STUDY.is_named(s) or CHECKLIST.is_named(s)}
    cells = [address(sheet.name, 1, 1) for sheet in sheets if sheet.stale and sheet.name in used]
    return [f.STALE_FORMULAS.at(cell, "Inputs that come from formulas may be out of date.") for cell in cells[:1]]


def _no_rows(register: Layout, settings: Settings) -> Finding:
    """Our template may still be empty. For any other register, having no rows is an error."""
    cell = address(register.sheet, register.header_rows.stop, 1)
    if "format_version" not in settings.cells:
        raise InputError(f"{cell}: the register has no rows. Add a row for each voted group under its header.")
    return f.NO_SIFS.at(cell, "The register has no rows.")


def _list_sifs(table: InputTable, rows: dict[str, SifRows], findings: list[Finding]) -> None:
    """Adds the SIFs sheet's rows. One without a tag is an error for every SIF that the sheet does not list."""
    untagged = []
    for record in table.records:
        tag = record.values.get("tag")
        has_inputs = record.errors or record.values.keys() - {"tag", "description"}
        if tag is not None and (has_inputs or " " not in tag or "description" in record.values):
            entry = entry_for(rows, tag)
            entry.others.append(record)
            entry.listing = entry.listing or record.place
            entry.findings += (finding for finding in table.findings if finding.severity != "error")
        elif has_inputs:
            untagged.append(f.UNASSIGNED_ROW.at(record.place.cell("tag"), "This row of requirements has no SIF tag."))
    findings += untagged
    for entry in rows.values():
        if entry.listing is None:
            entry.findings += untagged
