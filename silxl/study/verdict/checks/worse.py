"""A SIF as it would be if its figure were worse, or if its devices' rates were counted otherwise."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from silxl.calc.groups import Like
from silxl.quantities.numbers import scientific
from silxl.study.model import Element, Group
from silxl.study.results import SifResult
from silxl.study.verdict.criteria import bounds


def overturns(result: SifResult, more: float) -> bool:
    """Whether the SIF meets its limit on PFDavg or PFH, and would not with so much more."""
    if result.target is None or result.figures is None:
        return False
    limits, worst = bounds(result.sif, result.target), max(result.figures.opinions)
    return limits.met_by(worst) and not limits.met_by(worst + more)


def figure_with(result: SifResult, more: float) -> str:
    """Words such as "PFDavg is 1.12E-03, which misses the target"."""
    value = (result.value or 0.0) + more
    words = f"{result.sif.measure_name} is {scientific(value, result.limit)}"
    if not overturns(result, more):
        return words
    return f"{words}, {'which' if value >= (result.limit or 0.0) else 'and the second opinion'} misses the target"


def architecture_lost(result: SifResult, sil: int) -> str:
    """Words for an architecture that would allow only `sil`, if the target is lost by that; otherwise empty."""
    if result.target and sil < min(result.target.sil, 4) <= (result.sil_architecture or 0):
        return f"the architecture allows {f'only SIL {sil}' if sil else 'no SIL'}"
    return ""


def undetected(group: Group, devices: Collection[Element]) -> Group:
    """The group with no credit for these devices' diagnostics."""
    if not isinstance(group.structure, Like):
        members = tuple(undetected(member, devices) for member in group.members)
        return replace(
            group, members=members, structure=replace(group.structure, members=[m.structure for m in members])
        )
    if not any(e in devices for e in group.elements):
        return group
    elements = tuple(
        e.changed(lambda_du=e.lambda_du + e.lambda_dd, lambda_dd=0.0) if e in devices else e for e in group.elements
    )
    moved = sum(e.lambda_dd for e in group.elements if e in devices)
    du, dd = group.structure.lambda_du + moved, max(group.structure.lambda_dd - moved, 0.0)
    return replace(group, elements=elements, structure=replace(group.structure, lambda_du=du, lambda_dd=dd))
