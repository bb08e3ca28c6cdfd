"""Edits a workbook part by part. A part that is not asked for keeps its bytes."""

import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from silxl.errors import FileError
from silxl.xlsx import markup
from silxl.xlsx.atomic import atomic_write
from silxl.xlsx.grid import quote_sheet
from silxl.xlsx.markup import Element, child, children, quote
from silxl.xlsx.opening import WORKBOOK_SUFFIXES, free_name, naming, open_file, read_bytes
from silxl.xlsx.package import CONTENT_TYPES, Package
from silxl.xlsx.reader import Tab, Workbook, worksheets
from silxl.xlsx.styles import Styles
from silxl.xlsx.worksheet import formulas
from silxl.xlsx.worksheet.pieces import unpadded
from silxl.xlsx.worksheet.sheet_xml import SheetXml

_ORDER = (  # noqa: SIM905
    "fileVersion fileSharing workbookPr AlternateContent revisionPtr workbookProtection bookViews sheets "
    "functionGroups externalReferences definedNames calcPr"
).split()
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_STRICT_RELATIONSHIPS = "http://purl.oclc.org/ooxml/officeDocument/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
_WORKBOOK_TYPES = {
    ".xlsx": _TYPE.format("sheet.main"),
    ".xltx": _TYPE.format("template.main"),
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    ".xltm": "application/vnd.ms-excel.template.macroEnabled.main+xml",
}


