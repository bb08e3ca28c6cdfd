"""Many texts for cells, joined into one. They lie all over the memory, so that each pass over them is slow."""

from collections.abc import Sequence

import numpy as np

from silxl.xlsx.limits import LONGEST_TEXT
from silxl.xlsx.markup import escape
from silxl.xlsx.worksheet.cell_xml import text_body

_ORDINARY = bytes(range(0x20, 0x7F)).translate(None, b"&<>_")


class Texts:
    """Raises TypeError if an item is no text."""

    def __init__(self, items: Sequence[str]) -> None:
        self.items, self._joined = items, "\n".join(["", *items, ""])
        self._data = self._joined.encode(errors="surrogatepass")
        others = self._data.translate(None, _ORDINARY).decode(errors="surrogatepass")
        self._marked_up = escape(others) != others
        codes = np.frombuffer(self._data, np.uint8)
        breaks = np.flatnonzero(codes == ord("\n"))
        parted = len(breaks) == len(items) + 1
        self.lengths = np.diff(breaks) - 1 if parted and others.isascii() else np.fromiter(map(len, items), int)
        self.plain = bool(  # whether all are short and printable, and need no more care than `escape`
            parted
            and others.replace("\n", "").isprintable()
            and not ("_" in others and "_x" in self._joined)
            and ord(" ") not in codes[np.concatenate([breaks[:-1] + 1, breaks[1:] - 1])]
            and self.lengths.max(initial=0) <= LONGEST_TEXT // 2
        )

    def encoded(self) -> list[bytes]:
        """Each in UTF-8, if they are `plain`."""
        return self._data.split(b"\n")[1:-1]

    def longest(self, count: int) -> list[str]:
        """So many different ones."""
        order = np.argsort(-self.lengths, kind="stable")[: 20 * count]
        return list(dict.fromkeys(map(self.items.__getitem__, order.tolist())))[:count]

    def bodies(self, style: int, blank: str) -> list[str]:
        """The `text_body` of each, and `blank` for an empty one."""
        if self.plain:
            start, end = text_body("|", style).split("|")
            joined = escape(self._joined) if self._marked_up else self._joined
            bodies = joined.replace("\n", f"{end}\n{start}").split("\n")[1:-1]
        else:
            bodies = [text_body(text, style) for text in self.items]
        for place in np.flatnonzero(self.lengths == 0).tolist():
            bodies[place] = blank
        return bodies
