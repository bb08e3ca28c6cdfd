"""What changed between two revisions of a study: the SIFs, the inputs behind them, and the verdicts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from silxl.quantities.inputs.srs import ALL_SIFS
from silxl.quantities.names import identity
from silxl.quantities.numbers import judged
from silxl.study.diff.items import Change, Item, differences, same_value
from silxl.study.diff.register import (
    GROUP,
    checklist_item,
    device_item,
    event_item,
    settings_item,
    sif_item,
    srs_values,
)
from silxl.study.diff.risk import RiskItems
from silxl.study.findings import Finding
from silxl.study.output.tables import Entry, Field, Table
from silxl.study.results import ERROR, SifResult, StudyResult
from silxl.version import __version__

_MOST_CAUSES = 4  # beside a verdict; the table of inputs has them all
_ADDRESS = re.compile(r"![A-Z]{1,3}\d+|\b([Rr]ow|[Cc]olumns?|and) (\d+|[A-Z]{1,3})\b")
_INPUT_FIELDS = (Field("Where", "prose"), Field("Input"), Field("Old"), Field("New"), Field("Cell", "link"))


@dataclass(frozen=True, slots=True)
class SifChange:
    """`old` is None for a SIF that was added, and `new` for one that was removed."""

    tag: str
    old: SifResult | None
    new: SifResult | None
    inputs: tuple[Change, ...] = ()

    @property
    def change(self) -> str:
        return "added" if self.old is None else "removed" if self.new is None else "changed"

    @property
    def verdict_moved(self) -> bool:
        return self.old is not None and self.new is not None and self.old.verdict != self.new.verdict


@dataclass(frozen=True, slots=True)
class Comparison:
    old: StudyResult
    new: StudyResult
    sifs: list[SifChange]
    other: list[Change]  # inputs that no SIF rests on
    unchanged: int

    @property
    def summary(self) -> str:
        if not self.sifs:
            return "No SIF has changed." if self.other else "No input and no result has changed."
        counts = [f"{sum(s.change == word for s in self.sifs)} {word}" for word in ("added", "removed", "changed")]
        moved = sum(sif.verdict_moved for sif in self.sifs)
        return f"SIFs: {', '.join(counts)}, {self.unchanged} unchanged. Verdicts that moved: {moved}."

    @property
    def tables(self) -> list[Table]:
        """The first names the two revisions. The others are left out where they are empty."""
        note = "Cells are those of the new revision, or of the old where something was removed."
        verdicts = (Field("SIF"), Field("Old", "status"), Field("New", "status"))
        moved: list[list[Entry]] = [
            [sif.tag, sif.old.verdict, sif.new.verdict, _causes(sif)]
            for sif in self.sifs
            if sif.old and sif.new and sif.verdict_moved
        ]
        figures = (Field("Old PFDavg or PFH", "scientific"), Field("New PFDavg or PFH", "scientific"))
        inputs = [[sif.tag, *_input_row(change)] for sif in self.sifs for change in sif.inputs]
        tables = [
            Table("Verdicts that moved", (*verdicts, Field("Because of", "prose")), moved),
            Table(
                "SIFs added, removed and changed",
                (verdicts[0], Field("Change"), *verdicts[1:], *figures, Field("Achieved SIL"), Field("Target SIL")),
                [_sif_row(sif) for sif in self.sifs],
            ),
            Table("The inputs behind the changes", (Field("SIF"), *_INPUT_FIELDS), inputs, note),
            Table("Other inputs that changed", _INPUT_FIELDS, [_input_row(change) for change in self.other]),
        ]
        revisions: list[list[Entry]] = [
            [age, study.source, study.settings.revision, len(study.sifs), study.input_hash[:16]]
            for age, study in (("Old", self.old.study), ("New", self.new.study))
        ]
        fields = (Field("Register"), Field("File"), Field("Revision"), Field("SIFs", "integer"), Field("Input hash"))
        return [Table("Revisions compared", fields, revisions, self.summary), *(t for t in tables if t.rows)]

    def to_json(self) -> dict[str, Any]:
        """Keys are added, never changed."""
        studies = {"old": self.old.study, "new": self.new.study}.items()
        return {
            **{k: {"file": x.source, "revision": x.settings.revision, "input_hash": x.input_hash} for k, x in studies},
            "sifs": [
                {
                    "tag": sif.tag,
                    "change": sif.change,
                    "verdict_moved": sif.verdict_moved,
                    "old": sif.old and _outcome(sif.old),
                    "new": sif.new and _outcome(sif.new),
                    "inputs": [change._asdict() for change in sif.inputs],
                }
                for sif in self.sifs
            ],
            "other": [change._asdict() for change in self.other],
            "unchanged": self.unchanged,
            "version": __version__,
        }


def compare(old: StudyResult, new: StudyResult) -> Comparison:
    """SIFs are matched by tag. The order of rows and columns, and the units, play no part."""
    before, after = _Revision(old), _Revision(new)
    changes, unchanged = [], 0
    for key, (result, _) in after.sifs.items():
        if key not in before.sifs:
            changes.append(SifChange(result.sif.tag, None, result))
            continue
        earlier = before.sifs[key][0]
        inputs = _inputs(before, after, key)
        if inputs or not all(map(same_value, _outcome(earlier).values(), _outcome(result).values())):
            changes.append(SifChange(result.sif.tag, earlier, result, inputs))
        else:
            unchanged += 1
    changes += [SifChange(was.sif.tag, was, None) for key, (was, _) in before.sifs.items() if key not in after.sifs]
    named = {(change.old_cell, change.new_cell) for sif in changes for change in sif.inputs} - {("", "")}
    other = [*differences(before.shared(), after.shared()), *_errors(old.findings, new.findings)]
    return Comparison(old, new, changes, [c for c in other if (c.old_cell, c.new_cell) not in named], unchanged)


class _Revision:
    def __init__(self, result: StudyResult) -> None:
        self.study = study = result.study
        self.risk = RiskItems(study.risk, study.settings)
        # Inputs are taken from the study's SIF, since PDS scales the β of a result's.
        self.sifs = {identity(r.sif.tag): (r, sif) for r, sif in zip(result.sifs, study.sifs, strict=True)}

    def item(self, key: str) -> Item:
        sif = self.sifs[key][1]
        item = sif_item(sif, self.study)
        item.parts += self.risk.of_sif(sif)
        return item

    def shared(self) -> list[Item]:
        """What belongs to no one SIF: the Study sheet, devices, checklists, risk sheets, SRS defaults and events."""
        study = self.study
        listed = [device_item(each, study.settings) for each in study.devices]
        listed += map(checklist_item, study.checklists)
        for item in listed:
            item.slot = None
        defaults = Item(ALL_SIFS, "", inputs=srs_values(study.srs.for_all))
        events = map(event_item, study.events)
        return [settings_item(study.settings), *listed, *self.risk.everything(), defaults, *events]


def _inputs(before: _Revision, after: _Revision, key: str) -> tuple[Change, ...]:
    """One SIF's changes. A row with an error gives no group, and must not be listed as removed."""
    old, new = before.sifs[key][0], after.sifs[key][0]
    items = before.item(key), after.item(key)
    for item, other, result in ((*items, new), (*items[::-1], old)):
        if result.status == ERROR and len(result.sif.walk()) < len(result.sif.places):
            read = {part.name for part in other.parts if part.family == GROUP}
            item.parts = [part for part in item.parts if part.family != GROUP or part.name in read]
    return (*_errors(old.findings, new.findings), *differences(items[:1], items[1:]))


