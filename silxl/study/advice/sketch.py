"""A sketch of how Markov's figure moves with the test interval, which tells a search where to try first.

It has the leading terms only, and is scaled to each group's figure as verified. No interval passes or fails by it.
"""

from __future__ import annotations

from math import comb

import numpy as np

from silxl.calc.groups import Bools, Floats, Groups, Ints, Vote
from silxl.calc.ragged import ranges
from silxl.quantities.voting import MAX_CHANNELS
from silxl.study.advice.stepping import Grid
from silxl.study.scan import Scan

_WAYS = np.array([[comb(n, r) for r in range(MAX_CHANNELS + 1)] for n in range(MAX_CHANNELS + 1)], float)
_TINY = 1e-100


class Sketch:
    """Of the searches that it `covers`. Each has the next `count` of the scan's `rows`, and `changes` some of them."""

    def __init__(
        self,
        scan: Scan,
        rows: Ints,
        changes: Bools,
        count: Ints,
        covers: Bools,
        high_demand: Bools,
        limit: Floats,
        rest: Floats,
    ) -> None:
        search, heads = np.repeat(np.arange(len(count)), count), np.flatnonzero(scan.starts_group[rows])
        size, changed = np.diff(heads, append=len(rows)), np.logical_or.reduceat(changes, heads) & covers[search[heads]]
        kept, heads = np.repeat(changed, size), heads[changed]
        self.covers, self._rest = covers, rest
        self._g, self._changes, self._pfh = scan.inputs.take(rows[kept]), changes[kept], high_demand[search[kept]]
        self._size, self._groups = size[changed], np.bincount(search[heads], minlength=len(count))
        self._first_row, self._first_group = (np.cumsum(x) - x for x in (self._size, self._groups))
        groups, self._votes = scan.group_of[rows[heads]], np.zeros((3, len(heads)))
        for index in np.flatnonzero(self._size > 1).tolist():
            if isinstance(vote := scan.groups[groups[index]].structure, Vote):
                self._votes[:, index] = vote.m, vote.beta, vote.all_checked
        verified = scan.markov[groups] / limit[search[heads]]
        self._scale = verified / self._of_groups(np.arange(len(heads)), np.full(len(heads), np.nan))
        self._now = rest + np.bincount(search[heads], verified, len(count))

    def ratio(self, some: Ints, intervals: Floats) -> Floats:
        count = self._groups[some]
        groups = ranges(self._first_group[some], count)
        own = self._of_groups(groups, np.repeat(intervals, count)) * self._scale[groups]
        return self._rest[some] + np.bincount(np.repeat(np.arange(len(some)), count), own, len(some))

    def slope(self, grid: Grid, some: Ints, intervals: Floats, found: Floats) -> tuple[Floats, Bools]:
        """Its power from there to the next interval, taken low. It is sure where it foresaw the change so far."""
        power, sure, own = np.ones(len(some)), np.zeros(len(some), bool), self.covers[some]
        some, at = some[own], intervals[own]
        beyond = np.maximum(grid.take(some).above(at), at * 1.005)
        here, there, rest = self.ratio(some, at), self.ratio(some, beyond), self._rest[some] - _TINY
        power[own] = 0.9 * np.log((there - rest + _TINY) / (here - rest + _TINY)) / np.log(beyond / at)
        sure[own] = np.abs(found[own] - here) < 0.1 * np.abs(here - self._now[some]) - 1e-9
        return power, sure

    def _of_groups(self, groups: Ints, intervals: Floats) -> Floats:
        """NaN leaves an interval as it is."""
        size = self._size[groups]
        rows, typed, heads = ranges(self._first_row[groups], size), np.repeat(intervals, size), np.cumsum(size) - size
        g, by_pfh = self._g.take(rows), self._pfh[rows]
        g.test_interval = np.where(self._changes[rows] & (typed > 0), typed, g.test_interval)
        pfd, pfh, spread = _of_channels(g)
        figures = np.where(by_pfh, np.maximum(pfh, g.certified_pfh), np.maximum(pfd, g.certified_pfd))[heads]
        for n in set(size[size > 1].tolist()):
            votes = np.flatnonzero(size == n)
            at = heads[votes] + np.arange(n)[:, None]
            m, beta, all_checked = self._votes[:, groups[votes]]
            of_votes = _of_votes(
                g.take(at.ravel()), m.astype(np.int64), beta, all_checked, pfd[at], pfh[at], spread[at]
            )
            figures[votes] = np.where(by_pfh[at[0]], of_votes[1], of_votes[0])
        return figures + _TINY


def _since_test(step: Floats, span: Floats) -> tuple[Floats, Floats]:
    """The mean time since the last test, and its variance. The span may end between two tests, or be NaN."""
    span = np.fmax(span, step)
    last = span - np.floor(span / step) * step
    mean = (step + (last - step) * last / span) / 2
    return mean, (step**2 + (last**2 - step**2) * last / span) / 3 - mean**2


