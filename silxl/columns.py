"""Between many objects and their columns, at the speed of the builtins."""

import struct
from collections.abc import Iterable, Sequence
from itertools import compress, count, repeat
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


def floats(numbers: Sequence[float]) -> np.ndarray:
    """As `np.array`, in a third of its time; so are `integers` and `flags`."""
    return np.frombuffer(bytearray(struct.Struct(f"{len(numbers)}d").pack(*numbers)), np.float64)


def integers(numbers: Sequence[int]) -> np.ndarray:
    return np.frombuffer(bytearray(struct.Struct(f"{len(numbers)}q").pack(*numbers)), np.int64)


def flags(answers: Iterable[bool]) -> np.ndarray:
    return np.frombuffer(bytearray(answers), bool)


def positions(items: Iterable[object]) -> list[int]:
    """Of those that are true."""
    return list(compress(count(), items))
