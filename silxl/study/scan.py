"""The figures of many SIFs over and over, with numbers typed into their rows, as a search needs them.

Resolving hands such numbers on unchanged, so they go straight into arrays, and only the groups that they change are
calculated. A row whose certified figure they may move is resolved again, and a SIF with such a row in a vote, or with
a fault tree, is retyped whole. A test compares the arrays with the retyped register.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from silxl.calc import methods, pds, spurious
from silxl.calc.consistency import RULES
from silxl.calc.groups import FIELD_TYPES, Bools, Floats, Groups, Ints, Like, Vote
from silxl.calc.ragged import ranges
from silxl.columns import column
from silxl.quantities.inputs import INPUTS
from silxl.study.figures import Opinions, SifFigures, first_opinion, inputs_of, markov_opinion
from silxl.study.method_choice import with_pds_beta, with_pds_betas
from silxl.study.model import Group, Sif
from silxl.study.resolve import retyped_group
from silxl.study.resolve.credit import time_to_detect
from silxl.study.results import SifResult
from silxl.study.verdict.constraints import channel_rows
from silxl.study.what_if import Case, WhatIf

# By input key, a value for each row that `Scan.rows_of` gives. NaN leaves a cell as it is.
Typed = Mapping[str, Floats]

_DERIVING = attrgetter("diagnostic_interval", "certified_pfd", "certified_pfh", "certified_interval", "count")
# What is kept of each group, a line of an array each. The first is 1 where the closed form cannot model the group.
_UNMODELLED, _CLOSED, _CLOSED_TRIPS, _MARKOV, _MARKOV_TRIPS = range(5)


class Scan:
    """`figures` are those of the `cases`. `rows` are all their rows of channels, with their `inputs`.

    By row: `sif_of` and `group_of` are positions in `results` and in `groups`, the groups in series, and `starts_group`
    marks the first row of each of those. By SIF: its rows are `count` from `first`.
    """

    def __init__(self, cases: Sequence[Case], figures: Sequence[SifFigures], what_if: WhatIf) -> None:
        self._cases, self.what_if, self.results = cases, what_if, [result for result, _ in cases]
        self.sifs = [x.sif for x in figures]
        calculated = [own for x in figures for own in x.groups]
        self.groups, self._known = [own.group for own in calculated], _kept([own.opinions for own in calculated])
        self.rows, _, self._size = channel_rows(self.groups)
        self.inputs = Groups.of([row.structure for row in self.rows if isinstance(row.structure, Like)])
        self.group_of = np.repeat(np.arange(len(self.groups)), self._size)
        self.starts_group = np.diff(self.group_of, prepend=-1) > 0
        self.in_vote = np.array([bool(group.members) for group in self.groups], bool)[self.group_of]
        self.sif_of = np.repeat(np.arange(len(figures)), [len(x.groups) for x in figures])[self.group_of]
        self.count = np.bincount(self.sif_of, minlength=len(figures))
        self.first = np.cumsum(self.count) - self.count
        self.certified_up_to = np.array([row.interval_range[1] for row in self.rows])
        self.on_arrays = np.array([not sif.fault_tree for sif in self.sifs], bool)
        self.on_arrays[self.sif_of[self.in_vote & np.isfinite(self.certified_up_to)]] = False
        batches: dict[tuple[str, str], int] = {}
        batch = np.array([batches.setdefault((sif.method, sif.measure), len(batches)) for sif in self.sifs])
        self._batches = {key: self.on_arrays & (batch == index) for key, index in batches.items()}

    @classmethod
    def of(cls, results: Sequence[SifResult], what_if: WhatIf) -> Scan:
        """Of SIFs as they were verified."""
        return cls([(result, {}) for result in results], [x.figures for x in results if x.figures], what_if)

    def positions(self, results: Iterable[SifResult]) -> Ints:
        """Of those that it holds."""
        return np.array([at for at in map(self._position.get, map(id, results)) if at is not None], np.int64)

    @cached_property
    def _position(self) -> dict[int, int]:
        return {id(result): index for index, result in enumerate(self.results)}

    @cached_property
    def _time_to_detect(self) -> Floats:
        return np.array([time_to_detect(row.elements) for row in self.rows], float)

    @cached_property
    def _kind(self) -> Ints:
        """For a row with a certified figure, the position of the first row that is like it; -1 for the others."""
        kind, firsts = np.full(len(self.rows), -1), dict[tuple, int]()
        certified = np.flatnonzero(np.isfinite(self.certified_up_to))
        for row, sif in zip(certified.tolist(), self.sif_of[certified].tolist(), strict=True):
            kind[row] = firsts.setdefault(_derived_from(self.sifs[sif], self.rows[row]), row)
        return kind

    def rows_of(self, some: Ints) -> Ints:
        return ranges(self.first[some], self.count[some])

    def figures(self, some: Ints, typed: Typed, second_opinion: bool = True) -> Floats:
        """Two arrays for the SIFs at these positions: the highest opinion, and spurious trips. Infinite in error.

        Skipping the second opinion gives a lower bound on the first array. The trips of a vote across rows follow the
        typing only where its SIF has a limit on them.
        """
        found = np.empty((2, len(some)))
        for key, members in (*self._batches.items(), (None, ~self.on_arrays)):
            if (own := members[some]).any():
                rows = np.repeat(own, self.count[some])
                part = some[own], {name: values[rows] for name, values in typed.items()}
                found[:, own] = self._on_arrays(*part, *key, second_opinion) if key else self._retyped(*part)
        return np.where(np.isnan(found), np.inf, found)

    def rest(self, some: Ints, changes: Bools) -> Floats:
        """What the groups with none of the rows in `changes` add to each SIF's highest opinion, at least."""
        rows, heads, starts = self._layout(some)
        unchanged = ~np.logical_or.reduceat(changes, heads)
        return np.add.reduceat(self._known[_MARKOV, self.group_of[rows[heads]]] * unchanged, starts)

    def _layout(self, some: Ints) -> tuple[Ints, Ints, Ints]:
        """The rows of these SIFs, where each group begins among the rows, and where each SIF among the groups."""
        rows, count = self.rows_of(some), self.count[some]
        heads = np.flatnonzero(self.starts_group[rows])
        return rows, heads, np.searchsorted(heads, np.cumsum(count) - count)

    def _retyped(self, some: Ints, typed: Typed) -> Floats:
        cases, values = [], iter(np.transpose([*typed.values()]).tolist())
        for sif in some.tolist():
            result, before = self._cases[sif]
            changes = dict(before)
            for row in self.rows[self.first[sif] : self.first[sif] + self.count[sif]]:
                if cells := _cells(typed, next(values)):
                    changes[row.place] = {**before.get(row.place, {}), **cells}
            cases.append((result, changes))
        found = self.what_if.figures(cases)
        return np.array([(max(x.opinions), sum(x.trips)) if x else (np.inf, np.inf) for x in found]).T

    def _on_arrays(self, some: Ints, typed: Typed, method: str, measure: str, second: bool) -> Floats:
        rows, heads, starts = self._layout(some)
        groups, edition = self.group_of[rows[heads]], self.what_if.study.settings.pds_edition
        typed = {key: values for key, values in typed.items() if not np.isnan(values).all()}
        moved = np.zeros(len(rows), bool)
        for key, values in typed.items():
            moved |= ~np.isnan(values) & (self._as_resolved(key, values, rows) != getattr(self.inputs, key)[rows])
        changed = np.flatnonzero(np.logical_or.reduceat(moved, heads))
        at, owner = ranges(heads[changed], self._size[groups[changed]]), np.repeat(changed, self._size[groups[changed]])
        g, broken = self._inputs_with(rows[at], {key: values[at] for key, values in typed.items()}, measure)
        in_error, in_vote = np.bincount(owner, broken, len(groups)) > 0, self.in_vote[rows[at]]
        table = self._known[:, groups]
        if (members := in_vote & ~in_error[owner]).any():
            votes = np.unique(owner[members])
            table[_MARKOV, votes], trips = self._votes(rows[heads[votes]], g.take(members), method, measure)
            table[_MARKOV_TRIPS, votes] = np.where(np.isnan(trips), table[_MARKOV_TRIPS, votes], trips)
        single = ~in_vote & ~broken
        g, owner = g if single.all() else g.take(single), owner[single]
        masks = [np.full(len(g), method == "markov"), *methods.unmodelled(method, measure, g).values()]
        table[_UNMODELLED, owner] = np.any(masks, axis=0)
        of_sif = np.maximum.reduceat(table[_UNMODELLED], starts) > 0
        of_group = np.repeat(of_sif, np.diff(starts, append=len(groups)))
        by_markov = of_group[owner]
        if by_markov.any():
            own = g.take(by_markov)
            own = with_pds_betas(own, edition) if method == "pds" else own
            table[_MARKOV_TRIPS, owner[by_markov]] = spurious.rate(own, "markov")
        if not by_markov.all():
            own = g.take(~by_markov) if by_markov.any() else g
            table[_CLOSED, owner[~by_markov]] = _closed_form(own, method, measure, edition)
            table[_CLOSED_TRIPS, owner[~by_markov]] = spurious.rate(own, method, edition)
        table[_MARKOV, owner] = _markov_at_least(g, method) if measure == "pfdavg" and not second else 0.0
        if (wanted := by_markov | second).any():
            own = g if wanted.all() else g.take(wanted)
            table[_MARKOV, owner[wanted]] = markov_opinion(own, method, measure, edition)
        if method == "pds":
            table[_MARKOV] += self.inputs.p_tif[rows[heads]] * of_group
        table[_MARKOV, in_error] = np.inf
        _, closed, closed_trips, markov, markov_trips = np.add.reduceat(table, starts, axis=1)
        return np.where(of_sif, [markov, markov_trips], [np.maximum(closed, markov), closed_trips])

    def _votes(self, heads: Ints, members: Groups, method: str, measure: str) -> tuple[Floats, Floats]:
        """Figures and trips of the votes that begin at these rows, with new members. Trips without a limit are NaN."""
        edition = self.what_if.study.settings.pds_edition
        likes = iter((with_pds_betas(members, edition) if method == "pds" else members).likes())
        groups = (self.groups[index] for index in self.group_of[heads].tolist())
        votes = [_with_likes((with_pds_beta(x, edition) if method == "pds" else x).structure, likes) for x in groups]
        trips = [
            spurious.vote_rate(vote)
            if isinstance(vote, Vote) and self.sifs[self.sif_of[head]].max_spurious_rate
            else np.nan
            for vote, head in zip(votes, heads.tolist(), strict=True)
        ]
        return first_opinion(votes, "markov", measure, edition), np.array(trips)

    def _as_resolved(self, key: str, values: Floats, rows: Ints) -> Floats:
        return values + self._time_to_detect[rows] if key == "mttr" else values

    def _inputs_with(self, rows: Ints, typed: Typed, measure: str) -> tuple[Groups, Bools]:
        """The inputs of these rows after the typing, and which of them would be in error."""
        g, up_to = self.inputs.take(rows), self.certified_up_to[rows]
        # The figure of a whole row is the same at any interval up to the one that its certificate states.
        stands = (g.certified(measure) > 0) & (g.test_interval < up_to) & (typed.keys() == {"test_interval"})
        for key, values in typed.items():
            new = np.where(np.isnan(values), getattr(g, key), self._as_resolved(key, values, rows))
            setattr(g, key, new.astype(FIELD_TYPES[key]))
        broken = np.any([g.test_interval > up_to, *(rule.broken(g) for rule in RULES)], axis=0)
        if len(again := np.flatnonzero((self._kind[rows] >= 0) & ~stands)):
            asked = np.column_stack([self._kind[rows[again]], *(values[again] for values in typed.values())])
            _, firsts, which = np.unique(np.nan_to_num(asked, nan=-1), axis=0, return_index=True, return_inverse=True)
            new_likes = [self._resolved(int(kind), _cells(typed, cells)) for kind, *cells in asked[firsts].tolist()]
            inputs = Groups.of([like or g.like(at) for like, at in zip(new_likes, again[firsts], strict=True)])
            for key in FIELD_TYPES:
                getattr(g, key)[again] = getattr(inputs, key)[which.ravel()]
            broken[again] = np.array([like is None for like in new_likes])[which.ravel()]
        return g, broken

    def _resolved(self, index: int, cells: dict[str, Any]) -> Like | None:
        row = self.rows[index]
        new = retyped_group(self.sifs[self.sif_of[index]], row, {row.place: cells}, self.what_if.study)
        return new.structure if new and isinstance(new.structure, Like) else None


