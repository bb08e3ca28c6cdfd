"""A table's rows as typed values, with a finding for each cell that cannot be used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import isclose
from typing import Any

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
from silxl.xlsx.grid import Value

# The direction that raises a PFD or PFH, for figures that stand in for an input which declares one.
_WORSE = dict.fromkeys(("lambda_d", "lambda_total", "claimed_pfd", "claimed_pfh"), "higher")
_WORSE |= dict.fromkeys(("mttf", "mttf_d"), "lower")
_ROUNDING = 0.05  # two digits of one figure in two units may differ by this much
_BARE_DANGEROUS = replace(values.RATE, bare=(0.0, 1e-4))  # above one failure in 14 months, it is probably per year

_Row = dict[int, Value]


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
    layout, sheet = found.layout, found.sheet
    rows = dict(found.rows())
    places = named_tuples(Place, [layout] * len(rows), rows)
    hidden = map((rows if sheet.hidden else sheet.hidden_rows).__contains__, rows)
    records = named_tuples(InputRow, places, [{} for _ in rows], [{} for _ in rows], hidden)
    findings = _check_other_columns(found, rows, records)
    readers: dict[int, _Reader] = {}
    for index, heading in enumerate(layout.headings):
        if match := found.matches.get(heading.column):
            if heading.key in (*PLAIN_FIGURES, *PLAIN_FIGURES.values()) and (hours := time_named(heading.text)):
                layout.times_named.setdefault(heading.key, hours)
            setting = match.column.quantity.setting if match.column.quantity else ""
            if not heading.unit and setting and getattr(settings, setting):
                layout.headings[index] = heading = heading._replace(unit=getattr(settings, setting))
            readers[heading.column] = _reader_for(found, heading, match, rows.values())
    known = {column: (reader.key, reader.known) for column, reader in readers.items()}
    for record, row in zip(records, rows.values(), strict=True):  # by column, memory would be far slower
        typed = record.values
        for column, cell in row.items():
            if column in known:
                key, seen = known[column]
                value = seen.get(cell)
                if value is None or cell is True or cell is False:  # True would be taken for 1.0
                    readers[column].take(record, cell)
                else:
                    typed[key] = value
    findings += (finding for reader in readers.values() for finding in reader.finish())
    filled = [record for record in records if record.values or record.errors]
    for finding in findings:
        if finding.code == f.DUPLICATE_COLUMN.code:
            for record in filled:
                record.errors[finding.cell] = finding
    return InputTable(layout, filled, findings)


def _check_other_columns(found: Found, rows: dict[int, _Row], records: list[InputRow]) -> list[Finding]:
    """Checks the columns that are no input."""
    headings = found.layout.headings
    for index, heading in enumerate(headings):
        if not heading.key and is_not_needed(heading.text):
            headings[index] = heading._replace(title="not needed")
    passed = {*found.elsewhere, *(each.column for each in headings if each.key or is_not_needed(each.text))}
    others = set().union(*rows.values()) - passed
    columns: dict[int, dict[int, Value]] = {column: {} for column in others}
    for number, row in rows.items() if others else ():
        for column in others.intersection(row):
            columns[column][number] = row[column]
    unheaded = [Heading(column, "", "", "", "") for column in sorted(columns.keys() - {x.column for x in headings})]
    findings = []
    for heading in (each for each in (*headings, *unheaded) if each.column in columns):
        cells = columns[heading.column]
        if (owner := unit_for(found, heading, list(cells.values()))) is not None:
            _join_units(cells, owner, rows)
            if heading in headings:
                title = f"unit of {found.matches[owner].column.title}"
                headings[headings.index(heading)] = heading._replace(title=title)
            continue
        finding, bad_cells = check_unread(found, heading, list(cells.values()))
        if finding:
            findings.append(finding)
            for number, record in zip(rows, records, strict=True) if bad_cells else ():
                if number in cells and cells[number] in bad_cells:
                    record.errors[finding.cell] = finding
    return findings


def _join_units(units: dict[int, Value], owner: int, rows: dict[int, _Row]) -> None:
    """Joins each unit to its number in the column `owner`, as if it were typed in that cell."""
    for number, typed in units.items():
        cell, unit = rows[number].get(owner), unbracketed(shown(typed))
        if unit.casefold() not in BLANKS and isinstance(cell, str | float) and not has_unit(cell):
            rows[number] = {**rows[number], owner: f"{shown(cell)} {unit}"}


def _reader_for(found: Found, heading: Heading, match: Match, rows: Iterable[_Row]) -> _Reader:
    layout, column, header = found.layout, match.column, found.header_cell(heading.column)
    if layout.columns[column.key] != heading.column:
        first = next(each for each in layout.headings if each.key == column.key)
        factors = {column.quantity.factor_of(each.unit) for each in (first, heading)} if column.quantity else set()
        if not (match.problem or not heading.unit or len(factors) < 2 or mentions(words(heading.text), "device")):
            return _Again(found, heading, column)
        message = f"{layout.address(layout.header_row, first.column)} and {header} are both read as {column.title}."
        return _Twice(found, heading, column, f.DUPLICATE_COLUMN.at(header, message))
    cells = (row[heading.column] for row in rows if heading.column in row)
    if match.problem and (mentions(words(heading.text), "qualifier") or not all(map(has_unit, cells))):
        message = f"The header {quoted(heading.text)} is unclear: {match.problem}."
        return _Unclear(found, heading, column, f.DOUBTFUL_UNIT.at(header, message))
    if column.key in ("lambda_du", "lambda_d") and column.quantity is values.RATE and not heading.unit:
        column = replace(column, reads=_BARE_DANGEROUS)
    return _Reader(found, heading, column)


class _Reader:
    """Reads one column's cells into their records."""

    def __init__(self, found: Found, heading: Heading, column: Column, fault: Finding | None = None) -> None:
        self.found, self.heading, self.column, self.key = found, heading, column, column.key
        self.faults = [fault] if fault else []  # of the header
        self.known: dict[Value, Any] = {}  # the cells that need not be taken again, with their values
        self.filled = False
        self.read = cell_reader(column, heading.unit, found.sheet.decimal_comma)

    def take(self, record: InputRow, cell: Value) -> None:
        try:
            value = self.read(cell)
        except InputError as error:
            record.errors[self.key] = cell_finding(error, self.column.title, record.place.cell(self.key))
            self.filled = True
            return
        if value is not None:
            record.values[self.key], self.filled = value, True
            if cell is not True and cell is not False:
                self.known[cell] = value

    def finish(self) -> Iterator[Finding]:
        """Marks the column if it is empty, and gives the findings on its header."""
        column, header = self.column, self.found.header_cell(self.heading.column)
        if not self.filled:
            self.found.layout.empty.add(self.key)
        if column.quantity and column.quantity.assumed and not self.heading.unit and not all(map(has_unit, self.known)):
            message = f"{column.title} has no unit: its numbers are read as {column.quantity.assumed}."
            yield f.DEFAULT_APPLIED.at(header, message, "Add the unit to the header.")
        if self.known and self.heading.column in self.found.sheet.hidden_columns and not column.label:
            yield f.HIDDEN_INPUT.at(header, f"The column {column.title} is hidden, and was used.")


