"""Writes a result sheet: four title lines, then a table or some pictures."""

import re
from collections.abc import Collection
from dataclasses import replace
from math import ceil

import numpy as np

from silxl.register.write import look, overlays
from silxl.register.write.entries import Entries
from silxl.register.write.out_of_date.guard import Guard
from silxl.register.write.out_of_date.live_cells import BANNER, LiveCells
from silxl.register.write.out_of_date.watched import TOO_LARGE
from silxl.register.write.page import ROW_POINTS, ResultSheet, draw, placed_charts
from silxl.register.write.previous_run import notes
from silxl.register.write.previous_run.columns import Cells, Place
from silxl.register.write.previous_run.manifest import WrittenColumn, WrittenTable
from silxl.register.write.previous_run.sheets import OwnSheet
from silxl.study.output.tables import Field
from silxl.xlsx import markup
from silxl.xlsx.editor import Editor
from silxl.xlsx.grid import Area, column_letters
from silxl.xlsx.limits import MOST_LINKS
from silxl.xlsx.markup import Element, child, quote
from silxl.xlsx.reader import Tab
from silxl.xlsx.references import area_text, parse_area, runs
from silxl.xlsx.worksheet import cell_xml, splice
from silxl.xlsx.worksheet.pieces import Pieces, joined
from silxl.xlsx.worksheet.sheet_xml import ORDER, SheetXml
from silxl.xlsx.worksheet.texts import Texts

HEADER_ROW = 5
_NO_CELL = re.compile(r"\n(?![^\[\n]+![^\W_]+\n)")  # before a line; with a bracket it is in another workbook
_OVERVIEW_WIDTH = 165  # characters
_PAGE_WIDTH = 320  # characters across a landscape page, at the smallest scale that can be read


def _positions(page: ResultSheet, own: OwnSheet | None, keep: bool) -> dict[str, int]:
    headers = [item.header for item in page.fields]
    if not own or not keep:
        return {header: column for column, header in enumerate(headers, 1)}
    positions = {header: own.columns[header] for header in headers if header in own.columns}
    start = max([*own.columns.values(), *(column for _, column in own.notes if column < 1000)]) + 1
    fresh = [header for header in headers if header not in positions]
    return positions | {header: column for column, header in enumerate(fresh, start)}


def _locations(texts: Texts) -> tuple[Pieces, np.ndarray]:
    """Each text as an attribute holds it, and whether it is a cell of this workbook."""
    lines = texts.joined if texts.plain else "".join([text.replace("\n", " ") + "\n" for text in texts.items])
    others = [found.start() for found in _NO_CELL.finditer("\n" + lines)]
    is_cell = ~np.isin(np.cumsum(texts.lengths + 1) - (texts.lengths + 1), others)
    if texts.plain and '"' not in texts.joined:
        return Pieces.each(texts.escaped), is_cell
    return Pieces.of(quote(markup.encode_text(text))[1:-1] for text in texts.items), is_cell


def _links(
    xml: SheetXml, linked: dict[int, Entries], ours: Collection[int], rows: range, new_places: dict[Place, Place]
) -> None:
    """Replaces our links. One on a note of the user's goes with the note, and one to another file stays."""
    kept = []
    for link in markup.children(xml.root, "hyperlinks", "hyperlink"):
        place = new_places.get(parse_area(link.get("ref") or "A1")[:2])
        if place:
            link.set("ref", area_text((*place, *place)))
        if markup.relationship_id(link) or (place and place[1] not in ours):
            kept.append(link)
    room = MOST_LINKS
    for column, entries in linked.items():
        locations, is_cell = _locations(entries.texts)
        which = entries.text_of[entries.choice][:MOST_LINKS]
        own = np.flatnonzero(is_cell[which])[:room]
        start, numbers = f'<hyperlink ref="{column_letters(column)}'.encode(), cell_xml.row_numbers(rows).take(own)
        xml.links += b"".join(joined([start, numbers, b' location="', locations.take(which[own]), b'"/>']))
        room -= len(own)
    for element in markup.children(xml.root, "hyperlinks"):
        element.clear()
    markup.drop(xml.root, "hyperlinks")
    if kept:
        markup.put(xml.root, "<hyperlinks/>", ORDER).extend(kept)


