"""What several tables and the terminal say of each SIF. It is worked out once for all of them."""

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from silxl.quantities.numbers import judged
from silxl.study.findings import KINDS, Finding
from silxl.study.results import SifResult

_CODE = attrgetter("code")


class SifLine(NamedTuple):
    tag: str
    verdict: str
    target_sil: int | None
    achieved_sil: int | None
    pfdavg: float | None  # these three with their limits
    pfh: float | None
    rrf: float | None
    margin: float | None
    limited_by: str | None
    flags: str | None
    reservations: list[Finding]
    serious: list[Finding]  # its errors, failures and warnings


def headline(result: SifResult) -> tuple[float | None, float | None, float | None]:
    """A SIF's PFDavg, PFH and RRF, each with its limit."""
    rrf = judged(result.rrf, result.target and result.target.rrf)
    return judged(result.pfdavg, result.limit), judged(result.pfh, result.limit), rrf


def serious(findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity != "info"]


def flags(findings: Sequence[Finding]) -> str | None:
    """The errors, failures and warnings, in plain words."""
    return titles(*map(_CODE, serious(findings)))


@lru_cache(maxsize=1024)
def titles(*codes: str) -> str | None:
    return "; ".join(dict.fromkeys(KINDS[code].title for code in codes)) or None


def sif_line(result: SifResult) -> SifLine:
    reservations, grave = result.reservations, serious(result.findings)
    return SifLine._make(
        (
            result.sif.tag,
            result.verdict,
            result.target and result.target.sil,
            result.achieved_sil,
            *headline(result),
            result.margin,
            result.limited_by or None,
            flags(grave + reservations),
            reservations,
            grave,
        )
    )
