"""The test plan, against exhaustive search through the ordinary verification."""

import json
from itertools import product

import numpy as np
import openpyxl
import pytest

import silxl
from silxl.cli import main
from silxl.errors import InputError
from silxl.register.read.files import load
from silxl.register.read.study import read_study
from silxl.study.decide import assess_risk, decide, with_target
from silxl.study.equipment import cheapest
from tests.registers import sheet, table
from tests.study.equipment.plants import MONTH, SITE, YEAR, row, verified
from tests.support import DATA


def random_plant(seed):
    """Four SIFs on six items. Some items have a bypass, so that short intervals fail too; some rows have two items."""
    rng = np.random.default_rng(seed)
    data = {
        f"XV-{n}": {
            "du": float(10 ** rng.uniform(-7.2, -5.8)),
            "Test duration (h)": 4 if rng.random() < 0.2 else None,
            "PTC": "90 %" if rng.random() < 0.2 else "100 %",
        }
        for n in range(1, 7)
    }
    rows = []
    for sif in range(4):
        own = {"Required RRF": float(rng.choice([101, 150, 250])), "Mission time (years)": 12}
        first, second, *rest = rng.choice(list(data), 3, replace=False).tolist()
        if rng.random() < 0.3:
            rows.append(row(f"Z-{sif}", f"{first}, {second}", voting="1oo2", beta=0.1, more=data[first] | own))
        else:
            rest += [first, second]
        rows += [row(f"Z-{sif}", name, more=data[name] | own) for name in rest]
    return rows


def exhaustive(rows):
    """The tags, and the tests a year of each choice of their intervals that passes every SIF."""
    tags = sorted({tag for each in rows for tag in each["group"].split(", ")})
    sifs = {name: [each for each in rows if each["tag"] == name] for name in sorted({each["tag"] for each in rows})}
    variants = [
        each | {"tag": f"{name}:{picks}", "interval": SITE[k]}
        for name, own in sifs.items()
        for picks in product(range(3), repeat=len(own))
        for each, k in zip(own, picks, strict=True)
    ]
    study = read_study([table(variants)])
    assessment = assess_risk(study)
    results = decide([with_target(sif, assessment) for sif in study.sifs], study, {})
    passes = {result.sif.tag for result in results if result.status == "PASS"}

    def variant(name, choice):
        return f"{name}:{tuple(max(choice[tags.index(x)] for x in each['group'].split(', ')) for each in sifs[name])}"

    choices = (x for x in product(range(3), repeat=len(tags)) if all(variant(name, x) in passes for name in sifs))
    return tags, {choice: sum(YEAR / SITE[k] for k in choice) for choice in choices}


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_has_fewer_tests(seed, monkeypatch):
    rows = random_plant(seed)
    tags, passing = exhaustive(rows)
    plan = verified(rows, intervals=SITE).equipment.plan
    assert all(sif.on_plan for sif in plan.sifs) == bool(passing)
    if passing:
        planned = {tag: item.planned_interval for item in plan.items for tag in item.item.split(", ")}
        assert tuple(SITE.index(planned[tag]) for tag in tags) in passing
        assert plan.fewest
        assert plan.planned_tests_a_year == pytest.approx(min(passing.values()))
        monkeypatch.setattr(cheapest, "LARGEST_TABLE", 9)  # as in a plant that is too entangled for the exact search
        rough = verified(rows, intervals=SITE).equipment.plan
        assert not rough.fewest
        assert all(sif.on_plan for sif in rough.sifs)


def planned(rows, *sheets):
    plan = verified(rows, *sheets, intervals=SITE).equipment.plan
    return {item.item: item.planned_interval for item in plan.items}, {sif.tag: sif for sif in plan.sifs}


def test_it_keeps_within_certified_intervals_partial_strokes_and_missions():
    no_rates = dict.fromkeys(("du", "dd", "sd", "su"))
    certified = no_rates | {"Certified PFD": 1e-4, "Certified SIL": 3, "Certified interval (years)": 2}
    rows = [row("Z-1", "PLC-1", more=certified), row("Z-2", "XV-2", 1e-8, more={"Mission time (years)": 3})]
    rows += [
        row("Z-3", "XV-3", 1e-8),
        row("Z-4", "XV-4", 5e-6, su=9e-5, more={"PST interval (h)": 2190, "PST coverage": "20 %"}),
    ]
    intervals, sifs = planned(rows)
    assert intervals == {"PLC-1": YEAR, "XV-2": YEAR, "XV-3": 4 * YEAR, "XV-4": YEAR}
    assert [sif.planned_status for sif in sifs.values()] == ["PASS", "PASS", "PASS", "FAIL"]
    assert "No plan with these intervals" in sifs["Z-4"].note  # monthly would pass, but not beside its partial test


