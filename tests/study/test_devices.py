"""Devices as their makers describe them. Expected figures are the field files' own, or derived in the test."""

import re

import pytest

from silxl.quantities.voting import Voting
from silxl.register.read.files import load
from silxl.study.diff.compare import compare
from silxl.study.resolve import retyped_group
from silxl.study.resolve.classes import LOWEST_FIT
from silxl.study.sweep.grid import Axis, sweep
from tests.registers import codes, finding, one, table, verified
from tests.support import DATA

approx = pytest.approx
YEAR = 8760
BASE = {"tag": "S-1", "target": 2, "group": "G", "voting": "1oo1", "type": "A", "Test interval": "1 y", "mttr": 0}
PLC = {**BASE, "Certified PFD": 2e-4, "Certified test interval": "10 y", "Certified SIL": 3}
PAIR = {"voting": "1oo2", "beta": 0.1}


def field(name):
    return verified(*load(DATA / "field" / f"{name}.csv").sheets).sifs


def devices(*rows):
    return table(rows, "Devices")


@pytest.mark.parametrize(
    ("name", "figure", "status", "code"),
    [
        ("certified_plc_pfd", "1.29E-03", "PASS", "ARCHITECTURE_UNCHECKED"),
        ("certified_pfd_zero_rate", "1.04E-03", "FAIL", "TARGET_MISSED"),
        ("hft_no_voting", "1.06E-03", "PASS", "VOTING_ASSUMED"),
        ("b10d", "7.3E-09", "PASS", "SUBSYSTEM_MISSING"),
        ("mtbf_conflict", "1.63E-04", "PASS", "OTHER_PARTS_COUNTED"),
        ("total_includes_no_effect", "4.52E-04", "PASS", "OTHER_PARTS_COUNTED"),
        ("quantity_column", "2.19E-03", "FAIL", "TARGET_MISSED"),
    ],
)
def test_the_field_files(name, figure, status, code):
    result = field(name)[-1]
    assert (f"{result.value:.{len(figure) - 6}E}", result.status) == (figure, status)
    assert result.second_opinion == approx(result.value, rel=0.01)
    assert code in {x.code for x in result.findings}


@pytest.mark.parametrize("method", ["iec", "isa", "simplified", "pds", "markov"])
@pytest.mark.parametrize("cells", [{}, {"voting": "2oo3"}, PAIR, {"Test interval": "1 month"}, {"du": 1e-9}, {"du": 0}])
def test_a_certified_figure_is_that_of_its_row_whatever_the_method_voting_or_shorter_test(method, cells):
    result = one([PLC | cells], method=method)
    assert (result.value, result.second_opinion or result.value) == (approx(2e-4), approx(2e-4))
    assert (result.status, result.achieved_sil) == ("PASS", 3)


def test_worse_rates_count():
    assert one([PLC | {"du": 1e-6}]).value == approx(1e-6 * YEAR / 2)


def test_a_row_that_needs_every_channel_counts_each():
    result = one([PLC | {"voting": "2oo2"}])
    assert (result.value, "CERTIFIED_FOR_EACH_CHANNEL" in codes(result)) == (approx(4e-4), True)


def test_a_plain_pfd_is_certified_only_without_rates():
    alone = one([BASE | {"PFDavg": 2e-4, "MTBF": "50 y"}])
    assert (alone.value, alone.sif.claims) == (approx(2e-4), [])
    assert finding(alone, "CERTIFIED_FIGURE").cell == "Register!H2"
    assert "CERTIFIED_INTERVAL_UNKNOWN" in {x.code for x in alone.reservations}
    beside = one([BASE | {"PFDavg": 2e-4, "du": 1e-8}])
    assert (beside.value, "CLAIM_NOT_REPRODUCED" in codes(beside)) == (approx(1e-8 * YEAR / 2), True)
    assert codes(one([BASE | {"Device": None, "du": None, "Claimed PFD": 2e-4}]), "error") == {"MISSING_INPUT"}


