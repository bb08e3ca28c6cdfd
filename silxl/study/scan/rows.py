"""Rows of channels as arrays, and what numbers that are typed into them make of their inputs.

Resolving hands such numbers on unchanged, so they go straight into the arrays. Only a row whose certified figure
depends on its new test interval is resolved again.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from silxl.calc.consistency import RULES
from silxl.calc.groups import FIELD_TYPES, Bools, Floats, Groups, Ints, Like
from silxl.quantities.inputs import CHANNEL_RATES
from silxl.study.model import Group, Sif, Study
from silxl.study.resolve import retyped_group
from silxl.study.resolve.certificates import for_missed_failures

# By input key, a value for each row in question. NaN leaves a cell as it is.
Typed = Mapping[str, Floats]

_CERTIFICATE = "certified_pfd", "certified_pfh", "certified_interval"
# All of a device that resolving reads. A certified figure can hide its rates at one interval, and not at another.
_as_typed = attrgetter(*CHANNEL_RATES, *_CERTIFICATE, "has_rates", "ptc", "diagnostic_interval", "classed_for")


class Rows:
    """`packed` are the inputs of the `rows`, and `sif_of` gives each its position in `sifs`.

    Methods take positions of rows, which may repeat. `follows_interval` marks the rows in which the test
    interval changes what a certificate counts for.
    """

    def __init__(
        self, rows: Sequence[Group], packed: Sequence[Any], sifs: Sequence[Sif], sif_of: Ints, study: Study
    ) -> None:
        self._rows, self._sifs, self._sif_of, self._study = rows, sifs, sif_of, study
        self._packed = packed
        self.inputs = Groups(*map(_view_if_constant, attrgetter(*FIELD_TYPES)(Groups.unpacked(packed))))
        self.certified_up_to = np.array([row.interval_range[1] for row in rows])
        # The figure of a whole row is the same at any interval up to the one that its certificate states.
        g = self.inputs
        stands = (g.certified_pfd + g.certified_pfh > 0) & (g.test_interval < self.certified_up_to)
        self.follows_interval = np.isfinite(self.certified_up_to) & ~stands
        self._resolved: dict[tuple[int, float], Group | None] = {}

    @cached_property
    def _time_to_detect(self) -> Floats:
        return np.array([row.repair_and_wait[1] if row.repair_and_wait else 0.0 for row in self._rows])

    @cached_property
    def _kind(self) -> Ints:
        """The position of the first row that has the same inputs, whatever is typed into both."""
        keys: list[Hashable] = list(self._packed)
        for index in np.flatnonzero(np.isfinite(self.certified_up_to)).tolist():
            row = self._rows[index]
            devices = [(_as_typed(each.single), each.count, each.lambda_dd) for each in row.elements]
            ptc_by = row.origin("ptc").by if len(devices) > 1 else ""  # that of devices is weighted by their λDU
            keys[index] = keys[index], self._sifs[self._sif_of[index]].measure, row.interval_range, ptc_by, *devices
        firsts: dict[Hashable, int] = {}
        return np.fromiter(map(firsts.setdefault, keys, range(len(keys))), np.int64, len(keys))

    @cached_property
    def _shared(self) -> Bools:
        return np.bincount(self._kind)[self._kind] > 1

    def changes(self, rows: Ints, typed: Typed) -> dict[str, Floats]:
        """The inputs that the typing changes, as resolving gives them, and NaN for the others."""
        changes = {}
        for key, values in typed.items():
            if not np.isnan(values).all():
                new = values + self._time_to_detect[rows] if key == "mttr" else values
                changes[key] = np.where(new == getattr(self.inputs, key)[rows], np.nan, new)
        return changes

    def distinct(self, rows: Ints, changes: Typed, apart: Bools) -> tuple[Ints, Ints]:
        """Where each different case first stands among these rows, and which of those each is. Some stay `apart`."""
        first = np.arange(len(rows))
        if len(shared := np.flatnonzero(self._shared[rows] & ~apart)):
            keys = np.array([self._kind[rows[shared]], *(np.fmax(values[shared], -1) for values in changes.values())])
            order = np.lexsort(keys)
            keys, shared = keys[:, order], shared[order]
            is_new = np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0))
            first[shared] = shared[is_new][np.cumsum(is_new) - 1]
        is_first = first == np.arange(len(rows))
        return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first]

    def changed(self, rows: Ints, changes: Typed) -> tuple[Groups, Bools]:
        """The inputs of these rows with their `changes`, and which of them would be in error."""
        g, up_to = self.inputs.take(rows), self.certified_up_to[rows]
        broken, certified = np.zeros(len(rows), bool), np.isfinite(up_to)
        if (intervals := changes.get("test_interval")) is not None:
            broken = intervals > up_to
            if len(again := np.flatnonzero(self.follows_interval[rows] & (intervals <= up_to))):
                new = list(map(self._at_interval, self._kind[rows[again]].tolist(), intervals[again].tolist()))
                broken[again] = [row is None for row in new]
                valid = [row or self._rows[at] for row, at in zip(new, rows[again].tolist(), strict=True)]
                up_to[again] = [row.interval_range[1] for row in valid]
                inputs = Groups.of([row.structure for row in valid if isinstance(row.structure, Like)])
                for key in FIELD_TYPES:
                    setattr(g, key, column := getattr(g, key).copy())
                    column[again] = getattr(inputs, key)
        missed = for_missed_failures(g, up_to) if certified.any() else None
        for key, values in changes.items():
            setattr(g, key, np.where(np.isnan(values), getattr(g, key), values).astype(FIELD_TYPES[key], copy=False))
        if missed is not None:
            g.certified_pfd = g.certified_pfd * (for_missed_failures(g, up_to) / missed)
        return g, np.any([broken, *(rule.broken(g) for rule in RULES)], axis=0)

    def _at_interval(self, index: int, interval: float) -> Group | None:
        if (index, interval) not in self._resolved:
            sif, row = self._sifs[self._sif_of[index]], self._rows[index]
            cells = {row.place: {"test_interval": interval}}
            self._resolved[index, interval] = retyped_group(sif, row, cells, self._study)
        return self._resolved[index, interval]


def _view_if_constant(column: np.ndarray) -> np.ndarray:
    """Most inputs are at their default in every row, and `Groups` need not copy such a view."""
    bits = column.view(f"u{column.itemsize}")
    return np.broadcast_to(column[:1], len(column)) if (bits == bits[:1]).all() else column
