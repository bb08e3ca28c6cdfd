"""One row a SIF, with a block of columns for each of its groups."""

from __future__ import annotations

from dataclasses import replace

from silxl.quantities.inputs import CLAIM_KEYS, OWN_KEYS
from silxl.quantities.voting import Voting
from silxl.register.tables.blocks import Block, is_accessory
from silxl.register.tables.layout import Found
from silxl.register.tables.records import InputTable, read_table
from silxl.study.findings import Finding, declare
from silxl.study.model import Settings
from silxl.study.rows import InputRow, Place

# fmt: off
COUNTED_ONCE = declare("PART_WITHOUT_VOTING", "warning",
    "A part such as a barrier has rates and no voting. It counts as a 1oo1 in series with the rest of its SIF.",
    "Add a column for its voting. If each channel has one, add its rates to those of the channel.",
    title="Part without a voting")
# fmt: on


def read_register(found: Found, settings: Settings) -> InputTable:
    """A record for each group. The columns outside the blocks hold for every group that has none of its own."""
    if not found.blocks:
        return read_table(found, settings)
    layout = found.layout
    in_blocks = {column for block in found.blocks for column in block.matches}
    outside = replace(layout, headings=[each for each in layout.headings if each.column not in in_blocks], whole=layout)
    outside.columns |= {key: column for key, column in layout.columns.items() if _in_every_block(found, key)}
    matches = {column: each for column, each in found.matches.items() if column not in in_blocks}
    passed = {*found.elsewhere, *in_blocks}
    shared = read_table(replace(found, layout=outside, matches=matches, elsewhere=passed), settings)
    by_column = {each.column: each for each in outside.headings}
    layout.headings[:] = [by_column.get(each.column, each) for each in layout.headings]
    parts = [_read_block(found, block, shared, settings) for block in found.blocks]
    layout.empty = {
        key for key in layout.empty if all(key in x.layout.empty or key not in x.layout.columns for x in parts)
    }
    common = {record.place.row: record for record in shared.records}
    groups: dict[int, list[InputRow]] = {number: [] for number in common}
    for block, part in zip(found.blocks, parts, strict=True):
        for record in part.records:
            record.values["subsystem"] = block.subsystem
            if "group" not in record.values and "device" not in record.values:
                record.values["group"] = block.label
            groups.setdefault(record.place.row, []).append(record)
    notes = [_count_once(found, block, part, groups) for block, part in zip(found.blocks, parts, strict=True)]
    shared.findings += filter(None, notes)
    records = [record for number in sorted(groups) for record in _row(common.get(number), groups[number])]
    layout.columns.setdefault("subsystem", min(in_blocks))
    return InputTable(layout, records, [finding for table in (shared, *parts) for finding in table.findings])


def _count_once(found: Found, block: Block, part: InputTable, groups: dict[int, list[InputRow]]) -> Finding | None:
    """An accessory with no voting is a 1oo1. That is the worse reading, unless other devices stand in series."""
    if not is_accessory(block.label) or "voting" in part.layout.columns:
        return None
    for record in part.records:
        row = [each.values for each in groups[record.place.row]]
        votings = [values["voting"] for values in row if "voting" in values]
        if all(x.hft or x.n == 1 for x in votings) and all(values.get("quantity", 1) == 1 for values in row):
            record.values["voting"] = Voting(1, 1)
    if not any("voting" in record.values for record in part.records):
        return None
    message = f"{block.label} has no voting, and counts as a 1oo1."
    return COUNTED_ONCE.at(found.header_cell(min(block.matches)), message)


def _in_every_block(found: Found, key: str) -> bool:
    return all(any(each.column.key == key for each in block.matches.values()) for block in found.blocks)


def _read_block(found: Found, block: Block, shared: InputTable, settings: Settings) -> InputTable:
    """Its layout names the block's own cell for an input, or else the shared one."""
    keys = {each.column.key for each in block.matches.values()}
    own = [each for each in found.layout.headings if each.column in block.matches]
    inherited = [each for each in shared.layout.headings if each.key and each.key not in (*keys, *CLAIM_KEYS)]
    empty = shared.layout.empty - keys
    layout = replace(found.layout, headings=[*own, *inherited], whole=found.layout, empty=empty, times_named={})
    others = set(found.cells().used_columns()).difference(block.matches)
    return read_table(replace(found, layout=layout, matches=block.matches, elsewhere=others), settings)


def _row(common: InputRow | None, groups: list[InputRow]) -> list[InputRow]:
    """A row's groups. A claim outside the blocks is the SIF's, and so stands in a record of its own."""
    if common is None or not groups:
        return groups if common is None else [common]
    claims = {key: value for key, value in common.values.items() if key in CLAIM_KEYS}
    values = {key: value for key, value in common.values.items() if key not in claims}
    for record in groups:
        record.errors.update(common.errors)
        record.values.update({**values, **record.values})
        values = {key: value for key, value in values.items() if key not in OWN_KEYS}
    if not claims:
        return groups
    tag = {"tag": values["tag"]} if "tag" in values else {}
    return [*groups, InputRow(Place(common.place.layout, common.place.row), tag | claims, {}, False)]
