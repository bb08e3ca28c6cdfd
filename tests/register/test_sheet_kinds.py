"""The registry of kinds of sheet."""

import sys

import pytest

from silxl.quantities import values as v
from silxl.quantities.inputs import Column
from silxl.register.read import sheets
from silxl.register.read.files import load
from silxl.register.read.study import read_study
from silxl.register.tables.kinds import TableKind
from silxl.register.tables.schema import Schema
from silxl.register.template import workbook
from silxl.register.template.sheet import InputSheet
from silxl.xlsx.grid import Sheet
from tests.registers import codes, one, sheet, table, whole_sif


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *((kind.name, kind.name) for kind in sheets.KINDS if kind is not sheets.SRS),
        ("SRS", None),
        ("sif-list", "SIFs"),
        ("LOPA Unit 2", "LOPA"),
        ("Fault tree", "Fault trees"),
        ("Site risk matrix calibration", "Risk matrix calibration"),
        ("Devices of 2019", None),
    ],
)
def test_a_name_gives_one_kind(name, kind):
    assert getattr(sheets.kind_of(Sheet(name)), "name", None) == kind


def test_one_entry_adds_a_kind(monkeypatch, tmp_path):
    def outages(hours):
        return sheet([["SIF", "Outage (h)"], ["S-1", hours]], "Outages")

    assert "UNREAD_SHEET" in codes(one(whole_sif(), outages(4)))
    columns = [Column("tag", "SIF"), Column("outage", "Outage", v.DURATION, "h")]
    kinds = (*sheets.KINDS, TableKind(Schema("Outages", columns, [("tag",), ("outage",)]), InputSheet("A note.")))
    for module in (sheets, workbook):
        monkeypatch.setattr(module, "KINDS", kinds)

    assert "UNREAD_SHEET" not in codes(one(whole_sif(), outages(4)))
    assert len({read_study([table(whole_sif()), outages(hours)]).input_hash for hours in (4, 5)}) == 2
    workbook.write_template(tmp_path / "new.xlsx", {"Outages": [{"tag": "S-1", "outage": "2 days"}]})
    book = load(tmp_path / "new.xlsx")
    (read,) = sheets.read_named_tables(book.sheets, read_study(book.sheets).settings, {}, [])[kinds[-1]]
    assert [row.values for row in read.records] == [{"tag": "S-1", "outage": 48.0}]


def test_no_header_is_declared_for_two_columns():
    modules = [module for name, module in sys.modules.items() if name.startswith("silxl.")]
    schemas = [each for module in modules for each in vars(module).values() if isinstance(each, Schema)]
    assert all(schema.by_name for schema in (*schemas, *(kind.schema for kind in sheets.KINDS)))
