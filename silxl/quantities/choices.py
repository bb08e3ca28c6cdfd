"""Typed values that are one of a few words, with their spellings, for registers, cells, options and Python alike."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from silxl.errors import InputError
from silxl.quantities.units import tidy
from silxl.quantities.values import quoted, shown, text_of
from silxl.quantities.words import translations, unaccented
from silxl.xlsx.grid import Value

_PUNCTUATION = re.compile(r"[^\w%/]|_")
_LETTERS = str.maketrans({"λ": "lambda", "β": "beta", "τ": "tau"})


@lru_cache(maxsize=16384)
def fold(text: str) -> str:
    """A name without its case, accents, spacing and punctuation.

    >>> fold("λ_DU"), fold("Proof-test\\ninterval")
    ('lambdadu', 'prooftestinterval')
    """
    if text.isascii():
        return _PUNCTUATION.sub("", text.lower())
    return _PUNCTUATION.sub("", unaccented(tidy(text)).replace("ß", "β").casefold().translate(_LETTERS))


@cache
def equals(section: str) -> dict[str, list[str]]:
    """A section of the word lists, by the folded English name."""
    found: dict[str, list[str]] = {}
    for english, words in translations(section).items():
        found.setdefault(fold(english), []).extend(words)
    return found


class Choice:
    """One of a few words. `options` maps each value to its spellings; the first is the one that templates offer.

    `otherwise` is the value of any other word. Without it, any other word is an error.
    """

    def __init__(self, options: Mapping[Any, str], otherwise: Any = None) -> None:
        self.options = options
        self.offered = [spellings.split("|")[0] for spellings in options.values()]
        self._values = {fold(word): value for value, spellings in options.items() for word in spellings.split("|")}
        for english, value in list(self._values.items()):
            for word in equals("values").get(english, ()):
                self._values.setdefault(fold(word), value)
        self._otherwise = otherwise

    @classmethod
    def of(cls, *values: Any) -> Choice:
        """A choice whose values are spelt only as themselves."""
        return cls({value: str(value) for value in values})

    def find(self, cell: Value) -> Any:
        """The value that a cell or a word spells, or None. A cell's 2.0 is 2, but 1.5, 1-2 and -1 spell nothing."""
        word = re.sub(r"(?<=\d)[.,]0+$", "", shown(cell).strip())
        if self._otherwise is not None:  # "Sensor (2oo3)"
            word = word.partition("(")[0] or word
        return None if re.search(r"\d[.,-]\d|^[-.,]", word) else self._values.get(fold(word), self._otherwise)

    def __call__(self, cell: Value) -> Any:
        """Reads a cell; None for a blank.

        >>> YES_NO("x"), ROUTE("Route 2H"), ROUTE(61511.0), MODE("n/a")
        (True, '2H', '61511', None)
        """
        word = text_of(cell)
        found = None if word is None else self.find(word)
        if word is not None and found is None:
            raise InputError(f"{quoted(cell)} is not one of: {', '.join(self.offered)}")
        return found

    def argument(self, name: str, value: object) -> Any:
        """Reads an argument of a Python function, for which a blank is an error too.

        >>> TYPE_A_OR_B.argument("device_type", "type a")
        'A'
        """
        found = None if value is None else self.find(str(value))
        if found is None:
            given = repr(str(value)) if isinstance(value, str) else str(value)
            raise InputError(f"{name} = {given[:60]} is not allowed: use one of {', '.join(self.offered)}.")
        return found


def _levels(prefix: str) -> dict[int, str]:
    romans = enumerate(("I", "II", "III", "IV"), 1)
    return {n: f"{n}|{prefix} {n}|SIL {n}|SIL {roman}|SIL {n} capable" for n, roman in romans}


YES_NO = Choice({True: "yes|y|true|1|x", False: "no|n|false|0"})
SIL = Choice(_levels("SIL") | {0: "0|SIL 0|a|SIL a|none|no SIL|non SIL"})
SC = Choice(_levels("SC") | {0: "0|SC 0|none"})
TYPE_A_OR_B = Choice({"A": "A|Type A", "B": "B|Type B"})
METHOD = Choice({"iec": "iec|IEC 61508", "isa": "isa", "simplified": "simplified", "pds": "pds", "markov": "markov"})
PDS_EDITION = Choice.of(2021, 2006)
ROUTE = Choice({"1H": "1H|Route 1H", "2H": "2H|Route 2H", "61511": "IEC 61511|61511|Route 61511"})
MODE = Choice(
    {
        "low": "low|low demand|low demand mode|l|ld|demand|on demand|demand mode",
        "high": "high|high demand|high demand mode|h|hd|high/continuous|high demand/continuous|high or continuous",
        "continuous": "continuous|continuous mode|continuous demand|c|cont",
    }
)
CHECKLIST_KIND = Choice(
    {"field": "field|field devices|sensor|sensors|final element|final elements", "logic": "logic|logic solver"}
)
