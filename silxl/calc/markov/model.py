"""The Markov model of a group or vote: its chains, the schedules of their tests, and the voting that combines them.

One `Model` holds many groups of the same structure, a row each. The last axis of each of its arrays is the row.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints

# A schedule has two streams of tests, numbered 2·schedule + kind: proof tests and partial tests.
PROOF, PARTIAL = range(2)
KINDS = 2
# Times that differ by less than this share are the same time.
SAME = 1e-9

Streams = frozenset[int]
# A common cause that is mended in each channel at that channel's own test. For each set of channels that are tested
# together: the chain that follows the failure in them, and their own chains.
Shock = tuple[tuple[int, tuple[int, ...]], ...]


class Channel(NamedTuple):
    chain: int
    schedule: int


class Gate(NamedTuple):
    """M of the members must work, and so must the common-cause chain and a 1oo2D's switch-over."""

    m: int
    members: tuple[Gate | Channel, ...]
    common: int | None = None
    switch: int | None = None
    shocks: tuple[Shock, ...] = ()
    degrades: bool = False  # a channel with a detected failure is voted out, and M falls by one


class Structure(NamedTuple):
    top: Gate
    # The chains whose failures the tests of several schedules reveal, each with the tests that reveal each class.
    tangled: tuple[tuple[int, tuple[Streams, ...]], ...]
    long_run: bool  # there is no mission time
    other_tops: tuple[Gate, ...] = ()  # of rows that have the same chains, and another voting

    @property
    def tops(self) -> tuple[Gate, ...]:
        return self.top, *self.other_tops


@dataclass(frozen=True)
class Model:
    shape: Structure
    rates: Floats  # (du, dd, mttr, mrt), chain, row
    traits: Floats  # (1 if PFH counts detected failures, chance that a test leaves it failed, that over T), chain, row
    # Class, chain, row: the shares of λDU that a partial test, only the proof test, and no test reveals. A tangled
    # chain has classes of its own.
    shares: Floats
    schedules: Floats  # (interval, phase as a share of it, partial interval, bypass time), schedule, row
    switches: Floats  # (failure rate, unavailability), switch, row
    horizon: Floats  # the mission, or one common period of the long run
    voting: Ints  # which of `shape.tops` the row has
    tested_by: Ints  # chain, row: the schedule of a chain that is not tangled

    def __len__(self) -> int:
        return len(self.horizon)

    def can_fail(self) -> Bools:
        """False for a row that has no rate, test error or bypass, as where a certificate is all that is known."""
        causes = np.concatenate([*self.rates[:2], self.traits[1], self.schedules[3], self.switches[0]])
        return causes.sum(axis=0) > 0

    def take(self, rows: Ints | slice) -> Model:
        arrays = (getattr(self, name) for name in _ARRAYS)
        return Model(self.shape, *(x[..., rows] if isinstance(rows, slice) else x.take(rows, axis=-1) for x in arrays))

    @cached_property
    def degree(self) -> Ints:
        """For each row, the `order` of its voting."""
        return np.array([order(top) for top in self.shape.tops])[self.voting]

    @cached_property
    def has_shocks(self) -> Bools:
        """For each row: whether a common cause is mended channel by channel."""
        return np.array([_has_shocks(top) for top in self.shape.tops])[self.voting]

    @cached_property
    def time_scales(self) -> tuple[Floats, Floats, Floats]:
        """For each row: its shortest and longest repair time (0 if none), and the sum of its undetected rates."""
        du, dd, mttr, mrt = self.rates
        times = np.concatenate([mttr * (dd > 0), mrt * (du > 0)])
        longest = times.max(axis=0)
        shortest = np.where(times > 0, times, longest).min(axis=0)
        of_tops = np.ones((len(du), len(self.shape.tops)))
        for number, top in enumerate(self.shape.tops):
            _count_copies(top, of_tops[:, number])
        copies = of_tops.take(self.voting, axis=1)
        shortest = shortest / (1 + shortest * (copies * dd).sum(axis=0))
        return shortest, longest, (copies * du).sum(axis=0) + 1e-100


_ARRAYS = ("rates", "traits", "shares", "schedules", "switches", "horizon", "voting", "tested_by")


def steps(span: Any, step: Any) -> Any:
    """How many intervals of length `step` cover a span of time; the last may be short."""
    return np.ceil(span / step * (1 - SAME))


@lru_cache(maxsize=4096)
def order(node: Gate | Channel, degrading: bool = True) -> int:
    """The order of the node's largest minimal cut set, in channel failures. Unless `degrading`, in undetected ones."""
    if isinstance(node, Channel):
        return 1
    orders = sorted([order(member, degrading) for member in node.members])
    return sum(orders[0 if node.degrades and degrading else node.m - 1 :])


def _has_shocks(node: Gate | Channel) -> bool:
    return isinstance(node, Gate) and (bool(node.shocks) or any(map(_has_shocks, node.members)))


def degrades(node: Gate | Channel) -> bool:
    """Whether the node, or any vote within it, degrades on a detected failure."""
    return isinstance(node, Gate) and (node.degrades or any(map(degrades, node.members)))


def _count_copies(gate: Gate, copies: Floats) -> None:
    for member in gate.members:
        if isinstance(member, Channel):
            copies[member.chain] = gate.members.count(member)
        else:
            _count_copies(member, copies)
