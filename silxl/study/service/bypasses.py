"""Warnings on channels that are out: open and ended bypasses, and the register's Channels out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from math import floor, inf
from operator import itemgetter

from silxl.quantities.inputs.service import BYPASS, CHANNELS_OUT
from silxl.quantities.numbers import Given, duration, listed, number, scientific
from silxl.study import findings as f
from silxl.study.model import Group
from silxl.study.results import SifResult
from silxl.study.service.findings import BYPASS_OPEN, BYPASS_TOO_LONG, CHANNEL_OUT
from silxl.study.service.log import DAY, channel_rows, channel_tags
from silxl.study.service.outages import NO_PROTECTION, outages
from silxl.study.service.results import Event, OpenBypass, Outage, Service
from silxl.study.what_if import WhatIf


def open_bypasses(
    results: Sequence[SifResult], events: Sequence[Event], typed: Mapping[Group, int], as_of: date, what_if: WhatIf
) -> list[OpenBypass]:
    """What is out in one SIF is judged together, from the earliest start. Each SIF gets a warning."""
    by_sif = _bypasses(events)
    unended = {tag: [event for event in own if event.hours is None] for tag, own in by_sif.items()}
    cases = [(x, _all_out(x, rows, typed)) for x in results if (rows := _channels_out(x, unended.get(x.sif.tag, ())))]
    bypasses = []
    for (result, rows), outage in zip(cases, outages(cases, what_if), strict=True):
        still = unended[result.sif.tag]
        since, places = still[0].day, {row.place for row in rows}
        earlier = sum(
            event.hours
            for event in by_sif[result.sif.tag]
            if event.hours and (as_of - event.day).days * DAY - event.hours < outage.period
            if any(item.row.place in places for item in event.items)
        )
        used = (as_of - since).days * DAY + earlier
        limit = inf if outage.hours is None else outage.hours
        last_day = None if limit == inf else since + timedelta(floor(max(limit - earlier, 0.0) / DAY))
        bypasses.append(OpenBypass(still, outage, since, used, last_day, used >= limit))
        result.findings += _warning(bypasses[-1], rows)
    return bypasses


def _channels_out(result: SifResult, bypasses: Sequence[Event]) -> dict[Group, int]:
    """A bypass that names a whole row takes all its channels; one that names tags, a channel for each."""
    rows = {row.place: row for row in channel_rows(result.sif)} if bypasses else {}
    out: dict[Group, set[str]] = defaultdict(set)
    for item in (item for event in bypasses for item in event.items):
        if row := rows.get(item.row.place):
            out[row].update(item.tags or map(str, range(row.voting.n)))
    return {row: len(channels) for row, channels in out.items()}


def _bypasses(events: Sequence[Event]) -> dict[str, list[Event]]:
    """By the tags of the SIFs that they reach."""
    by_sif: dict[str, list[Event]] = defaultdict(list)
    for event in events:
        for sif in event.sifs if event.kind == BYPASS else ():
            by_sif[sif.tag].append(event)
    return by_sif


def typed_out(results: Sequence[SifResult]) -> dict[Group, int]:
    """The register's Channels out, by row. They are out in every row that has the same equipment."""
    rows = [row for result in results for row in channel_rows(result.sif)]
    stated = {row: row.typed[CHANNELS_OUT.key] for row in rows if CHANNELS_OUT.key in row.typed}
    by_tag = {tag: out for row, out in sorted(stated.items(), key=itemgetter(1)) for tag in channel_tags(row)}
    most = {row: max([stated.get(row, 0), *(by_tag.get(x, 0) for x in channel_tags(row))]) for row in rows}
    return {row: min(out, row.voting.n) for row, out in most.items() if out}


def _all_out(result: SifResult, logged: Mapping[Group, int], typed: Mapping[Group, int]) -> dict[Group, int]:
    """With those that the register gives as out. In one row, both may mean the same channels."""
    own = [row for row in channel_rows(result.sif) if row in typed] if typed else []
    return {row: max(logged.get(row, 0), typed.get(row, 0)) for row in (*logged, *own)}


