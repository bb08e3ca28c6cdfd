"""The cause-and-effect matrix: a row a SIF and a column a final element, in parts that each fit a page's width."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from silxl.quantities.inputs.srs import TOPICS
from silxl.report import text
from silxl.report.document import Block, Boxed, Paragraph, Section
from silxl.report.inputs import TaggedItem, equipment_name
from silxl.report.sections.common import in_batches
from silxl.report.wording import listed
from silxl.study.equipment.tags import without_channel
from silxl.study.model import FINAL_ELEMENT, OTHER, SENSOR, Group, Sif
from silxl.study.output.tables import Entry, Field, Table
from silxl.study.results import ERROR, StudyResult
from silxl.study.service.log import channel_rows
from silxl.study.specification import Specification

_ROOM = 285.0  # points of the page's width that the effects may take
_NARROWEST, _WIDEST = 34.0, 110.0  # of an effect's column


class _Line(NamedTuple):
    sif: Sif
    effects: dict[Hashable, Group]  # by what makes them one item of equipment


def matrix(result: StudyResult, tagged: Mapping[Group, TaggedItem]) -> Section:
    sifs = [each.sif for each in result.sifs if each.status != ERROR]
    lines = [_Line(sif, {tagged.get(row, row): row for row in _final_elements(sif)}) for sif in sifs]
    parts = list(_parts(_neighbours_together([line for line in lines if line.effects])))
    words = "X: the SIF trips this final element. Its data sheet gives the voting, the logic and the actions."
    words += " SIFs that share a final element stand together." * (len(parts) > 1)
    blocks: list[Block] = [Paragraph(words)] * bool(parts)
    for tags, reason in (
        ([each.sif.tag for each in result.sifs if each.status == ERROR], "Left out, as an input is in error"),
        ([line.sif.tag for line in lines if not line.effects], "Left out, as no row is marked as a final element"),
        (
            [sif.tag for sif in sifs if any(g.subsystem == OTHER for g in sif.groups)],
            "With rows of no subsystem, which are not shown",
        ),
    ):
        blocks += [Paragraph(f"{reason}: {listed(tags)}.", "alert")] * bool(tags)
    for number, part in enumerate(parts, 1):
        blocks.append(_table(f"Part {number} of {len(parts)}" * (len(parts) > 1), part, result.study.srs))
    return Section("matrix", "Cause-and-effect matrix", [*blocks, *_in_several_parts(parts)], new_page=len(parts) > 1)


def _final_elements(sif: Sif) -> Iterator[Group]:
    return (row for group in sif.groups if group.subsystem == FINAL_ELEMENT for row in channel_rows(group))


def _neighbours_together(lines: Sequence[_Line]) -> list[_Line]:
    """In the register's order, but each is followed by those that share a final element with it, or with them."""
    tags = [
        {without_channel(tag) for x in line.effects if isinstance(x, TaggedItem) for tag in x.tags} for line in lines
    ]
    users = defaultdict(list)
    for index, own in enumerate(tags):
        for tag in own:
            users[tag].append(index)
    order: dict[int, None] = {}
    for first in range(len(lines)):
        waiting = [first]
        for index in waiting:
            if index not in order:
                order[index] = None
                waiting += sorted(other for tag in tags[index] for other in users.pop(tag, ()))
    return [lines[index] for index in order]


def _fits(effects: dict[Hashable, Group]) -> bool:
    words = (equipment_name(row).split() for row in effects.values())
    widths = (max(text.width(word, 7.5, True) for word in each) + 9 for each in words)
    return sum(min(max(width, _NARROWEST), _WIDEST) for width in widths) <= _ROOM


def _parts(lines: Sequence[_Line]) -> Iterator[list[_Line]]:
    """A SIF goes on in the next part only if its own effects are too many for one."""
    part: list[_Line] = []
    for line in lines:
        if part and not _fits(_effects([*part, line])):
            yield part
            part = []
        own: dict[Hashable, Group] = {}
        for key, row in line.effects.items():
            if own and not _fits(own | {key: row}):
                yield [_Line(line.sif, own)]
                own = {}
            own[key] = row
        part.append(_Line(line.sif, own))
    if part:
        yield part


def _effects(lines: Sequence[_Line]) -> dict[Hashable, Group]:
    return {key: row for line in lines for key, row in line.effects.items()}


def _cause(group: Group) -> str:
    members = f" of {listed(map(_cause, group.members))}" if group.members else ""
    return equipment_name(group) + f" ({group.voting}{members})" * bool(members or group.voting.n > 1)


def _table(title: str, part: Sequence[_Line], srs: Specification) -> Table:
    effects = _effects(part)
    rows: list[list[Entry]] = []
    for sif, own in part:
        causes = "\n".join(_cause(group) for group in sif.groups if group.subsystem == SENSOR)
        points = "\n".join(each.text for each in srs.of(sif.tag).get(TOPICS["trip_point"].title, ()))
        rows.append(
            [sif.tag, causes or "Not stated", points or "Not stated", *(Boxed.MARK * (key in own) for key in effects)]
        )
    fields = [Field("SIF"), Field("Cause", "prose"), Field("Trip point")]
    return Boxed(title, [*fields, *(Field(equipment_name(row)) for row in effects.values())], rows)


def _in_several_parts(parts: Sequence[Sequence[_Line]]) -> list[Block]:
    """So that nobody takes one part's column, or its row, for the whole."""
    uses = defaultdict(list)
    numbers = defaultdict(list)
    for number, part in enumerate(parts, 1):
        for sif, effects in part:
            numbers[sif.tag].append(str(number))
            for key, row in effects.items():
                uses[key].append((str(number), sif.tag, equipment_name(row)))
    rows: list[list[Entry]] = []
    for each in uses.values():
        found, tags, names = zip(*each, strict=True)
        if len(set(found)) > 1:
            rows += ([names[0], ", ".join(dict.fromkeys(found)), some] for some in in_batches(tags))
    fields = [Field("Final element"), Field("Parts"), Field("Tripped by", "prose")]
    long = [Paragraph(f"The effects of {tag} fill parts {listed(x)}.") for tag, x in numbers.items() if len(x) > 1]
    return [*long, *[Table("Final elements that stand in several parts", fields, rows)] * bool(rows)]
