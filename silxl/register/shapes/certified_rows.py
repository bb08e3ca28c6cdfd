"""A row that gives only a PFD or PFH, as that of a certified logic solver often does."""

from __future__ import annotations

from collections.abc import Iterable

from silxl.quantities.inputs import DEVICE_KEYS, RATE_KEYS
from silxl.quantities.numbers import duration
from silxl.study.findings import declare
from silxl.study.rows import PLAIN_FIGURES, Layout, SifRows

# fmt: off
FIGURE_ALONE = declare("FIGURE_WITHOUT_INTERVAL", "warning",
    "A row has a PFD or PFH, and neither rates nor a test interval. It counts as a certified part of the SIF.",
    "Enter its test interval. If the row only adds up others, name it Subtotal.",
    title="Figure without a test interval", reservation=True)
# fmt: on

_FIGURES = frozenset((*PLAIN_FIGURES, *PLAIN_FIGURES.values()))


def lend_test_intervals(sifs: Iterable[SifRows], layouts: Iterable[Layout]) -> None:
    """Such a figure does not depend on the interval, unless it is certified for one. So it takes the SIF's longest."""
    for sif in sifs if any(not _FIGURES.isdisjoint(layout.columns) for layout in layouts) else ():
        for row in sif.groups:
            if "test_interval" in row.values or "voting" not in row.values:
                continue
            keys = row.values.keys()
            if _FIGURES.isdisjoint(keys) or not keys.isdisjoint((*RATE_KEYS, *DEVICE_KEYS, "certified_interval")):
                continue
            if row.errors or row.place.layout.times_named or any("test_interval" in x.values for x in sif.others):
                continue
            if longest := max(each.values.get("test_interval", 0.0) for each in sif.groups):
                row.values["test_interval"] = longest
                message = f"This row counts as a certified part that is tested every {duration(longest)}."
                sif.findings.append(FIGURE_ALONE.at(row.place.blank("test_interval"), message))
