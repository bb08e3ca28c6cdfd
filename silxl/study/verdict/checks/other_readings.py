"""Rows that may mean something worse than what they were taken for. Each such reading is calculated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import comb, fsum
from typing import Any, NamedTuple

from silxl.calc.groups import Like
from silxl.quantities.inputs import CHANNEL_RATES
from silxl.study import findings as f
from silxl.study.figures import Calculator, total
from silxl.study.model import OTHER, Group
from silxl.study.results import SifResult
from silxl.study.verdict.checks.worse import architecture_lost, figure_with, overturns, undetected

# fmt: off
MAY_BE_ONE_CHANNEL = f.declare("MAY_BE_ONE_CHANNEL", "warning",
    "Redundant rows with the same voting were calculated separately. If they form the same channels, the SIF is worse.",
    "For devices in series in each channel, use one row: name them under Device and Device 2, or add their rates. "
    "For unlike legs, make each a 1oo1 row, and name their vote under Part of. If the rows are voted apart, "
    "enter yes under Voted apart.",
    title="Rows may be one channel", reservation=True)
PARTIAL_STROKE_TWICE = f.declare("PARTIAL_STROKE_TWICE", "warning",
    "A row has a partial-stroke test and λDD. Where λDD is what that test finds, its credit is taken twice.",
    "Use the data without partial stroking, where λDD is part of λDU. If other diagnostics find λDD, enter their "
    "Diagnostic test interval.",
    title="Partial stroke may count twice", reservation=True)
# fmt: on
# A reading that leaves the verdict as it is still matters if it adds this share to the SIF's figure, or to the group's.
_OF_THE_SIF, _OF_THE_GROUP = 0.25, 0.1
_SUMMED = (*CHANNEL_RATES, "lambda_f", "p_tif", "test_duration")


class _Reading(NamedTuple):
    result: SifResult
    rows: Sequence[Group]  # in series, as they were read
    instead: Group
    kind: f.Kind
    cell: str
    condition: str
    matters: float  # the least that it must add, if the verdict stays


def other_readings(results: Sequence[SifResult], pds_edition: int) -> None:
    readings: list[_Reading] = []
    for result in results:
        subsystems = {group.subsystem for group in result.sif.groups}
        if len(subsystems) < len(result.sif.groups) or OTHER in subsystems:  # not just a row each
            readings += _one_channel(result)
        if result.figures and result.figures.by_markov:
            readings += _stroked_twice(result)
    calculated = Calculator(pds_edition).figures([(each.result.sif, each.instead) for each in readings])
    for (result, rows, _, kind, cell, condition, matters), new in zip(readings, calculated, strict=True):
        before = result.figures
        assert before
        places = {row.place for row in rows}
        groups = [*(own for own in before.groups if own.group.place not in places), new]
        if after := total(before.sif, groups, before.value):
            more = after.value - before.value
            if before.sif.fault_tree:  # the rows are only its second opinion
                more = (after.second_opinion or 0.0) - (before.second_opinion or 0.0)
            short = architecture_lost(result, new.constraints.sil_architecture)
            if short or more > matters or overturns(result, more):
                outcome = ", and ".join(filter(None, (figure_with(result, more), short)))
                result.findings.append(kind.at(cell, f"If {condition}, {outcome}."))


def _one_channel(result: SifResult) -> Iterator[_Reading]:
    """Redundant rows with one voting in one subsystem. A row of no known subsystem may belong to any."""
    assert result.figures
    redundant = [g for g in result.figures.sif.groups if g.voting.hft and not g.typed.get("voted_apart")]
    redundant = [g for g in redundant if g.elements and all(e.has_rates for e in g.elements)]
    if len(redundant) < 2:
        return
    matters = _OF_THE_SIF * result.figures.value
    for voting in dict.fromkeys(g.voting for g in redundant):
        alike = [g for g in redundant if g.voting == voting]
        for subsystem in dict.fromkeys(g.subsystem for g in alike if g.subsystem != OTHER) or (OTHER,):
            rows = [g for g in alike if g.subsystem in (subsystem, OTHER)]
            most = _most_added(rows, result.sif.mode == "low") if len(rows) > 1 else 0.0
            if most > matters or (most and overturns(result, most)):
                names = f"{', '.join(row.name for row in rows[:-1])} and {rows[-1].name}"
                condition = f"{names} are parts of the same {voting} channels"
                yield _Reading(
                    result, rows, _joined(rows), MAY_BE_ONE_CHANNEL, rows[-1].place.cell("voting"), condition, matters
                )


def _likes(rows: Sequence[Group]) -> list[Like]:
    return [row.structure for row in rows if isinstance(row.structure, Like)]


def _most_added(rows: Sequence[Group], low_demand: bool) -> float:
    """A quick bound above what joining the rows adds: the joined channels' independent failures, at their peak."""
    likes, (_, n, _), failures = _likes(rows), rows[0].voting, rows[0].voting.hft + 1
    down = sum(
        x.lambda_du * (x.test_interval + x.mrt + ((1 - x.ptc) * x.mission_time if x.ptc < 1 else 0.0))
        + x.lambda_dd * x.mttr
        for x in likes
    )
    last = down if low_demand else failures * sum(x.lambda_du + x.lambda_dd for x in likes)
    return 2 * comb(n, failures) * down ** (failures - 1) * last


