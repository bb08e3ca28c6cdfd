"""The closed form alone at other test intervals. No longer interval can pass than the longest that it allows."""

from __future__ import annotations

import numpy as np

from silxl.calc import methods, pds
from silxl.calc.groups import Bools, Floats, Ints, Some
from silxl.calc.ragged import ranges
from silxl.study.scan import Scan


class ClosedForm:
    """Each search has the next `count` of the scan's `rows`, and `changes` some of them.

    It `covers` those that are `wanted`, unless the interval changes what a certificate counts for.
    `rest` is the part of each one's figure that does not change. All figures are over the `limit`.
    """

    def __init__(self, scan: Scan, rows: Ints, changes: Bools, count: Ints, wanted: Bools, limit: Floats) -> None:
        self._scan, self._limit, search = scan, limit, np.repeat(np.arange(len(count)), count)
        self.covers = wanted & (np.bincount(search, changes & scan.follows_interval[rows], len(count)) == 0)
        kept = np.where(self.covers[search] & ~changes, scan.closed_form[scan.group_of[rows]], 0.0)
        self.rest = np.bincount(search, kept, len(count)) / limit
        self._varied, self._count = rows[changes], np.bincount(search[changes], minlength=len(count))
        self._first = np.cumsum(self._count) - self._count

    def ratio(self, some: Ints, intervals: Floats) -> Floats:
        scan, count = self._scan, self._count[some]
        rows, typed = self._varied[ranges(self._first[some], count)], np.repeat(intervals, count)
        figures, sifs, edition = np.zeros(len(rows)), scan.sif_of[rows], scan.what_if.study.settings.pds_edition
        for (method, measure), members in scan.batches.items():
            if (own := members[sifs]).any():
                g = Some(scan.inputs, rows[own])
                g.test_interval = typed[own]
                if method == "pds":
                    figures[own] = pds.unavailability(g, edition).csu_tot
                else:
                    figures[own] = methods.calculate(method, measure, g, edition)
        return self.rest[some] + np.add.reduceat(figures, np.cumsum(count) - count) / self._limit[some]
