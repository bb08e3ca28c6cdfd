"""Reads a column of cells with little work for each. The rules are those of `values`."""

from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from silxl.errors import InputError
from silxl.quantities.values import DAYS_NOT_HOURS, INTERVAL, TAG_LINES, Quantity, read, scaled, text
from silxl.xlsx.cell_arrays import Ints, Mask, of_type
from silxl.xlsx.grid import Value

_FEWEST = 30  # fewer cells are sooner read one by one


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


def read_plain(reads: Quantity | Callable[[Value], Any], cells: NDArray[Any], at: Ints, unit: str) -> Mask:
    """Reads all the numbers or all the tags among `cells[at]`, in place, or else none. Gives those that it has read."""
    own = cells[at]
    if len(at) >= _FEWEST and reads is text:
        which = of_type(own, str)
        if TAG_LINES.fullmatch("\n".join(own[which].tolist())):
            return which
    elif len(at) >= _FEWEST and isinstance(reads, Quantity) and (which := of_type(own, float)).any():
        numbers, factor = own[which].astype(float), reads.factor_of(unit or reads.assumed) or 1.0
        if _are_usable(numbers, reads, unit, factor):
            if factor != 1.0:
                different, index = np.unique(numbers, return_inverse=True)
                cells[at[which]] = np.fromiter(map(scaled, different.tolist(), repeat(factor)), object)[index]
            return which
    return np.zeros(len(at), bool)


def _are_usable(numbers: NDArray[np.float64], quantity: Quantity, unit: str, factor: float) -> bool:
    """But for the two rules that are named here, the usable numbers above zero form one range. Its ends settle it."""
    if quantity.whole or (quantity is INTERVAL and any(day in numbers for day in DAYS_NOT_HOURS)):
        return False
    highest = numbers.max()
    ends = map(float, (numbers.min(), numbers.min(where=numbers > 0, initial=highest), highest))
    try:
        return all(read(quantity, end, unit) == (end if factor == 1.0 else scaled(end, factor)) for end in ends)
    except InputError:
        return False