def test_a_plain_pfd_of_a_listed_device():
    row = BASE | {"Device": "PLC"}
    assert one([row], devices({"Device": "PLC", "PFD": 2e-4, "du": None})).value == approx(2e-4)
    assert "CLAIM_NOT_REPRODUCED" in codes(one([row], devices({"Device": "PLC", "PFD": 2e-4, "du": 1e-8})))


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"Test interval": "11 y"}, "CERTIFICATE_DOES_NOT_HOLD"),
        ({"Demand mode": "high"}, "MISSING_INPUT"),
        ({"Certified PFD": None, "Certified PFH": 1e-9}, "MISSING_INPUT"),
        ({"Certified PFD": 0}, "BAD_VALUE"),
    ],
)
def test_a_figure_that_does_not_apply_gives_no_verdict(cells, code):
    assert codes(one([PLC | cells]), "error") == {code}


def test_beside_rates_a_figure_is_extrapolated_with_a_reservation():
    result = one([PLC | {"du": 1e-10, "su": 1e-6, "Test interval": "20 y"}])
    assert result.value == approx(4e-4)
    assert "CERTIFICATE_EXTRAPOLATED" in {x.code for x in result.reservations}


@pytest.mark.parametrize(("mission", "factor"), [("10 y", 1), ("30 y", 0.9 + 0.1 * 3)])
def test_what_tests_miss_counts_beyond_the_certified_interval(mission, factor):
    assert one([PLC | {"PTC": "90 %", "Mission time": mission}]).value == approx(2e-4 * factor)


def test_a_certified_pfh():
    result = one([PLC | {"Demand mode": "high", "Certified PFH": 3e-9, "voting": "1oo2"}])
    assert (result.pfh, result.second_opinion) == (approx(3e-9), approx(3e-9))


def test_a_limit_on_spurious_trips_is_not_shown_without_safe_rates():
    limited = PLC | {"Max spurious trips": "0.1 /y"}
    assert "SPURIOUS_LIMIT_UNPROVEN" in codes(one([limited]))
    result = one([limited | {"su": 1e-6}])
    assert (result.status, result.spurious_trip_rate) == ("PASS", approx(1e-6))


@pytest.mark.parametrize("cells", [{}, PAIR, {"Test interval": "6 months"}])
def test_a_certified_part_of_a_channel_counts_as_its_rate(cells):
    listed = devices(
        {"Device": "PT", "du": 1e-7}, {"Device": "Barrier", "Certified PFD": 3e-4, "Certified test interval": "1 y"}
    )
    hours = YEAR / 2 if "Test interval" in cells else YEAR
    by_rate = one([BASE | cells | {"du": 1e-7 + 2 * 3e-4 / hours}])
    assert one([BASE | cells | {"Device": "PT + Barrier"}], listed).value == approx(by_rate.value)


def test_certified_members_of_a_vote_share_a_common_cause():
    members = [PLC | {"group": name, "Part of": "Pair"} for name in "AB"]
    vote = {"tag": "S-1", "group": "Pair", **PAIR}
    assert one([vote, *members]).value == approx(0.1 * 2e-4 + 4 / 3 * (0.9 * 2e-4) ** 2, rel=1e-3)
    assert codes(one([vote, members[0], members[1] | PAIR]), "error") == {"BAD_STRUCTURE"}


def test_a_certified_sil_stands_in_for_the_architecture():
    assert one([PLC | {"Certified SIL": 1, "voting": "1oo2", "SC": 3}]).status == "FAIL"
    complex_ = PLC | {"type": "B", "du": 1e-8, "su": 2e-8}
    assert (one([complex_]).sil_architecture, "CERTIFIED_SIL_DOUBTFUL" in codes(one([complex_]))) == (3, True)
    assert one([PLC | {"Certified SIL": None, "type": "B", "SFF": "80 %"}]).sil_architecture == 1


def test_only_a_device_hft_earns_credit():
    assert field("device_hft")[0].achieved_sil == 3
    row = BASE | {"du": 1e-8}  # type A with an SFF of 0 has SIL 1, 2 and 3 at HFT 0, 1 and 2
    assert one([row | {"Device HFT": 1} | PAIR]).sil_architecture == 3
    for cells, code in (({}, "HFT_DIFFERS"), ({"voting": None}, "VOTING_ASSUMED")):
        result = one([row | {"HFT": 1} | cells])
        assert (result.sil_architecture, code in codes(result)) == (1, True)
    assert "HFT_DIFFERS" not in codes(one([row | {"HFT": 1} | PAIR]))
    whole = PLC | {"Certified SIL": None, "SFF": "50 %", "Device HFT": 1, "voting": "1oo2"}
    assert one([whole]).sil_architecture == 2


