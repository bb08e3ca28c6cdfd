"""Combines the channels' probabilities by the voting, at one instant. Small values are never found by subtraction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import comb
from typing import Any

import numpy as np

from silxl.calc.groups import Bools, Floats
from silxl.calc.markov.conditions import Condition, degrading_vote, plain_vote
from silxl.calc.markov.model import Channel, Gate
from silxl.calc.markov.shocks import Strikes


def _alike(gate: Gate) -> bool:
    return isinstance(gate.members[0], Channel) and len(set(gate.members)) == 1


def unavailability(
    node: Gate | Channel,
    chains: Sequence[Floats],
    bypassed: Mapping[int, Bools],
    switches: Floats,
    flagged: Sequence[Floats] = (),
    strikes: Strikes | None = None,
) -> Floats:
    """The probability that the node is down, from that of each chain. `bypassed` is by schedule.

    `flagged` is the part of each chain's that diagnostics report. Only a vote that degrades needs it.
    """
    if isinstance(node, Channel):
        down = np.maximum(chains[node.chain], strikes.struck[node.chain]) if strikes else chains[node.chain]
        return down + bypassed[node.schedule] * (1 - down) if node.schedule in bypassed else down
    if node.shocks:
        [down], defeated = (strikes or Strikes.none(chains)).mean(
            node, lambda gate, now: [unavailability(gate, chains, bypassed, switches, flagged, now)]
        )
        return down + defeated
    n = len(node.members)
    defeat = n - node.m + 1
    downs = {x: unavailability(x, chains, bypassed, switches, flagged, strikes) for x in set(node.members)}
    if node.degrades:
        down = _degraded([(downs[x], _flagged(x, flagged, bypassed, strikes)) for x in node.members], defeat)
    elif len(downs) == 1:
        down = _binomial_tail(downs[node.members[0]], defeat, n)
    else:
        down = _at_least([downs[member] for member in node.members], defeat)
    if node.common is not None:
        down = down + (1 - down) * chains[node.common]
    if node.switch is not None:
        down = down + (1 - down) * switches[1, node.switch]
    return down


def _at_least(downs: Sequence[Floats], least: int) -> Floats:
    """So many of the members are down."""
    at_least: list[Any] = [1.0] + [0.0] * least
    for seen, q in enumerate(downs, 1):
        p = 1 - q
        # A count that the members still to come cannot bring to `least` is of no more use.
        for j in range(min(seen, least), max(least - len(downs) + seen, 1) - 1, -1):
            more = at_least[j - 1] * q if j > 1 else q
            at_least[j] = at_least[j] * p + more if j < seen else more
    return at_least[least]


def _degraded(members: Sequence[tuple[Floats, Any]], least: int) -> Floats:
    """At least so many are down and not flagged, or fewer are and all the rest are flagged."""
    others = [np.maximum(down - flagged, 0.0) for down, flagged in members]
    rest_flagged: list[Any] = [1.0] + [0.0] * (least - 1)
    for other, (_, flagged) in zip(others, members, strict=True):
        rest_flagged = [rest_flagged[0] * flagged, *(a * other + b * flagged for a, b in pairwise(rest_flagged))]
    return _at_least(others, least) + sum(rest_flagged)


def _flagged(
    node: Gate | Channel, flagged: Sequence[Floats], bypassed: Mapping[int, Bools], strikes: Strikes | None
) -> Any:
    """Only a single channel can be voted out, and not while it is in bypass."""
    if isinstance(node, Gate):
        return _flagged(node.members[0], flagged, bypassed, strikes) if len(node.members) == 1 else 0.0
    seen = flagged[node.chain] * ~bypassed[node.schedule] if node.schedule in bypassed else flagged[node.chain]
    return seen * ~strikes.struck[node.chain] if strikes else seen


def _binomial_tail(q: Floats, least: int, n: int) -> Floats:
    """At least `least` of n are down: q^least · Σ C(least−1+j, j)·(1−q)^j."""
    total = q
    if least < n:
        p = 1 - q
        series: Any = comb(n - 1, n - least)
        for j in range(n - least - 1, -1, -1):
            series = series * p + comb(least - 1 + j, j)
        total = q * series
    for _ in range(least - 1):
        total = total * q
    return total


def failure_frequency(
    top: Gate, chains: Sequence[Condition], bypassed: Mapping[int, Bools], switches: Floats
) -> Floats:
    """How often the top gate goes from working to a failure of which a part is undetected."""
    if bypassed or top.degrades or top.shocks or not _alike(top):
        return condition(top, chains, bypassed, switches).to_hidden
    one, n = condition(top.members[0], chains, {}, switches), len(top.members)
    down = one.known + one.hidden
    # Of j given channels: all are down and detected (`known`); all are down, one at least undetected (`mixed`).
    known: Any = 1.0
    mixed: Any = 0.0
    up_known: Any = 1.0
    up_hidden: Any = 0.0
    for j in range(1, n - top.m + 1):
        known, mixed = known * one.known, mixed * down + known * one.hidden
        if top.common is not None or top.switch is not None:
            up_known, up_hidden = up_known * one.up + comb(n, j) * known, up_hidden * one.up + comb(n, j) * mixed
    needed = one.up
    for _ in range(top.m - 2):
        needed = needed * one.up
    frequency = n * comb(n - 1, top.m - 1) * (one.to_hidden * (known + mixed) + one.to_known * mixed)
    if top.m > 1:
        frequency, needed = frequency * needed, needed * one.up
    if top.common is not None:
        common = chains[top.common]
        frequency = frequency * common.up + needed * (
            common.to_hidden * (up_known + up_hidden) + common.to_known * up_hidden
        )
        needed = needed * common.up
    if top.switch is not None:
        rate, stuck = switches[:, top.switch]
        frequency = (frequency + rate * needed * (up_known + up_hidden)) * (1 - stuck)
    return frequency


def condition(
    node: Gate | Channel,
    chains: Sequence[Condition],
    bypassed: Mapping[int, Bools],
    switches: Floats,
    strikes: Strikes | None = None,
) -> Condition:
    if isinstance(node, Channel):
        c = chains[node.chain].struck(strikes.struck[node.chain]) if strikes else chains[node.chain]
        if node.schedule not in bypassed:
            return c
        off = bypassed[node.schedule]
        return c.times(~off)._replace(known=c.known + c.up * off, hidden=c.hidden)
    if node.shocks:
        return _with_shocks(node, chains, bypassed, switches, strikes)
    members = [condition(member, chains, bypassed, switches, strikes) for member in node.members]
    if len(members) == 1:
        return members[0]
    gate, up_known, up_hidden = (degrading_vote if node.degrades else plain_vote)(node.m, members)
    if node.common is not None:
        c = chains[node.common]
        gate = Condition(
            gate.up * c.up,
            gate.known * (c.up + c.known) + up_known * c.known,
            gate.hidden + (gate.known + gate.up) * c.hidden + up_hidden * c.known,
            gate.to_known * c.up + up_known * c.to_known,
            gate.to_hidden * c.up + gate.up * c.to_hidden + up_hidden * c.to_known,
        )
    if node.switch is not None:
        rate, stuck = switches[:, node.switch]
        gate = gate.in_series(stuck, rate)
    return gate


def _with_shocks(
    gate: Gate, chains: Sequence[Condition], bypassed: Mapping[int, Bools], switches: Floats, strikes: Strikes | None
) -> Condition:
    strikes = strikes or Strikes.none([c.known + c.hidden for c in chains])
    (up, known, hidden, to_known, to_hidden), defeated = strikes.mean(
        gate, lambda plain, now: condition(plain, chains, bypassed, switches, now)[:5]
    )
    total = Condition(up, known, hidden + defeated, to_known, to_hidden)
    firsts = (chains[shock[0][0]] for shock in gate.shocks)
    return total.in_series(0.0, sum(c.to_hidden / (c.up + 1e-300) for c in firsts))
