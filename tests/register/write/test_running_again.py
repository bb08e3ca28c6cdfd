"""What a user does to the output before verifying it again."""

import random
import re
from copy import copy

import pytest
from openpyxl.comments import Comment
from openpyxl.worksheet.table import Table

from silxl.register.read.files import load
from silxl.run.one_file import verify_file
from tests.register.write.registers import (
    STATUS,
    VERDICTS,
    annex_rows,
    cells,
    editing,
    fail_pz102,
    opened,
    shown,
    under,
    visible,
    write_register,
)
from tests.support import libreoffice_convert
from tests.xlsx.books import check_sheets, read_parts, validator_errors, write_parts

SHEETS = ["Register", "Summary", "Results", "Findings", "Advice", "Columns"]
LATER = ["FAIL"] * 8 + ["PASS"] * 4


@pytest.fixture
def path(tmp_path):
    return verify_file(write_register(tmp_path / "a.xlsx")).output


def again(path):
    verify_file(path, in_place=True)
    check_sheets(path)
    return opened(path)


def test_nothing_grows_or_changes(path):
    before = read_parts(path)
    again(path)
    assert read_parts(path) == before


def test_after_libreoffice_saved_it(path, tmp_path):
    with editing(path) as book:
        fail_pz102(book["Register"])
        book["Summary"].title = "Übersicht"
        book["Findings"]["G6"] = "agreed"
    (path,) = libreoffice_convert([path], "xlsx", tmp_path / "saved")
    errors = validator_errors(path)[0]
    book = again(path)
    assert visible(book) == ["Register", "Übersicht", *SHEETS[2:]]
    assert (under(book["Register"], STATUS), book["Register"].max_column) == (LATER, 24)
    assert under(book["Übersicht"], "Status", 5) == ["FAIL", "FAIL", "PASS"]
    assert book["Findings"]["G6"].value == "agreed"
    fresh = opened(verify_file(write_register(tmp_path / "b.xlsx", [r[:15] for r in book["Register"].values])).output)
    assert cells(book["Results"]) == cells(fresh["Results"])
    assert not validator_errors(path)[0] - errors


@pytest.mark.parametrize("column", [1, 16, 18, 25], ids=["before", "between", "within", "after"])
def test_an_inserted_column(path, column):
    with editing(path) as book:
        sheet = book["Register"]
        sheet.insert_cols(column)
        for row in range(1, 14):  # Excel gives an inserted column the format of its neighbour
            sheet.cell(row, column, "Owner" if row == 1 else "PASS")._style = copy(sheet.cell(row, column + 1)._style)
        fail_pz102(sheet)
    sheet = again(path)["Register"]
    assert (under(sheet, STATUS), under(sheet, "Owner"), sheet.max_column) == (LATER, ["PASS"] * 12, 25)


@pytest.mark.parametrize("width", [15, 24], ids=["only the user's columns", "whole rows"])
def test_sorted_inserted_and_deleted_rows(path, width):
    with editing(path) as book:
        sheet = book["Register"]
        rows = [row[:width] for row in sheet.iter_rows(min_row=2, values_only=True)]
        random.Random(1).shuffle(rows)
        for number, row in enumerate(rows, 2):
            for column, value in enumerate(row, 1):
                sheet.cell(number, column).value = value
        for number in range(13, 1, -1):
            if sheet.cell(number, 1).value == "PZ-103":
                sheet.delete_rows(number)
        sheet.append([cell.value for cell in sheet[2][:15]])
        sheet.cell(sheet.max_row, 1).value = "PZ-104"
        sheet.insert_rows(1, 2)
    run = verify_file(path, in_place=True)
    sheet, statuses = opened(path)["Register"], {sif.sif.tag: sif.status for sif in run.result.sifs}
    assert under(sheet, STATUS, 3) == [statuses[tag] for tag in under(sheet, "SIF", 3)]
    assert (sheet.max_column, len(run.notices)) == (24, 1)


def test_no_verdict_stays_beside_a_cleared_row(path):
    with editing(path) as book:
        for row in book["Register"]["A10:O13"]:
            for cell in row:
                cell.value = None
    assert not [place for place in cells(again(path)["Register"]) if int(place[1:]) >= 10]


