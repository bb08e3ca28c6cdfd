"""One trial of many SIFs that have the same method and measure: the groups that change are calculated, step by step."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from silxl.calc import methods, pds, spurious
from silxl.calc.groups import Bools, Floats, Groups, Ints, Like, Vote
from silxl.calc.markov import pfdavg_at_most, pfdavg_of_votes_at_most
from silxl.calc.ragged import ranges
from silxl.columns import floats
from silxl.study.figures import Opinions, first_opinion, markov_opinion, systematic_term
from silxl.study.method_choice import group_for_markov, groups_for_markov
from silxl.study.model import Group
from silxl.study.scan.rows import Rows, Typed

# The lines of a table of groups. The first is 1 where the closed form cannot model the group.
# `CLOSED` is the higher figure of the closed form: for PDS that is CSU_TOT, and otherwise `VALUE`.
UNMODELLED, VALUE, CLOSED, CLOSED_TRIPS, MARKOV, MARKOV_TRIPS = range(6)
_CLEAR = 1e-6  # of a limit: more than rounding noise


def table_of(opinions: Sequence[Opinions]) -> Floats:
    numbers: list[float] = []
    for _, markov, markov_trips, unmodelled, value, trips, _, _, losses, _ in opinions:
        numbers += len(unmodelled), value, losses["csu_tot"] if losses else value, trips, markov, markov_trips
    table = floats(numbers).reshape(-1, MARKOV_TRIPS + 1).T.copy()
    table[UNMODELLED] = (table[UNMODELLED] > 0) | np.isnan(table[CLOSED])
    return table


class Verified(NamedTuple):
    """All of a scan's groups in series, as they were verified."""

    groups: Sequence[Group]
    table: Floats
    rows: Rows
    group_of: Ints  # by row
    in_vote: Bools  # by row
    edition: int  # of PDS


class Chosen(NamedTuple):
    """The SIFs of a trial."""

    rows: Ints
    heads: Ints  # where each group begins among the rows
    starts: Ints  # where each SIF begins among the groups


