"""A table's rows as typed values, with a finding for each cell that cannot be used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import compress, islice, repeat
from math import isclose
from typing import Any

import numpy as np

from silxl.columns import records as named_tuples
from silxl.errors import InputError
from silxl.quantities import values
from silxl.quantities.inputs import Column
from silxl.quantities.values import BLANKS, DoubtfulError, ErrorCellError, has_unit, quoted, shown
from silxl.register.checks.unread import check_unread, unit_for
from silxl.register.tables.headers import Match, unbracketed
from silxl.register.tables.layout import Found
from silxl.register.tables.wording import is_not_needed, mentions, time_named, words
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Settings
from silxl.study.rows import PLAIN_FIGURES, Heading, InputRow, Layout, Place
from silxl.xlsx.cell_arrays import CellArrays, Ints, runs_of
from silxl.xlsx.grid import Value

# The direction that raises a PFD or PFH, for figures that stand in for an input which declares one.
_WORSE = dict.fromkeys(("lambda_d", "lambda_total", "claimed_pfd", "claimed_pfh"), "higher")
_WORSE |= dict.fromkeys(("mttf", "mttf_d"), "lower")
_ROUNDING = 0.05  # two digits of one figure in two units may differ by this much
_BARE_DANGEROUS = replace(values.RATE, bare=(0.0, 1e-4))  # above one failure in 14 months, it is probably per year

_Errors = defaultdict[int, dict[str, Finding]]  # by row


@dataclass(slots=True)
class InputTable:
    layout: Layout
    records: list[InputRow]  # rows with nothing in a read column are left out
    findings: list[Finding]  # of the header: they concern every row


def cell_finding(error: InputError, title: str, cell: str) -> Finding:
    """A parser's error, whose text is "what is wrong; what to do", as a finding."""
    kinds = {ErrorCellError: f.ERROR_CELL, DoubtfulError: f.DOUBTFUL_UNIT}
    problem, split, remedy = str(error).rstrip(".").rpartition("; ")
    if not split or remedy.count("'") % 2:
        problem, remedy = problem + split + remedy, ""
    remedy = remedy and f"{remedy[0].upper()}{remedy[1:]}."
    return kinds.get(type(error), f.BAD_VALUE).at(cell, f"{title}: {problem}.", remedy)


def cell_reader(column: Column, unit: str, decimal_comma: bool | None) -> Callable[[Value], Any]:
    """Reads the cells under a header that has this unit."""

    if callable(column.reads) and not column.otherwise:
        return column.reads

    def read(cell: Value) -> Any:
        try:
            return values.read(column.reads, cell, unit, decimal_comma)
        except InputError as error:
            if type(error) is InputError and column.otherwise and (other := column.otherwise(cell)) is not None:
                return other
            bound = values.read_bound(cell, column.quantity, unit, decimal_comma) if column.quantity else None
            if bound is not None and _is_safe(column, bound):
                return bound
            raise

    return read


def _is_safe(column: Column, bound: values.Bound) -> bool:
    """Whether taking a limit such as "> 90 %" for the value cannot flatter a result."""
    beyond = "lower" if bound.above else "higher"
    return column.key in ("sff", "dc", "certified_interval") or _worse(column) == beyond


def _worse(column: Column) -> str:
    return _WORSE.get(column.key) or getattr(column, "worse", "")


def read_table(found: Found, settings: Settings) -> InputTable:
    layout, sheet, cells = found.layout, found.sheet, found.cells()
    cells = cells._replace(values=cells.values.copy())  # each becomes the value that it is read as
    errors: _Errors = defaultdict(dict)
    findings = _check_other_columns(found, cells, errors)
    readers: dict[int, _Reader] = {}
    is_read = np.zeros(len(cells.rows), bool)
    for index, heading in enumerate(layout.headings):
        if match := found.matches.get(heading.column):
            if heading.key in (*PLAIN_FIGURES, *PLAIN_FIGURES.values()) and (hours := time_named(heading.text)):
                layout.times_named.setdefault(heading.key, hours)
            setting = match.column.quantity.setting if match.column.quantity else ""
            if not heading.unit and setting and getattr(settings, setting):
                layout.headings[index] = heading = heading._replace(unit=getattr(settings, setting))
            own = np.flatnonzero(cells.columns == heading.column)
            typed = cells.values[own].tolist()
            reader = _reader_for(found, heading, match, typed)
            if isinstance(reader, _Again):
                same = [column for column, other in readers.items() if other.key == reader.key]
                reader.others = cells.take(is_read & np.isin(cells.columns, same)).by_row()
            is_read[own], read = reader.take(cells.rows[own], typed, errors)
            cells.values[own], readers[heading.column] = np.fromiter(read, object, len(own)), reader
    findings += (finding for reader in readers.values() for finding in reader.finish())

    rows, _ = runs_of(cells.rows)
    dicts = _by_keys(rows, cells if is_read.all() else cells.take(is_read), readers)
    hidden = repeat(True, len(rows)) if sheet.hidden else map(sheet.hidden_rows.__contains__, rows)
    places = named_tuples(Place, [layout] * len(rows), rows)
    records = named_tuples(InputRow, places, dicts, map(errors.__getitem__, rows), hidden)
    filled = records if all(dicts) else [record for record in records if record.values or record.errors]
    for finding in findings:
        if finding.code == f.DUPLICATE_COLUMN.code:
            for record in filled:
                record.errors[finding.cell] = finding
    return InputTable(layout, filled, findings)


