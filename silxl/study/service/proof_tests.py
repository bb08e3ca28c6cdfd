"""Which proof tests are due."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import cache
from math import floor, isclose
from operator import attrgetter

from silxl.columns import records
from silxl.quantities.inputs.service import LAST_TESTED, START, TEST
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study.findings import Finding
from silxl.study.model import Group, Sif
from silxl.study.rows import Place
from silxl.study.service.log import DAY, UnusableError, channel_tags, read_date
from silxl.study.service.results import DUE_SOON, IN_DATE, NO_DATE, OVERDUE, Event, ProofTest

SOON = 90  # days
_KEY = LAST_TESTED.key
_Dated = tuple[date, str]  # with its cell
interval_of: Callable[[Group], float] = attrgetter("structure.test_interval")  # a row of channels


def due_after(last: date, interval: float) -> date:
    """Whole months go by the calendar.

    >>> print(due_after(date(2023, 8, 31), 4380), due_after(date(2024, 1, 1), 8760), due_after(date(2024, 1, 1), 1000))
    2024-02-29 2025-01-01 2024-02-11
    """
    months = interval * 12 / HOURS_A_YEAR
    if not isclose(months, round(months)):
        return last + timedelta(floor(interval / DAY))
    year, month = divmod(last.year * 12 + last.month - 1 + round(months), 12)
    return date(year, month + 1, min(last.day, monthrange(year, month + 1)[1]))


def schedule(sifs: Sequence[Sif], events: Sequence[Event], as_of: date, findings: list[Finding]) -> list[ProofTest]:
    """Every row of channels, the most urgent first. A row was last tested when the oldest of its channels was."""
    logged: dict[tuple[Group, str], _Dated] = {}
    for event in events:
        new = [item for item in event.items if item.sif in event.sifs] if event.kind == START else []
        for _, row, tags in event.items if event.kind == TEST else new:
            logged |= {(row, tag): (event.day, event.place.cell("date")) for tag in tags or channel_tags(row) or ("",)}

    @cache
    def standing(last: date | None, interval: float) -> tuple[date | None, int | None, str]:
        if last is None:
            return None, None, NO_DATE
        days = ((due := due_after(last, interval)) - as_of).days
        return due, days, OVERDUE if days < 0 else DUE_SOON if days <= SOON else IN_DATE

    def read(place: Place, text: str) -> _Dated | None:
        cell = place.layout.cell(_KEY, place.row)
        try:
            if text not in days:
                days[text] = read_date(text, LAST_TESTED.title, cell, as_of)
        except UnusableError as error:
            findings.extend(error.args)
            return None
        return days[text], cell

    def add(sif: Sif, rows: Sequence[Group], above: _Dated | None) -> None:
        """A row's own date goes before that of a vote above it, and that before the SIF's."""
        for row in rows:
            dated = read(row.place, row.typed[_KEY]) if _KEY in row.typed else above
            if row.members:
                add(sif, row.members, dated)
                continue
            if logged:
                tags = channel_tags(row) or ("",)
                channels = [max(filter(None, (dated, logged.get((row, tag)))), default=None) for tag in tags]
                dated = min(filter(None, channels)) if all(channels) else None
            last, cell = dated or (None, row.place.cell(_KEY))
            found.append((sif, row, last, cell))

    days: dict[str, date] = {}
    found: list[tuple[Sif, Group, date | None, str]] = []
    for sif in sifs:
        stated = [read(row.place, row.values[_KEY]) for row in sif.rows.others if _KEY in row.values]
        add(sif, sif.groups, min(filter(None, stated), default=None) if stated else None)
    if not found:
        return []
    of_sifs, rows, lasts, cells = zip(*found, strict=True)
    intervals = list(map(interval_of, rows))
    standings = zip(*map(standing, lasts, intervals), strict=True)
    tests = records(ProofTest, of_sifs, rows, intervals, lasts, cells, *standings)
    # A row without a date comes after those that are overdue, and before those that are due today.
    return sorted(tests, key=lambda test: -0.5 if test.days_left is None else test.days_left)