class Trial:
    """It begins with the verified table, and each step fills in some lines for the groups that change.

    What the steps take and give has a value for each SIF. `by_markov` marks those that no closed form calculates.
    """

    def __init__(self, verified: Verified, chosen: Chosen, typed: Typed, method: str, measure: str) -> None:
        (rows, heads, starts), source = chosen, verified.rows
        groups = verified.group_of[rows[heads]]
        self._method, self._measure, self._edition = method, measure, verified.edition
        self._table, self._p_tif = verified.table.take(groups, axis=1), source.inputs.p_tif[rows[heads]]
        self._sif_of = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(groups)))

        # All rows of the groups that change, each with its `owner` group, and its `case` among the distinct inputs.
        changes, moved = source.changes(rows, typed), np.zeros(len(rows), bool)
        for values in changes.values():
            moved |= values == values
        changed = np.flatnonzero(np.logical_or.reduceat(moved, heads))
        size = np.diff(heads, append=len(rows))[changed]
        at, owner = ranges(heads[changed], size), np.repeat(changed, size)
        in_vote = verified.in_vote[rows[at]]
        firsts, case = source.distinct(rows[at], {key: values[at] for key, values in changes.items()}, in_vote)
        g, broken = source.changed(rows[at[firsts]], {key: x[at[firsts]] for key, x in changes.items()})
        self._in_error = np.bincount(owner, broken[case], len(groups)) > 0

        members, single = in_vote & ~self._in_error[owner], ~in_vote & ~self._in_error[owner]
        self._votes_at = np.flatnonzero(np.bincount(owner[members]))
        old = [verified.groups[group] for group in groups[self._votes_at].tolist()]
        self._votes = self._with_members(old, g.take(case[members])) if old else []
        self._g, self._case, self._singles_at = g, case[single], owner[single]
        masks = [np.full(len(g), method == "markov"), *methods.unmodelled(method, measure, g).values()]
        self._table[UNMODELLED, self._singles_at] = np.any(masks, axis=0)[self._case]
        self.by_markov: Bools = np.maximum.reduceat(self._table[UNMODELLED], starts) > 0

    def by_closed_form(self) -> None:
        method, edition, closed = self._method, self._edition, ~self.by_markov
        self._fill(VALUE, closed, lambda g: first_opinion(g, method, self._measure, edition))
        self._table[CLOSED, self._singles_at] = self._table[VALUE, self._singles_at]
        if method == "pds":
            self._fill(CLOSED, closed, lambda g: pds.unavailability(g, edition).csu_tot)

    def trips(self, wanted: Bools) -> None:
        self._fill(CLOSED_TRIPS, wanted & ~self.by_markov, lambda g: spurious.rate(g, self._method, self._edition))
        self._fill(MARKOV_TRIPS, wanted & self.by_markov, lambda g: spurious.rate(self._for_markov(g), "markov"))
        at, votes = self._votes_of(wanted)
        self._table[MARKOV_TRIPS, at] = list(map(spurious.vote_rate, votes))

    def bound_below(self, wanted: Bools) -> None:
        """In place of Markov's second opinion."""
        self._fill(MARKOV, wanted, lambda g: _markov_at_least(g, self._method) * (self._measure == "pfdavg"))

    def bound_above(self, wanted: Bools, limit: Floats) -> Bools:
        """In place of Markov's figure. Gives the SIFs that this and the closed form leave in doubt."""
        if self._measure != "pfdavg" or self._method == "pds":
            return wanted
        bounded = wanted & ~np.isnan(limit)
        self._fill(MARKOV, bounded, lambda g: pfdavg_at_most(g) + systematic_term(g))
        at, votes = self._votes_of(bounded)
        self._table[MARKOV, at] = pfdavg_of_votes_at_most(votes)
        passes = self._sum(MARKOV) < limit * (1 - _CLEAR)
        fails = ~self.by_markov & (self._sum(CLOSED) > limit * (1 + _CLEAR))
        return wanted & ~passes & ~fails

    def solve(self, wanted: Bools, exact_below: Floats) -> None:
        """By Markov. A laborious vote that is well above `exact_below` is only estimated."""
        self._fill(MARKOV, wanted, lambda g: markov_opinion(g, self._method, self._measure, self._edition))
        at, votes = self._votes_of(wanted)
        if votes:
            most = exact_below[self._sif_of[at]]
            self._table[MARKOV, at] = first_opinion(votes, "markov", self._measure, self._edition, most)

    def totals(self) -> Floats:
        """Three arrays: the figure, the highest opinion, and spurious trips. It is the last step."""
        if self._method == "pds":
            self._table[MARKOV] += self._p_tif * self.by_markov[self._sif_of]
        self._table[MARKOV, self._in_error] = np.inf
        value, closed, closed_trips, markov, markov_trips = map(self._sum, range(VALUE, len(self._table)))
        value[~np.isfinite(markov)] = np.inf
        by_closed_form = [value, np.maximum(closed, markov), closed_trips]
        return np.where(self.by_markov, [markov, markov, markov_trips], by_closed_form)

    def _sum(self, line: int) -> Floats:
        return np.bincount(self._sif_of, self._table[line]).astype(float, copy=False)

    def _fill(self, line: int, sifs: Bools, figures_of: Callable[[Groups], Floats]) -> None:
        """For the changed groups of these SIFs, other than votes."""
        if (wanted := sifs[self._sif_of[self._singles_at]]).any():
            g, case = self._g, self._case[wanted]
            needed, figures = np.bincount(case, minlength=len(g)) > 0, np.empty(len(g))
            figures[needed] = figures_of(g if needed.all() else g.take(needed))
            self._table[line, self._singles_at[wanted]] = figures[case]

    def _votes_of(self, sifs: Bools) -> tuple[Ints, list[Vote]]:
        wanted = sifs[self._sif_of[self._votes_at]]
        return self._votes_at[wanted], list(compress(self._votes, wanted.tolist()))

    def _for_markov(self, g: Groups) -> Groups:
        return groups_for_markov(g, self._method, self._edition)

    def _with_members(self, votes: Sequence[Group], members: Groups) -> list[Vote]:
        likes = iter(self._for_markov(members).likes())
        scaled = [group_for_markov(x, self._method, self._edition).structure for x in votes]
        return [_with_likes(vote, likes) for vote in scaled if isinstance(vote, Vote)]


def _with_likes(vote: Vote, likes: Iterator[Like]) -> Vote:
    return replace(vote, members=[next(likes) if isinstance(x, Like) else _with_likes(x, likes) for x in vote.members])


def _markov_at_least(g: Groups, method: str) -> Floats:
    """A quick bound below Markov's PFDavg, from single failures, for groups that a closed form covers."""
    rate = g.lambda_du * np.where(g.m < g.n, g.beta * (method != "pds"), g.n)
    hidden_for = g.ptc * g.test_interval + np.nan_to_num((1 - g.ptc) * g.mission_time)
    longest = np.where(g.ptc < 1, g.mission_time, g.test_interval)
    # A mission that ends between two tests lowers the mean time since the last by up to 18 %.
    return 0.8 * rate * hidden_for / 2 / (1 + rate * longest) / np.where(g.staggered, g.n * 1.25, 1)
