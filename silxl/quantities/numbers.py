"""Writes numbers, as text and as a spreadsheet's number formats.

A figure takes the limits that it is judged against, and gains digits until it reads on its true side of each. Powers of
ten (the SIL bands, a margin of 1) and the SFF steps always count. Where a limit is printed too, give each the other:

>>> number(499.96, 500), number(500, 499.96), scientific(9.996e-4), percent(0.89999)
('499.96', '500', '9.996E-04', '89.999 %')
"""

from bisect import bisect
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import floor, isfinite, isinf, isnan, log10
from typing import TypeVar

SFF_STEPS = (0.6, 0.9, 0.99)
FORMATTED = ("number", "scientific", "percent")  # the kinds of cell whose format depends on the value
# A cell of kind "number" has, from each size upwards, so many decimals. None is scientific.
CELL_SIZES, _CELL_DECIMALS = (0, 0.01, 0.1, 10, 100, 1e7), (None, 4, 2, 1, 0, None)
_Limit = float | None  # None is no limit
_Value = TypeVar("_Value", float, float | None)


class Figure(float):
    """A number that carries its limits, as the entry of a table must."""

    limits: tuple[_Limit, ...] = ()


class Given(Figure):
    """An input. It is printed as typed, or with four digits if it has over six. A result has three."""


def given(value: float | None) -> Given | None:
    return None if value is None or isnan(value) else Given(value)


def judged(value: _Value, *limits: _Limit) -> _Value:
    """The value for a table, carrying its limits if one is near enough for rounding to matter."""
    for limit in limits:
        if value and limit and 0.9 < value / limit < 1.1:
            figure = Given(value) if isinstance(value, Given) else Figure(value)
            figure.limits = limits
            return figure
    return value


def scientific(value: float, *limits: _Limit, digits: int = 3) -> str:
    """A probability or a rate, such as 1.34E-02."""
    if not value or not isfinite(value):
        return _without_digits(value)
    marks = _with_bands(value, limits)
    return f"{_denoised(value):.{_decimals(value, marks, 'E', _digits(value, marks, digits) - 1)}E}"


def number(value: float, *limits: _Limit, digits: int = 3) -> str:
    """An RRF, a margin or another figure that reads best without an exponent, such as 74.4 or 17,520."""
    if not 1e-3 <= abs(value) < 1e7:
        return scientific(value, *limits, digits=digits)
    marks = _with_bands(value, limits)
    decimals = _decimals(value, marks, "f", max(_digits(value, marks, digits) - 1 - floor(log10(abs(value))), 0))
    shown = _denoised(value)
    text = f"{shown:{',' if abs(value) > 9999 else ''}.{decimals}f}"
    exact = isinstance(value, Given) or float(text.replace(",", "")) == shown
    return text.rstrip("0").rstrip(".") if exact and decimals else text


def percent(share: float, *limits: _Limit, decimals: int = 1) -> str:
    """
    >>> percent(0.9), percent(Given(0.9)), percent(0.8749, decimals=0), percent(1e-5)
    ('90.0 %', '90 %', '87 %', '<0.1 %')
    """
    if not isfinite(share):
        return _without_digits(share)
    value, marks = _denoised(share * 100), _percent_limits(share, limits)
    if isinstance(share, Given) or value in map(_denoised, marks[len(SFF_STEPS) :]):
        return f"{value:.{_decimals(value, marks, 'g', 6)}g} %"
    if 0 < value < 10**-decimals <= min(marks):
        return f"<{10**-decimals:g} %"
    return f"{value:.{_decimals(value, marks, 'f', decimals)}f} %"


