"""A SIF from its rows: its own cells, its groups, and the votes across them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Any

from silxl.quantities.inputs import CLAIM_KEYS, INPUTS
from silxl.quantities.inputs.group import OTHER
from silxl.quantities.names import identity
from silxl.quantities.units import HOURS_A_YEAR
from silxl.quantities.values import quoted
from silxl.study import findings as f
from silxl.study.model import Basis, Claim, Group, Origin, Settings, Sif
from silxl.study.resolve import blanks
from silxl.study.resolve.blanks import BadRowError
from silxl.study.resolve.certificates import bare_as_certified
from silxl.study.resolve.devices import names_listed
from silxl.study.resolve.groups import Draft, GroupResolver
from silxl.study.resolve.shapes import shape_of
from silxl.study.rows import InputRow, Place, SifRows

_FOR_ITS_ROWS = [key for key, each in INPUTS.items() if "sif" in each.stated_by]


def resolve_sif(rows: SifRows, basis: Basis, note: blanks.WriteNote = blanks.default) -> Sif:
    """Changes neither argument. Whatever is wrong becomes a finding."""
    listing = rows.listing or (rows.others[0].place if rows.others else None)
    sif = Sif(rows.tag, [row.place for row in rows.groups], listing, findings=list(rows.findings), rows=rows)
    for place, values, errors, hidden in rows.others + rows.groups:
        if errors:
            sif.findings += errors.values()
        _take(sif, place, values, shape_of(*values).of_the_sif)
        if hidden:
            sif.findings.append(f.HIDDEN_INPUT.at(place.cell(), f"Row {place.row} is hidden, and was calculated."))
    for row in rows.others:
        _take(sif, row.place, row.values, filter(row.values.__contains__, _FOR_ITS_ROWS))
    _set_requirements(sif, basis, note)
    if not rows.groups and not sif.fault_tree:
        sif.findings.append(f.NO_GROUPS.at(sif.cell(), f"{sif.tag} has no rows in the register."))
    names = _names(rows.groups)
    sif.mission = _mission(sif, names, basis.settings)
    sif.groups = _Structure(GroupResolver(sif, basis, sif.findings, note), names).groups()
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


def _set_requirements(sif: Sif, basis: Basis, note: blanks.WriteNote) -> None:
    own = {key: value for key, (value, _) in sif.given.items()}
    sif.description, sif.fault_tree = own.get("description", ""), own.get("fault_tree", "")
    sif.target_sil, sif.demand_rate, sif.max_pfh = own.get("target_sil"), own.get("demand_rate"), own.get("target_pfh")
    sif.method = basis.method or own.get("method") or basis.settings.method
    sif.required_rrf, sif.max_spurious_rate = own.get("required_rrf"), own.get("max_spurious_rate")
    for key in ("target_pfd", "target_pfh"):
        if own.get(key) == 0:
            sif.findings.append(f.BAD_VALUE.at(sif.cell(key), f"{INPUTS[key].title} is zero."))
    if own.get("target_pfd"):
        sif.required_rrf = max(sif.required_rrf or 0.0, 1 / own["target_pfd"])
    if "min_mttfs" in own:
        sif.max_spurious_rate = min(sif.max_spurious_rate or inf, 1 / own["min_mttfs"])
    if "mode" in own:
        sif.mode = own["mode"]
    elif place := sif.listing or (sif.places[0] if sif.places else None):
        frequent = round((sif.demand_rate or 0.0) * HOURS_A_YEAR, 9) > 1
        sif.mode = "high" if frequent else "low"
        reason = "high: there is more than one demand a year" if frequent else "low"
        sif.findings.append(note(place, "mode", f"The demand mode is not given, and counts as {reason}."))


def _mission(sif: Sif, names: Sequence[str], settings: Settings) -> tuple[float, Origin] | None:
    """For rows that give none: the SIF's own mission time, or else the longest of the Study sheet's and its rows'."""
    key = "mission_time"
    if key in sif.given:
        return sif.given[key][0], Origin(sif.cell(key), "the SIF's")
    longest = (settings.mission_time, settings.origin(key)) if settings.mission_time else None
    for index, row in enumerate(sif.rows.groups):
        if key in row.values and (longest is None or row.values[key] > longest[0]):
            longest = row.values[key], Origin(row.place.cell(key), f"as {names[index]}")
    return longest


