"""How results look: colours, number formats and widths, a column at a time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import compress, repeat
from math import isfinite

import numpy as np

from silxl.quantities.numbers import CELL_SIZES, FORMATTED, SFF_STEPS, Figure, cell_format
from silxl.quantities.text_width import DIGIT, text_width, text_widths
from silxl.register.write.entries import Entries
from silxl.register.write.out_of_date.live_cells import OUT_OF_DATE
from silxl.register.write.previous_run.manifest import marks_of
from silxl.study.output.tables import Entry, Field
from silxl.study.status import PASS, RESERVED
from silxl.xlsx.styles import Style, Styles
from silxl.xlsx.worksheet import cell_xml
from silxl.xlsx.worksheet.pieces import Pieces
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
_styled = cache(replace)
_format = lru_cache(maxsize=8192)(cell_format)  # several sheets show the same figures; pass it no Figure


@dataclass(slots=True)
class Rendered:
    entries: Entries
    bodies: Pieces
    width: float
    header: str  # the header cell's body
    lines: np.ndarray | int  # that each cell takes, or all


def _formats(kind: str, numbers: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Some number formats, and which of them each number takes. Only one near a limit needs a format of its own."""
    if kind not in FORMATTED:
        return [cell_format(0, kind)], np.zeros(len(numbers), np.intp)
    size = np.abs(numbers)
    if kind == "percent":
        near, choice = np.any([np.abs(size - step) < 0.00051 for step in SFF_STEPS], axis=0), np.zeros_like(size, int)
    else:
        exponent = np.log10(np.where(size > 0, size, 2))
        past = exponent - np.rint(exponent)  # a figure has a digit more just below a power of ten than just above
        past /= np.where((size >= 0.1) & (size < 1), 10, 1) if kind == "number" else 1
        near = (past > -0.00025) & (past < 0.0025)
        choice = 2 * sum((size >= edge).view(np.int8) for edge in CELL_SIZES) + (size == np.rint(size)).astype(int)
    choice[near] = np.unique(numbers[near], return_inverse=True)[1] + choice.max() + 1
    samples = np.full(choice.max() + 1, numbers[0])
    samples[choice] = numbers
    return list(map(_format, samples.tolist(), repeat(kind))), choice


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


def _text_bodies(texts: Texts, kind: str, style: Style, styles: Styles, blank: str) -> Pieces:
    bodies, statuses = texts.bodies(styles.index(style), blank), {}
    for place, text in enumerate(texts.items) if kind == "status" else ():
        if colours := COLOURS.get(text.upper()):
            coloured = _styled(style, colour=colours[0], fill=colours[1], wrap=False)
            if text == RESERVED:
                text, coloured = PASS, _styled(coloured, number=_RESERVED_FORMAT)
            statuses[place] = cell_xml.text_body(text, styles.index(coloured))
    bodies.update(statuses)
    return bodies


def _number_bodies(numbers: np.ndarray, kind: str, style_of: Callable[[str], int]) -> Pieces:
    formats, choice = _formats(kind, numbers)
    return cell_xml.figure_bodies(numbers, list(map(style_of, formats)), choice)


def _may_hold(field: Field, entries: Entries) -> tuple[Texts, np.ndarray]:
    """A status may come to hold more than was written. LibreOffice saves some as 0 in an .xls file."""
    if field.kind == "status":
        return Texts([*entries.texts.items, PASS, OUT_OF_DATE]), np.append(entries.numbers, 0)
    return entries.texts, entries.numbers


def marks(field: Field, entries: Entries) -> str:
    return marks_of(*_may_hold(field, entries))


def render(field: Field, values: Sequence[Entry], styles: Styles, wrap: bool = True, ruled: bool = True) -> Rendered:
    """A column's cells as XML, with its width and row heights."""
    entries = Entries(values, field.kind in FORMATTED)
    texts, numbers, choice = entries.texts, entries.numbers, entries.choice
    style = _BY_KIND.get(field.kind, _CENTRED)
    overlong = bool(texts.lengths.max(initial=0) > _WIDEST.get(field.kind, 24) * 0.75)
    style = _styled(style, wrap=wrap and (style.wrap or overlong), rule=style.rule if ruled else None)
    formats: dict[str, int] = {}

    def style_of(code: str) -> int:
        if code not in formats:
            formats[code] = styles.index(_styled(style, number=code))
        return formats[code]

    def judged_body(figure: Figure) -> str:
        return cell_xml.figure_body(figure, style_of(_format(float(figure), field.kind, *figure.limits)))

    bodies = _text_bodies(texts, field.kind, style, styles, cell_xml.empty_body(styles.index(CELL if ruled else PLAIN)))
    if len(numbers):
        bodies = bodies.take(entries.text_of)
        bodies.put(entries.numbered, _number_bodies(numbers, field.kind, style_of))
    bodies = bodies.take(choice)
    bodies.update({row: judged_body(figure) for row, figure in entries.judged.items() if isfinite(figure)})
    width = _width(field, _may_hold(field, entries)[0], formats)
    header = styles.index(_styled(HEADER, horizontal=style.horizontal, indent=style.indent))
    lines = _lines(texts, width)[choice] if style.wrap and field.kind != "status" and texts.lengths.any() else 1
    return Rendered(entries, bodies, width, cell_xml.text_body(field.header, header), lines)
