"""Many searches at once, each for the longest interval at which a ratio is at most 1."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.interval import LONGEST

CLEAR = 1 - 1e-9  # of a limit, by more than rounding noise
# Below this interval the figure is as good as a straight line, which can show that no shorter one passes.
_STRAIGHT = 3000.0
_MOST_STEPS = 40
_STEPS = np.array([10.0**power for power in range(12)])
_PARTS = np.array([96, 48, 24, 12, 8, 6, 4, 3, 2])
_TENS = np.array([10, 12, 15, 20, 25, 30, 40, 50, 60, 80])
# Whole fractions and multiples of another interval.
_IN_STEP = np.concatenate([1 / _PARTS, [1, 2, 3, 4, 5, 6, 8], *(_TENS * 10**power for power in range(5))])

# For some searches, each at an interval: its SIF's figure over its limit.
Ratio = Callable[[Ints, Floats], Floats]
# Given the ratios of their first trials too: the power of the interval at which they rise, and whether that is sure.
Slope = Callable[[Ints, Floats, Floats], tuple[Floats, Bools]]


def _last_digit(hours: Floats) -> Floats:
    """The step between intervals, which are whole hours with three significant digits."""
    return _STEPS[np.searchsorted(_STEPS[1:] * 100 * CLEAR, hours)]


def rounded_down(hours: Floats) -> Floats:
    step = _last_digit(hours)
    return np.floor(hours / step) * step


def next_up(hours: Floats) -> Floats:
    step = _last_digit(hours)
    return (np.floor(hours / step) + 1) * step


class Grid(NamedTuple):
    """The intervals that each search may try.

    Some rows of a vote keep in step with the others, whose longest interval is the `beat`; it is 0 in any other
    search. An interval out of step would take credit for a staggering that nobody planned.
    """

    beat: Floats

    def take(self, some: Ints) -> Grid:
        return Grid(self.beat[some])

    def below(self, hours: Floats) -> Floats:
        """The longest that is no longer than this."""
        return self._in_step(hours, -1, rounded_down(hours))

    def above(self, hours: Floats) -> Floats:
        return self._in_step(hours, 0, next_up(hours))

    def _in_step(self, hours: Floats, side: int, others: Floats) -> Floats:
        beat = self.beat[own := np.flatnonzero(self.beat)]
        step = np.searchsorted(_IN_STEP, hours[own] / beat * (1 + 1e-12)) + side
        others[own] = beat * _IN_STEP[np.clip(step, 0, len(_IN_STEP) - 1)]
        return others


class Searches(NamedTuple):
    """`rest` is the part of the ratio that the interval does not move. The other part goes about as a power of it."""

    grid: Grid
    rest: Floats
    now: Floats
    floor: Floats
    ceiling: Floats

    def run(
        self, ratio: Ratio, wanted: Bools, walk: Bools, start: Floats, aim_short: Floats, slope: Slope | None = None
    ) -> Floats:
        """The longest interval of each that is `wanted`, or NaN. Those that `walk` to a pass move their `start`."""
        some, ready, found = np.flatnonzero(wanted & walk), wanted.copy(), np.full(len(start), np.nan)
        start[some], ready[some] = self._downhill(ratio, some, start[some])
        found[ready] = self._longest(ratio, np.flatnonzero(ready), start[ready], aim_short[ready], slope)
        return found

    def _downhill(self, ratio: Ratio, some: Ints, start: Floats) -> tuple[Floats, Bools]:
        """Where a walk from the start ends, and whether that passes. It ends at a pass, or where none can be near.

        The stride shrinks each time that it finds no better neighbour.
        """
        at, stride = start.copy(), np.full(len(some), 2.0)
        best = ratio(some, at) if len(some) else np.zeros(0)
        for _ in range(_MOST_STEPS):
            if not len(open_ := np.flatnonzero((best > 1) & (stride > 1.1))):
                break
            twice = np.tile(some[open_], 2)
            both = np.concatenate([at[open_] / stride[open_], at[open_] * stride[open_]])
            both = np.clip(self.grid.take(twice).below(both), self.floor[twice], self.ceiling[twice])
            found, both = ratio(twice, both).reshape(2, -1), both.reshape(2, -1)
            lowest, where = found.min(axis=0), np.where(found[0] <= found[1], *both)
            better = lowest < best[open_]
            # A sum of a/T and b·T cannot dip further than this between two neighbours that are no better.
            hopeless = ~better & (best[open_] > (stride[open_] + 1 / stride[open_]) / 2)
            at[open_[better]], best[open_[better]] = where[better], lowest[better]
            stride[open_[~better]] **= 0.5
            stride[open_[hopeless]] = 1.0
        return at, best <= 1

    def _longest(self, ratio: Ratio, some: Ints, start: Floats, aim_short: Floats, slope: Slope | None) -> Floats:
        """Secant steps within a bracket; NaN if none passes. It goes up only from a pass, as a PFH falls again later.

        A search ends at a pass where two trials close together, or a sure `slope`, leave no room for a longer one.
        """
        rest, now, floor, ceiling = self.rest[some], self.now[some], self.floor[some], self.ceiling[some]
        at, good, bad = start.copy(), np.zeros(len(some)), np.full(len(some), np.inf)
        before, own_before = np.ones((2, len(some)))
        open_ = np.arange(len(some))
        for step in range(_MOST_STEPS):
            if not len(open_):
                break
            t, steps, short = at[open_], self.grid.take(some[open_]), aim_short[open_]
            found = np.minimum(ratio(some[open_], t), 1e100)
            good[open_[found <= 1]], bad[open_[found > 1]] = t[found <= 1], t[found > 1]
            low, high = good[open_], bad[open_]
            own, room = np.maximum(found - rest[open_], 1e-100), np.maximum(1 - rest[open_], 1e-100)
            if step:
                power = np.log(own / own_before[open_]) / np.log(t / before[open_])
                sure = np.abs(before[open_] / t - 1) < 0.2
            else:
                power, sure = slope(some, t, found) if slope else (np.ones(len(t)), np.zeros(len(t), bool))
            guess = t * np.exp(np.clip(np.log(room / own) / np.maximum(power, 1e-9), -np.log(4), np.log(16)))
            to_the_end = guess >= ceiling[open_]
            close = (found <= 1) & (guess < np.maximum(steps.above(t), t * (1 + 2 * short))) & sure & ~to_the_end
            # The straight line through the last two tries, at the shortest interval.
            at_floor = own + (own - own_before[open_]) / (t - before[open_]) * (floor[open_] - t) if step else 0.0
            hopeless = (low == 0) & (at_floor > room) & (t <= _STRAIGHT)
            guess *= 1 - short * ~to_the_end  # that gives a pass sooner
            lost = (low > 0) & np.isfinite(high) & ((guess < low * (1 - short)) | (guess >= high) | (step > 8))
            guess = np.where(lost, np.sqrt(low * np.minimum(high, LONGEST)), guess)
            guess = np.maximum(steps.below(np.minimum(guess, high * CLEAR)), steps.above(low))
            # No result may be shorter than a present interval that passes.
            guess = np.where((guess < now[open_]) & (now[open_] < t) & (low == 0), now[open_], guess)
            before[open_], own_before[open_] = t, own
            at[open_] = guess = np.clip(guess, floor[open_], ceiling[open_])
            open_ = open_[(guess > low) & (guess < high) & (high > low * (1 + 2 * short)) & ~close & ~hopeless]
        return np.where(good > 0, good, np.nan)
