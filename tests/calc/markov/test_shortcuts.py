"""Each shortcut gives what the long way gives."""

from dataclasses import replace

import numpy as np
import pytest

from silxl.calc import markov
from silxl.calc.groups import Like, Vote
from silxl.calc.markov import builder, profiles, shocks, spread
from silxl.calc.markov.timeline import means, repeats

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


def test_powers_of_a_cycle_give_the_states_that_the_products_for_tangled_chains_give(monkeypatch):
    monkeypatch.setattr(repeats, "_thinned", lambda spans, *others: spans)
    quick = markov.evaluate_many(parts(), "pfdavg")
    monkeypatch.setattr(builder, "_own_tests", lambda reveals: (0, None))
    assert quick == pytest.approx(markov.evaluate_many(parts(), "pfdavg"), rel=1e-7, abs=0)


def stroked_daily(mission=3 * YEAR):
    """A staggered group, and a vote within a vote."""
    rng = np.random.default_rng(3)
    daily = {"pst_interval": 24.0, "pst_coverage": 0.6, "test_interval": YEAR, "mrt": 24.0}
    a, b, c, d = (replace(channel(rng, 1, 1, mission), **daily) for _ in range(4))
    inner = Vote(2, [a, b, c], 0.05, 0.02, staggered=True, degrades=True)
    return [replace(a, m=3, n=5, staggered=True), Vote(1, [inner, d], 0.05, 0.02, staggered=True)]


@pytest.mark.parametrize("measure", ["pfdavg", "pfh"])
def test_short_segments_need_few_nodes_and_settling_repairs_few_rounds(monkeypatch, measure):
    slow_repairs = Like(7, 7, 4e-8, 32.0, lambda_dd=8e-3, mttr=150.0, mrt=21.0, mission_time=288.0)
    quick = markov.evaluate_many([*stroked_daily(YEAR), slow_repairs], measure)
    monkeypatch.setattr(means, "_most_nodes", lambda segments: None)
    monkeypatch.setattr(repeats, "_thinned", lambda spans, *others: spans)
    assert quick == pytest.approx(markov.evaluate_many([*stroked_daily(YEAR), slow_repairs], measure), rel=1e-4, abs=0)


@pytest.mark.parametrize("measure", ["pfdavg", "pfh"])
def test_outcomes_that_are_certain_or_negligible_need_not_be_followed(monkeypatch, measure):
    rare = replace(stroked_daily(YEAR)[0], lambda_du=2e-8)
    quick = markov.evaluate_many([*parts(), rare], measure)
    channels = shocks._channels
    monkeypatch.setattr(shocks, "_channels", lambda node: (channels(node)[0], 99))
    monkeypatch.setattr(shocks, "_ways", shocks._ways.__wrapped__)
    monkeypatch.setattr(shocks, "_NEGLIGIBLE", 0.0)
    assert quick == pytest.approx(markov.evaluate_many([*parts(), rare], measure), rel=1e-6, abs=0)


@pytest.mark.parametrize("measure", ["pfdavg", "pfh"])
def test_only_laborious_parts_well_above_the_bound_are_estimated(measure):
    some = [*stroked_daily(), parts()[0]]
    assert markov.laborious(some).tolist() == [True, True, False]
    exact = markov.evaluate_many(some, measure)
    assert markov.evaluate_many(some, measure, exact_below=exact * 0.95) == pytest.approx(exact, rel=1e-12, abs=0)
    estimated = markov.evaluate_many(some, measure, exact_below=exact * 0.8)
    assert (np.abs(estimated / exact - 1) > 1e-12).tolist() == [True, True, False]
    assert estimated == pytest.approx(exact, rel=0.02, abs=0)


@pytest.mark.parametrize("measure", ["pfdavg", "pfh"])
def test_corrected_estimates_are_near_the_solutions(measure):
    rng, vote = np.random.default_rng(5), stroked_daily()[1]

    def sampled(part):
        if isinstance(part, Like):
            return replace(part, lambda_du=part.lambda_du * 3 ** (rng.normal() / 1.645))
        return replace(part, members=[sampled(member) for member in part.members])

    samples = [sampled(vote) for _ in range(12)]
    assert spread.nearly(samples, measure) == pytest.approx(markov.evaluate_many(samples, measure), rel=2e-3, abs=0)


def test_a_few_samples_show_which_stretches_need_many(monkeypatch):
    humped = Like(1, 4, 1e-6, 4380.0, lambda_dd=1e-4, mttr=8.0, mrt=168.0, staggered=True)
    series = [[part] for part in (*parts(), humped)]
    peaks, shares = markov.peaks_and_bands(series)
    monkeypatch.setattr(profiles, "_BEYOND_RANGE", 1e30)
    every_peak, every_share = markov.peaks_and_bands(series)
    assert peaks == pytest.approx(every_peak, rel=1e-9, abs=0)
    assert shares == pytest.approx(every_share, abs=0.002)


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
