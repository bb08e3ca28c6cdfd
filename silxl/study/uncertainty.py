"""How sure a SIF's figure is, from seeded samples of each uncertain λDU."""

from __future__ import annotations

import hashlib
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from math import fsum, isclose, log
from typing import NamedTuple

import numpy as np

from silxl.calc.field_data import rate_from_failures
from silxl.calc.groups import FIELD_TYPES, Floats, Groups, Ints, Like, Vote
from silxl.calc.markov import spread
from silxl.quantities.numbers import counted, number, percent, scientific
from silxl.study.figures import first_opinion
from silxl.study.findings import Finding, declare, rank
from silxl.study.model import Element, Group, Settings, Study
from silxl.study.results import SifResult, Uncertainty
from silxl.study.status import PASS
from silxl.study.verdict.criteria import bounds

UNCERTAIN_PASS = declare(
    "UNCERTAIN_PASS",
    "warning",
    "With the uncertainty of its rates, a SIF meets its target with less than 70 % confidence (90 % on Route 2H).",
    "Gather more field data, or widen the margin.",
    title="Uncertain pass",
    reservation=True,
)
FIELD_DATA_LIMITS = declare(
    "FIELD_DATA_LIMITS",
    "info",
    "The confidence limits of λDU that a device's field data gives.",
    "None is needed.",
    title="Limits from field data",
)
UNCERTAINTY_NOT_SAMPLED = declare(
    "UNCERTAINTY_NOT_SAMPLED",
    "info",
    "A fault tree gives the SIF's figure, so the uncertainty of its register rows is not sampled.",
    "Clear the SIF's Fault tree cell to see the uncertainty of its rows.",
    title="Uncertainty not sampled",
)

_Z95 = 1.6448536269514722
_IN_DOUBT, _STILL_IN_DOUBT = 0.05, 0.005  # of the limit


class _Source(NamedTuple):
    """One device type's λDU. Equal sources share their draws."""

    name: str  # empty for rates typed in a register row, which are one type where their figures agree
    lambda_du: float
    error_factor: float | None
    failures: int | None
    service_hours: float | None

    @classmethod
    def of(cls, element: Element) -> _Source:
        element = element.single
        name = element.name.casefold() if element.listed else ""
        return cls(name, element.lambda_du, element.error_factor, element.failures, element.service_hours)


def add_uncertainty(results: Sequence[SifResult], study: Study) -> None:
    """Fills in `uncertainty` for each calculated SIF that has an error factor or field data."""
    for result in results:
        if result.value is None:
            continue
        uncertain = [element for group in result.sif.walk() for element in group.elements if _is_uncertain(element)]
        if not uncertain:
            continue
        if not result.sif.fault_tree:
            _sample(result, study.settings)
            result.findings += dict.fromkeys(_field_limits(e.single) for e in uncertain if e.failures is not None)
        else:
            message = "The figure comes from a fault tree, so error factors and field data are not sampled."
            result.findings.append(UNCERTAINTY_NOT_SAMPLED.at(result.sif.cell("fault_tree"), message))
        result.findings.sort(key=rank)
    _draws.cache_clear()


def _is_uncertain(element: Element) -> bool:
    return element.has_rates and (element.error_factor is not None or element.failures is not None)


def _sources(group: Group) -> list[_Source]:
    return [*dict.fromkeys(_Source.of(e) for row in group.walk() for e in row.elements if _is_uncertain(e))]


def _sample(result: SifResult, settings: Settings) -> None:
    varied, measure = [own.group for own in result.groups if _sources(own.group)], result.sif.measure
    fixed = fsum(own.value for own in result.groups if own.group not in varied)
    total = fixed + np.sum([_values(group, result.method, measure, settings) for group in varied], axis=0)
    meeting = _meeting(result, total)
    wanted = 0.9 if any(group.route == "2H" for group in result.sif.walk()) else 0.7
    if result.method == "markov" and result.limit and any(_sources(x)[1:] for x in varied):
        # Interpolation over several rates must not decide the warning, so the samples that could turn it are solved.
        for solve, reach in ((_nearly_solved, _IN_DOUBT), (_solved, _STILL_IN_DOUBT)):
            doubtful = np.flatnonzero(np.abs(total / result.limit - 1) < reach)
            if len(doubtful) and meeting is not None and abs(meeting - wanted) * settings.samples <= len(doubtful):
                total[doubtful] = fixed + sum(solve(group, measure, settings, doubtful) for group in varied)
                meeting = _meeting(result, total)
    low, middle, high = np.quantile(total, (0.05, 0.5, 0.95)).tolist()
    result.uncertainty = Uncertainty(float(total.mean()), low, middle, high, meeting, settings.samples)
    if result.status == PASS and result.limit and meeting is not None and meeting < wanted:
        share, limit = percent(meeting, wanted), result.limit
        message = f"The target is met in {share} of {settings.samples:,} samples, short of {percent(wanted, wanted)}. "
        message += f"The 95th percentile is {scientific(high, limit)}, against a limit of {scientific(limit, high)}."
        result.findings.append(UNCERTAIN_PASS.at(result.sif.cell(), message))


