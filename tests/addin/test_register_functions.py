"""SIL_GROUP and SIL_VERIFY, through the one entry that both hosts call."""

import re

import pytest

import silxl
from silxl.addin.entry import Failure
from silxl.addin.table import call
from silxl.register.read.files import load
from silxl.register.read.study import read_study
from silxl.study.output.sif_lines import flags
from silxl.study.verify import verify_study
from silxl.xlsx.grid import CellError, Dated, Percent
from tests.support import ROOT

VALVE = {"Voting": "1oo1", "λDU (FIT)": 1000.0, "Test interval (years)": 1.0}
PAIR = {**VALVE, "Voting": "1oo2", "β (%)": 10.0}
PFD = 1e-6 * (8760 / 2 + 8)


def group(inputs, result=None, why=False):
    [[cell]] = call(*["SIL_WHY"] * why, "SIL_GROUP", [list(inputs)], [list(inputs.values())], result)
    return cell


@pytest.mark.parametrize(
    ("inputs", "result", "expected"),
    [
        (VALVE, None, PFD),
        (VALVE, "rrf", 1 / PFD),
        (VALVE, "PFH", 1e-6),
        (VALVE, "SIL by probability", 2),
        ({**VALVE, "Type": "A", "λS (FIT)": 500.0}, "SIL", 1),  # IEC 61508-2 table 2: SFF 33 %, HFT 0
        ({**VALVE, "λS (FIT)": 500.0}, "STR", 5e-7),
        (PAIR, "HFT", 1),
        ({**VALVE, "Demand mode": "high"}, None, 1e-6),
        ({**VALVE, "Note": "spare", "Colour": None, "MTTR (h)": ""}, None, PFD),
        ({**VALVE, "MTTR (h)": 0.0}, None, 4.38e-3),
        ({**VALVE, "Method": "simplified"}, None, 4.38e-3),
        ({**VALVE, "Quantity": 2.0}, None, 2 * PFD),
        ({"Architektur": "1oo1", "λDU [1/h]": "1,0E-6", "Prüfintervall": "12 Monate"}, None, PFD),
        *(
            ({**VALVE, "Mission time": "10 y", header: cell}, None, 0.9 * PFD + 1e-7 * (43800 + 8))
            for header, cell in [("PTC (%)", 90.0), ("PTC", 0.9), ("PTC (%)", "90%")]
        ),
    ],
)
def test_a_group_has_the_figure_of_its_equation(inputs, result, expected):
    assert group(inputs, result) == pytest.approx(expected)


@pytest.mark.parametrize("percent", [0.5, 1.0])
def test_a_small_beta_is_read_as_the_register_reads_it(percent):
    assert group({**PAIR, "β (%)": percent}) == pytest.approx(silxl.pfdavg("1oo2", 1e-6, 8760, 0, percent / 100))


def test_a_beta_d_of_one_percent_is_clear_beside_a_beta_of_two():
    inputs = {**PAIR, "λDD (FIT)": 9000.0, "β (%)": 2.0, "βD (%)": 1.0}
    assert group(inputs) == pytest.approx(silxl.pfdavg("1oo2", 1e-6, 8760, 9e-6, 0.02, 0.01))


