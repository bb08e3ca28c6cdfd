"""The plant's items of equipment, and the register rows that use each.

Tags that always stand in the same rows are one item. So XV-7A and XV-7B are one, until some row uses XV-7A alone.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress
from typing import Any, NamedTuple

from silxl.calc.groups import Like
from silxl.quantities.names import identity
from silxl.study.equipment.tags import (
    first_names,
    is_instrument,
    plain_stems,
    system_of,
    tagged_name,
    tags_in,
    without_channel,
    words_beside,
)
from silxl.study.model import Group, Study
from silxl.study.results import SifResult
from silxl.study.rows import Place


@dataclass(slots=True, eq=False)
class Use:
    """A register row of channels that has tags."""

    position: int  # among all the register's rows, in the order of their SIFs
    result: SifResult
    place: Place
    row: Group | None  # None where an error keeps it from being resolved
    name: str  # the cell that holds the tags
    tags: frozenset[str]
    part: str = ""  # such as "solenoid", where one SIF has several rows for one tag

    @property
    def like(self) -> Like:
        like = self.row and self.row.structure
        assert isinstance(like, Like)
        return like


@dataclass(slots=True, eq=False)
class Item:
    name: str
    tags: Collection[str]
    uses: Sequence[Use]  # in the order of their SIFs
    sifs: Sequence[SifResult]
    in_tree: bool = False  # an event of a fault tree has its tag, and so data of its own
    disputed: bool = False  # its rows give it different data

    @property
    def channels(self) -> int:
        count = len(self.tags)
        return max([count, *(channels_in(use.row) for use in self.uses if use.row and len(use.tags) == count)])


class Lone(NamedTuple):
    """Columns of the rows that are plainly an item each: their name holds one tag, which stands nowhere else."""

    positions: list[int]
    results: list[SifResult]
    places: list[Place]
    rows: list[Group]
    names: list[str]


class Plant:
    """Most of a large plant's items are `lone`. Only the `others` are objects, until all `items` are asked for."""

    def __init__(self, results: Sequence[SifResult], study: Study) -> None:
        """A row whose name is not plain, or whose stem stands elsewhere too, is read in full."""
        self.results = list(results)
        sifs = [result.sif for result in results]
        inputs = [row for sif in sifs for row in sif.rows.groups]
        of_row = [result for result in results for _ in result.sif.rows.groups]
        places, cells = [row.place for row in inputs], [row.values for row in inputs]
        rows: list[Any] = list(map({row.place: row for sif in sifs for row in sif.walk()}.get, places))
        names = first_names(cells)
        stems = [
            stem if row and not row.members and result.sif.tag not in name else ""
            for stem, row, result, name in zip(plain_stems(names), rows, of_row, names, strict=True)
        ]

        def uses_at(positions: list[int]) -> list[Use]:
            return [use for n in positions if (use := _use(n, of_row[n], places[n], rows[n], cells[n]))]

        in_trees = {without_channel(tag) for name in study.risk.tree_rows for tag in tags_in(name)}
        uses = uses_at([n for n, stem in enumerate(stems) if not stem])
        count = Counter(chain(stems, in_trees, [without_channel(tag) for use in uses for tag in use.tags]))
        count[""] = 0
        mentions = list(map(count.__getitem__, stems))
        is_lone, columns = [x == 1 for x in mentions], (range(len(rows)), of_row, places, rows, names)
        self.lone = Lone._make(list(compress(column, is_lone)) for column in columns)
        uses = sorted(uses + uses_at([n for n, x in enumerate(mentions) if x > 1]), key=lambda use: use.position)
        self.others = _items(uses, _repeated_tags(uses))
        for item in self.others if in_trees else ():
            item.in_tree = any(without_channel(tag.split()[0]) in in_trees for tag in item.tags)
        self.shared = [item for item in self.others if len(item.sifs) > 1]

    @cached_property
    def items(self) -> list[Item]:
        """In the order of their first rows."""
        uses = map(Use, *self.lone, map(frozenset, map(tags_in, self.lone.names)))
        lone = [Item(use.name, use.tags, (use,), (use.result,)) for use in uses]
        return sorted(self.others + lone, key=lambda item: item.uses[0].position)

    @cached_property
    def uses(self) -> dict[Place, Use]:
        uses = sorted([use for item in self.items for use in item.uses], key=lambda use: use.position)
        return {use.place: use for use in uses}

    @cached_property
    def at(self) -> dict[Place, list[Item]]:
        """The items in each row that has any."""
        return {place: [item for item, _ in own] for place, own in _by_place(self.items).items()}

    @cached_property
    def shared_at(self) -> dict[Place, list[tuple[Item, Use]]]:
        return _by_place(self.shared)

    @cached_property
    def tagged(self) -> set[Place]:
        return {*self.lone.places, *[use.place for item in self.others for use in item.uses]}


