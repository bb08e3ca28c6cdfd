"""How tests are run and what a fault does: each term against its derivation and the joint chain."""

import csv
from dataclasses import replace
from math import sqrt

import numpy as np
import pytest

import silxl
from silxl.calc import markov
from silxl.calc.groups import Like, Vote
from silxl.errors import InputError
from tests.calc.markov.joint import degrading, joint, m_of_n
from tests.calc.markov.samples import random_group
from tests.support import DATA

YEAR, T = 8760.0, 600.0
with (DATA / "reference" / "peer_markov.csv").open(encoding="utf-8") as file:
    PEER = list(csv.DictReader(file))


def near(value, rel=1e-3):
    return pytest.approx(value, rel=rel, abs=0)


def pfd(part):
    return markov.evaluate(part, "pfdavg")


def figures(part):
    return pfd(part), markov.evaluate(part, "pfh"), markov.profile([part]).peak


def group(m, n, rate=2e-4, interval=T, **more):
    return Like(m, n, rate, interval, **{"mrt": 0.0, "mttr": 20.0, "mission_time": 3 * T, **more})


def as_vote(g):
    alone = replace(g, m=1, n=1)
    return Vote(g.m, [alone] * g.n, g.beta, g.beta_d, g.staggered, g.all_checked, g.bypass_in_turn, g.degrades)


def by_joint_chain(g, first_tests=None):
    channels = [replace(g, lambda_du=(1 - g.beta) * g.lambda_du)] * g.n
    works = (degrading if g.degrades else m_of_n)(g.m)
    return joint(channels, first_tests or [T] * g.n, works, g.beta * g.lambda_du, g.test_duration)


@pytest.mark.parametrize("row", PEER, ids=lambda row: f"{row['quantity']}-{row['voting']}-{row['published']}")
def test_an_independent_program(row):
    inputs = {key: float(x) for key, x in row.items() if key not in ("quantity", "voting", "staggered", "published")}
    inputs |= {"dd_trips": False} if row["quantity"] == "pfh" else {}
    ours = getattr(silxl, row["quantity"])(row["voting"], method="markov", staggered=row["staggered"], **inputs)
    # The program repairs the channels that a common cause strikes one by one, and we repair them together.
    assert ours == near(float(row["published"]), 3e-3)


@pytest.mark.parametrize(("m", "n"), [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (5, 8)])
def test_a_staggered_group_works_again_after_m_tests(m, n):
    g = Like(m, n, 1e-10, YEAR, beta=0.1, mrt=0, staggered=True)
    assert pfd(g) == near(1e-11 * YEAR * (2 * m - 1) / (2 * n))
    assert markov.profile([g]).peak == near(1e-11 * YEAR * m / n)
    assert pfd(replace(g, all_checked=True)) == near(1e-11 * YEAR / (2 * n))
    stroked = replace(g, pst_interval=YEAR / 7, pst_coverage=0.6)
    assert pfd(stroked) == near(1e-11 * YEAR * (0.4 + 0.6 / 7) * (2 * m - 1) / (2 * n))


@pytest.mark.parametrize(("m", "n"), [(1, 2), (2, 3), (2, 4), (3, 4)])
@pytest.mark.parametrize(("interval", "mrt"), [(730.0, 24.0), (2190.0, 72.0), (4380.0, 72.0), (YEAR, 24.0)])
def test_a_staggered_common_cause_waits_for_each_channels_repair(m, n, interval, mrt):
    """A channel is down by the failures since its test, and by those of the round before until they are repaired."""
    age = ((np.arange(200_000) + 0.5) / 200_000 + np.arange(n)[:, None] / n) % 1 * interval
    down = 1e-13 * (age + interval * np.exp(-age / mrt))
    expected = np.sort(down, axis=0)[m - 1].mean()  # N − M + 1 channels are down at least so often
    assert pfd(Like(m, n, 1e-12, interval, beta=0.1, mrt=mrt, staggered=True)) == near(expected)


@pytest.mark.parametrize(("m", "n"), [(1, 2), (1, 3), (2, 3)])
@pytest.mark.parametrize(("more", "rel"), [({}, 1e-3), ({"pst_interval": 150.0, "pst_coverage": 0.6}, 5e-3)])
def test_a_common_cause_is_mended_at_each_channels_own_test(m, n, more, rel):
    g = group(m, n, beta=0.3, staggered=True, **more)
    expected = near(by_joint_chain(g, [T * i / n for i in range(n)]), rel)
    assert figures(g) == expected
    assert figures(as_vote(g)) == expected


def test_unlike_intervals_mend_a_common_cause_one_by_one():
    members = [group(1, 1, interval=hours) for hours in (100.0, 300.0, 600.0)]
    own = [replace(member, lambda_du=0.7 * 2e-4) for member in members]
    assert figures(Vote(2, members, beta=0.3)) == near(joint(own, [0, 0, 0], m_of_n(2), 0.3 * 2e-4))
    rare = [replace(member, lambda_du=1e-10) for member in members]
    assert pfd(Vote(2, rare, beta=0.3)) == near(0.3e-10 * 300 / 2)
    assert pfd(Vote(2, rare, beta=0.3, all_checked=True)) == near(0.3e-10 * 100 / 2)


def test_a_cause_common_to_groups_waits_for_m_tests_within_one():
    trio = Like(2, 3, 1e-10, YEAR, mrt=0, staggered=True)
    assert pfd(Vote(1, [trio, trio], beta=0.1)) == near(1e-11 * YEAR / 2)
    assert pfd(Vote(1, [replace(trio, all_checked=True)] * 2, beta=0.1)) == near(1e-11 * YEAR / 6)


