"""Which proof tests are due."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cache
from math import floor, isclose

from silxl.calc.groups import Like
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


def interval_of(row: Group) -> float:
    assert isinstance(row.structure, Like)
    return row.structure.test_interval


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
    def standing(last: date, interval: float) -> tuple[date, int, str]:
        days = ((due := due_after(last, interval)) - as_of).days
        return due, days, OVERDUE if days < 0 else DUE_SOON if days <= SOON else IN_DATE

    def read(place: Place, text: str) -> _Dated | None:
        cell = place.cell(_KEY)
        try:
            return read_date(text, LAST_TESTED.title, cell, as_of), cell
        except UnusableError as error:
            findings.extend(error.args)
            return None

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
            interval = interval_of(row)
            if dated:
                last, cell = dated
                tests.append(ProofTest(sif, row, interval, last, cell, *standing(last, interval)))
            else:
                tests.append(ProofTest(sif, row, interval, None, row.place.cell(_KEY), None, None, NO_DATE))

    tests: list[ProofTest] = []
    for sif in sifs:
        stated = [read(row.place, row.values[_KEY]) for row in sif.rows.others if _KEY in row.values]
        add(sif, sif.groups, min(filter(None, stated), default=None) if stated else None)
    return sorted(tests, key=lambda test: -0.5 if test.days_left is None else test.days_left)
