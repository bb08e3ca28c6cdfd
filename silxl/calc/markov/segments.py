"""Segments, which run from one test to the next: PFD(t) or the failure frequency in each, and its integral."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import itemgetter
from typing import Literal, NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov import voting
from silxl.calc.markov.chain import Chain, State, change
from silxl.calc.markov.conditions import Condition
from silxl.calc.markov.model import Gate, Model, degrades
from silxl.calc.markov.quadrature import Quadrature

Measure = Literal["pfdavg", "pfh"]

# Values in one array of the inner loop: few enough to stay in the processor's cache.
_CHUNK = 48_000
_LEAST_CHUNK = 3000  # for each chain


class _Running(NamedTuple):
    """The chains in some segments, by chain, time and segment. A trait that no row has is None."""

    chain: Chain
    start: State
    untripped: Floats | None
    left_failed: Floats | None
    left_failed_rate: Floats | None

    def down(self, t: Floats, with_flagged: bool) -> tuple[Floats, Floats]:
        """Also the part of it that diagnostics report, or an empty array."""
        chain, start = self.chain, self.start
        decays, terms = chain.decays(t), chain.working_terms(start)
        down = start.detected + start.in_repair + start.hidden - change(terms, decays)
        flagged = chain.detected(start, terms, decays) if with_flagged else down[:0]
        if self.left_failed is None:
            return down, flagged
        return down + (1 - down) * self.left_failed, flagged * (1 - self.left_failed[: len(flagged)])

    def condition(self, t: Floats, with_flagged: bool) -> Condition:
        chain, start = self.chain, self.start
        decays, terms = chain.decays(t), chain.working_terms(start)
        gain, hidden = change(terms, decays), change(chain.hidden_terms(terms), decays)
        up, known = start.working + gain, start.detected + start.in_repair - gain - hidden
        to_known = up * chain.dd
        flagged = Condition(0.0, chain.detected(start, terms, decays), 0.0, to_known, 0.0) if with_flagged else None
        c = Condition(up, known, start.hidden + hidden, to_known, up * chain.du, flagged)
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
        chains = self._running(index, row)
        if self.since is not None:
            t = t + self.since.take(index, axis=-1)[:, None]
        if measure == "pfdavg":
            down, flagged = chains.down(t, self._degrades)
        else:
            together = chains.condition(t, self._degrades)
        switches = self.model.switches.take(row, axis=-1)

        def voted(top: Gate, some: slice) -> Floats:
            off, stuck = {schedule: mask[index[some]] for schedule, mask in self.bypassed.items()}, switches[..., some]
            if measure == "pfdavg":
                return voting.unavailability(top, [*down[..., some]], off, stuck, [*flagged[..., some]])
            conditions = [_mapped(together, itemgetter((i, ..., some))) for i in range(len(self.chains.du))]
            frequency = voting.failure_frequency(top, conditions, {}, stuck)
            if off and len(out := np.flatnonzero(np.any([*off.values()], axis=0))):
                # A channel in bypass cannot fail, but that earns no credit.
                conditions = [_mapped(c, lambda x: x.take(out, axis=-1)) for c in conditions]
                off = {schedule: mask[out] for schedule, mask in off.items()}
                reduced = voting.failure_frequency(top, conditions, off, stuck[..., out])
                frequency[:, out] = np.maximum(frequency[:, out], reduced)
            return frequency

        if len(tops) == 1:
            return voted(tops[0], slice(None))
        return np.hstack([voted(tops[number], some) for number, some in _runs(self.model.voting[row])])

    def _running(self, index: Ints, row: Ints) -> _Running:
        return _Running(
            Chain(*self._coefficients.take(row, axis=-1)),
            State(*(field.take(index, axis=-1)[:, None] for field in self.start)),
            *(trait if trait is None else trait.take(row, axis=-1) for trait in self._traits),
        )

    @cached_property
    def _coefficients(self) -> Floats:
        return np.array(self.chains)[:, :, None]

    @cached_property
    def _traits(self) -> list[Floats | None]:
        return [trait[:, None] if trait.any() else None for trait in self.model.traits]

    @cached_property
    def _degrades(self) -> bool:
        return any(map(degrades, self.model.shape.tops))

    @property
    def values_at_once(self) -> int:
        return max(_CHUNK // len(self.chains.du), _LEAST_CHUNK)

    def integrals(self, measure: Measure, most_early: Ints | None = None) -> Floats:
        """`most_early` limits the nodes that each segment has while repairs are under way."""
        model, total = self.model, np.empty(len(self.row))
        degree, has_shocks = model.degree[self.row], model.has_shocks[self.row]
        quadrature = Quadrature.of(self.length, degree, has_shocks, *(x[self.row] for x in model.time_scales))
        if most_early is not None:
            quadrature = quadrature._replace(early=np.minimum(quadrature.early, most_early))
        for index in quadrature.chunks(model.voting[self.row], self.values_at_once):
            t, weight = quadrature.nodes(index)
            total[index] = np.einsum("ns,ns->s", self.at(index, t, measure), weight)
        return total


def _mapped(c: Condition, of_array: Callable[[Floats], Floats]) -> Condition:
    own = [of_array(x) if isinstance(x, np.ndarray) else x for x in c[:5]]
    return Condition._make([*own, c.flagged and _mapped(c.flagged, of_array)])


def _runs(keys: Ints) -> list[tuple[int, slice]]:
    """Each run of equal keys: the key, and its place."""
    ends = (np.flatnonzero(keys[1:] != keys[:-1]) + 1).tolist()
    return [(int(keys[begin]), slice(begin, end)) for begin, end in pairwise([0, *ends, len(keys)]) if end]


def buckets(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, with the positions that hold it."""
    by_key = np.argsort(keys, kind="stable")
    return ((key, by_key[some]) for key, some in _runs(keys[by_key]))
