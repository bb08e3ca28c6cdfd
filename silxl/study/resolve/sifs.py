"""A SIF from its rows: its own cells and requirements, and then its groups."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from operator import attrgetter
from typing import Any

from silxl.quantities.inputs import CLAIM_KEYS, INPUTS
from silxl.quantities.inputs.group import OTHER
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.model import Basis, Claim, Origin, Settings, Sif
from silxl.study.resolve import blanks
from silxl.study.resolve.groups import Draft, GroupResolver
from silxl.study.resolve.shapes import shape_of
from silxl.study.resolve.structure import groups_in_series
from silxl.study.rows import Place, SifRows

_FOR_ITS_ROWS = [key for key, each in INPUTS.items() if "sif" in each.stated_by]
# By input key, the fields of `Sif` that take a cell as it is.
_FIELDS = {"target_pfh": "max_pfh"} | {
    key: key
    for key in ("description", "fault_tree", "target_sil", "demand_rate", "mode", "required_rrf", "max_spurious_rate")
}
_name, _place = attrgetter("name"), attrgetter("place")
_LIMITS = frozenset(("target_pfd", "target_pfh", "min_mttfs"))


def resolve_sif(rows: SifRows, basis: Basis, note: blanks.WriteNotes = blanks.in_full) -> Sif:
    """Changes neither argument. Whatever is wrong becomes a finding."""
    listing, drafts = rows.listing or (rows.others[0].place if rows.others else None), []
    sif = Sif(rows.tag, list(map(_place, rows.groups)), listing, findings=rows.findings.copy(), rows=rows)
    for place, values, errors, hidden in rows.others + rows.groups:
        name, shape = values.get("group") or values.get("device") or "", shape_of(*values)
        drafts.append(Draft(name, place, values, values, shape, {}, not errors))
        if errors:
            sif.findings += errors.values()
        _take(sif, place, values, shape.of_the_sif)
        if hidden:
            sif.findings.append(f.HIDDEN_INPUT.at(place.cell(), f"Row {place.row} is hidden, and was calculated."))
    for row in rows.others:
        _take(sif, row.place, row.values, filter(row.values.__contains__, _FOR_ITS_ROWS))
    del drafts[: len(rows.others)]
    _set_requirements(sif, basis, note)
    if not drafts and not sif.fault_tree:
        sif.findings.append(f.NO_GROUPS.at(sif.cell(), f"{sif.tag} has no rows in the register."))
    if not all(map(_name, drafts)):
        _name_the_nameless(drafts)
    sif.mission = _mission(sif, drafts, basis.settings)
    sif.groups = groups_in_series(drafts, GroupResolver(sif, basis, sif.findings, note))
    sif.findings = list(dict.fromkeys(sif.findings))
    return sif


def _take(sif: Sif, place: Place, values: Mapping[str, Any], keys: Iterable[str]) -> None:
    """Some of the SIF's own cells. Rows may repeat them, and must agree; claims are each checked on their own."""
    given = sif.given
    for key in keys:
        if key in given:
            if given[key][0] != values[key] and not INPUTS[key].label:
                message = f"{INPUTS[key].title} of {sif.tag} differs from that in {sif.cell(key)}."
                sif.findings.append(f.CONFLICT.at(place.cell(key), message))
        elif key in CLAIM_KEYS:
            sif.claims.append(Claim(key, values[key], place))
        else:
            given[key] = values[key], place


def _set_requirements(sif: Sif, basis: Basis, note: blanks.WriteNotes) -> None:
    given = sif.given
    for key in given:
        if key in _FIELDS:
            setattr(sif, _FIELDS[key], given[key][0])
    sif.method = basis.method or (given["method"][0] if "method" in given else basis.settings.method)
    if not _LIMITS.isdisjoint(given):
        _set_limits(sif, {key: value for key, (value, _) in given.items()})
    if "mode" not in given and (place := sif.listing or (sif.places[0] if sif.places else None)):
        frequent = round((sif.demand_rate or 0.0) * HOURS_A_YEAR, 9) > 1
        sif.mode = "high" if frequent else "low"
        reason = "high: there is more than one demand a year" if frequent else "low"
        sif.findings += note(place, (("mode", f"The demand mode is not given, and counts as {reason}."),))


def _set_limits(sif: Sif, own: Mapping[str, Any]) -> None:
    """Of a limit that is given in two ways, the stricter counts."""
    for key in ("target_pfd", "target_pfh"):
        if own.get(key) == 0:
            sif.findings.append(f.BAD_VALUE.at(sif.cell(key), f"{INPUTS[key].title} is zero."))
    if own.get("target_pfd"):
        sif.required_rrf = max(sif.required_rrf or 0.0, 1 / own["target_pfd"])
    if "min_mttfs" in own:
        sif.max_spurious_rate = min(sif.max_spurious_rate or inf, 1 / own["min_mttfs"])


def _mission(sif: Sif, rows: Sequence[Draft], settings: Settings) -> tuple[float, Origin] | None:
    """For rows that give none: the SIF's own mission time, or else the longest of the Study sheet's and its rows'."""
    key = "mission_time"
    if key in sif.given:
        return sif.given[key][0], Origin(sif.cell(key), "the SIF's")
    longest = (settings.mission_time, settings.origin(key)) if settings.mission_time else None
    for row in rows:
        if key in row.values and (longest is None or row.values[key] > longest[0]):
            longest = row.values[key], Origin(row.place.cell(key), f"as {row.name}")
    return longest


def _name_the_nameless(rows: Sequence[Draft]) -> None:
    """A row that names no group and no device goes by its subsystem, with a number if that is needed."""
    seen: dict[str, int] = {}
    for row in rows:
        if not row.name:
            part = row.values.get("subsystem", OTHER)
            part = "Group" if part == OTHER else part.capitalize()
            seen[part] = seen.get(part, 0) + 1
            row.name = f"{part} {seen[part]}" if seen[part] > 1 else part