@pytest.mark.parametrize(
    ("inputs", "result", "words"),
    [
        ({**VALVE, "Colour": "red"}, None, "'Colour' is not read"),
        ({**PAIR, "Stagered": "yes"}, None, "Is it Staggered?"),
        ({**VALVE, None: 0.7}, None, "Value 4, '0.7', has no header"),
        ({**VALVE, Failure(code="#REF!"): 0.7}, None, "Header 4 holds the error #REF!"),
        ({**VALVE, "MTTR (h)": Failure(code="#N/A")}, None, "Value 4 holds the error #N/A"),
        ({**VALVE, "MTTR (h)": "#N/A"}, None, "#N/A"),
        ({**VALVE, "MTTR (shifts)": 3.0}, None, "not a known unit"),
        ({**VALVE, "T1 (h)": 17520.0}, None, "Test interval is"),
        ({"Voting": "1oo1", "λDU": 120.0, "Test interval": 8760.0}, None, "120 has no unit"),
        ({**VALVE, "λDU (FIT)": 0.0}, None, "0 FIT"),
        ({**VALVE, "λDU (FIT)": ""}, None, "neither failure rates"),
        ({**PAIR, "β (%)": None}, None, "β"),
        ({**VALVE, "PTC (%)": 0.9, "Mission time": "10 y"}, None, "no percent format"),
        ({**PAIR, "β (%)": 0.1}, None, "no percent format"),
        ({**VALVE, "Test error (%)": 0.01}, None, "0.01 % or 1 %"),
        ({**VALVE, "PTC": 0.9, "PTC unit": "%", "Mission time": "10 y"}, None, "0.9 % or 90 %"),
        ({**VALVE, "Demand mode": "low", "Demand rate (1/y)": 5.0}, None, "demand"),
        ({**VALVE, "Demand mode": "high"}, "PFDavg", "Ask for PFH"),
        ({"Voting": "1oo1", "Certified PFD": 1e-4, "Test interval": "1 y"}, "SIL", "Certified SIL"),
        ({**PAIR, "Method": "simplified"}, None, "leaves out"),
        ({**PAIR, "Channels out": 1.0}, None, "voting that is left"),
        (VALVE, "STR", "no safe rates"),
        (VALVE, "price", "not one of"),
    ],
)
def test_a_group_that_is_in_doubt_is_an_error_with_a_reason(inputs, result, words):
    assert isinstance(group(inputs, result), Failure)
    assert words in group(inputs, result, why=True)
    assert "Register!" not in group(inputs, result, why=True)


def test_ranges_of_unlike_length_are_refused():
    assert "3 headers and 2 values" in call("SIL_WHY", "SIL_GROUP", [list(VALVE)], [["1oo1", 1000.0]])[0][0]
    assert "one row, or one column" in call("SIL_WHY", "SIL_GROUP", [list(VALVE)] * 2, [[*VALVE.values()]])[0][0]


def test_each_row_or_column_is_a_group_of_its_own():
    headers = ["Group", *VALVE]
    rows = [["XV-1", "1oo1", rate, 1.0] for rate in (1000.0, Failure(code="#N/A"), 2000.0)] + [[None] * 4]
    found = [cell for [cell] in call("SIL_GROUP", [headers], rows)]
    assert found[::2] == pytest.approx([PFD, 2 * PFD])
    assert [cell.code for cell in found[1::2]] == ["#N/A", "#VALUE!"]
    assert call("SIL_GROUP", [[x] for x in headers], list(zip(*rows, strict=True))) == [found]
    assert call("SIL_GROUP", [headers], rows[:1], [["PFD", "RRF"]]) == [pytest.approx([PFD, 1 / PFD])]


HEADERS = ["SIF", "Target SIL", "Subsystem", "Voting", "Type", "SC", "λDU (FIT)", "λS (FIT)", "Test interval", "β (%)"]
UNSEEN = "Not seen: SIFs, Devices, Study, LOPA and other sheets"


def rows_of(tag, target=1.0, parts=("Sensor", "Logic solver", "Final element"), voting="1oo1", beta=None):
    return [[tag, target, part, voting, "A", 3.0, 1000.0, 2000.0, "1 y", beta] for part in parts]


TABLE = [HEADERS, *rows_of("A-1"), *rows_of("A-2", 2.0), *rows_of("A-3", parts=["Sensor"])]


def test_a_row_for_each_sif_or_for_one():
    first, second, third = call("SIL_VERIFY", TABLE)
    assert first == ["A-1", "PASS", 1, pytest.approx(3 * PFD), UNSEEN]
    assert second[1:3] == ["FAIL", 1]
    assert second[4].startswith("Target SIL missed")
    assert third[1] == "PASS with reservations"
    assert "Subsystem missing" in third[4]
    assert call("SIL_VERIFY", TABLE, "a-2") == [second[1:]]
    assert call("SIL_VERIFY", TABLE, None, "status") == [["PASS"], ["FAIL"], ["PASS with reservations"]]
    assert call("SIL_VERIFY", TABLE, [["A-3"], ["A-1"]], "PFDavg") == [[third[3]], [first[3]]]
    assert call("SIL_VERIFY", TABLE, "A-9")[0][0].code == "#N/A"


