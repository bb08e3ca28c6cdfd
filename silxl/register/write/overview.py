"""The top of the Summary: what to deal with first, and charts of margins and of contributions."""

from collections.abc import Iterator, Sequence
from heapq import nsmallest
from itertools import islice
from math import inf

from silxl.quantities.numbers import counted
from silxl.register.write import look
from silxl.study.findings import Finding
from silxl.study.model import FINAL_ELEMENT, LOGIC, OTHER, POWER_SUPPLY, SENSOR
from silxl.study.output.sif_lines import SifLine
from silxl.study.results import SifResult, StudyResult
from silxl.study.status import ERROR, FAIL, PASS, RESERVED
from silxl.xlsx.worksheet.charts import Chart, Series

_MOST_LINES, _MOST_COLUMNS = 5, 15
_LONGEST_LINE = 165
_HIGHEST_MARGIN = 5.0  # on the chart's axis: beyond it the small margins, which matter, could not be told apart
_VERDICT_COLOURS = {FAIL: "C0392B", RESERVED: "D9B310", PASS: "3C8D4F"}
_SUBSYSTEM_COLOURS = {SENSOR: "6FA8DC", LOGIC: "8E7CC3", FINAL_ELEMENT: look.NAVY, POWER_SUPPLY: "E69138"}
_SUBSYSTEM_COLOURS[OTHER] = "999999"


def _line(whose: str, finding: Finding, then: str = "") -> str:
    text = f"{whose}: {finding.title}{f' ({finding.cell})' * (bool(finding.cell) and not then)}. "
    text = " ".join((text + (then or finding.message)).split())
    return text if len(text) <= _LONGEST_LINE else text[: _LONGEST_LINE - 1] + "…"


def _tags(sifs: Sequence[SifResult]) -> str:
    return ", ".join(each.sif.tag for each in sifs[:3]) + f" and {len(sifs) - 3:,} more" * (len(sifs) > 3)


def _things(result: StudyResult, lines: Sequence[SifLine]) -> Iterator[tuple[str, int]]:
    """Errors, then failures by their margin, then reservations and warnings by kind; each with its number of SIFs."""
    yield from ((_line("The study", each), 0) for each in result.findings if each.severity in ("error", "fail"))
    by_kind: dict[str, tuple[Finding, list[SifResult]]] = {}
    for each in result.sifs:
        if each.status == ERROR and each.findings:
            by_kind.setdefault(each.findings[0].code, (each.findings[0], []))[1].append(each)
    yield from ((_line(_tags(sifs), finding), len(sifs)) for finding, sifs in by_kind.values())
    pairs = list(zip(result.sifs, lines, strict=True))
    failing = ((each, line) for each, line in pairs if each.status == FAIL and each.findings)
    for each, _ in nsmallest(_MOST_LINES, failing, key=lambda pair: pair[1].margin or 0):
        remedy = (
            f"To pass: {each.advice.remedies[0].in_full.rstrip('.')}." if each.advice and each.advice.remedies else ""
        )
        yield _line(each.sif.tag, each.findings[0], remedy), 1
    by_kind = {}
    for each, line in pairs:
        for finding in {finding.code: finding for finding in reversed(line.reservations)}.values():
            by_kind.setdefault(finding.code, (finding, []))[1].append(each)
    for finding, sifs in sorted(by_kind.values(), key=lambda pair: -len(pair[1])):
        yield _line(_tags(sifs), finding, finding.remedy if len(sifs) > 1 else ""), 0
    yield from ((_line("The study", each), 0) for each in result.findings if each.severity == "warning")


def first_things(result: StudyResult, lines: Sequence[SifLine]) -> str:
    things = list(islice(_things(result, lines), _MOST_LINES))
    if not things:
        return "No SIF fails, is in error or has reservations. Findings lists the warnings and defaults."
    counts = result.counts
    left = counts[ERROR] + counts[FAIL] - sum(count for _, count in things)
    more = f"For {counted(left, 'more SIF')} without a pass, see" if left else "For details, see"
    numbered = (f"{number}. {text}" for number, (text, _) in enumerate(things, 1))
    return "\n".join([f"Deal with these first. {more} Findings and Advice.", *numbered])


def charts(result: StudyResult, lines: Sequence[SifLine]) -> list[Chart]:
    """Both show the SIFs of least margin, in the same order."""
    figured = [pair for pair in zip(result.sifs, lines, strict=True) if pair[0].value is not None]
    tightest = nsmallest(_MOST_COLUMNS, figured, key=lambda pair: inf if pair[1].margin is None else pair[1].margin)
    shown = [each for each, _ in tightest]
    which = f": the {len(shown)} tightest of {len(figured):,} SIFs" * (len(shown) < len(figured))
    made = []
    if judged := [each for each in shown if each.margin is not None and each.verdict in _VERDICT_COLOURS]:
        margins = [(each.verdict, min(each.margin or 0, _HIGHEST_MARGIN)) for each in judged]
        series = [
            Series(verdict, colour, [margin if own == verdict else None for own, margin in margins])
            for verdict, colour in _VERDICT_COLOURS.items()
            if verdict in dict(margins)
        ]
        title, tags = f"Margin (×, shown up to {_HIGHEST_MARGIN:g}){which}", [each.sif.tag for each in judged]
        made.append(Chart(title, tags, series, "0", _HIGHEST_MARGIN, Series("Target", "000000", [1] * len(tags))))
    if shares := {each.sif.tag: each.shares for each in shown if each.groups}:
        series = [
            Series(subsystem.capitalize(), colour, [each.get(subsystem) for each in shares.values()])
            for subsystem, colour in _SUBSYSTEM_COLOURS.items()
            if any(subsystem in each for each in shares.values())
        ]
        made.append(Chart(f"Share of the PFDavg or PFH{which}", list(shares), series, "0%", 1))
    return made
