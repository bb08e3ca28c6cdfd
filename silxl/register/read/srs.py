"""Reads the words on an SRS sheet, ours or a site's own.

The sheet is still searched for targets like any unknown sheet. A column that nothing reads is kept under its header.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from silxl.calc.groups import FIELD_TYPES
from silxl.errors import InputError
from silxl.quantities.choices import fold
from silxl.quantities.inputs import INPUTS
from silxl.quantities.inputs.sif import TAG
from silxl.quantities.inputs.srs import ALL_SIFS, TOPICS
from silxl.quantities.names import identity
from silxl.quantities.values import quoted, shown
from silxl.register.columns import REGISTER, REQUIREMENTS
from silxl.register.tables.headers import HeaderMap, match, split_header
from silxl.register.tables.kinds import SheetKind
from silxl.register.tables.layout import Found, find_tables, read_header
from silxl.register.tables.records import cell_reader
from silxl.register.tables.schema import Schema
from silxl.register.template.sheet import ROWS, InputSheet
from silxl.study import findings as f
from silxl.study.output.tables import SUFFIX
from silxl.study.rows import Heading, Layout, SifRows
from silxl.study.specification import SRS_UNREAD, Specification, Statement, Statements
from silxl.study.verdict.response import LIMIT_KEYS
from silxl.xlsx.grid import CellError, Sheet, Value, column_letters

_TAG = replace(TAG, hint=f"The SIF's tag. The row {ALL_SIFS} gives the defaults for blank cells.")
SRS = SheetKind(
    Schema("SRS", [_TAG, *TOPICS.values()], anchors=[("tag",), list(TOPICS)]),
    InputSheet(
        f"Optional. One row for each SIF, in your own words. A blank takes the row {ALL_SIFS}, or is listed as open.",
        sources={"tag": f"=SIFs!$A$5:$A${ROWS}"},
        example=[{"tag": ALL_SIFS}],
    ),
    "A row gives a SIF's requirements in words, for `silxl report --kind srs`. Columns of your own are printed too.",
    other_names=("Safety requirements", "Safety requirements specification"),
)
_COMPARED = {key for key, each in INPUTS.items() if each.worse and key in FIELD_TYPES}
_FOR_ALL = frozenset(map(fold, (ALL_SIFS, "All", "Default", "Defaults", "Study default", "Study-wide")))
_UNSETTLED = re.compile(
    r"^[-–—?.\s]+$|\?\?|\bHOLD\b|(?i:^unknown$|\btb[acd]\b|\bto be (advised|confirmed|decided|defined|determined)\b)"
)


def _tables(sheet: Sheet, mapping: HeaderMap) -> list[Found]:
    """A header ends above the first tag: words such as HMI in that row may look like a second row of names."""
    tables = find_tables(sheet, SRS.schema, mapping)
    for index, found in enumerate(tables):
        rows, column = found.layout.header_rows, found.layout.columns["tag"]
        cells = [(n, shown(sheet.rows[n][column])) for n in rows if column in sheet.rows.get(n, ())]
        if (
            len(cells) > 1
            and match(SRS.schema, cells[-2][1])
            and not match(SRS.schema, " ".join(x for _, x in cells[-2:]))
        ):
            tables[index] = read_header(sheet, SRS.schema, mapping, rows.start, cells[-1][0] - 1)
            tables[index].layout.last_row = found.layout.last_row
    return tables


def without_topics(sheet: Sheet, mapping: HeaderMap) -> Sheet:
    """What is left of a sheet to search for figures: a trip point or a test interval on an SRS was not overlooked."""
    if not SRS.is_named(sheet):
        return sheet
    rows = dict(sheet.rows)
    for found in _tables(sheet, mapping):
        topics = {column for column, each in found.matches.items() if each.column.key in TOPICS}
        headers = {heading.column: heading.text for heading in found.layout.headings}
        for number, _ in found.rows():
            rest = ((column, cell) for column, cell in rows[number].items() if column not in topics)
            rows[number] = {column: cell for column, cell in rest if not _figure(headers.get(column, ""), cell)}
    return replace(sheet, rows=rows)


def read_srs(
    sheets: Sequence[Sheet], sifs: Mapping[str, SifRows], layouts: Sequence[Layout], mapping: HeaderMap
) -> Specification:
    """`layouts` are the tables that the verification has read. Their columns are not repeated."""
    srs = Specification()
    for sheet in filter(SRS.is_named, sheets):
        tables = _tables(sheet, mapping) or find_tables(sheet, REQUIREMENTS, mapping)
        srs.unread += [sheet.name] * bool(sheet.rows and not tables)
        inputs = {h.column: h for x in layouts if x.sheet == sheet.name for h in x.headings if h.key}
        for found in tables:
            _read_table(found, inputs, sifs, srs)
    return srs


def _read_table(found: Found, inputs: Mapping[int, Heading], sifs: Mapping[str, SifRows], srs: Specification) -> None:
    layout, tags = found.layout, found.layout.columns["tag"]
    headings = {heading.column: heading for heading in layout.headings}
    # Where the sheet is the register itself, a tag stands only in a SIF's first row.
    of_row = (
        {r.place.row: x for x in sifs.values() for r in x.groups if r.place.layout.sheet == layout.sheet}
        if inputs
        else {}
    )
    for number, row in found.rows():
        tag = shown(row[tags]).strip() if tags in row else ""
        cells = {column: cell for column, cell in row.items() if column != tags and shown(cell).strip()}
        if entry := of_row.get(number) or sifs.get(identity(tag)):
            statements = srs.by_tag.setdefault(entry.tag, {})
        elif fold(tag) in _FOR_ALL or tag == "*":
            statements = srs.for_all
            for column in cells.keys() & inputs.keys():
                message = f"{inputs[column].title} is not taken from the row for all SIFs."
                finding = f.UNREAD_SHEET.at(layout.address(number, column), message, "Type it in each SIF's own row.")
                for each in sifs.values():
                    each.findings.append(finding)
        else:
            if cells or (tag and " " not in tag):  # words that stand alone are a heading
                message = f"The register has no SIF {quoted(tag)}." if tag else "This row of the SRS has no SIF tag."
                srs.findings.append(SRS_UNREAD.at(layout.cell("tag", number), message))
            continue
        for column, cell in cells.items():
            heading, here = headings.get(column) or Heading(column, "", "", "", ""), layout.address(number, column)
            if column not in inputs and not heading.text.endswith(SUFFIX):
                _add(statements, heading, cell, here)
            elif entry and column in inputs and inputs[column].key in LIMIT_KEYS and not re.search(r"\d", shown(cell)):
                _leave_open(entry, inputs[column], cell, here)


def _leave_open(entry: SifRows, heading: Heading, cell: Value, address: str) -> None:
    """Words in place of a time, such as TBD, do not stop the verification. An error value does."""
    for record in () if isinstance(cell, CellError) else entry.others:
        if (error := record.errors.get(heading.key)) and error.cell == address:
            del record.errors[heading.key]
            message = f"{heading.title} is {quoted(cell)}, so the response time is not checked against it."
            entry.findings.append(f.UNREAD_COLUMN.at(address, message, "Type it as a time, such as 30 s."))


def _figure(header: str, cell: Value) -> tuple[str, Any] | None:
    """What a cell would give under its header on the Register, where that can be set against the calculation."""
    found = match(REGISTER, header)
    if found is None or found.weak or found.problem or found.column.key not in _COMPARED:
        return None
    try:
        value = cell_reader(found.column, found.unit, None)(cell)
    except InputError:
        return None
    return (found.column.key, value) if isinstance(value, float | bool) else None


def _add(statements: Statements, heading: Heading, cell: Value, address: str) -> None:
    """Any word is an answer, None and n/a too. What a topic's header has in brackets, such as a unit, is kept."""
    text = cell.code if isinstance(cell, CellError) else shown(cell).strip()
    settled = not (isinstance(cell, CellError) or _UNSETTLED.search(text))
    title = heading.text or f"Column {column_letters(heading.column)}"
    if heading.key in TOPICS:
        title = heading.title
        text += "".join(f" ({part})" for part in split_header(heading.text)[1])
    said = statements.setdefault(title, [])
    if all(each.text != text for each in said):
        said.append(Statement(text, address, settled, _figure(heading.text, cell)))