def channels_in(row: Group) -> int:
    return row.voting.n * int(row.typed.get("quantity", 1))


def _by_place(items: Sequence[Item]) -> dict[Place, list[tuple[Item, Use]]]:
    at: dict[Place, list[tuple[Item, Use]]] = {}
    for item in items:
        for use in item.uses:
            at.setdefault(use.place, []).append((item, use))
    return at


def _use(position: int, result: SifResult, place: Place, row: Group | None, cells: Mapping[str, Any]) -> Use | None:
    """A member of a vote that has no tag is a part of what the vote's name tags."""
    if row and row.members:
        return None
    if not (name := tagged_name(cells)) and (system := system_of(cells)):
        return Use(position, result, place, row, cells["group"], frozenset([f"{system}."]))  # no channel's letter
    if not (tags := tags_in(name := name or cells.get("part_of", ""))):
        return None
    if not is_instrument(tags[0]):  # "V-101 inlet valve" is not "V-101 level switch"
        tags = tuple(f"{tag} {cells.get('subsystem', '')} {words_beside(name, True)}" for tag in tags)
    elif result.sif.tag in name and tags == tags_in(result.sif.tag) and words_beside(name):  # "PZ-110 valves"
        return None
    return Use(position, result, place, row, name, frozenset(tags))


def _repeated_tags(uses: Sequence[Use]) -> set[str]:
    """Those that may stand in several rows.

    First, a row of several channels that is tagged XV-7 gets those that other rows call XV-7A and XV-7B.
    """
    rows = Counter(chain.from_iterable([use.tags for use in uses]))
    lettered: dict[str, set[str]] = defaultdict(set)
    for tag in rows:
        if tag[-1].isalpha() and (stem := without_channel(tag)) in rows:
            lettered[stem].add(tag)
    for use in uses if lettered else ():
        if not lettered.keys().isdisjoint(use.tags) and (use.row is None or channels_in(use.row) > len(use.tags)):
            use.tags = frozenset(each for tag in use.tags for each in lettered.get(tag, (tag,)))
            rows.update(use.tags)
    return {tag for tag, count in rows.items() if count > 1}


def _items(uses: Sequence[Use], repeated: set[str]) -> list[Item]:
    """In the order of their first rows."""
    by_tag: dict[str, list[Use]] = {}
    found: list[Item | str] = []
    for use in uses:
        if repeated.isdisjoint(use.tags):
            found.append(Item(use.name, use.tags, (use,), (use.result,)))
            continue
        for tag in sorted(use.tags):
            if tag not in by_tag:
                found.append(tag)
            by_tag.setdefault(tag, []).append(use)
    together: dict[tuple[Use, ...], list[str]] = defaultdict(list)
    for tag, own in by_tag.items():
        together[tuple(own)].append(tag)
    by_first_tag = {tags[0]: _item(tags, own) for own, tags in together.items()}
    return [item for each in found if (item := by_first_tag.get(each) if isinstance(each, str) else each)]


def _tell_parts_apart(uses: Sequence[Use]) -> None:
    rows = Counter(id(use.result) for use in uses)

    def words(use: Use) -> str:
        cells = use.row.typed if use.row else {}
        return words_beside(cells.get("group", "")) or identity(cells.get("device") or cells.get("subsystem", ""))

    parts = {words(use) for use in uses if rows[id(use.result)] > 1}
    for use in uses:
        if (part := words(use)) in parts:
            use.part = part


def _item(tags: list[str], uses: Sequence[Use]) -> Item:
    whole = [use.name for use in uses if len(use.tags) == len(tags)]
    name = min(whole, key=len) if whole else ", ".join(tag.split()[0] for tag in tags)
    sifs = [*{id(use.result): use.result for use in uses}.values()]
    if len(sifs) < len(uses):
        _tell_parts_apart(uses)
        if tags_in(name) == tuple(tags) and words_beside(name):
            name = ", ".join(tags)
    return Item(name, tags, uses, sifs)
