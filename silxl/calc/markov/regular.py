"""The quick solution for the usual group: like channels, tested together, repaired long before the next test.

From the second test interval on, every interval is like the last, except that the failures which tests miss build up
geometrically. So the state at the start of any interval has a closed form, and a sum over many intervals needs only a
few Gauss nodes. The same holds for the partial tests within one proof-test interval.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Groups, Ints
from silxl.calc.markov.builder import GroupKind, ModelBuilder, kind_of
from silxl.calc.markov.chain import Chain, State
from silxl.calc.markov.model import Gate, Model, steps
from silxl.calc.markov.quadrature import nodes_for
from silxl.calc.markov.segments import Measure, Segments, buckets
from silxl.calc.markov.timeline.repeats import gauss_for_sums
from silxl.calc.ragged import items_of
from silxl.quantities.voting import MAX_CHANNELS

# A state just after a test is an array of probabilities by these, chain and item. The last two are failures that stay
# hidden until the proof test, and until the mission ends.
_WORKING, _DETECTED, _IN_REPAIR, _UNTIL_PROOF, _UNTIL_END = range(5)
_VOTINGS = (MAX_CHANNELS + 1, MAX_CHANNELS + 1, 2, 2, 2)  # M, N, and whether it switches over, degrades and has a β
_MOST_NODES = 64
_SEGMENTS_AT_ONCE = 40_000


def model_of(g: Groups) -> Model:
    """One model for groups of any voting, each as if its channels were tested together."""
    m, n, switches_over, _, _, degrades, common, _ = kind_of(g)
    builder = ModelBuilder()
    widest, _ = builder.group(g, GroupKind(1, 1, switches_over.any(), False, False, False, common.any(), False))
    keys = np.ravel_multi_index((m, n, switches_over, degrades, common), _VOTINGS)
    found = np.bincount(keys) > 0

    def gate(m: int, n: int, switches_over: int, degrades: int, common: int) -> Gate:
        switch, chain = widest.switch if switches_over else None, widest.common if common else None
        return widest._replace(m=m, members=widest.members * n, switch=switch, degrades=bool(degrades), common=chain)

    top, *others = map(gate, *(field.tolist() for field in np.unravel_index(np.flatnonzero(found), _VOTINGS)))
    model = builder.model(top, np.where(np.isnan(g.mission_time), g.test_interval, g.mission_time), long_run=False)
    return replace(model, shape=model.shape._replace(other_tops=tuple(others)), voting=np.cumsum(found)[keys] - 1)


def batches(model: Model, among: Bools) -> Iterator[Ints]:
    """Those of these rows that this solution serves, so many at a time that their segments take little memory."""
    interval, _, step, _ = model.schedules[:, 0]
    rows = np.flatnonzero(among & _applies(model))
    segments = np.minimum(model.horizon / interval + 0.5, 5) * np.minimum(interval / step, 5)  # roughly
    for _, some in buckets((np.cumsum(segments[rows]) / _SEGMENTS_AT_ONCE).astype(np.int64)):
        yield rows[some]


def _applies(model: Model) -> Bools:
    """The rows for which this solution is as accurate as that of `timeline`."""
    interval, _, step, _ = model.schedules[:, 0]
    _, repair, du_sum = model.time_scales
    # About half the relative error of assuming that repairs are in their steady cycle after the first test.
    memory = (model.rates[0] + model.rates[1] * (repair / step)).max(axis=0) * repair**2 / step
    lasting = du_sum * model.horizon * model.shares[2, 0]
    return (step >= 8 * repair) & (memory * model.degree < 2e-4) & (du_sum * interval <= 10) & (lasting <= 10)


def average(model: Model, long_run: Bools, measure: Measure) -> Floats:
    """`long_run` marks the rows without a mission time."""
    interval, _, step, bypass = model.schedules[:, 0]
    chains, du_sum, (_, until_proof, until_end) = Chain.of(*model.rates), model.time_scales[2], model.shares[:, 0]
    timing = np.array([interval, step, steps(interval, step)])
    tests = _Tests(np.array(chains), model.shares, model.rates[3] > 0, timing)

    def nodes(count: Floats, failures: Floats, rows: Ints) -> Ints:
        """How many of `count` intervals to calculate besides the first: the last, and the Gauss nodes between."""
        needed = np.where(failures > 0, nodes_for(model.degree[rows], failures), 1)
        return np.minimum(needed + 1, count - 1).astype(np.int64)

    new = np.zeros((5, *chains.du.shape))
    new[_WORKING] = 1.0
    second = tests.period(new)
    spans = _Spans(np.arange(len(model)), np.where(long_run, second, new), model.horizon, np.ones(len(model)))
    count = steps(model.horizon, interval)
    if len(rows := np.flatnonzero(count > 1)):
        second = second.take(rows, axis=-1)
        lost = tests.take(rows).period(_live(second))
        n = nodes(count[rows], (du_sum * model.horizon * until_end)[rows], rows)
        spans = spans.cut(rows, interval[rows], n, second, lost)

    # While all channels are in bypass PFD(t) is 1. The failure frequency takes no credit for that time.
    total: Any = 0.0
    if measure == "pfdavg" and bypass.any():
        exposed = np.minimum(spans.length, (interval - bypass)[spans.row])
        total = np.bincount(spans.row, (spans.length - exposed) * spans.weight, len(model))
        spans = spans._replace(length=exposed)

    if len(stroked := np.flatnonzero(tests.parts[spans.row] > 1)):
        rows = spans.row[stroked]
        n = nodes(tests.parts[rows], (du_sum * interval * (until_proof + until_end))[rows], rows)
        spans = spans.cut(stroked, step[rows], n, *tests.take(rows).second_part(spans.start.take(stroked, axis=-1)))

    row, start, length, weight = spans
    state = State._make([*start[:_UNTIL_PROOF], start[_UNTIL_PROOF] + start[_UNTIL_END]])
    integrals = Segments(model, chains, row, length, state, {}).integrals(measure)
    return (total + np.bincount(row, integrals * weight, len(model))) / model.horizon


class _Tests(NamedTuple):
    """What the tests of some rows do to their states. The last axis of each field is the row."""

    chains: Floats  # the fields of a `Chain`
    shares: Floats
    waits: Bools  # what a test finds takes time to repair
    timing: Floats  # the proof-test interval, that of the partial tests, and the parts that they cut it into

    @property
    def parts(self) -> Floats:
        return self.timing[2]

    def take(self, rows: Ints) -> _Tests:
        return _Tests._make(field.take(rows, axis=-1) for field in self)

    def period(self, start: Floats) -> Floats:
        """The state one proof-test interval later."""
        interval, step, parts = self.timing
        if len(rows := np.flatnonzero(parts > 1)):
            second, lost = self.take(rows).second_part(start.take(rows, axis=-1))
            start = start.copy()
            start[..., rows] = _repeated(second, lost, parts[rows] - 2)
        return self._tested(start, interval - (parts - 1) * step, proof=True)

    def second_part(self, start: Floats) -> tuple[Floats, Floats]:
        """The state after the first partial test, and the `lost` of `_repeated` from there on."""
        second = self._tested(start, self.timing[1], proof=False)
        return second, self._tested(_live(second), self.timing[1], proof=False)

    def _tested(self, start: Floats, length: Floats, proof: bool) -> Floats:
        """The state after `length` hours that end in a proof test or a partial test."""
        w, d, r, failed = Chain(*self.chains).advance(State._make([*start[:_UNTIL_PROOF], 0.0]), length)
        end = np.empty_like(start)
        found = self.shares[0] * failed
        end[_UNTIL_PROOF:] = self.shares[1:] * failed + start[_UNTIL_PROOF:]
        if proof:
            found += end[_UNTIL_PROOF]
            end[_UNTIL_PROOF] = 0.0
        waiting = found * self.waits
        end[_WORKING], end[_DETECTED], end[_IN_REPAIR] = w + (found - waiting), d, r + waiting
        return end


class _Spans(NamedTuple):
    """Stretches of time that begin with a test, and how many like it each stands for."""

    row: Ints
    start: Floats
    length: Floats
    weight: Floats

    def cut(self, some: Ints, step: Floats, n: Ints, second: Floats, lost: Floats) -> _Spans:
        """Cuts some into steps. The first, n − 1 Gauss nodes and the last (maybe short) stand for all steps."""
        span = self.length[some]
        count = steps(span, step)
        kinds, which = np.unique(count.astype(np.int64) * _MOST_NODES + n, return_inverse=True)
        rules = [_later_steps(*divmod(kind, _MOST_NODES)) for kind in kinds.tolist()]
        sizes = np.array([rule.shape[1] for rule in rules])
        number, weight, is_last = np.concatenate(rules, axis=1).take(items_of(sizes, which), axis=1)
        own = np.repeat(np.arange(len(some)), sizes[which])
        later = (
            self.row[some][own],
            _repeated(second.take(own, axis=-1), lost.take(own, axis=-1), number),
            np.where(is_last, (span - (count - 1) * step)[own], step[own]),
            self.weight[some][own] * weight,
        )
        spans = _Spans._make(np.concatenate(pair, axis=-1) for pair in zip(self, later, strict=True))
        spans.length[some] = np.minimum(step, span)
        return spans


@lru_cache(maxsize=4096)
def _later_steps(count: int, n: int) -> Floats:
    """Of those after the first: the number of each, counted from the second step; its weight; and 1 for the last."""
    between = max(count - 2, 0)
    number, weight = gauss_for_sums(float(between), n - 1)
    rule = np.array([[*number, between], [*weight, count > 1], [0] * (n - 1) + [1]], float)
    return rule[:, rule[1] > 0]


def _live(state: Floats) -> Floats:
    """Without its hidden failures."""
    live = state.copy()
    live[_UNTIL_PROOF:] = 0.0
    return live


def _repeated(start: Floats, lost: Floats, times: Floats) -> Floats:
    """The state after `times` test intervals, which need not be whole. `lost` has the failures that one test misses."""
    live = start[_WORKING] + start[_DETECTED] + start[_IN_REPAIR]
    loss = lost[_UNTIL_PROOF] + lost[_UNTIL_END] + 1e-300
    gone = -np.expm1(times * np.log1p(-np.minimum(loss / live, 1 - 1e-15)))
    hidden = start[_UNTIL_PROOF:] + lost[_UNTIL_PROOF:] * (gone * live / loss)
    return np.concatenate([start[:_UNTIL_PROOF] * (1 - gone), hidden])
