"""The figures of many SIFs over and over, with numbers typed into their rows, as a search needs them.

Only the groups that the numbers change are calculated, on arrays, and equal ones once. A SIF with a certified figure in
a vote, or with a fault tree, is retyped whole. A test compares the arrays with the retyped register.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from silxl.calc import methods, pds, spurious
from silxl.calc.groups import Bools, Floats, Groups, Ints, Like, Vote
from silxl.calc.markov import pfdavg_at_most, pfdavg_of_votes_at_most
from silxl.calc.ragged import ranges
from silxl.columns import column
from silxl.quantities.inputs import INPUTS
from silxl.study.figures import Opinions, SifFigures, first_opinion, markov_opinion
from silxl.study.method_choice import with_pds_beta, with_pds_betas
from silxl.study.results import SifResult
from silxl.study.scan.rows import Rows, Typed
from silxl.study.verdict.constraints import channel_rows
from silxl.study.what_if import Case, WhatIf

# What is kept of each group, a line of an array each. The first is 1 where the closed form cannot model the group.
# `_CLOSED` is the higher figure of the closed form: for PDS that is CSU_TOT, and otherwise `_VALUE`.
_UNMODELLED, _VALUE, _CLOSED, _CLOSED_TRIPS, _MARKOV, _MARKOV_TRIPS = range(6)
_CLEAR = 1e-6  # of a limit: more than rounding noise


class Scan:
    """`figures` are those of the `cases`. `rows` are all their rows of channels, with their `inputs`.

    By row: `sif_of` and `group_of` are positions in `results` and in `groups`, the groups in series, and `starts_group`
    marks the first row of each of those. By SIF: its rows are `count` from `first`, and `batches` mark those
    of each method and measure. What is `typed` has a value for each row that `rows_of` gives.
    """

    def __init__(self, cases: Sequence[Case], figures: Sequence[SifFigures], what_if: WhatIf) -> None:
        self._cases, self.what_if, self.results = cases, what_if, [result for result, _ in cases]
        self.sifs = [x.sif for x in figures]
        calculated = [own for x in figures for own in x.groups]
        self.groups, self._known = [own.group for own in calculated], _kept([own.opinions for own in calculated])
        self.rows, _, self._size = channel_rows(self.groups)
        self.group_of = np.repeat(np.arange(len(self.groups)), self._size)
        self.starts_group = np.diff(self.group_of, prepend=-1) > 0
        self.in_vote = np.array([bool(group.members) for group in self.groups], bool)[self.group_of]
        self.sif_of = np.repeat(np.arange(len(figures)), [len(x.groups) for x in figures])[self.group_of]
        self.count = np.bincount(self.sif_of, minlength=len(figures))
        self.first = np.cumsum(self.count) - self.count
        self._rows = Rows(self.rows, self.sifs, self.sif_of, what_if.study)
        self.inputs, self.certified_up_to = self._rows.inputs, self._rows.certified_up_to
        self.closed_form, self.markov = self._known[[_CLOSED, _MARKOV]]  # of each group
        self._limits_trips = np.array([bool(sif.max_spurious_rate) for sif in self.sifs], bool)
        self.on_arrays = np.array([not sif.fault_tree for sif in self.sifs], bool)
        self.on_arrays[self.sif_of[self.in_vote & np.isfinite(self.certified_up_to)]] = False
        batches: dict[tuple[str, str], int] = {}
        batch = np.array([batches.setdefault((sif.method, sif.measure), len(batches)) for sif in self.sifs])
        self.batches = {key: self.on_arrays & (batch == index) for key, index in batches.items()}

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

    def rows_of(self, some: Ints) -> Ints:
        return ranges(self.first[some], self.count[some])

    def figures(self, some: Ints, typed: Typed, second_opinion: bool = True, limit: Floats | None = None) -> Floats:
        """Two arrays for the SIFs at these positions: the highest opinion, and spurious trips. Infinite in error.

        Skipping the second opinion gives a lower bound on the first array. Trips are 0 where there is no limit on them.
        With a `limit` for each SIF, the first array may be too high, but is on the true side of it. A laborious
        vote that is well above its SIF's own limit is then only estimated.
        """
        _, highest, trips = self._totals(some, typed, second_opinion, self._limits_trips[some], limit)
        return np.array([highest, np.where(self._limits_trips[some], trips, 0.0)])

    def opinions(self, some: Ints, typed: Typed) -> Floats:
        """Two arrays: the figure that verification would give, and the highest opinion. Infinite in error."""
        return self._totals(some, typed, True, np.zeros(len(some), bool))[:2]

    def _totals(self, some: Ints, typed: Typed, second: bool, with_trips: Bools, limit: Floats | None = None) -> Floats:
        found = np.empty((3, len(some)))
        for key, members in (*self.batches.items(), (None, ~self.on_arrays)):
            if (own := members[some]).any():
                rows = np.repeat(own, self.count[some])
                part = some[own], {name: values[rows] for name, values in typed.items()}
                if key:
                    limits = None if limit is None else limit[own]
                    found[:, own] = self._on_arrays(*part, key[0], key[1], second, with_trips[own], limits)
                else:
                    found[:, own] = self._retyped(*part)
        return np.where(np.isnan(found), np.inf, found)

    def rest(self, some: Ints, changes: Bools) -> Floats:
        """What the groups with none of the rows in `changes` add to each SIF's highest opinion, at least."""
        rows, heads, starts = self._layout(some)
        unchanged = ~np.logical_or.reduceat(changes, heads)
        return np.add.reduceat(self.markov[self.group_of[rows[heads]]] * unchanged, starts)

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
        return np.array([(x.value, max(x.opinions), sum(x.trips)) if x else (np.inf,) * 3 for x in found]).T

    def _on_arrays(
        self, some: Ints, typed: Typed, method: str, measure: str, second: bool, with_trips: Bools, limit: Floats | None
    ) -> Floats:
        rows, heads, starts = self._layout(some)
        groups, edition = self.group_of[rows[heads]], self.what_if.study.settings.pds_edition
        sif_of = np.repeat(np.arange(len(some)), np.diff(starts, append=len(groups)))
        changes, moved = self._rows.changes(rows, typed), np.zeros(len(rows), bool)
        for values in changes.values():
            moved |= values == values
        changed = np.flatnonzero(np.logical_or.reduceat(moved, heads))
        size = self._size[groups[changed]]
        at, owner = ranges(heads[changed], size), np.repeat(changed, size)
        in_vote = self.in_vote[rows[at]]
        firsts, case = self._rows.distinct(rows[at], {key: values[at] for key, values in changes.items()}, in_vote)
        g, broken = self._rows.changed(rows[at[firsts]], {key: x[at[firsts]] for key, x in changes.items()}, measure)
        table, in_error = self._known.take(groups, axis=1), np.bincount(owner, broken[case], len(groups)) > 0
        members = in_vote & ~in_error[owner]
        votes = np.flatnonzero(np.bincount(owner[members]))
        new = self._votes(groups[votes], g.take(case[members]), method) if len(votes) else []
        for index in np.flatnonzero(with_trips[sif_of[votes]]).tolist():
            table[_MARKOV_TRIPS, votes[index]] = spurious.vote_rate(new[index])
        single = ~in_vote & ~in_error[owner]
        case, owner = case[single], owner[single]

        def calculate(line: int, wanted: Bools, figures_of: Callable[[Groups], Floats]) -> None:
            """For the single groups that are `wanted`."""
            if wanted.any():
                needed, figures = np.bincount(case[wanted], minlength=len(g)) > 0, np.empty(len(g))
                figures[needed] = figures_of(g if needed.all() else g.take(needed))
                table[line, owner[wanted]] = figures[case[wanted]]

        masks = [np.full(len(g), method == "markov"), *methods.unmodelled(method, measure, g).values()]
        table[_UNMODELLED, owner] = np.any(masks, axis=0)[case]
        by_markov = np.maximum.reduceat(table[_UNMODELLED], starts) > 0
        closed, trips = ~by_markov[sif_of[owner]], with_trips[sif_of[owner]]
        calculate(_VALUE, closed, lambda x: first_opinion(x, method, measure, edition))
        table[_CLOSED, owner] = table[_VALUE, owner]
        calculate(_CLOSED, closed & (method == "pds"), lambda x: pds.unavailability(x, edition).csu_tot)
        calculate(_CLOSED_TRIPS, closed & trips, lambda x: spurious.rate(x, method, edition))
        calculate(
            _MARKOV_TRIPS,
            ~closed & trips,
            lambda x: spurious.rate(with_pds_betas(x, edition) if method == "pds" else x, "markov"),
        )
        calculate(_MARKOV, closed & (not second), lambda x: _markov_at_least(x, method) * (measure == "pfdavg"))
        to_solve, open_ = ~closed | second, np.ones(len(some), bool)
        if limit is not None and measure == "pfdavg" and method != "pds":
            calculate(_MARKOV, to_solve, lambda x: pfdavg_at_most(x) + x.lambda_f * x.test_interval / 2)
            table[_MARKOV, votes] = pfdavg_of_votes_at_most(new)
            passes = np.bincount(sif_of, table[_MARKOV]) < limit * (1 - _CLEAR)
            fails = ~by_markov & (np.bincount(sif_of, table[_CLOSED]) > limit * (1 + _CLEAR))
            open_ = ~(passes | fails)
        if (wanted := open_[sif_of[votes]]).any():
            limits = [(limit is not None and self.results[x].limit) or np.inf for x in some[sif_of[votes[wanted]]]]
            solved = first_opinion(list(compress(new, wanted)), "markov", measure, edition, np.array(limits))
            table[_MARKOV, votes[wanted]] = solved
        calculate(_MARKOV, to_solve & open_[sif_of[owner]], lambda x: markov_opinion(x, method, measure, edition))
        if method == "pds":
            table[_MARKOV] += self.inputs.p_tif[rows[heads]] * by_markov[sif_of]
        table[_MARKOV, in_error] = np.inf
        value, highest, closed_trips, markov, markov_trips = (np.bincount(sif_of, line) for line in table[_VALUE:])
        value[~np.isfinite(markov)] = np.inf
        return np.where(by_markov, [markov, markov, markov_trips], [value, np.maximum(highest, markov), closed_trips])

    def _votes(self, groups: Ints, members: Groups, method: str) -> list[Vote]:
        """The votes that these groups are, with new members."""
        edition, votes = self.what_if.study.settings.pds_edition, map(self.groups.__getitem__, groups.tolist())
        likes = iter((with_pds_betas(members, edition) if method == "pds" else members).likes())
        scaled = [(with_pds_beta(x, edition) if method == "pds" else x).structure for x in votes]
        return [_with_likes(vote, likes) for vote in scaled if isinstance(vote, Vote)]


