"""The registers that the benchmarks verify. Their figures are drawn at random, so no two SIFs are alike."""

import random
from datetime import date, timedelta

import xlsxwriter

AS_OF = date(2026, 7, 1)
YEAR = 8760
RATES = ("Lambda DU (1/h)", "Lambda DD (1/h)", "Lambda SD (1/h)", "Lambda SU (1/h)")
INTERVAL, MISSION, BYPASS = "Test interval (h)", "Mission time (h)", "Test bypass (h)"
# The name, type, votings and range of log10 λDU of each subsystem.
SUBSYSTEMS = {
    "sensor": ("PT", "B", ("1oo1", "1oo2", "1oo2", "2oo3", "2oo3", "2oo4"), (-7.5, -6.3)),
    "logic": ("PLC", "B", ("1oo2", "1oo2D", "2oo3"), (-8.5, -7.3)),
    "final element": ("XV", "A", ("1oo1", "1oo2", "1oo2", "1oo2", "2oo2", "1oo3"), (-6.7, -5.6)),
}
RESPONSE_SECONDS = {"sensor": (0.2, 2), "logic": (0.05, 0.5), "final element": (2, 20)}


def write(path, rows):
    """A workbook of one sheet, with a column for each header that any row has."""
    columns = {header: i for i, header in enumerate(dict.fromkeys(header for row in rows for header in row))}
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet("Register")
        sheet.write_row(0, 0, columns)
        for number, row in enumerate(rows, 1):
            for header, value in row.items():
                sheet.write(number, columns[header], value)


def plain(sifs):
    """Three rows a SIF. One SIF in twenty is in high demand, and one valve group in five is tested imperfectly."""
    chance = random.Random(1)
    rows = []
    for number in range(1, sifs + 1):
        sif = _sif(chance, number)
        rows += (sif | _group(chance, subsystem, number, sif["Demand mode"]) for subsystem in SUBSYSTEMS)
    return rows


