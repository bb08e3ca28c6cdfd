import csv
from collections import Counter

import numpy as np
import pytest

from silxl.register.read.files import load
from silxl.register.read.study import read_study
from silxl.study.advice import search
from silxl.study.verify import verify_study
from tests.registers import one, sheet
from tests.study.advice.registers import HEADERS, random_sif, verify, with_interval, with_remedy
from tests.support import DATA

ON_PROBABILITY = {"TARGET_MISSED", "RRF_MISSED", "SECOND_OPINION_FAILS", "CSU_MISSED"}


def valve(**more):
    row = {"tag": "X", "sil": 2, "subsystem": "final element", "group": "Valve", "voting": "1oo1", "type": "A"}
    return row | {"route": "61511", "du": 3e-6, "dd": 0, "sd": 0, "su": 1e-6, "interval": 8760, "mttr": 0} | more


def advice_on(*rows):
    [result] = verify(rows)
    return result.advice


def codes(result):
    return {finding.code for finding in result.findings}


@pytest.fixture(scope="module")
def plant():
    rng = np.random.default_rng(1)
    sifs = [random_sif(rng, f"S{i}") for i in range(500)]
    return list(zip(sifs, verify([row for rows in sifs for row in rows]), strict=True))


def test_annex_b_yields_both_published_remedies():
    book = load(DATA / "registers" / "annex_b_example.csv")
    failing, six_months, two_valves = verify_study(read_study(book.sheets)).sifs
    advice = failing.advice
    assert (advice.dominant_group, advice.dominant_term) == ("Shutdown valve", "independent failures")
    assert 4380 < advice.max_test_interval < 8760
    remedies = {remedy.change: remedy for remedy in advice.remedies}
    tests = remedies["All groups: proof test at least every 6 months (4380 h)"]
    voting = remedies["Shutdown valve: 1oo1 to 1oo2 (β 10 % and βD 10 % assumed)"]
    assert (f"{tests.value:.1E}", tests.achieved_sil, tests.kind) == ("6.7E-03", 2, "interval")
    assert tests.spurious_trip_rate == pytest.approx(failing.spurious_trip_rate)
    assert (f"{voting.value:.1E}", voting.achieved_sil, voting.kind) == ("5.6E-03", 2, "voting")
    assert voting.spurious_trip_rate == pytest.approx(failing.spurious_trip_rate + 5e-6)
    assert voting.cell.endswith("!F5")
    assert not six_months.advice.remedies + two_valves.advice.remedies


def test_every_remedy_passes_with_the_figures_promised(plant):
    promised = [(rows, remedy) for rows, result in plant if result.advice for remedy in result.advice.remedies]
    edited = [row for i, (rows, remedy) in enumerate(promised) for row in with_remedy(rows, f"R{i}", remedy.change)]
    for (_, remedy), result in zip(promised, verify(edited), strict=True):
        assert result.status == "PASS", remedy
        assert (result.value, result.spurious_trip_rate) == pytest.approx(
            (remedy.value, remedy.spurious_trip_rate), rel=1e-8, abs=0
        ), remedy
        assert result.achieved_sil == remedy.achieved_sil, remedy
    kinds = Counter(remedy.kind for _, remedy in promised)
    assert min(kinds[kind] for kind in ("interval", "voting", "partial stroke", "coverage", "beta")) >= 3
    assert sum(count for kind, count in kinds.items() if "+" in kind) >= 20


def test_no_remedy_is_lost_by_ruling_out_trials(monkeypatch):
    rng = np.random.default_rng(2)
    rows = [row for i in range(600) for row in random_sif(rng, f"S{i}", rare=0.03)]
    ruled_out, is_hopeless = [], search.is_hopeless
    monkeypatch.setattr(search, "is_hopeless", lambda *x: ruled_out.append(is_hopeless(*x)) or ruled_out[-1])
    quickly = verify(rows)
    assert sum(ruled_out) > 500
    monkeypatch.setattr(search, "is_hopeless", lambda *x: False)
    for short, long in zip(quickly, verify(rows), strict=True):
        remedies = [[x.in_full for x in each.advice.remedies] if each.advice else None for each in (short, long)]
        assert remedies[0] == remedies[1]


