"""Calculates groups by any method, and says which inputs a method cannot model."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

import numpy as np

from silxl.calc import iec, isa, pds, simplified
from silxl.calc.groups import DEFAULT_MTTR, Bools, Floats, Groups, Some
from silxl.calc.voting import by_voting
from silxl.errors import InputError
from silxl.quantities.choices import METHOD
from silxl.quantities.inputs import INPUTS
from silxl.quantities.voting import Voting

METHODS = tuple(METHOD.options)
MEASURES = ("pfdavg", "pfh")
_TERMS = (iec.INDEPENDENT, isa.DURING_REPAIR, iec.SWITCH_OVER, iec.COMMON, isa.SYSTEMATIC)  # in the order printed
# The inputs that only some methods model, the most demanding first. One without a default goes with another that has.
_RESTRICTED = sorted((x for x in INPUTS.values() if x.methods and x.default is not None), key=lambda x: len(x.methods))


def calculate(method: str, measure: str, groups: Groups, edition: int = pds.DEFAULT_EDITION) -> Floats:
    """PFDavg or PFH of each group. The caller sets aside the groups that `unmodelled` names."""
    if method == "markov":
        return import_module("silxl.calc.markov").evaluate_many(groups, measure)
    return sum(terms(method, measure, groups, edition).values(), np.zeros(len(groups)))


def terms(method: str, measure: str, groups: Groups, edition: int = pds.DEFAULT_EDITION) -> dict[str, Floats]:
    """The terms of a closed form, named in plain words. They sum to its value."""
    found = _terms_of_rates(method, measure, groups, edition)
    if groups.any_other_than("certified_pfh" if measure == "pfh" else "certified_pfd", 0.0):
        found[iec.CERTIFIED] = np.maximum(groups.certified(measure) - sum(found.values()), 0.0)
    return found


def _terms_of_rates(method: str, measure: str, groups: Groups, edition: int) -> dict[str, Floats]:
    match method, measure:
        case "iec", "pfdavg":
            return _for_each_voting(iec.pfdavg_terms, groups)
        case "iec", "pfh":
            return _for_each_voting(iec.pfh_terms, groups)
        case "isa", "pfdavg":
            return _for_each_voting(isa.pfdavg_terms, groups)
        case "simplified", "pfdavg":
            return simplified.pfdavg_terms(groups)
        case "pds", "pfdavg":
            return pds.pfdavg_terms(groups, edition)
    raise InputError(f"method {method!r} has no closed form for {measure}: use 'iec'.")


def _for_each_voting(equation: Callable[[Voting, Groups], dict[str, Floats]], groups: Groups) -> dict[str, Floats]:
    found: dict[str, Floats] = defaultdict(lambda: np.zeros(len(groups)))
    for voting, rows in by_voting(groups):
        for name, values in equation(voting, groups if len(rows) == len(groups) else Some(groups, rows)).items():
            found[name][rows] = values
    return {name: found[name] for name in _TERMS if name in found}


def unmodelled(method: str, measure: str, g: Groups) -> dict[str, Bools]:
    """For each input that the method cannot model, the groups whose answer it would change.

    Keys are fields of `Like`, or "voting" or "measure". An input that no group has is absent.
    """
    if measure == "pfh" and method not in ("iec", "markov"):
        return _present({"measure": np.ones(len(g), bool)})
    found = {"voting": ~(isa if method == "isa" else pds).covers(g)} if method in ("isa", "pds") else {}
    given = (x for x in _RESTRICTED if method not in x.methods and g.any_other_than(x.key, x.default))
    found |= {x.key: getattr(g, x.key) != x.default for x in given}
    return _present({key: mask & _matters(key, measure, g) for key, mask in found.items()})


def _matters(key: str, measure: str, g: Groups) -> Any:
    """Where an input that is given changes the answer."""
    redundant, bypassed = g.m < g.n, (g.n > 1) & (g.test_duration > 0)
    match key:
        case "staggered":
            return redundant | bypassed
        case "bypass_in_turn":
            return bypassed
        case "degrades":
            return (g.m > 1) & (g.lambda_dd > 0)
        case "pst_coverage" if measure == "pfh":  # a NooN's is N·λDU however it is tested
            return redundant
    return True


def left_out(method: str, g: Groups) -> dict[str, Bools]:
    """For each input that the method's PFDavg omits by definition, the groups that have it.

    `pds` counts these in CSU and DTU instead. Keys are fields of `Like`; an input that no group has is absent.
    """
    if method in ("iec", "markov"):
        return {}
    redundant, detected = g.m < g.n, g.lambda_dd > 0
    common_detected = redundant & detected & (g.beta_d > 0)
    if method == "simplified":
        found = {"beta": redundant & (g.beta > 0), "lambda_dd": detected, "mttr": (g.mttr > 0) | (g.mrt > 0)}
    elif method == "isa":
        found = {"lambda_dd": detected & ~redundant, "beta_d": common_detected, "mrt": g.mrt != g.mttr}
    else:
        found = {"lambda_dd": detected, "mrt": g.mrt != g.mttr, "p_tif": g.p_tif > 0}
        found["test_duration"] = g.test_duration > 0
    return _present(found)


def refusals(method: str, measure: str, g: Groups) -> Iterator[tuple[str, Bools, str]]:
    """Each input that a function refuses, where, and why. A register gives a finding instead, or turns to Markov."""
    cannot, omits = f"method '{method}' cannot model it; use", f"method '{method}' leaves it out; use method='iec'"
    for name, mask in unmodelled(method, measure, g).items():
        if name == "measure":
            yield name, mask, "it gives no PFH; use 'iec' or 'markov'"
        else:
            able = [repr(x) for x in INPUTS[name].methods or ("iec", "markov") if x != "pds"]
            yield name, mask, f"{cannot} method={' or '.join(able)}" if able else f"{cannot} pds_unavailability"
    for name, mask in left_out(method, g).items():
        if name == "beta_d":
            yield name, mask & (g.beta_d != g.beta), f"{cannot} method='iec'"
        elif name == "test_duration":
            yield name, mask, "PDS counts it in DTU, not in PFD; use pds_unavailability, or method='markov'"
        elif name == "mrt":
            yield name, mask & (g.mrt > 0), omits  # 0 is what these forms assume
        elif name == "mttr":
            yield name, g.mttr > DEFAULT_MTTR, omits  # the default has to pass
            yield "mrt", (g.mrt != g.mttr) & (g.mrt > 0), omits
        elif method == "simplified":
            yield name, mask, omits


def needs_beta(method: str, m: Any, n: Any, degrades: Any = False) -> Any:
    """Whether β must be given, for one voting or for arrays. A NooN needs it by `isa`, and where it degrades."""
    needed = n > 1 if method == "isa" else m < n
    if np.any(degrades):
        needed = needed | (degrades & (m > 1))
    return needed & (method != "simplified")


def _present(found: dict[str, Bools]) -> dict[str, Bools]:
    return {name: mask for name, mask in found.items() if mask.any()}
