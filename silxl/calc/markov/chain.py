"""The Markov chain of one channel between two tests, solved in closed form.

    working --dd--> detected --1/MTTR--> working        working --du--> hidden        in repair --1/MRT--> working

Every probability is its starting value plus three terms c·(exp(−rate·t) − 1). None is found as a difference from 1,
so the smallest keep their digits.
"""

from __future__ import annotations

from operator import mul
from typing import Any, NamedTuple

import numpy as np

from silxl.calc.groups import Floats

# Two equal decay rates would divide by zero, so they are moved this far apart.
_APART = 1e-6

Terms = tuple[Floats, Floats, Floats]


class State(NamedTuple):
    """The probability of each state. `hidden` is a dangerous undetected failure."""

    working: Floats
    detected: Floats
    in_repair: Floats
    hidden: Floats


class Chain(NamedTuple):
    """The solution of many chains. `slow`, `fast` and `repair` are its decay rates, and the rest its coefficients."""

    du: Floats
    dd: Floats
    slow: Floats
    fast: Floats
    repair: Floats
    # The slow and the fast term of the state `working`, for each state that the chain starts in.
    slow_of_working: Floats
    fast_of_working: Floats
    slow_of_detected: Floats  # the fast term is its negative
    slow_of_repair: Floats
    fast_of_repair: Floats
    # The terms of the state `detected`: over the slow and the fast one of `working`, and for a start in repair.
    detected_slow: Floats
    detected_fast: Floats
    detected_repair: Floats

    @classmethod
    def of(cls, du: Floats, dd: Floats, mttr: Floats, mrt: Floats) -> Chain:
        """From λDU, λDD and the repair times. With an MRT of 0, the caller must leave the state `in_repair` empty."""
        b = dd * (mttr > 0)
        mu = np.where(b > 0, 1 / np.maximum(mttr, 1e-12), 1 + 2 * du)
        if (close := np.abs(du + b - mu) < _APART * mu).any():
            mu = np.where(close, mu * (1 + 2 * _APART), mu)
        excess, both = du + b - mu, b * mu
        gap = np.sqrt(excess * excess + 4 * both)
        below = (np.abs(excess) + gap) / 2
        above = both / below
        if (outpaced := excess > 0).any():
            above, below = np.where(outpaced, below, above), np.where(outpaced, above, below)
        fast = mu + above
        slow = du * mu / fast
        nu = 1 / np.maximum(mrt, 1e-12)
        for rate in (slow, fast):
            if (close := np.abs(nu - rate) < _APART * nu).any():
                nu = np.where(close, rate * (1 + _APART), nu)
        slow_share, fast_share, slow_lag, fast_lag = below / gap, above / gap, nu / (nu - slow), nu / (nu - fast)
        working = slow_share, fast_share, mu / gap, slow_share * slow_lag, fast_share * fast_lag
        return cls(du, dd, slow, fast, nu, *working, above / mu, -below / mu, b / gap * (fast_lag - slow_lag))

    def take(self, index: Any) -> Chain:
        return Chain(*(field[index] for field in self))

    def decays(self, t: Floats) -> Terms:
        return np.expm1(-self.slow * t), _quick_decay(self.fast, t), _quick_decay(self.repair, t)

    def working_terms(self, start: State) -> Terms:
        w, d, r, _ = start
        slow, fast, back = self.slow_of_repair * r, self.fast_of_repair * r, self.slow_of_detected * d
        return self.slow_of_working * w + slow + back, self.fast_of_working * w + fast - back, -(slow + fast)

    def advance(self, start: State, t: Floats) -> State:
        """The state after t hours without a test."""
        w, _, r, u = start
        decays = self.decays(t)
        terms = self.working_terms(start)
        slow, fast, repair = map(mul, terms, decays)
        failed = (1 + self.detected_slow) * slow + self.du / self.fast * fast + self.du / self.repair * repair
        return State(
            np.maximum(w + (slow + fast + repair), 0.0),
            self.detected(start, terms, decays),
            r + r * decays[2],
            u - np.minimum(failed, 0.0),
        )

    def detected(self, start: State, working: Terms, decays: Terms) -> Floats:
        terms = self.detected_slow * working[0], self.detected_fast * working[1], self.detected_repair * start.in_repair
        return np.maximum(start.detected + change(terms, decays), 0.0)

    def hidden_terms(self, working: Terms) -> Terms:
        slow, fast, repair = working
        return -(1 + self.detected_slow) * slow, -self.du / self.fast * fast, -self.du / self.repair * repair


def change(terms: Terms, decays: Terms) -> Floats:
    total = terms[0] * decays[0]
    total += terms[1] * decays[1]
    total += terms[2] * decays[2]
    return total


def _quick_decay(rate: Floats, t: Floats) -> Floats:
    """exp is several times faster than expm1, and as good for the terms of repair, whose weights are small."""
    exponent = -rate * t
    # Beyond −40 the result is −1 to the last digit, and exp would take a slower path to it.
    np.exp(np.maximum(exponent, -40.0, out=exponent), out=exponent)
    exponent -= 1
    return exponent
