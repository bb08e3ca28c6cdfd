import json
from datetime import date, datetime, timedelta
from math import exp

import pandas as pd
import pytest
import xlsxwriter

import silxl
from silxl.cli import main
from silxl.errors import InputError
from silxl.quantities.dates import parse_date
from tests.registers import codes, finding, table
from tests.study.service.plants import AS_OF, reviewed, valve

LAST = "Last tested"
HOURS = 456 * 24  # from 2025-01-01 to AS_OF: 15 months


@pytest.mark.parametrize(
    "text",
    ["2025/3/14", "14.03.2025", "03/14/2025", "14 März 2025", "14 de marzo de 2025", "2025년 3월 14일", "20250314",
     "Mar 14, 2025 10:30 PM", "2025-03-14 00:00:00", "14Mar25"],
)  # fmt: skip
def test_dates_as_people_type_them(text):
    assert parse_date(text) == date(2025, 3, 14)


@pytest.mark.parametrize(
    ("text", "why"),
    [("03/04/2025", "4 March 2025 or 3 April 2025"), ("1.2.25", "may mean"), ("45730", "is a number"),
     ("25-03-14", "may mean"), ("2025-02-30", "not a date"),
     ("March 2025", "not a date"), ("1 jui 2025", "not a date")],
)  # fmt: skip
def test_doubtful_dates_are_refused(text, why):
    with pytest.raises(InputError, match=why):
        parse_date(text)


