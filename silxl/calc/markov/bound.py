"""A quick bound above PFDavg, for a search that only asks whether a limit is met."""

import numpy as np

from silxl.calc.consistency import NEEDS_MISSION
from silxl.calc.groups import Floats, Groups
from silxl.calc.markov import regular, timeline
from silxl.calc.voting import FACTORIAL

_MARGIN = 1.002  # for the error of the solution's quadrature


def pfdavg_at_most(g: Groups) -> Floats:
    """Never below what `evaluate_many` gives. Infinite with staggering, a bypass, a test error, or no solution.

    A chain is down no more often than the failures to be expected in it, as if one did not shield it from the next.
    Any r = N − M + 1 channels defeat the group, and Minkowski's inequality bounds the mean of that r-th power.
    """
    if not len(g):
        return np.zeros(0)
    model, defeat = regular.model_of(g), g.n - g.m + 1.0
    du, dd, mttr, mrt = model.rates

    def down(chain: int, r: Floats | float) -> Floats:
        """The r-th root of the mean of the r-th power of the chance that the chain is down."""
        repair, missed = mrt[chain] / g.test_interval, model.shares[2, chain]
        tested = g.test_interval * (1 / (r + 1) + r * (1 + repair) ** (r - 1) * repair) ** (1 / r)
        never = model.horizon * (r + 1) ** (-1 / r)
        return du[chain] * ((1 - missed) * tested + missed * never) + dd[chain] * mttr[chain]

    choices = FACTORIAL[g.n] / (FACTORIAL[g.n - g.m + 1] * FACTORIAL[g.m - 1])
    bound = choices * down(0, defeat) ** defeat + model.switches[1].sum(axis=0) * g.switches_over
    if len(du) > 1:
        bound += down(1, 1.0)
    unknown = g.staggered | (g.test_duration > 0) | (g.test_error > 0)
    unknown |= timeline.over_limit(model) | NEEDS_MISSION.broken(g)
    return np.where(unknown, np.inf, np.maximum(bound, g.certified_pfd) * _MARGIN)
