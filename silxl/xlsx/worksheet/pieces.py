"""Pieces of XML for many rows, held and joined as arrays of bytes.

The arrays pad their items with zero bytes. XML cannot hold one, so all are dropped at the end, wherever they stand.
That takes longer than the joining, and is left to the thread that packs the sheet.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, chain

import numpy as np

_AT_ONCE = 1024  # rows: so few stay in the processor's cache
_WIDEST_ROW = 4096  # bytes: wider rows lose their padding at once, as a few long texts would fill the memory
WIDEST = 160  # bytes: it does not pay to pad all pieces to a longer one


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


def _form(parts: Sequence[Pieces | bytes], some: dict[Pieces, np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Rows that hold the parts which never vary, and the slots in them for each other part."""
    line = [bytes(some[part].itemsize) if isinstance(part, Pieces) else part for part in parts]
    *offsets, size = accumulate(map(len, line), initial=0)
    table = np.frombuffer(bytearray().join(line) * len(next(iter(some.values()))), f"V{size}")
    varied = ((some[part], offset) for part, offset in zip(parts, offsets, strict=True) if isinstance(part, Pieces))
    return table, [np.ndarray(len(table), items.dtype, table, offset, (size,)) for items, offset in varied]


def _padded(varied: set[Pieces], rows: range) -> Iterator[dict[Pieces, np.ndarray]]:
    """The pieces of these rows, with each part padded to one width. Around a long text, fewer are taken at once."""
    some = {part: part.pool.take(part.choice[rows.start : rows.stop]) for part in varied}
    widths = {part: max(map(len, x)) if x.dtype == object else x.itemsize for part, x in some.items()}
    if len(rows) > 1 and len(rows) * sum(widths.values()) > _AT_ONCE * _WIDEST_ROW:
        yield from _padded(varied, rows[: len(rows) // 2])
        yield from _padded(varied, rows[len(rows) // 2 :])
    else:
        yield {part: items.astype(f"S{widths[part] or 1}", copy=False) for part, items in some.items()}


def _tables(parts: Sequence[Pieces | bytes]) -> Iterator[np.ndarray]:
    """Some rows at a time, as items of one size. Each table may be overwritten by the next."""
    varied, sizes = [part for part in parts if isinstance(part, Pieces)], None
    rows = range(len(varied[0]))
    for some in chain.from_iterable(_padded(set(varied), rows[n : n + _AT_ONCE]) for n in rows[::_AT_ONCE]):
        needed = [(len(some[part]), some[part].itemsize) for part in varied]
        if needed != sizes:
            sizes, (table, slots) = needed, _form(parts, some)
        for part, slot in zip(varied, slots, strict=True):
            slot[:] = some[part]
        yield table


def unpadded(xml: bytes) -> bytes | memoryview:
    codes = np.frombuffer(xml, np.uint8)
    return codes[codes != 0].data if 0 in xml else xml


def _rows(table: np.ndarray) -> list[bytes]:
    rows: list[bytes] = table.tolist()
    return rows if table.itemsize <= _WIDEST_ROW else list(map(bytes, map(unpadded, rows)))


def joined(parts: Sequence[Pieces | bytes]) -> list[bytes]:
    """Row after row in padded chunks, each with its piece of every part. Bytes are the same in all rows."""
    return [table.tobytes() if table.itemsize <= _WIDEST_ROW else b"".join(_rows(table)) for table in _tables(parts)]


def joined_apart(parts: Sequence[Pieces | bytes]) -> list[bytes]:
    """As `joined`, with an item for each row."""
    return [row for table in _tables(parts) for row in _rows(table)]
