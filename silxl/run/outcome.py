"""A short summary of one file's run, for the terminal and the roll-up. It is passed between processes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from silxl.errors import SilxlError
from silxl.quantities.numbers import counted, listed
from silxl.register.tables.headers import HeaderMap
from silxl.run.one_file import Run, verify_file
from silxl.study.equipment.tables import plan_summary
from silxl.study.findings import Finding
from silxl.study.output.export import to_json
from silxl.study.output.sif_lines import SifLine
from silxl.study.status import ERROR, FAIL, RESERVED
from silxl.study.verdict.assumptions import ASSUMPTION_DECIDES
from silxl.study.verdict.completeness import incomplete
from silxl.study.verify import Progress


class Options(NamedTuple):
    in_place: bool = False
    method: str | None = None
    mapping: HeaderMap | None = None
    json: bool = False
    as_of: date | None = None
    plan_intervals: tuple[float, ...] = ()


class Job(NamedTuple):
    path: Path
    name: str  # as it is shown: from the folder that was given
    out: Path | str | None


@dataclass(slots=True)
class Outcome:
    job: Job
    problem: str = ""  # why the file could not be verified
    output: Path | None = None
    lines: list[SifLine] = field(default_factory=list)
    errors: list[Finding] = field(default_factory=list)
    general: list[Finding] = field(default_factory=list)  # failures and warnings that belong to no SIF
    reservations: dict[Finding, list[str]] = field(default_factory=dict)  # with the tags of the SIFs that have each
    incomplete: str = ""  # why it shows too little that no SIF fails
    notices: list[str] = field(default_factory=list)
    method: str = ""
    input_hash: str = ""
    as_of: date | None = None  # where the file has dates, or one was given
    in_service: list[Finding] = field(default_factory=list)  # the SIFs' warnings of late tests, bypasses and experience
    plan: str = ""  # a summary of the test plan, if one was asked for
    json: dict[str, Any] = field(default_factory=dict)

    @property
    def counts(self) -> Counter[str]:
        return Counter([line.verdict for line in self.lines])

    @property
    def has_errors(self) -> bool:
        return bool(self.problem or self.errors or self.counts[ERROR])

    def unmet(self, strict: bool) -> str:
        """Why the file does not meet --check, or --strict; empty if it does."""
        failed, reserved = self.counts[FAIL], self.counts[RESERVED] * strict
        reasons = [f"{counted(failed, 'SIF')} failed"] * (failed > 0)
        reasons += [f"{counted(reserved, 'SIF')} passed with reservations"] * (reserved > 0)
        return listed(filter(None, [*reasons, self.incomplete]))


def _reservations(lines: list[SifLine]) -> dict[Finding, list[str]]:
    """Those with a break-even come first."""
    tags: dict[Finding, list[str]] = {}
    for line in lines:
        for finding in line.reservations:
            tags.setdefault(finding, []).append(line.tag)
    return dict(sorted(tags.items(), key=lambda item: item[0].code != ASSUMPTION_DECIDES.code))


def run_job(
    job: Job, options: Options, progress: Progress | None = None, keep: Callable[[Run], None] | None = None
) -> Outcome:
    """Verifies one file. One that cannot be verified gives an outcome too.

    `keep` is given the whole run, before it is freed.
    """
    in_place, method, mapping, json, as_of, plan_intervals = options
    try:
        run = verify_file(
            job.path,
            job.out,
            in_place=in_place,
            method=method,
            mapping=mapping,
            progress=progress,
            as_of=as_of,
            plan_intervals=plan_intervals,
        )
    except SilxlError as error:
        return Outcome(job, str(error))
    except OSError as error:
        return Outcome(job, f"{error.filename or job.path}: {error.strerror or error}")
    if keep:
        keep(run)
    result = run.result
    return Outcome(
        job,
        output=run.output,
        lines=run.lines,
        errors=list(dict.fromkeys(finding for finding in result.all_findings() if finding.severity == "error")),
        general=[finding for finding in result.findings if finding.severity in ("fail", "warning")],
        reservations=_reservations(run.lines),
        incomplete=incomplete(result),
        notices=run.notices,
        method=result.study.settings.method,
        input_hash=result.study.input_hash,
        as_of=result.service.as_of if result.service.in_use else None,
        in_service=result.service.warnings,
        plan=plan_summary(result.equipment.plan) if result.equipment.plan else "",
        json=to_json(result) if json else {},
    )
