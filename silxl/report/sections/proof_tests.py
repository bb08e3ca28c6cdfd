"""The proof tests as of a date: the schedule, and a form on which to record each test."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import date

from silxl.quantities.inputs import INPUTS
from silxl.quantities.inputs.srs import TOPICS
from silxl.quantities.numbers import duration, given
from silxl.report import inputs
from silxl.report.document import Block, Boxed, Fact, Facts, Section
from silxl.report.sections.common import compact, in_batches
from silxl.report.sections.service import for_paper, left_out, unusable
from silxl.study.model import FINAL_ELEMENT, LOGIC, SENSOR, Element, Study
from silxl.study.output.tables import Entry, Field, Table
from silxl.study.results import StudyResult
from silxl.study.service.log import channel_tags
from silxl.study.service.proof_tests import SOON
from silxl.study.service.results import DUE_SOON, IN_DATE, NO_DATE, OVERDUE, ProofTest
from silxl.study.service.tables import service_tables
from silxl.study.verdict.response import row_time, seconds

_Item = Sequence[ProofTest]  # the tests that its SIFs ask of one item of equipment, the most urgent first
_STATES = (OVERDUE, NO_DATE, DUE_SOON, IN_DATE)
_TO_WRITE_IN = "\n\n"  # an empty cell, three lines high
_FOR_A_TESTER = {SENSOR: ("trip_point", "range"), LOGIC: ("logic",), FINAL_ELEMENT: ("actions", "success")}


def sections(result: StudyResult) -> list[Section]:
    tagged = inputs.tagged_items(result)
    found: dict[Hashable, list[ProofTest]] = defaultdict(list)
    for test in sorted(result.service.tests, key=lambda test: (_STATES.index(test.state), test.due or date.min)):
        found[tagged.get(test.group, test.group)].append(test)
    items = [(_name(item, item[0].group in tagged), item) for item in found.values()]
    forms = [form for name, item in items for form in _forms(name, item, result.study)]
    if forms:
        forms[0].new_page = False
    return [_schedule(result, items), Section("forms", "Record forms", [], forms, new_page=True)]


def _name(item: _Item, tagged: bool) -> str:
    """Equipment without a tag is known by its SIF."""
    return inputs.equipment_name(item[0].group) + f" of {item[0].sif.tag}" * (not tagged)


def _partial(item: _Item) -> _Item:
    return [test for test in item if inputs.value_of(test.group, "pst_coverage")]


def _every(item: _Item, key: str = "test_interval") -> str:
    return duration(min(inputs.value_of(test.group, key) for test in item)) if item else ""


def _schedule(result: StudyResult, items: Sequence[tuple[str, _Item]]) -> Section:
    counts, as_of = Counter(item[0].state for _, item in items), result.service.as_of
    tiles = [Fact("As of", str(as_of)), *(Fact(state.capitalize(), counts[state], "integer") for state in _STATES)]
    rows: list[list[Entry]] = []
    for name, item in items:
        first = item[0]
        dates = [str(day or "") for day in (first.last, first.due)]
        intervals = [_every(_partial(item), "pst_interval"), _every(item)]
        for tags in in_batches(test.sif.tag for test in item):
            rows.append([name, tags, first.state, *intervals, *dates, first.days_left])
    fields = [Field("Item"), Field("Used in", "prose"), Field("State", "status"), Field("Partial test every")]
    fields += [Field("Proof test every"), Field("Last tested"), Field("Due"), Field("Days left", "integer")]
    notes = [f"Due soon is within {SOON} days. An item with no date may be overdue: enter its Last tested."]
    notes += ["An item that serves several SIFs is due at the earliest of their dates."]
    notes += ["The dates of partial tests are not followed."] * any(_partial(item) for _, item in items)
    notes += ["The tests of fault trees' basic events are not listed."] * bool(result.risk.fault_trees)
    blocks: list[Block] = [Facts("", tiles), *left_out(result, "so their tests may be missing")]
    blocks += [compact("", fields, rows, " ".join(notes))] * bool(rows)
    blocks += (for_paper(table) for table in service_tables(result) if table.title == "Late tests")
    return Section("schedule", "Schedule", [*blocks, *unusable(result)], new_page=True)


def _forms(name: str, item: _Item, study: Study) -> Iterator[Section]:
    first = item[0]
    tiles = [Fact("Test every", _every(item)), Fact("Last tested", str(first.last or "Not known"))]
    tiles += [Fact("Due", str(first.due or "Not known")), Fact("State", first.state.upper(), "status")]
    blocks = [Facts("", tiles), _counted_on(item, study), *_specified(item, study), *_record(item, "Test")]
    yield Section("form", f"{name}: proof test", blocks, new_page=True, status=first.state.upper())
    if partial := _partial(item):
        rows = [
            [x.sif.tag, _every([x], "pst_interval"), given(inputs.value_of(x.group, "pst_coverage"))] for x in partial
        ]
        fields = [Field("SIF"), Field("Test every"), Field("Coverage", "percent")]
        note = "Coverage is the share of the dangerous undetected failures that this test must reveal. "
        counted_on = Table("What the calculation counts on", fields, rows, f"{note}It does not replace the proof test.")
        blocks = [counted_on, *_record(item, "Partial stroke")]
        yield Section("form", f"{name}: partial-stroke test", blocks, new_page=True)


def _counted_on(item: _Item, study: Study) -> Table:
    regimes: dict[tuple[Entry, ...], list[str]] = defaultdict(list)
    for sif, row, interval, *_ in item:
        conditions = "; ".join(inputs.conditions_of_tests((row, *inputs.votes_above(row, sif))))
        for element, coverage in zip(row.elements, inputs.device_coverages(row, study.settings), strict=True):
            stated = element.ptc is not None or inputs.is_stated("ptc", row, sif, study.settings)
            basis = "" if stated else "Assumed, as none is stated"
            regimes[_device(element), duration(interval), INPUTS["ptc"].show(coverage), basis, conditions].append(
                sif.tag
            )
    fields = [Field("Device", "prose"), Field("Test every"), Field("Coverage"), Field("Basis")]
    rows = [[tags, *regime] for regime, every in regimes.items() for tags in in_batches(every)]
    note = "Coverage is the share of the dangerous undetected failures that the test must reveal. "
    note += "A test that reveals less does not bear out the calculation."
    return compact(
        "What the calculation counts on", [Field("SIF", "prose"), *fields, Field("Conditions", "prose")], rows, note
    )


def _device(element: Element) -> str:
    return element.name if element.listed else ""


def _specified(item: _Item, study: Study) -> list[Block]:
    """What the SRS sheet says that a tester needs, and the time that the design gives this item."""
    said: dict[tuple[str, str], list[str]] = defaultdict(list)
    for key in (*_FOR_A_TESTER.get(item[0].group.subsystem, ()), "test_method"):
        for test in item:
            for statement in study.srs.of(test.sif.tag).get(TOPICS[key].title, ()):
                said[TOPICS[key].title, statement.text].append(test.sif.tag)
    for test in item:
        if time := row_time(test.group):
            said["Response time", f"{seconds(time)}, with any delay"].append(test.sif.tag)
    rows = [[*what, tags] for what, every in said.items() for tags in in_batches(every)]
    fields = [Field("Item"), Field("As specified", "prose"), Field("For", "prose")]
    return [Table("What to test against", fields, rows)] * bool(rows)


def _record(item: _Item, event: str) -> list[Block]:
    row = max((test.group for test in item), key=lambda row: row.voting.n)
    channels = channel_tags(row)
    if len(channels) < row.voting.n:
        channels = tuple(f"Channel {number}" for number in range(1, row.voting.n + 1))
    results = ("As found", "Time to act", "Pass or fail", "Fault, and repair", "As left")
    steps = ("Procedure and permit", "Bypass applied at", "Bypass removed at", "Back in service at")
    note = f"Record the state as found, before any cleaning or repair. Log it on the Events sheet as {event}, "
    return [
        _blank("Results", "Channel", results, channels, f"{note}and log each failure."),
        _blank("", "", steps, ["Details"]),
        Boxed("", [Field("Remarks", "prose")], [[_TO_WRITE_IN * 2]]),
        _blank("", "", ("Name", "Signature", "Date"), ["Tested by", "Checked by"]),
    ]


def _blank(title: str, first: str, headers: Sequence[str], labels: Sequence[str], note: str = "") -> Table:
    rows = [[label, *[_TO_WRITE_IN] * len(headers)] for label in labels]
    return Boxed(title, [Field(first), *(Field(header, "prose") for header in headers)], rows, note)
