"""The state of a chain whose failures the tests of several schedules reveal, as with All checked or an overhaul."""

from __future__ import annotations

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov.chain import Chain
from silxl.calc.markov.model import KINDS, PARTIAL, PROOF, Model
from silxl.calc.markov.timeline.matrices import EACH_LIVE_STATE, after, products, runs, then
from silxl.calc.markov.timeline.spans import NOISE, Spans, partial_steps, round_of


def by_rounds(model: Model, chains: Chain, row: Ints, times: Floats) -> tuple[Floats, Floats]:
    """The state some hours before each time, with no test after it, and those hours, by tangled chain and time.

    Between two proof tests the partial tests recur, so the matrices of their first round serve for all.
    """
    tangled = [chain for chain, _ in model.shape.tangled]
    lines, size = len(tangled) * len(model), 3 + len(model.shares)
    reveals = np.zeros((len(model.shares), KINDS * model.schedules.shape[1], len(tangled)), bool)
    for number, (_, classes) in enumerate(model.shape.tangled):
        for hidden_class, by in enumerate(classes):
            reveals[hidden_class, list(by), number] = True
    reveals = reveals.repeat(len(model), axis=-1)
    interval, phase, step, _ = np.tile(model.schedules, len(tangled))
    heard = reveals.max(axis=0)
    step = np.where(heard[PARTIAL::KINDS], step, interval)
    schedules = np.where(heard[PROOF::KINDS], [interval, phase, step, 0 * step], np.nan)
    chains = Chain(*(field[tangled].ravel() for field in chains))
    shares, waits = model.shares[:, tangled].reshape(-1, lines), model.rates[3, tangled].ravel() > 0

    def matrices(line: Ints, length: Floats, end: Floats) -> Floats:
        """Of some hours, and the tests that end them."""
        interval, phase, step, _ = schedules.take(line, axis=-1)
        noise = 4 * NOISE * end
        since = (end + noise - phase * interval) % interval
        own = reveals[..., line]
        revealed = own[:, PROOF::KINDS] & (since < 2 * noise) | own[:, PARTIAL::KINDS] & (since % step < 2 * noise)
        return _matrices(chains.take(line), waits[line], shares[:, line], length, revealed.any(axis=1))

    stretches = Spans.until(np.tile(model.horizon, len(tangled))).cut_at_proofs(schedules)
    line, begin, end, _ = stretches
    each, every = np.fmin(round_of(partial_steps(schedules))[line], end - begin), np.arange(len(line))
    of, opens, closes, _ = Spans(every, begin, begin + each, each).cut_at_partials(schedules[..., line])
    before, whole = products(matrices(line[of], closes - opens, closes), of)
    # Complex numbers sort by their first part, and then by their second.
    rounds, keys = [whole], of + 1j * (opens - begin[of])

    def within(states: Floats, stretch: Ints, time: Floats) -> tuple[Floats, Floats]:
        """From the states as each stretch begins."""
        count, rest = np.divmod(time - begin[stretch], each[stretch])
        piece = np.searchsorted(keys, stretch + 1j * rest, side="right") - 1
        firsts, which = runs(stretch, count)
        states = after(states.take(stretch[firsts], axis=-1), rounds, stretch[firsts], count[firsts])
        return then(states.take(which, axis=-1), before.take(piece, axis=-1)), rest - (opens[piece] - begin[stretch])

    early = np.minimum(2 * NOISE * end, (end - begin) / 2)
    nearly, since = within(np.broadcast_to(np.eye(size)[..., None], whole.shape), every, end - early)
    to_stretch, to_horizon = products(then(nearly, matrices(line, since + early, end)), line)
    starts = then(_long_run_state(to_horizon)[..., line], to_stretch) if model.shape.long_run else to_stretch[:1]
    wanted, times = np.add.outer(np.arange(0, lines, len(model)), row).ravel(), np.tile(times, len(tangled))
    # A test at the very time has been done.
    late = 2 * NOISE * times
    stretch = np.searchsorted(line + 1j * begin, wanted + 1j * (times + late), side="right") - 1
    [states], since = within(starts, stretch, times + late)
    states[3] = states[3:].sum(axis=0)
    return states[:4].reshape(4, len(tangled), -1), (since - late).reshape(len(tangled), -1)


def _matrices(chains: Chain, waits: Bools, shares: Floats, length: Floats, revealed: Bools) -> Floats:
    """With a place for each class of undetected failure."""
    size = 3 + len(shares)
    w, d, r, failed = chains.advance(EACH_LIVE_STATE, length)
    found = np.concatenate([failed * (shares * revealed).sum(axis=0), revealed])
    matrix = np.zeros((size, size, len(length)))
    matrix[:, 2] = found * waits
    matrix[:, 0] = found - matrix[:, 2]
    matrix[:3, 0] += w
    matrix[:3, 1] = d
    matrix[:3, 2] += r
    matrix[:3, 3:] = failed[:, None] * (shares * ~revealed)
    matrix[range(3, size), range(3, size)] = ~revealed
    return matrix


def _long_run_state(period: Floats) -> Floats:
    """The long-run state at the start of a period, found by squaring the transition matrix of one period."""
    for _ in range(60):
        before = period[:1]
        period = then(period, period)
        period /= period.sum(axis=1, keepdims=True)
        if np.all(np.abs(period[:1] - before) <= 1e-11 * before + 1e-40):
            break
    return period[:1]
