"""What a SIF's data and method presume: the trip mode, the confidence of its rates, and independence."""

from __future__ import annotations

from collections.abc import Iterator
from math import fsum

from silxl.calc.architecture import LEAST_CONFIDENCE, ROUTE_NAMES
from silxl.calc.groups import Like
from silxl.quantities.inputs.conditions import DE_ENERGISE, ENERGISE
from silxl.quantities.numbers import Given, number, percent
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import POWER_SUPPLY, Element, Group, Settings, Sif
from silxl.study.resolve.credit import energises_to_trip
from silxl.study.results import SifResult
from silxl.study.verdict.constraints import raises_capability
from silxl.study.verdict.criteria import at_most, below
from silxl.study.verdict.parts import Parts

# fmt: off
SUPPLY_MISSING = f.declare("SUPPLY_MISSING", "warning",
    "An energise-to-trip SIF cannot act without its supply, and the loss of that supply is not counted.",
    "Add a row with the Subsystem 'power supply' for each source of energy, with all its rates.",
    title="Supply not counted", reservation=True)
SUPPLY_DANGEROUS = f.declare("SUPPLY_DANGEROUS", "info",
    "In an energise-to-trip SIF a supply's safe failures count as dangerous: λSU as λDU, and λSD as λDD.",
    "If its rates are sorted for energise to trip already, enter ETT under Rates classed for.",
    title="A lost supply is dangerous")
OTHER_TRIP_MODE = f.declare("OTHER_TRIP_MODE", "warning",
    "A device's failures may be sorted for the other trip mode. Some of its safe failures would then be dangerous.",
    "Use the rates for this SIF's trip mode, with open circuits as dangerous in ETT. Say so under Rates classed for.",
    title="Rates may be for another trip mode", reservation=True)
SPURIOUS_TRIPS_LEFT_OUT = f.declare("SPURIOUS_TRIPS_LEFT_OUT", "warning",
    "The limit on spurious trips is met only because some trips are not counted.",
    "Lower the trips until the higher figure meets the limit too. The method iec counts every term.",
    title="Some spurious trips not counted", reservation=True)
CAPABILITY_RAISED = f.declare("CAPABILITY_RAISED", "info",
    "Redundant channels are stated to be independent, so their systematic capability counts one level higher.",
    "Keep the common-cause analysis that shows it (IEC 61508-2 7.4.3.4).",
    title="Capability raised by independence")
# fmt: on


def check_premises(parts: Parts, settings: Settings) -> None:
    energised = {id(result): result for result in parts.results if energises_to_trip(result.sif, settings)}
    for result in (energised | {id(result): result for result, _, e in parts.devices if e.classed_for}).values():
        sif, mode = result.sif, ENERGISE if id(result) in energised else DE_ENERGISE
        if (rows := sif.walk()) and mode == ENERGISE:
            result.findings += _supplies(sif, rows, settings)
        if other := [e for row in rows for e in row.elements if (e.classed_for or DE_ENERGISE) != mode]:
            result.findings += _other_trip_mode(sif, mode, other, rows)
    for result, row in parts.rows:
        if row.route in LEAST_CONFIDENCE:
            result.findings += _confidence(row, settings)
        if row.typed.get("independent"):
            result.findings.append(_independence(row))
    for result in parts.results:
        if limit := result.sif.max_spurious_rate:
            result.findings += _uncounted_trips(result, result.sif.walk(), limit)


def _other_trip_mode(sif: Sif, mode: str, elements: list[Element], rows: list[Group]) -> Iterator[Finding]:
    """For devices whose rates are not stated to be for the SIF's mode. A supply's have been sorted again already."""
    supplies = [e for row in rows if row.subsystem == POWER_SUPPLY and mode == ENERGISE for e in row.elements]
    if doubtful := [e for e in elements if e not in supplies]:
        names = ", ".join(dict.fromkeys(e.name for e in doubtful))
        message = f"{sif.tag} is {mode}, but nothing says that the rates of {names} are for that trip mode."
        yield OTHER_TRIP_MODE.at(doubtful[0].place.cell("classed_for"), message)


