"""What architecture and systematic capability allow each group, with fault tolerance that follows its structure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from silxl.calc import architecture
from silxl.calc.groups import Ints
from silxl.columns import flags, floats, integers, positions, records
from silxl.study.model import Element, Group

_ROUTES = {route: index for index, route in enumerate(architecture.ROUTES)}


class Constraints(NamedTuple):
    hft: int
    sff: float | None  # the lowest of its elements; None if it has certificates alone
    sil_architecture: int
    sil_capability: int | None  # the lowest that is given


def fewest_failures(group: Group) -> int:
    """How many channel failures defeat a group: its HFT plus one."""
    needed = group.voting.hft + 1
    return sum(sorted(map(fewest_failures, group.members))[:needed]) if group.members else needed


def channels_with_hft(group: Group, elsewhere: int = 0) -> Iterator[tuple[Group, int]]:
    """Each row of channels, with one less than the fewest failures that defeat the whole and include that row's."""
    if not group.members:
        yield group, elsewhere + group.voting.hft
    sizes = [fewest_failures(member) for member in group.members]
    for index, member in enumerate(group.members):
        others = sorted(sizes[:index] + sizes[index + 1 :])[: group.voting.hft]
        yield from channels_with_hft(member, elsewhere + sum(others))


def raises_capability(group: Group) -> bool:
    """Whether the user states that its channels are independent, and one of them can stand in for another."""
    return bool(group.typed.get("independent")) and group.voting.hft > 0


def capabilities(group: Group, raised: bool = False) -> Iterator[tuple[Element, int]]:
    """Each device that has an SC, and the SIL that this allows. Independence adds one level, once only."""
    raised = raised or raises_capability(group)
    for e in group.elements:
        if e.capability is not None:
            yield e, int(architecture.sil_systematic(e.capability, True)) if raised else e.capability
    for member in group.members:
        yield from capabilities(member, raised)


def _stand_in_rates(element: Element) -> tuple[float, float, float]:
    """λDU, λDD and λS that give a device without rates its stated SFF, or else the best, with a warning."""
    sff = float(element.typed.get("sff", 1.0))
    return 1 - sff, sff, 0.0


def _with_certificate(element: Element, hft: int, calculated: int) -> int:
    """The Certified SIL stands in for the tables. Redundancy adds to it only as far as the device's rates show.

    A certificate presumes its diagnostics and its trip mode. Where this SIF cannot count on them, the lower holds.
    """
    sil, given = element.certified_sil or 0, element.single
    if element.lambda_dd + element.lambda_su < (given.lambda_dd + given.lambda_su) * element.count * (1 - 1e-9):
        return calculated if hft else min(sil, calculated)
    return max(sil, calculated) if hft and element.has_rates else sil


def constraints(
    groups: Sequence[Group], high_demand: Sequence[bool], elsewhere: Sequence[int] | int = 0
) -> list[Constraints]:
    """A group's weakest element sets its limit. `elsewhere` is the HFT that each has from other groups."""
    if not groups:
        return []
    rows, hfts, counts = rows_with_hft(groups)
    of_row = np.repeat(np.arange(len(groups)), counts)
    elements, in_row = [e for row in rows for e in row.elements], integers([len(row.elements) for row in rows])
    of_element = np.repeat(of_row, in_row)
    hft = np.repeat(hfts, in_row) + np.broadcast_to(elsewhere, len(groups))[of_element]
    du, dd = floats([e.lambda_du for e in elements]), floats([e.lambda_dd for e in elements])
    safe, unknown = floats([e.lambda_sd + e.lambda_su for e in elements]), []
    for index in positions([not e.has_rates for e in elements]):
        du[index], dd[index], safe[index] = _stand_in_rates(elements[index])
        unknown += [index] * ("sff" not in elements[index].typed)
    with_own, type_a = hft + integers([e.device_hft or 0 for e in elements]), flags([e.type == "A" for e in elements])
    routes = np.repeat(integers([_ROUTES[row.route] for row in rows]), in_row)
    sil = architecture.sil_of_elements(routes, with_own, du, dd, safe, type_a, flags(high_demand)[of_element])
    if certified := positions([e.certified_sil is not None for e in elements]):
        own = map(elements.__getitem__, certified)
        sil[certified] = list(map(_with_certificate, own, hft[certified].tolist(), sil[certified].tolist()))
    sff = architecture.sff(du, dd, safe)
    sff[unknown] = inf
    starts = np.searchsorted(of_element, np.arange(len(groups)))
    lowest_hft, lowest_sff, lowest_sil = (np.minimum.reduceat(x, starts).tolist() for x in (with_own, sff, sil))
    by_capability: list[int | None] = [None] * len(groups)
    for index in {*of_element[flags([e.capability is not None for e in elements])].tolist()}:
        by_capability[index] = min([sc for _, sc in capabilities(groups[index])])
    return records(Constraints, lowest_hft, [None if x == inf else x for x in lowest_sff], lowest_sil, by_capability)


def rows_with_hft(groups: Sequence[Group]) -> tuple[list[Group], Ints, Ints]:
    """The rows of channels of all groups, the HFT of each, and how many each group has."""
    rows, counts = list(groups), np.ones(len(groups), np.int64)
    hfts = [n - m for m, n, _ in [group.voting for group in groups]]
    for index in reversed(positions([group.members for group in groups])):
        own = dict(channels_with_hft(groups[index]))
        rows[index : index + 1], hfts[index : index + 1], counts[index] = own, own.values(), len(own)
    return rows, integers(hfts), counts
