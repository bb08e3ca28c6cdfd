"""Credit that an assessor would question. Expected figures are derived by hand, or are those of a retyped register."""

import re

import pytest

from silxl.register.read.files import load
from silxl.study.findings import KINDS
from silxl.study.output.result_tables import findings_table
from tests.registers import codes, finding, group, one, sheet, table, verified, whole_sif
from tests.support import DATA

ROOT = DATA.parent.parent
INTERVAL, DEMANDS, SAFETY_TIME = "Diagnostic test interval", "Demand rate (1/y)", "Process safety time"


def field(name):
    return {result.sif.tag: result for result in verified(*load(DATA / "field" / name).sheets).sifs}


def reserved(result, code):
    """The finding's message."""
    assert result.status == "PASS"
    assert KINDS[code].reservation
    return finding(result, code).message


def transmitter(more=None, **changes):
    usual = {"target": 3, "type": "B", "du": 5e-8, "dd": 5e-6, "su": 1e-7, "mttr": 8}
    return group({"Demand mode": "high", "DD trips": "yes", **(more or {})}, **usual | changes)


def test_slow_diagnostics_earn_no_credit_in_the_figure_or_the_sff():
    slow, fast = field("slow_diagnostics.csv").values()
    assert (slow.status, slow.value, slow.groups[0].sff) == ("FAIL", pytest.approx(5.05e-6), pytest.approx(100 / 5150))
    assert finding(slow, "DIAGNOSTICS_TOO_SLOW").cell == "Register!N2"
    assert (fast.status, fast.value) == ("PASS", pytest.approx(5e-8))
    assert "DIAGNOSTICS_UNPROVEN" not in codes(fast)


def test_rows_that_wait_as_long_for_diagnostics_share_a_line_of_findings():
    rows = [transmitter({INTERVAL: wait}, tag=f"S-{n}") for n, wait in enumerate(("5 s", "5 s", "2 h"), 1)]
    lines = [line for line in findings_table(verified(rows)).rows if line[4].startswith("The time to restore")]
    assert [(line[1], line[4].split(", and ")[1]) for line in lines] == [
        ("S-1, S-2", "5 s until the diagnostics run."),
        ("S-3", "2 h until the diagnostics run."),
    ]
    assert re.fullmatch(r"Register![A-Z]2, [A-Z]3", lines[0][6])


@pytest.mark.parametrize(
    ("cells", "outcome"),
    [
        ({INTERVAL: "1 h", DEMANDS: 87.6}, "credit"),
        ({INTERVAL: "1 h", DEMANDS: 88}, "refused"),
        ({INTERVAL: "1 h", DEMANDS: 88, "Method": "markov"}, "refused"),
        ({INTERVAL: "1 min", DEMANDS: 1e5, SAFETY_TIME: "5 min"}, "credit"),
        ({INTERVAL: "4 min", DEMANDS: 1e5, SAFETY_TIME: "5 min"}, "doubt"),
        ({INTERVAL: "6 min", DEMANDS: 1e5, SAFETY_TIME: "5 min"}, "refused"),
        ({INTERVAL: "6 min", DEMANDS: 2, SAFETY_TIME: "5 min"}, "credit"),
        ({INTERVAL: "6 min", DEMANDS: 2, SAFETY_TIME: "5 min", "Demand mode": "continuous"}, "refused"),
        ({INTERVAL: "1 s", "Demand mode": "continuous"}, "doubt"),
        ({INTERVAL: "1 h"}, "doubt"),
        ({INTERVAL: "1 week"}, "refused"),
        ({DEMANDS: 10}, "doubt"),
        ({"Self-test interval (min)": 600, DEMANDS: 10}, "refused"),
    ],
)
def test_diagnostics_in_high_demand(cells, outcome):
    result = one([transmitter(cells)])
    assert result.value == pytest.approx(5.05e-6 if outcome == "refused" else 5e-8, rel=0.03)
    expected = {"credit": set(), "refused": {"DIAGNOSTICS_TOO_SLOW"}, "doubt": {"DIAGNOSTICS_UNPROVEN"}}[outcome]
    assert {code for code in codes(result) if code.startswith("DIAGNOSTICS")} == expected


