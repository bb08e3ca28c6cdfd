"""Reads thousands of rows in the regular form at once.

Arrays step through all their cells together, and read the commonest: a blank, a shared text and a number. Any other
is handed to `CellValues`, which knows every kind.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import islice, repeat
from math import isfinite, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from silxl.xlsx import limits
from silxl.xlsx.grid import Value
from silxl.xlsx.limits import Damaged
from silxl.xlsx.number_formats import Meaning
from silxl.xlsx.worksheet.cell_values import EMPTY_FORMULA, CellValues, Strings
from silxl.xlsx.worksheet.sheet_xml import ATTRIBUTES, ROW, Irregular

_Ints = NDArray[np.intp]
_Words = NDArray[Any]  # each holds bytes of the text, the first in its lowest place
_Mask = NDArray[np.bool_]

_ROW_HEAD = re.compile(rb"(" + ATTRIBUTES + rb") ?(?:>|(/>|></row>))")
_CELL, _ROW_END, _VALUE_END = b'<c r="', b"</row>", b"</v></c>"
_FIRST_BYTES = [*(256**count - 1 for count in range(8)), -1]
_LONGEST_NUMBER = 24
_KEPT = np.tri(_LONGEST_NUMBER + 1, _LONGEST_NUMBER, -1, np.uint8)  # by a text's length: 1 for each of its bytes
_MOST_REMEMBERED = 200_000


class Rows(NamedTuple):
    numbers: list[int]
    cells: list[dict[int, Value]]  # of each row, by column in rising order
    hidden: list[int]
    empty_formulas: list[tuple[int, int]]


class _Cursors:
    """Many places in one text, each of which moves on past what it reads."""

    def __init__(self, padded: bytes, at: _Ints) -> None:
        self._bytes, self._words, self.at = np.frombuffer(padded, np.uint8), _windows(padded, "<i8"), at

    def ahead(self) -> _Words:
        """The next eight bytes of each."""
        return self._words[self.at]

    def skip(self, *texts: bytes) -> list[_Mask]:
        """Passes whichever of these texts comes next. Gives those that passed each."""
        words = self.ahead() if len(texts[0]) > 1 else self._bytes.take(self.at)
        found = [_starts_with(words, text) for text in texts]
        for text, mask in zip(texts, found, strict=True):
            self.at = self.at + mask * len(text)
        return found

    def number(self, most: int, signs: bytes = b"09", first: int = 0, among: _Mask | bool = True) -> _Ints:
        """Reads up to so many digits. `signs` are the lowest and the highest, and `first` is the lowest's value."""
        number, base = np.zeros(len(self.at), np.intp), signs[1] - signs[0] + 1
        for _ in range(most):
            digit = self._bytes.take(self.at) - np.uint8(signs[0])
            among = (digit < base) & among
            if not among.any():
                break
            number, self.at = np.where(among, number * base + (digit + first), number), self.at + among
        return number


def _starts_with(words: _Words, text: bytes) -> _Mask:
    return (words & _FIRST_BYTES[len(text)]) == int.from_bytes(text, "little")


def _windows(text: bytes, kind: str) -> NDArray[Any]:
    """The item of this type that starts at each byte."""
    return np.ndarray(len(text) - np.dtype(kind).itemsize + 1, kind, text, strides=(1,))


class _Numbers(dict[bytes, Any]):
    """The values of cells in one number format, by their text. A look-up is quicker than a conversion."""

    __slots__ = ("_meaning", "_start", "_values")

    def __init__(self, values: CellValues, style: int, meaning: Meaning | None) -> None:
        self._values, self._start, self._meaning = values, b' s="%d"><v>' % style, meaning

    def __missing__(self, text: bytes) -> object:
        try:
            number = float(text)
        except ValueError:
            number = nan
        if not isfinite(number) or b"_" in text:
            return self._values[self._start + text + _VALUE_END]
        value = self[text] = self._meaning(number) if self._meaning else number
        return value