def _kept(opinions: Sequence[Opinions]) -> Floats:
    value = column(opinions, "closed_form")
    closed = np.array([x.pds["csu_tot"] if x.pds else x.closed_form for x in opinions])
    unmodelled = np.array([bool(x.unmodelled) for x in opinions], bool) | np.isnan(closed)
    others = (column(opinions, name) for name in ("closed_form_trips", "markov", "markov_trips"))
    return np.array([unmodelled, value, closed, *others])


def _with_likes(vote: Vote, likes: Iterator[Like]) -> Vote:
    return replace(vote, members=[next(likes) if isinstance(x, Like) else _with_likes(x, likes) for x in vote.members])


def _cells(typed: Typed, values: Sequence[float]) -> dict[str, Any]:
    return {k: bool(x) if INPUTS[k].choices else x for k, x in zip(typed, values, strict=True) if x == x}


def _markov_at_least(g: Groups, method: str) -> Floats:
    """A quick bound below Markov's PFDavg, from single failures, for groups that a closed form covers."""
    rate = g.lambda_du * np.where(g.m < g.n, g.beta * (method != "pds"), g.n)
    hidden_for = g.ptc * g.test_interval + np.nan_to_num((1 - g.ptc) * g.mission_time)
    longest = np.where(g.ptc < 1, g.mission_time, g.test_interval)
    # A mission that ends between two tests lowers the mean time since the last by up to 18 %.
    return 0.8 * rate * hidden_for / 2 / (1 + rate * longest) / np.where(g.staggered, g.n * 1.25, 1)
