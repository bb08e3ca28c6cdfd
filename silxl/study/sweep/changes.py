"""Which cells a sweep retypes. The SIF is then resolved again, exactly as a register is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from silxl.quantities.inputs import CERTIFIED_KEYS, CHANNEL_RATES, DEVICE_KEYS, FIGURE_KEYS, INPUTS, RATE_KEYS
from silxl.study.model import Device, Element, Group, Sif, Study
from silxl.study.resolve import retyped
from silxl.study.resolve.devices import resolve_device
from silxl.study.resolve.rates import element_of
from silxl.study.rows import InputRow

Point = Mapping[str, Any]  # the swept inputs' values, by key

OF_ONE_GROUP = {"voting", "quantity", "device_hft", *FIGURE_KEYS} - {
    "dc"
}  # it makes no sense to give all of a SIF's groups one value
_OF_A_CHANNEL = {*CHANNEL_RATES, "dc"}


def variants(sif: Sif, chosen: Group | None, points: Sequence[Point], study: Study) -> list[Sif]:
    """The SIF at each point, with the values typed into the chosen group or into every group."""
    if not sif.groups:  # the points give what its rows lack
        return [retyped(sif, dict.fromkeys(sif.places, point), study) for point in points]
    groups = (chosen or sif).walk()
    restated = {group for group in groups if not all(_takes_as_typed(group, point, study) for point in points)}
    found = []
    for point in points:
        cells = {row.place: _only(point, "sif") for row in (*sif.rows.others, *sif.rows.groups)}
        copies: dict[str, Device] = {}
        for group in groups:
            row = cells[group.place]
            row |= {key: group.typed[key] for key in CERTIFIED_KEYS if key in group.typed}  # under a plain header too
            row |= _only(point, "vote") if chosen in (None, group) else {}
            row |= {key: x for key, x in _only(point, "group").items() if group.elements or key in group.typed}
            changes = _only(point, "device")
            row |= {key: changes.pop(key) for key in CERTIFIED_KEYS if key in changes and key in group.typed}
            if group.elements and changes:
                elements = [each.single for each in group.elements]
                devices = _restated(elements, changes) if group in restated else [changes] * len(elements)
                row |= _with_copies(group, devices, copies, study) if group.elements[0].listed else devices[0]
        basis = study.basis._replace(devices={**study.basis.devices, **copies})
        found.append(retyped(sif, cells, replace(study, basis=basis)))
    return found


def _only(point: Point, level: str) -> dict[str, Any]:
    return {key: value for key, value in point.items() if INPUTS[key].belongs == level}


def _takes_as_typed(group: Group, point: Point, study: Study) -> bool:
    """Whether the channel is one device with a cell for each swept rate, which its other figures do not contradict."""
    rates = {key: value for key, value in point.items() if key in _OF_A_CHANNEL}
    if not rates or len(group.elements) != 1:
        return not rates
    element = group.elements[0].single
    typed = {**element.typed, **rates}
    return len(typed) == len(element.typed) and bool(element_of(element.place, typed, "", study.settings, []))


def _restated(elements: Sequence[Element], changes: Point) -> list[dict[str, Any]]:
    """Each device's cells as its four rates. Devices in series keep their shares of a rate, and DC splits λD anew."""
    found = []
    for element in elements:
        cells: dict[str, Any] = dict.fromkeys(key for key in RATE_KEYS if not hasattr(element, key))  # λD, SFF...
        cells |= {"failures": None, "service_hours": None, "operations": None, "useful_life": element.useful_life}
        for key in CHANNEL_RATES:
            rate, total = getattr(element, key), sum(getattr(other, key) for other in elements)
            if key in changes:
                cells[key] = changes[key] * (rate / total if total else 1 / len(elements))
            elif element.safe_rates_given or key in ("lambda_du", "lambda_dd"):
                cells[key] = rate
        if "dc" in changes:
            dangerous = element.lambda_du + element.lambda_dd
            cells |= {"lambda_du": dangerous * (1 - changes["dc"]), "lambda_dd": dangerous * changes["dc"]}
        found.append(cells | {key: value for key, value in changes.items() if key not in _OF_A_CHANNEL})
    return found


def _with_copies(group: Group, changes: Sequence[Point], copies: dict[str, Device], study: Study) -> dict[str, Any]:
    """Adds a retyped copy of each listed device, so that other groups keep theirs. Gives the cells that name them."""
    names = []
    for element, cells in zip(group.elements, changes, strict=True):
        values = {key: value for key, value in {**element.typed, **cells}.items() if value is not None}
        names.append(f"#{len(copies)}")
        copies[names[-1]] = resolve_device([InputRow(element.place, values, {}, False)], (), study.settings)
    cleared = (*DEVICE_KEYS, *RATE_KEYS, *changes[0])
    return dict.fromkeys(cleared) | {"group": group.name, "device": "+".join(names)}
