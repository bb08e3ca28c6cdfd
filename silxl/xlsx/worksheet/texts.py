"""Many texts for cells, joined into one. They lie all over the memory, so that each pass over them is slow."""

import zlib
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from silxl.xlsx.limits import LONGEST_TEXT
from silxl.xlsx.markup import escape
from silxl.xlsx.worksheet.cell_xml import text_body
from silxl.xlsx.worksheet.pieces import WIDEST, Pieces, side_by_side

_ORDINARY = bytes(range(0x20, 0x7F)).translate(None, b"&<>_")


def _ends(data: bytes) -> tuple[np.ndarray, np.ndarray]:
    """Where each line ends, and its size."""
    ends = (np.frombuffer(data, np.uint8) == ord("\n")).nonzero()[0]
    return ends, ends - np.concatenate([[0], ends[:-1] + 1])


@cache
def _kept(width: int) -> np.ndarray:
    """By the size of a text that is padded on the left: 1 for each of its own bytes."""
    return np.tri(width + 1, width, -1, np.uint8)[:, ::-1].copy()


def _lines(data: bytes, ends: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """As a pool for `Pieces`, padded on the left."""
    if (width := int(sizes.max(initial=1))) > WIDEST:
        return np.fromiter(data.split(b"\n"), object, len(ends))
    lines = np.ndarray(len(data) + 1, f"S{width}", bytes(width) + data, strides=(1,))[ends]  # what is before each end
    lines.view(np.uint8)[:] *= _kept(width).take(sizes, axis=0).ravel()
    return np.asarray(lines)


@cache
def _crc_tables() -> tuple[np.ndarray, np.ndarray]:
    """The checksum of so many zero bytes; and the bits that a byte flips in it, by the number of bytes that follow."""
    of_zeros = np.array([zlib.crc32(bytes(size)) for size in range(WIDEST + 1)], np.uint32)
    changes = [np.array([zlib.crc32(bytes([code])) for code in range(256)], np.uint32) ^ of_zeros[1]]
    while len(changes) < WIDEST:
        changes.append(changes[0].take(changes[-1] & 255) ^ (changes[-1] >> 8))
    return of_zeros, np.array(changes)


class Texts:
    """Raises TypeError if an item is no text."""

    def __init__(self, items: Sequence[str]) -> None:
        self.items, self.joined = items, "\n".join(items) + "\n" * bool(items)
        self._data = self.joined.encode(errors="surrogatepass")
        others = self._data.translate(None, _ORDINARY).decode(errors="surrogatepass")
        self._marked_up = escape(others) != others
        codes = np.frombuffer(self._data, np.uint8)
        self._ends, self._sizes = ends, sizes = _ends(self._data)
        parted = len(ends) == len(items)
        self.lengths = sizes if parted and others.isascii() else np.fromiter(map(len, items), int)
        self.plain = bool(  # whether all are short and printable, and need no more care than `escape`
            parted
            and others.replace("\n", "").isprintable()
            and not ("_" in others and "_x" in self.joined)
            and ord(" ") not in codes.take(np.concatenate([ends - sizes, ends - 1]))
            and self.lengths.max(initial=0) <= LONGEST_TEXT // 2
        )

    @cached_property
    def encoded(self) -> np.ndarray:
        """Each in UTF-8, if they are `plain`."""
        return _lines(self._data, self._ends, self._sizes)

    @cached_property
    def escaped(self) -> np.ndarray:
        """Each as XML holds it, if they are `plain`."""
        if not self._marked_up:
            return self.encoded
        data = escape(self.joined).encode()
        return _lines(data, *_ends(data))

    def checksums(self) -> np.ndarray:
        """The CRC-32 of each, if they are `plain`."""
        if self.encoded.dtype == object:
            return np.fromiter(map(zlib.crc32, self.encoded), np.uint32, len(self.items))
        width, (of_zeros, changes) = self.encoded.itemsize, _crc_tables()
        codes = self.encoded.view(np.uint8).reshape(-1, width).T
        places = np.add(codes, 256 * np.arange(width)[::-1, None], order="C")
        return np.asarray(np.bitwise_xor.reduce(changes.take(places)) ^ of_zeros.take(self._sizes))

    def longest(self, count: int) -> list[str]:
        """So many different ones."""
        order = np.argsort(-self.lengths, kind="stable")[: 20 * count]
        return list(dict.fromkeys(map(self.items.__getitem__, order.tolist())))[:count]

    def bodies(self, style: int, blank: str) -> Pieces:
        """The `text_body` of each, and `blank` for an empty one."""
        if not self.lengths.any():
            return Pieces.of([blank]).take(self.lengths)
        if self.plain:
            start, end = text_body("|", style).encode().split(b"|")
            bodies = Pieces.each(side_by_side(start, self.escaped, end))
        else:
            bodies = Pieces.of(text_body(text, style) for text in self.items)
        if not self.lengths.all():
            bodies.put(self.lengths == 0, Pieces.of([blank]))
        return bodies