class Editor:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook, self.package, self.part = workbook, workbook.package, workbook.part
        self._namespace = markup.namespace(self.package.tree(self.part))
        self.relationships = _STRICT_RELATIONSHIPS if "purl" in self._namespace else _RELATIONSHIPS

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Editor":
        path = Path(path)
        with naming(path):
            source = open_file(path, read_bytes(path))
            if not isinstance(source, Workbook):
                raise FileError(f"{path} cannot be edited in this format. Save it as .xlsx or .xlsm first.")
            return cls(source)

    @classmethod
    def blank(cls) -> "Editor":
        """A workbook with no sheet yet."""
        package = Package(b"PK\5\6" + bytes(18))
        types = (
            '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            '<Default Extension="xml" ContentType="application/xml"/></Types>'
        )
        package.write(CONTENT_TYPES, types.encode())
        content = "<bookViews><workbookView/></bookViews><sheets/>"
        book = f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONSHIPS}">{content}</workbook>'
        part = package.add("xl/workbook.xml", _WORKBOOK_TYPES[".xlsx"], book.encode())
        package.relate("", f"{_RELATIONSHIPS}/officeDocument", part)
        return cls(Workbook(package))

    @cached_property
    def styles(self) -> Styles:
        parts = self.package.related(self.part, "styles")
        if not parts:
            empty = f'<styleSheet xmlns="{self._namespace}"/>'.encode()
            pattern = "xl/styles{}.xml" if "xl/styles.xml" in self.package else "xl/styles.xml"
            parts = [self.package.add(pattern, _TYPE.format("styles"), empty)]
            self.package.relate(self.part, f"{self.relationships}/styles", parts[0])
        return Styles(self.package.edit(parts[0]))

    @property
    def tabs(self) -> list[Tab]:
        return worksheets(self.package, self.part)

    def _sheets(self) -> Element:
        return child(self.package.edit(self.part), "sheets")

    def _position(self, tab: Tab) -> int:
        return [markup.decode_text(item.get("name")) for item in self._sheets()].index(tab.name)

    def empty_sheet(self) -> SheetXml:
        return SheetXml(f'<worksheet xmlns="{self._namespace}"><sheetData/></worksheet>'.encode())

    def add_sheet(self, name: str, state: str = "visible") -> Tab:
        """An empty sheet after the others, under the nearest free name. `state` may be hidden or veryHidden."""
        sheets = self._sheets()
        name = free_name(name, {markup.decode_text(item.get("name", "")).lower() for item in sheets})
        part = self.package.add("xl/worksheets/sheet{}.xml", _TYPE.format("worksheet"), *self.empty_sheet().chunks([]))
        link = self.package.relate(self.part, f"{self.relationships}/worksheet", part)
        number = max([0, *(markup.integer(item, "sheetId") for item in sheets)]) + 1
        attributes = f'name={quote(markup.encode_text(name))} sheetId="{number}"'
        attributes += f' state="{state}"' * (state != "visible")
        sheets.append(markup.fragment(sheets, f'<sheet xmlns:r="{self.relationships}" {attributes} r:id="{link}"/>'))
        return Tab(name, part, state != "visible")

    def remove_sheet(self, tab: Tab) -> None:
        """Removes a sheet that no formula refers to, with its names and the parts that only it uses."""
        root, sheets, position = self.package.edit(self.part), self._sheets(), self._position(tab)
        self.package.unrelate(self.part, {markup.relationship_id(sheets[position])})
        del sheets[position]
        for item in list(children(root, "definedNames", "definedName")):
            if (scope := markup.integer(item, "localSheetId", -1)) == position:
                item.getparent().remove(item)
            elif scope > position:
                item.set("localSheetId", str(scope - 1))
        if child(root, "definedNames", "definedName") is None:
            markup.drop(root, "definedNames")
        shown = next((n for n, item in enumerate(sheets) if item.get("state", "visible") == "visible"), 0)
        for view in children(root, "bookViews", "workbookView"):
            for name in ("activeTab", "firstSheet"):
                if (index := markup.integer(view, name)) >= position:
                    view.set(name, str(shown if index == position else index - 1))
        self.drop_calculation_chain()

    def drop_calculation_chain(self, tab: Tab | None = None) -> None:
        """Excel calls a file damaged if this list of formula cells is wrong, and makes it again if it is missing.

        With a `tab`, a list that has no cell of that sheet stays.
        """
        chains = [item for item in self.package.relationships(self.part) if item.kind == "calcChain"]
        if tab and chains and chains[0].target in self.package:
            number = child(self.package.tree(self.part), "sheets")[self._position(tab)].get("sheetId")
            if all(cell.get("i") != number for cell in self.package.tree(chains[0].target)):
                return
        self.package.unrelate(self.part, {item.id for item in chains})

    def names_element(self) -> Element:
        """The workbook's list of defined names, to edit. It is added if there is none."""
        return markup.ensure(self.package.edit(self.part), "definedNames", _ORDER)

    def set_local_name(self, tab: Tab, name: str, area: str | None, hidden: bool = False) -> None:
        root, scope = self.package.edit(self.part), str(self._position(tab))
        names = self.names_element()
        others = [(item.get("name"), item.get("localSheetId")) for item in names]
        place = others.index((name, scope)) if (name, scope) in others else len(names)
        del names[place : place + 1]
        if area:
            attributes = f'name="{name}" localSheetId="{scope}"' + ' hidden="1"' * hidden
            text = ",".join(f"{quote_sheet(tab.name)}!{part}" for part in area.split(","))
            text = markup.escape(markup.encode_text(text))
            names.insert(place, markup.fragment(names, f"<definedName {attributes}>{text}</definedName>"))
        if not len(names):
            root.remove(names)

    def calculate_on_opening(self) -> None:
        markup.ensure(self.package.edit(self.part), "calcPr", _ORDER).set("fullCalcOnLoad", "1")

    def write_sheet(self, tab: Tab, sheet: SheetXml, rows: list[bytes]) -> None:
        self.package.write(tab.part, *sheet.chunks(rows), finish=unpadded)

    def rewrite_formulas(self, change: Callable[[str], str]) -> int:
        """Passes every formula, without its `=`, through `change`, and returns how many it changed.

        That is those of cells, defined names, conditional formats, validations and table columns.
        """

        def rewrite(root: Element, *tags: str) -> int:
            count = 0
            for element in root.iter(*tags):
                if element.text and (new := change(element.text)) != element.text:
                    element.text, count = new, count + 1
            return count

        def rewrite_part(part: str, *tags: str) -> int:
            root = self.package.tree(part)
            if count := rewrite(root, *tags):
                self.package.write(part, markup.serialise(root))
            return count

        total = rewrite_part(self.part, "{*}definedName")
        for tab in self.tabs:
            sheet = self.workbook.sheet_xml(tab)
            rows, count = formulas.rewrite_rows(sheet, change)
            if count := count + rewrite(sheet.root, *formulas.RULES):
                self.write_sheet(tab, sheet, rows)
            total += count
            for table in self.package.related(tab.part, "table"):
                total += rewrite_part(table, "{*}calculatedColumnFormula", "{*}totalsRowFormula")
        return total

    def remove_external_link(self, number: int) -> None:
        """Removes the link that formulas write as `[number]`. The caller renumbers those that use later ones."""
        root = self.package.edit(self.part)
        links = child(root, "externalReferences")
        self.package.unrelate(self.part, {markup.relationship_id(links[number - 1])})
        del links[number - 1]
        if not len(links):
            root.remove(links)

    def external_links(self) -> list[list[str]]:
        """For `[1]`, `[2]` and so on, the paths that the link gives for its file."""
        parts = {item.id: item.target for item in self.package.relationships(self.part)}
        listed = children(self.package.tree(self.part), "externalReferences", "externalReference")
        return [
            [link.outside for link in self.package.relationships(parts.get(markup.relationship_id(item), "-"))]
            for item in listed
        ]

    @property
    def has_macros(self) -> bool:
        kinds = {item.kind for item in self.package.relationships(self.part)}
        return bool(kinds & {"vbaProject", "xlMacrosheet", "xlIntlMacrosheet"})

    def check_name(self, path: Path) -> None:
        """Excel opens a workbook only under the suffix that fits its content."""
        allowed = (".xlsm", ".xltm") if self.has_macros else WORKBOOK_SUFFIXES
        if path.suffix.lower() not in allowed:
            reason = "the workbook has macros" if self.has_macros else "the output is an Excel workbook"
            raise FileError(f"Cannot write {path}: {reason}. Name it {path.stem}{allowed[0]}.")

    def save(self, path: str | os.PathLike[str], seal: str = "") -> None:
        path = Path(path)
        self.check_name(path)
        if self.package.content_type(self.part) != _WORKBOOK_TYPES[path.suffix.lower()]:
            self.package.set_content_type(self.part, _WORKBOOK_TYPES[path.suffix.lower()])
        with atomic_write(path) as temporary, temporary.open("wb") as stream:
            self.package.save(stream, seal)
