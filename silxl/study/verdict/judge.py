"""Writes down a verdict: the achieved SIL, and a finding for each requirement that is missed or only just met."""

from __future__ import annotations

from collections.abc import Iterator

from silxl.calc.architecture import ROUTE_NAMES
from silxl.quantities.numbers import Given, number, percent, scientific
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.figures import SifFigures
from silxl.study.findings import Finding
from silxl.study.model import Group, Settings
from silxl.study.results import SifResult
from silxl.study.status import ERROR, FAIL, NO_TARGET, PASS, Target
from silxl.study.verdict.constraints import raises_capability
from silxl.study.verdict.criteria import Bounds, bounds
from silxl.study.verdict.requirements import ON_PROBABILITY, Shortfall, is_thin, shortfalls, sil_allowed
from silxl.study.verdict.response import ON_RESPONSE, is_timed, response_findings

_STATUS_BY_GRAVEST = {"error": ERROR, "fail": FAIL}
_WORDED_APART = frozenset((*ON_PROBABILITY, *ON_RESPONSE))


def judge(result: SifResult, figures: SifFigures, settings: Settings) -> None:
    sif, target, unmet = result.sif, result.target, shortfalls(figures, result.target)
    if target is None:
        result.findings.append(f.NO_TARGET.at(sif.cell("target_sil"), f"{sif.tag} has no target."))
    else:
        limits = bounds(sif, target)
        result.limit = limits.limit
        if missed := [x.kind for x in unmet if x.kind in ON_PROBABILITY]:
            result.findings += _on_probability(result, figures, missed, target, limits)
        elif is_thin(figures, result.limit, settings.thin_margin):
            result.findings.append(_thin_margin(figures, target, result.limit))
    for shortfall in unmet:
        if shortfall.kind not in _WORDED_APART:
            result.findings.append(_on_design(shortfall, result, figures))
    if is_timed(sif):
        result.findings += response_findings(figures)
    allowed = sil_allowed(figures, unmet)
    result.sil_probability, result.achieved_sil = allowed["probability"], min(allowed.values())
    result.sil_architecture, result.sil_capability = allowed.get("architecture"), allowed.get("capability")
    result.limited_by = ", ".join([name for name, sil in allowed.items() if sil == result.achieved_sil])


def set_status(result: SifResult) -> None:
    """The findings alone decide, so that no SIF can pass with an error or a failed requirement."""
    result.findings.sort(key=f.rank)
    otherwise = NO_TARGET if result.target is None else PASS if result.value is not None else ERROR
    result.status = _STATUS_BY_GRAVEST.get(result.findings[0].severity, otherwise) if result.findings else otherwise


def _thin_margin(figures: SifFigures, target: Target, limit: float) -> Finding:
    worst = max(figures.value, figures.second_opinion or 0.0)
    uses = f"{scientific(worst, limit)} uses {percent(worst / limit, 1, decimals=0)}"
    message = f"{figures.sif.measure_name} {uses} of its limit, {scientific(limit, worst)}."
    return f.THIN_MARGIN.at(target.cell, message)


def _on_probability(
    result: SifResult, figures: SifFigures, missed: list[f.Kind], target: Target, limits: Bounds
) -> Iterator[Finding]:
    sif, value, second, limit = result.sif, figures.value, figures.second_opinion, limits.limit
    name = sif.measure_name
    if f.TARGET_MISSED in missed:
        needs = f"SIL {min(target.sil, 4)} needs less than {scientific(limits.band, digits=1)}"
        yield f.TARGET_MISSED.at(target.cell, f"{name} is {scientific(value, *limits)}; {needs}.")
    if f.RRF_MISSED in missed:
        cells = (sif.cell(key) for key in ("required_rrf", "target_pfd", "target_pfh") if key in sif.given)
        if sif.mode == "low":
            rrf, required = 1 / value, 1 / limits.most
            message = f"RRF is {number(rrf, required)}; {number(required, rrf)} is required."
        else:
            message = f"PFH is {scientific(value, limits.most)}; at most {scientific(limits.most, value)} is allowed."
        yield f.RRF_MISSED.at(next(cells, target.cell), message)
    if f.CSU_MISSED in missed:
        csu = figures.pds["csu_tot"]
        both = f"PFD is {scientific(value, limit)}, but CSU_TOT is {scientific(csu, limit)}"
        yield f.CSU_MISSED.at(target.cell, f"{both}, against {scientific(limit, value, csu)}.")
    elif second is not None and (f.SECOND_OPINION_FAILS in missed or limits.met_by(second)):
        kind = f.SECOND_OPINION_FAILS if f.SECOND_OPINION_FAILS in missed else f.SECOND_OPINION_PASSES
        first, other = (scientific(x, limit, digits=4) for x in (value, second))
        both = f"{name} is {first} by {result.method} and {other} by Markov"
        between = f"on either side of {scientific(limit, value, second, digits=4)}"
        yield kind.at(target.cell, f"{both}, {between}. {_why_opinions_differ(result)}")


