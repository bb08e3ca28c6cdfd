"""Appends cell formats to a workbook's own. One that is there already is used again, so nothing grows."""

from dataclasses import dataclass

from silxl.xlsx import markup
from silxl.xlsx.markup import Element, child, children, local_name, quote

_ORDER = "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst".split()  # noqa: SIM905
_NO_BORDER = "<border><left/><right/><top/><bottom/><diagonal/></border>"
_FIRST = {
    "fonts": ['<font><sz val="11"/><name val="Calibri"/><family val="2"/></font>'],
    "fills": [f'<fill><patternFill patternType="{pattern}"/></fill>' for pattern in ("none", "gray125")],
    "borders": [_NO_BORDER],
    "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
    "cellXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'],
    "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
}
_BUILT_IN = {"General": 0, "0": 1, "0.00": 2, "#,##0": 3, "0%": 9, "0.00%": 10, "0.00E+00": 11, "@": 49}


@dataclass(frozen=True, slots=True)
class Style:
    """Colours are RRGGBB. The font is the workbook's own."""

    number: str = "General"
    bold: bool = False
    italic: bool = False
    underline: bool = False
    size: float | None = None
    colour: str = "000000"
    fill: str | None = None
    rule: str | None = None  # the colour of a thin line below the cell
    horizontal: str = "general"
    vertical: str = "top"
    indent: int = 0
    wrap: bool = False
    name: str | None = None  # of a cell style to derive from, which spreadsheet programs keep when they save


def _shape(element: Element) -> tuple[object, ...]:
    return local_name(element), tuple(sorted(element.items())), tuple(map(_shape, element))


class Styles:
    def __init__(self, root: Element) -> None:
        self._root = root
        self._known: dict[Style, int] = {}
        self._placed: dict[str, int] = {}  # by the XML that was asked for
        self._places: dict[str, dict[tuple[object, ...], int]] = {}
        for name, items in _FIRST.items():
            for item in items[len(markup.ensure(root, name, _ORDER)) :]:
                self._add(name, item)
        font = {local_name(item): item.get("val") for item in child(root, "fonts")[0].iter()}
        self._font_name, self._font_size = font.get("name") or "Calibri", font.get("sz") or "11"

    def _add(self, name: str, xml: str) -> int:
        parent = markup.ensure(self._root, name, _ORDER)
        parent.append(markup.fragment(parent, xml))
        parent.set("count", str(len(parent)))
        return len(parent) - 1

    def _place(self, name: str, xml: str) -> int:
        if xml in self._placed:
            return self._placed[xml]
        parent = markup.ensure(self._root, name, _ORDER)
        if name not in self._places:
            self._places[name] = {_shape(item): index for index, item in enumerate(parent)}
        shape = _shape(markup.fragment(parent, xml))
        if shape not in self._places[name]:
            self._places[name][shape] = self._add(name, xml)
        return self._placed.setdefault(xml, self._places[name][shape])

    def number_format(self, code: str) -> int:
        if code in _BUILT_IN:
            return _BUILT_IN[code]
        for item in children(self._root, "numFmts", "numFmt"):
            if item.get("formatCode") == code:
                return markup.integer(item, "numFmtId")
        number = max([163, *(markup.integer(item, "numFmtId") for item in self._root.iter("{*}numFmt"))]) + 1
        self._add("numFmts", f'<numFmt numFmtId="{number}" formatCode={quote(code)}/>')
        return number

    def _parent(self, name: str | None) -> int:
        if name is None:
            return 0
        for item in children(self._root, "cellStyles", "cellStyle"):
            if item.get("name") == name:
                return markup.integer(item, "xfId")
        number = self._add("cellStyleXfs", _FIRST["cellStyleXfs"][0])
        self._add("cellStyles", f'<cellStyle name={quote(name)} xfId="{number}"/>')
        return number

    def overlay(self, xml: str) -> int:
        """The number by which a conditional format refers to a `dxf` element."""
        return self._place("dxfs", xml)

    def index(self, style: Style) -> int:
        """The number by which a cell refers to the style."""
        if style not in self._known:
            self._known[style] = self._append(style)
        return self._known[style]

    def _append(self, style: Style) -> int:
        emphasis = "<b/>" * style.bold + "<i/>" * style.italic + "<u/>" * style.underline
        font = self._place(
            "fonts",
            f'<font>{emphasis}<sz val={quote(str(style.size or self._font_size))}/><color rgb="FF{style.colour}"/>'
            f"<name val={quote(self._font_name)}/></font>",
        )
        pattern = (
            f'<patternFill patternType="solid"><fgColor rgb="FF{style.fill}"/><bgColor indexed="64"/></patternFill>'
        )
        fill = self._place("fills", f"<fill>{pattern}</fill>") if style.fill else 0
        line = f'<border><bottom style="thin"><color rgb="FF{style.rule}"/></bottom></border>'
        border = self._place("borders", line) if style.rule else 0
        parts = f'numFmtId="{self.number_format(style.number)}" fontId="{font}" fillId="{fill}" borderId="{border}"'
        alignment = f'horizontal="{style.horizontal}" vertical="{style.vertical}"' + ' wrapText="1"' * style.wrap
        alignment += f' indent="{style.indent}"' if style.indent else ""
        applied = " ".join(f'apply{name}="1"' for name in ("NumberFormat", "Font", "Fill", "Border", "Alignment"))
        parent = self._parent(style.name)
        return self._place("cellXfs", f'<xf {parts} xfId="{parent}" {applied}><alignment {alignment}/></xf>')
