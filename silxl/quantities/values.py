"""One cell to one number: text with units, decimal commas, and the rules on what is too doubtful to read.

This module is light enough for the cell functions to import.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

from silxl.errors import InputError
from silxl.quantities.units import cycles_factor, fraction_factor, no_factor, rate_factor, tidy, time_factor
from silxl.quantities.words import listed, translations
from silxl.xlsx.grid import CellError, Dated, Percent, Value

BLANKS = frozenset(("", "-", "--", "---", *listed("blank")))
_ERROR_TEXT = re.compile(r"#(?:[^\W\d_][\w/. ¡¿]*[!?]|N/?[AVDB]|#+)$|Err:\d+$", re.IGNORECASE)
_TAG = re.compile(r"[-A-Za-z_/.]*+\d[-\w/.]*+", re.ASCII)  # it is tidy, and neither a blank nor an error
TAG_LINES = re.compile(rf"{_TAG.pattern}(?:\n{_TAG.pattern})*", re.ASCII)
_DIGITS = r"\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+"
_NUMBER = re.compile(
    rf"(?P<sign>[+-]?) ?(?:10\^\(?(?P<bare>[+-]?\d+)\)?|(?P<digits>{_DIGITS})"
    r"(?: ?e ?(?P<e>[+-]? ?\d+)| ?[x×*·⋅•∙] ?10 ?(?:\^|\*\*|(?=-)) ?\(?(?P<power>[+-]?\d+)\)?)?) ?(?P<unit>.*)",
    re.IGNORECASE | re.ASCII,
)
_PLAIN = re.compile(r"\d+|0\.\d+|\d+(?:\.\d+)?[eE][+-]?0?\d{1,2}", re.ASCII)
_WORDS = {word: time for time, words in translations("intervals").items() for word in words}
_ONCE_IN = re.compile(r"(?:1|once) (?:in|every) ([1-9]\d{0,8}|[1-9]\d{0,2}(?:[, ]000){1,2}) ?([^\W\d]+)", re.IGNORECASE)
_TIMES_PER = re.compile(r"(?:once|([1-9]\d{0,3})(?: times| ?x)?) (?:per|a) ([^\W\d]+)", re.IGNORECASE)
_BOUND = re.compile(r"\s*(?:([>≥⩾＞])|[<≤⩽＜])=?(.+)")


class ErrorCellError(InputError):
    """The cell holds an error value."""


class DoubtfulError(InputError):
    """The cell could be read in two ways."""


class Bound(float):
    """A number that was typed as a limit, such as "> 90 %"."""

    above: bool  # the true value is at least this


@dataclass(frozen=True, slots=True)
class Quantity:
    """A kind of number. Limits are in hours, per hour, or fractions."""

    factor_of: Callable[[str], float | None]
    allowed: str
    examples: str
    highest: float = inf
    lowest: float = 0.0
    positive: bool = False
    whole: bool = False
    assumed: str = ""  # the unit of a number that has none
    bare: tuple[float, float] = (0.0, inf)  # outside this range, a number without a unit is doubtful
    least_percent: float = 0.0  # under a % header, a smaller number may be a fraction
    setting: str = ""  # the Study setting that gives its unit


RATE = Quantity(
    rate_factor,
    "a rate from 0 to 1 per hour",
    "'120 FIT', '0.02 /y' or '1.2E-7 /h'",
    highest=1.0,
    assumed="per hour",
    bare=(0.0, 1e-3),
    setting="rate_unit",
)
FREQUENCY = Quantity(
    rate_factor, "a frequency above 0", "'0.1 /y' or '1E-5 /h'", positive=True, assumed="per year", bare=(1e-3, inf)
)
INTERVAL = Quantity(
    time_factor,
    "a time above 0, and at most 200 years",
    "'1 y', '6 months' or '8760 h'",
    highest=200 * 8760.0,
    positive=True,
    assumed="hours",
    bare=(168.0, inf),
    setting="interval_unit",
)
MEAN_LIFE = Quantity(
    time_factor, "a time of 1 h or more", "'150 y' or '1E6 h'", lowest=1.0, assumed="hours", bare=(1e3, inf)
)
DURATION = Quantity(time_factor, "a time from 0 to 10 years", "'8 h' or '3 days'", highest=87600.0, assumed="hours")
FRACTION = Quantity(fraction_factor, "0 to 1, or 0 % to 100 %", "'90%' or '0.9'", highest=1.0, least_percent=1.0001)
BETA = Quantity(fraction_factor, "0 to 1, or 0 % to 100 %", "'10%' or '0.1'", highest=1.0, least_percent=0.5)
PROBABILITY = Quantity(fraction_factor, "a probability from 0 to 1", "'1E-3' or '0.1%'", highest=1.0)
NUMBER = Quantity(no_factor, "a number of 0 or more", "'2.5'")
FACTOR = Quantity(no_factor, "a number of 1 or more", "'3' or '250'", lowest=1.0)
CYCLES = Quantity(cycles_factor, "a number from 1 to 1E10", "'1370000' or '2 million'", lowest=1.0, highest=1e10)
COUNT = Quantity(no_factor, "a whole number of 0 or more", "'3'", whole=True, highest=1e15)

DAYS_NOT_HOURS = frozenset((182.0, 183.0, 365.0, 1825.0))


def shown(value: Value) -> str:
    """A cell's value as its user sees it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Percent):
        return f"{value.value * 100:.12g}%"
    if isinstance(value, Dated):
        return value.text
    return value.code if isinstance(value, CellError) else f"{value:.15g}"


