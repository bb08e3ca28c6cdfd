"""Result cells that turn to OUT OF DATE, and how the next run turns them back into plain text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from silxl.xlsx import markup
from silxl.xlsx.editor import Editor
from silxl.xlsx.grid import Sheet, Value, column_letters
from silxl.xlsx.reader import Tab, Workbook
from silxl.xlsx.references import parse_area
from silxl.xlsx.worksheet import cell_xml
from silxl.xlsx.worksheet.cell_values import ATTRIBUTE
from silxl.xlsx.worksheet.sheet_xml import ROW

OUT_OF_DATE = "OUT OF DATE"
BANNER = f"{OUT_OF_DATE}: the inputs have changed since these results were written. Verify again."
MARK = 'N("silxl")'  # is 0, and names a formula as ours
ANY_CHANGE = "$A$2"  # on the hidden sheet. Each SIF's count follows below it
FIRST_SIF_ROW = 3
_LONGEST = 255  # characters of a text in a formula
_TEXT_BODY = re.compile(r' s="(\d+)"(?:/>| t="inlineStr"><is><t>([^<]*)</t></is></c>)')
_FORMULA_CELL = re.compile(rb'(<c r="[A-Z]+[0-9]+")([^>]*)><f([^>]*?)(?:/>|>([^<]*)</f>).*?</c>', re.DOTALL)
_OURS = re.compile(rf'IF\({re.escape(MARK)}\+.*=0,"((?:[^"]|"")*)","(?:[^"]|"")*{OUT_OF_DATE}[^"]*"\)')


def literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def fits_a_formula(text: str) -> bool:
    return text.isprintable() and len(text) <= _LONGEST and "_x" not in text


def formula_body(count: str, text: str, otherwise: str, style: int = 0) -> str:
    """A cell that shows `text` while `count` is 0, and has that as its saved value."""
    formula = f"IF({MARK}+IFERROR({count},1)=0,{literal(text)},{literal(otherwise)})"
    return f' s="{style}" t="str"><f>{markup.escape(formula)}</f><v>{markup.escape(text)}</v></c>'


@dataclass(slots=True)
class LiveCells:
    """Where the user's formulas on an input sheet read results, formulas of ours would close a circle.

    There `formulas` is False: the cells stay text, and only their conditional format shows that they are out of date.
    """

    sheet: str  # the hidden one, quoted
    rows: Mapping[str, int]  # of each SIF's count, by its tag
    formulas: bool

    def count(self, tag: object = None) -> str:
        row = self.rows.get(str(tag)) if tag else None
        return f"{self.sheet}!$A${row}" if row else f"{self.sheet}!{ANY_CHANGE}"

    def _live(self, body: str, count: str, otherwise: str) -> str:
        cell = _TEXT_BODY.fullmatch(body) if self.formulas else None
        text = markup.unescape((cell[2] or "").encode()) if cell else ""
        return formula_body(count, text, otherwise, int(cell[1])) if cell and fits_a_formula(text) else body

    def status(self, body: str, tag: object, tag_cell: str = "", typed: Value | None = None) -> str:
        """`typed` is what the user's `tag_cell` holds in this row: a status copied beside another tag is no result."""
        plain = (
            isinstance(typed, str) and fits_a_formula(typed) and "^" not in typed
        )  # which may stand for raised digits
        moved = f"+({tag_cell}<>{literal(str(typed))})" * plain
        return self._live(body, self.count(tag) + moved, OUT_OF_DATE)

    def banner(self, body: str) -> str:
        return self._live(body, self.count(), BANNER)

    def test(self, row: int, column: int, fixed: bool = False) -> str:
        """For a conditional format: whether this live cell, or unless `fixed` the one in each row, is out of date."""
        cell = f"${column_letters(column)}{'$' * fixed}{row}"
        if self.formulas:
            return f'LEFT({cell},{len(OUT_OF_DATE)})="{OUT_OF_DATE}"'
        return f"IFERROR(INDIRECT({literal(self.count())}),1)>0"


def freeze(workbook: Workbook, tab: Tab, sheet: Sheet) -> None:
    """Turns our formulas into the text that they had when they were written: in the file, and in its cells as read."""
    if not workbook.has_formulas(tab) or not re.search(rb'N\((&quot;|")silxl', workbook.package.read(tab.part)):
        return
    filled_down: dict[bytes | None, str] = {}

    def plain(cell: re.Match[bytes]) -> bytes:
        group = dict(ATTRIBUTE.findall(cell[3])).get(b"si")
        if ours := _OURS.fullmatch(markup.unescape(cell[4] or b"")):
            filled_down[group] = ours[1].replace('""', '"')
        elif cell[4] or group is None or group not in filled_down:
            return cell[0]
        text, style = filled_down[group], int(dict(ATTRIBUTE.findall(cell[2])).get(b"s", 0))
        sheet.put(*parse_area(cell[1][6:-1].decode())[:2], text or None)
        return cell[1] + (cell_xml.text_body(text, style) if text else cell_xml.empty_body(style)).encode()

    editor, xml = Editor(workbook), workbook.sheet_xml(tab)
    editor.write_sheet(tab, xml, [_FORMULA_CELL.sub(plain, ROW + ROW.join(block)) for block in xml.rows()])
    editor.drop_calculation_chain(tab)
