"""Pieces of XML for many rows, held and joined as arrays of bytes.

The arrays pad their items with zero bytes. XML cannot hold one, so all are dropped at the end, wherever they stand.
That takes longer than the joining, and is left to the thread that packs the sheet.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate

import numpy as np

_AT_ONCE = 1024  # rows: so few stay in the processor's cache
WIDEST = 160  # bytes: it does not pay to pad all pieces to a longer one


def windows(data: bytes, width: int) -> np.ndarray:
    """So many bytes from each byte on."""
    return np.ndarray(len(data) - width + 1, f"S{width}", data, strides=(1,))


def side_by_side(*parts: np.ndarray | bytes) -> np.ndarray:
    """Joins the items of arrays, each with its padding. Bytes are the same in all."""
    arrays = list(map(np.asarray, parts))
    if any(array.dtype == object for array in arrays):
        return np.asarray(reduce(np.add, arrays))
    lines = np.empty(np.broadcast(*arrays).size, [("", array.dtype) for array in arrays])
    for name, array in zip(lines.dtype.names or (), arrays, strict=True):
        lines[name] = array
    return lines.view(f"S{lines.itemsize}")


@dataclass(slots=True, eq=False)
class Pieces:
    """Each row takes its `choice` from a `pool` of texts in UTF-8: padded ones, or objects if any is too wide."""

    pool: np.ndarray
    choice: np.ndarray

    @classmethod
    def each(cls, pool: np.ndarray) -> Pieces:
        return cls(pool, np.arange(len(pool)))

    @classmethod
    def of(cls, texts: Iterable[str]) -> Pieces:
        items = list(map(str.encode, texts))
        width = max(map(len, items), default=0)
        return cls.each(np.fromiter(items, f"S{width or 1}" if width <= WIDEST else object, len(items)))

    def __len__(self) -> int:
        return len(self.choice)

    def __getitem__(self, row: int) -> str:
        return bytes(self.pool[self.choice[row]]).replace(b"\0", b"").decode()

    def take(self, rows: np.ndarray | slice) -> Pieces:
        return Pieces(self.pool, self.choice[rows])

    def put(self, rows: np.ndarray | list[int], others: Pieces) -> None:
        """Gives each of these rows one of the others, or all the only one."""
        self.choice[rows] = others.choice + len(self.pool)
        self.pool = np.concatenate([self.pool, others.pool])

    def update(self, texts: dict[int, str]) -> None:
        if texts:
            self.put(list(texts), Pieces.of(texts.values()))


def _tables(parts: Sequence[Pieces | bytes]) -> Iterator[np.ndarray]:
    """Some rows at a time, as items of one size. Each table is overwritten by the next."""
    varied = dict.fromkeys(part for part in parts if isinstance(part, Pieces))
    count, widths = len(next(iter(varied))), None
    for start in range(0, count, _AT_ONCE):
        some = {x: x.pool.take(x.choice[start : start + _AT_ONCE]).astype(bytes, copy=False) for x in varied}
        if widths != (widths := [(len(items), items.itemsize) for items in some.values()]):
            line = [bytes(some[part].itemsize) if isinstance(part, Pieces) else part for part in parts]
            table = np.tile(np.frombuffer(b"".join(line), np.uint8), min(_AT_ONCE, count - start))
            offsets = list(accumulate(map(len, line), initial=0))
            slots = [
                (part, np.ndarray(len(some[part]), some[part].dtype, table, offset, offsets[-1:]))
                for part, offset in zip(parts, offsets, strict=False)
                if isinstance(part, Pieces)
            ]
        for part, slot in slots:
            slot[:] = some[part]
        yield table.view(f"V{offsets[-1]}")


def joined(parts: Sequence[Pieces | bytes]) -> list[bytes]:
    """Row after row in padded chunks, each with its piece of every part. Bytes are the same in all rows."""
    return [table.tobytes() for table in _tables(parts)]


def joined_apart(parts: Sequence[Pieces | bytes]) -> list[bytes]:
    """As `joined`, with an item for each row."""
    return [row for table in _tables(parts) for row in table.tolist()]


def unpadded(xml: bytes) -> bytes | memoryview:
    codes = np.frombuffer(xml, np.uint8)
    return codes[codes != 0].data if 0 in xml else xml
