"""Checks of what a SIF's figure takes for granted, where an assessor might not grant it."""

from __future__ import annotations

from silxl.study.scan import Scan
from silxl.study.verdict.checks.blank_trips import blank_trips
from silxl.study.verdict.checks.diagnostics import diagnostic_credit
from silxl.study.verdict.checks.other_readings import other_readings
from silxl.study.verdict.checks.premises import check_premises
from silxl.study.verdict.checks.specified import against_srs
from silxl.study.verdict.checks.unread_figures import unread_figures, worse_claims
from silxl.study.verdict.parts import Parts


def check_credit(parts: Parts, scan: Scan) -> None:
    """Adds to the findings of SIFs that have figures."""
    study = scan.what_if.study
    diagnostic_credit(parts)
    other_readings(parts.results, study.settings.pds_edition)
    blank_trips(scan)
    check_premises(parts, study.settings)
    any_unread = any(layout.unread_figures for layout in study.layouts)
    for result in parts.results:
        if result.sif.claims:
            result.findings += worse_claims(result)
        if any_unread:
            result.findings += unread_figures(result)
        if study.srs.by_tag or study.srs.for_all:
            result.findings += against_srs(result.sif, study.srs)
        if result.sif.fault_tree:
            from silxl.study.verdict.checks.blank_events import blank_events  # most studies need no tree solver

            result.findings += blank_events(result, study)
