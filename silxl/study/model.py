"""A resolved study: every default applied, in hours and fractions, and with the cell that each value came from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, make_dataclass
from functools import lru_cache
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

from silxl.calc.beta import BetaScore
from silxl.calc.groups import Like, Vote
from silxl.quantities.inputs import INPUTS
from silxl.quantities.inputs.group import FINAL_ELEMENT, LOGIC, OTHER, POWER_SUPPLY, SENSOR
from silxl.quantities.inputs.study import SETTINGS
from silxl.quantities.voting import Voting
from silxl.study.findings import Finding
from silxl.study.rows import InputRow, Layout, Place, SifRows
from silxl.study.specification import Specification
from silxl.study.targets.model import RiskStudy

SUBSYSTEMS = (SENSOR, LOGIC, FINAL_ELEMENT, POWER_SUPPLY, OTHER)


_SettingFields: Any = make_dataclass(
    "_SettingFields", [(key, Any, each.default) for key, each in SETTINGS.items() if key != "format_version"]
)


@dataclass
class Settings(_SettingFields):
    """The Study sheet, with a field for each of `SETTINGS`. A default for blank cells is None unless it is given."""

    cells: dict[str, str] = field(default_factory=dict)  # the settings that were given, and where
    floors: dict[str, float] = field(default_factory=dict)  # the site's lowest λDU, by the `fold` of a device class

    def origin(self, key: str) -> Origin:
        """Of a blank that one of these settings fills."""
        return _study_default(self.cells.get(key, ""))


@dataclass(slots=True, eq=False)
class Element:
    """One device of a channel: a row of the Devices sheet, or the rates typed in a register row."""

    name: str
    place: Place
    lambda_du: float
    lambda_dd: float
    lambda_sd: float
    lambda_su: float
    safe_rates_given: bool
    typed: Mapping[str, Any]  # its row's cells, by input key
    type: str | None = None  # A or B; None counts as B
    capability: int | None = None
    useful_life: float | None = None
    source: str = ""
    listed: bool = False  # on the Devices sheet: elements of one name are one device type
    description: str = ""
    ptc: float | None = None
    error_factor: float | None = None  # of λDU, lognormal: the 95th percentile over the median
    failures: int | None = None  # dangerous undetected, in the field
    service_hours: float | None = None
    has_rates: bool = True  # False: it has a certified figure alone, so its SFF is not known
    certified_pfd: float | None = None
    certified_pfh: float | None = None
    certified_interval: float | None = None
    certified_sil: int | None = None
    device_hft: int | None = None
    device_class: str | None = None
    operations: float | None = None  # per hour
    diagnostic_interval: float | None = None
    classed_for: str | None = None  # the trip mode that its rates were sorted for
    confidence: float | None = None  # of its rates
    count: int = 1  # like devices in series, whose rates are added up here
    as_given: Element | None = None  # the device as it was typed, where this row counts it otherwise

    @property
    def single(self) -> Element:
        """One such device, as it was typed."""
        return self.as_given or self

    def changed(self, **changes: Any) -> Element:
        """As `dataclasses.replace`, in a fifth of its time."""
        new = Element(*_element_fields(self))
        for key, value in changes.items():
            setattr(new, key, value)
        return new


_element_fields = attrgetter(*(each.name for each in fields(Element)))


@dataclass(slots=True)
class Checklist:
    """A filled-in β checklist."""

    name: str
    cell: str
    kind: str  # logic or field
    answers: tuple[bool, ...]  # in the order of calc.beta.MEASURES
    coverage: float | None
    diagnostic_interval: float | None
    scale_by_voting: bool
    score: BetaScore
    cells: dict[int | str, str] = field(default_factory=dict)  # by item number or option key


class Device(NamedTuple):
    """A name on the Devices sheet. Its findings, errors too, reach only the SIFs that use it."""

    element: Element | None  # None with an error
    findings: list[Finding]
    rows: Sequence[InputRow]  # those with its name, and nameless ones below them
    header_findings: Sequence[Finding]


class Scored(NamedTuple):
    """A name on the Beta checklist sheet. Its findings, errors too, reach only the SIFs that use it."""

    checklist: Checklist | None  # None with an error
    findings: list[Finding]


class Basis(NamedTuple):
    """What a SIF's rows refer to. Devices and checklists are by the `identity` of their names."""

    settings: Settings
    devices: Mapping[str, Device]
    checklists: Mapping[str, Scored]
    method: str | None = None  # chosen for this run: it goes before each SIF's own


class Origin(NamedTuple):
    """Where a group's input came from."""

    cell: str  # empty for a built-in default
    by: str  # such as "device PT-1" or "Study default"; empty where it is typed in the group's own row
    follows: str = ""  # the input whose value it takes

    def __str__(self) -> str:
        return f"{self.by}, {self.cell}" if self.by and self.cell else self.by or self.cell


@lru_cache(maxsize=256)
def _study_default(cell: str) -> Origin:
    return Origin(cell, "Study default")


