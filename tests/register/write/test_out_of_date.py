"""A verdict does not outlive its inputs. LibreOffice makes the edits, and calculates."""

import re
import subprocess

import pytest

from silxl.register.read.files import load
from silxl.register.template.workbook import write_template
from silxl.register.write.out_of_date import watched
from silxl.run.one_file import verify_file
from tests.addin.office import Office
from tests.register.write.registers import STATUS, annex_rows, cells, column_of, editing, opened, write_register
from tests.support import ROOT, tool
from tests.xlsx.books import check_sheets, read_parts

STALE = "OUT OF DATE"
TAGS = "ABC"
# A is in rows 5 and 6, B in 7 and 8, C in 9. D to J: group, voting, device, β, interval, PTC, MTTR.
GROUPS = [
    {"tag": tag, "subsystem": subsystem, "group": f"{tag}-{number}", "voting": "1oo1", "device": device}
    | {"test_interval": number, "mttr": 8}
    for tag, subsystem, device, number in (
        ("A", "sensor", "PT", 1),
        ("A", "final element", "Valve", 2),
        ("B", "sensor", "LT", 1),
        ("B", "final element", "Valve", 2),
        ("C", "sensor", "LT", 3),
    )
]
CONTENTS = {
    "Study": {"project": "Site", "mission_time": 12},
    "SIFs": [{"tag": tag, "target_sil": 1} for tag in TAGS],
    "Register": GROUPS,
    "Devices": [{"device": name, "type": "A", "lambda_du": 123.456789} for name in ("PT", "LT", "Valve", "Spare")],
}


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with Office(tmp_path_factory.mktemp("office")) as running:
        yield running


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.xlsx"
    write_template(path, CONTENTS)
    return verify_file(path).output


def marked(office):
    """The SIFs that the Summary marks, and whether its banner is marked."""
    rows = zip(office("read", "Summary!A6:A8"), office("read", "Summary!B6:B8"), strict=True)
    return "".join(tag[-1] for tag, status in rows if status == STALE), STALE in office("read", "Summary!A3")


def edit(office, steps):
    for step in steps:
        office("type", step) if isinstance(step, dict) else office("command", *step)


TYPED = {
    "a number": ({"Register!H5": 2}, "A"),
    "the twelfth digit": ({"Devices!E5": 123.456789001}, "A"),
    "a text": ({"Register!E8": "1oo2"}, "B"),
    "a capital": ({"Register!D9": "c-3"}, "C"),
    "a cleared cell": ({"Register!J7": None}, "B"),
    "a blank filled with 0": ({"Register!I9": 0}, "C"),
    "a folded column": ({"Register!Z5": 1}, "A"),
    "an error": ({"Register!H5": "=1/0"}, "A"),
    "two swapped in a SIF": ({"Register!H5": 2, "Register!H6": 1}, "A"),
    "two swapped in a row": ({"Register!H9": 8, "Register!J9": 3}, "C"),
    "a row given to another SIF": ({"Register!A6": "C"}, "AC"),
    "a tag that is no SIF's": ({"Register!A6": "?"}, "ABC"),
    "a new row of a SIF": ({"Register!A10": "B", "Register!E10": "1oo1"}, "B"),
    "a new row without a tag": ({"Register!E10": "1oo1"}, "ABC"),
    "a row far below": ({"Register!A900": "B"}, "ABC"),
    "a unit in a header": ({"Register!H4": "Test interval (months)"}, "ABC"),
    "a new column": ({"Register!DA4": "PTC"}, "ABC"),
    "a target": ({"SIFs!D6": 3}, "B"),
    "a shared device": ({"Devices!E7": 900}, "AB"),
    "a device that none uses": ({"Devices!E8": 900}, ""),
    "a device renamed as another": ({"Devices!A8": "PT"}, "A"),
    "a setting": ({"Study!B26": "pds"}, "ABC"),
    "a checklist": ({"Beta checklist!H12": "yes"}, "ABC"),
    "a LOPA": ({"LOPA!A5": "Overfill"}, "ABC"),
    "the SRS's words": ({"SRS!B5": "Valve closed"}, "ABC"),
    "a new row on the SRS": ({"SRS!A6": "A"}, "ABC"),
    "a hidden risk sheet": ({"Risk graph calibration!D6": 4}, "ABC"),
}
COMMANDED = {
    "a row deleted": ([("DeleteRows", "Register!A6")], "A"),
    "the last row deleted": ([("DeleteRows", "Register!A9")], "C"),
    "an empty row inserted": ([("InsertRowsBefore", "Register!A7")], ""),
    "a row inserted": ([("InsertRowsBefore", "Register!A7"), {"Register!A7": "A", "Register!E7": "1oo1"}], "A"),
    "a row inserted first": ([("InsertRowsBefore", "Register!A5"), {"Register!A5": "C"}], "C"),
    "a column inserted": ([("InsertColumnsBefore", "Register!C4")], "ABC"),
    "a device deleted": ([("DeleteRows", "Devices!A6")], "BC"),
    "a setting deleted": ([("DeleteRows", "Study!A26")], "ABC"),
    "a column sorted alone": ([("SortDescending", "Register!H8:I9")], "BC"),
}
EDITS = {name: ([typed], tags) for name, (typed, tags) in TYPED.items()} | COMMANDED


