"""A channel's or a vote's condition at one instant, and how a vote's follows from those of its members."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np


class Condition(NamedTuple):
    """A channel or gate: its probabilities, and how often it goes from working to each kind of failure."""

    up: Any
    known: Any  # down, and every failure behind that is detected
    hidden: Any  # down, with an undetected failure
    to_known: Any
    to_hidden: Any
    flagged: Condition | None = None  # the part of each that a channel's diagnostics report, for a vote that degrades

    def times(self, share: Any) -> Condition:
        return Condition._make(
            [
                *[x * share if isinstance(x, np.ndarray) or x else x for x in self[:5]],
                self.flagged and self.flagged.times(share),
            ]
        )

    def in_series(self, down: Any, rate: Any) -> Condition:
        """With a hidden failure of its own: one that is there with the probability `down`, and begins at `rate`."""
        rest = self.times(1 - down)
        return rest._replace(hidden=rest.hidden + down, to_hidden=rest.to_hidden + rest.up * rate)

    def struck(self, where: Any) -> Condition:
        """By a common cause, which is hidden."""
        rest = self.times(1.0 - where)
        return rest._replace(hidden=np.maximum(rest.hidden, where))

    def untripped(self, where: Any) -> Condition:
        """Where detected failures do not trip the plant, they count as the hidden ones do."""
        known, to_known = self.known * where, self.to_known * where
        moved = self.known - known, self.hidden + known, self.to_known - to_known, self.to_hidden + to_known
        return Condition(self.up, *moved, self.flagged and self.flagged.untripped(where))


class _Never:
    """A probability or frequency that is 0 throughout. Sums and products with it take no pass over an array."""

    __array_ufunc__ = None  # so that arrays leave the operation to it

    def __add__(self, other: Any) -> Any:
        return other

    def __mul__(self, other: Any) -> _Never:
        return self

    __radd__, __rmul__ = __add__, __mul__


_NEVER: Any = _Never()


@dataclass
class _Event:
    """The probability or the frequency of an event: with every failure in it detected, and with one at least not."""

    known: Any = _NEVER
    mixed: Any = _NEVER

    @cached_property
    def total(self) -> Any:
        return self.known + self.mixed

    def __add__(self, other: _Event) -> _Event:
        return _Event(self.known + other.known, self.mixed + other.mixed)

    def __mul__(self, other: _Event) -> _Event:
        """Both of two independent events."""
        if self is _CERTAIN:
            return other
        return _Event(self.known * other.known, self.mixed * other.total + self.known * other.mixed)


_CERTAIN = _Event(1.0)
# By how many of the members so far are down. A count that is left out does not occur, or is of no more use.
_Counts = dict[int, _Event]


def _joined(counts: range, *ways: tuple[_Counts, _Event, int]) -> _Counts:
    """With one more member. Each way holds the counts so far, an event of that member, and what it adds to them."""
    after: _Counts = {}
    for before, event, more in ways:
        for j, chance in before.items():
            if (count := j + more) in counts:
                after[count] = after[count] + chance * event if count in after else chance * event
    return after


def plain_vote(m: int, members: Sequence[Condition]) -> tuple[Condition, Any, Any]:
    """Also the probabilities that it is up without, and with, an undetected failure among its members."""
    spare = len(members) - m
    working: _Counts = {0: _CERTAIN}
    entering: _Counts = {}  # how often one goes down, by the count with it
    failed = _Event()
    for seen, c in enumerate(members, 1):
        up, down, to_down = _Event(c.up), _Event(c.known, c.hidden), _Event(c.to_known, c.to_hidden)
        failed = _defeated(failed, working.get(spare), up, down)
        entering = _joined(
            _towards(spare + 1, len(members) - seen), (entering, up, 0), (entering, down, 1), (working, to_down, 1)
        )
        working = _joined(range(spare + 1), (working, up, 0), (working, down, 1))
    return _of_vote(working, failed, entering[spare + 1])


def degrading_vote(m: int, members: Sequence[Condition]) -> tuple[Condition, Any, Any]:
    """Flagged members are voted out: it works while one member does, and at most N − M others fail.

    So only those others are counted. It fails by one too many of them, or by losing its last member.
    """
    spare = len(members) - m
    within = range(spare + 1)
    some_up: _Counts = {}
    none_up: _Counts = {0: _CERTAIN}
    entering: _Counts = {}  # how often one goes down and is not flagged, by the count with it
    losing_last: _Counts = {}
    too_many = _Event()
    for seen, c in enumerate(members, 1):
        up, (flagged, to_flagged, other, to_other) = _Event(c.up), _ways_down(c)
        free = up + flagged
        either = {j: some_up.get(j, _Event()) + own for j, own in none_up.items()}
        too_many = _defeated(too_many, either.get(spare), free, other)
        entering = _joined(
            _towards(spare + 1, len(members) - seen), (entering, free, 0), (entering, other, 1), (either, to_other, 1)
        )
        losing_last = _joined(
            within, (losing_last, flagged, 0), (losing_last, other, 1), (none_up, to_flagged, 0), (none_up, to_other, 1)
        )
        some_up = _joined(within, (some_up, free, 0), (some_up, other, 1), (none_up, up, 0))
        none_up = _joined(within, (none_up, flagged, 0), (none_up, other, 1))
    return _of_vote(some_up, sum(none_up.values(), too_many), sum(losing_last.values(), entering[spare + 1]))


def _defeated(before: _Event, on_the_brink: _Event | None, stays: _Event, down: _Event) -> _Event:
    """With one more member, which is either not counted or down."""
    if on_the_brink is None:
        return before
    already = _Event(
        before.known * (stays.known + down.known), before.mixed + before.known * (stays.mixed + down.mixed)
    )
    return already + on_the_brink * down


def _towards(defeat: int, to_come: int) -> range:
    """The counts that so many more members can still bring to a defeat."""
    return range(max(defeat - to_come, 1), defeat + 1)


def _ways_down(c: Condition) -> tuple[_Event, _Event, _Event, _Event]:
    """The probability and the frequency of a failure that is flagged, and then of one that is not."""
    f = c.flagged or Condition(0.0, 0.0, 0.0, 0.0, 0.0)
    known, hidden, to_known, to_hidden = (x if np.any(x) else _NEVER for x in f[1:5])
    other = _Event(np.maximum(c.known - f.known, 0.0), np.maximum(c.hidden - f.hidden, 0.0))
    to_other = _Event(c.to_known - f.to_known, c.to_hidden - f.to_hidden)
    return _Event(known, hidden), _Event(to_known, to_hidden), other, to_other


def _of_vote(working: _Counts, failed: _Event, entering: _Event) -> tuple[Condition, Any, Any]:
    up = sum(working.values(), _Event())
    figures = up.known, up.mixed, failed.known, failed.mixed, entering.known, entering.mixed
    up_known, up_hidden, *rest = (0.0 if x is _NEVER else x for x in figures)
    return Condition._make([up_known + up_hidden, *rest, None]), up_known, up_hidden
