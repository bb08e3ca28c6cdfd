"""Response times and the state of a plant in service, as tables and as JSON. Both are made from the same columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import cache, lru_cache, partial
from math import floor, inf
from operator import attrgetter, mul
from typing import Any, NamedTuple

from silxl.quantities.numbers import judged, percent
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study.findings import KINDS, has
from silxl.study.model import FINAL_ELEMENT, LOGIC, SENSOR
from silxl.study.output.tables import ByColumn, Entry, Field, Kind, Table, is_filled
from silxl.study.results import SifResult, StudyResult
from silxl.study.service.experience import UNLIKELY
from silxl.study.service.proof_tests import SOON
from silxl.study.verdict.response import LIMIT_KEYS, OVER_HALF, SECONDS, TOO_SLOW, UNPROVEN, response_of

_AT_ONCE = 500  # items: so few stay in the processor's cache from one column to the next
_STATES = {TOO_SLOW.code: "too slow", UNPROVEN.code: "not shown", OVER_HALF.code: "over half"}  # the gravest first
_SAFETY_TIME, _REQUIRED = LIMIT_KEYS
_BLANK, _CODE = (None, None), attrgetter("code")


class _Column(NamedTuple):
    key: str  # in the JSON, where times are hours and rates are per hour
    header: str
    kind: Kind
    value: Callable[[Any], Any]
    shown: Callable[[Any], Entry] | None = None  # the table's entry for a value, if not the value
    limits: Callable[[Any], Iterable[float | None]] | None = None  # of an item, that its entry is judged against

    def entries(self, items: Sequence[Any]) -> list[Entry]:
        values = list(map(self.value, items))
        if shown := self.shown:
            values = [None if value is None else shown(value) for value in values]
        if limits := self.limits:
            values = [judged(value, *limits(item)) for value, item in zip(values, items, strict=True)]
        return values


class _Listing(NamedTuple):
    key: str
    title: str
    columns: Sequence[_Column]
    items: Sequence[Any]
    note: str


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value


_day = lru_cache(maxsize=8192)(_plain)
_voting = cache(str)
_yes_no = {True: "yes", False: "no"}.__getitem__


def _times(factor: float) -> Callable[[float], float]:
    return partial(mul, factor)


def _field(
    key: str, header: str, kind: Kind = "text", shown: Callable[[Any], Entry] | None = None, at: str = ""
) -> _Column:
    """An item's attribute: the one named `key`, or else the one `at` a dotted path."""
    return _Column(key, header, kind, attrgetter(at or key), shown)


def _figure(key: str, header: str, at: str = "") -> _Column:
    return _Column(key, header, "scientific", attrgetter(at or key), limits=lambda item: [item.result.limit])


class _Timed(NamedTuple):
    result: SifResult
    state: str
    total: float
    limit: float | None  # the process safety time
    required: float | None
    sensor: float
    logic: float  # with any other groups
    final_element: float
    missing: str | None


@lru_cache(maxsize=1024)
def _state(*codes: str) -> str:
    return next((words for code, words in _STATES.items() if code in codes), "")


def _timed(results: Sequence[SifResult]) -> Iterator[_Timed]:
    for result in results:
        if not result.figures:
            continue
        response, given = response_of(result.sif.groups), result.sif.given
        limit, required = given.get(_SAFETY_TIME, _BLANK)[0], given.get(_REQUIRED, _BLANK)[0]
        if limit or required or response.total:
            times: dict[str, float] = {SENSOR: 0, LOGIC: 0, FINAL_ELEMENT: 0}
            for group, time in response.parts:
                times[group.subsystem if group.subsystem in times else LOGIC] += time
            state = _state(*map(_CODE, result.findings)) or ("met" if limit or required else "no limit")
            missing = ", ".join([row.name for row in response.missing]) if response.missing else None
            yield _Timed._make((result, state, response.total, limit, required, *times.values(), missing))


def _time_limits(timed: _Timed) -> list[float]:
    return [edge * SECONDS for edge in (timed.limit, timed.limit and timed.limit / 2, timed.required) if edge]


