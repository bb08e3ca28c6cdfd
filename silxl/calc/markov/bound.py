"""Quick bounds above PFDavg, for a search that only asks whether a limit is met."""

from collections.abc import Sequence

import numpy as np

from silxl.calc.consistency import NEEDS_MISSION
from silxl.calc.groups import Floats, Groups, Like, Vote
from silxl.calc.markov import regular, timeline
from silxl.calc.markov.votes import common_period
from silxl.calc.voting import FACTORIAL

_MARGIN = 1.002  # for the error of the solution's quadrature
_FEW_TESTS = 1000  # a vote with no more can always be solved


def _down(du: Floats, missed: Floats, interval: Floats, horizon: Floats, mrt: Floats, r: Floats | float) -> Floats:
    """The r-th root of the mean of the r-th power of the chance that a chain is down by an undetected failure."""
    repair = mrt / interval
    tested = interval * (1 / (r + 1) + r * (1 + repair) ** (r - 1) * repair) ** (1 / r)
    return du * ((1 - missed) * tested + missed * horizon * (r + 1) ** (-1 / r))


def pfdavg_at_most(g: Groups, power: float = 1.0) -> Floats:
    """Never below what `evaluate_many` gives. Infinite with staggering, a bypass, a test error, or no solution.

    A chain is down no more often than the failures to be expected in it, as if one did not shield it from the next.
    Any r = N − M + 1 channels defeat the group, and Minkowski's inequality bounds the mean of that r-th power.
    With a `power` it bounds that root of the mean of that power of PFD(t).
    """
    if not len(g):
        return np.zeros(0)
    model, defeat = regular.model_of(g), g.n - g.m + 1.0
    du, dd, mttr, mrt = model.rates

    def down(chain: int, r: Floats | float) -> Floats:
        hidden = _down(du[chain], model.shares[2, chain], g.test_interval, model.horizon, mrt[chain], r)
        return hidden + dd[chain] * mttr[chain]

    choices = FACTORIAL[g.n] / (FACTORIAL[g.n - g.m + 1] * FACTORIAL[g.m - 1])
    bound = choices * down(0, defeat * power) ** defeat + model.switches[1].sum(axis=0) * g.switches_over
    if len(du) > 1:
        bound += down(1, power)
    unknown = g.staggered | (g.test_duration > 0) | (g.test_error > 0)
    unknown |= timeline.over_limit(model) | NEEDS_MISSION.broken(g)
    return np.where(unknown, np.inf, np.maximum(bound, g.certified_pfd) * _MARGIN)


def pfdavg_of_votes_at_most(votes: Sequence[Vote]) -> Floats:
    """As `pfdavg_at_most`, for votes of groups that any two of them defeat. It is infinite for all others.

    Two members are down by one common cause, or by two causes. By Cauchy and Schwarz, the mean of the latter is at most
    the product of their root mean squares.
    """
    bounds, likes, simple = np.full(len(votes), np.inf), list[Like](), []
    for index, vote in enumerate(votes):
        own = [member for member in vote.members if isinstance(member, Like)]
        missions = {x.mission_time for x in own if x.mission_time > 0}
        if len(vote.members) == len(own) == vote.m + 1 and len(missions) < 2 and not (vote.staggered or vote.degrades):
            span = missions.pop() if missions else common_period([x.test_interval for x in own])
            if span * sum([1 / min(x.test_interval, x.pst_interval) for x in own]) <= _FEW_TESTS:
                simple.append((index, len(own), vote.beta, vote.beta_d, span))
                likes += own
    if not simple:
        return bounds
    g, (at, size, beta, beta_d, horizon) = Groups.of(likes), map(np.array, zip(*simple, strict=True))
    starts, vote_of = np.cumsum(size) - size, np.repeat(np.arange(len(size)), size)
    rates = np.array([g.lambda_du, g.lambda_dd]) * np.where(g.m == g.n, g.n, 1)
    du, dd = np.array([beta, beta_d]) * np.multiply.reduceat(rates ** (1 / size[vote_of]), starts, axis=1)
    missed, mttr, mrt, longest = np.maximum.reduceat([1 - g.ptc, g.mttr, g.mrt, g.test_interval], starts, axis=1)
    struck = _down(du[vote_of], 1 - g.ptc, g.test_interval, horizon[vote_of], mrt[vote_of], 2.0)
    member = pfdavg_at_most(g, 2.0) + struck + (dd * mttr)[vote_of]
    known = np.isfinite(np.add.reduceat(member, starts))
    member[~known[vote_of]] = 0.0
    by_two = np.add.reduceat(member * (np.add.reduceat(member, starts)[vote_of] - member), starts) / 2
    # A common cause lasts until all members but one are mended: for the sum of their waits, unless tests coincide.
    shortest, waits = np.minimum.reduceat(g.test_interval, starts), np.add.reduceat(g.test_interval, starts) - longest
    waits = np.where(waits == shortest * (size - 1), shortest, waits)
    by_one = du * (waits / 2 + missed * horizon / 2 + mrt * (size - 1)) + dd * mttr
    bounds[at[known]] = (by_two + by_one)[known] * _MARGIN
    return bounds
