"""The closed form alone at other test intervals. No longer interval can pass than the longest that it allows."""

from __future__ import annotations

import numpy as np

from silxl.calc import methods, pds
from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.ragged import ranges
from silxl.study.scan import Scan


class ClosedForm:
    """Each search has the next `count` of the scan's `rows`, and `changes` some of them.

    It `covers` those that are `wanted`, unless the interval changes what a certificate counts for.
    `rest` is the part of each one's figure that does not change. All figures are over the `limit`.
    """

    def __init__(self, scan: Scan, rows: Ints, changes: Bools, count: Ints, wanted: Bools, limit: Floats) -> None:
        self._g, self._limit, self._edition = scan.inputs, limit, scan.what_if.study.settings.pds_edition
        self._forms: dict[tuple[str, str], int] = {}
        form = [self._forms.setdefault((sif.method, sif.measure), len(self._forms)) for sif in scan.sifs]
        self._form, search = np.array(form)[scan.sif_of], np.repeat(np.arange(len(count)), count)
        g, up_to = scan.inputs, scan.certified_up_to
        stays = np.isinf(up_to) | ((g.certified_pfd + g.certified_pfh > 0) & (g.test_interval < up_to))
        self.covers = wanted & (np.bincount(search, changes & ~stays[rows], len(count)) == 0)
        kept, verified = self.covers[search] & ~changes, np.zeros(len(g))
        needed = np.flatnonzero(np.bincount(rows[kept]))
        verified[needed] = self._figures(needed, g.test_interval[needed])
        self.rest = np.bincount(search, verified[rows] * kept, len(count)) / limit
        self._varied, self._count = rows[changes], np.bincount(search[changes], minlength=len(count))
        self._first = np.cumsum(self._count) - self._count

    def ratio(self, some: Ints, intervals: Floats) -> Floats:
        count = self._count[some]
        own = self._figures(self._varied[ranges(self._first[some], count)], np.repeat(intervals, count))
        return self.rest[some] + np.add.reduceat(own, np.cumsum(count) - count) / self._limit[some]

    def _figures(self, rows: Ints, intervals: Floats) -> Floats:
        found, forms = np.zeros(len(rows)), self._form[rows]
        for (method, measure), form in self._forms.items():
            if (own := forms == form).any():
                g = self._g.take(rows[own])
                g.test_interval = intervals[own]
                if method == "pds":
                    found[own] = pds.unavailability(g, self._edition).csu_tot
                else:
                    found[own] = methods.calculate(method, measure, g, self._edition)
        return found
