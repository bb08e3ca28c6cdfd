"""Lines and tables on a terminal, or in a file or pipe. Control characters in users' text have no effect."""

import os
import re
import shutil
import sys
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple, TextIO
from unicodedata import category, east_asian_width

BOLD, RED, GREEN, YELLOW, MAGENTA = "1", "1;31", "1;32", "1;33", "1;35"  # as ANSI escape codes have them

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")
_WIDTH_OF_A_FILE = 250
_NARROWEST = 4  # of a column that wraps
_GAP = "  "


class Heading(NamedTuple):
    text: str
    left: bool = False  # the side that its cells keep to
    wraps: bool = False  # where the table would be too wide


Cell = tuple[str, str]  # a text and its style, which may be empty


class Console:
    def __init__(self, stream: TextIO) -> None:
        self._stream, live = stream, stream.isatty()
        self.width = shutil.get_terminal_size().columns if live else _WIDTH_OF_A_FILE
        self._styled = live and not os.environ.get("NO_COLOR") and _takes_escape_codes(stream)

    def say(self, text: str = "", style: str = "") -> None:
        print(self._in_style(_CONTROLS.sub(" ", text), style), file=self._stream)

    def table(self, headings: Sequence[Heading], rows: Sequence[Sequence[Cell]]) -> None:
        """A row may lack its last cells."""
        header = [(heading.text, BOLD) for heading in headings]
        rows = [[(_CONTROLS.sub(" ", text), style) for text, style in row] for row in (header, *rows)]
        widths = [max(_width(text) for text, _ in column) for column in zip_longest(*rows, fillvalue=("", ""))]
        room = self.width - len(_GAP) * (len(widths) - 1)
        wrapping = [n for n, heading in enumerate(headings) if heading.wraps]
        while wrapping and sum(widths) > room and widths[widest := max(wrapping, key=widths.__getitem__)] > _NARROWEST:
            widths[widest] -= 1
        texts = [self._row(row, headings, widths) for row in rows]
        stroke = "─" if (self._stream.encoding or "utf").lower().startswith("utf") else "-"
        texts.insert(1, stroke * (sum(widths) + self.width - room))
        print("\n".join(texts), file=self._stream)

    def _row(self, row: Sequence[Cell], headings: Sequence[Heading], widths: Sequence[int]) -> str:
        cells = [_wrapped(text, width) for (text, _), width in zip(row, widths, strict=False)]
        lines = []
        for texts in zip_longest(*cells, fillvalue=""):
            parts = []
            for text, (_, style), heading, width in zip(texts, row, headings, widths, strict=False):
                shown, padding = self._in_style(text, style), " " * (width - _width(text))
                parts.append(shown + padding if heading.left else padding + shown)
            lines.append(_GAP.join(parts).rstrip())
        return "\n".join(lines)

    def _in_style(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._styled and style and text else text


def _takes_escape_codes(terminal: TextIO) -> bool:
    """A Windows console does once it is asked to."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        kernel, mode, virtual_terminal = ctypes.windll.kernel32, ctypes.c_ulong(), 4
        try:
            handle = ctypes.c_void_p(msvcrt.get_osfhandle(terminal.fileno()))
        except OSError:
            return False
        is_console = kernel.GetConsoleMode(handle, ctypes.byref(mode))
        return bool(is_console and kernel.SetConsoleMode(handle, mode.value | virtual_terminal))
    return os.environ.get("TERM") not in ("dumb", "unknown")


def _width(text: str) -> int:
    """In a terminal's columns.

    >>> _width("λDU"), _width("压力"), _width("e\\u0301")
    (3, 4, 1)
    """
    if text.isascii():
        return len(text)
    return sum(1 + (east_asian_width(letter) in "WF") for letter in text if category(letter) not in ("Mn", "Me", "Cf"))


def _wrapped(text: str, width: int) -> list[str]:
    """It breaks at spaces, and inside a word only if that is too long for a line.

    >>> _wrapped("Thin margin; XV-1234567890", 8), _wrapped("压力变送器", 5)
    (['Thin', 'margin;', 'XV-12345', '67890'], ['压力', '变送', '器'])
    """
    if _width(text) <= width:
        return [text]
    lines: list[str] = []
    for word in text.split():
        if lines and _width(longer := f"{lines[-1]} {word}") <= width:
            lines[-1] = longer
            continue
        lines.append("")
        for letter in word:
            if _width(lines[-1] + letter) > width:
                lines.append("")
            lines[-1] += letter
    return lines