def _whole_hours(hours: float) -> Entry:
    """Rounded down."""
    return "no limit" if hours == inf else floor(hours * 10) / 10 if hours < 100 else floor(hours)


def _of_outage(at: str) -> list[_Column]:
    return [
        _field("runs_as", "Runs as", at=f"{at}runs_as"),
        _field("value", "PFDavg or PFH meanwhile", "scientific", at=f"{at}value"),
        _field("limit", "Limit", "scientific", at=f"{at}result.limit"),
        _field("allowed", "May last (h)", "number", _whole_hours, f"{at}hours"),
        _field("period", "In each (months)", "number", _times(12 / HOURS_A_YEAR), f"{at}period"),
        _field("architecture_holds", "Architecture holds", "text", _yes_no, f"{at}architecture_holds"),
    ]


_SIF = _field("tag", "SIF", at="result.sif.tag")
_GROUP = _field("group", "Group", at="group.name")
_DESIGN = _figure("design", "PFDavg or PFH by design", "result.value")
_LIMIT = _field("limit", "Limit", "scientific", at="result.limit")
_LAST_DAY = _field("last_day", "Last day within target", shown=_day)
_CHANCE = _field("chance", "Chance of so many", "percent", lambda chance: judged(chance, UNLIKELY))
_FLAG = _Column(
    "unlikely", "More than assumed", "text", lambda x: x.chance is not None and x.chance < UNLIKELY, _yes_no
)
_SECONDS = _times(SECONDS)
_RESPONSE = (
    _SIF,
    _field("state", "State"),
    _Column("response_time", "Response time (s)", "number", attrgetter("total"), _SECONDS, _time_limits),
    _field("process_safety_time", "Process safety time (s)", "number", _SECONDS, "limit"),
    _field("required_response_time", "Required (s)", "number", _SECONDS, "required"),
    _field("sensor", "Slowest sensor (s)", "number", _SECONDS),
    _field("logic", "Logic and other (s)", "number", _SECONDS),
    _field("final_element", "Slowest final element (s)", "number", _SECONDS),
    _field("missing", "No time for", "prose"),
)
_TESTS = (
    _field("tag", "SIF", at="sif.tag"),
    _GROUP,
    _field("state", "State"),
    _field("last", "Last tested", shown=_day),
    _field("interval", "Interval (months)", "number", _times(12 / HOURS_A_YEAR)),
    _field("due", "Due", shown=_day),
    _field("days_left", "Days left", "integer"),
    _field("cell", "Cell", "link"),
)
_LATE = (
    _SIF,
    _Column("groups", "Overdue", "prose", lambda x: ", ".join(test.group.name for test in x.tests)),
    _Column("days_overdue", "Days overdue", "integer", lambda x: -min(test.days_left for test in x.tests)),
    _field("pfd_now", "PFD now", "scientific"),
    _DESIGN,
    _figure("stretched", "Over the stretched cycle"),
    _LIMIT,
    _field("meets_now", "Meets its target", "text", _yes_no),
    _LAST_DAY,
    _Column("note", "Note", "prose", lambda x: x.note or None),
)
_OUTAGES = (
    _SIF,
    _GROUP,
    _Column("voting", "Voting", "text", lambda x: _voting(x.group.voting)),
    *_of_outage(""),
)
_BYPASSES = (
    _field("tag", "SIF", at="outage.result.sif.tag"),
    _Column("group", "Group", "text", lambda x: x.outage.group.name if x.outage.group else "several"),
    _field("since", "Open since", shown=_day),
    _field("exceeded", "Too long", "text", _yes_no),
    _LAST_DAY,
    _field("used", "Used (h)", "number"),
    *_of_outage("outage."),
    _Column("cell", "Cell", "link", lambda x: x.events[0].place.cell("date")),
)
_DEVICES = (
    _field("name", "Device"),
    _field("units", "Units", "integer"),
    _field("hours", "Unit-years", "number", _times(1 / HOURS_A_YEAR)),
    _field("failures", "DU failures", "integer"),
    _field("expected", "Expected", "number"),
    _CHANCE,
    _FLAG,
    _field("design_rate", "λDU by design (FIT)", "number", _times(1e9)),
    _field("mean", "Updated mean (FIT)", "number", _times(1e9)),
    _field("limit", "Updated limit (FIT)", "number", _times(1e9)),
    _field("detected", "DD failures", "integer"),
    _field("safe", "Safe failures", "integer"),
    _field("cell", "Cell", "link"),
)
_COUNTS = (
    _SIF,
    _field("what", "Events"),
    _field("hours", "Years", "number", _times(1 / HOURS_A_YEAR)),
    _field("seen", "Seen", "integer"),
    _field("expected", "Expected", "number"),
    _CHANCE,
    _FLAG,
    _Column("basis", "Expected from", "text", lambda x: x.basis or None),
)
_UPDATED = (
    _SIF,
    _Column("design_status", "Status by design", "status", lambda x: x.result.status),
    _Column("status", "Status on updated rates", "status", lambda x: x.status or None),
    _DESIGN,
    _figure("value", "On updated rates"),
    _LIMIT,
    _field("missed", "Would miss", "prose", lambda codes: ", ".join(KINDS[code].title for code in codes) or None),
    _Column("note", "Note", "prose", lambda x: None if x.status else "It cannot be calculated on updated rates."),
)


