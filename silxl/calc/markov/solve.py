"""PFDavg and PFH of batches of groups and of votes: by the quick solution where it serves, else by the timeline."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from silxl.calc.consistency import NEEDS_MISSION
from silxl.calc.groups import Bools, Floats, Groups, Ints, Like, Vote
from silxl.calc.markov import regular, timeline
from silxl.calc.markov.builder import GroupKind, ModelBuilder, kind_of
from silxl.calc.markov.model import Model
from silxl.calc.markov.segments import Measure, buckets
from silxl.calc.markov.votes import likes_in, models_of_votes
from silxl.errors import InputError

TOO_LARGE = (
    f"The Markov model would have to follow more than {timeline.MAX_TESTS:,} tests (fewer in a vote of over 20 "
    "channels). Check the units of test_interval, pst_interval and mission_time. For a test that runs every few "
    "hours, enter a longer interval. Give unlike channels a mission_time, or intervals with a common multiple."
)
_ROWS_AT_ONCE = 50_000
WELL_ABOVE = 1.1  # an estimate so many times a limit is several times its error above it
_REGULAR_AT_ONCE = 8000  # few enough for their arrays to stay in the processor's cache

Parts = Groups | Sequence[Like | Vote]


def evaluate(part: Like | Vote, measure: Measure) -> float:
    """PFDavg or PFH of one group, or of a vote across unlike channels and groups."""
    return float(evaluate_many([part], measure)[0])


def evaluate_many(
    parts: Parts, measure: Measure, *, strict: bool = True, exact_below: Floats | float = np.inf
) -> Floats:
    """`evaluate` for each part. Unless `strict`, a part that is too large gives NaN instead of an InputError.

    PFH is the mean frequency of entering a failed state that holds an undetected failure, or a detected one that
    is stated not to trip.

    A `laborious` part whose figure is well above `exact_below`, as in a trial that is bound to fail, is only estimated.
    """
    if measure not in ("pfdavg", "pfh"):
        raise InputError(f"measure is {measure!r}; it must be 'pfdavg' or 'pfh'.")
    result = _from_rates(parts, measure, strict, exact_below)
    result += certified_excess(parts, measure, result)
    return np.clip(result, 0.0, 1.0 if measure == "pfdavg" else np.inf)


def certified_excess(parts: Parts, measure: Measure, solved: Floats | None = None) -> Floats:
    """By how much each part's certified figure exceeds what its rates give. Bypass and test errors come on top.

    `solved` are the figures of the parts from their rates, if they are at hand.
    """
    excess = np.zeros(len(parts))
    if isinstance(parts, Groups):
        rows = np.flatnonzero(parts.certified(measure))
    else:
        likes = {i: part for i, part in enumerate(parts) if isinstance(part, Like) and part.certified(measure)}
        rows = np.array(list(likes), np.int64)
    if len(rows):
        g = parts.take(rows) if isinstance(parts, Groups) else Groups.of(list(likes.values()))
        if solved is None or g.test_duration.any() or g.test_error.any():
            as_certified = replace(g, test_duration=np.zeros(len(g)), test_error=np.zeros(len(g)))
            from_rates = _from_rates(as_certified, measure, strict=False)
        else:
            from_rates = solved[rows]
        excess[rows] = np.maximum(g.certified(measure) - from_rates, 0.0)
    return excess


def _from_rates(parts: Parts, measure: Measure, strict: bool, exact_below: Floats | float = np.inf) -> Floats:
    result, left = np.full(len(parts), np.nan), np.ones(len(parts), bool)
    for rows, values in _of_regular_groups(*_groups_among(parts), measure):
        result[rows], left[rows] = values, False
    if not len(rest := np.flatnonzero(left)):
        return result
    models, places, most = [], [], np.broadcast_to(exact_below, len(parts)) * WELL_ABOVE
    screens = np.isfinite(most).any()
    for rows, model in models_of(parts.take(rest) if isinstance(parts, Groups) else [parts[i] for i in rest.tolist()]):
        at, within = rest[rows], ~timeline.over_limit(model)
        if strict and not within.all():
            raise InputError(TOO_LARGE)
        result[at[within]] = 0.0
        within &= model.can_fail()
        if screens and len(some := np.flatnonzero(within & timeline.laborious(model) & np.isfinite(most[at]))):
            result[at[some]] = timeline.estimates([model.take(some)], measure)
            within[some] = result[at[some]] <= most[at[some]]
        if len(chosen := np.flatnonzero(within)):
            models.append(model if len(chosen) == len(model) else model.take(chosen))
            places.append(at[chosen])
    if models:
        result[np.concatenate(places)] = timeline.averages(models, measure)
    return result


def _of_regular_groups(groups: Groups, positions: Ints, measure: Measure) -> Iterator[tuple[Ints, Floats | float]]:
    """The positions and figures of those groups that the quick solution serves."""
    _require_mission(NEEDS_MISSION.broken(groups))
    kind = GroupKind(*kind_of(groups))
    together = ~np.logical_or(kind.staggered, kind.in_turn)
    for begin in range(0, len(groups), _REGULAR_AT_ONCE):
        block = slice(begin, begin + _REGULAR_AT_ONCE)
        g, rows = groups.take(block), positions[block]
        model = regular.model_of(g)
        within = together[block] & ~timeline.over_limit(model)
        can_fail = model.can_fail()
        yield rows[within & ~can_fail], 0.0
        for chosen in regular.batches(model, within & can_fail):
            some = model if len(chosen) == len(model) else model.take(chosen)
            yield rows[chosen], regular.average(some, np.isnan(g.mission_time[chosen]), measure)


def _groups_among(parts: Parts) -> tuple[Groups, Ints]:
    """The groups of like channels, and their positions."""
    if isinstance(parts, Groups):
        return parts, np.arange(len(parts))
    likes = {i: part for i, part in enumerate(parts) if isinstance(part, Like)}
    return Groups.of(list(likes.values())), np.array(list(likes), np.int64)


def too_large(parts: Parts) -> Bools:
    """Which groups or parts have too many tests to follow. Calculating one raises InputError(TOO_LARGE)."""
    return _marked(parts, timeline.over_limit)


def laborious(parts: Parts) -> Bools:
    """Which have so many tests and chains that an estimate takes far less time than the solution."""
    return _marked(parts, timeline.laborious)


def _marked(parts: Parts, rule: Callable[[Model], Bools]) -> Bools:
    result = np.zeros(len(parts), dtype=bool)
    for rows, model in models_of(parts):
        result[rows] = rule(model)
    return result


def models_of(parts: Parts) -> Iterator[tuple[Ints, Model]]:
    """The parts by structure: their positions, and their model."""
    yield from _models_of_groups(*_groups_among(parts))
    if not isinstance(parts, Groups):
        votes = {i: part for i, part in enumerate(parts) if isinstance(part, Vote)}
        _require_mission([NEEDS_MISSION.broken(like) for vote in votes.values() for like in likes_in(vote)])
        yield from models_of_votes(votes)


def _models_of_groups(groups: Groups, positions: Ints) -> Iterator[tuple[Ints, Model]]:
    fields, long_run = kind_of(groups), np.isnan(groups.mission_time)
    _require_mission(NEEDS_MISSION.broken(groups))
    key = long_run.astype(np.int64)
    for field in fields:
        key = key * 16 + field
    for _, members in buckets(key):
        kind, endless = GroupKind(*(field[members[0]].item() for field in fields)), bool(long_run[members[0]])
        for begin in range(0, len(members), _ROWS_AT_ONCE):
            rows = members[begin : begin + _ROWS_AT_ONCE]
            some, builder = groups.take(rows), ModelBuilder()
            top, _ = builder.group(some, kind)
            horizon = some.test_interval if endless else some.mission_time
            yield positions[rows], builder.model(top, horizon, endless)


def _require_mission(lacking: Bools | list[bool]) -> None:
    if np.count_nonzero(lacking):
        raise InputError(f"{NEEDS_MISSION.says()}.")
