"""The quick bound is never below the solution, and is close to it for a usual group."""

from dataclasses import replace

import numpy as np
import pytest

from silxl.calc import markov
from silxl.calc.groups import Groups, Like, Vote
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


def random_vote(rng):
    """Any two members defeat it. Their tests are in step or not, and few have anything that the bound leaves out."""
    mission, members = rng.choice([np.nan, 10 * YEAR, 17.3 * YEAR]), []
    for _ in range(rng.choice([2, 2, 3, 3, 4])):
        m, n = [(1, 1), (1, 1), (1, 2), (2, 2), (2, 3)][rng.integers(5)]
        du, dd = 10 ** rng.uniform(-8, -4.5, 2) * (rng.random(2) < (0.95, 0.7))
        like = Like(m, n, du, YEAR * rng.choice([0.5, 1, 1, 1, 1.5, 4, 10]), lambda_dd=dd, mission_time=mission)
        like.beta, like.beta_d = rng.choice([0, 0.02, 0.3], 2)
        like.mttr, like.mrt = rng.choice([0, 8, 72, 2000], 2)
        like.ptc = rng.choice([1, 1, 0.9, 0.5]) if mission > 0 else 1
        like.degrades, like.diagnostic = rng.random() < 0.1, (m, n) == (1, 2) and rng.random() < 0.3
        like.test_duration, like.test_error = (8, 1e-3) * (rng.random(2) < 0.02)
        if rng.random() < 0.2:
            like.pst_interval, like.pst_coverage = 3000, 0.4
        if like.ptc == 1 and rng.random() < 0.2:
            like.mission_time = np.nan
        members.append(like)
    options = rng.random(4) < (0.05, 0.3, 0.3, 0.05)
    return Vote(len(members) - 1, members, *rng.choice([0, 0.02, 0.1, 0.5], 2), *options.tolist())


def test_that_of_a_vote_is_never_below_the_solution():
    rng = np.random.default_rng(8)
    votes = [random_vote(rng) for _ in range(300)]
    bound = markov.pfdavg_of_votes_at_most(votes)
    assert (bound < 1).mean() > 0.6
    assert (bound >= markov.evaluate_many(votes, "pfdavg")).all()


def test_that_of_a_vote_of_like_channels_is_close_to_the_closed_form():
    channel = Like(1, 1, 1e-3 / YEAR, YEAR, mrt=0)
    votes = [Vote(1, [channel] * 2), Vote(2, [channel] * 3, beta=0.1), Vote(1, [channel] * 3)]
    assert markov.pfdavg_of_votes_at_most(votes) == pytest.approx([1e-6 / 3, 1e-6 + 1e-4 / 2, np.inf], rel=0.01)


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