@pytest.mark.parametrize(("quantity", "unclear"), [(2, True), (3, False)])
def test_a_quantity_is_in_each_channel(quantity, unclear):
    result = one([BASE | PAIR | {"du": 1e-6, "Qty": quantity}])
    assert result.value == approx(one([BASE | PAIR | {"du": quantity * 1e-6}]).value)
    assert ("QUANTITY_UNCLEAR" in codes(result)) == unclear
    assert one([PLC | {"Qty": quantity}]).value == approx(quantity * 2e-4)


def test_a_b10d_gives_a_rate_and_a_useful_life():
    row, listed = BASE | {"Device": "K", "Mission time": "20 y"}, devices({"Device": "K", "B10d": 1e6})
    often = one([row | {"Operations": "10 /h"}], listed)  # T10d is 11 years
    assert (often.value, "USEFUL_LIFE_SHORT" in codes(often)) == (approx(1e-6 * YEAR / 2), True)
    assert "USEFUL_LIFE_SHORT" not in codes(one([row | {"Operations": "1 /h"}], listed))
    assert codes(one([row], listed), "error") == {"MISSING_INPUT"}
    assert codes(one([row | {"Operations": 10}], listed), "error") == {"DOUBTFUL_UNIT"}


@pytest.mark.parametrize("du", [1e-8, 1e-6])
def test_of_a_b10d_and_a_rate_the_worse_counts(du):
    assert one([BASE | {"B10d": 1e6, "Operations": "1 /h", "du": du}]).value == approx(max(du, 1e-7) * YEAR / 2)


@pytest.mark.parametrize(
    ("cells", "sff", "code"),
    [
        ({"MTBF": "200 y"}, 0.0, None),
        ({"su": 3e-7, "Total λ": "900 FIT"}, 0.75, None),
        ({"SFF": "75 %", "Total λ": "900 FIT"}, 0.75, None),
        ({"su": 3e-7, "Total λ": "1000 FIT", "SFF": "90 %"}, 0.75, None),
        ({"su": 19e-7, "SFF": "> 90 %"}, 0.95, None),
        ({"SFF": "> 90 %"}, 0.9, None),
        ({"Total λ": "1000 FIT"}, 0.9, "TOTAL_DOUBTFUL"),
        ({"λS": "300 FIT", "Total λ": "1000 FIT"}, 0.9, "TOTAL_DOUBTFUL"),
        ({"su": 3e-7, "MTBF": "10 y"}, 0.75, "TOTAL_DOUBTFUL"),
        ({"su": 3e-7, "SFF": "> 90 %"}, None, "CONFLICT"),
        ({"su": 3e-7, "Total λ": "300 FIT"}, None, "CONFLICT"),
        ({"su": 3e-7, "Total λ": "400000 FIT"}, None, "CONFLICT"),
    ],
)
def test_totals_and_bounds_beside_a_rate(cells, sff, code):
    result = one([BASE | {"du": 1e-7} | cells])
    assert codes(result) & {"TOTAL_DOUBTFUL", "CONFLICT"} == {code} - {None}
    assert [group.sff for group in result.groups] == ([] if sff is None else [approx(sff)])


def test_a_rate_below_its_class():
    def flags(name, du, *sheets):
        return codes(one([BASE | {"du": du, "Device class": name}], *sheets)) & {
            "RATE_BELOW_CLASS",
            "UNKNOWN_DEVICE_CLASS",
        }

    own = table(
        [{"Device class": "Valve", "Lowest λDU (FIT)": 1}, {"Device class": "Pump", "Lowest λDU (FIT)": 500}],
        "Device classes",
    )
    assert flags("Ball valves", 2e-9) == flags("fire pump", 4e-7, own) == {"RATE_BELOW_CLASS"}
    assert flags("Solenoid valve", 5e-8) == flags("Ball valves", 2e-9, own) == set()
    assert flags("Pump", 4e-7) == {"UNKNOWN_DEVICE_CLASS"}
    assert flags("Valve, ball, 4 in", 2e-9) == flags("Valve (tight shut-off)", 2e-9) == {"RATE_BELOW_CLASS"}