def quoted(value: Value) -> str:
    text = " ".join(shown(value).split())
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def text_of(value: Value | None) -> str | None:
    """A cell as tidy text; None for a blank, 'n/a' or '-'. An error value raises, also when spelt out."""
    if value is None:
        return None
    text = tidy(shown(value))
    if isinstance(value, CellError) or (text[:1] in "#E" and _ERROR_TEXT.match(text)):
        raise ErrorCellError(f"the cell holds {text}")
    return None if text.casefold() in BLANKS else text


def text(value: Value) -> str | None:
    """Reads a cell of free text, such as a tag, and keeps it as it was typed."""
    if isinstance(value, str) and _TAG.fullmatch(value):
        return value
    return None if text_of(value) is None else shown(value).strip()


def read(reads: Quantity | Callable[[Value], Any], cell: Value, unit: str = "", comma: bool | None = None) -> Any:
    """Reads a cell of any kind: `reads` is a quantity, a `Choice` or a function such as `text`. A blank is None.

    `unit` is that of the cell's header, and `comma` says whether its file writes a decimal comma.
    """
    return reads(cell) if callable(reads) else parse(cell, reads, reads.factor_of(unit) if unit else None, comma)


def read_bound(cell: Value, quantity: Quantity, unit: str = "", comma: bool | None = None) -> Bound | None:
    """Reads a limit; None if the cell is none.

    >>> bound = read_bound("> 90 %", FRACTION)
    >>> bound, bound.above
    (0.9, True)
    """
    typed = _BOUND.fullmatch(cell) if isinstance(cell, str) else None
    if typed is None or (number := read(quantity, typed[2].strip(), unit, comma)) is None:
        return None
    bound = Bound(number)
    bound.above = bool(typed[1])
    return bound


def parse(
    value: Value | None, quantity: Quantity, factor: float | None = None, decimal_comma: bool | None = None
) -> float | None:
    """A cell in hours, per hour or as a fraction; None for a blank. `factor` is the unit of its header, if any.

    >>> parse("6 months", INTERVAL), parse("1,5×10^-7", RATE), parse(10.0, BETA, 0.01), parse("n/a", RATE)
    (4380.0, 1.5e-07, 0.1, None)
    """
    if (isinstance(value, (float, int)) and not isinstance(value, bool)) or (
        isinstance(value, str) and _PLAIN.fullmatch(value)
    ):
        number, own = float(value), None
    elif isinstance(value, Percent) and quantity.factor_of is fraction_factor:
        number, own = value.value, 1.0
    else:
        text = text_of(value)
        if text is None or value is None:
            return None
        if isinstance(value, Dated):
            raise InputError(f"the cell is a date or time ({text}); format it as General and type {quantity.examples}")
        if isinstance(value, str) and re.search(r"\d\s*[\n\r\t]\s*\d", value):
            raise InputError(f"{quoted(value)} is two numbers on two lines; give each device a row of its own")
        number, own = _split(text, quantity, factor, decimal_comma)
    if number < 0 or not isfinite(number):
        raise InputError(f"{quoted(value)} is not {quantity.allowed}")
    if own is not None:
        factor = own
    elif factor is None:
        factor = _assume(number, quantity)
    elif factor == 0.01 and 0 < number < quantity.least_percent:
        raise DoubtfulError(f"{number:g} under a % header may mean {number:g} % or {number * 100:g} %; type the % sign")
    elif quantity is RATE and factor < 1e-5 and 0 < number < 1e-4:
        raise DoubtfulError(f"{number:g} looks like a rate per hour, but its column has a smaller unit; type its unit")
    if factor != 1.0:
        number = scaled(number, factor)
    if (
        not quantity.lowest <= number <= quantity.highest
        or number == inf
        or (quantity.positive and not number)
        or (quantity.whole and not number.is_integer())
    ):
        raise InputError(f"{quoted(value)} is not {quantity.allowed}")
    return number


