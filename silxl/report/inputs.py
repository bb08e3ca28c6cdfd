"""Which inputs the reports print, and how. All of it follows from the table of inputs, so a new input needs no edit.

A main input has a column in the tables. Any other is listed in words where it is typed or is not at its default.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import isclose
from statistics import fmean
from typing import Any, NamedTuple

from silxl.quantities.inputs import CHANNEL_RATES, DEVICE_KEYS, INPUTS, Input, belonging_to
from silxl.quantities.inputs.certificate import CERTIFICATE
from silxl.quantities.inputs.group import MAIN
from silxl.quantities.inputs.maintenance import TEST_DETAILS
from silxl.quantities.numbers import duration, given
from silxl.study.equipment.items import Plant
from silxl.study.model import Element, Group, Settings, Sif, with_votes
from silxl.study.output.tables import Entry, Field, Kind
from silxl.study.results import StudyResult

Stated = list[tuple[Input, Any]]  # inputs with their values

_KINDS: dict[str, Kind] = {"/h": "scientific", "h": "number", "%": "percent"}
# These describe how the model takes a test to go. They are nothing that a tester can keep to.
_NO_CONDITIONS = ("su_stays", "test_error", "degrades")
_CONDITIONS = [each for each in TEST_DETAILS if each.key not in _NO_CONDITIONS]
_MAIN = sorted(MAIN, key=lambda each: each.key not in CHANNEL_RATES)
GROUP_COLUMNS = {each.key: each for each in _MAIN if each.symbol}
DEVICE_COLUMNS = {
    each.key: each
    for each in (*_MAIN, *INPUTS.values())
    if each.key in Element.__dataclass_fields__ and (each.symbol or not (each.label or each.channels_only))
}


class TaggedItem(NamedTuple):
    tags: frozenset[str]
    part: str  # such as "solenoid", where one tag has several rows


def heading(each: Input) -> Field:
    """An input of the equations has its symbol and their unit."""
    unit = {"/h": " (1/h)", "h": " (h)"}.get(each.base_unit, "")
    return Field(each.symbol + unit, _KINDS.get(each.base_unit, "number")) if each.symbol else Field(each.title)


def entries(values: Mapping[str, Any], elements: Sequence[Element]) -> list[Entry]:
    """The cells of a table's row, from its values by key. Rates that none of its devices gives stay blank."""
    unknown = [] if any(element.safe_rates_given for element in elements) else [*CHANNEL_RATES[2:]]
    if elements and not any(element.has_rates for element in elements):
        unknown += (key for key in (*CHANNEL_RATES[:2], "beta", "beta_d") if not values.get(key))
    return [None if k in unknown else given(x) if INPUTS[k].symbol else INPUTS[k].show(x) for k, x in values.items()]


def as_words(stated: Iterable[tuple[Input, Any]], *limits: float | None) -> list[str]:
    return [f"{each.title} {each.show(value, *limits)}" for each, value in stated]


def value_of(group: Group, key: str) -> Any:
    """What the calculation used or, for an input that it does not take directly, what is typed. None is a blank."""
    value = getattr(group.structure, key, group.typed.get(key))
    return None if value != value else value


def votes_above(row: Group, sif: Sif) -> tuple[Group, ...]:
    return next(votes for each, votes in with_votes(sif.groups) if each is row)


def is_stated(key: str, group: Group, sif: Sif, settings: Settings) -> bool:
    """Whether a row's input comes from the workbook, and not from a default of silxl's."""
    rows = (group, *votes_above(group, sif))
    if any(key in row.typed for row in rows) or key in sif.given or key in settings.cells:
        return True
    return (all if key == "ptc" else any)(key in element.typed for element in group.elements)  # each has its own PTC


def renewal(row: Group, elements: Sequence[Element]) -> str:
    """The time within which these devices of a row are renewed: the mission time or a useful life, if there is one."""
    lives = [each for each in (value_of(row, "mission_time"), *(e.useful_life for e in elements)) if each]
    return duration(min(lives)) if lives else ""


def tagged_items(result: StudyResult) -> dict[Group, TaggedItem]:
    """The same for rows that are the same equipment. A row without a tag is absent: it is an item of its own."""
    uses = Plant(result.sifs, result.study).uses.values()
    return {use.row: TaggedItem(use.tags, use.part) for use in uses if use.row}


def equipment_name(row: Group) -> str:
    tag = row.typed.get("equipment_tag", "")
    return row.name if tag in row.name else f"{row.name} {tag}"


def device_coverages(group: Group, settings: Settings) -> list[float]:
    """Each device's proof-test coverage as it was calculated with: its own only where the group's is their mean."""
    blank, coverage = group.unstated_ptc, value_of(group, "ptc")
    own = [blank if element.ptc is None else element.ptc for element in group.elements]
    rates = [element.lambda_du for element in group.elements]
    return own if any(rates) and isclose(fmean(own, rates), coverage) else [coverage] * len(own)


def further_of_group(group: Group) -> Stated:
    """Those that have no column. The group's name, voting, subsystem, route and devices are printed with it."""
    stated = []
    for key, each in belonging_to("group", "vote").items():
        if key in (*GROUP_COLUMNS, "group", *DEVICE_KEYS) or hasattr(group, key):
            continue
        value, default = value_of(group, key), value_of(group, each.follows) if each.follows else each.default
        if value is not None and (key in group.typed or value != default):
            stated.append((each, value))
    return stated


def conditions_of_tests(rows: Iterable[Group]) -> list[str]:
    """What a group and the votes above it state about tests and repairs, beyond the main inputs."""
    stated = (pair for row in rows for pair in further_of_group(row) if pair[0] in _CONDITIONS and pair[1])
    return list(dict.fromkeys(as_words(stated)))


def further_of_device(element: Element) -> Stated:
    """Those that have no column. A register row's own inputs do not count as its device's."""
    typed = {**element.typed, **{x.key: value for x in CERTIFICATE if (value := getattr(element, x.key)) is not None}}
    return [
        (each, typed[key])
        for key, each in INPUTS.items()
        if key in typed and key not in DEVICE_COLUMNS and not each.label
        if each.belongs == "device" or (element.listed and "device" in each.stated_by)
    ]


def of_sif(sif: Sif) -> Stated:
    """Its requirements and other own inputs as they are typed, and the earlier results that are claimed for it."""
    own = [(INPUTS[key], value) for key, (value, _) in sif.given.items() if key != "tag" and not INPUTS[key].label]
    return [*own, *((INPUTS[claim.key], claim.value) for claim in sif.claims)]
