"""A device, with its four rates from whichever figures its row gives. Figures beyond those needed must agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

from silxl.calc.field_data import rate_from_failures
from silxl.quantities.inputs import CHANNEL_RATES, INPUTS
from silxl.quantities.numbers import number
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.findings import Finding, Kind, declare
from silxl.study.model import Element, Settings
from silxl.study.resolve import blanks
from silxl.study.resolve.agreement import SHARE_TOLERANCE, TOTAL_DOUBTFUL, Remark, disagreements, is_above
from silxl.study.resolve.classes import class_findings
from silxl.study.resolve.shapes import Shape, shape_of
from silxl.study.rows import Place

WEARS_OUT = declare(
    "WEARS_OUT", "info", "The useful life that a B10d gives a device.", "Replace it by then.", title="Life by B10d"
)
WEAR_UNCHECKED = declare(
    "WEAR_UNCHECKED",
    "warning",
    "A device has a B10d beside its rates, and no Operations.",
    "Enter its Operations.",
    title="Wear not checked",
    reservation=True,
)

_DANGEROUS = ("lambda_du", "lambda_d", "mttf_d", "lambda_du_rh", "lambda_du_s", "failures", "service_hours", "b10d")
_NO_EFFECT = "If it includes failures without effect, SFF is lower."
_TOTALS = ("lambda_total", "mttf")
_USED_WITH_RATES = (*_TOTALS, "dc", "error_factor")
_LEAST_BELIEVABLE = 1e-10


class _RateError(Exception):
    def __init__(self, kind: Kind, key: str, message: str) -> None:
        self.kind, self.key, self.message = kind, key, message


class _Rates(NamedTuple):
    du: float
    dd: float | None
    sd: float | None
    su: float | None
    assumed: blanks.Notes = ()


def has_rates(values: Mapping[str, Any]) -> bool:
    """Whether the row tells a λDU. A total λ or MTBF alone does not, nor do the zeros of a look-up in blank cells."""
    if any(map(values.get, _DANGEROUS)) or ("sff" in values and any(map(values.get, _TOTALS))):
        return True
    return "lambda_du" in values and any(map(values.get, CHANNEL_RATES))


def element_of(
    place: Place,
    values: Mapping[str, Any],
    name: str,
    settings: Settings,
    findings: list[Finding],
    note: blanks.WriteNotes = blanks.in_full,
    shape: Shape | None = None,  # of `values`, if it is at hand
) -> Element | None:
    """The device of a row that has no bad cell; None, with an error among `findings`, if its figures are unusable."""
    shape = shape or shape_of(*values)
    certified, rated = shape.certified, True
    assumed: blanks.Notes = ()
    remarks: Sequence[Remark] = ()
    try:
        if certified:
            if not all(map(values.get, certified)):
                message = "A certified figure cannot be zero. A formula that points at a blank cell gives 0."
                raise _RateError(f.BAD_VALUE, min(certified, key=values.__getitem__), message)
            rated = has_rates(values)
        if not rated:
            (du, dd, sd, su), remarks = _without_rates(values, name)
        elif shape.direct:
            du, dd = values["lambda_du"], values.get("lambda_dd")
            sd, su = values.get("lambda_sd"), values.get("lambda_su")
        else:
            (du, dd, sd, su, assumed), remarks = _derive(values, settings.field_confidence)
    except _RateError as error:
        missing = error.kind is f.MISSING_INPUT
        findings.append(
            blanks.missing(place, error.key, error.message)
            if missing
            else error.kind.at(place.cell(error.key), error.message)
        )
        return None
    if du < _LEAST_BELIEVABLE and rated:
        if not (du or dd or sd or su):
            remedy = "Enter the rates. A formula that points at a blank cell gives 0."
            findings.append(f.BAD_VALUE.at(place.cell("lambda_du"), "Every failure rate is zero.", remedy))
            return None
        if not certified:
            findings.append(f.RATE_IMPLAUSIBLE.at(place.cell("lambda_du"), f"λDU of {name} is {du * 1e9:.2g} FIT."))
    for kind, key, message in remarks:
        findings.append(kind.at(place.cell(key), message))
    if assumed or dd is None or sd is None or su is None:
        findings += note(place, assumed + _blank_rates(place, dd, sd, su))
    element = Element(name, place, du, dd or 0.0, sd or 0.0, su or 0.0, sd is not None or su is not None, values)
    shape.set_facts(element, values)
    element.has_rates = rated
    if "b10d" in values and "operations" in values:
        t10d = values["b10d"] / values["operations"]
        element.useful_life = min(element.useful_life or inf, t10d)
        message = f"The rate of {name} holds for B10d/Operations, {number(t10d / HOURS_A_YEAR)} years."
        findings.append(WEARS_OUT.at(place.cell("b10d"), message))
    if element.device_class:
        findings += class_findings(element, settings.floors)
    return element


def _blank_rates(place: Place, dd: float | None, sd: float | None, su: float | None) -> blanks.Notes:
    notes: blanks.Notes = (("lambda_dd", "λDD is not given, and counts as 0."),) if dd is None else ()
    if sd is None and su is None:
        key = "lambda_sd" if "lambda_sd" in place.layout.columns else "lambda_su"
        return *notes, (key, "The safe rates are not given, and count as 0: SFF and spurious trips come out low.")
    if sd is None:
        return *notes, ("lambda_sd", "λSD is not given, and counts as 0.")
    return (*notes, ("lambda_su", "λSU is not given, and counts as 0.")) if su is None else notes


def _without_rates(values: Mapping[str, Any], name: str) -> tuple[tuple[Any, ...], list[Remark]]:
    """The four rates of a device that has a certified figure and no λDU."""
    dd, sd, su = values.get("lambda_dd", 0.0), values.get("lambda_sd"), values.get("lambda_su", values.get("lambda_s"))
    remarks = []
    for key in filter(values.__contains__, _USED_WITH_RATES):
        remarks.append((f.INPUT_NOT_NEEDED, key, f"{name} has no λDU, so its {INPUTS[key].title} is not used."))
    return (0.0, dd, sd, su) if sd or su else (0.0, dd, None, None), remarks


def _derive(values: Mapping[str, Any], confidence: float) -> tuple[_Rates, list[Remark]]:
    """The rates, and the findings on them other than errors. Of a B10d and other figures, the worse counts."""
    remarks: list[Remark] = []
    found = []
    if "b10d" in values:
        if "operations" in values:
            wear = {"lambda_d": 0.1 * values["operations"] / values["b10d"]}  # ISO 13849-1 C.4
            kept = {key: values[key] for key in ("dc", "lambda_s", "lambda_sd", "lambda_su") if key in values}
            found.append(_four_rates(wear | kept, confidence, remarks))
        elif "lambda_du" in values:
            remarks.append((WEAR_UNCHECKED, "b10d", "The B10d has no Operations, so only the rates count."))
        else:
            raise _RateError(f.MISSING_INPUT, "operations", "A B10d needs its Operations.")
    elif "operations" in values:
        remarks.append((f.INPUT_NOT_NEEDED, "operations", "Operations counts only beside a B10d."))
    if not found:
        return _four_rates(values, confidence, remarks), remarks
    if any(key in values for key in _DANGEROUS if key != "b10d"):
        found.append(_four_rates(values, confidence, remarks))
    return max(found, key=attrgetter("du")), remarks


def _four_rates(values: Mapping[str, Any], confidence: float, remarks: list[Remark]) -> _Rates:
    get = values.get
    dangerous = get("lambda_d", 1 / values["mttf_d"] if "mttf_d" in values else None)
    total = get("lambda_total", 1 / values["mttf"] if "mttf" in values else None)
    dd, sd, su = get("lambda_dd"), get("lambda_sd"), get("lambda_su")
    usable = values
    for key in ("dc", "sff"):
        if key in values and is_above(values[key]) is False:  # "< 60 %" may be 0
            usable = {other: value for other, value in usable.items() if other != key}
    dc, sff = usable.get("dc"), usable.get("sff")
    safe = get("lambda_s", None if sd is None and su is None else (sd or 0.0) + (su or 0.0))
    du, assumed = _undetected(usable, dangerous, total, safe, confidence)
    if dangerous is not None or "lambda_du" in values or "lambda_du_rh" in values:  # so the total may count more
        total = get("lambda_total")
    if sff is not None and du and sff < 1 and (not total or abs(1 - du / total - sff) > SHARE_TOLERANCE):
        total = du / (1 - sff)
    if dd is None:
        if dc is not None and dc < 1 and dangerous is None:
            dd = du * dc / (1 - dc)
        elif dangerous is not None:
            dd = max(dangerous - du, 0.0)
        elif total is not None and "lambda_s" in values:
            dd = max(total - du - values["lambda_s"], 0.0)
            if sff is None and dd > total * SHARE_TOLERANCE:
                message = f"λDD is not given: what remains of the total λ counts as λDD. {_NO_EFFECT}"
                remarks.append((TOTAL_DOUBTFUL, "lambda_total", message))
    if safe is None and total is not None and (sff is not None or not assumed):
        safe = max(total - du - (dd or 0.0), 0.0)
        message = "The safe rates are not given: what remains of the total λ counts as λSU."
        if sff is None and safe > total * SHARE_TOLERANCE:
            remarks.append((TOTAL_DOUBTFUL, "lambda_total", f"{message} {_NO_EFFECT}"))
        else:
            assumed.append(("lambda_su", message))
    if safe is not None and (sd is None) != (su is None) and "lambda_s" in values:
        sd, su = (max(safe - (su or 0.0), 0.0), su) if sd is None else (sd, max(safe - sd, 0.0))
    elif safe is not None and sd is None and su is None:
        sd, su = 0.0, safe
        if "lambda_s" in values:
            assumed.append(("lambda_sd", "λS is not split, and counts as λSU."))
    for kind, key, message in disagreements(values, du, dd or 0.0, (sd or 0.0) + (su or 0.0)):
        if kind.severity == "error":
            raise _RateError(kind, key, message)
        remarks.append((kind, key, message))
    return _Rates(du, dd, sd, su, tuple(assumed))


def _undetected(
    values: Mapping[str, Any], dangerous: float | None, total: float | None, safe: float | None, confidence: float
) -> tuple[float, list[tuple[str, str]]]:
    """λDU, by the most direct way that the row allows."""
    if ("failures" in values) != ("service_hours" in values):
        key = "failures" if "service_hours" in values else "service_hours"
        raise _RateError(f.MISSING_INPUT, key, "Field data needs both the failures and the service time.")
    if "lambda_du" in values:
        return values["lambda_du"], []
    if "lambda_du_rh" in values and "lambda_du_s" in values:
        return values["lambda_du_rh"] + values["lambda_du_s"], []
    assumed = []
    if dangerous is None and total is not None:
        if "sff" in values:
            return total * (1 - values["sff"]), []
        dangerous = total - (safe or 0.0)
        if safe is None:
            assumed.append(("sff", "SFF is not given, so all of the total λ counts as dangerous."))
    if dangerous is None:
        if "failures" not in values:
            raise _RateError(
                f.MISSING_INPUT, "lambda_du", "The row gives no λDU, λD, total λ, MTTF, certified figure or device."
            )
        message = f"λDU is the upper {confidence:.0%} confidence limit of the field data."
        return float(rate_from_failures(values["failures"], values["service_hours"], confidence)), [
            ("lambda_du", message)
        ]
    if dangerous < values.get("lambda_dd", 0.0):
        raise _RateError(f.CONFLICT, "lambda_dd", "The detected and safe rates exceed the rate that includes them.")
    if "lambda_dd" in values:
        return dangerous - values["lambda_dd"], assumed
    if "dc" not in values:
        assumed.append(("dc", "DC is not given, so every dangerous failure counts as undetected."))
    return dangerous * (1 - values.get("dc", 0.0)), assumed
