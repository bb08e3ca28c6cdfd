"""The value of a cell, from its XML in the regular form."""

import re
from collections.abc import Mapping
from functools import lru_cache
from math import isfinite
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from silxl.xlsx import limits, markup
from silxl.xlsx.grid import UNCALCULATED, CellError, Value
from silxl.xlsx.limits import Damaged
from silxl.xlsx.number_formats import Meaning, from_iso
from silxl.xlsx.worksheet.sheet_xml import ATTRIBUTES, Irregular, regular

EMPTY_FORMULA = object()  # a formula that gives "": no value, but the cell is taken

# It must not reach past the end of its cell: a following cell without an address makes the sheet irregular.
BODY = re.compile(
    rb"(?P<attributes>" + ATTRIBUTES + rb") ?(?:/>|>"
    rb"(?P<formula><f(?P<options>" + ATTRIBUTES + rb") ?(?:/>|>(?P<text>[^<]*)</f>))?"
    rb"(?P<cached><v" + ATTRIBUTES + rb" ?(?:/>|>(?P<value>[^<]*)</v>))?"
    rb"(?><is ?/>|<is>(?P<inline>.*?)</is>)?(?><extLst.*?</extLst>)?</c>)",
    re.DOTALL,
)
ATTRIBUTE = re.compile(rb' ([\w:]+)="([^"]*)"')
_PLAIN_TEXT = re.compile(rb'<t(?: xml:space="preserve")?>([^<]*)</t>')
_SHARED = re.compile(rb"((?:<si><t>[^<]*+</t></si>){1,999})|<si ?/>|<si>(.*?)</si>", re.DOTALL)  # plain texts in a run
_NUMBER = re.compile(rb"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([Ee][-+]?[0-9]+)?\s*")


class Strings(NamedTuple):
    """The texts that a workbook's cells share."""

    texts: NDArray[np.object_]
    filled: NDArray[np.bool_]  # those that are not empty


def rich_text(xml: bytes) -> str:
    """The text of a string item, without phonetic runs. A raised run of digits after a digit gets a `^`."""
    if plain := _PLAIN_TEXT.fullmatch(xml):
        return markup.decode_text(markup.unescape(plain[1]))
    text = ""
    for part in markup.parse(b"<si>" + re.sub(rb"<(/?)[\w.-]+:", rb"<\1", xml) + b"</si>"):
        if part.tag == "t":
            text += part.text or ""
        elif part.tag == "r":
            run = part.findtext("t") or ""
            raised = part.find("rPr/vertAlign[@val='superscript']") is not None
            if raised and re.search(r"(?<![\d^−-])\d+\Z", text[-40:]) and re.match(r"[-−–+]?\d|[-−–]$", run):
                text += "^"
            text += run
    return markup.decode_text(text)


def shared_strings(xml: bytes) -> Strings:
    markup.check_prolog(xml)
    whole = markup.is_plain(xml) and xml[-200:].rstrip().endswith(b"</sst>")
    if not (whole and xml.count(b"<si") == xml.count(b"</si>") == xml.count(b"<si>")):
        xml = re.sub(rb"<si [^>]*>", b"<si>", regular(xml, "sst"))
    count = xml.count(b"<si>")
    limits.check(count, limits.MAX_STRINGS, "different texts")
    strings: list[str] = []
    for run, rich in _SHARED.findall(xml.replace(b'<si><t xml:space="preserve">', b"<si><t>")):
        if run:
            plain = markup.unescape(run[len("<si><t>") : -len("</t></si>")].replace(b"</t></si><si><t>", b"\0"))
            strings += map(markup.decode_text, plain.split("\0")) if "_x" in plain else plain.split("\0")
        else:
            strings.append(rich_text(rich) if rich else "")
    if len(strings) != count or b"\0" in xml:
        raise Damaged("its texts are unreadable")
    texts = np.fromiter(strings, object, count)
    return Strings(texts, texts.astype(bool))


@lru_cache(maxsize=1024)
def _kind_and_style(attributes: bytes) -> tuple[bytes, bytes | None]:
    named = dict(ATTRIBUTE.findall(attributes))
    return named.get(b"t", b"n"), named.get(b"s")


class CellValues(dict[bytes, Any]):
    """Maps a cell's XML, after its address, to its value, None or EMPTY_FORMULA."""

    def __init__(self, strings: Strings, meanings: Mapping[int, Meaning], trust_zero: bool) -> None:
        self._strings, self._meanings, self._trust_zero = strings, meanings, trust_zero
        self.uncalculated_ranges: list[str] = []  # of array formulas, whose other cells carry no sign of it
        self.any_formula = False

    def __missing__(self, body: bytes) -> object:
        value = self[body] = self._read(body)
        return value

    def _string(self, index: bytes) -> object:
        if not index.strip().isdigit() or (number := int(index)) >= len(self._strings.texts):
            raise Damaged("a cell's text is missing")
        return self._strings.texts[number] or None

    def _number(self, text: bytes, style: bytes | None) -> Value:
        if not _NUMBER.fullmatch(text):
            return CellError("#VALUE!")
        if not isfinite(number := float(text)):
            return CellError("#NUM!")
        meaning = self._meanings.get(int(style or 0))
        return meaning(number) if meaning else number

    def _read(self, body: bytes) -> object:
        cell = BODY.fullmatch(body)
        if not cell:
            raise Irregular
        (kind, style), text = _kind_and_style(cell["attributes"]), cell["value"] or b""
        value: object
        if cell["inline"] is not None:
            value = rich_text(cell["inline"]) or None
        elif kind in (b"str", b"inlineStr"):
            value = markup.decode_text(markup.unescape(text)) or None
        elif kind == b"e":
            value = CellError(markup.unescape(text) or "#N/A")
        elif not text.strip():
            value = None
        elif kind == b"s":
            value = self._string(text)
        elif kind == b"b":
            value = text.strip() in (b"1", b"true")
        elif kind == b"d":
            value = from_iso(markup.unescape(text))
        else:
            value = self._number(text, style)
        if not cell["formula"]:
            return value
        self.any_formula = True
        gave_empty_text = cell["cached"] and kind in (b"str", b"s")
        placeholder = not self._trust_zero and (value is None or text.strip() in (b"0", b"0.0"))
        if placeholder or (value is None and not gave_empty_text):
            options = dict(ATTRIBUTE.findall(cell["options"]))
            if options.get(b"t") in (b"array", b"dataTable") and b"ref" in options:
                self.uncalculated_ranges.append(options[b"ref"].decode())
            return UNCALCULATED
        return EMPTY_FORMULA if value is None else value