def test_a_failing_sif_gets_remedies_or_is_told_why_not(plant):
    for _, result in plant:
        if result.status == "FAIL":
            assert bool(result.advice.remedies) != ("No change" in result.advice.note)
            assert len(result.advice.remedies) <= 5
        elif result.status == "PASS":
            assert not result.advice.remedies
        else:
            assert result.advice is None


def test_the_longest_interval_passes_and_a_longer_one_does_not(plant):
    found = [(rows, r.advice) for rows, r in plant if r.advice and r.advice.max_test_interval]
    limited = [(rows, advice) for rows, advice in found if "not what limits" not in advice.note]
    assert len(limited) > 150
    for cases, factor in ((found, 1.0), (limited, 1.025)):
        edited = [
            row
            for i, (rows, advice) in enumerate(cases)
            for row in with_interval(rows, f"T{i}", min(advice.max_test_interval * factor, rows[0]["mission"] or 1e9))
        ]
        for result in verify(edited):
            assert result.status != "ERROR"
            assert bool(codes(result) & ON_PROBABILITY) == (factor > 1), result.sif.tag


def test_where_no_interval_is_given_none_passes(plant):
    none = [rows for rows, result in plant if result.advice and result.advice.max_test_interval is None]
    assert len(none) > 20
    trials = [(rows, hours) for rows in none for hours in (730, 2200, 4380, 8760, 17520)]
    edited = [row for i, (rows, hours) in enumerate(trials) for row in with_interval(rows, f"T{i}", hours)]
    for result in verify(edited):
        assert result.status == "ERROR" or codes(result) & ON_PROBABILITY, result.sif.tag


def test_advice_does_not_depend_on_the_other_sifs(plant):
    for rows, result in plant[:25]:
        if result.advice:
            alone = advice_on(*rows)
            assert [remedy.change for remedy in alone.remedies] == [x.change for x in result.advice.remedies]
            assert (alone.max_test_interval, alone.note) == (result.advice.max_test_interval, result.advice.note)


def test_the_longest_interval_is_rounded_down():
    """λT/2 < 0.01 up to 6666.7 h. At 1e-6 the limit itself, 20,000 h, is outside the band."""
    assert advice_on(valve()).max_test_interval == 6660
    assert advice_on(valve(du=1e-6)).max_test_interval == 19900
    assert advice_on(valve(sil=None)).max_test_interval is None


def test_the_longest_interval_heeds_the_second_opinion():
    """Markov gives about 6·λDU·λD·T/2 and the closed form a tenth of that."""
    advice = advice_on(valve(sil=3, mode="high", voting="2oo3", du=1e-6, dd=9e-6, beta=0, mttr=1))
    assert advice.max_test_interval == pytest.approx(1e-7 / (3 * 1e-6 * 1e-5), rel=0.015)


def test_bypass_can_call_for_a_longer_interval():
    """8/T + 1e-7·T/2 = 0.001 at about 11,060 and 28,940 h when the rate is 5e-8."""
    advice = advice_on(valve(sil=2, rrf=1000, du=5e-8, bypass=8, interval=2190))
    assert advice.max_test_interval == pytest.approx(28_940, rel=0.01)
    assert advice.dominant_term == "bypass during tests"


def test_a_pfh_is_not_mended_by_testing_so_seldom_that_the_channel_stays_failed():
    advice = advice_on(valve(sil=1, mode="high", method="markov", du=1.2e-5))
    assert advice.max_test_interval is None
    assert [remedy.kind for remedy in advice.remedies] == ["voting"]


@pytest.mark.parametrize("method", ["iec", "markov"])
@pytest.mark.parametrize(
    ("inputs", "term"),
    [
        ({"voting": "1oo2", "beta": 0.1}, "common cause"),
        ({"voting": "2oo3", "beta": 0.01}, "independent failures"),
        ({"voting": "1oo2D", "beta": 0.01, "du": 1e-8, "dd": 1e-5, "mttr": 8}, "failed switch-over"),
    ],
)
def test_dominant_term(method, inputs, term):
    advice = advice_on(valve(group="Small", du=1e-12, method=method), valve(method=method, **inputs))
    assert (advice.dominant_group, advice.dominant_term) == ("Valve", term)


