"""Reviews a verified study against its dates and its Events sheet."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from silxl.quantities.dates import as_of_date
from silxl.quantities.inputs.service import CHANNELS_OUT, DEMAND, LAST_TESTED, TRIP
from silxl.quantities.inputs.study import SETTINGS
from silxl.study import findings as f
from silxl.study.model import Study
from silxl.study.results import SifResult
from silxl.study.scan import Scan
from silxl.study.service import experience
from silxl.study.service.bypasses import check_ended_bypasses, check_typed_outages, open_bypasses, typed_out
from silxl.study.service.findings import EVENT_UNCLEAR
from silxl.study.service.late import late_sifs
from silxl.study.service.log import UnusableError, read_date, read_events
from silxl.study.service.outages import one_channel_out
from silxl.study.service.proof_tests import schedule
from silxl.study.service.results import Service
from silxl.study.status import ERROR
from silxl.study.what_if import WhatIf

_IN_SERVICE = {LAST_TESTED.key, CHANNELS_OUT.key}


def review(results: Sequence[SifResult], scan: Scan, as_of: date | None) -> Service:
    """Adds warnings to the SIFs, and changes no status. It needs dates, events, a channel out or `as_of`."""
    study = scan.what_if.study
    dated = any(not _IN_SERVICE.isdisjoint(layout.columns.keys() - layout.empty) for layout in study.layouts)
    service = Service(as_of_date(as_of), bool(as_of or dated or study.events))
    if not service.in_use:
        return service
    day, what_if, findings = service.as_of, scan.what_if, service.findings
    verified = [result for result in results if result.status != ERROR]
    before = [len(result.findings) for result in verified]
    service.events = read_events(study, day, findings) if study.events else []
    service.tests = schedule(study.sifs, service.events, day, findings)
    service.late = late_sifs(verified, service.tests, day, scan)
    service.outages = one_channel_out(verified, scan)
    typed = typed_out(verified) if any(CHANNELS_OUT.key in row.typed for row in scan.rows) else {}
    if typed or service.events:
        service.bypasses = open_bypasses(verified, service.events, typed, day, what_if)
        check_typed_outages(verified, service.events, typed, what_if)
        check_ended_bypasses(verified, service, what_if)
    service.since = _start_of_log(study, service)
    if service.since:
        _add_experience(service, service.since, verified, what_if)
    for result, count in zip(verified, before, strict=True):
        if new := result.findings[count:]:
            service.warnings += [finding._replace(message=f"{result.sif.tag}: {finding.message}") for finding in new]
            result.findings.sort(key=f.rank)
    return service


def _start_of_log(study: Study, service: Service) -> date | None:
    """None where there is no log, or its start cannot be read."""
    settings, events, setting = study.settings, service.events, SETTINGS["log_start"]
    if not events:
        return None
    if not settings.log_start:
        message = f"The log counts as starting with its first event, on {events[0].day}."
        remedy = f"Enter '{setting.title}' on the Study sheet if it began earlier."
        service.findings.append(f.DEFAULT_APPLIED.at(events[0].place.cell("date"), message, remedy))
        return events[0].day
    try:
        return read_date(settings.log_start, setting.title, settings.cells[setting.key], service.as_of)
    except UnusableError as error:
        service.findings += error.args
        return None


def _add_experience(service: Service, since: date, results: Sequence[SifResult], what_if: WhatIf) -> None:
    study, findings = what_if.study, service.findings
    for event in service.events:
        if event.day < since and (event.failure or event.kind in (DEMAND, TRIP)):
            message = f"This {event.kind} is not counted: it lies before the start of the log, {since}."
            findings.append(EVENT_UNCLEAR.at(event.place.cell("date"), message, "Check both dates."))
    events = [event for event in service.events if event.day >= since]
    hours = experience.hours_in_service(study.sifs, service.events, since, service.as_of)
    records = experience.device_records(study.sifs, events, hours, study.settings.field_confidence, findings)
    service.devices = sorted(records.values(), key=lambda record: record.chance)
    service.counts = list(experience.sif_counts(results, events, hours))
    service.updated = list(experience.updated_verdicts(results, records, what_if))
