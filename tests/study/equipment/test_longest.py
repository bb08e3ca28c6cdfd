"""Every longest interval that is advised passes, when it is typed into the register and that is verified afresh."""

import numpy as np
import pytest

from silxl.study.decide import assess_risk, decide_and_scan, with_target
from silxl.study.findings import SPURIOUS_LIMIT_MISSED
from silxl.study.verdict.requirements import ON_PROBABILITY
from silxl.study.verify import verify_study
from tests.study.advice.registers import random_sif, study_of

_LETTERS = {"Sensors": "PT", "Logic": "PLC", "Valves": "XV", "A": "XA", "B": "XB"}


def awkward_sif(rng, number):
    """Each two SIFs share the tag of their sensors."""
    names = {name: f"{x}-{number // 2 + 1 if x == 'PT' else number}" for name, x in _LETTERS.items()}
    rows = random_sif(rng, f"S{number}", rare=0.25)
    for row in rows:
        row |= {"group": names[row["group"]], "part_of": names.get(row.get("part_of"))}
        if "du" in row and rng.random() < 0.12 and (row["voting"] == "1oo1" or not row["part_of"]):
            row |= {"certified_pfd": 2e-4 * rng.random(), "certified_pfh": 2e-8 * rng.random()}
            row["certified_interval"] = (None, 17_520, 87_600)[rng.integers(3)]
        if "du" in row and rng.random() < 0.05:
            row["test_error"] = 1e-3
        if "bypass" in row and rng.random() < 0.5:
            row["in_turn"] = "yes"
    return rows


def missed(result):
    return {x.code for x in result.findings} & {kind.code for kind in (*ON_PROBABILITY, SPURIOUS_LIMIT_MISSED)}


@pytest.mark.parametrize(("seed", "count"), [(1, 100)])
def test_the_longest_intervals_of_sifs_and_of_items_pass(seed, count):
    rng = np.random.default_rng(seed)
    sifs = {f"S{number}": awkward_sif(rng, number) for number in range(1, count + 1)}
    run = verify_study(study_of([row for rows in sifs.values() for row in rows]))
    advised = [(x.sif.tag, None, x.advice.max_test_interval) for x in run.sifs if x.advice]
    advised += [(tag, x.item, x.max_test_interval) for x in run.equipment.items for tag in x.sifs]
    before = {x.sif.tag: x for x in run.sifs if x.status != "ERROR"}
    advised = [(tag, item, hours) for tag, item, hours in advised if hours and tag in before]
    assert len(advised) > 2 * count
    study = study_of(
        [
            row | {"tag": f"T{case}"} | ({"interval": hours} if "du" in row and item in (None, row["group"]) else {})
            for case, (tag, item, hours) in enumerate(advised)
            for row in sifs[tag]
        ]
    )
    risk = assess_risk(study)
    results = [with_target(sif, risk) for sif in study.sifs]
    decide_and_scan(results, study, risk.tree_pfd)
    for case, result in zip(advised, results, strict=True):
        assert result.status != "ERROR", case
        assert missed(result) <= missed(before[case[0]]) & {SPURIOUS_LIMIT_MISSED.code}, case
