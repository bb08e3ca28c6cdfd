"""How a certified PFD or PFH enters a row's figure, and what a Certified SIL and a Device HFT count for.

The figure of a whole row is a floor under what its rates give: no voting and no shorter test lowers it. That of one
device among several becomes the λDU that gives it, so that the voting and β apply.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from operator import attrgetter
from typing import Any

import numpy as np

from silxl.calc import architecture
from silxl.calc.groups import Groups, Like
from silxl.quantities.inputs import INPUTS
from silxl.quantities.numbers import duration, scientific
from silxl.quantities.voting import Voting
from silxl.study import findings as f
from silxl.study.findings import Finding, Kind, declare
from silxl.study.model import Element
from silxl.study.resolve.blanks import BadRowError, missing
from silxl.study.resolve.rates import has_rates
from silxl.study.rows import PLAIN_FIGURES, Place

# fmt: off
FIGURE_USED = declare("CERTIFIED_FIGURE", "info",
    "How a certified PFD or PFH was counted.", "None is needed.", title="Certified figure")
OUT_OF_SCOPE = declare("CERTIFICATE_DOES_NOT_HOLD", "error",
    "A device with no rates is tested less often than its certified figure allows.",
    "Test it more often, or enter the figure for this interval or the device's rates.",
    title="Certified figure does not hold")
EXTRAPOLATED = declare("CERTIFICATE_EXTRAPOLATED", "warning",
    "Failures stay hidden for longer than a certified figure allows, so the figure is raised in proportion.",
    "Enter the certified figure for these tests, or clear it and rely on the rates.",
    title="Certified figure extrapolated", reservation=True)
INTERVAL_UNKNOWN = declare("CERTIFIED_INTERVAL_UNKNOWN", "warning",
    "A certified figure is taken to hold for the row's test interval, as none is stated for it.",
    "Enter the Certified test interval from the safety manual.",
    title="Certified interval not stated", reservation=True)
EACH_CHANNEL = declare("CERTIFIED_FOR_EACH_CHANNEL", "warning",
    "On a 2oo2 or other NooN row, a certified figure may be for one channel, so it is counted once for each.",
    "If the figure is for all of them together, enter the row as a 1oo1.", title="Figure counted for each channel")
UNCHECKED = declare("ARCHITECTURE_UNCHECKED", "warning",
    "A device has neither rates nor a Certified SIL, so it gets the highest SIL that its type and HFT could allow.",
    "Enter its Certified SIL.", title="Architecture not checked", reservation=True)
SIL_DOUBTFUL = declare("CERTIFIED_SIL_DOUBTFUL", "warning",
    "A Certified SIL is higher than any route allows one such device.",
    "Check that the certificate asks for no redundancy. 'SIL 3 capable' belongs under SC.",
    title="Certified SIL may need redundancy", reservation=True)
# fmt: on

_SAME = 1 + 1e-9
_BARE = {plain: certified for certified, plain in PLAIN_FIGURES.items()}
_A_RESULT = re.compile("claim|previous|achiev", re.IGNORECASE)
_has_rates, _name = attrgetter("has_rates"), attrgetter("name")
_scientific = lru_cache(maxsize=1024)(scientific)  # many SIFs share a certified device


def is_certified(element: Element) -> bool:
    return not (element.certified_pfd is element.certified_pfh is element.certified_sil is None)


def bare_as_certified(place: Place, values: Mapping[str, Any]) -> Mapping[str, Any]:
    """On a row without rates, a figure under a plain PFD or PFH header is a certified one, and no claim."""
    if _BARE.keys().isdisjoint(values) or has_rates(values):
        return values
    headers = {heading.key: heading.text for heading in place.layout.headings}
    bare = [k for k in _BARE if k in values and _BARE[k] not in values and not _A_RESULT.search(headers.get(k, ""))]
    return {_BARE[key] if key in bare else key: value for key, value in values.items()}


def for_missed_failures(g: Like | Groups, certified: Any) -> Any:
    """The factor on a certified PFD, which assumes that no failure outlasts its interval. What tests miss stays."""
    outlasts = (g.ptc < 1) & (g.mission_time > certified * _SAME)
    return np.where(outlasts, g.ptc + (1 - g.ptc) * g.mission_time / certified, 1.0)


@dataclass(slots=True)
class CertifiedRow:
    """A register row with a certified device. `like` are its inputs, and gain the figure."""

    place: Place
    like: Like
    voting: Voting
    in_vote: bool
    key: str  # the figure that the SIF's demand mode needs
    findings: list[Finding]
    interval_range: tuple[float, float] = (0.0, inf)

    def counted(self, elements: tuple[Element, ...], in_row: bool) -> tuple[Element, ...]:
        """The devices as they count. `in_row`: the row itself gives the figure."""
        rated = any(map(_has_rates, elements))
        whole = in_row or not rated  # not a part of each channel
        self.like.certified_pfd = self.like.certified_pfh = 0.0
        if whole and self.in_vote and self.voting.n > 1:
            message = "A row that is part of a vote and has a certified figure must be a 1oo1."
            remedy = "Enter it as a 1oo1, with its own redundancy under Device HFT."
            raise BadRowError(f.BAD_STRUCTURE.at(self.place.cell("voting"), message, remedy))
        figures, given, elements = list(map(self._figure, elements)), elements, ()
        for each in given:
            self.findings += _doubts(each.single, self.key == "certified_pfh")
            elements += (self._with_constraints(each, whole),)
        if self.in_vote or not (whole or len(elements) == self.voting.n == 1):
            return self._as_rates(elements, figures)
        if any(figures):
            self._as_floor(elements, sum(figures), rated)
        return elements

    def allow_for_missed_failures(self, elements: tuple[Element, ...]) -> None:
        """Raises a certified PFD by `for_missed_failures`."""
        like, mission, certified = self.like, self.like.mission_time, self.interval_range[1]
        if like.certified_pfd and like.ptc < 1 and (factor := float(for_missed_failures(like, certified))) > 1:
            like.certified_pfd *= factor
            message = (
                f"What the tests of {elements[0].name} miss stays for {duration(mission)}, so its certified PFD "
                f"counts as {scientific(like.certified_pfd)}."
            )
            remedy = "If the certified figure allows for that already, enter a PTC of 100 %."
            self.findings.append(FIGURE_USED.at(self.place.cell("ptc"), message, remedy))

    def _figure(self, element: Element) -> float:
        """What the certificate gives the element at the row's test interval; 0 where only its rates count."""
        name, place, title = element.name, element.place, INPUTS[self.key].title
        figure, certified = getattr(element, self.key), element.certified_interval
        header = (place if self.key in element.typed else self.place).layout.certified_for(self.key)
        certified = min(certified or inf, header) if header else certified
        if figure is None:
            if not element.has_rates:
                message = f"{name} has no rates, and this SIF's demand mode needs its {title}."
                raise BadRowError(missing(place, self.key, message))
            if element.certified_pfd or element.certified_pfh:
                message = f"{name} has no {title}, which this SIF's demand mode needs, so only its rates count."
                self.findings.append(FIGURE_USED.at(place.cell(self.key), message))
            return 0.0
        interval = self.like.test_interval
        if certified is None:
            certified = interval
            message = f"The {title} of {name} is taken to hold for a test interval of {duration(interval)}."
            self.findings.append(INTERVAL_UNKNOWN.at(place.blank("certified_interval"), message))
        elif interval > certified * _SAME:
            cell = self.place.cell("test_interval")
            message = f"{name} is tested every {duration(interval, certified)}, and its {title} holds up to "
            message += f"{duration(certified, interval)}."
            if not element.has_rates:
                raise BadRowError(OUT_OF_SCOPE.at(cell, message))
            figure, certified = figure * interval / certified, interval
            self.findings.append(EXTRAPOLATED.at(cell, f"{message} It counts as {scientific(figure)}."))
        self.interval_range = 0.0, min(self.interval_range[1], certified)
        return figure * element.count

    def _as_floor(self, elements: tuple[Element, ...], figure: float, rated: bool) -> None:
        floor = figure * (1 if self.voting.hft else self.voting.n)
        setattr(self.like, self.key, floor)
        kind, message = _floor_words(self.key, " + ".join(map(_name, elements)), floor, self.voting, rated)
        self.findings.append(kind.at(elements[0].place.cell(self.key), message))

    def _as_rates(self, elements: tuple[Element, ...], figures: list[float]) -> tuple[Element, ...]:
        """PFDavg = λDU·T/2 and PFH = λDU, solved for λDU. A higher λDU of the device's own stays."""
        interval, low_demand = self.like.test_interval, self.key == "certified_pfd"
        raised = []
        for element, figure in zip(elements, figures, strict=True):
            rate = 2 * figure / interval if low_demand else figure
            if rate > element.lambda_du:
                element = element.changed(lambda_du=rate, as_given=element.single)
                message = f"The {INPUTS[self.key].title} of {element.name} counts as a λDU of {_scientific(rate)} /h."
                self.findings.append(FIGURE_USED.at(element.place.cell(self.key), message))
            if rate and low_demand:  # with shorter tests this rate would give less than the certified figure
                shortest, longest = self.interval_range
                self.interval_range = max(shortest, interval * rate / element.lambda_du), longest
            raised.append(element)
        if self.like.pst_coverage and any(figures):  # a partial test finds none of what was added
            self.like.pst_coverage *= sum(e.lambda_du for e in elements) / sum(e.lambda_du for e in raised)
        return tuple(raised)

    def _with_constraints(self, element: Element, whole: bool) -> Element:
        """A Certified SIL fills a blank SC. A whole row's voting may be the very redundancy of its Device HFT."""
        if element.capability is None and element.certified_sil is not None:
            element = element.changed(capability=element.certified_sil, as_given=element.single)
        if whole and element.device_hft and self.voting.hft:
            element = element.changed(device_hft=max(element.device_hft - self.voting.hft, 0), as_given=element.single)
        return element


