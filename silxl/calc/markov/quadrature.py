"""Gauss-Legendre quadrature over segments, in two parts: while the repairs after a test are finished, and the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints

# The repairs that follow a test are as good as finished after this many repair times.
_SETTLED = 10.0
# For a segment in which failure is all but certain.
_MANY_NODES = 32
# Counts of nodes, by how many of their limits are passed.
_EARLY, _FOR_SPREAD, _FOR_BENDS = np.array([24, 10, 7, 5, 4]), np.array([0, 2, 6, 16]), np.array([1, 2, 3, 4, 6, 0])
_FOR_CORNER = np.array([0, 12, 6, 0])


class Quadrature(NamedTuple):
    """For each segment: the counts of its early and late nodes, and the hours that place them."""

    early: Ints
    late: Ints
    repaired: Floats  # where the early part ends
    first: Floats  # the quickest change in it
    rest: Floats
    lifetime: Floats

    @classmethod
    def of(
        cls, length: Floats, degree: Ints, has_shocks: Bools, shortest: Floats, longest: Floats, du_sum: Floats
    ) -> Quadrature:
        """The arguments after `length` are those of the `Model`, with its `time_scales`, by segment."""
        repaired, lifetime = np.minimum(length, _SETTLED * longest), 1 / du_sum
        first = np.maximum(np.minimum(shortest, lifetime) * 2 / degree, 1e-6 * repaired) + 1e-300
        # The less of the segment the repairs take up, the less exactly they need to be known.
        repairs, spread = np.minimum(length, lifetime) / (longest + 1e-200), repaired / first
        early = _EARLY[_passed(repairs, (0.5, 8.0, 60.0, 400.0))] + (degree - 1) // 2
        early += _FOR_SPREAD[_passed(spread, (8.0 * degree, 40.0 * degree, 1000.0 * degree))]
        # A segment that is not much longer than a repair takes few.
        early = np.minimum(early, 5 + degree // 2 + np.minimum(spread, 100).astype(np.int64)) * (repaired > 0)
        # A shock's curve has a corner where a channel under repair becomes less likely to be down than the next.
        early += has_shocks * _FOR_CORNER[_passed(repairs, (1.0, 40.0, 150.0))]
        late = nodes_for(degree, du_sum * length) * (repaired < length)
        return cls(early, late, repaired, first, length - repaired, lifetime)

    def chunks(self, voting: Ints, most: int) -> Iterator[Ints]:
        """Segments in the order of their votings, with about as many nodes each, and at most so many in all."""
        left = np.lexsort(
            ((self.early * 64 + self.late).astype(np.int16), voting.astype(np.min_scalar_type(voting.max(initial=0))))
        )
        if 0 < (self.early.max(initial=0) + self.late.max(initial=0)) * len(left) <= most:
            yield left
            return
        while len(left):
            some = left[: most // max(self.early[left[0]] + self.late[left[0]], 1)]
            nodes = np.maximum.accumulate(self.early[some]) + np.maximum.accumulate(self.late[some])
            padded = nodes * np.arange(1, len(some) + 1)
            count = max(int(np.searchsorted(padded, most, "right")), 1)
            yield some[:count]
            left = left[count:]

    def nodes(self, index: Ints) -> tuple[Floats, Floats]:
        """Times and weights, by node and segment. The nodes that a segment does not need have no weight."""
        repaired, rest, late = self.repaired[index], self.rest[index], self.late[index]
        t, weight = _graded(self.early[index], repaired, self.first[index])
        t_late, weight_late = _gauss(late) * rest
        if len(t_late) >= _MANY_NODES:
            many = np.flatnonzero(late >= _MANY_NODES)
            t_late[:, many], weight_late[:, many] = _graded(late[many], rest[many], self.lifetime[index[many]])
        return np.concatenate([t, repaired + t_late]), np.concatenate([weight, weight_late])


def nodes_for(degree: Ints, failures: Floats) -> Ints:
    """Gauss nodes for a curve that starts as a polynomial, and bends as the expected number of failures grows."""
    bends = _passed(failures, (0.02, 0.3, 2.0, 5.0, 10.0))
    return np.where(bends == 5, _MANY_NODES, (degree + (bends == 0)) // 2 + _FOR_BENDS[bends])


def _passed(values: Floats, limits: Sequence[Any]) -> Ints:
    """How many of the limits each value has reached. For a few limits, np.digitize is several times slower."""
    return reduce(np.add, [(values >= limit).view(np.int8) for limit in limits]).astype(np.int64)


def _gauss(counts: Ints) -> Floats:
    """Nodes in (0, 1) and their weights, by node and segment."""
    return _gauss_rules(int(counts.max())).take(counts, axis=-1)


@cache
def _gauss_rules(most: int) -> Floats:
    """Nodes and weights, by node and by their count."""
    rules = np.zeros((2, most, most + 1))
    if most:
        x, weight = np.polynomial.legendre.leggauss(most)
        rules[:, :-1, :-1], rules[..., -1] = _gauss_rules(most - 1), ((x + 1) / 2, weight / 2)
    return rules


def _graded(counts: Ints, length: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Nodes that are even in log(1 + t/scale), and weights that sum to the length."""
    t, weight = _gauss(counts)
    np.expm1(t * np.log1p(length / scale), out=t)
    weight *= 1 + t
    weight *= length / (weight.sum(axis=0) + 1e-300)
    t *= scale
    return t, weight
