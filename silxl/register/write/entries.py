"""A column's entries, sorted into texts and numbers in as few passes as will do."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import count, repeat
from math import isfinite
from operator import itemgetter
from typing import Any

import numpy as np

from silxl.columns import integers, positions
from silxl.quantities.numbers import Figure
from silxl.study.output.tables import Entry
from silxl.xlsx.worksheet.texts import Texts

_NO_TEXT = Texts([""])


def _different(values: Sequence[Entry]) -> tuple[Sequence[Any], np.ndarray | slice]:
    """The entries to convert, and which each row takes. Equal ones are merged, unless a sample has few."""
    sample = values[len(values) // 2 : len(values) // 2 + 1000]
    if len(set(sample)) >= len(sample) / 2:
        return values, slice(None)
    places: dict[Entry, int] = defaultdict(count().__next__)
    choice = integers(itemgetter(*values)(places))
    return list(places), choice


def _in_words(entry: Entry) -> str:
    if entry is None or isinstance(entry, str):
        return entry or ""
    return "" if isfinite(entry) else "∞" if entry > 0 else "-∞" if entry < 0 else "undefined"


def _only_texts(entries: Sequence[Any]) -> Texts | None:
    if not any(isinstance(entry, float | int) for entry in entries[:100]):
        with suppress(TypeError):
            return Texts(entries)
        with suppress(TypeError):  # there is a number further down
            return Texts(["" if entry is None else entry for entry in entries])
    return None


class Entries:
    """Each row takes its `choice` of the entries.

    `text_of` says which of the `texts` each entry has. Those that are `numbered` have the finite `numbers`, and an
    empty text. `judged` are the figures that carry limits, by row, if they are asked for.
    """

    def __init__(self, values: Sequence[Any], with_limits: bool) -> None:
        entries, self.choice = _different(values)
        self.numbers, self.numbered = np.empty(0), np.empty(0, np.intp)
        self.judged: dict[int, Figure] = {}
        if texts := _only_texts(entries):
            self.texts, self.text_of = texts, np.arange(len(entries))
            return
        types = set(map(type, values if with_limits else entries))  # equal figures may differ in their limits
        if with_limits and any(issubclass(each, Figure) for each in types):
            rows = positions(map(getattr, values, repeat("limits"), repeat(None)))
            self.judged = {row: values[row] for row in rows}
        worded = any(issubclass(each, str) for each in types)
        figures = [None if isinstance(entry, str) else entry for entry in entries] if worded else entries
        numbers = np.fromiter(figures, float, len(entries))
        finite = np.isfinite(numbers)
        self.numbered, self.numbers = np.flatnonzero(finite), numbers[finite] + 0.0  # no negative zero
        worded = worded or not {None}.issuperset(map(entries.__getitem__, np.flatnonzero(~finite).tolist()))
        self.texts = Texts(list(map(_in_words, entries))) if worded else _NO_TEXT
        self.text_of = np.arange(len(entries)) * worded
