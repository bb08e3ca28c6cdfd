import random
import re
import warnings
from datetime import datetime, time
from unittest.mock import patch
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from silxl.errors import FileError
from silxl.register.read.files import load
from silxl.xlsx.cell_arrays import cells_in
from silxl.xlsx.grid import UNCALCULATED, CellError, Dated, Percent
from silxl.xlsx.package import Package
from silxl.xlsx.reader import Workbook
from silxl.xlsx.references import column_number
from silxl.xlsx.worksheet.cell_scan import RowReader
from tests.support import libreoffice_convert, shared
from tests.xlsx.books import MAIN, parts_of, read_parts, write_parts


@pytest.fixture
def read(tmp_path):
    return lambda *args, **options: load(write_parts(tmp_path / "a.xlsx", parts_of(*args, **options))).sheets[0]


def one(body):
    return f'<row r="1"><c r="A1"{body}</row>'


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("><v>1.5E-7</v></c>", 1.5e-7),
        (' t="n"><v> 8 </v></c>', 8.0),
        (' t="b"><v>1</v></c>', True),
        (' t="e"><v>#REF!</v></c>', CellError("#REF!")),
        (' t="e"><f>#REF!*2</f><v>#REF!</v></c>', CellError("#REF!")),
        ("><f>B1*2</f></c>", UNCALCULATED),
        ("><f>B1*2</f><v/></c>", UNCALCULATED),
        (' t="str"><f>B1</f></c>', UNCALCULATED),
        ('><f t="shared" si="0"/><v></v></c>', UNCALCULATED),
        ("><f>B1*2</f><v>0</v></c>", 0.0),
        (' t="str"><f>"a"</f><v>a &amp; b&#10;&#x3bb;</v></c>', "a & b\nλ"),
        (' t="str"><f>""</f><v></v></c>', None),
        (' s="0"/>', None),
        ("><v>NaN</v></c>", CellError("#VALUE!")),
        ("><v>1_0</v></c>", CellError("#VALUE!")),
        ("><v>1e999</v></c>", CellError("#NUM!")),
        (' t="inlineStr"><is><t>a_x000D_b_x005F_x0041_</t></is></c>', "a\rb_x0041_"),
        (' t="inlineStr"><is><t><![CDATA[<c r="B1">]]></t></is></c>', '<c r="B1">'),
        (' t="d"><v>2025-01-02T00:00:00</v></c>', Dated(45659.0, "2025-01-02")),
    ],
)
def test_kinds_of_cell(read, body, expected):
    assert read(one(body)).rows == ({} if expected is None else {1: {1: expected}})


def test_rich_text_keeps_a_power_and_drops_phonetic_runs(read):
    raised = '<rPr><vertAlign val="superscript"/></rPr>'
    strings = (
        f"<si><r><t>per 10</t></r><r>{raised}<t>6</t></r><r><t xml:space='preserve'> h</t></r></si><si/>"
        '<si><t>弁</t><rPh sb="0" eb="1"><t>ベン</t></rPh></si>'
        f"<si><r><t>2×10</t></r><r>{raised}<t>-</t></r><r>{raised}<t>1</t></r><r>{raised}<t>2</t></r></si>"
    )
    row = "".join(f'<c t="s"><v>{index}</v></c>' for index in range(4))
    assert read(f"<row>{row}</row>", strings=strings).rows == {1: {1: "per 10^6 h", 3: "弁", 4: "2×10^-12"}}


