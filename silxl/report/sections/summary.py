"""The one page for a manager, and the list of all verdicts where that page cannot hold it."""

from collections.abc import Sequence

from silxl.quantities.numbers import counted, judged, scientific
from silxl.report import layout, text, theme
from silxl.report.document import Block, Fact, Facts, Paragraph, Section
from silxl.report.sections.common import against_target, compact, deciding_findings
from silxl.report.sections.findings import recommendations
from silxl.report.sections.risk import headlines
from silxl.report.wording import listed, sil, target_name
from silxl.study.findings import ILLUSTRATIVE_DATA
from silxl.study.output.tables import Entry, Field, Table
from silxl.study.results import SifResult, StudyResult
from silxl.study.status import ERROR, FAIL, NO_TARGET, PASS, RESERVED, VERDICTS
from silxl.study.targets.findings import RISK_NOT_COVERED, RISK_NOT_TOLERABLE

_ROOM = theme.HEIGHT - 60  # less the heading, and some to spare
_MOST_ROWS = 45
_URGENCY = {ERROR: 0, FAIL: 1, NO_TARGET: 2, RESERVED: 3, PASS: 4}


def summary(result: StudyResult) -> list[Section]:
    opening, thin_margin = _opening(result), result.study.settings.thin_margin
    if not result.sifs:
        return [Section("summary", "Summary", _filled(opening, headlines(result)), new_page=True)]
    for brief in (False, True) if len(result.sifs) <= _MOST_ROWS else ():
        if _fits(whole := [*opening, _verdicts("Verdicts", result.sifs, thin_margin, brief)]):
            return [Section("summary", "Summary", _filled(whole, recommendations(result)), new_page=True)]
    opening.append(_by_target(result.sifs))
    urgent = sorted((each for each in result.sifs if each.verdict != PASS), key=_urgency)
    title = "SIFs that need attention" if urgent else "SIFs with the least margin"
    ranked = urgent or sorted(result.sifs, key=_urgency)[:10]
    for count in range(min(len(ranked), _MOST_ROWS), 0, -1):
        table = _verdicts(title, ranked[:count], thin_margin, brief=True)
        left_out = f"These are the first {count} of {len(urgent)}. " if count < len(urgent) else ""
        table.note = f"{left_out}The next section lists every SIF. {table.note}"
        if _fits([*opening, table]):
            break
    return [
        Section("summary", "Summary", [*opening, table], new_page=True),
        Section("verdicts", "All verdicts", [_verdicts("", result.sifs, thin_margin, brief=False)], new_page=True),
    ]


def _filled(blocks: list[Block], extras: Sequence[Block]) -> list[Block]:
    """Adds the extra blocks that the page has room for. Later sections have them all."""
    for extra in extras:
        if _fits([*blocks, extra]):
            blocks.append(extra)
    return blocks


def _urgency(result: SifResult) -> tuple[int, float]:
    return _URGENCY[result.verdict], float("inf") if result.margin is None else result.margin


def _fits(blocks: Sequence[Block]) -> bool:
    page = layout.PrintArea()
    return sum(layout.height(item, page) for block in blocks for item in layout.lay_out(block, page)) <= _ROOM


