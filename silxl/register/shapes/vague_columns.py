"""Columns whose header says too little alone, and which their neighbours or their cells settle."""

from __future__ import annotations

from dataclasses import replace

from silxl.quantities.choices import equals, fold
from silxl.quantities.inputs import DEVICE_KEYS, FIGURE_KEYS
from silxl.quantities.inputs.equipment import EQUIPMENT_TAG
from silxl.quantities.values import quoted, shown
from silxl.register.checks.counts import COUNT_GUESSED, may_count
from silxl.register.checks.unread import is_ignored, unread_headings
from silxl.register.tables.headers import Match, match, split_header
from silxl.register.tables.layout import Found
from silxl.register.tables.wording import folded, mentions, words
from silxl.study.findings import Finding, declare
from silxl.study.rows import PLAIN_FIGURES, Heading
from silxl.xlsx.grid import Value

# fmt: off
SIF_GUESSED = declare("COLUMN_TAKEN_FOR_SIF", "warning",
    "Each row has a Tag of its own, and another column joins the rows. That one names the SIFs, for a higher PFD.",
    "Head the column of the SIFs' tags 'SIF'.", title="Column taken for the SIF")
# fmt: on

_TAGS = ("Tag", "Tags", "Tag no", "Tag nos", "Tag number", "Tag name", "Tag ID", "Instrument")
_TAG = frozenset(map(fold, (*_TAGS, *equals("headers")["tag"])))
_LOOP = frozenset(map(fold, ("Loop", "Loop tag", "Loop ID", "IPF", "Interlock", *equals("headers")["loop"])))


def with_vague_columns(found: Found) -> tuple[Found, list[Finding]]:
    if found.blocks:
        return _without_channel_counts(found), []
    found, of_tags = _with_sif_names(found)
    found, of_counts = _with_quantity(_with_makers_figures(_with_equipment_tags(found)))
    return found, of_tags + of_counts


def _unread(found: Found) -> list[Heading]:
    return [each for each in unread_headings(found) if each.text]


def _read_as(found: Found, heading: Heading, key: str, unit: str = "") -> Found:
    return found.reading(found.matches | {heading.column: Match(found.schema.by_key[key], weak=True, unit=unit)})


def _with_sif_names(found: Found) -> tuple[Found, list[Finding]]:
    """Where each row has a Tag of its own, a column on its left that joins the rows may be the SIF's. That is worse."""
    tag = next((each for each in found.layout.headings if each.key == "tag" and fold(each.text) in _TAG), None)
    others = [x for x in found.layout.headings if tag and x.column < tag.column and x.key in ("", "tag", "description")]
    if tag is None or any(fold(each.text) in _LOOP for each in others):
        return found, []
    for heading in reversed(others):
        if heading.text and not is_ignored(found, heading) and _joins_rows(found, heading, tag):
            rest = found.without({tag.column})
            message = f"{quoted(heading.text)} is taken to name the SIFs, and {quoted(tag.text)} their equipment."
            return _read_as(rest, heading, "tag"), [SIF_GUESSED.at(found.header_cell(heading.column), message)]
    return found, []


def _joins_rows(found: Found, heading: Heading, tag: Heading) -> bool:
    """Whether it names runs of rows that have different tags, one target and, if that is told, several subsystems."""
    columns = found.layout.columns
    runs: list[list[dict[int, Value]]] = []
    name, tags = None, list[Value]()
    for row in (row for _, row in found.rows() if columns.get("voting", tag.column) in row):
        before, name = name, row.get(heading.column, name)
        if not isinstance(name, str) or tag.column not in row or row[tag.column] in tags[-1:]:
            return False
        tags.append(row[tag.column])
        if name != before:
            runs.append([])
        runs[-1].append(row)

    def differ(key: str) -> bool:
        return any(len({row.get(columns.get(key, 0)) for row in run} - {None}) > 1 for run in runs)

    are_parts = differ("subsystem") if "subsystem" in columns else bool(heading.key)
    few_shared = 2 * len(set(tags)) > len(tags)
    return are_parts and few_shared and 2 * len(runs) <= len(tags) and not differ("target_sil")


def _with_equipment_tags(found: Found) -> Found:
    """Alone, a column headed Tag gives the SIF's tag. Beside SIF or Loop it gives the equipment's."""
    tags = [each for each in found.layout.headings if each.key == "tag"]
    if any(fold(each.text) in _LOOP for each in tags):
        found = found.without({each.column for each in tags if fold(each.text) in _TAG})
    for heading in _unread(found) if EQUIPMENT_TAG.key not in found.layout.columns else ():
        first, *rest = words(heading.text) or ("",)
        if fold(heading.text) in _TAG or (first in folded("device") and "".join(rest) in _TAG):
            return _read_as(found, heading, EQUIPMENT_TAG.key)
    return found


def _with_makers_figures(found: Found) -> Found:
    """A "Vendor PFD" is a plain PFD where a row has nothing else to count by. Otherwise it is only compared."""
    for heading in (each for each in _unread(found) if mentions(words(each.text), "maker")):
        name = (x for x in words(heading.text) if x not in folded("maker") | folded("filler") | folded("per"))
        base, brackets = split_header(heading.text)
        figure = match(found.schema, "".join(x for x in name if x in words(base)))
        columns = found.layout.columns
        for certified, plain in PLAIN_FIGURES.items():
            if figure and figure.column.key == plain and certified not in columns and _stands_alone(found, heading):
                quantity = figure.column.quantity
                unit = next((part for part in brackets if quantity and quantity.factor_of(part)), "")
                found = _read_as(found, heading, certified if plain in columns else plain, unit)
    return found


def _stands_alone(found: Found, heading: Heading) -> bool:
    """Whether some row has a figure in this column, and no rates."""
    columns = found.layout.columns
    rates = [columns[key] for key in FIGURE_KEYS & columns.keys() or columns.keys() & DEVICE_KEYS]
    return any(
        heading.column in row and not any(shown(row.get(column, ""))[:1].isdigit() for column in rates)
        for _, row in found.rows()
    )


def _with_quantity(found: Found) -> tuple[Found, list[Finding]]:
    """A column that may count the devices is taken to, which is the worse reading."""
    for heading in _unread(found) if "quantity" not in found.layout.columns else ():
        column = heading.column
        if may_count(heading.text, found.column(column).values()):
            if _counts_channels(found, column, found.layout.columns.get("voting", 0)):
                found = replace(found, elsewhere={*found.elsewhere, column})
                continue
            message = f"The column {quoted(heading.text)} is taken for the number of devices in series."
            return _read_as(found, heading, "quantity"), [COUNT_GUESSED.at(found.header_cell(column), message)]
    return found, []


def _without_channel_counts(found: Found) -> Found:
    """In a block, "No. of sensors" may only repeat the N of its voting."""
    for block in found.blocks:
        columns = {each.column.key: column for column, each in block.matches.items()}
        count = columns.get("quantity", 0)
        if count and block.matches[count].weak and _counts_channels(found, count, columns.get("voting", 0)):
            del block.matches[count]
            found = replace(found.without({count}), elsewhere={*found.elsewhere, count})
    return found


def _counts_channels(found: Found, column: int, voting: int) -> bool:
    """Whether each of its numbers is the N of its row's voting."""
    votings, counts = found.column(voting), found.column(column)
    return all(f"oo{shown(count)}" in shown(votings.get(row, "")).casefold() for row, count in counts.items())
