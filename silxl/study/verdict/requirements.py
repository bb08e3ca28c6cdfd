"""The rules of a verdict on figures. Verification and every what-if are judged here, and nowhere else."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

from silxl.study import findings as f
from silxl.study.figures import SifFigures
from silxl.study.model import Element, Group
from silxl.study.status import Target
from silxl.study.verdict.constraints import capabilities
from silxl.study.verdict.criteria import at_most, below, bounds, sil_band
from silxl.study.verdict.response import is_amply_fast, is_timed, too_slow_or_unproven

ON_PROBABILITY = (f.TARGET_MISSED, f.RRF_MISSED, f.SECOND_OPINION_FAILS, f.CSU_MISSED)


class Shortfall(NamedTuple):
    """A requirement that is not met, with the group or device at fault if there is one."""

    kind: f.Kind
    group: Group | None = None
    element: Element | None = None


def shortfalls(figures: SifFigures, target: Target | None) -> list[Shortfall]:
    """Empty where probability, architecture, capability, response time and spurious trips are all as required."""
    found = shortfalls_in_sil(figures, target)
    if is_timed(figures.sif) and not is_amply_fast(figures):
        found += [Shortfall(*each) for each in too_slow_or_unproven(figures)]
    limit = figures.sif.max_spurious_rate
    return found if limit is None else found + _spurious_trips(figures, limit)


def shortfalls_in_sil(figures: SifFigures, target: Target | None) -> list[Shortfall]:
    """Those in probability, architecture and capability alone."""
    return [] if target is None else _probability(figures, target) + _hardware(figures, min(target.sil, 4))


def _probability(figures: SifFigures, target: Target) -> list[Shortfall]:
    limits = bounds(figures.sif, target)
    if limits.met_by(max(figures.opinions)):
        return []
    found = [] if below(figures.value, limits.band) else [Shortfall(f.TARGET_MISSED)]
    if not at_most(figures.value, limits.most):
        found.append(Shortfall(f.RRF_MISSED))
    if found:
        return found
    second = figures.second_opinion
    return [Shortfall(f.CSU_MISSED if second is None or limits.met_by(second) else f.SECOND_OPINION_FAILS)]


def _hardware(figures: SifFigures, sil: int) -> list[Shortfall]:
    found = [Shortfall(f.ARCHITECTURE_UNKNOWN)] if sil and not figures.groups else []
    for group, _, allowed in figures.groups:
        if allowed.sil_architecture < sil:
            found.append(Shortfall(f.ARCHITECTURE_SHORT, group))
        if allowed.sil_capability is not None and allowed.sil_capability < sil:
            found += [Shortfall(f.CAPABILITY_SHORT, group, e) for e, allows in capabilities(group) if allows < sil]
    return found


def _spurious_trips(figures: SifFigures, limit: float) -> list[Shortfall]:
    rate = figures.spurious_trip_rate
    if rate is None:
        return [Shortfall(f.SPURIOUS_LIMIT_UNPROVEN)]
    found = [] if at_most(rate, limit) else [Shortfall(f.SPURIOUS_LIMIT_MISSED)]
    for row in (row for own in figures.groups for row in own.group.walk()):
        if row.voting.m > 1 and not row.beta_given:
            found.append(Shortfall(f.SPURIOUS_LIMIT_UNPROVEN, row))
        found += [Shortfall(f.SPURIOUS_LIMIT_UNPROVEN, row, e) for e in row.elements if not e.safe_rates_given]
    return found


def is_thin(figures: SifFigures, limit: float, margin: float) -> bool:
    """Whether a SIF that meets its limit on PFDavg or PFH does so by less than that factor."""
    return below(limit, max(figures.value, figures.second_opinion or 0.0) * margin)


def sil_allowed(figures: SifFigures, unmet: list[Shortfall]) -> dict[str, int]:
    """By probability, and by architecture and capability where they are known. The achieved SIL is the lowest."""
    overruled = unmet and any(x.kind is f.SECOND_OPINION_FAILS or x.kind is f.CSU_MISSED for x in unmet)
    allowed = {"probability": sil_band(figures.sif, max(figures.opinions) if overruled else figures.value)}
    for _, _, (_, _, by_architecture, by_capability) in figures.groups:
        if by_architecture < allowed.get("architecture", inf):
            allowed["architecture"] = by_architecture
        if by_capability is not None and by_capability < allowed.get("capability", inf):
            allowed["capability"] = by_capability
    return allowed
