"""One SIF's pages: its verdict, its design and inputs, and then the working."""

from __future__ import annotations

from silxl.quantities.inputs import belonging_to
from silxl.quantities.numbers import judged, number, percent, scientific
from silxl.report import inputs
from silxl.report.document import Block, Fact, Facts, Paragraph, Section
from silxl.report.drawings.block_diagram import block_diagram
from silxl.report.sections import sif_results, sif_working
from silxl.report.sections.common import against_figures, against_target, compact, deciding_findings
from silxl.report.wording import MODE_NAMES, listed, method_name, sil, target_name
from silxl.study.findings import DEFAULT_APPLIED
from silxl.study.model import Settings, Sif, with_votes
from silxl.study.output.sif_lines import headline
from silxl.study.output.tables import Field, Table
from silxl.study.results import ERROR, FAIL, SifResult


def sif_section(result: SifResult, settings: Settings) -> Section:
    sif = result.sif
    blocks: list[Block] = [Paragraph(sif.description)] if sif.description else []
    blocks.append(_tiles(result, settings.thin_margin))
    if result.status == ERROR:
        words = "This SIF has not been calculated, because an input cannot be used. It has no figures and no SIL."
        blocks.append(Paragraph(words, "alert"))
    else:
        blocks += [
            Paragraph(finding.message, "alert") for finding in deciding_findings(result) if result.status == FAIL
        ]
        blocks.append(_requirements(result))
        if typed := inputs.as_words(
            inputs.of_sif(sif), result.value, result.rrf, result.spurious_trip_rate, result.mttfs
        ):
            blocks.append(Paragraph(f"As typed: {'; '.join(typed)}.", "note"))
        if reservations := dict.fromkeys(finding.message for finding in result.reservations):
            blocks += [Paragraph("Reservations", "heading"), *(Paragraph(words, "bullet") for words in reservations)]
        if sif.groups:
            blocks.append(block_diagram(sif.groups, _captions(result)))
        blocks += sif_results.results(result, settings)
        if sif.groups:
            blocks.append(_inputs(sif))
        blocks += sif_working.working(result, settings)
    blocks += _findings(result)
    return Section("sif", sif.tag, blocks, new_page=True, status=result.verdict, subtitle=sif.description)


def _findings(result: SifResult) -> list[Block]:
    fields = [Field("Severity", "status"), Field("Cell", "link"), Field("Finding", "prose"), Field("Remedy", "prose")]
    rows = [
        [f.severity, f.cell, f.message, f.remedy if f.severity != "info" else ""]
        for f in result.findings
        if f.code != DEFAULT_APPLIED.code
    ]
    defaults = " ".join(dict.fromkeys(f.message for f in result.findings if f.code == DEFAULT_APPLIED.code))
    note = f"Defaults: {defaults}" if defaults else ""
    return [compact("Findings", fields, rows, note)] if rows else [Paragraph(note, "note")] * bool(note)


def _tiles(result: SifResult, thin_margin: float) -> Facts:
    tiles = [Fact("Verdict", result.verdict, "status")]
    if result.status == ERROR:
        tiles += [Fact("Target", target_name(result) if result.target else None), Fact("Achieved", "Not calculated")]
    else:
        tiles += [Fact("Target", target_name(result)), Fact("Achieved", sil(result.achieved_sil, "Not shown"))]
        name = "PFDavg" if result.sif.mode == "low" else "PFH (1/h)"
        tiles.append(Fact(name, against_target(result, result.value), "scientific"))
        tiles.append(Fact("RRF", headline(result)[2], "number"))
        tiles.append(Fact("Margin", judged(result.margin, thin_margin), "number"))
    return Facts("", [tile for tile in tiles if tile.value is not None])


def _requirements(result: SifResult) -> Paragraph:
    sif, target = result.sif, result.target
    sentences = [MODE_NAMES[sif.mode]]
    if target:
        parts = [sil(target.sil), *([f"RRF {number(target.rrf, result.rrf)}"] if target.rrf else [])]
        if (limit := against_figures(result, result.limit)) is not None:
            parts.append(f"{result.sif.measure_name} limit {scientific(limit)}")
        sentences.append(f"Target ({', '.join(filter(None, target[2:]))}): {', '.join(parts)}")
    method = method_name(result.method) + (f" {sif.fault_tree}" if result.method == "fault tree" else "")
    second = ", with a second opinion by Markov" if result.second_opinion is not None else ", one opinion only"
    return Paragraph(". ".join([*sentences, f"Method: {method}{second}."]))


def _captions(result: SifResult) -> list[str]:
    if result.method == "fault tree" or not result.groups:
        return [""] * len(result.sif.groups)
    return [f"{scientific(each.value, result.limit)} · {percent(each.share)}" for each in result.groups]


def _inputs(sif: Sif) -> Table:
    fields = [
        Field("Group"),
        Field("Voting"),
        *map(inputs.heading, inputs.GROUP_COLUMNS.values()),
        Field("Row", "link"),
    ]
    rows, notes = [], []
    for group, above in with_votes(sif.groups):
        values = {key: inputs.value_of(group, key) for key in inputs.GROUP_COLUMNS}
        has_rates = group.members or any(element.has_rates for element in group.elements)
        if group.voting.n == 1 or not (group.beta_given and has_rates):
            values |= dict.fromkeys(values.keys() & belonging_to("vote"))
        name = f"– {group.name}" if above else group.name
        rows.append([name, str(group.voting), *inputs.entries(values, group.elements), group.place.cell()])
        words = [
            f"a vote across {listed(member.name for member in group.members)}" if group.members else "",
            " + ".join(element.name for element in group.elements if element.listed),
            f"β from the checklist {group.checklist}" if group.checklist else "",
            *inputs.as_words(inputs.further_of_group(group)),
        ]
        if any(words):
            notes.append(f"{group.name}: {'; '.join(filter(None, words))}.")
    return compact("Inputs, for one channel of each group", fields, rows, "\n".join(notes))
