"""Writes the result columns beside a register's rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from silxl.errors import FileError
from silxl.register.write import look, overlays
from silxl.register.write.out_of_date.live_cells import LiveCells
from silxl.register.write.previous_run.columns import Block, Cells, Place
from silxl.register.write.previous_run.manifest import WrittenColumn, WrittenTable
from silxl.study.output.tables import SUFFIX, Entry, Field
from silxl.xlsx.cell_arrays import Ints, cells_in
from silxl.xlsx.editor import Editor
from silxl.xlsx.grid import Area, Sheet, Value, address, column_letters
from silxl.xlsx.limits import LAST_COLUMN, LAST_ROW
from silxl.xlsx.reader import Tab
from silxl.xlsx.references import runs
from silxl.xlsx.worksheet import cell_xml, splice
from silxl.xlsx.worksheet.pictures import annotated_areas, drawn_areas
from silxl.xlsx.worksheet.pieces import Pieces

_MOST_GUARDS = 200  # tables on a sheet: more conditional formats would slow the spreadsheet down
_FAR = 50  # empty columns beyond which a lone cell does not count, and the results stand before it


@dataclass(slots=True)
class ResultColumns:
    """The result columns that stand beside one table of the user's."""

    sheet: str
    header_row: int
    header_rows: range  # with any upper header row and units row
    last_column: int  # of the table's own headers
    tag_column: int  # 0 where the table has none
    rows: list[int]
    fields: Sequence[Field]
    columns: Sequence[Sequence[Entry]]


def first_free(taken: set[int], after: int, count: int, sheet: str) -> int:
    """The first of `count` free columns to the right of all that is taken, but for far-off cells."""
    edges = sorted({after, *(column for column in taken if column > after)})
    gaps = list(zip(edges, [*edges[1:], LAST_COLUMN + 1], strict=True))
    for wanted in (count + _FAR, count):
        for left, right in gaps:
            if right - left > wanted:
                return left + 1
    raise FileError(f"Sheet {sheet} has no {count} free columns for the results. Clear the columns at its far right.")


