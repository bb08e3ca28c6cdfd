"""After verification: residual risk, the event trees, and all results of the risk sheets as tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from silxl.risk.model import FaultTrees
from silxl.study.findings import Finding, rank
from silxl.study.output.tables import Table
from silxl.study.targets.assessment import Assessment
from silxl.study.targets.model import TreeRow

if TYPE_CHECKING:
    from silxl.study.targets.event_trees import EventTreeResult
    from silxl.study.targets.fault_trees import Solved


@dataclass(slots=True)
class RiskResult:
    """The results of the risk sheets."""

    findings: list[Finding] = field(default_factory=list)  # all that belong to no SIF
    tables: list[Table] = field(default_factory=list)  # none is empty
    trees: FaultTrees = field(default_factory=FaultTrees)  # with an event for each SIF that an event tree names
    fault_trees: list[Solved] = field(default_factory=list)
    event_trees: list[EventTreeResult] = field(default_factory=list)
    tree_errors: list[Finding] = field(default_factory=list)  # whether or not a SIF has them too
    tree_rows: dict[str, TreeRow] = field(default_factory=dict)


def conclude(assessment: Assessment, pfd_by_tag: Mapping[str, float | None]) -> RiskResult:
    risk = assessment.risk
    if not risk:
        return RiskResult(list(assessment.findings))
    from silxl.study.targets.event_trees import conclude_event_tree
    from silxl.study.targets.target_tables import target_tables
    from silxl.study.targets.tree_tables import event_tree_tables, fault_tree_tables

    trees = replace(risk.trees, events=dict(risk.trees.events))
    event_trees = [conclude_event_tree(rows, assessment, pfd_by_tag, trees) for rows in risk.event_trees]
    of_trees = assessment.tree_findings + [finding for result in event_trees for finding in result.findings]
    fault_trees = [assessment.forest.solved[name] for name in risk.tree_rows if name in assessment.forest.solved]
    delivered = {finding for findings in assessment.sif_findings.values() for finding in findings}
    findings = [finding for finding in dict.fromkeys(assessment.findings + of_trees) if finding not in delivered]
    tables = [
        *target_tables(assessment, pfd_by_tag),
        *fault_tree_tables(assessment, fault_trees),
        *event_tree_tables(event_trees),
    ]
    errors = [finding for finding in dict.fromkeys(risk.findings + of_trees) if finding.severity == "error"]
    filled = [table for table in tables if table.rows]
    return RiskResult(sorted(findings, key=rank), filled, trees, fault_trees, event_trees, errors, risk.tree_rows)
