"""What a PASS rests on: each blank that a flattering default fills is tried at a sober value instead.

All the blanks of a SIF are made sober at once. Most SIFs survive that. For the others, the search narrows to the
inputs that decide, then to the rows, and then to the last value that still passes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from math import inf
from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.columns import column, flags
from silxl.quantities.inputs import INPUTS, Column
from silxl.quantities.numbers import duration, listed
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study.figures import SifFigures
from silxl.study.findings import Finding, declare
from silxl.study.model import Group, Sif, with_votes
from silxl.study.rows import Place
from silxl.study.scan import Scan
from silxl.study.status import PASS
from silxl.study.verdict.criteria import bounds
from silxl.study.what_if import Case, WhatIf

ASSUMPTION_DECIDES = declare(
    "ASSUMPTION_DECIDES",
    "warning",
    "A SIF passes only because of the default for a blank cell. It would fail with a more cautious value.",
    "Enter the real value, from the safety manual or the site's procedures.",
    title="Rests on a blank",
    reservation=True,
)
SOBER_MISSION = 15 * HOURS_A_YEAR  # where the SIF has none


class Assumption(NamedTuple):
    key: str
    steps: tuple[float, ...]  # from what a blank counts as to the sober value; a break-even is one of these
    needs: str  # "passes only if ..."
    sober: str  # "fails if ..."
    matters: Callable[[Scan], Bools]  # for each of its rows

    def words(self, rows: str, step: int) -> str:
        return self.needs.format(rows=rows, value=self.show(step))

    def show(self, step: int) -> str:
        return INPUTS[self.key].show(self.steps[step])


ASSUMPTIONS = (
    Assumption(
        "ptc",
        tuple(x / 1000 for x in (*range(1000, 990, -1), *range(990, 899, -10))),
        "the proof test of {rows} finds at least {value}",
        "proof tests find 90 %",
        lambda scan: scan.inputs.lambda_du + scan.inputs.certified_pfd > 0,
    ),
    Assumption(
        "mttr",
        tuple(map(float, range(int(INPUTS["mttr"].default), 73))),
        "the MTTR of {rows} is at most {value}",
        "repairs take 72 h",
        lambda scan: np.ones(len(scan.rows), bool),
    ),
    Assumption(
        "dd_trips",
        (True, False),
        "a detected dangerous failure of {rows} trips the plant",
        "the plant runs on after a detected failure",
        lambda scan: (
            np.array([sif.mode != "low" for sif in scan.sifs])[scan.sif_of]
            & (scan.inputs.lambda_dd > 0)
            & ~(scan.inputs.diagnostic & (scan.inputs.n == 1))  # a 1oo1D trips by definition
        ),
    ),
    Assumption(
        "su_stays",
        (False, True),
        "a safe failure of {rows} is noticed and repaired within the MTTR",
        "safe failures stay until the proof test",
        lambda scan: (column(scan.sifs, "max_spurious_rate") >= 0)[scan.sif_of] & ((scan.inputs.n > 1) | scan.in_vote),
    ),
)
_SOBER = np.array([len(each.steps) - 1 for each in ASSUMPTIONS])
# Every set of assumptions, the smallest first, as the steps that make just those sober.
_SETS = [own for size in range(len(_SOBER)) for own in combinations(range(len(_SOBER)), size + 1)]
_SET_STEPS = np.array([_SOBER * np.isin(range(len(_SOBER)), own) for own in _SETS])
_PTC, _MTTR = 0, 1  # positions in ASSUMPTIONS
_EVERY_ROW = -1


def _blank_shares(key: str, scan: Scan, among: Bools) -> Floats:
    """By row: 1 where our default fills the cell, and 0 where the user does. Of a PTC, devices may state a part."""
    shares = np.zeros(len(among))
    if among.any() and getattr(scan.what_if.study.settings, key, None) is None:
        at = np.flatnonzero(among & flags([key not in sif.given for sif in scan.sifs])[scan.sif_of])
        rows = list(map(scan.rows.__getitem__, at.tolist()))
        shares[at] = blank = flags([key not in row.typed for row in rows])
        for index in np.flatnonzero(blank & flags([key in row.origins for row in rows])).tolist():
            shares[at[index]] = _share_not_stated(key, scan.sifs[scan.sif_of[at[index]]], rows[index])
    return shares


def _share_not_stated(key: str, sif: Sif, row: Group) -> float:
    """For a blank that another cell has a part in: a vote's or a device's."""
    if any(key in vote.typed for own, votes in with_votes(sif.groups) if own.place == row.place for vote in votes):
        return 0.0
    if key == "ptc":
        rates = [e.lambda_du for e in row.elements]
        return sum([x for x, e in zip(rates, row.elements, strict=True) if e.ptc is None]) / (sum(rates) or 1.0)
    return float(not any(e.listed and key in e.typed for e in row.elements))


class _Trials:
    """Judges SIFs with their blanks at some step of each assumption."""

    def __init__(self, scan: Scan, tried: Ints) -> None:
        self.results, self.scan, sifs = scan.results, scan, [result.sif for result in scan.results]
        among = np.isin(scan.sif_of, tried)
        self.blank = np.array([_blank_shares(each.key, scan, among & each.matters(scan)) for each in ASSUMPTIONS])
        self.has_blank = np.maximum.reduceat(self.blank, scan.first, axis=1).T > 0
        self._mrt_follows = _blank_shares("mrt", scan, self.blank[_MTTR] > 0) > 0
        self._most_trips = np.array([sif.max_spurious_rate or inf for sif in sifs])
        longest = np.maximum(np.maximum.reduceat(scan.inputs.test_interval, scan.first), SOBER_MISSION)
        self.added_mission = np.where(self.has_blank[:, _PTC] & [sif.mission is None for sif in sifs], longest, np.nan)

    def excess(
        self,
        sifs: Ints,
        steps: Ints,
        lead: Ints | None = None,
        row: Ints | None = None,
        second_opinion: bool = True,
        exact: bool = False,
    ) -> Floats:
        """Above 1 where the SIF fails; by how much, only if `exact`.

        Each trial's `lead` assumption changes only its `row`, if it has one.
        """
        if not len(sifs):
            return np.zeros(0)
        rows, trial = self.scan.rows_of(sifs), np.repeat(np.arange(len(sifs)), self.scan.count[sifs])
        g, typed = self.scan.inputs, {}
        for index, (key, values, *_) in enumerate(ASSUMPTIONS):
            share, step = self.blank[index, rows], steps[trial, index]
            changed = (share > 0) & (step > 0)
            if lead is not None and row is not None:
                changed &= (lead[trial] != index) | (row[trial] == _EVERY_ROW) | (row[trial] == rows)
            value = np.array(values, float)[step]
            value = np.where(share < 1, getattr(g, key)[rows] + share * (value - values[0]), value)
            typed[key] = np.where(changed, value, np.nan)
        typed["ptc"] = np.maximum(typed["ptc"], g.pst_coverage[rows])  # a full test finds what a partial one does
        typed["mission_time"] = np.where(steps[:, _PTC] > 0, self.added_mission[sifs], np.nan)[trial]
        typed["mrt"] = np.where(self._mrt_follows[rows], typed["mttr"], np.nan)
        highest, trips = self.scan.figures(sifs, typed, second_opinion, None if exact else self.scan.limits[sifs])
        excess = highest / self.scan.limits[sifs]
        for at in np.flatnonzero(np.abs(excess - 1) < 1e-9):
            result = self.results[sifs[at]]
            excess[at] = 1 if result.target and bounds(result.sif, result.target).met_by(highest[at]) else 1 + 1e-9
        return np.maximum(excess, trips / self._most_trips[sifs] * (1 - 1e-12))

    def deciding(self) -> tuple[Ints, Ints]:
        """Pairs of a SIF and a set in `_SETS`: each assumption that decides alone, or else the fewest that do."""
        open_ = np.flatnonzero(self.has_blank.any(axis=1))
        open_ = open_[self.excess(open_, np.tile(_SOBER, (len(open_), 1))) > 1]
        fails = np.zeros((len(self.results), len(_SETS)), bool)
        for index, own in enumerate(_SETS):
            if len(own) > 1:
                open_ = open_[~fails[open_].any(axis=1)]
            some = open_[self.has_blank[open_][:, list(own)].all(axis=1)]
            fails[some, index] = True
            some = some[self.has_blank[some].sum(axis=1) > len(own)]  # the others have failed with just these
            fails[some, index] = self.excess(some, np.tile(_SET_STEPS[index], (len(some), 1))) > 1
        sifs, sets = np.nonzero(fails)
        return sifs, sets

    def break_even(self, sifs: Ints, steps: Ints, lead: Ints, row: Ints) -> Ints:
        """The last step of `lead` that passes, by bisection. Its first does, and its sober value does not."""
        bad, steps = _SOBER[lead], steps.copy()
        # The closed form costs little, and is mostly the stricter opinion: then there is one step to confirm.
        for second_opinion in (False, True):
            good, middle = np.zeros_like(bad), bad - 1 if second_opinion else bad // 2
            while len(open_ := np.flatnonzero(bad - good > 1)):
                steps[open_, lead[open_]] = middle[open_]
                fails = self.excess(sifs[open_], steps[open_], lead[open_], row[open_], second_opinion) > 1
                good[open_[~fails]], bad[open_[fails]] = middle[open_[~fails]], middle[open_[fails]]
                middle = (good + bad) // 2
        return good


class _Decided(NamedTuple):
    """An assumption that decides a SIF's verdict."""

    sif: int
    assumptions: tuple[int, ...]  # it is the first of these, and decides once the others are sober
    rows: list[Group]  # all that leave it blank, the weightiest first
    together: int  # the break-even, with one value in all those rows
    alone: list[int]  # the break-even of each of the first rows, for those that decide by themselves


