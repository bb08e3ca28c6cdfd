"""The quick bound is never below the solution, and is close to it for a usual group."""

from dataclasses import replace

import numpy as np
import pytest

from silxl.calc import markov
from silxl.calc.groups import Groups, Like
from tests.calc.markov.samples import random_group

YEAR = 8760.0


def test_it_is_never_below_the_solution():
    rng, likes = np.random.default_rng(7), []
    for _ in range(2000):
        g = random_group(rng, most_channels=8)
        g.staggered &= g.n < 3
        g.degrades, g.diagnostic = rng.random() < 0.2, (g.m, g.n) == (1, 2) and rng.random() < 0.5
        g.lambda_sd, g.test_error, g.certified_pfd = 10 ** rng.uniform(-7, -3, 3) * (rng.random(3) < (0.5, 0.1, 0.1))
        g.mttr, g.mrt = (g.mttr, g.mrt) * rng.choice([1, 1, 1, 300], 2)
        likes.append(g)
    groups = Groups.of(likes)
    bound = markov.pfdavg_at_most(groups)
    assert (bound < 1).mean() > 0.4
    assert (bound >= markov.evaluate_many(groups, "pfdavg")).all()


def test_it_is_close_to_the_closed_forms_at_small_rates():
    groups = Groups.of([Like(m, n, 1e-3 / YEAR, YEAR, mrt=0) for m, n in ((1, 1), (1, 2), (2, 3))])
    assert markov.pfdavg_at_most(groups) == pytest.approx([1e-3 / 2, 1e-6 / 3, 1e-6], rel=0.003)


def test_it_is_infinite_for_a_group_that_cannot_be_solved():
    usual = Like(1, 1, 1e-6, YEAR)
    hourly = replace(usual, pst_interval=1, pst_coverage=0.5, mission_time=50 * YEAR)
    no_mission = replace(usual, ptc=0.9)
    assert np.isinf(markov.pfdavg_at_most(Groups.of([usual, hourly, no_mission]))).tolist() == [False, True, True]


def test_no_groups():
    assert markov.pfdavg_at_most(Groups.of([])).shape == (0,)
