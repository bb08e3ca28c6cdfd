"""The general solution: cuts time into segments at the tests, and finds the state of each chain as they begin."""

from silxl.calc.markov.timeline.batches import MAX_TESTS, count_events, over_limit, solved
from silxl.calc.markov.timeline.means import averages, estimates, laborious

__all__ = ["MAX_TESTS", "averages", "count_events", "estimates", "laborious", "over_limit", "solved"]
