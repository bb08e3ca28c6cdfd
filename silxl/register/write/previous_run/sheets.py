"""Finds the result sheets of an earlier run, whatever they are called now, and the user's notes on them."""

from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from silxl.register.write.previous_run.columns import Place, StyleTest
from silxl.register.write.previous_run.manifest import WrittenTable
from silxl.xlsx.cell_arrays import among, cells_in
from silxl.xlsx.grid import Sheet, Value
from silxl.xlsx.reader import Tab

STAMP_START = "Written by silxl "
_TOP = 40  # rows in which our header is looked for


@dataclass(slots=True)
class OwnSheet:
    name: str
    header_row: int
    columns: dict[str, int]  # by header
    tab: Tab | None = None
    notes: set[Place] = field(default_factory=set)  # the user's cells
    rows: dict[int, dict[str, Value]] = field(default_factory=dict)  # our values by header, in rows that have a note
    untouched: bool = False


def untouched(tab: Tab, table: WrittenTable) -> OwnSheet:
    columns = {header: record.position for header, record in table.columns.items()}
    return OwnSheet(tab.name, table.header_row, columns, tab, untouched=True)


def _stamp(sheet: Sheet) -> Place | None:
    for row, cells in islice(sheet.rows.items(), _TOP):
        for column, value in cells.items():
            if isinstance(value, str) and value.startswith(STAMP_START):
                return row, column
    return None


def is_copy(sheet: Sheet, styled: StyleTest | None) -> bool:
    """Whether a sheet that no record covers is a result sheet, perhaps kept from an older revision. It is no input."""
    if not (stamp := _stamp(sheet)):
        return False
    row, column = stamp
    head = {(row - 1, column), stamp, (row + 3, column)}
    whole = all(place[1] in sheet.rows.get(place[0], ()) for place in head)
    return whole and (styled(head) == head if styled else stamp == (2, 1))


def _header(sheet: Sheet, table: WrittenTable) -> tuple[int, dict[str, int]]:
    def found(cells: dict[int, Value]) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for column, value in cells.items():
            if isinstance(value, str) and value in table.columns:
                columns.setdefault(value, []).append(column)
        return columns

    def proof(header: str, column: int) -> tuple[int, int]:
        record = table.columns[header]
        sample = cells_in(sheet.rows, last=max(islice(sheet.rows, 200))).column(column)
        return record.holds(sample.values).sum(), -abs(column - record.position)

    row = max(islice(sheet.rows, _TOP), key=lambda row: len(found(sheet.rows[row])), default=0)
    columns = found(sheet.rows.get(row, {}))
    return row, {name: max(places, key=lambda column: proof(name, column)) for name, places in columns.items()}


def _is_typed_row(familiar: dict[str, Value], cells: dict[int, Value], columns: dict[str, int]) -> bool:
    """Whether the user added a row, in which a tag, a SIL or a severity only happens to be one of ours."""
    typed = {header for header, column in columns.items() if column in cells and header not in familiar}
    new_tag = "SIF" in typed and columns["SIF"] == min(columns.values())
    return new_tag or 2 * len(typed) >= len(familiar) or len(familiar) == 1 < len(columns) - 1


def match(sheet: Sheet, table: WrittenTable, formulas: set[Place]) -> OwnSheet | None:
    """The sheet as one of ours, if it has that table's headers and most of its values; else None."""
    stamp = _stamp(sheet)
    if stamp is None and sheet.name != table.sheet:
        return None
    header_row, columns = _header(sheet, table)
    if len(columns) * 2 < len(table.columns) or not columns:
        return None
    own = OwnSheet(sheet.name, header_row, columns)
    headers = {column: header for header, column in columns.items()}
    cells = cells_in(sheet.rows)
    typed, above, below = ~cells.stand_in(formulas), cells.rows < header_row, cells.rows > header_row
    held = typed & (cells.rows == header_row) & np.isin(cells.columns, list(headers))
    held[typed & above] = among(cells.values[typed & above], table.lines)
    foreign = 0
    for column, header in headers.items():
        at = np.flatnonzero(typed & below & (cells.columns == column))
        held[at] = table.columns[header].holds(cells.values[at])
        foreign += len(at) - held[at].sum()
    lines, ours, own.notes = held[above].sum(), held[below].sum(), cells.take(~held).places()
    noted = {row for row, _ in own.notes | formulas}
    lone = np.flatnonzero(np.bincount(cells.rows) == 1).tolist()
    for row in sorted(row for row in noted.union(lone) if row > header_row):
        line = sheet.rows.get(row, {})
        values = {headers[column]: value for column, value in line.items() if (row, column) not in own.notes}
        if values and _is_typed_row(values, line, columns):
            own.notes |= {(row, column) for column in line}
            ours -= len(values)
        elif values and row in noted:
            own.rows[row] = values
    own.notes |= formulas
    return own if lines >= 2 or (ours > 0 and ours >= 3 * foreign and stamp is None) else None
