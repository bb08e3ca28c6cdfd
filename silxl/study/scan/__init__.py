"""The figures of many SIFs over and over, with numbers typed into their rows, as a search needs them.

Only the groups that the numbers change are calculated, on arrays, and equal ones once. A SIF with a certified figure in
a vote, or with a fault tree, is retyped whole. A test compares the arrays with the retyped register.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.ragged import ranges
from silxl.columns import flags
from silxl.quantities.inputs import INPUTS
from silxl.study.figures import SifFigures, inputs_of
from silxl.study.results import SifResult
from silxl.study.scan.rows import Rows, Typed
from silxl.study.scan.trial import CLOSED, MARKOV, Chosen, Trial, Verified, table_of
from silxl.study.verdict.constraints import rows_with_hft
from silxl.study.what_if import Case, WhatIf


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
        self.groups, table = [own.group for own in calculated], table_of([own.opinions for own in calculated])
        self.rows, _, size = rows_with_hft(self.groups)
        self.group_of = np.repeat(np.arange(len(self.groups)), size)
        self.starts_group = np.diff(self.group_of, prepend=-1) > 0
        self.in_vote = flags([bool(group.members) for group in self.groups])[self.group_of]
        packed = [calculated[group].opinions.inputs for group in self.group_of.tolist()]
        for row in np.flatnonzero(self.in_vote).tolist():
            packed[row] = inputs_of(self.rows[row].structure)
        self.sif_of = np.repeat(np.arange(len(figures)), [len(x.groups) for x in figures])[self.group_of]
        self.count = np.bincount(self.sif_of, minlength=len(figures))
        self.first = np.cumsum(self.count) - self.count
        rows = Rows(self.rows, packed, self.sifs, self.sif_of, what_if.study)
        self.inputs, self.certified_up_to = rows.inputs, rows.certified_up_to
        self.follows_interval = rows.follows_interval
        self.closed_form, self.markov = table[[CLOSED, MARKOV]]  # of each group
        edition = what_if.study.settings.pds_edition
        self._verified = Verified(self.groups, table, rows, self.group_of, self.in_vote, edition)
        self.limits = np.array([result.limit or np.inf for result in self.results])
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
        exact_below = np.full(len(some), np.inf) if limit is None else self.limits[some]

        def steps(trial: Trial, own: Bools) -> None:
            trial.trips(self._limits_trips[some[own]])
            to_solve = trial.by_markov | second_opinion
            trial.bound_below(~to_solve)
            trial.solve(to_solve if limit is None else trial.bound_above(to_solve, limit[own]), exact_below[own])

        _, highest, trips = self._totals(some, typed, steps)
        return np.array([highest, np.where(self._limits_trips[some], trips, 0.0)])

    def opinions(self, some: Ints, typed: Typed, exact_below: float = np.inf) -> Floats:
        """Two arrays: the figure that verification would give, and the highest opinion. Infinite in error.

        A laborious vote that is well above `exact_below` is only estimated.
        """
        every, most = np.ones(len(some), bool), np.full(len(some), exact_below)
        return self._totals(some, typed, lambda trial, own: trial.solve(every[own], most[own]))[:2]

    def _totals(self, some: Ints, typed: Typed, steps: Callable[[Trial, Bools], None]) -> Floats:
        """`steps` follow the closed form in the trial of each batch, and are told which of the SIFs that has."""
        found = np.empty((3, len(some)))
        for key, members in (*self.batches.items(), (None, ~self.on_arrays)):
            if (own := members[some]).any():
                rows = np.repeat(own, self.count[some])
                cells = {name: values[rows] for name, values in typed.items()}
                if key:
                    trial = Trial(self._verified, self._chosen(some[own]), cells, *key)
                    trial.by_closed_form()
                    steps(trial, own)
                found[:, own] = trial.totals() if key else self._retyped(some[own], cells)
        return np.where(np.isnan(found), np.inf, found)

    def rest(self, some: Ints, changes: Bools) -> Floats:
        """What the groups with none of the rows in `changes` add to each SIF's highest opinion, at least."""
        rows, heads, starts = self._chosen(some)
        unchanged = ~np.logical_or.reduceat(changes, heads)
        return np.add.reduceat(self.markov[self.group_of[rows[heads]]] * unchanged, starts)

    def _chosen(self, some: Ints) -> Chosen:
        rows, count = self.rows_of(some), self.count[some]
        heads = np.flatnonzero(self.starts_group[rows])
        return Chosen(rows, heads, np.searchsorted(heads, np.cumsum(count) - count))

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


def _cells(typed: Typed, values: Sequence[float]) -> dict[str, Any]:
    return {k: bool(x) if INPUTS[k].choices else x for k, x in zip(typed, values, strict=True) if x == x}
