"""A SIF's target, and what that asks of its PFDavg or PFH."""

from __future__ import annotations

from functools import lru_cache
from math import inf
from typing import NamedTuple

from silxl.calc.sil import PFD_LIMITS, PFH_LIMITS, denoise, required_sil
from silxl.quantities.numbers import Given, number
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import Sif
from silxl.study.status import Target

_PFH_PER_PFD = PFH_LIMITS[0] / PFD_LIMITS[0]
TARGET_KEYS = ("target_sil", "required_rrf", "target_pfd", "target_pfh")


def below(value: float, limit: float) -> bool:
    """value < limit, whatever the rounding noise."""
    return value < limit * (1 - 1e-9) or (value < limit * (1 + 1e-9) and bool(denoise(value) < denoise(limit)))


def at_most(value: float, limit: float) -> bool:
    return value == value and not below(limit, value)


class Bounds(NamedTuple):
    band: float  # the figure must be below this, for the target SIL
    most: float  # and at most this, for the required RRF or target PFH

    @property
    def limit(self) -> float:
        return self.band if self.band < self.most else self.most

    def met_by(self, value: float) -> bool:
        return below(value, self.band) and (self.most == inf or at_most(value, self.most))


def _band_limits(sif: Sif) -> tuple[float, ...]:
    return PFD_LIMITS if sif.mode == "low" else PFH_LIMITS


def sil_band(sif: Sif, value: float) -> int:
    """The SIL whose band holds a PFDavg or PFH, as the SIF's mode says."""
    sil = 0
    for limit in _band_limits(sif):
        if not below(value, limit):
            break
        sil += 1
    return sil


def bounds(sif: Sif, target: Target) -> Bounds:
    return _bounds(_band_limits(sif)[min(target.sil, 4) - 1] if target.sil else inf, _highest_allowed(sif, target.rrf))


_bounds = lru_cache(maxsize=4096)(Bounds)


def _highest_allowed(sif: Sif, rrf: float | None) -> float:
    if sif.mode == "low":
        return 1 / rrf if rrf else inf
    return min(sif.demand_rate / rrf if rrf and sif.demand_rate else inf, sif.max_pfh or inf)


@lru_cache(maxsize=4096)
def _sil_for(most: float, low: bool) -> int:
    return int(required_sil((1.0 if low else _PFH_PER_PFD) / most))


def target_of(sif: Sif, assessed: Target | None, findings: list[Finding]) -> Target | None:
    """The highest of all that is asked of the SIF; None if that is nothing. Adds findings on the requirements."""
    low = sif.mode == "low"
    highest = max(sif.required_rrf or 0, (assessed and assessed.rrf) or 0)
    rrf = highest if highest > 1 else None
    for key in ("target_pfh",) if low else ("target_pfd", "fault_tree"):
        if key in sif.given:
            message = "This applies to " + ("high demand" if low else "low demand") + f", and the mode is {sif.mode}."
            findings.append(f.CONFLICT.at(sif.cell(key), message, "Clear the cell, or correct the mode."))
    if rrf and not low and sif.demand_rate is None:
        message = "In high demand a required RRF needs the demand rate, to give the highest PFH."
        findings.append(f.MISSING_INPUT.at(sif.cell("demand_rate"), message))
    most = _highest_allowed(sif, rrf)
    sil = max(sif.target_sil or 0, assessed.sil if assessed else 0, _sil_for(most, low) if 0 < most < inf else 0)
    if not sil and most == inf:
        return None
    origin, cell = "typed", sif.cell(next(filter(sif.given.__contains__, TARGET_KEYS), "tag"))
    if assessed:
        _check_typed_target(sif, assessed, findings)
        if assessed.sil >= sil or (assessed.rrf and assessed.rrf == rrf):
            origin, cell = assessed.origin if assessed.sil >= sil else f"typed; RRF by {assessed.origin}", assessed.cell
    if sil > 4:
        findings.append(f.TARGET_BEYOND_SIL4.at(cell, f"The target ({origin}) is beyond SIL 4."))
    return Target(sil, rrf, origin, cell)


def _check_typed_target(sif: Sif, assessed: Target, findings: list[Finding]) -> None:
    if sif.target_sil is not None and sif.target_sil < assessed.sil:
        message = f"The typed target is SIL {sif.target_sil}, and {assessed.origin} requires SIL {assessed.sil}."
        findings.append(f.TARGET_TOO_LOW.at(sif.cell("target_sil"), message))
    elif sif.required_rrf is not None:
        cell = sif.cell("required_rrf" if "required_rrf" in sif.given else "target_pfd")
        typed = f"The typed RRF is {number(Given(sif.required_rrf), assessed.rrf)}, and {assessed.origin} requires"
        if assessed.rrf and below(sif.required_rrf, assessed.rrf):
            findings.append(f.TARGET_TOO_LOW.at(cell, f"{typed} {number(assessed.rrf, sif.required_rrf)}."))
        elif sif.target_sil is None and required_sil(sif.required_rrf) < assessed.sil:
            findings.append(f.TARGET_TOO_LOW.at(cell, f"{typed} SIL {assessed.sil}."))