@lru_cache(maxsize=1024)
def duration(hours: float, *limits: _Limit) -> str:
    """In the largest unit that gives a whole number, else in hours.

    >>> [duration(hours) for hours in (17520, 4380, 168, 1000, 0.5)]
    ['2 years', '6 months', '1 week', '1000 h', '30 min']
    """
    from silxl.quantities.units import time_factor  # here, as it loads every language's words

    for unit in ("year", "month", "week"):
        if (count := _denoised(hours / (time_factor(unit) or 1))) >= 1 and count.is_integer():
            return counted(int(count), unit)
    unit, factor = ("h", 1) if not 0 < hours < 1 else ("s", 3600) if hours < 1 / 60 else ("min", 60)
    return f"{number(Given(hours * factor), *(limit * factor for limit in limits if limit))} {unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Iterable[str]) -> str:
    *first, last = list(words) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def first_few(words: Sequence[str], most: int = 4) -> str:
    """
    >>> first_few("AB"), first_few("ABCDEF")
    ('A and B', 'A, B, C and 3 more')
    """
    return listed(words if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1:,} more"])


def show(entry: str | float | None, kind: str = "text", *limits: _Limit) -> str:
    """A table's entry, by the kind of its column. A missing one is empty."""
    if entry is None or isinstance(entry, str):
        return entry or ""
    if isinstance(entry, int) and kind not in ("scientific", "percent"):
        return f"{entry:,}" if abs(entry) > 9999 else str(entry)
    return (percent if kind == "percent" else scientific if kind == "scientific" else number)(entry, *limits)


def cell_format(value: float, kind: str, *limits: _Limit) -> str:
    """The number format for a cell that holds the whole value.

    >>> cell_format(9.996e-4, "scientific"), cell_format(499.7, "number"), cell_format(499.7, "number", 500)
    ('0.000E+00', '#,##0', '#,##0.0')
    """
    if kind not in FORMATTED or not isfinite(value):
        return "General"
    if kind == "percent":
        return f"0.{'0' * _decimals(value * 100, _percent_limits(value, limits), 'f', 1)}%"
    if not value or (kind == "number" and abs(value) < 100 and value == round(value)):
        return "0"
    marks = _with_bands(value, limits)
    if kind == "scientific" or (least := _CELL_DECIMALS[bisect(CELL_SIZES, abs(value)) - 1]) is None:
        return f"0.{'0' * _decimals(value, marks, 'E', 2)}E+00"
    return f"{'#,##' * (least == 0)}0.{'0' * _decimals(value, marks, 'f', least)}".rstrip(".")


def _without_digits(value: float) -> str:
    return "" if isnan(value) else "0" if not isinf(value) else "∞" if value > 0 else "−∞"


def _denoised(value: float) -> float:
    """To the 12 digits at which the verdict compares."""
    return float(f"{value:.12g}")


def _with_bands(value: float, limits: Iterable[_Limit]) -> list[float]:
    power = 10.0 ** min(round(log10(abs(value))), 308)
    return [limit for limit in (power, *limits, *getattr(value, "limits", ())) if limit is not None]


def _percent_limits(share: float, limits: Iterable[_Limit]) -> list[float]:
    return [limit * 100 for limit in (*SFF_STEPS, *limits, *getattr(share, "limits", ())) if limit is not None]


def _digits(value: float, limits: Iterable[_Limit], usual: int) -> int:
    """Significant digits. A figure that equals its limit is printed as that input is."""
    if not isinstance(value, Given) and not [limit for limit in limits if limit and abs(value / limit - 1) < 1e-12]:
        return usual
    typed = len(f"{abs(value):.11e}".partition("e")[0].rstrip("0")) - 1
    return max(usual, typed if typed <= 6 else 4)


def _decimals(value: float, limits: Iterable[float], notation: str, least: int) -> int:
    """The lowest precision at which the value is exact, or rounds to another number than each of its limits does."""
    step = 10.0**-least * (1 if notation == "f" else abs(value) * (1 if notation == "E" else 10))
    reach = min(2.1 * step + 1e-11 * abs(value), max(abs(value), 1))  # a limit further off cannot round alike
    others = [_denoised(limit) for limit in limits if 0 < abs(limit - value) <= reach]
    if not others:
        return least
    value, decimals = _denoised(value), least

    def rounded(x: float, towards: float) -> float:
        """A half goes towards the other number, as programs differ in how they round it."""
        return float(f"{x + abs(x) * (1e-13 if towards > x else -1e-13):.{decimals}{notation}}")

    while any(other != value and rounded(value, other) == rounded(other, value) != value for other in others):
        decimals += 1
    return decimals
