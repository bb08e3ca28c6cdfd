"""LOPA, risk graph and risk matrix as result tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from silxl.calc.sil import BEYOND_SIL_4, required_sil
from silxl.quantities.numbers import judged, number
from silxl.risk.graph import Calibration
from silxl.study.output.tables import Field, Table
from silxl.study.status import ERROR
from silxl.study.targets.assessment import Assessment
from silxl.study.targets.columns import CALIBRATION_KEY, Rows, table
from silxl.study.targets.event_trees import status_of

_IN_WORDS = {"-": "none", "a": "a: no special requirement", "b": "b: one function is not enough"}


def target_tables(assessment: Assessment, pfd_by_tag: Mapping[str, float | None]) -> Iterator[Table]:
    yield _scenarios(assessment, pfd_by_tag)
    yield _causes(assessment)
    for method in dict.fromkeys(rating.method for rating, _ in assessment.ratings):
        yield _ratings(assessment, method)
        for (owner, category), calibration in assessment.risk.calibrations.items():
            if owner == method and calibration.entries:
                yield _calibration(f"{method} calibration" + (f" ({category})" if category else ""), calibration)


def _scenarios(assessment: Assessment, pfd_by_tag: Mapping[str, float | None]) -> Table:
    rows: Rows = []
    for result in assessment.scenarios:
        scenario = result.scenario
        sif, cell = ", ".join(scenario.sifs), scenario.place.cell()
        if not result.frequencies:
            rows.append([scenario.name, sif, *[None] * 7, ERROR, cell])
        pfd = pfd_by_tag.get(assessment.tag(sif) or "") if sif else None
        for category, frequency in result.frequencies.items():
            rrf, tolerable = result.required_rrf(category), scenario.tolerable[category]
            sil = int(required_sil(rrf))
            residual = frequency * min(pfd, 1.0) if pfd is not None else None if sif else frequency
            needed = "beyond SIL 4" if sil == BEYOND_SIL_4 else f"SIL {sil}" if sil else "none"
            gap = [judged(frequency, tolerable), judged(tolerable, frequency, residual), judged(rrf, pfd and 1 / pfd)]
            left = [judged(pfd, 1 / rrf if rrf else None), judged(residual, tolerable), status_of(residual, tolerable)]
            rows.append([scenario.name, sif, category, *gap, needed, *left, cell])
    headers = (
        "Scenario | SIF | Category | Without the SIF (/y) | Tolerable (/y) | Required RRF | Required SIL | "
        "SIF's PFDavg | Residual (/y) | Residual risk | Cell"
    )
    note = (
        "The frequency is summed over the scenario's causes. Residual risk compares frequencies only: "
        "the SIF's verdict also needs its architecture and capability."
    )
    return table("LOPA", headers, rows, note)


def _causes(assessment: Assessment) -> Table:
    rows: Rows = []
    for result in assessment.scenarios:
        for each in result.causes:
            cause = each.cause
            layers = [f"{label} {number(pfd)}" if pfd < 1 else f"{label}: no credit" for label, pfd in each.credits]
            for category, total in result.frequencies.items():
                if category in cause.modifiers:
                    modifier = cause.modifier(category)
                    frequency = each.demands * modifier
                    listed = [f"{title.split()[0]} {number(p)}" for title, p in cause.modifiers[category].items()]
                    names = result.scenario.name, cause.name, category
                    inputs = cause.frequency, cause.enabling, "; ".join(layers + listed), each.layers, modifier
                    share = frequency / total if total else None
                    rows.append([*names, *inputs, frequency, share, cause.place.cell("cause")])
    headers = (
        "Scenario | Cause | Category | Initiating (/y) | Enabling | Layers and modifiers | All layers fail | "
        "Modifiers | Without the SIF (/y) | Share | Cell"
    )
    note = "Ignition counts for safety and asset; presence and fatality for safety only."
    return table("LOPA causes", headers, rows, note)


def _ratings(assessment: Assessment, method: str) -> Table:
    rows: Rows = [
        [
            rating.scenario,
            rating.sif,
            rating.category,
            ", ".join(filter(None, rating.classes.values())),
            ERROR if required is None else _IN_WORDS.get(required, f"SIL {required}"),
            rating.place.cell(),
        ]
        for rating, required in assessment.ratings
        if rating.method == method
    ]
    return table(method, "Scenario | SIF | Category | Classes | Required | Cell", rows)


def _calibration(title: str, calibration: Calibration) -> Table:
    columns = calibration.classes(len(calibration.parameters) - 1)
    rows: Rows = [
        [*key, *(calibration.entries.get((*key, column)) for column in columns)]
        for key in dict.fromkeys(key[:-1] for key in calibration.entries)
    ]
    return Table(title, [Field(header) for header in (*calibration.parameters[:-1], *columns)], rows, CALIBRATION_KEY)
