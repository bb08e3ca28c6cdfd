"""What a late proof test does to its SIF."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain, takewhile
from math import ceil, exp, floor, inf, isfinite, isnan, log, nan
from typing import NamedTuple

import numpy as np

from silxl.calc import markov
from silxl.calc.groups import Like, Vote
from silxl.quantities.numbers import counted, listed, scientific
from silxl.study.findings import Finding
from silxl.study.method_choice import with_pds_beta
from silxl.study.model import Group, Sif
from silxl.study.results import SifResult
from silxl.study.scan import Scan
from silxl.study.service.findings import TEST_DATE_UNKNOWN, TEST_OVERDUE
from silxl.study.service.log import DAY, channel_rows
from silxl.study.service.proof_tests import interval_of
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
    wanting = {test.sif.tag for test in takewhile(lambda test: test.state in (OVERDUE, NO_DATE), tests)}
    by_sif: dict[str, list[ProofTest]] = defaultdict(list)
    for test in [test for test in tests if test.sif.tag in wanting]:
        by_sif[test.sif.tag].append(test)
    any_dated, late = any(test.last for test in tests), []
    for result in [result for result in results if result.sif.tag in wanting]:
        own = by_sif[result.sif.tag]
        if any_dated and (unknown := [test for test in own if test.state == NO_DATE]):
            message = f"No proof test is known for {listed(test.group.name for test in unknown)}."
            result.findings.append(TEST_DATE_UNKNOWN.at(unknown[0].cell, message))
        if overdue := [test for test in own if test.state == OVERDUE]:
            late.append(_Overdue(result, overdue))
    today = _outcomes([(each, as_of) for each in late], scan)
    last_days, now = _last_days(late, scan), _pfds_now(late, today, by_sif, as_of, scan)
    found = []
    for each, outcome, last_day, pfd in zip(late, today, last_days, now, strict=True):
        meets = outcome.meets if outcome and each.result.target else None
        stretched = outcome.value if outcome else None
        found.append(LateSif(*each, pfd, stretched, meets, last_day, _note(each, outcome, last_day)))
        each.result.findings += _warnings(found[-1])
    return found


def _stretch(group: Group, tests: Sequence[ProofTest], day: date) -> float | None:
    """The share of its interval that has passed for a group. All rows of a vote count as the worst of them."""
    places = {row.place for row in group.walk()}
    shares = [(day - x.last).days * DAY / x.interval for x in tests if x.last and x.group.place in places]
    return max(shares, default=None)


def _outcomes(cases: Sequence[tuple[_Overdue, date]], scan: Scan) -> list[_Outcome | None]:
    """Each SIF with its overdue tests done on that day, and the others on time."""
    stretched = {n: cells for n, (late, day) in enumerate(cases) if (cells := _stretched(late, day))}
    intervals, missions = np.reshape([*chain.from_iterable(stretched.values())], (-1, 2)).T
    sifs = scan.positions(cases[n][0].result for n in stretched)
    figures = scan.opinions(sifs, {"test_interval": intervals, "mission_time": missions})
    outcomes: list[_Outcome | None] = [None] * len(cases)
    for n, (value, highest) in zip(stretched, figures.T.tolist(), strict=True):
        sif, target = cases[n][0].result.sif, cases[n][0].result.target
        if isfinite(highest):
            outcomes[n] = _Outcome(value, highest, not target or bounds(sif, target).met_by(highest))
    return outcomes


def _stretched(late: _Overdue, day: date) -> list[tuple[float, float]]:
    """The new test interval and mission time of each row, or NaN. Empty where the figure cannot follow them."""
    result, cells = late.result, []
    if result.figures is None or result.sif.fault_tree:
        return []
    for group in result.sif.groups:
        stretch = _stretch(group, late.tests, day)
        for row in channel_rows(group):
            interval = interval_of(row) * (max(stretch, 1.0) if stretch else nan)
            mission = getattr(row.structure, "mission_time", nan)
            if interval > row.interval_range[1]:
                return []
            # A short last cycle before the overhaul would lower the average.
            longer = mission < interval or (result.figures.by_markov and mission > interval > interval_of(row))
            cells.append((interval, ceil(mission / interval) * interval if longer else nan))
    return _with_longest_mission(result.sif, cells)


def _with_longest_mission(sif: Sif, cells: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """A row that takes its mission time from the longest in its SIF goes on doing so."""
    missions = [mission for _, mission in cells if mission > 0]
    if not missions or not sif.mission or "mission_time" in sif.given:
        return cells
    longest, origin = max(sif.mission[0], *missions), sif.mission[1]
    return [
        (interval, longest if isnan(mission) and row.origins.get("mission_time") == origin else mission)
        for row, (interval, mission) in zip(channel_rows(sif), cells, strict=True)
    ]


def _last_days(late: Sequence[_Overdue], scan: Scan) -> list[date | None]:
    """Searches the days after the first missed test, for all SIFs at once."""
    starts = [min(filter(None, (test.due for test in each.tests))) - timedelta(3) for each in late]  # before a leap day
    searches = {n: _last_day(each, starts[n]) for n, each in enumerate(late) if each.result.target}
    tries = {n: next(search) for n, search in searches.items()}
    found: list[date | None] = [None] * len(late)
    while tries:
        outcomes = _outcomes([(late[n], starts[n] + timedelta(days)) for n, days in tries.items()], scan)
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
    part = replace(part, test_interval=interval, mission_time=mission, staggered=False, test_duration=0.0)
    return part if part.pst_interval < interval else replace(part, pst_interval=nan, pst_coverage=0.0)


def _pfds_now(
    late: Sequence[_Overdue],
    stretched: Sequence[_Outcome | None],
    tests: Mapping[str, Sequence[ProofTest]],
    as_of: date,
    scan: Scan,
) -> list[float | None]:
    """By Markov, each group at its age; one without a date at the end of its interval.

    What tests miss counts as at the end of the mission, since the last overhaul is not known.
    """
    parts: list[tuple[int, Like | Vote]] = []
    for n, (each, outcome) in enumerate(zip(late, stretched, strict=True)):
        sif, own = each.result.sif, tests[each.result.sif.tag]
        for group, _, _ in each.result.figures.groups if each.result.figures and outcome and sif.mode == "low" else ():
            undated = any(x.last is None and x.group.place == row.place for x in own for row in group.walk())
            share = max(_stretch(group, own, as_of) or 0.0, 1.0 if undated else _YOUNGEST)
            scaled = with_pds_beta(group, scan.what_if.calculator.edition) if sif.method == "pds" else group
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
    result, name = late.result, "PFDavg" if late.result.sif.mode == "low" else "PFH"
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