def _set_up(root: Element, page: ResultSheet, width: float, header_row: int) -> None:
    """Gives a new sheet its view and print set-up. Later runs leave both as the user has them."""
    markup.put(root, f'<sheetPr><tabColor rgb="FF{look.NAVY}"/><pageSetUpPr fitToPage="1"/></sheetPr>', ORDER)
    across = int(page.fields[0].kind == "text" and not page.pictures)
    corner, pane = f"{column_letters(1 + across)}{header_row + 1}", "bottomRight" if across else "bottomLeft"
    split = 'xSplit="1" ' * across + f'ySplit="{header_row}" topLeftCell="{corner}" activePane="{pane}" state="frozen"'
    panes = f'<pane {split}/><selection pane="{pane}" activeCell="{corner}" sqref="{corner}"/>'
    panes = "" if page.pictures or page.overview else panes
    footer = markup.escape("&L&8&F · &A&R&8Page &P of &N")
    for xml in (
        f'<sheetViews><sheetView showGridLines="0" workbookViewId="0">{panes}</sheetView></sheetViews>',
        f'<sheetFormatPr defaultRowHeight="{ROW_POINTS}"/>',
        '<pageMargins left="0.4" right="0.4" top="0.5" bottom="0.6" header="0.3" footer="0.3"/>',
        f'<pageSetup paperSize="9" orientation="landscape" fitToWidth="{ceil(width / _PAGE_WIDTH)}" fitToHeight="0"/>',
        f"<headerFooter><oddFooter>{footer}</oddFooter></headerFooter>",
    ):
        markup.put(root, xml, ORDER)


def _head(editor: Editor, page: ResultSheet, positions: dict[str, int], top: int, live: LiveCells | None) -> Cells:
    index, first = editor.styles.index, min(positions.values())
    colour, fill = look.COLOURS.get(page.banner_status.upper(), (look.NAVY, None))
    banner = index(replace(look.PLAIN, bold=True, colour=colour, fill=fill, vertical="center"))
    small = index(replace(look.PLAIN, colour=look.GREY, size=9))
    title = index(replace(look.PLAIN, bold=True, size=16, colour=look.NAVY, vertical="center"))
    note = index(replace(look.PLAIN, wrap=True)) if page.tall_note else small
    lines = zip((page.heading, page.stamp, page.banner, page.note), (title, small, banner, note), strict=True)
    head = {row: {first: cell_xml.text_body(*line)} for row, line in enumerate(lines, top) if line[0]}
    if page.banner:
        head[top + 2] = dict.fromkeys(positions.values(), cell_xml.empty_body(banner)) | head[top + 2]
    if live:
        line = head.setdefault(top + 2, {first: cell_xml.empty_body(banner)})
        line[first] = live.banner(line[first] if page.banner or live.formulas else cell_xml.text_body(" ", banner))
    return head


def _mark_when_out_of_date(
    editor: Editor, root: Element, page: ResultSheet, positions: dict[str, int], rows: range, live: LiveCells
) -> None:
    """The banner; and each row by its SIF's status, or the whole table where it has none."""
    styles, columns, banner = editor.styles, set(positions.values()), rows.start - 3
    changed = live.test(banner, min(columns), fixed=True)
    overlays.warn(root, styles, (banner, min(columns), banner, max(columns)), changed, banner=True)
    if page.overview:
        overlays.strike(root, styles, [(banner + 1, min(columns), banner + 1, min(columns))], changed)
    if rows and _by_status(page):
        changed = live.test(rows.start, status := positions["Status"])
        overlays.warn(root, styles, (rows.start, status, rows[-1], status), changed)
        columns -= {status, positions["SIF"]}
    if rows and page.title not in ("Findings", "Columns"):  # the user works through these while editing
        overlays.strike(root, styles, [(rows.start, left, rows[-1], right) for left, right in runs(columns)], changed)


