"""A what-if gives what the retyped register gives."""

import numpy as np
import pytest

from silxl.calc import markov
from silxl.calc.voting import Voting
from silxl.study.decide import assess_risk, decide, with_target
from silxl.study.scan import Scan
from silxl.study.what_if import WhatIf
from tests.registers import group, table, verified, whole_sif
from tests.study.advice.registers import random_sif, study_of, with_interval

# The column of the test register, the input's key, and its new value.
CHANGES = [
    ("interval", "test_interval", 2000.0),  # shorter than a partial-test interval, so some are errors
    ("du", "lambda_du", 3e-6),
    ("voting", "voting", Voting(2, 3)),
    ("beta", "beta", 0.2),
    ("ptc", "ptc", 0.6),
    ("mttr", "mttr", 72.0),
    ("mission", "mission_time", 25 * 8760.0),
    ("bypass", "test_duration", 4.0),
    ("lambda_f", "lambda_f", 1e-8),
    ("route", "route", "2H"),
    ("sc", "capability", 1),
]


def verdicts(study):
    assessment = assess_risk(study)
    return decide([with_target(sif, assessment) for sif in study.sifs], study, {})


@pytest.fixture(scope="module")
def plant():
    rng = np.random.default_rng(2)
    sifs = [random_sif(rng, f"S{i}", rare=0.2) for i in range(60)]
    study = study_of([row for rows in sifs for row in rows])
    return study, [(rows, x) for rows, x in zip(sifs, verdicts(study), strict=True) if x.status != "ERROR"]


@pytest.mark.parametrize(("column", "key", "value"), CHANGES, ids=[key for _, key, _ in CHANGES])
def test_an_outcome_is_that_of_the_retyped_register(plant, column, key, value):
    study, sifs = plant
    outcomes = WhatIf(study).outcomes([(x, {list(x.sif.walk())[-1].place: {key: value}}) for _, x in sifs])
    cell = str(value) if key == "voting" else value
    retyped = verdicts(study_of([row for rows, _ in sifs for row in (*rows[:-1], rows[-1] | {column: cell})]))
    assert any(outcomes)
    for outcome, result in zip(outcomes, retyped, strict=True):
        assert (outcome is None) == (result.status == "ERROR")
        if outcome:
            figures = outcome.figures
            assert [*figures.opinions, figures.spurious_trip_rate] == pytest.approx(
                [*result.figures.opinions, result.spurious_trip_rate], rel=1e-8, abs=0
            )
            assert {x.kind.code for x in outcome.shortfalls} == {
                x.code for x in result.findings if x.severity == "fail"
            }


@pytest.mark.parametrize("hours", [2000.0, 30_000.0, 100_000.0])  # the first and last contradict some other inputs
def test_a_scan_on_arrays_gives_the_figures_of_the_retyped_register(plant, hours):
    study, sifs = plant
    scan = Scan([(x, {}) for _, x in sifs], [x.figures for _, x in sifs], WhatIf(study))
    retyped = verdicts(study_of([row for rows, x in sifs for row in with_interval(rows, x.sif.tag, hours)]))
    expected = [max(result.figures.opinions) if result.figures else np.inf for result in retyped]
    every = np.arange(len(sifs)), {"test_interval": np.full(len(scan.rows), hours)}
    assert scan.figures(*every)[0] == pytest.approx(expected, rel=1e-8, abs=0)
    assert (scan.figures(*every, second_opinion=False) <= scan.figures(*every)).all()


OPTIONS = [
    {"Staggered": "yes"},
    {"Staggered": "yes", "All checked": "yes"},
    {"Test bypass (h)": 8, "Bypass in turn": "yes"},
    {"Test error": 1e-3},
    {"Degrades": "yes"},
    {"SU stays": "yes"},
    {"DD trips": "no"},
    {"Quantity": 2},
    {"Diagnostic test interval": "100 h"},
    {"Certified PFD": 1e-3, "Certified PFH": "2E-7 /h"},
    {"Certified PFD": 1e-3, "Certified PFH": "2E-7 /h", "Certified test interval": "2 y"},
]


@pytest.mark.parametrize(("method", "mode"), [("iec", "low"), ("iec", "high"), ("isa", "low"), ("pds", "low")])
def test_a_scan_on_arrays_agrees_with_the_retyped_register_whatever_else_a_row_holds(method, mode):
    common = {"Method": method, "Demand mode": mode, "Mission time (h)": 87_600, "Max STR": 100}
    rows = [group(common | x, tag=f"S{n}", voting="2oo3", beta=0.05, dd=1e-6) for n, x in enumerate(OPTIONS)]
    run = verified(rows)
    scan = Scan([(x, {}) for x in run.sifs], [x.figures for x in run.sifs], WhatIf(run.study))
    for key, column, value in [("test_interval", "interval", 4000), ("ptc", "PTC", 0.9), ("mttr", "mttr", 72)]:
        retyped = verified([row | {column: value} for row in rows]).sifs
        typed = {name: np.full(len(rows), float(value)) for name in ([key, "mrt"] if key == "mttr" else [key])}
        highest, trips = scan.figures(np.arange(len(rows)), typed)
        assert highest == pytest.approx([max(x.figures.opinions) for x in retyped], rel=1e-8, abs=0)
        assert trips == pytest.approx([x.spurious_trip_rate for x in retyped], rel=1e-8, abs=0)
        assert (scan.figures(np.arange(len(rows)), typed, second_opinion=False)[0] <= highest).all()


