"""Finds tables on a sheet: past title rows, with headers on one row or several, in any column order."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import compress, islice

import numpy as np

from silxl.calc.ragged import ranges
from silxl.quantities.inputs import CLAIM_KEYS, DEVICE_KEYS, FIGURE_KEYS
from silxl.quantities.values import RATE
from silxl.register.tables.blocks import Block, find_blocks
from silxl.register.tables.headers import (
    HeaderMap,
    Match,
    Upper,
    by_symbol,
    is_harmless,
    is_unit,
    mapping_key,
    match,
    resolve,
    unbracketed,
)
from silxl.register.tables.schema import Schema
from silxl.register.tables.wording import has_symbol, mentions, words
from silxl.study.rows import Heading, Layout
from silxl.xlsx.cell_arrays import CellArrays, PackedRows, cells_in, runs_of
from silxl.xlsx.grid import Area, Sheet, Value

_ROWS_SEARCHED = 1000
_MOST_HEADER_ROWS = 3
VOTING = re.compile(r"\doo\dD?", re.IGNORECASE)


@dataclass(slots=True)
class Found:
    """A table and how its header was read."""

    sheet: Sheet
    schema: Schema
    layout: Layout
    matches: dict[int, Match]  # by column number
    mapping: HeaderMap
    stacks: dict[int, list[Upper]] = field(default_factory=dict)  # each column's header cells
    elsewhere: Collection[int] = ()  # columns that are read or checked with another part of the table
    blocks: list[Block] = field(default_factory=list)  # where a row holds several groups

    def reading(self, matches: dict[int, Match]) -> Found:
        """The same table, with its columns read as these inputs."""
        labels = {column: f", of {block.label}" for block in self.blocks for column in block.matches}
        headings = [
            Heading(column, text, x.column.key, x.column.title + labels.get(column, ""), x.unit)
            if (x := matches.get(column))
            else Heading(column, text, "", "", "")
            for column, text, *_ in self.layout.headings
        ]
        return replace(self, layout=replace(self.layout, headings=headings), matches=matches)

    def without(self, columns: Collection[int]) -> Found:
        """The same table, with these columns unread."""
        return self.reading({column: each for column, each in self.matches.items() if column not in columns})

    def has_more_than_tags(self) -> bool:
        """Whether it has an input other than the tag, under a name that is not weak."""
        return any(not each.weak and each.column.key != "tag" for each in self.matches.values())

    def header_cell(self, column: int = 0) -> str:
        """The address of a column's header, or of the first that is read."""
        layout = self.layout
        return layout.address(layout.header_row, column) if column else layout.cell("", layout.header_row)

    def cells(self, only: int | None = None) -> CellArrays:
        """The cells under the header, or `only` those of a column.

        One that is merged downwards counts in each of its rows that holds anything.
        """
        first, last = self.layout.header_rows.stop, self.layout.last_row
        table = cells_in(self.sheet.rows, first, last)
        cells = table if only is None else table.column(only)
        columns = self.matches.keys() if only is None else self.matches.keys() & {only}
        merged = [x for x in self.sheet.merged if x[1] in columns and first <= x[0] < min(x[2], last)]
        return CellArrays.joined([cells, _carried(cells, merged, runs_of(table.rows)[0])]) if merged else cells

    def column(self, column: int) -> dict[int, Value]:
        """One column of those cells, by row."""
        return self.cells(column).by_row()

    def rows(self) -> Iterator[tuple[int, dict[int, Value]]]:
        """Those cells a row at a time, which is slower."""
        return iter(PackedRows(self.cells()).items())


def _carried(cells: CellArrays, merged: list[Area], rows: list[int]) -> CellArrays:
    """The first cell of each merged area, once more for each of these rows that it reaches down to."""
    bottoms, numbers = {(top, left): bottom for top, left, bottom, _ in merged}, np.array(rows, np.intp)
    tops = cells.take(cells.stand_in(bottoms))
    starts = numbers.searchsorted(tops.rows, "right")
    ends = [bottoms[place] for place in zip(tops.rows.tolist(), tops.columns.tolist(), strict=True)]
    counts = numbers.searchsorted(ends, "right") - starts
    below = ranges(starts, counts)
    return CellArrays(numbers[below], tops.columns.repeat(counts), tops.values.repeat(counts))