def _by_status(page: ResultSheet) -> bool:
    return {Field("SIF"), Field("Status", "status")} <= set(page.fields)


def _overview_area(header_row: int, widths: dict[int, float]) -> Area:
    first = last = min(widths)
    while last + 1 in widths and sum(widths[column] for column in range(first, last + 1)) < _OVERVIEW_WIDTH:
        last += 1
    short = _OVERVIEW_WIDTH - sum(widths[column] for column in range(first, last + 1))
    return header_row - 1, first, header_row - 1, last + max(0, ceil(short / 9))


def _rows(
    rows: range, bodies: dict[int, Pieces], points: np.ndarray, others: Cells, heights: dict[int, float]
) -> list[bytes]:
    """The table's rows, so many `points` high, with `others` above, below or in place of them."""
    options = Pieces.of(map(cell_xml.row_options, range(points.max(initial=0) + 1))).take(points)
    above: list[bytes] = []
    below: list[bytes] = []
    within = {}
    for row in sorted(others):
        own = options[row - rows.start] if row in rows else cell_xml.row_options(heights.get(row, 0))
        xml = f'<row r="{row}"{own}{cell_xml.cells_xml(row, others[row])}</row>'.encode()
        if row in rows:
            within[row] = xml
        else:
            (above if row < rows.start else below).append(xml)
    return above + cell_xml.rows_xml(rows, bodies, options, within) + below


