"""The template's example calibrations of the risk graph and the risk matrix."""

from dataclasses import replace
from typing import Any

from silxl.quantities.inputs import Column
from silxl.register.risk.ratings import GRAPH, Method
from silxl.register.template.sheet import InputSheet
from silxl.risk.graph import GRAPH_CLASSES, MATRIX_CLASSES, REQUIREMENTS
from silxl.study.targets.columns import CALIBRATION_KEY


def calibration_sheet(method: Method) -> InputSheet:
    """A column for each class of the method's last parameter, and a row for each combination of the others."""
    meanings = {**GRAPH_CLASSES, **MATRIX_CLASSES}
    across = method.example.classes(len(method.keys) - 1)
    classes = [Column(name, name, unit=meanings[name], hint=CALIBRATION_KEY, offered=REQUIREMENTS) for name in across]
    *own, category, notes = method.calibration.columns
    rows: dict[tuple[str, ...], dict[str, Any]] = {}
    for (*key, last), required in method.example.entries.items():
        meaning = "; ".join(meanings[name] for name in key if name in meanings)
        row = rows.setdefault(tuple(key), {**dict(zip(method.keys, key, strict=False)), "notes": meaning})
        row[last] = int(required) if required.isdigit() else required
    note = f"An example: edit it to the site's criteria, and add rows or columns. {CALIBRATION_KEY}"
    columns = [*own, *classes, category, replace(notes, width=110 if method is GRAPH else 50)]
    return InputSheet(note, columns=columns, example=list(rows.values()))
