"""Reads an Office Open XML workbook, strict or transitional, a sheet at a time."""

import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from silxl.xlsx import limits, markup
from silxl.xlsx.cell_arrays import CellArrays, PackedRows
from silxl.xlsx.grid import UNCALCULATED, Sheet, Value
from silxl.xlsx.limits import Damaged, Unreadable
from silxl.xlsx.markup import Element, child, children, is_true
from silxl.xlsx.number_formats import Meaning, meaning
from silxl.xlsx.package import Package
from silxl.xlsx.references import column_number, parse_area
from silxl.xlsx.worksheet.cell_scan import RowReader
from silxl.xlsx.worksheet.cell_values import Strings, shared_strings
from silxl.xlsx.worksheet.sheet_xml import CELL, Irregular, SheetXml, regular, split_row

_FORMULA_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]+)"[^>]*><f')


@dataclass(frozen=True, slots=True)
class Tab:
    name: str
    part: str
    hidden: bool


def main_part(package: Package) -> str:
    found = package.related("", "officeDocument")
    if not found:
        raise Unreadable("is a zip archive, not a workbook. Unpack it, and give the workbook inside it.")
    if found[0].lower().endswith(".bin"):
        raise Unreadable("is a binary workbook (.xlsb). In Excel, save it as .xlsx or .xlsm.")
    if markup.local_name(package.tree(found[0])) != "workbook":
        raise Unreadable("is another kind of Office document, not a workbook. Give the register's workbook.")
    return found[0]


def worksheets(package: Package, part: str) -> list[Tab]:
    """The sheets that have cells, in their order."""
    listed = list(children(package.tree(part), "sheets", "sheet"))
    limits.check(len(listed), limits.MAX_SHEETS, "sheets")
    related = {item.id: item for item in package.relationships(part)}
    tabs = []
    for item in listed:
        name, link = markup.decode_text(item.get("name", "")), markup.relationship_id(item)
        if link and link not in related:
            raise Damaged(f"its sheet {name} is missing")
        if link and related[link].kind == "worksheet":
            tabs.append(Tab(name, related[link].target, item.get("state", "visible") != "visible"))
    if not len(tabs) == len({tab.name.lower() for tab in tabs}) == len({tab.part.lower() for tab in tabs}):
        raise Damaged("it lists a sheet twice")
    return tabs


