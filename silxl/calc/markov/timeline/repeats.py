"""Where the same tests recur many times, a few of their rounds stand for all.

Each round is like the last, except that repairs settle and the failures which its tests miss build up. That is smooth,
so a weighted sum of some rounds gives the sum of all, to a few parts in 100,000.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov.model import Model, order
from silxl.calc.markov.timeline.spans import Spans, partial_steps, round_of
from silxl.calc.ragged import items_of

_SETTLED = 9.0  # repair times
_ON_THE_EDGE = 1e-6  # of a round
# With more failures than each of these to be expected, the curve bends more, and takes one more round.
_FAILURES = (0.015, 0.3, 1.0, 2.0)
_MOST_FAILURES = 4.0  # in the rounds that one rule sums


class Pace(NamedTuple):
    """How fast the curve of each row changes from round to round."""

    repair: Floats  # the longest repair time
    du_sum: Floats
    lasting: Floats  # the part of it that no test of a chain's own schedule reveals
    degree: Ints  # of the polynomial that it starts as
    tangled: Bools

    @classmethod
    def of(cls, models: Sequence[Model]) -> Pace:
        _, repair, du_sum = np.concatenate([model.time_scales for model in models], axis=1)
        tangled = np.repeat([bool(model.shape.tangled) for model in models], [*map(len, models)])
        missed = np.concatenate([model.shares[2].max(axis=0) for model in models])
        degrees = [np.array([order(top, degrading=False) for top in x.shape.tops])[x.voting] for x in models]
        return cls(repair, du_sum, du_sum * np.where(tangled, 1.0, missed), np.concatenate(degrees), tangled)


def sampled(spans: Spans, schedules: Floats, pace: Pace) -> Spans:
    """Cuts spans at every test, from the rarest to the most frequent. Each time it keeps only some of the rounds."""
    steps, uncut, building_up = partial_steps(schedules), schedules[0], pace.lasting
    while not np.isnan(longest := np.fmax.reduce(uncut)).all():
        periods = np.where(np.isnan(uncut) & ~np.isnan(longest), steps, uncut)
        spans = _thinned(spans, schedules, periods, pace, building_up)
        spans = spans.cut_at_proofs(np.where(uncut == longest, schedules, np.nan))
        uncut, building_up = np.where(uncut == longest, np.nan, uncut), pace.du_sum
    return _thinned(spans, schedules, steps, pace, building_up).cut_at_partials(schedules)


def _thinned(spans: Spans, schedules: Floats, periods: Floats, pace: Pace, building_up: Floats) -> Spans:
    """For spans in which the tests of each schedule recur with its period, or do not occur where that is NaN.

    `building_up` is the rate of the failures that those tests miss.
    """
    each = round_of(periods)[spans.row]
    if not len(at := np.flatnonzero(spans.end - spans.begin > 4 * each)):
        return spans
    long, each = spans.take(at), each[at]
    repair, degree, tangled = pace.repair[long.row], pace.degree[long.row], pace.tangled[long.row]
    # Rounds begin at a test, so that they cut no segment in two.
    anchor = np.fmax.reduce(np.where(periods[:, long.row] == each, long.last_proofs(schedules), np.nan))
    origin = anchor + np.ceil((long.begin - anchor) / each - _ON_THE_EDGE) * each
    count = np.floor((long.end - origin) / each + _ON_THE_EDGE)
    failures = building_up[long.row] * (long.end - long.begin)
    # A test that finds fewer failures than the later ones, as the first of all does, unsettles one more round.
    settling = np.ceil(_SETTLED * repair / each) + (tangled | (long.begin < each) | (failures > _FAILURES[1]))
    nodes = np.maximum(degree, 2) + 1 + np.digitize(failures, _FAILURES)
    # While most repairs are under way the curve has kinks, where common causes change their rank.
    kinds = np.minimum([count, np.ceil(settling / 3), settling, nodes, failures // _MOST_FAILURES + 1], count)
    kinds = kinds.astype(np.int64)
    _, firsts, which = np.unique(np.ravel_multi_index(kinds, kinds.max(axis=1) + 1), True, True)
    rules = [_runs(*kind) for kind in kinds[:, firsts].T.tolist()]
    sizes = np.array([len(rule) for rule in rules])
    size = sizes[which]
    since, until, weight = np.concatenate(rules)[items_of(sizes, which)].T

    counts = np.ones(len(spans.row), np.int64)
    counts[at] = size
    of, own = np.arange(len(counts)).repeat(counts), items_of(counts, at)
    found = spans.take(of)
    origin, each = origin.repeat(size), each.repeat(size)
    found.begin[own] = np.maximum(found.begin[own], origin + since * each)
    found.end[own] = np.minimum(found.end[own], origin + until * each)
    found.weight[own] *= weight
    return found.parts(np.arange(len(of)), found.begin, found.end)


@lru_cache(maxsize=8192)
def _runs(count: int, each_one: int, settling: int, nodes: int, pieces: int) -> Floats:
    """The rounds to calculate, a line for each run of them: from which, up to which, and their weight.

    The first and the last run also take in what lies before and after the whole rounds.
    """
    ends = [settling + (count - settling) * piece // pieces for piece in range(pieces + 1)]
    blocks = [(each_one, settling, max(5, nodes - 1)), *((begin, end, nodes) for begin, end in pairwise(ends))]
    picked = [(begin + a, begin + b, weight) for begin, end, n in blocks for a, b, weight in _rule(end - begin, n)]
    runs = [[-np.inf, each_one, 1.0]]
    for since, until, weight in [*picked, (count, np.inf, 1.0)]:
        if runs[-1][1:] == [since, weight]:
            runs[-1][1] = until
        else:
            runs.append([since, until, weight])
    return np.array(runs)


@lru_cache(maxsize=4096)
def _rule(count: int, n: int) -> list[tuple[int, int, float]]:
    """The runs that stand for `count` rounds: the single rounds nearest to the n Gauss nodes, or else all."""
    if count > n and len(set(nodes := np.rint(gauss_for_sums(float(count), n)[0]).astype(np.int64))) == n:
        polynomials = np.vander(np.linspace(-1, 1, count), n)
        found = np.linalg.solve(polynomials[nodes].T, polynomials.sum(axis=0))
        if (found > 0).all():
            return list(zip(nodes.tolist(), (nodes + 1).tolist(), found.tolist(), strict=True))
    return [(0, count, 1.0)]


@lru_cache(maxsize=4096)
def gauss_for_sums(count: float, n: int) -> Floats:
    """Nodes and weights that sum a polynomial of degree below 2n over 0, 1 … count − 1 exactly (Golub-Welsch)."""
    i = np.arange(float(n))
    if count <= n:
        return np.array([i, i < count])
    off_diagonal = np.sqrt(i[1:] ** 2 * (count**2 - i[1:] ** 2) / (16 * i[1:] ** 2 - 4))
    nodes, vectors = np.linalg.eigh(np.diag(off_diagonal, -1)[:n, :n])
    return np.array([nodes + (count - 1) / 2, count * vectors[:1].ravel() ** 2])
