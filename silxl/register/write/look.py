"""How results look: colours, number formats and widths, a column at a time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from heapq import nlargest
from itertools import compress, count, repeat
from math import isfinite
from types import NoneType
from typing import Any

import numpy as np

from silxl.quantities.numbers import CELL_SIZES, SFF_STEPS, Figure, cell_format
from silxl.quantities.text_width import DIGIT, text_width, text_widths
from silxl.register.write.out_of_date.live_cells import OUT_OF_DATE
from silxl.register.write.previous_run.manifest import marks_of
from silxl.study.output.tables import Entry, Field
from silxl.study.status import PASS, RESERVED
from silxl.xlsx.styles import Style, Styles
from silxl.xlsx.worksheet import cell_xml

STYLE_NAME = "silxl result"
NAVY, GREY = "1F3864", "595959"
_GREEN, _RED, _AMBER = ("0B5A1E", "C6EFCE"), ("9C0006", "FFC7CE"), ("7F4F00", "FFEB9C")
COLOURS = {  # of text and fill
    "PASS": _GREEN,
    RESERVED.upper(): ("5C5200", "EEF0A8"),
    "FAIL": _RED,
    "ERROR": ("FFFFFF", "7B2C8F"),
    "NO TARGET": ("404040", "E7E6E6"),
    "WARNING": _AMBER,
    "INFO": (NAVY, "DDEBF7"),
}

PLAIN = Style(name=STYLE_NAME)
CELL = replace(PLAIN, rule="D9D9D9")
HEADER = replace(PLAIN, bold=True, colour="FFFFFF", fill=NAVY, horizontal="center", vertical="center", wrap=True)
NOTE_HEADER = Style(bold=True, fill="FFF2CC", horizontal="center", vertical="center", wrap=True)
NOTE_LABEL = Style(italic=True, colour=GREY)
_CENTRED = replace(CELL, horizontal="center")
_BY_KIND = {
    "text": replace(CELL, horizontal="left", indent=1),
    "prose": replace(CELL, horizontal="left", indent=1, wrap=True),
    "status": replace(CELL, horizontal="center", bold=True),
    "link": replace(CELL, horizontal="left", indent=1, colour="0563C1", underline=True),
}
# The cell holds PASS, for the user's formulas, and shows the rest.
_RESERVED_FORMAT = f'@"{RESERVED.removeprefix(PASS)}"'
_FONT_SCALE = 1.15  # the usual font of a workbook is larger than the one that `text_width` measures
_WIDEST_LETTER = "語"
_WIDEST = {"text": 40, "link": 32, "prose": 64}


@dataclass(slots=True)
class Rendered:
    bodies: list[str]
    marks: str
    width: float
    header: str  # the header cell's body
    lines: np.ndarray | int  # that each cell takes, or all


def _formats(kind: str, numbers: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Some number formats, and which of them each number takes. Only one near a limit needs a format of its own."""
    size = np.abs(numbers)
    if kind == "percent":
        near = np.any([np.abs(size - step) < 0.001 for step in SFF_STEPS], axis=0)
    else:
        exponent = np.log10(np.where(size > 0, size, 2))
        near = np.abs(exponent - np.rint(exponent)) < np.where((size >= 0.1) & (size < 1), 0.025, 0.0025)
    alike = 2 * np.searchsorted(CELL_SIZES, size, side="right") + (size == np.rint(size))
    choice = np.where(near, alike.max() + np.cumsum(near), alike)
    samples = np.full(choice.max() + 1, numbers[0])
    samples[choice] = numbers
    return [cell_format(number, kind) for number in samples.tolist()], choice


def digits_wide(text: str) -> float:
    return text_width(text) * _FONT_SCALE / DIGIT


def _width(field: Field, texts: list[str], formats: Iterable[str]) -> float:
    longest = max(map(digits_wide, nlargest(20, texts, key=len)), default=0)
    header = max([len(field.header) / 2, *map(len, field.header.split())]) + 3
    least = 7 if field.kind == "integer" else max([11.5, *(len(code) + code.count(",") + 3.5 for code in formats)])
    return round(max(least, header, min(longest + 3, _WIDEST.get(field.kind, 24))), 1)


def _lines(values: Sequence[Entry], texts: list[str], width: float) -> np.ndarray | int:
    """Programs differ in whether they fit rows to wrapped text on opening, so the heights are written."""
    fitting = (width - 2) / digits_wide(_WIDEST_LETTER)  # so many letters, whichever they are
    if not (long := [text for text in texts if len(text) >= fitting or "\n" in text]):
        return 1
    counts = np.ceil(text_widths(long) * _FONT_SCALE / DIGIT / (width - 2)).astype(int)
    counts += [text.count("\n") for text in long]
    by_text: dict[Entry, int] = dict(zip(long, counts.tolist(), strict=True))
    return np.fromiter(map(by_text.get, values, repeat(1)), int, len(values))


