"""The changes that advice tries: the cells to retype, in steps from the mildest to the strongest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import floor, log2
from typing import Any, NamedTuple

from silxl.calc.groups import Like
from silxl.quantities.voting import MAX_CHANNELS, Voting
from silxl.study.model import FINAL_ELEMENT, LOGIC, Group, Sif, Study
from silxl.study.resolve import retyped_group
from silxl.study.rows import Place

MONTH = 730.0
INTERVALS = tuple(MONTH * months for months in (120, 72, 60, 48, 36, 24, 18, 12, 6, 3, 1))
PARTIAL_INTERVALS = (3 * MONTH, MONTH)
PARTIAL_COVERAGE = 0.6
COVERAGES = (0.8, 0.9, 0.95, 0.99)
BETAS = (0.05, 0.02, 0.01)
# What is added to M and to N. A higher M is there to cut spurious trips.
_VOTINGS = ((-1, 0), (1, 0), (0, 1), (1, 1), (1, 2), (0, 2), (1, 3))

Cells = dict[Place, dict[str, Any]]


Levers = frozenset[str]  # what a change acts on: advice lists one remedy for each set of these

INTERVAL, ALL_INTERVALS, PARTIAL_STROKE, COVERAGE, BETA, VOTING, HIGHER_M = (
    frozenset([name])
    for name in ("interval", "all intervals", "partial stroke", "coverage", "beta", "voting", "higher M")
)


class Change(NamedTuple):
    lever: Levers
    cells: Cells
    effort: float  # ranks remedies: halving one group's interval is 2, and one more channel 4.5


def channel_rows(groups: Sequence[Group]) -> list[tuple[Group, Like]]:
    """The rows that hold channels, and so are tested."""
    return [(row, row.structure) for group in groups for row in group.walk() if isinstance(row.structure, Like)]


def shortest_interval(like: Like) -> float:
    """A proof-test interval must be longer than this."""
    return max(like.test_duration, like.pst_interval if like.pst_interval > 0 else 0.0)


def shorter_intervals(groups: Sequence[Group], lever: Levers) -> Iterator[Change]:
    """For one group, or for all of a SIF where that is more than one row."""
    rows = channel_rows(groups)
    longest = max([like.test_interval for _, like in rows], default=0.0)
    for interval in INTERVALS:
        if longest <= interval * 1.01:
            continue
        longer = [(row, like) for row, like in rows if like.test_interval > interval * 1.01]
        free = {row.place: like.test_interval for row, like in longer if shortest_interval(like) < interval}
        if free and (lever is INTERVAL or len(free) == len(longer) > 1):
            cells = {place: {"test_interval": interval} for place in free}
            yield Change(lever, cells, (1 if lever is INTERVAL else 1.5) + log2(max(free.values()) / interval))


def partial_strokes(group: Group) -> Iterator[Change]:
    valves = [(row, like) for row, like in channel_rows([group]) if row.subsystem == FINAL_ELEMENT]
    for rank, interval in enumerate(PARTIAL_INTERVALS):
        cells = {}
        for row, like in valves:
            coverage = like.pst_coverage or min(PARTIAL_COVERAGE, floor(like.ptc * 2 / 3 * 20 + 1e-9) / 20)
            if coverage and (like.pst_interval if like.pst_interval > 0 else like.test_interval) > interval * 1.01:
                cells[row.place] = {"pst_interval": interval, "pst_coverage": coverage}
        if cells:
            yield Change(PARTIAL_STROKE, cells, 3 + rank / 2)


def better_coverages(group: Group) -> Iterator[Change]:
    rows = channel_rows([group])
    for ptc in COVERAGES:
        if poorer := {row.place: like.ptc for row, like in rows if like.ptc < ptc - 1e-6}:
            halvings = log2((1 - min(poorer.values())) / (1 - ptc))
            yield Change(COVERAGE, {place: {"ptc": ptc} for place in poorer}, 2.5 + halvings)


def lower_betas(group: Group) -> Iterator[Change]:
    redundant = [(row.place, row.structure) for row in group.walk() if row.voting.hft]
    for beta in BETAS:
        if higher := [(place, part) for place, part in redundant if part.beta > beta + 1e-6]:
            cells = {place: {"beta": beta, "beta_d": min(part.beta_d, beta)} for place, part in higher}
            yield Change(BETA, cells, 3 + log2(max([part.beta for _, part in higher]) / beta))


def other_votings(row: Group, sif: Sif, study: Study) -> Iterator[Change]:
    for more_m, more_n in _VOTINGS:
        if (more_m <= 0 or sif.max_spurious_rate is not None) and (change := revoted(row, more_m, more_n, sif, study)):
            yield change


def revoted(row: Group, more_m: int, more_n: int, sif: Sif, study: Study) -> Change | None:
    """The row with more added to its M and N, if that is a voting. It keeps its β, or is given one."""
    voting, part = Voting(row.voting.m + more_m, row.voting.n + more_n), row.structure
    if not 1 <= voting.m <= voting.n <= MAX_CHANNELS:
        return None
    cells: dict[str, Any] = {"voting": voting}
    if isinstance(row.typed.get("beta"), str):
        # A checklist may scale β by the voting. βD may have been typed beside it, so that is never scaled down.
        top = next(group for group in sif.groups if any(x.place == row.place for x in group.walk()))
        if (new := retyped_group(sif, top, {row.place: cells}, study)) is None:
            return None
        factor = next(x for x in new.walk() if x.place == row.place).structure.beta / part.beta
        cells["beta_d"] = min(part.beta_d * max(factor, 1.0), 1.0)
    elif not (part.beta or (row.voting.hft and row.beta_given)):
        cells |= {"beta": assumed_beta(row), "beta_d": max(assumed_beta(row), part.beta_d)}
    return Change(VOTING, {row.place: cells}, 3 + 1.5 * more_n)


def assumed_beta(row: Group) -> float:
    """For new redundancy: the highest that the checklist of IEC 61508-6 Annex D gives."""
    return 0.05 if row.subsystem == LOGIC else 0.1
