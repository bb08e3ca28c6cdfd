"""The longest test interval of each SIF, and of each item: the longest that all the SIFs that use it allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.ragged import ranges
from silxl.quantities.numbers import duration, first_few
from silxl.study.advice.interval import fails_otherwise, follows_intervals, longest_intervals, minds_short_intervals
from silxl.study.equipment.items import Item, Plant, Use
from silxl.study.equipment.results import ItemResult
from silxl.study.scan import Scan
from silxl.study.status import ERROR
from silxl.study.verdict.criteria import bounds

_AT_THE_END = "No target limits it: the search ends here."
_CERTIFIED = "Its certified figure sets this."


class _Searches(NamedTuple):
    """One for each item in each of its SIFs that has a target, in the order of the items."""

    items: Ints
    sifs: Ints
    changes: Bools  # for each row of those SIFs: whether it is the item's


def longest_of_sifs_and_items(plant: Plant, scan: Scan) -> tuple[Floats, list[ItemResult]]:
    """For the scan's SIFs it gives what `longest_intervals` does, and NaN for those that have no search.

    All are searched together, since each round of trials has a cost of its own.
    """
    uses = [use for item in plant.items for use in item.uses]
    item_of = np.repeat(np.arange(len(plant.items)), [len(item.uses) for item in plant.items])
    row_at = {row.place: index for index, row in enumerate(scan.rows)}
    judged = np.array([follows_intervals(result) for result in scan.results], bool)
    searches = _searches(scan, judged, item_of, np.array([row_at.get(use.place, -1) for use in uses], np.int64))
    whole, of_sifs = np.flatnonzero(judged), np.full((3, len(judged)), np.nan)
    changes = np.concatenate([np.ones(scan.count[whole].sum(), bool), searches.changes])
    found = longest_intervals(scan, np.concatenate([whole, searches.sifs]), changes)
    of_sifs[:, whole] = found[:, : len(whole)]
    return of_sifs, _of_items(plant.items, uses, item_of, scan, searches, found[:, len(whole) :])


def _of_items(
    items: Sequence[Item], uses: Sequence[Use], item_of: Ints, scan: Scan, searches: _Searches, searched: Floats
) -> list[ItemResult]:
    (allowed, floor, ceiling), tags = searched, [sif.tag for sif in scan.sifs]
    now, longest = np.full((2, len(items)), np.nan)
    np.fmin.at(now, item_of, [use.like.test_interval if use.row else nan for use in uses])
    np.fmin.at(longest, searches.items, allowed)
    least = np.flatnonzero(allowed == longest[searches.items])
    least = least[np.diff(searches.items[least], prepend=-1) > 0]
    limiting, at_end = least[allowed[least] < ceiling[least]], searches.items[least[allowed[least] == ceiling[least]]]
    limited_by, notes = np.full(len(items), None), np.full(len(items), "", object)
    limited_by[searches.items[limiting]] = np.array(tags, object)[searches.sifs[limiting]]
    certified = item_of[longest[item_of] == [use.row.interval_range[1] if use.row else nan for use in uses]]
    notes[at_end], notes[np.intersect1d(at_end, certified)] = _AT_THE_END, _CERTIFIED
    intervals = ([None if x != x else x for x in each.tolist()] for each in (now, longest))
    found = [
        ItemResult(item.name, item.uses[0].place.cell("group"), [result.sif.tag for result in item.sifs], *own)
        for item, own in zip(items, zip(*intervals, limited_by, notes, strict=True), strict=True)
    ]

    otherwise = np.array([fails_otherwise(result) for result in scan.results], bool)[searches.sifs]
    count = np.bincount(searches.items, minlength=len(items))
    unusual = count < [len(item.sifs) + (item.in_tree or item.disputed) for item in items]
    unusual[searches.items[np.isnan(allowed) | otherwise]] = True
    by_sif = [*zip(map(tags.__getitem__, searches.sifs.tolist()), allowed.tolist(), otherwise.tolist(), strict=True)]
    for index, end in zip(np.flatnonzero(unusual).tolist(), np.cumsum(count)[unusual].tolist(), strict=True):
        _qualify(found[index], items[index], by_sif[end - count[index] : end])
        longest[index] = found[index].max_test_interval or nan
    _drop_too_short(found, scan, searches, longest[searches.items], allowed, floor)
    return found


def _searches(scan: Scan, judged: Bools, item_of: Ints, rows: Ints) -> _Searches:
    """From each use's item, and its row in the scan or -1."""
    tried = np.append(judged[scan.sif_of], False)[rows]
    item_of, rows, sif_of = item_of[tried], rows[tried], scan.sif_of[rows[tried]]
    is_new = (np.diff(item_of, prepend=-1) != 0) | (np.diff(sif_of, prepend=-1) != 0)
    count = scan.count[sif_of[is_new]]
    changes = np.zeros(count.sum(), bool)
    changes[(np.cumsum(count) - count)[np.cumsum(is_new) - 1] + rows - scan.first[sif_of]] = True
    return _Searches(item_of[is_new], sif_of[is_new], changes)


