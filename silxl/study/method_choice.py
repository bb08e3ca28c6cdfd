"""What Markov needs when it takes over from a closed form, and the findings on a SIF's method."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from silxl.calc import pds
from silxl.calc.groups import Floats, Groups, Like, Vote
from silxl.calc.methods import needs_beta
from silxl.quantities.inputs import INPUTS
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Group, Sif
from silxl.study.verdict.model_limits import model_findings

ACROSS_GROUPS = "members"
# What a closed form may not cover; of several, the first is named.
_NEEDS_MARKOV = {ACROSS_GROUPS: "unlike channels or a vote across groups", "voting": "this voting", "measure": "PFH"}
_NEEDS_MARKOV |= {x.key: x.feature for x in sorted(INPUTS.values(), key=lambda x: "iec" in x.methods) if x.feature}
_ONLY_BY = {key: x for key, x in INPUTS.items() if x.methods and "markov" not in x.methods}
_LEFT_OUT = {"beta": "common cause", "lambda_dd": "λDD", "beta_d": "βD", "mttr": "repair", "mrt": "MRT"}

KeysByGroup = Sequence[tuple[Group, Sequence[str]]]


def markov_refuses(row: Group) -> list[str]:
    """The inputs of a row that only a closed form models, and "beta" where that is needed and blank."""
    keys = [key for key in _ONLY_BY if getattr(row.structure, key, 0)]
    return (
        keys if row.beta_given or not needs_beta("markov", *row.voting[:2], row.structure.degrades) else [*keys, "beta"]
    )


def group_for_markov(group: Group, method: str, edition: int) -> Group:
    """The group as Markov takes it under that method: PDS gives each voting its own common cause."""
    if method != "pds":
        return group
    old, members = group.structure, tuple(group_for_markov(member, method, edition) for member in group.members)
    beta, beta_d = _pds_betas(group.voting.m, group.voting.n, old, edition)
    new = replace(old, beta=float(beta), beta_d=float(beta_d))
    if not isinstance(new, Like):
        new.members = [member.structure for member in members]
    return replace(group, structure=new, members=members)


def groups_for_markov(g: Groups, method: str, edition: int) -> Groups:
    """As `group_for_markov`, on arrays."""
    if method != "pds":
        return g
    beta, beta_d = _pds_betas(g.m, g.n, g, edition)
    return replace(g, beta=beta, beta_d=beta_d)


def _pds_betas(m: ArrayLike, n: ArrayLike, part: Like | Vote | Groups, edition: int) -> Floats:
    return np.minimum(np.nan_to_num(pds.c_moon(m, n, edition), nan=1.0) * np.array([part.beta, part.beta_d]), 1.0)


def closed_form_findings(sif: Sif, left_out: KeysByGroup) -> Iterator[Finding]:
    if omitted := _first_with_each(left_out, _LEFT_OUT):
        key, group = next(iter(omitted.items()))
        message = f"The method {sif.method} leaves out {', '.join(_LEFT_OUT.get(key, key) for key in omitted)}."
        yield f.LEFT_OUT_BY_METHOD.at(group.place.cell(key), message)


def markov_findings(sif: Sif, unmodelled: KeysByGroup) -> Iterator[Finding]:
    """Why Markov calculates the SIF, or why it cannot either."""
    yield from (_refusal(group, key, sif.method) for group, keys in unmodelled for key in keys if key in _ONLY_BY)
    reasons = [x for x in _first_with_each(unmodelled, _NEEDS_MARKOV).items() if x[0] not in _ONLY_BY]
    if not reasons and sif.method != "markov":
        return
    for row in sif.walk():
        yield from (_refusal(row, key, "markov") for key in markov_refuses(row))
    yield from model_findings(sif)
    if sif.fault_tree:
        return
    cell, message = sif.cell("method"), "The method is markov, so this SIF has one opinion."
    for key, group in reasons[:1]:
        cell = group.place.cell("voting" if key == ACROSS_GROUPS else key)
        forms = "The closed forms" if sif.method == "markov" else f"The closed forms of {sif.method}"
        message = f"{forms} do not cover {_NEEDS_MARKOV.get(key, key)} ({group.name})."
        message += " Markov calculates this SIF, so it has one opinion."
        message += " Each β is scaled by its C_MooN." * (sif.method == "pds")
    yield f.MARKOV_USED.at(cell, message)


def _first_with_each(groups: KeysByGroup, order: Mapping[str, str]) -> dict[str, Group]:
    first = {key: group for group, keys in reversed(groups) for key in keys}
    return {key: first[key] for key in (*order, *first) if key in first} if first else first


def _refusal(row: Group, key: str, method: str) -> Finding:
    if key == "beta":
        return f.MISSING_INPUT.at(row.place.blank("beta"), "This SIF needs Markov, which needs β.")
    message = f"Only the method {_ONLY_BY[key].methods[0]} models {_ONLY_BY[key].title}, and this SIF has {method}."
    return f.NOT_MODELLED.at(row.place.cell(key), message)
