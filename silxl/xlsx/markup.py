"""XML and cell text, in and out. No document type is accepted, so no entity is ever expanded."""

import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.parsers import expat

from lxml import etree

from silxl.xlsx import limits
from silxl.xlsx.limits import Damaged, Unreadable

Element = Any  # an lxml element
DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

_REFERENCE = re.compile(r"&(#x[0-9A-Fa-f]{1,8}|#[0-9]{1,10}|\w{2,4});|&")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENCODING = re.compile(rb"""(?:\xef\xbb\xbf)?<\?xml[^>]*encoding\s*=\s*["']([^"']*)""")


class _Enough(Exception):
    pass


def _refuse_doctype(*_: object) -> None:
    raise Unreadable(
        "holds an XML document type (DOCTYPE), which no spreadsheet program writes and which can hide entities. "
        "Ask for a copy that was saved by Excel."
    )


def new_parser() -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.buffer_text = True
    return parser


def check_prolog(xml: bytes) -> None:
    """Refuses a document type, in whatever encoding."""

    def stop(*_: object) -> None:
        raise _Enough

    parser = new_parser()
    parser.StartElementHandler = stop
    try:
        parser.Parse(xml[: 1 << 20], True)
    except _Enough:
        pass
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise Damaged(f"bad XML: {error}") from None


def is_plain(xml: bytes) -> bool:
    """Whether every `<` in the bytes opens a tag, and the text is UTF-8."""
    declared = _ENCODING.match(xml)
    if b"\0" in xml[:4] or (declared and declared[1].lower() != b"utf-8"):
        return False
    # One-byte searches are far quicker than two-byte ones, and settle most parts.
    return not ((b"!" in xml and b"<!" in xml) or (xml.find(b"?", 100) > 0 and xml.find(b"<?", 4) > 0))


def parse(xml: bytes) -> Element:
    check_prolog(xml)
    limits.check(xml.count(b"<") - xml.count(b"</"), limits.MAX_ELEMENTS, "formats, links and other items in one part")
    try:
        return etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True))
    except etree.LxmlError as error:
        raise Damaged(f"bad XML: {str(error)[:80]}") from None


def serialise(root: Element) -> bytes:
    return DECLARATION + etree.tostring(root, encoding="UTF-8", xml_declaration=False)


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def namespace(element: Element) -> str:
    return str(element.tag[1:].partition("}")[0]) if element.tag.startswith("{") else ""


def children(parent: Element, *path: str) -> Iterator[Element]:
    """The elements at a path of local names, in whichever namespace."""
    return iter(parent.iterfind("/".join("{*}" + name for name in path)))


def child(parent: Element, *path: str) -> Element:
    return next(children(parent, *path), None)


def is_true(text: str | None) -> bool:
    return text in ("1", "true")


def integer(element: Element, name: str, default: int = 0) -> int:
    try:
        return int(element.get(name, default))
    except ValueError:
        raise Damaged(f"a {local_name(element)} has a bad {name}") from None


def relationship_id(element: Element) -> str:
    return next((value for name, value in element.items() if name.endswith("}id")), "")


def fragment(parent: Element, xml: str) -> Element:
    """An element written without a namespace, in the namespace of `parent`."""
    return etree.fromstring(f'<_ xmlns="{namespace(parent)}">{xml}</_>')[0]


def insert(parent: Element, xml: str, order: Sequence[str]) -> Element:
    """Adds a child at the place that the schema's `order` gives it, after any of its own name."""
    element = fragment(parent, xml)
    earlier = order[: order.index(local_name(element)) + 1]
    later = next((count for count, other in enumerate(reversed(parent)) if local_name(other) in earlier), len(parent))
    parent.insert(len(parent) - later, element)
    return element


def put(parent: Element, xml: str, order: Sequence[str]) -> Element:
    """Sets the one child of its name."""
    drop(parent, re.split(r"[ />]", xml[1:], maxsplit=1)[0])
    return insert(parent, xml, order)


def ensure(parent: Element, name: str, order: Sequence[str]) -> Element:
    found = child(parent, name)
    return put(parent, f"<{name}/>", order) if found is None else found


def drop(parent: Element, name: str) -> None:
    for element in list(children(parent, name)):
        parent.remove(element)


def _referenced(match: re.Match[str]) -> str:
    name = match[1] or ""
    if name.startswith("#"):
        code = int(name[2:], 16) if name[1] == "x" else int(name[1:])
        if 0 < code < 0xD800 or 0xDFFF < code <= 0x10FFFF:
            return chr(code)
    elif name in _ENTITIES:
        return _ENTITIES[name]
    raise Damaged("bad XML: an unknown entity")


def unescape(raw: bytes) -> str:
    text = raw.decode()
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _REFERENCE.sub(_referenced, text) if "&" in text else text


def decode_text(text: str) -> str:
    r"""Undoes Excel's own escapes.

    >>> decode_text("a_x000D_b _x005F_x000D_")
    'a\rb _x000D_'
    """
    if "_x" not in text:
        return text
    text = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def quote(text: str) -> str:
    """An attribute's value, with its quotes."""
    return '"' + escape(text).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;") + '"'


def fit_text(text: str) -> str:
    """Cuts text to what a cell can hold, which Excel counts in UTF-16 units."""
    if len(text) > limits.LONGEST_TEXT // 2:
        units = text.encode("utf-16-le", "surrogatepass")
        if len(units) > 2 * limits.LONGEST_TEXT:
            return units[: 2 * limits.LONGEST_TEXT - 2].decode("utf-16-le", "ignore") + "…"
    return text


def encode_text(text: str) -> str:
    """Writes what XML cannot hold in Excel's own escapes."""
    if text.isprintable() and "_x" not in text:
        return text
    return _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