def check_typed_outages(
    results: Sequence[SifResult], events: Sequence[Event], typed: Mapping[Group, int], what_if: WhatIf
) -> None:
    """Warns each SIF whose register rows have channels out, unless the warning on an open bypass covers them."""
    covered = _bypasses([event for event in events if event.hours is None])
    cases = [(x, rows) for x in results if x.sif.tag not in covered and (rows := _all_out(x, {}, typed))]
    for (result, rows), outage in zip(cases, outages(cases, what_if), strict=True):
        named = listed(f"{out} of {row.voting.n} in {row.name}" for row, out in rows.items())
        message = f"Channels out: {named}. {_meanwhile(outage)}"
        if outage.hours == inf:
            message += " It meets its target on probability meanwhile."
        elif outage.hours is not None:
            message += (
                f" Its target allows {_hours(outage.hours)} of this in each test interval of {duration(outage.period)}."
            )
        result.findings.append(CHANNEL_OUT.at(next(iter(rows)).place.cell(CHANNELS_OUT.key), message))


def check_ended_bypasses(results: Sequence[SifResult], service: Service, what_if: WhatIf) -> None:
    """Warns where the ended bypasses of the last test interval have together used more time than the target allows."""
    by_sif = _bypasses([event for event in service.events if event.hours])
    ended = [
        (x, each, rows) for x in results for each in by_sif.get(x.sif.tag, ()) if (rows := _channels_out(x, [each]))
    ]
    found = outages([(result, rows) for result, _, rows in ended], what_if)
    shares: dict[str, float] = defaultdict(float)
    for (result, event, rows), outage in zip(ended, found, strict=True):
        hours, before = event.hours or 0.0, shares[result.sif.tag]
        if outage.hours and (service.as_of - event.day).days * DAY - hours < outage.period:
            shares[result.sif.tag] += hours / outage.hours
            if before <= 1 < shares[result.sif.tag]:
                message = (
                    f"The bypass in {listed(row.name for row in rows)} from {event.day} lasted {_hours(hours)}. "
                    f"The target allows {_hours(outage.hours)} in each test interval of {duration(outage.period)}"
                    f"{', and earlier bypasses had used some' * bool(before)}."
                )
                remedy = "Check that other safeguards were in place, and keep bypasses shorter."
                result.findings.append(BYPASS_TOO_LONG.at(event.place.cell("date"), message, remedy))


def _hours(hours: float) -> str:
    return f"{number(Given(floor(hours * 10) / 10))} h"


def _meanwhile(outage: Outage) -> str:
    if outage.runs_as == NO_PROTECTION:
        return f"The SIF gives {NO_PROTECTION}."
    figure = "" if outage.value is None else f", at {scientific(outage.value, outage.result.limit)}"
    short = " Its architecture does not allow its target meanwhile." * (not outage.architecture_holds)
    return f"The SIF runs with {outage.runs_as}{figure}.{short}"


def _warning(bypass: OpenBypass, rows: Mapping[Group, int]) -> Iterator[f.Finding]:
    outage = bypass.outage
    message = f"A bypass in {listed(row.name for row in rows)} is open since {bypass.since}. {_meanwhile(outage)}"
    if outage.hours is not None and bypass.last_day:
        allowed, used = number(Given(outage.hours), bypass.used), number(Given(bypass.used), outage.hours)
        message += f" Its target allows {allowed} h, until {bypass.last_day}; {used} h are used."
    if whole := next((row for row, out in rows.items() if out >= row.voting.n > 1), None):
        message += f" All channels of {whole.name} count as out; if only one is, give its own tag."
    yield (BYPASS_TOO_LONG if bypass.exceeded else BYPASS_OPEN).at(bypass.events[0].place.cell("until"), message)