def _errors(old: list[Finding], new: list[Finding]) -> Iterator[Change]:
    was, now = ({_ADDRESS.sub("", x.message): x for x in found if x.severity == "error"} for found in (old, new))
    yield from (Change("", "New error", "", x.message, "", x.cell) for key, x in now.items() if key not in was)
    yield from (Change("", "Error mended", x.message, "", x.cell, "") for key, x in was.items() if key not in now)


def _outcome(result: SifResult) -> dict[str, Any]:
    return {
        "status": result.status,
        "verdict": result.verdict,
        "target_sil": result.target.sil if result.target else None,
        "required_rrf": result.target.rrf if result.target else None,
        "achieved_sil": result.achieved_sil,
        "pfdavg": result.pfdavg,
        "pfh": result.pfh,
        "str": result.spurious_trip_rate,
        "method": result.method or None,
    }


def _causes(sif: SifChange) -> str:
    causes = [str(change) for change in sif.inputs[:_MOST_CAUSES]]
    causes += [f"and {len(sif.inputs) - _MOST_CAUSES} more"] * (len(sif.inputs) > _MOST_CAUSES)
    return "; ".join(causes) or "No input of its own has changed: see the other inputs, and its findings."


def _sif_row(sif: SifChange) -> list[Entry]:
    sides = [_outcome(result) if result else {} for result in (sif.old, sif.new)]
    values = [judged(result.value, result.limit) if result else None for result in (sif.old, sif.new)]
    levels = [
        " → ".join(dict.fromkeys("none" if side[key] is None else str(side[key]) for side in sides if side))
        for key in ("achieved_sil", "target_sil")
    ]
    return [sif.tag, sif.change, *(side.get("verdict") for side in sides), *values, *levels]


def _input_row(change: Change) -> list[Entry]:
    name = f"{change.input} ({change.via})" if change.via else change.input
    return [change.item, name, change.old, change.new, change.cell]
