"""Products of many small transition matrices. Their last axis is the line, which is one chain of one row.

A state is a row of probabilities: working, detected, in repair, and then undetected failures.
"""

from __future__ import annotations

import numpy as np

from silxl.calc.groups import Floats, Ints
from silxl.calc.markov.chain import State

EACH_LIVE_STATE = State(*np.eye(4)[:, :3, None])


def then(states: Floats, matrix: Floats) -> Floats:
    """Their product. A state for which the matrix has no row stays as it is."""
    found = np.einsum("ijl,jkl->ikl", states[:, : len(matrix)], matrix)
    found[:, len(matrix) :] += states[:, len(matrix) :]
    return found


def after(states: Floats, squares: list[Floats], line: Ints, times: Floats) -> Floats:
    """Moves the states on by so many steps. `squares` are the powers 1, 2, 4 … of a step, and grow as needed."""
    whole = times.astype(np.int32)
    for bit in range(int(whole.max()).bit_length()):
        if bit == len(squares):
            squares.append(then(squares[-1], squares[-1]))
        at = np.flatnonzero(whole & (1 << bit) > 0)
        states[..., at] = then(states.take(at, axis=-1), squares[bit].take(line[at], axis=-1))
    return states


def products(matrices: Floats, group: Ints) -> tuple[Floats, Floats]:
    """For each matrix, the product of those before it in its group; and the product of each whole group."""
    firsts, which = runs(group)
    number = np.arange(1, len(group) + 1) - firsts[which]
    strides = [1 << bit for bit in range(int(number.max()).bit_length())]
    # Blocks of 2, 4, 8 … are multiplied out, and then each takes in all that is before it (Brent and Kung).
    passes = [(stride, number & (2 * stride - 1) == 0) for stride in strides]
    passes += [(stride, (number & (2 * stride - 1) == stride) & (number > stride)) for stride in reversed(strides)]
    for stride, chosen in passes:
        if len(at := np.flatnonzero(chosen)):
            matrices[..., at] = then(matrices.take(at - stride, axis=-1), matrices.take(at, axis=-1))
    before = np.roll(matrices, 1, axis=-1)
    before[..., firsts] = np.eye(len(matrices))[..., None]
    return before, matrices.take(np.roll(firsts, -1) - 1, axis=-1)


def runs(*keys: Ints | Floats) -> tuple[Ints, Ints]:
    """Where each run of equal keys begins, and the run of each position."""
    begins = np.zeros(len(keys[0]), bool)
    begins[0] = True
    for key in keys:
        begins[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(begins), np.cumsum(begins) - 1
