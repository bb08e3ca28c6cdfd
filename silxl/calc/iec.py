"""The equations of IEC 61508-6:2010 Annex B, clause by clause, and their general form for any other MooN.

`g` holds the inputs of many groups that share one voting. The standard's T1 is `test_interval`, and its T2 is
`mission_time`. Each equation is given as its terms, which add up to PFD_G or PFH_G.
"""

from math import prod
from sys import float_info

import numpy as np

from silxl.calc.groups import Floats, Groups
from silxl.calc.voting import orderings
from silxl.quantities.voting import Voting

INDEPENDENT = "independent failures"
COMMON = "common cause"
CERTIFIED = "certified figure, above what the rates give"
SWITCH_OVER = "failed switch-over"


def pfdavg_terms(voting: Voting, g: Groups) -> dict[str, Floats]:
    """B.3.2.2: the average probability of failure on demand."""
    lambda_d = g.lambda_du + g.lambda_dd
    lambda_ind = (1 - g.beta_d) * g.lambda_dd + (1 - g.beta) * g.lambda_du
    common = g.beta_d * g.lambda_dd * g.mttr + g.beta * g.lambda_du * du_down_time(g, 2)
    no_common = np.zeros(len(g))
    match str(voting):
        case "1oo1" | "1oo1D":  # B.3.2.2.1
            return {INDEPENDENT: lambda_d * t_ce(g), COMMON: no_common}
        case "1oo2":  # B.3.2.2.2
            return {INDEPENDENT: 2 * lambda_ind**2 * t_ce(g) * t_ge(g), COMMON: common}
        case "2oo2":  # B.3.2.2.3
            return {INDEPENDENT: 2 * lambda_d * t_ce(g), COMMON: no_common}
        case "1oo2D":  # B.3.2.2.4
            t_ce_d, t_ge_d = t_ce_1oo2d(g), du_down_time(g, 3)
            return {
                INDEPENDENT: 2 * (1 - g.beta) * g.lambda_du * (lambda_ind + g.lambda_sd) * t_ce_d * t_ge_d,
                SWITCH_OVER: 2 * (1 - g.k) * g.lambda_dd * t_ce_d,
                COMMON: g.beta * g.lambda_du * du_down_time(g, 2),
            }
        case "2oo3":  # B.3.2.2.5
            return {INDEPENDENT: 6 * lambda_ind**2 * t_ce(g) * t_ge(g), COMMON: common}
        case "1oo3":  # B.3.2.2.6
            return {INDEPENDENT: 6 * lambda_ind**3 * t_ce(g) * t_ge(g) * t_g2e(g), COMMON: common}
    # The standard prints no other voting. These two forms reduce to those above.
    m, n, r = voting.m, voting.n, voting.hft + 1
    if m == n:
        return {INDEPENDENT: n * lambda_d * t_ce(g), COMMON: no_common}
    down_times = prod(down_time(g, j + 1) for j in range(1, r + 1))  # t_CE·t_GE·t_G2E…, r in all
    return {INDEPENDENT: orderings(m, n) * lambda_ind**r * down_times, COMMON: common}


def pfh_terms(voting: Voting, g: Groups) -> dict[str, Floats]:
    """B.3.3.2: the average frequency of dangerous failure.

    The standard has a detected failure of the group make the plant safe. Where it does not, λDD counts as λDU does.
    """
    lambda_ind = (1 - g.beta_d) * g.lambda_dd + (1 - g.beta) * g.lambda_du
    untripped = g.lambda_dd * g.dd_is_dangerous
    lambda_du = g.lambda_du + untripped
    lambda_du_ind = (1 - g.beta) * g.lambda_du + (1 - g.beta_d) * untripped
    common = g.beta * g.lambda_du + g.beta_d * untripped
    no_common = np.zeros(len(g))
    match str(voting):
        case "1oo1" | "1oo1D":  # B.3.3.2.1
            return {INDEPENDENT: lambda_du, COMMON: no_common}
        case "1oo2":  # B.3.3.2.2
            return {INDEPENDENT: 2 * lambda_ind * lambda_du_ind * t_ce(g), COMMON: common}
        case "2oo2":  # B.3.3.2.3
            return {INDEPENDENT: 2 * lambda_du, COMMON: no_common}
        case "1oo2D":  # B.3.3.2.4
            return {
                INDEPENDENT: 2 * lambda_du_ind * (lambda_ind + g.lambda_sd) * t_ce_1oo2d(g),
                SWITCH_OVER: 2 * (1 - g.k) * g.lambda_dd,
                COMMON: common,
            }
        case "2oo3":  # B.3.3.2.5
            return {INDEPENDENT: 6 * lambda_ind * lambda_du_ind * t_ce(g), COMMON: common}
        case "1oo3":  # B.3.3.2.6
            return {INDEPENDENT: 6 * lambda_ind**2 * lambda_du_ind * t_ce(g) * t_ge(g), COMMON: common}
    # The standard prints no other voting. These two forms reduce to those above.
    m, n, r = voting.m, voting.n, voting.hft + 1
    if m == n:
        return {INDEPENDENT: n * lambda_du, COMMON: no_common}
    down_times = prod(down_time(g, j + 1) for j in range(1, r))  # t_CE·t_GE·t_G2E…, r − 1 in all
    return {INDEPENDENT: orderings(m, n) * lambda_ind ** (r - 1) * lambda_du_ind * down_times, COMMON: common}


def t_ce(g: Groups) -> Floats:
    """The channel equivalent mean down time: λDU/λD·(T1/2 + MRT) + λDD/λD·MTTR."""
    return down_time(g, 2)


def t_ge(g: Groups) -> Floats:
    """The voted group equivalent mean down time: λDU/λD·(T1/3 + MRT) + λDD/λD·MTTR."""
    return down_time(g, 3)


def t_g2e(g: Groups) -> Floats:
    """The same after a third failure: λDU/λD·(T1/4 + MRT) + λDD/λD·MTTR."""
    return down_time(g, 4)


def down_time(g: Groups, divisor: int) -> Floats:
    lambda_d = _above_zero(g.lambda_du + g.lambda_dd)
    return g.lambda_du / lambda_d * du_down_time(g, divisor) + g.lambda_dd / lambda_d * g.mttr


def t_ce_1oo2d(g: Groups) -> Floats:
    """t'_CE of B.3.2.2.4, in which a detected safe failure also takes a channel down."""
    down = g.lambda_du * du_down_time(g, 2) + (g.lambda_dd + g.lambda_sd) * g.mttr
    return down / _above_zero(g.lambda_du + g.lambda_dd + g.lambda_sd)


def du_down_time(g: Groups, divisor: int) -> Floats:
    """T1/2 + MRT, T1/3 + MRT and so on, split by B.3.2.5: what the proof test misses stays until T2.

    The standard prints that split for 1oo2; here it serves every voting. T2 counts as T1 at least.
    """
    t1 = g.test_interval
    if (g.ptc == 1).all():
        return t1 / divisor + g.mrt
    t2 = np.where(g.ptc < 1, np.maximum(g.mission_time, t1), t1)
    return g.ptc * (t1 / divisor + g.mrt) + (1 - g.ptc) * (t2 / divisor + g.mrt)


def _above_zero(rate: Floats) -> Floats:
    """For a divisor: a channel that never fails then has a down time of 0."""
    return np.maximum(rate, float_info.min)
