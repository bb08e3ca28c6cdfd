"""Units as engineers write them. Each function gives the factor to hours, to per hour or to a fraction, or None."""

import re
import unicodedata
from functools import lru_cache

from silxl.quantities.words import listed, translations

HOURS_A_YEAR = 8760.0
_UNITS = {
    "ms": 1 / 3.6e6,
    "s": 1 / 3600,
    "min": 1 / 60,
    "h": 1.0,
    "d": 24.0,
    "wk": 168.0,
    "mo": 730.0,
    "y": HOURS_A_YEAR,
}
_HOURS = {word: hours for unit, hours in _UNITS.items() for word in translations("units")[unit]}
_PER = re.compile(rf"\b(?:{'|'.join(sorted(listed('per')))})(?: |(?=[^\x00-\x7f]))")
_PER_AFTER = re.compile(rf"(.+?) ?(?:{'|'.join(sorted(listed('per_after')))})$")
_COUNTED = re.compile(rf"^(failures?|f|demands?|trips?|events?|1|{'|'.join(sorted(listed('cycles')))})(?=/)")
_MULTIPLES = {"thousand": 1e3, "k": 1e3, "million": 1e6, "mio": 1e6, "billion": 1e9}
_CYCLES = re.compile(
    rf"(?:({'|'.join(_MULTIPLES)})s?|[x×*·]?(?:10\^|1e)([36]))?(?:switching)?(?:{'|'.join(sorted(listed('cycles')))})?"
)
_NAMED_RATES = {"fit": 1e-9, "fits": 1e-9, "fpmh": 1e-6, "/mh": 1e-6, "/mhr": 1e-6, "pa": 1 / HOURS_A_YEAR}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_SIGNS = str.maketrans({**dict.fromkeys("−–—‐‑‒", "-"), **dict.fromkeys("\u200b\u200e\u200f\ufeff\xad"), "⁄": "/"})
# Greek letters as a paste from a PDF in the Symbol font has them, and as UTF-8 that was opened as Western text.
_GARBLED = {"\uf06c": "λ", "\uf062": "β", "Î»": "λ", "Î²": "β"}
_POWER = r"(?:10\^?|1?e)([+-]?\d{1,2})"


def tidy(text: str) -> str:
    """One spelling for spaces, dashes, powers and letter forms.

    >>> tidy(" 1.5\xa0×\xa010⁻⁷ ")
    '1.5 × 10^-7'
    """
    if not text.isascii():
        for garbled, letter in _GARBLED.items():
            text = text.replace(garbled, letter)
        text = _RAISED.sub(lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text)
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return " ".join(text.split())


def _squeeze(text: str) -> str:
    """A unit without case, spaces, dots or a leading "in", and with "per" as a slash."""
    text = _PER_AFTER.sub(r"/\1", _PER.sub("/", tidy(text).casefold()))
    text = re.sub(r"^[ie]n |[ ._]", "", text)
    return re.sub(r"per(?!cent)", "/", text)


@lru_cache(maxsize=1024)
def time_factor(text: str) -> float | None:
    """The hours in a unit of time.

    >>> time_factor("months")
    730.0
    """
    return _HOURS.get(_squeeze(text))


@lru_cache(maxsize=1024)
def rate_factor(text: str) -> float | None:
    """The rate per hour that one of this unit is.

    >>> rate_factor("FIT"), rate_factor("per million hours"), rate_factor("x10^-6/h"), rate_factor("h-1")
    (1e-09, 1e-06, 1e-06, 1.0)
    """
    unit = _COUNTED.sub("", _squeeze(text))
    if unit in _NAMED_RATES:
        return _NAMED_RATES[unit]
    scale = 1.0
    if power := re.match(rf"[x×*·]?{_POWER}[x×*·]?", unit):
        scale, unit = float(f"1e{power[1]}"), unit[power.end() :]
        if scale >= 1:  # "λ ×10^6" may mean that the numbers are to be multiplied, or that they were
            return None
    if inverse := re.fullmatch(r"([^\W\d]+)\^?-1", unit):
        unit = "/" + inverse[1]
    parts = re.fullmatch(
        rf"/(?:({'|'.join(_MULTIPLES)})|(10{{2,9}})|(?:10\^|10e|1?e)\+?(\d{{1,2}})|10([69]))?([^\W\d]+)", unit
    )
    if not parts or parts[5] not in _HOURS:
        return None
    word, plain, exponent, flattened, time = parts.groups()
    multiple = _MULTIPLES[word] if word else float(plain or f"1e{exponent or flattened or 0}")
    return scale / (multiple * _HOURS[time])


@lru_cache(maxsize=1024)
def fraction_factor(text: str) -> float | None:
    unit = _squeeze(text)
    if power := re.fullmatch(r"[x×*·]10\^?(-\d)", unit):
        return float(f"1e{power[1]}")
    return 0.01 if unit in ("%", "percent", "pct") else 1.0 if unit in ("fraction", "0-1", "01") else None


@lru_cache(maxsize=1024)
def cycles_factor(text: str) -> float | None:
    """
    >>> cycles_factor("cycles"), cycles_factor("million cycles"), cycles_factor("×10^6"), cycles_factor("h")
    (1.0, 1000000.0, 1000000.0, None)
    """
    parts = _CYCLES.fullmatch(_squeeze(text))
    if not parts or not parts[0]:
        return None
    return _MULTIPLES[parts[1]] if parts[1] else float(f"1e{parts[2] or 0}")


def no_factor(text: str) -> float | None:
    return None
