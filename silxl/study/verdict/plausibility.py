"""Checks of whether a SIF's inputs are complete and believable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import lcm

from silxl.calc.architecture import coverage_short, dc
from silxl.calc.groups import Like
from silxl.quantities.numbers import Given, number, percent
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import FINAL_ELEMENT, LOGIC, SENSOR, Element, Group, Sif
from silxl.study.results import SifResult
from silxl.study.verdict.criteria import below
from silxl.study.verdict.parts import Parts

MOST_EXPOSURE = 0.1
PLAUSIBLE_BETA = (0.005, 0.25)
_WEEK = 168.0
_NEEDED = (SENSOR, LOGIC, FINAL_ELEMENT)


def check_plausibility(parts: Parts) -> None:
    """Adds to the findings of SIFs that have figures."""
    for result in parts.results:
        if groups := (sif := result.sif).walk():
            present = {group.subsystem for group in groups}
            if not present.issuperset(_NEEDED) or len(present) < len(groups):
                result.findings += _completeness(sif, present)
            if result.target and (unknown := [e for group in groups for e in group.elements if e.capability is None]):
                result.findings.append(_capability_unknown(unknown))
        if sif.demand_rate is not None:
            result.findings += _demands(sif, sif.demand_rate, groups)
    least, most = PLAUSIBLE_BETA
    for result, group in parts.rows:
        part = group.structure
        odd_beta = not group.checklist and not least <= part.beta <= most
        if (odd_beta or not part.beta_d) and group.voting.hft and _has_rates(group):
            result.findings += _common_cause(group, odd_beta)
        if isinstance(part, Like):
            _check_tests(result, group, part)
        elif group.voting.hft and _has_rates(group):
            result.findings += _drifting_tests(group)
    for result, group, e in parts.devices:
        if e.useful_life is not None and isinstance(group.structure, Like):
            result.findings += _life(e, e.useful_life, group.structure)
        if (
            group.route != "1H"
            and e.has_rates
            and coverage_short(group.route, dc(e.lambda_du, e.lambda_dd), e.type == "A")
        ):
            message = f"{e.name} counts as type B, with DC below 60 %."
            result.findings.append(f.LOW_DIAGNOSTICS.at(e.place.cell("type"), message))


def _has_rates(group: Group) -> bool:
    return any(e.has_rates for row in group.walk() for e in row.elements)


def _completeness(sif: Sif, present: set[str]) -> Iterator[Finding]:
    if missing := [name for name in _NEEDED if name not in present]:
        yield f.SUBSYSTEM_MISSING.at(sif.cell("subsystem"), f"{sif.tag} has no row for: {', '.join(missing)}.")
    seen: dict[object, Group] = {}
    for group in sif.groups:
        rates = (group.voting, *(e.lambda_du for e in group.elements)) if "group" not in group.typed else None
        first = seen.setdefault((group.subsystem, rates or group.name.casefold()), group)
        if first is not group:
            yield f.DUPLICATE_ROW.at(group.place.cell("group"), f"{group.name} repeats {first.place.cell('group')}.")


def _capability_unknown(unknown: list[Element]) -> Finding:
    place = unknown[0].place
    named = "capability" in place.layout.columns
    whose = f" for {', '.join(dict.fromkeys(e.name for e in unknown))}" if named else ""
    message = f"Systematic capability is not given{whose}, and so is not checked."
    return f.CAPABILITY_UNKNOWN.at(place.blank("capability"), message)


def illustrative_data(sifs: Sequence[Sif]) -> Iterator[Finding]:
    """Once for the study, where any SIF rests on example figures."""
    sourced = [(sif, e) for sif in sifs for group in sif.walk() for e in group.elements if e.source]
    users = [(sif, element) for sif, element in sourced if "illustrative" in element.source.lower()]
    if users:
        message = f"{len({sif.tag for sif, _ in users})} of {len(sifs)} SIFs rest on illustrative failure data."
        yield f.ILLUSTRATIVE_DATA.at(users[0][1].place.cell("source"), message)


def _demands(sif: Sif, rate: float, groups: list[Group]) -> Iterator[Finding]:
    yearly, cell = rate * HOURS_A_YEAR, sif.cell("demand_rate")
    frequent, low = below(1.0, yearly), sif.mode == "low"
    if low and frequent:
        message = f"{number(yearly)} demands a year is high demand, so the SIF must be judged by its PFH."
        yield f.DEMAND_MODE_WRONG.at(cell, message)
    elif not low and not frequent:
        yield f.DEMAND_RATE_LOW.at(cell, f"{number(yearly)} demands a year is low demand, and the mode is {sif.mode}.")
    longest = max((group.structure.test_interval for group in groups if isinstance(group.structure, Like)), default=0.0)
    if low and below(0.5, demands := rate * longest):
        often = f"{number(demands, 0.5, digits=2)} demands in a test interval of {number(Given(longest))} h"
        yield f.DEMANDS_OUTPACE_TESTS.at(cell, f"There are {often}.")


def _common_cause(group: Group, odd_beta: bool) -> Iterator[Finding]:
    """For a group with an odd β, or else with no βD."""
    if odd_beta:
        beta = percent(Given(group.structure.beta), *PLAUSIBLE_BETA)
        yield f.BETA_IMPLAUSIBLE.at(group.place.cell("beta"), f"{group.name} is a {group.voting} with β {beta}.")
    elif any(e.lambda_dd for leaf in group.walk() for e in leaf.elements):
        yield f.BETA_IMPLAUSIBLE.at(group.place.cell("beta_d"), f"{group.name} is a {group.voting} with βD 0 %.")


def _drifting_tests(vote: Group) -> Iterator[Finding]:
    parts = [group.structure for group in vote.walk() if isinstance(group.structure, Like)]
    hours = {max(round(part.test_interval), 1) for part in parts}
    if not any(part.mission_time > 0 for part in parts) and lcm(*hours) > max(50 * HOURS_A_YEAR, *hours):
        message = f"The tests of {vote.name} do not coincide again within 50 years."
        yield f.DRIFTING_TESTS.at(vote.place.cell("voting"), message)


def hidden_for(interval: float, ptc: float, mission: float) -> float:
    """The time between the tests that find a failure, on average over those that the proof test finds and misses."""
    return interval if ptc == 1 else ptc * interval + (1 - ptc) * mission


def _check_tests(result: SifResult, group: Group, like: Like) -> None:
    interval = like.test_interval
    exposure = like.lambda_du * hidden_for(interval, like.ptc, like.mission_time)
    if result.method != "markov" and below(MOST_EXPOSURE, exposure):
        message = f"λDU·T of {group.name} is {number(exposure, MOST_EXPOSURE)}."
        result.findings.append(f.BEYOND_EQUATIONS.at(group.place.cell("test_interval"), message))
    if interval < _WEEK:
        message = f"{group.name} is tested every {number(Given(interval), _WEEK)} h."
        result.findings.append(f.SHORT_TEST_INTERVAL.at(group.place.cell("test_interval"), message))
    if like.staggered and like.n == 1:
        message = f"{group.name} has one channel, so there is nothing to stagger."
        result.findings.append(f.INPUT_NOT_NEEDED.at(group.place.cell("staggered"), message))


def _life(e: Element, life: float, like: Like) -> Iterator[Finding]:
    mission, interval = like.mission_time, like.test_interval
    span, title = (mission, "mission time") if mission > 0 else (interval, "test interval")
    if life < span:
        life, span = life / HOURS_A_YEAR, span / HOURS_A_YEAR
        years = f"{number(life, span)} years, and the {title} is {number(span, life)}"
        yield f.USEFUL_LIFE_SHORT.at(e.place.cell("useful_life"), f"The useful life of {e.name} is {years}.")
