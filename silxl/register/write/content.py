"""What goes into the workbook: the columns beside each register and list of SIFs, and our sheets."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from silxl.quantities.numbers import counted
from silxl.register.write import overview
from silxl.register.write.columns import ResultColumns
from silxl.register.write.page import ResultSheet, picture_page
from silxl.register.write.previous_run.columns import TAG_HEADER
from silxl.register.write.previous_run.sheets import STAMP_START
from silxl.study.equipment.tables import equipment_tables
from silxl.study.findings import Finding
from silxl.study.output import result_tables
from silxl.study.output.sif_lines import SifLine, flags, serious, titles
from silxl.study.output.tables import STATUS_HEADER, ByColumn, Entry, Field, Table
from silxl.study.results import SifResult, StudyResult
from silxl.study.rows import Layout, Place
from silxl.study.service.tables import service_tables
from silxl.study.status import ERROR, FAIL, NO_TARGET, PASS, RESERVED
from silxl.version import __version__
from silxl.xlsx.grid import quote_sheet
from silxl.xlsx.limits import LAST_ROW

_BESIDE = (
    Field(TAG_HEADER),  # shows at once if the user's rows were sorted without ours
    Field(STATUS_HEADER, "status"),
    Field("Achieved SIL", "integer"),
    Field("SIF PFDavg", "scientific"),
    Field("SIF PFH", "scientific"),
    Field("SIF RRF", "number"),
    Field("Limited by"),
    Field("Group PFDavg", "scientific"),
    Field("Group PFH", "scientific"),
    Field("Group share", "percent"),
    Field("Flags", "prose"),
)
_KEYS = {"Summary": ["SIF"], "Results": ["SIF", "Subsystem", "Group"], "Findings": ["SIF", "Code"], "Advice": ["SIF"]}
_KEYS |= {"Equipment": ["Item"], "Test plan": ["Item", "Used in"], "SIFs as planned": ["SIF"]}
_NOTES = {
    "Results": "A row for each voted group, with its inputs as they were used.",
    "Findings": "The gravest first. Click a cell's address to go there. Notes that you type beside a finding are kept.",
    "Columns": "Which column was read as what. A column that is not read has no effect on the results.",
}
_MARGIN = "Margin is how many times a SIF's PFDavg or PFH could grow before it misses its target."
# The names of the input sheets stay the user's.
_OTHER_NAMES = {name: f"{name} results" for name in ("LOPA", "Risk graph", "Risk matrix")}
_OTHER_NAMES["Fault trees"] = "Fault tree results"
_OTHER_NAMES |= {f"{name} calibration": f"{name} as used" for name in ("Risk graph", "Risk matrix")}
_MOST_ROWS = LAST_ROW - 1000
_Rows = dict[int, tuple[Entry, ...]]


def _row_of(cell: str) -> tuple[str, int]:
    sheet, _, place = cell.rpartition("!")
    digits = place.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    return sheet, int(digits) if digits.isdigit() else 0


def _flags_by_place(findings: Sequence[Finding], places: Sequence[Place]) -> dict[Place, str | None]:
    """A finding is flagged in the row of its cell, or else in the first row."""
    codes: dict[Place, list[str]] = {}
    for finding in findings:
        sheet, row = _row_of(finding.cell)
        for place in [x for x in places if x.row == row and quote_sheet(x.layout.sheet) == sheet] or places[:1]:
            codes.setdefault(place, []).append(finding.code)
    return {place: titles(*own) for place, own in codes.items()}


def _add_sif(result: SifResult, line: SifLine, rows: dict[Layout, _Rows]) -> None:
    """The status stands in every row, so that filters keep it. The SIF's figures stand in its first row."""
    sif, start = result.sif, (line.tag, line.verdict)
    places = sif.places + sif.rows.joined
    flagged = _flags_by_place(line.serious, places) if line.serious and places else {}
    groups = {group.group.place: group for group in result.groups}
    whole: tuple[Entry, ...] = (*start, line.achieved_sil, line.pfdavg, line.pfh, line.rrf, line.limited_by)
    if sif.listing and sif.listing.layout in rows:
        rows[sif.listing.layout][sif.listing.row] = (*whole, None, None, None, flags(line.serious))
    low, further = sif.mode == "low", (*start, None, None, None, None, None)
    for place in places:
        layout, row = place
        table = rows.get(layout.whole or layout)
        if table is None or row in table:  # a datasheet, or a further group in the same row
            continue
        group = None if layout.whole else groups.get(place)
        value, share = (group.value, group.share) if group else (None, None)
        flag = flagged.get(place)
        table[row] = whole + ((value, None, share, flag) if low else (None, value, share, flag))
        whole = further


def _add_rows_without_sif(findings: Sequence[Finding], rows: dict[Layout, _Rows]) -> None:
    """Flags each row that has a finding but belongs to no SIF."""
    by_row: dict[tuple[str, int], list[Finding]] = {}
    for finding in serious(findings):
        by_row.setdefault(_row_of(finding.cell), []).append(finding)
    for (sheet, row), found in by_row.items():
        for layout in rows:
            if quote_sheet(layout.sheet) == sheet and layout.header_rows.stop <= row <= layout.last_row:
                status = ERROR if any(finding.severity == "error" for finding in found) else None
                rows[layout].setdefault(row, (None, status, *[None] * (len(_BESIDE) - 3), flags(found)))