def _decided(trials: _Trials) -> list[_Decided]:
    sifs, sets = trials.deciding()
    if not len(sifs):
        return []
    steps, lead = _SET_STEPS[sets], np.array([own[0] for own in _SETS])[sets]
    rows, case = trials.scan.rows_of(sifs), np.repeat(np.arange(len(sifs)), trials.scan.count[sifs])
    is_blank = trials.blank[lead[case], rows] > 0
    rows, case = rows[is_blank], case[is_blank]
    excess = trials.excess(sifs[case], steps[case], lead[case], rows, exact=True)
    # One search finds the break-evens of all rows together, and then of each row that decides alone.
    cases = np.concatenate([np.arange(len(sifs)), case[excess > 1]])
    where = np.concatenate([np.full(len(sifs), _EVERY_ROW), rows[excess > 1]])
    together, of_rows = np.split(trials.break_even(sifs[cases], steps[cases], lead[cases], where), [len(sifs)])
    alone = dict(zip(np.flatnonzero(excess > 1).tolist(), of_rows.tolist(), strict=True))
    found = [_Decided(sif, _SETS[i], [], x, []) for sif, i, x in zip(sifs, sets, together.tolist(), strict=True)]
    for at in np.argsort(-excess, kind="stable").tolist():
        found[case[at]].rows.append(trials.scan.rows[rows[at]])
        if at in alone:
            found[case[at]].alone.append(alone[at])
    return found


