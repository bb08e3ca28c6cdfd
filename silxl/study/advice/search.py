"""Finds the smallest changes that make failing SIFs pass, for all of them at once.

The search starts from each SIF as it is and, where architecture is short, with the channels that it asks for. From
each start it takes every kind of change up to the first step that passes. A SIF that still has no remedy is searched
again from its three most helpful changes. A step that harms another SIF does not count as passing, and after one that
passes with a thin margin the next steps are tried too.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from math import inf

from silxl.calc import markov
from silxl.study import findings as f
from silxl.study.advice import changes as c
from silxl.study.advice.changes import Cells, Change, Levers
from silxl.study.advice.others import Others, some_of
from silxl.study.advice.prospects import is_hopeless
from silxl.study.advice.wording import describe
from silxl.study.model import Group, Study
from silxl.study.results import Remedy, SifResult
from silxl.study.verdict.assumptions import sober_failures
from silxl.study.verdict.constraints import channels_with_hft, constraints
from silxl.study.verdict.requirements import ON_PROBABILITY, is_thin, shortfalls, sil_allowed
from silxl.study.what_if import Outcome, WhatIf

MOST_REMEDIES = 5
_FIRST_CHANGES = 3
# A group with less of the figure, or of the spurious trips, is not worth the first of two changes.
_WORTHWHILE = 0.15
_MOST_HFT = 2  # more earns nothing


@dataclass(slots=True, eq=False)
class _Design:
    """A failing SIF after some changes, or none."""

    result: SifResult
    outcome: Outcome
    cells: Cells
    levers: Levers = frozenset()
    changes: int = 0
    effort: float = 0.0
    thin: bool = False  # these two where it passes
    harms: Sequence[str] = ()  # the first few other SIFs that would fail by it


_Steps = tuple[_Design, Iterator[Change]]  # one kind of change to a design, mildest first


def find_remedies(results: Sequence[SifResult], what_if: WhatIf, others: Others) -> list[tuple[list[Remedy], str]]:
    """For each failing SIF: its remedies, best first, and words on one that is left out for another SIF's sake."""
    starts = [_Design(x, Outcome(x.figures, shortfalls(x.figures, x.target)), {}) for x in results if x.figures]
    found = []
    for bound, own in _by_exactness(starts).items():
        found += _passing(own, what_if if bound == inf else WhatIf(what_if.study, bound), others)
    by_sif = _by_sif(found)
    best = [_remedies([x for x in by_sif[id(result)] if not x.harms]) for result in results]
    every = [pair for own in best for pair in own]
    cases, figures = [(x.result, x.cells) for _, x in every], [x.outcome.figures for _, x in every]
    for (remedy, design), words in zip(every, sober_failures(cases, figures, what_if), strict=True):
        remedy.rests_on, remedy.shared = words, others.words(design.result, design.cells)
    pairs = zip(results, best, strict=True)
    return [([remedy for remedy, _ in own], _left_out(by_sif[id(result)])) for result, own in pairs]


def _by_exactness(designs: list[_Design]) -> dict[float, list[_Design]]:
    """By the bound below which their trials need exact figures: the limit of a SIF that is laborious to solve."""
    parts = [
        (x, own.group.structure) for x in designs if x.result.method == "markov" for own in x.outcome.figures.groups
    ]
    laborious = {x for x, _ in compress(parts, markov.laborious([part for _, part in parts]))}
    found = defaultdict(list)
    for design in designs:
        found[(design.result.limit or inf) if design in laborious else inf].append(design)
    return found


def _passing(starts: list[_Design], what_if: WhatIf, others: Others) -> list[_Design]:
    starts = starts + _with_enough_channels(starts, what_if)
    found = _judged(starts, what_if, others)
    found += _first_that_pass(starts, what_if, others)
    helped = {id(design.result) for design in found if not design.harms}
    hard = [x for x in starts if id(x.result) not in helped and not x.outcome.misses(f.ARCHITECTURE_SHORT)]
    return found + _first_that_pass(_most_helpful(hard, what_if), what_if, others)


def _judged(designs: Iterable[_Design | None], what_if: WhatIf, others: Others) -> list[_Design]:
    """Those that pass. They get their margins, and what they do to other SIFs."""
    passing = [design for design in designs if design and not design.outcome.shortfalls]
    harms, margin = others.harmed([(x.result, x.cells) for x in passing]), what_if.study.settings.thin_margin
    for design, tags in zip(passing, harms, strict=True):
        design.thin, design.harms = is_thin(design.outcome.figures, design.result.limit or inf, margin), tags
    return passing


