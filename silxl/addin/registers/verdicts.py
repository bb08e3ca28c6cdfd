"""SIL_VERIFY: the ranges become the sheets of a workbook, which is read and verified like any other."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import lru_cache, partial
from typing import Any

from silxl.addin.entry import Failure
from silxl.addin.registers.figures import figure, spilled
from silxl.addin.registers.ranges import BETAS, Cells, Percentages, as_sheet, in_words, read_day_numbers
from silxl.errors import InputError
from silxl.quantities.names import identity
from silxl.quantities.numbers import listed
from silxl.quantities.values import quoted
from silxl.register.read.sheets import CHECKLIST, DEVICES, REGISTER, SIFS, STUDY
from silxl.register.read.study import read_study
from silxl.register.write.previous_run.separate import separate_sheets
from silxl.study.findings import Finding
from silxl.study.output.export import sif_record
from silxl.study.output.sif_lines import flags
from silxl.study.results import SifResult
from silxl.study.status import ERROR
from silxl.study.verify import verify_study

_USUAL = {REGISTER.name: "table", SIFS.name: "sifs", DEVICES.name: "devices", STUDY.name: "study"}
_ARGUMENTS = _USUAL | {CHECKLIST.name: "checklists"}  # by the sheet that each stands for
_in_words = partial(in_words, place=lambda sheet, row, column: f"row {row}, column {column} of {_ARGUMENTS[sheet]}")


@dataclass(slots=True)
class _Verdict:
    result: SifResult
    findings: list[Finding]  # its own, and those of the whole study
    unseen: list[str]  # what a formula cannot see, and Verify would

    def cell(self, key: str) -> Any:
        if key == "flags":
            errors = [_in_words(x).rstrip(".") for x in self.findings if x.severity == "error"]
            return "; ".join(filter(None, [flags(self.findings), *errors[:1], *self.unseen]))
        if key == "findings":
            return " ".join([*(_in_words(x) for x in self.findings if x.severity != "info"), "; ".join(self.unseen)])
        return figure(self.result, sif_record(self.result), key, _in_words)

    def row(self) -> list[Any]:
        measure = self.result.sif.measure
        start = "The figure is a PFH; " if measure == "pfh" and self.result.status != ERROR else ""
        return [*map(self.cell, ("verdict", "achieved_sil", measure)), start + self.cell("flags")]


def verdicts(sif: str = "", result: str = "", **ranges: Cells) -> Any:
    """`ranges` are the arguments that stand for sheets."""
    given = [(name, ranges[argument]) for name, argument in _ARGUMENTS.items() if argument in ranges]
    # The types keep TRUE apart from 1.
    sheets: Any = tuple((name, tuple(tuple((type(x), x) for x in row) for row in rows)) for name, rows in given)
    by_tag = _verified(sheets, date.today())
    if not sif:
        return spilled([[x.cell(result)] if result else [x.cell("tag"), *x.row()] for x in by_tag.values()])
    if (verdict := by_tag.get(identity(sif))) is None:
        return Failure(f"The table has no SIF {quoted(sif)}.", "#N/A")
    return verdict.cell(result) if result else [verdict.row()]


@lru_cache(maxsize=4)
def _verified(ranges: tuple[tuple[str, Any], ...], today: date) -> dict[str, _Verdict]:
    """By the identity of their tags. They are kept, as a formula that is filled down asks once for each SIF.

    `today` keeps yesterday's verdicts from being used again.
    """
    sheets, _ = separate_sheets([as_sheet(name, [[x for _, x in row] for row in rows]) for name, rows in ranges])
    if STUDY.read_from(sheets)[0].device_library:
        raise InputError("study names a device library, which a formula does not open. Use Verify.")
    study, percentages = read_study(sheets), Percentages(sheets)
    if not study.sifs:
        raise InputError("The table has no SIFs. Give the register's header row and the rows under it.")
    absent = [name for name in _USUAL if name not in dict(ranges)]
    unseen: dict[str, list[str]] = {}
    for each in study.sifs:
        read_day_numbers(each)
        doubts = list(percentages.doubts(each, study.settings))
        each.findings += (doubt for key, doubt in doubts if key not in BETAS)
        unseen[each.tag] = ["A β of 0.5 to 1 is read as 0.5 % to 1 %"] * any(key in BETAS for key, _ in doubts)
        unseen[each.tag].append(f"Not seen: {listed([*absent, 'LOPA', 'other'])} sheets")
    verified = verify_study(study)
    dated = [f"As of {today}"] * verified.service.in_use
    return {
        identity(x.sif.tag): _Verdict(x, [*x.findings, *verified.findings], [*dated, *unseen[x.sif.tag]])
        for x in verified.sifs
    }
