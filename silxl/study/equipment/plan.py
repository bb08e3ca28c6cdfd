"""A test plan: one of the site's intervals for each item, so that every SIF passes with few tests."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import inf

import numpy as np

from silxl.calc.groups import Floats
from silxl.quantities.numbers import first_few
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.advice.changes import channel_rows
from silxl.study.advice.interval import follows_intervals
from silxl.study.equipment.cheapest import Constraint, cheapest
from silxl.study.equipment.items import Plant
from silxl.study.equipment.loads import Tested, Units, allows, terms_of, units_of
from silxl.study.equipment.results import Plan, PlannedItem, PlannedSif
from silxl.study.model import Sif
from silxl.study.resolve import retyped
from silxl.study.results import SifResult
from silxl.study.status import ERROR, NO_TARGET, PASS
from silxl.study.verdict.requirements import ON_PROBABILITY
from silxl.study.what_if import WhatIf

_MENDABLE = {kind.code for kind in (*ON_PROBABILITY, f.SPURIOUS_LIMIT_MISSED)}
_TOO_LONG = "No plan with these intervals passes it."
_CONFLICT = "No plan was found that passes it together with the SIFs that share its equipment."

Verify = Callable[[Sequence[Sif]], list[SifResult]]


def propose_plan(plant: Plant, intervals: Sequence[float], what_if: WhatIf, verify: Verify) -> Plan:
    """A SIF that the plan cannot pass, or cannot judge, holds its equipment to tests no rarer than now."""
    units = units_of(plant, intervals)
    held = {id(result): why for result in plant.results if (why := _why_not_planned(result))}
    judged = [
        result
        for result in plant.results
        if id(result) not in held or (result.status == NO_TARGET and result.sif.max_spurious_rate and result.groups)
    ]
    constraints = {
        id(result): Constraint(terms, 2.0 if result.status == PASS else 1.0)
        for result, terms in zip(judged, terms_of(judged, units, what_if), strict=True)
    }
    allowed = np.array([[all(allows(*row, x) for row in each.rows) for x in intervals] for each in units.tested], bool)
    held = {sif: _TOO_LONG for sif, own in constraints.items() if _out_of_reach(own)} | held
    choice, fewest = list[int](), True
    while units.tested:
        choice, fewest = cheapest(_costs(units, allowed, held), [*constraints.values()])
        failing = [sif for sif, own in constraints.items() if sif not in held and not own.met(choice)]
        if not failing:
            break
        costs = _costs(units, allowed, held)
        held |= {sif: _CONFLICT if _passes_alone(constraints[sif], costs) else _TOO_LONG for sif in failing}
    planned = verify([_as_planned(result, units, choice, what_if) for result in plant.results])
    items = [_item(each, choice[unit], intervals, held) for each, unit in zip(units.tested, units.unit, strict=True)]
    off_plan = {
        id(result)
        for each, item in zip(units.tested, items, strict=True)
        if item.planned_interval not in intervals
        for result in each.sifs
    }
    sifs = [
        _sif(x, then, held.get(id(x), ""), id(x) in off_plan) for x, then in zip(plant.results, planned, strict=True)
    ]
    return Plan(list(intervals), items, sifs, fewest and len(set(units.unit)) == len(units.unit))


def _why_not_planned(result: SifResult) -> str:
    if not follows_intervals(result):
        if result.status == ERROR:
            return "It is in error."
        return "A fault tree gives its PFD." if result.sif.fault_tree else "It has no target."
    blocker = next((x for x in result.findings if x.severity == "fail" and x.code not in _MENDABLE), None)
    return f"No plan can pass it: {blocker.message}" if blocker else ""


def _out_of_reach(constraint: Constraint) -> bool:
    """Whether it fails even with each group at the best of the site's intervals."""
    least = [table[(slice(-1),) * len(own)].reshape(-1, table.shape[-1]).min(axis=0) for own, table in constraint.terms]
    return bool(np.max(sum(least)) > 1)


def _passes_alone(constraint: Constraint, costs: Floats) -> bool:
    own = sorted({x for term in constraint.terms for x in term.variables})
    alone = Constraint([term._replace(variables=tuple(map(own.index, term.variables))) for term in constraint.terms])
    return alone.met(cheapest(costs[own], [alone])[0])


def _holders(each: Tested, held: dict[int, str]) -> list[str]:
    return [result.sif.tag for result in each.sifs if id(result) in held] + ["the fault trees"] * each.in_tree


def _costs(units: Units, allowed: np.ndarray, held: dict[int, str]) -> Floats:
    """Tests a year, by unit and option. A unit stays as it is only where it can take none of the site's intervals."""
    hours = np.array(units.intervals)
    longest = np.array([each.interval if _holders(each, held) else inf for each in units.tested])[:, None]
    tests = np.array([each.channels for each in units.tested])[:, None] * HOURS_A_YEAR / hours
    costs = np.zeros((len(units.tested), len(hours) + 1))
    np.add.at(costs[:, :-1], units.unit, np.where(allowed & (hours <= longest), tests, inf))
    costs[np.isfinite(costs[:, :-1]).any(axis=1), -1] = inf
    return costs


def _as_planned(result: SifResult, units: Units, choice: Sequence[int], what_if: WhatIf) -> Sif:
    cells = {
        row.place: {"test_interval": interval}
        for row, like in channel_rows(result.sif.groups)
        if (interval := units.interval_of(row, like, choice)) != like.test_interval
    }
    return retyped(result.sif, cells, what_if.study)


def _item(each: Tested, option: int, intervals: Sequence[float], held: dict[int, str]) -> PlannedItem:
    now, holders, note = each.interval, _holders(each, held), ""
    planned = intervals[option] if option < len(intervals) else now
    if option == len(intervals):
        why = (
            f"are too long for {first_few(holders)}"
            if holders and now < intervals[0]
            else "do not fit its other inputs"
        )
        note = f"It stays as it is: the site's intervals {why}."
    elif holders and not any(planned < interval <= now for interval in intervals) and now < intervals[-1]:
        note = f"Not longer than now, because of {first_few(holders)}."
    tags, tests = [result.sif.tag for result in each.sifs], each.channels * HOURS_A_YEAR
    cell = each.rows[0][1].place.cell("test_interval")
    return PlannedItem(each.name, cell, tags, each.channels, now, planned, tests / now, tests / planned, note)


def _sif(now: SifResult, then: SifResult, why: str, off_plan: bool) -> PlannedSif:
    """Its note has every reservation, and each warning that the plan brings."""
    then.study_reservations = now.study_reservations
    before = {finding.code for finding in now.findings}
    new = (x for x in then.findings if x.severity != "info" and x.code not in before)
    notes = [why, *_messages([*then.reservations, *new])]
    if why in (_TOO_LONG, _CONFLICT):
        notes[1:1] = dict.fromkeys(f"{x.title}." for x in then.findings if x.severity == "fail")
    if off_plan and then.status == PASS:
        notes.insert(1, "It passes with equipment that stays on an interval of its own.")
    on_plan = then.status == PASS and not off_plan
    note = " ".join(filter(None, notes))
    margin = None if then.margin == inf else then.margin
    return PlannedSif(
        now.sif.tag, now.verdict, then.status, then.verdict, then.value, then.limit, margin, on_plan, note
    )


def _messages(findings: Iterable[f.Finding]) -> Iterable[str]:
    return dict.fromkeys(finding.message for finding in findings)