def find_tables(sheet: Sheet, schema: Schema, mapping: HeaderMap | None = None, thorough: bool = False) -> list[Found]:
    """Each table of this kind. A header that is repeated further down starts another.

    The first header is looked for near the top and at Excel tables, or in every row if `thorough`.
    """
    mapping = mapping or {}
    tops = sorted({*islice(sheet.rows, None if thorough else _ROWS_SEARCHED), *(area[0] for area in sheet.tables)})
    table = next(filter(None, (_header_at(sheet, schema, mapping, top, 0) for top in tops)), None)
    if table is None:
        return []
    tables, below = [table], cells_in(sheet.rows, table.layout.header_rows.stop)

    @cache
    def rows_with_a_name(column: int) -> list[int]:
        rows, _, cells = (each.tolist() for each in below.column(column))
        names = {cell for cell in set(cells) if _is_name(schema, mapping, cell)}
        return list(compress(rows, map(names.__contains__, cells))) if names else []

    while True:
        rows = rows_with_a_name(_watched_column(table))
        for index in range(bisect_left(rows, table.layout.header_rows.stop), len(rows)):
            if following := _header_at(sheet, schema, mapping, rows[index], rows[index]):
                table.layout.last_row = next(n for n in range(rows[index] - 1, 0, -1) if n in sheet.rows)
                tables.append(table := following)
                break
        else:
            return tables


def _watched_column(table: Found) -> int:
    """The column to watch for a repeated header. Voting is preferred, as it has few distinct values to check."""
    columns = table.layout.columns
    return next(columns[key] for key in ("voting", *table.schema.anchors[0]) if key in columns)


def _is_name(schema: Schema, mapping: HeaderMap, cell: Value) -> bool:
    return isinstance(cell, str) and bool(
        match(schema, cell) or (mapping and mapping_key(cell) in mapping) or by_symbol(schema, cell)
    )


@lru_cache(maxsize=8192)
def _may_be_name(schema: Schema, text: str) -> bool:
    return schema.may_name(text) or ("lambda_du" in schema.by_key and has_symbol(text))


def _has_names(schema: Schema, mapping: HeaderMap, cells: Iterable[Value]) -> bool:
    """Whether two cells are names, or one where that will do. Few rows have so many texts that may be."""
    least, texts = min(2, schema.least), [cell for cell in cells if isinstance(cell, str)]
    possible = [text for text in texts if _may_be_name(schema, text) or (mapping and mapping_key(text) in mapping)]
    return len(possible) >= least and sum(_is_name(schema, mapping, text) for text in possible) >= least


def _header_at(sheet: Sheet, schema: Schema, mapping: HeaderMap, number: int, highest: int) -> Found | None:
    row = sheet.rows.get(number, {})
    if not _has_names(schema, mapping, row.values()):
        return None
    top = number - 1 if number > highest and _is_upper_row(sheet, number - 1) else number
    bottom = number
    while bottom - number + 1 < _MOST_HEADER_ROWS and _is_lower_row(sheet, schema, mapping, top, bottom + 1):
        bottom += 1
    found = read_header(sheet, schema, mapping, top, bottom)
    keys = found.layout.columns.keys()
    if len(keys) < schema.least or any(keys.isdisjoint(anchor) for anchor in schema.anchors):
        return None
    found.layout.header_row = max(
        range(number, bottom + 1), key=lambda n: sum(_is_name(schema, mapping, c) for c in sheet.rows[n].values())
    )
    return found


def read_header(sheet: Sheet, schema: Schema, mapping: HeaderMap, top: int, bottom: int) -> Found:
    """Reads those rows as a header, whether or not they make one of this kind."""
    stacks = _stacks(sheet, top, bottom)
    blocks = find_blocks(schema, stacks, mapping) if "subsystem" in schema.by_key else []
    blocks = [block._replace(matches=drop_weak(schema, block.matches)) for block in blocks]
    in_blocks = {column: each for block in blocks for column, each in block.matches.items()}
    matches = {c: x for c in stacks if c not in in_blocks and (x := resolve(schema, stacks[c], mapping))}
    if blocks:  # rates outside every block belong to no group, and are reported as unread
        matches = {c: x for c, x in matches.items() if x.column.key not in {*FIGURE_KEYS, *DEVICE_KEYS}}
    headings = [
        Heading(column, " ".join(" ".join(cell.text.split()) for cell in stack if not cell.carried), "", "", "")
        for column, stack in stacks.items()
    ]
    layout = Layout(schema.name, sheet.name, range(top, bottom + 1), bottom, next(reversed(sheet.rows)), headings)
    found = Found(sheet, schema, layout, {}, mapping, stacks, blocks=blocks)
    found = found.reading(drop_weak(schema, matches) | in_blocks)
    for block in blocks:  # a column headed only "Sensor" gives its tag, or its voting
        names = [column for column, each in block.matches.items() if each.column.key == "group"]
        if all(each.column.key != "voting" for each in block.matches.values()):
            block.matches.update({c: Match(schema.by_key["voting"]) for c in names if holds_votings(found, c)})
            found = found.reading(found.matches | block.matches)
    if "subsystem" in schema.by_key and found.matches and not blocks:
        unread = [each.column for each in headings if each.column not in found.matches and each.text]
        unread = [c for c in unread if mapping_key(stacks[c][-1].text) not in mapping and _is_plain(stacks[c])]
        if "voting" not in found.layout.columns and len(votings := [c for c in unread if holds_votings(found, c)]) == 1:
            return found.reading(found.matches | {votings[0]: Match(schema.by_key["voting"], weak=True)})
    return found


