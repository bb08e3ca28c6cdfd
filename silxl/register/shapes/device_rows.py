"""One row a device, where A, B and C make one vote.

Rows in series give a higher PFD than one vote of them, so they are joined only where their names settle it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from silxl.quantities.choices import fold
from silxl.quantities.inputs import CLAIM_KEYS, FIGURE_KEYS, INPUTS, OWN_KEYS, belonging_to
from silxl.quantities.units import tidy
from silxl.quantities.values import shown
from silxl.quantities.voting import Voting
from silxl.register.checks.unread import unread_headings
from silxl.register.tables.layout import Found
from silxl.register.tables.wording import folded, mentions, words
from silxl.study.findings import Finding, declare
from silxl.study.rows import InputRow, Place, SifRows
from silxl.xlsx.cell_arrays import runs_of

# fmt: off
JOINED = declare("ROWS_JOINED", "info",
    "Rows of devices A, B, C... that repeat one voting count as the channels of one vote.",
    "If each row is a voted group of its own, name them so that they differ in more than a letter or number.",
    title="Rows counted as one vote")
MAY_BE_ONE_VOTE = declare("ROWS_MAY_BE_ONE_VOTE", "warning",
    "Rows may be the channels of one vote. Each is counted as a whole group, which gives the higher PFD.",
    "If they are one vote, keep one row, or end their tags in A, B and C.",
    title="Rows may be one vote")
# fmt: on

_OF_THE_VOTE = frozenset(belonging_to("vote")) - {"equipment_tag"}
_OF_THE_SIF = frozenset(("tag", *OWN_KEYS, *CLAIM_KEYS))
_NO_DIFFERENCE = _OF_THE_SIF | {"group", "source", "equipment_tag"}
_SAME_BELOW = ("subsystem", "test_interval", "ptc", "mission_time", "mttr", "mrt")
_MARK = r"(?i)(?<![^\W\d_])[A-H](?![^\W\d_]|[-_]?\d)|(?<=[^\x00-\u2fff])[A-H]\b|\d+"  # slow to compile
_SEVERAL = re.compile(r"[A-H] ?[/+] ?[A-H]\b|\d/\d|&")  # "XV-1A/B" is a whole vote already
_SINGLE = Voting(1, 1)


class _Name(NamedTuple):
    """A name around the letter or number that tells its device from the others."""

    before: str
    mark: str
    after: str


class Clues(NamedTuple):
    """What a sheet shows beside a row's inputs."""

    names: dict[Place, list[str]]  # from unread columns such as Instrument tag or Channel
    merged: dict[Place, range]  # by its first row, the rows that a merged voting cell spans


def clues_in(tables: Iterable[Found]) -> Clues:
    clues = Clues(defaultdict(list), {})
    for found in tables:
        layout = found.layout
        for top, left, bottom, _ in found.sheet.merged:
            if left == layout.columns.get("voting"):
                clues.merged[Place(layout, top)] = range(top, bottom + 1)
        for heading in unread_headings(found):
            start = "Channel " if fold(heading.text) in folded("channel") else ""
            if start or mentions(words(heading.text), "instrument"):
                cells = found.cells()
                names = cells.column(heading.column).by_row()
                for number in runs_of(cells.rows)[0]:
                    clues.names[Place(layout, number)].append(start + shown(names.get(number, "")))
    return clues


def join_devices(sif: SifRows, clues: Clues) -> None:
    rows = sif.groups
    if not _may_repeat_a_vote(rows):
        return
    if any("part_of" in row.values for row in rows):
        return
    replaced: dict[Place, list[InputRow]] = {}
    doubts: dict[Place, Finding] = {}
    for members, names in _candidates(rows, clues):
        if any(row.place in replaced or row.errors for row in members):
            continue
        voting, first = members[0].values["voting"], members[0].place
        listed = ", ".join("".join(name) for name in names)
        settled = list(clues.merged.get(first, ())) == [row.place.row for row in members] or _is_settled(members, names)
        if len(members) == voting.n and settled and (joined := _joined(sif, members, names)):
            replaced |= {row.place: [] for row in members} | {first: joined}
            sif.findings.append(JOINED.at(first.cell("voting"), f"{listed} count as one {voting}."))
        elif all("voting" in row.values for row in members) and (len(members) == voting.n or names[0].mark in "Aa"):
            message = f"{listed} each count as a {voting}, in series, but may be the channels of one."
            doubts.setdefault(first, MAY_BE_ONE_VOTE.at(first.cell("voting"), message))
    sif.findings += (finding for place, finding in doubts.items() if place not in replaced)
    sif.groups = [new for row in rows for new in replaced.get(row.place, (row,))]


def _may_repeat_a_vote(rows: Sequence[InputRow]) -> bool:
    """Whether a voting of several channels stands twice in a subsystem, or beside a row without a voting."""
    seen, blank = set(), False
    for row in rows:
        voting = row.values.get("voting")
        if voting is None:
            blank = True
        elif voting.n > 1:
            if (vote := (voting, row.values.get("subsystem"))) in seen:
                return True
            seen.add(vote)
    return blank and bool(seen)


