"""A datasheet's variants, as devices for the register to name, or each as a SIF of its own."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import isclose
from typing import Any, NamedTuple

from silxl.quantities.inputs import CLAIM_KEYS, INPUTS, OWN_KEYS
from silxl.quantities.values import quoted, shown
from silxl.quantities.voting import Voting
from silxl.register.checks.similar_headers import resembled
from silxl.register.columns import DEVICES
from silxl.register.shapes.datasheet_cells import Datasheet, is_interval
from silxl.register.tables.headers import HeaderMap, Match, split_header
from silxl.register.tables.layout import Found
from silxl.register.tables.records import InputTable, read_table
from silxl.register.tables.wording import time_named, words
from silxl.study import findings as f
from silxl.study.findings import Finding, declare
from silxl.study.model import Settings
from silxl.study.resolve.rates import has_rates
from silxl.study.rows import InputRow
from silxl.xlsx.grid import Sheet

# fmt: off
READ = declare("DATASHEET_READ", "info",
    "A table with its parameters down the page was read as a datasheet.",
    "To use it in a SIF, type its name under Device in the register.", title="Datasheet read")
# fmt: on

_SHARED = ("ptc", "capability", "useful_life", "mttr", "test_interval")  # limits that print states once for all
# "Low or high demand", "SIL 2 (HFT 0), SIL 3 (HFT 1)" and the CCF score of ISO 13849 say nothing to check.
_RANGES = ("mode", "claimed_sil", "hft", "beta")
_GARBLED_DU = re.compile(r"\S{0,3} ?du", re.IGNORECASE)
_COLUMN = re.compile(r"('[^']*')|\bcolumn(?=s?\b)")
_VAGUE = {"tag", "subsystem", *OWN_KEYS} - {"mode"}
_OF_A_DEVICE = DEVICES.by_key.keys() - {"test_interval", "description", *CLAIM_KEYS}
_CERTIFIED = {f"claimed_{figure}": f"certified_{figure}" for figure in ("pfd", "pfh", "sil")}


class Variants(NamedTuple):
    """A datasheet that has been read. Each record has its variant's name as its device."""

    table: InputTable
    interval: float | None

    @property
    def names_sifs(self) -> bool:
        """Whether it is a register on its side."""
        return all("tag" in record.values for record in self.table.records)

    def devices(self) -> InputTable:
        """A maker's test interval is an example, and fills no blank of the register's."""
        records = []
        for record in self.table.records:
            values = {key: value for key, value in self._certified(record).items() if key in _OF_A_DEVICE}
            errors = {key: x for key, x in record.errors.items() if key != "voting" and key != "hft"}
            records.append(record._replace(values=values, errors=errors))
        return InputTable(self.table.layout, records, self.table.findings)

    def groups(self, settings: Settings) -> list[InputRow]:
        """Each variant as a 1oo1, unless the sheet gives a voting, at the interval that the sheet names."""
        rows = []
        for record in self.table.records:
            values, errors = self._certified(record), dict(record.errors)
            name = values.pop("device")
            values = {"tag": name, "group": name, "voting": Voting(1, 1), **values}
            if self.interval and not isclose(values.setdefault("test_interval", self.interval), self.interval):
                values.pop("claimed_pfd", None)
            if "claimed_pfh" in record.values and "claimed_pfd" not in record.values and "lambda_du" not in values:
                values.setdefault("mode", "high")
            values.pop("claimed_pfd" if values.get("mode", "low") != "low" else "claimed_pfh", None)
            if settings.test_interval is None and (life := values.get("mission_time") or values.get("useful_life")):
                values.setdefault("test_interval", life)  # never tested, which is the worst case
            needed = {"test_interval": "1 y"} | ({"mission_time": "15 y"} if values.get("ptc", 1) < 1 else {})
            for key, example in needed.items():
                if key not in {*values, *errors} and getattr(settings, key) is None:
                    title = INPUTS[key].title
                    message = f"The datasheet names no {title.lower()}, which its PFD depends on."
                    remedy = f"Add a {'row' if self.table.layout.sideways else 'column'}: {title}, {example}."
                    errors[key] = f.MISSING_INPUT.at(record.place.cell(), message, remedy)
            rows.append(record._replace(values=values, errors=errors))
        return rows

    def _certified(self, record: InputRow) -> dict[str, Any]:
        """Without rates, the maker's figures count, and hold for the interval that they are printed for.

        An MTTFd is one channel's, for machinery, and does not replace them.
        """
        if has_rates({key: value for key, value in record.values.items() if key != "mttf_d"}):
            return dict(record.values)
        values = {_CERTIFIED.get(key, key): value for key, value in record.values.items()}
        if interval := self.interval or values.get("test_interval"):
            values.setdefault("certified_interval", interval)
        return values


