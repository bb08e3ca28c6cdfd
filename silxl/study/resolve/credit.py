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


def counted(given: Element, needs_supply: bool, tolerant: bool, sif: Sif) -> Element:
    """A device with its rates as this SIF counts them. `needs_supply`: it supplies a SIF that energises to trip."""
    element = given
    if needs_supply and given.classed_for != ENERGISE:
        du, dd = given.lambda_du + given.lambda_su, given.lambda_dd + given.lambda_sd
        if (du, dd) != (given.lambda_du, given.lambda_dd):
            element = given.changed(lambda_du=du, lambda_dd=dd, lambda_sd=0.0, lambda_su=0.0, as_given=given.single)
    if element.lambda_dd and given.diagnostic_interval and too_slow(given.diagnostic_interval, sif, tolerant):
        return element.changed(lambda_du=element.lambda_du + element.lambda_dd, lambda_dd=0.0, as_given=given.single)
    return element


def time_to_detect(elements: tuple[Element, ...]) -> float:
    """How long a detected failure waits for its repair to start: the mean diagnostic test interval, by λDD."""
    waiting = detected = 0.0
    for each in elements:
        waiting += each.lambda_dd * (each.diagnostic_interval or 0.0)
        detected += each.lambda_dd
    return waiting and waiting / detected
