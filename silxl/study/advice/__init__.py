"""Advice on each verified SIF: what dominates it, how seldom it may be tested, and what would make it pass.

docs/advice.md states what is tried and what is assumed.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan

import numpy as np

from silxl.calc.groups import Floats
from silxl.quantities.numbers import Given, number
from silxl.study import findings as f
from silxl.study.advice.dominant import dominant
from silxl.study.advice.interval import fails_otherwise
from silxl.study.advice.others import Others
from silxl.study.advice.search import find_remedies
from silxl.study.equipment.items import Plant
from silxl.study.model import Group
from silxl.study.results import Advice, SifResult
from silxl.study.scan import Scan
from silxl.study.status import ERROR, FAIL
from silxl.study.verdict.requirements import ON_PROBABILITY
from silxl.study.what_if import WhatIf

_SIFS_AT_ONCE = 10_000  # bounds the memory of what-ifs
# The failures that a change of interval, voting, partial stroke, coverage or β can mend.
_MENDABLE = {kind.code for kind in (*ON_PROBABILITY, f.ARCHITECTURE_SHORT, f.SPURIOUS_LIMIT_MISSED)}
_CHANGES = "interval, voting, partial stroke, coverage or β"
_NONE_PASSES = (
    f"No change of {_CHANGES} that was tried passes, alone or in a pair. "
    "Use better devices, or lower the target with another protection layer."
)
_NONE_ELSE = "No other change that was tried passes. Use better devices, or give this SIF equipment of its own."
_FAULT_TREE = (
    "A fault tree gives this SIF's PFD, so no change to its rows is tried. See the tree's importance measures."
)


def add_advice(plant: Plant, scan: Scan, longest: Floats) -> None:
    """Fills in `advice` for every result that is not in error. `longest` are the intervals of the scan's SIFs."""
    advised = []
    for result in plant.results:
        if result.status != ERROR and result.sif.fault_tree:
            result.advice = Advice("", "", None, note=_FAULT_TREE)
        elif result.status != ERROR and result.groups:
            advised.append(result)
    for begin in range(0, len(advised), _SIFS_AT_ONCE):
        what_if = WhatIf(scan.what_if.study)
        _advise(advised[begin : begin + _SIFS_AT_ONCE], what_if, Others(plant, what_if))
    _add_intervals(scan, longest)


def _advise(results: Sequence[SifResult], what_if: WhatIf, others: Others) -> None:
    mendable = []
    for result, (group, term) in zip(results, dominant(results, what_if), strict=True):
        result.advice = advice = Advice(group, term, None)
        if result.status != FAIL:
            continue
        if blocker := next((x for x in result.findings if x.severity == "fail" and x.code not in _MENDABLE), None):
            advice.note = f"No change of {_CHANGES} can pass while {blocker.code} stands. {blocker.remedy}"
        else:
            mendable.append((result, advice))
    found = find_remedies([x for x, _ in mendable], what_if, others)
    for (_, advice), (remedies, left_out) in zip(mendable, found, strict=True):
        advice.remedies, advice.note = remedies, left_out or ("" if remedies else _NONE_PASSES)
        if left_out and not remedies:
            advice.note += f" {_NONE_ELSE}"


def _add_intervals(scan: Scan, longest: Floats) -> None:
    limiting = np.flatnonzero(scan.certified_up_to == longest[0, scan.sif_of])[::-1].tolist()
    certified = {int(scan.sif_of[row]): scan.rows[row] for row in limiting}  # the first of each SIF
    for sif, (result, (interval, floor, ceiling)) in enumerate(zip(scan.results, longest.T.tolist(), strict=True)):
        if result.advice and not isnan(floor):
            result.advice.max_test_interval = None if isnan(interval) else interval
            if notes := _interval_notes(result, interval, floor, ceiling, certified.get(sif)):
                result.advice.note = " ".join([result.advice.note, *notes]).strip()


def _interval_notes(
    result: SifResult, interval: float, floor: float, ceiling: float, certified: Group | None
) -> list[str]:
    if isnan(interval):
        return [f"No one test interval for all groups, from {number(Given(floor))} h up, meets the target."]
    notes = []
    if certified:
        notes.append(f"The certified figure of {certified.name} is not known to hold for a longer test interval.")
    elif interval == ceiling:
        ends = "or at 100 years" if result.sif.mode == "low" else "at 100 years, or where λDU·T reaches 0.1"
        notes.append(f"The target is not what limits the test interval: the search ends at the mission time, {ends}.")
    if fails_otherwise(result):
        notes.append("The longest test interval meets the target on probability only.")
    return notes