@pytest.mark.parametrize(
    ("code", "stored", "expected"),
    [
        (9, 0.1, Percent(0.1)),
        ("0.0%;[Red]-0.0%", 0.1, Percent(0.1)),
        ('0.0"%"', 0.5, Percent(0.005)),
        ("0\\ \\%", 10, Percent(0.1)),
        ('0" months"', 6, "6 months"),
        ('"SIL "0', 2, 2.0),
        ("[Red]0.00E+00", 1e-7, 1e-7),
        ("#,##0.00 [$kr-414]", 5, 5.0),
        ('_-* #,##0_-;-* #,##0_-;_-* "-"_-', 8760, 8760.0),
        (16, 45659, Dated(45659.0, "2025-01-02")),
        ("[$-409]d\\-mmm;@", 45659, Dated(45659.0, "2025-01-02")),
        ("[h]:mm", 0.25, Dated(0.25, "06:00:00")),
        (14, 1e20, Dated(1e20, "1e+20")),
    ],
)
def test_number_formats(read, code, stored, expected):
    assert read(one(f' s="1"><v>{stored}</v></c>'), formats=[code]).rows[1][1] == expected


def test_dates_count_from_1904_where_the_workbook_says_so(read):
    sheet = read(one(' s="1"><v>1</v></c>'), formats=[14], book_before='<workbookPr date1904="1"/>')
    assert sheet.rows[1][1].text == "1904-01-02"


def test_the_zero_that_a_library_stores_for_a_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [0, "=1E-6*2"])
        sheet.write_formula(0, 2, "=1+1", None, 2)
        sheet.write_array_formula("A2:B2", "{=A1:B1}")
    assert load(tmp_path / "a.xlsx").sheets[0].rows == {
        1: {1: 0.0, 2: UNCALCULATED, 3: 2.0},
        2: {1: UNCALCULATED, 2: UNCALCULATED},
    }


def test_layout_and_a_stray_cell(read):
    sheet = read(
        '<row r="2" hidden="1"><c r="B2"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>2</v></c></row>',
        before='<cols><col min="2" max="3" hidden="true"/></cols>',
        after='<mergeCells><mergeCell ref="A1:B3"/></mergeCells>',
    )
    assert sheet.rows == {2: {2: 1.0}, 1048576: {16384: 2.0}}
    assert (sheet.hidden_rows, sheet.hidden_columns, sheet.merged) == ({2}, {2, 3}, [(1, 1, 3, 2)])