@dataclass(slots=True, eq=False)
class Group:
    """One register row: like channels with their elements in series, or a vote across other rows."""

    name: str
    subsystem: str
    place: Place
    voting: Voting
    structure: Like | Vote  # every default applied; a channel's rates are the sums over its elements
    elements: tuple[Element, ...]  # empty for a vote
    route: str
    members: tuple[Group, ...] = ()  # for a vote, in the order of structure.members
    checklist: str = ""  # where β came from one
    beta_given: bool = True  # False: the structure's 0 stands for a blank
    typed: Mapping[str, Any] = field(default_factory=dict)  # the row's own cells, by input key
    origins: Mapping[str, Origin] = field(default_factory=dict)  # of the blanks that another cell filled
    interval_range: tuple[float, float] = (0.0, inf)  # the test intervals for which its certified figures hold
    unstated_ptc: float = 1.0  # of a device that states none, beside others that do
    repair_and_wait: tuple[float, float] | None = None  # the parts of its MTTR, where diagnostics take time

    def origin(self, key: str) -> Origin:
        """Where an input other than a device's came from."""
        if self.repair_and_wait and key in ("mttr", "mrt"):
            (repair, wait), place, origins = self.repair_and_wait, self.place, self.origins
            cell = origins["mttr"].cell if "mttr" in origins else place.cell("mttr") * ("mttr" in place.layout.columns)
            if key == "mttr":
                return Origin(cell, f"{repair:g} h to repair and {wait:.3g} h to detect")
            if key not in self.typed and key not in origins:
                return Origin(cell, "the time to repair")
        if key in self.typed and not (key == "beta" and self.checklist):
            return Origin(self.place.cell(key), "")
        if key not in self.origins and (leader := INPUTS[key].follows):
            return Origin(self.origin(leader).cell, f"as {INPUTS[leader].title}", leader)
        return self.origins.get(key) or Origin("", "default")

    def walk(self) -> list[Group]:
        """Itself, and every group below it."""
        return [self, *_walk(self.members)] if self.members else [self]


def _walk(groups: Sequence[Group]) -> list[Group]:
    found = []
    for group in groups:
        found.append(group)
        if group.members:
            found += _walk(group.members)
    return found


def with_votes(groups: Sequence[Group], above: tuple[Group, ...] = ()) -> Iterator[tuple[Group, tuple[Group, ...]]]:
    """Every group, with the votes that it is part of, the nearest first."""
    for group in groups:
        yield group, above
        if group.members:
            yield from with_votes(group.members, (group, *above))


class Claim(NamedTuple):
    """Someone's earlier result, for the SIF or for the group in that row."""

    key: str  # claimed_pfd, claimed_pfh, claimed_rrf or claimed_sil
    value: float
    place: Place


@dataclass(slots=True, eq=False)
class Sif:
    """With an error among its findings, `groups` lacks the bad rows and must not be calculated."""

    tag: str
    places: list[Place] = field(default_factory=list)  # all its register rows, bad ones too
    listing: Place | None = None  # its row on the SIFs sheet
    description: str = ""
    target_sil: int | None = None
    required_rrf: float | None = None
    max_pfh: float | None = None
    mode: str = "low"  # low, high or continuous
    demand_rate: float | None = None  # per hour
    max_spurious_rate: float | None = None  # per hour
    method: str = "iec"
    fault_tree: str = ""
    groups: list[Group] = field(default_factory=list)  # in series; members of votes hang below them
    claims: list[Claim] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    given: dict[str, tuple[Any, Place]] = field(default_factory=dict)  # its own cells, by input key
    mission: tuple[float, Origin] | None = None  # the mission time of its rows that give none
    rows: SifRows = field(default_factory=lambda: SifRows(""))  # what it was resolved from
    retyped_devices: Mapping[str, Device] | None = None  # for this SIF they go before the study's

    @property
    def measure(self) -> str:
        return "pfdavg" if self.mode == "low" else "pfh"

    @property
    def measure_name(self) -> str:
        return "PFDavg" if self.mode == "low" else "PFH"

    def cell(self, key: str = "tag") -> str:
        """The cell that gave one of the SIF's own inputs, or where it belongs."""
        if key in self.given:
            return self.given[key][1].cell(key)
        place = self.places[0] if self.places else self.listing
        return place.cell(key if key in place.layout.columns else "tag") if place else ""

    def walk(self) -> list[Group]:
        """Its groups, and every group below them. The list may be `groups` itself."""
        for group in self.groups:
            if group.members:
                return _walk(self.groups)
        return self.groups


@dataclass(slots=True)
class Study:
    source: str  # the file's name
    basis: Basis
    sifs: list[Sif]
    risk: RiskStudy
    layouts: list[Layout]  # those named Register get the result columns
    findings: list[Finding]  # that belong to no SIF
    input_hash: str  # SHA-256 of the values as read, whatever their place and format
    events: Sequence[InputRow] = ()  # the rows of the Events sheet
    srs: Specification = field(default_factory=Specification)

    @property
    def settings(self) -> Settings:
        return self.basis.settings

    @property
    def devices(self) -> list[Element]:
        """Those of the Devices sheet that have no error."""
        return [device.element for device in self.basis.devices.values() if device.element]

    @property
    def checklists(self) -> list[Checklist]:
        return [scored.checklist for scored in self.basis.checklists.values() if scored.checklist]
