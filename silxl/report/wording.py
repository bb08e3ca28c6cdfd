"""The names that the reports give to levels, measures, methods and lists of cells."""

import re
from collections.abc import Iterable, Iterator

from silxl.quantities.numbers import listed as listed
from silxl.study.model import Study
from silxl.study.results import SifResult
from silxl.version import __version__

MODE_NAMES = {"low": "Low demand", "high": "High demand", "continuous": "Continuous mode"}
_METHOD_NAMES = {
    "iec": "IEC 61508-6",
    "isa": "ISA-TR84.00.02",
    "simplified": "Simplified",
    "pds": "PDS",
    "markov": "Markov",
    "fault tree": "Fault tree",
}
_CELL = re.compile(r"(.*!|)([A-Z]+)([0-9]+)")


def sil(level: int | None, otherwise: str = "") -> str:
    if level is None:
        return otherwise
    return "No SIL" if level == 0 else "Above SIL 4" if level > 4 else f"SIL {level}"


def method_name(method: str) -> str:
    return _METHOD_NAMES.get(method, method)


def target_name(result: SifResult) -> str:
    return sil(result.target.sil) if result.target else "None"


def provenance(study: Study) -> list[tuple[str, str]]:
    """What ties a report to its inputs."""
    version = f"silxl {__version__}"
    return [("Register", study.source), ("Calculated by", version), ("Input hash (SHA-256)", study.input_hash)]


def ranges(cells: Iterable[str]) -> Iterator[str]:
    """The cells, with those that stand one below the other joined.

    >>> list(ranges(["Register!K5", "Register!K7", "Register!K6", "Register!K9", ""]))
    ['Register!K5:K7', 'Register!K9']
    """
    columns: dict[tuple[str, str], set[int]] = {}
    for cell in filter(None, cells):
        if found := _CELL.fullmatch(cell):
            columns.setdefault((found[1], found[2]), set()).add(int(found[3]))
        else:
            yield cell
    for (sheet, column), rows in columns.items():
        firsts, lasts = (sorted(row for row in rows if row + step not in rows) for step in (-1, 1))
        for first, last in zip(firsts, lasts, strict=True):
            yield f"{sheet}{column}{first}" + f":{column}{last}" * (last > first)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:] if text[:1].isascii() else text