def test_architecture_is_mended_in_every_group_that_is_short():
    advice = advice_on(valve(sil=3, du=1e-8), valve(sil=3, du=1e-8, group="Switch", subsystem="sensor"))
    assumed = "(β 10 % and βD 10 % assumed)"
    assert [remedy.change for remedy in advice.remedies] == [
        f"Valve: 1oo1 to {voting} {assumed}; Switch: 1oo1 to {voting} {assumed}" for voting in ("1oo2", "2oo3")
    ]
    assert "on probability only" in advice.note


def test_a_limit_on_spurious_trips_rules_out_a_second_valve():
    assert [x.change[:19] for x in advice_on(valve(trips=1.5e-6)).remedies if x.kind == "voting"] == [
        "Valve: 1oo1 to 2oo3"
    ]
    assert [x.change[:19] for x in advice_on(valve(trips=5e-7, du=1e-7)).remedies] == ["Valve: 1oo1 to 2oo2"]


def test_pairs_come_only_where_no_single_change_passes():
    assert all("+" not in remedy.kind for remedy in advice_on(valve()).remedies)
    both = [valve(group=name, ptc=0.5, mission=20 * 8760, du=3e-7) for name in "AB"]
    remedies = advice_on(*both).remedies
    assert remedies
    assert all("A: " in remedy.change and "B: " in remedy.change for remedy in remedies)


def test_it_says_so_when_nothing_passes():
    hopeless, incapable = advice_on(valve(sil=4, du=1e-4, dd=1e-3, mttr=72)), advice_on(valve(sc=1))
    assert not hopeless.remedies + incapable.remedies
    assert "alone or in a pair" in hopeless.note
    assert "CAPABILITY_SHORT" in incapable.note


def test_a_checklist_beta_follows_the_new_voting():
    """Table D.5 gives a 2oo3 1.5 times the β of a 1oo2."""
    with (DATA / "reference" / "beta_checklist.csv").open(encoding="utf-8") as file:
        answers = [[int(row["item"]), row["measure"], row["example_answer"]] for row in csv.DictReader(file)]
    options = [[None, "Applies to", "field"], [None, "Scale by voting", "yes"]]
    checklist = sheet([["Item", "Measure", "Site"], *options, *answers], "Beta checklist")  # it gives β 2 %
    row = valve(voting="1oo2", beta="Site", trips=1e-6)
    [remedy] = one([{HEADERS[key]: value for key, value in row.items()}], checklist).advice.remedies
    assert remedy.change == "Valve: 1oo2 to 2oo3 (β 3 % and βD 3 % assumed)"


def test_a_beta_below_the_assumed_one_is_a_change_of_its_own():
    remedies = advice_on(valve(sil=3, du=3e-6)).remedies
    change = next(x.change for x in remedies if x.kind == "voting + beta" and "1oo2" in x.change)
    # β 5 % gives 8.7E-04, which is a thin margin, and 2 % gives 4.9E-04.
    assert change == "Valve: 1oo1 to 1oo2; Valve: β 2 % and βD 2 %, down from β 10 %, by separation or diversity"


def test_in_high_demand_the_search_ends_before_the_pfh_falls_again():
    advice = advice_on(valve(sil=1, mode="high", method="markov", du=2e-6))
    assert advice.max_test_interval == 50_000
    assert "0.1" in advice.note


@pytest.mark.parametrize("interval", [4380, 8760, 17_520, 87_600])
@pytest.mark.parametrize("more", [{}, {"pst": 730, "pst_coverage": 0.6}, {"voting": "1oo2", "beta": 0.02}])
def test_the_longest_interval_of_a_sif_that_just_passes_is_not_below_its_own(interval, more):
    row = valve(sil=None, du=1e-7, method="markov", interval=interval, mission=87_600, **more)
    [result] = verify([row])
    assert advice_on(row | {"rrf": 0.999 / result.value}).max_test_interval >= interval
