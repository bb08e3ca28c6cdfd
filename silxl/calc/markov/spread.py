"""A group's figure in thousands of samples of its rates, from the solutions for a few dozen.

The figure is smooth in the rates. Its ratio to a rough formula is smoother still, and that ratio is interpolated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import isnan

import numpy as np

from silxl.calc.groups import Floats, Ints, Like, Vote
from silxl.calc.markov.builder import class_shares
from silxl.calc.markov.segments import Measure
from silxl.calc.markov.solve import evaluate_many, laborious

_KNOTS_PER_E_FOLD = 4
_KNOTS, _KNOTS_PER_RATE = 24, 10
_NARROW = 0.7  # the deviation of log λ at an error factor of about 3; a wider spread takes more knots
_CORRECTED_AT = (0.05, 0.5, 0.95)  # quantiles of the figures

Solve = Callable[[Ints], Floats]  # the figures of these samples


def over_one_rate(rate: Floats, solve: Solve) -> Floats:
    """Where one sampled rate decides the figure. Each sample is within 0.1 %."""
    if rate.min() > 0:
        from scipy.interpolate import PchipInterpolator

        levels, samples = np.unique(np.log(rate), return_index=True)
        steps = np.linspace(levels[0], levels[-1], int(8 + (levels[-1] - levels[0]) * _KNOTS_PER_E_FOLD))
        knots = np.unique(np.searchsorted(levels, steps))
        values = solve(samples[knots])
        if len(knots) == 1:
            return np.full(len(rate), values[0])
        if values.min() > 0:
            return np.exp(PchipInterpolator(levels[knots], np.log(values))(np.log(rate)))
    return solve(np.arange(len(rate)))


def over_several_rates(part: Like | Vote, draws: Floats, channels: list[Floats], solve: Solve) -> Floats:
    """`draws` are the independent rates, by rate and sample. `channels` are the λDU of each of the part's groups."""
    draws = draws[(draws.min(axis=1) > 0) & (np.ptp(draws, axis=1) > 0)]
    points, rough = np.log(draws.T), _rough(part, iter(channels))[0]
    wider = np.maximum(points.std(axis=0) / _NARROW, 1.0) ** 2
    count = int(_KNOTS + _KNOTS_PER_RATE * wider.sum())
    if len(draws) and 2 * count < len(rough) and rough.min() > 0:
        from scipy.interpolate import RBFInterpolator

        knots = _spread_out(points, count)
        if (values := solve(knots)).min() > 0:
            ratio = RBFInterpolator(points[knots], np.log(values / rough[knots]), kernel="cubic")(points)
            return rough * np.exp(ratio)
    return solve(np.arange(len(rough)))


def nearly(parts: Sequence[Like | Vote], measure: Measure) -> Floats:
    """The figures of parts that differ only in their rates, within about 0.1 %.

    Those of `laborious` parts are estimates, corrected by the solutions for a few of them.
    """
    certified = any(isinstance(part, Like) and part.certified(measure) for part in parts)
    if certified or len(parts) <= 2 * len(_CORRECTED_AT) or not laborious(parts[:1])[0]:
        return evaluate_many(parts, measure, strict=False)
    figures = evaluate_many(parts, measure, strict=False, exact_below=0.0)
    few = np.argsort(figures)[(np.array(_CORRECTED_AT) * (len(parts) - 1)).astype(np.int64)]
    if not figures.min() > 0:
        return evaluate_many(parts, measure, strict=False)
    ratios = evaluate_many([parts[i] for i in few], measure, strict=False) / figures[few]
    return figures * np.interp(np.log(figures), np.log(figures[few]), ratios)


def _spread_out(points: Floats, count: int) -> Ints:
    """Half of them as they come, so where most samples lie, and then always the one furthest from those before."""
    chosen, distance = [], np.full(len(points), np.inf)
    for number in range(count):
        chosen.append(number if number < count // 2 else int(distance.argmax()))
        distance = np.minimum(distance, np.square(points - points[chosen[-1]]).sum(axis=1))
    return np.array(chosen)


def _rough(part: Like | Vote, channels: Iterator[Floats]) -> tuple[Floats, Floats]:
    """About the chance that the part is down, and the same for the channel that a common cause strikes in it."""
    if isinstance(part, Like):
        waits = (part.pst_interval, part.test_interval, part.mission_time)
        hidden = sum(share * wait for share, wait in zip(class_shares(part), waits, strict=True) if not isnan(wait))
        odds = next(channels) * (hidden / 2 + part.mrt) + part.lambda_dd * part.mttr
        members = [(odds / (1 + odds),) * 2] * part.n
    else:
        members = [_rough(member, channels) for member in part.members]
    downs, struck = (np.array(each) for each in zip(*members, strict=True))
    at_least = np.zeros((len(members) - part.m + 2, downs.shape[1]))
    at_least[0] = 1.0
    for down in downs:
        at_least[1:] += (at_least[:-1] - at_least[1:]) * down
    if part.m == len(members):
        return at_least[-1], struck.sum(axis=0)
    common = np.prod(struck ** (1 / len(members)), axis=0)
    return at_least[-1] + part.beta * common, common
