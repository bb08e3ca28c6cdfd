from zipfile import ZipFile

import openpyxl
import pytest

from silxl.addin.libreoffice.extension.formulas import calls, renamed
from silxl.cli import main
from silxl.xlsx.editor import Editor
from tests.addin.linked import OTHER_MACHINE, write_linked
from tests.support import shared

DATA_BOOK = "file:///C:/data/rates.xlsx"


def bare(formula, links):
    return renamed(formula, {"RRF", "PFDAVG"}, lambda: links)


def column(path, **options):
    return [cell.value for cell in openpyxl.load_workbook(path, **options).active["A"]]


def parts(path):
    with ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


@pytest.mark.parametrize(
    "prefix",
    [
        "[1]!",
        r"'C:\Users\O''Neil\AppData\Roaming\Microsoft\Excel\XLSTART\silxl.xlam'!",
        "'https://contoso.sharepoint.com/add ins/SILXL.XLAM'!",
        "silxl.xlam!",
        "_xludf.",
        "ORG.SILXL.FUNCTIONS.",
    ],
)
def test_each_prefix_goes(prefix):
    assert bare(f"1/{prefix}rrf({prefix}PFDAVG(A1,'It''s'!B1))", {1}) == "1/RRF(PFDAVG(A1,'It''s'!B1))"


@pytest.mark.parametrize(
    "formula",
    [
        *("[2]!RRF(A1)", r"'C:\notsilxl.xlam'!RRF(A1)", '"[1]!RRF("', "[1]!OTHER(A1)", "'_xludf.RRF('!A1"),
        *("_xludf.MINE(1)", "rrf(A1)", "Rates[_xludf.RRF(old)]"),
    ],
)
def test_what_is_not_ours_stays(formula):
    assert bare(formula, {1}) == formula


def test_a_tables_column_is_one_argument():
    assert list(calls("=RRF(Rates[[#This Row];[PFD (avg)]];1)", {"RRF"})) == [
        ("RRF", ["Rates[[#This Row];[PFD (avg)]]", "1"])
    ]


def test_the_link_goes_later_links_move_up_and_all_else_stays(tmp_path, capsys):
    formulas = ["=[1]!RRF([2]Sheet1!A1)", "=SUM('[2]Sheet1'!A1:A2,Rates[2])&\"[2]x!\""]
    path = write_linked(tmp_path / "book.xlsx", formulas, [OTHER_MACHINE, DATA_BOOK])
    before = parts(path)
    assert main(["relink", str(path)]) == 0
    mended = tmp_path / "book.relinked.xlsx"
    assert column(mended) == ["=RRF([1]Sheet1!A1)", "=SUM('[1]Sheet1'!A1:A2,Rates[2])&\"[2]x!\""]
    assert column(mended, data_only=True) == [1.5, 1.5]
    assert Editor.open(mended).external_links() == [[DATA_BOOK]]
    assert parts(path) == before
    assert {name for name, data in parts(mended).items() if data != before[name]} <= {
        "[Content_Types].xml",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
        "xl/worksheets/sheet1.xml",
    }
    assert main(["relink", str(path)]) == 2
    assert "exists already" in capsys.readouterr().err


@pytest.mark.parametrize("user", ["formula", "chart"])
def test_a_link_stays_while_something_needs_it_or_its_number(tmp_path, capsys, user):
    formulas = ["=[1]!RRF(0.1)", "=[1]!NEWER(1)" if user == "formula" else "=1"]
    path = write_linked(tmp_path / "book.xlsx", formulas, [OTHER_MACHINE, DATA_BOOK])
    if user == "chart":
        with ZipFile(path, "a") as package:
            package.writestr("xl/charts/chart1.xml", "<chart><f>[2]Sheet1!$A$1:$A$9</f></chart>")
    assert main(["relink", str(path), "--in-place"]) == 0
    assert column(path) == ["=RRF(0.1)", formulas[1]]
    assert len(Editor.open(path).external_links()) == 2
    assert "stays" in capsys.readouterr().out
    assert column(tmp_path / "book.backup.xlsx") == formulas


def test_real_workbooks_have_nothing_to_mend(tmp_path, capsys):
    for path in sorted(shared("workbooks").glob("*.xls[xm]")):
        assert main(["relink", str(path), "-o", str(tmp_path / path.name)]) == 0
        assert "formulas mended: 0" in capsys.readouterr().out
        assert parts(tmp_path / path.name) == parts(path)


def test_a_bad_file_does_not_stop_the_others(tmp_path, capsys):
    path = write_linked(tmp_path / "book.xlsx", ["=_xludf.RRF(0.1)"], [])
    assert main(["relink", str(tmp_path / "absent.xlsx"), str(path)]) == 2
    assert "absent.xlsx" in capsys.readouterr().err
    assert column(tmp_path / "book.relinked.xlsx") == ["=RRF(0.1)"]


@pytest.mark.parametrize("command", ["relink", "portable"])
def test_another_workbook_that_the_output_replaces_is_kept(tmp_path, capsys, command):
    path = write_linked(tmp_path / "book.xlsx", ["=_xludf.RRF(0.1)"], [])
    other = write_linked(tmp_path / "other.xlsx", ["=1+1"], [])
    before = other.read_bytes()
    assert main([command, str(path), "-o", str(other)]) == 0
    assert "other.backup.xlsx" in capsys.readouterr().out
    assert (tmp_path / "other.backup.xlsx").read_bytes() == before != other.read_bytes()
