"""What a late proof test does to its SIF."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import compress, takewhile
from math import ceil, exp, floor, inf, isfinite, isnan, log, nan
from typing import Any, NamedTuple

import numpy as np

from silxl.calc import markov
from silxl.calc.groups import Bools, Floats, Ints, Like, Vote
from silxl.quantities.numbers import counted, listed, scientific
from silxl.study.findings import Finding
from silxl.study.method_choice import group_for_markov
from silxl.study.results import SifResult
from silxl.study.scan import Scan
from silxl.study.service.findings import TEST_DATE_UNKNOWN, TEST_OVERDUE
from silxl.study.service.log import DAY, channel_rows
from silxl.study.service.results import NO_DATE, OVERDUE, LateSif, ProofTest
from silxl.study.verdict.criteria import bounds

_FURTHEST = 30 * 365  # days after the first missed test: the search for the last day ends there
_MOST_GUESSES = 8  # in that search, before it bisects
_YOUNGEST = 0.02  # of its interval: a row that was tested more recently counts as this old


class _Overdue(NamedTuple):
    result: SifResult
    tests: list[ProofTest]


class _Outcome(NamedTuple):
    value: float
    highest: float  # of its opinions
    meets: bool  # its target on probability


def late_sifs(results: Sequence[SifResult], tests: Sequence[ProofTest], as_of: date, scan: Scan) -> list[LateSif]:
    """Adds a warning for each test that is overdue or has no date. Those come first among the `tests`."""
    sifs = {test.sif for test in takewhile(lambda test: test.state in (OVERDUE, NO_DATE), tests)}
    by_sif: dict[str, list[ProofTest]] = defaultdict(list)
    for test in [test for test in tests if test.sif in sifs]:
        by_sif[test.sif.tag].append(test)
    any_dated, late = any(test.last for test in tests), []
    for result in [result for result in results if result.sif.tag in by_sif]:
        own = by_sif[result.sif.tag]
        if any_dated and (unknown := [test for test in own if test.state == NO_DATE]):
            message = f"No proof test is known for {listed(test.group.name for test in unknown)}."
            result.findings.append(TEST_DATE_UNKNOWN.at(unknown[0].cell, message))
        if overdue := [test for test in own if test.state == OVERDUE]:
            late.append(_Overdue(result, overdue))
    if not late:
        return []
    cycles = _Cycles(late, scan)
    today = cycles.outcomes(dict.fromkeys(range(len(late)), as_of))
    last_days, now = _last_days(late, cycles), _pfds_now(late, today, by_sif, as_of, scan)
    found = []
    for each, outcome, last_day, pfd in zip(late, today, last_days, now, strict=True):
        meets = outcome.meets if outcome and each.result.target else None
        stretched = outcome.value if outcome else None
        found.append(LateSif(*each, pfd, stretched, meets, last_day, _note(each, outcome, last_day)))
        each.result.findings += _warnings(found[-1])
    return found


class _Cycles:
    """The test cycles of the SIFs that are `late`, stretched to any day. A fault tree's figure cannot follow them."""

    def __init__(self, late: Sequence[_Overdue], scan: Scan) -> None:
        self._late, self._scan = late, scan
        followed = [n for n, (result, _) in enumerate(late) if result.groups and not result.sif.fault_tree]
        self._sifs = dict(zip(followed, scan.positions(late[n].result for n in followed).tolist(), strict=True))
        # By row: the day of its last test if it is overdue, and the SIF's mission time if it takes that.
        self._last, self._mission = np.full((2, len(scan.rows)), nan)
        self._by_markov = np.zeros(len(scan.rows), bool)
        for n, position in self._sifs.items():
            (result, tests), sif = late[n], late[n].result.sif
            mission = None if "mission_time" in sif.given else sif.mission
            last = {test.group.place: test.last.toordinal() for test in tests if test.last}
            for at, row in enumerate(channel_rows(sif), scan.first[position]):
                self._last[at], self._by_markov[at] = last.get(row.place, nan), result.method == "markov"
                if mission and row.origins.get("mission_time") == mission[1]:
                    self._mission[at] = mission[0]

    def outcomes(self, days: Mapping[int, date]) -> list[_Outcome | None]:
        """Each of these SIFs with its overdue tests done on that day, and the others on time."""
        followed, scan = [n for n in days if n in self._sifs], self._scan
        sifs = np.array([self._sifs[n] for n in followed], np.int64)
        typed, known = self._stretched(sifs, np.array([days[n].toordinal() for n in followed]))
        of_known = np.repeat(known, scan.count[sifs])
        figures = scan.opinions(sifs[known], {key: values[of_known] for key, values in typed.items()})
        outcomes: dict[int, _Outcome] = {}
        for n, (value, highest) in zip(compress(followed, known), figures.T.tolist(), strict=True):
            sif, target = self._late[n].result.sif, self._late[n].result.target
            if isfinite(highest):
                outcomes[n] = _Outcome(value, highest, not target or bounds(sif, target).met_by(highest))
        return list(map(outcomes.get, days))

    def _stretched(self, sifs: Ints, days: Ints) -> tuple[dict[str, Floats], Bools]:
        """The new test interval and mission time of each row, or NaN; and whether each SIF's certificates hold."""
        scan, count = self._scan, self._scan.count[sifs]
        rows, starts = scan.rows_of(sifs), np.cumsum(count) - count
        now, mission = scan.inputs.test_interval[rows], scan.inputs.mission_time[rows]
        share, heads = (np.repeat(days, count) - self._last[rows]) * DAY / now, np.flatnonzero(scan.starts_group[rows])
        # All rows of a vote count as the worst of them.
        interval = now * np.repeat(np.maximum(np.fmax.reduceat(share, heads), 1.0), np.diff(heads, append=len(rows)))
        # A short last cycle before the overhaul would lower the average.
        longer = (mission < interval) | (self._by_markov[rows] & (mission > interval) & (interval > now))
        mission = np.where(longer, np.ceil(mission / interval) * interval, nan)
        # A row that takes its mission time from the longest in its SIF goes on doing so.
        longest = np.maximum(np.repeat(np.fmax.reduceat(mission, starts), count), self._mission[rows])
        typed = {"test_interval": interval, "mission_time": np.where(longer, mission, longest)}
        return typed, ~np.logical_or.reduceat(interval > scan.certified_up_to[rows], starts)