def test_a_table_ends_before_its_totals(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().add_table("B2:C6", {"total_row": True})
    assert load(tmp_path / "a.xlsx").sheets[0].tables == [(2, 2, 5, 3)]


def test_the_last_cell_of_a_sheet(read):
    assert read('<row r="1048576"><c r="XFD1048576"><v>2</v></c></row>').rows == {1_048_576: {16_384: 2.0}}


def test_a_cell_that_is_put_or_cleared_leaves_the_sheet_in_order(read):
    sheet = read(one("><v>1</v></c>") + '<row r="3"><c r="B3"><v>2</v></c></row>')
    for row, column, value in ((3, 1, "a"), (2, 5, "b"), (1, 1, None), (3, 2, "c"), (4, 1, None)):
        sheet.put(row, column, value)
    assert repr(sheet.rows) == repr({2: {5: "b"}, 3: {1: "a", 2: "c"}})


def test_cells_out_of_order_are_sorted(read):
    sheet = read('<row r="3"><c r="B3"><v>2</v></c><c r="A3"><v>1</v></c></row>' + one("><v>0</v></c>"))
    assert [(row, list(cells)) for row, cells in sheet.rows.items()] == [(1, [1]), (3, [1, 2])]


@pytest.mark.parametrize(
    "rows",
    [
        one("><v>1</v></c>") * 2,
        '<row r="1"><c r="A1"><v>1</v></c><c r="A1"><v>2</v></c></row>',
        '<row r="1"><c r="A1" s="1"/><c r="A1"><v>2</v></c></row>',
        '<row r="1"><c r="A2"><v>1</v></c></row>',
        '<row r="1"><c r="A11"><v>1</v></c></row>',
        '<row r="1"><c r="A\0><v>1</v></c></row>',
        one(' t="s"><v>7</v></c>'),
        one(' t="s"><v>-1</v></c>'),
        one(' t="str"><v>&secret;</v></c>'),
        '<row r="1"><c r="A1"><v>1</v></c>',
        '<row r="1"/><c r="A1"><v>1</v></c></row>',
        '<row r="1"><c r="A1" s="1><v>1</v></c></row>',
        '<row r="1"><c r="A1"><v>1\0</v></c></row>',
        '<row r="1048577"><c r="A1048577"><v>1</v></c></row>',
        '<row r="1"><c r="ZZZ1"><v>1</v></c></row>',
    ],
)
def test_damage_is_refused_not_guessed_at(read, rows):
    with pytest.raises(FileError, match=r"a\.xlsx is damaged"):
        read(rows, strings="<si><t>a</t></si>")


@pytest.mark.parametrize("between", [0, 30_000])
def test_a_repeated_row_is_named(read, between):
    rows = (f'<row r="{n}"><c r="A{n}"><v>1</v></c></row>' for n in (5, 7, *range(8, 8 + between), 7))
    with pytest.raises(FileError, match="holds row 7 twice"):
        read("".join(rows))


def test_a_change_to_a_row_shows_in_its_columns(read):
    rows = read("".join(f'<row r="{n}"><c r="B{n}"><v>{n}</v></c></row>' for n in range(1, 5))).rows
    assert rows[1] == {2: 1.0}
    rows[2][2] = "x"
    assert cells_in(rows).by_row() == {1: 1.0, 2: "x", 3: 3.0, 4: 4.0}
    del rows[3]
    assert cells_in(rows, 3).by_row() == {4: 4.0}
    rows[4] = {2: "y"}
    assert cells_in(rows, 4, 4).by_row() == {4: "y"}


def test_many_numbers_that_differ_in_one_digit_are_told_apart(read):
    chance = random.Random(1)
    texts = ["1.234567890123456789E-07"] * 20_000
    texts = [x[:at] + chance.choice("123456789") + x[at + 1 :] for x in texts for at in [chance.choice((0, 9, 16, 23))]]
    texts += [f"{chance.randrange(9000)}E-9" for _ in texts]
    sheet = read("".join(f'<row r="{n}"><c r="A{n}"><v>{x}</v></c></row>' for n, x in enumerate(texts, 1)))
    assert [row[1] for row in sheet.rows.values()] == list(map(float, texts))


REWRITINGS = {
    "prefix": lambda xml: re.sub(r"<(/?)(\w)", r"<\1x:\2", xml).replace("xmlns=", "xmlns:x="),
    "spaces": lambda xml: re.sub(r"(<row|<c |</row>|<v>)", r"\n  \1", xml),
    "quotes": lambda xml: re.sub(r' (r|s|t)="(\w+)"', r" \1 = '\2'", xml),
    "order": lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
    "comment": lambda xml: xml.replace("</row>", '</row><!-- <row r="99"><c r="A99"><v>1</v></c></row> -->'),
    "utf-16": lambda xml: ('<?xml version="1.0" encoding="UTF-16"?>' + xml).encode("utf-16"),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
}
texts = st.text(st.characters(codec="utf-8", min_codepoint=32, exclude_characters="_=\ufffe\uffff"), min_size=1)
tables = st.lists(
    st.lists(texts | st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5), max_size=5
)


@given(tables)
def test_every_legal_spelling_of_a_sheet_reads_the_same(tmp_path_factory, table):
    def cell(place, value):
        if isinstance(value, float):
            return f'<c r="{place}" t="n"><v>{value!r}</v></c>'
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'

    rows = "".join(
        f'<row r="{row}">' + "".join(cell(f"{'ABCDE'[n]}{row}", value) for n, value in enumerate(values)) + "</row>"
        for row, values in enumerate(table, 1)
    )
    xml = f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
    expected = {row: dict(enumerate(values, 1)) for row, values in enumerate(table, 1)}
    path = tmp_path_factory.getbasetemp() / "spelling.xlsx"
    for name, rewrite in {"regular": str, **REWRITINGS}.items():
        assert load(write_parts(path, parts_of(sheet=rewrite(xml)))).sheets[0].rows == expected, name


@pytest.mark.parametrize("body", ["><is><t>{}</t></is></c>", ' t="str"><v>{}</v><extLst><ext uri="x"/></extLst></c>'])
def test_a_cell_does_not_swallow_a_neighbour_without_an_address(read, body):
    first, second = body.format("a"), body.format("b")
    assert read(f'<row r="1"><c r="A1"{first}<c{second}</row>').rows == {1: {1: "a", 2: "b"}}
    assert read(f'<row r="1"><c r="A1"{first}</row><row><c{second}</row>').rows == {1: {1: "a"}, 2: {1: "b"}}


def test_shared_texts_keep_their_order_around_those_with_phonetic_runs(read):
    phonetic = '<rPh sb="0" eb="1"><t>ベン</t></rPh>'
    strings = "".join(f"<si><t>弁{n}</t>{phonetic * (n in (1, 1500))}</si>" for n in range(2500))
    rows = "".join(f'<row r="{n + 1}"><c r="A{n + 1}" t="s"><v>{n}</v></c></row>' for n in range(2500))
    assert read(rows, strings=strings).rows == {n + 1: {1: f"弁{n}"} for n in range(2500)}


BODIES = [
    "/>",
    ' s="{n}"/>',
    ' s="{n}"><v>{n}</v></c>',
    ' t="n"><v>{n}E-7</v></c>',
    ' t="s"><v>0</v></c>',
    ' s="{n}" t="s"><v>1</v></c>',
    ' s="{n}" t="s"/>',
    ' t="s"><v> 0</v></c>',
    ' t="s"><v></v></c>',
    "><v></v></c>",
    "><v> </v></c>",
    "><v>{n} </v></c>",
    "><v>{n}_0</v></c>",
    "><v>-inf</v></c>",
    "><v>{n}e999</v></c>",
    "><v>-{n}.2345678901234567E-008</v></c>",
    "><v>0.000000000000000000000000000000{n}</v></c>",
    ' t="b"><v>1</v></c>',
    ' t="e"><v>#REF!</v></c>',
    '><f t="shared" si="{n}"/></c>',
    ' t="str"><f>"{n}"</f><v>{n}"</v></c>',
    ' t="str"><f>""</f><v></v></c>',
    ' t="inlineStr"><is><t>valve, {n}" bore</t></is></c>',
]


def read_both_ways(path):
    def none_is_common(reader, padded, starts, ends):
        return np.empty(len(starts), object), np.zeros(len(starts), bool), np.zeros(len(starts), bool)

    with patch.object(RowReader, "_common", none_is_common):
        general = load(path).sheets
    return repr(load(path).sheets), repr(general)


def test_the_quick_way_reads_a_row_as_the_general_way_does(tmp_path):
    chance = random.Random(1)

    errors = set()

    def row(number):
        letters = chance.sample(["A", "B", "C", "Z", "AA", "XFD"], chance.randint(1, 4))
        bodies = [chance.choice(BODIES).format(n=chance.choice((1, 7, number, f"1{number}"))) for _ in letters]
        errors.update((number, column_number(x)) for x, body in zip(letters, bodies, strict=True) if "#REF" in body)
        cells = "".join(f'<c r="{each}{number}"{body}' for each, body in zip(letters, bodies, strict=True))
        return f'<row r="{number}">{cells}</row>'

    parts = parts_of("".join(map(row, range(1, 5000))), strings="<si><t>a</t></si><si><t></t></si>")
    quick, general = read_both_ways(write_parts(tmp_path / "a.xlsx", parts))
    assert quick == general
    assert "None" not in quick.replace("decimal_comma=None", "")
    rows = load(tmp_path / "a.xlsx").sheets[0].rows
    assert {(n, column) for n in rows for column, cell in rows[n].items() if cell == CellError("#REF!")} == errors


def test_the_quick_way_reads_excel_files_as_the_general_way_does():
    for path in sorted(shared("workbooks").glob("*.xls*")):
        quick, general = read_both_ways(path)
        assert quick == general, path.name


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ('<c r="B2" s="0"/>', '<c r="B2" s="0"/>'),
        ('<c s="0" r="B2"/>', '<c r="B2" s="0"></c>'),
    ],
)
def test_a_sheet_that_was_not_read_is_rewritten_only_if_it_is_irregular(tmp_path, last, expected):
    path = write_parts(tmp_path / "a.xlsx", parts_of(one("><v>1</v></c>") + f'<row r="2">{last}</row>'))
    workbook = Workbook(Package(path.read_bytes()))
    assert expected.encode() in workbook.rows_xml(workbook.tabs[0])


