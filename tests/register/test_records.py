"""Cells as typed values, where a column's cells repeat each other or another column's."""

import random

import numpy as np
import pytest

from silxl.quantities import values
from silxl.quantities.many_cells import read_plain
from silxl.register.read.study import read_study
from silxl.xlsx.grid import CellError, Dated, Percent
from tests.registers import group, table


def rows_of(*records):
    (sif,) = read_study([table(records)]).sifs
    return sif.rows.groups


def test_true_is_not_taken_for_the_one_above_it():
    one, true = rows_of(group(mttr=1), group(mttr=True))
    assert one.values["mttr"] == 1
    assert true.errors["mttr"].code == "BAD_VALUE"


@pytest.mark.parametrize(("first", "second"), [("Field", 5), (0.05, "Field"), ("Field", "Logic")])
def test_a_checklist_that_differs_from_a_second_beta_is_an_error(first, second):
    (row,) = rows_of(group({"Beta (fraction)": first, "Beta (%)": second}, voting="1oo2"))
    (error,) = row.errors.values()
    assert error.code == "DUPLICATE_COLUMN"
    assert "Field" in error.message


ROW = {"SIF": "S-1", "Voting": "1oo1", "Lambda DU (1/h)": 1e-7}
ODD_CELLS = [True, False, "", "n/a", "-", "#REF!", "Err:502", " A1", "8", "8 h", "A1\nB2", "A1\n", "\n", "PT-1"]
ODD_CELLS += [CellError("#N/A"), Dated(45658.0, "2025-01-01"), Percent(0.5)]
ODD_CELLS += [0.0, -1.0, 1.0, 365.0, 2.5, float("inf"), float("nan")]


def test_a_column_that_is_read_at_once_is_read_as_its_cells_are():
    chance, passed = random.Random(1), 0
    kinds = [each for each in vars(values).values() if isinstance(each, values.Quantity)]
    for _ in range(6000):
        reads, low = chance.choice([*kinds, values.text]), chance.uniform(-9, 6)
        unit = chance.choice(("", "", "1/h", "FIT", "/y", "h", "y", "%", "fraction"))
        numbers = [10 ** chance.uniform(low, low + 2) for _ in range(4)]
        cells = [f"XV-{x:.0f}" if reads is values.text else chance.choice((x, float(round(x)))) for x in numbers]
        cells += chance.sample(ODD_CELLS, chance.randint(0, 2))
        column = np.fromiter(cells * 10, object)
        taken = read_plain(reads, column, np.arange(len(column)), unit)
        for cell, value, is_read in zip(cells, column, taken, strict=False):
            assert repr(value) == repr(values.read(reads, cell, unit) if is_read else cell)
            passed += is_read
    assert passed > 3000


@pytest.mark.parametrize("cell", [365.0, 12.0, -1.0, True, "soon", CellError("#REF!"), Dated(8760.0, "1923-12-25")])
def test_one_bad_cell_among_good_numbers_is_an_error(cell):
    rows = rows_of(*({**ROW, "Test interval": x} for x in (200.0, cell, 8760.0) * 20))
    assert [row.values.get("test_interval") for row in rows] == [200, None, 8760] * 20
    assert [bool(row.errors) for row in rows] == [False, True, False] * 20
