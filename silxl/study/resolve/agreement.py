"""Whether the figures that a device gives beyond those needed agree with its rates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

from silxl.quantities.inputs import INPUTS
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.findings import Kind, declare

# fmt: off
OTHER_PARTS = declare("OTHER_PARTS_COUNTED", "info",
    "An MTBF or total λ counts more failures than the rates do, as it covers parts outside the safety function.",
    "None is needed.", title="Total includes other parts")
TOTAL_DOUBTFUL = declare("TOTAL_DOUBTFUL", "warning",
    "Much of an MTBF or total λ is not explained by the other rates.",
    "Check the rates and their units, and enter those that are missing.",
    title="Total λ not explained", reservation=True)
# fmt: on

Remark = tuple[Kind, str, str]  # a finding, with its column's key in place of the cell

# Data sheets round: rates to two or three digits, and DC and SFF to a whole percent.
_RATE_TOLERANCE, SHARE_TOLERANCE = 0.03, 0.0101
# By these factors a total may exceed the rates: without a doubt, and at all.
_USUAL_EXCESS, _MOST_EXCESS = 10, 100
_CAPPED_MTTFD = (100 * HOURS_A_YEAR, 2500 * HOURS_A_YEAR)  # ISO 13849-1 lets none be stated higher


def is_above(value: float | None) -> bool | None:
    """True for "> 90 %", False for "< 60 %", and None for a plain number."""
    return getattr(value, "above", None)


def disagreements(values: Mapping[str, Any], du: float, dd: float, safe: float) -> Iterator[Remark]:
    dangerous, total = du + dd, du + dd + safe
    if "lambda_total" in values or "mttf" in values:
        yield from _totals(values, total)
    for key, implied in (("lambda_d", dangerous), ("lambda_s", safe), ("mttf_d", 1 / dangerous if dangerous else 0)):
        if (stated := values.get(key, implied)) != implied:
            capped = key == "mttf_d" and stated in _CAPPED_MTTFD and implied > stated
            if not (capped or _agrees(stated, implied, _RATE_TOLERANCE * max(stated, implied))):
                yield f.CONFLICT, key, _differs(key, stated, implied)
    if "dc" in values and dangerous and not _agrees(values["dc"], 1 - du / dangerous, SHARE_TOLERANCE):
        yield f.CONFLICT, "dc", _differs("dc", values["dc"], 1 - du / dangerous)
    if "sff" in values and total:  # an older SFF counts failures without effect as safe. Ours, which is lower, is used
        wholes = total, max(total, values.get("lambda_total", 0.0))
        if not any(_agrees(values["sff"], 1 - du / whole, SHARE_TOLERANCE) for whole in wholes):
            yield f.CONFLICT, "sff", _differs("sff", values["sff"], 1 - du / total)
    if "lambda_du_rh" in values or "lambda_du_s" in values:
        parts = [key for key in ("lambda_du_rh", "lambda_du_s") if key in values]
        split = sum(values[key] for key in parts)
        if split > du * (1 + _RATE_TOLERANCE) or (len(parts) == 2 and not isclose(split, du, rel_tol=_RATE_TOLERANCE)):
            yield f.CONFLICT, parts[0], "λDU-RH and λDU-S do not add up to λDU."
    if "failures" in values and du < (seen := values["failures"] / values["service_hours"]):
        yield f.CONFLICT, "failures", f"The field data shows {seen:.3g} /h, which is more than λDU, {du:.3g} /h."


def _totals(values: Mapping[str, Any], total: float) -> Iterator[Remark]:
    for key in ("lambda_total", "mttf"):
        if key in values and total:
            stated = values[key]
            implied, excess = (1 / total, 1 / total / stated) if key == "mttf" else (total, stated / total)
            if _agrees(stated, implied, _RATE_TOLERANCE * max(stated, implied)):
                continue
            message = _differs(key, stated, implied)
            if not 1 < excess < _MOST_EXCESS:
                yield f.CONFLICT, key, message
            else:
                kind = OTHER_PARTS if excess < _USUAL_EXCESS else TOTAL_DOUBTFUL
                yield kind, key, f"{message} The rest is taken to be outside the safety function."


def _agrees(stated: float, implied: float, tolerance: float) -> bool:
    return abs(stated - implied) <= tolerance or is_above(stated) == (implied > stated)


def _differs(key: str, stated: float, implied: float) -> str:
    unit = INPUTS[key].base_unit
    one, other = (f"{x:.1%}" if unit == "%" else f"{x:.3g} {unit}" for x in (stated, implied))
    sign = {True: "above ", False: "below ", None: ""}[is_above(stated)]
    return f"{INPUTS[key].title} is {sign}{one}, but the row's other figures give {other}."
