"""The PFD(t) curve of groups in series, its peak and the share of time in each SIL band, for many SIFs at once.

A series is cut into stretches at every test of any of its parts, and each stretch is sampled from end to end: at a few
times, and closely where it may hold the peak or pass from one band to another.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Floats, Ints, Like, Vote
from silxl.calc.markov import timeline
from silxl.calc.markov.model import SAME, steps
from silxl.calc.markov.segments import Segments, buckets
from silxl.calc.markov.solve import TOO_LARGE, certified_excess, models_of
from silxl.calc.markov.votes import common_period
from silxl.calc.ragged import items_of, ranges
from silxl.calc.sil import PFD_LIMITS
from silxl.errors import InputError

# Parts in series with no common period within this many of the longest are drawn over this many.
_MOST_PERIODS = 30
_MOST_STRETCHES = 4 * timeline.MAX_TESTS
_STRETCHES_AT_ONCE = 150_000
_TIMES_AT_ONCE = 5000
# (Most stretches in a series, samples during the repairs after each test, samples over the whole of each stretch)
_SAMPLES = ((12, 24, 64), (60, 12, 24), (_MOST_STRETCHES, 8, 14))
# Between a few samples the curve may leave their range by this share of it, or pass the highest by this share.
_BEYOND_RANGE, _BEYOND_PEAK = 0.25, 0.2


@dataclass(frozen=True, slots=True)
class Profile:
    times: Floats  # hours, rising from 0 to the end of the mission or common period
    pfd: Floats
    peak: float
    band_shares: tuple[float, ...]  # the share of the time in SIL 0, 1, 2, 3 and 4


class _Samples(NamedTuple):
    series: Ints  # by stretch
    begin: Floats
    offset: Floats  # sample, stretch
    pfd: Floats


def curve(parts: Sequence[Like | Vote], times: Floats) -> Floats:
    """PFD(t) of the parts in series, each of which repeats after its mission or period.

    At the time of a test it is the value just before it.
    """
    times = np.asarray(times, dtype=float)
    bad = ~(np.isfinite(times) & (times >= 0))
    if bad.any():
        raise InputError(f"A time is {times[bad].flat[0]:g}; it must be a number of hours, 0 or more.")
    flat, total = times.ravel(), np.zeros(times.size)
    for part in parts:
        [(_, model)] = models_of([part])
        if timeline.over_limit(model)[0]:
            raise InputError(TOO_LARGE)
        [(_, segments, begins, _)] = timeline.solved([model])
        for begin in range(0, len(flat), _TIMES_AT_ONCE):
            t = flat[begin : begin + _TIMES_AT_ONCE]
            noise = SAME * 1e-3 * t
            t = t - model.horizon * np.maximum(np.ceil((t - noise) / model.horizon) - 1, 0)
            index = np.maximum(np.searchsorted(begins, t - noise) - 1, 0)
            total[begin : begin + len(t)] += segments.at(index, (t - begins[index])[None], "pfdavg")[0]
    return np.clip(total + certified_excess(parts, "pfdavg").sum(), 0.0, 1.0).reshape(times.shape)


def profile(parts: Sequence[Like | Vote]) -> Profile:
    """The curve of the parts in series over the longest mission or, without one, their common period."""
    if not parts:
        raise InputError("A PFD(t) profile needs at least one group.")
    found = list(_SeriesBatch([parts]).stretches())
    if not found:
        raise InputError(TOO_LARGE)
    [stretches] = found
    [peak], [shares] = _summary(stretches.screened(), 1)
    [samples] = stretches.closely(np.arange(len(stretches.series)))
    times = samples.begin + samples.offset
    # The value after a test stands a moment later than the value before it.
    times[0, 1:] += SAME * times.max() / 10
    times, first = np.unique(times.T, return_index=True)
    return Profile(times, samples.pfd.T.ravel()[first], float(peak), tuple(shares.tolist()))


def peaks_and_bands(series: Sequence[Sequence[Like | Vote]]) -> tuple[Floats, Floats]:
    """The peak and the five band shares of each `profile`, many times faster. NaN where it is empty or too large."""
    return _summary((x for some in _SeriesBatch(series).stretches() for x in some.screened()), len(series))


def _summary(found: Iterable[_Samples], count: int) -> tuple[Floats, Floats]:
    peak, above = np.full(count, np.nan), np.zeros((len(PFD_LIMITS) + 2, count))
    for series, _, offset, pfd in found:
        np.fmax.at(peak, series, pfd.max(axis=0))
        high, rise, width = (
            np.maximum(pfd[:-1], pfd[1:]),
            np.abs(np.diff(pfd, axis=0)) + 1e-200,
            np.diff(offset, axis=0),
        )
        for band, limit in enumerate(PFD_LIMITS, 1):
            above[band] += np.bincount(series, (np.clip((high - limit) / rise, 0, 1) * width).sum(axis=0), count)
        above[-1] += np.bincount(series, width.sum(axis=0), count)
    return peak, np.clip(np.diff(above, axis=0) / np.where(np.isnan(peak), np.nan, above[-1]), 0, 1).T


class _Stretches(NamedTuple):
    """Of some series. For each stretch there is a piece of a segment of each part that can fail."""

    series: Ints
    begin: Floats
    length: Floats
    repair: Floats
    constant: Floats
    solved: list[Segments]
    pieces: Ints  # how many it has
    segment: Ints  # by piece, counted through all of `solved`
    into: Floats  # the hours of the segment that are over when the stretch begins

    def screened(self) -> Iterator[_Samples]:
        """Four samples of each stretch; but `closely` those that these leave near the peak or the edge of a band."""
        every, length = np.arange(len(self.series)), self.length
        after_repairs = np.minimum(
            np.outer((2, 6), np.where(self.repair > 0, self.repair, np.inf)), np.outer((1, 2), length / 3)
        )
        few = self._sampled(every, np.vstack([0 * length, after_repairs, length]))
        low, high, peak = few.pfd.min(axis=0), few.pfd.max(axis=0), np.zeros(self.series[-1] + 1)
        np.maximum.at(peak, self.series, high)
        close = (high * (1 + _BEYOND_PEAK) > peak[self.series]) & (peak[self.series] < 1)
        middle, reach = (low + high) / 2, (high - low) * (0.5 + _BEYOND_RANGE)
        for limit in PFD_LIMITS:
            close |= np.abs(middle - limit) < reach
        yield _Samples(*(field.compress(~close, axis=-1) for field in few))
        yield from self.closely(every[close])

    def closely(self, chosen: Ints) -> Iterator[_Samples]:
        tiers = np.searchsorted([most for most, _, _ in _SAMPLES[:-1]], np.bincount(self.series)[self.series[chosen]])
        for tier, some in buckets(tiers):
            (_, settling, rising), own = _SAMPLES[tier], chosen[some]
            early = np.minimum(np.outer(np.geomspace(1.6 / settling, 10, settling), self.repair[own]), self.length[own])
            whole = np.outer(np.linspace(0, 1, rising + 1) ** 1.5, self.length[own])
            yield self._sampled(own, np.sort(np.concatenate([early, whole]), axis=0))

    def _sampled(self, own: Ints, offset: Floats) -> _Samples:
        piece, stretch = items_of(self.pieces, own), np.arange(len(own)).repeat(self.pieces[own])
        values = np.empty((len(offset), len(piece)))
        segment, starts = self.segment[piece], np.cumsum([0, *(len(each.row) for each in self.solved)])
        in_order = np.argsort(segment, kind="stable")
        ends = pairwise(np.searchsorted(segment[in_order], starts).tolist())
        for segments, start, (first, end) in zip(self.solved, starts, ends, strict=False):
            size = segments.values_at_once // len(offset)
            for i in (in_order[begin : min(begin + size, end)] for begin in range(first, end, size)):
                t = self.into[piece[i]] + offset.take(stretch[i], axis=1)
                values[:, i] = segments.at(segment[i] - start, t, "pfdavg")
        pfd = np.array([np.bincount(stretch, line, len(own)) for line in values]) + self.constant[own]
        return _Samples(self.series[own], self.begin[own], offset, np.clip(pfd, 0.0, 1.0))


class _SeriesBatch:
    def __init__(self, series: Sequence[Sequence[Like | Vote]]) -> None:
        self.count = np.array([len(parts) for parts in series], np.int64)
        self.first, self.owner = np.cumsum(self.count) - self.count, np.repeat(np.arange(len(series)), self.count)
        every_part = [part for parts in series for part in parts]
        self.models = list(models_of(every_part))
        self.constant = np.bincount(self.owner, certified_excess(every_part, "pfdavg"), len(series)).astype(float)
        self.period, events, repair, mission = np.zeros((4, len(self.owner)))
        self.can_fail = np.zeros(len(self.owner), bool)
        for parts, model in self.models:
            large, self.can_fail[parts] = timeline.over_limit(model), model.can_fail()
            self.period[parts] = np.where(large, 1.0, model.horizon)
            events[parts] = np.where(large, np.inf, timeline.count_events(model))
            repair[parts], mission[parts] = model.time_scales[1], not model.shape.long_run
        self.end, self.repair = np.zeros((2, len(series)))
        np.maximum.at(self.end, self.owner, self.period)
        np.maximum.at(self.repair, self.owner, repair)
        for i in np.flatnonzero((np.bincount(self.owner, mission, len(series)) == 0) & (self.count > 1)):
            periods = self.period[self.first[i] : self.first[i] + self.count[i]].tolist()
            self.end[i] = min(common_period(periods), _MOST_PERIODS * self.end[i])
        self.repeats = steps(self.end[self.owner], self.period)
        self.size = np.bincount(self.owner, self.repeats * events, len(series))

    def stretches(self) -> Iterator[_Stretches]:
        feasible = np.flatnonzero((self.size <= _MOST_STRETCHES) & (self.count > 0))
        for _, some in buckets((np.cumsum(self.size[feasible]) // _STRETCHES_AT_ONCE).astype(np.int64)):
            yield self._stretches(feasible[some])

    def _stretches(self, chosen: Ints) -> _Stretches:
        solved, parts, begins = self._solve(chosen)
        series, begin, length = self._cut(parts, begins)
        stretch, part = (
            np.arange(len(series)).repeat(self.count[series]),
            ranges(self.first[series], self.count[series]),
        )
        stretch, part = stretch[self.can_fail[part]], part[self.can_fail[part]]
        half = length[stretch] / 2
        middle = (begin[stretch] + half) % self.period[part]
        # The segments of a part follow each other, in the order of time.
        rank = np.zeros(len(self.owner))
        rank[parts] = np.cumsum(np.diff(parts, prepend=-1) != 0)
        keys, wanted = rank[parts] + begins / self.period[parts], rank[part] + middle / self.period[part]
        segment = np.searchsorted(keys, wanted, side="right") - 1
        pieces = np.bincount(stretch, minlength=len(series)), segment, np.maximum(middle - half - begins[segment], 0.0)
        return _Stretches(series, begin, length, self.repair[series], self.constant[series], solved, *pieces)

    def _solve(self, chosen: Ints) -> tuple[list[Segments], Ints, Floats]:
        """The batches, and the part and the beginning of each of their segments."""
        wanted = np.isin(self.owner, chosen)
        some = [(positions, whole, np.flatnonzero(wanted[positions])) for positions, whole in self.models]
        parts = np.concatenate([positions[rows] for positions, _, rows in some])
        solved = list(timeline.solved([whole.take(rows) for _, whole, rows in some if len(rows)]))
        rows = np.concatenate([each.first + each.segments.row for each in solved])
        return [each.segments for each in solved], parts[rows], np.concatenate([each.begin for each in solved])

    def _cut(self, parts: Ints, begins: Floats) -> tuple[Ints, Floats, Floats]:
        """Their series, beginnings and lengths, in order."""
        repeats = self.repeats[parts].astype(np.int64)
        parts = np.repeat(parts, repeats)
        begin = np.repeat(begins, repeats) + ranges(0 * repeats, repeats) * self.period[parts]
        in_order = np.lexsort((begin, self.owner[parts]))
        series, begin = self.owner[parts][in_order], begin[in_order]
        end = self.end[series]
        keep = ((np.diff(series, prepend=-1) > 0) | (np.diff(begin, prepend=0.0) > SAME * end)) & (
            begin < end * (1 - SAME)
        )
        series, begin, end = series[keep], begin[keep], end[keep]
        return series, begin, np.where(np.diff(series, append=-1) == 0, np.roll(begin, -1), end) - begin
