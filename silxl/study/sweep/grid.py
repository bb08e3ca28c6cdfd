"""A SIF or one of its groups, verified in full at each point of a grid of inputs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from silxl.errors import InputError
from silxl.quantities.inputs import INPUTS
from silxl.quantities.numbers import judged, scientific
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study import findings as f
from silxl.study.decide import assess_risk, decide, with_target
from silxl.study.model import Group, Sif, Study
from silxl.study.output.tables import Entry, Field, Kind, Table
from silxl.study.results import ERROR, SifResult
from silxl.study.status import RESERVED
from silxl.study.sweep.changes import OF_ONE_GROUP, Point, variants

MOST_POINTS, MOST_SERIES = 5000, 24
_SERIES_A_TABLE = 3  # as many as fit a terminal of 80 columns
_FIELDS = {
    "rrf": Field("RRF", "number"),
    "markov": Field("Markov", "scientific"),
    "method": Field("Method"),
    "probability": Field("SIL by probability", "integer"),
    "architecture": Field("SIL by architecture", "integer"),
    "sil": Field("Achieved SIL", "integer"),
    "trips": Field("Spurious trips (1/y)", "scientific"),
    "status": Field("Status", "status"),
    "reason": Field("Reason", "prose"),
    "reservations": Field("Reservations", "prose"),
}
_KINDS: dict[str, Kind] = {"h": "number", "1/h": "scientific", "%": "percent", "": "text"}
# The warnings that a sweep shows: those that make a figure itself doubtful.
_NOTED = ("BEYOND_EQUATIONS", "LEFT_OUT_BY_METHOD", "CERTIFIED_INTERVAL_UNKNOWN", "CERTIFICATE_EXTRAPOLATED")
_MISSING = "Give a missing input with --set NAME=VALUE, such as beta=10%."


class Axis(NamedTuple):
    """One input, and the values that it takes."""

    key: str
    values: Sequence[Any]

    @property
    def title(self) -> str:
        return INPUTS[self.key].full_name if self.key in ("ptc", "dc") else INPUTS[self.key].title

    @property
    def unit(self) -> str:
        """Empty for an input whose values stand side by side on a chart, and not along a scale."""
        each = INPUTS[self.key]
        return "" if each.unit == "1/y" else each.base_unit.replace("/h", "1/h")

    @property
    def labels(self) -> list[str]:
        return [INPUTS[self.key].show(value) for value in self.values]


@dataclass(slots=True)
class Sweep:
    """The first axis gives the rows, and each combination of the others a series."""

    title: str
    axes: Sequence[Axis]
    fixed: Point
    results: list[SifResult]  # row by row
    assumptions: Sequence[str] = ()

    @property
    def measure(self) -> str:
        return self.results[0].sif.measure_name

    @property
    def limit(self) -> float | None:
        """None where there is no target, or where the sweep varies it."""
        limits = {result.limit for result in self.results} - {None}
        return limits.pop() if len(limits) == 1 else None

    @property
    def series(self) -> list[str]:
        names = [[x if axis.key == "voting" else f"{axis.title} {x}" for x in axis.labels] for axis in self.axes[1:]]
        return [", ".join(parts) or self.measure for parts in product(*names)]

    @property
    def rows(self) -> list[list[SifResult]]:
        width = len(self.results) // len(self.axes[0].values)
        return [self.results[start : start + width] for start in range(0, len(self.results), width)]

    @property
    def subtitle(self) -> str:
        """The target, the method, and the inputs that were set."""
        parts = [f"method {' and '.join(dict.fromkeys(r.method for r in self.results if r.value is not None))}"]
        if (target := self.results[0].target) and self.limit is not None:
            limit = scientific(self.limit, *(result.value for result in self.results))
            parts.insert(0, f"target SIL {min(target.sil, 4)} ({self.measure} limit {limit})")
        parts += [f"{INPUTS[key].title} {INPUTS[key].show(value)}" for key, value in self.fixed.items()]
        text = "; ".join(parts)
        return text[0].upper() + text[1:]

    @property
    def notes(self) -> list[str]:
        """Why points are missing or doubtful, and which axes change nothing."""
        found = [x for result in reversed(self.results) for x in result.findings if x.severity != "info"]
        notes = [
            f"{ERROR}: {x.message}" if x.severity == "error" else f"{f.KINDS[x.code].meaning} At one point: {x.message}"
            for x in {(x.code, x.cell): x for x in found if x.severity == "error" or x.code in _NOTED}.values()
        ]
        notes += [_MISSING] * any(x.code == f.MISSING_INPUT.code for x in found)
        for what in ("architecture", "capability"):
            if any(what in result.limited_by and "probability" not in result.limited_by for result in self.results):
                notes.append(f"At some points the {what} holds the achieved SIL below the band of the {self.measure}.")
        values = np.array([result.value for result in self.results], float).reshape([len(a.values) for a in self.axes])
        for index, axis in enumerate(self.axes):
            if len(axis.values) > 1 and not np.diff(values, axis=index).any():
                notes.append(f"{axis.title} does not change the {self.measure} here.")
        return [*notes, *self.assumptions]

    def table(self) -> Table:
        """One row for each point."""
        fields = [Field(f"{a.title} ({a.unit})" if "h" in a.unit else a.title, _KINDS[a.unit]) for a in self.axes]
        fields += [Field(self.measure, "scientific"), *_FIELDS.values()]
        points = zip(product(*(a.values if a.unit else a.labels for a in self.axes)), self.results, strict=True)
        rows = [[*point, *_entries(result, _FIELDS)] for point, result in points]
        return Table(self.title, fields, rows, self.subtitle)

    def summary(self) -> list[Table]:
        """For a terminal: the figures, a few series at a time, and then the notes."""
        axis, series, tables = self.axes[0], self.series, []
        keys = ("markov", "sil", "trips", "status") if len(series) == 1 else ("sil", "status")
        fields = [Field("SIL", "integer") if key == "sil" else _FIELDS[key] for key in keys]
        for start in range(0, len(series), _SERIES_A_TABLE):
            shown = slice(start, start + _SERIES_A_TABLE)
            headers = [Field(axis.title), *(x for name in series[shown] for x in (Field(name, "scientific"), *fields))]
            rows = [
                [label, *(entry for result in results[shown] for entry in _entries(result, keys))]
                for label, results in zip(axis.labels, self.rows, strict=True)
            ]
            tables.append(Table(self.title, headers, rows, f"{self.measure} and achieved SIL. {self.subtitle}."))
        fails = {x.code: x.message for r in self.results for x in r.findings if x.severity == "fail"}
        notes = [f"FAIL at some points: {x}" for code, x in fails.items() if code != f.TARGET_MISSED.code] + self.notes
        if titles := dict.fromkeys(x.title for result in self.results for x in result.reservations):
            notes.append(f"{RESERVED} at some points: {'; '.join(titles)}.")
        return tables + [Table("", [Field("Notes", "prose")], [[note] for note in notes])] * bool(notes)


def _entries(result: SifResult, keys: Iterable[str]) -> list[Entry]:
    """A point's PFDavg or PFH, and then its entries under those of `_FIELDS`."""
    rate, limit = result.spurious_trip_rate, result.sif.max_spurious_rate
    entries: dict[str, Entry] = {
        "rrf": judged(result.rrf, result.target and result.target.rrf),
        "markov": judged(result.value if result.method == "markov" else result.second_opinion, result.limit),
        "method": result.method,
        "probability": result.sil_probability,
        "architecture": result.sil_architecture,
        "sil": result.achieved_sil,
        "trips": judged(rate and rate * HOURS_A_YEAR, limit and limit * HOURS_A_YEAR),
        "status": result.status,
        "reason": " ".join(x.message for x in result.findings if x.severity in ("error", "fail")),
        "reservations": " ".join(x.message for x in result.reservations),
    }
    return [judged(result.value, result.limit), *(entries[key] for key in keys)]