def test_a_blank_interval_that_decides_nothing_is_a_note():
    result = one([transmitter(target=1, type="A")])
    assert "DIAGNOSTICS_UNPROVEN" not in codes(result)
    assert any("no diagnostic test interval" in x.message for x in result.findings)


def test_fault_tolerance_keeps_the_credit_but_not_against_a_common_cause():
    slow = {INTERVAL: "24 h", DEMANDS: 1000}
    pair = one([transmitter(slow, voting="1oo2", beta="5 %")])
    assert pair.sif.groups[0].structure.lambda_dd == 5e-6
    assert "2.5" in reserved(pair, "DIAGNOSTICS_UNPROVEN")  # βD·λDD is 2.5E-07
    legs = [transmitter(slow | {"Part of": "Pair"}, group=name) for name in "AB"]
    vote = one([*legs, {"tag": "S-1", "group": "Pair", "voting": "1oo2", "beta": "1 %"}])
    assert [member.structure.lambda_dd for member in vote.sif.groups[0].members] == [5e-6, 5e-6]


def test_in_low_demand_each_devices_interval_adds_to_the_time_to_restore():
    devices = [
        {"Device": "Valve", "du": 1e-7, "dd": 1e-6, INTERVAL: "30 d"},
        {"Device": "Solenoid", "du": 1e-7, "dd": 3e-6, INTERVAL: "2 h"},
    ]
    row = {"tag": "S-1", "voting": "1oo1", "Device": "Valve + Solenoid", "interval": 8760, "mttr": 8}
    assert one([row], table(devices, "Devices")).value == pytest.approx(2e-7 * (4380 + 8) + 1e-6 * 728 + 3e-6 * 10)


@pytest.mark.parametrize("header", [INTERVAL, SAFETY_TIME])
def test_a_short_time_needs_its_unit(header):
    assert "DOUBTFUL_UNIT" in codes(one([transmitter({header: 5})]), "error")


def test_a_lost_supply_is_dangerous_when_the_sif_energises_to_trip():
    (result,) = field("energise_to_trip.csv").values()
    assert (result.status, result.value) == ("FAIL", pytest.approx(2815e-9 * (4380 + 8)))
    assert (result.groups[-1].sff, result.groups[-1].spurious_trip_rate) == (0, 0)
    assert "SOV-1" in finding(result, "OTHER_TRIP_MODE").message


@pytest.mark.parametrize("method", ["iec", "isa", "simplified", "pds", "markov"])
def test_every_method_counts_the_supply(method):
    supply = group({"Trip principle": "Energize to trip"}, subsystem="UPS")
    assert one([supply], method=method).value == pytest.approx(2e-6 * 1e4 / 2, rel=0.01)


def test_a_supply_must_be_there_with_the_loss_of_its_output():
    study = sheet([["Trip mode", "ETT"], ["Title", "A study"], ["Revision", "A"]], "Study")
    assert "no row" in reserved(one(whole_sif(), study), "SUPPLY_MISSING")
    rows = [*whole_sif({"Trip mode": "ETT"}), group(subsystem="power supply", sd=None, su=None)]
    assert "no safe rates" in finding(one(rows), "SUPPLY_MISSING").message


def test_rates_that_are_sorted_for_the_trip_mode_are_taken_as_typed():
    rows = [row | {"Rates classed for": "ETT"} for row in (*whole_sif(), group(subsystem="power supply"))]
    energised = one([row | {"Trip mode": "ETT"} for row in rows])
    assert energised.value == pytest.approx(4e-3)
    assert not {"OTHER_TRIP_MODE", "SUPPLY_MISSING"} & codes(energised)
    assert "OTHER_TRIP_MODE" in codes(one(rows))