def test_the_manual_gives_our_floors():
    page = (DATA.parents[1] / "docs" / "registers.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+) \| ([\d.]+) \|$", page.partition("| Class |")[2], re.MULTILINE)
    printed = {name: float(fit) for names, fit in rows for name in names.split(", ")}
    assert printed.items() <= {name: fit for names, fit in LOWEST_FIT.items() for name in names.split("|")}.items()
    assert printed.keys() >= {names.split("|")[0] for names in LOWEST_FIT}


def swept(rows, key, *values):
    study = verified(rows).study
    return sweep(study, study.sifs[0], study.sifs[0].groups[0], [Axis(key, values)]).results


@pytest.mark.parametrize("row", [PLC, BASE | {"PFD": 2e-4}])
def test_a_rate_sweep_keeps_the_certified_figure(row):
    assert [x.value for x in swept([row], "lambda_du", 1e-9, 1e-6)] == approx([2e-4, 1e-6 * YEAR / 2])


def test_a_sweep_ends_at_the_certified_interval_and_counts_a_quantity_once():
    assert [x.status for x in swept([PLC], "test_interval", 10 * YEAR, 11 * YEAR)] == ["PASS", "ERROR"]
    (point,) = swept([BASE | {"λD (FIT)": 50, "Qty": 3}], "lambda_du", 1e-7)
    assert point.value == approx(3e-7 * YEAR / 2)


@pytest.mark.parametrize(("stated", "longest"), [("3 y", 3 * YEAR), (None, YEAR)])
def test_advice_stays_within_the_certified_interval(stated, longest):
    result = verified([PLC | {"Certified test interval": stated}, BASE | {"group": "V", "du": 1e-8, "su": 1e-7}])
    (sif,) = result.study.sifs
    assert YEAR * 0.99 <= result.sifs[0].advice.max_test_interval <= longest
    plc = sif.groups[0]
    assert retyped_group(sif, plc, {plc.place: {"test_interval": longest + 1}}, result.study) is None
    doubled = retyped_group(sif, plc, {plc.place: {"voting": Voting(1, 2), "beta": 0.01}}, result.study)
    assert doubled.structure.certified_pfd == 2e-4


def test_uncertainty_keeps_the_floor_and_the_quantity():
    floored = one([PLC | {"du": 2e-8, "Error factor": 10}]).uncertainty
    assert (floored.p05, floored.p95) == (approx(2e-4), approx(2e-7 * YEAR / 2, rel=0.02))
    single, triple = (one([BASE | {"Field failures": 2, "Service time": "1E7 h", "Qty": n}]) for n in (1, 3))
    assert triple.uncertainty.mean == approx(3 * single.uncertainty.mean)


@pytest.mark.parametrize(("title", "new"), [("Certified PFD", 3e-4), ("Quantity", 2), ("Certified SIL", 2)])
def test_the_diff_names_only_the_cell_that_changed(title, new):
    row = PLC | {"du": 1e-9}
    (sif,) = compare(verified([row]), verified([row | {title: new}])).sifs
    assert [change.input for change in sif.inputs] == [title]


@pytest.mark.parametrize("header", ["PFDavg (T1 = 2 a)", "Certified PFD (T1 = 2 years)"])
def test_a_header_may_name_the_certified_interval(header):
    within = one([BASE | {header: "< 1E-4"}])
    assert (within.value, "CERTIFIED_INTERVAL_UNKNOWN" in codes(within)) == (approx(1e-4), False)
    assert codes(one([BASE | {header: 1e-4, "Test interval": "3 y"}]), "error") == {"CERTIFICATE_DOES_NOT_HOLD"}


def test_cells_as_certificates_word_them():
    assert one([PLC | {"Certified test interval": "≤ 10 years", "Device HFT": "HFT = 1"}]).groups[0].hft == 1
    assert codes(one([PLC | {"Certified SIL": "SIL 3 capable"}]), "error") == {"BAD_VALUE"}
