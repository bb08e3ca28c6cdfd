"""A SIF's response time: slowest sensor + logic + slowest final element, against the time that it has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import fsum, inf
from operator import itemgetter
from typing import NamedTuple

from silxl.quantities.inputs import INPUTS
from silxl.quantities.inputs.service import RESPONSE_TIME
from silxl.quantities.numbers import Given, listed, number
from silxl.study import findings as f
from silxl.study.figures import SifFigures
from silxl.study.findings import Finding, declare
from silxl.study.model import FINAL_ELEMENT, POWER_SUPPLY, SENSOR, Group, Sif
from silxl.study.resolve.credit import safety_time
from silxl.study.verdict.criteria import at_most, below

# fmt: off
TOO_SLOW = declare("RESPONSE_TOO_SLOW", "fail",
    "The response time is not below the process safety time, or is above the required response time.",
    "Use faster devices, shorten a delay, or move the trip point.", title="Too slow")
UNPROVEN = declare("RESPONSE_TIME_UNPROVEN", "fail",
    "The SIF has a limit on its response time, but a row's or a device's response time is blank.",
    "Enter it (0 s if it is negligible).", title="Response time not shown")
OVER_HALF = declare("RESPONSE_OVER_HALF", "warning",
    "The response takes more than half of the process safety time, which is the usual rule of thumb.",
    "Check that the times allow for wear, cold and measuring lag.", title="Little time to spare")
ROWS_IN_SERIES = declare("RESPONSE_ROWS_IN_SERIES", "warning",
    "Sensor rows, and final element rows, count as acting side by side. One after another they would be too slow.",
    "If one drives the other, as a solenoid does a valve, name both devices in one row.",
    title="Too slow if rows act in turn", reservation=True)
# fmt: on

ON_RESPONSE = (TOO_SLOW, UNPROVEN)
SIDE_BY_SIDE = (SENSOR, FINAL_ELEMENT)  # the slowest row of each counts; any other rows add up
SECONDS = 3600.0  # in an hour
_KEY = RESPONSE_TIME.key
_SAFETY_TIME, _REQUIRED = LIMIT_KEYS = ("process_safety_time", "max_response_time")
_NO_LIMIT = (inf, None)


class TimeLimit(NamedTuple):
    hours: float
    may_equal: bool  # a required response time may be met exactly, and a process safety time may not
    key: str

    @property
    def title(self) -> str:
        return INPUTS[self.key].title

    def met_by(self, hours: float) -> bool:
        return (at_most if self.may_equal else below)(hours, self.hours)


def is_timed(sif: Sif) -> bool:
    return _SAFETY_TIME in sif.given or _REQUIRED in sif.given


def time_limit(sif: Sif) -> TimeLimit | None:
    """The tighter of the process safety time and the required response time."""
    limits = [TimeLimit(sif.given[key][0], key == _REQUIRED, key) for key in LIMIT_KEYS if key in sif.given]
    return min(limits, default=None)


class Response(NamedTuple):
    """Hours. With anything `missing`, the times are lower limits."""

    total: float
    parts: list[tuple[Group, float]]  # the groups that add up to it
    missing: list[Group]  # rows whose time is not known in full
    in_series: float  # if every row waited for the one before

    @property
    def sum(self) -> str:
        return " + ".join(f"{group.name} {seconds(time)}" for group, time in self.parts)

    @property
    def in_words(self) -> str:
        missing = f" No time is given for {listed(row.name for row in self.missing)}." * bool(self.missing)
        return f"Slowest sensor, logic and slowest final element, with their delays: {self.sum}.{missing}"


def _of_devices(row: Group) -> list[float | None]:
    return [e.typed[_KEY] * e.count if e.listed and _KEY in e.typed else None for e in row.elements]


def _stated(row: Group, of_vote: float | None) -> float | None:
    return row.typed.get(_KEY, of_vote)


def row_time(row: Group, of_vote: float | None = None) -> float:
    """A row's own time or else its devices' sum, with its delay. A vote may have to wait for its slowest member."""
    own = _stated(row, of_vote)
    if row.members:
        time = max(row_time(member, own) for member in row.members)
    else:
        time = fsum(filter(None, _of_devices(row))) if own is None else own
    return time + row.typed.get("trip_delay", 0.0)


def _rows(row: Group, of_vote: float | None = None) -> Iterator[tuple[Group, float | None]]:
    """The rows of channels, each with the time that it or a vote above it states."""
    if not row.members:
        yield row, _stated(row, of_vote)
    for member in row.members:
        yield from _rows(member, _stated(row, of_vote))


def _in_turn(row: Group, of_vote: float | None = None) -> float:
    """The members of a vote that needs them all may be devices in series."""
    if not row.members:
        return row_time(row, of_vote)
    times = [_in_turn(member, _stated(row, of_vote)) for member in row.members]
    return (max(times) if row.voting.hft else fsum(times)) + row.typed.get("trip_delay", 0.0)


def response_of(groups: Sequence[Group]) -> Response:
    """Of a SIF's groups in series. A power supply needs no time."""
    timed = [(group, row_time(group)) for group in groups]
    slowest = {group.subsystem: group for group, _ in sorted(timed, key=itemgetter(1))}
    parts = [(g, time) for g, time in timed if g.subsystem not in SIDE_BY_SIDE or slowest[g.subsystem] is g]
    unstated = [group for group in groups if _KEY not in group.typed and group.subsystem != POWER_SUPPLY]
    missing = [row for x in unstated for row, stated in _rows(x) if stated is None and None in _of_devices(row)]
    in_series = fsum([_in_turn(group) if group.members else time for group, time in timed])
    return Response(fsum([time for _, time in parts]), parts, missing, in_series)


