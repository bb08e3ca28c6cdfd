"""The devices of the Devices sheet, and those in series in a register row's channel."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import nan
from typing import Any

from silxl.calc.groups import DEFAULT_MTTR
from silxl.quantities.inputs import DEVICE_KEYS, FIGURE_KEYS, INPUTS, RATE_KEYS, belonging_to
from silxl.quantities.inputs.certificate import CERTIFICATE
from silxl.quantities.names import identity
from silxl.quantities.numbers import duration, scientific
from silxl.quantities.units import HOURS_A_YEAR
from silxl.quantities.values import quoted
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Basis, Device, Element, Settings
from silxl.study.resolve.blanks import BadRowError, WriteNotes, abridged, in_full, missing
from silxl.study.resolve.certificates import bare_as_certified
from silxl.study.resolve.classes import class_findings
from silxl.study.resolve.rates import element_of
from silxl.study.resolve.shapes import Shape
from silxl.study.rows import InputRow, Place

# What a register row may add to a listed device: its type, capability and the like.
_FACTS = [key for key, each in belonging_to("device").items() if not (each.channels_only or each.label)]
_OF_A_CERTIFICATE = [each.key for each in CERTIFICATE]
_ADDED = (*_FACTS, *_OF_A_CERTIFICATE)
_identity = lru_cache(maxsize=4096)(identity)  # many rows name each device
_ROUNDING = 1.1  # of a printed figure and its rates, each to two digits


def resolve_devices(
    tables: Iterable[tuple[Sequence[InputRow], Sequence[Finding]]], settings: Settings
) -> dict[str, Device]:
    """The devices of tables that are each given as its rows and its header's findings, by their names' `identity`."""
    named: dict[str, tuple[list[InputRow], list[Finding]]] = {}
    for rows, findings in tables:
        notes = [finding for finding in findings if finding.severity != "error"]
        for name, row in named_rows(rows):
            named.setdefault(name, ([], notes))[0].append(row)
    note = abridged()
    return {key: resolve_device(rows, notes, settings, note) for key, (rows, notes) in named.items()}


def named_rows(rows: Iterable[InputRow]) -> Iterator[tuple[str, InputRow]]:
    """Each row with the `identity` of its device's name, or else of the name above it."""
    above = ""
    for row in rows:
        if above := identity(row.values["device"]) if "device" in row.values else above:
            yield above, row


def resolve_device(
    rows: Sequence[InputRow], header_findings: Sequence[Finding], settings: Settings, note: WriteNotes = in_full
) -> Device:
    """A listed device from its first row. The others may repeat that row, and must not add to it."""
    place, values, errors, hidden = rows[0]
    for row in reversed(rows[1:]):
        cell = row.place.cell("device")
        if "device" not in row.values:
            if not FIGURE_KEYS.isdisjoint({*row.values, *row.errors}):
                message = "These rates have no device's name, and may belong to the device above."
                return Device(None, [f.MISSING_INPUT.at(cell, message)], rows, header_findings)
        elif row.errors or row.values != values:
            message = f"The device {row.values['device']} has other data in {place.cell('device')}."
            return Device(None, [f.CONFLICT.at(cell, message, "Rename or delete one of them.")], rows, header_findings)
    name, findings = values["device"], [*errors.values(), *header_findings]
    waits = "b10d" in values and "operations" not in values and "lambda_du" not in values  # for a row's Operations
    element = None if errors or waits else _listed_element(place, values, settings, findings, note)
    if hidden:
        findings.append(f.HIDDEN_INPUT.at(place.cell("device"), f"The device {name} is hidden, and was used."))
    return Device(element, findings, rows, header_findings)


def _listed_element(
    place: Place, values: Mapping[str, Any], settings: Settings, findings: list[Finding], note: WriteNotes = in_full
) -> Element | None:
    element = element_of(place, bare_as_certified(place, values), values["device"], settings, findings, note)
    if element:
        element.listed, element.description, element.ptc = True, values.get("description", ""), values.get("ptc")
        findings += _printed_figures(element)
    return element


def _printed_figures(element: Element) -> Iterator[Finding]:
    """A plain PFD or PFH beside a listed device's rates is not used, so it must not be worse than they are."""
    typed = element.typed
    named = element.place.layout.times_named.get("claimed_pfd")
    interval = named or typed.get("certified_interval") or typed.get("test_interval") or HOURS_A_YEAR
    for key, name, ours in (
        ("claimed_pfd", "PFD", element.lambda_du * interval / 2 + element.lambda_dd * typed.get("mttr", DEFAULT_MTTR)),
        ("claimed_pfh", "PFH", element.lambda_du),
    ):
        if typed.get(key, 0.0) > ours * _ROUNDING:
            message = f"The {name} of {element.name} is given as {scientific(typed[key])}, and its rates give "
            message += f"{scientific(ours)}{f' with tests every {duration(interval)}' * (name == 'PFD')}."
            remedy = f"Only the rates are used. Head the column Certified {name} to have the worse count."
            yield f.CLAIM_NOT_REPRODUCED.at(element.place.cell(key), message, remedy)


