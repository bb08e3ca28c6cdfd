"""What a register's cells settle that its header leaves open: a table beside it, a SIL for each device, no SIF."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from silxl.errors import InputError
from silxl.quantities.choices import SIL
from silxl.quantities.inputs.group import OTHER
from silxl.quantities.values import quoted, shown
from silxl.register.checks.similar_headers import could_be, resembled
from silxl.register.tables.headers import Match, resolve
from silxl.register.tables.layout import Found, find_tables, holds_votings
from silxl.register.tables.records import InputTable
from silxl.register.tables.wording import mentions, words
from silxl.study import findings as f
from silxl.study.findings import Finding, declare
from silxl.xlsx.cell_arrays import PackedRows, cells_in
from silxl.xlsx.grid import column_letters

# fmt: off
TABLE_BESIDE = declare("TABLE_BESIDE", "info",
    "Columns beyond an empty one were taken for another table.",
    "If they belong to the register, delete the empty column.", title="Table beside the register")
SIL_OF_DEVICES = declare("SIL_FOR_EACH_DEVICE", "warning",
    "A plain SIL column differs within a SIF, so it is taken for each device's own, and is no target.",
    "If it is the target, head it Target SIL and give a SIF one value. If it limits the device, head it SC.",
    title="SIL column is no target", reservation=True)
ONE_SIF = declare("NO_SIF_COLUMN", "warning",
    "A table has no SIF column, so its rows count as one SIF.",
    "Add a column headed SIF.", title="No SIF column")
# fmt: on


def without_neighbour(tables: list[Found], findings: list[Finding]) -> list[Found]:
    """A sheet's tables, found again without the columns of any unrelated table that stands beside the first."""
    if not tables:
        return tables
    found = tables[0]
    sheet, top = found.sheet, found.layout.header_rows.start
    used = cells_in(sheet.rows, top, found.layout.last_row).used_columns()
    edges = {edge for area in sheet.tables if area[0] in found.layout.header_rows for edge in (area[1], area[3] + 1)}
    parts: list[list[int]] = []
    for column in used:
        if not parts or column != parts[-1][-1] + 1 or (column in edges and len(edges) > 2):
            parts.append([])
        parts[-1].append(column)
    main = max(parts, key=lambda part: sum(not found.matches[c].weak for c in part if c in found.matches))
    beside = [part for part in parts if part is not main and _is_unrelated(found, part, main)]
    if not beside:
        return tables
    cells, dropped = cells_in(sheet.rows), [column for part in beside for column in part]
    rest = PackedRows(cells.take((cells.rows < top) | ~np.isin(cells.columns, dropped)))
    again = find_tables(replace(sheet, rows=rest), found.schema, found.mapping, True)
    if again:
        findings += (_note(found, again[0], part) for part in beside)
    return again or tables


def _headers(found: Found, part: list[int]) -> dict[int, Match | None]:
    return {c: resolve(found.schema, found.stacks[c], found.mapping) for c in part if c in found.stacks}


def _is_unrelated(found: Found, part: list[int], main: list[int]) -> bool:
    """Another table has a first column of its own, or rows of its own. Inputs after a spacer have neither."""
    in_a_block = any(column in block.matches for block in found.blocks for column in part)
    if len(part) < 2 or in_a_block or any(holds_votings(found, column) for column in part):
        return False
    headers = _headers(found, part)
    ours = {each.column.key for each in _headers(found, main).values() if each}
    first = headers.get(part[0])
    rows = [row for _, row in found.rows()]
    adds = [
        each
        for column, each in headers.items()
        if each and not each.weak and not each.column.label and (each.column.key not in ours or each.column.quantity)
        if any(column in row and could_be(each.column, row[column]) for row in rows)
    ]
    if any(not row.keys().isdisjoint(part) and row.keys().isdisjoint(main) for row in rows):
        return not (adds and adds[0] is first and first.column.key not in ("tag", "device"))
    if first and first.column.key in ours and not first.column.quantity:
        return not adds or first.column.key in ("tag", "device")
    named = not any(shown(row.get(part[0], ""))[:1].isdigit() for row in rows)
    return named and not adds and not (first and not first.column.label)


