"""Builds the model of a vote across unlike channels and groups, with a common cause at each level."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from math import inf, isnan, lcm, nan, prod

import numpy as np

from silxl.calc.groups import Ints, Like, Vote
from silxl.calc.markov.builder import (
    ON_TIME,
    WHOLE,
    Causes,
    FailureClass,
    GroupKind,
    ModelBuilder,
    Timing,
    kind_of,
    model_of_rows,
)
from silxl.calc.markov.model import KINDS, PROOF, SAME, Gate, Model, Streams, Structure


def likes_in(part: Like | Vote) -> Iterator[Like]:
    if isinstance(part, Like):
        yield part
    else:
        for member in part.members:
            yield from likes_in(member)


def common_period(periods: Sequence[float]) -> float:
    """The least common multiple; infinite if there is none of a usable size."""
    longest, multiple = max(periods), 1
    for period in set(periods):
        ratio = longest / period
        if abs(ratio - round(ratio)) > SAME * 1e-3 * ratio:
            fraction = Fraction(ratio).limit_denominator(20_000)
            if abs(fraction - ratio) > SAME * 1e-3 * ratio:
                return inf
            multiple = lcm(multiple, fraction.denominator)
    return longest * multiple


def models_of_votes(votes: Mapping[int, Vote]) -> Iterator[tuple[Ints, Model]]:
    """The votes by structure: their keys, and their model."""
    by_shape: dict[Structure, list[tuple[int, ModelBuilder, float]]] = defaultdict(list)
    for key, vote in votes.items():
        likes = list(likes_in(vote))
        missions = [like.mission_time for like in likes if not isnan(like.mission_time)]
        horizon = max(missions) if missions else common_period([like.test_interval for like in likes])
        builder = ModelBuilder()
        top, _ = _add(builder, _in_order(vote), horizon, ON_TIME, WHOLE)
        by_shape[Structure(top, tuple(builder.reveals), long_run=not missions)].append((key, builder, horizon))
    for shape, found in by_shape.items():
        keys, builders, horizons = zip(*found, strict=True)
        yield np.array(keys), model_of_rows(shape, builders, horizons)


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
    return replace(part, members=members)


def _add(
    builder: ModelBuilder, part: Like | Vote, horizon: float, timing: Timing, keep: Causes
) -> tuple[Gate, list[FailureClass]]:
    """Adds a part. Returns its gate, and the classes of a common-cause failure that strikes it."""
    if isinstance(part, Like):
        renewal: Streams = frozenset()
        if part.mission_time < horizon:
            renewal = frozenset({KINDS * builder.schedule(part.mission_time, 0.0, nan, False, 0.0) + PROOF})
        keep = keep if part.m == part.n else WHOLE
        gate, classes = builder.group(part, GroupKind(*kind_of(part)), timing, keep, renewal)
        return gate, [each for each in classes if each.share > 0]

    n, rates = len(part.members), [_causes(member) for member in part.members]
    mean, redundant = _geometric_mean(rates), part.m < n
    betas = Causes(part.beta * redundant, part.beta_d * (redundant or part.degrades), part.beta * redundant)
    gates, of_members = [], []
    for member, own, own_timing in zip(part.members, rates, _timings(part, timing), strict=True):
        if redundant:
            keep = Causes(*map(_independent_share, betas, mean, own))
        gate, classes = _add(builder, member, horizon, own_timing, keep)
        gates.append(gate)
        of_members.append(classes)
    classes = _shared_classes(of_members, part) if redundant else _series_classes(of_members, rates)
    gate = Gate(part.m, tuple(gates), degrades=part.degrades and part.m > 1)
    if n > 1 and any(betas):
        causes = Causes(*(beta * rate for beta, rate in zip(betas, mean, strict=True)))
        common, shocks = builder.common_cause(causes, _worst_channel(part), classes)
        gate = gate._replace(common=common, shocks=shocks)
    return gate, classes


def _timings(vote: Vote, timing: Timing) -> Iterator[Timing]:
    later, earlier = timing
    for i, member in enumerate(vote.members):
        yield Timing(later + i / len(vote.members) * vote.staggered, earlier)
        if vote.bypass_in_turn and not vote.staggered:
            earlier += _time_under_test(member)


def _time_under_test(part: Like | Vote) -> float:
    """From the start of the first bypass of a round of tests to the end of the last."""
    times = [part.test_duration] * part.n if isinstance(part, Like) else map(_time_under_test, part.members)
    return sum(times) if part.bypass_in_turn and not part.staggered else max(times)


def _worst_channel(vote: Vote) -> Like:
    """For a common cause: the slowest repairs and the most frequent tests, and no trip if any channel has none."""
    likes = list(likes_in(vote))
    worst = Like(1, 1, 0.0, min(g.test_interval for g in likes), dd_trips=not any(g.dd_is_dangerous for g in likes))
    worst.mttr, worst.mrt = max(g.mttr for g in likes), max(g.mrt for g in likes)
    return worst


def _causes(part: Like | Vote) -> Causes:
    """The λDU, λDD and test error to which the β of the level above applies."""
    if isinstance(part, Like):
        in_series = part.n if part.m == part.n else 1
        return Causes(in_series * part.lambda_du, in_series * part.lambda_dd, in_series * part.test_error)
    causes = [_causes(member) for member in part.members]
    return Causes(*map(sum, zip(*causes, strict=True))) if part.m == len(causes) else _geometric_mean(causes)


def _geometric_mean(causes: Sequence[Causes]) -> Causes:
    return Causes(*(prod(x ** (1 / len(causes)) for x in each) for each in zip(*causes, strict=True)))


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
    ranked = [sorted(classes, key=lambda each: -each.wait) for classes in members]
    ends = [list(accumulate(each.share for each in classes)) for classes in ranked]
    shared, begin = [], 0.0
    for end in sorted({end for member_ends in ends for end in member_ends}):
        if end <= begin * (1 + SAME):
            continue
        middle = (begin + end) / 2
        struck = [classes[sum(e < middle for e in own[:-1])] for classes, own in zip(ranked, ends, strict=True)]
        wait = sorted(each.wait for each in struck)[0 if vote.all_checked else vote.m - 1]
        found = FailureClass(wait, end - begin, {c: by for each in struck for c, by in each.revealed_by.items()})
        shared.append(found.found_in_all() if vote.all_checked else found)
        begin = end
    return shared