@pytest.mark.parametrize("cells", [{"Energise to trip": "yes"}, {"De-energize to trip?": "no"}, {"Outputs": "ETT"}])
def test_energise_to_trip_is_not_lost_under_another_header(cells):
    assert one(whole_sif(cells)).status == "ERROR"


def test_the_pfd_of_a_further_part_is_a_reservation_with_its_sum():
    assert "1.06E-03" in reserved(field("barrier_pfd_column.csv")["Z-24"], "FIGURE_NOT_COUNTED")


@pytest.mark.parametrize("header", ["PFD of isolator", "Relay PFDavg", "Cable probability of failure"])
def test_a_further_part_in_other_words(header):
    result = one(whole_sif({header: "8E-3"}))
    assert "1.10E-02, which misses" in reserved(result, "FIGURE_NOT_COUNTED")


def test_a_further_part_on_the_devices_sheet_or_in_words_is_not_lost():
    row = {"tag": "S-1", "target": 2, "voting": "1oo1", "Device": "PT", "interval": 1e4, "mttr": 0}
    devices = table([{"Device": "PT", "type": "A", "du": 2e-7, "su": 2e-6, "Barrier PFD": 2e-3}], "Devices")
    assert "3.00E-03" in reserved(one([row], devices), "FIGURE_NOT_COUNTED")
    assert reserved(one(whole_sif({"Vendor PFD": "see manual"})), "UNREAD_COLUMN")
    assert codes(one(whole_sif({"PFD (barrier)": 8e-3}))) - codes(one(whole_sif()))


def test_a_vendors_figure_is_compared():
    message = finding(field("vendor_pfd_column.csv")["Z-8B"], "CLAIM_NOT_REPRODUCED").message
    assert "4.36E-07" in message
    assert "2.16E-07" in message
    assert codes(one(whole_sif({"Vendor PFD": 1e-3}))) == codes(one(whole_sif()))


@pytest.mark.parametrize("header", ["Vendor PFD", "PFD", "Claimed PFD"])
def test_a_worse_figure_that_would_miss_the_target_is_a_reservation(header):
    assert "1.10E-02" in reserved(one(whole_sif({header: 9e-3})), "CLAIM_MISSES_TARGET")
    assert "CLAIM_MISSES_TARGET" not in codes(one(whole_sif({header: 5e-3})))


def test_rows_that_may_be_one_channel_get_the_other_figure():
    assert "1.12E-03" in reserved(field("series_rows.csv")["Z-25"], "MAY_BE_ONE_CHANNEL")


@pytest.mark.parametrize("method", ["iec", "markov", "pds"])
@pytest.mark.parametrize(("voting", "subsystems"), [("2oo3", ("sensor", "barrier")), ("1oo2", (None, None))])
def test_that_figure_is_the_one_of_the_joined_row(method, voting, subsystems):
    rows = [group(voting=voting, beta="1 %", du=3e-6, subsystem=x, group=f"G{n}") for n, x in enumerate(subsystems)]
    joined = one([group(voting=voting, beta="1 %", du=6e-6, su=3.6e-6)], method=method)
    assert f"{joined.value:.2E}" in finding(one(rows, method=method), "MAY_BE_ONE_CHANNEL").message
    assert "MAY_BE_ONE_CHANNEL" not in codes(one([rows[0], rows[1] | {"Voted apart": "yes"}], method=method))


@pytest.mark.parametrize("name", ["annex_b.xlsx", "plant.xlsx"])
def test_ordinary_registers_raise_no_alarm(name):
    found = {x.code for x in verified(*load(ROOT / "workbooks" / name).sheets).all_findings()}
    assert not found & {"MAY_BE_ONE_CHANNEL", "FIGURE_NOT_COUNTED", "OTHER_TRIP_MODE"}


