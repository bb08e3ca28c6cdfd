from dataclasses import replace
from math import nan, sqrt

import numpy as np
import pytest

from silxl.calc import markov
from silxl.calc.groups import Like, Vote
from silxl.errors import InputError
from tests.calc.markov.oracles import Unit, by_matrices, schedule, simulate, units_of
from tests.calc.markov.samples import random_group

YEAR = 8760.0


def near(value, rel=1e-3):
    return pytest.approx(value, rel=rel, abs=0)


def pfd(part):
    return markov.evaluate(part, "pfdavg")


def both(part):
    return pfd(part), markov.evaluate(part, "pfh")


def channel(rate, interval=YEAR, **more):
    return Like(1, 1, rate, interval, **{"mrt": 0.0, **more})


@pytest.mark.parametrize("seed", range(40))
def test_a_vote_of_like_channels_is_the_flat_group(seed):
    group = random_group(np.random.default_rng(seed), most_channels=6)
    vote = Vote(group.m, [replace(group, m=1, n=1)] * group.n, group.beta, group.beta_d, group.staggered)
    assert both(vote) == near(both(group), 3e-4)


def test_unlike_rates_and_intervals():
    a, b = 1e-10, 4e-10
    assert pfd(Vote(1, [channel(a), channel(b)])) == near(a * b * YEAR**2 / 3)
    # The mean of t·(t mod T/2) over T is 7T²/48.
    assert pfd(Vote(1, [channel(a), channel(b, YEAR / 2)])) == near(a * b * YEAR**2 * 7 / 48)
    # The mean of the product of two sawteeth of periods p and q is (pq + gcd²/3)/4.
    assert pfd(Vote(1, [channel(a), channel(b, 8000.0)])) == near(a * b * (YEAR * 8000 + 40**2 / 3) / 4, 1e-5)
    assert pfd(Vote(1, [channel(a), channel(b, YEAR / 4)], beta=0.1)) == near(0.1 * sqrt(a * b) * YEAR / 8)


def test_groups_are_combined_before_they_are_averaged():
    x = 1e-5
    trio, pair = Like(2, 3, x / YEAR, YEAR, mrt=0), Like(1, 2, x / YEAR, YEAR, mrt=0)
    assert pfd(Vote(1, [trio, trio])) == near(9 * x**4 / 5)
    assert pfd(Vote(2, [pair, pair], beta=0.2)) == near(2 * x**2 / 3)
    assert pfd(Vote(1, [Vote(1, [Vote(2, [pair, pair]), trio]), channel(x / YEAR)])) == near(6 * x**5 / 6)


def test_each_level_has_its_own_common_cause():
    rate = 1e-10
    pair = Like(1, 2, rate, YEAR, mrt=0, beta=0.1)
    assert pfd(Vote(2, [pair, pair])) == near(2 * 0.1 * rate * YEAR / 2)
    assert pfd(Vote(1, [pair, pair], beta=0.02)) == near(0.02 * rate * YEAR / 2)
    assert pfd(Vote(1, [pair, pair])) == near((0.1 * rate * YEAR) ** 2 / 3)


def test_a_series_member_has_the_sum_of_its_rates_and_each_part_keeps_its_own_test():
    solenoid, valve = channel(3e-10, 730.0), channel(1e-10)
    train = Vote(2, [solenoid, valve])
    assert pfd(Vote(1, [train, train], beta=0.1)) == near(0.1 * (3e-10 * 730 + 1e-10 * YEAR) / 2)
    train = Vote(2, [channel(3e-5), channel(1e-5)])
    flat = Like(1, 2, 4e-5, YEAR, mrt=0, beta=0.1)
    assert both(Vote(1, [train, train], beta=0.1)) == near(both(flat), 1e-4)
    assert both(Vote(1, [Like(2, 2, 2e-5, YEAR, mrt=0)] * 2, beta=0.1)) == near(both(flat), 1e-4)


def test_no_channel_gives_up_more_than_the_common_cause_carries():
    only_detected, only_hidden = channel(0.0, lambda_dd=1e-4), channel(1e-5)
    members = [only_detected, only_hidden]
    assert both(Vote(1, members, beta=0.5, beta_d=0.5)) == near(both(Vote(1, members)), 1e-4)


def test_a_common_cause_stays_hidden_only_where_every_member_hides_it():
    members = [channel(1e-10, ptc=ptc, mission_time=10 * YEAR) for ptc in (0.6, 0.9)]
    assert pfd(Vote(1, members, beta=0.1)) == near(0.1 * 1e-10 * YEAR * (0.9 + 0.1 * 10) / 2)


def test_a_shorter_mission_renews_its_member():
    short, long = channel(1e-10, ptc=0.0, mission_time=5 * YEAR), channel(1e-10, ptc=0.0, mission_time=10 * YEAR)
    assert pfd(Vote(2, [short, long])) == near(1e-10 * YEAR * (5 + 10) / 2)
    assert pfd(Vote(1, [short, long])) == near((1e-10 * 10 * YEAR) ** 2 * 7 / 48)


