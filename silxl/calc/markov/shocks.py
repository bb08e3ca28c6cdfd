"""Common causes that are mended channel by channel: the ways in which they may stand at one instant.

The outcomes lie along a first axis of their own, so that a vote is worked through for many of them at once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from itertools import accumulate
from math import prod
from typing import Any, NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov.model import Channel, Gate

_FEW_CHAINS = 16  # the work on pairs of causes grows with the square of their chains
_VALUES_AT_ONCE = 12_000
# Two partly mended causes count as a defeat where that raises the chance of a defeat by less than this share.
_NEGLIGIBLE = 5e-7


class _Ways(NamedTuple):
    """What follows from a gate's structure."""

    channels: list[int]  # their chains
    most_causes: int  # that are followed while they are partly mended at one time
    survived: list[int]  # for each cause, in how many sets of channels it can be without a certain defeat
    levels: Ints  # in how many sets it is, by cause and outcome
    singles: int  # how many of the outcomes, which come first, have at most one cause


class _Outcomes(NamedTuple):
    chance: Floats
    struck: dict[int, Bools]
    defeated: Floats  # the chance of all other outcomes


class Strikes(NamedTuple):
    """Where the common causes of the votes above have left channels failed."""

    downs: Sequence[Floats]  # the probability that each chain is down, without them
    struck: dict[int, Bools]  # by a channel's chain
    ways_above: int  # the count of their outcomes, which may come a few at a time
    outcomes: dict[Gate, _Outcomes]
    tables: dict[Gate, list[Floats]]

    @classmethod
    def none(cls, downs: Sequence[Floats]) -> Strikes:
        return cls(downs, {}, 1, {}, {})

    def mean(self, gate: Gate, figures: Callable[[Gate, Strikes], Sequence[Any]]) -> tuple[list[Floats], Floats]:
        """The figures of the gate, summed over the outcomes of its shocks; and the chance that these defeat it."""
        ways = _ways(gate)
        if gate not in self.outcomes:
            self.outcomes[gate] = _outcomes(gate, ways, self.downs)
        defeated, patterns = self.outcomes[gate].defeated, 2 ** len(ways.channels)
        if self.ways_above <= patterns:
            return self._sums(gate, figures), defeated
        # A small vote within a large one is worked through once for each set of its channels.
        if gate not in self.tables:
            each = np.arange(patterns).reshape(-1, *[1] * defeated.ndim)
            struck = {chain: each >> bit & 1 > 0 for bit, chain in enumerate(ways.channels)}
            self.tables[gate] = self._replace(struck=struck, ways_above=patterns)._sums(gate, figures)
        pattern = sum(self.struck[chain] * np.int32(defeated.size << bit) for bit, chain in enumerate(ways.channels))
        index = pattern + np.arange(defeated.size).reshape(defeated.shape)
        return [table.take(index) for table in self.tables[gate]], defeated

    def _sums(self, gate: Gate, figures: Callable[[Gate, Strikes], Sequence[Any]]) -> list[Floats]:
        chance, struck, defeated = self.outcomes[gate]
        above = np.broadcast_shapes(defeated.shape, *{x.shape for x in self.struck.values()})
        plain, block = gate._replace(shocks=()), max(_VALUES_AT_ONCE // prod(above), 1)
        sums: list[Floats] = []
        for begin in range(0, len(chance), block):
            some = (slice(begin, begin + block), *[None] * (len(above) - defeated.ndim))
            now = {c: own[some] | self.struck[c] if self.struck else own[some] for c, own in struck.items()}
            given = figures(plain, self._replace(struck=now, ways_above=self.ways_above * len(chance)))
            found = [(chance[some] * figure).sum(axis=0) for figure in given]
            sums = [*map(np.add, sums, found)] if sums else found
        return sums


def _outcomes(gate: Gate, ways: _Ways, downs: Sequence[Floats]) -> _Outcomes:
    """A failure that is still in the channel tested last is in all that were tested before.

    So the likelier channels are struck whenever the less likely are.
    """
    owns = [[downs[chain] for chain, _ in shock] for shock in gate.shocks]
    ranks = [_highest(own, survived + 1) for own, survived in zip(owns, ways.survived, strict=True)]
    two, defeated = _by_causes(ranks, ways.most_causes)
    levels, followed = ways.levels, None
    if levels.shape[1] > ways.singles:
        followed = two > _NEGLIGIBLE * defeated
        defeated = defeated + two * ~followed
        levels = levels if followed.any() else levels[:, : ways.singles]
    chances: list[Floats] = []
    struck: dict[int, Bools] = {}
    for shock, own, ranked, level in zip(gate.shocks, owns, ranks, levels, strict=True):
        chances.append((ranked[:-1] - ranked[1:])[level])
        ranked[0] = np.inf
        for down, (_, channels) in zip(own, shock, strict=True):
            now = (down >= ranked[:-1])[level]
            struck |= {chain: struck[chain] | now if chain in struck else now for chain in channels}
    chance = reduce(np.multiply, chances)
    if followed is not None:
        chance[ways.singles :] *= followed
    spared = np.zeros(chance.shape, bool)
    return _Outcomes(chance, {chain: struck.get(chain, spared) for chain in ways.channels}, defeated)


def _by_causes(ranks: Sequence[Floats], most: int) -> tuple[Any, Floats]:
    """The chance that two causes are partly mended and the vote stands; and that the causes defeat it."""
    first, *others = ranks
    none, one, two, defeated = 1 - first[1], first[1] - first[-1], 0.0, first[-1]
    for ranked in others:
        anywhere, beyond = ranked[1], ranked[-1]
        free, partly = 1 - anywhere, anywhere - beyond
        defeated = defeated + (none + one) * beyond + two * anywhere
        none, one, two = none * free, one * free + none * partly, two * free + one * partly
        if most < 2:
            defeated, two = defeated + two, 0.0
    return two, defeated


def _highest(arrays: list[Floats], count: int) -> Floats:
    """1, and then so many of the highest values across the arrays, falling. np.sort is many times slower."""
    ranked: list[Floats] = []
    for values in arrays:
        lower = values
        for place, higher in enumerate(ranked, 1):
            ranked[place - 1] = np.maximum(higher, lower)
            if place < count:
                lower = np.minimum(higher, lower)
        ranked = [*ranked, lower][:count]
    return np.array([np.ones_like(arrays[0]), *ranked])


@lru_cache(maxsize=4096)
def _ways(gate: Gate) -> _Ways:
    """Three partly mended causes at once count as a defeat, and so do two in a vote with very many test schedules."""
    most = 2 if _chains_of_causes(gate) <= _FEW_CHAINS else 1
    channels, spare = _channels(gate)
    sizes = (sorted(len(chains) for _, chains in shock) for shock in gate.shocks)
    survived = [sum(struck <= spare for struck in accumulate(own[:-1])) for own in sizes]
    levels: list[tuple[int, ...]] = [()]
    for top in survived:
        levels = [(*x, level) for x in levels for level in range(top + 1 if len(x) - x.count(0) < most else 1)]
    levels.sort(key=lambda x: -x.count(0))
    return _Ways(channels, most, survived, np.array(levels).T, 1 + sum(survived))


def _channels(node: Gate | Channel) -> tuple[list[int], int]:
    """The chains of its channels, and the most of them that can be down while it works."""
    if isinstance(node, Channel):
        return [node.chain], 0
    members = [_channels(member) for member in dict.fromkeys(node.members)]
    if len(members) == 1:
        return members[0]
    rests = sorted(len(chains) - spare for chains, spare in members)
    chains = [chain for own, _ in members for chain in own]
    return chains, len(chains) - sum(rests[: node.m])


def _chains_of_causes(gate: Gate) -> int:
    """With those of the votes within it, which are worked through for each of its own outcomes."""
    return sum(map(len, gate.shocks)) + sum(_chains_of_causes(x) for x in gate.members if isinstance(x, Gate))