def test_notes_in_our_columns_are_kept_and_the_verdict_is_restored(path):
    with editing(path) as book:
        sheet = book["Register"]
        sheet["Q2"], sheet["Q3"], sheet["S6"], sheet["S7"] = "waived by MOC 12", "PASS", 0.00123, "ask the vendor"
        sheet["X3"], sheet["Q20"] = "=H3*2", "below the table"
    for _ in range(2):
        sheet = again(path)["Register"]
        assert under(sheet, STATUS)[:12] == VERDICTS
        assert [sheet[cell].value for cell in ("S7", "X3", "Q20")] == ["ask the vendor", "=H3*2", "below the table"]
        assert under(sheet, "Your notes from SIF status")[:2] == ["waived by MOC 12", None]
        assert (under(sheet, "Your notes from SIF PFDavg")[4], sheet.max_column) == (0.00123, 26)


def test_a_tick_typed_over_a_result_of_1_is_kept(path):
    with editing(path) as book:
        sheet = book["Advice"]
        ranks = next(column for column in sheet.iter_cols(min_row=5) if column[0].value == "Rank")
        assert ranks[1].value == 1
        ranks[2].value = True
    assert any(value is True for row in again(path)["Advice"].values for value in row)


def test_a_table_of_the_users_below_ours_is_not_ours(path):
    mine = {"P30": "Audit", "Q30": "PASS", "R30": 2, "S30": "x", "Q31": "FAIL"}
    with editing(path) as book:
        for place, value in mine.items():
            book["Register"][place] = value
    assert load(path).sheets[0].rows[30][18] == 2
    assert cells(again(path)["Register"]).items() >= mine.items()


def test_a_retyped_header_and_a_deleted_column(path):
    with editing(path) as book:
        book["Register"]["Q1"] = "Ergebnis"
        book["Register"].delete_cols(18)
        fail_pz102(book["Register"])
    for _ in range(2):
        sheet = again(path)["Register"]
        assert (under(sheet, "Ergebnis"), sheet.max_column) == (LATER, 24)
        assert under(sheet, "Achieved SIL (silxl)")[::4] == [1, 1, 2]


def test_a_copy_kept_under_another_header_is_the_users(path):
    with editing(path) as book:
        sheet = book["Register"]
        for cell in sheet["Q"]:
            sheet.cell(cell.row, 25, "Rev A" if cell.row == 1 else cell.value)._style = copy(cell._style)
        book.copy_worksheet(book["Summary"]).title = "Summary rev A"
        book.copy_worksheet(book["Results"])
        fail_pz102(sheet)
    book = again(path)
    assert (under(book["Register"], STATUS), under(book["Register"], "Rev A")) == (LATER, VERDICTS)
    assert [under(book[name], "Status", 5)[1] for name in ("Summary", "Summary rev A")] == ["FAIL", "PASS"]
    assert [sheet.name for sheet in load(path).sheets] == ["Register"]


@pytest.mark.parametrize("lost", ["sheets", "formats"])
def test_either_proof_is_enough(path, lost):
    with editing(path) as book:
        for name in book.sheetnames[1:] if lost == "sheets" else ():
            del book[name]
        for row in book["Register"].iter_rows() if lost == "formats" else ():
            for cell in row:
                cell.style = "Normal"
        book["Register"]["X3"] = "a note"
        fail_pz102(book["Register"])
    book = again(path)
    assert (under(book["Register"], STATUS), book["Register"].max_column, visible(book)) == (LATER, 24, SHEETS)
    assert book["Register"]["X3"].value == "a note"


def test_our_sheet_renamed_and_its_name_taken(path):
    with editing(path) as book:
        book["Summary"].title = "Overview"
        book.create_sheet("Summary")["A1"] = book["Overview"]["A2"].value
        fail_pz102(book["Register"])
    book = again(path)
    assert (len(cells(book["Summary"])), under(book["Overview"], "Status", 5)) == (1, ["FAIL", "FAIL", "PASS"])


def test_notes_on_our_sheets_follow_their_rows(path):
    with editing(path) as book:
        summary = book["Summary"]
        summary.insert_cols(2)
        summary["B5"], summary["B6"], summary["B7"], summary["B8"] = "Owner", "gone", "Ann", "=F8*2"
        summary["C7"], summary["H1"], summary["A12"] = "under review", "Draft", "Signed off"
        summary["A7"].comment = Comment("a comment", "author")
        book["Register"].delete_rows(2, 4)
    for _ in range(2):
        summary = again(path)["Summary"]
        assert [list(map(shown, row)) for row in summary["A6:C7"]] == [
            ["PZ-102", "Ann", "PASS"],
            ["PZ-103", "=F7*2", "PASS"],
        ]
        assert "under review" in [cell.value for cell in summary[6]]
        assert [summary[cell].value for cell in ("B5", "H1", "A12")] == ["Owner", "Draft", "Signed off"]
        assert [cell.value for cell in summary[9][:2]] == ["Your note on a row that is gone: PZ-101", "gone"]
        assert summary["A7"].comment.text == "a comment"