@pytest.mark.parametrize(
    ("first", "second", "row"),
    [
        ({"dd": 1e-8, "Diagnostic test interval": "5 y"}, {"dd": 3e-7, "Diagnostic test interval": "5 y"}, {}),
        ({"su": 1e-8}, {"su": 3e-7}, {"subsystem": "power supply", "Trip mode": "ETT"}),
    ],
    ids=["slow diagnostics", "a supply that is needed to trip"],
)
def test_a_scan_keeps_apart_rows_whose_certified_figure_hides_unlike_rates(first, second, row):
    """Both count as 2·PFD/T = 1e-6 /h now. At five times the interval, the second's own 3.1e-7 /h is the higher."""
    certified = {"du": 1e-8, "Certified PFD": 1e-3, "Certified test interval": "2 y"}
    devices = table([certified | first | {"Device": "A"}, certified | second | {"Device": "B"}], "Devices")
    row = row | {"voting": "1oo2", "beta": 0.1, "Demand rate (1/y)": 0.5}
    run, retyped = (
        verified([row | {"tag": name, "Device": name, "Device 2": name, "interval": hours} for name in "AB"], devices)
        for hours in (2000, 10_000)
    )
    highest = Scan.of(run.sifs, WhatIf(run.study)).figures(np.arange(2), {"test_interval": np.full(2, 1e4)})[0]
    assert highest == pytest.approx([max(x.figures.opinions) for x in retyped.sifs], rel=1e-8, abs=0)


def test_a_scan_keeps_apart_a_typed_coverage_and_one_that_follows_a_certified_figure():
    """Both rows have a PTC of 75 % now. At a longer interval the certified device weighs less in that of the first."""
    certified = {"Device": "A", "du": 1e-8, "ptc": 0.5, "Certified PFD": 2**-10, "Certified test interval": "2 y"}
    devices = table([certified, {"Device": "B", "du": 2**-20, "ptc": 1.0}], "Devices")
    row = {"Device": "A", "Device 2": "B", "voting": "1oo2", "beta": 0.1, "Mission time": "10 y"}
    run, retyped = (
        verified(
            [row | {"tag": tag, "interval": hours, "ptc": ptc} for tag, ptc in (("X", None), ("Y", 0.75))], devices
        )
        for hours in (2048, 10_000)
    )
    assert len({x.value for x in run.sifs}) == 1
    highest = Scan.of(run.sifs, WhatIf(run.study)).figures(np.arange(2), {"test_interval": np.full(2, 1e4)})[0]
    assert highest == pytest.approx([max(x.figures.opinions) for x in retyped.sifs], rel=1e-8, abs=0)


def test_a_listed_device_changes_in_every_row_that_names_it():
    rows = [{"tag": "S", "group": name, "voting": "1oo1", "Device": "PT", "interval": 1e4, "mttr": 0} for name in "AB"]
    run = verified(rows, table([{"Device": "PT", "du": 2e-7}], "Devices"))
    [figures] = WhatIf(run.study).figures([(run.sifs[0], {run.study.devices[0].place: {"lambda_du": 5e-7}})])
    assert figures.value == pytest.approx(2 * 5e-7 * 1e4 / 2)


def test_equal_groups_are_calculated_once(monkeypatch):
    run = verified([row for tag in "ABC" for row in whole_sif(tag=tag)])
    cases = [(result, {own.place: {"mttr": 8.0} for own in result.sif.groups}) for result in run.sifs]
    sizes, solve = [], markov.evaluate_many
    monkeypatch.setattr(markov, "evaluate_many", lambda x, *a, **k: sizes.append(len(x)) or solve(x, *a, **k))
    what_if = WhatIf(run.study)
    values = [figures.value for figures in what_if.figures(cases) + what_if.figures(cases)]
    assert (sum(sizes), values) == (1, pytest.approx([3 * 2e-7 * (5e3 + 8)] * 6))


def test_a_target_cannot_be_changed():
    run = verified([group(target=1)])
    with pytest.raises(ValueError, match="target_sil"):
        WhatIf(run.study).outcomes([(run.sifs[0], {run.sifs[0].sif.groups[0].place: {"target_sil": 4}})])