def _response(figures: SifFigures) -> Response:
    return response_of([own.group for own in figures.groups])


def is_amply_fast(figures: SifFigures) -> bool:
    """A quick look: plain rows that state their times, and need under half the time even one after another."""
    taken, given = 0.0, figures.sif.given
    for row, _, _ in figures.groups:
        if len(row.elements) != 1 or _KEY not in (typed := row.typed):
            return False
        taken += typed[_KEY] + typed.get("trip_delay", 0.0)
    return 0 < 2 * taken < given.get(_SAFETY_TIME, _NO_LIMIT)[0] and 2 * taken < given.get(_REQUIRED, _NO_LIMIT)[0]


def too_slow_or_unproven(figures: SifFigures) -> Iterator[tuple[f.Kind, Group | None]]:
    """For a SIF that `is_timed`."""
    return _unmet(figures, _response(figures), time_limit(figures.sif))


def _unmet(figures: SifFigures, response: Response, limit: TimeLimit | None) -> Iterator[tuple[f.Kind, Group | None]]:
    if limit and not limit.met_by(response.total):
        yield TOO_SLOW, None
    if not figures.groups:
        yield UNPROVEN, None
    yield from ((UNPROVEN, row) for row in response.missing)


def seconds(hours: float, *limits: float) -> str:
    return f"{number(Given(hours * SECONDS), *(limit * SECONDS for limit in limits))} s"


def response_findings(figures: SifFigures) -> Iterator[Finding]:
    """Words the shortfalls, and adds the warnings."""
    sif = figures.sif
    if is_amply_fast(figures) or (limit := time_limit(sif)) is None:
        return
    response, cell, safe = _response(figures), sif.cell(limit.key), safety_time(sif)

    def takes() -> str:
        taken = seconds(response.total, limit.hours, *([safe / 2] if safe else []))
        return f"The response takes {'at least ' * bool(response.missing)}{taken}"

    def against() -> str:
        return f"the {limit.title.lower()} is {seconds(limit.hours, response.total)}"

    unmet = list(_unmet(figures, response, limit))
    for kind, row in unmet:
        if kind is TOO_SLOW:
            yield kind.at(cell, f"{takes()} ({response.sum}); {against()}.")
        elif row is None:
            yield kind.at(cell, "The SIF has no register rows to give its response time.", "Add them.")
        else:
            blank = [
                e.name for e, time in zip(row.elements, _of_devices(row), strict=True) if e.listed and time is None
            ]
            whose = f" for {listed(blank)}" if blank and blank != [row.name] else ""
            yield kind.at(row.place.blank(_KEY), f"{row.name} has no response time{whose}.")
    if not unmet:
        if safe and below(safe / 2, response.total):
            message = f"{takes()} ({response.sum}); the process safety time is {seconds(safe, response.total)}."
            yield OVER_HALF.at(sif.cell(_SAFETY_TIME), message)
        if not limit.met_by(response.in_series):
            in_turn = f"or {seconds(response.in_series, limit.hours)} if its rows act one after another"
            yield ROWS_IN_SERIES.at(cell, f"{takes()}, {in_turn}; {against()}.")
    for row, stated in (pair for own in figures.groups for pair in _rows(own.group)):
        times = [time for time in _of_devices(row) if time] if len(row.elements) > 1 else []
        if stated is not None and len(times) > 1 and max(times) <= stated and below(stated, fsum(times)):
            message = f"This response time is shorter than its devices' total of {seconds(fsum(times), stated)}."
            yield f.OVERRIDDEN.at(row.origin(_KEY).cell, message)
