"""Rows that give one item different data, and the SIFs that would fail on the worse of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import inf, isclose
from operator import attrgetter
from typing import Any, NamedTuple

from silxl.quantities.inputs import DEVICE_KEYS, INPUTS, belonging_to
from silxl.quantities.numbers import scientific
from silxl.study import findings as f
from silxl.study.equipment.items import Item, Plant, Use, channels_in
from silxl.study.model import Group
from silxl.study.rows import Place
from silxl.study.status import PASS
from silxl.study.what_if import Case, Outcome, WhatIf

# fmt: off
DATA_DIFFER = f.declare("SHARED_DATA_DIFFER", "warning",
    "Rows with the same tag give that equipment different rates or tests. Each SIF is calculated with its own row.",
    "Make the rows agree. If they are different equipment, give each its own tag.",
    title="Same tag, different data")
DATA_DECIDE = f.declare("SHARED_DATA_DECIDE", "warning",
    "A SIF passes on its own row's data, and would not on the worse data that another row gives the same equipment.",
    "Find out which data are right, and make the rows agree. If they are different equipment, give each its own tag.",
    title="Fails on another row's data", reservation=True)
# fmt: on

_OF_DEVICES = ("lambda_du", "lambda_dd", "lambda_su", "certified_pfd", "certified_pfh", "type", "capability")
_OF_TESTS = ("test_interval", "ptc", "pst_interval", "pst_coverage", "mttr", "test_duration", "test_error")
_DEVICE_CELLS = frozenset((*belonging_to("device"), *DEVICE_KEYS))
_TESTS = attrgetter(*_OF_TESTS)
_SAME = 0.005  # a year may be 8760 h or 8766 h

_Data = dict[str, Any]
# The ways in which one row's device may be worse than another's.
_BADNESS: tuple[Callable[[_Data], float], ...] = (
    lambda x: x["lambda_du"],
    lambda x: x["lambda_dd"],
    lambda x: x["lambda_su"],
    lambda x: x["lambda_du"] / (x["lambda_du"] + x["lambda_dd"] + x["lambda_su"] or 1.0),
    lambda x: x["certified_pfd"],
    lambda x: x["certified_pfh"],
    lambda x: x["type"] == "B",
    lambda x: -(x["capability"] or inf),
)


class _Dispute(NamedTuple):
    """One row's side of a disagreement."""

    use: Use
    cell: str
    message: str
    tests: _Data  # the cells that give it the worst tests of any row
    devices: list[_Data]  # for each way of being worse, the cells that give it the worst device


def check_agreement(plant: Plant, what_if: WhatIf) -> None:
    by_sif: dict[int, dict[Place, _Dispute]] = defaultdict(dict)
    for item in plant.shared:
        for uses in _comparable(item):
            for new in _disputes(item, uses):
                item.disputed = True
                own, place = by_sif[id(new.use.result)], new.use.place
                own[place] = _both(own[place], new) if place in own else new
    cases = [case for own in by_sif.values() for case in _worse_cases([*own.values()])]
    lost: dict[int, Outcome | None] = {}
    for (result, _), outcome in zip(cases, what_if.outcomes(cases), strict=True):
        if outcome is None or outcome.shortfalls:
            lost[id(result)] = outcome or lost.get(id(result))
    for sif, own in by_sif.items():
        for use, cell, message, tests, devices in own.values():
            if sif in lost and (tests or any(devices)):
                use.result.findings.append(DATA_DECIDE.at(cell, f"{message} {_consequence(lost[sif], use)}"))
            else:
                use.result.findings.append(DATA_DIFFER.at(cell, message))
            use.result.findings.sort(key=f.rank)


def _comparable(item: Item) -> Iterator[list[Use]]:
    parts: dict[str, list[Use]] = defaultdict(list)
    for use in item.uses:
        if use.row:
            parts[use.part].append(use)
    return (uses for uses in parts.values() if len({id(use.result) for use in uses}) > 1)


def _data(row: Group, use: Use) -> tuple:
    """By `_OF_DEVICES`, `_OF_TESTS`, and then the mission time and β. None where a row has nothing to compare."""
    like, du, dd, safe, pfd, pfh, kind, capability = use.like, 0.0, 0.0, 0.0, 0.0, 0.0, "A", None
    for element in row.elements:
        e = element.single
        du, dd, safe = du + e.lambda_du, dd + e.lambda_dd, safe + e.lambda_sd + e.lambda_su
        pfd, pfh, kind = pfd + (e.certified_pfd or 0), pfh + (e.certified_pfh or 0), max(kind, e.type or "B")
        capability = min(capability or inf, e.capability) if e.capability else capability
    interval, ptc, partial, coverage, *others = _TESTS(like)
    tests = (interval, ptc, *((partial, coverage) if partial > 0 else (inf, 0.0)), *others)
    mission, beta = like.mission_time if ptc < 1 else None, like.beta if row.voting.hft else None
    return du, dd, safe, pfd, pfh, kind, capability, *tests, mission, beta


