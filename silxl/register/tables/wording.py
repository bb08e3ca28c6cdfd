"""The words of a header: its symbols, its formula, the interval that it names, and its footnote marks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import filterfalse

from silxl.quantities.choices import fold
from silxl.quantities.units import tidy, time_factor
from silxl.quantities.words import listed

_UNSPACED = re.compile("([\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]+)")  # scripts whose words need not end at a space
_WORD = re.compile(r"[λβ%]|\d+|[^\W\d_λβ]+")
_CAPITAL = re.compile(r"(?=[A-Z][a-z])(?<=[a-z]{2})")
_FOOTNOTE = re.compile(r"(?:\s*\*+|\s+\^\d\)?|(?<=[A-Za-z]{2})\^\d\)?|\s*\[\d{1,2}\]|\s+\(\d\))$")
_STANDARD = re.compile(r",?\s+(?:as per|acc\.? to|according to|per|to|nach|gemäß|selon|según)\s+(?:IEC|EN|ISO|DIN)\b.*")
_TEMPERATURE = re.compile(r"(?<=\w),? ?(?:(?:at|bei|à|a|@) ?\+?\d+ ?°C|\((?:(?:at|bei|à|a|@) ?)?\+?\d+ ?°C\))")
_RATE_TIMES_TIME = re.compile(r"\(?(λ|lambda)[a-z]{1,2}[x×*·⋅.]\(?(T\w{0,5}|τ|MTTR)(/2)?\)?(/2)?", re.IGNORECASE)
_TIME = re.compile(r"(?<![\w.,^-])(\d+(?:[.,]\d+)?)[ -]?([^\W\d_]+)")


@lru_cache(maxsize=32768)
def words(text: str) -> tuple[str, ...]:
    """
    >>> words("Ausfallrate λ_DU"), words("ProofTest T1"), words("目标SIL")
    (('ausfallrate', 'lambda', 'du'), ('proof', 'test', 't', '1'), ('目标', 'sil'))
    """
    spaced = _CAPITAL.sub(" ", tidy(text) if "ß" not in text else re.sub(r"\bß", "β", tidy(text)))
    if spaced.isascii():
        return tuple(_WORD.findall(spaced.lower()))
    runs = enumerate(_UNSPACED.split(spaced))
    return tuple(filter(None, (fold(word) for n, run in runs for word in ([run] if n % 2 else _WORD.findall(run)))))


@cache
def folded(name: str) -> frozenset[str]:
    """A word list, as `fold` spells its words."""
    return frozenset(map(fold, listed(name)))


def mentions(parts: Iterable[str], name: str) -> bool:
    """Whether any of these words is on a list."""
    known = folded(name)
    return any(
        part in known or (_UNSPACED.match(part) and any(len(word) > 1 and word in part for word in known))
        for part in parts
    )


def in_any_order(text: str) -> tuple[str, ...]:
    """What "Interval of the proof test" has in common with "Proof test interval"."""
    return tuple(sorted(filterfalse(folded("filler").__contains__, words(text))))


def without_marks(text: str) -> str:
    """
    >>> [without_marks(text) for text in ("λdd ¹", "SFF 2)", "MTBF*", "DC as per ISO 13849-1", "λDU (x 2)")]
    ['λdd', 'SFF', 'MTBF', 'DC', 'λDU (x 2)']
    """
    text = _TEMPERATURE.sub("", _STANDARD.sub("", tidy(text)))
    if text.count(")") > text.count("("):
        text = re.sub(r"\s*\^?\d\)$", "", text)
    return _FOOTNOTE.sub("", text)


def time_named(text: str) -> float | None:
    """The hours of the time in a header such as "PFDavg for T1 = 1 year".

    >>> time_named("PFD (T 1 =2 a)"), time_named("PFH (1/h)")
    (17520.0, None)
    """
    for number, unit in _TIME.findall(tidy(text)):
        if (factor := time_factor(unit)) and float(number.replace(",", ".")):
            return float(number.replace(",", ".")) * factor
    return None


def leading(parts: Sequence[str], names: Iterable[str], start: int = 0) -> int:
    """How many words from `start` on spell one of those folded names, at most; 0 if none do."""
    return next((n for n in range(min(4, len(parts) - start), 0, -1) if "".join(parts[start : start + n]) in names), 0)


def has_symbol(text: str) -> bool:
    return not _symbol_starts().isdisjoint(words(text))


@cache
def _symbol_starts() -> set[str]:
    return {words(symbol)[0] for symbol in listed("symbol") | listed("result")}


def is_not_needed(header: str) -> bool:
    """Whether a header that is no input is that of a figure worked out from others, or of one that plays no part.

    >>> [is_not_needed(text) for text in ("MTBFs = 1/λS", "% of total PFD", "λ no effect", "Barrier PFD = λDU·T/2")]
    [True, True, True, False]
    """
    if fold(without_marks(header).partition("(")[0]) in folded("unused"):
        return True
    if _RATE_TIMES_TIME.fullmatch("".join(tidy(header).replace("_", "").split())):
        return True
    name, _, formula = (words(part) for part in header.partition("="))
    if mentions(name, "result"):
        return mentions((word for word in name if word != "%"), "share") or name[0] == "%"
    if any(leading(name, folded("symbol"), n) for n in range(len(name))):
        return False  # "Old λDU = λD·(1 - DC)" may be an input after all
    return any(leading(formula, folded("symbol") | folded("result"), n) for n in range(len(formula)))
