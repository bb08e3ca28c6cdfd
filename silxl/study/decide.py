"""Gives SIFs their targets, figures, findings and status."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from math import fsum, isfinite

from silxl.calc import markov
from silxl.study import findings as f
from silxl.study.figures import GroupFigures, SifFigures, total
from silxl.study.method_choice import closed_form_findings, group_for_markov, markov_findings
from silxl.study.model import Sif, Study
from silxl.study.results import GroupResult, SifResult
from silxl.study.scan import Scan
from silxl.study.status import ERROR
from silxl.study.targets import Assessment, assess
from silxl.study.verdict.assumptions import check_assumptions
from silxl.study.verdict.checks import check_credit
from silxl.study.verdict.claims import unreproduced
from silxl.study.verdict.criteria import target_of
from silxl.study.verdict.example import check_example
from silxl.study.verdict.judge import judge, set_status
from silxl.study.verdict.parts import Parts
from silxl.study.verdict.plausibility import check_plausibility
from silxl.study.what_if import WhatIf


def assess_risk(study: Study) -> Assessment:
    trees = {sif.tag: sif.fault_tree for sif in study.sifs if sif.fault_tree}
    return assess(
        study.risk,
        [sif.tag for sif in study.sifs],
        trees=trees,
        high_demand={sif.tag for sif in study.sifs if sif.mode != "low"},
        sifs=study.sifs,
    )


def with_target(sif: Sif, assessment: Assessment) -> SifResult:
    """A result that has yet to be decided."""
    findings = [*sif.findings, *assessment.sif_findings.get(sif.tag, ())]
    return SifResult(sif, ERROR, findings, target_of(sif, assessment.targets.get(sif.tag), findings))


def decide(results: Sequence[SifResult], study: Study, tree_pfd: Mapping[str, float]) -> list[SifResult]:
    """Gives results from `with_target` their figures, findings and status."""
    decide_and_scan(results, study, tree_pfd)
    return list(results)


def decide_and_scan(results: Sequence[SifResult], study: Study, tree_pfd: Mapping[str, float]) -> Scan:
    """As `decide`. Gives the scan of the SIFs that have rows and figures, which serves all later searches."""
    what_if, settings = WhatIf(study), study.settings
    readable = [result for result in results if not f.has(result.findings, "error")]
    groups = iter(what_if.calculator.figures([(r.sif, g) for r in readable for g in r.sif.groups]))
    for result in readable:
        sif, own = result.sif, list(islice(groups, len(result.sif.groups)))
        figures = total(sif, own, tree_pfd.get(sif.fault_tree))
        if sif.method != "iec" or not figures or figures.by_markov:
            result.findings += _method_findings(sif, own)
        if figures:
            _record(result, figures, settings.pds_edition)
            judge(result, figures, settings)
        elif not f.has(result.findings, "error"):
            result.findings += _why_no_figures(sif, own)
    check_plausibility(parts := Parts([result for result in readable if result.figures]))
    for result in parts.results:
        if result.sif.claims:
            result.findings += unreproduced(result)
        set_status(result)
    calculated = [result for result in parts.results if result.status != ERROR]
    scan = Scan.of([result for result in calculated if result.groups], what_if)
    check_credit(parts if len(calculated) == len(parts.results) else Parts(calculated), scan)
    check_example(calculated)
    check_assumptions(scan)
    for result in results:
        result.findings = list(dict.fromkeys(result.findings))
        set_status(result)
    return scan


def _method_findings(sif: Sif, groups: Sequence[GroupFigures]) -> Iterator[f.Finding]:
    unmodelled = [(own.group, own.opinions.unmodelled) for own in groups if own.opinions.unmodelled]
    if unmodelled or sif.method == "markov":
        return markov_findings(sif, unmodelled)
    return closed_form_findings(sif, [(own.group, own.opinions.left_out) for own in groups])


def _record(result: SifResult, figures: SifFigures, edition: int) -> None:
    sif, by_markov = figures.sif, figures.by_markov
    if by_markov and sif.method == "pds":
        result.sif = replace(sif, groups=[group_for_markov(group, sif.method, edition) for group in sif.groups])
    result.method = "fault tree" if sif.fault_tree else "markov" if by_markov else sif.method
    result.figures, result.value, result.second_opinion = figures, figures.value, figures.second_opinion
    result.pds, result.spurious_trip_rate = figures.pds, figures.spurious_trip_rate
    whole, result.groups = fsum(figures.values) or 1.0, []
    for group, (_, own, (hft, sff, architecture, capability)), value, trips in zip(
        result.sif.groups, figures.groups, figures.values, figures.trips, strict=True
    ):
        second, names, terms = (None, (), ()) if by_markov else (own.markov, own.term_names, own.terms)
        result.groups.append(
            GroupResult(group, value, second, names, terms, trips, hft, sff, architecture, capability, value / whole)
        )


def _why_no_figures(sif: Sif, groups: Sequence[GroupFigures]) -> Iterator[f.Finding]:
    if sif.fault_tree and all(isfinite(own.opinions.markov) for own in groups):
        message = f"The fault tree '{sif.fault_tree}' is not on the Fault trees sheet."
        yield f.UNKNOWN_NAME.at(sif.cell("fault_tree"), message)
    elif groups:
        group = min(groups, key=lambda own: isfinite(own.opinions.markov + own.opinions.markov_trips)).group
        message = f"{group.name}: {markov.TOO_LARGE}"
        yield f.NOT_MODELLED.at(group.place.cell("test_interval"), message, "Check the intervals.")