def _left_out(passing: Sequence[_Design]) -> str:
    if not (harmful := [design for design in passing if design.harms]):
        return ""
    ((remedy, design),) = _remedies([min(harmful, key=lambda x: (x.changes, x.effort))])
    return f"Left out, because {some_of(design.harms)} would fail by it, or fail worse: {remedy.change}."


def _by_sif(designs: Sequence[_Design]) -> dict[int, list[_Design]]:
    by_sif = defaultdict(list)
    for design in designs:
        by_sif[id(design.result)].append(design)
    return by_sif


def _remedies(passing: list[_Design]) -> list[tuple[Remedy, _Design]]:
    """Those with the fewest changes: by margin, effort and Markov figure. A set of levers has one of each margin."""
    passing.sort(key=lambda x: (x.changes, x.thin, round(x.effort, 6), sum(_markov(x))))
    best: dict[tuple[Levers, bool], _Design] = {}
    for design in passing:
        clear = best.get((design.levers, False))
        if design.changes == passing[0].changes and not (clear and clear.effort <= design.effort):
            best.setdefault((design.levers, design.thin), design)
    remedies: dict[str, tuple[Remedy, _Design]] = {}
    for (levers, thin), design in best.items():
        if len(remedies) == MOST_REMEDIES:
            break
        before, figures = design.result.figures, design.outcome.figures
        assert before
        words, sil = describe(before, figures, levers), min(sil_allowed(figures, []).values())
        remedies.setdefault(
            words[0], (Remedy(*words, figures.value, sil, sum(figures.trips), thin_margin=thin), design)
        )
    return list(remedies.values())


def _markov(design: _Design) -> list[float]:
    return [own.opinions.markov for own in design.outcome.figures.groups]


def _changed(pairs: Sequence[tuple[_Design, Change]], what_if: WhatIf) -> list[_Design | None]:
    """Each design with one more change. None where that cannot be calculated."""
    cases = [(old.result, _both(old.cells, new.cells) if old.cells else new.cells) for old, new in pairs]
    return [
        outcome and _Design(old.result, outcome, cells, old.levers | lever, old.changes + 1, old.effort + effort)
        for (old, (lever, _, effort)), (_, cells), outcome in zip(pairs, cases, what_if.outcomes(cases), strict=True)
    ]


def _both(first: Cells, second: Cells) -> Cells:
    return first | {place: first.get(place, {}) | cells for place, cells in second.items()}


def _with_enough_channels(designs: Sequence[_Design], what_if: WhatIf) -> list[_Design]:
    """Every row whose architecture is short gets the channels that it needs; and again with an M of 2 for 1."""
    rows = [
        (design, row, hft)
        for design in designs
        for shortfall in design.outcome.shortfalls
        if shortfall.kind is f.ARCHITECTURE_SHORT and shortfall.group
        for row, hft in channels_with_hft(shortfall.group)
    ]
    added = range(_MOST_HFT + 1)
    asked = [(row, x.result.sif.mode != "low", hft - row.voting.hft + more) for x, row, hft in rows for more in added]
    allowed = iter(constraints(*zip(*asked, strict=True)) if asked else ())
    missing: dict[int, list[tuple[Group, int]]] = defaultdict(list)
    for design, row, _ in rows:
        assert design.result.target
        if count := sum([next(allowed).sil_architecture < min(design.result.target.sil, 4) for _ in added]):
            missing[id(design)].append((row, count))
    pairs = []
    for lever in (c.VOTING, c.VOTING | c.HIGHER_M):
        for design in designs:
            sif, short = design.outcome.figures.sif, missing[id(design)]
            more = [(row, int(lever >= c.HIGHER_M and row.voting.m == 1), count) for row, count in short]
            each = [x for row, m, n in more if n in added and (x := c.revoted(row, m, m + n, sif, what_if.study))]
            if short and len(each) == len(short):
                cells = {place: new for change in each for place, new in change.cells.items()}
                pairs.append((design, Change(lever, cells, sum(change.effort for change in each))))
    changed = [x for x in _changed(pairs, what_if) if x]
    for design in changed:
        design.changes = len(design.cells)
    return changed


