"""What a change to one SIF's equipment does to the other SIFs that share it.

The work must not grow with the square of the sharing. So a change is split by item, the most shared first, and what
each leading part of it does is remembered: a logic solver's new interval is tried on its SIFs only once.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from silxl.quantities.numbers import first_few
from silxl.study.advice.changes import Cells, shortest_interval
from silxl.study.advice.interval import minds_short_intervals
from silxl.study.equipment.items import Item, Plant, Use
from silxl.study.results import SifResult
from silxl.study.status import ERROR
from silxl.study.verdict.requirements import ON_PROBABILITY, shortfalls
from silxl.study.what_if import Outcome, WhatIf

_NAMED = 3
_BETTER = {"test_interval": -1, "pst_interval": -1, "ptc": 1, "pst_coverage": 1, "beta": -1, "beta_d": -1}


class _Edit(NamedTuple):
    """A change to one shared item."""

    item: Item
    cells: tuple[tuple[str, Any], ...]
    voted: tuple[frozenset[str], Any] | None  # with a new voting: the tags and the voting of the row that gets it


_Edits = tuple[_Edit, ...]


class Others:
    def __init__(self, plant: Plant, what_if: WhatIf) -> None:
        self._plant, self._what_if = plant, what_if
        self._number = {item: index for index, item in enumerate(plant.shared)}
        self._uses: dict[tuple[Item, bool], dict[int, list[Use]]] = {}
        self._harmed: dict[_Edits, dict[int, SifResult]] = {}  # by a leading part: whom its last edit reaches and harms
        self._tried: dict[tuple[int, _Edits], bool] = {}
        self._unlike: dict[_Edit, list[str]] = {}

    def harmed(self, changes: Sequence[tuple[SifResult, Cells]]) -> list[list[str]]:
        """For each change to a SIF, the first few other SIFs that would fail by it, or fail worse."""
        every = [self._edits(cells) for _, cells in changes]
        leads = {edits[: count + 1]: None for edits in every for count in range(len(edits))}
        asked = {lead: list(self._cases(lead)) for lead in leads if lead not in self._harmed}
        new = {(id(result), own): result for cases in asked.values() for result, own in cases}
        new = {key: result for key, result in new.items() if key not in self._tried}
        cases = [(result, self._cells(result, own)) for (_, own), result in new.items()]
        for key, (result, _), outcome in zip(new, cases, self._what_if.outcomes(cases), strict=True):
            self._tried[key] = _is_worse(result, outcome)
        for lead, own in asked.items():
            self._harmed[lead] = {id(result): result for result, edits in own if self._tried[id(result), edits]}
        pairs = zip(changes, every, strict=True)
        return [list(islice(self._names(result, edits), _NAMED + 1)) for (result, _), edits in pairs]

    def words(self, result: SifResult, cells: Cells) -> str:
        """For a change that harms no other SIF: where else it must be typed, and which SIFs could not be tried."""
        sentences, unlike = [], list[str]()
        for edit in self._edits(cells):
            sifs = edit.item.sifs
            if tags := [x.sif.tag for x in sifs[: _NAMED + 2] if x is not result][: _NAMED + 1]:
                named = first_few(tags) if len(sifs) <= _NAMED + 1 else f"{len(sifs) - 1:,} other SIFs"
                sentences.append(f"{edit.item.name} also serves {named}")
            if edit not in self._unlike:
                self._unlike[edit] = [*dict.fromkeys(x.result.sif.tag for x in edit.item.uses if _is_unlike(x, edit))]
            unlike += (tag for tag in self._unlike[edit][: _NAMED + 2] if tag != result.sif.tag)
        words = []
        if sentences and unlike:
            words.append(f"{'; '.join(sentences)}. It could not be tried on {some_of(unlike)}: check that by hand.")
        elif sentences:
            words.append(f"{'; '.join(sentences)}. The change was tried there too, and makes none of them fail.")
        for row in result.sif.walk():
            untagged = "voting" in cells.get(row.place, ()) and row.place not in self._plant.tagged
            if untagged and self._namesakes[row.name] > 1:
                words.append(f"{row.name} has no tag: if other SIFs' rows of that name are the same, check them too.")
        return " ".join(words)

    @cached_property
    def _namesakes(self) -> Counter[str]:
        """How many SIFs have a row that is given each name."""
        names = ({row.values.get("group") for row in result.sif.rows.groups} for result in self._plant.results)
        return Counter(name for own in names for name in own if name)

    def _edits(self, cells: Cells) -> _Edits:
        edits = []
        for place, own in cells.items():
            for item, use in self._plant.shared_at.get(place, ()):
                voted = (use.tags, use.row.voting) if "voting" in own and use.row else None
                edits.append(_Edit(item, tuple(sorted(own.items())), voted))
        return tuple(sorted(edits, key=lambda edit: (-len(edit.item.sifs), self._number[edit.item])))

    def _by_sif(self, item: Item, every: bool) -> dict[int, list[Use]]:
        """An item's rows in the SIFs that have figures: in all, or in those that better tests or a lower β may harm."""
        if (item, every) not in self._uses:
            found = self._uses[item, every] = defaultdict(list)
            for use in item.uses:
                result = use.result
                if result.figures and (every or result.sif.max_spurious_rate or minds_short_intervals(result)):
                    found[id(result)].append(use)
        return self._uses[item, every]

    def _cases(self, lead: _Edits) -> Iterator[tuple[SifResult, _Edits]]:
        """The SIFs that the last edit reaches, each with all the edits that reach it."""
        every = any(edit.voted for edit in lead)
        for sif, uses in self._by_sif(lead[-1].item, every).items():
            yield uses[0].result, tuple([edit for edit in lead if sif in self._by_sif(edit.item, True)])

    def _cells(self, result: SifResult, edits: _Edits) -> Cells:
        cells: Cells = {}
        for edit in edits:
            for use in self._by_sif(edit.item, True)[id(result)]:
                if own := _taken(use, edit):
                    cells[use.place] = cells.get(use.place, {}) | own
        return cells

    def _names(self, result: SifResult, edits: _Edits) -> Iterator[str]:
        """The last edit that reaches a SIF has the whole truth about it."""
        for count in range(len(edits), 0, -1):
            later = [self._by_sif(edit.item, True) for edit in edits[count:]]
            for sif, other in self._harmed[edits[:count]].items():
                if other is not result and not any(sif in own for own in later):
                    yield other.sif.tag


