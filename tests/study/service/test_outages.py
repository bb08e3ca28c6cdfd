from datetime import date
from math import inf

import numpy as np
import pytest

from silxl.study.service.outages import outages
from silxl.study.verify import verify_study
from silxl.study.what_if import WhatIf
from tests.registers import codes, finding
from tests.study.advice.registers import random_sif, study_of
from tests.study.service.plants import AS_OF, reviewed, valve
from tests.study.test_what_if import OPTIONS

CHANNEL = 8.76e-3


def redundant(voting, more=None, **changes):
    return valve(more, **{"voting": voting, "beta": 0.1, "group": "PT-1"} | changes)


@pytest.mark.parametrize(
    ("voting", "runs_as", "meanwhile"),
    [
        ("1oo1", "no protection", 1),
        ("2oo2", "no protection", 1),
        ("1oo2", "1oo1", CHANNEL / 10),
        ("2oo3", "2oo2", CHANNEL / 5),
    ],
)
def test_the_time_out_brings_the_average_to_its_limit(voting, runs_as, meanwhile):
    limit = 1e-2 if meanwhile == 1 else 5e-4
    study = reviewed([redundant(voting, {"Required RRF": 1 / limit}, du=2e-7)])
    (outage,), usual = study.service.outages, study.sifs[0].value
    assert (outage.runs_as, outage.value) == (runs_as, pytest.approx(meanwhile))
    assert usual + (meanwhile - usual) * outage.hours / 8760 == pytest.approx(limit, rel=1e-3)


def test_no_limit_no_time_and_no_target():
    hours = [
        reviewed([row]).service.outages[0].hours for row in (redundant("1oo2"), valve(target=3), valve(target=None))
    ]
    assert hours == [inf, 0, None]


@pytest.mark.parametrize("more", [{"Staggered": "yes"}, {"Degrades": "yes"}, {"HFT": 1}, {"voting": "1oo2D"}])
def test_what_needs_two_channels_falls_away(more):
    (outage,) = reviewed([redundant("1oo2", more)]).service.outages
    assert outage.value == pytest.approx(CHANNEL, rel=0.01)


def test_a_vote_across_rows_runs_on_its_other_members():
    vote = {"tag": "S-1", "target": 2, "group": "Pair", "voting": "1oo2", "beta": 0.1}
    members = [valve({"Part of": "Pair"}, group=name, du=du) for name, du in (("A", 2e-6), ("B", 2e-7))]
    values = [outage.value for outage in reviewed([vote, *members]).service.outages]
    assert values == pytest.approx([CHANNEL / 10, CHANNEL], rel=0.01)


def test_in_high_demand_each_demand_fails_while_nothing_protects():
    (outage,) = reviewed([valve({"Demand rate": "1e-3 /h"}, du=2e-7)]).service.outages
    assert (outage.value, outage.hours) == pytest.approx((1e-3, 8760 * (1e-6 - 2e-7) / (1e-3 - 2e-7)), rel=1e-3)


def test_open_bypasses_are_judged_together_and_earlier_ones_use_the_allowance():
    rows, first = [redundant("2oo3", {"Required RRF": 1000}, du=2e-7)], ["2026-03-30", "bypass", None, "PT-1A"]
    study = reviewed(rows, first)
    (bypass,) = study.service.bypasses
    assert (bypass.outage.runs_as, bypass.used, "BYPASS_OPEN" in codes(study.sifs[0])) == ("2oo2", 72, True)
    (after,) = reviewed(rows, first, ["2026-01-01", "bypass", None, "PT-1B", None, None, "2026-01-11"]).service.bypasses
    assert (bypass.last_day - after.last_day).days == 10
    for second in (["2026-04-01", "override", None, "PT-1B"], ["2026-04-01", "bypass", "S-1"]):
        study = reviewed(rows, first, second)
        (bypass,) = study.service.bypasses
        assert (bypass.outage.value, bypass.last_day) == (1, date(2026, 3, 30))
        assert (study.sifs[0].status, "BYPASS_TOO_LONG" in codes(study.sifs[0])) == ("PASS", True)


@pytest.mark.parametrize(("header", "cell"), [("Channels out", 1), ("Bypassed", "yes")])
def test_a_channel_out_needs_no_date(header, cell):
    study = reviewed([valve({header: cell})], as_of=None)
    (result,), (outage,) = study.sifs, study.service.outages
    assert outage.hours == pytest.approx(8760 * (1e-2 - 8.76e-3) / (1 - 8.76e-3))
    assert result.status == "PASS"
    assert "no protection. Its target allows 10.9 h" in finding(result, "CHANNEL_OUT").message


@pytest.mark.parametrize(("day", "flagged"), [("2026-03-01", True), ("2024-03-01", False)])
def test_an_ended_bypass_that_was_too_long_is_flagged_for_one_test_interval(day, flagged):
    event = [day, "bypass", "S-1", None, None, None, day]  # 24 h, where 10.9 h are allowed
    assert ("BYPASS_TOO_LONG" in codes(reviewed([valve()], event).sifs[0])) == flagged


def test_ended_bypasses_add_up():
    events = [[day, "bypass", "S-1", None, None, None, day] for day in ("2026-01-05", "2026-02-05")]
    slack = valve(du=1.5e-6)  # 8760 h × (1e-2 − 6.57e-3) = 30 h
    assert "BYPASS_TOO_LONG" not in codes(reviewed([slack], events[0]).sifs[0])
    assert finding(reviewed([slack], *events).sifs[0], "BYPASS_TOO_LONG").cell == "Events!A3"


def test_a_channel_is_out_in_every_sif_that_shares_it():
    rows = [valve({"Channels out": 1}), valve(tag="S-2"), valve(tag="S-3", group="XV-3")]
    assert ["CHANNEL_OUT" in codes(result) for result in reviewed(rows).sifs] == [True, True, False]


def test_one_channel_out_on_arrays_agrees_with_the_retyped_rows():
    rng = np.random.default_rng(2)
    run = verify_study(study_of([row for i in range(150) for row in random_sif(rng, f"S{i}", 0.2)]), as_of=AS_OF)
    assert_as_retyped(run)
    assert sum(each.runs_as != "no protection" for each in run.service.outages) > 150


@pytest.mark.parametrize("mode", ["low", "high"])
@pytest.mark.parametrize("voting", ["1oo2", "1oo2D", "2oo3", "1oo3"])
def test_one_channel_out_agrees_with_the_retyped_rows_whatever_else_they_hold(voting, mode):
    options = [*OPTIONS, {"Certified SIL": 2, "Device HFT": 1}, {"Diagnostic test interval": "1 h"}]
    common = {"Demand mode": mode, "Mission time (h)": 87_600}
    rows = [redundant(voting, common | x, tag=f"S{n}", group=f"PT-{n + 1}", dd=1e-5) for n, x in enumerate(options)]
    assert_as_retyped(reviewed(rows))


def assert_as_retyped(run):
    found = run.service.outages
    retyped = outages([(each.result, {each.group: 1}) for each in found], WhatIf(run.study))
    assert len(found) >= len(run.sifs) / 2
    for one, other in zip(found, retyped, strict=True):
        close = {name: pytest.approx(x, rel=1e-9, abs=0) for name in ("value", "hours") if (x := getattr(other, name))}
        assert one[2:] == other._replace(**close)[2:], one.result.sif.tag
