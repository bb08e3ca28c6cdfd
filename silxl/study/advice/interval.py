"""The longest proof-test interval of all its groups, or of some, at which a SIF meets its target."""

from __future__ import annotations

from functools import partial

import numpy as np

from silxl.calc import markov
from silxl.calc.groups import Bools, Floats, Ints, Like
from silxl.calc.interval import LONGEST
from silxl.calc.ragged import ranges
from silxl.columns import column
from silxl.study.advice.changes import MONTH
from silxl.study.advice.closed_form import ClosedForm
from silxl.study.advice.sketch import Sketch
from silxl.study.advice.stepping import CLEAR, Grid, Ratio, Searches, next_up, rounded_down
from silxl.study.results import SifResult
from silxl.study.scan import Scan
from silxl.study.status import ERROR, FAIL
from silxl.study.verdict.requirements import ON_PROBABILITY

SHORTEST = 168.0
LINEAR = 0.1  # λDU·T
_SHORT = 0.005  # by Markov a search aims this far below the longest interval, and ends within twice that
_ON_PROBABILITY = {kind.code for kind in ON_PROBABILITY}


def longest_intervals(scan: Scan, sifs: Ints, changes: Bools) -> Floats:
    """Three arrays: the interval or NaN, and the shortest and longest that were allowed. It was tried, and passed.

    There is a search for each of the positions in `sifs`. `changes` marks, among their rows, those that it moves.
    """
    if not len(sifs):
        return np.zeros((3, 0))
    results, rows, count = scan.results, scan.rows_of(sifs), scan.count[sifs]
    starts = np.cumsum(count) - count
    g, varied = scan.inputs, rows[changes]
    first: Ints = (np.cumsum(changes) - changes)[starts]

    def least(values: Floats) -> Floats:
        return np.minimum.reduceat(values[varied], first)

    def most(values: Floats) -> Floats:
        return np.maximum.reduceat(values[varied], first)

    limit = column(results, "limit")[sifs] * CLEAR
    most_trips = np.array([_trips_to_keep(result) for result in results])[sifs]
    now = least(g.test_interval)
    floor = np.maximum(np.minimum(SHORTEST, now), next_up(most(np.fmax(g.pst_interval, g.test_duration))))
    ceiling = least(np.fmin(g.mission_time, np.minimum(scan.certified_up_to, LONGEST)))
    # A channel that has failed cannot fail again, so past this a PFH falls: no reason to test less often.
    linear = LINEAR / np.maximum(most(g.lambda_du), LINEAR / LONGEST / 2)
    high_demand = np.array([result.sif.mode != "low" for result in results])[sifs]
    ceiling = np.where(high_demand, np.minimum(ceiling, np.maximum(rounded_down(linear), now)), ceiling)
    grid = Grid(_beats(scan, rows, changes, starts))
    floor = np.where(grid.beat > 0, np.minimum(grid.above(floor * CLEAR), now), floor)
    ceiling = np.where(grid.beat > 0, np.maximum(grid.below(ceiling), np.minimum(now, ceiling)), ceiling)
    rest = scan.rest(sifs, changes) / limit
    searches = Searches(grid, rest, np.clip(now, floor, ceiling), floor, ceiling.copy())

    def typed(some: Ints, intervals: Floats) -> dict[str, Floats]:
        own = changes[ranges(starts[some], count[some])]
        return {"test_interval": np.where(own, np.repeat(intervals, count[some]), np.nan)}

    def estimate(some: Ints, intervals: Floats) -> Floats:
        highest = scan.opinions(sifs[some], typed(some, intervals), exact_below=0)[1]
        return highest / (limit[some] * markov.WELL_ABOVE)

    def ratio(some: Ints, intervals: Floats) -> Floats:
        # A pass at the ceiling ends a search, so there a bound on the figure will do.
        enough = np.where(intervals >= searches.ceiling[some], limit[some], np.nan)
        highest, trips = scan.figures(sifs[some], typed(some, intervals), limit=enough)
        too_many = np.divide(trips, most_trips[some], np.zeros(len(some)), where=trips > most_trips[some])
        return np.maximum(highest / limit[some], too_many)

    possible, bypass = (floor <= ceiling) & (rest <= 1), most(g.test_duration + g.test_error) > 0
    by_markov = np.array([result.method == "markov" for result in results])[sifs]
    closed = ClosedForm(scan, rows, changes, count, possible & ~by_markov & ~bypass, limit)
    sketch = Sketch(scan, rows, changes, count, possible & by_markov, high_demand, limit, rest)
    # An exact figure of a laborious vote takes long, so estimates first rule out the intervals that cannot pass.
    if (laborious := possible & ~bypass & (most(_in_laborious_vote(scan)) > 0)).any():
        end = searches.run(estimate, laborious, bypass, ceiling.copy(), np.zeros(len(sifs)))
        np.fmin(searches.ceiling, end, out=searches.ceiling)
        np.minimum(searches.now, searches.ceiling, out=searches.now, where=laborious)
    # Where a certificate or a limit on trips may decide, the search goes on to the last digit.
    aim_short = _SHORT * (by_markov | bypass | (closed.covers & np.isinf(most_trips)))
    return np.array([_longest(searches, ratio, closed, sketch, possible, bypass, aim_short), floor, ceiling])