def _in_words(entry: Entry) -> str | None:
    if entry is None or isinstance(entry, str):
        return entry
    return None if isfinite(entry) else "∞" if entry > 0 else "-∞" if entry < 0 else "undefined"


def _apart(values: Sequence[Entry], types: set[type]) -> tuple[Sequence[Any], np.ndarray]:
    """A column's texts, with None between them, and its numbers, with NaN. Either is empty if there are none."""
    worded = [issubclass(kind, str) for kind in types - {NoneType}]
    if all(worded):
        return values, np.empty(0)
    figures = [None if isinstance(value, str) else value for value in values] if any(worded) else values
    numbers = np.fromiter(figures, float, len(figures)) + 0.0  # no negative zero
    blank = ~np.isfinite(numbers)
    if not blank.any() or (not any(worded) and blank.sum() == values.count(None)):
        return (), numbers
    numbers[blank] = np.nan
    return list(map(_in_words, values)), numbers


def _text_bodies(texts: list[str], kind: str, style: Style, styles: Styles) -> list[str]:
    bodies = cell_xml.text_bodies(texts, styles.index(style))
    for place, text in enumerate(texts) if kind == "status" else ():
        if colours := COLOURS.get(text.upper()):
            coloured = replace(style, colour=colours[0], fill=colours[1], wrap=False)
            if text == RESERVED:
                text, coloured = PASS, replace(coloured, number=_RESERVED_FORMAT)
            bodies[place] = cell_xml.text_body(text, styles.index(coloured))
    return bodies


def _number_bodies(numbers: np.ndarray, kind: str, style_of: Callable[[str], int]) -> np.ndarray:
    formats, choice = _formats(kind, numbers)
    offered = list(map(style_of, formats))
    chosen, bodies = np.array(offered)[choice], np.empty(len(numbers), object)
    for style in set(offered):
        bodies[chosen == style] = cell_xml.figure_bodies(numbers[chosen == style], style)
    return bodies


def render(field: Field, values: Sequence[Entry], styles: Styles, wrap: bool = True, ruled: bool = True) -> Rendered:
    """A column's cells as XML, with its width and row heights. Each different value is converted once."""
    types = set(map(type, values))
    words, numbers = _apart(values, types)
    texts = list(filter(None, dict.fromkeys(words)))
    style = _BY_KIND.get(field.kind, _CENTRED)
    overlong = max(map(len, texts), default=0) > _WIDEST.get(field.kind, 24) * 0.75
    style = replace(style, wrap=wrap and (style.wrap or overlong), rule=style.rule if ruled else None)
    cells = _text_bodies(texts, field.kind, style, styles)
    empty = cell_xml.empty_body(styles.index(CELL if ruled else PLAIN))
    if len(texts) < len(words):  # else they are the column, as it stands
        cells = list(map(dict(zip(texts, cells, strict=True)).get, words, repeat(empty)))
    formats: dict[str, int] = {}

    def style_of(code: str) -> int:
        if code not in formats:
            formats[code] = styles.index(replace(style, number=code))
        return formats[code]

    filled = ~np.isnan(numbers)
    numbers, choice = np.unique(numbers[filled], return_inverse=True)
    if len(numbers):
        column = np.array(cells or [empty], object).repeat(1 if cells else len(values))
        column[filled] = _number_bodies(numbers, field.kind, style_of)[choice]
        cells = column.tolist()
    if any(issubclass(kind, Figure) for kind in types):  # equal numbers may have different limits
        for row in compress(count(), map(isinstance, values, repeat(Figure))):
            if isinstance(value := values[row], Figure) and value.limits and filled[row]:
                cells[row] = cell_xml.figure_body(value, style_of(cell_format(value, field.kind)))
    if field.kind == "status":  # what else these cells may come to hold: LibreOffice saves some as 0 in an .xls file
        texts, numbers = [*texts, PASS, OUT_OF_DATE], numbers if len(numbers) else np.zeros(1)
    width = _width(field, texts, formats)
    header = styles.index(replace(HEADER, horizontal=style.horizontal, indent=style.indent))
    lines = _lines(words, texts, width) if style.wrap and field.kind != "status" else 1
    return Rendered(cells, marks_of(texts, numbers), width, cell_xml.text_body(field.header, header), lines)
