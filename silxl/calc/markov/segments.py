"""Segments, which run from one test to the next: PFD(t) or the failure frequency in each, and its integral."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov import voting
from silxl.calc.markov.chain import Chain, State, change
from silxl.calc.markov.conditions import Condition
from silxl.calc.markov.model import Gate, Model, degrades

Measure = Literal["pfdavg", "pfh"]

# Values in one array of the inner loop: few enough to stay in the processor's cache.
_CHUNK = 24_000
_LEAST_CHUNK = 3000  # for each chain
# The repairs that follow a test are as good as finished after this many repair times.
_SETTLED = 10.0
# For a segment in which failure is all but certain.
_MANY_NODES = 32
# Counts of nodes, by how many of their limits are passed.
_EARLY, _FOR_SPREAD, _FOR_BENDS = np.array([24, 10, 7, 5, 4]), np.array([0, 2, 6, 16]), np.array([1, 2, 3, 4, 6, 0])


class _Running(NamedTuple):
    """The chains in some segments, by chain, time and segment. A trait that no row has is None."""

    chain: Chain
    start: State
    untripped: Floats | None
    left_failed: Floats | None
    left_failed_rate: Floats | None

    def down(self, t: Floats) -> Floats:
        chain, start = self.chain, self.start
        down = start.detected + start.in_repair + start.hidden - change(chain.working_terms(start), chain.decays(t))
        return down if self.left_failed is None else down + (1 - down) * self.left_failed

    def flagged(self, t: Floats) -> Floats:
        detected = self.chain.advance(self.start, t).detected
        return detected if self.left_failed is None else detected * (1 - self.left_failed)

    def condition(self, t: Floats, with_flagged: bool) -> Condition:
        chain, start = self.chain, self.start
        decays, terms = chain.decays(t), chain.working_terms(start)
        gain, hidden = change(terms, decays), change(chain.hidden_terms(terms), decays)
        up, known = start.working + gain, start.detected + start.in_repair - gain - hidden
        flagged = Condition(0.0, chain.advance(start, t).detected, 0.0, up * chain.dd, 0.0) if with_flagged else None
        c = Condition(up, known, start.hidden + hidden, up * chain.dd, up * chain.du, flagged)
        if self.untripped is not None:
            c = c.untripped(self.untripped)
        return c if self.left_failed is None else c.in_series(self.left_failed, self.left_failed_rate)


@dataclass(frozen=True)
class Segments:
    model: Model
    chains: Chain  # chain, row
    row: Ints
    length: Floats
    start: State  # chain, segment
    bypassed: dict[int, Bools]  # by schedule, for those that have a bypass
    since: Floats | None = None  # chain, segment: `start` is the state so many hours before the segment begins

    def at(self, index: Ints, t: Floats, measure: Measure) -> Floats:
        """PFD(t) or the failure frequency, t hours into the given segments. The axes of t are time and segment.

        Where the rows differ in their voting, the segments must be sorted by it.
        """
        row, tops = self.row[index], self.model.shape.tops
        bypassed = {schedule: mask[index] for schedule, mask in self.bypassed.items()}
        switches, chains = self.model.switches.take(row, axis=-1), self._running(index, row)
        with_flagged = any(map(degrades, tops))
        if self.since is not None:
            t = t + self.since.take(index, axis=-1)[:, None]
        if measure == "pfdavg":
            down = chains.down(t)
            flagged = chains.flagged(t) if with_flagged else down[:0]
        else:
            together = chains.condition(t, with_flagged)

        def voted(top: Gate, some: slice) -> Floats:
            off, stuck = {schedule: mask[some] for schedule, mask in bypassed.items()}, switches[..., some]
            if measure == "pfdavg":
                return voting.unavailability(top, [*down[..., some]], off, stuck, [*flagged[..., some]])
            conditions = [_of_chain(together, number, some) for number in range(len(self.chains.du))]
            frequency = voting.failure_frequency(top, conditions, {}, stuck)
            if any(mask.any() for mask in off.values()):
                # A channel in bypass cannot fail, but that earns no credit.
                return np.maximum(frequency, voting.failure_frequency(top, conditions, off, stuck))
            return frequency

        if len(tops) == 1:
            return voted(tops[0], slice(None))
        ends = pairwise(np.searchsorted(self.model.voting[row], range(len(tops) + 1)).tolist())
        return np.hstack([voted(top, slice(a, b)) for top, (a, b) in zip(tops, ends, strict=True) if a < b])

    def _running(self, index: Ints, row: Ints) -> _Running:
        return _Running(
            Chain(*self._coefficients.take(row, axis=-1)),
            State(*(field.take(index, axis=-1)[:, None] for field in self.start)),
            *(trait.take(row, axis=-1)[:, None] if trait.any() else None for trait in self.model.traits),
        )

    @cached_property
    def _coefficients(self) -> Floats:
        return np.array(self.chains)[:, :, None]

    def integrals(self, measure: Measure) -> Floats:
        """Gauss-Legendre quadrature in two parts: while the repairs after a test are finished, and then the rest."""
        degree = self.model.degree[self.row]
        shortest, longest, du_sum = (scale[self.row] for scale in self.model.time_scales)
        length = self.length
        repaired = np.minimum(length, _SETTLED * longest)
        first = np.maximum(np.minimum(shortest, 1 / du_sum) * 2 / degree, 1e-6 * repaired) + 1e-300
        # The less of the segment the repairs take up, the less exactly they need to be known.
        repairs = np.minimum(length, 1 / du_sum) / (longest + 1e-200)
        early = _EARLY[_passed(repairs, (0.5, 8.0, 60.0, 400.0))]
        spread = repaired / first
        early += (degree - 1) // 2 + _FOR_SPREAD[_passed(spread, (8.0 * degree, 40.0 * degree, 1000.0 * degree))]
        # A segment that is not much longer than a repair takes few.
        early = np.minimum(early, 5 + degree // 2 + np.minimum(spread, 100).astype(np.int64)) * (repaired > 0)
        late = nodes_for(degree, du_sum * length) * (repaired < length)

        total = np.zeros(len(length))
        for i in _chunks(early, late, self.values_at_once):
            if self.model.shape.other_tops:
                i = i[np.argsort(self.model.voting[self.row[i]].astype(np.int16), kind="stable")]
            settled, counts = repaired[i], late[i]
            t, weight = _graded(early[i], settled, first[i])
            rest = length[i] - settled
            t_late, weight_late = (x * rest for x in _gauss(counts))
            if len(many := np.flatnonzero(counts >= _MANY_NODES)):
                t_late[:, many], weight_late[:, many] = _graded(counts[many], rest[many], 1 / du_sum[i[many]])
            t, weight = np.concatenate([t, settled + t_late]), np.concatenate([weight, weight_late])
            total[i] = np.einsum("ns,ns->s", self.at(i, t, measure), weight)
        return total

    @property
    def values_at_once(self) -> int:
        return max(_CHUNK // len(self.chains.du), _LEAST_CHUNK)


def _of_chain(every: Condition, number: int, some: slice) -> Condition:
    own = [x[number, :, some] if isinstance(x, np.ndarray) else x for x in every[:5]]
    return Condition._make([*own, every.flagged and _of_chain(every.flagged, number, some)])


def _chunks(early: Ints, late: Ints, most: int) -> Iterator[Ints]:
    """Segments with about as many nodes each, and at most so many in all. Those with none are left out."""
    keys = (early * 64 + late).astype(np.int16)
    left = np.argsort(keys, kind="stable")[np.count_nonzero(keys == 0) :]
    while len(left):
        some = left[: most // (early[left[0]] + late[left[0]])]
        padded = (early[some] + np.maximum.accumulate(late[some])) * np.arange(1, len(some) + 1)
        count = max(int(np.searchsorted(padded, most, "right")), 1)
        yield some[:count]
        left = left[count:]


def nodes_for(degree: int | Ints, failures: Floats) -> Ints:
    """Gauss nodes for a curve that starts as a polynomial, and bends as the expected number of failures grows."""
    bends = _passed(failures, (0.02, 0.3, 2.0, 5.0, 10.0))
    return np.where(bends == 5, _MANY_NODES, (degree + (bends == 0)) // 2 + _FOR_BENDS[bends])


def _passed(values: Floats, limits: Sequence[float | Floats]) -> Ints:
    """How many of the limits each value has reached. For a few limits, np.digitize is several times slower."""
    count = np.zeros(len(values), np.int8)
    for limit in limits:
        count += values >= limit
    return count.astype(np.int64)


def buckets(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, with the positions that hold it."""
    by_key = np.argsort(keys, kind="stable")
    ranked = keys[by_key]
    ends = (np.flatnonzero(ranked[1:] != ranked[:-1]) + 1).tolist()
    for begin, end in pairwise([0, *ends, len(keys)]) if len(keys) else ():
        yield int(ranked[begin]), by_key[begin:end]


def _gauss(counts: Ints) -> Floats:
    """Nodes in (0, 1) and their weights, by node and segment. Those that a segment does not need have no weight."""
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
    x, weight = _gauss(counts)
    stretch = np.expm1(x * np.log1p(length / scale))
    weight *= 1 + stretch
    return scale * stretch, weight * (length / (weight.sum(axis=0) + 1e-300))