def _note(found: Found, register: Found, part: list[int]) -> Finding:
    """A warning where the other table has what looks like an input, or a PFD, that the register lacks."""
    cell = found.header_cell(part[0])
    span = f"Columns {column_letters(part[0])} to {column_letters(part[-1])} are taken for another table"
    for heading in (each for each in found.layout.headings if each.column in part):
        cells = set(found.column(heading.column).values())
        inputs = [found.schema.by_key[heading.key]] if heading.key else resembled(found.schema, heading.text, cells)
        lacking = any(each.vital and each.key not in register.layout.columns for each in inputs)
        if lacking or mentions(words(heading.text), "result") or "lambda" in words(heading.text):
            message = f"{span}, so {quoted(heading.text)} is not read."
            remedy = f"{TABLE_BESIDE.remedy} If not, move them to a sheet whose name starts with 'Note'."
            return f.UNREAD_COLUMN.at(found.header_cell(heading.column), message, remedy)
    return TABLE_BESIDE.at(cell, f"{span}.")


def with_device_sils(found: Found) -> tuple[Found, list[Finding]]:
    """A plain "SIL" that differs within most SIFs is each device's own: a claim, and no target."""
    columns = found.layout.columns
    column = columns.get("target_sil", 0)
    if not column or not found.matches[column].weak or found.blocks or "claimed_sil" in columns:
        return found, []
    sils, tag = defaultdict(list), None
    tags, cells = found.column(columns.get("tag", 0)), found.column(column)
    for row in sorted(tags.keys() | cells.keys()):
        tag = tags.get(row, tag)
        if row in cells and (sil := SIL.find(cells[row])) is not None:
            sils[tag].append(sil)
    several = [set(each) for each in sils.values() if len(each) > 1]
    if 2 * sum(len(each) > 1 for each in several) <= len(several) or "target" in words(found.stacks[column][-1].text):
        return found, []
    message = f"{quoted(found.stacks[column][-1].text)} differs within a SIF, so it counts as each device's own SIL."
    claimed = Match(found.schema.by_key["claimed_sil"], weak=True)
    return found.reading(found.matches | {column: claimed}), [SIL_OF_DEVICES.at(found.header_cell(column), message)]


def give_tags(found: Found, table: InputTable, several: bool) -> None:
    """A table with no SIF column is one SIF, named after its sheet; or a SIF a row, if its groups are side by side."""
    layout, records = table.layout, table.records
    name = f"{layout.sheet} row {layout.header_row}" if several else layout.sheet
    if not found.blocks:
        order = [part for part, _ in groupby(r.values["subsystem"] for r in records if "subsystem" in r.values)]
        first = layout.headings[0]
        tags = [row.get(first.column) for _, row in found.rows()] if not first.key else []
        repeats = 1 < len(set(tags) - {None}) < len(tags) - 1 and isinstance(tags[0], str)
        if repeats or any(order.count(part) > 1 for part in order if part != OTHER):
            raise InputError(
                f"{found.header_cell()}: This table seems to hold several SIFs, and no column gives their tags. "
                "Head the tags' column 'SIF'."
            )
        message = f"No column gives a SIF's tag, so all rows count in series as one SIF, {name}."
        table.findings.append(ONE_SIF.at(found.header_cell(), message))
    for record in records:
        if "voting" in record.values or "hft" in record.values:
            record.values["tag"] = f"{layout.sheet} row {record.place.row}" if found.blocks else name
    groups = [index for index, record in enumerate(records) if "tag" in record.values]
    if not found.blocks:  # rows without a voting between the groups are this SIF's too
        for record in records[: groups[-1] if groups else len(records)]:
            record.values.setdefault("tag", name)
    layout.columns["tag"] = min(layout.columns.values())
