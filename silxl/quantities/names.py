"""When two tags or names count as the same."""

import re

from silxl.quantities.units import tidy

_O_AMONG_DIGITS = re.compile(r"(?<=\d)o(?=\d)")
_DIGITS_OR_LETTERS = re.compile(r"(?:0+(?=\d))?(\d+|[^\W\d_]+)")  # without leading zeros


def identity(name: str) -> str:
    """What makes two tags or names the same: all but case, spaces and the kind of dash."""
    return tidy(name).casefold().replace(" ", "")


def loose_identity(tag: str) -> tuple[str, ...]:
    """What makes two tags suspiciously alike: all but punctuation, leading zeros, and a letter O among digits.

    >>> loose_identity("PZ-1O1") == loose_identity("pz_0101") != loose_identity("PZ-10.1")
    True
    """
    spelt = tidy(tag).casefold()
    return tuple(_DIGITS_OR_LETTERS.findall(_O_AMONG_DIGITS.sub("0", spelt) if "o" in spelt else spelt))