Finder = Callable[[Sheet, HeaderMap], list[Datasheet]]


def read_datasheets(sheets: Iterable[Sheet], settings: Settings, mapping: HeaderMap, find: Finder) -> list[Variants]:
    return [_read(each, settings) for sheet in sheets for each in find(sheet, mapping)]


def _is_a_makers(found: Found) -> bool:
    return all(each.weak or each.column.key != "tag" for each in found.matches.values())


def as_meant(found: Found) -> Found:
    """A maker states no requirements: a "SIL" is a claim, and only what looks like a device's input is flagged."""
    if not _is_a_makers(found):
        return found
    matches: dict[int, Match] = {}
    claimed = found.schema.by_key["claimed_sil"]
    for row, each in found.matches.items():
        if each.weak and each.column.key == "target_sil":
            each = each._replace(column=claimed)
        again = each.column.key in ("mode", claimed.key) and any(x.column is each.column for x in matches.values())
        if not again and not (each.weak and each.column.key in _VAGUE):
            matches[row] = each
    found = found.reading(matches)
    harmless = []
    for heading in (each for each in found.layout.headings if not each.key):
        cells = set(found.column(heading.column).values())
        like = resembled(found.schema, heading.text, cells)
        if "spurious" in words(heading.text) or not any(x.quantity and x.key in DEVICES.by_key for x in like):
            harmless.append(heading.column)
    return replace(found, elsewhere=harmless)


def _unread_rates(found: Found, record: InputRow) -> Iterator[Finding]:
    """Rates under labels that are not known. With them unread, the printed PFD would count unchecked."""
    for heading in found.layout.headings:
        cell = shown(found.sheet.rows[record.place.row].get(heading.column, ""))
        in_fit = "fit" in words(f"{heading.text} {cell}") and not has_rates(record.values)
        is_rate = in_fit or _GARBLED_DU.fullmatch(split_header(heading.text)[0])
        if is_rate and not heading.key and heading.title != "not needed" and cell[:1].isdigit():
            message = f"{quoted(heading.text)} is not read, but gives a failure rate, and no λDU is found."
            remedy = "Label the rates λDU, λDD, λSD and λSU, or Lambda DU and so on."
            yield f.MISSPELT_COLUMN.at(found.header_cell(heading.column), message, remedy)


def _lacks_dangerous_rate(record: InputRow) -> bool:
    """Whether it has rates, and none from which a λDU would follow."""
    return any(key.startswith("lambda_") for key in record.values) and not has_rates(record.values)


def _of_a_row(finding: Finding) -> Finding:
    """What is a column in a register is a row here."""
    message, remedy = (_COLUMN.sub(lambda x: x[1] or "row", text) for text in (finding.message, finding.remedy))
    return finding._replace(message=message, remedy=remedy)


def _read(datasheet: Datasheet, settings: Settings) -> Variants:
    found = as_meant(datasheet.found)
    table = read_table(found, settings)
    # A column for each test interval. Models such as "24A" and "48A" are no times.
    by_interval = all(is_interval(name) and " " in name and name[-1] != "A" for name in datasheet.names.values())
    by_interval = by_interval and not datasheet.interval and "test_interval" not in table.layout.columns
    for record in table.records:
        record.values["device"] = datasheet.names[record.place.row]
        for key in _SHARED:
            if key in table.records[0].values and key not in record.errors:
                record.values.setdefault(key, table.records[0].values[key])
        for key in _RANGES if _is_a_makers(found) else ():
            record.errors.pop(key, None)
        if by_interval:
            record.values["test_interval"] = time_named(record.values["device"])
        if "lambda_du" not in record.values:
            record.errors.update((error.cell, error) for error in _unread_rates(found, record))
            if "lambda_du" in table.records[0].values and _lacks_dangerous_rate(record):
                message = "This variant has other rates, and its λDU is blank."
                record.errors.setdefault("lambda_du", f.MISSING_INPUT.at(record.place.cell("lambda_du"), message))
    if table.layout.sideways:
        table.findings[:] = map(_of_a_row, table.findings)
        for record in table.records:
            record.errors.update({key: _of_a_row(error) for key, error in record.errors.items()})
    names = ", ".join(datasheet.names.values())
    table.findings.append(READ.at(found.header_cell(), f"The datasheet on {table.layout.sheet} gives {names}."))
    return Variants(table, datasheet.interval)