def _differ(one: Any, other: Any) -> bool:
    if one == other or one is None or other is None:
        return False
    return isinstance(one, str) or not isclose(one, other, rel_tol=_SAME)


def _disputes(item: Item, uses: Sequence[Use]) -> Iterator[_Dispute]:
    values = [_data(use.row, use) for use in uses if use.row]
    if len(set(values)) == 1:
        return
    keys = (*_OF_DEVICES, *_OF_TESTS, "mission_time", "beta")
    rows = [(use, dict(zip(keys, own, strict=True))) for use, own in zip(uses, values, strict=True)]
    # A row with more tags than channels has devices in series, so its rates are not those of one tag.
    kinds = [use.tags if use.row and len(use.tags) > channels_in(use.row) else None for use in uses]
    peers: dict[frozenset[str] | None, list[tuple[Use, _Data]]] = defaultdict(list)
    for kind, row in zip(kinds, rows, strict=True):
        peers[kind].append(row)
    of_tests = {key: _extremes(rows, key) for key in keys[len(_OF_DEVICES) :]}
    of_devices = {kind: {key: _extremes(own, key) for key in _OF_DEVICES} for kind, own in peers.items()}
    worst = {kind: [max(own, key=lambda row: bad(row[1])) for bad in _BADNESS] for kind, own in peers.items()}
    for kind, (use, data) in zip(kinds, rows, strict=True):
        others = {}
        for key, extremes in (of_devices[kind] | of_tests).items():
            if other := next((row for row in extremes if _differ(data[key], row[1][key])), None):
                others[key] = other
        if not others:
            continue
        tests = {key: row[1][key] for key, row in others.items() if key in of_tests and row is of_tests[key][0]}
        if "ptc" in tests and not use.like.mission_time > 0:
            tests["mission_time"] = of_tests["mission_time"][0][1]["mission_time"]
        if tests.get("pst_interval") == inf:
            tests["pst_interval"] = tests["pst_coverage"] = None
        devices = [
            _device_of(donor, use) if _differ(bad(data), bad(theirs)) else {}
            for bad, (donor, theirs) in zip(_BADNESS, worst[kind], strict=True)
        ]
        key = next(iter(others))
        cell = use.place.cell(key if key in use.place.layout.columns and use.row and key in use.row.typed else "group")
        yield _Dispute(use, cell, _words(item, data, others), tests, devices)


def _extremes(rows: Sequence[tuple[Use, _Data]], key: str) -> list[tuple[Use, _Data]]:
    """The rows with the worst value and with the best."""
    given = [row for row in rows if row[1][key] is not None]
    order = (min, max) if key in ("ptc", "pst_coverage", "capability") else (max, min)
    return [pick(given, key=lambda row: row[1][key]) for pick in order] if given else []


def _device_of(donor: Use, use: Use) -> _Data:
    own, theirs = (each.row.typed if each.row else {} for each in (use, donor))
    cleared = dict.fromkeys(_DEVICE_CELLS.intersection(own))
    return cleared | {key: value for key, value in theirs.items() if key in _DEVICE_CELLS}


def _words(item: Item, data: _Data, others: dict[str, tuple[Use, _Data]]) -> str:
    def shown(key: str, value: Any) -> str:
        return "none" if value == inf else INPUTS[key].show(value)

    differences = [
        f"{'λS' if key == 'lambda_su' else INPUTS[key].title} is {shown(key, data[key])} here and "
        f"{shown(key, theirs[key])} in {use.result.sif.tag} ({use.place.cell(key)})"
        for key, (use, theirs) in others.items()
        if key != "pst_coverage" or "pst_interval" not in others
    ]
    return f"{item.name}: {'; '.join(differences)}."


def _both(one: _Dispute, other: _Dispute) -> _Dispute:
    """A row with several items may be in dispute over each."""
    tests = one.tests | other.tests
    for key in one.tests.keys() & other.tests.keys():
        pair = one.tests[key], other.tests[key]
        tests[key] = None if None in pair else min(pair) if key in ("ptc", "pst_coverage") else max(pair)
    return one._replace(message=f"{one.message} {other.message}", tests=tests, devices=one.devices + other.devices)


def _worse_cases(disputes: Sequence[_Dispute]) -> Iterator[Case]:
    """A SIF with the worst tests in all its disputed rows at once, and with each of the worst devices in turn."""
    result, seen = disputes[0].use.result, []
    for way in range(max(len(x.devices) for x in disputes) if result.status == PASS else 0):
        cells = {x.use.place: own for x in disputes if (own := x.tests | x.devices[way % len(x.devices)])}
        if cells and cells not in seen:
            seen.append(cells)
            yield result, cells


def _consequence(outcome: Outcome | None, use: Use) -> str:
    if outcome is None:
        return "With the worse data the SIF cannot be calculated."
    figure = scientific(max(outcome.figures.opinions), use.result.limit)
    name = use.result.sif.measure_name
    return f"With the worse data {name} is {figure}, and the SIF fails: {outcome.shortfalls[0].kind.title}."
