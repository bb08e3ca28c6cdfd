"""One workbook across all the files of a run."""

from collections import Counter
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

from silxl.quantities.numbers import counted
from silxl.register.write import content
from silxl.register.write.result_sheet import write_result_sheet
from silxl.run import outputs
from silxl.run.outcome import Outcome
from silxl.study.output.tables import Entry, Field, Table
from silxl.study.status import VERDICTS
from silxl.xlsx.editor import Editor


def tally(outcomes: Sequence[Outcome]) -> str:
    counts = sum((outcome.counts for outcome in outcomes), Counter[str]())
    text = f"{counted(len(outcomes), 'file')}, {content.tally(counts)}"
    bad = sum(bool(outcome.problem) for outcome in outcomes)
    return text + f" {counted(bad, 'file')} could not be verified." * (bad > 0)


def _file_row(outcome: Outcome) -> list[Entry]:
    counts = outcome.counts
    figures: list[Entry] = [len(outcome.lines), *(counts[verdict] for verdict in VERDICTS)]
    remarks = [outcome.problem, *(f"{error.cell}: {error.message}" for error in outcome.errors[:1]), *outcome.notices]
    if outcome.incomplete and not outcome.has_errors:
        remarks.append(f"Incomplete: {outcome.incomplete}.")
    return [
        outcome.job.name,
        content.worst(counts, outcome.has_errors),
        *([None] * len(figures) if outcome.problem else figures),
        outcome.method,
        outcome.input_hash[:16],
        " ".join(filter(None, remarks)),
    ]


_SHOWN = attrgetter(
    "tag", "verdict", "target_sil", "achieved_sil", "pfdavg", "pfh", "rrf", "margin", "limited_by", "flags"
)


def tables(outcomes: Sequence[Outcome]) -> list[Table]:
    headers = ("SIFs", "Passing", "With reservations", "Failing", "In error", "No target")
    counts = [Field(header, "integer") for header in headers]
    files = [Field("File"), Field("Status", "status"), *counts]
    files += [Field("Method"), Field("Input hash"), Field("Remarks", "prose")]
    sifs = [Field("File"), Field("SIF"), Field("Status", "status")]
    sifs += [Field("Target SIL", "integer"), Field("Achieved SIL", "integer")]
    sifs += [Field("PFDavg", "scientific"), Field("PFH (1/h)", "scientific"), Field("RRF", "number")]
    sifs += [Field("Margin (×)", "number"), Field("Limited by"), Field("Flags", "prose")]
    rows = [(outcome.job.name, *_SHOWN(line)) for outcome in outcomes for line in outcome.lines]
    return [
        Table("Sites", files, list(map(_file_row, outcomes)), "A file's status is that of its worst SIF."),
        Table("All SIFs", sifs, rows),
    ]


def write_roll_up(outcomes: Sequence[Outcome], path: Path) -> list[str]:
    """Writes the workbook, and returns the notices for the user."""
    editor = Editor.blank()
    counts = sum((outcome.counts for outcome in outcomes), Counter[str]())
    for table in tables(outcomes):
        page = content.page(table, content.stamp("Roll-up"))
        page.banner = tally(outcomes)
        page.banner_status = content.worst(counts, any(outcome.has_errors for outcome in outcomes))
        write_result_sheet(editor, editor.add_sheet(page.title), page, None, referenced=False)
    notices: list[str] = []
    outputs.save(editor, path, "a folder", notices)
    return notices