def _by_keys(rows: list[int], cells: CellArrays, readers: dict[int, _Reader]) -> list[dict[str, Any]]:
    """The values of each row. Of two columns with one key, the later counts."""
    keys = np.empty(max(readers, default=0) + 1, object)
    keys[list(readers)] = [reader.key for reader in readers.values()]
    pairs = zip(keys[cells.columns].tolist(), cells.values.tolist(), strict=True)
    counts = np.diff(cells.rows.searchsorted(rows, "right"), prepend=0)
    return list(map(dict, map(islice, repeat(pairs), counts.tolist())))


def _check_other_columns(found: Found, table: CellArrays, errors: _Errors) -> list[Finding]:
    """Checks the columns that are no input."""
    headings = found.layout.headings
    for index, heading in enumerate(headings):
        if not heading.key and is_not_needed(heading.text):
            headings[index] = heading._replace(title="not needed")
    passed = {*found.elsewhere, *(each.column for each in headings if each.key or is_not_needed(each.text))}
    others = set(table.used_columns()) - passed
    columns = table.take(np.isin(table.columns, list(others))).by_column() if others else {}
    unheaded = [Heading(column, "", "", "", "") for column in sorted(columns.keys() - {x.column for x in headings})]
    findings = []
    for heading in (each for each in (*headings, *unheaded) if each.column in columns):
        cells = columns[heading.column].by_row()
        if (owner := unit_for(found, heading, list(cells.values()))) is not None:
            _join_units(cells, owner, table)
            if heading in headings:
                title = f"unit of {found.matches[owner].column.title}"
                headings[headings.index(heading)] = heading._replace(title=title)
            continue
        finding, bad_cells = check_unread(found, heading, list(cells.values()))
        if finding:
            findings.append(finding)
            for number in compress(cells, map(bad_cells.__contains__, cells.values())):
                errors[number][finding.cell] = finding
    return findings


def _join_units(units: dict[int, Value], owner: int, table: CellArrays) -> None:
    """Joins each unit to its number in the column `owner`, as if it were typed in that cell."""
    for index in np.flatnonzero(table.columns == owner):
        cell, unit = table.values[index], unbracketed(shown(units.get(table.rows[index], "")))
        if unit.casefold() not in BLANKS and isinstance(cell, str | float) and not has_unit(cell):
            table.values[index] = f"{shown(cell)} {unit}"


def _reader_for(found: Found, heading: Heading, match: Match, cells: list[Value]) -> _Reader:
    layout, column, header = found.layout, match.column, found.header_cell(heading.column)
    if layout.columns[column.key] != heading.column:
        first = next(each for each in layout.headings if each.key == column.key)
        factors = {column.quantity.factor_of(each.unit) for each in (first, heading)} if column.quantity else set()
        if not (match.problem or not heading.unit or len(factors) < 2 or mentions(words(heading.text), "device")):
            return _Again(found, heading, column)
        message = f"{layout.address(layout.header_row, first.column)} and {header} are both read as {column.title}."
        return _Twice(found, heading, column, f.DUPLICATE_COLUMN.at(header, message))
    if match.problem and (mentions(words(heading.text), "qualifier") or not all(map(has_unit, cells))):
        message = f"The header {quoted(heading.text)} is unclear: {match.problem}."
        return _Unclear(found, heading, column, f.DOUBTFUL_UNIT.at(header, message))
    if column.key in ("lambda_du", "lambda_d") and column.quantity is values.RATE and not heading.unit:
        column = replace(column, reads=_BARE_DANGEROUS)
    return _Reader(found, heading, column)