class RowReader:
    """Reads the blocks of one sheet."""

    def __init__(self, strings: Strings, meanings: Mapping[int, Meaning], trust_zero: bool) -> None:
        self.values, self._strings = CellValues(strings, meanings, trust_zero), strings
        plain = max(meanings, default=0) + 1  # this style stands for all further ones too
        styles = {None: plain} | {meaning: style for style, meaning in meanings.items()}
        self._numbers = {style: _Numbers(self.values, style, meaning) for meaning, style in styles.items()}
        self._alike = np.array([styles[meanings.get(style)] for style in range(plain + 1)])  # a style of that meaning

    def read(self, block: bytes) -> Rows:
        """`block` holds whole rows."""
        if b"\0" in block:
            raise Irregular
        padded = block + bytes(2 * _LONGEST_NUMBER)
        starts, is_row = _tags(padded)
        ends, is_last, is_cell = np.append(starts[1:], len(block)), np.append(is_row[1:], True), ~is_row
        heads = _Cursors(padded, starts[is_row] + len(ROW))
        numbers, spelt, lengths = _row_numbers(heads)
        hidden = numbers[list(map(_is_hidden, _cut(padded, heads.at, ends[is_row]), is_last[is_row].tolist()))]

        rows, is_last = np.cumsum(is_row)[is_cell] - 1, is_last[is_cell]
        cells, ends = _Cursors(padded, starts[is_cell] + len(_CELL)), ends[is_cell] - is_last * len(_ROW_END)
        columns = cells.number(3, b"AZ", 1)
        in_its_row = (cells.ahead() & np.take(_FIRST_BYTES, lengths)[rows]) == spelt[rows]
        if not (columns.all() and in_its_row.all() and _Cursors(padded, ends[is_last]).skip(_ROW_END)[0].all()):
            raise Irregular
        values, filled, empty = self._bodies(padded, cells.at + lengths[rows], ends)
        order = _in_order(rows, columns)
        kept = order[filled[order]]
        pairs = zip(columns[kept].tolist(), values[kept].tolist(), strict=True)
        by_row = map(islice, repeat(pairs), np.bincount(rows[kept], minlength=len(numbers)).tolist())
        empty_formulas = list(zip(numbers[rows[empty]].tolist(), columns[empty].tolist(), strict=True))
        return Rows(numbers.tolist(), list(map(dict, by_row)), hidden.tolist(), empty_formulas)

    def _bodies(self, padded: bytes, starts: _Ints, ends: _Ints) -> tuple[NDArray[Any], _Mask, _Ints]:
        """The value of each cell, whether it has one, and which are formulas that give empty text."""
        for known in (self.values, *self._numbers.values()):
            if len(known) > _MOST_REMEMBERED:
                known.clear()
        values, filled, blank = self._common(padded, starts, ends)
        rest = np.flatnonzero(~(filled | blank))
        found = list(map(self.values.__getitem__, _cut(padded, starts[rest], ends[rest])))
        values[rest] = np.fromiter(found, object, len(rest))
        filled[rest] = [value is not None and value is not EMPTY_FORMULA for value in found]
        unfilled = rest[~filled[rest]]
        return values, filled, unfilled[values[unfilled].astype(bool)]

    def _common(self, padded: bytes, starts: _Ints, ends: _Ints) -> tuple[NDArray[Any], _Mask, _Mask]:
        """The shared texts and the numbers, which cells hold those, and which are plain blanks."""
        cells = _Cursors(padded, starts)
        (styled,) = cells.skip(b' s="')
        styles = cells.number(9, among=styled)
        sound = cells.skip(b'"')[0] == styled
        is_text, _ = cells.skip(b' t="s"', b' t="n"')
        blank, valued = cells.skip(b"/>", b"><v>")
        blank &= sound & (cells.at == ends)
        ends = ends - len(_VALUE_END)
        valued &= sound & _starts_with(_Cursors(padded, ends).ahead(), _VALUE_END)
        valued &= (cells.at < ends) & (np.frombuffer(padded, np.uint8).take(cells.at) > ord(" "))
        values, filled, lengths = np.empty(len(starts), object), np.zeros(len(starts), bool), ends - cells.at

        texts = np.flatnonzero(valued & is_text)
        digits = _Cursors(padded, cells.at[texts])
        indices = digits.number(9)
        known = (digits.at == ends[texts]) & (indices < len(self._strings.texts))
        texts, indices = texts[known], indices[known]
        values[texts], filled[texts] = self._strings.texts[indices], self._strings.filled[indices]

        numbers = np.flatnonzero(valued & ~is_text & (lengths <= _LONGEST_NUMBER))
        spelt = _windows(padded, f"S{_LONGEST_NUMBER}")[cells.at[numbers]]
        spelt.view(np.uint8)[:] *= _KEPT.take(lengths[numbers], axis=0).ravel()
        styles, filled[numbers] = self._alike.take(styles[numbers], mode="clip"), True
        for style in np.flatnonzero(np.bincount(styles)).tolist():
            own = styles == style
            values[numbers[own]] = np.fromiter(map(self._numbers[style].__getitem__, spelt[own].tolist()), object)
        return values, filled, blank


def _cut(text: bytes, starts: _Ints, ends: _Ints) -> list[bytes]:
    return [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


def _tags(padded: bytes) -> tuple[_Ints, _Mask]:
    """Where each row and cell starts, and which are rows. They are found by their `r`, which little else has."""
    letters = np.flatnonzero(np.frombuffer(padded, np.uint8) == ord("r"))
    starts = letters - _CELL.index(b"r")
    wanted = _starts_with(_Cursors(padded, starts).ahead(), _CELL)
    others, is_row = np.flatnonzero(~wanted), np.zeros(len(starts), bool)
    starts[others] = letters[others] - ROW.index(b"r")
    is_row[others] = _starts_with(_Cursors(padded, starts[others]).ahead(), ROW)
    wanted |= is_row
    return starts[wanted], is_row[wanted]


def _row_numbers(heads: _Cursors) -> tuple[_Ints, _Words, _Ints]:
    """Each row's number; its digits and closing quote, as each of its cells must repeat them; and their length."""
    starts, words = heads.at, heads.ahead()
    numbers = heads.number(7)
    if _starts_with(words, b"0").any() or not (heads.skip(b'"')[0].all() and numbers.all()):
        raise Irregular
    lengths = heads.at - starts
    return numbers, words & np.take(_FIRST_BYTES, lengths), lengths


@lru_cache(maxsize=1024)
def _is_hidden(head: bytes, without_cells: bool) -> bool:
    """`head` is what follows a row's number, up to its first cell or else to its end."""
    found = _ROW_HEAD.fullmatch(head)
    if not found or bool(found[2]) != without_cells:
        raise Irregular
    return b'hidden="1"' in head or b'hidden="true"' in head or b' ht="0"' in head


def _in_order(rows: _Ints, columns: _Ints) -> _Ints:
    """The order of the cells by row and column."""
    places = rows * (limits.LAST_COLUMN + 1) + columns
    order = np.argsort(places, kind="stable")
    if (columns > limits.LAST_COLUMN).any() or not np.diff(places[order]).all():
        raise Damaged("a row holds a cell twice, or one past the last column")
    return order
