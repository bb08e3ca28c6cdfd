"""Spans of time in many rows at once, and how tests cut them.

Schedules are those of `Model`, with NaN where a row has fewer than others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov.model import SAME
from silxl.calc.ragged import ranges

# Tests that are no further apart than this share of the time that has passed are at one time.
NOISE = SAME * 1e-3


class Spans(NamedTuple):
    """They are in the order of their rows."""

    row: Ints
    begin: Floats
    end: Floats
    weight: Floats  # for how many like itself it stands

    @classmethod
    def until(cls, end: Floats) -> Spans:
        """One for each row, from time 0."""
        return cls(np.arange(len(end)), np.zeros(len(end)), end, np.ones(len(end)))

    def take(self, index: Ints) -> Spans:
        return Spans._make([field[index] for field in self])

    def parts(self, of: Ints, begin: Floats, end: Floats) -> Spans:
        """These parts of the spans `of`, without the empty ones."""
        kept = np.flatnonzero(end - begin > NOISE * end)
        return Spans(self.row[of[kept]], begin[kept], end[kept], self.weight[of[kept]])

    def last_proofs(self, schedules: Floats) -> Floats:
        """The time of the last proof test before the middle of each, by schedule and span."""
        interval, phase = schedules[:2].take(self.row, axis=-1)
        return (np.floor((self.begin + self.end) / 2 / interval - phase) + phase) * interval

    def in_bypass(self, schedules: Floats) -> Bools:
        """By schedule and span."""
        return (self.begin + self.end) / 2 > self.last_proofs(schedules) + (schedules[0] - schedules[3])[:, self.row]

    def cut_at_proofs(self, schedules: Floats) -> Spans:
        """At each proof test, and where its bypass begins."""
        interval, phase, _, bypass = schedules.take(self.row, axis=-1)
        period, anchor = interval, phase * interval
        if (bypass > 0).any():
            period = np.concatenate([interval, np.where(bypass > 0, interval, np.nan)])
            anchor = np.concatenate([anchor, anchor - bypass])
        return self._cut(period, anchor)

    def cut_at_partials(self, schedules: Floats) -> Spans:
        """For spans with no proof test in them."""
        step = partial_steps(schedules)
        return self if np.isnan(step).all() else self._cut(step[:, self.row], self.last_proofs(schedules))

    def _cut(self, period: Floats, anchor: Floats) -> Spans:
        """At each whole number of periods from an anchor. Both are by stream of tests and span."""
        count, noise = len(self.row), NOISE * self.end
        first = np.floor((self.begin + noise - anchor) / period) + 1
        tests = np.ceil((self.end - noise - anchor) / period) - first
        if not len(cutting := np.flatnonzero(tests > 0)):
            return self
        tests = tests.take(cutting).astype(np.int64)
        stream, number = cutting.repeat(tests), ranges(first.take(cutting).astype(np.int64), tests)
        of = np.concatenate([np.arange(count), (cutting % count).repeat(tests)])
        begin = np.concatenate([self.begin, anchor.take(stream) + number * period.take(stream)])
        in_order = np.argsort(of + (begin - self.begin[of]) / (2 * (self.end - self.begin))[of], kind="stable")
        of, begin = of[in_order], begin[in_order]
        end = self.end[of]
        np.copyto(end[:-1], begin[1:], where=of[:-1] == of[1:])
        return self.parts(of, begin, end)


def partial_steps(schedules: Floats) -> Floats:
    """The interval of partial tests, or NaN."""
    return np.where(schedules[2] < schedules[0], schedules[2], np.nan)


def round_of(periods: Floats) -> Floats:
    """The longest of each row's periods if the others go into it, and else NaN."""
    longest = np.fmax.reduce(periods)
    times = longest / periods
    return np.where((np.abs(times - np.rint(times)) > SAME * 1e-5 * times).any(axis=0), np.nan, longest)