@pytest.mark.parametrize("other", [{"SC": 1}, {"target": None}, {"du": "#REF!"}, {"du": 1e-4, "su": 1e-2}])
def test_a_sif_that_it_cannot_pass_is_tested_no_less_often_than_now(other):
    rows = [row("Z-1", "XV-1", 1e-8), row("Z-2", "XV-1", 1e-8, target=None), row("Z-2", "XV-2", more=other)]
    intervals, sifs = planned(rows)
    assert intervals["XV-1"] == YEAR
    assert (sifs["Z-1"].on_plan, sifs["Z-2"].on_plan) == (True, False)
    assert sifs["Z-2"].note


def test_equipment_in_a_fault_tree_is_tested_no_less_often_than_now():
    tree = sheet(
        [["Name", "Type", "Inputs", "Probability"], ["Top", "or", "XV-1"], ["XV-1", "probability", None, 0.01]],
        "Fault trees",
    )
    assert planned([row("Z-1", "XV-1", 1e-8)], tree)[0] == {"XV-1": YEAR}


def test_a_vote_across_rows_and_rows_without_tags_are_planned():
    vote = {"tag": "Z-1", "target": 2, "group": "Level", "voting": "1oo2", "beta": 0.02}
    rows = [vote, *(row("Z-1", name, more={"Part of": "Level"}) for name in ("LT-1", "LS-1"))]
    intervals, sifs = planned([*rows, row("Z-1", "Valve", 4e-6, su=9e-5)])
    assert intervals == {"LT-1": 4 * YEAR, "LS-1": 4 * YEAR, "Valve": MONTH}
    assert (sifs["Z-1"].verdict, sifs["Z-1"].planned_status) == ("FAIL", "PASS")


def test_items_that_large_groups_chain_together_get_the_interval_that_was_verified():
    """Each large group ties the last one's first item to an earlier item. XV-2 gives 3.5E-02 at four years."""
    rows = [row(f"Z-{n}", f"XV-{n}", 2e-6 if n == 2 else 1e-8) for n in range(1, 6)]
    for n in (4, 3, 2, 1):
        others = [f"XY-{n}{k}" for k in range(3)]
        rows += [row(f"X-{tag}", tag, 1e-8) for tag in others]
        rows.append(row(f"Y-{n}", ", ".join([f"XV-{n}", f"XV-{n + 1}", *others]), 1e-8))
    intervals, sifs = planned(rows)
    assert (intervals["XV-2"], sifs["Z-2"].planned_value) == (YEAR, pytest.approx(2e-6 * YEAR / 2))
    assert set(intervals.values()) == {YEAR}


def test_it_says_where_it_rests_on_a_blank():
    intervals, sifs = planned([row("Z-1", "XV-1", PTC=None)])
    assert intervals == {"XV-1": 4 * YEAR}  # 8.76E-03
    assert sifs["Z-1"].planned_verdict == "PASS with reservations"
    assert "PTC is blank" in sifs["Z-1"].note


def test_the_setting_asks_for_a_plan_and_changes_no_result():
    rows, study = [row("Z-1", "XV-1")], sheet([["Plan intervals", "monthly; 1 year and 4 y"], ["Title", "A"]], "Study")
    without, with_plan = verified(rows), verified(rows, study)
    assert without.equipment.plan is None
    assert with_plan.equipment.plan.intervals == list(SITE)
    assert with_plan.sifs[0].value == without.sifs[0].value


@pytest.mark.parametrize("typed", ["1, 4 years", "sometimes", "", "0 months"])
def test_unclear_intervals_are_refused(typed):
    with pytest.raises(InputError, match="plan_intervals"):
        silxl.verify(DATA / "field" / "shared_valves.csv", plan_intervals=typed)


def test_the_flag_writes_the_plan_beside_the_unchanged_register(tmp_path, capsys):
    source, out = DATA / "field" / "shared_valves.csv", tmp_path / "out.xlsx"
    assert main(["verify", str(source), "-o", str(out), "--plan-intervals", "1 month, 1 year, 4 years", "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)["test_plan"]
    assert (plan["tests_a_year"], plan["planned_tests_a_year"]) == (3, 2.25)
    assert set(silxl.verify(out).groups.test_interval) == {YEAR}
    assert {"Equipment", "Test plan", "SIFs as planned"} <= set(load(out).earlier.sheets)
    sheet = openpyxl.load_workbook(out)["Equipment"]
    assert sheet.row_dimensions[4].height >= 15 * len(sheet["A4"].value.splitlines()) > 15  # each line has room
