"""Between many objects and their columns, at the speed of the builtins."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

Record = TypeVar("Record", bound=tuple)


def records(kind: type[Record], *columns: Iterable[Any]) -> list[Record]:
    """Named tuples, from a column for each of their fields."""
    return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=True)))


def column(objects: Sequence[Any], attribute: str, dtype: type = float) -> np.ndarray:
    """One attribute of each object. Among floats, None becomes NaN."""
    return np.array(list(map(attrgetter(attribute), objects)), dtype)
