"""How a SIF's figures come about: its equations with their numbers, or its Markov model."""

from __future__ import annotations

from silxl.calc.groups import Like
from silxl.quantities.numbers import counted, duration, number, scientific
from silxl.quantities.units import HOURS_A_YEAR
from silxl.report.document import Block, Equation, EquationLine, Paragraph
from silxl.report.equations.worked import CLOSED_FORMS, worked_equation
from silxl.report.sections.common import against_target, compact, lacking_trip_inputs
from silxl.report.wording import listed
from silxl.study.model import Group, Settings
from silxl.study.output.tables import Entry, Field
from silxl.study.results import SifResult


def working(result: SifResult, settings: Settings) -> list[Block]:
    return [*_equations(result, settings.pds_edition), *_spurious_trips(result, settings.pds_edition)]


def _equations(result: SifResult, edition: int) -> list[Block]:
    name, total = result.sif.measure_name, against_target(result, result.value)
    if result.method == "fault tree":
        words = f"{name} is the probability of the top event of the fault tree {result.sif.fault_tree}, which is drawn "
        words += "and solved with the risk assessment."
        if result.groups:
            words += " The groups above give the architecture, the capability and the spurious trips."
        return [Paragraph("Calculation", "heading"), Paragraph(words)]
    blocks: list[Block] = [Paragraph("Calculation", "heading")]
    if result.method not in CLOSED_FORMS:
        words = "No equation gives this figure. The Markov model follows each channel through time, with the inputs "
        words += "above, and combines the channels over the voting at each instant."
        rows: list[list[Entry]] = []
        for g in result.groups:
            rows.append([g.group.name, _model(g.group), against_target(result, g.value)])
            rows += [[f"– {member.name}", _model(member), None] for member in g.group.walk()[1:]]
        fields = [Field("Group"), Field("Model", "prose"), Field(name, "scientific")]
        return [*blocks, Paragraph(words), compact("", fields, [*rows, ["Total", None, total]])]
    for g in result.groups:
        title = f"{g.group.name}, {g.group.voting}"
        for measure, caption in ((result.sif.measure, title), ("csu", f"{title}: what PDS adds")):
            if steps := worked_equation(g, result.method, measure, edition):
                steps = [step._replace(value=against_target(result, step.value) or 0.0) for step in steps]
                blocks.append(Equation(caption, steps))
    numbers, unit = " + ".join(scientific(g.value, result.limit) for g in result.groups), "/h" * (name == "PFH")
    line = EquationLine(f"{name} of the SIF", f"{name} = Σ groups", numbers, total or 0.0, unit)
    return [*blocks, Equation("", [line])]


def _model(group: Group) -> str:
    s = group.structure
    tolerant = group.voting.hft or (s.degrades and s.m > 1)
    common = ", and a common-cause chain" * bool((group.voting.hft and s.beta) or (tolerant and s.beta_d))
    if common and (s.staggered or s.bypass_in_turn or group.members):
        common += f", mended in {'all channels at the first' if s.all_checked else 'each channel at its own'} test"
    if not isinstance(s, Like):
        return f"{group.voting} across {listed(member.name for member in group.members)}{common}."
    span = f"From new over {duration(s.mission_time)}" if s.mission_time > 0 else "The long-run average"
    floor = " It counts for its certified figure at least." * bool(s.certified_pfd or s.certified_pfh)
    return f"{group.voting}: {counted(s.n, 'channel chain')}{common}. {span}.{floor}"


def _spurious_trips(result: SifResult, edition: int) -> list[Block]:
    rate, unknown, limit = result.spurious_trip_rate, lacking_trip_inputs(result), result.sif.max_spurious_rate
    if rate is None or not result.groups:
        return []
    blocks: list[Block] = [Paragraph("Spurious trips", "heading")]
    if unknown and not rate:
        return [*blocks, Paragraph("Not known: no safe failure rates are given.")]
    steps = []
    for g in result.groups:
        worked = worked_equation(g, result.method, "str", edition)
        where = "".join(f", where {step.symbols} = {step.numbers}" for step in worked[:-1])
        last = worked[-1] if worked else EquationLine("", "Summed over the ways that its members trip it", "", 0, "/h")
        steps.append(last._replace(name=g.group.name, numbers=last.numbers + where, value=g.spurious_trip_rate))
    numbers = " + ".join(scientific(g.spurious_trip_rate) for g in result.groups)
    blocks.append(Equation("", [*steps, EquationLine("Spurious trip rate", "STR = Σ groups", numbers, rate, "/h")]))
    words = "No spurious trips are expected."
    trips, most = rate * HOURS_A_YEAR, limit and limit * HOURS_A_YEAR
    if trips:
        years = number(1 / trips, most and 1 / most)
        words = f"That is {number(trips, most)} trips a year, or one in {years} years (MTTFS)."
    if most is not None:
        words += f" The limit is {number(most, trips)} a year."
    if unknown:
        words += f" The true rate may be higher: a safe failure rate or β is missing for {listed(unknown)}."
    return [*blocks, Paragraph(words)]