def test_twelve_months_stretched_to_fifteen():
    study = reviewed([valve({LAST: "2025-01-01"})])
    (result,), (test,), (late,) = study.sifs, study.service.tests, study.service.late
    assert (result.status, result.value) == ("PASS", pytest.approx(8.76e-3))
    assert (test.due, test.days_left, test.state) == (date(2026, 1, 1), -91, "overdue")
    assert (late.stretched, late.meets_now) == (pytest.approx(1.095e-2, rel=1e-3), False)
    assert late.pfd_now == pytest.approx(1 - exp(-2e-6 * HOURS), rel=1e-4)
    assert late.last_day == date(2025, 1, 1) + timedelta(10_000 // 24)  # λ·t/2 = 0.01
    assert finding(result, "TEST_OVERDUE").severity == "warning"


def test_a_row_that_is_on_time_keeps_its_average_and_counts_at_its_age():
    other = valve({LAST: "2026-01-02"}, group="PT-1", du=1e-7)
    (late,) = reviewed([valve({LAST: "2025-01-01"}), other]).service.late
    assert late.stretched == pytest.approx(2e-6 * HOURS / 2 + 1e-7 * 4380)
    assert late.pfd_now == pytest.approx(1 - exp(-2e-6 * HOURS) + 1e-7 * 90 * 24, rel=1e-4)


@pytest.mark.parametrize(
    "more",
    [
        {"Method": "markov", "Mission time": "2 y"},
        {"Mission time": "1 y"},
        {"PTC": "90 %", "Mission time": "10 y"},
        {"Test bypass": "1 h"},
        {"Method": "pds"},
    ],
)
def test_a_late_test_raises_every_kind_of_figure(more):
    (late,) = reviewed([valve({LAST: "2025-01-01"} | more)]).service.late
    assert 1.08e-2 < late.stretched < late.pfd_now < 0.05


def test_a_late_vote_and_a_certified_figure():
    vote = {"tag": "S-1", "target": 2, "group": "Pair", "voting": "1oo2", "beta": 0, LAST: "2025-01-01"}
    (late,) = reviewed([vote, *(valve({"Part of": "Pair"}, group=name) for name in "AB")]).service.late
    assert late.pfd_now == pytest.approx((1 - exp(-2e-6 * HOURS)) ** 2, rel=1e-3)
    certified = {"tag": "S-1", "target": 2, "voting": "1oo1", "interval": 8760, "Certified PFD": 1e-3}
    (late,) = reviewed([certified | {LAST: "2025-01-01"}]).service.late
    assert (late.stretched, late.last_day, "certified" in late.note) == (None, date(2026, 1, 1), True)


def test_a_logged_test_counts_for_every_sif_that_shares_the_equipment():
    rows = [valve({LAST: "2025-01-01"}, tag=tag, group="XV-1 A/B", voting="1oo2", beta=0.1) for tag in ("S-1", "S-2")]

    def last(*events):
        return [str(test.last) for test in reviewed(rows, *events).service.tests]

    assert last(["2026-02-01", "Proof test", "S-1"]) == ["2026-02-01"] * 2
    assert last(["2026-02-01", "test", None, "xv-1a"]) == ["2025-01-01"] * 2
    assert last(["2026-02-01", "test", None, "XV-1A"], ["2026-03-01", "test", None, "XV-1B"]) == ["2026-02-01"] * 2
    assert last(["2026-02-01", "partial stroke", None, "XV-1"]) == ["2025-01-01"] * 2


def test_the_sifs_sheet_dates_its_rows_and_an_undated_row_is_flagged():
    rows = [valve(), valve(tag="S-2", group="XV-2")]
    study = reviewed(rows, others=[table([{"tag": "S-1", LAST: "1 May 2025"}], "SIFs")])
    assert {test.sif.tag: test.state for test in study.service.tests} == {"S-1": "due soon", "S-2": "no date"}
    assert ["TEST_DATE_UNKNOWN" in codes(result) for result in study.sifs] == [False, True]


@pytest.mark.parametrize("text", ["03/04/2025", "2026-04-03", "#REF!", "soon"])
def test_a_bad_date_is_an_error_that_leaves_the_verdict(text):
    study = reviewed([valve({LAST: text})])
    assert (study.sifs[0].status, study.has_errors, finding(study, "BAD_DATE").cell) == ("PASS", True, "Register!L2")


@pytest.mark.parametrize("date_1904", [False, True])
def test_the_command_reads_real_dates_and_prints_its_own(tmp_path, capsys, date_1904):
    path = tmp_path / "plant.xlsx"
    with xlsxwriter.Workbook(path, {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet("Register")
        sheet.write_row(0, 0, ["SIF", "Target SIL", "Voting", "λDU (FIT)", "Test interval (years)", LAST])
        sheet.write_row(1, 0, ["S-1", 1, "1oo1", 2000, 1])
        sheet.write_datetime(1, 5, date(2025, 3, 4), book.add_format({"num_format": "dd/mm/yy"}))
    main(["verify", str(path), "--as-of", "2 Apr 2026", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert (printed["as_of"], printed["service"]["tests"][0]["last"]) == ("2026-04-02", "2025-03-04")
    main(["verify", str(path)])
    assert f"as of {datetime.now().astimezone().date()}" in capsys.readouterr().out
    assert main(["verify", str(path), "--as-of", "2/4/2026"]) == 2


def test_dataframes():
    row = {"SIF": "S-1", "Voting": "1oo1", "λDU (FIT)": 2000, "Test interval": "1 y", LAST: pd.Timestamp("2025-03-04")}
    events = pd.DataFrame({"Date": [date(2025, 6, 5)], "Event": ["test"], "SIF": ["S-1"]})
    assert list(silxl.verify(pd.DataFrame([row]), as_of=AS_OF).service["tests"]["due"]) == ["2026-03-04"]
    result = silxl.verify({"Register": pd.DataFrame([row]), "Events": events}, as_of="2026-04-02")
    assert (result.as_of, list(result.service["tests"]["due"])) == (AS_OF, ["2026-06-05"])


def test_a_certified_figure_alone_gets_no_stretched_figure_and_no_updated_rate():
    certified = {"tag": "S-1", "target": 2, "voting": "1oo1", "interval": 8760, "Certified PFD": 1e-3}
    study = reviewed([certified], ["2025-01-01", "test", "S-1"])
    assert study.service.warnings[0].message.endswith("shown to meet its target only until 2026-01-01.")
    assert study.service.devices == []


def test_a_mission_that_a_late_test_lengthens_is_that_of_the_rows_which_give_none():
    """Tested after two years, in a mission of three: it counts as four, and the other valve misses half for as long."""
    late = valve({"Last tested": "2024-04-02", "Mission time (h)": 3 * 8760, "Method": "markov"}, du=1e-8)
    other = valve({"Last tested": "2026-01-01", "PTC": 0.5}, du=1e-7, group="XV-2")
    (found,) = reviewed([late, other]).service.late
    assert found.stretched == pytest.approx((1e-8 * 2 + 1e-7 * (0.5 + 0.5 * 4)) * 8760 / 2, rel=0.005)