def _opening(result: StudyResult) -> list[Block]:
    blocks: list[Block] = []
    counts, total = result.verdict_counts, len(result.sifs)
    if total:
        tiles = [Fact("SIFs", total, "integer"), *(Fact(s.capitalize(), counts[s], "integer") for s in VERDICTS)]
        blocks += [Facts("", tiles), Paragraph(_conclusion(counts, total))]
        if counts[RESERVED]:
            words = "A pass with reservations meets its target as calculated, but rests on something not yet shown."
            blocks.append(Paragraph(words, "note"))
    else:
        blocks.append(Paragraph("This study verifies no safety instrumented function (SIF)."))
    for severity, noun, effect in (
        ("error", "input error", "The study is incomplete until that is mended"),
        ("fail", "unmet requirement", "The verdicts here do not reflect that"),
    ):
        if count := len({finding for finding in result.findings if finding.severity == severity}):
            words = f"Outside the SIFs' own rows the study has {counted(count, noun)}. {effect}: see the findings."
            blocks.append(Paragraph(words, "alert"))
    for kind, words in (
        (RISK_NOT_COVERED, "The risk assessment needs risk reduction that no SIF provides, in {}"),
        (RISK_NOT_TOLERABLE, "The event trees give a risk above what is tolerable, in {}"),
    ):
        if count := len({finding for finding in result.findings if finding.code == kind.code}):
            blocks.append(Paragraph(f"{words.format(counted(count, 'case'))}: see the findings.", "alert"))
    if any(finding.code == ILLUSTRATIVE_DATA.code for finding in result.all_findings()):
        blocks.append(Paragraph("Some failure data are marked as illustrative, and describe no real device.", "alert"))
    if result.service.in_use:
        blocks.append(Paragraph(f"Proof tests, bypasses and events are judged as of {result.service.as_of}.", "note"))
    return blocks


def _conclusion(counts: dict[str, int], total: int) -> str:
    wording = {
        PASS: ("meets every requirement set for it", "meet every requirement set for them"),
        RESERVED: ("passes with reservations", "pass with reservations"),
        FAIL: ("does not meet its requirements", "do not meet their requirements"),
        ERROR: ("could not be calculated because of an input error", "could not be calculated because of input errors"),
        NO_TARGET: ("has no target to be judged by", "have no target to be judged by"),
    }
    if total == 1:
        status = next(status for status in VERDICTS if counts[status])
        return f"The study has one safety instrumented function (SIF), which {wording[status][0]}."
    parts = [f"{'all' if n == total else n} {wording[status][n > 1]}" for status, n in counts.items() if n]
    return f"Of the {total} safety instrumented functions (SIFs) in this study, {listed(parts)}."


def _by_target(results: Sequence[SifResult]) -> Table:
    rows: dict[int, list[int]] = {}
    for result in results:
        row = rows.setdefault(result.target.sil if result.target else -1, [0] * len(VERDICTS))
        row[VERDICTS.index(result.verdict)] += 1
    return Table(
        "Verdicts by target",
        [Field("Target"), *(Field(name.capitalize(), "integer") for name in (*VERDICTS, "all"))],
        [[sil(level) if level >= 0 else "None", *row, sum(row)] for level, row in sorted(rows.items(), reverse=True)],
    )


def _verdicts(title: str, results: Sequence[SifResult], thin_margin: float, brief: bool) -> Table:
    measures = " or ".join(sorted({result.sif.measure_name for result in results}))
    mixed = " or " in measures
    fields = [Field("SIF"), Field("Function", "prose"), Field("Target"), Field("Achieved")]
    fields += [Field(measures, "scientific"), Field("Margin", "number"), Field("Verdict", "status")]
    fields.append(Field("Main finding", "prose"))
    rows: list[list[Entry]] = []
    for result in results:
        tag, description = result.sif.tag, result.sif.description
        titles = [each.title for each in deciding_findings(result) if each.code != ILLUSTRATIVE_DATA.code]
        if brief:
            tag, description = text.shorten(tag, 700, 7.5), text.shorten(description, 150, 7.5)
        value: Entry = against_target(result, result.value)
        if mixed and result.pfh is not None:
            value = f"{scientific(result.pfh, result.limit)}/h"
        margin = judged(result.margin, thin_margin)
        row = [tag, description, target_name(result), sil(result.achieved_sil), value, margin, result.verdict]
        rows.append([*row, titles[0] if titles else ""])
    note = "Margin: how many times the figure could grow before it reaches its limit. Below 1, it is past the limit."
    return compact(title, fields, rows, note if any(result.margin is not None for result in results) else "")
