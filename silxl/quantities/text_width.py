"""Estimates how much room text takes in a spreadsheet's cell, where the reader's fonts cannot be measured."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

DIGIT = 7  # pixels; a spreadsheet counts a column's width in digits


def text_width(text: str) -> float:
    """In pixels at the usual font size; on the generous side."""
    return sum(text.encode().translate(_ASCII) if text.isascii() else map(_tenths, text)) / 10


def text_widths(texts: Sequence[str]) -> np.ndarray:
    """Of many texts at once. None may be empty.

    >>> texts = ["Wide", "λDU 語?", "i"]
    >>> text_widths(texts).tolist() == list(map(text_width, texts))
    True
    """
    joined, lengths = "".join(texts), np.fromiter(map(len, texts), int, len(texts))
    tenths = np.frombuffer(bytearray(joined, "ascii", "replace").translate(_ASCII), np.uint8)
    if not joined.isascii():
        codes = np.frombuffer(joined.encode("utf-32-le", "surrogatepass"), "<u4")
        others = np.flatnonzero(codes > 127)
        tenths[others] = list(map(_tenths, map(chr, codes[others].tolist())))
    return np.asarray(np.add.reduceat(tenths, lengths.cumsum() - lengths, dtype=np.int32) / 10)


@lru_cache(maxsize=4096)
def _tenths(letter: str) -> int:
    """A letter's width in tenths of a pixel."""
    if letter in " .,:;'!|iljtfrI()-/·":
        return 39
    if unicodedata.east_asian_width(letter) in "WF":
        return 135
    return 115 if letter in "mwMW@%&" else 78 if letter.isupper() or ord(letter) > 0x2FF else 69


_ASCII = bytes(_tenths(chr(code)) for code in range(256))


@lru_cache(maxsize=16384)
def wrap(text: str, room: float) -> tuple[str, ...]:
    """The lines that the text is likely to take in so many pixels. Joined, they are the text."""
    lines, used = [""], 0.0
    for word in re.findall(r"\n|[^\S\n]|\S+", text):
        if word == "\n":
            lines[-1] += word
            lines.append("")
            used = 0.0
            continue
        whole = text_width(word)
        for index, part in enumerate([word] if whole <= room else word):
            width = text_width(part)
            if used and used + (width if index else whole) > room and not part.isspace():
                lines.append("")
                used = 0.0
            lines[-1] += part
            used += width
    return tuple(lines)
