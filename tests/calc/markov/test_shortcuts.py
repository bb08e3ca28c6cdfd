"""Each shortcut gives what the long way gives."""

from dataclasses import replace

import numpy as np
import pytest

from silxl.calc import markov
from silxl.calc.groups import Like, Vote
from silxl.calc.markov import builder, spread
from silxl.calc.markov.timeline import repeats

YEAR = 8760.0


def channel(rng, m=1, n=1, mission=np.nan):
    like = Like(m, n, 10 ** rng.uniform(-7, -5), YEAR * rng.choice([0.5, 1, 2]), mission_time=mission)
    like.lambda_dd, like.beta, like.beta_d = 10 ** rng.uniform(-7, -5), 0.05, 0.02
    like.mttr, like.mrt = rng.choice([0.0, 8.0, 72.0], 2)
    like.staggered, like.degrades, like.bypass_in_turn = (rng.random(3) < (0.7, 0.2, 0.5)).tolist()
    like.test_duration, like.ptc = rng.choice([0.0, 0.0, 4.0]), 0.9 if mission > 0 else 1.0
    if rng.random() < 0.7:
        like.pst_interval, like.pst_coverage = rng.choice([168.0, 730.0, 1000.0]), 0.6
    return like


def parts():
    rng, found = np.random.default_rng(1), []
    for mission in (np.nan, 12.3 * YEAR) * 3:
        found += [channel(rng, m, n, mission) for m, n in ((1, 2), (2, 2), (2, 3))]
        found.append(Vote(1, [channel(rng, 1, n, mission) for n in (2, 1)], 0.05, 0.02, rng.random() < 0.5))
    return found


@pytest.mark.parametrize("measure", ["pfdavg", "pfh"])
def test_a_few_rounds_of_tests_stand_for_all(monkeypatch, measure):
    quick = markov.evaluate_many(parts(), measure)
    monkeypatch.setattr(repeats, "_thinned", lambda spans, *others: spans)
    every_round = markov.evaluate_many(parts(), measure)
    assert (quick != every_round).any()
    assert quick == pytest.approx(every_round, rel=1e-4, abs=0)


def test_powers_of_a_cycle_give_the_states_that_following_each_test_gives(monkeypatch):
    monkeypatch.setattr(repeats, "_thinned", lambda spans, *others: spans)
    quick = markov.evaluate_many(parts(), "pfdavg")
    monkeypatch.setattr(builder, "_own_tests", lambda reveals: (0, None))
    assert quick == pytest.approx(markov.evaluate_many(parts(), "pfdavg"), rel=1e-7, abs=0)


@pytest.mark.parametrize(("factor", "tolerance"), [(3, 0.005), (10, 0.02)])
@pytest.mark.parametrize("measure", ["pfdavg", "pfh"])
def test_interpolated_samples_have_the_mean_and_percentiles_of_solved_ones(measure, factor, tolerance):
    rng = np.random.default_rng(2)
    members = [Like(1, 1, rate, YEAR, lambda_dd=1e-6) for rate in (2e-7, 7e-7, 2e-6)]
    vote = Vote(2, members, 0.02, 0.02, staggered=True)
    draws = np.array([x.lambda_du * factor ** (rng.normal(size=500) / 1.645) for x in members])
    votes = [
        replace(vote, members=[replace(x, lambda_du=rate) for x, rate in zip(members, own, strict=True)])
        for own in draws.T.tolist()
    ]
    solved, asked = markov.evaluate_many(votes, measure), []
    found = spread.over_several_rates(vote, draws, list(draws), lambda some: asked.extend(some) or solved[some])
    assert len(asked) < len(solved) / 3
    assert found.mean() == pytest.approx(solved.mean(), rel=tolerance)
    assert np.quantile(found, (0.05, 0.5, 0.95)) == pytest.approx(np.quantile(solved, (0.05, 0.5, 0.95)), rel=tolerance)
