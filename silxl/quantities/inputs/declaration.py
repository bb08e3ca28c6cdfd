"""What the declaration of an input holds: how its column is found and read, and how its value is used."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from silxl.quantities.choices import Choice
from silxl.quantities.numbers import Given, duration, number, percent, scientific
from silxl.quantities.units import HOURS_A_YEAR, fraction_factor, rate_factor, time_factor
from silxl.quantities.values import FREQUENCY, PROBABILITY, Quantity, text
from silxl.quantities.voting import Voting
from silxl.xlsx.grid import Value

# What an input describes. A vote hands a group's inputs down to its members, and keeps those of its own voting.
Level = Literal["device", "group", "vote", "sif", "study"]
_BASE_UNITS: dict[object, str] = {time_factor: "h", rate_factor: "/h", fraction_factor: "%"}


@dataclass(frozen=True, slots=True)
class Column:
    """A column of any sheet that is read."""

    key: str
    title: str
    reads: Quantity | Callable[[Value], Any] = text  # gives None for a blank, and raises InputError
    unit: str = ""  # in the template's header
    hint: str = ""  # at most 255 characters: the template's input hint, and the column reference
    names: str = ""  # other headers, joined by |
    weak: str = ""  # headers that mean this input only where no other column does
    resembles: str = ""  # a pattern: an unread header that it finds may be this input
    vital: bool = False  # missing it could flatter a result, so a column that looks like it is an error
    another: str = ""  # a pattern: an unread header that it finds is one more of this input, and so an error
    yields: tuple[str, ...] = ()  # beside this column or one of these, its weak names mean the first of these
    label: bool = False  # it changes no figure, so a second such column does no harm
    offered: Sequence[str] = ()  # a drop-down, where `reads` is no Choice
    otherwise: Callable[[Value], Any] | None = None  # for a cell that is no number; None if it is not this either
    width: float = 12
    template: bool = True

    @property
    def header(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def help(self) -> str:
        """The hint's first sentence, which says what the input is."""
        return self.hint.partition(". ")[0].rstrip(".") + "."

    @property
    def quantity(self) -> Quantity | None:
        return self.reads if isinstance(self.reads, Quantity) else None

    @property
    def choices(self) -> Sequence[str]:
        return self.reads.offered if isinstance(self.reads, Choice) else self.offered

    @property
    def base_unit(self) -> str:
        """Of a value once it is read: "h", "/h", "%" for a fraction that is shown as a percentage, or none."""
        quantity = self.quantity
        return _BASE_UNITS.get(quantity.factor_of, "") if quantity and quantity is not PROBABILITY else ""

    def show(self, value: Any, *limits: float | None) -> str:
        """A value as text, with the digits that tell it from `limits`. A blank, None or NaN, is empty.

        >>> from silxl.quantities.inputs import INPUTS
        >>> INPUTS["test_interval"].show(4380), INPUTS["lambda_du"].show(1.5e-7), INPUTS["staggered"].show(True)
        ('6 months', '1.50E-07 /h', 'yes')
        """
        if value is None or value != value:
            return ""
        if isinstance(self.reads, Choice):
            return self.reads.options[value].split("|")[0]
        if self.quantity is None or isinstance(value, str):
            return str(value)
        if self.quantity is FREQUENCY:
            return f"{number(Given(value * HOURS_A_YEAR), *(x * HOURS_A_YEAR for x in limits if x))} /y"
        if self.base_unit == "/h":
            return f"{scientific(Given(value), *limits)} /h"
        if self.base_unit:
            return duration(value, *limits) if self.base_unit == "h" else percent(Given(value), *limits)
        return (scientific if self.quantity is PROBABILITY else number)(Given(value), *limits)


class StudyDefault(NamedTuple):
    """The row of the Study sheet that gives an input's default for the whole study. Its fields are a `Column`'s."""

    hint: str
    names: str
    resembles: str = ""
    vital: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Input(Column):
    """An input of a SIF's verification, or a setting of the Study sheet.

    A group's blank takes the first of these that there is: the value on a vote above its row; the worst that its
    devices and its SIF state; the input that it follows; the Study sheet's default; and `default`.
    The value goes to the field of `Like`, `Vote` or `Element` that its key names; a SIF's own goes to `Sif.given`.
    """

    belongs: Level = "group"
    name: str = ""  # in words, where the title is an abbreviation
    symbol: str = ""  # in equations
    default: Any = None
    default_source: str = ""  # where that figure comes from
    required: bool = False  # a blank that nothing fills is an error
    follows: str = ""  # the key of the input whose value a blank takes
    stated_by: tuple[Level, ...] = ()  # a listed device or the SIF may give it for rows that leave it blank
    study: StudyDefault | None = None
    worse: Literal["higher", "lower", ""] = ""  # the direction that raises the PFD or PFH
    noted: bool | Callable[[Voting], bool] = False  # a blank gets a finding; or a test of the row's voting
    note: str = ""  # that finding's words for `default`, where the usual ones will not do
    channels_only: bool = False  # it is an error on a vote's row
    gives_rate: bool = False  # a row that has it gives failure rates of its own
    methods: tuple[str, ...] = ()  # those that model it; empty: no method refuses it
    feature: str = ""  # what the other methods "do not cover"

    @property
    def full_name(self) -> str:
        return self.name or self.title
