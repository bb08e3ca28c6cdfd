"""A SIF's figures: PFDavg or PFH on both opinions, spurious trips, and the SIL that its hardware allows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import compress, product, repeat
from math import fsum, inf, isfinite, nan
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from silxl.calc import markov, methods, pds, spurious
from silxl.calc.groups import Bools, Floats, Groups, Like, Vote
from silxl.columns import flags, records
from silxl.study.method_choice import ACROSS_GROUPS, group_for_markov, groups_for_markov, markov_refuses
from silxl.study.model import Group, Sif
from silxl.study.verdict.constraints import Constraints, constraints

_PDS_MEASURES = ("p_tif", "csu", "dtu", "csu_tot")
_opinions = attrgetter("opinions")
_INPUTS_OF_VOTE = attrgetter(*(field.name for field in fields(Vote) if field.name != "members"))


class Opinions(NamedTuple):
    """One group by the closed form of its SIF's method, and by Markov on the same assumptions."""

    inputs: Hashable  # the group's, by `inputs_of`
    markov: float  # NaN where the model is too large
    markov_trips: float
    unmodelled: tuple[str, ...]  # inputs that the closed form cannot model; with any, the fields below mean nothing
    closed_form: float = nan
    closed_form_trips: float = nan
    term_names: tuple[str, ...] = ()
    terms: tuple[float, ...] = ()  # of the closed form
    pds: Mapping[str, float] = {}
    left_out: tuple[str, ...] = ()  # inputs that the closed form omits by definition


class GroupFigures(NamedTuple):
    group: Group
    opinions: Opinions
    constraints: Constraints


@dataclass(slots=True)
class SifFigures:
    sif: Sif
    groups: Sequence[GroupFigures]  # after a what-if these hold the changed groups, and `sif` may not
    by_markov: bool  # no closed form calculates the groups
    value: float  # PFDavg or PFH
    second_opinion: float | None
    pds: dict[str, float]
    values: Sequence[float]  # PFDavg or PFH, of each group
    trips: Sequence[float]  # spurious, of each group
    opinions: tuple[float, ...]  # every figure that must meet the target

    @property
    def spurious_trip_rate(self) -> float | None:
        return fsum(self.trips) if self.groups else None


def total(sif: Sif, groups: Sequence[GroupFigures], tree_pfd: float | None = None) -> SifFigures | None:
    """Adds up groups in series; None if no method can. Beside a fault tree's PFD they are the second opinion."""
    if tree_pfd is None if sif.fault_tree else not groups:
        return None
    each = zip(*map(_opinions, groups), strict=True) if groups else [()] * len(Opinions._fields)
    _, values, trips, unmodelled, closed_form, closed_form_trips, _, _, losses, _ = each
    value = second = fsum(values)
    if by_markov := sif.method == "markov" or any(unmodelled):  # no input is ignored
        if any(markov_refuses(row) for own in groups for row in own.group.walk()):
            return None
    else:
        value, values, trips = fsum(closed_form), closed_form, closed_form_trips
    if not isfinite(value + second + sum(trips)):
        return None
    if sif.fault_tree and tree_pfd is not None:
        opinions = (tree_pfd, second) if groups else (tree_pfd,)
        return SifFigures(sif, groups, by_markov, tree_pfd, second if groups else None, {}, values, trips, opinions)
    if by_markov:
        return SifFigures(sif, groups, True, value, None, {}, values, trips, (value,))
    if sif.method != "pds":
        return SifFigures(sif, groups, False, value, second, {}, values, trips, (value, second))
    in_all = {name: fsum([own[name] for own in losses]) for name in _PDS_MEASURES}
    return SifFigures(sif, groups, False, value, second, in_all, values, trips, (value, second, in_all["csu_tot"]))


