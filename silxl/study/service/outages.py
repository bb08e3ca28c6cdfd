"""A SIF with channels out: its figure meanwhile, and how long that may last.

A channel that is out cannot vote to trip, so a 2oo3 runs as a 2oo2, and a 2oo2 gives no protection. Out for a time t in
a test interval T, the SIF averages PFD + (PFDout − PFD)·t/T, which meets the limit up to
t = T·(limit − PFD)/(PFDout − PFD).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import inf, nan

import numpy as np

from silxl.calc.groups import Floats, Ints, Vote
from silxl.calc.methods import MEASURES
from silxl.columns import column, records
from silxl.quantities.numbers import listed
from silxl.quantities.voting import Voting
from silxl.study.figures import SifFigures, first_opinion
from silxl.study.method_choice import group_for_markov
from silxl.study.model import Group, Sif
from silxl.study.resolve.certificates import is_certified
from silxl.study.resolve.credit import too_slow
from silxl.study.results import SifResult
from silxl.study.rows import Place
from silxl.study.scan import Scan
from silxl.study.service.proof_tests import interval_of
from silxl.study.service.results import Outage
from silxl.study.verdict.constraints import constraints
from silxl.study.verdict.criteria import bounds
from silxl.study.what_if import WhatIf

NO_PROTECTION = "no protection"
_Case = tuple[SifResult, Mapping[Group, int]]  # the channels that are out, by row
# What a SIF comes to meanwhile is three numbers: its figure, its highest opinion, and the SIL of its architecture.
_UNPROTECTED = (inf, inf, -1)


def outages(cases: Sequence[_Case], what_if: WhatIf) -> list[Outage]:
    results, rows = [result for result, _ in cases], [next(iter(own)) if len(own) == 1 else None for _, own in cases]
    periods = np.array([min(map(interval_of, own)) for _, own in cases])
    return _judged(results, np.arange(len(cases)), rows, periods, *_retyped(cases, what_if))


def one_channel_out(results: Sequence[SifResult], scan: Scan) -> list[Outage]:
    """For every row of channels. Most need no retyping: they leave no protection, or have one channel fewer."""
    rows, g = scan.rows_of(scan.positions(results)), scan.inputs
    sifs, groups = scan.sif_of[rows], [scan.rows[row] for row in rows.tolist()]
    runs_as, meanwhile = np.full(len(rows), NO_PROTECTION, object), np.tile(np.c_[[*_UNPROTECTED]], len(rows))
    may_act = (g.m < g.n)[rows] | scan.in_vote[rows]
    plain = may_act & ~scan.in_vote[rows] & scan.on_arrays[sifs]
    pairs = zip(np.flatnonzero(plain).tolist(), sifs[plain].tolist(), strict=True)
    plain[plain] = [_alike_with_fewer(groups[at], scan.sifs[sif]) for at, sif in pairs]
    runs_as[plain] = list(map(_voting, g.m[rows[plain]].tolist(), (g.n[rows[plain]] - 1).tolist()))
    meanwhile[:, plain] = _one_fewer(scan, rows[plain])
    others = np.flatnonzero(may_act & ~plain)
    cases = [(scan.results[sifs[at]], {groups[at]: 1}) for at in others.tolist()]
    runs_as[others], meanwhile[:, others] = _retyped(cases, scan.what_if)
    return _judged(scan.results, sifs, groups, g.test_interval[rows], runs_as, meanwhile)


@cache
def _voting(m: int, n: int) -> str:
    return str(Voting(m, n))


def _alike_with_fewer(row: Group, sif: Sif) -> bool:
    """Whether its other inputs stay as they are. A checklist's β, certificates and slow diagnostics heed the voting."""
    for e in row.elements:
        if is_certified(e) or (e.diagnostic_interval and too_slow(e.diagnostic_interval, sif, tolerant=False)):
            return False
    return not row.checklist


def _one_fewer(scan: Scan, rows: Ints) -> Floats:
    """What the SIF of each of these rows comes to when that row has one channel fewer."""
    sifs = scan.sif_of[rows]
    count = scan.count[sifs]
    every = scan.rows_of(sifs)
    out = every == np.repeat(rows, count)
    typed = {"n": np.where(out, scan.inputs.n[every] - 1, nan), "diagnostic": np.where(out, 0, nan)}
    high_demand = np.array([sif.mode != "low" for sif in scan.sifs], bool)[sifs]
    limits = constraints([scan.rows[row] for row in rows.tolist()], high_demand.tolist(), elsewhere=-1)
    sils = column([own for result in scan.results for own in result.groups], "sil_architecture")[scan.group_of[every]]
    sils[out] = column(limits, "sil_architecture")
    return np.array([*scan.opinions(sifs, typed), np.minimum.reduceat(sils, np.cumsum(count) - count)])


def _left(row: Group, out: int) -> Voting | None:
    """What a row runs as; None if it cannot act. A figure that is certified for a whole row says nothing of a part."""
    m, n, _ = row.voting
    return Voting(m, n - out) if n - out >= m and all(e.has_rates for e in row.elements) else None