def some_of(tags: Sequence[str]) -> str:
    """For a list that may have been cut short."""
    tags = [*dict.fromkeys(tags)]
    return first_few(tags) if len(tags) <= _NAMED else f"{', '.join(tags[:_NAMED])} and others"


def _is_unlike(use: Use, edit: _Edit) -> bool:
    """Whether the change cannot be tried on this row: it has no figures, or uses the channels in another way."""
    if use.row is None or use.result.status == ERROR or use.result.sif.fault_tree:
        return True
    return edit.voted is not None and edit.voted != (use.tags, use.row.voting)


def _taken(use: Use, edit: _Edit) -> dict[str, Any]:
    """The cells that another row of the item gets. It keeps tests that are better already."""
    if use.row is None:
        return {}
    cells, like = dict(edit.cells), use.like
    taken: dict[str, Any] = {}
    if edit.voted and not _is_unlike(use, edit):
        taken |= {key: cells.pop(key) for key in ("voting", "beta", "beta_d") if key in cells}
    taken |= {k: x for k, x in cells.items() if k in _BETTER and not (getattr(like, k) - x) * _BETTER[k] >= 0}
    if taken.get("test_interval", like.test_interval) <= shortest_interval(like):
        taken |= {"pst_interval": None, "pst_coverage": None}  # the proof test takes the partial test's place
    elif "pst_interval" in cells and cells["pst_interval"] >= taken.get("test_interval", like.test_interval):
        taken = {key: x for key, x in taken.items() if not key.startswith("pst_")}
    return taken


def _is_worse(result: SifResult, outcome: Outcome | None) -> bool:
    """Whether it misses a requirement that it met, or misses its limit on PFDavg or PFH by more."""
    if outcome is None or result.figures is None:
        return True
    if not outcome.shortfalls:
        return False
    before = {shortfall.kind for shortfall in shortfalls(result.figures, result.target)}
    limit, old, new = result.limit, max(result.figures.opinions), max(outcome.figures.opinions)
    if limit and old >= limit:
        return new > old * 1.01 or any(x.kind not in (*before, *ON_PROBABILITY) for x in outcome.shortfalls)
    return any(x.kind not in before for x in outcome.shortfalls)
