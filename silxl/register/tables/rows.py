"""Sorts a register's rows into SIFs, past notes, totals and headings.

A SIF that loses a row gets too low a PFD. So where it is unclear whose a row is, every SIF that it may belong to gets
an error.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import accumulate, groupby, islice
from math import isclose
from operator import attrgetter

from silxl.quantities.choices import fold
from silxl.quantities.inputs import CLAIM_KEYS, DEVICE_KEYS, FIGURE_KEYS, OWN_KEYS, RATE_KEYS
from silxl.quantities.inputs.group import SUBSYSTEM
from silxl.quantities.names import identity
from silxl.quantities.values import quoted, shown
from silxl.quantities.voting import Voting
from silxl.quantities.words import listed
from silxl.register.checks.similar_headers import is_remark
from silxl.register.columns import REGISTER
from silxl.register.tables.headers import match
from silxl.register.tables.records import InputTable
from silxl.register.tables.wording import folded, mentions, words
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.study.model import OTHER
from silxl.study.rows import PLAIN_FIGURES, InputRow, SifRows
from silxl.xlsx.grid import Sheet

_NOT_OF_A_GROUP = {"tag", "subsystem", "group", "source", "mission_time", *OWN_KEYS, *CLAIM_KEYS}
_GROUP_KEYS = frozenset(REGISTER.by_key.keys() - _NOT_OF_A_GROUP)
_OWN_FIGURES = frozenset(OWN_KEYS) - {"description"}
_TOTAL = re.compile(
    rf"(\S*\d\S* |sif |grand |overall |system |loop |pfd\w* )?({'|'.join(sorted(listed('total')))})"
    r"( (for|of))?( \(?(\S*\d\S*|sifs?|pfd\w*|pfh|rows|loop|system)\)?)* ?[:=]?",
    re.IGNORECASE,
)
_NOTE = re.compile(
    r"(notes?|nb|n\.b|comments?|remarks?|see)\b|(sources?|legend|key):|rev(ision)?\b[ .:]*\w{,2}$", re.IGNORECASE
)
_OF_THE_WHOLE = {"avg", "sif", "loop", "system"}
_GRAND = re.compile("grand|overall", re.IGNORECASE)
_TAG = re.compile(r"(\S*|[A-Z]{2,5} )\d\S*")


@dataclass(slots=True, eq=False, repr=False)
class _Row:
    record: InputRow
    is_group: bool
    tag: str | None


def entry_for(sifs: dict[str, SifRows], tag: str) -> SifRows:
    key = identity(tag)
    return sifs.get(key) or sifs.setdefault(key, SifRows(tag))


def sort_rows(table: InputTable, sheet: Sheet, sifs: dict[str, SifRows], findings: list[Finding]) -> None:
    """Adds a table's rows to `sifs`, which is by the identity of their tags. `findings` gets those of no SIF."""
    rows, notes = _without_notes(table, sheet, findings)
    runs = [(tag, list(run)) for tag, run in groupby(rows, key=attrgetter("tag"))]
    owners: list[SifRows] = []
    for index, (tag, run) in enumerate(runs):
        if tag is not None:
            owner = entry_for(sifs, tag)
        elif owners:
            owner = owners[-1]
        elif len(runs) > 1:
            owner = entry_for(sifs, runs[1][0] or "")
        else:
            owner = entry_for(sifs, f"(no tag at {run[0].record.place.cell('tag')})")
        for row in run:
            (owner.groups if row.is_group else owner.others).append(record := row.record)
            if tag is None and row.is_group and record.place.row in notes:
                message = f"The text above this row was taken for a note, so the row counts towards {owner.tag}."
                owner.findings.append(f.STRAY_ROW.at(record.place.cell("tag"), message))
        if tag is None and (unclear := _unclear_owner(runs, index)):
            following = [entry_for(sifs, runs[index + 1][0] or "")] if index + 1 < len(runs) else []
            for entry in (owner, *following):
                entry.findings.append(unclear)
        owners.append(owner)
    for before, owner, after in zip(owners, owners[1:], owners[2:], strict=False):
        if before is after is not owner and len(owner.groups) == 1:
            message = f"The only row of {owner.tag} stands among those of {before.tag}."
            for entry in (before, owner):
                entry.findings.append(f.STRAY_ROW.at(owner.groups[0].place.cell("tag"), message))
    of_headers = [finding for finding in table.findings if finding.severity != "error"]
    for owner in {id(owner): owner for owner in owners}.values() if of_headers else ():
        owner.findings += of_headers


