"""The longest interval of an item that is part of a vote across rows."""

import numpy as np
import pytest

from silxl.calc import markov
from silxl.study.verify import verify_study
from silxl.study.what_if import WhatIf
from tests.study.advice.registers import random_sif, study_of
from tests.study.equipment.plants import YEAR, items, row, verified


def test_a_row_of_a_vote_keeps_in_step_with_the_others():
    """With tests together, a 1oo2 of rates λ and intervals T and kT averages λ²T²·(k/4 + 1/12)."""
    du = 4.3e-6  # 8.3E-04 at k = 2, and 1.2E-03 at k = 3; out of step, 2.7 years would pass
    vote = {"tag": "S", "target": 3, "group": "Valves", "voting": "1oo2", "beta": 0}
    members = [row("S", name, du, 3, {"Part of": "Valves"}) for name in ("XV-1", "XV-2")]
    assert (du * YEAR) ** 2 * (2 / 4 + 1 / 12) < 1e-3 < (du * YEAR) ** 2 * (3 / 4 + 1 / 12)
    assert items(verified([vote, *members]))["XV-1"].max_test_interval == 2 * YEAR


def test_a_row_of_a_vote_passes_at_its_longest_interval_and_not_at_the_next_in_step():
    rng, rows = np.random.default_rng(3), []
    for i in range(1, 151):
        sif = {"trips": None, "method": "iec", "mode": "low", "sil": 1, "rrf": 100, "lambda_f": None, "p_tif": None}
        vote, *members = (x | sif for x in random_sif(rng, f"S{i}", rare=0.4)[2:])
        if members:
            rows += [vote, *(x | {"group": f"X{x['group']}-{i}"} for x in members)]
    run = verify_study(study_of(rows))
    members = {x.name: (result, x) for result in run.sifs for group in result.sif.groups for x in group.members}
    limited = [item for item in run.equipment.items if item.max_test_interval and item.limited_by]
    assert len(limited) > 20
    in_step = [*(1 / parts for parts in (96, 48, 24, 12, 8, 6, 4, 3, 2)), 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30]
    in_step += [40, 50, 60, 80, 100, 120, 150, 200]
    for item in limited:
        result, member = members[item.item]
        other = next(x for x in result.sif.groups[-1].members if x is not member).structure.test_interval
        longer = next(other * x for x in in_step if other * x > item.max_test_interval * 1.001)
        cases = [(result, {member.place: {"test_interval": hours}}) for hours in (item.max_test_interval, longer)]
        at, beyond = (max(x.opinions) for x in WhatIf(run.study).figures(cases))
        assert at < result.limit < beyond, item.item


def test_estimates_of_a_laborious_vote_rule_out_no_interval_that_passes(monkeypatch):
    vote = {"tag": "S", "target": 3, "group": "Valves", "voting": "2oo4", "beta": 0.05, "Staggered": "yes"}
    tests = {"Part of": "Valves", "PST interval (h)": 24, "PST coverage": 0.6, "Mission time (h)": 25 * YEAR}
    rows = [vote | {"Degrades": "yes"}, *(row("S", f"XV-{n}", n * 1e-6, 3, tests, dd=1e-6) for n in range(1, 5))]
    run = verified(rows)
    assert markov.laborious([run.sifs[0].sif.groups[0].structure]).all()
    monkeypatch.setattr(markov, "laborious", lambda parts: np.zeros(len(parts), bool))
    exactly = verified(rows)
    assert run.equipment.items == exactly.equipment.items
    assert run.sifs[0].advice.max_test_interval == pytest.approx(exactly.sifs[0].advice.max_test_interval, rel=0.01)
