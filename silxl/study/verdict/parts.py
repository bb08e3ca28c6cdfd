"""The rows and devices of many SIFs in one list each, for checks that look at them all and find little."""

from __future__ import annotations

from collections.abc import Sequence

from silxl.study.model import Element, Group
from silxl.study.results import SifResult


class Parts:
    """`rows` include the votes and their members."""

    def __init__(self, results: Sequence[SifResult]) -> None:
        self.results = results
        self.rows: list[tuple[SifResult, Group]] = [(result, row) for result in results for row in result.sif.walk()]
        self.devices: list[tuple[SifResult, Group, Element]] = [
            (result, row, e) for result, row in self.rows for e in row.elements
        ]