def _meeting(result: SifResult, total: Floats) -> float | None:
    """The share of the samples that meet the target, which are the lowest."""
    if not result.target:
        return None
    limits = bounds(result.sif, result.target)
    return bisect(np.sort(total), False, key=lambda value: not limits.met_by(value)) / len(total)


def _field_limits(element: Element) -> Finding:
    assert element.failures is not None
    assert element.service_hours is not None
    at_70, at_90 = rate_from_failures(element.failures, element.service_hours, (0.7, 0.9))
    message = (
        f"{element.name}: {counted(element.failures, 'failure')} in {number(element.service_hours)} h "
        f"put λDU below {scientific(at_70)} /h at 70 % confidence and {scientific(at_90)} /h at 90 %. "
        f"The verdict uses {scientific(element.lambda_du)} /h."
    )
    if element.error_factor is not None:
        message += " The samples follow the field data, not the error factor."
    return FIELD_DATA_LIMITS.at(element.place.cell("failures"), message)


def _values(group: Group, method: str, measure: str, settings: Settings) -> Floats:
    """The group's figure in each sample."""
    if method == "markov":
        return _by_markov(group, measure, settings)
    assert isinstance(group.structure, Like)
    rate, ptc = _channel(group, group.structure, settings)
    one = Groups.of([group.structure])
    batch = Groups(**{name: np.broadcast_to(getattr(one, name), settings.samples) for name in FIELD_TYPES})
    return first_opinion(replace(batch, lambda_du=rate, ptc=ptc), method, measure, settings.pds_edition)


def _by_markov(group: Group, measure: str, settings: Settings) -> Floats:
    """A few samples are solved, and the rest interpolated."""
    solve = partial(_nearly_solved, group, measure, settings)
    draws = np.array([_draws(source, settings.seed, settings.samples) for source in _sources(group)])
    if len(draws) == 1:
        return spread.over_one_rate(draws[0], solve)
    channels = [_channel(row, row.structure, settings) for row in group.walk() if isinstance(row.structure, Like)]
    if not group.members and np.ptp(channels[0][1]) < 1e-12:
        return spread.over_one_rate(channels[0][0], solve)
    values = spread.over_several_rates(group.structure, draws, [rate for rate, _ in channels], solve)
    return np.minimum(values, 1.0)


def _nearly_solved(group: Group, measure: str, settings: Settings, samples: Ints) -> Floats:
    return spread.nearly(_structures(group, settings, samples), "pfh" if measure == "pfh" else "pfdavg")


def _solved(group: Group, measure: str, settings: Settings, samples: Ints) -> Floats:
    return first_opinion(_structures(group, settings, samples), "markov", measure, settings.pds_edition)


def _structures(group: Group, settings: Settings, samples: Ints) -> list[Like | Vote]:
    structure = group.structure
    if isinstance(structure, Vote):
        rows = zip(*(_structures(member, settings, samples) for member in group.members), strict=True)
        return [replace(structure, members=members) for members in rows]
    rates, coverages = (column[samples].tolist() for column in _channel(group, structure, settings))
    return [replace(structure, lambda_du=rate, ptc=ptc) for rate, ptc in zip(rates, coverages, strict=True)]


def _channel(group: Group, like: Like, settings: Settings) -> tuple[Floats, Floats]:
    """λDU and PTC of a channel in each sample. A PTC that is its devices' mean, weighted by λDU, moves with them."""
    draws = np.array([_as_counted(element, like, settings) for element in group.elements])
    rate = draws.sum(axis=0)
    default = group.unstated_ptc
    missed = np.array([1 - (default if element.ptc is None else element.ptc) for element in group.elements])
    weighted = isclose(missed @ [element.lambda_du for element in group.elements], (1 - like.ptc) * like.lambda_du)
    if like.ptc < 1 and weighted and rate.all():
        return rate, 1 - missed @ draws / rate
    return rate, np.full(settings.samples, like.ptc)


def _as_counted(element: Element, like: Like, settings: Settings) -> Floats:
    """An element's λDU in each sample, with its Quantity and whatever else its row counts as undetected."""
    draws = _draws(_Source.of(element), settings.seed, settings.samples)
    if element.as_given:
        draws = element.count * draws + (element.lambda_du - element.count * element.as_given.lambda_du)
    stands_for_a_figure = (element.certified_pfd or element.certified_pfh) and not (
        like.certified_pfd or like.certified_pfh
    )
    return np.maximum(draws, element.lambda_du) if stands_for_a_figure else draws


@lru_cache(maxsize=256)
def _draws(source: _Source, seed: int, samples: int) -> Floats:
    """A Latin hypercube sample. Each source has its own stream, so no other row can change it."""
    if source.error_factor is None and source.failures is None:
        return np.full(samples, source.lambda_du)
    from scipy.special import ndtri

    digest = hashlib.sha256(repr((seed, source.name or source[1:])).encode(errors="backslashreplace")).digest()
    levels = (np.random.RandomState(np.frombuffer(digest, "<u4")).permutation(samples) + 0.5) / samples
    if source.failures is not None and source.service_hours is not None:
        return rate_from_failures(source.failures, source.service_hours, levels)
    return source.lambda_du * np.exp(log(source.error_factor or 1.0) / _Z95 * ndtri(levels))
