"""The manifest: a record of what a run wrote, kept on a hidden sheet.

By it the next run tells our cells from the user's. A sheet is the one store that Excel, LibreOffice and the libraries
all keep. Sorting would spoil cell addresses, so it holds a 32-bit checksum (a *mark*) of each value, by column.
"""

import base64
import json
import re
import struct
import zlib
from collections.abc import Container
from dataclasses import asdict, dataclass, field
from functools import cached_property
from math import copysign

import numpy as np

from silxl.xlsx.editor import Editor
from silxl.xlsx.grid import Dated, Percent, Sheet, Value
from silxl.xlsx.markup import fit_text
from silxl.xlsx.reader import Tab
from silxl.xlsx.worksheet import cell_xml
from silxl.xlsx.worksheet.texts import Texts

NAME = "silxl record"
COPY_NAME = f"{NAME} of inputs"  # it bears the signature too, so that no release takes it for an input
SIGNATURE = "silxl notes here what it wrote, so that it can replace its results and keep your notes. Leave it as it is."
_CHUNK = 8000
_LARGEST = 3e38


def _text_mark(text: str) -> int:
    if not text.isprintable():  # programs differ in the control characters that they keep
        text = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", "", text)
    return zlib.crc32(fit_text(text).encode("utf-8", "replace"))


def _number_mark(number: float) -> int:
    return int.from_bytes(struct.pack("<f", number if abs(number) < _LARGEST else copysign(_LARGEST, number)), "little")


def is_marked(value: Value, marks: Container[int]) -> bool:
    """Numbers count to single precision, and one on the edge between two marks counts as either."""
    if isinstance(value, str):
        return _text_mark(value) in marks
    if isinstance(value, Percent | Dated):
        value = value.value if isinstance(value, Percent) else value.serial
    if not isinstance(value, float):
        return False
    return _number_mark(value * (1 + 1e-12)) in marks or _number_mark(value * (1 - 1e-12)) in marks


def marks_of(texts: Texts, numbers: np.ndarray) -> str:
    of_texts = map(zlib.crc32, texts.encoded()) if texts.plain else map(_text_mark, texts.items)
    of_numbers = numbers.clip(-_LARGEST, _LARGEST).astype("<f4").view("<u4")
    marks = np.sort(np.append(np.fromiter(of_texts, "<u4")[texts.lengths > 0], of_numbers))
    return base64.b64encode(marks[np.diff(marks, prepend=-1) > 0].astype("<u4").tobytes()).decode()


@dataclass
class WrittenColumn:
    position: int
    marks: str

    @cached_property
    def known(self) -> frozenset[int]:
        return frozenset(np.frombuffer(base64.b64decode(self.marks), "<u4").tolist())

    def holds(self, value: Value) -> bool:
        return is_marked(value, self.known)


@dataclass
class WrittenTable:
    title: str  # empty for the columns beside a register
    sheet: str
    header_row: int
    columns: dict[str, WrittenColumn]  # by header
    lines: list[str] = field(default_factory=list)  # above the header
    checksum: str = ""  # of the sheet's part, if it held nothing of the user's


@dataclass
class Manifest:
    input_hash: str
    tables: list[WrittenTable]
    trust_zero: bool = True  # as it was before we asked for a calculation on opening
    decimal_comma: dict[str, bool] = field(default_factory=dict)  # of sheets that were a text file


def is_manifest(sheet: Sheet) -> bool:
    return sheet.rows.get(1, {}).get(1) == SIGNATURE


def read_manifest(sheet: Sheet) -> Manifest | None:
    """None if the sheet was edited: results are then recognised by their style alone."""
    try:
        checksum, *chunks = (str(cells[1])[1:] for row, cells in sheet.rows.items() if row > 1)
        text = "".join(chunks)
        if checksum != str(zlib.crc32(text.encode())):
            return None
        data = json.loads(text)
        tables = [
            WrittenTable(
                **{**table, "columns": {name: WrittenColumn(**item) for name, item in table["columns"].items()}}
            )
            for table in data["tables"]
        ]
        return Manifest(data["input_hash"], tables, data["trust_zero"], data["decimal_comma"])
    except (KeyError, TypeError, ValueError, AttributeError):
        return None


def write_manifest(editor: Editor, tab: Tab, manifest: Manifest) -> None:
    text = json.dumps(asdict(manifest), separators=(",", ":")).replace(" ", "\\u0020").replace("_x", "\\u005fx")
    chunks = [str(zlib.crc32(text.encode())), *(text[start : start + _CHUNK] for start in range(0, len(text), _CHUNK))]
    lines = [SIGNATURE, *("|" + chunk for chunk in chunks)]  # the bar keeps any program from seeing a formula
    rows = cell_xml.rows_xml(range(1, len(lines) + 1), 1, {1: Texts(lines).bodies(0, "")}, {})
    editor.write_sheet(tab, editor.empty_sheet(), rows)
