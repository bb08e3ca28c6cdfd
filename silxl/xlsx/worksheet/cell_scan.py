"""Reads thousands of rows in the regular form at once.

Arrays step through all their cells together, and read the commonest: a blank, a shared text and a number. Any other
is handed to `CellValues`, which knows every kind.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from silxl.xlsx import limits
from silxl.xlsx.cell_arrays import CellArrays, Ints, Mask
from silxl.xlsx.limits import Damaged
from silxl.xlsx.number_formats import Meaning
from silxl.xlsx.worksheet.cell_values import EMPTY_FORMULA, CellValues, Strings
from silxl.xlsx.worksheet.sheet_xml import ATTRIBUTES, ROW, Irregular

_Words = NDArray[Any]  # each holds bytes of the text, the first in its lowest place

_ROW_HEAD = re.compile(rb"(" + ATTRIBUTES + rb") ?(?:>|(/>|></row>))")
_CELL, _ROW_END, _VALUE_END = b'<c r="', b"</row>", b"</v></c>"
_FIRST_BYTES = [*(256**count - 1 for count in range(8)), -1]
_LONGEST_NUMBER = 24
_KEPT = np.tri(_LONGEST_NUMBER + 1, _LONGEST_NUMBER, -1, np.uint8)  # by a text's length: 1 for each of its bytes
_MOST_REMEMBERED = 200_000
_SCATTER = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)  # any large odd numbers


class Scanned(NamedTuple):
    numbers: list[int]
    cells: CellArrays  # in the file's order, which `CellArrays.joined` puts right
    filled_rows: int
    hidden: list[int]
    empty_formulas: set[tuple[int, int]]


class _Cursors:
    """Many places in one text, each of which moves on past what it reads."""

    def __init__(self, padded: bytes, at: Ints) -> None:
        self._bytes, self._words, self.at = np.frombuffer(padded, np.uint8), _windows(padded, "<i8"), at

    def ahead(self) -> _Words:
        """The next eight bytes of each."""
        return self._words[self.at]

    def skip(self, *texts: bytes) -> list[Mask]:
        """Passes whichever of these texts comes next. Gives those that passed each."""
        words = self.ahead() if len(texts[0]) > 1 else self._bytes.take(self.at)
        found = [_starts_with(words, text) for text in texts]
        for text, mask in zip(texts, found, strict=True):
            self.at = self.at + mask * len(text)
        return found

    def number(self, most: int, signs: bytes = b"09", first: int = 0, among: Mask | bool = True) -> Ints:
        """Reads up to so many digits. `signs` are the lowest and the highest, and `first` is the lowest's value."""
        number, base = np.zeros(len(self.at), np.intp), signs[1] - signs[0] + 1
        for _ in range(most):
            digit = self._bytes.take(self.at) - np.uint8(signs[0])
            among = (digit < base) & among
            if not among.any():
                break
            step = among.view(np.uint8)  # to multiply bytes is quicker than to choose between numbers
            number *= step * (base - 1) + 1
            number += step * (digit + first)
            self.at = self.at + among
        return number


def _starts_with(words: _Words, text: bytes) -> Mask:
    return (words & _FIRST_BYTES[len(text)]) == int.from_bytes(text, "little")


def _windows(text: bytes, kind: str) -> NDArray[Any]:
    """The item of this type that starts at each byte."""
    return np.ndarray(len(text) - np.dtype(kind).itemsize + 1, kind, text, strides=(1,))