class Calculator:
    """Calculates many groups at once, and remembers them: groups with equal inputs are calculated only once."""

    def __init__(self, pds_edition: int, exact_below: float = inf) -> None:
        """`exact_below` is that of `markov.evaluate_many`."""
        self.edition, self._exact_below = pds_edition, exact_below
        self._known: dict[tuple[str, str], dict[Hashable, Opinions]] = defaultdict(dict)

    def figures(self, groups: Sequence[tuple[Sif, Group]]) -> list[GroupFigures]:
        """Each group by the method and demand mode of its SIF."""
        bare, high_demand = [group for _, group in groups], [sif.mode != "low" for sif, _ in groups]
        by_method, opinions = np.array([sif.method for sif, _ in groups], object), np.empty(len(groups), object)
        by_pfh = flags(high_demand)
        for method, measure in product(set(by_method), methods.MEASURES):
            if (own := (by_method == method) & (by_pfh == (measure == "pfh"))).any():
                opinions[own] = np.fromiter(self._opinions([*compress(bare, own.tolist())], method, measure), object)
        return records(GroupFigures, bare, opinions.tolist(), constraints(bare, high_demand))

    def _opinions(self, groups: Sequence[Group], method: str, measure: str) -> Iterator[Opinions]:
        known, keys = self._known[method, measure], [inputs_of(group.structure) for group in groups]
        new = {key: group for key, group in zip(keys, groups, strict=True) if key not in known}
        how = method, measure, self.edition, self._exact_below
        if likes := [key for key in new if isinstance(key, bytes)]:
            known.update(zip(likes, _of_channels(likes, *how), strict=True))
        if len(likes) < len(new):
            votes = {key: group for key, group in new.items() if group.members}
            known.update(zip(votes, _of_votes(votes, *how), strict=True))
        return map(known.__getitem__, keys)


def inputs_of(part: Like | Vote) -> Hashable:
    """Equal for parts that have equal figures."""
    return part.packed() if isinstance(part, Like) else (_INPUTS_OF_VOTE(part), *map(inputs_of, part.members))


def first_opinion(
    parts: Groups | Sequence[Like | Vote], method: str, measure: str, edition: int, exact_below: Floats | float = inf
) -> Floats:
    """PFDavg or PFH of bare groups, by a method that is known to model them. NaN where Markov's model is too large."""
    if method == "markov":
        return markov.evaluate_many(
            parts, "pfh" if measure == "pfh" else "pfdavg", strict=False, exact_below=exact_below
        )
    assert isinstance(parts, Groups)
    return methods.calculate(method, measure, parts, edition)


def markov_opinion(g: Groups, method: str, measure: str, edition: int, exact_below: Floats | float = inf) -> Floats:
    """Markov on a method's assumptions: with PDS's common cause, and with ISA's systematic term added."""
    scaled = groups_for_markov(g, method, edition)
    return first_opinion(scaled, "markov", measure, edition, exact_below) + systematic_term(g)


def systematic_term(g: Groups) -> Floats:
    """What ISA adds to a PFDavg, and Markov does not model."""
    return g.lambda_f * g.test_interval / 2


def _of_votes(
    groups: dict[Hashable, Group], method: str, measure: str, edition: int, exact_below: float
) -> list[Opinions]:
    scaled = (group_for_markov(group, method, edition) for group in groups.values())
    votes = [group.structure for group in scaled if isinstance(group.structure, Vote)]
    values = first_opinion(votes, "markov", measure, edition, exact_below).tolist()
    return list(map(Opinions, groups, values, map(spurious.vote_rate, votes), repeat((ACROSS_GROUPS,))))


def _of_channels(likes: list[bytes], method: str, measure: str, edition: int, exact_below: float) -> list[Opinions]:
    g = Groups.unpacked(likes)
    unmodelled = {} if method == "markov" else methods.unmodelled(method, measure, g)
    by_markov = (
        likes,
        markov_opinion(g, method, measure, edition, exact_below).tolist(),
        spurious.rate(groups_for_markov(g, method, edition), "markov", edition).tolist(),
        _keys_by_group(unmodelled, len(g)),
    )
    if method == "markov" or "measure" in unmodelled:
        return list(map(Opinions, *by_markov))
    terms = methods.terms(method, measure, g, edition)
    losses = pds.unavailability(g, edition) if method == "pds" else None
    return records(
        Opinions,
        *by_markov,
        sum(terms.values(), np.zeros(len(g))).tolist(),
        spurious.rate(g, method, edition).tolist(),
        [tuple(terms)] * len(g),
        zip(*[term.tolist() for term in terms.values()], strict=True),
        _named_by_group({name: getattr(losses, name) for name in _PDS_MEASURES}) if losses else [{}] * len(g),
        _keys_by_group({} if losses else methods.left_out(method, g), len(g)),  # CSU and DTU count them
    )


def _keys_by_group(masks: dict[str, Bools], count: int) -> list[tuple[str, ...]]:
    keys: list[tuple[str, ...]] = [()] * count
    for key, mask in masks.items():
        for index in np.flatnonzero(mask).tolist():
            keys[index] += (key,)
    return keys


def _named_by_group(columns: dict[str, Floats]) -> list[dict[str, float]]:
    return [dict(zip(columns, own, strict=True)) for own in np.transpose([*columns.values()]).tolist()]
