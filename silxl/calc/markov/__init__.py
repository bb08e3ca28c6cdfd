"""The multi-phase Markov method: each channel has its own Markov chain, and the voting combines them at each instant.

docs/methods.md states the model and its assumptions.
"""

from silxl.calc.markov.bound import pfdavg_at_most, pfdavg_of_votes_at_most
from silxl.calc.markov.profiles import Profile, curve, peaks_and_bands, profile
from silxl.calc.markov.segments import Measure
from silxl.calc.markov.solve import TOO_LARGE, WELL_ABOVE, evaluate, evaluate_many, laborious, too_large

__all__ = ["TOO_LARGE", "Measure", "Profile", "curve", "evaluate", "evaluate_many", "peaks_and_bands", "profile"]
__all__ += ["WELL_ABOVE", "laborious", "pfdavg_at_most", "pfdavg_of_votes_at_most", "too_large"]
