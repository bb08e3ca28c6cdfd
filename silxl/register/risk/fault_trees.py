"""The Fault trees sheet: a row for each gate and event."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from silxl.quantities.inputs import INPUTS
from silxl.quantities.names import identity
from silxl.quantities.numbers import Given, duration, percent
from silxl.register.risk.rows import agree, filled_rows, required, row_findings
from silxl.register.risk.tree_columns import FAULT_TREES
from silxl.register.tables.records import InputTable
from silxl.risk.model import CutOffs, Gate, TreeError
from silxl.risk.parts import Part, add_beta_group
from silxl.study import findings as f
from silxl.study.findings import Finding, has
from silxl.study.model import Settings
from silxl.study.rows import InputRow
from silxl.study.targets import findings as rf
from silxl.study.targets.fault_trees import tree_finding
from silxl.study.targets.model import RiskStudy, TreeRow
from silxl.study.verdict.plausibility import PLAUSIBLE_BETA

_ALWAYS = {"name", "type", "description", "source"}
_GATE = {"inputs", "mission_time", "most", "order", "floor"}
_USES = {
    "house": {"probability"},
    "probability": {"probability", "group", "beta"},
    "rate": {"rate", "repair_time", "mission_time", "group", "beta"},
    "tested": {"rate", "test_interval", "repair_time", "mission_time", "first_test", "coverage", "group", "beta"},
}
_A_WEEK = 168.0


def add_fault_trees(risk: RiskStudy, tables: Sequence[InputTable], settings: Settings) -> None:
    records = filled_rows(tables)
    names: dict[str, str] = {}
    for _, record in records:
        if "name" in record.values:
            names.setdefault(identity(record.values["name"]), record.values["name"])
    above = risk.findings
    for table, record in records:
        findings = row_findings(table, record)
        if not required(record, FAULT_TREES, "name", findings, ""):
            above += findings  # it may have been meant to continue the row above
            continue
        name = names[identity(record.values["name"])]
        if name in risk.tree_rows:
            first = risk.tree_rows[name]
            message = f"{name} is defined here and in {first.place.cell('name')}."
            remedy = "Define a shared event once, and list it in each gate. Give different events different names."
            first.findings += [*findings, f.CONFLICT.at(record.place.cell("name"), message, remedy)]
            continue
        row = risk.tree_rows[name] = TreeRow(record.place, findings, source=record.values.get("source", ""))
        above = row.findings
        _define(risk, name, row, record, names, settings)
        if name not in risk.trees:
            risk.trees.events[name] = 1.0
        if "description" in record.values:
            risk.trees.labels[name] = record.values["description"]
    _add_groups(risk)


def _define(
    risk: RiskStudy, name: str, row: TreeRow, record: InputRow, names: dict[str, str], settings: Settings
) -> None:
    values, cell, findings = record.values, record.place.cell, row.findings
    kind = required(record, FAULT_TREES, "type", findings, None)
    if kind is None:
        return
    for key in sorted(values.keys() - _ALWAYS - _USES.get(kind, _GATE)):
        what = f"a {kind.capitalize()} event" if kind in _USES else "a gate"
        message = f"{name} is {what}, which takes no {FAULT_TREES.by_key[key].title}."
        findings.append(f.NOT_MODELLED.at(cell(key), message, "Clear the cell, or change the type."))
    if kind == "house":
        state = required(record, FAULT_TREES, "probability", findings, False, ": enter TRUE or FALSE")
        if state not in (0, 1):
            findings.append(f.BAD_VALUE.at(cell("probability"), f"House event {name} must be TRUE or FALSE."))
        risk.trees.houses[name] = bool(state)
    elif kind in _USES:
        part = _part(name, kind, record, settings, findings)
        row.group, row.beta = values.get("group", ""), values.get("beta")
        if row.beta is not None:
            required(record, FAULT_TREES, "group", findings, "", ", and β is given")
        if part:
            row.part = part
            risk.trees.events[name] = part.expression()
    elif inputs := required(record, FAULT_TREES, "inputs", findings, None):
        for unknown in (each for each in inputs if identity(each) not in names):
            findings.append(f.UNKNOWN_NAME.at(cell("inputs"), f"{unknown}, an input of {name}, has no row."))
        if isinstance(kind, tuple) and kind[1] != len(inputs):
            findings.append(
                rf.BAD_TREE.at(cell("inputs"), f"{name} is {kind[0]} of {kind[1]}, and has {len(inputs)} inputs.")
            )
        known = tuple(names[identity(each)] for each in inputs if identity(each) in names)
        gate = Gate("atleast", known, kind[0]) if isinstance(kind, tuple) else Gate(kind, known)
        try:
            if len(known) == len(inputs):
                gate.check(name)
        except TreeError as error:
            findings.append(tree_finding(error, cell("inputs")))
        if known:  # a bad gate keeps its inputs, so that they are not taken for trees of their own
            risk.trees.gates[name] = Gate("or", tuple(dict.fromkeys(known))) if has(findings, "error") else gate
        row.mission_time = values.get("mission_time")
        row.cut_offs = CutOffs(
            int(values.get("most", CutOffs().most)), int(values.get("order", 0)) or None, values.get("floor", 0.0)
        )


def _part(name: str, kind: str, record: InputRow, settings: Settings, findings: list[Finding]) -> Part | None:
    values, cell = record.values, record.place.cell

    def needed(key: str, why: str = "") -> Any:
        return required(record, FAULT_TREES, key, findings, 0.0, why)

    def defaulted(key: str, default: float | None, why: str = "") -> Any:
        if key in values or key in record.errors or default is None:
            return needed(key, why)
        shown = percent(Given(default)) if key == "coverage" else duration(default)
        message = f"{FAULT_TREES.by_key[key].title} is blank: {shown} is used."
        findings.append(f.DEFAULT_APPLIED.at(record.place.blank(key), message))
        return default

    key = "probability" if kind == "probability" else "rate"
    value = needed(key)
    if isinstance(value, bool):
        findings.append(f.BAD_VALUE.at(cell(key), f"{name} needs a number.", "Enter one, or change the type to House."))
    elif values.get(key) == 0:
        findings.append(rf.EVENT_IMPOSSIBLE.at(cell(key), f"{name} can never occur."))
    if kind != "tested":
        repair, mission = values.get("repair_time", 0.0), values.get("mission_time", 0.0)
        if kind == "rate" and not repair and "repair_time" not in record.errors:
            mission = defaulted("mission_time", settings.mission_time, ": a Rate event needs it, or a repair time")
        if kind == "rate" and 0 < mission < _A_WEEK and not repair:
            message = f"{name} can fail only during a mission of {duration(mission)}."
            findings.append(rf.RISK_INPUT_IMPLAUSIBLE.at(cell("mission_time"), message))
        return None if has(findings, "error") else Part(kind, value, repair_time=repair, mission_time=mission)
    interval = defaulted("test_interval", settings.test_interval)
    repair = defaulted("repair_time", INPUTS["mttr"].default if settings.mttr is None else settings.mttr)
    coverage = defaulted("coverage", INPUTS["ptc"].default if settings.ptc is None else settings.ptc)
    mission = 0.0
    if coverage < 1 and "coverage" not in record.errors:
        mission = defaulted("mission_time", settings.mission_time, ": what the tests miss stays until then")
    elif "mission_time" in values:
        message = f"{name} is fully tested, so its mission time plays no part."
        findings.append(f.INPUT_NOT_NEEDED.at(cell("mission_time"), message))
    if 0 < mission < interval:
        findings.append(f.BAD_VALUE.at(cell("mission_time"), f"The mission of {name} ends before its test interval."))
    if 0 < interval < values.get("first_test", 0):
        findings.append(f.BAD_VALUE.at(cell("first_test"), f"The first test of {name} is later than its interval."))
    if 0 < interval < _A_WEEK:
        findings.append(
            f.SHORT_TEST_INTERVAL.at(cell("test_interval"), f"{name} is tested every {duration(interval, _A_WEEK)}.")
        )
    if has(findings, "error"):
        return None
    return Part(kind, value, interval, values.get("first_test"), repair, mission, coverage)


def _add_groups(risk: RiskStudy) -> None:
    """Adds each β group's common cause to its members. An error in one member is given to them all."""
    for rows in risk.beta_groups():
        first = next(iter(rows.values()))
        group, cell = first.group, first.place.cell("beta")
        findings = [finding for row in rows.values() for finding in row.findings if finding.severity == "error"]
        betas: dict[str, tuple[float, str]] = {}
        for row in rows.values():
            if row.beta is not None:
                agree(betas, group, row.beta, row.place.cell("beta"), f"The β of {group}", findings)
        if not betas and not findings:
            findings.append(f.MISSING_INPUT.at(cell, f"β group {group} has no β."))
        if len(rows) == 1:
            message = f"β group {group} has one member only, so no common cause is counted."
            findings.append(
                rf.BAD_TREE.at(first.place.cell("group"), message, "Spell it the same in each member's row.")
            )
        if not findings:
            beta, cell = betas[group]
            if not PLAUSIBLE_BETA[0] <= beta <= PLAUSIBLE_BETA[1]:
                findings.append(
                    f.BETA_IMPLAUSIBLE.at(cell, f"The β of {group} is {percent(Given(beta), *PLAUSIBLE_BETA)}.")
                )
            try:
                add_beta_group(risk.trees, group, beta, {name: row.part for name, row in rows.items() if row.part})
            except TreeError as error:
                findings.append(tree_finding(error, first.place.cell("group")))
            for row in rows.values():
                row.beta = beta
        for row in rows.values():
            row.findings = list(dict.fromkeys(row.findings + findings))
