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
from silxl.study.model import FINAL_ELEMENT, LOGIC, SENSOR, Group, Sif
from silxl.study.results import SifResult
from silxl.study.verdict.criteria import below

MOST_EXPOSURE = 0.1
PLAUSIBLE_BETA = (0.005, 0.25)
_WEEK = 168.0


def implausible_inputs(result: SifResult) -> list[Finding]:
    sif, found = result.sif, list[Finding]()
    if groups := sif.walk():
        found += _completeness(sif, groups, result.target is not None)
    if sif.demand_rate is not None:
        found += _demands(sif, sif.demand_rate, groups)
    for group in groups:
        if group.voting.hft and _has_rates(group):
            found += _common_cause(group)
            if group.members:
                found += _drifting_tests(group)
        if isinstance(group.structure, Like):
            found += _channels(group, group.structure, result.method)
    return found


def _has_rates(group: Group) -> bool:
    for element in group.elements:
        if element.has_rates:
            return True
    return any(map(_has_rates, group.members))


def _completeness(sif: Sif, groups: list[Group], has_target: bool) -> Iterator[Finding]:
    present = {group.subsystem for group in groups}
    if missing := [name for name in (SENSOR, LOGIC, FINAL_ELEMENT) if name not in present]:
        yield f.SUBSYSTEM_MISSING.at(sif.cell("subsystem"), f"{sif.tag} has no row for: {', '.join(missing)}.")
    seen: dict[object, Group] = {}
    for group in sif.groups if len(present) < len(groups) else ():
        rates = (group.voting, *(e.lambda_du for e in group.elements)) if "group" not in group.typed else None
        first = seen.setdefault((group.subsystem, rates or group.name.casefold()), group)
        if first is not group:
            yield f.DUPLICATE_ROW.at(group.place.cell("group"), f"{group.name} repeats {first.place.cell('group')}.")
    if has_target and (unknown := [e for group in groups for e in group.elements if e.capability is None]):
        place = unknown[0].place
        named = "capability" in place.layout.columns
        whose = f" for {', '.join(dict.fromkeys(e.name for e in unknown))}" if named else ""
        message = f"Systematic capability is not given{whose}, and so is not checked."
        yield f.CAPABILITY_UNKNOWN.at(place.blank("capability"), message)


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


def _common_cause(group: Group) -> Iterator[Finding]:
    part, (least, most) = group.structure, PLAUSIBLE_BETA
    if not group.checklist and not least <= part.beta <= most:
        beta = percent(Given(part.beta), least, most)
        yield f.BETA_IMPLAUSIBLE.at(group.place.cell("beta"), f"{group.name} is a {group.voting} with β {beta}.")
    elif not part.beta_d and any(e.lambda_dd for leaf in group.walk() for e in leaf.elements):
        yield f.BETA_IMPLAUSIBLE.at(group.place.cell("beta_d"), f"{group.name} is a {group.voting} with βD 0 %.")


def _drifting_tests(vote: Group) -> Iterator[Finding]:
    parts = [group.structure for group in vote.walk() if isinstance(group.structure, Like)]
    hours = {max(round(part.test_interval), 1) for part in parts}
    if not any(part.mission_time > 0 for part in parts) and lcm(*hours) > max(50 * HOURS_A_YEAR, *hours):
        message = f"The tests of {vote.name} do not coincide again within 50 years."
        yield f.DRIFTING_TESTS.at(vote.place.cell("voting"), message)


def _channels(group: Group, like: Like, method: str) -> Iterator[Finding]:
    cell, name, interval = group.place.cell, group.name, like.test_interval
    hidden_for = interval if like.ptc == 1 else like.ptc * interval + (1 - like.ptc) * like.mission_time
    if method != "markov" and below(MOST_EXPOSURE, exposure := like.lambda_du * hidden_for):
        yield f.BEYOND_EQUATIONS.at(cell("test_interval"), f"λDU·T of {name} is {number(exposure, MOST_EXPOSURE)}.")
    if interval < _WEEK:
        hours = number(Given(interval), _WEEK)
        yield f.SHORT_TEST_INTERVAL.at(cell("test_interval"), f"{name} is tested every {hours} h.")
    if like.staggered and like.n == 1:
        yield f.INPUT_NOT_NEEDED.at(cell("staggered"), f"{name} has one channel, so there is nothing to stagger.")
    span, title = (like.mission_time, "mission time") if like.mission_time > 0 else (interval, "test interval")
    for e in group.elements:
        if e.useful_life is not None and e.useful_life < span:
            life, needed = e.useful_life / HOURS_A_YEAR, span / HOURS_A_YEAR
            years = f"{number(life, needed)} years, and the {title} is {number(needed, life)}"
            yield f.USEFUL_LIFE_SHORT.at(e.place.cell("useful_life"), f"The useful life of {e.name} is {years}.")
        if (
            group.route != "1H"
            and e.has_rates
            and coverage_short(group.route, dc(e.lambda_du, e.lambda_dd), e.type == "A")
        ):
            yield f.LOW_DIAGNOSTICS.at(e.place.cell("type"), f"{e.name} counts as type B, with DC below 60 %.")