def _unclear_owner(runs: list[tuple[str | None, list[_Row]]], index: int) -> Finding | None:
    """Untagged rows belong to the SIF above, unless their tag is lost or they may be the start of the next."""
    run = runs[index][1]
    if lost := next((row.record for row in run if "tag" in row.record.errors), None):
        return f.UNASSIGNED_ROW.at(lost.place.cell("tag"), "This row has lost its tag, and may belong to this SIF.")
    first = next((row.record for row in run if row.is_group), None)
    if index == 0:
        return f.UNASSIGNED_ROW.at(run[0].record.place.cell("tag"), "The first row has no SIF tag.")
    if first is None or index + 1 == len(runs):
        return None
    (above, above_rows), (below, below_rows) = runs[index - 1], runs[index + 1]
    repeated = sum(row.is_group for row in above_rows) > 1 or (len(below_rows) > 1 and len(run) == 1)
    if repeated and identity(above or "") != identity(below or ""):
        message = f"This row has no tag where others repeat theirs: it may belong to {above} or to {below}."
        return f.UNASSIGNED_ROW.at(first.place.cell("tag"), message)
    return None


def _without_notes(table: InputTable, sheet: Sheet, findings: list[Finding]) -> tuple[list[_Row], set[int]]:
    """The rows that belong to SIFs, and the numbers of those that follow a text that may have been meant as a tag."""
    rows: list[_Row] = []
    after_text: set[int] = set()
    records, after_total = table.records, 0
    banners = {top for top, left, bottom, right in sheet.merged if top == bottom and right > left + 1}
    tags: set[str | None] | None = None  # of the rows with a voting
    for index, record in enumerate(records):
        values = record.values
        tag = values.get("tag")
        if "voting" in values or ("hft" in values and not _TOTAL.fullmatch(tag or "")):
            rows.append(_Row(record, True, tag))
            continue
        if tags is None:
            tags = {each.values.get("tag") for each in records if _has_voting(each)}
        number, following = record.place.row, records[index + 1] if index + 1 < len(records) else None
        texts = [cell.strip() for cell in sheet.rows[number].values() if isinstance(cell, str) and cell.strip()]
        named = tag is not None and (tag in tags or (bool(_TAG.fullmatch(tag)) and not _NOTE.match(tag)))
        labels = [*texts[: 1 + named], values.get("group", "")]
        if "voting" not in record.errors and _is_total(record, labels, rows):
            claims = {key: values[key] for key in CLAIM_KEYS if key in values}
            summed = {row.tag for row in rows[after_total:]} - {None}
            after_total = len(rows)
            if claims and rows and (len(summed) == 1 or tag in tags - {None}) and not _GRAND.match(" ".join(texts)):
                rows.append(_Row(record._replace(values=claims, errors={}), False, tag if tag in tags else None))
        elif rows and (
            ((not named or tag == rows[-1].tag) and _is_footer(record, texts[named:]))
            or _is_subtotal(record, labels, rows[-1].record)
        ):
            pass
        elif _has_figures(record) or (
            not _is_note(record, texts, named, number in banners)
            and (_has_group(record, following) or (rows and _is_among_groups(record, rows[-1], following)))
        ):
            if _is_certified_whole(record):
                values["voting"] = Voting(1, 1)
            rows.append(_Row(record, True, tag))
            continue
        elif (
            named
            or not _OWN_FIGURES.isdisjoint(values)
            or "tag" in record.errors
            or (tag and not rows and _is_untagged_group(following))
        ):
            own = {key: error for key, error in record.errors.items() if key not in _GROUP_KEYS}
            rows.append(_Row(record._replace(errors=own), False, tag))
            continue
        elif tag is not None and following and not _NOTE.match(tag):
            after_text.add(following.place.row)
        start = next(iter(sheet.rows[number].values()))
        findings.append(
            f.ROW_SKIPPED.at(record.place.cell(), f"Row {number}, {quoted(shown(start))}, is not calculated.")
        )
    return rows, after_text


def _is_total(record: InputRow, labels: list[str], above: list[_Row]) -> bool:
    """A group named Total has a test interval. So may a total, if it stands under SIF or its rate is a sum."""
    values = record.values
    if not any(map(_TOTAL.fullmatch, labels)):
        return False
    if "test_interval" not in values or _TOTAL.fullmatch(values.get("tag", "")):
        return True
    sums = accumulate(row.record.values.get("lambda_du", 0.0) for row in reversed(above) if row.is_group)
    return any(isclose(total, values.get("lambda_du", -1), rel_tol=1e-3) for total in islice(sums, 1, None))