def names_listed(values: Mapping[str, Any], devices: Mapping[str, Device]) -> bool:
    """Whether a row takes its devices from the list. A lone name that is not there may be a label for its own rates."""
    return any(key != "device" or _identity(part) in devices for key, part in _named(values, devices))


def _named(values: Mapping[str, Any], devices: Mapping[str, Device]) -> list[tuple[str, str]]:
    return [(key, part) for key in DEVICE_KEYS if key in values for part in in_series(values[key], devices)]


def channel_of(
    place: Place,
    values: Mapping[str, Any],
    shape: Shape,
    name: str,
    basis: Basis,
    findings: list[Finding],
    note: WriteNotes,
) -> tuple[Element, ...]:
    """The listed devices that a register row names, or else the one whose rates it gives."""
    named = _named(values, basis.devices) if shape.devices else ()
    if shape.has_figures and not (named and names_listed(values, basis.devices)):
        element = element_of(place, values, values.get("device", name), basis.settings, findings, note, shape)
        if element is None:
            raise BadRowError
        return (element,)
    if not named:
        key = "lambda_du" if "lambda_du" in place.layout.columns else "device"
        raise BadRowError(
            missing(place, key, "The row gives neither failure rates, a Certified PFD or PFH, nor a device.")
        )
    if len(named) > 1 and (key := next(filter(values.__contains__, _OF_A_CERTIFICATE), "")):
        message = f"The row names several devices, and it is not clear whose {INPUTS[key].title} this is."
        raise BadRowError(f.CONFLICT.at(place.cell(key), message, "Enter it on the Devices sheet."))
    elements = tuple([_listed(place, values, key, part, basis, findings) for key, part in named])
    # A look-up formula may repeat the devices' rates.
    for key in filter(RATE_KEYS.__contains__, values) if shape.has_figures else ():
        total = sum(getattr(element, key, element.typed.get(key, nan)) or 0.0 for element in elements)
        if not abs(values[key] - total) <= 1e-6 * total:
            message = f"The row names a device of the Devices sheet, and gives another {INPUTS[key].title}."
            raise BadRowError(f.CONFLICT.at(place.cell(key), message, "Clear the device or the rates."))
    return elements


def in_series(cell: str, devices: Container[str]) -> Sequence[str]:
    """The names in a cell such as "Solenoid + Valve"."""
    return [cell] if _identity(cell) in devices else _parts(cell)


@lru_cache(maxsize=4096)
def _parts(cell: str) -> Sequence[str]:
    return [part.strip() for part in re.split(r"[+;\n]", cell) if part.strip()] or [cell]


def _listed(
    place: Place, values: Mapping[str, Any], key: str, name: str, basis: Basis, findings: list[Finding]
) -> Element:
    """A listed device, with the facts that the register row gives and its listing lacks."""
    device = basis.devices.get(_identity(name))
    if device is None:
        library = " or in the device library" * bool(basis.settings.device_library)
        raise BadRowError(f.UNKNOWN_NAME.at(place.cell(key), f"{quoted(name)} is not on the Devices sheet{library}."))
    element = _in_service(device, place, values, basis.settings, findings)
    if element is None:
        raise BadRowError
    for fact in filter(values.__contains__, _ADDED):
        if getattr(element, fact) != values[fact]:
            if getattr(element, fact) is not None:
                message = f"{INPUTS[fact].title} differs from that of {name} in {element.place.cell(fact)}."
                raise BadRowError(f.CONFLICT.at(place.cell(fact), message))
            element = element.changed(**{fact: values[fact]})
            if fact == "device_class":
                findings += class_findings(element, basis.settings.floors)
    return element


def _in_service(
    device: Device, place: Place, values: Mapping[str, Any], settings: Settings, findings: list[Finding]
) -> Element | None:
    """The device as it is listed or, if it has a B10d, as often operated as the register row says."""
    own = device.rows[0]
    if "b10d" not in own.values or f.has(device.findings, "error") or (device.element and "operations" not in values):
        findings += device.findings
        return device.element
    if "operations" not in values:
        message = f"{own.values['device']} has a B10d, which needs its Operations."
        raise BadRowError(missing(place, "operations", message))
    if values["operations"] < own.values.get("operations", 0.0):
        message = f"Operations is lower here than in {own.place.cell('operations')}."
        findings.append(f.OVERRIDDEN.at(place.cell("operations"), message))
    findings += device.header_findings
    return _listed_element(own.place, {**own.values, "operations": values["operations"]}, settings, findings)
