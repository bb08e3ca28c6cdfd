"""Changes some cells of a worksheet, and leaves the bytes of all others as they are."""

import re
from collections.abc import Collection, Mapping
from copy import deepcopy
from functools import lru_cache
from itertools import pairwise

from silxl.xlsx import markup
from silxl.xlsx.grid import Area, column_letters
from silxl.xlsx.markup import Element
from silxl.xlsx.references import area_text, column_number, parse_area
from silxl.xlsx.worksheet.sheet_xml import ORDER, ROW, SheetXml, row_starts

_SPANS = re.compile(rb' spans="[^"]*"')
_LETTERS = re.compile(rb'<c r="([A-Z]+)')


def row_cells(content: bytes) -> dict[int, bytes]:
    """The cells of a row by column, each without its leading `<c r="`."""
    return {_column(cell[:3]): cell for cell in content.split(b'<c r="')[1:]}


@lru_cache(maxsize=4096)
def _column(address: bytes) -> int:
    """From the first three bytes of a cell's address, which may be padded."""
    return column_number(address.rstrip(b'\x000123456789"').decode())


@lru_cache(maxsize=256)
def _opened(attributes: bytes) -> bytes:
    """What follows the number in the tag of a row that is to hold other cells."""
    return b'"%b>' % _SPANS.sub(b"", attributes).rstrip(b" /")


def _merge(digits: bytes, old: bytes, new: bytes, removed: Collection[int]) -> bytes:
    if not removed:
        last = old.rfind(b'<c r="') + 6
        if not old or not new or _column(old[last : last + 3]) < _column(new[6:9]):
            return old + new
    else:  # most often the cells to remove are the row's last
        cut = old.rfind(b'<c r="%b%b"' % (column_letters(min(removed)).encode(), digits))
        if cut >= 0 and all(map(removed.__contains__, map(_column, _LETTERS.findall(old, cut)))):
            return _merge(digits, old[:cut], new, ())
    cells = {column: cell for column, cell in row_cells(old).items() if column not in removed} | row_cells(new)
    return b'<c r="'.join([b"", *map(cells.__getitem__, sorted(cells))])


def splice(sheet: SheetXml, added: Mapping[int, bytes], removed: Mapping[int, Collection[int]]) -> list[bytes]:
    """The sheet's rows without the `removed` columns of each, and with the `added` cells, in rising columns."""
    rows = {}
    for block in sheet.blocks():
        for start, end in pairwise([*row_starts(block), len(block)]):
            opened = block.index(b">", start)
            digits, _, attributes = block[start + len(ROW) : opened].partition(b'"')
            if (number := int(digits)) in added or number in removed:
                cells = _merge(digits, block[opened + 1 : end - 6], added.get(number, b""), removed.get(number, ()))
                rows[number] = b"".join((ROW, digits, _opened(attributes), cells, b"</row>"))
            else:
                rows[number] = block[start:end]
    rows |= {number: b'%b%d">%b</row>' % (ROW, number, added[number]) for number in added.keys() - rows.keys()}
    return list(map(rows.__getitem__, sorted(rows)))


def widen_dimension(root: Element, area: Area) -> None:
    """Extends the sheet's stated dimension over the area, as some readers stop where it ends."""
    for element in markup.children(root, "dimension"):
        old = parse_area(element.get("ref") or "A1")
        element.set("ref", area_text((min(old[0], area[0]), min(old[1], area[1]), *map(max, old[2:], area[2:]))))  # type: ignore[arg-type]


def only_wider(root: Element, widths: Mapping[int, float]) -> dict[int, float]:
    """Those of the widths that would neither narrow a column nor show a hidden one."""
    wider = dict(widths)
    for item in markup.children(root, "cols", "col"):
        for column, width in widths.items():
            within = markup.integer(item, "min") <= column <= markup.integer(item, "max")
            if within and (markup.is_true(item.get("hidden")) or float(item.get("width", 0)) >= width):
                wider.pop(column, None)
    return wider


def set_widths(root: Element, widths: Mapping[int, float]) -> None:
    """Sets the width of columns, and shows them. Their neighbours stay as they are."""
    if not widths:
        return
    parent = markup.ensure(root, "cols", ORDER)
    for column, width in widths.items():
        own = markup.fragment(parent, "<col/>")
        for item in list(parent):
            first, last = markup.integer(item, "min"), markup.integer(item, "max")
            if first <= column <= last:
                parent.remove(item)
                own = deepcopy(item)
                for start, stop in ((first, column - 1), (column + 1, last)):
                    if start <= stop:
                        parent.append(rest := deepcopy(item))
                        rest.attrib.update({"min": str(start), "max": str(stop)})
        own.attrib.pop("hidden", None)
        own.attrib.update({"min": str(column), "max": str(column), "width": f"{width:g}", "customWidth": "1"})
        parent.append(own)
    parent[:] = sorted(parent, key=lambda item: markup.integer(item, "min"))