def _longest(
    searches: Searches, ratio: Ratio, closed: ClosedForm, sketch: Sketch, possible: Bools, bypass: Bools, short: Floats
) -> Floats:
    """Each search is first run on figures that cost little, so that the true `ratio` mostly has one trial to confirm.

    A bypass or a test error makes short intervals fail too, so there a walk must first find one that passes.
    """
    grid, _, now, floor, ceiling = searches
    start, exactly = now.copy(), np.zeros(len(now))
    # The closed form is mostly the stricter opinion, so its longest interval is both the ceiling and the first trial.
    by_closed_form = searches._replace(rest=closed.rest).run(closed.ratio, closed.covers, bypass, start, exactly)
    start[closed.covers] = ceiling[closed.covers] = by_closed_form[closed.covers]
    # The first trial lies a little short of the sketch's, but not short of the present interval or of the end.
    expected = searches.run(sketch.ratio, sketch.covers, bypass, start, exactly)
    seen = expected > 0
    first = grid.above(np.nan_to_num(expected) * (1 - _SHORT / 2))
    first = np.clip(first, np.where(expected < now, floor, now), expected)
    start[seen] = np.where(expected < ceiling, first, expected)[seen]
    longest = searches.run(ratio, possible & (start > 0), bypass & ~seen, start, short, partial(sketch.slope, grid))
    misled = seen & np.isnan(longest)  # these begin anew, without the sketch
    return np.where(misled, searches.run(ratio, misled, bypass, now.copy(), short), longest)


def _in_laborious_vote(scan: Scan) -> Floats:
    """1 for each such row. Only the votes with partial tests more often than monthly are looked at."""
    groups = np.flatnonzero(np.bincount(scan.group_of[scan.in_vote & (scan.inputs.pst_interval < MONTH)]))
    marked = np.zeros(len(scan.groups))
    marked[groups] = markov.laborious([scan.groups[group].structure for group in groups.tolist()])
    return marked[scan.group_of]


def _trips_to_keep(result: SifResult) -> float:
    """A limit on spurious trips that is met now must stay met. One that is missed is no interval's to mend."""
    most = result.sif.max_spurious_rate or np.inf
    return most if (result.spurious_trip_rate or 0.0) <= most else np.inf


def follows_intervals(result: SifResult) -> bool:
    """Whether its rows' test intervals can be judged against a target."""
    return result.status != ERROR and result.limit is not None and not result.sif.fault_tree


def fails_otherwise(result: SifResult) -> bool:
    """Whether it fails on more than its PFDavg or PFH."""
    findings = result.findings if result.status == FAIL else ()
    return any(x.severity == "fail" and x.code not in _ON_PROBABILITY for x in findings)


def minds_short_intervals(result: SifResult) -> bool:
    """Whether more tests, or better ones, could raise its figure."""
    sif = result.sif
    parts = (group.structure for group in sif.groups)
    return sif.mode != "low" or any(not isinstance(x, Like) or x.test_duration or x.test_error for x in parts)


def _beats(scan: Scan, rows: Ints, changes: Bools, starts: Ints) -> Floats:
    """For each search: the longest interval of the rows that stay as they are, in a vote of which others change."""
    heads = np.flatnonzero(scan.starts_group[rows])
    beside = np.repeat(np.logical_or.reduceat(changes, heads), np.diff(heads, append=len(rows))) & ~changes
    return np.maximum.reduceat(scan.inputs.test_interval[rows] * beside, starts)