def write_result_sheet(
    editor: Editor, tab: Tab, page: ResultSheet, own: OwnSheet | None, referenced: bool, guard: Guard | None = None
) -> WrittenTable:
    """Where the user's formulas or notes depend on the sheet, its header and columns stay where they now are."""
    live = guard.live if guard else None
    if guard and not live and page.overview:
        page = replace(page, note=f"{TOO_LARGE}\n{page.note}")
    keep = bool(own and (referenced or own.notes))
    positions = _positions(page, own, keep)
    header_row = max(HEADER_ROW, own.header_row) if own and keep else HEADER_ROW
    count = len(page.columns[0])
    rows = range(header_row + 1, header_row + 1 + count)
    lines = [line for line in (page.heading, page.stamp, page.banner, page.note, live and BANNER) if line]
    record = WrittenTable(page.title, tab.name, header_row, {}, lines)
    bodies, widths, headers, entries = {}, {}, {}, {}
    wrapped = np.zeros(count, int)
    for item, values in zip(page.fields, page.columns, strict=True):
        column, rendered = positions[item.header], look.render(item, values, editor.styles, ruled=not page.pictures)
        bodies[column], widths[column], headers[column] = rendered.bodies, rendered.width, rendered.header
        entries[item] = rendered.entries
        wrapped = np.maximum(wrapped, rendered.lines)
    points = np.full(count, ROW_POINTS) if page.pictures else np.minimum(409, wrapped * ROW_POINTS) * (wrapped > 1)
    values_of = {item.header: values for item, values in zip(page.fields, page.columns, strict=True)}
    if live and _by_status(page):
        statuses, tags = bodies[positions["Status"]], values_of["SIF"]
        statuses.update({n: live.status(statuses[n], tags[n]) for n in range(count) if values_of["Status"][n]})
    if page.pictures:
        widths = dict.fromkeys(widths, min(250, max(110, 14 * max(item.width for item in page.pictures.values()))))

    cells = _head(editor, page, positions, header_row - 4, live) | {header_row: headers}
    overview = _overview_area(header_row, widths)
    new_places: dict[Place, Place] = {}
    if own and own.notes:
        taken = {(row, column) for row, line in cells.items() for column, body in line.items() if "</c>" in body}
        taken |= {(overview[0], column) for column in range(overview[1], overview[3] + 1) if page.tall_note}
        label = editor.styles.index(look.NOTE_LABEL)
        raw = editor.workbook.bodies(tab, own.notes)
        carried, new_places = notes.carry(
            own, raw, values_of, page.key, page.same_wording, positions, taken, header_row, label
        )
        for row, line in carried.items():
            ours = {column: bodies[column][row - rows.start] for column in bodies if row in rows}
            cells[row] = cells.get(row, ours) | line
        editor.drop_calculation_chain()
    heights: dict[int, float] = {
        header_row - 4: 26,
        header_row - 2: 21 if page.banner or header_row - 2 in cells else 4,
        header_row: 34 if not page.pictures else 18,
    }
    if page.tall_note:
        heights[header_row - 1] = page.overview_height
    chunks = _rows(rows, bodies, points, {row: {} for row in range(header_row - 4, header_row)} | cells, heights)

    xml = editor.empty_sheet() if own is None else editor.workbook.sheet_xml(tab)
    root, last = xml.root, max([*positions.values(), *(max(line) for line in cells.values())])
    if own is None:
        _set_up(root, page, sum(widths.values()), header_row)
    if not keep:
        markup.drop(root, "cols")
    unset = {column: 30.0 for line in cells.values() for column in line if column not in widths}
    splice.set_widths(root, widths if not keep else splice.only_wider(root, widths | unset))
    for name in ("autoFilter", "sortState", "mergeCells", "rowBreaks"):
        markup.drop(root, name)
    overlays.remove(root)
    if live:
        _mark_when_out_of_date(editor, root, page, positions, rows, live)
    if page.tall_note:
        markup.put(root, f'<mergeCells><mergeCell ref="{area_text(overview)}"/></mergeCells>', ORDER)
    if page.overview:
        for view in markup.children(root, "sheetViews", "sheetView"):
            if any(markup.integer(pane, "ySplit") >= overview[0] for pane in markup.children(view, "pane")):
                del view[:]  # frozen, the overview would fill the screen
    for item in markup.children(root, "sheetPr"):
        item.attrib.pop("filterMode", None)
    markup.put(root, f'<dimension ref="{area_text((1, 1, max(rows.stop - 1, *cells), last))}"/>', ORDER)
    # The filter takes in the user's columns too, so that sorting keeps notes with their rows.
    area = (header_row, 1, header_row + count, max([*positions.values(), *cells[header_row]]))
    filtered = count > 0 and not page.pictures
    if filtered:
        markup.put(root, f'<autoFilter ref="{area_text(area)}"/>', ORDER)
    editor.set_local_name(
        tab, "_xlnm._FilterDatabase", area_text(area, absolute=True) if filtered else None, hidden=True
    )
    if own is None and not page.pictures:
        titles = "$A:$A," * (sum(widths.values()) > _PAGE_WIDTH) + f"${header_row}:${header_row}"
        editor.set_local_name(tab, "_xlnm.Print_Titles", titles)
    if child(root, "ignoredErrors") is None:
        whole = '<ignoredError sqref="A1:ZZ1048576" numberStoredAsText="1"/>'
        markup.put(root, f"<ignoredErrors>{whole}</ignoredErrors>", ORDER)
    linked = {positions[item.header]: each for item, each in entries.items() if item.kind == "link"}
    _links(xml, linked, positions.values(), rows, new_places)
    charts = placed_charts(page, guard, header_row - 1, widths) if guard else []
    draw(editor, tab, root, page, rows.start, min(positions.values()), charts)
    editor.write_sheet(tab, xml, chunks)
    for item, each in entries.items():  # while the sheet is packed
        record.columns[item.header] = WrittenColumn(positions[item.header], look.marks(item, each))
    return record