class _Unclear(_Reader):
    """A column whose header leaves its unit in doubt. Each of its cells is an error."""

    def take(self, record: InputRow, cell: Value) -> None:
        record.errors[self.key], self.filled = self.faults[0], True

    def finish(self) -> Iterator[Finding]:
        return iter(self.faults if self.filled else ())


class _Twice(_Reader):
    """A second column of an input, which is an error whatever it holds."""

    def take(self, record: InputRow, cell: Value) -> None:
        pass

    def finish(self) -> Iterator[Finding]:
        return iter(self.faults)


class _Again(_Reader):
    """A second column of an input, which gives the same figures in another unit. The worse of each pair counts."""

    def take(self, record: InputRow, cell: Value) -> None:
        column, key = self.column, self.key
        here = self.found.layout.address(record.place.row, self.heading.column)
        try:
            value = self.read(cell)
        except InputError as error:
            record.errors[here] = cell_finding(error, column.title, here)
            return
        if value is not None:
            other, self.filled = record.values.setdefault(key, value), True
            named = isinstance(value, str) or isinstance(other, str)  # a β may be a checklist's name
            if not (value == other if named else isclose(value, other, rel_tol=_ROUNDING)):
                message = f"{column.title} is {column.show(value)} here, and {column.show(other)} in "
                remedy = "Make them agree, or rename one of the two columns."
                record.errors[here] = f.DUPLICATE_COLUMN.at(here, f"{message}{record.place.cell(key)}.", remedy)
            if not named:
                record.values[key] = (min if _worse(column) == "lower" else max)(value, other)

    def finish(self) -> Iterator[Finding]:
        if self.filled:
            self.found.layout.empty.discard(self.key)
        return iter(())
