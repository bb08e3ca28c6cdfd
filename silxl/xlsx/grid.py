"""Cells as every reader hands them over, whatever the file format. Rows and columns count from 1."""

import re
from abc import abstractmethod
from collections.abc import Iterator, MutableMapping
from dataclasses import dataclass, field
from functools import cache


@dataclass(frozen=True, slots=True)
class CellError:
    """An error value such as `#REF!`, or `UNCALCULATED`."""

    code: str


@dataclass(frozen=True, slots=True)
class Percent:
    """A number in a percent format: the cell shows 10 % and `value` is 0.1."""

    value: float


@dataclass(frozen=True, slots=True)
class Dated:
    """A number in a date or time format. `text` is its ISO form."""

    serial: float
    text: str


UNCALCULATED = CellError("a formula with no calculated value")

Value = str | float | bool | CellError | Percent | Dated
Area = tuple[int, int, int, int]  # first row, first column, last row, last column


class Rows(MutableMapping[int, dict[int, Value]]):
    """Any other store of a sheet's rows than a dict."""

    @abstractmethod
    def __reversed__(self) -> Iterator[int]: ...


@dataclass(slots=True)
class Sheet:
    """`rows[row][column]`, both in rising order. Empty cells and rows are absent; all numbers are floats."""

    name: str
    rows: dict[int, dict[int, Value]] | Rows = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    tables: list[Area] = field(default_factory=list)  # Excel tables, without their totals rows
    hidden: bool = False
    stale: bool = False  # it has formulas, and was saved without calculating them again
    decimal_comma: bool | None = None  # what a text file shows of its decimal sign, if anything
    empty_formulas: set[tuple[int, int]] = field(default_factory=set)  # row and column of formulas that give ""

    def put(self, row: int, column: int, value: Value | None) -> None:
        """Gives a cell a plain value, or clears it."""
        self.empty_formulas.discard((row, column))
        cells = self.rows.get(row, {})
        if value is None:
            if cells.pop(column, None) is not None and not cells:
                del self.rows[row]
        elif column in cells:
            cells[column] = value
        else:
            self.rows[row] = dict(sorted({**cells, column: value}.items()))
            if not cells:
                self.rows = dict(sorted(self.rows.items()))


@cache
def column_letters(column: int) -> str:
    """
    >>> column_letters(28)
    'AB'
    """
    rest, digit = divmod(column - 1, 26)
    return (column_letters(rest) if rest else "") + chr(65 + digit)


@cache
def quote_sheet(name: str) -> str:
    """A sheet's name as a formula needs it.

    >>> quote_sheet("Register"), quote_sheet("Beta checklist"), quote_sheet("SIL2")
    ('Register', "'Beta checklist'", "'SIL2'")
    >>> quote_sheet("R2_Summary"), quote_sheet("C101A"), quote_sheet("True")  # these start like R1C1, or are a value
    ("'R2_Summary'", "'C101A'", "'True'")
    """
    plain = re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII)
    if plain and not re.fullmatch(r"[A-Z]{1,3}\d+|R?C?|(R|R?C)\d\w*|TRUE|FALSE", name.upper()):
        return name
    return "'" + name.replace("'", "''") + "'"


def address(sheet: str, row: int, column: int) -> str:
    """
    >>> address("Register", 2, 8)
    'Register!H2'
    """
    return f"{quote_sheet(sheet)}!{column_letters(column)}{row}"
