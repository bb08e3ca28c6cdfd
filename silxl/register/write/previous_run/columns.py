"""Finds the result columns of an earlier run on a sheet of the user's.

A name alone proves nothing. A column is ours if its header is one of ours and it has our cell style or our recorded
values. A cell in it is ours if the record holds its value; any other is the user's note.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from silxl.register.write.out_of_date.live_cells import OUT_OF_DATE
from silxl.register.write.previous_run.manifest import WrittenColumn, WrittenTable
from silxl.study.findings import KINDS
from silxl.study.output.tables import SUFFIX
from silxl.study.status import VERDICTS
from silxl.xlsx.cell_arrays import Ints, Mask, PackedRows, among, cells_in, of_type, runs_of
from silxl.xlsx.grid import Percent, Sheet, Value
from silxl.xlsx.limits import LAST_ROW

TAG_HEADER = "Result for"
_STATUSES = (*VERDICTS, OUT_OF_DATE)
Place = tuple[int, int]
Cells = dict[int, dict[int, str]]  # their XML, by row and column
StyleTest = Callable[[Collection[Place]], set[Place]]  # which of these cells have our style


@dataclass(slots=True)
class Block:
    """Our columns beside one table."""

    header_row: int
    columns: dict[str, int] = field(default_factory=dict)  # by our header
    cells: dict[int, list[int]] = field(default_factory=dict)  # the columns of each row that hold our values
    doubtful: set[Place] = field(default_factory=set)  # our values in rows that may belong to another table


@dataclass(slots=True)
class _Candidate:
    column: int
    at: Ints  # its cells under the header, among those of the sheet
    held: Mask  # those with a value that we wrote in a column of this name
    share: float  # of the cells, that hold such a value


def _looks_like_ours(value: Value) -> bool:
    """Whether it is a number, status, flag or finding code. Without a manifest there is no better test."""
    if not isinstance(value, str):
        return isinstance(value, float | Percent)
    known = (*_STATUSES, "∞", "probability", "architecture", "capability")
    if {kind.title for kind in KINDS.values()}.issuperset(value.split("; ")):
        return True
    return bool(re.fullmatch(r"[-+\d.,E %]+", value)) or all(
        word in known or re.fullmatch(r"[A-Z]+(_[A-Z]+)+|CONFLICT", word) for word in value.split(", ")
    )


class _Finder:
    def __init__(
        self, sheet: Sheet, tables: list[WrittenTable], styled: StyleTest | None, formulas: set[Place]
    ) -> None:
        self.sheet, self.styled, self.formulas = sheet, styled, formulas
        self.tables = [table for table in tables if table.sheet == sheet.name] or tables
        self.cells = cells_in(sheet.rows)
        self.typed = ~self.cells.stand_in(formulas)
        self.records: dict[str, WrittenColumn] = {}  # by header
        self._all_tables = tables

    def headers(self) -> dict[int, dict[int, str]]:
        texts = self.cells.take(of_type(self.cells.values, str))
        headers = {text for text in set(texts.values.tolist()) if text.endswith(SUFFIX)}
        if not headers:  # every one may have been retyped
            return {table.header_row: {} for table in self.tables if table.sheet == self.sheet.name}
        found: dict[int, dict[int, str]] = {}
        rows, columns, names = (each.tolist() for each in texts.take(among(texts.values, headers)))
        for row, column, name in zip(rows, columns, names, strict=True):
            found.setdefault(row, {})
            if (row, column) not in self.formulas:
                found[row][column] = name
        return found

    def candidate(self, header: str, column: int, body: slice) -> _Candidate:
        at = body.start + np.flatnonzero(self.cells.columns[body] == column)
        if header not in self.records:
            written = (table.columns[header] for table in self._all_tables if header in table.columns)
            self.records[header] = WrittenColumn.joined(written)
        held = self.records[header].holds(self.cells.values[at])
        return _Candidate(column, at, held, held.sum() / max(1, len(at)))

    def choose(self, row: int, stop: int, headers: dict[int, str], in_style: set[int]) -> dict[str, _Candidate]:
        body, values = slice(*self.cells.rows.searchsorted((row + 1, stop))), self.cells.values
        table = min(self.tables, key=lambda table: abs(table.header_row - row), default=None)
        positions = {header: record.position for header, record in table.columns.items()} if table else {}
        found = [(header, self.candidate(header, column, body)) for column, header in headers.items()]
        exported = self.styled is None and any(
            len(item.at) and among(values[item.at], _STATUSES).all() for _, item in found
        )

        def proof(pair: tuple[str, _Candidate]) -> tuple[bool, bool, int]:
            header, item = pair
            return item.share >= 0.5, item.column in in_style, -abs(positions.get(header, 0) - item.column)

        # Of two columns with one header, the better proved comes last and wins.
        chosen = dict(pair for pair in sorted(found, key=proof) if exported or any(proof(pair)[:2]))
        filled = [item for item in chosen.values() if len(item.at)]
        if 2 * sum(item.share >= 0.5 for item in filled) <= len(filled):  # no record, or another workbook's
            for header, item in chosen.items():
                own = values[item.at]
                item.held |= among(own, set(filter(_looks_like_ours, set(own.tolist()))))
                if header == TAG_HEADER + SUFFIX:
                    item.held |= among(own, set(values[body][self.cells.columns[body] != item.column].tolist()))
        if self.styled and (chosen or not headers):
            chosen |= self.renamed(row, body, chosen, positions, self.styled)
        return chosen

    def renamed(
        self, row: int, body: slice, chosen: dict[str, _Candidate], positions: dict[str, int], styled: StyleTest
    ) -> dict[str, _Candidate]:
        """Columns of ours, still in their place among the others, whose header was retyped or cleared."""
        shifts = {positions[name]: item.column - positions[name] for name, item in chosen.items() if name in positions}
        taken, found = {item.column for item in chosen.values()}, {}
        for header in [header for header in positions if header not in chosen]:
            for neighbour in sorted(shifts, key=lambda position: abs(position - positions[header]))[:2] or [0]:
                column = positions[header] + shifts.get(neighbour, 0)
                if header not in found and column not in taken:
                    item = self.candidate(header, column, body)
                    if item.share >= 0.9 and styled({(row, column)}):
                        found[header] = item
                        taken.add(column)
        return found

    def claim(self, row: int, chosen: dict[str, _Candidate]) -> tuple[Ints, Ints]:
        """The cells under this header that hold our values, and those of them that are doubtful."""
        at = np.concatenate([item.at for item in chosen.values()])
        ours = np.concatenate([item.held for item in chosen.values()])
        ours[~ours] = among(self.cells.values[at[~ours]], _STATUSES)
        ours &= self.typed[at]
        rows = self.cells.rows[at] - row
        own, foreign = (np.bincount(rows, weights)[rows] for weights in (ours, ~ours))
        # A table of the user's further down may reach into our columns, and hold a 2 or a PASS by chance.
        least = min(3 if self.styled else 2, len(chosen))
        return at[ours], np.sort(at[ours & ((own < least) | (own < 2 * foreign))])

    def take_out(self, chosen: dict[int, dict[str, _Candidate]]) -> list[Block]:
        """`chosen` are the columns under each header row."""
        cells, blocks = self.cells, []
        claims = [self.claim(row, columns) for row, columns in chosen.items()]
        unsure = [cells.take(doubtful).places() for _, doubtful in claims]
        proved = self.styled(set().union(*unsure)) if self.styled else set()
        kept = np.ones(len(cells.rows), bool)
        for (row, columns), (ours, doubtful), places in zip(chosen.items(), claims, unsure, strict=True):
            block = Block(row, {header: item.column for header, item in columns.items()}, doubtful=places - proved)
            top = range(*cells.rows.searchsorted((row, row + 1)))
            headers = [n for n in top if block.columns.get(cells.values[n]) == cells.columns[n]]
            kept[ours] = kept[headers] = False
            kept[doubtful] = ~cells.take(doubtful).stand_in(places & proved)
            own = np.sort(np.append(np.array(headers, np.intp), ours[~kept[ours]]), kind="stable")
            (rows, edges), listed = runs_of(cells.rows[own]), cells.columns[own].tolist()
            block.cells = {number: listed[a:b] for number, (a, b) in zip(rows, pairwise(edges), strict=True)}
            blocks.append(block)
        self.sheet.rows = PackedRows(cells.take(kept))
        return blocks


def take_out_blocks(
    sheet: Sheet, tables: list[WrittenTable], styled: StyleTest | None, formulas: set[Place]
) -> list[Block]:
    """Takes our cells off the sheet. `styled` is None for a file without styles. `formulas` are cells with one."""
    finder = _Finder(sheet, tables, styled, formulas)
    headers = finder.headers()
    in_style = styled({(row, column) for row, cells in headers.items() for column in cells}) if styled else set()
    found: dict[int, dict[str, _Candidate]] = {}
    stop = LAST_ROW + 1
    for row, cells in sorted(headers.items(), reverse=True):
        if chosen := finder.choose(row, stop, cells, {column for column in cells if (row, column) in in_style}):
            found[row], stop = chosen, row
    return finder.take_out(dict(reversed(found.items()))) if found else []
