"""Verifies a study: targets, figures, verdicts, findings and advice."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import date
from math import isfinite

from silxl.calc import markov
from silxl.study import findings as f
from silxl.study.advice import add_advice
from silxl.study.decide import assess_risk, decide_and_scan, with_target
from silxl.study.equipment.agreement import check_agreement
from silxl.study.equipment.items import Plant
from silxl.study.equipment.longest import longest_of_sifs_and_items
from silxl.study.equipment.plan import propose_plan
from silxl.study.equipment.results import Equipment
from silxl.study.model import Sif, Study
from silxl.study.results import SifResult, StudyResult
from silxl.study.scan import Scan
from silxl.study.service.review import review
from silxl.study.targets import conclude
from silxl.study.uncertainty import add_uncertainty
from silxl.study.verdict.plausibility import illustrative_data
from silxl.study.what_if import WhatIf

Progress = Callable[[str, float], None]  # what is being done, and the share of the work that is done


def verify_study(
    study: Study, progress: Progress | None = None, as_of: date | None = None, plan_intervals: Sequence[float] = ()
) -> StudyResult:
    """A SIF with an error gets no figures, and does not stop the others.

    `as_of` is today unless given. `plan_intervals` are hours in rising order, and go before the Study sheet's.
    """
    report = progress or (lambda stage, share: None)
    report("Calculating", 0.0)
    assessment = assess_risk(study)

    def verified(sifs: Sequence[Sif]) -> tuple[Plant, Scan]:
        results = [with_target(sif, assessment) for sif in sifs]
        scan = decide_and_scan(results, study, assessment.tree_pfd)
        plant = Plant(results, study)
        check_agreement(plant, scan.what_if)
        return plant, scan

    plant, scan = verified(study.sifs)
    results = plant.results
    report("Advising", 0.5)
    _add_profiles(results)
    longest, items = longest_of_sifs_and_items(plant, scan)
    add_advice(plant, scan, longest)
    add_uncertainty(results, study)
    service = review(results, scan, as_of)
    risk = conclude(assessment, {result.sif.tag: result.pfdavg for result in results})
    findings = dict.fromkeys([*study.findings, *risk.findings, *service.findings, *illustrative_data(study.sifs)])
    for_all = f.reservations(findings)
    for result in results:
        result.study_reservations = for_all
    equipment = Equipment(items)
    if intervals := plan_intervals or study.settings.plan_intervals:
        report("Planning tests", 0.8)
        equipment.plan = propose_plan(plant, intervals, WhatIf(study), lambda sifs: verified(sifs)[0].results)
    report("Verified", 1.0)
    return StudyResult(study, results, risk, sorted(findings, key=f.rank), service, equipment)


def _add_profiles(results: Sequence[SifResult]) -> None:
    """Peak PFD and the time in each band, where Markov gives the PFDavg and the curve is not too long to follow."""
    if chosen := [result for result in results if result.method == "markov" and result.sif.mode == "low"]:
        peaks, shares = markov.peaks_and_bands([[group.structure for group in r.sif.groups] for r in chosen])
        for result, peak, bands in zip(chosen, peaks.tolist(), shares.tolist(), strict=True):
            if isfinite(peak):
                result.peak_pfd, result.band_shares = peak, tuple(bands)
