"""Cells as XML. A *body* is a cell's XML after its address, so equal cells share one and rows are only joined."""

from collections.abc import Mapping, Sequence
from math import isfinite

import numpy as np

from silxl.xlsx.grid import column_letters
from silxl.xlsx.markup import encode_text, escape, fit_text
from silxl.xlsx.worksheet.pieces import Pieces, joined, joined_apart, side_by_side

_POWERS = np.array([float(f"1e{power}") for power in range(40)])
_FOUR_DIGITS = (np.indices([10] * 4, np.uint8).reshape(4, -1).T + ord("0")).copy().view("<u4").ravel()
_TWO_DIGITS = np.array([b"%.1f" % (digits / 10) for digits in range(100)])
_EXPONENTS = np.array([b"E%+03d" % exponent for exponent in range(-25, 13)]).view("<u4")


def text_body(text: str, style: int = 0) -> str:
    """Text is written inline: it can never become a formula, and the workbook's shared texts stay untouched."""
    space = ' xml:space="preserve"' if text != text.strip() or "\n" in text else ""
    return f' s="{style}" t="inlineStr"><is><t{space}>{escape(encode_text(fit_text(text)))}</t></is></c>'


def number_body(number: float, style: int = 0) -> str:
    if not isfinite(number):
        return error_body("#NUM!", style)
    return f' s="{style}"><v>{repr(float(number)).removesuffix(".0")}</v></c>'


def figure_body(number: float, style: int) -> str:
    """A finite result, to 14 digits."""
    return f' s="{style}"><v>{number:.14g}</v></c>'


def _digits(numbers: np.ndarray) -> np.ndarray:
    """Of whole numbers that are not negative, padded on the left with zero bytes."""
    places = len(str(numbers.max(initial=0)))
    codes = np.empty((len(numbers), places), np.uint8)
    for place in reversed(range(places)):
        rest, shown = numbers // 10, numbers > 0 if place < places - 1 else True  # 0 itself has one digit
        codes[:, place], numbers = (numbers - 10 * rest + ord("0")) * shown, rest
    return codes.view(f"S{places}").ravel()


def _scientific(digits: np.ndarray, exponents: np.ndarray) -> list[np.ndarray]:
    """The parts of texts such as 1.2345678901234E-05, from their 14 digits as a whole number."""
    parts = [_EXPONENTS.take(exponents + 25)]
    for _ in range(3):
        rest = digits // 10_000
        parts.insert(0, _FOUR_DIGITS.take(digits - 10_000 * rest))
        digits = rest
    return [_TWO_DIGITS.take(digits, mode="clip"), *parts]


def figure_bodies(numbers: np.ndarray, styles: Sequence[int], choice: np.ndarray) -> Pieces:
    """The same values as by `figure_body`, with the digits of most worked out for the whole array at once.

    `choice` says which of the styles each number takes.
    """
    sizes = numbers.clip(1e-25, 1e12)
    exponents = np.floor(np.log10(sizes)).astype(np.int64)
    scaled = sizes * _POWERS[13 - exponents]  # rounded once where the power is exact, and else off by less than 0.02
    rounded, nearest = np.rint(scaled), np.rint(sizes)
    sure = (sizes == numbers) & (rounded > 1e13) & (rounded < 1e14)
    sure &= np.abs(scaled - rounded) < np.where(exponents < -9, 0.48, 0.5)
    # Libraries read 8760 as an integer, but not 8.76E+03.
    whole = (nearest == numbers) | (sure & (rounded == nearest * _POWERS[13 - exponents]))
    openings = np.array([b' s="%d"><v>' % style for style in styles]).take(choice)
    digits = _scientific(rounded.astype(np.int64), exponents)
    bodies = Pieces.each(side_by_side(openings, *digits, b"</v></c>"))
    if len(rows := np.flatnonzero(whole)):
        bodies.put(rows, Pieces.each(side_by_side(openings[rows], _digits(nearest[rows].astype(int)), b"</v></c>")))
    if len(rows := np.flatnonzero(~(sure | whole))):
        bodies.put(rows, Pieces.of(map(figure_body, numbers[rows].tolist(), np.take(styles, choice[rows]).tolist())))
    return bodies


def boolean_body(value: bool, style: int = 0) -> str:
    return f' s="{style}" t="b"><v>{value:d}</v></c>'


def error_body(code: str, style: int = 0) -> str:
    return f' s="{style}" t="e"><v>{escape(code)}</v></c>'


def empty_body(style: int) -> str:
    return f' s="{style}"/>'


def cells_xml(row: int, bodies: Mapping[int, str]) -> str:
    return "".join([f'<c r="{column_letters(column)}{row}"{bodies[column]}' for column in sorted(bodies)])


def row_numbers(rows: Sequence[int]) -> Pieces:
    """The ends of addresses, each with the closing quote."""
    numbers = np.arange(rows.start, rows.stop) if isinstance(rows, range) else np.fromiter(rows, np.intp, len(rows))
    return Pieces.each(side_by_side(_digits(numbers), b'"'))


def _cells(numbers: Pieces, columns: Mapping[int, Pieces]) -> list[Pieces | bytes]:
    parts: list[Pieces | bytes] = []
    for column in sorted(columns):
        parts += (f'<c r="{column_letters(column)}'.encode(), numbers, columns[column])
    return parts


def block_xml(rows: Sequence[int], columns: Mapping[int, Pieces]) -> list[bytes]:
    """The padded cells of each row, from the bodies of each column."""
    return joined_apart(_cells(row_numbers(rows), columns))


def row_options(height: float) -> str:
    """What follows a row's number in its tag. With a height of 0 it states none."""
    return f' ht="{height}" customHeight="1">' if height else ">"


def rows_xml(
    rows: range, columns: Mapping[int, Pieces], options: Pieces | bytes = b">", instead: Mapping[int, bytes] = {}
) -> list[bytes]:
    """Whole rows in padded chunks, each with its `row_options`. For some, other XML may be given `instead`."""
    numbers = row_numbers(rows)
    parts = [b'<row r="', numbers, options, *_cells(numbers, columns), b"</row>"]
    if not instead:
        return joined(parts)
    return [instead.get(row, xml) for row, xml in zip(rows, joined_apart(parts), strict=True)]
