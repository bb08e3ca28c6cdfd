"""What if some cells were retyped? Sweeps and advice change typed rows here, and resolve them as a register's are."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from silxl.calc.groups import Like
from silxl.quantities.inputs import DEVICE_KEYS, belonging_to
from silxl.study.model import Basis, Device, Element, Group, Sif, Study
from silxl.study.resolve.blanks import BadRowError
from silxl.study.resolve.devices import resolve_device
from silxl.study.resolve.groups import Draft, GroupResolver
from silxl.study.resolve.shapes import shape_of
from silxl.study.resolve.sifs import resolve_sif
from silxl.study.rows import InputRow, Place

# New cells by row and input key, in hours, per hour, fractions or as a `Voting`. None clears a cell.
Changes = Mapping[Place, Mapping[str, Any]]

_OF_DEVICES = frozenset((*belonging_to("device"), *DEVICE_KEYS))


def retyped(sif: Sif, changes: Changes, study: Study) -> Sif:
    """The SIF that the register would give with those cells retyped, errors and notes included.

    The rows may be its groups', its own, or listed devices'. A row cannot move to another SIF, nor a device be renamed.
    """
    devices = _retyped_devices(sif, changes, study.basis)
    groups, others = ([_retyped_row(row, changes) for row in rows] for rows in (sif.rows.groups, sif.rows.others))
    new = resolve_sif(replace(sif.rows, groups=groups, others=others), _with_devices(study.basis, devices))
    new.retyped_devices = devices
    return new


def retyped_group(sif: Sif, group: Group, changes: Changes, study: Study) -> Group | None:
    """One of the SIF's groups in series as `retyped` would give it, or None for an error. It is several times quicker.

    `group` may be an earlier result of this function. The changes are to its row and its members' rows, and to cells
    that concern no other row: a mission time, a name, Part of, a SIF's own cells and listed devices need `retyped`.
    """
    resolver = GroupResolver(sif, _with_devices(study.basis, sif.retyped_devices), [], None)
    try:
        return _retyped_group(resolver, group, changes, None, True)
    except BadRowError:
        return None


def _retyped_group(
    resolver: GroupResolver, group: Group, changes: Changes, vote: Draft | None, same_devices: bool
) -> Group:
    typed = group.typed
    if cells := changes.get(group.place):
        typed, same_devices = _with_cells(typed, cells), same_devices and _OF_DEVICES.isdisjoint(cells)
    row = Draft(group.name, group.place, typed, typed, shape_of(*typed), {})
    if vote:
        row.inherit(vote)
    if not group.members:
        new = resolver.channels(row, _as_given(group.elements) if same_devices else ())
        if isinstance(new.structure, Like) and new.structure.test_interval > group.interval_range[1]:
            raise BadRowError  # its certified figure is not known to hold there
        return new
    row.check_vote(len(group.members), depth=0)
    return resolver.vote(row, [_retyped_group(resolver, each, changes, row, same_devices) for each in group.members])


def _as_given(elements: tuple[Element, ...]) -> tuple[Element, ...]:
    for element in elements:
        if element.as_given:
            return tuple([each.single for each in elements])
    return elements


def _with_cells(values: Mapping[str, Any], cells: Mapping[str, Any]) -> dict[str, Any]:
    new = {**values, **cells}
    for key, value in cells.items():
        if value is None:
            del new[key]
    return new


def _retyped_row(row: InputRow, changes: Changes) -> InputRow:
    cells = changes.get(row.place)
    if not cells:
        return row
    errors = {key: x for key, x in row.errors.items() if key not in cells or x.cell != row.place.cell(key)}
    return InputRow(row.place, _with_cells(row.values, cells), errors, row.hidden)


def _retyped_devices(sif: Sif, changes: Changes, basis: Basis) -> dict[str, Device]:
    """The listed devices that these changes or earlier ones have touched."""
    devices = dict(sif.retyped_devices or {})
    places = changes.keys() - {row.place for row in (*sif.rows.groups, *sif.rows.others)}
    for key, device in basis.devices.items() if places else ():
        if any(row.place in places for row in device.rows):
            rows = [_retyped_row(row, changes) for row in devices.get(key, device).rows]
            devices[key] = resolve_device(rows, device.header_findings, basis.settings)
    return devices


def _with_devices(basis: Basis, devices: Mapping[str, Device] | None) -> Basis:
    return basis._replace(devices=ChainMap(cast(Any, devices), cast(Any, basis.devices))) if devices else basis
