"""SIL_GROUP: each row of values is read and calculated as a SIF of one group."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import Any

from silxl.addin.entry import Failure
from silxl.addin.registers.figures import figure, spilled
from silxl.addin.registers.ranges import BETAS, Cells, Percentages, as_sheet, in_words
from silxl.errors import InputError
from silxl.quantities.choices import YES_NO
from silxl.quantities.inputs.service import CHANNELS_OUT
from silxl.quantities.values import quoted
from silxl.register.checks.similar_headers import resembled
from silxl.register.checks.unread import is_ignored
from silxl.register.columns import REGISTER
from silxl.register.tables.layout import Found, read_header
from silxl.register.tables.records import read_table
from silxl.study import findings as f
from silxl.study.decide import assess_risk, decide, with_target
from silxl.study.model import Basis, Settings
from silxl.study.output.export import group_record, sif_record
from silxl.study.output.sif_lines import flags
from silxl.study.resolve import resolve_study
from silxl.study.resolve.certificates import UNCHECKED
from silxl.study.results import SifResult
from silxl.study.rows import SifRows
from silxl.study.status import ERROR
from silxl.study.targets.model import RiskStudy
from silxl.xlsx.grid import CellError

_DANGEROUS_RATES = ("lambda_du", "lambda_d", "lambda_total")
_REPAIR = frozenset(("mttr", "mrt"))
_OF_TRIPS = ("str", "mttfs")
# Findings that leave a result without ground, though they are no errors.
_STOPS = (
    (f.SPURIOUS_LIMIT_UNPROVEN, _OF_TRIPS),
    (f.DEMAND_MODE_WRONG, ("", "pfdavg", "rrf", "achieved_sil", "sil_probability")),
    (UNCHECKED, ("achieved_sil", "sil_architecture")),
)
_OF_A_WHOLE_SIF = (f.NO_TARGET.code, f.SUBSYSTEM_MISSING.code)


def group_results(headers: Cells, values: Cells, result: str = "") -> Any:
    """A result for each group: a column of them under a row of headers, and a row beside a column."""
    titles, groups, upright = _in_rows(headers, values)
    sheet, settings = as_sheet(REGISTER.name, [titles, *groups]), Settings()
    found = read_header(sheet, REGISTER, {}, 1, 1)
    if found.blocks:
        raise InputError("These headers are those of several groups. Give one group's, or use SIL_VERIFY.")
    table = read_table(found, settings)
    for record in table.records:
        if result == "pfh" and record.values.get("mode", "low") == "low":
            record.values["mode"] = "high"
        elif result in _OF_TRIPS:  # any limit makes the verdict ask for the safe rates
            record.values["max_spurious_rate"] = inf
    rows = [SifRows(f"Group {record.place.row - 1}", [record]) for record in table.records]
    study = resolve_study("", Basis(settings, {}, {}), rows, RiskStudy(), [table.layout], [], "")
    percentages, assessment = Percentages([sheet]), assess_risk(study)
    for sif in study.sifs:
        sif.findings += (doubt for key, doubt in percentages.doubts(sif, settings) if key not in BETAS)
    decided = decide([with_target(sif, assessment) for sif in study.sifs], study, {})
    by_row = {each.sif.places[0].row: each for each in decided}
    cells = [
        next(_refusals(found, number), None) or _result(by_row.get(number), result)
        for number in range(2, len(groups) + 2)
    ]
    return spilled([[cell] for cell in cells] if upright else [cells])


def _in_rows(headers: Cells, values: Cells) -> tuple[Any, Cells, bool]:
    """The headers as a row, the groups as rows, and whether that is how the groups stand."""
    if len(headers) > 1 and len(headers[0]) > 1:
        raise InputError("headers has several rows and columns. Give one row, or one column.")
    titles = [cell for row in headers for cell in row]
    upright = len(headers) == 1 if len(values) > 1 and len(values[0]) > 1 else len(values) == 1
    groups = values if upright else list(zip(*values, strict=True))
    if len(groups[0]) != len(titles):
        raise InputError(f"There are {len(titles)} headers and {len(groups[0])} values. Give ranges of one length.")
    return titles, groups, upright


def _refusals(found: Found, number: int) -> Iterator[Failure]:
    """What a register would only flag. One number has no room for a flag."""
    headings = {heading.column: heading for heading in found.layout.headings}
    for column, cell in found.sheet.rows.get(number, {}).items():
        heading, title = headings.get(column), found.sheet.rows[1].get(column)
        if isinstance(title, CellError):
            yield Failure(f"Header {column} holds the error {title.code}. Mend that cell.", title.code)
        elif isinstance(cell, CellError):
            yield Failure(f"Value {column} holds the error {cell.code}. Mend that cell.", cell.code)
        elif heading is None:
            yield Failure(f"Value {column}, {quoted(cell)}, has no header.")
        elif not heading.title and not is_ignored(found, heading):
            guess = "".join(f" Is it {like.title}?" for like in resembled(REGISTER, heading.text, {cell})[:1])
            remedy = "Use a register's header. If it is no input, start it with 'Note'."
            yield Failure(f"The header {quoted(heading.text)} is not read.{guess} {remedy}")
        elif heading.key == CHANNELS_OUT.key and YES_NO.find(cell) is not False:
            yield Failure("SIL_GROUP gives the design's figure. For a channel out, type the voting that is left.")
        elif heading.key in _DANGEROUS_RATES and cell == 0:
            yield Failure(f'{heading.title} is 0, as a link to a blank cell would be. If it is meant, type "0 FIT".')


def _drops_an_input(result: SifResult) -> bool:
    """Whether the method leaves out something that was given, and not only our default time to repair."""
    dropped = [(x.group, key) for x in (result.figures.groups if result.figures else ()) for key in x.opinions.left_out]
    return any(key not in _REPAIR or not _REPAIR.isdisjoint(group.typed) for group, key in dropped)


def _result(result: SifResult | None, key: str) -> Any:
    if result is None:
        return Failure("This group has no values.")
    worded = partial(in_words, place=lambda sheet, row, column: f"{'header' if row == 1 else 'value'} {column}")
    stops = [kind.code for kind, keys in _STOPS if key in keys]
    stops += [f.LEFT_OUT_BY_METHOD.code] * _drops_an_input(result)
    for finding in result.findings:
        if result.status == ERROR or finding.code in stops:
            absent = finding.code == f.MISSING_INPUT.code or finding.code in stops  # it may have no cell
            return Failure(worded(finding._replace(cell="") if absent else finding))
    record = group_record(result.groups[0], result.sif.measure) | sif_record(result)
    record["flags"] = flags([x for x in result.findings if x.code not in _OF_A_WHOLE_SIF]) or ""
    return figure(result, record, key or result.sif.measure, worded)
