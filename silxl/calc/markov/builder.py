"""Builds the model of a group of like channels, and of the common cause at any level."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from silxl.calc.groups import Floats, Groups, Ints, Like
from silxl.calc.markov.model import KINDS, PARTIAL, PROOF, Channel, Gate, Model, Shock, Streams, Structure


class Causes(NamedTuple):
    """A figure for each way in which a channel fails dangerously: its rates and its chance, or shares of them."""

    du: Any
    dd: Any
    test_error: Any


WHOLE = Causes(1.0, 1.0, 1.0)


class FailureClass(NamedTuple):
    """A class of undetected common-cause failure."""

    wait: Any  # about how long it stays hidden
    share: Any  # of λDU
    revealed_by: dict[int, Streams]  # the tests that reveal it in each channel that it strikes, by the channel's chain

    def found_in_all(self) -> FailureClass:
        """Where a failed test has every channel checked, the first test of any of them reveals it in all."""
        return self._replace(revealed_by=dict.fromkeys(self.revealed_by, frozenset().union(*self.revealed_by.values())))


class Timing(NamedTuple):
    """When the votes above have a part tested."""

    later: float = 0.0  # a share of its interval, for staggered tests
    earlier: float = 0.0  # hours, to be back from bypass before the next part's turn


ON_TIME = Timing()


class GroupKind(NamedTuple):
    """What groups of like channels must have in common to share a model."""

    m: int
    n: int
    switches_over: bool
    staggered: bool
    in_turn: bool
    degrades: bool
    common: bool
    all_checked: bool


def kind_of(g: Like | Groups) -> tuple[Any, ...]:
    """The fields of `GroupKind`."""
    staggered = g.staggered & (g.n > 1)
    in_turn = g.bypass_in_turn & (g.n > 1) & (g.test_duration > 0) & (staggered == 0)
    beta, beta_d = _betas(g)
    common = (beta > 0) | (beta_d > 0)
    return g.m, g.n, g.switches_over, staggered, in_turn, _degrades(g), common, (staggered | in_turn) & g.all_checked


def _degrades(g: Like | Groups) -> Any:
    return g.degrades & (g.m > 1) & (g.lambda_dd > 0)


def _betas(g: Like | Groups) -> tuple[Any, Any]:
    """Without redundancy β plays no part: it could only lower the result."""
    redundant = g.m < g.n
    return g.beta * redundant, g.beta_d * (redundant | _degrades(g))


@dataclass(slots=True)
class ModelBuilder:
    """Collects the parts of a model. Its values are all numbers, or all arrays of one length."""

    rates: list[tuple[Any, ...]] = field(default_factory=list)
    traits: list[tuple[Any, ...]] = field(default_factory=list)
    shares: list[Sequence[Any]] = field(default_factory=list)
    tested_by: list[int] = field(default_factory=list)
    tangled: list[tuple[int, tuple[Streams, ...]]] = field(default_factory=list)
    schedules: list[tuple[Any, ...]] = field(default_factory=list)
    switches: list[tuple[Any, Any]] = field(default_factory=list)

    def schedule(self, interval: Any, phase: Any, partial: Any, has_partial: Any, bypass: Any) -> int:
        """Adds a test schedule, and returns its number. Without partial tests, their interval is the proof test's."""
        if isinstance(interval, np.ndarray):
            partial = np.where(has_partial, partial, interval)
            self.schedules.append((interval, phase - np.floor(phase), partial, np.minimum(bypass, interval)))
            return len(self.schedules) - 1
        schedule = (interval, phase % 1, partial if has_partial else interval, min(bypass, interval))
        if schedule not in self.schedules:
            self.schedules.append(schedule)
        return self.schedules.index(schedule)

    def chain(
        self, causes: Sequence[Any], g: Like | Groups, shares: Sequence[Any], reveals: tuple[Streams, ...]
    ) -> int:
        """Adds a chain with these `Causes` that is repaired as `g` is, and returns its number."""
        du, dd, error = causes
        number, (schedule, kinds) = len(self.rates), _own_tests(reveals)
        if kinds is None:
            self.tangled.append((number, reveals))
        elif kinds != (0, 1, 2):
            by_class, shares = shares, [0 * du] * 3
            for kind, share in zip(kinds, by_class, strict=True):
                shares[kind] = shares[kind] + share
        self.rates.append((du, dd, g.mttr, g.mrt))
        self.traits.append((g.dd_is_dangerous, error, error / g.test_interval))
        self.shares.append(shares)
        self.tested_by.append(schedule)
        return number

    def common_cause(
        self, causes: Sequence[Any], g: Like | Groups, classes: Sequence[FailureClass]
    ) -> tuple[int, tuple[Shock, ...]]:
        """Adds one chain for all that is mended in every channel at once, and a `Shock` for each other class."""
        du, dd, error = causes
        reveals: list[Streams] = []
        shocks, shares, nothing = [], [], 0 * du
        for _, share, revealed_by in classes:
            channels: dict[Streams, tuple[int, ...]] = {}
            for channel, tests in revealed_by.items():
                channels[tests] = (*channels.get(tests, ()), channel)
            if len(channels) == 1:
                shares.append(share)
                reveals += channels
            elif np.count_nonzero(rate := share * du):
                own = rate, nothing, nothing
                shocks.append(tuple([(self.chain(own, g, [1 + nothing], (by,)), x) for by, x in channels.items()]))
        together = sum(shares)
        shares = [share / (together + 1e-300) for share in shares]
        return self.chain((du * together, dd, error), g, shares, tuple(reveals)), tuple(shocks)

    def group(
        self,
        g: Like | Groups,
        kind: tuple[Any, ...],
        timing: Timing = ON_TIME,
        keep: Causes = WHOLE,
        renewal: Streams = frozenset(),
    ) -> tuple[Gate, list[FailureClass]]:
        """Adds like channels of a `GroupKind`. Returns their gate, and the classes of a common cause in them.

        `keep` is the share of each cause that is not the common cause of a vote above. `renewal` is their overhaul.
        """
        beta, beta_d = _betas(g)
        du, dd, error = g.lambda_du * keep.du, g.lambda_dd * keep.dd, g.test_error * keep.test_error
        own = (1 - beta) * du, (1 - beta_d) * dd + g.lambda_sd * g.switches_over, (1 - beta) * error
        m, n, switches_over, staggered, in_turn, degrades, has_common, all_checked = kind
        shares, channels = class_shares(g), []
        revealed: tuple[dict[int, Streams], ...] = ({}, {}, {})
        for i in range(n if staggered or in_turn else 1):
            earlier = timing.earlier + i * in_turn * g.test_duration
            phase = timing.later + i * staggered / n - earlier / g.test_interval
            schedule = self.schedule(g.test_interval, phase, g.pst_interval, shares[0] > 0, g.test_duration)
            chain = self.chain(own, g, shares, reveals := _reveals(schedule, renewal))
            revealed[0][chain], revealed[1][chain], revealed[2][chain] = reveals
            channels.append(Channel(chain, schedule))
        classes = [*map(FailureClass, (g.pst_interval, g.test_interval, g.mission_time), shares, revealed)]
        if all_checked:
            classes = [each.found_in_all() for each in classes]
        causes = beta * du, beta_d * dd, beta * error
        common, shocks = self.common_cause(causes, g, classes) if has_common else (None, ())
        switch = len(self.switches) if switches_over else None
        if switches_over:
            self.switches.append(_switch_over(g))
        return Gate(m, tuple(channels * (n // len(channels))), common, switch, shocks, degrades), classes

    def model(self, top: Gate, horizon: Floats, long_run: bool) -> Model:
        """For values that are arrays."""
        rows, classes = len(horizon), max(map(len, self.shares))

        def table(items: Sequence[Sequence[Any]], width: int) -> Floats:
            return np.array(items, dtype=float).reshape(len(items), width, rows).swapaxes(0, 1)

        shares = table([[*x, *[0 * x[0]] * (classes - len(x))] for x in self.shares], classes)
        tables = table(self.rates, 4), table(self.traits, 3), shares, table(self.schedules, 4), table(self.switches, 2)
        tested_by = np.array(self.tested_by)[:, None].repeat(rows, axis=1)
        shape = Structure(top, tuple(self.tangled), long_run)
        return Model(shape, *tables, horizon.astype(float), np.zeros(rows, np.int64), tested_by)


def model_of_rows(shape: Structure, rows: Sequence[ModelBuilder], horizons: Sequence[float], voting: Ints) -> Model:
    """From builders that each hold the numbers of one row."""

    def table(items: list[Sequence[Any]], width: int) -> Floats:
        values = np.fromiter(itertools.chain.from_iterable(items), float)
        return values.reshape(len(rows), len(items) // len(rows), width).T.copy()

    shares = [x for row in rows for x in row.shares]
    classes = max(map(len, shares))
    return Model(
        shape,
        table([x for row in rows for x in row.rates], 4),
        table([x for row in rows for x in row.traits], 3),
        table([[*x, *[0.0] * (classes - len(x))] for x in shares] if shape.tangled else shares, classes),
        table([x for row in rows for x in row.schedules], 4),
        table([x for row in rows for x in row.switches], 2),
        np.array(horizons, float),
        voting,
        np.array([row.tested_by for row in rows]).T,
    )


@cache
def _reveals(schedule: int, renewal: Streams) -> tuple[Streams, Streams, Streams]:
    """The tests that reveal each of a channel's `class_shares`."""
    proof = renewal | {KINDS * schedule + PROOF}
    return proof | {KINDS * schedule + PARTIAL}, proof, renewal


@lru_cache(maxsize=4096)
def _own_tests(reveals: tuple[Streams, ...]) -> tuple[int, tuple[int, ...] | None]:
    """The one schedule of these tests, and for each class its place in `class_shares`. None if there are several."""
    schedule, *others = {stream // KINDS for by in reveals for stream in by} or {0}
    return schedule, None if others else tuple(2 - len(by) for by in reveals)


def class_shares(g: Like | Groups) -> tuple[Any, Any, Any]:
    """The shares of λDU that a partial test reveals, that only the proof test reveals, and that no test reveals."""
    coverage = min(g.pst_coverage, g.ptc) if isinstance(g, Like) else np.minimum(g.pst_coverage, g.ptc)
    partial = coverage * (g.pst_interval < g.test_interval)
    return partial, g.ptc - partial, 1 - g.ptc


def _switch_over(g: Like | Groups) -> tuple[Any, Any]:
    """A detected failure that does not switch over defeats a 1oo2D, for the down time t'CE of IEC 61508-6."""
    rate = 2 * (1 - g.k) * g.lambda_dd
    hidden_for = (g.ptc * g.test_interval + (1 - g.ptc) * np.fmax(g.mission_time, 0.0)) / 2 + g.mrt
    detected = g.lambda_dd + g.lambda_sd
    down_time = (g.lambda_du * hidden_for + detected * g.mttr) / np.maximum(g.lambda_du + detected, 1e-300)
    odds = rate * np.maximum(down_time, g.mttr)
    return rate, odds / (1 + odds)
