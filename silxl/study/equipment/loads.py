"""For a test plan: what is to be tested, and how much of each SIF's limits it uses up at each interval.

A unit has an option for each of the site's intervals, and a last one, which leaves its rows as they are. A SIF's
figures are sums over its groups, so each group is calculated on its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import inf

import numpy as np

from silxl.calc.groups import Like
from silxl.study.advice.changes import channel_rows, shortest_interval
from silxl.study.advice.interval import LINEAR
from silxl.study.equipment.cheapest import Term
from silxl.study.equipment.items import Item, Plant, channels_in
from silxl.study.figures import GroupFigures
from silxl.study.model import Group, Sif
from silxl.study.resolve import Changes
from silxl.study.results import SifResult
from silxl.study.rows import Place
from silxl.study.verdict.criteria import bounds
from silxl.study.what_if import WhatIf

_MOST_COMBINATIONS = 700  # of the options in one group
_BEYOND = (inf,) * 4
_NOISE = 1e-9


@dataclass(slots=True)
class Tested:
    """A tagged item, or a row without a tag."""

    name: str
    rows: list[tuple[SifResult, Group, Like]]
    sifs: Sequence[SifResult]
    channels: int
    in_tree: bool = False

    @property
    def interval(self) -> float:
        return min([like.test_interval for _, _, like in self.rows])


@dataclass(slots=True)
class Units:
    """What gets one interval. That is each of the `tested`, but for those in a group with too many combinations."""

    tested: list[Tested]
    intervals: Sequence[float]
    unit: list[int] = field(default_factory=list)  # of each of the tested
    at: dict[Place, list[int]] = field(default_factory=dict)  # the units in a row

    def interval_of(self, row: Group, like: Like, choice: Sequence[int] | dict[int, int]) -> float:
        """A row has one interval: the longest of its items'."""
        count = len(self.intervals)
        return max([self.intervals[k] if (k := choice[x]) < count else like.test_interval for x in self.at[row.place]])


def units_of(plant: Plant, intervals: Sequence[float]) -> Units:
    tested: dict[Item | Place, Tested] = {}
    at: dict[Place, list[int]] = defaultdict(list)
    for result in plant.results:
        for row, like in channel_rows(result.sif.groups):
            if row.place not in plant.at:
                tested[row.place] = Tested(row.name, [(result, row, like)], [result], channels_in(row))
            for item in plant.at.get(row.place, ()):
                if item not in tested:
                    tested[item] = Tested(item.name, [], item.sifs, item.channels, item.in_tree)
                tested[item].rows.append((result, row, like))
    for index, each in enumerate(tested.values()):
        for _, row, _ in each.rows:
            at[row.place].append(index)
    leader = list(range(len(tested)))

    def unit(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for group in (group for result in plant.results for group in result.sif.groups):
        own = {index for row in group.walk() for index in at.get(row.place, ())}
        if (len(intervals) + 1) ** len(own) > _MOST_COMBINATIONS:
            first, *others = sorted(set(map(unit, own)))
            for other in others:
                leader[other] = first
    in_rows = {place: sorted(set(map(unit, own))) for place, own in at.items()}
    return Units([*tested.values()], intervals, list(map(unit, range(len(leader)))), in_rows)


def allows(result: SifResult, row: Group, like: Like, interval: float) -> bool:
    """Whether the row's other inputs hold at this interval. A plan never goes past them, unless the row does now."""
    if interval <= shortest_interval(like) or interval > like.mission_time:
        return False
    lives = [e.useful_life for e in row.elements if e.useful_life]
    linear = LINEAR / like.lambda_du if result.sif.mode != "low" and like.lambda_du else inf
    return interval <= max(min(row.interval_range[1], linear, *lives), like.test_interval)


def terms_of(results: Sequence[SifResult], units: Units, what_if: WhatIf) -> list[list[Term]]:
    """For each SIF, a term for each group. Its loads are three opinions and the trips, as shares of their limits."""
    options, plans = range(len(units.intervals) + 1), []
    cases: list[tuple[Sif, Group, Changes]] = []
    for result in results:
        assert result.figures
        for own in result.figures.groups:
            rows = channel_rows([own.group])
            variables = tuple(sorted({x for row, _ in rows for x in units.at[row.place]}))
            known: dict[tuple[float, ...], int | None] = {tuple([like.test_interval for _, like in rows]): None}
            entries = []
            for picks in product(options, repeat=len(variables)):
                choice = dict(zip(variables, picks, strict=True))
                hours = tuple([units.interval_of(row, like, choice) for row, like in rows])
                if hours not in known:
                    known[hours] = len(cases)
                    cells = {row.place: {"test_interval": x} for (row, _), x in zip(rows, hours, strict=True)}
                    cases.append((result.figures.sif, own.group, cells))
                entries.append(known[hours])
            plans.append((own, variables, entries))
    figures, each = what_if.groups(cases), iter(plans)

    def terms(result: SifResult) -> Iterator[Term]:
        scales = _scales(result)
        for _ in result.groups:
            own, variables, entries = next(each)
            loads = [_loads(own if at is None else figures[at], result) for at in entries]
            yield Term(variables, (np.array(loads) * scales).reshape(*[len(options)] * len(variables), -1))

    return [list(terms(result)) for result in results]


def _scales(result: SifResult) -> list[float]:
    """A figure may equal the limit from a required RRF or on trips, and not that of a SIL's band."""
    sif, limit = result.sif, result.limit or inf
    on_band = result.target is None or bounds(sif, result.target).band == limit
    scale = (1 + _NOISE if on_band else 1 - _NOISE / 1000) / limit
    return [x or 1e-300 for x in (scale, scale, scale, 1 / (sif.max_spurious_rate or inf))]


def _loads(own: GroupFigures | None, result: SifResult) -> tuple[float, ...]:
    assert result.figures
    if own is None or (result.target and own.constraints.sil_architecture < min(result.target.sil, 4)):
        return _BEYOND
    x = own.opinions
    if result.figures.by_markov or x.unmodelled:
        loads = (x.markov, 0.0, 0.0, x.markov_trips)
    else:
        loads = (x.markov, x.closed_form, x.pds.get("csu_tot", 0.0), x.closed_form_trips)
    return loads if sum(loads) < inf else _BEYOND