def _names(rows: Sequence[InputRow]) -> list[str]:
    """Each row's group name, or else its device, or else its subsystem with a number if that is needed."""
    names = [row.values.get("group") or row.values.get("device") or "" for row in rows]
    if "" in names:
        seen = Counter[str]()
        for index, row in enumerate(rows):
            if not names[index]:
                part = row.values.get("subsystem", OTHER)
                part = "Group" if part == OTHER else part.capitalize()
                seen[part] += 1
                names[index] = f"{part} {seen[part]}" if seen[part] > 1 else part
    return names


class _Structure:
    """Puts a SIF's rows together. A row that others name under "Part of" is a vote across them."""

    def __init__(self, resolver: GroupResolver, names: Sequence[str]) -> None:
        self.resolver, self.sif, self.rows, self.names = resolver, resolver.sif, resolver.sif.rows.groups, names
        self.members: dict[int, list[int]] = defaultdict(list)
        self.reached: set[int] = set()
        self.identities: Sequence[str] = ()  # of the rows' groups, once a row names one

    def groups(self) -> list[Group]:
        """The groups in series, less those with an error."""
        tops = []
        for index, row in enumerate(self.rows):
            if "part_of" in row.values:
                self._join(index, row)
            else:
                tops.append(index)
        groups = [group for index in tops if (group := self._group(index, None, 0))]
        if self.members and not f.has(self.sif.findings, "error"):
            for index in sorted(set(range(len(self.rows))) - self.reached)[:1]:
                cell = self.rows[index].place.cell("part_of")
                self.sif.findings.append(f.BAD_STRUCTURE.at(cell, "These rows are part of each other in a circle."))
        return groups

    def _join(self, index: int, row: InputRow) -> None:
        name, cell, findings = row.values["part_of"], row.place.cell("part_of"), self.sif.findings
        self.identities = self.identities or [identity(other.values.get("group", "")) for other in self.rows]
        wanted = identity(name)
        votes = [n for n, other in enumerate(self.identities) if other == wanted]
        if len(votes) == 1:
            self.members[votes[0]].append(index)
        elif votes:
            findings.append(f.BAD_STRUCTURE.at(cell, f"Several groups are named {quoted(name)}.", "Rename one."))
        else:
            findings.append(f.UNKNOWN_NAME.at(cell, f"{self.sif.tag} has no group named {quoted(name)}."))

    def _group(self, index: int, vote: Draft | None, depth: int) -> Group | None:
        self.reached.add(index)
        typed: Mapping[str, Any]
        place, typed, errors, _ = self.rows[index]
        if errors:
            return None
        if self.sif.claims and index not in self.members:
            typed = self._with_bare_figures(place, typed)
        row = Draft.of(self.names[index], place, typed, vote)
        try:
            if index not in self.members:
                return self.resolver.channels(row)
            row.check_vote(len(self.members[index]), depth)
            members = [group for member in self.members[index] if (group := self._group(member, row, depth + 1))]
            return self.resolver.vote(row, members) if len(members) == len(self.members[index]) else None
        except BadRowError as error:
            self.sif.findings += error.args
            return None

    def _with_bare_figures(self, place: Place, typed: Mapping[str, Any]) -> Mapping[str, Any]:
        if names_listed(typed, self.resolver.basis.devices):
            return typed
        new = bare_as_certified(place, typed)
        self.sif.claims = [claim for claim in self.sif.claims if claim.place != place or claim.key in new]
        return new