class RowReader:
    """Reads the blocks of one sheet."""

    def __init__(self, strings: Strings, meanings: Mapping[int, Meaning], trust_zero: bool) -> None:
        self.values, self._strings = CellValues(strings, meanings, trust_zero), strings
        self._meanings = {each: lru_cache(_MOST_REMEMBERED)(each) for each in meanings.values()}
        places = {each: place for place, each in enumerate(self._meanings)}
        # By style, the place of its meaning among those, or -1. The last stands for all further styles too.
        self._places = np.full(max(meanings, default=0) + 2, -1)
        self._places[list(meanings)] = [places[each] for each in meanings.values()]

    def read(self, block: bytes) -> Scanned:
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
        _check_places(rows, columns)
        every = CellArrays(numbers[rows], columns.astype(np.int32), values)
        found = every if filled.all() else every.take(filled)
        filled_rows = int(np.count_nonzero(np.bincount(rows[filled])))
        return Scanned(numbers.tolist(), found, filled_rows, hidden.tolist(), every.take(empty).places())

    def _bodies(self, padded: bytes, starts: Ints, ends: Ints) -> tuple[NDArray[Any], Mask, Ints]:
        """The value of each cell, whether it has one, and which are formulas that give empty text."""
        if len(self.values) > _MOST_REMEMBERED:
            self.values.clear()
        values, filled, blank = self._common(padded, starts, ends)
        rest = np.flatnonzero(~(filled | blank))
        found = list(map(self.values.__getitem__, _cut(padded, starts[rest], ends[rest])))
        values[rest] = np.fromiter(found, object, len(rest))
        filled[rest] = [value is not None and value is not EMPTY_FORMULA for value in found]
        unfilled = rest[~filled[rest]]
        return values, filled, unfilled[[value is EMPTY_FORMULA for value in values[unfilled]]]

    def _common(self, padded: bytes, starts: Ints, ends: Ints) -> tuple[NDArray[Any], Mask, Mask]:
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
        different, which = _different(spelt)
        floats = _floats(different)
        values[numbers], filled[numbers] = floats.astype(object)[which], np.isfinite(floats)[which]
        numbers = numbers[filled[numbers]]
        places = self._places.take(styles[numbers], mode="clip")
        for place, meaning in enumerate(self._meanings.values()):
            own = numbers[places == place]
            values[own] = np.fromiter(map(meaning, values[own].tolist()), object)
        return values, filled, blank


def _different(texts: NDArray[np.bytes_]) -> tuple[NDArray[np.bytes_], Ints]:
    """The texts without most repeats, and the index of each among those. It is a hash table: sorting is slower."""
    words, own = texts.view(np.uint64).reshape(-1, len(_SCATTER)), np.arange(len(texts))
    slots = ((words @ _SCATTER) >> np.uint64(48)).astype(np.intp)
    table = np.empty(1 << 16, np.intp)
    table[slots] = own
    twins = table[slots]
    first, second, third = (words == words.take(twins, axis=0)).T
    twins = np.where(first & second & third, twins, own)
    kept = np.flatnonzero(twins == own)
    own[kept] = np.arange(len(kept))
    return texts[kept], own[twins]


def _floats(texts: NDArray[np.bytes_]) -> NDArray[np.float64]:
    """All are NaN if any is no number."""
    with suppress(ValueError):
        if b"_" not in texts.tobytes():  # which Python allows between digits
            return np.fromiter(map(float, texts.tolist()), float, len(texts))
    return np.full(len(texts), np.nan)


def _cut(text: bytes, starts: Ints, ends: Ints) -> list[bytes]:
    return [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


def _tags(padded: bytes) -> tuple[Ints, Mask]:
    """Where each row and cell starts, and which are rows. They are found by their `r`, which little else has."""
    letters = np.flatnonzero(np.frombuffer(padded, np.uint8) == ord("r"))
    starts = letters - _CELL.index(b"r")
    wanted = _starts_with(_Cursors(padded, starts).ahead(), _CELL)
    others, is_row = np.flatnonzero(~wanted), np.zeros(len(starts), bool)
    starts[others] = letters[others] - ROW.index(b"r")
    is_row[others] = _starts_with(_Cursors(padded, starts[others]).ahead(), ROW)
    wanted |= is_row
    return starts[wanted], is_row[wanted]


def _row_numbers(heads: _Cursors) -> tuple[Ints, _Words, Ints]:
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


def _check_places(rows: Ints, columns: Ints) -> None:
    places = np.sort(rows * (limits.LAST_COLUMN + 1) + columns, kind="stable")
    if (columns > limits.LAST_COLUMN).any() or not np.diff(places).all():
        raise Damaged("a row holds a cell twice, or one past the last column")
