"""Findings and recommendations for the whole study."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest

from silxl.quantities.numbers import scientific
from silxl.report.document import Block, Section
from silxl.report.sections.common import compact, deciding_findings, in_batches
from silxl.report.wording import ranges, sil
from silxl.study.findings import DEFAULT_APPLIED, SEVERITIES, Finding, rank
from silxl.study.output.tables import Entry, Field, Table
from silxl.study.results import ERROR, FAIL, SifResult, StudyResult

_TITLES = {"error": "Input errors", "fail": "Requirements not met", "warning": "Warnings", "info": "For the record"}


def merged(result: StudyResult) -> Iterator[tuple[Finding, str, str]]:
    """Each distinct message once, gravest first, with its SIFs and cells. A long list of them takes more rows."""
    places: dict[Finding, tuple[list[str], list[str]]] = {}
    for tag, found in [("", result.findings), *((each.sif.tag, each.findings) for each in result.sifs)]:
        for finding in found:
            tags, cells = places.setdefault(finding._replace(cell=""), ([], []))
            tags.append(tag)
            cells.append(finding.cell)
    for finding in sorted(places, key=rank):
        tags, cells = places[finding]
        if len(result.sifs) > 3 and len(set(tags) - {""}) == len(result.sifs):
            tags = ["Every SIF"]
        for some_tags, some_cells in zip_longest(in_batches(tags), in_batches(ranges(cells)), fillvalue=""):
            yield finding, some_tags, _without_repeated_sheet(some_cells)


def _without_repeated_sheet(cells: str) -> str:
    sheet = cells[: cells.find("!") + 1]
    return cells.replace(f", {sheet}", ", ") if sheet and cells.count("!") == cells.count(sheet) else cells


def recommendations(result: StudyResult, reserved: bool = False) -> list[Table]:
    urgent = [each for each in result.sifs if each.status in (FAIL, ERROR)]
    urgent += [each for each in result.sifs if reserved and each.reservations]
    rows = [[each.sif.tag, each.verdict, _recommendation(each)] for each in urgent]
    fields = [Field("SIF"), Field("Verdict", "status"), Field("Recommendation", "prose")]
    return [Table("Recommendations", fields, rows)] if rows else []


def findings(result: StudyResult) -> Section:
    blocks: list[Block] = [*recommendations(result, reserved=True)]
    every = [row for row in merged(result) if row[0].code != DEFAULT_APPLIED.code]
    for severity, meaning in SEVERITIES.items():
        found: list[list[Entry]] = [
            [tags, cells, f"{finding.message}\n{finding.code}", finding.remedy]
            for finding, tags, cells in every
            if finding.severity == severity
        ]
        if found:
            fields = [Field("SIF"), Field("Cells"), Field("Finding and its code", "prose"), Field("Remedy", "prose")]
            blocks.append(compact(_TITLES[severity], fields, found, meaning))
    return Section("findings", "Findings and recommendations", blocks, new_page=True)


def table_of(title: str, found: Iterable[Finding]) -> list[Table]:
    rows = [[finding.cell, finding.message, finding.remedy] for finding in dict.fromkeys(found)]
    return [Table(title, [Field("Cell"), Field("Finding", "prose"), Field("Remedy", "prose")], rows)] * bool(rows)


def _recommendation(result: SifResult) -> str:
    if result.status == ERROR:
        cells = in_batches(finding.cell for finding in deciding_findings(result))[0]
        return f"Mend the input errors{f' ({cells})' if cells else ''}, and verify again."
    if reservations := result.reservations:
        return "\n".join(dict.fromkeys(f"{each.title}. {each.remedy}" for each in reservations))
    if result.advice and result.advice.remedies:
        best = result.advice.remedies[0]
        figure = f"{result.sif.measure_name} {scientific(best.value, result.limit)}"
        return f"{best.change}. That gives {figure}, {sil(best.achieved_sil)}. {best.cautions}".rstrip()
    remedies, note = (
        dict.fromkeys(each.remedy for each in deciding_findings(result)),
        result.advice.note if result.advice else "",
    )
    return " ".join(remedies if not note or any(remedy in note for remedy in remedies) else [note, *remedies])