def _response_times(result: StudyResult) -> _Listing:
    keys = {key for layout in result.study.layouts for key in layout.columns.keys() - layout.empty}
    timed = list(_timed(result.sifs)) if keys & {"response_time", "trip_delay", *LIMIT_KEYS} else []
    note = (
        "Slowest sensor + logic + slowest final element, with their delays. It must be below the process safety time."
    )
    return _Listing("response_times", "Response times", _RESPONSE, timed, note)


def _in_service(result: StudyResult) -> list[_Listing]:
    service = result.service
    confidence = percent(result.study.settings.field_confidence, decimals=0)
    day = f"As of {service.as_of}. " + "Some dates or events are in error, and left out: see Findings. " * has(
        service.findings, "error"
    )
    log = f"{day}The log starts on {service.since}, and counts as complete. "
    late = "The stretched cycle ends with a test on that day. The design verdict stands."
    out = "A channel that is out cannot vote to trip. The time keeps the test interval's average within the limit."
    rates = f"The updated limit is at {confidence} confidence, with the design's λDU as prior. Your rates stand."
    return [
        _Listing("tests", "Proof tests", _TESTS, service.tests, f"{day}Due soon is within {SOON} days."),
        _Listing("late", "Late tests", _LATE, service.late, day + late),
        _Listing("bypasses", "Open bypasses", _BYPASSES, service.bypasses, f"{day}Used includes earlier bypasses."),
        _Listing("channel_out", "Channel out", _OUTAGES, service.outages, out),
        _Listing("devices", "Device experience", _DEVICES, service.devices, log + rates),
        _Listing("counts", "Demands and trips", _COUNTS, service.counts, log.strip()),
        _Listing("updated", "Updated verdicts", _UPDATED, service.updated, f"{log}Each λDU is at its updated limit."),
    ]


def service_tables(result: StudyResult) -> list[Table]:
    """Those that have rows, without their empty columns."""
    tables = []
    for _, title, columns, items, note in (_response_times(result), *_in_service(result)):
        cells: dict[Field, list[Entry]] = {Field(column.header, column.kind): [] for column in columns}
        for start in range(0, len(items), _AT_ONCE):
            for column, entries in zip(columns, cells.values(), strict=True):
                entries += column.entries(items[start : start + _AT_ONCE])
        if kept := {field: entries for field, entries in cells.items() if is_filled(entries)}:
            tables.append(Table(title, list(kept), ByColumn(list(kept.values())), note))
    return tables


def service_json(result: StudyResult) -> dict[str, list[dict[str, Any]]]:
    """A list of records for each table. JSON has no infinity, so a time without a limit is the text "no limit"."""
    return {
        key: [{c.key: "no limit" if (x := c.value(item)) == inf else _plain(x) for c in columns} for item in items]
        for key, _, columns, items, _ in (_response_times(result), *_in_service(result))
    }
