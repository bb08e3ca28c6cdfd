"""A table's rows as typed values, with a finding for each cell that cannot be used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, repeat
from math import isclose
from typing import Any

import numpy as np

from silxl.columns import records as named_tuples
from silxl.errors import InputError
from silxl.quantities import values
from silxl.quantities.inputs import Column
from silxl.quantities.many_cells import Readings, read_plain
from silxl.quantities.values import DoubtfulError, ErrorCellError, has_unit, quoted
from silxl.register.checks.unread import RowErrors, check_other_columns
from silxl.register.tables.headers import Match
from silxl.register.tables.layout import Found
from silxl.register.tables.wording import mentions, time_named, words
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


class _Body:
    """A table's cells while they are read. Each that gives a value is replaced by it."""

    def __init__(self, cells: CellArrays) -> None:
        self.cells = cells._replace(values=cells.values.copy())
        self.is_read = np.zeros(len(cells.rows), bool)
        self.errors: RowErrors = defaultdict(dict)

    def records(self, found: Found) -> list[InputRow]:
        """Of two columns with one key, the later counts."""
        (rows, _), sheet = runs_of(self.cells.rows), found.sheet
        cells = self.cells if self.is_read.all() else self.cells.take(self.is_read)
        keys = np.empty(max(found.matches, default=0) + 1, object)
        keys[list(found.matches)] = [match.column.key for match in found.matches.values()]
        pairs = zip(keys.take(cells.columns), cells.values, strict=True)
        counts = np.diff(cells.rows.searchsorted(rows, "right"), prepend=0)
        typed = [dict(islice(pairs, count)) for count in counts.tolist()]
        hidden = repeat(True, len(rows)) if sheet.hidden else map(sheet.hidden_rows.__contains__, rows)
        places = named_tuples(Place, [found.layout] * len(rows), rows)
        records = named_tuples(InputRow, places, typed, [self.errors.get(row) or {} for row in rows], hidden)
        return records if counts.all() else [record for record in records if record.values or record.errors]


def read_table(found: Found, settings: Settings) -> InputTable:
    layout, body = found.layout, _Body(found.cells())
    findings = check_other_columns(found, body.cells, body.errors)
    for index, heading in enumerate(layout.headings):
        if match := found.matches.get(heading.column):
            if heading.key in (*PLAIN_FIGURES, *PLAIN_FIGURES.values()) and (hours := time_named(heading.text)):
                layout.times_named.setdefault(heading.key, hours)
            setting = match.column.quantity.setting if match.column.quantity else ""
            if not heading.unit and setting and getattr(settings, setting):
                layout.headings[index] = heading = heading._replace(unit=getattr(settings, setting))
            findings += _read_column(found, heading, match, body)
    records = body.records(found)
    for finding in findings:
        if finding.code == f.DUPLICATE_COLUMN.code:
            for record in records:
                record.errors[finding.cell] = finding
    return InputTable(layout, records, findings)


def _read_column(found: Found, heading: Heading, match: Match, body: _Body) -> list[Finding]:
    """Gives the findings on its header."""
    layout, column, header = found.layout, match.column, found.header_cell(heading.column)
    at = np.flatnonzero(body.cells.columns == heading.column)
    if layout.columns[column.key] != heading.column:
        first = next(each for each in layout.headings if each.key == column.key)
        factors = {column.quantity.factor_of(each.unit) for each in (first, heading)} if column.quantity else set()
        if not (match.problem or not heading.unit or len(factors) < 2 or mentions(words(heading.text), "device")):
            _read_again(found, heading, column, body, at)
            return []
        message = f"{layout.address(layout.header_row, first.column)} and {header} are both read as {column.title}."
        return [f.DUPLICATE_COLUMN.at(header, message)]
    if match.problem and (mentions(words(heading.text), "qualifier") or not all(map(has_unit, body.cells.values[at]))):
        unclear = f.DOUBTFUL_UNIT.at(header, f"The header {quoted(heading.text)} is unclear: {match.problem}.")
        for row in body.cells.rows[at].tolist():
            body.errors[row][column.key] = unclear
        return [unclear] if len(at) else []
    if column.key in ("lambda_du", "lambda_d") and column.quantity is values.RATE and not heading.unit:
        column = replace(column, reads=_BARE_DANGEROUS)
    return list(_read_first(found, heading, column, body, at))


def _read_first(found: Found, heading: Heading, column: Column, body: _Body, at: Ints) -> Iterator[Finding]:
    """The first column of an input. It is marked if it is empty."""
    layout, key, header = found.layout, column.key, found.header_cell(heading.column)
    plain = read_plain(column.reads, body.cells.values, at, heading.unit)
    readings, rest = Readings(cell_reader(column, heading.unit, found.sheet.decimal_comma)), at[~plain]
    typed = readings.of(body.cells.values[rest].tolist())
    body.cells.values[rest] = np.fromiter(typed, object, len(rest))
    body.is_read[at] = True
    if not readings.all_usable:
        body.is_read[rest] = [value is not None and not isinstance(value, InputError) for value in typed]
        for row, value in zip(body.cells.rows[rest].tolist(), typed, strict=True):
            if isinstance(value, InputError):
                body.errors[row][key] = cell_finding(value, column.title, layout.cell(key, row))
    if not plain.any() and all(value is None for value in typed):
        layout.empty.add(key)
    assumed = column.quantity.assumed if column.quantity and not heading.unit else ""
    if assumed and (plain.any() or not all(has_unit(cell) for cell, value in readings.items() if value is not None)):
        message = f"{column.title} has no unit: its numbers are read as {assumed}."
        yield f.DEFAULT_APPLIED.at(header, message, "Add the unit to the header.")
    if body.is_read[at].any() and heading.column in found.sheet.hidden_columns and not column.label:
        yield f.HIDDEN_INPUT.at(header, f"The column {column.title} is hidden, and was used.")


def _read_again(found: Found, heading: Heading, column: Column, body: _Body, at: Ints) -> None:
    """A second column of an input, which gives the same figures in another unit. The worse of each pair counts."""
    layout, cells = found.layout, body.cells
    same = [number for number, match in found.matches.items() if match.column.key == column.key]
    others: dict[int, Any] = cells.take(body.is_read & np.isin(cells.columns, same)).by_row()
    typed = Readings(cell_reader(column, heading.unit, found.sheet.decimal_comma)).of(cells.values[at].tolist())
    for index, row, value in zip(at.tolist(), cells.rows[at].tolist(), typed, strict=True):
        here = layout.address(row, heading.column)
        if isinstance(value, InputError):
            body.errors[row][here] = cell_finding(value, column.title, here)
        elif value is not None:
            other = others.get(row, value)
            named = isinstance(value, str) or isinstance(other, str)  # a β may be a checklist's name
            if not (value == other if named else isclose(value, other, rel_tol=_ROUNDING)):
                message = f"{column.title} is {column.show(value)} here, and {column.show(other)} in "
                remedy = "Make them agree, or rename one of the two columns."
                finding = f.DUPLICATE_COLUMN.at(here, f"{message}{layout.cell(column.key, row)}.", remedy)
                body.errors[row][here] = finding
            cells.values[index] = other if named else (min if _worse(column) == "lower" else max)(value, other)
            body.is_read[index] = True
            layout.empty.discard(column.key)