def sweep(
    study: Study, sif: Sif, group: Group | None, axes: Sequence[Axis], fixed: Point | None = None, alone: bool = False
) -> Sweep:
    """Varies one group, or every group. The figures are the whole SIF's, unless the group is taken `alone`."""
    fixed = fixed or {}
    axes = sorted(axes, key=lambda axis: not axis.unit)  # votings stand side by side
    _check_request(sif, group, axes, fixed, alone)
    keys = [axis.key for axis in axes]
    points = [{**fixed, **dict(zip(keys, values, strict=True))} for values in product(*(a.values for a in axes))]
    sifs = [replace(each, claims=[]) for each in variants(sif, group, points, study)]
    if len({each.measure for each in sifs}) > 1:
        raise InputError("Some points are judged on PFDavg and some on PFH. Hold the demand mode with --set mode=...")
    if alone and group:
        results = [_alone(each, group) for each in sifs]
    else:
        assessment = assess_risk(replace(study, sifs=[sifs[0] if each is sif else each for each in study.sifs]))
        results = [with_target(each, assessment) for each in sifs]
    title = sif.tag if group is None else f"{group.name} of {sif.tag}, alone" if alone else f"{sif.tag}: {group.name}"
    done = Sweep(title, axes, fixed, decide(results, study, {}))
    if all(result.status == ERROR for result in done.results):
        raise InputError(f"No point can be calculated. {' '.join(done.notes).replace(ERROR + ': ', '')}")
    return done


def _alone(sif: Sif, group: Group) -> SifResult:
    """The group as a SIF of its own, with no target. If its row has an error, that is among the SIF's."""
    groups = [each for each in sif.walk() if each.place == group.place]
    errors = [] if groups else [finding for finding in sif.findings if finding.severity == "error"]
    return SifResult(Sif(sif.tag, sif.places, mode=sif.mode, method=sif.method, groups=groups), ERROR, errors)


def _check_request(sif: Sif, group: Group | None, axes: Sequence[Axis], fixed: Point, alone: bool) -> None:
    if alone and group is None:
        raise InputError("--alone needs --group.")
    if sif.fault_tree and not alone:
        raise InputError(f"A fault tree gives the figure of {sif.tag}. Sweep one of its rows with --group and --alone.")
    keys = [*(axis.key for axis in axes), *fixed]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"{key} is given twice. Give all its values after one --vary.")
        if key in OF_ONE_GROUP and group is None and len(sif.walk()) > 1:
            names = ", ".join(group.name for group in sif.walk())
            raise InputError(f"{key} belongs to one group. Name it with --group: {names}.")
    if "dc" in keys and ("lambda_du" in keys or "lambda_dd" in keys):
        raise InputError("dc splits λD into λDU and λDD, so it cannot be changed together with either.")
    if not 1 <= len(axes) <= 2 + any(axis.key == "voting" for axis in axes):
        raise InputError("A sweep varies one or two parameters, and the voting.")
    sizes = [len(axis.values) for axis in axes]
    if prod(sizes) > MOST_POINTS:
        raise InputError(f"That is {prod(sizes):,} points, and the most is {MOST_POINTS:,}. Give fewer values.")
    if (curves := prod(sizes[1:])) > MOST_SERIES:
        raise InputError(f"That is {curves} curves, and the most is {MOST_SERIES}. Vary the longest list first.")
