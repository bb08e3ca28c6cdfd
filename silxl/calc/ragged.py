"""Lists of unequal lengths, held as one array."""

import numpy as np

from silxl.calc.groups import Ints


def ranges(starts: Ints, counts: Ints) -> Ints:
    """range(start, start + count) for each pair, joined.

    >>> ranges(np.array([5, 1]), np.array([2, 3])).tolist()
    [5, 6, 1, 2, 3]
    """
    return np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)


def items_of(counts: Ints, chosen: Ints) -> Ints:
    """Where lists of these lengths follow each other: the positions of the items of the chosen lists, joined.

    >>> items_of(np.array([2, 1, 3]), np.array([2, 0, 0])).tolist()
    [3, 4, 5, 0, 1, 0, 1]
    """
    return ranges((np.cumsum(counts) - counts)[chosen], counts[chosen])
