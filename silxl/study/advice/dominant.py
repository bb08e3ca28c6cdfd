"""The group that adds most to each SIF's figure, and the largest term within it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import isclose
from operator import attrgetter, or_

from silxl.calc.iec import CERTIFIED, COMMON, INDEPENDENT, SWITCH_OVER
from silxl.study.advice.changes import Cells
from silxl.study.model import Group
from silxl.study.results import SifResult
from silxl.study.what_if import WhatIf

# Markov has no terms, so each is what the figure loses when its cause is taken away, one after the other.
_CAUSES = ("bypass during tests", "errors in tests", SWITCH_OVER, COMMON)
_CERTIFIED_KEYS = ("certified_pfd", "certified_pfh")
_value = attrgetter("value")


def dominant(results: Sequence[SifResult], what_if: WhatIf) -> list[tuple[str, str]]:
    """Both are empty for a SIF whose figure is 0."""
    largest = [max(result.groups, key=_value) for result in results]
    by_markov = [(result, own) for result, own in zip(results, largest, strict=True) if not own.term_names]
    without = iter(
        what_if.figures([(result, cells) for result, own in by_markov for cells in _causes_removed(own.group)])
    )
    found = []
    for result, own in zip(results, largest, strict=True):
        names, terms = own.term_names, own.term_values
        if not names:
            index = [each is own for each in result.groups].index(True)
            left = [x.groups[index].opinions.markov if (x := next(without)) else own.value for _ in _CAUSES]
            drops = [more - less for more, less in pairwise([own.value, *left, 0.0])]
            names, terms = (*_CAUSES, INDEPENDENT), tuple(drops)
            if isclose(own.value, max(getattr(own.group.structure, key, 0.0) for key in _CERTIFIED_KEYS)):
                names, terms = (CERTIFIED,), (own.value,)
        found.append((own.group.name, names[terms.index(max(terms))]) if own.value else ("", ""))
    return found


def _causes_removed(group: Group) -> tuple[Cells, ...]:
    """The cells that take away the first cause, the first two, and so on."""
    stages: tuple[Cells, ...] = tuple({} for _ in _CAUSES)
    for row in group.walk():
        tests = [{key: 0.0} if getattr(row.structure, key, 0) else {} for key in ("test_duration", "test_error")]
        switch_over = {"k": 1.0} if row.voting.switches_over else {}
        common = {"beta": 0.0, "beta_d": 0.0} if row.voting.hft else {}
        for stage, cells in zip(stages, accumulate((*tests, switch_over, common), or_), strict=True):
            stage.update({row.place: cells} if cells else {})
    return stages
