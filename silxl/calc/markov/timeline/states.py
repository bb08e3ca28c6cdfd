"""The state of a chain after any of its tests, where one schedule has them all. They repeat, so two matrices do."""

from __future__ import annotations

import numpy as np

from silxl.calc.groups import Bools, Floats, Ints
from silxl.calc.markov.chain import Chain
from silxl.calc.markov.model import steps
from silxl.calc.markov.timeline.matrices import EACH_LIVE_STATE, after, runs, then

_AT_ONCE = 30_000  # few enough to stay in the processor's cache


def by_cycles(
    chains: Chain, waits: Bools, shares: Floats, schedule: Floats, long_run: Bools, line: Ints, middle: Floats
) -> tuple[Floats, Floats]:
    """For lines that follow one schedule each: the state after the last test before each time, and the hours since.

    The fourth place of these matrices counts all that failed undetected; `shares` splits by the test that finds it.
    """
    interval, phase, step, _ = schedule
    by_partial, by_proof, by_none = shares
    step = np.where(by_partial > 0, step, interval)
    # The partial tests cut a proof-test interval into parts. Time 0 lies in the part `first`.
    last, age = steps(interval, step) - 1, (1 - phase) % 1 * interval
    first = np.minimum(np.floor(age / step), last)

    def found(states: Floats, share: Floats) -> Floats:
        states[:, 0] += states[:, 3] * (share * ~waits)
        states[:, 2] += states[:, 3] * (share * waits)
        return states

    def part_of(length: Floats) -> Floats:
        return found(np.stack(chains.advance(EACH_LIVE_STATE, length), axis=1), by_partial)

    each, to_proof, partials = np.arange(len(step)), part_of(interval - last * step), [part_of(step)]
    tested = part_of(np.minimum((first + 1) * step, interval) - age)[:1]
    new = np.eye(4)[:3, :, None].repeat(len(step), axis=-1)
    period = found(then(after(new.copy(), partials, each, last), to_proof), by_proof)
    second = then(after(tested.copy(), partials, each, np.maximum(last - first - 1, 0)), to_proof)
    second = found(np.where(first < last, second, tested), by_proof)
    if long_run.any():
        second[0][:3, long_run] = _steady(period.compress(long_run, axis=-1))

    starts, periods = np.concatenate([new[:1], tested, second], axis=-1), [period]

    def states_at(line: Ints, time: Floats) -> tuple[Floats, Floats]:
        within, own_interval, own_step = time + age[line], interval[line], step[line]
        cycle = np.floor(within / own_interval)
        within -= cycle * own_interval
        part = np.minimum(np.floor(within / own_step), last[line])
        since = np.minimum(within - part * own_step, time + older[line])
        # Segments in a row often follow the same test, and tests the same proof test.
        tests, of_test = runs(line, cycle, part)
        line, part, cycle = line[tests], part[tests], np.where(long_run[line[tests]], 1, cycle[tests])
        part -= (cycle == 0) * (first[line] + 1)
        stage = (part >= 0) + (cycle > 0).astype(np.int64)
        cycles, of_cycle = runs(line, cycle, stage)
        states = starts.take(stage[cycles] * len(each) + line[cycles], axis=-1)
        states = after(states, periods, line[cycles], np.maximum(cycle[cycles] - 1, 0)).take(of_cycle, axis=-1)
        before = states[0, 3] * (cycle > 0)
        [states] = after(states, partials, line, np.maximum(part, 0))
        states[3] = states[3] * by_none[line] + (states[3] - before) * by_proof[line]
        return states.take(of_test, axis=-1), since

    older, states, since = np.where(long_run, np.inf, 0.0), np.empty((4, len(line))), np.empty(len(line))
    for some in (slice(begin, begin + _AT_ONCE) for begin in range(0, len(line), _AT_ONCE)):
        states[:, some], since[some] = states_at(line[some], middle[some])
    return states, since


def _steady(period: Floats) -> Floats:
    """The long-run state of three, each in proportion to the ways that lead to it (the Markov chain tree theorem)."""
    (_, wd, wr, _), (dw, _, dr, _), (rw, rd, _, _) = period
    weights = np.array([dw * (rw + rd) + dr * rw, wd * (rw + rd) + wr * rd, wr * (dw + dr) + wd * dr])
    return weights / weights.sum(axis=0)