class SheetWriter:
    """Gathers the changes to one sheet of the user's, and splices them in at once."""

    def __init__(
        self, editor: Editor, tab: Tab, sheet: Sheet, blocks: list[Block], live: LiveCells | None, notices: list[str]
    ) -> None:
        self._live = live
        self._editor, self._tab, self._sheet, self._notices = editor, tab, sheet, notices
        self._unused = list(blocks)
        self._xml = editor.workbook.sheet_xml(tab)
        overlays.remove(self._xml.root)
        self._drawn = drawn_areas(editor.package, tab.part) + annotated_areas(editor.package, tab.part, self._xml.root)
        self._cells = cells_in(sheet.rows)
        self._used = set(self._cells.used_columns())  # the columns that hold anything
        self._added: dict[int, bytes] = {}
        self._removed: dict[int, set[int]] = {}
        self._widths: dict[int, float] = {}
        self._placed: list[tuple[int, int, int, int]] = []

    def _taken(self, top: int, bottom: int) -> set[int]:
        sheet = self._sheet
        taken = set(self._cells.between(top, bottom).used_columns())
        taken |= {column for row, column in sheet.empty_formulas if top <= row <= bottom}
        tables = [(first, left, last + 1, right) for first, left, last, right in sheet.tables]
        for first, left, last, right in (*sheet.merged, *tables, *self._drawn, *self._placed):
            if first <= bottom and top <= last and right - left < LAST_COLUMN // 2:
                taken.update(range(left, right + 1))
        return taken

    def _filled(self, row: int, column: int) -> bool:
        return column in self._sheet.rows.get(row, ()) or (row, column) in self._sheet.empty_formulas

    def _column(self, beside: ResultColumns, column: int) -> dict[int, Value]:
        """What the sheet holds there, by row."""
        return self._cells.between(beside.rows[0], beside.rows[-1]).column(column).by_row()

    def _clear(self, block: Block) -> None:
        for row, columns in block.cells.items():
            kept = {c for top, left, _, right in self._sheet.tables if top == row for c in range(left, right + 1)}
            self._removed.setdefault(row, set()).update(set(columns) - kept)  # Excel needs a table's header cells

    def _notes(self, beside: ResultColumns, block: Block) -> dict[Place, str]:
        """The user's cells in our columns, in the rows that we are about to write."""
        if not (columns := set(block.columns.values())):
            return {}
        wanted = set(beside.rows)
        places = {(row, column) for column in columns for row in wanted.intersection(self._column(beside, column))}
        places |= {(row, column) for row, column in self._sheet.empty_formulas if row in wanted and column in columns}
        return self._editor.workbook.bodies(self._tab, places - block.doubtful)

    def _awaiting(self, beside: ResultColumns, headers: list[str]) -> dict[str, int]:
        """Empty columns under a header of ours, as the template has for the status."""
        headed = {column: x for column, x in self._sheet.rows.get(beside.header_row, {}).items() if x in headers}
        rows, formulas = set(beside.rows), self._sheet.empty_formulas
        return {
            str(header): column
            for column, header in headed.items()
            if rows.isdisjoint(self._column(beside, column))
            and rows.isdisjoint(row for row, other in formulas if other == column)
        }

    def _of_other_tables(self, beside: ResultColumns) -> set[int]:
        """The columns of tables above or below. They keep their widths, in which results might not fit."""
        top, bottom = beside.header_rows.start, beside.rows[-1]
        first, last = self._in_tables
        return set(np.flatnonzero((first < top) | (last > bottom)).tolist())

    @cached_property
    def _in_tables(self) -> tuple[Ints, Ints]:
        """By column: the first and the last row of three cells or more in which it holds one."""
        rows, columns, _ = self._cells.in_rows_of(3)
        first, last = np.full(LAST_COLUMN + 1, LAST_ROW), np.zeros(LAST_COLUMN + 1, np.intp)
        np.minimum.at(first, columns, rows)
        np.maximum.at(last, columns, rows)
        return first, last

    def write(self, beside: ResultColumns) -> WrittenTable:
        sheet, styles, top = self._sheet, self._editor.styles, beside.header_row
        bottom = max(beside.rows, default=top)
        near = [block for block in self._unused if abs(block.header_row - top) <= 2]
        block = min(near, key=lambda block: abs(block.header_row - top), default=Block(top))
        self._unused = [other for other in self._unused if other is not block]
        self._clear(block)
        notes = self._notes(beside, block)
        for row, column in block.doubtful:
            if top < row <= bottom:
                self._removed.setdefault(row, set()).add(column)
        headers = [field.header + SUFFIX for field in beside.fields]
        # Filled-down and array formulas cannot be moved cell by cell, so their column is left to the user.
        ceded = {column for (_, column), body in notes.items() if any(f' t="{t}"' in body for t in ("shared", "array"))}
        positions = {name: column for name, column in block.columns.items() if name in headers and column not in ceded}
        positions = self._awaiting(beside, headers) | positions
        taken = (
            self._taken(beside.header_rows.start, bottom) | set(block.columns.values()) | self._of_other_tables(beside)
        )
        if fresh := [header for header in headers if header not in positions]:
            hidden = sheet.hidden_columns if len(sheet.hidden_columns) < 1000 else set()
            start = first_free(taken | hidden, beside.last_column, len(fresh), sheet.name)
            positions |= {header: start + index for index, header in enumerate(fresh)}
        taken |= set(positions.values())
        for row in beside.rows if len(fresh) < len(headers) else ():
            self._removed.setdefault(row, set()).update(positions.values())

        one_line = bool(fresh) and self._xml.row_height(top) < 28  # the height of the header is the user's
        record = WrittenTable("", sheet.name, top, {})
        bodies: dict[int, Pieces] = {}
        head: dict[int, str] = {}
        moved: Cells = {}
        index_of = {row: index for index, row in enumerate(beside.rows)} if notes else {}
        for header, field, values in zip(headers, beside.fields, beside.columns, strict=True):
            column, rendered = positions[header], look.render(Field(header, field.kind), values, styles, wrap=False)
            record.columns[header] = WrittenColumn(column, look.marks(field, rendered.entries))
            bodies[column] = rendered.bodies
            if field.kind == "status":
                self._make_live(beside, values, rendered.bodies)
            if not self._filled(top, column):
                head[column] = rendered.header
            if header in fresh:
                self._widths[column] = max(rendered.width, self._widths.get(column, 0), (len(header) + 2) * one_line)
            typed = {row: body for (row, other), body in notes.items() if other == column}
            displaced = {row: body for row, body in typed.items() if values[index_of[row]] not in (None, "")}
            rendered.bodies.update({index_of[row]: body for row, body in typed.items() if row not in displaced})
            if displaced:
                self._move(displaced, field.header, column, top, taken, moved)
        for row in beside.header_rows:
            blank = cell_xml.empty_body(styles.index(look.HEADER))
            free = [column for column in bodies if not self._filled(row, column)]
            self._added[row] = cell_xml.cells_xml(row, dict.fromkeys(free, blank)).encode()
        self._added[top] = cell_xml.cells_xml(top, head | moved.pop(top, {})).encode()
        self._added.update(zip(beside.rows, cell_xml.block_xml(beside.rows, bodies), strict=True))
        for row, cells in moved.items():
            own = {column: column_bodies[index_of[row]] for column, column_bodies in bodies.items()}
            self._added[row] = cell_xml.cells_xml(row, own | cells).encode()
        if len(self._placed) < _MOST_GUARDS:
            self._guard(beside, list(positions.values()), *(positions[header] for header in headers[:2]))
        used = {*positions.values(), *(column for cells in moved.values() for column in cells)}
        self._placed.append((beside.header_rows.start, min(used), bottom, max(used)))
        for column, value in sheet.rows.get(top, {}).items():
            if isinstance(value, str) and value.endswith(SUFFIX) and column not in used:
                self._notices.append(
                    f"{address(sheet.name, top, column)} is headed like a result, but is not one that silxl wrote "
                    "there. That column was left as it is, and is not up to date."
                )
        return record

    def _make_live(self, beside: ResultColumns, statuses: Sequence[Entry], bodies: Pieces) -> None:
        if not self._live:
            return
        letters, live = column_letters(beside.tag_column or 1), {}
        for index, row in enumerate(beside.rows):
            if statuses[index]:
                typed = self._sheet.rows.get(row, {}).get(beside.tag_column)
                live[index] = self._live.status(bodies[index], beside.columns[0][index], f"${letters}{row}", typed)
        bodies.update(live)

    def _guard(self, beside: ResultColumns, columns: list[int], tag_column: int, status_column: int) -> None:
        """Strikes out results that are out of date, or that stand beside another SIF."""
        root, styles, top, bottom = self._xml.root, self._editor.styles, beside.rows[0], beside.rows[-1]

        def areas(columns: Iterable[int]) -> list[Area]:
            return [(top, left, bottom, right) for left, right in runs(columns)]

        if self._live:
            test = self._live.test(top, status_column)
            overlays.warn(root, styles, areas([status_column])[0], test)
            overlays.strike(root, styles, areas(set(columns) - {status_column}), test)
        if not beside.tag_column:
            return
        tags = self._column(beside, beside.tag_column)
        for tag, typed in zip(beside.columns[0], map(tags.get, beside.rows, beside.columns[0]), strict=True):
            if tag and typed != tag and str(typed).removesuffix(".0").strip(" ").lower() != str(tag).lower():
                return  # a spelling of the tag that the spreadsheet would take for another
        overlays.strike(root, styles, areas(columns), overlays.beside_another_tag(top, beside.tag_column, tag_column))

    def _move(self, notes: dict[int, str], header: str, source: int, top: int, taken: set[int], moved: Cells) -> None:
        """Puts what was typed over our results into a column of its own, in the same rows."""
        title = f"Your notes from {header}"
        earlier = (column for column, value in self._sheet.rows.get(top, {}).items() if value == title)
        column = next((column for column in earlier if not any(self._filled(row, column) for row in notes)), 0)
        if not column:
            column = first_free(taken, source, 1, self._sheet.name)
            taken.add(column)
            self._widths[column] = 30
            moved.setdefault(top, {})[column] = cell_xml.text_body(title, self._editor.styles.index(look.NOTE_HEADER))
        for row, body in notes.items():
            moved.setdefault(row, {})[column] = body
        if any("<f" in body for body in notes.values()):
            self._editor.drop_calculation_chain()
        first = min(notes)
        self._notices.append(
            f"What was typed over the results in {address(self._sheet.name, first, source)}"
            + (f" and {len(notes) - 1} more cells" if len(notes) > 1 else "")
            + f" is kept in the same row, at {address(self._sheet.name, first, column)}."
        )

    def finish(self) -> None:
        for block in self._unused:  # the table that they stood beside is gone
            self._clear(block)
        root = self._xml.root
        for area in self._placed:
            splice.widen_dimension(root, area)
        splice.set_widths(root, {column: width for column, width in self._widths.items() if column not in self._used})
        self._editor.write_sheet(self._tab, self._xml, splice.splice(self._xml, self._added, self._removed))