def _last_days(late: Sequence[_Overdue], cycles: _Cycles) -> list[date | None]:
    """Searches the days after the first missed test, for all SIFs at once."""
    starts = [min(filter(None, (test.due for test in each.tests))) - timedelta(3) for each in late]  # before a leap day
    searches = {n: _last_day(each, starts[n]) for n, each in enumerate(late) if each.result.target}
    tries = {n: next(search) for n, search in searches.items()}
    found: list[date | None] = [None] * len(late)
    while tries:
        outcomes = cycles.outcomes({n: starts[n] + timedelta(days) for n, days in tries.items()})
        for n, outcome in zip(list(tries), outcomes, strict=True):
            try:
                tries[n] = searches[n].send(outcome)
            except StopIteration as end:
                del tries[n]
                found[n] = None if end.value is None else starts[n] + timedelta(end.value)
    return found


def _last_day(late: _Overdue, start: date) -> Generator[int, _Outcome | None, int | None]:
    """Yields a day from the start, and is sent the outcome. The day that it gives meets the target, and the next not.

    The figure rises about as a power of the time since the last test, so the last two tries say where to look.
    """
    outcome = yield 0
    if not outcome or not outcome.meets:
        return None
    age, limit = late.tests[0].interval / DAY, late.result.limit or inf
    good, bad, day = 0, _FURTHEST + 1, min(ceil(age), _FURTHEST)
    tried = [(log(age), log(outcome.highest / limit or 1e-300))]
    held = min((x.last - start).days + x.group.interval_range[1] / DAY for x in late.tests if x.last)
    while bad - good > 1:
        if good <= held < day:  # no figure is known once a certificate has ceased to hold
            day = max(floor(held), good + 1)
        outcome = yield day
        good, bad = (day, bad) if outcome and outcome.meets else (good, day)
        guess = (good + bad) // 2
        if outcome and len(tried) < _MOST_GUESSES:
            tried.append((log(age + day), log(outcome.highest / limit or 1e-300)))
            (x0, y0), (x1, y1) = tried[-2:]
            power = max((y1 - y0) / (x1 - x0), 1e-9)
            aim = floor((age + day) * exp(min(-y1 / power, 2.0)) - age)
            guess = aim if good <= aim <= bad or bad > _FURTHEST else guess
        day = min(max(guess, good + 1), bad - 1)
    return good