@pytest.mark.parametrize("cell", [Failure(code="#REF!"), 0.1, None, ""])
def test_a_bad_cell_spoils_its_own_sif_and_is_named(cell):
    table = [HEADERS, *rows_of("A-1"), *rows_of("A-2", voting="1oo2", beta=cell)]
    good, bad = call("SIL_VERIFY", table)
    assert (good[1], bad[1], type(bad[2]), type(bad[3])) == ("PASS", "ERROR", Failure, Failure)
    assert "row 5, column 10 of table" in call("SIL_WHY", "SIL_VERIFY", table, "A-2", "PFDavg")[0][0]


def test_a_number_that_may_be_formatted_as_a_percentage_is_never_taken_in_silence():
    [row] = call("SIL_VERIFY", [HEADERS, *rows_of("A-1", voting="1oo2", beta=0.5)])
    assert "is read as 0.5 %" in row[4]
    table = [[*HEADERS, "Test error (%)"], *([*row, 0.02] for row in rows_of("A-1"))]
    assert call("SIL_VERIFY", table, "A-1", "status") == [["ERROR"]]
    table = [[*HEADERS, "PTC (%)", "Mission time"], *([*row, 0.9, "10 y"] for row in rows_of("A-1"))]
    assert "take (%) out of its header" in call("SIL_VERIFY", table)[0][4]


def test_a_date_cell_arrives_as_a_number_and_is_a_date():
    table = [[*HEADERS, "Last tested"], *([*row, 43831.0] for row in rows_of("A-1"))]  # 2020-01-01
    assert "was due on 2021-01-01" in call("SIL_VERIFY", table, "A-1", "findings")[0][0]
    assert call("SIL_VERIFY", table, "A-1", "flags")[0][0].startswith("Proof test overdue; As of")


def test_further_ranges_stand_for_the_other_sheets():
    study = [["Default PTC", 0.5], ["Default mission time", "20 y"]]
    [[status, _, pfd, shown]] = call("SIL_VERIFY", TABLE, "A-1", None, None, None, study)
    assert (status, pfd) == ("FAIL", pytest.approx(3e-6 * (0.5 * 4380 + 0.5 * 87600 + 8)))
    assert shown.endswith("Not seen: SIFs, Devices, LOPA and other sheets")
    library = [["Device library", "site.xlsx"]]
    assert "Use Verify" in call("SIL_WHY", "SIL_VERIFY", TABLE, None, None, None, None, library)[0][0]


def as_range(sheet):
    """What a host hands over: no formats, and no merged cells."""

    def plain(cell):
        if isinstance(cell, CellError):
            return Failure(code=cell.code)
        return cell.value if isinstance(cell, Percent) else cell.serial if isinstance(cell, Dated) else cell

    width = max(map(max, sheet.rows.values()))
    rows = (sheet.rows.get(number, {}) for number in range(1, max(sheet.rows) + 1))
    return [[plain(row.get(column)) for column in range(1, width + 1)] for row in rows]


DATA = ROOT / "tests" / "data"
FILES = [*DATA.glob("field/*.csv"), *DATA.glob("field/*.xlsx"), *DATA.glob("released/format-1/*.xlsx")]
OF_RISK = re.compile("lopa_|targets|event_trees|hipps")


@pytest.mark.parametrize("path", sorted(x for x in FILES if not OF_RISK.match(x.name)), ids=lambda path: path.name)
def test_the_verdicts_are_those_of_the_batch(path):
    sheets = {sheet.name: sheet for sheet in load(path).sheets}
    study = read_study(list(sheets.values()))
    table = as_range(sheets[study.layouts[0].sheet])
    others = [x and as_range(x) for x in map(sheets.get, ("SIFs", "Devices", "Study", "Beta checklist"))]
    batch = verify_study(study)
    for row, result in zip(call("SIL_VERIFY", table, None, None, *others), batch.sifs, strict=True):
        found = [None if isinstance(cell, Failure) else cell for cell in row[1:4]]
        assert found == [result.verdict, result.achieved_sil, result.value], row
        assert (flags(result.findings) or "") in row[4]
