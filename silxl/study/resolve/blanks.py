"""Findings for blank inputs."""

from collections import Counter
from collections.abc import Callable, Sequence

from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.rows import Layout, Place

Notes = tuple[tuple[str, str], ...]  # on blanks of a row that defaults fill: the key of each, and a message
WriteNotes = Callable[[Place, Notes], Sequence[Finding]]  # `in_full` or `abridged()`; no value depends on which

_MOST_SINGLE = 100
_AND_BELOW = "The same default is used for the blank cells below. Enter the values that differ."


class BadRowError(Exception):
    """A row cannot be resolved. Its arguments are the findings that say why, unless the SIF has them already."""


def missing(place: Place, key: str, message: str) -> Finding:
    """The error for a blank that nothing fills."""
    return f.MISSING_INPUT.at(place.blank(key), message, "" if key in place.layout.columns else "Add the column.")


def _note(place: Place, key: str, message: str) -> Finding:
    """It names the header where the whole column is absent or empty."""
    layout = place.layout
    remedy = "" if key in layout.columns else "Add the column if it differs."
    return f.DEFAULT_APPLIED.at(
        layout.cell(key, layout.header_row) if key in layout.empty else place.blank(key), message, remedy
    )


def in_full(place: Place, notes: Notes) -> Sequence[Finding]:
    return [_note(place, key, message) for key, message in notes]


def abridged() -> WriteNotes:
    """For a whole study, in which a column's blanks past the first hundred share one note."""
    shared: dict[tuple[Layout, str], Finding] = {}
    counts: Counter[tuple[Layout, str]] = Counter()
    all_shared: dict[tuple[Layout, Notes], list[Finding]] = {}

    def one(place: Place, key: str, message: str) -> Finding:
        kind = layout, _ = place.layout, message
        if finding := shared.get(kind):
            return finding
        finding = _note(place, key, message)
        counts[kind] += 1
        if key not in layout.columns or key in layout.empty:
            shared[kind] = finding
        elif counts[kind] > _MOST_SINGLE:
            finding = shared[kind] = finding._replace(remedy=_AND_BELOW)
        return finding

    def each(place: Place, notes: Notes) -> list[Finding]:
        findings = [one(place, key, message) for key, message in notes]
        if all((place.layout, message) in shared for _, message in notes):
            all_shared[place.layout, notes] = findings
        return findings

    return lambda place, notes: all_shared.get((place.layout, notes)) or each(place, notes)