def _is_footer(record: InputRow, texts: list[str]) -> bool:
    """A row such as "RRF" or "Achieved SIL" under a table, whose figure stands in whatever column suited."""
    found = match(REGISTER, texts[0].rstrip(":= ")) if texts else None
    a_result = found and (found.column.key in CLAIM_KEYS or (found.weak and found.column.key in _OWN_FIGURES))
    of_a_group = {"voting", "test_interval", *FIGURE_KEYS, *DEVICE_KEYS}.intersection(record.values)
    named = a_result or (texts and fold(texts[0]) in folded("footer"))
    return bool(named) and not of_a_group and _OWN_FIGURES.isdisjoint(record.values)


def _is_subtotal(record: InputRow, labels: list[str], above: InputRow) -> bool:
    """A row such as "Overall PFDavg", or "Subtotal sensors" under the sensors, with nothing but results."""
    if record.errors or not record.values.keys() <= {"tag", "subsystem", "group", *CLAIM_KEYS}:
        return False
    for label in labels:
        rest = [word for word in words(label) if word not in folded("result") | folded("filler") | _OF_THE_WHOLE]
        part = [word for word in rest if word not in folded("total") | folded("footer")]
        whose = SUBSYSTEM.find("".join(part)) if part else None
        if len(part) < len(rest) and whose != OTHER and whose in (None, above.values.get("subsystem")):
            return True
    return False


def _is_certified_whole(record: InputRow) -> bool:
    """Whether a row has only a PFD or PFH. That is the figure of the whole row, which then needs no voting.

    A row such as "SIL 2 limit" is no part.
    """
    values = record.values
    if "voting" in record.errors or not values.keys().isdisjoint((*RATE_KEYS, *DEVICE_KEYS)):
        return False
    is_named = "group" in values or "subsystem" in values or "equipment_tag" in values
    is_part = is_named and ("test_interval" in values or not mentions(words(values.get("group", "")), "qualifier"))
    return any(key in values or (is_part and plain in values) for key, plain in PLAIN_FIGURES.items())


def _is_among_groups(record: InputRow, above: _Row, following: InputRow | None) -> bool:
    """Whether a PFD with a name stands between two groups of one SIF. It is then a part's, and not the SIF's own."""
    values = record.values
    if values.keys().isdisjoint(PLAIN_FIGURES.values()) or values.keys().isdisjoint(("subsystem", "description")):
        return False
    if following is None or not above.is_group or not _has_voting(following):
        return False
    return {values.get("tag"), following.values.get("tag")} <= {above.tag, None}


def _has_voting(record: InputRow) -> bool:
    return "voting" in record.values or "hft" in record.values


def _is_untagged_group(following: InputRow | None) -> bool:
    return following is not None and _has_voting(following) and "tag" not in following.values


def _has_figures(record: InputRow) -> bool:
    """Whether any input of a group is a usable value or an error value. Other text may be a note in that column."""
    named = {"beta", "part_of", *DEVICE_KEYS}
    return any(
        key in _GROUP_KEYS and not (key in named and isinstance(value, str)) for key, value in record.values.items()
    ) or any(
        key in _GROUP_KEYS and error.code in (f.ERROR_CELL.code, f.DOUBTFUL_UNIT.code)
        for key, error in record.errors.items()
    )


def _is_note(record: InputRow, texts: list[str], named: bool, banner: bool) -> bool:
    if record.values.get("subsystem", OTHER) != OTHER and len(texts) > 1:
        return False
    prose_for_a_tag = "tag" in record.values and not named
    return (
        banner
        or prose_for_a_tag
        or any(_NOTE.match(x) or is_remark(x) for x in texts[:1] if "tag" not in record.values)
    )


def _has_group(record: InputRow, following: InputRow | None) -> bool:
    """Whether a row without figures is a group that has not been filled in, as against a heading."""
    values = record.values
    if not {"group", "part_of", *DEVICE_KEYS}.isdisjoint(values) or record.errors.keys() - {
        "tag",
        *OWN_KEYS,
        *CLAIM_KEYS,
    }:
        return True
    if values.get("subsystem", OTHER) == OTHER:
        return False
    return (
        following is None
        or not values.keys().isdisjoint(CLAIM_KEYS)
        or any(following.values.get(key, values.get(key)) != values.get(key) for key in ("subsystem", "tag"))
    )