def _candidates(rows: Sequence[InputRow], clues: Clues) -> list[tuple[list[InputRow], list[_Name]]]:
    """Rows of one subsystem and voting whose names differ in one mark. A blank voting may be that of the row above."""
    found: dict[object, list[tuple[InputRow, _Name]]] = defaultdict(list)
    voting, subsystem = _SINGLE, None
    for row in rows:
        values = row.values
        if "voting" in values:
            voting, subsystem = values["voting"], values.get("subsystem")
        own = [values.get(key, "") for key in ("group", "device", "description", "equipment_tag")]
        if voting.n == 1 or values.get("subsystem", subsystem) != subsystem or _SEVERAL.search(own[0]):
            continue
        for source, name in enumerate((*own, *clues.names.get(row.place, ()))):
            of = own[0] if name.startswith("Channel ") and name[-1].isdigit() else ""  # it may be an I/O channel
            for stem, each in _readings(name):
                found[voting, subsystem, source, of, stem].append((row, each))
    groups = (each for each in found.values() if len({name.mark for _, name in each}) == len(each) > 1)
    ranked = sorted(groups, key=lambda each: (not each[0][1].mark.isalpha(), -len(each)))
    return [([r for r, _ in each], [n for _, n in each]) for each in ranked if "voting" in each[0][0].values]


@lru_cache(maxsize=4096)
def _readings(name: str) -> list[tuple[str, _Name]]:
    """Each mark in a name, with what its siblings would have in common. LT-17A and LS-17B share their loop."""
    name = "" if _SEVERAL.search(name) else tidy(name)
    names = [_Name(name[: mark.start()], mark[0], name[mark.end() :]) for mark in re.finditer(_MARK, name)]
    readings = [(f"{each.before}|{each.after}".casefold(), each) for each in names]
    if tag := re.search(r"\b([A-Z])[A-Z]{1,4}[- ]?(\d+)[- ]?([A-H])$", name):
        readings.append((tag[1] + tag[2], _Name(name[:-1], tag[3], "")))
    return readings


def _is_settled(members: Sequence[InputRow], names: Sequence[_Name]) -> bool:
    """Whether each row is plainly a single device, as "PT-17A" is and "Burner A valves" is not."""
    if all(_is_only_named(row.values) for row in members[1:]):
        return True
    marks = sorted(name.mark.upper().lstrip("0") for name in names)
    before, _, after = names[0]
    stem = before.rstrip(" -_/.#(")
    a_device = fold(stem).endswith(tuple(folded("device"))) and not after.strip(" )")
    if marks == list("ABCDEFGH"[: len(marks)]):
        return a_device or bool(re.search(r"(\b[A-Z]{2,5}[- ]?\d[\d.-]*|^[A-Z]{2,4}|\d{3})$", stem))
    return marks == list("12345678"[: len(marks)]) and (a_device or bool(re.search(r"[A-Z][- ]?\d+[-./_]$", before)))


def _joined(sif: SifRows, members: Sequence[InputRow], names: Sequence[_Name]) -> list[InputRow]:
    """Like devices become their first row. Unlike ones become a vote and its members. Empty if neither will do."""
    first = members[0]
    cells = [first.values, *(_filled(row.values, first.values) for row in members[1:])]
    name = _vote_name(names)
    hidden = any(row.hidden for row in members)
    if all(_inputs(each) == _inputs(first.values) for each in cells[1:]):
        for row in members[1:]:
            own = {key: x for key, x in row.values.items() if key in _OF_THE_SIF and first.values.get(key) != x}
            if own.keys() - {"tag", "description"}:
                sif.others.append(row._replace(values=own))
            sif.joined.append(row.place)
        tags = ", ".join(dict.fromkeys(x.values["equipment_tag"] for x in members if "equipment_tag" in x.values))
        named = {"group": name} | ({"equipment_tag": tags} if tags else {})
        return [InputRow(first.place, first.values | named, {}, hidden)]
    vote = _vote(cells)
    if vote is None:
        return []
    layout = first.place.layout
    vote |= {"group": name} | ({"subsystem": first.values["subsystem"]} if "subsystem" in first.values else {})
    rows = [InputRow(Place(replace(layout, whole=layout.whole or layout), first.place.row), vote, {}, False)]
    for row, values, own_name in zip(members, cells, names, strict=True):
        values = {key: value for key, value in values.items() if key not in _OF_THE_VOTE}
        rows.append(row._replace(values=values | {"group": "".join(own_name), "voting": _SINGLE, "part_of": name}))
    return rows


def _filled(values: Mapping[str, Any], first: Mapping[str, Any]) -> Mapping[str, Any]:
    """A further device's cells. Blanks of the vote and its tests are the first's; all are, if it is only named."""
    taken = first.keys() - _NO_DIFFERENCE if _is_only_named(values) else first.keys() & {*_SAME_BELOW, *_OF_THE_VOTE}
    return {**{key: first[key] for key in taken}, **values}


def _is_only_named(values: Mapping[str, Any]) -> bool:
    return _inputs(values).keys() <= {"subsystem"}


def _inputs(values: Mapping[str, Any]) -> dict[str, Any]:
    """What makes two devices like. Without a Group column, and beside rates, Device is only a name."""
    named_by_device = "group" not in values and not FIGURE_KEYS.isdisjoint(values)
    return {k: x for k, x in values.items() if k not in _NO_DIFFERENCE and not (k == "device" and named_by_device)}


def _vote(cells: Sequence[Mapping[str, Any]]) -> dict[str, Any] | None:
    """The vote's own cells: the highest β of its rows. None if they differ otherwise, or need like channels."""
    vote = {}
    for key in _OF_THE_VOTE - {"group"}:
        given = {each[key] for each in cells if key in each}
        if len(given) > 1 and not (INPUTS[key].worse == "higher" and all(isinstance(x, float) for x in given)):
            return None
        if given:
            vote[key] = max(given)
    return None if vote["voting"].diagnostic else vote


def _vote_name(names: Sequence[_Name]) -> str:
    """
    >>> _vote_name([_Name("PT-17", "A", ""), _Name("PT-17", "B", "")])
    'PT-17A/B'
    """
    if len({name.before for name in names}) > 1:
        return " / ".join("".join(name) for name in names)
    return (names[0].before + "/".join(name.mark for name in names) + names[0].after).strip()
