import numpy as np
import openpyxl
import pytest

from silxl.quantities.numbers import cell_format, judged
from silxl.register.write.look import _formats, render
from silxl.register.write.page import ResultSheet
from silxl.register.write.result_sheet import HEADER_ROW, write_result_sheet
from silxl.study.output.tables import Field
from silxl.xlsx.editor import Editor


@pytest.mark.parametrize("kind", ["number", "scientific", "percent", "integer"])
def test_a_column_gets_the_formats_that_its_numbers_would_get_one_by_one(kind):
    rng = np.random.default_rng(1)
    limits = rng.choice([0.6, 0.9, 0.99, *10.0 ** np.arange(-5, 9)], 2000)
    near = limits * (1 + rng.choice([-1, 1], 2000) * 10 ** rng.uniform(-6, -0.3, 2000))
    numbers = rng.permutation(np.concatenate([near, limits[:50], np.arange(120.0), -near[:50]]))
    formats, choice = _formats(kind, numbers)
    assert [formats[index] for index in choice] == [cell_format(number, kind) for number in numbers.tolist()]


@pytest.mark.parametrize(
    "values",
    [
        [3.0, 1.0, 2.0],
        ["b", "a"],
        [2.0, "a", 1.0],
        [1.0, None, 1.0, ""],
        [float("inf"), 0.5],
        [judged(499.7, 500), 499.7],
        [499.7, judged(499.7, 500), None, "a", float("nan")] * 3,
        [*map(str, range(120)), None, 2.5],
        [None, float("nan"), 0.25, -0.0],
    ],
)
def test_each_cell_of_a_column_is_as_it_would_be_alone(values):
    field, styles = Field("Figure", "number"), Editor.blank().styles
    alone = [render(field, [value], styles).bodies[0] for value in values]
    assert list(render(field, values, styles).bodies) == alone


@pytest.mark.parametrize("odd", [[], [('"A\nB"!C3', '"A\nB"!C3'), (2.5, None)]])
def test_only_the_cells_of_this_workbook_become_links(tmp_path, odd):
    cells = ["Register!H2", "'R&D λ'!A1", "'Go!'!B22"]
    others = [None, "", "[library.xlsx]Devices!A2", "Register!", "!A1", "Register!A1, A2", "no cell"]
    values, links = zip(*[*zip(cells, cells, strict=True), *((x, None) for x in others), *odd] * 3, strict=True)
    editor, page = Editor.blank(), ResultSheet("T", "T", "", [Field("Cell", "link")], [values], ["Cell"])
    write_result_sheet(editor, editor.add_sheet("T"), page, None, referenced=False)
    editor.save(tmp_path / "a.xlsx")
    column = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A"][HEADER_ROW:]
    assert tuple(cell.hyperlink and cell.hyperlink.location for cell in column) == links
