"""The risk sheets as they were read. Frequencies are per year, rates per hour and times in hours.

Each item carries the findings of its own cells. With an error among them, its figures must not be used.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from silxl.quantities.names import identity
from silxl.risk.graph import Calibration
from silxl.risk.model import CutOffs, FaultTrees
from silxl.study.findings import Finding
from silxl.study.rows import InputRow, Layout, Place

if TYPE_CHECKING:
    from silxl.risk.event_tree import EventTree
    from silxl.risk.parts import Part


@dataclass(frozen=True, slots=True)
class Credit:
    """A protection layer: a PFD, or the fault tree that gives it."""

    heading: str
    name: str
    value: float | str
    cell: str


@dataclass(slots=True)
class Cause:
    place: Place
    name: str
    frequency: float
    enabling: float
    layers: list[Credit]
    modifiers: dict[str, dict[str, float]]  # by their titles, for each category that the cause counts in

    def modifier(self, category: str) -> float:
        return math.prod(self.modifiers[category].values()) if category in self.modifiers else 0.0


@dataclass(frozen=True, slots=True)
class Worked:
    """A result that the worksheet shows itself."""

    kind: str  # intermediate or mitigated (a frequency), or the rrf, pfd or sil that the SIF needs
    title: str
    value: float
    place: Place
    cell: str


@dataclass(slots=True)
class Scenario:
    """One consequence of a LOPA."""

    place: Place
    name: str
    sifs: dict[str, str] = field(default_factory=dict)  # tag: cell. More than one is an error
    causes: list[Cause] = field(default_factory=list)
    tolerable: dict[str, float] = field(default_factory=dict)
    worked: list[Worked] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@dataclass(slots=True)
class Rating:
    """A row of the risk graph or the risk matrix."""

    place: Place
    method: str  # Risk graph or Risk matrix
    scenario: str
    sif: str
    category: str
    classes: dict[str, str]  # by column key, in the order of the calibration's parameters
    findings: list[Finding]


@dataclass(slots=True)
class TreeRow:
    """A gate or event of the Fault trees sheet."""

    place: Place
    findings: list[Finding]
    part: Part | None = None
    group: str = ""
    beta: float | None = None
    source: str = ""
    mission_time: float | None = None  # of a gate: its average runs from new to here
    cut_offs: CutOffs = field(default_factory=CutOffs)


@dataclass(slots=True)
class Exposure:
    """One person's exposure to a hazard, from which an event tree gives the tolerable hazard rate."""

    per_year: float
    duration: float
    time: float
    tolerable_risk: float | None


@dataclass(slots=True)
class EventTreeRows:
    """An event tree with the cells that it came from. In `tree`, a link to a SIF is `SIF_LINK` + its tag."""

    place: Place
    tree: EventTree
    has_frequency: bool
    nodes: dict[str, Place] = field(default_factory=dict)
    links: dict[str, str] = field(default_factory=dict)  # link: the first cell that names it
    tolerable: dict[str, tuple[float, str]] = field(default_factory=dict)  # by outcome, with its cell
    fatality: dict[str, float] = field(default_factory=dict)  # by outcome
    exposure: Exposure | None = None
    findings: list[Finding] = field(default_factory=list)


SIF_LINK = "\0"


@dataclass(slots=True)
class RiskStudy:
    scenarios: list[Scenario] = field(default_factory=list)
    ratings: list[Rating] = field(default_factory=list)
    calibrations: dict[tuple[str, str], Calibration] = field(default_factory=dict)  # by method and category, or ""
    trees: FaultTrees = field(default_factory=FaultTrees)  # a bad row stands as a certain event
    tree_rows: dict[str, TreeRow] = field(default_factory=dict)
    event_trees: list[EventTreeRows] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)  # that concern no one scenario or tree
    # By sheet and row: what a LOPA on a sheet of another name asks of its SIFs, as any sheet of requirements may.
    stated: dict[tuple[str, int], InputRow] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)  # cell: its text, where a table has no SIF column
    inputs: list[str] = field(default_factory=list)  # each row's values as read
    typed: dict[Place, Mapping[str, Any]] = field(default_factory=dict)  # the same by column key, to compare revisions

    def __bool__(self) -> bool:
        """Whether there is anything to assess."""
        return bool(self.scenarios or self.ratings or self.tree_rows or self.event_trees)

    def beta_groups(self) -> list[dict[str, TreeRow]]:
        """The members of each β group, by name."""
        groups: dict[str, dict[str, TreeRow]] = {}
        for name, row in self.tree_rows.items():
            if row.group:
                groups.setdefault(identity(row.group), {})[name] = row
        return list(groups.values())

    def fingerprint(self) -> str:
        if not self:
            return ""
        return hashlib.sha256("\n".join(self.inputs).encode("utf-8", "replace")).hexdigest()
