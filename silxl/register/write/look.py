"""How results look: colours, number formats and widths, a column at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress, count, repeat
from math import isfinite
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
from silxl.xlsx.worksheet.texts import Texts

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


def _width(field: Field, texts: Texts, formats: Iterable[str]) -> float:
    longest = max(map(digits_wide, texts.longest(20)), default=0)
    header = max([len(field.header) / 2, *map(len, field.header.split())]) + 3
    least = 7 if field.kind == "integer" else max([11.5, *(len(code) + code.count(",") + 3.5 for code in formats)])
    return round(max(least, header, min(longest + 3, _WIDEST.get(field.kind, 24))), 1)


def _lines(texts: Texts, width: float) -> np.ndarray:
    """Programs differ in whether they fit rows to wrapped text on opening, so the heights are written."""
    lines = np.ones(len(texts.items), int)
    fitting = (width - 2) / digits_wide(_WIDEST_LETTER)  # so many letters, whichever they are
    breaks = 0 if texts.plain else np.array([text.count("\n") for text in texts.items], int)
    if (long := (texts.lengths >= fitting) | (breaks > 0)).any():
        widths = text_widths(list(compress(texts.items, long.tolist()))) * _FONT_SCALE / DIGIT
        lines[long] = np.ceil(widths / (width - 2))
    return lines + breaks


def _different(values: Sequence[Entry]) -> tuple[Sequence[Entry], np.ndarray | slice]:
    """The entries to convert, and which each row takes. Equal ones are merged, unless a sample has few."""
    sample = values[len(values) // 2 : len(values) // 2 + 1000]
    if len(set(sample)) > len(sample) / 2:
        return values, slice(None)
    places: dict[Entry, int] = defaultdict(count().__next__)
    choice = np.fromiter(map(places.__getitem__, values), np.intp, len(values))
    return list(places), choice


def _in_words(entry: Entry) -> str:
    if entry is None or isinstance(entry, str):
        return entry or ""
    return "" if isfinite(entry) else "∞" if entry > 0 else "-∞" if entry < 0 else "undefined"


def _apart(entries: Sequence[Any], values: Sequence[Entry]) -> tuple[Texts, np.ndarray, bool]:
    """The entries' texts; any numbers, with NaN between them; and whether one of the values is a Figure.

    Where no entry is a text, one empty text stands for all.
    """
    if not any(isinstance(entry, float | int) for entry in entries[:100]):
        with suppress(TypeError):  # there is a number further down
            return Texts(["" if entry is None else entry for entry in entries]), np.empty(0), False
    types = set(map(type, values))
    worded = any(issubclass(each, str) for each in types)
    figures = [None if isinstance(entry, str) else entry for entry in entries] if worded else entries
    numbers = np.fromiter(figures, float, len(entries)) + 0.0  # no negative zero
    blank = ~np.isfinite(numbers)
    numbers[blank] = np.nan
    worded = worded or not {None}.issuperset(map(entries.__getitem__, np.flatnonzero(blank).tolist()))
    texts = Texts(list(map(_in_words, entries)) if worded else [""])
    return texts, numbers, any(issubclass(each, Figure) for each in types)


def _text_bodies(texts: Texts, kind: str, style: Style, styles: Styles, blank: str) -> list[str]:
    bodies = texts.bodies(styles.index(style), blank)
    for place, text in enumerate(texts.items) if kind == "status" else ():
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
    """A column's cells as XML, with its width and row heights."""
    entries, choice = _different(values)
    texts, numbers, any_figure = _apart(entries, values)
    style = _BY_KIND.get(field.kind, _CENTRED)
    overlong = bool(texts.lengths.max(initial=0) > _WIDEST.get(field.kind, 24) * 0.75)
    style = replace(style, wrap=wrap and (style.wrap or overlong), rule=style.rule if ruled else None)
    formats: dict[str, int] = {}

    def style_of(code: str) -> int:
        if code not in formats:
            formats[code] = styles.index(replace(style, number=code))
        return formats[code]

    bodies = _text_bodies(texts, field.kind, style, styles, cell_xml.empty_body(styles.index(CELL if ruled else PLAIN)))
    cells = np.fromiter(bodies, object, len(bodies)).repeat(len(entries) if len(bodies) == 1 else 1)
    filled = ~np.isnan(numbers)
    if len(numbers := numbers[filled]):
        cells[filled] = _number_bodies(numbers, field.kind, style_of)
    cells = cells[choice]
    for row in compress(count(), map(isinstance, values, repeat(Figure))) if any_figure else ():
        if (
            isinstance(value := values[row], Figure) and value.limits and isfinite(value)
        ):  # equal ones may differ in these
            cells[row] = cell_xml.figure_body(value, style_of(cell_format(value, field.kind)))
    if field.kind == "status":  # what else these cells may come to hold: LibreOffice saves some as 0 in an .xls file
        texts, numbers = Texts([*texts.items, PASS, OUT_OF_DATE]), np.append(numbers, 0)
    width = _width(field, texts, formats)
    header = styles.index(replace(HEADER, horizontal=style.horizontal, indent=style.indent))
    lines = _lines(texts, width)[choice] if style.wrap and field.kind != "status" and texts.lengths.any() else 1
    return Rendered(cells.tolist(), marks_of(texts, numbers), width, cell_xml.text_body(field.header, header), lines)
