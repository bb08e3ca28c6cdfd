"""Builds the model of a vote across unlike channels and groups, with a common cause at each level."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from math import inf, isnan, lcm, nan
from operator import attrgetter, is_, mul

import numpy as np

from silxl.calc.groups import Ints, Like, Vote
from silxl.calc.markov.builder import (
    ON_TIME,
    WHOLE,
    Causes,
    FailureClass,
    ModelBuilder,
    Timing,
    kind_of,
    model_of_rows,
)
from silxl.calc.markov.model import KINDS, PROOF, SAME, Gate, Model, Shock, Streams, Structure

_OF_A_CHANNEL = attrgetter("test_interval", "mttr", "mrt", "dd_is_dangerous")
_WAIT, _SHARE = attrgetter("wait"), attrgetter("share")


def likes_in(part: Like | Vote) -> Iterator[Like]:
    for member in (part,) if isinstance(part, Like) else part.members:
        if isinstance(member, Like):
            yield member
        else:
            yield from likes_in(member)


def common_period(periods: Sequence[float]) -> float:
    """The least common multiple; infinite if there is none of a usable size."""
    longest, multiple = max(periods), 1
    for period in set(periods):
        ratio = longest / period
        if abs(ratio - round(ratio)) > SAME * 1e-3 * ratio:
            from fractions import Fraction

            fraction = Fraction(ratio).limit_denominator(20_000)
            if abs(fraction - ratio) > SAME * 1e-3 * ratio:
                return inf
            multiple = lcm(multiple, fraction.denominator)
    return longest * multiple


def models_of_votes(votes: Mapping[int, Vote]) -> Iterator[tuple[Ints, Model]]:
    """The votes that can share a model, in the order of their votings: their keys, and that model."""
    alike: dict[tuple, dict[Gate, list[tuple[int, ModelBuilder, float]]]] = defaultdict(lambda: defaultdict(list))
    for key, vote in votes.items():
        likes = list(likes_in(vote))
        missions = [like.mission_time for like in likes if not isnan(like.mission_time)]
        horizon = max(missions) if missions else common_period([like.test_interval for like in likes])
        builder = ModelBuilder()
        top, _ = _add(builder, _in_order(vote), horizon, ON_TIME, WHOLE)
        sizes = len(builder.rates), len(builder.schedules), len(builder.switches)
        alike[tuple(builder.tangled), not missions, sizes][top].append((key, builder, horizon))
    for (tangled, long_run, _), by_top in alike.items():
        top, *others = by_top
        keys, builders, horizons = zip(*(row for rows in by_top.values() for row in rows), strict=True)
        voting = np.arange(len(by_top)).repeat([*map(len, by_top.values())])
        yield (
            np.array(keys),
            model_of_rows(Structure(top, tangled, long_run, tuple(others)), builders, horizons, voting),
        )


def _in_order(part: Like | Vote) -> Like | Vote:
    """Where the order of members means nothing, votes that differ only in it get one structure, and so one batch."""
    if isinstance(part, Like):
        return part
    members = [_in_order(member) for member in part.members]
    if not (part.staggered or part.bypass_in_turn):
        intervals = [x.test_interval for x in members if isinstance(x, Like)]
        members.sort(
            key=lambda x: (x.n, x.m, x.ptc < 1, intervals.count(x.test_interval)) if isinstance(x, Like) else ()
        )
    return part if all(map(is_, members, part.members)) else replace(part, members=members)


def _add(
    builder: ModelBuilder, part: Like | Vote, horizon: float, timing: Timing, keep: Causes
) -> tuple[Gate, list[FailureClass]]:
    """Adds a part. Returns its gate, and the classes of a common-cause failure that strikes it."""
    if isinstance(part, Like):
        renewal: Streams = frozenset()
        if part.mission_time < horizon:
            renewal = frozenset({KINDS * builder.schedule(part.mission_time, 0.0, nan, False, 0.0) + PROOF})
        keep = keep if part.m == part.n else WHOLE
        gate, classes = builder.group(part, kind_of(part), timing, keep, renewal)
        return gate, [each for each in classes if each.share > 0]

    n, rates = len(part.members), [_causes(member) for member in part.members]
    mean, redundant = _geometric_mean(rates), part.m < n
    betas = part.beta * redundant, part.beta_d * (redundant or part.degrades), part.beta * redundant
    gates, of_members = [], []
    for member, own, own_timing in zip(part.members, rates, _timings(part, timing), strict=True):
        if redundant:
            keep = Causes(*map(_independent_share, betas, mean, own))
        gate, classes = _add(builder, member, horizon, own_timing, keep)
        gates.append(gate)
        of_members.append(classes)
    classes = _shared_classes(of_members, part) if redundant else _series_classes(of_members, rates)
    shocks: tuple[Shock, ...]
    common, shocks = None, ()
    if n > 1 and any(betas):
        common, shocks = builder.common_cause([*map(mul, betas, mean)], _worst_channel(part), classes)
    return Gate(part.m, tuple(gates), common, None, shocks, part.degrades and part.m > 1), classes


def _timings(vote: Vote, timing: Timing) -> Iterable[Timing]:
    (later, earlier), n = timing, len(vote.members)
    if vote.staggered:
        return [Timing(later + i / n, earlier) for i in range(n)]
    if vote.bypass_in_turn:
        return [Timing(later, x) for x in accumulate(map(_time_under_test, vote.members[:-1]), initial=earlier)]
    return [timing] * n


def _time_under_test(part: Like | Vote) -> float:
    """From the start of the first bypass of a round of tests to the end of the last."""
    times = [part.test_duration] * part.n if isinstance(part, Like) else map(_time_under_test, part.members)
    return sum(times) if part.bypass_in_turn and not part.staggered else max(times)


def _worst_channel(vote: Vote) -> Like:
    """For a common cause: the slowest repairs and the most frequent tests, and no trip if any channel has none."""
    intervals, mttrs, mrts, untripped = zip(*map(_OF_A_CHANNEL, likes_in(vote)), strict=True)
    return Like(1, 1, 0.0, min(intervals), mttr=max(mttrs), mrt=max(mrts), dd_trips=not any(untripped))


def _causes(part: Like | Vote) -> Causes:
    """The λDU, λDD and test error to which the β of the level above applies."""
    if isinstance(part, Like):
        in_series = part.n if part.m == part.n else 1
        return Causes(in_series * part.lambda_du, in_series * part.lambda_dd, in_series * part.test_error)
    causes = [_causes(member) for member in part.members]
    return Causes(*map(sum, zip(*causes, strict=True))) if part.m == len(causes) else _geometric_mean(causes)


def _geometric_mean(causes: Sequence[Causes]) -> Causes:
    power, du, dd, error = 1 / len(causes), 1.0, 1.0, 1.0
    for own in causes:
        du, dd, error = du * own.du**power, dd * own.dd**power, error * own.test_error**power
    return Causes(du, dd, error)


def _independent_share(beta: float, mean: float, own: float) -> float:
    """The independent share of a member's rate: 1 − β, or more if its rate is above the members' geometric mean."""
    return 1 - beta * min(1.0, mean / own) if own else 1.0


def _series_classes(members: Sequence[list[FailureClass]], rates: Sequence[Causes]) -> list[FailureClass]:
    """A common cause strikes one of the parts in series, in proportion to its rate."""
    total = sum(own.du for own in rates)
    weights = [own.du / total if total else 1 / len(rates) for own in rates]
    return [each._replace(share=each.share * w) for w, own in zip(weights, members, strict=True) for each in own]


def _shared_classes(members: Sequence[list[FailureClass]], vote: Vote) -> list[FailureClass]:
    """The classes of a failure that strikes all members.

    The worst pairing is assumed: what stays hidden longest in one member is what stays hidden longest in the others.
    """
    ranked = [sorted(classes, key=_WAIT, reverse=True) for classes in members]
    ends = [[*accumulate(map(_SHARE, classes))] for classes in ranked]
    shared, begin = [], 0.0
    for end in sorted(set().union(*ends)):
        if end <= begin * (1 + SAME):
            continue
        revealed_by: dict[int, Streams] = {}
        middle, waits = (begin + end) / 2, []
        for classes, own in zip(ranked, ends, strict=True):
            wait, _, tests = classes[bisect_left(own, middle, hi=len(own) - 1)]
            waits.append(wait)
            revealed_by |= tests
        found = FailureClass(sorted(waits)[0 if vote.all_checked else vote.m - 1], end - begin, revealed_by)
        shared.append(found.found_in_all() if vote.all_checked else found)
        begin = end
    return shared