@lru_cache(maxsize=1024)
def _floor_words(key: str, names: str, floor: float, voting: Voting, rated: bool) -> tuple[Kind, str]:
    message = f"The {INPUTS[key].title} of {names} counts as {scientific(floor)}"
    if voting.n > 1 and not voting.hft:
        return EACH_CHANNEL, f"{message}, once for each channel of the {voting}."
    message += f" for the whole {voting}" * (voting.n > 1)
    return FIGURE_USED, message + (", unless its rates give more." if rated else ".")


def _doubts(e: Element, high_demand: bool) -> Iterator[Finding]:
    if e.certified_sil is None:
        if not e.has_rates and "sff" not in e.typed:
            message = f"{e.name} has no rates and no Certified SIL, so its architecture is not checked in full."
            yield UNCHECKED.at(e.place.blank("certified_sil"), message)
    elif e.has_rates:
        rates = e.lambda_du, e.lambda_dd, e.lambda_sd + e.lambda_su
        if e.certified_sil > (allowed := _best_route(e.device_hft or 0, *rates, e.type == "A", high_demand)):
            message = f"{e.name} is entered as certified for SIL {e.certified_sil}, but its rates, type and Device HFT "
            yield SIL_DOUBTFUL.at(
                e.place.cell("certified_sil"), f"{message}allow one such device SIL {allowed} at most."
            )


@lru_cache(maxsize=1024)
def _best_route(hft: int, du: float, dd: float, safe: float, type_a: bool, high_demand: bool) -> int:
    routes = range(len(architecture.ROUTES))
    return int(architecture.sil_of_elements(routes, hft, du, dd, safe, type_a, high_demand).max())
