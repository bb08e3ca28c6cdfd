"""Results laid out as tables, which the workbook, the reports and the DataFrames all render."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    "text",
    "prose",  # sentences: a wide, wrapped column
    "status",  # PASS, FAIL, ERROR, NO TARGET or a severity: coloured
    "link",  # a cell address such as Register!H2
    "integer",
    "number",  # three or four significant digits, without an exponent where that reads well
    "scientific",
    "percent",  # held as a fraction
]
Entry = str | float | int | None  # None is an empty cell; a float may be infinite
SUFFIX = " (silxl)"  # ends the header of each result column beside the user's own
STATUS_HEADER = "SIF status"


@dataclass(frozen=True, slots=True)
class Field:
    header: str
    kind: Kind = "text"


def is_filled(column: Sequence[Entry]) -> bool:
    return any(column) or column.count(None) < len(column)


class ByColumn(Sequence[Sequence[Entry]]):
    """Rows that are held as columns, which is how a large table is both made and written."""

    def __init__(self, columns: Sequence[Sequence[Entry]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Sequence[Entry]]:
        return zip(*self.columns, strict=True)

    def __getitem__(self, index: Any) -> Any:
        picked = tuple(column[index] for column in self.columns)
        return ByColumn(picked) if isinstance(index, slice) else picked


@dataclass(slots=True)
class Table:
    title: str
    fields: Sequence[Field]
    rows: Sequence[Sequence[Entry]]
    note: str = ""


@dataclass(frozen=True, slots=True)
class Picture:
    title: str
    png: bytes
    width: float  # inches, at the size that it is meant to be read at
    height: float