def _of_channels(g: Groups) -> tuple[Floats, Floats, Floats]:
    """PFDavg, PFH, and the variance of a channel's PFD over the square of its mean."""
    interval, mission, r = g.test_interval, np.fmax(g.mission_time, g.test_interval), g.n - g.m + 1
    proof, proof_variance = _since_test(interval, mission)
    partial, partial_variance = _since_test(np.fmin(g.pst_interval, interval), interval)
    by_proof, lasting, beta = g.ptc - g.pst_coverage, (1 - g.ptc) * mission, g.beta * (r > 1)
    hidden = g.lambda_du * (g.pst_coverage * partial + by_proof * proof + lasting / 2 + g.mrt) + g.test_error
    detected, apart = g.lambda_dd * g.mttr, g.staggered & (g.n > 1)
    channel = (1 - beta) * hidden + detected + _TINY
    variance = g.pst_coverage * (g.pst_coverage + 2 * by_proof) * partial_variance + by_proof**2 * proof_variance
    variance = (
        np.where(apart, -variance / 2, variance) + lasting * (lasting + 2 * by_proof * interval**2 / mission) / 12
    )
    spread = variance * ((1 - beta) * g.lambda_du / channel) ** 2
    # r channels have failed together. A channel that has failed cannot fail again.
    saturation = 1 + channel * (r / 2 + (g.n - r) * r / (r + 1)) * (1 + 3 * r * np.abs(spread) / (r + 2))
    ways = _WAYS[g.n, r] * channel ** (r - 1) / saturation
    independent = ways * channel * np.maximum(1 + r * (r - 1) / 2 * spread, 0.1)
    critical = ways * r * np.maximum(1 + (r - 1) * (r - 2) / 2 * spread, 0.1)  # one more would do it
    sooner = apart * (1 - np.where(g.all_checked, 1, 2 * g.m - 1) / g.n) * by_proof * proof
    common = beta * (hidden - g.lambda_du * sooner) + g.beta_d * (r > 1) * detected
    bypass = g.test_duration / interval * np.where(apart | g.bypass_in_turn, critical, 1)
    switch_over = 2 * (1 - g.k) * g.lambda_dd * g.switches_over
    down_time = (hidden + detected) / (g.lambda_du + g.lambda_dd + g.lambda_sd + _TINY)
    rate = g.lambda_du + g.test_error / interval
    pfh = critical * ((1 - beta) * rate + g.lambda_dd * ((r > 1) | g.dd_is_dangerous)) + beta * rate + switch_over
    return independent + common + bypass + switch_over * down_time, pfh, spread


def _of_votes(
    rows: Groups, m: Ints, beta: Floats, all_checked: Floats, pfd: Floats, pfh: Floats, spread: Floats
) -> tuple[Floats, Floats]:
    """PFDavg and PFH of votes, whose rows lie along the first axis. A vote within a vote counts as its rows."""
    n, each = len(pfd), np.arange(len(m))
    r, beta = n + 1 - m, beta * (m < n)
    sums, rates = np.zeros((2, n + 1, len(m)))  # over the sets of 0, 1, 2... members
    sums[0] = 1
    for own, rate in zip(pfd * (1 - beta), pfh * (1 - beta), strict=True):
        rates[1:] += rates[:-1] * own + sums[:-1] * rate
        sums[1:] += sums[:-1] * own
    interval, missed, unstroked, du, *ages = np.reshape(
        [
            *(rows.test_interval, 1 - rows.ptc, 1 - rows.pst_coverage),
            rows.lambda_du * np.where(rows.m == rows.n, rows.n, 1),
            *(rows.mission_time / 2, _since_test(rows.test_interval, rows.mission_time)[0], rows.pst_interval / 2),
        ],
        (-1, n, len(m)),
    )
    in_step = 1 + r * (r - 1) / 2 * np.abs(spread).mean(axis=0) * interval.min(axis=0) / interval.max(axis=0)
    # What stays hidden longest in one member does so in the others. A common cause lasts until m are mended.
    ends = np.sort(np.concatenate([missed, unstroked, np.ones((1, len(m)))]), axis=0)
    hidden = np.where(ends[:, None] <= missed, ages[0], np.where(ends[:, None] <= unstroked, *ages[1:]))
    waits = np.nan_to_num(np.sort(hidden, axis=1)[:, np.where(all_checked, 0, m - 1), each])
    common = beta * np.prod(du ** (1 / n), axis=0)
    wait = (waits * np.diff(ends, axis=0, prepend=0)).sum(axis=0)
    return sums[r, each] * in_step + common * wait, rates[r, each] + common