def _aged(part: Like | Vote, share: float) -> Like | Vote:
    """The part with that share of its test interval, so that its peak is its PFD at that age."""
    if isinstance(part, Vote):
        return replace(part, members=[_aged(member, share) for member in part.members], staggered=False)
    interval = part.test_interval * share
    mission = nan if isnan(part.mission_time) else ceil(part.mission_time / interval) * interval
    unstroked: dict[str, Any] = {"pst_interval": nan, "pst_coverage": 0.0} if part.pst_interval >= interval else {}
    return replace(part, test_interval=interval, mission_time=mission, staggered=False, test_duration=0.0, **unstroked)


def _pfds_now(
    late: Sequence[_Overdue],
    stretched: Sequence[_Outcome | None],
    tests: Mapping[str, Sequence[ProofTest]],
    as_of: date,
    scan: Scan,
) -> list[float | None]:
    """By Markov, each group at the age of its oldest row; one without a date is at the end of its interval.

    What tests miss counts as at the end of the mission, since the last overhaul is not known.
    """
    parts: list[tuple[int, Like | Vote]] = []
    for n, (each, outcome) in enumerate(zip(late, stretched, strict=True)):
        sif = each.result.sif
        ages = {x.group.place: (as_of - x.last).days * DAY / x.interval if x.last else 1.0 for x in tests[sif.tag]}
        for group, _, _ in each.result.figures.groups if each.result.figures and outcome and sif.mode == "low" else ():
            share = max(_YOUNGEST, *[ages[row.place] for row in channel_rows(group)])
            scaled = group_for_markov(group, sif.method, scan.what_if.calculator.edition)
            parts.append((n, _aged(scaled.structure, share)))
    totals: dict[int, float] = defaultdict(float)
    peaks = markov.peaks_and_bands([[part] for _, part in parts])[0].tolist() if parts else []
    for (n, part), peak in zip(parts, peaks, strict=True):
        totals[n] += peak + (part.lambda_f * part.test_interval if isinstance(part, Like) else 0.0)
    return [min(totals[n], 1.0) if isfinite(totals.get(n, nan)) else None for n in range(len(late))]


def _note(late: _Overdue, outcome: _Outcome | None, last_day: date | None) -> str:
    if late.result.sif.fault_tree:
        return "A fault tree gives this SIF's PFD, so the late test is not calculated."
    if outcome is None and any(isfinite(test.group.interval_range[1]) for test in late.tests):
        return "A certified figure is not known to hold for so long an interval."
    if outcome is None:
        return "The stretched cycle cannot be calculated."
    return "It misses its target even with tests on time." if late.result.target and last_day is None else ""


def _warnings(late: LateSif) -> Iterator[Finding]:
    result, name = late.result, late.result.sif.measure_name
    effect = [late.note] * bool(late.note)
    if late.stretched is not None:
        effect.insert(0, f"Over the stretched cycle the SIF's {name} is {scientific(late.stretched, result.limit)}.")
    if late.last_day and late.stretched is None:
        effect.append(f"The SIF is shown to meet its target only until {late.last_day}.")
    elif late.last_day:
        effect.append(f"That figure {'meets' if late.meets_now else 'met'} its target until {late.last_day}.")
    for test in late.tests:
        overdue = f"{test.group.name} was due on {test.due}, and is {counted(-(test.days_left or 0), 'day')} overdue."
        yield TEST_OVERDUE.at(test.cell, " ".join([overdue, *effect]))
