"""A worksheet part, cut into its rows and the rest.

The rows are handled as bytes, by patterns that know only the regular form in which Excel writes them: UTF-8, no
comments, `r` first on every row and cell. Any other legal XML is first brought into that form by a real parser.
"""

import io
import re
from collections.abc import Iterator
from xml.parsers import expat

import numpy as np

from silxl.xlsx import limits, markup
from silxl.xlsx.grid import column_letters
from silxl.xlsx.limits import Damaged
from silxl.xlsx.markup import Element
from silxl.xlsx.references import parse_area

ORDER = (  # noqa: SIM905
    "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection protectedRanges scenarios "
    "autoFilter sortState dataConsolidate customSheetViews mergeCells phoneticPr conditionalFormatting dataValidations "
    "hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks colBreaks customProperties cellWatches "
    "ignoredErrors smartTags drawing legacyDrawing legacyDrawingHF drawingHF picture oleObjects controls "
    "webPublishItems tableParts extLst"
).split()

ATTRIBUTES = rb'(?>(?: [\w:]+="[^"<>]*"){0,99})'
ROW = b'<row r="'
ROW_START = re.compile(rb'([1-9][0-9]{0,6})"(' + ATTRIBUTES + rb") ?(/?)>")
CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]+)"')
_HEIGHT = re.compile(rb'[^>]* ht="([0-9]+)')
_BLOCK, _LONGEST_ROW = 1 << 20, 1 << 26


class Irregular(Exception):
    """The XML is not in the regular form."""


def regular(xml: bytes, container: str = "sheetData") -> bytes:
    """The same document, with the content of `container` in the regular form."""
    limits.check(xml.count(b"<") - xml.count(b"</"), 2 * limits.MAX_CELLS, "XML elements in one part")
    out = io.BytesIO()
    prefix: str | None = None  # of the container, while inside it
    row = column = depth = 0
    keep_text = True

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal prefix, row, column, keep_text, depth
        depth += 1
        if depth > 200:
            raise Damaged("its XML is nested too deeply")
        if prefix is not None:
            name = name.removeprefix(prefix)
            keep_text = name in ("v", "t", "f") or ":" in name
            if name == "row":
                row, column = int(attributes.pop("r", row + 1)), 0
                attributes = {"r": str(row), **attributes}
                limits.check(row, limits.LAST_ROW, "lines")
            elif name == "c":
                given = attributes.pop("r", None)
                cell_row, column = parse_area(given)[:2] if given else (row, column + 1)
                limits.check(column, limits.LAST_COLUMN, "columns")
                attributes = {"r": f"{column_letters(column)}{cell_row}", **attributes}
        elif name.rpartition(":")[2] == container:
            prefix, keep_text = name.removesuffix(container), False
        listed = "".join([f" {key}={markup.quote(value)}" for key, value in attributes.items()])
        out.write(f"<{name}{listed}>".encode())

    def end(name: str) -> None:
        nonlocal prefix, keep_text, depth
        depth -= 1
        if prefix is not None and name == prefix + container:
            prefix = None
        keep_text = prefix is None
        out.write(f"</{name.removeprefix(prefix or '')}>".encode())

    def text(data: str) -> None:
        if keep_text:
            out.write(markup.escape(data).encode())

    parser = markup.new_parser()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    try:
        parser.ParseFile(io.BytesIO(xml))
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise Damaged(f"bad XML: {error}") from None
    return out.getvalue()


class SheetXml:
    """`root` is the worksheet without its rows. Raises Irregular, as does `rows`, unless the part is regular."""

    def __init__(self, xml: bytes) -> None:
        opening = re.search(rb"<((?:[\w.-]+:)?)sheetData" + ATTRIBUTES + rb" ?(/?)>", xml)
        if not opening or not markup.is_plain(xml):
            raise Irregular
        self._xml, self._prefix = xml, opening[1]
        self.links = b""  # hyperlink elements to add: as text, since there may be tens of thousands
        self._start = opening.end()
        self._end = self._start if opening[2] else xml.rfind(b"</" + self._prefix + b"sheetData>")
        if self._end < self._start:
            raise Irregular
        self.root: Element = markup.parse(xml[: self._start] + xml[self._end :])
        if prefix := self._prefix:
            self._xml = xml[self._start : self._end].replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
            self._start, self._end = 0, len(self._xml)
        self._asked = self._start  # where the last row was found: the next is mostly a little further down

    def row_height(self, number: int) -> float:
        """In points; 0 where the row states none."""
        tag = b'%b%d"' % (ROW, number)
        if (start := self._xml.find(tag, self._asked, self._end)) < 0:
            start = self._xml.find(tag, self._start, self._end)
        self._asked = max(start, self._start)
        height = _HEIGHT.match(self._xml, start) if start >= 0 else None
        return float(height[1]) if height else 0.0

    def blocks(self) -> Iterator[bytes]:
        """Whole rows, so many at a time that they stay in the processor's cache."""
        position = self._start
        while position < self._end:
            stop = self._xml.find(ROW, position + _BLOCK, self._end)
            stop = self._end if stop < 0 else stop
            if not self._xml.startswith(ROW, position) or stop - position > _LONGEST_ROW:
                raise Irregular
            yield self._xml[position:stop]
            position = stop

    def rows(self) -> Iterator[list[bytes]]:
        """The rows of each block, each without its leading `<row r="`."""
        return (block.split(ROW)[1:] for block in self.blocks())

    def chunks(self, rows: list[bytes]) -> list[bytes]:
        """The whole part, with these rows."""
        data = markup.child(self.root, "sheetData")
        data.text = "@rows@"
        if self.links:
            markup.ensure(self.root, "hyperlinks", ORDER).text = "@links@"
        head, _, tail = markup.serialise(self.root).partition(b">@rows@<")
        data.text = None
        links = self.links
        if self._prefix:
            *rows, links = (re.sub(rb"<(/?)(?=\w+[ />])", rb"<\1" + self._prefix, chunk) for chunk in (*rows, links))
        return [head + b">", *rows, b"<" + tail.replace(b">@links@<", b">%b<" % links, 1)]


def row_starts(block: bytes) -> list[int]:
    """Where each row starts. They are found by their `w`, which little else has."""
    codes, tag = np.frombuffer(block, np.uint8), np.frombuffer(ROW, np.uint8)
    starts = np.flatnonzero(codes == ord("w")) - ROW.index(b"w")
    is_row = (codes.take(starts[:, None] + np.arange(len(ROW)), mode="clip") == tag).all(axis=1)
    return list(starts[is_row].tolist())


def split_row(row: bytes) -> tuple[bytes, bytes, bytes]:
    """The number, the other attributes and the cells of a row from `SheetXml.rows`."""
    start = ROW_START.match(row)
    if not start or not (start.end() == len(row) if start[3] else row.endswith(b"</row>")):
        raise Irregular
    return start[1], start[2], row[start.end() : -6] if not start[3] else b""
