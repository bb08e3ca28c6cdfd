"""What a PASS rests on where a fault tree gives the PFD: its tested events' blanks are tried at sober values."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import replace

from silxl.quantities.inputs import Column
from silxl.quantities.names import identity
from silxl.quantities.numbers import duration, listed
from silxl.risk.analysis import Analysis
from silxl.risk.model import FaultTrees, TreeError
from silxl.risk.parts import Part, add_beta_group
from silxl.study.findings import Finding
from silxl.study.model import Study
from silxl.study.results import SifResult
from silxl.study.status import PASS
from silxl.study.verdict.assumptions import ASSUMPTIONS, SOBER_MISSION, rests_on_blank
from silxl.study.verdict.criteria import bounds

# By the column of the Fault trees sheet, which is also the field of a `Part`.
_TRIED = {
    Column("coverage", "Proof-test coverage"): next(each for each in ASSUMPTIONS if each.key == "ptc"),
    Column("repair_time", "Repair time"): next(each for each in ASSUMPTIONS if each.key == "mttr"),
}


def blank_events(result: SifResult, study: Study) -> list[Finding]:
    """For a SIF with a fault tree."""
    return list(_Tree(result, study).findings()) if result.status == PASS and result.target else []


class _Tree:
    """A SIF's tree, with the events that leave each of `_TRIED` to our default."""

    def __init__(self, result: SifResult, study: Study) -> None:
        assert result.target
        self.limits, self.study, rows = bounds(result.sif, result.target), study, study.risk.tree_rows
        self.top = next(name for name in rows if identity(name) == identity(result.sif.fault_tree))
        below = [name for name in study.risk.trees.below([self.top]) if name in rows]
        self.typed = {name: study.risk.typed.get(rows[name].place, {}) for name in below}
        tested = [name for name in below if (part := rows[name].part) and part.kind == "tested"]
        self.blank = {
            column: names
            for column, each in _TRIED.items()
            if getattr(study.settings, each.key) is None
            and (names := [name for name in tested if column.key not in self.typed[name]])
        }
        self.mission = result.sif.mission[0] if result.sif.mission else rows[self.top].mission_time or SOBER_MISSION

    def findings(self) -> Iterator[Finding]:
        """For each assumption that decides alone, or else for the first, with the other sober."""
        sober = {column: _TRIED[column].steps[-1] for column in self.blank}
        if not sober or self._passes(sober):
            return
        alone = [column for column in sober if len(sober) == 1 or not self._passes({column: sober[column]})]
        for column in alone or list(sober)[:1]:
            yield self._finding(column, {} if alone else sober)

    def _finding(self, column: Column, others: Mapping[Column, float]) -> Finding:
        lead, names = _TRIED[column], self.blank[column]
        step = bisect_left(lead.steps, True, 1, key=lambda value: not self._passes({**others, column: value})) - 1
        given = listed(_TRIED[other].sober for other in others if other != column)
        start = f"If {given}, the SIF" if given else "The SIF"
        events = f"each of {listed(names[:8])}{' and more' * (len(names) > 8)}" if len(names) > 1 else names[0]
        mission = f", over a mission of {duration(self.mission)}" * (lead.key == "ptc")
        message = f"{start} passes only if {lead.words(events, step)}{mission}. The tree's {column.title} is blank."
        return rests_on_blank(self.study.risk.tree_rows[names[0]].place, column, message)

    def _part(self, name: str, part: Part, values: Mapping[Column, float]) -> Part:
        changes = {column.key: value for column, value in values.items() if name in self.blank[column]}
        if "coverage" in changes:
            changes["mission_time"] = max(self.typed[name].get("mission_time", self.mission), part.test_interval)
        return replace(part, **changes)  # type: ignore[arg-type]

    def _passes(self, values: Mapping[Column, float]) -> bool:
        """A tree that becomes too hard to calculate is not shown to pass."""
        risk = self.study.risk
        parts = {name: self._part(name, row.part, values) for name, row in risk.tree_rows.items() if row.part}
        gates = {name: gate for name, gate in risk.trees.gates.items() if name not in parts}
        trees = FaultTrees(gates, {name: part.expression() for name, part in parts.items()}, risk.trees.houses)
        span = risk.tree_rows[self.top].mission_time
        try:
            for rows in (each for each in risk.beta_groups() if not self.typed.keys().isdisjoint(each)):
                if (first := next(iter(rows.values()))).beta is not None:
                    add_beta_group(trees, first.group, first.beta, {x: parts[x] for x in rows if x in parts})
            analysis = Analysis.of_all(trees, [self.top])
            return self.limits.met_by(analysis.probabilities(analysis.average(span))[0])
        except TreeError:
            return False