def check_assumptions(scan: Scan) -> None:
    """Warns where a PASS would not survive sober values in its blank cells."""
    passed = np.flatnonzero([result.status == PASS for result in scan.results])
    if not len(passed):
        return
    trials = _Trials(scan, passed)
    for decided in _decided(trials):
        blank = INPUTS[ASSUMPTIONS[decided.assumptions[0]].key]
        for row, message in _messages(decided, float(trials.added_mission[decided.sif])):
            trials.results[decided.sif].findings.append(rests_on_blank(row.place, blank, message))


def rests_on_blank(place: Place, blank: Column, message: str) -> Finding:
    remedy = "" if blank.key in place.layout.columns else f"Add the column {blank.title}, and fill it in."
    return ASSUMPTION_DECIDES.at(place.blank(blank.key), message, remedy)


def _messages(decided: _Decided, added_mission: float) -> Iterator[tuple[Group, str]]:
    lead, *others = (ASSUMPTIONS[index] for index in decided.assumptions)
    start = f"If {listed(each.sober for each in others)}, the SIF" if others else "The SIF"
    mission = f", over a mission of {duration(added_mission)}" if lead.key == "ptc" and added_mission > 0 else ""
    blank = listed(INPUTS[each.key].title for each in (lead, *others)) + (" are blank." if others else " is blank.")
    for row, step in zip(decided.rows, decided.alone, strict=False):
        message = f"{start} passes only if {lead.words(row.name, step)}{mission}. {blank}"
        if decided.together < step:
            message += (
                f" If all {len(decided.rows)} blank rows share one value, that limit is {lead.show(decided.together)}."
            )
        yield row, message
    if not decided.alone:
        names = [row.name for row in sorted(decided.rows, key=lambda row: row.place.row)]
        needs = lead.words(f"each of {listed(names)}", decided.together)
        yield decided.rows[0], f"{start} passes only if {needs}{mission}. {blank} No one row decides alone."


def sober_failures(cases: Sequence[Case], figures: Sequence[SifFigures], what_if: WhatIf) -> list[str]:
    """For changed SIFs that pass with these figures: what each rests on, in words; empty where it is no blank."""
    if not cases:
        return []
    reasons: list[list[str]] = [[] for _ in cases]
    for sif, index in zip(*_Trials(Scan(cases, figures, what_if), np.arange(len(cases))).deciding(), strict=True):
        reasons[sif].append(listed(ASSUMPTIONS[each].sober for each in _SETS[index]))
    return [f"It rests on blank cells, and fails if {', or if '.join(own)}." if own else "" for own in reasons]