@pytest.mark.parametrize("saved", [False, True], ids=["as written", "as LibreOffice saved it"])
def test_an_edit_marks_the_sifs_that_rest_on_it(office, study, tmp_path, saved):
    office("open", study)
    if saved:
        office("save", tmp_path / "saved.xlsx")
        office("open", tmp_path / "saved.xlsx")
    found, expected = {}, {}
    for name, (steps, tags) in EDITS.items():
        edit(office, steps)
        listed = "".join(tag for tag, x in zip(TAGS, office("read", "SIFs!B5:B7"), strict=True) if x == STALE)
        found[name], expected[name] = (*marked(office), listed), (tags, True, tags)
        assert STALE in office("read", "Results!A3"), name
        for _ in range(sum(len(step) if isinstance(step, dict) else 1 for step in steps)):
            office("command", "Undo", "Study!A1")
        assert marked(office) == ("", False), name
    assert found == expected


def test_the_mark_is_in_the_register_and_goes_when_the_edit_is_undone(office, study):
    office("open", study)
    office("type", {"Register!H7": 5})
    assert office("read", "Register!B5:B9") == ["PASS", "PASS", STALE, STALE, "PASS"]
    office("type", {"Register!H7": 1, "Register!DA4": "Notes", "Register!DA5": "Seen", "Summary!Z6": "Seen"})
    assert marked(office) == ("", False)


@pytest.mark.parametrize("area", ["A5:CZ9", "C5:P9"])
def test_sorting_leaves_no_verdict_beside_other_inputs(office, study, area):
    office("open", study)
    before = office("read", "Register!D5:D9")
    office("command", "SortAscending" if area[0] == "C" else "SortDescending", f"Register!{area}")
    rows = list(zip(before, office("read", "Register!D5:D9"), office("read", "Register!B5:B9"), strict=True))
    assert {status for was, now, status in rows if was != now} == {STALE}


def test_nothing_is_marked_when_nothing_changed(office, tmp_path):
    plant = verify_file(ROOT / "workbooks" / "plant.xlsx", tmp_path / "plant.xlsx")
    statuses = [each.status for each in plant.result.sifs]
    area = f"Summary!B6:B{5 + len(statuses)}"
    assert [cell.value for cell in opened(plant.output, data_only=True)["Summary"]["B"][5:]] == statuses
    office("open", plant.output)
    office("save", tmp_path / "saved.xlsx")
    for verify_again in (False, True):
        if verify_again:
            office("close")
            assert verify_file(tmp_path / "saved.xlsx", in_place=True).notices[1:] == []
        office("open", tmp_path / "saved.xlsx")
        office("recalculate")
        assert office("read", area) == statuses
        assert STALE not in office("read", "Summary!A3")
    assert len([name for name in read_parts(tmp_path / "saved.xlsx") if re.search(r"charts/chart\d", name)]) == 2


def test_verifying_again_clears_the_marks(office, study, tmp_path):
    office("open", study)
    office("type", {"SIFs!D6": 4})
    office("save", tmp_path / "edited.xlsx")
    run = verify_file(tmp_path / "edited.xlsx")
    assert run.notices == []
    check_sheets(run.output)
    office("open", run.output)
    office("recalculate")
    assert office("read", "Summary!B6:B8") == ["PASS", "FAIL", "PASS"]
    assert not any(STALE in str(text) for sheet in load(run.output).sheets for text in sheet.rows.values())


def test_a_sites_own_register_with_each_tag_given_once(office, tmp_path):
    rows = annex_rows()
    for row in (row for number, row in enumerate(rows[1:]) if number % 4):
        row[0] = None
    path = write_register(tmp_path / "site.xlsx", [["Printed", "=NOW()", "#N/A", True, " x "], [], *rows])
    output = verify_file(path).output
    for steps, tags in (
        ([], ""),
        ([{"Register!N9": 1}], "2"),
        ([{"Register!A8": None}], "123"),
        ([("InsertRowsBefore", "Register!A8"), {"Register!D8": "1oo1"}], "123"),
        ([("DeleteRows", "Register!A8")], "123"),
    ):
        office("open", output)
        office("recalculate")
        edit(office, steps)
        assert marked(office) == (tags, bool(tags))


def test_an_edit_on_a_sites_own_srs_marks_every_sif(office, tmp_path):
    with editing(path := write_register(tmp_path / "site.xlsx")) as book:
        book.create_sheet("Safety requirements").append(["The valves shall close."])
    office("open", verify_file(path).output)
    office("recalculate")
    assert marked(office) == ("", False)
    office("type", {"Safety requirements!A1": "The valves shall open."})
    assert marked(office) == ("123", True)


def test_an_input_sheet_that_reads_results_gets_no_circle(office, study, tmp_path):
    with editing(path := verify_file(study, tmp_path / "a.xlsx").output) as book:
        book["Register"]["D2"] = '=COUNTIF(B5:B9,"PASS")'
    verify_file(path, in_place=True)
    office("open", path)
    office("recalculate")
    assert office("read", "Register!D2") == 5

    def marks():
        office("save", tmp_path / "page.pdf", "calc_pdf_Export")
        printed = subprocess.run([tool("pdftotext"), tmp_path / "page.pdf", "-"], capture_output=True, check=True)
        return printed.stdout.count(STALE.encode())

    assert marks() == 0
    office("type", {"Register!H5": 2})
    assert marks() >= 5 + 3 + 3  # the Register, SIFs and Summary


def test_a_workbook_past_the_limit_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(watched, "MOST_ROWS", 10)
    book = opened(verify_file(write_register(tmp_path / "a.xlsx")).output)
    assert cells(book["Summary"])["A4"].startswith("These results are NOT marked")
    assert book["Register"].cell(2, column_of(book["Register"], STATUS)).value == "FAIL"