def _kept(opinions: Sequence[Opinions]) -> Floats:
    closed = np.array([x.pds["csu_tot"] if x.pds else x.closed_form for x in opinions])
    unmodelled = np.array([bool(x.unmodelled) for x in opinions], bool) | np.isnan(closed)
    others = (column(opinions, name) for name in ("closed_form_trips", "markov", "markov_trips"))
    return np.array([unmodelled, closed, *others])


def _with_likes(part: Like | Vote, likes: Iterator[Like]) -> Like | Vote:
    if isinstance(part, Like):
        return next(likes)
    return replace(part, members=[_with_likes(member, likes) for member in part.members])


def _cells(typed: Typed, values: Sequence[float]) -> dict[str, Any]:
    return {k: bool(x) if INPUTS[k].choices else x for k, x in zip(typed, values, strict=True) if x == x}


def _derived_from(sif: Sif, row: Group) -> tuple:
    """All that resolving derives the inputs of a row with a certified figure from."""
    devices = [(*_DERIVING(each), each.single.lambda_du) for each in row.elements]
    return sif.measure, inputs_of(row.structure), row.interval_range, *devices


def _closed_form(g: Groups, method: str, measure: str, edition: int) -> Floats:
    """For PDS it is CSU_TOT, which includes the PFD."""
    return pds.unavailability(g, edition).csu_tot if method == "pds" else first_opinion(g, method, measure, edition)


def _markov_at_least(g: Groups, method: str) -> Floats:
    """A quick bound below Markov's PFDavg, from single failures, for groups that a closed form covers."""
    rate = g.lambda_du * np.where(g.m < g.n, g.beta * (method != "pds"), g.n)
    hidden_for = g.ptc * g.test_interval + np.nan_to_num((1 - g.ptc) * g.mission_time)
    longest = np.where(g.ptc < 1, g.mission_time, g.test_interval)
    # A mission that ends between two tests lowers the mean time since the last by up to 18 %.
    return 0.8 * rate * hidden_for / 2 / (1 + rate * longest) / np.where(g.staggered, g.n * 1.25, 1)