def test_unlike_channels_against_both_oracles():
    end = 3600.0
    a = channel(2e-4, 900.0, lambda_dd=2e-3, mttr=30, mrt=20, ptc=0.8, mission_time=end)
    b = channel(8e-4, 600.0, lambda_dd=5e-4, mttr=10, mrt=50, ptc=0.8, mission_time=end)
    c = channel(4e-4, 1000.0, lambda_dd=1e-3, mttr=20, mrt=0, ptc=0.8, mission_time=end)
    vote = Vote(2, [a, b, c], beta=0.1, beta_d=0.2, all_checked=True)
    # The geometric means are 4e-4 and 1e-3.
    kept = [(1.8e-4, 1.8e-3), (7.6e-4, 4e-4), (3.6e-4, 8e-4)]
    units = [
        Unit(*rates, g.mttr, g.mrt, 0, 0.8, *schedule(g.test_interval, nan, g.test_interval, end))
        for g, rates in zip(vote.members, kept, strict=True)
    ]
    units.append(Unit(4e-5, 2e-4, 30, 50, 0, 0.8, sorted({t for unit in units for t in unit.proofs}), []))

    def works(up):
        return up[3] and sum(up[:3]) >= 2

    assert both(vote) == near(by_matrices(units, works, 0.0, end), 1e-4)
    for value, (mean, error) in zip(both(vote), simulate(units, works, end, runs=8000, seed=2), strict=True):
        assert error < 0.015 * mean
        assert value == pytest.approx(mean, abs=3.5 * error)


def test_a_vote_across_groups_against_matrix_exponentials():
    end = 4000.0
    a = Like(1, 2, 3e-4, 1000.0, beta=0.1, ptc=0.7, mission_time=end, pst_interval=400, pst_coverage=0.5)
    b = Like(
        2, 3, 1e-4, 1500.0, beta=0.05, mrt=48, staggered=True, test_duration=30, mission_time=end, all_checked=True
    )
    units = [unit for g in (a, b) for channels, common in [units_of(g, end)] for unit in (*channels, common)]
    for m in (1, 2):

        def works(up, m=m):
            return (up[2] and any(up[:2])) + (up[6] and sum(up[3:6]) >= 2) >= m

        assert both(Vote(m, [a, b])) == near(by_matrices(units, works, 0.0, end), 1e-4)


def test_pfh_of_groups_in_series_adds():
    pair = Like(1, 2, 1e-7, YEAR, lambda_dd=1e-5, beta=0.02, beta_d=0.01)
    single, logic = channel(1e-9, lambda_dd=1e-5), replace(pair, diagnostic=True)
    assert both(Vote(3, [pair, single, logic])) == near(np.sum([both(pair), both(single), both(logic)], axis=0))


def test_votes_in_a_batch_equal_votes_alone():
    rng = np.random.default_rng(3)
    votes = [
        Vote(1, [channel(rng.uniform(1e-7, 1e-5), 730.0 * rng.integers(1, 13), mrt=8.0) for _ in range(2)], 0.1)
        for _ in range(60)
    ]
    parts = [*votes, channel(1e-6)]
    assert markov.evaluate_many(parts, "pfdavg") == near([pfd(part) for part in parts], 1e-9)


def test_intervals_without_a_common_multiple_need_a_mission():
    members = [channel(1e-6), channel(1e-6, YEAR / np.pi)]
    assert markov.too_large([Vote(1, members)]).all()
    with pytest.raises(InputError, match="common multiple"):
        pfd(Vote(1, members))
    with_mission = Vote(1, [replace(member, mission_time=25 * YEAR) for member in members])
    assert pfd(with_mission) == near(1e-12 * YEAR**2 / np.pi / 4, 0.02)


def test_the_common_causes_within_a_vote_count_towards_its_being_very_large():
    # Six channels, evenly staggered, and two kinds of common cause: 12 chains, and 24 with those of the two members.
    rate, beta = 1e-3 / YEAR, 0.1
    trio = Like(1, 3, rate, YEAR, mrt=0, staggered=True, pst_interval=YEAR / 7, pst_coverage=0.5)
    small, very_large = (Vote(1, [replace(trio, beta=inner)] * 2, beta, staggered=True) for inner in (0.0, 1e-9))
    # Each kind is partly mended for 5/6 of its interval, and is then in 1 to 5 channels that follow each other. The two
    # rows of channels are 1, 2 … 5 apart for 1/7 of the time each, and 35 of those 125 cases strike all six anyway.
    both_partly_mended = (beta * rate / 2 * 5 / 6) ** 2 * YEAR * YEAR / 7
    assert pfd(very_large) - pfd(small) == near(both_partly_mended * (1 - 35 / 25 / 7), 0.005)