def test_strict_workbook():
    assert load(shared("workbooks", "SimpleStrict.xlsx")).sheets[0].rows[1][1] == "test"


def test_excel_files_read_as_openpyxl_reads_them():
    compared = 0
    for path in sorted(shared("workbooks").glob("*.xls*")):
        with warnings.catch_warnings(action="ignore"):
            theirs = openpyxl.load_workbook(path, data_only=True)
        ours = {sheet.name: sheet for sheet in load(path).sheets}
        for sheet in theirs.worksheets:
            for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value not in (None, "")):
                value = ours[sheet.title].rows[cell.row][cell.column]
                if isinstance(cell.value, datetime | time):
                    assert cell.value.isoformat()[:16].startswith(value.text[:16])
                else:
                    assert getattr(value, "value", getattr(value, "code", value)) == cell.value
                compared += 1
    assert compared > 10_000


def test_xls_and_ods_tell_errors_from_blanks(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["λDU  x", 1.5e-7, "=1/0", None, 0.1, datetime(2025, 1, 2), 6, '=""', "=2*4", "two\nlines"])
    sheet.append(["hidden", 3, 3, 3])
    sheet["E1"].number_format, sheet["F1"].number_format, sheet["G1"].number_format = "0%", "d-mmm", '0" months"'
    sheet.merge_cells("A3:B4")
    sheet["A3"] = "merged"
    sheet.row_dimensions[2].hidden = sheet.column_dimensions["B"].hidden = True
    book.create_sheet("Secret").sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    first = {1: "λDU  x", 2: 1.5e-7, 3: CellError("#DIV/0!"), 5: Percent(0.1), 6: Dated(45659.0, "2025-01-02")}
    first |= {7: "6 months", 9: 8.0, 10: "two\nlines"}
    for extension in ("xls", "ods"):
        (path,) = libreoffice_convert([tmp_path / "a.xlsx"], extension, tmp_path)
        read, secret = load(path).sheets
        assert read.rows == {1: first, 2: {1: "hidden", 2: 3.0, 3: 3.0, 4: 3.0}, 3: {1: "merged"}}, extension
        assert (read.merged, read.hidden_rows, read.hidden_columns) == ([(3, 1, 4, 2)], {2}, {2})
        assert (read.hidden, secret.hidden) == (False, True)
        data = path.read_bytes()
        for cut in range(100, len(data) - 600, len(data) // 15):
            path.write_bytes(data[:cut])
            with pytest.raises(FileError):
                load(path)
        path.write_bytes(data)
    parts = read_parts(tmp_path / "a.ods")
    parts["content.xml"] = parts["content.xml"].replace(
        b"<table:table-row ", b'<table:table-row table:number-rows-repeated="999999" ', 1
    )
    with pytest.raises(FileError, match="too large"):
        load(write_parts(tmp_path / "b.ods", parts))


def test_a_format_wrapped_in_alternatives_keeps_its_number(tmp_path):
    parts = parts_of(one(' s="2"><v>0.1</v></c>'), formats=[2, 9])
    wrapped = "<AlternateContent><Choice><xf/></Choice><Fallback><xf/></Fallback></AlternateContent>"
    parts["xl/styles.xml"] = parts["xl/styles.xml"].replace('<xf numFmtId="2"/>', wrapped)
    assert load(write_parts(tmp_path / "a.xlsx", parts)).sheets[0].rows == {1: {1: Percent(0.1)}}