def _why_opinions_differ(result: SifResult) -> str:
    if result.sif.fault_tree:
        return "The fault tree and the register's rows do not describe the same function."
    widest = max(result.groups, key=lambda group: abs((group.second_opinion or 0.0) - group.value))
    if (widest.second_opinion or 0.0) < widest.value:
        cause = "the closed form takes failure probability to grow in a straight line, and rounds its terms up"
    elif result.method != "iec":
        cause = f"the method {result.method} leaves out or shortens common cause, detected failures or repair"
    elif widest.group.voting.switches_over:
        cause = "the closed form of a 1oo2D leaves out failures that combine with a channel under repair"
    elif result.sif.mode != "low":
        cause = "the closed form leaves out a detected failure that follows an undetected one"
    else:
        cause = "the closed form multiplies average downtimes, where Markov combines the channels at each instant"
    return f"The gap is widest for {widest.group.name}: {cause}."


def _on_design(shortfall: Shortfall, result: SifResult, figures: SifFigures) -> Finding:
    """Words a shortfall in architecture, capability or spurious trips."""
    (kind, group, element), sif = shortfall, result.sif
    sil = min(result.target.sil, 4) if result.target else 0
    if kind is f.ARCHITECTURE_UNKNOWN:
        return kind.at(sif.cell("fault_tree"), f"No rows show that the architecture allows SIL {sil}.")
    if kind is f.ARCHITECTURE_SHORT and group:
        return kind.at(group.place.cell("voting"), f"{_architecture(group, figures)}; the target is SIL {sil}.")
    if kind is f.CAPABILITY_SHORT and group and element:
        key, name = ("certified_sil", "a certified SIL of") if element.capability is None else ("capability", "SC")
        raised = ", and one more for independent channels" * any(map(raises_capability, group.walk()))
        message = f"{element.name} has {name} {getattr(element, key)}{raised}; the target is SIL {sil}."
        return kind.at(element.place.cell(key), message)
    if kind is f.SPURIOUS_LIMIT_UNPROVEN and element:
        return kind.at(element.place.blank("lambda_su"), f"{element.name} has no safe rates.")
    if kind is f.SPURIOUS_LIMIT_UNPROVEN and group:
        return kind.at(group.place.blank("beta"), f"{group.name} has no β, which its spurious trips need.")
    cell = sif.cell("max_spurious_rate" if "max_spurious_rate" in sif.given else "min_mttfs")
    if kind is f.SPURIOUS_LIMIT_UNPROVEN:
        return kind.at(cell, "The SIF has no register rows to give its spurious trips.", "Add them.")
    assert kind is f.SPURIOUS_LIMIT_MISSED
    trips, limit = ((rate or 0.0) * HOURS_A_YEAR for rate in (figures.spurious_trip_rate, sif.max_spurious_rate))
    return kind.at(cell, f"{number(trips, limit)} spurious trips a year; the limit is {number(Given(limit), trips)}.")


def _architecture(group: Group, figures: SifFigures) -> str:
    hft, sff, sil, _ = next(own.constraints for own in figures.groups if own.group is group)
    rows = [row for row in group.walk() if row.elements]
    routes = " and ".join(sorted({ROUTE_NAMES[row.route] for row in rows}))
    types = " and ".join(sorted({element.type or "B" for row in rows for element in row.elements}))
    facts = f"{group.voting}, HFT {hft}, type {types}"
    elements = [element for row in rows for element in row.elements]
    if sff is not None:
        facts += f", SFF {percent(sff)}"
    if certified := [element.certified_sil for element in elements if element.certified_sil is not None]:
        facts += f", certified for SIL {min(certified)}"
    if not sil and any(row.route == "2H" for row in rows):
        facts += "; Route 2H needs DC of 60 % in type B"
    return f"{routes} allows {f'SIL {sil}' if sil else 'no SIL'} for {group.name} ({facts})"
