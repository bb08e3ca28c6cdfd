"""The longest test interval of each SIF, and of each item: the longest that all the SIFs that use it allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, repeat
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints, Like
from silxl.calc.ragged import items_of
from silxl.quantities.numbers import duration, first_few
from silxl.study.advice.interval import fails_otherwise, follows_intervals, longest_intervals, minds_short_intervals
from silxl.study.equipment.items import Item, Plant
from silxl.study.equipment.results import ItemResult
from silxl.study.model import Group
from silxl.study.scan import Scan
from silxl.study.status import ERROR
from silxl.study.verdict.criteria import bounds

_AT_THE_END = "No target limits it: the search ends here."
_CERTIFIED = "Its certified figure sets this."


class _Searches(NamedTuple):
    """One for each item in each of its SIFs that has a target, in the order of the items: the lone ones last."""

    items: Ints
    sifs: Ints
    changes: Bools  # for each row of those SIFs: whether it is the item's


def longest_of_sifs_and_items(plant: Plant, scan: Scan) -> tuple[Floats, list[ItemResult]]:
    """For the scan's SIFs it gives what `longest_intervals` does, and NaN for those that have no search.

    All are searched together, since each round of trials has a cost of its own.
    """
    uses = [use for item in plant.others for use in item.uses]
    rows, places = [use.row for use in uses] + plant.lone.rows, [use.place for use in uses] + plant.lone.places
    counts = [len(item.uses) for item in plant.others] + [1] * len(plant.lone.rows)
    item_of = np.repeat(np.arange(len(counts)), counts)
    row_at = {row.place: index for index, row in enumerate(scan.rows)}
    in_scan = np.fromiter(map(row_at.get, places, repeat(-1)), np.int64, len(places))
    judged = np.array([follows_intervals(result) for result in scan.results], bool)
    searches = _searches(scan, judged, item_of, in_scan)
    whole, of_sifs = np.flatnonzero(judged), np.full((3, len(judged)), np.nan)
    changes = np.concatenate([np.ones(scan.count[whole].sum(), bool), searches.changes])
    found = longest_intervals(scan, np.concatenate([whole, searches.sifs]), changes)
    of_sifs[:, whole] = found[:, : len(whole)]
    allowed, floor, ceiling = found[:, len(whole) :]
    items = _of_items(plant, _present(scan, rows, in_scan), item_of, scan, searches, allowed, ceiling)
    _qualify_unusual(items, plant, scan, searches, allowed)
    _drop_too_short(items, len(plant.others), scan, searches, allowed, floor)
    order = np.argsort([item.uses[0].position for item in plant.others] + plant.lone.positions, kind="stable")
    return of_sifs, list(map(items.__getitem__, order.tolist()))


def _present(scan: Scan, rows: Sequence[Group | None], in_scan: Ints) -> Floats:
    """Two arrays: the test interval of each row, and the longest for which its certified figures hold."""
    known = np.append([scan.inputs.test_interval, scan.certified_up_to], [[nan], [nan]], axis=1)[:, in_scan]
    for index in np.flatnonzero(in_scan < 0).tolist():
        if (row := rows[index]) and isinstance(row.structure, Like):
            known[:, index] = row.structure.test_interval, row.interval_range[1]
    return known


def _of_items(
    plant: Plant, present: Floats, item_of: Ints, scan: Scan, searches: _Searches, allowed: Floats, ceiling: Floats
) -> list[ItemResult]:
    """Each has the least that its searches allow. The lone ones come last."""
    others, lone, tags = plant.others, plant.lone, np.array([sif.tag for sif in scan.sifs], object)
    total = len(others) + len(lone.rows)
    now, longest = np.full((2, total), np.nan)
    np.fmin.at(now, item_of, present[0])
    np.fmin.at(longest, searches.items, allowed)
    least = np.flatnonzero(allowed == longest[searches.items])
    least = least[np.diff(searches.items[least], prepend=-1) > 0]
    limiting, at_end = least[allowed[least] < ceiling[least]], searches.items[least[allowed[least] == ceiling[least]]]
    limited_by, notes = np.full(total, None), np.full(total, "", object)
    limited_by[searches.items[limiting]] = tags[searches.sifs[limiting]]
    certified = np.bincount(item_of, longest[item_of] == present[1], total) > 0
    notes[at_end], notes[at_end[certified[at_end]]] = _AT_THE_END, _CERTIFIED
    names = [item.name for item in others] + lone.names
    cells = [layout.cell("group", row) for layout, row in [item.uses[0].place for item in others] + lone.places]
    sifs = [[x.sif.tag for x in item.sifs] for item in others] + [[x.sif.tag] for x in lone.results]
    intervals = (np.where(np.isnan(x), np.array(None), x).tolist() for x in (now, longest))
    return list(map(ItemResult, names, cells, sifs, *intervals, limited_by.tolist(), notes.tolist()))


def _qualify_unusual(
    found: Sequence[ItemResult], plant: Plant, scan: Scan, searches: _Searches, allowed: Floats
) -> None:
    """Most items need no more words: each of their SIFs was searched, allows an interval, and fails on nothing else."""
    others, needed = plant.others, np.ones(len(found))
    needed[: len(others)] = [len(item.sifs) + (item.in_tree or item.disputed) for item in others]
    otherwise = np.array(list(map(fails_otherwise, scan.results)), bool)[searches.sifs]
    searched = np.bincount(searches.items, minlength=len(found))
    unusual = searched < needed
    unusual[searches.items[np.isnan(allowed) | otherwise]] = True
    wanted = unusual[searches.items]
    tags = [scan.sifs[sif].tag for sif in searches.sifs[wanted].tolist()]
    by_sif = zip(tags, allowed[wanted].tolist(), otherwise[wanted].tolist(), strict=True)
    for index, count in zip(np.flatnonzero(unusual).tolist(), searched[unusual].tolist(), strict=True):
        # A lone item is qualified by its SIF alone.
        item = others[index] if index < len(others) else Item("", (), (), [plant.lone.results[index - len(others)]])
        _qualify(found[index], item, list(islice(by_sif, count)))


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
    found: Sequence[ItemResult], not_lone: int, scan: Scan, searches: _Searches, allowed: Floats, floor: Floats
) -> None:
    """Short intervals can fail too, so that of a shared item is tried on the SIFs that have a reason to."""
    of_shared = np.full(len(found), nan)
    of_shared[:not_lone] = [(len(x.sifs) > 1 and x.max_test_interval) or nan for x in found[:not_lone]]
    given = of_shared[searches.items]
    some = np.flatnonzero(given < allowed)
    minds = np.array([minds_short_intervals(scan.results[sif]) for sif in searches.sifs[some].tolist()], bool)
    some, count = some[minds | (given[some] < floor[some])], scan.count[searches.sifs]
    changes = searches.changes[items_of(count, some)]
    typed = {"test_interval": np.where(changes, np.repeat(given[some], count[some]), np.nan)}
    for search, highest in zip(some.tolist(), scan.opinions(searches.sifs[some], typed)[1].tolist(), strict=True):
        own, result = found[searches.items[search]], scan.results[searches.sifs[search]]
        if own.max_test_interval and result.target and not bounds(result.sif, result.target).met_by(highest):
            needs = f"{own.limited_by} needs {duration(own.max_test_interval)} or less"
            own.max_test_interval, own.note = None, f"{needs}, which is too short for {result.sif.tag}."
