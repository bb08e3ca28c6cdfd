"""A table's unread columns: those that hold another column's units, and those that need a finding."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress

import numpy as np

from silxl.errors import InputError
from silxl.quantities.choices import YES_NO
from silxl.quantities.inputs.conditions import ENERGISE, TRIP_MODE
from silxl.quantities.inputs.sif import names_a_result
from silxl.quantities.values import BLANKS, PROBABILITY, RATE, has_unit, quoted, read, shown
from silxl.quantities.words import translations
from silxl.register.checks.counts import may_count
from silxl.register.checks.similar_headers import (
    IF_NO_INPUT,
    could_be,
    is_another,
    is_remark,
    looks_like_a_figure,
    of_the_register,
    resembled,
)
from silxl.register.columns import DEVICES, SIFS
from silxl.register.tables.headers import IGNORE, mapping_key, match, split_header, unbracketed
from silxl.register.tables.layout import VOTING, Found
from silxl.register.tables.wording import is_not_needed
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.rows import Heading
from silxl.xlsx.cell_arrays import CellArrays
from silxl.xlsx.grid import CellError, Value, column_letters

_PFD_OR_PFH = re.compile(r"pf[dh]|probability of (dangerous )?failure", re.IGNORECASE)
_ENERGISE_TO_TRIP = re.compile(
    "|".join(("ETT", "energi[sz]ed?[ -]to[ -]trip", "Arbeitsstrom", *translations("values")["ETT"])), re.IGNORECASE
)
_UNIT_HEADER = re.compile(r"(.*?)[ _]*\(?(?:units?|uom)\)?", re.IGNORECASE)
# The levels of the inputs that flatter a result if they stand unread on these sheets.
_MISPLACED = {SIFS: ("group", "vote", "device"), DEVICES: ("group", "vote")}

RowErrors = defaultdict[int, dict[str, Finding]]  # by row, as `InputRow.errors`


def is_ignored(found: Found, heading: Heading) -> bool:
    """Whether a column is marked as not to be read: by the mapping, as a note, or as one of our results."""
    ignored = found.mapping.get(mapping_key(heading.text), ("",))[0] == IGNORE
    return ignored or is_remark(heading.text) or heading.text.endswith("(silxl)")


def unread_headings(found: Found) -> list[Heading]:
    """The columns that are no input, and are not marked as such."""
    return [each for each in found.layout.headings if not each.key and not is_ignored(found, each)]


def check_other_columns(found: Found, table: CellArrays, errors: RowErrors) -> list[Finding]:
    """Checks the columns that are no input. Units that stand in one are joined to their numbers, in `table`."""
    headings = found.layout.headings
    for index, heading in enumerate(headings):
        if not heading.key and is_not_needed(heading.text):
            headings[index] = heading._replace(title="not needed")
    passed = {*found.elsewhere, *(each.column for each in headings if each.key or is_not_needed(each.text))}
    others = set(table.used_columns()) - passed
    columns = table.take(np.isin(table.columns, list(others))).by_column() if others else {}
    unheaded = [Heading(column, "", "", "", "") for column in sorted(columns.keys() - {x.column for x in headings})]
    findings = []
    for heading in (each for each in (*headings, *unheaded) if each.column in columns):
        cells = columns[heading.column].by_row()
        if (owner := _unit_for(found, heading, list(cells.values()))) is not None:
            _join_units(cells, owner, table)
            if heading in headings:
                title = f"unit of {found.matches[owner].column.title}"
                headings[headings.index(heading)] = heading._replace(title=title)
            continue
        finding, bad_cells = _check_unread(found, heading, list(cells.values()))
        if finding:
            findings.append(finding)
            for number in compress(cells, map(bad_cells.__contains__, cells.values())):
                errors[number][finding.cell] = finding
    return findings


def _join_units(units: dict[int, Value], owner: int, table: CellArrays) -> None:
    """Joins each unit to its number in the column `owner`, as if it were typed in that cell."""
    for index in np.flatnonzero(table.columns == owner):
        cell, unit = table.values[index], unbracketed(shown(units.get(table.rows[index], "")))
        if unit.casefold() not in BLANKS and isinstance(cell, str | float) and not has_unit(cell):
            table.values[index] = f"{shown(cell)} {unit}"


def _unit_for(found: Found, heading: Heading, cells: Sequence[Value]) -> int | None:
    """The column whose units this one holds: the one that its header names, or else its neighbour on the left."""
    named = _UNIT_HEADER.fullmatch(heading.text)
    owner = match(found.schema, named[1]) if named and named[1] else None
    column = found.layout.columns.get(owner.column.key) if owner else heading.column - 1
    quantity = found.matches[column].column.quantity if column in found.matches else None
    if quantity is None or is_ignored(found, heading):
        return None
    units = [cell for cell in set(cells) if isinstance(cell, str) and quantity.factor_of(unbracketed(cell)) is not None]
    unmistakable = any(len(unit.strip()) > 1 or unit in "hy%" for unit in units)  # A and D may be a type or an area
    return column if owner or (unmistakable and (named or len(units) == len(set(cells)))) else None


def _check_unread(found: Found, heading: Heading, cells: Sequence[Value]) -> tuple[Finding | None, set[Value]]:
    """A finding on the column, if any, and the cells whose rows it makes errors."""
    if is_ignored(found, heading):
        return None, set()
    layout, distinct = found.layout, set(cells)
    header = found.header_cell(heading.column)
    name = quoted(heading.text) if heading.text else column_letters(heading.column)
    if isinstance(broken := found.sheet.rows[layout.header_row].get(heading.column), CellError):
        return f.ERROR_CELL.at(header, f"This header holds {broken.code}, so its column cannot be read."), distinct
    if not heading.text and (votings := {cell for cell in distinct if VOTING.fullmatch(shown(cell))}):
        message = f"Column {name} holds votings, and has no header."
        return f.MISPLACED_INPUT.at(header, message, "Move the rows under the headers."), votings
    lacks_mode = "trip_mode" in found.schema.by_key and "trip_mode" not in layout.columns
    if lacks_mode and (energised := {cell for cell in distinct if _says_energise_to_trip(heading.text, cell)}):
        return f.MISSPELT_COLUMN.at(header, f"The column {name} is not read, but looks like Trip mode."), energised
    columns = resembled(found.schema, heading.text, distinct)
    vital = [c for c in columns if is_another(c, heading.text) or (c.vital and c.key not in layout.columns)]
    levels = _MISPLACED.get(found.schema, ())
    if levels and not vital and (elsewhere := of_the_register(heading.text, distinct, levels)):
        message = f"The column {name} is not read on this sheet."
        return f.UNREAD_COLUMN.at(header, message, f"Give {elsewhere.title} on the Register. {IF_NO_INPUT}"), set()
    if not vital and _PFD_OR_PFH.search(heading.text):
        return _keep_figures(found, heading), set()
    if columns:
        column = (vital or columns)[0]
        message = f"The column {name} is not read, but looks like {column.title}."
        bad_cells = {cell for cell in distinct if vital and could_be(column, cell)}
        return (f.MISSPELT_COLUMN if vital else f.UNREAD_COLUMN).at(header, message), bad_cells
    if looks_like_a_figure(heading.text, list(distinct)):
        return f.UNREAD_COLUMN.at(header, f"The column {name} is not read, but holds figures."), set()
    if "quantity" in found.schema.by_key and "quantity" not in layout.columns and may_count(heading.text, cells):
        return f.UNREAD_COLUMN.at(header, f"The column {name} is not read, but looks like Quantity."), set()
    return None, set()


def _says_energise_to_trip(header: str, cell: Value) -> bool:
    """By its own words, or by a yes or a no under a header that names one trip mode."""
    named = _trip_mode_in(header)
    if named and YES_NO.find(cell) is (named == ENERGISE):
        return True
    return isinstance(cell, str) and bool(_ENERGISE_TO_TRIP.fullmatch(cell.strip()))


@lru_cache(maxsize=256)
def _trip_mode_in(header: str) -> str | None:
    return TRIP_MODE.find(split_header(header)[0])


def _keep_figures(found: Found, heading: Heading) -> Finding | None:
    """Keeps a column's PFDs or PFHs, to be set against the results. It gets a finding unless all can be compared."""
    layout, quantity = found.layout, RATE if "pfh" in heading.text.casefold() else PROBABILITY
    unit = next((part for part in split_header(heading.text)[1] if quantity.factor_of(part)), "")
    compared = names_a_result(heading.text)
    of_groups = set().union(*(found.column(layout.columns.get(key, 0)) for key in ("tag", "voting", "device")))
    for number, typed in found.column(heading.column).items():
        try:
            value = read(quantity, typed, unit, found.sheet.decimal_comma)
        except InputError:
            compared, value = False, None
        if value:
            cell = layout.address(number, heading.column)
            layout.unread_figures.setdefault(number, []).append((cell, heading.text, value))
            compared = compared and number in of_groups
    message = f"The column {quoted(heading.text)} is not read, but its header mentions a PFD or PFH."
    return None if compared else f.UNREAD_COLUMN.at(found.header_cell(heading.column), message)
