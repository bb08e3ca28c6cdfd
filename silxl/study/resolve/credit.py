"""The failures that a SIF may count as safe or as detected, where that is fewer than its devices' data say."""

from __future__ import annotations

from silxl.quantities.inputs.conditions import ENERGISE
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study.model import Element, Settings, Sif

TESTS_PER_DEMAND = 100  # IEC 61508-2 7.4.5.3
_ROUNDING = 1 + 1e-9


def energises_to_trip(sif: Sif, settings: Settings) -> bool:
    return (sif.given["trip_mode"][0] if "trip_mode" in sif.given else settings.trip_mode) == ENERGISE


def safety_time(sif: Sif) -> float | None:
    return sif.given["process_safety_time"][0] if "process_safety_time" in sif.given else None


def outpaces_demands(interval: float, sif: Sif) -> bool:
    """Whether diagnostics run 100 times between demands. In continuous mode there is no time between demands."""
    return sif.mode == "high" and 0 < interval * (sif.demand_rate or 0.0) * TESTS_PER_DEMAND <= _ROUNDING


def too_slow(interval: float, sif: Sif, tolerant: bool) -> bool:
    """Whether the inputs show that diagnostics come too late. `tolerant`: another channel acts in the meantime."""
    time, demands = safety_time(sif), sif.demand_rate
    if time is not None and interval < time:
        return False
    if sif.mode == "low":
        return interval * (demands or 0.0) > _ROUNDING
    if tolerant:
        return False
    if sif.mode == "continuous" and time is not None:
        return True
    return interval * (demands or 1 / HOURS_A_YEAR) * TESTS_PER_DEMAND > _ROUNDING  # high demand starts at one a year


def as_needed_supply(e: Element) -> Element:
    """A supply of a SIF that energises to trip. Its safe failures are dangerous, unless they were classed for that."""
    du, dd = e.lambda_du + e.lambda_su, e.lambda_dd + e.lambda_sd
    if e.classed_for == ENERGISE or (du, dd) == (e.lambda_du, e.lambda_dd):
        return e
    return e.changed(lambda_du=du, lambda_dd=dd, lambda_sd=0.0, lambda_su=0.0, as_given=e.single)


def as_undetected(e: Element) -> Element:
    """A device whose diagnostics are `too_slow`."""
    return e.changed(lambda_du=e.lambda_du + e.lambda_dd, lambda_dd=0.0, as_given=e.single)
