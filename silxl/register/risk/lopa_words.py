"""The words by which a LOPA worksheet's headers are known: the [lopa] lists of each language, as patterns.

Case and accents do not count. A * stands for the rest of a word. Chinese and Korean words are found inside others.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from silxl.quantities.units import tidy
from silxl.quantities.words import translations, unaccented


def plain(text: str) -> str:
    return unaccented(tidy(text).casefold().replace("_", " "))


class Words:
    """One list. Its pattern is made on first use, as most workbooks hold no LOPA and need few of them."""

    def __init__(self, name: str) -> None:
        self._name = name

    def search(self, text: str) -> re.Match[str] | None:
        return _pattern(self._name, text.isascii()).search(text)

    def sub(self, new: str | Callable[[re.Match[str]], str], text: str) -> str:
        return _pattern(self._name, text.isascii()).sub(new, text)


@cache
def _pattern(name: str, ascii_only: bool) -> re.Pattern[str]:
    """Words in other scripts are slow to compile, and an ASCII text can hold none of them."""
    words = sorted({plain(word) for word in translations("lopa")[name]}, key=lambda word: (-len(word), word))
    spelt = "|".join(re.escape(word) for word in words if word.isascii())
    spelt = spelt.replace(r"\*", "[a-z]*").replace(r"\ ", "[ -]?")
    others = (re.escape(word).replace(r"\ ", " ?") for word in words if not (ascii_only or word.isascii()))
    return re.compile("|".join([f"(?<![a-z])(?:{spelt})(?![a-z])", *others]))


# What a column is about.
FREQUENCY = Words("frequency")
INITIATING = Words("initiating")
TOLERABLE = Words("tolerable")
TARGET = Words("target")
RISK = Words("risk")
SCENARIO = Words("scenario")
SIF = Words("sif")
LAYER = Words("layer")
MODIFIERS = {key: Words(key) for key in ("ignition", "presence", "fatality", "time_at_risk", "enabling", "modifier")}
CATEGORIES = {key: Words(key) for key in ("safety", "environment", "asset")}

# What its numbers are.
MEASURES = {key: Words(key) for key in ("pfd", "rrf", "credits")}
LOG = Words("log")
SIL = Words("sil")
FACTOR = Words("factor")

# Columns that were worked out from others, or that measure something else. They must never earn credit.
INTERMEDIATE = Words("intermediate")
MITIGATED = Words("mitigated")
UNMITIGATED = Words("unmitigated")
REQUIRED = Words("required")
TOTAL = Words("total")
OTHER = Words("other")
NO_PROBABILITY = Words("no_probability")  # or, as a trip or an interlock may be, that of the SIF itself

# Words that leave a header's meaning as it is.
NUMBERING = Words("numbering")
NAMING = Words("naming")
FILLER = Words("filler")
