"""One group's rows on its SIF's live sheet: the inputs, each term, the constraints and the spurious trips."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import isclose
from typing import NamedTuple

from silxl.calc import architecture, methods, pds
from silxl.calc.architecture import ROUTE_NAMES
from silxl.calc.groups import Groups, Like
from silxl.quantities.inputs import CHANNEL_RATES, INPUTS
from silxl.quantities.numbers import percent
from silxl.quantities.values import BETA
from silxl.report.calcbook.guide import Tables
from silxl.report.calcbook.ledger import NOT_GIVEN, Ledger, or_not_given, over
from silxl.report.equations.expression import Calculated, Expression, Parameter, Ratio, Variable, total, variables
from silxl.report.equations.forms import FRACTION, HOURS, Forms, parameter
from silxl.report.equations.worked import CLOSED_FORMS
from silxl.report.inputs import device_coverages, further_of_group
from silxl.report.wording import method_name
from silxl.study.model import Element, Origin, Sif, Study
from silxl.study.results import GroupResult
from silxl.study.verdict.constraints import constraints, raises_capability

_LONGEST_TIME = 1e7
_LEAST_LAMBDA_DU = 1e-15  # a formula that points at a blank cell gives 0


class LiveGroup(NamedTuple):
    """A group's figures, and the cells of its SIL limits."""

    value: Calculated
    csu_tot: Calculated | None
    spurious_rate: Calculated
    sil_architecture: str
    sil_capability: str


SIL_NAMES = {
    "probability": "SIL by probability",
    "architecture": "SIL by architecture",
    "capability": "SIL by systematic capability",
    "achieved": "Achieved SIL",
    "target": "Target SIL",
}


def closed_form(like: Like, sif: Sif) -> str:
    """The SIF's own closed form if it covers the group, else that of IEC 61508-6, else none."""
    for method in (sif.method, "iec"):
        if method in CLOSED_FORMS and not methods.unmodelled(method, sif.measure, Groups.of([like])):
            return method
    return ""


