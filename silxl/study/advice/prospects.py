"""Whether a change is worth a trial. Many of the steps that advice takes are plainly too small to meet the limit.

An error here can only leave a remedy out: every remedy that is listed has had its trial.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any

from silxl.calc.groups import Like
from silxl.calc.iec import INDEPENDENT
from silxl.study.advice.changes import Cells
from silxl.study.figures import Opinions, SifFigures
from silxl.study.verdict.plausibility import hidden_for

_BY_MARKOV = 0.8  # a partial stroke brings in Markov, for which the share that is left is only an estimate


def is_hopeless(figures: SifFigures, cells: Cells, limit: float) -> bool:
    """Whether the PFDavg stays above its limit. It can tell only for the closed form of IEC 61508-6."""
    if figures.by_markov or figures.sif.method != "iec" or figures.sif.mode != "low":
        return False
    closed_form, by_markov, stroked = 0.0, 0.0, False
    for group, own, _ in figures.groups:
        if (new := cells.get(group.place)) is None:
            closed_form, by_markov = closed_form + own.closed_form, by_markov + own.markov
            continue
        like, stroked = group.structure, stroked or "pst_interval" in new
        assert isinstance(like, Like)
        if group.checklist or group.interval_range[1] < inf or like.staggered or like.degrades or not own.closed_form:
            return False  # the change may do more than its cells say
        least = _at_least(like, own, new)
        closed_form, by_markov = closed_form + least, by_markov + _BY_MARKOV * own.markov * least / own.closed_form
    return (by_markov if stroked else closed_form) > limit * (1 + 1e-6)


def _at_least(like: Like, own: Opinions, new: Mapping[str, Any]) -> float:
    """A group's PFDavg after a change, from its undetected failures: each term goes as a power of their hidden time."""
    interval = new.get("test_interval", like.test_interval)
    before = hidden_for(like.test_interval, like.ptc, like.mission_time)
    after = hidden_for(interval, new.get("ptc", like.ptc), like.mission_time)
    if "pst_interval" in new:
        after -= new["pst_coverage"] * (interval - new["pst_interval"])
    common = new.get("beta", like.beta) * like.lambda_du * after / 2
    if "voting" in new:
        return common
    independent = own.terms[own.term_names.index(INDEPENDENT)]
    return independent * (after / before) ** (like.n - like.m + 1) + common * (like.m < like.n)
