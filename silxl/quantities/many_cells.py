"""Reads a column of cells with little work for each. The rules are those of `values`."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from silxl.errors import InputError
from silxl.quantities.values import DAYS_NOT_HOURS, INTERVAL, PLAIN_TAG, Quantity, read, text
from silxl.xlsx.cell_arrays import Mask, of_type
from silxl.xlsx.grid import Value

_PLAIN_TAGS = re.compile(rf"{PLAIN_TAG.pattern}(?:\n{PLAIN_TAG.pattern})*+", re.ASCII)


class Readings(dict[Value, Any]):
    """What each cell is read as: a value, None for a blank, or its error. Equal cells are read once."""

    def __init__(self, read_cell: Callable[[Value], Any]) -> None:
        self._read, self.all_usable = read_cell, True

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


def stand_as_typed(reads: Quantity | Callable[[Value], Any], cells: NDArray[Any], unit: str) -> Mask:
    """Cells that `read` would give back as they are: all the numbers, all the texts, or none."""
    if isinstance(reads, Quantity):
        which = of_type(cells, float)
        if which.any() and _are_plain(cells[which].astype(float), reads, unit):
            return which
    elif reads is text:
        which = of_type(cells, str)
        if _PLAIN_TAGS.fullmatch("\n".join(cells[which].tolist())):
            return which
    return np.zeros(len(cells), bool)


def _are_plain(numbers: NDArray[np.float64], quantity: Quantity, unit: str) -> bool:
    """But for the two rules that are named here, the usable numbers above zero form one range. Its ends settle it."""
    if quantity.whole or (quantity is INTERVAL and any(day in numbers for day in DAYS_NOT_HOURS)):
        return False
    highest = numbers.max()
    ends = map(float, (numbers.min(), numbers.min(where=numbers > 0, initial=highest), highest))
    try:
        return all(read(quantity, number, unit) == number for number in ends)
    except InputError:
        return False
