"""What verification gives. Rates are per hour and times are hours; None means that a figure does not apply."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf

from silxl.study.equipment.results import Equipment
from silxl.study.figures import SifFigures
from silxl.study.findings import Finding, reservations
from silxl.study.model import Group, Sif, Study
from silxl.study.service.results import Service
from silxl.study.status import ERROR, RESERVED, STATUSES, VERDICTS, Target
from silxl.study.status import FAIL as FAIL
from silxl.study.status import NO_TARGET as NO_TARGET
from silxl.study.status import PASS as PASS
from silxl.study.targets import RiskResult


@dataclass(slots=True)
class GroupResult:
    group: Group
    value: float  # PFDavg or PFH, by the SIF's method
    second_opinion: float | None
    term_names: tuple[str, ...]
    term_values: tuple[float, ...]  # of a closed form: they sum to `value`
    spurious_trip_rate: float
    hft: int
    sff: float | None  # the lowest of its elements; None where they have certified figures only
    sil_architecture: int
    sil_capability: int | None  # the lowest that is given
    share: float = 0.0  # of the sum over the SIF's groups

    @property
    def terms(self) -> dict[str, float]:
        return dict(zip(self.term_names, self.term_values, strict=True))


@dataclass(slots=True)
class Remedy:
    """A change that makes a failing SIF pass."""

    change: str  # such as "Shutdown valve: 1oo1 to 1oo2 (β 10 % assumed)"
    kind: str  # interval, voting, partial stroke, coverage or beta; several are joined by " + "
    cell: str
    value: float  # the SIF's PFDavg or PFH afterwards
    achieved_sil: int
    spurious_trip_rate: float  # the SIF's afterwards
    rests_on: str = ""  # a sentence, where it passes only on the defaults for blank cells
    shared: str = ""  # sentences, where other SIFs use the equipment that it changes
    thin_margin: bool = False  # the SIF would only just pass

    @property
    def cautions(self) -> str:
        return " ".join(filter(None, ("The margin is thin." * self.thin_margin, self.rests_on, self.shared)))

    @property
    def in_full(self) -> str:
        return f"{self.change}. {self.cautions}" if self.cautions else self.change


@dataclass(slots=True)
class Advice:
    dominant_group: str
    dominant_term: str
    max_test_interval: float | None  # one interval for all groups; None where there is no target or none meets it
    remedies: list[Remedy] = field(default_factory=list)  # best first
    note: str = ""  # such as that no change passes


@dataclass(slots=True)
class Uncertainty:
    mean: float
    p05: float
    p50: float
    p95: float
    probability_of_meeting: float | None  # the target's limit on PFDavg or PFH
    samples: int


@dataclass(slots=True)
class SifResult:
    """A SIF in ERROR has its target and findings only."""

    sif: Sif
    status: str
    findings: list[Finding]  # the reader's too, gravest first
    target: Target | None = None  # the highest of the typed and the assessed
    method: str = ""  # the one that gave `value`; "fault tree" for a tree
    value: float | None = None  # PFDavg or PFH, as sif.measure says
    second_opinion: float | None = None  # by Markov; None where that is the only opinion
    spurious_trip_rate: float | None = None
    sil_probability: int | None = None
    sil_architecture: int | None = None
    sil_capability: int | None = None  # None: not given for any device
    achieved_sil: int | None = None
    limited_by: str = ""  # probability, architecture, capability; those that tie are joined by ", "
    limit: float | None = None  # the target as a bound on `value`
    groups: list[GroupResult] = field(default_factory=list)  # one for each of sif.groups
    pds: dict[str, float] = field(default_factory=dict)  # p_tif, csu, dtu, csu_tot
    peak_pfd: float | None = None  # these two where Markov is the method
    band_shares: tuple[float, ...] = ()  # of time, in SIL 0 to 4
    advice: Advice | None = None
    uncertainty: Uncertainty | None = None
    figures: SifFigures | None = field(default=None, repr=False)  # what was judged, and where a what-if starts
    study_reservations: Sequence[Finding] = field(default=(), repr=False)  # belong to no SIF, and may concern any

    @property
    def reservations(self) -> list[Finding]:
        """Why a PASS may not hold; empty for any other status."""
        return [*reservations(self.findings), *self.study_reservations] if self.status == PASS else []

    @property
    def verdict(self) -> str:
        """The status as a reader is shown it: one of `VERDICTS`."""
        return RESERVED if self.reservations else self.status

    @property
    def pfdavg(self) -> float | None:
        return self.value if self.sif.mode == "low" else None

    @property
    def pfh(self) -> float | None:
        return None if self.sif.mode == "low" else self.value

    @property
    def rrf(self) -> float | None:
        """1/PFDavg; in high demand, the demand rate over PFH where that rate is given."""
        demands = 1.0 if self.sif.mode == "low" else self.sif.demand_rate
        return None if demands is None else _ratio(demands, self.value)

    @property
    def mttfs(self) -> float | None:
        return _ratio(1.0, self.spurious_trip_rate)

    @property
    def margin(self) -> float | None:
        """How many times the worst of its figures could grow before it reaches the limit; below 1 it is past it."""
        return None if self.limit is None or self.figures is None else _ratio(self.limit, max(self.figures.opinions))

    @property
    def shares(self) -> dict[str, float]:
        """By subsystem."""
        shares: dict[str, float] = {}
        for result in self.groups:
            shares[result.group.subsystem] = shares.get(result.group.subsystem, 0.0) + result.share
        return shares


def _ratio(top: float, bottom: float | None) -> float | None:
    return None if bottom is None else top / bottom if bottom else inf


@dataclass(slots=True)
class StudyResult:
    study: Study
    sifs: list[SifResult]
    risk: RiskResult
    findings: list[Finding]  # that belong to no SIF, those of the risk sheets too
    service: Service
    equipment: Equipment

    def all_findings(self) -> Iterator[Finding]:
        yield from self.findings
        for result in self.sifs:
            yield from result.findings

    @property
    def counts(self) -> dict[str, int]:
        counts = dict.fromkeys(STATUSES, 0)
        for result in self.sifs:
            counts[result.status] += 1
        return counts

    @property
    def verdict_counts(self) -> dict[str, int]:
        """As `counts`, with the passes that have reservations apart from the others."""
        counts = dict.fromkeys(VERDICTS, 0)
        for result in self.sifs:
            counts[result.verdict] += 1
        return counts

    @property
    def has_errors(self) -> bool:
        return self.counts[ERROR] > 0 or any(finding.severity == "error" for finding in self.findings)