def checked(sifs):
    """The plain register with what the further checks read. Half of its SIFs run on certified logic solvers."""
    chance, rows = random.Random(2), plain(sifs)
    solvers = [_certified_solver(chance, sifs + number) for number in range(1, sifs // 100 + 2)]
    for i in range(0, len(rows), 3):
        sensor, logic, valve = (row | _in_service(chance, row) for row in rows[i : i + 3])
        if chance.random() < 0.5:
            logic = _on(logic, chance.choice(solvers))
        rows[i : i + 3] = _with_conditions(chance, [sensor, logic, valve])
    return rows


def hard(sifs):
    """As `checked`, but a quarter of the SIFs need Markov for their tests, and a further tenth vote across groups.

    Fifty SIFs share each logic solver, and two in five share their valves or their sensors with several others.
    """
    chance, rows = random.Random(3), []
    solvers = [_certified_solver(chance, sifs + number) for number in range(1, sifs // 50 + 2)]
    for number in range(1, sifs + 1):
        if number % 50 == 1:  # a new unit of the plant
            solver, mission = solvers[number // 50], {MISSION: YEAR * chance.choice((10, 16, 20))}
            shared = {
                subsystem: [_equipment(chance, subsystem, sifs + number + i, "low", mission) for i in range(3)]
                for subsystem in ("sensor", "final element")
            }
        sif, kind = _sif(chance, number), chance.random()
        sensor, valve = (_equipment(chance, subsystem, number, sif["Demand mode"], mission) for subsystem in shared)
        sensors, valves = [sensor], [valve]
        if kind < 0.35 and chance.random() < 0.2:  # the elaborate designs are for the higher targets
            sif["Target SIL"] = 3
        if chance.random() < 0.4:
            sensors = [chance.choice(shared["sensor"])]
        if kind < 0.25:
            valve |= _tests_for_markov(chance, valve)
        elif kind < 0.30:
            valves = _vote(chance, "final element", number, mission)
        elif kind < 0.35:
            sensors = _vote(chance, "sensor", number, mission)
        if kind >= 0.30 and chance.random() < 0.4:
            valves = [chance.choice(shared["final element"])]
        rows += _with_conditions(chance, [sif | row for row in (*sensors, solver, *valves)])
    return rows


def one_sif():
    """A staggered vote within another, of unlike valves with uncertain rates, bypasses and daily partial strokes.

    The inner vote degrades, the mission is 25 years, and the SIF fails in high demand, so that remedies are sought.
    """
    chance = random.Random(4)
    sif, uncertain = {"SIF": "SIF-1", "Target SIL": 4, "Demand mode": "high"}, {"Error factor": 3}
    sensor, logic = (_group(chance, subsystem, 1, "high", "1oo3") | uncertain for subsystem in ("sensor", "logic"))
    vote = {"Subsystem": "final element", "Beta": 0.05, "Staggered": "yes"}
    outer = vote | {"Group": "Valves", "Voting": "1oo2"}
    inner = vote | {"Group": "Inlets", "Voting": "2oo3", "Degrades": "yes", "Part of": "Valves"}
    tests = {MISSION: 25 * YEAR, "PTC": 0.9, "PST interval (h)": 24, "PST coverage": 0.6, BYPASS: 4}
    valves = [
        _group(chance, "final element", number, "high", "1oo1") | tests | uncertain | {"Part of": whole}
        for number, whole in enumerate(("Inlets", "Inlets", "Inlets", "Valves"), 1)
    ]
    return [sif | row for row in (sensor, logic, outer, inner, *valves)]


def _sif(chance, number):
    target = chance.choice((1, 1, 1, 2, 2, 2, 2, 2, 3))
    return {"SIF": f"SIF-{number:06}", "Target SIL": target, "Demand mode": "high" if chance.random() < 0.05 else "low"}


def _group(chance, subsystem, number, mode, voting=None):
    name, kind, votings, exponents = SUBSYSTEMS[subsystem]
    voting, du = voting or chance.choice(votings), 10 ** chance.uniform(*exponents)
    found = chance.uniform(5, 20) if kind == "B" else chance.uniform(0.3, 1.5)
    rates = [float(f"{du * factor:.3g}") for factor in (1, found, found * 0.8, chance.uniform(0.5, 2))]
    row = {"Subsystem": subsystem, "Group": f"{name}-{number:06}", "Voting": voting, "Type": kind}
    row |= zip(RATES, rates, strict=True)
    beta = chance.choice((0.02, 0.05, 0.1))
    row |= {"Beta": None, "Beta D": None} if voting == "1oo1" else {"Beta": beta, "Beta D": beta / 2}
    row |= {INTERVAL: chance.choice((4380, 8760, 8760, 17520)), "MTTR (h)": chance.choice((8, 24, 72))}
    if kind == "A" and mode == "low" and chance.random() < 0.2:
        row |= {"PTC": chance.choice((0.8, 0.9, 0.95)), MISSION: YEAR * chance.choice((10, 16, 20))}
    return row


def _in_service(chance, row):
    """A tag for each channel, the times, and a last test. About 3 % of the SIFs get an overdue row."""
    channels = "/".join("ABCD"[: int(row["Voting"][3])])
    age = row[INTERVAL] / 24 * (chance.uniform(1.02, 1.3) if chance.random() < 0.012 else chance.uniform(0, 0.98))
    return {
        "Equipment tag": row["Group"] + channels * (channels != "A"),
        "Response time (s)": round(chance.uniform(*RESPONSE_SECONDS[row["Subsystem"]]), 2),
        "Diagnostic test interval (s)": chance.choice((1, 5, 60)),
        "Last tested": AS_OF - timedelta(days=int(age)),
    }


def _with_conditions(chance, rows):
    first = {"Trip mode": "DTT", "Process safety time (s)": chance.choice((60, 120, 300, 600))}
    return [rows[0] | first, *rows[1:]]


def _certified_solver(chance, number):
    row = {"Subsystem": "logic", "Group": f"PLC-{number:06}", "Voting": "1oo1", "Type": "B", INTERVAL: 2 * YEAR}
    pfd = float(f"{10 ** chance.uniform(-5, -4):.3g}")
    row |= {"Certified PFD": pfd, "Certified PFH (1/h)": float(f"{pfd / 2e4:.3g}"), "Certified SIL": 3}
    return row | {"Certified test interval (h)": 10 * YEAR} | _in_service(chance, row)


def _on(row, equipment):
    """The row of the same SIF, on other equipment."""
    return {header: row[header] for header in ("SIF", "Target SIL", "Demand mode")} | equipment


def _equipment(chance, subsystem, number, mode, mission, voting=None):
    row = _group(chance, subsystem, number, mode, voting)
    return row | _in_service(chance, row) | (mission if "PTC" in row else {})


def _tests_for_markov(chance, valve):
    """Partial strokes, staggering or a bypass, and now and then two of them."""
    stroked = {"PST interval (h)": chance.choice((730, 730, 2190)), "PST coverage": chance.choice((0.5, 0.6, 0.7))}
    bypassed = {BYPASS: chance.choice((1, 2, 4)), "Bypass in turn": "yes"}
    if not valve["Voting"].startswith("1oo") or valve["Voting"] == "1oo1":
        return chance.choice((stroked, stroked, bypassed, stroked | bypassed))
    staggered = {"Staggered": "yes"}
    return chance.choice((stroked, stroked, staggered, staggered, bypassed, stroked | staggered, stroked | bypassed))


def _vote(chance, subsystem, number, mission):
    """Two or three unlike channels or groups, each with its own tests."""
    voting = chance.choice(("1oo2", "1oo2", "2oo3"))
    vote = {"Subsystem": subsystem, "Group": "Vote", "Voting": voting, "Beta": chance.choice((0.02, 0.05))}
    rows = [vote]
    for i in range(1, int(voting[-1]) + 1):
        own = chance.choice(("1oo1", "1oo1", "1oo1", "1oo2", "2oo2"))
        rows.append(_equipment(chance, subsystem, i * 1_000_000 + number, "low", mission, own) | {"Part of": "Vote"})
    return rows
