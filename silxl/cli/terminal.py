"""What `silxl verify` shows. Markup and control characters in users' text have no effect."""

import re
import shutil
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Self, TextIO

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from silxl.quantities.numbers import counted, show
from silxl.register.write.content import tally, worst
from silxl.run import roll_up
from silxl.run.outcome import Outcome
from silxl.study.findings import Finding
from silxl.study.output.sif_lines import SifLine
from silxl.study.output.tables import Table as ResultTable
from silxl.study.status import ERROR, FAIL, NO_TARGET, PASS, RESERVED, VERDICTS

MOST_ROWS = 60
MOST_FINDINGS = 20
_QUIET_SECONDS = 1.0
_ROOMY = 110  # columns
_STYLES = {PASS: "bold green", RESERVED: "bold yellow", FAIL: "bold red", ERROR: "bold magenta", NO_TARGET: "bold"}
_GRAVEST_FIRST = (ERROR, FAIL, NO_TARGET, RESERVED, PASS)
_MOST_RESERVATIONS = 8


def _text(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+", " ", text), style)


def _console(stream: TextIO) -> Console:
    return Console(file=stream, highlight=False, emoji=False, markup=False, width=None if stream.isatty() else 250)


def _say(console: Console, text: str, style: str = "") -> None:
    console.print(_text(text, style), soft_wrap=True)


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


def _table(left: Sequence[str] = (), *headers: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for header in headers:
        wraps = header in ("Flags", "File", "SIF")
        table.add_column(header, justify="left" if header in left else "right", overflow="fold", no_wrap=not wraps)
    return table


def _sif_table(lines: Sequence[SifLine], roomy: bool) -> Table:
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
    table = _table(("SIF", "Status", "Flags"), *headers)
    for line in lines:
        table.add_row(*(_text(columns[name](line), _STYLES[line.verdict] * (name == "Status")) for name in headers))
    return table


def _show_reservations(console: Console, reservations: Mapping[Finding, Sequence[str]]) -> None:
    _say(console, "Reservations:" if console.width >= _ROOMY else "* With reservations:", _STYLES[RESERVED])
    for finding, tags in islice(reservations.items(), _MOST_RESERVATIONS):
        whose = ", ".join(tags) if len(tags) <= 3 else counted(len(tags), "SIF")
        _say(console, f"  {whose}{f' ({finding.cell})' if finding.cell else ''}: {finding.message}")
    if (rest := len(reservations) - _MOST_RESERVATIONS) > 0:
        _say(console, f"  The Findings sheet has {rest:,} more.")
    console.print()


def show_file(outcome: Outcome) -> None:
    console, lines = _console(sys.stdout), outcome.lines
    if len(lines) > MOST_ROWS:
        lines = sorted(lines, key=lambda line: _GRAVEST_FIRST.index(line.verdict))[:MOST_ROWS]
    if lines:
        console.print(_sif_table(lines, console.width >= _ROOMY))
        if rest := len(outcome.lines) - len(lines):
            _say(console, f"These are the gravest. The workbook has the other {rest:,}.")
        console.print()
    if outcome.reservations:
        _show_reservations(console, outcome.reservations)
    if outcome.as_of:
        _say(console, f"In service, as of {outcome.as_of}: {counted(len(outcome.in_service), 'warning')} on SIFs.")
        for finding in outcome.in_service[:_MOST_RESERVATIONS]:
            _say(console, f"  {finding.message}")
    if outcome.plan:
        _say(console, f"Test plan: {outcome.plan}")
    _say(console, tally(outcome.counts), _STYLES.get(worst(outcome.counts, outcome.has_errors), ""))
    _say(console, f"Results: {outcome.output}")


def show_files(outcomes: Sequence[Outcome], written: Path | None) -> None:
    console = _console(sys.stdout)
    table = _table(("File", "Status"), "File", "Status", "SIFs", "Pass", "Reserved", "Fail", "Error", "No target")
    for outcome in outcomes:
        counts = outcome.counts
        status = worst(counts, outcome.has_errors)
        figures = [] if outcome.problem else [len(outcome.lines), *(counts[name] for name in VERDICTS)]
        table.add_row(_text(outcome.job.name), _text(status, _STYLES.get(status, "")), *(f"{n:,}" for n in figures))
    console.print(table)
    console.print()
    if as_of := next((outcome.as_of for outcome in outcomes if outcome.as_of), None):
        warnings = sum(len(outcome.in_service) for outcome in outcomes)
        _say(console, f"In service, as of {as_of}: {counted(warnings, 'warning')} on SIFs.")
    _say(console, roll_up.tally(outcomes), "bold")
    if written:
        _say(console, f"Roll-up: {written}")


def _show_findings(console: Console, findings: Sequence[Finding], prefix: str, most: int) -> None:
    for finding in findings[:most]:
        place = f"{finding.cell}: " if finding.cell else ""
        _say(console, f"{prefix}{finding.severity}: {place}{finding.message} {finding.remedy}")
    if len(findings) > most:
        _say(console, f"{prefix}The Findings sheet has {len(findings) - most:,} more.")


def show_troubles(outcomes: Sequence[Outcome], problems: Sequence[str], notices: Sequence[str], many: bool) -> None:
    console = _console(sys.stderr)
    for outcome in outcomes:
        prefix = f"{outcome.job.name}: " if many else ""
        _show_findings(console, [*outcome.errors, *outcome.general], prefix, 3 if many else MOST_FINDINGS)
        for notice in outcome.notices:
            _say(console, f"{prefix}note: {notice}")
    for notice in notices:
        _say(console, f"note: {notice}")
    for problem in problems:
        _say(console, f"silxl: {problem}", "bold")


def show_unmet(reasons: Sequence[tuple[Outcome, str]], flag: str, many: bool) -> None:
    console = _console(sys.stderr)
    for outcome, reason in reasons:
        _say(console, f"{f'{outcome.job.name}: ' * many}{flag} is not met: {reason}.")


def show_tables(tables: Sequence[ResultTable]) -> None:
    console = _console(sys.stdout)
    for index, table in enumerate(tables):
        kinds = [field.kind for field in table.fields]
        grid = _table()
        for field in table.fields:
            side: JustifyMethod = "right" if field.kind == "scientific" else "left"
            grid.add_column(_text(field.header), overflow="fold", justify=side)
        for row in table.rows:
            texts = zip(map(show, row, kinds), kinds, strict=True)
            grid.add_row(*(_text(text, _STYLES.get(text, "") * (kind == "status")) for text, kind in texts))
        if index:
            console.print()
        _say(console, table.title, "bold")
        console.print(grid)
        if table.note:
            _say(console, table.note)
