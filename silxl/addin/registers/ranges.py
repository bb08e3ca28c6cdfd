"""A formula's ranges as sheets, and what a range does not show: where it stands, and its percentages and dates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from math import isclose
from typing import Any

from silxl.addin.entry import Cell, Failure
from silxl.quantities.inputs import INPUTS
from silxl.quantities.inputs.service import LAST_TESTED
from silxl.quantities.units import fraction_factor
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Settings, Sif
from silxl.xlsx.grid import CellError, Sheet, address
from silxl.xlsx.references import column_number

Cells = Sequence[Sequence[Cell | Failure]]

_FRACTIONS = {key for key, each in INPUTS.items() if each.quantity and each.quantity.factor_of is fraction_factor}
_DAY_ZERO = date(1899, 12, 30)
_ADDRESS = re.compile(r"'?\b(Register|SIFs|Devices|Study|Beta checklist)'?!([A-Z]+)(\d+)")
_UNSEEN_FORMAT = (
    "A formula sees no percent format, so a cell that shows 90% arrives as 0.9. If the column is formatted so, take "
    "(%) out of its header. If not, type the number as text with its % sign."
)
BETAS = ("beta", "beta_d")  # of these, 0.5 % to 1 % is common and 50 % to 100 % is not: they are read as by Verify


def as_sheet(name: str, rows: Cells) -> Sheet:
    sheet = Sheet(name)
    for number, row in enumerate(rows, 1):
        cells = {c: CellError(x.code) if isinstance(x, Failure) else x for c, x in enumerate(row, 1) if x is not None}
        if cells:
            sheet.rows[number] = {**cells}
    return sheet


def in_words(finding: Finding, place: Callable[[str, int, int], str]) -> str:
    """A finding as a sentence. Its addresses count from a range's corner, so `place` words a sheet, row and column."""

    def worded(found: re.Match[str]) -> str:
        return place(found[1], int(found[3]), column_number(found[2]))

    remedy = _UNSEEN_FORMAT if "under a % header" in finding.message else finding.remedy
    return _ADDRESS.sub(worded, f"{finding.message} {remedy}" + f" See {finding.cell}." * bool(finding.cell))


def read_day_numbers(sif: Sif) -> None:
    """A date cell arrives as its number. One of a 1904 workbook is then four years early, which flatters nothing."""
    for row in (*sif.rows.groups, *sif.rows.others):
        if day := re.fullmatch(r"(\d{5})(\.\d+)?", row.values.get(LAST_TESTED.key, "")):
            row.values[LAST_TESTED.key] = (_DAY_ZERO + timedelta(int(day[1]))).isoformat()


class Percentages:
    """A cell that shows 50% arrives as 0.5, which under a % header is 0.5 %.

    The register's reader refuses most such numbers. These are the ones that it takes, as it would see their format.
    """

    def __init__(self, sheets: Iterable[Sheet]) -> None:
        self._small = {
            address(sheet.name, number, column): cell
            for sheet in sheets
            for number, row in sheet.rows.items()
            for column, cell in row.items()
            if isinstance(cell, float) and 0 < cell <= 1
        }

    def doubts(self, sif: Sif, settings: Settings) -> Iterator[tuple[str, Finding]]:
        """The key and the error of each input that may be a hundred times what was read."""
        rows = [(row.values, row.place.cell) for row in (*sif.rows.groups, *sif.rows.others)]
        devices = [(x.typed, x.place.cell) for group in sif.walk() for x in group.elements if x.listed]
        defaults = {key: getattr(settings, key) for key in _FRACTIONS & settings.cells.keys()}
        for typed, cell_of in (*rows, *devices):
            yield from self._among(typed, cell_of)
        yield from self._among(defaults, settings.cells.__getitem__)

    def _among(self, typed: Mapping[str, Any], cell_of: Callable[[str], str]) -> Iterator[tuple[str, Finding]]:
        for key in sorted(_FRACTIONS & typed.keys()):
            number = self._small.get(cell_of(key))
            if number is not None and isinstance(typed[key], float) and isclose(typed[key] * 100, number):
                both = f"{number:g} under a % header may mean {number:g} % or {number * 100:g} %"
                yield key, f.DOUBTFUL_UNIT.at(cell_of(key), f"{INPUTS[key].title}: {both}.")
