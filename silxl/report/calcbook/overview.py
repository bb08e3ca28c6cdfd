"""The live verdicts of all SIFs on one sheet, and the banner that tells when the record has gone stale."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from silxl.report import theme
from silxl.report.calcbook import styles as s
from silxl.report.calcbook.blocks import entry_cell
from silxl.report.calcbook.ledger import LiveCell
from silxl.report.calcbook.live_sif import HEADLINE_COLOURS
from silxl.report.calcbook.sheet import BookSheet, Cell, style
from silxl.report.wording import method_name
from silxl.study.results import ERROR, SifResult

_COLUMNS = (
    ("SIF", 140, ""),
    ("Calculated by", 160, ""),
    ("Live verdict", 130, "verdict"),
    ("PFDavg or PFH (/h)", 85, "value"),
    ("RRF", 80, "rrf"),
    ("SIL by probability", 80, "probability"),
    ("SIL by architecture", 85, "architecture"),
    ("SIL by capability", 75, "capability"),
    ("Achieved SIL", 70, "achieved"),
    ("Target SIL", 55, "target"),
    ("Inputs changed", 70, "changes"),
    ("silxl's verdict", 90, ""),
)
_CHANGES = 10  # the column
OVERVIEW = "Live verdicts"
_COUNT = f"'{OVERVIEW}'!$C$2"  # of the inputs that have been changed
_FRESH = "A record of the run: these figures are not live."
_STALE = "STALE: an input in this book has been changed. These figures are those of the register, and do not follow it."


def write_banner(sheet: BookSheet) -> None:
    formula = f'IF(IFERROR({_COUNT}=0,FALSE),"{_FRESH}","{_STALE}")'
    row = sheet.line(Cell(_FRESH, s.NOTE, formula))
    s.colour_by_word(sheet, sheet.address(row, 0), {_STALE: theme.DOUBTFUL})
    sheet.gap(4)


def write_overview(
    sheet: BookSheet,
    results: Sequence[SifResult],
    sheets: Sequence[BookSheet | None],
    shown: Sequence[Mapping[str, LiveCell]],
    records: Sequence[str],
) -> None:
    sheet.set_widths([width for _, width, _ in _COLUMNS])
    sheet.line(Cell(OVERVIEW, s.TITLE))
    count = sheet.gap(0)
    sheet.gap(4)
    looks = [style(s.HEADER, s.CENTRE if index > 1 else ()) for index in range(len(_COLUMNS))]
    header = sheet.add([Cell(column[0], look) for column, look in zip(_COLUMNS, looks, strict=True)])
    for result, live_sheet, cells, record in zip(results, sheets, shown, records, strict=True):
        row = [Cell(result.sif.tag, s.LINK, link=live_sheet.reference("A1") if live_sheet else record)]
        if live_sheet is None:
            row += [Cell("Not calculated", s.BODY), Cell(ERROR, style(s.BODY, s.CENTRE))]
            row.append(Cell("An input cannot be used: see its findings.", s.LABEL, span=_CHANGES - 2))
        else:
            row.append(Cell(f"{method_name(result.method)}, {result.sif.measure_name}", s.BODY))
            for cell, value, kind in (cells.get(key, LiveCell()) for *_, key in _COLUMNS[2:-1]):
                look = style(s.BODY, s.CENTRE, s.figure(value, kind))
                row.append(Cell(value, look, cell and live_sheet.reference(cell)))
        sheet.add([*row, entry_cell(result.verdict, "status")])
    first, last = header + 1, max(sheet.next_row - 1, header + 1)
    formula = f"SUM({sheet.address(first, _CHANGES)}:{sheet.address(last, _CHANGES)})"
    label = Cell("Inputs changed in this book", style(s.NOTE), span=2)
    sheet.fill(count, [label, Cell(0, style(s.TEXT, s.CENTRE, bold=True), formula)])
    if results:
        s.colour_by_word(sheet, f"C{first + 1}:C{last + 1}", HEADLINE_COLOURS, theme.BROKEN)
        s.more_digits_once_changed(sheet, f"D{first + 1}:D{last + 1}", "scientific", sheet.address(first, _CHANGES))
        s.more_digits_once_changed(sheet, f"E{first + 1}:E{last + 1}", "number", sheet.address(first, _CHANGES))
    sheet.repeat(header, header)
    sheet.worksheet.freeze_panes(first, 1)
