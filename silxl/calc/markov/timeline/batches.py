"""Solves many models at once. Only the voting needs their structure, so all that comes before it is done together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats
from silxl.calc.markov.chain import Chain, State
from silxl.calc.markov.model import Model, steps
from silxl.calc.markov.segments import Segments
from silxl.calc.markov.timeline.spans import Spans
from silxl.calc.markov.timeline.states import by_cycles
from silxl.calc.markov.timeline.tangled import by_rounds

MAX_TESTS = 50_000
# Tests times chains: bounds the memory of one row.
MAX_STEPS = 1_000_000
_STEPS_AT_ONCE = 400_000
_STEPS_OF_A_CHAIN = 20  # as much work as its matrices

# Picks the segments of some models' rows, from their horizons and schedules.
Choice = Callable[[Sequence[Model], Spans, Floats], Spans]


class Solved(NamedTuple):
    """Some segments of some rows."""

    first: int  # the position of the first of these rows among those of all the models
    segments: Segments
    begin: Floats
    weight: Floats


def count_events(model: Model) -> Floats:
    interval, _, partial, bypass = model.schedules
    return (steps(model.horizon, interval) * (steps(interval, partial) + (bypass > 0))).sum(axis=0)


def over_limit(model: Model) -> Bools:
    return count_events(model) > min(MAX_TESTS, MAX_STEPS // len(model.tested_by))


def _every_segment(_: Sequence[Model], whole: Spans, schedules: Floats) -> Spans:
    return whole.cut_at_proofs(schedules).cut_at_partials(schedules)


def solved(models: Sequence[Model], choice: Choice = _every_segment) -> Iterator[Solved]:
    first = 0
    for batch in _batches(models):
        for segments, begin, weight in _solve(batch, choice):
            yield Solved(first, segments, begin, weight)
            first += len(segments.model)


def _batches(models: Sequence[Model]) -> Iterator[list[Model]]:
    batch: list[Model] = []
    room = float(_STEPS_AT_ONCE)
    for model in models:
        work = np.cumsum((count_events(model) + _STEPS_OF_A_CHAIN) * len(model.tested_by))
        begin = 0
        while work[-1] > room:
            end = max(int(np.searchsorted(work, room, side="right")), begin + (not batch))
            yield [*batch, model.take(slice(begin, end))] if end > begin else batch
            batch, begin, room = [], end, _STEPS_AT_ONCE + (work[end - 1] if end else 0.0)
        if begin < len(model):
            batch.append(model.take(slice(begin, None)) if begin else model)
        room -= work[-1]
    if batch:
        yield batch


def _solve(models: Sequence[Model], choice: Choice) -> Iterator[tuple[Segments, Floats, Floats]]:
    rows = np.cumsum([0, *map(len, models)]).tolist()
    schedules = np.full((4, max(model.schedules.shape[1] for model in models), rows[-1]), np.nan)
    for model, (begin, end) in zip(models, pairwise(rows), strict=True):
        schedules[:, : model.schedules.shape[1], begin:end] = model.schedules
    spans = choice(models, Spans.until(np.concatenate([model.horizon for model in models])), schedules)
    length, middle, in_bypass = spans.end - spans.begin, (spans.begin + spans.end) / 2, spans.in_bypass(schedules)

    # A line is one chain of one row. Each model's are in the order of chains, and then of rows.
    owns = [slice(*ends) for ends in pairwise(np.searchsorted(spans.row, rows).tolist())]
    lines = np.cumsum([0, *(model.rates[0].size for model in models)]).tolist()
    line, times = [], []
    for model, own, row, (begin, end) in zip(models, owns, rows, pairwise(lines), strict=False):
        line.append((np.arange(begin - row, end - row, len(model))[:, None] + spans.row[own]).ravel())
        times += [middle[own]] * len(model.tested_by)
    rates, shares, schedule = np.split(np.concatenate([*map(_lines, models)], axis=1), (4, 7))
    chains, long_run = Chain.of(*rates), np.repeat([model.shape.long_run for model in models], np.diff(lines))
    wanted = np.concatenate(line), np.concatenate(times)
    start, since = by_cycles(chains, rates[3] > 0, shares, schedule, long_run, *wanted)

    coefficients, end = np.array(chains), 0
    for model, own, row, ends in zip(models, owns, rows, pairwise(lines), strict=False):
        count, own_row = len(model.tested_by), spans.row[own] - row
        chains = Chain(*coefficients[:, slice(*ends)].reshape(len(coefficients), count, -1))
        at = slice(end, end := end + count * len(own_row))
        state, hours = start[:, at].reshape(4, count, -1), since[at].reshape(count, -1) - length[own] / 2
        if tangled := [chain for chain, _ in model.shape.tangled]:
            state[:, tangled], hours[tangled] = by_rounds(model, chains, own_row, spans.begin[own])
        bypassed = {number: in_bypass[number, own] for number in model.schedules[3].any(axis=1).nonzero()[0].tolist()}
        segments = Segments(model, chains, own_row, length[own], State(*state), bypassed, np.maximum(hours, 0.0))
        yield segments, spans.begin[own], spans.weight[own]


def _lines(model: Model) -> Floats:
    """The rates, shares and schedule of each."""
    schedule = model.schedules[:, model.tested_by, np.arange(len(model))]
    return np.concatenate([model.rates, model.shares[:3], schedule]).reshape(11, -1)
