"""What `silxl verify` shows."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Self

from silxl.cli.console import BOLD, GREEN, MAGENTA, RED, YELLOW, Console, Heading
from silxl.quantities.numbers import counted, show
from silxl.register.write.content import tally, worst
from silxl.run import roll_up
from silxl.run.outcome import Outcome
from silxl.study.findings import Finding
from silxl.study.output.sif_lines import SifLine
from silxl.study.output.tables import Table
from silxl.study.status import ERROR, FAIL, NO_TARGET, PASS, RESERVED, VERDICTS

MOST_ROWS = 60
MOST_FINDINGS = 20
_QUIET_SECONDS = 1.0
_ROOMY = 110  # columns
_STYLES = {PASS: GREEN, RESERVED: YELLOW, FAIL: RED, ERROR: MAGENTA, NO_TARGET: BOLD}
_GRAVEST_FIRST = (ERROR, FAIL, NO_TARGET, RESERVED, PASS)
_MOST_RESERVATIONS = 8


class ProgressLine:
    """Shows on standard error how far a run is, once it has taken over a second."""

    def __init__(self) -> None:
        self._state, self._shown = ("Starting", 0.0), ""
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __call__(self, stage: str, share: float) -> None:
        self._state = stage, share

    def counter(self, total: int) -> Callable[[object], None]:
        counts = iter(range(1, total + 1))
        self(f"0 of {total} files", 0)

        def count(_: object) -> None:
            done = next(counts)
            self(f"{done} of {total} files", done / total)

        return count

    def _show(self) -> None:
        start, live = time.monotonic(), sys.stderr.isatty()
        while not self._ended.wait(_QUIET_SECONDS if not (live and self._shown) else 0.2):
            stage, share = self._state
            if live:
                line = f"[{'#' * round(20 * share):-<20}] {share:4.0%} {stage} ({time.monotonic() - start:.0f} s)"
                line = line[: shutil.get_terminal_size().columns - 1].ljust(len(self._shown))
                print("\r" + line, end="", file=sys.stderr, flush=True)
            elif (line := f"{share:4.0%} {stage}") != self._shown:
                print(line, file=sys.stderr, flush=True)
            self._shown = line
        if live and self._shown:
            print("\r" + " " * len(self._shown) + "\r", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()


def _headings(*headers: str) -> list[Heading]:
    """Names and remarks may wrap, and figures keep to the right."""
    texts = "SIF", "File", "Flags"
    return [Heading(header, left=header in (*texts, "Status"), wraps=header in texts) for header in headers]


def _show_sifs(console: Console, lines: Sequence[SifLine]) -> None:
    roomy = console.width >= _ROOMY
    columns: dict[str, Callable[[SifLine], str]] = {
        "SIF": lambda line: line.tag[:60],
        "Status": lambda line: line.verdict if roomy or line.verdict != RESERVED else "PASS*",
        "Target": lambda line: "" if line.target_sil is None else f"SIL {line.target_sil}",
        "Achieved": lambda line: "" if line.achieved_sil is None else f"SIL {line.achieved_sil}",
        "PFDavg": lambda line: show(line.pfdavg, "scientific"),
        "PFH": lambda line: show(line.pfh, "scientific"),
        "RRF": lambda line: show(line.rrf, "number"),
        "Margin": lambda line: show(line.margin, "number"),
        "Flags": lambda line: line.flags or "",
    }
    headers = [name for name, text in columns.items() if any(map(text, lines))]
    if not roomy:
        headers = [name for name in headers if name not in ("Margin", "RRF" if "PFH" in headers else "")]
    rows = [[(columns[name](line), _STYLES[line.verdict] * (name == "Status")) for name in headers] for line in lines]
    console.table(_headings(*headers), rows)


def _show_reservations(console: Console, reservations: Mapping[Finding, Sequence[str]]) -> None:
    console.say("Reservations:" if console.width >= _ROOMY else "* With reservations:", _STYLES[RESERVED])
    for finding, tags in islice(reservations.items(), _MOST_RESERVATIONS):
        whose = ", ".join(tags) if len(tags) <= 3 else counted(len(tags), "SIF")
        console.say(f"  {whose}{f' ({finding.cell})' if finding.cell else ''}: {finding.message}")
    if (rest := len(reservations) - _MOST_RESERVATIONS) > 0:
        console.say(f"  The Findings sheet has {rest:,} more.")
    console.say()


def show_file(outcome: Outcome) -> None:
    console, lines = Console(sys.stdout), outcome.lines
    if len(lines) > MOST_ROWS:
        lines = sorted(lines, key=lambda line: _GRAVEST_FIRST.index(line.verdict))[:MOST_ROWS]
    if lines:
        _show_sifs(console, lines)
        if rest := len(outcome.lines) - len(lines):
            console.say(f"These are the gravest. The workbook has the other {rest:,}.")
        console.say()
    if outcome.reservations:
        _show_reservations(console, outcome.reservations)
    if outcome.as_of:
        console.say(f"In service, as of {outcome.as_of}: {counted(len(outcome.in_service), 'warning')} on SIFs.")
        for finding in outcome.in_service[:_MOST_RESERVATIONS]:
            console.say(f"  {finding.message}")
    if outcome.plan:
        console.say(f"Test plan: {outcome.plan}")
    console.say(tally(outcome.counts), _STYLES.get(worst(outcome.counts, outcome.has_errors), ""))
    console.say(f"Results: {outcome.output}")


def show_files(outcomes: Sequence[Outcome], written: Path | None) -> None:
    console, rows = Console(sys.stdout), []
    for outcome in outcomes:
        counts = outcome.counts
        status = worst(counts, outcome.has_errors)
        figures = [] if outcome.problem else [len(outcome.lines), *(counts[name] for name in VERDICTS)]
        rows.append([(outcome.job.name, ""), (status, _STYLES.get(status, "")), *((f"{n:,}", "") for n in figures)])
    console.table(_headings("File", "Status", "SIFs", "Pass", "Reserved", "Fail", "Error", "No target"), rows)
    console.say()
    if as_of := next((outcome.as_of for outcome in outcomes if outcome.as_of), None):
        warnings = sum(len(outcome.in_service) for outcome in outcomes)
        console.say(f"In service, as of {as_of}: {counted(warnings, 'warning')} on SIFs.")
    console.say(roll_up.tally(outcomes), BOLD)
    if written:
        console.say(f"Roll-up: {written}")


def _show_findings(console: Console, findings: Sequence[Finding], prefix: str, most: int) -> None:
    for finding in findings[:most]:
        place = f"{finding.cell}: " if finding.cell else ""
        console.say(f"{prefix}{finding.severity}: {place}{finding.message} {finding.remedy}")
    if len(findings) > most:
        console.say(f"{prefix}The Findings sheet has {len(findings) - most:,} more.")


def show_troubles(outcomes: Sequence[Outcome], problems: Sequence[str], notices: Sequence[str], many: bool) -> None:
    console = Console(sys.stderr)
    for outcome in outcomes:
        prefix = f"{outcome.job.name}: " if many else ""
        _show_findings(console, [*outcome.errors, *outcome.general], prefix, 3 if many else MOST_FINDINGS)
        for notice in outcome.notices:
            console.say(f"{prefix}note: {notice}")
    for notice in notices:
        console.say(f"note: {notice}")
    for problem in problems:
        console.say(f"silxl: {problem}", BOLD)


def show_unmet(reasons: Sequence[tuple[Outcome, str]], flag: str, many: bool) -> None:
    console = Console(sys.stderr)
    for outcome, reason in reasons:
        console.say(f"{f'{outcome.job.name}: ' * many}{flag} is not met: {reason}.")


def show_tables(tables: Sequence[Table]) -> None:
    console = Console(sys.stdout)
    for index, table in enumerate(tables):
        kinds = [field.kind for field in table.fields]
        headings = [Heading(field.header, left=field.kind != "scientific", wraps=True) for field in table.fields]
        rows = []
        for row in table.rows:
            texts = zip(map(show, row, kinds), kinds, strict=True)
            rows.append([(text, _STYLES.get(text, "") * (kind == "status")) for text, kind in texts])
        if index:
            console.say()
        console.say(table.title, BOLD)
        console.table(headings, rows)
        if table.note:
            console.say(table.note)