class Workbook:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.part = main_part(package)
        self.tabs = worksheets(package, self.part)
        root = package.tree(self.part)
        self.date1904 = any(is_true(item.get("date1904")) for item in children(root, "workbookPr"))
        calculation = next((dict(item.attrib) for item in children(root, "calcPr")), {})
        # Libraries that cannot calculate store 0 for every formula, and ask for a calculation on opening.
        self.trust_zero = not is_true(calculation.get("fullCalcOnLoad"))
        self.stale = calculation.get("calcCompleted") in ("0", "false") or (
            calculation.get("calcMode") == "manual" and calculation.get("calcOnSave") in ("0", "false")
        )
        self._budget = limits.CellBudget()
        self.regular: set[str] = set()  # the parts that have proved regular as they stand
        self._without_formulas: set[str] = set()
        self._formula_cells: dict[str, set[tuple[int, int]]] = {}

    @cached_property
    def _strings(self) -> Strings:
        parts = [part for part in self.package.related(self.part, "sharedStrings") if part in self.package]
        return shared_strings(self.package.read(parts[0]) if parts else b"<sst></sst>")

    @cached_property
    def _styles(self) -> Element:
        parts = self.package.related(self.part, "styles")
        return self.package.tree(parts[0]) if parts else markup.parse(b"<styleSheet/>")

    @cached_property
    def _formats(self) -> list[Element]:
        """The cell formats. Hancom Office wraps some in alternatives, the last of which is the standard one."""
        return [[item, *item.iter("{*}xf")][-1] for item in children(self._styles, "cellXfs", "*")]

    @cached_property
    def _meanings(self) -> dict[int, Meaning]:
        listed = children(self._styles, "numFmts", "numFmt")
        codes = {markup.integer(item, "numFmtId"): item.get("formatCode") for item in listed}
        numbers = [markup.integer(item, "numFmtId") for item in self._formats]
        meanings = {number: meaning(number, codes.get(number), self.date1904) for number in set(numbers)}
        return {index: found for index, number in enumerate(numbers) if (found := meanings[number])}

    def formats_in_style(self, name: str) -> set[int]:
        """The cell formats that derive from a named cell style."""
        named = children(self._styles, "cellStyles", "cellStyle")
        parents = {item.get("xfId") for item in named if item.get("name", "").startswith(name)}
        return {n for n, item in enumerate(self._formats) if item.get("xfId", "") in parents}

    def bodies(self, tab: Tab, places: Collection[tuple[int, int]]) -> dict[tuple[int, int], str]:
        """The XML of some cells, after their addresses."""
        found, wanted = {}, {row for row, _ in places}
        for row in chain.from_iterable(self.sheet_xml(tab).rows()) if places else ():
            if (number := int(row[: row.index(b'"')])) in wanted:
                parts = CELL.split(split_row(row)[2])
                for letters, body in zip(parts[1::3], parts[3::3], strict=True):
                    if (place := (number, column_number(letters.decode()))) in places:
                        found[place] = body.decode()
                wanted.remove(number)
                if not wanted:
                    break
        return found

    def rows_xml(self, tab: Tab) -> bytes:
        return b"".join([row for block in self.sheet_xml(tab).rows() for row in block])

    def has_formulas(self, tab: Tab) -> bool:
        """Of a sheet that has not been read, it is taken that it has."""
        return tab.part not in self._without_formulas

    def formula_cells(self, tab: Tab) -> set[tuple[int, int]]:
        if tab.part not in self._formula_cells:
            found = _FORMULA_CELL.findall(self.rows_xml(tab)) if self.has_formulas(tab) else []
            self._formula_cells[tab.part] = {(int(row), column_number(letters.decode())) for letters, row in found}
        return self._formula_cells[tab.part]

    def sheet_xml(self, tab: Tab) -> SheetXml:
        """The part as it now stands, in the regular form."""
        xml = self.package.read(tab.part)
        with suppress(Irregular, Unreadable, ValueError):
            sheet = SheetXml(xml)
            if tab.part not in self.regular:  # to read its cells proves it, in a tenth of the time to rewrite them
                _read_rows(sheet, self._row_reader(), Sheet(tab.name), limits.CellBudget())
                self.regular.add(tab.part)
            return sheet
        try:
            return SheetXml(regular(xml))
        except Irregular:
            raise Damaged(f"its sheet {tab.name} is unreadable") from None

    def sheet(self, tab: Tab) -> Sheet:
        spent = self._budget.cells
        try:
            try:
                sheet = self._sheet(tab, SheetXml(self._counted(self.package.read(tab.part))))
                self.regular.add(tab.part)
                return sheet
            except Irregular:
                self._budget.cells = spent
            return self._sheet(tab, SheetXml(regular(self.package.read(tab.part))))
        except (Irregular, ValueError):
            raise Damaged(f"its sheet {tab.name} is unreadable") from None

    def _counted(self, xml: bytes) -> bytes:
        """The same XML, unless a quick count of its tags shows that the sheet is too large."""
        if len(xml) > 100 * limits.MAX_ROWS:  # a smaller one is soon read as far as the limit
            self._budget.foresee(xml.count(b"</c>"), xml.count(b"</c></row>"))
        return xml

    def _row_reader(self) -> RowReader:
        return RowReader(self._strings, self._meanings, self.trust_zero)

    def _sheet(self, tab: Tab, xml: SheetXml) -> Sheet:
        sheet = Sheet(tab.name, hidden=tab.hidden)
        reader = self._row_reader()
        parts = _read_rows(xml, reader, sheet, self._budget)
        if not reader.values.any_formula:
            self._without_formulas.add(tab.part)
        for text in reader.values.uncalculated_ranges:
            top, left, bottom, right = parse_area(text)
            self._budget.spend((bottom - top + 1) * (right - left + 1), bottom - top + 1)
            row: dict[int, Value] = dict.fromkeys(range(left, right + 1), UNCALCULATED)
            parts.append(CellArrays.of(dict.fromkeys(range(top, bottom + 1), row)))
        sheet.rows = PackedRows(CellArrays.joined(parts))
        sheet.merged = [parse_area(item.get("ref", "")) for item in children(xml.root, "mergeCells", "mergeCell")]
        for item in children(xml.root, "cols", "col"):
            if is_true(item.get("hidden")) or float(item.get("width", 1)) == 0:
                last = min(markup.integer(item, "max"), limits.LAST_COLUMN)
                sheet.hidden_columns.update(range(max(1, markup.integer(item, "min", 1)), last + 1))
        if child(xml.root, "tableParts") is not None:
            for table in map(self.package.tree, self.package.related(tab.part, "table")):
                top, left, bottom, right = parse_area(table.get("ref", ""))
                sheet.tables.append((top, left, bottom - markup.integer(table, "totalsRowCount"), right))
        return sheet


def _read_rows(xml: SheetXml, reader: RowReader, sheet: Sheet, budget: limits.CellBudget) -> list[CellArrays]:
    """The cells of each block. The sheet gets its hidden rows and empty formulas."""
    parts, seen, rows = [], set[int](), 0
    for numbers, cells, filled_rows, hidden, empty_formulas in map(reader.read, xml.blocks()):
        if not seen.isdisjoint(numbers) or len(set(numbers)) < len(numbers) or max(numbers) > limits.LAST_ROW:
            bad = next(n for n, count in Counter(numbers).items() if count > 1 or n in seen or n > limits.LAST_ROW)
            raise Damaged(f"sheet {sheet.name} holds row {bad} twice, or past the last row")
        seen.update(numbers)
        parts.append(cells)
        rows += filled_rows
        sheet.hidden_rows.update(hidden)
        sheet.empty_formulas.update(empty_formulas)  # each is as dear to hold as three cells
        budget.spend(len(cells.rows) + 3 * len(empty_formulas), rows)
    return parts
