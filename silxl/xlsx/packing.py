"""Compresses the parts of a package. A large one is packed in the background, while the caller makes the next."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

try:  # the same format, five times as fast
    from isal import isal_zlib as zlib
except ImportError:  # it is not made for every processor
    import zlib  # type: ignore[no-redef]

__all__ = ["Finish", "Packed", "Packer", "Packing", "pack", "zlib"]

_AT_ONCE = 5_000_000  # bytes, since a thread has to wait for its turn after each step
_SMALL = 50_000  # bytes that are packed sooner than a thread gets its turn
_THREADS = 2 if (os.cpu_count() or 1) > 2 else 1  # which leaves the caller a core
Finish = Callable[[bytes], bytes | memoryview]  # a last change to some whole chunks


class Packed(NamedTuple):
    data: bytes | memoryview
    crc: int
    size: int
    method: int = zipfile.ZIP_DEFLATED
    time: tuple[int, ...] = (1980, 1, 1, 0, 0, 0)


def pack(
    chunks: Sequence[bytes], finish: Finish = bytes, before: Future[Packed] | None = None, is_last: bool = True
) -> Packed:
    """A part, or a stretch of one, which needs only the checksum of the one `before` it."""
    data, deflater = finish(b"".join(chunks)), zlib.compressobj(1, wbits=-15)
    packed = deflater.compress(data) + deflater.flush(zlib.Z_FINISH if is_last else zlib.Z_SYNC_FLUSH)
    return Packed(packed, zlib.crc32(data, before.result().crc if before else 0), len(data))


class Packing:
    """A part that may not be ready yet."""

    def __init__(self, stretches: list[Future[Packed]]) -> None:
        self._stretches = stretches

    @cached_property
    def packed(self) -> Packed:
        done = [stretch.result() for stretch in self._stretches]
        self._stretches = []
        return Packed(b"".join([each.data for each in done]), done[-1].crc, sum(each.size for each in done))


class Packer:
    def __init__(self) -> None:
        self._threads: ThreadPoolExecutor | None = None

    def start(self, chunks: Sequence[bytes], finish: Finish = bytes) -> Packed | Packing:
        if (size := sum(map(len, chunks))) < _SMALL:
            return pack(chunks, finish)
        from concurrent.futures import ThreadPoolExecutor  # here, as it is slow to load

        self._threads = self._threads or ThreadPoolExecutor(_THREADS)
        stretches: list[Future[Packed]] = []
        step = -(-len(chunks) // (size // _AT_ONCE + 1))
        for start in range(0, len(chunks), step):
            work = (chunks[start : start + step], finish, stretches[-1] if start else None, start + step >= len(chunks))
            try:
                stretches.append(self._threads.submit(pack, *work))
            except RuntimeError:  # no room for a thread's stack
                raise MemoryError from None
        return Packing(stretches)

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown()
            self._threads = None