class _Readings(dict[Value, Any]):
    """What each cell is read as: a value, None for a blank, or its error. Equal cells are read once."""

    def __init__(self, read: Callable[[Value], Any]) -> None:
        self._read, self.all_usable = read, True

    def __missing__(self, cell: Value) -> Any:
        try:
            value = self._read(cell)
        except InputError as error:
            self.all_usable = False
            return error
        if value is None:
            self.all_usable = False
        if cell is not True and cell is not False:
            self[cell] = value
        return value

    def of(self, cells: list[Value]) -> list[Any]:
        typed = list(map(self.__getitem__, cells))
        if (0 in self or 1 in self) and bool in set(map(type, cells)):  # True is equal to 1.0, but is no number
            return [self.__missing__(cell) if isinstance(cell, bool) else self[cell] for cell in cells]
        return typed


class _Reader:
    """Reads one column."""

    def __init__(self, found: Found, heading: Heading, column: Column, fault: Finding | None = None) -> None:
        self.found, self.heading, self.column, self.key = found, heading, column, column.key
        self.faults = [fault] if fault else []  # of the header
        self.filled = False
        self.readings = _Readings(cell_reader(column, heading.unit, found.sheet.decimal_comma))

    def take(self, rows: Ints, cells: list[Value], errors: _Errors) -> tuple[list[bool] | bool, list[Any]]:
        """Which of the cells give a value, and each one's value."""
        typed = self.readings.of(cells)
        self.filled = any(value is not None for value in typed)
        if self.readings.all_usable:
            return True, typed
        for row, value in zip(rows.tolist(), typed, strict=True):
            if isinstance(value, InputError):
                errors[row][self.key] = cell_finding(value, self.column.title, self.found.layout.cell(self.key, row))
        return [value is not None and not isinstance(value, InputError) for value in typed], typed

    def finish(self) -> Iterator[Finding]:
        """Marks the column if it is empty, and gives the findings on its header."""
        column, header = self.column, self.found.header_cell(self.heading.column)
        known = (cell for cell, value in self.readings.items() if value is not None)
        if not self.filled:
            self.found.layout.empty.add(self.key)
        if column.quantity and column.quantity.assumed and not self.heading.unit and not all(map(has_unit, known)):
            message = f"{column.title} has no unit: its numbers are read as {column.quantity.assumed}."
            yield f.DEFAULT_APPLIED.at(header, message, "Add the unit to the header.")
        hidden = self.heading.column in self.found.sheet.hidden_columns and not column.label
        if hidden and any(value is not None for value in self.readings.values()):
            yield f.HIDDEN_INPUT.at(header, f"The column {column.title} is hidden, and was used.")


class _Unclear(_Reader):
    """A column whose header leaves its unit in doubt. Each of its cells is an error."""

    def take(self, rows: Ints, cells: list[Value], errors: _Errors) -> tuple[bool, list[Any]]:
        for row in rows.tolist():
            errors[row][self.key], self.filled = self.faults[0], True
        return False, cells

    def finish(self) -> Iterator[Finding]:
        return iter(self.faults if self.filled else ())


class _Twice(_Reader):
    """A second column of an input, which is an error whatever it holds."""

    def take(self, rows: Ints, cells: list[Value], errors: _Errors) -> tuple[bool, list[Any]]:
        return False, cells

    def finish(self) -> Iterator[Finding]:
        return iter(self.faults)


class _Again(_Reader):
    """A second column of an input, which gives the same figures in another unit. The worse of each pair counts."""

    others: dict[int, Any]  # by row, the values that the columns before it give

    def take(self, rows: Ints, cells: list[Value], errors: _Errors) -> tuple[list[bool], list[Any]]:
        typed = [self._take(row, x, errors[row]) for row, x in zip(rows.tolist(), self.readings.of(cells), strict=True)]
        return [value is not None for value in typed], typed

    def _take(self, row: int, value: Any, errors: dict[str, Finding]) -> Any:
        column, layout = self.column, self.found.layout
        here = layout.address(row, self.heading.column)
        if isinstance(value, InputError):
            errors[here] = cell_finding(value, column.title, here)
        if value is None or isinstance(value, InputError):
            return None
        other, self.filled = self.others.get(row, value), True
        named = isinstance(value, str) or isinstance(other, str)  # a β may be a checklist's name
        if not (value == other if named else isclose(value, other, rel_tol=_ROUNDING)):
            message = f"{column.title} is {column.show(value)} here, and {column.show(other)} in "
            remedy = "Make them agree, or rename one of the two columns."
            errors[here] = f.DUPLICATE_COLUMN.at(here, f"{message}{layout.cell(self.key, row)}.", remedy)
        return other if named else (min if _worse(column) == "lower" else max)(value, other)

    def finish(self) -> Iterator[Finding]:
        if self.filled:
            self.found.layout.empty.discard(self.key)
        return iter(())