def test_a_partial_stroke_that_may_count_twice():
    results = field("partial_stroke_twice.csv")
    assert [tag for tag, result in results.items() if "PARTIAL_STROKE_TWICE" in codes(result)] == ["TWICE"]
    assert "2.63E-03, and the architecture allows only SIL 1" in reserved(results["TWICE"], "PARTIAL_STROKE_TWICE")
    stroked = {"PST interval (months)": 3, "PST coverage (%)": 60, INTERVAL: "1 h"}
    assert "PARTIAL_STROKE_TWICE" not in codes(one([group(stroked, dd=8e-7)]))
    assert "PARTIAL_STROKE_TWICE" in codes(one([group(stroked | {INTERVAL: "3 months"}, dd=8e-7)]))


@pytest.mark.parametrize(
    ("route", "confidence", "short"),
    [("2H", 70, True), ("2H", 90, False), ("IEC 61511", 60, True), ("IEC 61511", 70, False), ("1H", 50, False)],
)
def test_a_route_needs_its_confidence(route, confidence, short):
    typed = one([group({"Route": route, "Confidence level (%)": confidence})])
    study = sheet([["Field data confidence", f"{confidence} %"], ["Title", "A study"], ["Revision", "A"]], "Study")
    observed = one([group({"Route": route, "Field failures": 1, "Service time (h)": 1e7}, du=None)], study)
    assert ["LOW_CONFIDENCE" in codes(result) for result in (typed, observed)] == [short, short]
    assert KINDS["LOW_CONFIDENCE"].reservation


@pytest.mark.parametrize(("method", "voting"), [("pds", "2oo2"), ("isa", "2oo4")])
def test_a_spurious_limit_that_only_a_left_out_term_meets(method, voting):
    def with_limit(trips):  # β·λ is 0.0088 a year, and two independent failures add 0.013 or more
        return one([group({"Max spurious trips": trips}, voting=voting, su=1e-4, beta="1 %", mttr=72)], method=method)

    assert method in finding(with_limit(0.015), "SPURIOUS_TRIPS_LEFT_OUT").message
    assert "SPURIOUS_TRIPS_LEFT_OUT" not in codes(with_limit(0.5))


def test_slow_diagnostics_still_trip():
    result = one([transmitter({INTERVAL: "24 h", DEMANDS: 1000, "Max spurious trips": 0.01})])
    assert "0.0447" in finding(result, "SPURIOUS_TRIPS_LEFT_OUT").message  # 5100 FIT


@pytest.mark.parametrize(
    ("voting", "sc", "word", "allowed"),
    [("1oo2", 2, "yes", 3), ("1oo3", 1, "yes", 2), ("1oo2", 2, None, 2), ("2oo2", 2, "yes", 2), ("1oo2", 4, "yes", 4)],
)
def test_independent_channels_gain_one_level_of_capability(voting, sc, word, allowed):
    result = one([group({"SC": sc, "Independent channels": word}, voting=voting, beta="2 %", target=3)])
    assert result.sil_capability == allowed
    assert ("CAPABILITY_SHORT" in codes(result)) == (allowed < 3)


def test_a_vote_gains_that_level_once():
    independent = {"Independent channels": "yes", "voting": "1oo2", "beta": "2 %"}
    legs = [group({"SC": 1, "Part of": "Pair", **independent}, group=name) for name in "AB"]
    assert one([*legs, {"tag": "S-1", "group": "Pair", **independent}]).sil_capability == 2


def test_a_device_without_a_coverage_takes_that_of_its_sif():
    devices = table([{"Device": "Valve", "du": 1e-6, "PTC": "70 %"}, {"Device": "Solenoid", "du": 1e-6}], "Devices")
    sifs = table([{"tag": "S-1", "target": 1, "PTC": "90 %", "Mission time": "10 y"}], "SIFs")
    row = {"tag": "S-1", "voting": "1oo1", "Device": "Valve + Solenoid", "interval": 8760}
    assert one([row], devices, sifs).sif.groups[0].structure.ptc == pytest.approx(0.8)
