"""The manifest: a record of what a run wrote, kept on a hidden sheet.

By it the next run tells our cells from the user's. A sheet is the one store that Excel, LibreOffice and the libraries
all keep. Sorting would spoil cell addresses, so it holds a 32-bit checksum (a *mark*) of each value, by column.
"""

import base64
import json
import re
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from silxl.xlsx.cell_arrays import Mask, among, of_type
from silxl.xlsx.editor import Editor
from silxl.xlsx.grid import Dated, Percent, Sheet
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


def _number_marks(numbers: np.ndarray) -> np.ndarray:
    return numbers.clip(-_LARGEST, _LARGEST).astype("<f4").view("<u4")


def _listed(marks: np.ndarray, known: np.ndarray) -> Mask:
    """`known` is in order."""
    return known.take(known.searchsorted(marks), mode="clip") == marks if len(known) else np.zeros(len(marks), bool)


def marks_of(texts: Texts, numbers: np.ndarray) -> str:
    of_texts = texts.checksums() if texts.plain else np.fromiter(map(_text_mark, texts.items), "<u4")
    marks = np.sort(np.append(of_texts[texts.lengths > 0], _number_marks(numbers))).astype("<u4", copy=False)
    return base64.b64encode(marks[:1].tobytes() + marks[1:][marks[1:] != marks[:-1]].tobytes()).decode()


@dataclass
class WrittenColumn:
    position: int
    marks: str

    @classmethod
    def joined(cls, records: Iterable[Self]) -> Self:
        """One that holds whatever any of these holds."""
        return cls(0, base64.b64encode(b"".join(base64.b64decode(each.marks) for each in records)).decode())

    @cached_property
    def _known(self) -> np.ndarray:
        return np.sort(np.frombuffer(base64.b64decode(self.marks), "<u4"))

    def holds(self, values: np.ndarray) -> Mask:
        """Numbers count to single precision, and one on the edge between two marks counts as either."""
        held, is_number, numbers = np.zeros(len(values), bool), of_type(values, float), np.zeros(len(values))
        numbers[is_number] = values[is_number]
        rest = np.flatnonzero(~is_number)
        is_text = of_type(values[rest], str)
        for index in rest[~is_text].tolist():
            if isinstance(value := values[index], Percent | Dated):
                is_number[index], numbers[index] = True, value.value if isinstance(value, Percent) else value.serial
        for nudge in (1 + 1e-12, 1 - 1e-12):
            left = is_number & ~held
            held[left] = _listed(_number_marks(numbers[left].clip(-_LARGEST, _LARGEST) * nudge), self._known)
        texts = values[rest[is_text]]
        different = set(texts.tolist())
        marks = np.fromiter(map(_text_mark, different), "<u4", len(different))
        held[rest[is_text]] = among(texts, set(compress(different, _listed(marks, self._known).tolist())))
        return held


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
    rows = cell_xml.rows_xml(range(1, len(lines) + 1), {1: Texts(lines).bodies(0, "")})
    editor.write_sheet(tab, editor.empty_sheet(), rows)
