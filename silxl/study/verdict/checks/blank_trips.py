"""Whether a limit on spurious trips is met only because a blank DD trips leaves detected failures out of them."""

from __future__ import annotations

import numpy as np

from silxl.quantities.inputs import INPUTS
from silxl.quantities.numbers import listed, number
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study.scan import Scan
from silxl.study.status import PASS
from silxl.study.verdict.assumptions import rests_on_blank
from silxl.study.verdict.criteria import at_most


def blank_trips(scan: Scan) -> None:
    limited = np.array([bool(x.sif.max_spurious_rate) and x.status == PASS for x in scan.results], bool)
    if not limited.any():
        return
    blank = np.isnan(scan.inputs.dd_trips) & (scan.inputs.lambda_dd > 0)
    sifs = np.flatnonzero(limited & np.logical_or.reduceat(blank, scan.first))
    typed = {"dd_trips": np.where(blank[scan.rows_of(sifs)], 1.0, np.nan)}
    for sif, rate in zip(sifs.tolist(), scan.figures(sifs, typed, second_opinion=False)[1].tolist(), strict=True):
        result, first = scan.results[sif], scan.first[sif]
        trips, limit = rate * HOURS_A_YEAR, (result.sif.max_spurious_rate or 0.0) * HOURS_A_YEAR
        if not at_most(trips, limit):
            rows = [scan.rows[row] for row in range(first, first + scan.count[sif]) if blank[row]]
            message = (
                f"If detected dangerous failures of {listed(row.name for row in rows)} trip the plant, there are "
                f"{number(trips, limit)} spurious trips a year; the limit is {number(limit, trips)}. DD trips is blank."
            )
            result.findings.append(rests_on_blank(rows[0].place, INPUTS["dd_trips"], message))
