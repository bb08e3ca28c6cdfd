"""Before verification: each SIF's target, and the PFD of the trees that stand for SIFs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from silxl.calc.sil import BEYOND_SIL_4, required_sil
from silxl.quantities.names import identity
from silxl.quantities.numbers import number
from silxl.risk.graph import ClassError, sil_of
from silxl.study import findings as f
from silxl.study.findings import Finding, has
from silxl.study.rows import Place
from silxl.study.status import Target
from silxl.study.targets import findings as rf
from silxl.study.targets.independence import Register
from silxl.study.targets.model import Rating, RiskStudy, Scenario
from silxl.study.targets.tag_typos import find_typos, holds_tag

if TYPE_CHECKING:
    from silxl.study.model import Sif
    from silxl.study.targets.fault_trees import Forest, Solved
    from silxl.study.targets.scenarios import ScenarioResult


@dataclass
class Assessment:
    """What the risk sheets give the SIFs: targets, findings, and the PFDs of their fault trees."""

    risk: RiskStudy
    register: Register
    targets: dict[str, Target] = field(default_factory=dict)
    sif_findings: dict[str, list[Finding]] = field(default_factory=dict)
    tree_pfd: dict[str, float] = field(default_factory=dict)  # of the SIFs' trees without errors, by the name as typed
    findings: list[Finding] = field(default_factory=list)  # that belong to no SIF
    scenarios: list[ScenarioResult] = field(default_factory=list)
    ratings: list[tuple[Rating, str | None]] = field(default_factory=list)  # with the requirement; None after an error
    tags: dict[str, str] = field(default_factory=dict)  # by their identity
    tree_findings: list[Finding] = field(default_factory=list)  # all those of the Fault trees sheet
    sif_trees: dict[str, Solved] = field(default_factory=dict)  # by tag

    @cached_property
    def forest(self) -> Forest:
        from silxl.study.targets.fault_trees import Forest

        return Forest(self.risk)

    def tag(self, typed: str) -> str | None:
        return self.tags.get(identity(typed))


def assess(
    risk: RiskStudy,
    tags: Collection[str],
    trees: Mapping[str, str] | None = None,
    high_demand: Collection[str] = (),
    sifs: Sequence[Sif] = (),
) -> Assessment:
    """`trees` names the fault tree of each SIF that has one. The SIFs outside `high_demand` are in low demand.

    `sifs` show the equipment that a LOPA's causes and layers may share.
    """
    assessment = Assessment(risk, Register(sifs), findings=list(risk.findings))
    if not risk:
        return assessment
    from silxl.study.targets.worked import stated_targets

    assessment.tags = {identity(tag): tag for tag in tags}
    for tag, name in (trees or {}).items():
        if solved := assessment.forest.find(name):
            assessment.sif_trees[tag] = solved
            pfd, findings = solved.as_credit()
            assessment.sif_findings[tag] = list(findings)
            if pfd is not None:
                assessment.tree_pfd[name] = pfd
    unassigned: list[Finding] = []
    for scenario in risk.scenarios:
        unassigned += _add_scenario(assessment, scenario, high_demand)
    for record in risk.stated.values():
        if assessment.tag(typed := record.values.get("tag", "")):
            _assign(assessment, {typed: record.place.cell("tag")}, stated_targets(record), [])
    for rating in risk.ratings:
        unassigned += _add_rating(assessment, rating)
    for tag in tags if unassigned else ():
        if tag not in assessment.targets:
            assessment.sif_findings.setdefault(tag, []).extend(unassigned)
    for tag, finding in find_typos(risk, assessment.tags, assessment.findings):
        assessment.sif_findings.setdefault(tag, []).append(finding)
    _add_other_trees(assessment)
    for tag, findings in assessment.sif_findings.items():
        assessment.sif_findings[tag] = list(dict.fromkeys(findings))
    return assessment


def _add_scenario(assessment: Assessment, scenario: Scenario, high_demand: Collection[str]) -> list[Finding]:
    """Adds a LOPA scenario. Returns the errors of its SIF cells, if they leave its SIF unknown."""
    from silxl.study.targets.scenarios import assess_scenario
    from silxl.study.targets.worked import compare_worked

    tag = assessment.tag(next(iter(scenario.sifs), "")) or ""
    result = assess_scenario(scenario, assessment.forest, assessment.sif_trees.get(tag), assessment.register)
    result.findings += compare_worked(result, assessment.risk.stated)
    assessment.scenarios.append(result)
    if tag and result.demands > 1 + 1e-9:
        kind = rf.LOPA_HIGH_DEMAND if tag in high_demand else f.DEMAND_MODE_WRONG
        message = (
            f"{scenario.name}: {number(result.demands, 1)} demands a year pass the other layers, which is high demand."
        )
        result.findings.append(kind.at(scenario.place.cell("frequency"), message))
    targets = []
    for category in result.frequencies:
        rrf, origin = result.required_rrf(category), f"LOPA: {scenario.name} ({category})"
        targets.append(Target(int(required_sil(rrf)), rrf if rrf > 1 else None, origin, scenario.place.cell()))
    _assign(assessment, scenario.sifs, targets, result.findings)
    places = [scenario.place, *(cause.place for cause in scenario.causes)]
    return [] if scenario.sifs else _sif_cell_errors(result.findings, places)


def _add_rating(assessment: Assessment, rating: Rating) -> list[Finding]:
    findings = list(rating.findings)
    required = None if has(findings, "error") else _look_up(assessment.risk, rating, findings)
    assessment.ratings.append((rating, required))
    origin = f"{rating.method}: {rating.scenario} ({rating.category})"
    targets = [] if required is None else [Target(sil_of(required), None, origin, rating.place.cell())]
    _assign(assessment, {rating.sif: rating.place.cell("sif")} if rating.sif else {}, targets, findings)
    return _sif_cell_errors(findings, [rating.place])


def _sif_cell_errors(findings: Iterable[Finding], places: Iterable[Place]) -> list[Finding]:
    cells = {place.cell("sif") for place in places if "sif" in place.layout.columns}
    unreadable = (f.ERROR_CELL.code, f.BAD_VALUE.code)
    return [finding for finding in findings if finding.cell in cells and finding.code in unreadable]


def _add_other_trees(assessment: Assessment) -> None:
    """Solves the remaining trees. An unused event or gate may be missing from any, so all SIFs with a tree are told."""
    risk, forest = assessment.risk, assessment.forest
    for link in (link for rows in risk.event_trees for link in rows.links):
        forest.find(link)
    assessment.tree_findings = forest.solve_rest()
    unused = [x for x in assessment.tree_findings if x.code in (rf.UNUSED_EVENT.code, rf.TREE_NOT_USED.code)]
    with_trees = set(assessment.sif_trees)
    for scenario in risk.scenarios:
        if any(isinstance(layer.value, str) for cause in scenario.causes for layer in cause.layers):
            with_trees.update(filter(None, map(assessment.tag, scenario.sifs)))
    for tag in with_trees:
        assessment.sif_findings[tag] += unused


def _look_up(risk: RiskStudy, rating: Rating, findings: list[Finding]) -> str | None:
    calibration = risk.calibrations.get((rating.method, rating.category)) or risk.calibrations.get((rating.method, ""))
    if calibration is None:
        message = f"The {rating.method.lower()} has no calibration for {rating.category}."
        remedy = f"Fill in the sheet '{rating.method} calibration'. `silxl new` writes one."
        findings.append(f.MISSING_INPUT.at(rating.place.cell("category"), message, remedy))
        return None
    try:
        return calibration.look_up(list(rating.classes.values()))
    except ClassError as error:
        cell = rating.place.cell(list(rating.classes)[error.position])
        findings.append(f.BAD_VALUE.at(cell, str(error), "Correct the cell, or extend the calibration."))
        return None


def _highest(targets: Iterable[Target]) -> Target:
    """The highest SIL with its origin, and the highest RRF of any."""
    targets = list(targets)
    top = max(targets, key=lambda target: (target.sil, target.rrf or 0))
    strictest = max(targets, key=lambda target: target.rrf or 0)
    return top._replace(rrf=strictest.rrf)


def _assign(assessment: Assessment, sifs: Mapping[str, str], targets: list[Target], findings: list[Finding]) -> None:
    """Gives one scenario's targets and findings to the SIF that it names."""
    known = [tag for tag in map(assessment.tag, sifs) if tag is not None]
    for typed, cell in sifs.items():
        if assessment.tag(typed) is None and assessment.tags:
            unknown = rf.UNKNOWN_SIF.at(cell, f"No SIF has the tag {typed}.")
            assessment.findings.append(unknown)
            for meant in (tag for tag in assessment.tags.values() if holds_tag(typed, tag)):
                assessment.sif_findings.setdefault(meant, []).append(unknown)
    for tag in known:
        assessment.sif_findings.setdefault(tag, []).extend(findings)
        if targets:
            earlier = [assessment.targets[tag]] if tag in assessment.targets else []
            assessment.targets[tag] = _highest([*earlier, *targets])
    if not known:
        assessment.findings += findings
    if targets and not (sifs and assessment.tags):
        top = _highest(targets)
        if top.sil or top.rrf:
            sil = f"SIL {top.sil}" if top.sil < BEYOND_SIL_4 else "more than SIL 4"
            need = f"a risk reduction of {number(top.rrf)}" if top.rrf else sil
            whose = f" from {' or '.join(sifs)}, which this file does not verify" if sifs else ", and names no SIF"
            remedy = "Add a register with the SIF's rows." if sifs else ""
            assessment.findings.append(rf.RISK_NOT_COVERED.at(top.cell, f"{top.origin} needs {need}{whose}.", remedy))
