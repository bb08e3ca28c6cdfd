import random
import re
import tracemalloc
import zlib

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from silxl.errors import FileError
from silxl.register.read.files import load
from silxl.xlsx.editor import Editor
from silxl.xlsx.limits import LAST_ROW
from silxl.xlsx.styles import Style
from silxl.xlsx.worksheet import cell_xml, splice
from silxl.xlsx.worksheet.pieces import Pieces, unpadded
from silxl.xlsx.worksheet.texts import Texts
from tests.support import shared
from tests.xlsx.books import MAIN, check_sheets, parts_of, read_parts, write_parts
from tests.xlsx.test_reader import REWRITINGS

places = st.sets(st.tuples(st.integers(1, 5), st.sampled_from([1, 2, 3, 26, 27, 703])))


def by_row(cells, body):
    rows = sorted({row for row, _ in cells})
    return {row: cell_xml.cells_xml(row, {column: body for r, column in cells if r == row}).encode() for row in rows}


@given(places, places, places, st.sampled_from([name for name in REWRITINGS if name != "no addresses"]))
def test_splicing_changes_only_the_named_cells(tmp_path_factory, old, added, removed, spelling):
    rows = "".join(f'<row r="{n}">{xml.decode()}</row>' for n, xml in by_row(old, cell_xml.number_body(1)).items())
    xml = REWRITINGS[spelling](f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>')
    path = write_parts(tmp_path_factory.getbasetemp() / "splice.xlsx", parts_of(sheet=xml))
    editor = Editor.open(path)
    sheet = editor.workbook.sheet_xml(editor.tabs[0])
    gone = {row: {column for r, column in removed if r == row} for row, _ in removed}
    editor.write_sheet(editor.tabs[0], sheet, splice.splice(sheet, by_row(added, cell_xml.number_body(2)), gone))
    editor.save(path)
    check_sheets(path)
    found = {
        (row, column): value for row, cells in load(path).sheets[0].rows.items() for column, value in cells.items()
    }
    assert found == dict.fromkeys(old - removed, 1.0) | dict.fromkeys(added, 2.0)


@given(st.text(min_size=1) | st.sampled_from(["=1+1", " a ", "_x000D_", "a\r\nb", "]]>", "\x00\x1b", "\U0001f600"]))
def test_any_text_comes_back_as_typed(tmp_path_factory, text):
    editor, path = Editor.blank(), tmp_path_factory.getbasetemp() / "text.xlsx"
    row = f'<row r="1"><c r="A1"{cell_xml.text_body(text)}</row>'
    editor.write_sheet(editor.add_sheet("S"), editor.empty_sheet(), [row.encode()])
    editor.save(path)
    assert load(path).sheets[0].rows == {1: {1: text}}


def test_overlong_text_is_cut_in_excels_units():
    assert cell_xml.text_body("\U0001f600" * 20_000).count("\U0001f600") == 16_383


@given(st.lists(st.text() | st.text("ab _x0&<λ\n") | st.sampled_from(["_x000D_", "a\xa0", "\ud800", "é" * 40_000])))
def test_many_texts_are_written_as_each_would_be_alone(items):
    texts = Texts(items)
    assert list(texts.bodies(3, "blank")) == [cell_xml.text_body(text, 3) if text else "blank" for text in items]
    assert texts.lengths.tolist() == list(map(len, items))
    assert not texts.plain or texts.checksums().tolist() == [zlib.crc32(text.encode()) for text in items]


@pytest.mark.parametrize("longest", [1, 20, 80, 400])
def test_many_plain_texts_have_the_bodies_and_checksums_that_each_would_have_alone(longest):
    chance = random.Random(longest)
    items = ["λ" * longest, *("".join(chance.choices("ab-1&λ", k=chance.randint(0, longest))) for _ in range(300))]
    texts = Texts(items)
    assert texts.plain
    assert list(texts.bodies(3, "")) == [text and cell_xml.text_body(text, 3) for text in items]
    assert texts.checksums().tolist() == [zlib.crc32(text.encode()) for text in items]


def test_many_figures_have_the_values_that_each_would_have_alone():
    rng = np.random.default_rng(1)
    powers = 10.0 ** rng.integers(-30, 18, 20_000)
    halves = (rng.integers(10**13, 10**14, 20_000) + 0.5 + rng.normal(0, 0.03, 20_000)) / 1e13 * powers
    edges = powers * (1 + rng.integers(-600, 600, 20_000) * 2e-16)
    wholes = rng.integers(1, 10 ** rng.integers(1, 14, 20_000)) * (1 + rng.integers(-300, 300, 20_000) * 2e-16)
    numbers = np.concatenate([powers * rng.uniform(-2, 10, 20_000), halves, edges, wholes, np.arange(9000.0)])
    numbers = np.append(numbers, [1e-320, 1e308])
    styles, choice = [7, 120], rng.integers(0, 2, len(numbers))
    bodies = zip(cell_xml.figure_bodies(numbers, styles, choice), choice, strict=True)
    written = [re.fullmatch(f' s="{styles[own]}"><v>(.+)</v></c>', body)[1] for body, own in bodies]
    alone = [f"{number:.14g}" for number in numbers.tolist()]
    assert list(map(float, written)) == list(map(float, alone))
    assert list(map(str.isdigit, written)) == list(map(str.isdigit, alone))


def test_many_rows_are_written_as_each_would_be_alone():
    chance = random.Random(1)
    texts = ["", "a", "λ\n", "x" * 150, "é" * 400]
    rows = sorted(chance.sample(range(1, 1200), 1100) + chance.sample(range(1200, LAST_ROW), 1500) + [LAST_ROW])
    cells = {n: [cell_xml.text_body(chance.choice(texts[:n])) for _ in rows] for n in (1, 3, 4, 27, 703)}
    columns = {column: Pieces.of(bodies) for column, bodies in cells.items()}
    for column, index in (1, 0), (3, 2000):
        cells[column][index] = cell_xml.text_body("long" * 5000)
        columns[column].update({index: cells[column][index]})
    alone = [cell_xml.cells_xml(row, {column: cells[column][n] for column in cells}) for n, row in enumerate(rows)]
    assert [bytes(unpadded(row)).decode() for row in cell_xml.block_xml(rows, columns)] == alone


def test_a_few_long_texts_do_not_pad_all_rows():
    bodies = Pieces.of(cell_xml.text_body("x" * (1 if row % 1000 else 30_000)) for row in range(3000))
    assert sum(map(len, cell_xml.rows_xml(range(1, 3001), {1: bodies}))) < 400_000
    assert sum(map(len, cell_xml.block_xml(range(1, 3001), {1: bodies}))) < 400_000


def test_a_long_text_takes_little_memory_while_rows_are_joined():
    rows = range(1, 2000)
    bodies = [cell_xml.text_body("語" * (32_000 if row == 700 else row % 7)) for row in rows]
    tracemalloc.start()
    try:
        xml = b"".join(cell_xml.rows_xml(rows, dict.fromkeys((1, 2), Pieces.of(bodies))))
        assert tracemalloc.get_traced_memory()[1] < 50e6  # 1,024 rows as wide as that one would take 200 MB
    finally:
        tracemalloc.stop()
    cells = (cell_xml.cells_xml(row, {1: body, 2: body}) for row, body in zip(rows, bodies, strict=True))
    assert bytes(unpadded(xml)).decode() == "".join(f'<row r="{n}">{x}</row>' for n, x in enumerate(cells, 1))


@pytest.mark.parametrize("without_isal", [False, True])
def test_a_large_part_comes_back_whole(tmp_path, monkeypatch, without_isal):
    if without_isal:
        monkeypatch.setattr("silxl.xlsx.package.zlib", zlib)
        monkeypatch.setattr("silxl.xlsx.packing.zlib", zlib)
    monkeypatch.setattr("silxl.xlsx.packing._AT_ONCE", 100_000)
    monkeypatch.setattr("silxl.xlsx.packing._THREADS", 2)
    editor, rows = Editor.blank(), range(2, 10_000)
    columns = {column: Pieces.of(cell_xml.number_body(row * column) for row in rows) for column in (1, 3)}
    editor.write_sheet(editor.add_sheet("S"), editor.empty_sheet(), cell_xml.rows_xml(rows, columns))
    editor.save(tmp_path / "a.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "a.xlsx").active.values)[1:] == [(n, None, 3 * n) for n in rows]
    assert load(tmp_path / "a.xlsx").sheets[0].rows == {n: {1: n, 3: 3 * n} for n in rows}


def test_an_error_in_a_packing_thread_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(xml):
        raise MemoryError

    monkeypatch.setattr("silxl.xlsx.editor.unpadded", fail)
    monkeypatch.setattr("silxl.xlsx.packing._SMALL", 1000)
    (path := tmp_path / "a.xlsx").write_bytes(b"old")
    editor, columns = Editor.blank(), {1: Pieces.of(map(cell_xml.number_body, range(1000)))}
    editor.write_sheet(editor.add_sheet("S"), editor.empty_sheet(), cell_xml.rows_xml(range(1, 1001), columns))
    with pytest.raises(MemoryError):
        editor.save(path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_styles_do_not_grow(tmp_path):
    path = write_parts(tmp_path / "a.xlsx", parts_of())
    seen = []
    for _ in range(2):
        editor = Editor.open(path)
        indexes = [editor.styles.index(Style("0.000", bold=bold, fill="FF0000", name="Ours")) for bold in (True, False)]
        editor.save(path)
        seen.append((indexes, read_parts(path)["xl/styles.xml"]))
    assert seen[0] == seen[1]
    assert seen[0][0] == [1, 2]


def test_removing_a_sheet_keeps_the_names_of_the_others(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        first, second, third = (book.add_worksheet(name) for name in "ABC")
        second.write_comment("A1", "goes with its sheet")
        for sheet in (first, second, third):
            sheet.print_area("A1:B2")
        third.activate()
    editor = Editor.open(tmp_path / "a.xlsx")
    editor.remove_sheet(editor.tabs[1])
    editor.save(tmp_path / "b.xlsx")
    book = openpyxl.load_workbook(tmp_path / "b.xlsx")
    assert [sheet.print_area for sheet in book] == ["'A'!$A$1:$B$2", "'C'!$A$1:$B$2"]
    assert book.active.title == "C"
    assert not any("comments" in name or b"comments1" in data for name, data in read_parts(tmp_path / "b.xlsx").items())


def test_rewriting_formulas_keeps_values_and_other_parts(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_formula("A1", '=OLD(1)&"<"', None, 7)
        sheet.write("A2", "OLD(")
        sheet.conditional_format("A1", {"type": "formula", "criteria": "=OLD(2)", "format": book.add_format()})
        book.add_worksheet().write_formula("A1", "=1+1")
        book.define_name("Name", "=OLD(3)")
    editor = Editor.open(tmp_path / "a.xlsx")
    assert editor.rewrite_formulas(lambda text: text.replace("OLD(", "NEW(")) == 3
    editor.save(tmp_path / "b.xlsx")
    before, after = read_parts(tmp_path / "a.xlsx"), read_parts(tmp_path / "b.xlsx")
    assert {name for name in before if before[name] != after[name]} == {"xl/workbook.xml", "xl/worksheets/sheet1.xml"}
    assert openpyxl.load_workbook(tmp_path / "b.xlsx").active["A1"].value == '=NEW(1)&"<"'
    assert load(tmp_path / "b.xlsx").sheets[0].rows == {1: {1: 7.0}, 2: {1: "OLD("}}


def test_macros_are_not_saved_under_a_name_that_excel_refuses(tmp_path):
    with pytest.raises(FileError, match=r"has macros. Name it a\.xlsm"):
        Editor.open(shared("workbooks", "62629_target.xlsm")).save(tmp_path / "a.xlsx")