def _kinds_of_change(design: _Design, group: Group, study: Study, last: bool) -> Iterator[_Steps]:
    """Those that could help. Tests do not mend architecture or trips, and an interval comes `last` of two changes."""
    outcome = design.outcome
    if not outcome.misses(f.ARCHITECTURE_SHORT):
        if not (last and outcome.misses(f.SPURIOUS_LIMIT_MISSED)):
            yield design, c.shorter_intervals([group] if last else [], c.INTERVAL)
            yield design, c.partial_strokes(group)
            yield design, c.better_coverages(group)
        yield design, c.lower_betas(group)
    for row, _ in c.channel_rows([group]):
        yield design, c.other_votings(row, outcome.figures.sif, study)


def _first_that_pass(designs: Sequence[_Design], what_if: WhatIf, others: Others) -> list[_Design]:
    """The first passing step of each kind of change. Only groups that could close the whole gap are changed."""
    open_: list[_Steps] = []
    for design in designs:
        (figures, unmet), values = design.outcome, _markov(design)
        if not unmet:
            continue
        short = {x.group for x in unmet if x.kind is f.ARCHITECTURE_SHORT}
        limit, most_trips = design.result.limit or inf, figures.sif.max_spurious_rate or inf
        groups = [own.group for own in figures.groups]
        for group, value, trips in zip(groups, values, figures.trips, strict=True):
            if sum(values) - value < limit and sum(figures.trips) - trips <= most_trips and short <= {group}:
                open_ += _kinds_of_change(design, group, what_if.study, last=True)
        if all(x.kind in ON_PROBABILITY for x in unmet):
            open_.append((design, c.shorter_intervals(groups, c.ALL_INTERVALS)))
    found = []
    while now := [(design, steps, change) for design, steps in open_ if (change := _next_to_try(design, steps))]:
        tried = _changed([(design, change) for design, _, change in now], what_if)
        passing = _judged(tried, what_if, others)
        found += passing
        ended = {design for design in passing if not (design.thin or design.harms)}
        open_ = [(design, steps) for (design, steps, _), new in zip(now, tried, strict=True) if new not in ended]
    return found


def _next_to_try(design: _Design, steps: Iterator[Change]) -> Change | None:
    for change in steps:
        if not is_hopeless(design.outcome.figures, change.cells, design.result.limit or inf):
            return change
    return None


def _most_helpful(designs: Sequence[_Design], what_if: WhatIf) -> list[_Design]:
    """Each SIF's most helpful kinds of change, each at its first step that gives most of what that kind can."""
    kinds = []
    for design in designs:
        (figures, unmet), values = design.outcome, _markov(design)
        too_likely = any(x.kind in ON_PROBABILITY for x in unmet)
        too_many_trips = design.outcome.misses(f.SPURIOUS_LIMIT_MISSED)
        for own, value, trips in zip(figures.groups, values, figures.trips, strict=True):
            if (too_likely and value >= _WORTHWHILE * sum(values)) or (
                too_many_trips and trips >= _WORTHWHILE * sum(figures.trips)
            ):
                every = _kinds_of_change(design, own.group, what_if.study, last=False)
                kinds += [[(design, change) for change in steps] for _, steps in every]
    tried = iter(_changed([pair for steps in kinds for pair in steps], what_if))
    before = {sif: min(map(_excess, own)) for sif, own in _by_sif(designs).items()}
    helpful = []
    for steps in kinds:
        valid = [x for _ in steps if (x := next(tried)) and not x.outcome.misses(f.ARCHITECTURE_SHORT)]
        gains = [before[id(x.result)] - _excess(x) for x in valid]
        helpful += [x for x, gain in zip(valid, gains, strict=True) if gain > 0 and gain >= 0.75 * max(gains)][:1]
    return [x for own in _by_sif(helpful).values() for x in sorted(own, key=_excess)[:_FIRST_CHANGES]]


def _excess(design: _Design) -> float:
    """1 where probability and spurious trips are within their limits, and more the further they are past them."""
    figures = design.outcome.figures
    probability = max(figures.opinions) / (design.result.limit or inf)
    return max(probability, 1.0) * max(sum(figures.trips) / (figures.sif.max_spurious_rate or inf), 1.0)
