"""A sheet's cells in arrays, so that a large table can be read by columns without a dict for each row."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from silxl.columns import flags
from silxl.xlsx.grid import Rows, Sheet, Value
from silxl.xlsx.limits import LAST_ROW

Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
Row = dict[int, Value]


class CellArrays(NamedTuple):
    """Filled cells, in the order of their rows and then of their columns."""

    rows: Ints
    columns: NDArray[np.int32]
    values: NDArray[Any]

    @classmethod
    def of(cls, rows: Mapping[int, Row]) -> CellArrays:
        numbers = np.fromiter(rows, np.intp).repeat(np.fromiter(map(len, rows.values()), np.intp))
        values = np.fromiter(chain.from_iterable(map(dict.values, rows.values())), object, len(numbers))
        return cls(numbers, np.fromiter(chain.from_iterable(rows.values()), np.int32, len(numbers)), values)

    @classmethod
    def joined(cls, parts: Sequence[CellArrays]) -> CellArrays:
        """The parts may be in any order. Of two cells in one place, the later counts."""
        cells = cls(*map(np.concatenate, zip(*parts, strict=True))) if parts else cls.of({})
        rows, columns, _ = cells
        if ((rows[:-1] < rows[1:]) | ((rows[:-1] == rows[1:]) & (columns[:-1] < columns[1:]))).all():
            return cells
        places = rows << 32 | columns
        order = np.argsort(places, kind="stable")
        return cells.take(order[np.diff(places[order], append=-1) != 0])

    def take(self, which: NDArray[Any] | slice) -> CellArrays:
        return CellArrays(self.rows[which], self.columns[which], self.values[which])

    def between(self, first: int, last: int) -> CellArrays:
        return self.take(slice(*self.rows.searchsorted((first, last + 1))))

    def column(self, column: int) -> CellArrays:
        return self.take(np.flatnonzero(self.columns == column))

    def in_rows_of(self, least: int) -> CellArrays:
        """The cells of the rows that hold at least so many."""
        counts = np.diff(np.flatnonzero(np.diff(self.rows, prepend=0, append=0)))
        return self.take((counts >= least).repeat(counts))

    def by_row(self) -> dict[int, Value]:
        """The values of a single column."""
        return dict(zip(self.rows.tolist(), self.values.tolist(), strict=True))

    def by_column(self) -> dict[int, CellArrays]:
        order = np.argsort(self.columns, kind="stable")
        columns, edges = runs_of(self.columns[order])
        return {column: self.take(order[a:b]) for column, (a, b) in zip(columns, pairwise(edges), strict=True)}

    def places(self) -> set[tuple[int, int]]:
        return set(zip(self.rows.tolist(), self.columns.tolist(), strict=True))

    def stand_in(self, places: Collection[tuple[int, int]]) -> Mask:
        """Which cells stand in one of these places."""
        found = np.zeros(len(self.rows), bool)
        if places and len(found):
            own, wanted = self.rows << 32 | self.columns, np.array([row << 32 | column for row, column in places])
            at = own.searchsorted(wanted)
            found[at[own.take(at, mode="clip") == wanted]] = True
        return found

    def used_columns(self) -> list[int]:
        return np.flatnonzero(np.bincount(self.columns)).tolist()


def of_type(values: NDArray[Any], kind: type) -> Mask:
    return flags(map(isinstance, values, repeat(kind)))


def among(values: NDArray[Any], wanted: Collection[Value]) -> Mask:
    return flags(map(wanted.__contains__, values))


def runs_of(numbers: NDArray[np.integer[Any]]) -> tuple[list[int], list[int]]:
    """The number in each run of equal ones, and the places between which the runs lie.

    >>> runs_of(np.array([2, 2, 5]))
    ([2, 5], [0, 2, 3])
    """
    starts = np.flatnonzero(np.append(len(numbers) > 0, numbers[1:] != numbers[:-1]))
    return numbers[starts].tolist(), [*starts.tolist(), len(numbers)]


class PackedRows(Rows):
    """Rows whose dicts are made only when they are asked for. They may be changed as those of a plain dict may."""

    def __init__(self, cells: CellArrays) -> None:
        numbers, self._edges = runs_of(cells.rows)
        self._cells = cells
        self._rows: dict[int, Row | int] = dict(zip(numbers, range(len(numbers)), strict=True))  # or its index
        self._as_made: dict[int, Row | None] = {}  # a copy of each that was handed out; None if it was set or deleted

    def __getitem__(self, number: int) -> Row:
        row = self._rows[number]
        if isinstance(row, int):
            (_, columns, values), own = self._cells, slice(*self._edges[row : row + 2])
            row = self._rows[number] = dict(zip(columns[own].tolist(), values[own].tolist(), strict=True))
            self._as_made[number] = row.copy()
        return row

    def __setitem__(self, number: int, row: Row) -> None:
        self._rows[number], self._as_made[number] = row, None

    def __delitem__(self, number: int) -> None:
        del self._rows[number]
        self._as_made[number] = None

    def __contains__(self, number: object) -> bool:
        return number in self._rows

    def __iter__(self) -> Iterator[int]:
        return iter(self._rows)

    def __reversed__(self) -> Iterator[int]:
        return reversed(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return repr(dict(self))

    def unchanged(self, first: int, last: int) -> CellArrays | None:
        """The cells of these rows, unless one of them has been changed."""
        if any(self._rows.get(n, {}) != self._as_made[n] for n in _within(self._as_made, first, last)):
            return None
        return self._cells.between(first, last)


def packed(sheet: Sheet) -> Sheet:
    """The same sheet, from which `cells_in` takes cells quickly."""
    return sheet if isinstance(sheet.rows, PackedRows) else replace(sheet, rows=PackedRows(cells_in(sheet.rows)))


def _within(numbers: Collection[int], first: int, last: int) -> list[int]:
    if last - first < len(numbers):
        return list(filter(numbers.__contains__, range(first, last + 1)))
    return sorted(number for number in numbers if first <= number <= last)


def cells_in(rows: Mapping[int, Row], first: int = 1, last: int = LAST_ROW) -> CellArrays:
    """The cells of a sheet's rows, from `first` to `last`. The arrays may be the sheet's own: copy them to write."""
    cells = rows.unchanged(first, last) if isinstance(rows, PackedRows) else None
    return CellArrays.of({number: rows[number] for number in _within(rows, first, last)}) if cells is None else cells