class GroupWriter:
    def __init__(self, ledger: Ledger, figures: GroupResult, like: Like, method: str, sif: Sif, study: Study) -> None:
        self.ledger, self.figures, self.like, self.sif, self.settings = ledger, figures, like, sif, study.settings
        self.group, self.elements = figures.group, figures.group.elements
        self.origins: dict[Variable, Origin] = {}
        self.rates = [self._rates(index, element) for index, element in enumerate(self.elements)]
        self.forms = Forms(like, method, study.settings.pds_edition, live=True, rates=self._channel())

    def _rates(self, index: int, element: Element) -> dict[str, Parameter]:
        rates = {key: parameter(key, getattr(element, key)) for key in CHANNEL_RATES}
        if len(self.elements) > 1:
            rates["ptc"] = parameter("ptc", device_coverages(self.group, self.settings)[index])
        for key, rate in rates.items():
            derived = Origin(element.place.cell(), "from the row's other figures")
            blank = derived if rate.value and key != "ptc" else Origin("", "default")
            self.origins[rate] = Origin(element.place.cell(key), "") if key in element.typed else blank
            if key != "ptc" and getattr(element.single, key) != rate.value:
                multiplied = isclose(getattr(element.single, key) * element.count, rate.value)
                why = f"for a Quantity of {element.count}" if multiplied else "as this SIF counts it (see its findings)"
                self.origins[rate] = Origin(element.place.cell(key), why)
            rate.name, rate.symbol = self._of_device(index, rate.name, rate.symbol)
        return rates

    def _channel(self) -> dict[str, Variable]:
        """A channel's rates are the sums over its devices, and its coverage their mean by λDU."""
        if len(self.rates) == 1:
            return dict(self.rates[0])

        def of_channel(key: str, expression: Expression) -> Calculated:
            each = INPUTS[key]
            return Calculated(f"{each.full_name} of a channel", each.symbol, expression, each.base_unit)

        sums: dict[str, Variable] = {key: of_channel(key, total(r[key] for r in self.rates)) for key in CHANNEL_RATES}
        if self.like.lambda_du and self.group.origin("ptc").by.startswith("device"):
            missed = total(r["lambda_du"] * (1 - r["ptc"]) for r in self.rates)
            sums["ptc"] = of_channel("ptc", 1 - Ratio(missed, sums["lambda_du"]))
        return sums

    def for_comparison(self) -> None:
        """Writes the closed form alone, for a SIF whose figure Markov or a fault tree gives."""
        result = self.forms.result(self.sif.measure)
        self._heading("For comparison only: this closed form does not enter the SIF's figure. ")
        self._inputs([result])
        terms = methods.terms(self.forms.method, self.sif.measure, Groups.of([self.like]), self.forms.edition)
        self._terms(result, {name: float(values[0]) for name, values in terms.items()})

    def in_full(self, tables: Tables) -> LiveGroup:
        forms, figures = self.forms, self.figures
        value, trips = forms.result(self.sif.measure), forms.spurious_rate()
        csu_tot = forms.unavailability(value) if forms.method == "pds" else None
        fractions = {index: self._sff(index) for index, element in enumerate(self.elements) if element.has_rates}
        self._heading("")
        self._inputs([value, trips, *filter(None, [csu_tot]), *fractions.values()])
        types = {index: self._type(self.elements[index]) for index in fractions if self.group.route != "61511"}
        capabilities = [self._capability(element) for element in self.elements]
        self._terms(value, figures.terms)
        if csu_tot:
            self.ledger.part("What PDS adds")
            self._steps(csu_tot, float(pds.unavailability(Groups.of([self.like]), forms.edition).csu_tot[0]))
        self.ledger.part("Constraints and spurious trips")
        by_architecture = self._architecture(fractions, types, tables)
        words, lowest = "The lowest SC that is given", lowest_given(capabilities)
        if raises_capability(self.group):
            words += ", plus one for independent channels"
            lowest = f"IF(ISNUMBER({lowest}),MIN({lowest}+({lowest}>0),4),{lowest})"
        ours = or_not_given(figures.sil_capability)
        by_capability = self.ledger.result(SIL_NAMES["capability"], words, lowest, ours, total=True)
        self._steps(trips, figures.spurious_trip_rate)
        return LiveGroup(value, csu_tot, trips, by_architecture, by_capability)

    def _heading(self, remark: str) -> None:
        group = self.group
        note = f"{remark}Method: {method_name(self.forms.method)}. Rates are for one channel."
        if names := [element.name for element in self.elements if element.listed]:
            note += f" Devices: {' + '.join(names)}."
        self.ledger.heading(f"{group.name}: {group.voting}, {group.subsystem}", note)

    def _inputs(self, results: list[Calculated]) -> None:
        """A live row for each input that the results use, and a fixed row for any other that the group states."""
        ledger, inputs, used = self.ledger, self.forms.inputs, set(variables(*results))
        ordered = dict.fromkeys(
            [*(rate for rates in self.rates for rate in rates.values()), *inputs.values(), *variables(*results)]
        )
        for each in (each for each in ordered if each in used and isinstance(each, Parameter)):
            where = self.origins.get(each) or self.group.origin(each.key)
            follows = ledger.input_of(inputs[where.follows]) if inputs.get(where.follows) in ledger.cells else ""
            if each.key.startswith("certified"):
                cells = [e.place.cell(each.key) for e in self.elements if getattr(e, each.key) is not None]
                ledger.number(each, f"{', '.join(cells)}, as this SIF counts it (see its findings)", *_allowed(each))
            elif each.key == "test_interval":  # a certified figure holds only for some intervals
                (low, high), (shortest, longest) = _allowed(each), self.group.interval_range
                low, high = min(max(low, shortest), each.value), max(min(high, longest), each.value)
                ledger.number(each, str(where), low, high)
            elif each.key == "ptc" and self.like.certified_pfd:  # nor does the certified figure follow a lower PTC
                ledger.number(each, str(where), each.value, 1.0)
            elif each.key == "mission_time":  # the equations need it only where the proof tests miss something
                coverages = [ledger.cells[q] for q in variables(inputs["ptc"]) if getattr(q, "key", "") == "ptc"]
                text = "not given; it is needed where PTC is below 100 %" if each.blank else str(where)
                ledger.number(each, text, *_allowed(each), blank_if=f"{over('MIN', coverages)}=1")
            else:
                ledger.number(each, str(where), *_allowed(each), follows=follows)
        for other, value in further_of_group(self.group):
            if inputs.get(other.key) not in used:
                ledger.fixed(other.full_name, str(self.group.origin(other.key)), other.show(value))

    def _type(self, element: Element) -> str:
        where = self._fact_cell("type", element) if element.type else "not given, and counts as B"
        return self.ledger.choice(self._named("Type", element), where, element.type or "B", ["A", "B"])

    def _capability(self, element: Element) -> str:
        where = NOT_GIVEN if element.capability is None else self._fact_cell("capability", element)
        if element.capability is not None and element.single.capability is None:
            where = f"as Certified SIL, {self._fact_cell('certified_sil', element)}"
        return self.ledger.level(self._named("Systematic capability", element), f"SC: {where}", element.capability)

    def _fact_cell(self, key: str, element: Element) -> str:
        return (element.place if key in element.typed else self.group.place).cell(key)

    def _named(self, name: str, element: Element) -> str:
        return f"{name}: {element.name}" if len(self.elements) > 1 else name

    def _of_device(self, index: int, name: str, symbol: str) -> tuple[str, str]:
        return self._named(name, self.elements[index]), symbol + f"[{index + 1}]" * (len(self.elements) > 1)

    def _terms(self, result: Calculated, terms: Mapping[str, float]) -> None:
        self.ledger.part(f"{result.symbol}, term by term")
        self._steps(result, sum(terms.values()), terms)

    def _steps(
        self, result: Calculated, ours: float, terms: Mapping[str, float] | None = None, total: bool = True
    ) -> None:
        for step in variables(result):
            if step is result:
                self.ledger.step(result, ours, total)
            elif isinstance(step, Calculated) and step not in self.ledger.cells:
                self.ledger.step(step, (terms or {}).get(step.term))

    def _sff(self, index: int) -> Calculated:
        du, dd, sd, su = (self.rates[index][key] for key in CHANNEL_RATES)
        name, symbol = self._of_device(index, "Safe failure fraction", "SFF")
        return Calculated(name, symbol, Ratio(sd + su + dd, sd + su + dd + du), FRACTION)

    def _coverage(self, index: int) -> str:
        """Writes a device's diagnostic coverage, and gives its cell."""
        du, dd = self.rates[index]["lambda_du"], self.rates[index]["lambda_dd"]
        step = Calculated(*self._of_device(index, "Diagnostic coverage", "DC"), Ratio(dd, dd + du), FRACTION)
        return self.ledger.step(step, float(architecture.dc(du.value, dd.value)))

    def _architecture(self, fractions: Mapping[int, Calculated], types: Mapping[int, str], tables: Tables) -> str:
        """`fractions` and `types` are those of the devices that have rates, by their place in the channel."""
        ledger, group = self.ledger, self.group
        for index, sff in fractions.items():
            e = self.elements[index]
            self._steps(sff, float(architecture.sff(e.lambda_du, e.lambda_dd, e.lambda_sd + e.lambda_su)), total=False)
        inside = min(e.device_hft or 0 for e in self.elements)
        words, formula = "HFT = N − M" + " + Device HFT" * bool(inside), f"{self.like.n}-{self.like.m}"
        hft = ledger.result("Hardware fault tolerance", words, formula + f"+{inside}" * bool(inside), self.figures.hft)
        limits = []
        for index, e in enumerate(self.elements):
            more = (e.device_hft or 0) - inside
            column = f"MIN({hft}{f'+{more}' * bool(more)},2)+1"
            live = self._by_route(index, fractions[index], types.get(index, ""), column, tables) if e.has_rates else ""
            limits.append(live if live and e.certified_sil is None else self._by_certificate(e, live))
        limits = list(dict.fromkeys(limits))
        by = "type, SFF and HFT" if group.route == "1H" else "mode and HFT"
        by += ", or by certificate" * any(e.certified_sil is not None for e in self.elements)
        by += "; the lowest of the devices" * (len(limits) > 1)
        if group.route == "2H":
            by += f"; none for a type B with DC below {percent(architecture.LEAST_COVERAGE, decimals=0)}"
        words, formula = f"{ROUTE_NAMES[group.route]}, by {by}", over("MIN", limits) if limits[1:] else limits[0]
        return ledger.result(SIL_NAMES["architecture"], words, formula, self.figures.sil_architecture, total=True)

    def _by_route(self, index: int, sff: Calculated, kind: str, column: str, tables: Tables) -> str:
        """The formula for the SIL that the route's table allows one device."""
        if self.group.route == "1H":
            return (
                f'INDEX(IF({kind}="A",{tables.route_1h["A"]},{tables.route_1h["B"]}),'
                f"MATCH(ROUND({self.ledger.cells[sff]},12),{tables.sff_steps},1),{column})"
            )
        formula = f"INDEX({tables.by_hft[self.sif.measure]},1,{column})"
        if self.group.route == "2H":
            return f'IF(OR({kind}="A",ROUND({self._coverage(index)},12)>={architecture.LEAST_COVERAGE}),{formula},0)'
        return formula

    def _by_certificate(self, element: Element, by_route: str) -> str:
        """Writes the limit of a device with a Certified SIL or without rates. Its rates count where they decide."""
        alone = replace(self.group, elements=(element,))
        sil = constraints([alone], [self.sif.mode != "low"])[0].sil_architecture
        if element.certified_sil is None:
            remark = "It has no rates and no Certified SIL: the most that its type and HFT could allow"
            return self.ledger.fixed(self._named("SIL of the device", element), remark, sil)
        name, cell = self._named("Certified SIL", element), self._fact_cell("certified_sil", element)
        certified = self.ledger.fixed(name, cell, element.certified_sil)
        if sil == element.certified_sil:
            return certified
        return by_route if sil > element.certified_sil else f"MIN({certified},{by_route})"


def lowest_given(cells: list[str]) -> str:
    """The formula for the lowest SC. MIN skips the text "not given" and passes an error on, which COUNT would hide."""
    lowest = over("MIN", ["5", *cells])
    return f'IF({lowest}=5,"{NOT_GIVEN}",{lowest})'


def _allowed(each: Parameter) -> tuple[float, float]:
    """The range in which a register takes a number without a unit, widened to hold the register's own value."""
    quantity = INPUTS[each.key].quantity
    assert quantity
    low, high = quantity.bare[0], min(quantity.bare[1], _LONGEST_TIME if each.unit == HOURS else 1.0)
    if quantity is BETA:  # 0.1, typed in a percent cell, may become 0.1 %
        low = quantity.least_percent / 100
    elif each.key == "lambda_du":
        low = _LEAST_LAMBDA_DU
    if each.value < low and not each.blank:
        low = float(f"{each.value * 0.99:.3g}")
    return low, float(f"{each.value * 1.01:.3g}") if each.value > high else high