def _supplies(sif: Sif, rows: list[Group], settings: Settings) -> Iterator[Finding]:
    supplies = [e for row in rows if row.subsystem == POWER_SUPPLY for e in row.elements]
    if not supplies:
        cell = sif.cell("trip_mode") if "trip_mode" in sif.given else settings.cells["trip_mode"]
        yield SUPPLY_MISSING.at(cell, f"{sif.tag} is energise to trip, and has no row for its power supply.")
    for e in supplies:
        if e.classed_for != ENERGISE and (lost := (e.single.lambda_sd + e.single.lambda_su) * e.count):
            message = f"{sif.tag} is energise to trip, so {number(lost * 1e9)} FIT of {e.name} count as dangerous."
            yield SUPPLY_DANGEROUS.at(e.place.cell("lambda_su"), message)
        elif not e.safe_rates_given and e.classed_for != ENERGISE:
            message = f"{e.name} has no safe rates. Data sheets usually count a lost supply among those."
            remedy = "Enter them. If λDU has that loss already, enter ETT under Rates classed for."
            yield SUPPLY_MISSING.at(e.place.blank("lambda_su"), message, remedy)


def _confidence(row: Group, settings: Settings) -> Iterator[Finding]:
    least = LEAST_CONFIDENCE[row.route]
    for e in row.elements:
        of_study = e.failures is not None and ("lambda_du" not in e.typed or e.confidence is None)
        stated = settings.field_confidence if of_study else e.confidence
        if stated is not None and below(stated, least):
            asks = f"{ROUTE_NAMES[row.route]} asks for {percent(least, decimals=0)} confidence"
            has = f"{'the study has' if of_study else f'the rates of {e.name} have'} {percent(Given(stated), least)}"
            remedy = "Raise the field data confidence on the Study sheet." if of_study else ""
            yield f.LOW_CONFIDENCE.at(
                e.place.cell("failures" if of_study else "confidence"), f"{asks}, and {has}.", remedy
            )


def _independence(row: Group) -> Finding:
    cell = row.place.cell("independent")
    if not raises_capability(row):
        return f.INPUT_NOT_NEEDED.at(
            cell, f"{row.name} is a {row.voting}: without redundancy, independence earns no SC."
        )
    alike = "" if row.members else " They are like devices, which usually share their systematic faults."
    return CAPABILITY_RAISED.at(
        cell, f"The channels of {row.name} are stated to be independent, so their SC counts one higher.{alike}"
    )


def _uncounted_trips(result: SifResult, rows: list[Group], limit: float) -> Iterator[Finding]:
    """Those that a closed form leaves out, and those of diagnostics that are too slow for credit and still trip."""
    figures, counted = result.figures, result.spurious_trip_rate
    if figures is None or counted is None or not at_most(counted, limit):
        return
    by_method = fsum(
        max(x.opinions.markov_trips - own, 0.0) for x, own in zip(figures.groups, figures.trips, strict=True)
    )
    late = fsum(
        (e.single.lambda_dd * e.count - e.lambda_dd) * (like.n if like.m == 1 else like.beta)
        for row in rows
        if isinstance(like := row.structure, Like) and like.dd_is_spurious
        for e in row.elements
        if e.as_given
    )
    if not at_most(whole := counted + by_method + late, limit):
        cause = f"the terms that {result.sif.method} leaves out" if by_method > late else "trips by slow diagnostics"
        trips, most = whole * HOURS_A_YEAR, limit * HOURS_A_YEAR
        message = f"With {cause} there are {number(trips, most)} a year; the limit is {number(Given(most), trips)}."
        key = "max_spurious_rate" if "max_spurious_rate" in result.sif.given else "min_mttfs"
        yield SPURIOUS_TRIPS_LEFT_OUT.at(result.sif.cell(key), message)