def test_a_note_on_a_finding_does_not_pass_to_another(path):
    with editing(path) as book:
        findings = book["Findings"]
        (row,) = [cell.row for cell in findings["E"] if str(cell.value).startswith("PTC")]
        findings.cell(row, 7, "accepted")
        book["Register"].insert_cols(16)
        for number in range(1, 14):
            book["Register"].cell(number, 16, "PTC" if number == 1 else 1)
    (row,) = [row for row in again(path)["Findings"].values if "accepted" in row]
    assert row[0].startswith("Your note on a row that is gone")


def test_a_sheet_that_the_user_made_a_table_of_is_left_whole(path):
    with editing(path) as book:
        book["Findings"].auto_filter.ref = None
        book["Findings"].add_table(Table(displayName="Mine", ref="A5:F8"))
        before = cells(book["Findings"])
        fail_pz102(book["Register"])
    for _ in range(2):
        book = again(path)
        assert (cells(book["Findings"]), visible(book)) == (before, [*SHEETS, "Findings (2)"])


def test_formulas_that_point_at_results_show_the_new_ones(path, tmp_path):
    with editing(path) as book:
        sheet = book.create_sheet("Mine")
        sheet.append(["=Summary!B7", "=Register!Q6", '=COUNTIF(Register!Q:Q,"FAIL")', "=Register!N2/2"])
    (path,) = libreoffice_convert([path], "xlsx", tmp_path / "calculated")
    again(path)
    assert next(opened(path, data_only=True)["Mine"].values) == ("PASS", "PASS", 4, 4380)
    parts = read_parts(path)
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(b"<v>4380</v>", b"<v>8760</v>")
    write_parts(path, parts)
    again(path)
    assert next(opened(path, data_only=True)["Mine"].values) == (None, None, None, 4380)
    (path,) = libreoffice_convert([path], "xlsx", tmp_path / "again")
    assert next(opened(path, data_only=True)["Mine"].values) == ("FAIL", "FAIL", 8, 4380)


def test_a_sheet_with_nothing_left_to_say_goes_unless_it_has_notes(path):
    def spoil(book):
        for row in range(2, len(annex_rows()) + 1):
            book["Register"].cell(row, 6).value = "3oo2"

    noted = verify_file(path, path.with_name("noted.xlsx")).output
    with editing(path) as book:
        spoil(book)
    with editing(noted) as book:
        spoil(book)
        book["Advice"]["P6"] = "ordered"
    assert "Advice" not in again(path).sheetnames
    values = cells(again(noted)["Advice"]).values()
    assert "ordered" in values
    assert "PASS" not in values


def test_a_verdict_that_sorting_left_beside_another_sif_is_struck_out(path, tmp_path, monkeypatch):
    monkeypatch.setattr("silxl.register.write.out_of_date.watched.MOST_ROWS", 1)  # also where edits are not watched
    assert len(again(path)["Register"].conditional_formatting) == 1
    with editing(path) as book:
        book["Register"]["A2"], book["Register"]["A6"] = "PZ-102", "PZ-101"
    (page,) = libreoffice_convert([path], "html", tmp_path)
    assert re.findall(r"<s>(?:<[^>]*>)*(PASS|FAIL)", page.read_text(encoding="utf-8")) == ["FAIL", "PASS"]


def test_rows_that_the_user_added_to_our_sheets_stay_whole(path):
    added = {
        "Summary": ("PZ-900", "PASS", 2, 2),
        "Findings": ("warning", "PZ-101", "SITE_RULE", None, "No bypass log."),
    }
    with editing(path) as book:
        for name, row in added.items():
            book[name].append(row)
    for _ in range(2):
        book = again(path)
        assert all(row in [values[: len(row)] for values in book[name].values] for name, row in added.items())


def test_without_the_record_old_sheets_are_left_and_named(path):
    with editing(path) as book:
        del book["silxl record"]
        book["Summary"]["B6"] = "a note that cannot be told from a result"
        fail_pz102(book["Register"])
    run = verify_file(path, in_place=True)
    book = opened(path)
    assert "Sheet Summary is a copy of earlier results" in run.notices[0]
    assert book["Summary"]["B6"].value.startswith("a note")
    assert (under(book["Summary (2)"], "Status", 5), under(book["Register"], STATUS)) == (
        ["FAIL", "FAIL", "PASS"],
        LATER,
    )