def _is_plain(stack: list[Upper]) -> bool:
    parts = [word for cell in stack for word in words(cell.text)]
    return not mentions(parts, "qualifier") and not mentions(parts, "note") and "silxl" not in parts


def holds_votings(found: Found, column: int) -> bool:
    """Whether a column starts with votings such as 2oo3, which settle its header in any language."""
    first = found.layout.header_rows.stop
    cells = [row[column] for n in range(first, first + 8) if column in (row := found.sheet.rows.get(n, {}))]
    return bool(cells) and all(isinstance(cell, str) and VOTING.fullmatch(cell.strip()) for cell in cells)


def _is_upper_row(sheet: Sheet, number: int) -> bool:
    """Group names over the header, as against a title, which starts at the table's left edge and stands alone."""
    row = sheet.rows.get(number)
    if not row or not all(isinstance(cell, str) for cell in row.values()):
        return False
    return (
        len(row) > 1
        or min(row) > min(sheet.rows[number + 1])
        or any(top == number < bottom for top, _, bottom, _ in sheet.merged)
    )


def _is_lower_row(sheet: Sheet, schema: Schema, mapping: HeaderMap, top: int, number: int) -> bool:
    """A second row of names, or a row of units, as against the first row of data."""
    row = sheet.rows.get(number)
    if not row:
        return False
    stacks, explained, unexplained = _stacks(sheet, top, number), 0, 0
    for column, cell in row.items():
        if not isinstance(cell, str):
            return False
        unit = is_unit(unbracketed(cell))
        if not unit and re.match(r"\s*[-+]?[\d.,]+(\s*([eE][-+]?\d+|%|oo\d.*))?\s*$", cell, re.IGNORECASE):
            return False
        found = resolve(schema, stacks.get(column, []), mapping)
        before = resolve(schema, stacks.get(column, [])[:-1], mapping)
        if found and not found.problem and (found != before or (unit and found.unit)):
            explained += 1
        elif not (is_harmless(cell) or unit):
            unexplained += 1
    # Names of the site's own, such as a LOPA's layers, stand only under a heading that spans them.
    spanned = any(column not in sheet.rows.get(number - 1, ()) and len(stacks.get(column, ())) > 1 for column in row)
    over = (cell for column in row for cell in stacks.get(column, [])[:-1])
    alone = spanned and len(row) > 1 and not any(_is_name(schema, mapping, x.text) for x in over)
    return alone or (explained > 0 and 2 * explained >= unexplained)


def _stacks(sheet: Sheet, top: int, bottom: int) -> dict[int, list[Upper]]:
    """Each column's header cells, top to bottom."""
    rows = {
        number: {
            column: cell
            for column, cell in sheet.rows.get(number, {}).items()
            if isinstance(cell, str) and cell.strip()
        }
        for number in range(top, bottom + 1)
    }
    columns = sorted({column for row in rows.values() for column in row})
    spans = {(row, left): right for row, left, _, right in sheet.merged if top <= row <= bottom}
    stacks: dict[int, list[Upper]] = {column: [] for column in columns}
    for number, row in rows.items():
        last = None
        for column in columns:
            below = any(column in rows[n] for n in range(number + 1, bottom + 1))
            if column in row:
                last = column
                stacks[column].append(Upper(row[column]))
            elif last is not None and below:
                end = spans.get((number, last))
                if end is None or column <= end:
                    stacks[column].append(Upper(row[last], carried=end is None))
    return stacks


def drop_weak(schema: Schema, matches: dict[int, Match]) -> dict[int, Match]:
    """A vague header such as "Tag" gives way to a definite one such as "SIF"; of two labels, the first is read."""
    definite = {found.column.key for found in matches.values() if not found.weak}
    kept: dict[int, Match] = {}
    labels = set()
    for column, found in matches.items():
        key, rivals = found.column.key, found.column.yields
        if found.weak and rivals and (key in definite or any(m.column.key in rivals for m in matches.values())):
            key, found = rivals[0], found._replace(column=schema.by_key[rivals[0]])
        twins = [other for other in matches.values() if other.column.key == key and other.unit != found.unit]
        if found.guessed and all(other.guessed for other in twins):
            found = found._replace(problem=f"'{found.unit[4:]}' is not a unit of a rate, as '{found.unit}' is")
        second_unit = found.unit and found.column.quantity is RATE and key == "lambda_du" and all(x.unit for x in twins)
        if not (found.weak and key in definite and not (twins and second_unit)) and key not in labels:
            kept[column] = found
            if found.column.label or (found.weak and key in CLAIM_KEYS):
                labels.add(key)
    return kept
