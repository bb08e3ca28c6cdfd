"""A channel's or a vote's condition at one instant, and how a vote's follows from those of its members."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import product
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
        return Condition._make([*(x * share for x in self[:5]), self.flagged and self.flagged.times(share)])

    def in_series(self, down: Any, rate: Any) -> Condition:
        """With a hidden failure of its own: one that is there with the probability `down`, and begins at `rate`."""
        rest = self.times(1 - down)
        return rest._replace(hidden=rest.hidden + down, to_hidden=rest.to_hidden + rest.up * rate)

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


def plain_vote(m: int, members: Sequence[Condition]) -> tuple[Condition, Any, Any]:
    """Also the probabilities that it is up without, and with, an undetected failure among its members."""
    # Index j: j members are down, all known (`known`) or not (`mixed`); the last index gathers all that defeat the
    # gate. `to_*`: the frequency with which one more goes down while j others are.
    defeat = len(members) - m + 1
    first, *others = members
    known, mixed = [first.up, first.known] + [_NEVER] * (defeat - 1), [_NEVER, first.hidden] + [_NEVER] * (defeat - 1)
    to_known, to_mixed = [first.to_known] + [_NEVER] * (defeat - 1), [first.to_hidden] + [_NEVER] * (defeat - 1)
    for seen, c in enumerate(others, 2):
        down = c.known + c.hidden
        mixed[defeat] = mixed[defeat] + (known[defeat] + known[defeat - 1]) * c.hidden + mixed[defeat - 1] * down
        known[defeat] = known[defeat] * c.up + (known[defeat] + known[defeat - 1]) * c.known
        for j in range(min(seen, defeat - 1), -1, -1):
            if j + len(members) - seen >= defeat - 1:  # else the members still to come cannot bring it to a defeat
                to_mixed[j] = to_mixed[j] * c.up + mixed[j] * c.to_known + (mixed[j] + known[j]) * c.to_hidden
                to_known[j] = to_known[j] * c.up + known[j] * c.to_known
                if j:
                    to_mixed[j] = to_mixed[j] + to_mixed[j - 1] * down + to_known[j - 1] * c.hidden
                    to_known[j] = to_known[j] + to_known[j - 1] * c.known
            mixed[j], known[j] = mixed[j] * c.up, known[j] * c.up
            if j:
                mixed[j] = mixed[j] + mixed[j - 1] * down + known[j - 1] * c.hidden
                known[j] = known[j] + known[j - 1] * c.known
    up_known, up_hidden = sum(known[:defeat], _NEVER), 0.0 + sum(mixed[:defeat], _NEVER)
    gate = Condition(up_known + up_hidden, known[defeat], mixed[defeat], to_known[-1], to_mixed[-1])
    return gate, up_known, up_hidden


# Of some members: whether one works in a vote that is not defeated, how many are down and not flagged, and whether a
# failure is hidden.
_Tally = tuple[bool, int, bool]
# The probability and the frequency of each way to be down, by whether it is flagged and whether it counts as hidden.
_Ways = dict[tuple[bool, bool], tuple[Any, Any]]


def degrading_vote(m: int, members: Sequence[Condition]) -> tuple[Condition, Any, Any]:
    """Flagged members are voted out: it works while one member does, and at most N − M others fail."""
    spare, ways = len(members) - m, [_ways_down(c) for c in members]

    def joined(before: dict[_Tally, Any], i: int) -> dict[_Tally, Any]:
        """The probability of each tally with one more member. All counts that defeat the vote are one."""
        after: dict[_Tally, list[Any]] = defaultdict(list)
        for (any_up, others, hidden), p in before.items():
            after[others <= spare, others, hidden].append(p * members[i].up)
            for (is_flagged, is_hidden), (q, _) in ways[i].items():
                count = min(others + (not is_flagged), spare + 1)
                after[any_up and count <= spare, count, hidden or is_hidden].append(p * q)
        return {tally: sum(terms, _NEVER) for tally, terms in after.items()}

    entries: tuple[list[Any], ...] = ([], [])  # into a failure without, and with, an undetected one
    alike = all(c is members[0] for c in members)
    for i in range(1 if alike else len(members)):
        rest = reduce(joined, (j for j in range(len(members)) if j != i), {(False, 0, False): 1.0})
        for (any_up, others, hidden), p in rest.items():
            for (is_flagged, is_hidden), (_, rate) in ways[i].items():
                if others <= spare and (not any_up or others + (not is_flagged) > spare):
                    entries[hidden or is_hidden].append(p * rate)
    every = joined(rest, i)
    up_known, up_hidden, known, mixed = (
        sum(p for (any_up, _, hidden), p in every.items() if (any_up, hidden) == wanted)
        for wanted in product((True, False), (False, True))
    )
    to_known, to_mixed = (sum(terms) * (len(members) if alike else 1) for terms in entries)
    return Condition(up_known + up_hidden, known, mixed, to_known, to_mixed), up_known, up_hidden


def _ways_down(c: Condition) -> _Ways:
    f = c.flagged or Condition(0.0, 0.0, 0.0, 0.0, 0.0)
    ways = {
        (True, False): (f.known, f.to_known),
        (True, True): (f.hidden, f.to_hidden),
        (False, False): (np.maximum(c.known - f.known, 0.0), c.to_known - f.to_known),
        (False, True): (np.maximum(c.hidden - f.hidden, 0.0), c.to_hidden - f.to_hidden),
    }
    return {way: (q, rate) for way, (q, rate) in ways.items() if not way[0] or np.any(q) or np.any(rate)}
