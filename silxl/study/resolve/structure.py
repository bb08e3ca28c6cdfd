"""Puts a SIF's rows together. A row that others name under "Part of" is a vote across them."""

from __future__ import annotations

from collections.abc import Sequence

from silxl.quantities.names import identity
from silxl.quantities.values import quoted
from silxl.study import findings as f
from silxl.study.model import Group, Sif
from silxl.study.resolve.blanks import BadRowError
from silxl.study.resolve.certificates import bare_as_certified
from silxl.study.resolve.devices import names_listed
from silxl.study.resolve.groups import Draft, GroupResolver
from silxl.study.resolve.shapes import shape_of


def groups_in_series(rows: Sequence[Draft], resolver: GroupResolver) -> list[Group]:
    """Less those with an error."""
    tops = rows
    for row in rows:
        if "part_of" in row.typed:
            tops = _join(rows, resolver.sif)
            break
    groups = []
    for row in tops:
        if group := _group(resolver, row, None, 0):
            groups.append(group)
    if tops is not rows and not f.has(resolver.findings, "error"):
        reached = list(tops)
        for row in reached:
            reached += row.members
        if len(reached) < len(rows):
            cell = next(row for row in rows if row not in reached).place.cell("part_of")
            resolver.findings.append(f.BAD_STRUCTURE.at(cell, "These rows are part of each other in a circle."))
    return groups


def _join(rows: Sequence[Draft], sif: Sif) -> list[Draft]:
    """Gives each vote its members, and returns the rows that are part of none."""
    tops, named = [], dict[str, list[Draft]]()
    for row in rows:
        named.setdefault(identity(row.typed.get("group", "")), []).append(row)
    for row in rows:
        if (name := row.typed.get("part_of")) is None:
            tops.append(row)
        elif len(votes := named.get(identity(name), [])) == 1:
            votes[0].members += (row,)
        elif votes:
            message = f"Several groups are named {quoted(name)}."
            sif.findings.append(f.BAD_STRUCTURE.at(row.place.cell("part_of"), message, "Rename one."))
        else:
            message = f"{sif.tag} has no group named {quoted(name)}."
            sif.findings.append(f.UNKNOWN_NAME.at(row.place.cell("part_of"), message))
    return tops


def _group(resolver: GroupResolver, row: Draft, vote: Draft | None, depth: int) -> Group | None:
    if not row.usable:
        return None
    if resolver.sif.claims and not row.members:
        _take_bare_figures(resolver, row)
    if vote:
        row.inherit(vote)
    try:
        return _vote(resolver, row, depth) if row.members else resolver.channels(row)
    except BadRowError as error:
        resolver.findings += error.args
        return None


def _vote(resolver: GroupResolver, row: Draft, depth: int) -> Group | None:
    row.check_vote(len(row.members), depth)
    members = [group for member in row.members if (group := _group(resolver, member, row, depth + 1))]
    return resolver.vote(row, members) if len(members) == len(row.members) else None


def _take_bare_figures(resolver: GroupResolver, row: Draft) -> None:
    """Those that count as certified are no longer claims."""
    if names_listed(row.typed, resolver.basis.devices):
        return
    if (typed := bare_as_certified(row.place, row.typed)) is not row.typed:
        row.typed, row.values, row.shape = typed, typed, shape_of(*typed)
        resolver.sif.claims = [x for x in resolver.sif.claims if x.place != row.place or x.key in typed]
