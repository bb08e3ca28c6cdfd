"""Reads the risk sheets into one `RiskStudy`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from silxl.register.checks.similar_headers import is_remark
from silxl.register.checks.unread import is_ignored
from silxl.register.columns import REGISTER, REQUIREMENTS
from silxl.register.risk.lopa import LopaTable, scenarios
from silxl.register.risk.lopa_headers import find_lopa, holds_lopa
from silxl.register.risk.ratings import GRAPH, MATRIX, add_ratings
from silxl.register.risk.target_columns import LOPA
from silxl.register.risk.tree_columns import EVENT_TREES, FAULT_TREES
from silxl.register.tables.headers import match
from silxl.register.tables.kinds import RiskKind, SheetKind
from silxl.register.tables.layout import Found, find_tables
from silxl.register.tables.records import InputTable, read_table
from silxl.register.tables.schema import Schema
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Settings
from silxl.study.targets.model import RiskStudy
from silxl.xlsx.grid import Sheet, address


def split_off_lopa(sheet: Sheet) -> list[Sheet]:
    """A sheet with a LOPA above or below a register, as two sheets of the same name. Any other is left whole."""
    if not (lopa := holds_lopa(sheet)):
        return [sheet]
    header = lopa.layout.header_rows
    registers = (each.layout for each in find_tables(sheet, REGISTER) if "voting" in each.layout.columns)
    tops = [layout.header_rows.start for layout in registers]
    if not tops or any(top in header for top in tops):
        return [sheet]
    first = header.start - (len(sheet.rows.get(header.start - 1, ())) == 1)  # with its title
    own = range(first, min((top for top in tops if top > first), default=max(sheet.rows) + 1))
    parts = ({n: row for n, row in sheet.rows.items() if (n in own) is wanted} for wanted in (False, True))
    return [replace(sheet, rows=rows) for rows in parts]


def read_risk_sheets(
    sheets: Sequence[tuple[Sheet, SheetKind | None]], kinds: Sequence[RiskKind], settings: Settings
) -> RiskStudy:
    """`sheets` come with the kind that their names give them. `kinds` are looked for on all the other sheets."""
    risk = RiskStudy()
    tables: dict[Schema, list[InputTable]] = defaultdict(list)
    for sheet, kind in sheets:
        if isinstance(kind, RiskKind) and sheet.rows:
            tables[kind.schema] += _read_sheet(risk, sheet, kind, settings)
    lopa = next(kind for kind in kinds if kind.schema is LOPA)
    has_lopa = any(table.records for table in tables[LOPA])  # beside it, a LOPA of another name may be a draft
    for sheet, kind in sheets:
        if isinstance(kind, RiskKind):
            continue
        is_free = (kind is None or kind.schema is REGISTER) and not is_remark(sheet.name)
        if is_free and not has_lopa and holds_lopa(sheet):
            tables[LOPA] += _read_sheet(risk, sheet, lopa, settings)
            _read_requirements(risk, sheet, settings)
        else:
            risk.findings += _misnamed(sheet, kinds)
    risk.scenarios = scenarios([table for table in tables[LOPA] if isinstance(table, LopaTable)])
    for method in (GRAPH, MATRIX):
        add_ratings(risk, method, tables[method.rows], tables.get(method.calibration), [sheet for sheet, _ in sheets])
    if tables[FAULT_TREES] or tables[EVENT_TREES]:  # the trees' modules take long to import
        from silxl.register.risk.event_trees import read_event_trees
        from silxl.register.risk.fault_trees import add_fault_trees

        add_fault_trees(risk, tables[FAULT_TREES], settings)
        risk.event_trees = [tree for table in tables[EVENT_TREES] for tree in read_event_trees(table)]
    return risk


def _read_sheet(risk: RiskStudy, sheet: Sheet, kind: RiskKind, settings: Settings) -> Iterator[InputTable]:
    schema = kind.schema
    found_tables = find_lopa(sheet) if schema is LOPA else find_tables(sheet, schema, thorough=True)
    if not found_tables:
        message = f"The sheet {sheet.name} is not read, so nothing on it reaches a SIF: {_lacks(sheet, schema)}."
        remedy = f"Use the headers of the sheet {kind.name} that `silxl new` writes, or rename this one."
        risk.findings.append(f.UNREAD_SHEET.at(address(sheet.name, 1, 1), message, remedy))
    for found in found_tables:
        table = kind.read(found, settings)
        if "scenario" in schema.by_key and "sif" not in table.layout.columns:
            risk.unread.update(_unread_text(found, table))
        risk.layouts.append(table.layout)
        risk.inputs += _inputs(table)
        risk.typed.update((record.place, record.values) for record in table.records)
        yield table


def _read_requirements(risk: RiskStudy, sheet: Sheet, settings: Settings) -> None:
    """A sheet of any name may state a SIF's requirements, and still does where it is a LOPA too."""
    own = (each for layout in risk.layouts if layout.sheet == sheet.name for each in layout.headings)
    inputs = {each.column for each in own if each.key and not each.key.startswith(("worked_", "sif"))}
    for found in find_tables(sheet, REQUIREMENTS):
        found = found.without(inputs - {n for n, each in found.matches.items() if each.column.key == "tag"})
        if found.has_more_than_tags():
            table = read_table(found, settings)
            risk.inputs += _inputs(table)
            risk.stated.update(((sheet.name, record.place.row), record) for record in table.records)


def _lacks(sheet: Sheet, schema: Schema) -> str:
    """What the row that comes nearest to a header lacks."""
    rows = (
        {found.column.key for cell in row.values() if isinstance(cell, str) and (found := match(schema, cell))}
        for row in islice(sheet.rows.values(), 100)
    )
    absent = min(([anchor for anchor in schema.anchors if keys.isdisjoint(anchor)] for keys in rows), key=len)
    return "it has no header with " + ", ".join(schema.by_key[anchor[0]].title for anchor in absent or schema.anchors)


def _misnamed(sheet: Sheet, kinds: Sequence[RiskKind]) -> Iterator[Finding]:
    """Warns of a risk table on a sheet of another name. It is not read, as it may be a draft."""
    for kind in kinds:
        if kind.schema is LOPA:
            typical = holds_lopa(sheet)
        else:
            tables = find_tables(sheet, kind.schema)[:1] if kind.typical_key else []
            typical = next((x for x in tables if any(k.startswith(kind.typical_key) for k in x.layout.columns)), None)
        if typical:
            message = f"The sheet {sheet.name} is not read, but has the columns of the sheet {kind.name}."
            remedy = f"If it belongs to the study, put '{kind.name}' in its name."
            yield f.UNREAD_SHEET.at(typical.header_cell(), message, remedy)


def _unread_text(found: Found, table: InputTable) -> Iterator[tuple[str, str]]:
    """The cells and texts of unread columns, which may hold SIF tags. A layer's names without its PFDs are unread."""
    layer_names = {layer.name_key for layer in table.layers} if isinstance(table, LopaTable) else set()
    unread = [
        each.column
        for each in table.layout.headings
        if (each.key not in layer_names if each.key.startswith("name_") else not each.key)
        and not is_ignored(found, each)
    ]
    for number, row in found.rows():
        for column in unread:
            if isinstance(cell := row.get(column), str):
                yield address(found.sheet.name, number, column), cell


def _inputs(table: InputTable) -> list[str]:
    """Each row as text, for the input hash."""
    titles = {heading.key: heading.title for heading in table.layout.headings}
    rows = [(sorted((titles[key], repr(x)) for key, x in r.values.items()), len(r.errors)) for r in table.records]
    return [repr((table.layout.name, values, errors)) for values, errors in rows]