def besides(result: StudyResult, lines: Sequence[SifLine]) -> list[ResultColumns]:
    """A datasheet has its variants in columns, and so gets none."""
    upright = [layout for layout in result.study.layouts if not layout.sideways]
    rows: dict[Layout, _Rows] = {layout: {} for layout in upright if layout.name in ("Register", "SIFs")}
    wide = {place.layout.whole for each in result.sifs for place in each.sif.places[:1]}
    for sif, line in zip(result.sifs, lines, strict=True):
        _add_sif(sif, line, rows)
    _add_rows_without_sif(result.findings, rows)
    measures = {sif.sif.measure_name for sif in result.sifs}
    unused = {f"{whose} {measure}" for whose in ("SIF", "Group") for measure in {"PFDavg", "PFH"} - measures}
    shown = [index for index, field in enumerate(_BESIDE) if field.header not in unused]
    tables = []
    for layout, entries in rows.items():
        if numbers := sorted(entries):
            cells = list(chain.from_iterable(map(entries.__getitem__, numbers)))
            place = (layout.sheet, layout.header_row, layout.header_rows, max(item.column for item in layout.headings))
            by_group = layout.name == "Register" and layout not in wide
            kept = [n for n in shown if by_group or not _BESIDE[n].header.startswith("Group")]
            fields, values = [_BESIDE[index] for index in kept], [cells[index :: len(_BESIDE)] for index in kept]
            tables.append(ResultColumns(*place, layout.columns.get("tag", 0), numbers, fields, values))
    return tables


def tally(counts: Mapping[str, int]) -> str:
    """
    >>> tally({"PASS": 2, "FAIL": 1, "ERROR": 0, "NO TARGET": 0})
    '3 SIFs: 2 pass, 1 fails.'
    """
    words = {PASS: ("passes", "pass"), RESERVED: ("passes with reservations", "pass with reservations")}
    words |= {FAIL: ("fails", "fail"), ERROR: ("is in error", "are in error")}
    words[NO_TARGET] = ("has no target", "have no target")
    parts = [f"{counts[status]:,} {forms[counts[status] > 1]}" for status, forms in words.items() if counts.get(status)]
    return f"{counted(sum(counts.values()), 'SIF')}{': ' * bool(parts)}{', '.join(parts)}."


def worst(counts: Mapping[str, int], has_errors: bool) -> str:
    return ERROR if has_errors else next((each for each in (FAIL, NO_TARGET, RESERVED, PASS) if counts.get(each)), "")


def stamp(*facts: str) -> str:
    return " · ".join([f"{STAMP_START}{__version__}", *facts])


def page(table: Table, line: str, subject: str = "") -> ResultSheet:
    rows, note = table.rows, table.note or _NOTES.get(table.title, "")
    if len(rows) > _MOST_ROWS:
        rows, note = rows[:_MOST_ROWS], f"A sheet cannot hold all {len(rows):,} rows: --json gives the rest. {note}"
    columns = [*(rows.columns if isinstance(rows, ByColumn) else zip(*rows, strict=True))] or [()] * len(table.fields)
    key = _KEYS.get(table.title) or [field.header for field in table.fields if field.kind in ("text", "prose")][:2]
    heading = f"{table.title}: {subject}" if subject else table.title
    made = ResultSheet(table.title, heading, line, table.fields, columns, key or [table.fields[0].header], note=note)
    made.same_wording = ["Finding"] if table.title == "Findings" else []
    return made


def _findings_tally(severities: Sequence[Entry]) -> str:
    words = {"error": "error", "fail": "requirement", "warning": "warning", "info": "note"}
    parts = [
        counted(count, word) + " not met" * (severity == "fail")
        for severity, word in words.items()
        if (count := severities.count(severity))
    ]
    return (", ".join(parts) or "No findings") + "."


def _risk_tables(result: StudyResult) -> list[Table]:
    return [replace(table, title=_OTHER_NAMES.get(table.title, table.title)) for table in result.risk.tables]


# Each gives tables that become sheets, in this order, if they have rows.
_FURTHER: tuple[Callable[[StudyResult], Iterable[Table]], ...] = (
    result_tables.detail_tables,
    lambda result: equipment_tables(result.equipment),
    service_tables,
    _risk_tables,
)


def pages(result: StudyResult, lines: Sequence[SifLine]) -> list[ResultSheet]:
    # The input's name is left out, so that verifying the output gives the very same cells.
    facts = result_tables.about(result)
    line = stamp(*(f"{name}: {value}" for name, value in facts if name not in ("Project", "Input", "silxl version")))
    subject = result.study.settings.title or result.study.settings.project
    always = [result_tables.summary_table(result, lines), result_tables.groups_table(result)]
    always.append(result_tables.findings_table(result))
    further = [result_tables.advice_table(result, lines), *(table for tables in _FURTHER for table in tables(result))]
    made = [page(table, line, subject) for table in always + [table for table in further if table.rows]]
    counts = Counter(each.verdict for each in lines)
    made[0].banner, made[0].banner_status = tally(counts), worst(counts, result.has_errors)
    made[0].overview, made[0].charts = True, overview.charts(result, lines)
    made[0].note = f"{overview.first_things(result, lines)}\n{_MARGIN}"
    if any(finding.severity == "error" for finding in result.findings):
        made[0].banner += " There are errors outside these SIFs: see Findings."
    for sheet in made:
        if sheet.title == "Test plan":  # its note starts with the plan's outcome
            sheet.banner, _, sheet.note = sheet.note.partition("\n")
    made[2].banner = _findings_tally(made[2].columns[0])
    if result.risk.fault_trees or result.risk.event_trees:
        from silxl.report.drawings.trees import draw_trees

        if pictures := draw_trees(result.risk):
            made.append(picture_page("Tree diagrams", line, pictures))
    return [*made, page(result_tables.columns_table(result.study), line, subject)]