def _qualify(found: ItemResult, item: Item, by_sif: Sequence[tuple[str, float, bool]]) -> None:
    """`by_sif` has the tag of each SIF that was searched, what it allows, and whether it fails on anything else."""
    now, notes = found.test_interval, [found.note] * bool(found.note)
    if unknown := list(_unknown(item)) if item.in_tree or len(by_sif) < len(item.sifs) else []:
        notes.append(f"The interval is not lengthened, because its effect on {first_few(unknown)} is not known.")
        if found.max_test_interval and now and now < found.max_test_interval:
            found.max_test_interval, found.limited_by, notes = now, unknown[0].split(" (")[0], notes[-1:]
    if failing := [tag for tag, longest, _ in by_sif if isnan(longest)]:
        others = f" The others allow {duration(found.max_test_interval)}." if found.max_test_interval else ""
        notes = [f"No interval of this item alone meets the target of {first_few(failing)}.{others}"]
        found.max_test_interval, found.limited_by = None, failing[0]
    elif not by_sif and not unknown:
        notes.append("None of its SIFs has a target.")
    if failing := [tag for tag, longest, otherwise in by_sif if otherwise and not isnan(longest)]:
        notes.append(f"No interval mends what else fails in {first_few(failing)}.")
    if item.disputed:
        notes.insert(0, "Its rows disagree, and each SIF is taken with its own: see Findings.")
    found.note = " ".join(notes)


def _unknown(item: Item) -> Iterator[str]:
    for result in item.sifs:
        if result.status == ERROR or result.sif.fault_tree:
            yield f"{result.sif.tag} ({'in error' if result.status == ERROR else 'by a fault tree'})"
    if item.in_tree:
        yield "the fault trees"


def _drop_too_short(
    found: Sequence[ItemResult], scan: Scan, searches: _Searches, given: Floats, allowed: Floats, floor: Floats
) -> None:
    """Short intervals can fail too, so the one that is `given` is tried on the SIFs that have a reason to."""
    shared = np.array([len(each.sifs) > 1 for each in found], bool)[searches.items]
    some = np.flatnonzero(shared & (given < allowed))
    minds = np.array([minds_short_intervals(scan.results[sif]) for sif in searches.sifs[some].tolist()], bool)
    some, count = some[minds | (given[some] < floor[some])], scan.count[searches.sifs]
    changes = searches.changes[ranges((np.cumsum(count) - count)[some], count[some])]
    typed = {"test_interval": np.where(changes, np.repeat(given[some], count[some]), np.nan)}
    for search, highest in zip(some.tolist(), scan.opinions(searches.sifs[some], typed)[1].tolist(), strict=True):
        own, result = found[searches.items[search]], scan.results[searches.sifs[search]]
        if own.max_test_interval and result.target and not bounds(result.sif, result.target).met_by(highest):
            needs = f"{own.limited_by} needs {duration(own.max_test_interval)} or less"
            own.max_test_interval, own.note = None, f"{needs}, which is too short for {result.sif.tag}."
