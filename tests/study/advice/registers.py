"""Registers as lists of rows, and a reader of the advice that edits them as an engineer would."""

import re

import numpy as np

from silxl.register.read.study import read_study
from silxl.study.verify import verify_study
from silxl.xlsx.grid import Sheet

HEADERS = {
    "tag": "SIF",
    "sil": "Target SIL",
    "rrf": "Required RRF",
    "mode": "Demand mode",
    "trips": "Max spurious trips (1/h)",
    "method": "Method",
    "subsystem": "Subsystem",
    "group": "Group",
    "part_of": "Part of",
    "voting": "Voting",
    "type": "Type",
    "sc": "SC",
    "route": "Route",
    "du": "λDU (1/h)",
    "dd": "λDD (1/h)",
    "sd": "λSD (1/h)",
    "su": "λSU (1/h)",
    "beta": "β",
    "beta_d": "βD",
    "interval": "Test interval (h)",
    "ptc": "PTC",
    "mission": "Mission time (h)",
    "mttr": "MTTR (h)",
    "pst": "PST interval (h)",
    "pst_coverage": "PST coverage",
    "staggered": "Staggered",
    "bypass": "Test bypass (h)",
    "lambda_f": "λF (1/h)",
    "p_tif": "P_TIF",
    "test_error": "Test error",
    "in_turn": "Bypass in turn",
    "certified_pfd": "Certified PFD",
    "certified_pfh": "Certified PFH (1/h)",
    "certified_interval": "Certified test interval (h)",
}


def study_of(rows):
    cells = [list(HEADERS.values()), *([row.get(key) for key in HEADERS] for row in rows)]
    grid = {
        r: {c: x if isinstance(x, str) else float(x) for c, x in enumerate(row, 1) if x is not None}
        for r, row in enumerate(cells, 1)
    }
    return read_study([Sheet("Register", grid)])


def verify(rows):
    return verify_study(study_of(rows)).sifs


def with_interval(rows, tag, hours):
    return [{**row, "tag": tag, **({"interval": hours} if "du" in row else {})} for row in rows]


_EDITS = {
    r"\doo\dD? to (\doo\d)": ("voting",),
    r"\doo\dD? to (\doo\d) \(β (\S+ %) and βD (\S+ %) assumed\)": ("voting", "beta", "beta_d"),
    r"β (\S+ %) and βD (\S+ %), down from .*": ("beta", "beta_d"),
    r"proof-test coverage (\S+ %), up from .*": ("ptc",),
    r"partial-stroke test every [\w ]+ \((\d+) h\)": ("pst",),
    r"partial-stroke test every [\w ]+ \((\d+) h\) \(coverage (\S+ %) assumed\)": ("pst", "pst_coverage"),
    r"proof test every [\w ]+ \((\d+) h\)": ("interval",),
}


def with_remedy(rows, tag, change):
    """Goes by the remedy's words alone."""
    rows = {row["group"]: {**row, "tag": tag} for row in rows}
    for clause in change.removesuffix("; Markov then calculates the SIF").split("; "):
        name, words = clause.removesuffix(", if its λDD is not already the credit for one").split(": ")
        if name == "All groups":
            hours = float(re.fullmatch(r"proof test at least every [\w ]+ \((\d+) h\)", words)[1])
            for row in rows.values():
                row.update({"interval": min(row["interval"], hours)} if "du" in row else {})
        else:
            [(keys, found)] = [(keys, x) for pattern, keys in _EDITS.items() if (x := re.fullmatch(pattern, words))]
            rows[name].update(zip(keys, found.groups(), strict=True))
    return list(rows.values())


def random_sif(rng: np.random.Generator, tag, rare=0.12):
    """`rare` is the chance of each feature that needs Markov or another method."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def sometimes(chance=rare):
        return rng.random() < chance

    sif = {"tag": tag, "sil": pick(1, 1, 2, 2, 2, 3), "mode": "high" if sometimes() else "low"}
    sif["method"] = pick("pds", "isa", "simplified", "markov") if sometimes(3 * rare) else "iec"
    if sif["mode"] == "low" and sometimes(0.3):
        sif["rrf"] = round(10 ** (sif["sil"] + rng.uniform(0.1, 0.8)))
    if sometimes(2 * rare):
        sif["trips"] = 10 ** rng.uniform(-5.8, -5)
    mission, interval = pick(None, 10 * 8760, 17.5 * 8760), pick(4380, 8760, 8760, 17520, 35040)

    def channels(name, subsystem, voting, scale):
        du = scale * 10 ** rng.uniform(-0.6, 0.6)
        row = {**sif, "group": name, "subsystem": subsystem, "voting": voting, "du": du, "mttr": pick(8, 24)}
        row |= {
            "dd": du * pick(0, 2, 10),
            "sd": du,
            "su": du * pick(0.5, 2),
            "interval": pick(interval, interval, 8760),
        }
        row |= {"type": "A" if subsystem == "final element" else pick("A", "B"), "sc": 3, "mission": mission}
        row["route"] = pick("1H", "2H", "61511", "61511")
        if voting != "1oo1":
            row["beta"] = pick(0.02, 0.05, 0.1)
        if mission and sometimes(0.7):
            row["ptc"] = pick(0.7, 0.9, 0.95)
        if subsystem == "final element" and sometimes():
            row |= {"pst": 2190, "pst_coverage": 0.5}
        if sometimes(rare / 2):
            row["bypass"] = 2
        if voting != "1oo1" and sometimes(rare / 2):
            row["staggered"] = "yes"
        if sif["method"] in ("isa", "pds") and sometimes(0.2):
            row |= {"lambda_f": du / 10} if sif["method"] == "isa" else {"p_tif": 1e-4}
        return row

    rows = [
        channels("Sensors", "sensor", pick("1oo1", "1oo2", "2oo3", "2oo2"), 2e-7),
        channels("Logic", "logic", pick("1oo1", "1oo2D", "2oo3"), 1e-8),
    ]
    if not sometimes():
        return [*rows, channels("Valves", "final element", pick("1oo1", "1oo1", "1oo2"), 6e-7)]
    rows.append({**sif, "group": "Valves", "subsystem": "final element", "voting": pick("1oo2", "2oo2"), "beta": 0.1})
    return rows + [{**channels(x, "final element", pick("1oo1", "1oo2"), 1e-6), "part_of": "Valves"} for x in "AB"]
