"""The mean of PFD(t) or of the failure frequency over the horizon: calculated, or estimated from some instants."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov.model import SAME, Channel, Model
from silxl.calc.markov.segments import Measure, Segments
from silxl.calc.markov.timeline.batches import count_events, solved
from silxl.calc.markov.timeline.repeats import Pace, sampled
from silxl.calc.markov.timeline.spans import Spans

_MANY_TESTS = 200
# The nodes of a short segment, by how many of these its length in repair times, times the degree, has reached.
_BENDS, _NODES = (0.5, 2.5, 6.0, 12.0), np.array([2, 3, 4, 5, 99])
_MUCH_LONGER = 200
_MUCH_WORK = 1_000_000  # tests times the square of the chains
_INSTANTS = 1000
_IN_BYPASS = 0.25  # the least share of the instants, where there is a bypass
_GOLDEN = (5**0.5 - 1) / 2


def averages(models: Sequence[Model], measure: Measure) -> Floats:
    """For each row of each model."""
    found = []
    for _, segments, _, weight in solved(models, _some_rounds):
        integrals = segments.integrals(measure, _most_nodes(segments))
        found.append(np.bincount(segments.row, integrals * weight) / segments.model.horizon)
    return np.concatenate(found)


def laborious(model: Model) -> Bools:
    return count_events(model) * len(model.tested_by) ** 2 > _MUCH_WORK


def estimates(models: Sequence[Model], measure: Measure) -> Floats:
    """Within a few percent. Rows with the same tests get the same instants, and so nearly the same error."""
    found = []
    for _, segments, _, weight in solved(models, _some_instants):
        chunks = np.array_split(np.arange(len(weight)), len(weight) // segments.values_at_once + 1)
        values = np.concatenate([segments.at(index, np.zeros((1, len(index))), measure)[0] for index in chunks])
        found.append(np.bincount(segments.row, values * weight) / segments.model.horizon)
    return np.concatenate(found)


def _some_rounds(models: Sequence[Model], whole: Spans, schedules: Floats) -> Spans:
    def by_row(values: list[Any]) -> Any:
        return np.repeat(values, [len(model) for model in models])

    # In the long run, like channels that are evenly staggered only change places from one's test to the next one's.
    alike = by_row([model.shape.long_run and isinstance(model.shape.top.members[0], Channel) for model in models])
    n, phase = by_row([model.schedules.shape[1] for model in models]), schedules[1]
    uneven = (np.abs(phase - np.arange(len(phase))[:, None] / n) > 0).any(axis=0)
    turns = np.where(alike & ~uneven, n, 1)
    return sampled(whole._replace(end=whole.end / turns, weight=whole.weight * turns), schedules, Pace.of(models))


def _most_nodes(segments: Segments) -> Ints | None:
    """Where partial tests follow each other faster than repairs, the curve hardly bends between them."""
    model, row, length = segments.model, segments.row, segments.length
    if not (many := count_events(model) >= _MANY_TESTS).any():
        return None
    du, _, _, mrt = model.rates
    shortest, longest, du_sum = model.time_scales
    # Without a time for its repair, what a test finds is gone at once, and the curve starts again from 0.
    repair = np.minimum(np.where(du > 0, mrt, np.inf).min(axis=0), np.minimum(shortest, 1 / du_sum)) + 1e-200
    # Its kinks are slight only beside failures that stay hidden much longer.
    hidden_for = (du * (1 - model.shares[0])).sum(axis=0) / du_sum * model.schedules[0].min(axis=0)
    short = length < (np.minimum(longest, hidden_for / _MUCH_LONGER) * many)[row]
    return np.where(short, _NODES[np.digitize(length * (model.degree / repair)[row], _BENDS)], _NODES[-1])


def _some_instants(_: Sequence[Model], whole: Spans, schedules: Floats) -> Spans:
    """One in each of many equal parts of the horizon, with the hours that it stands for. Bypasses get more of them."""
    spans, rows = whole.cut_at_proofs(schedules), len(whole.row)
    # The spans with the same channels in bypass are put together, and so get their due share.
    in_bypass = spans.in_bypass(schedules)
    order = np.lexsort((*in_bypass, spans.row))
    spans, bypassed = spans.take(order), in_bypass.max(axis=0)[order]
    length = spans.end - spans.begin
    share = np.bincount(spans.row, length * bypassed) / whole.end
    density = np.where(bypassed, np.maximum(_IN_BYPASS / (share + 1e-200), 1.0)[spans.row], 1.0)
    total = np.bincount(spans.row, length * density)
    density /= total[spans.row]
    ends, number = np.cumsum(length * density), np.arange(_INSTANTS)
    wanted = np.add.outer(np.arange(rows), (number + (number + 1) * _GOLDEN % 1) / _INSTANTS).ravel()
    of = np.searchsorted(ends, wanted)
    time = spans.end[of] - (ends[of] - wanted) / density[of]
    return Spans(spans.row[of], time, time * (1 + SAME), 1 / (density[of] * _INSTANTS))