def scaled(number: float, factor: float) -> float:
    """So that 120 FIT is 1.2e-07, not 1.2000000000000002e-07."""
    return float(f"{number * factor:.15g}")


def _assume(number: float, quantity: Quantity) -> float:
    if quantity.factor_of is fraction_factor and number > 1:
        raise DoubtfulError(f"{number:g} is above 1 and has no percent sign; type {number:g}% if that is meant")
    if not quantity.assumed:
        return 1.0
    low, high = quantity.bare
    if number and (not low <= number <= high or (quantity is INTERVAL and number in DAYS_NOT_HOURS)):
        raise DoubtfulError(
            f"{number:g} has no unit, and is unlikely to be {quantity.assumed}; type its unit, as in "
            f"{quantity.examples}"
        )
    return quantity.factor_of(quantity.assumed) or 1.0


def has_unit(value: Value) -> bool:
    if not isinstance(value, str) or _PLAIN.fullmatch(value):
        return False
    match = _NUMBER.fullmatch(tidy(value))
    return match is None or bool(match["unit"])


def _split(text: str, quantity: Quantity, factor: float | None, comma: bool | None) -> tuple[float, float | None]:
    if (once := _ONCE_IN.fullmatch(text)) and (per := quantity.factor_of(f"/{once[2]}")):
        return 1 / float(re.sub("[, ]", "", once[1])), per
    is_time = quantity.factor_of is time_factor and quantity is not MEAN_LIFE
    if is_time and (often := _TIMES_PER.fullmatch(text)) and (hours := time_factor(often[2])):
        return 1 / float(often[1] or 1), hours
    if (period := _WORDS.get(text.casefold())) and quantity.assumed == "per year":
        return _split(f"1 in {period}", quantity, factor, comma)
    match = _NUMBER.fullmatch(period if period and is_time else text)
    own = quantity.factor_of(match["unit"]) if match and match["unit"] else None
    if not match or (match["unit"] and own is None):
        raise InputError(f"{quoted(text)} is not {quantity.allowed}; type it like {quantity.examples}")
    exponent = (match["bare"] or match["e"] or match["power"] or "").replace(" ", "")
    digits = _decimal(match["digits"] or "1", bool(exponent), quantity, own or factor, comma)
    if digits is None or len(exponent) > 4:
        raise InputError(f"{quoted(text)} is not a number; type it like {quantity.examples}")
    number = float(f"{match['sign']}{digits}e{exponent or 0}")
    if not number and digits.strip("0."):
        raise InputError(f"{quoted(text)} is too small to calculate with")
    return number, own


def _decimal(digits: str, exponent: bool, quantity: Quantity, factor: float | None, comma: bool | None) -> str | None:
    """Digits with any separators, as Python writes them."""
    digits = re.sub("[ '’]", "", digits)
    if not exponent and quantity.factor_of is not fraction_factor and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return digits[:-4] + ("" if _groups_thousands(digits, quantity, factor, comma) else ".") + digits[-3:]
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    for group, point in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}([{group}]\d{{3}})+([{point}]\d+)?", digits):
            return digits.replace(group, "").replace(point, ".")
    return None


def _groups_thousands(digits: str, quantity: Quantity, factor: float | None, comma: bool | None) -> bool:
    """Whether the sign in 8,760 or 8.760 groups thousands. It is refused where both readings are believable."""
    is_comma = digits[-4] == ","
    hours = quantity.factor_of is time_factor and factor in (None, 1.0)
    plain = quantity.factor_of in (no_factor, cycles_factor) and factor in (None, 1.0)
    often_thousands = hours or plain or factor == 1e-9 or quantity is MEAN_LIFE
    if comma is None:
        if is_comma and (hours or plain):
            return True
        if not is_comma and not often_thousands:
            return False
    elif is_comma != comma:
        if often_thousands:
            return True
    elif not ((hours or plain) and digits.endswith("0")):
        return False
    whole = digits[:-4] + digits[-3:]
    raise DoubtfulError(f"'{digits}' may mean {whole} or {int(whole) / 1000:g}; type it without a thousands separator")