def _joined(rows: Sequence[Group]) -> Group:
    """One row with the rates of all. Where their other inputs differ, it has the mean by the rate that they act on."""
    likes = _likes(rows)

    def mean(key: str, rate: str = "lambda_du") -> float:
        rates = [getattr(like, rate) for like in likes]
        weights = rates if any(rates) else [1.0] * len(likes)
        return fsum(getattr(like, key) * x for like, x in zip(likes, weights, strict=True)) / fsum(weights)

    inputs: dict[str, Any] = {key: sum(getattr(like, key) for like in likes) for key in _SUMMED}
    inputs |= {key: mean(key) for key in ("beta", "ptc", "mrt", "pst_coverage", "test_interval")}
    inputs |= {key: mean(key, "lambda_dd") for key in ("beta_d", "mttr")}
    inputs["test_interval"] = round(inputs["test_interval"], 6)
    for key in ("mission_time", "pst_interval"):
        inputs[key] = max((x for like in likes if (x := getattr(like, key)) > 0), default=getattr(likes[0], key))
    if inputs["pst_interval"] >= inputs["test_interval"]:
        inputs["pst_interval"], inputs["pst_coverage"] = float("nan"), 0.0
    if inputs["mission_time"] < inputs["test_interval"]:
        inputs["mission_time"] = inputs["test_interval"]
    joined = replace(max(likes, key=lambda like: like.lambda_du), **inputs)
    return replace(rows[0], structure=joined, elements=tuple(e for row in rows for e in row.elements))


def _stroked_twice(result: SifResult) -> Iterator[_Reading]:
    """λDD in a row with a partial stroke, unless diagnostics that run more often than the stroke account for it."""
    assert result.figures
    for group, opinions, _ in result.figures.groups:
        stroked = [(row, like) for row in group.walk() for like in _likes([row]) if like.pst_coverage > 0]
        doubled = [
            (row, e)
            for row, like in stroked
            for e in row.elements
            if e.lambda_dd and not (e.diagnostic_interval and e.diagnostic_interval < like.pst_interval / 2)
        ]
        if doubled:
            devices = [e for _, e in doubled]
            condition = (
                f"λDD of {' and '.join(dict.fromkeys(e.name for e in devices))} is what the partial stroke finds"
            )
            cell = doubled[0][0].place.cell("pst_coverage")
            instead, matters = undetected(group, devices), _OF_THE_GROUP * opinions.markov
            yield _Reading(result, [group], instead, PARTIAL_STROKE_TWICE, cell, condition, matters)