def _without(group: Group, lost: set[Place]) -> Group | None:
    """The group less the rows that cannot act; None if it cannot act either."""
    if not group.members:
        return None if group.place in lost else group
    members = tuple(filter(None, (_without(member, lost) for member in group.members)))
    if len(members) < group.voting.m:
        return None
    assert isinstance(group.structure, Vote)
    vote = replace(group.structure, members=[member.structure for member in members])
    return replace(group, members=members, voting=Voting(vote.m, len(members)), structure=vote)


def _retyped(cases: Sequence[_Case], what_if: WhatIf) -> tuple[np.ndarray, Floats]:
    """What the rows of each case run as, and what its SIF comes to."""
    left = [{row: _left(row, out) for row, out in rows.items()} for _, rows in cases]
    lost = [{row.place for row, voting in rows.items() if voting is None} for rows in left]
    acting = [
        n
        for n, (result, _) in enumerate(cases)
        if not result.sif.fault_tree and (not lost[n] or all(_without(group, lost[n]) for group in result.sif.groups))
    ]
    changes = {n: cells for n in acting if (cells := {row.place: {"voting": x} for row, x in left[n].items() if x})}
    figures = {n: cases[n][0].figures for n in acting}
    figures.update(zip(changes, what_if.figures((cases[n][0], cells) for n, cells in changes.items()), strict=True))
    meanwhile = np.array([_meanwhile(figures.get(n)) for n in range(len(cases))], float).reshape(-1, 3).T
    reduced = {n: (own, lost[n]) for n, own in figures.items() if own and lost[n]}
    meanwhile[:, list(reduced)] = _with_smaller_votes([*reduced.values()], what_if.calculator.edition)
    runs_as = [listed([str(x or f"its vote without {row.name}") for row, x in rows.items()]) for rows in left]
    return np.array(runs_as, object), meanwhile


def _meanwhile(figures: SifFigures | None) -> tuple[float, float, float]:
    if figures is None:
        return _UNPROTECTED
    return figures.value, max(figures.opinions), min([own.constraints.sil_architecture for own in figures.groups])


def _with_smaller_votes(cases: Sequence[tuple[SifFigures, set[Place]]], edition: int) -> Floats:
    """What each SIF comes to when its votes lose these rows. With a vote, Markov gives its only opinion."""
    groups = [(n, figures.sif, own) for n, (figures, _) in enumerate(cases) for own in figures.groups]
    values = np.array([own.opinions.markov for _, _, own in groups])
    sils = np.array([own.constraints.sil_architecture for _, _, own in groups])
    for measure in MEASURES:
        votes = {
            at: (sif, _without(group, cases[n][1]) or group)
            for at, (n, sif, (group, _, _)) in enumerate(groups)
            if group.members and sif.measure == measure
        }
        if votes:
            parts = [group_for_markov(x, sif.method, edition).structure for sif, x in votes.values()]
            values[list(votes)] = first_opinion(parts, "markov", measure, edition)
            limits = constraints([vote for _, vote in votes.values()], [measure == "pfh"] * len(votes))
            sils[list(votes)] = column(limits, "sil_architecture")
    starts = np.searchsorted([n for n, _, _ in groups], range(len(cases)))
    return np.array([*[np.add.reduceat(values, starts)] * 2, np.minimum.reduceat(sils, starts)])


def _judged(
    results: Sequence[SifResult],
    sifs: Ints,
    rows: Sequence[Group | None],
    periods: Floats,
    runs_as: np.ndarray,
    meanwhile: Floats,
) -> list[Outage]:
    """An outage for each of the positions in `sifs`. Where there is no protection, each demand is a failure."""
    limit, usual, demands, sil = np.array(list(map(_standing, results)), float).reshape(-1, 4).T[:, sifs]
    value, highest, architecture = meanwhile
    protected = np.isfinite(highest)
    value, highest = np.where(protected, [value, highest], [demands, np.where(demands > 0, demands, inf)])
    hours, limited = np.where(usual < limit, inf, 0.0), (usual < limit) & (limit <= highest)
    hours[limited] = periods[limited] * (limit - usual)[limited] / (highest - usual)[limited]
    own = [results[sif] for sif in sifs.tolist()]
    # A required RRF is met at its limit too, so the verdict's own rule judges the figures that lie so close.
    for at in np.flatnonzero(limited & protected & (highest < limit * 1.001)).tolist():
        if (target := own[at].target) and bounds(own[at].sif, target).met_by(highest[at]):
            hours[at] = inf
    hours[np.isnan(limit)], holds = nan, protected & (architecture >= sil)
    runs_as = np.where(protected, runs_as, NO_PROTECTION)
    figures = ([None if x != x else x for x in each.tolist()] for each in (value, hours))
    return records(Outage, own, rows, runs_as, *figures, periods.tolist(), holds.tolist())


def _standing(result: SifResult) -> tuple[float | None, ...]:
    """Its limit, its highest opinion, its figure without protection, and the SIL that its architecture must allow."""
    sif, target = result.sif, result.target
    demands = 1.0 if sif.mode == "low" else sif.demand_rate if sif.mode == "high" else None
    usual = max(result.figures.opinions) if result.figures else None
    return result.limit, usual, demands, min(target.sil, 4) if target else 0
