"""The inputs of every method: voted groups of like channels, as a batch of arrays, and votes across them.

Rates are per hour and per channel, times are hours, coverages and β are fractions. These types hold values that were
checked already; the public functions and the register reader do the checking.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from math import nan
from struct import Struct
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from silxl.quantities.inputs import INPUTS
from silxl.quantities.values import INTERVAL

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Int = TypeVar("Int")
Float = TypeVar("Float")
Bool = TypeVar("Bool")

# The table's defaults. A time that has none is NaN, and any other number 0.
DEFAULTS: dict[str, Any] = {
    key: each.default if each.default is not None else nan if each.quantity is INTERVAL else 0.0
    for key, each in INPUTS.items()
} | {"diagnostic": False, "dd_trips": None}
DEFAULT_MTTR: float = DEFAULTS["mttr"]
DEFAULT_K: float = DEFAULTS["k"]


@dataclass(slots=True)
class _Inputs(Generic[Int, Float, Bool]):
    """The fields of `Like` and `Groups`. The table of inputs describes all but the voting."""

    m: Int
    n: Int
    lambda_du: Float
    test_interval: Float
    diagnostic: Bool = DEFAULTS["diagnostic"]  # 1oo1D or 1oo2D
    lambda_dd: Float = DEFAULTS["lambda_dd"]
    lambda_sd: Float = DEFAULTS["lambda_sd"]
    lambda_su: Float = DEFAULTS["lambda_su"]
    beta: Float = DEFAULTS["beta"]
    beta_d: Float = DEFAULTS["beta_d"]
    mttr: Float = DEFAULTS["mttr"]
    mrt: Float = DEFAULTS["mttr"]
    ptc: Float = DEFAULTS["ptc"]
    mission_time: Float = DEFAULTS["mission_time"]
    k: Float = DEFAULTS["k"]
    pst_interval: Float = DEFAULTS["pst_interval"]
    pst_coverage: Float = DEFAULTS["pst_coverage"]
    staggered: Bool = DEFAULTS["staggered"]
    test_duration: Float = DEFAULTS["test_duration"]
    dd_trips: Float = DEFAULTS["dd_trips"]  # True, False, or None where it is not stated; in arrays 1, 0 or NaN
    lambda_f: Float = DEFAULTS["lambda_f"]
    lambda_sf: Float = DEFAULTS["lambda_sf"]
    p_tif: Float = DEFAULTS["p_tif"]
    all_checked: Bool = DEFAULTS["all_checked"]
    bypass_in_turn: Bool = DEFAULTS["bypass_in_turn"]
    test_error: Float = DEFAULTS["test_error"]
    degrades: Bool = DEFAULTS["degrades"]
    su_stays: Bool = DEFAULTS["su_stays"]
    # The least that the whole group counts for, whatever its rates give. A member of a vote has none.
    certified_pfd: Float = DEFAULTS["certified_pfd"]
    certified_pfh: Float = DEFAULTS["certified_pfh"]

    def certified(self, measure: str) -> Float:
        return self.certified_pfh if measure == "pfh" else self.certified_pfd

    @property
    def dd_is_dangerous(self) -> Any:
        """Whether PFH counts detected failures: only where they are stated not to trip."""
        return self.dd_trips == 0

    @property
    def dd_is_spurious(self: Any) -> Any:
        """Whether spurious trips count them: where they are stated to trip, as those of a 1oo1D do unless denied."""
        return (self.dd_trips == 1) | (self.diagnostic & (self.n == 1) & (self.dd_trips != 0))

    @property
    def switches_over(self: Any) -> Any:
        """Whether it is a 1oo2D."""
        return self.diagnostic & (self.n == 2)


@dataclass(slots=True)
class Like(_Inputs[int, float, bool]):
    """One group of N like channels, of which M must work. A single channel is a 1oo1. `silxl.group` makes one."""

    def packed(self) -> bytes:
        """All its inputs, in a form that is quick to compare and to put into arrays."""
        return _packed(self)


@dataclass(slots=True)
class Vote:
    """M of the members must work. Members may be unlike, and may be votes themselves."""

    m: int
    members: Sequence[Like | Vote]
    beta: float = 0.0
    beta_d: float = 0.0
    staggered: bool = False
    all_checked: bool = False
    bypass_in_turn: bool = False
    degrades: bool = False


@dataclass(slots=True)
class Groups(_Inputs[Ints, Floats, Bools]):
    """Many `Like` groups: the same fields, each a one-dimensional array of one length."""

    @classmethod
    def of(cls, groups: Iterable[Like]) -> Groups:
        return cls.unpacked(map(Like.packed, groups))

    @classmethod
    def unpacked(cls, groups: Iterable[bytes]) -> Groups:
        records = np.frombuffer(b"".join(groups), _RECORD)
        return cls(*[records[name].copy() for name in FIELD_TYPES])

    def __len__(self) -> int:
        return len(self.m)

    def take(self, index: Ints | Bools | slice) -> Groups:
        """The groups at these positions."""
        count = len(self.m[index])
        return Groups(*(_taken(getattr(self, name), index, count) for name in FIELD_TYPES))

    def any_other_than(self, name: str, value: Any) -> bool:
        """Whether any group has another value in that field. One that repeats a value is looked at only once."""
        column = getattr(self, name)
        return bool(((column if column.strides[0] else column[:1]) != value).any())

    def likes(self) -> list[Like]:
        columns = {name: getattr(self, name).tolist() for name in FIELD_TYPES}
        columns["dd_trips"] = map({1: True, 0: False}.get, columns["dd_trips"])
        return list(map(Like, *columns.values()))

    def like(self, index: int) -> Like:
        return self.take(np.array([index])).likes()[0]


class Some(Groups):
    """As `Groups.take`, but a field is copied only when it is first read. An equation reads few."""

    def __init__(self, every: Groups, rows: Ints) -> None:
        self._every, self._rows = every, rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getattr__(self, name: str) -> Any:
        own = _taken(getattr(self._every, name), self._rows, len(self))
        setattr(self, name, own)
        return own


def _taken(column: NDArray[Any], index: Ints | Bools | slice, count: int) -> NDArray[Any]:
    """The `count` values at these positions. A field that repeats one value stays a view, which saves copying it."""
    return column[index] if column.strides[0] or count > len(column) else column[:count]


FIELD_TYPES: dict[str, Any] = {
    field.name: {"Int": np.int64, "Bool": np.bool_, "Float": np.float64}[str(field.type)] for field in fields(Like)
}
_RECORD = np.dtype(list(FIELD_TYPES.items()))
_pack = Struct("=" + "".join({np.int64: "q", np.bool_: "?", np.float64: "d"}[t] for t in FIELD_TYPES.values())).pack
# Written out from the fields, as a dataclass's methods are. That takes a third of the time of an `attrgetter`.
_NUMBERS = (f"nan if g.{x} is None else g.{x}" if x == "dd_trips" else f"g.{x}" for x in FIELD_TYPES)
_packed: Callable[[Like], bytes] = eval(f"lambda g: pack({', '.join(_NUMBERS)})", {"pack": _pack, "nan": nan})
