"""The hash that ties results to their inputs: of the values as read, whatever their column order or file format."""

import hashlib
import json
import struct
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import repeat
from typing import Any

from silxl.quantities.voting import Voting
from silxl.register.tables.records import InputTable
from silxl.study.model import Checklist, Settings
from silxl.study.rows import InputRow

# These count even where they are blank. Any other counts only where it is given, so a new one changes no hash.
_FIRST_SETTINGS = {
    "title", "project", "client", "document_number", "revision", "date", "prepared_by", "checked_by", "approved_by",
    "scope", "system_description", "assumptions", "method", "route", "pds_edition", "thin_margin", "field_confidence",
    "samples", "seed", "test_interval", "ptc", "mission_time", "mttr", "beta", "rate_unit", "interval_unit",
}  # fmt: skip


def _encoded(column: list[Any]) -> bytes:
    with suppress(struct.error):
        return struct.Struct(f"<{len(column)}d").pack(*column)
    if isinstance(column[0], Voting):  # the same text as below, but each of the few votings is spelt once
        return f"[{', '.join(map(cache(json.dumps), column))}]".encode()
    return json.dumps(column).encode()


def input_hash(
    settings: Settings,
    tables: Sequence[InputTable],
    checklists: Sequence[Checklist],
    risk: str,
    borrowed: Sequence[InputRow] = (),
) -> str:
    """`borrowed` are the rows of a device library that the register uses. The library's path plays no part."""
    hashed = (_FIRST_SETTINGS | settings.cells.keys()) - {"device_library"}
    general = [
        {key: value for key, value in vars(settings).items() if key in hashed},
        [(c.name, c.kind, c.answers, c.coverage, c.diagnostic_interval, c.scale_by_voting) for c in checklists],
        risk,
    ]
    digest = hashlib.sha256(json.dumps(general, sort_keys=True).encode())
    for table in tables:
        keys = sorted(table.layout.columns.keys() - table.layout.empty)
        cells: list[Any] = []
        for record in table.records:  # by column, memory would be far slower
            cells += map(record.values.get, keys, repeat(-1.0))  # no input is negative
        for index, key in enumerate(keys):
            digest.update(key.encode())
            digest.update(_encoded(cells[index :: len(keys)]))
        errors = [(n, sorted(x.message for x in r.errors.values())) for n, r in enumerate(table.records) if r.errors]
        digest.update(json.dumps(errors).encode())
    for row in sorted(json.dumps([row.values, sorted(row.errors)], sort_keys=True) for row in borrowed):
        digest.update(row.encode())
    return digest.hexdigest()