@pytest.mark.parametrize(("m", "n"), [(1, 2), (2, 2), (2, 3)])
def test_bypass_in_turn(m, n):
    g = group(m, n, beta=0.1 * (m < n), test_duration=10.0, bypass_in_turn=True)
    average, _, peak = by_joint_chain(g, [T - 10 * i for i in range(n)])
    assert figures(g)[::2] == near((average, peak))
    assert figures(as_vote(g)) == near(figures(g))


def test_bypass_in_turn_charges_a_2oo2_twice_and_a_1oo2_hardly():
    g = Like(2, 2, 1e-12, YEAR, test_duration=4.0, bypass_in_turn=True)
    assert pfd(g) == near(2 * 4 / YEAR)
    assert pfd(replace(g, m=1)) < 1e-10


@pytest.mark.parametrize(("m", "n"), [(2, 2), (2, 3), (3, 3), (3, 4)])
@pytest.mark.parametrize("dd_trips", [True, False])
def test_a_vote_that_degrades(m, n, dd_trips):
    g = group(m, n, lambda_dd=4e-3, degrades=True, dd_trips=dd_trips)
    assert figures(g) == near(by_joint_chain(g), 2e-3)
    assert figures(as_vote(g)) == near(figures(g))
    assert pfd(g) < pfd(replace(g, degrades=False))


def test_the_pfh_of_a_vote_that_degrades_with_a_test_error_in_one_member():
    one = Like(1, 1, 1e-9, YEAR)
    vote = Vote(3, [Vote(2, [one, one]), replace(one, test_error=1e-5), one], degrades=True)
    assert markov.evaluate(vote, "pfh") == near(4e-9 + 1e-5 / YEAR)


def test_a_2oo2_that_degrades_has_a_common_cause_of_detected_failures():
    g = Like(2, 2, 0.0, YEAR, lambda_dd=1e-8, beta_d=0.1, degrades=True)
    assert [pfd(g), pfd(as_vote(g))] == near([1e-9 * 8] * 2, 2e-3)
    with pytest.raises(InputError, match="beta is missing"):
        silxl.pfdavg("2oo2", 1e-7, YEAR, 1e-6, method="markov", degrades=True)


@pytest.mark.parametrize("trips", [(False, False), (False, True), (True, True)])
@pytest.mark.parametrize("m", [1, 2])
def test_each_member_counts_its_own_detected_failures(m, trips):
    members = [group(1, 1, lambda_dd=rate, dd_trips=x) for rate, x in zip((1e-3, 3e-3), trips, strict=True)]
    assert figures(Vote(m, members)) == near(joint(members, [T, T], m_of_n(m)), 2e-3)


@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 2), (2, 2), (2, 3)])
@pytest.mark.parametrize("staggered", [False, True])
def test_a_test_that_leaves_a_channel_failed(m, n, staggered):
    g = group(m, n, test_error=0.03, staggered=staggered)
    assert figures(g)[::2] == near(by_joint_chain(g, [T * i / n * staggered for i in range(n)])[::2])


def test_test_errors_have_a_common_cause_and_a_frequency():
    g = Like(1, 2, 0.0, YEAR, beta=0.1, test_error=1e-6)
    for part in (g, as_vote(g), replace(g, staggered=True)):
        assert figures(part) == near((1e-7, 1e-7 / YEAR, 1e-7))
    unlike = [Like(1, 1, 0.0, YEAR, test_error=error) for error in (1e-6, 4e-6)]
    assert pfd(Vote(1, unlike, beta=0.1)) == near(0.1 * sqrt(4e-12))


@pytest.mark.parametrize("seed", range(25))
def test_all_of_it_at_once_is_the_same_as_a_group_and_as_a_vote(seed):
    rng = np.random.default_rng(seed)
    g = random_group(rng, most_periods=4)
    g.all_checked, g.bypass_in_turn, g.dd_trips, g.degrades = (rng.random(4) < 0.5).tolist()
    g.degrades &= g.m < g.n  # the channels of a NooN vote keep all their λDD, which is a little more cautious
    g.test_error, g.test_duration = rng.choice([0.0, 0.01]), rng.choice([0.0, 4.0])
    assert figures(as_vote(g)) == near(figures(g))
    assert pfd(replace(g, all_checked=True)) <= pfd(g) * 1.0001
    assert pfd(replace(g, test_error=0.02)) > pfd(g)


@pytest.mark.parametrize("voting", ["1oo1", "1oo1D", "1oo2", "2oo2", "2oo3", "1oo3", "2oo4", "1oo2D"])
def test_the_closed_form_counts_detected_failures_as_markov_does(voting):
    inputs = {"lambda_dd": 5e-7, "beta": 0.02, "beta_d": 0.01, "dd_trips": False}
    by_iec, by_markov = (silxl.pfh(voting, 1e-7, YEAR, method=method, **inputs) for method in ("iec", "markov"))
    assert by_iec == near(by_markov, 5e-3)
    assert by_iec > silxl.pfh(voting, 1e-7, YEAR, **inputs | {"dd_trips": True})


@pytest.mark.parametrize("method", ["iec", "isa", "simplified", "pds"])
@pytest.mark.parametrize("given", [{"test_error": 1e-3}, {"degrades": True}, {"bypass_in_turn": True}])
def test_a_closed_form_refuses_what_it_cannot_model(method, given):
    needs = {"test_duration": 4} if "bypass_in_turn" in given else {"lambda_dd": 1e-6}
    with pytest.raises(InputError, match="markov"):
        silxl.pfdavg("2oo3", 1e-6, YEAR, beta=0, method=method, **needs, **given)
