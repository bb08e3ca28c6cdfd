"""Puts a remedy into words: all that an engineer must type into the register, and what is assumed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from silxl.calc.groups import Like
from silxl.quantities.numbers import Given, duration, percent
from silxl.study.advice.changes import ALL_INTERVALS, BETA, Levers, assumed_beta
from silxl.study.figures import SifFigures
from silxl.study.model import Group

# Each kind of change in the order of telling, and the input whose cell it names.
_KINDS = {
    "voting": "voting",
    "beta": "beta",
    "coverage": "ptc",
    "partial stroke": "pst_interval",
    "interval": "test_interval",
}
_ORDER = {kind: place for place, kind in enumerate(_KINDS)}


def describe(before: SifFigures, after: SifFigures, levers: Levers) -> tuple[str, str, str]:
    """The change, its kind, and its first cell."""
    groups = [(old.group, new.group) for old, new in zip(before.groups, after.groups, strict=True) if old is not new]
    rows = [pair for old, new in groups for pair in zip(old.walk(), new.walk(), strict=True)]
    changes = [(kind, new, text) for old, new in rows for kind, text in _differences(old, new, levers >= BETA)]
    changes.sort(key=lambda change: _ORDER[change[0]])
    everywhere = levers >= ALL_INTERVALS
    texts = [f"{row.name}: {text}" for kind, row, text in changes if not (everywhere and kind == "interval")]
    if everywhere:
        texts.append(f"All groups: {changes[-1][2].replace('every', 'at least every')}")
    if after.by_markov and not before.by_markov:
        texts.append("Markov then calculates the SIF")
    kind, row, _ = changes[0]
    return "; ".join(texts), " + ".join(dict.fromkeys(kind for kind, *_ in changes)), row.place.cell(_KINDS[kind])


def _differences(before: Group, after: Group, lowers_beta: bool) -> Iterator[tuple[str, str]]:
    old, new, revoted = before.structure, after.structure, before.voting != after.voting
    start = old.beta or assumed_beta(before)
    lowered = lowers_beta and new.beta < start and (revoted or new.beta != old.beta)
    if revoted:
        assumed = "" if lowered else f" (β {_percent(new.beta)} and βD {_percent(new.beta_d)} assumed)"
        yield "voting", f"{before.voting} to {after.voting}{assumed}"
    if lowered:
        betas = f"β {_percent(new.beta)} and βD {_percent(new.beta_d)}"
        yield "beta", f"{betas}, down from β {_percent(start)}, by separation or diversity"
    if not (isinstance(old, Like) and isinstance(new, Like)):
        return
    if new.ptc != old.ptc:
        was = _percent(old.ptc) if old.ptc == round(old.ptc, 3) else percent(old.ptc, new.ptc)  # typed, or a mean
        yield "coverage", f"proof-test coverage {_percent(new.ptc)}, up from {was}"
    if new.pst_coverage and new.pst_interval != old.pst_interval:
        assumed = "" if old.pst_coverage else f" (coverage {_percent(new.pst_coverage)} assumed)"
        if new.lambda_dd and not old.pst_coverage:
            assumed += ", if its λDD is not already the credit for one"
        yield "partial stroke", f"partial-stroke test every {_period(new.pst_interval)}{assumed}"
    if new.test_interval != old.test_interval:
        yield "interval", f"proof test every {_period(new.test_interval)}"


@lru_cache(maxsize=256)
def _percent(share: float) -> str:
    return percent(Given(share))


@lru_cache(maxsize=256)
def _period(hours: float) -> str:
    return f"{duration(hours).removeprefix('1 ')} ({hours:g} h)"
