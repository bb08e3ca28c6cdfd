"""Whether diagnostics are shown to be quick enough for the credit that they get."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from silxl.calc.groups import Like, Vote
from silxl.quantities.numbers import duration, number
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.model import Element, Group, Sif, with_votes
from silxl.study.resolve.credit import TESTS_PER_DEMAND, outpaces_demands, safety_time
from silxl.study.results import SifResult
from silxl.study.verdict.checks.worse import architecture_lost, figure_with, overturns, undetected
from silxl.study.verdict.constraints import constraints
from silxl.study.verdict.criteria import below
from silxl.study.verdict.parts import Parts
from silxl.study.verdict.response import response_of

# fmt: off
DIAGNOSTICS_TOO_SLOW = f.declare("DIAGNOSTICS_TOO_SLOW", "warning",
    "Diagnostics come too late for the demand, so λDD counts as undetected, in the figures and in the SFF.",
    "Run them more often, or give a Process safety time that they fit in. In high demand, fault tolerance also helps.",
    title="Diagnostics too slow")
DIAGNOSTICS_UNPROVEN = f.declare("DIAGNOSTICS_UNPROVEN", "warning",
    "The verdict needs the credit for diagnostics, and the inputs do not show that they are quick enough.",
    "Enter the Diagnostic test interval, and the Demand rate or the Process safety time.",
    title="Speed of diagnostics not shown", reservation=True)
# fmt: on
_KEY = "diagnostic_interval"


class _Doubt(NamedTuple):
    element: Element
    why: str
    more: float  # what the SIF's figure gains without the credit


def diagnostic_credit(parts: Parts) -> None:
    """Says where credit was refused, and warns where a verdict needs credit that is in doubt."""
    rare = set()
    for result, row, e in parts.devices:
        if not e.diagnostic_interval:
            continue
        if e.as_given and e.as_given.lambda_dd and not e.lambda_dd:
            message = f"{_runs(e)}, {_against(result.sif)}. Its λDD counts as λDU."
            cell = (e.place if _KEY in e.typed else row.place).cell(_KEY)
            result.findings.append(DIAGNOSTICS_TOO_SLOW.at(cell, message))
        if _is_rare(e, row.structure):
            rare.add(id(result))
    for result, row in parts.rows:
        if row.repair_and_wait:
            message, remedy = _wait_is_added(row.repair_and_wait[1]), "Give the MTTR without the time to detect."
            result.findings.append(f.DEFAULT_APPLIED.at(row.place.cell("mttr"), message, remedy))
    undecided: list[tuple[SifResult, list[_Doubt]]] = []
    for result in parts.results:
        if (sif := result.sif).mode == "low" and id(result) not in rare:
            continue
        if doubts := list(_doubts(sif)):
            if overturns(result, more := sum(doubt.more for doubt in doubts)):
                result.findings.append(_unproven(doubts, figure_with(result, more)))
            else:
                undecided.append((result, doubts))
    stripped = [
        undetected(group, [doubt.element for doubt in doubts])
        for result, doubts in undecided
        for group in result.sif.groups
    ]
    allowed = iter(constraints(stripped, [x.sif.mode != "low" for x, _ in undecided for _ in x.sif.groups]))
    for result, doubts in undecided:
        sil = min([next(allowed).sil_architecture for _ in result.sif.groups])
        if short := architecture_lost(result, sil):
            result.findings.append(_unproven(doubts, short))
        else:
            message = f"{doubts[0].why} The diagnostics keep their credit, and no verdict depends on it."
            result.findings.append(f.DEFAULT_APPLIED.at(doubts[0].element.place.blank(_KEY), message))


@lru_cache(maxsize=1024)
def _wait_is_added(hours: float) -> str:
    """It names no group, so that the Findings sheet gives one line to all rows with that wait."""
    return f"The time to restore is the MTTR, and {duration(hours)} until the diagnostics run."


def _unproven(doubts: Sequence[_Doubt], outcome: str) -> f.Finding:
    element, why, _ = max(doubts, key=lambda doubt: doubt.more)
    others = len({doubt.element.name for doubt in doubts}) - 1
    whose = f"its diagnostics and those of {others} more" if others else "its diagnostics"
    return DIAGNOSTICS_UNPROVEN.at(element.place.blank(_KEY), f"{why} Without credit for {whose}, {outcome}.")


def _runs(element: Element) -> str:
    return f"The diagnostics of {element.name} run every {_short(element.diagnostic_interval or 0.0)}"


def _short(hours: float) -> str:
    return duration(hours) if hours >= 1 else f"{number(hours * 3600)} s"


def _against(sif: Sif) -> str:
    """What slow diagnostics fall short of."""
    reasons = []
    if sif.mode == "low":
        reasons.append("less often than demands come")
    elif sif.mode == "high" or safety_time(sif) is None:
        demands = number(sif.demand_rate * HOURS_A_YEAR) if sif.demand_rate else "even 1"
        reasons.append(f"less than {TESTS_PER_DEMAND} times as often as demands ({demands} a year)")
    if time := safety_time(sif):
        reasons.append(f"not within the process safety time of {_short(time)}")
    return "which is " + ", and ".join(reasons)


def _doubts(sif: Sif) -> Iterator[_Doubt]:
    for row, votes in with_votes(sif.groups):
        like = row.structure
        if not isinstance(like, Like):
            continue
        tolerant = next((group for group in (row, *votes) if group.voting.hft), None)
        for e in row.elements:
            if e.lambda_dd and (why := _why_in_doubt(e, like, sif, tolerant)):
                counted_already = sif.mode == "low" or like.dd_is_dangerous
                share = 0.0 if counted_already else tolerant.structure.beta_d if tolerant else like.n
                yield _Doubt(e, why, share * e.lambda_dd)


def _is_rare(e: Element, part: Like | Vote) -> bool:
    """Whether its diagnostics run no more often than its proof test. In low demand there is no other doubt."""
    return isinstance(part, Like) and (e.diagnostic_interval or 0.0) >= part.test_interval


def _why_in_doubt(e: Element, like: Like, sif: Sif, tolerant: Group | None) -> str:
    """Empty where the credit is earned."""
    interval, time = e.diagnostic_interval, safety_time(sif)
    if interval is None:
        return "" if tolerant or sif.mode == "low" else f"{e.name} has no diagnostic test interval."
    if _is_rare(e, like):
        return f"{_runs(e)}, no more often than its proof test."
    if sif.mode == "low" or outpaces_demands(interval, sif):
        return ""
    if time and interval < time:
        return _why_no_time_to_react(e, time - interval, sif)
    if sif.mode == "continuous" and not time:
        return f"{_runs(e)}, and in continuous mode only a process safety time can show that this is enough."
    if sif.mode == "high" and not sif.demand_rate:
        most = number(HOURS_A_YEAR / interval / TESTS_PER_DEMAND)
        return f"{_runs(e)}, which is enough for at most {most} demands a year, and the demand rate is not given."
    return f"{_runs(e)}, so a demand may come before they reveal a common-cause failure."


def _why_no_time_to_react(e: Element, left: float, sif: Sif) -> str:
    """Empty where the response fits in what the diagnostics leave of the process safety time."""
    response = response_of(sif.groups)
    if not below(response.total, left):
        taken = _short(response.total)
        return f"{_runs(e)}, which leaves {_short(left)} of the process safety time for a response of {taken}."
    if response.missing and left < (e.diagnostic_interval or 0.0):
        return f"{_runs(e)}, which leaves less than half of the process safety time for the reaction."
    return ""
