"""Cells as XML. A *body* is a cell's XML after its address, so equal cells share one and rows are only joined."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from math import isfinite

import numpy as np

from silxl.xlsx.grid import column_letters
from silxl.xlsx.markup import encode_text, escape, fit_text

_AT_ONCE = 256  # rows: so few stay in the processor's cache
_POWERS = np.array([float(f"1e{power}") for power in range(40)])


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


def figure_bodies(numbers: np.ndarray, style: int) -> np.ndarray:
    """The same values as by `figure_body`, with the digits of most worked out for the whole array at once."""
    sizes = numbers.clip(1e-25, 1e12)
    exponents = np.floor(np.log10(sizes)).astype(np.int64)
    scaled = sizes * _POWERS[13 - exponents]  # off by less than 0.02
    rounded = np.rint(scaled)
    usual = (sizes == numbers) & (rounded > 1e13) & (rounded < 1e14) & (np.abs(scaled - rounded) < 0.48)
    usual &= np.abs(sizes - np.rint(sizes)) > 1e-13 * sizes  # libraries read 8760 as an integer, but not 8.76E+03
    exponents = exponents[usual]
    digits = rounded[usual].astype(np.int64) * 100 + np.abs(exponents)
    pattern = f' s="{style}"><v>#.{"#" * 13}E+##</v></c>\n'
    lines = np.tile(np.frombuffer(pattern.encode(), np.uint8), (len(digits), 1))
    lines[exponents < 0, pattern.index("+")] = ord("-")
    for place in reversed([place for place, letter in enumerate(pattern) if letter == "#"]):
        rest = digits // 10
        lines[:, place], digits = digits - 10 * rest + ord("0"), rest
    bodies = np.empty(len(numbers), object)
    bodies[usual] = np.fromiter(lines.tobytes().decode().split("\n"), "O", len(lines))
    others, places = np.unique(numbers[~usual], return_inverse=True)
    bodies[~usual] = np.fromiter(map(figure_body, others.tolist(), repeat(style)), object)[places]
    return bodies


def boolean_body(value: bool, style: int = 0) -> str:
    return f' s="{style}" t="b"><v>{value:d}</v></c>'


def error_body(code: str, style: int = 0) -> str:
    return f' s="{style}" t="e"><v>{escape(code)}</v></c>'


def empty_body(style: int) -> str:
    return f' s="{style}"/>'


def cells_xml(row: int, bodies: Mapping[int, str]) -> str:
    return "".join([f'<c r="{column_letters(column)}{row}"{bodies[column]}' for column in sorted(bodies)])


def block_xml(rows: Iterable[int], columns: Mapping[int, Sequence[str]]) -> list[str]:
    """The cells of each row, from a list of bodies for each column."""
    numbers = [f'{row}"' for row in rows]
    pieces = ((repeat(f'<c r="{column_letters(column)}'), numbers, columns[column]) for column in sorted(columns))
    return list(map("".join, zip(*(piece for three in pieces for piece in three), strict=False)))


@lru_cache(maxsize=256)
def _closed(rows: range) -> list[str]:
    """The ends of addresses, which are the same on every sheet."""
    return [f'{row}"' for row in rows]


def rows_xml(
    rows: range, first: int, columns: Mapping[int, Sequence[str]], attributes: Mapping[int, str]
) -> list[bytes]:
    """Whole rows, in chunks. The bodies of each column begin at row `first`. Some rows have `attributes`."""
    order = sorted(columns)
    line = ['<row r="', "", "", ">", *(x for column in order for x in (f'<c r="{column_letters(column)}', "", ""))]
    line.append("</row>")
    chunks, step, pieces = [], len(line), line * min(len(rows), _AT_ONCE)
    for start in range(0, len(rows), _AT_ONCE):
        some = rows[start : start + _AT_ONCE]
        numbers = _closed(some)
        del pieces[step * len(some) :]
        pieces[1::step], pieces[2::step] = numbers, map(attributes.get, some, repeat(""))
        for place, column in zip(range(5, step, 3), order, strict=True):
            pieces[place::step] = numbers
            pieces[place + 1 :: step] = columns[column][some.start - first : some.stop - first]
        chunks.append("".join(pieces).encode())
    return chunks
