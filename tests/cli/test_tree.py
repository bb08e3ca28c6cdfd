import csv
import json
import math
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

import openpyxl
import pytest

from scripts.generated import risk_workbooks as examples
from silxl.cli import main
from silxl.register.template.workbook import write_template
from silxl.risk import analysis
from silxl.risk.bdd.build import build
from tests.support import ROOT, run_silxl, shared, tool


@pytest.fixture
def tree(capsys):
    def run(*arguments):
        code = main(["tree", *map(str, arguments)])
        out, err = capsys.readouterr()
        return (json.loads(out) if "--json" in arguments else out) if code == 0 else f"{code} {out}{err}"

    return run


@pytest.fixture
def model(tmp_path):
    def write(body, head=""):
        path = tmp_path / "model.xml"
        path.write_text(f'<?xml version="1.0"?>{head}\n<opsa-mef>{body}</opsa-mef>', encoding="utf-8")
        return path

    return write


def event(name, value='<float value="0.1"/>'):
    return f'<define-basic-event name="{name}">{value}</define-basic-event>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def fault_tree(*parts):
    return f'<define-fault-tree name="F">{"".join(parts)}</define-fault-tree>'


def event_tree(*paths, more=""):
    forks = "".join(f'<path state="s{i}">{path}</path>' for i, path in enumerate(paths))
    return (
        '<define-initiating-event name="I" event-tree="E"/><define-event-tree name="E">'
        f'<define-functional-event name="N"/><define-sequence name="S"/>{more}'
        f'<initial-state><fork functional-event="N">{forks}</fork></initial-state></define-event-tree>'
    )


A, B, S = '<event name="a"/>', '<event name="b"/>', '<sequence name="S"/>'


def test_every_answer_of_scram(tree):
    folder = shared("trees")
    rows = defaultdict(list)
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            rows[row["files"]].append(row)
    assert rows
    for files, expected in rows.items():
        counted = [] if expected[0]["minimal_cut_sets"] else ["--probability-only"]
        results = tree(*(folder / name for name in files.split()), "--json", *counted)
        for row in expected:
            found = results["sequences" if "/" in row["name"] else "gates"][row["name"]]
            assert f"{found['probability']:.5e}" == f"{float(row['probability']):.5e}", row
            assert str(found.get("cut_set_count") or "") == row["minimal_cut_sets"], row


def test_scrams_answers_for_the_plant_models(tree):
    folder = shared("trees")
    with (folder / "expected_more.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    results = {files: tree(folder / files, "--json") for files in {row["files"] for row in rows}}
    assert rows
    for row in rows:
        found = results[row["files"]]["sequences" if "/" in row["name"] else "gates"][row["name"]]
        assert found["probability"] == pytest.approx(float(row["probability"]), rel=2e-5, abs=0), row
    # The two largest gates, which are in no sequence, with SCRAM's probability and its cut sets of one event.
    gates = tree(folder / "pwr" / "large_loca.xml", "--json", "--max-order", "1")["gates"]
    for name, probability, singles in (("FT42.G186", 0.0508863, 9), ("FT44.G31", 0.0508952, 15)):
        assert gates[name]["probability"] == pytest.approx(probability, rel=2e-6)
        assert len(gates[name]["cut_sets"]) == singles


def test_the_time_average_of_the_hipps(tree):
    assert tree(shared("trees", "small", "HIPPS.xml"), "--json")["gates"]["top"]["average"] == pytest.approx(
        1.237e-2, abs=5e-6
    )


def test_cut_sets_and_importance_as_json_and_as_text(tree, model):
    path = model(
        fault_tree(
            gate("T", f'<and>{A}<or>{B}<event name="c"/></or></and>'),
            event("a"),
            event("b"),
            event("c", '<float value="0.2"/>'),
        )
    )
    assert tree(path, "--json") == {
        "gates": {"T": {"probability": pytest.approx(0.028), "cut_set_count": 2}},
        "sequences": {},
    }
    found = tree(path, "--json", "--cut-sets", "1", "--importance")["gates"]["T"]
    assert found["cut_sets"] == [{"events": ["a", "c"], "probability": pytest.approx(0.02)}]
    assert found["importance"]["a"]["rrw"] == "infinite"
    text = tree(path, "--cut-off", "0.015", "--importance")
    assert "from a probability of 0.015" in text
    assert "a, c" in text
    assert "a, b" not in text


def numbers(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


TIME = "<system-mission-time/>"


def scram(path, *options):
    report = path.with_suffix(".report")
    subprocess.run([tool("scram"), "--bdd", "--probability", "true", *options, path, "-o", report], check=True)
    root = ElementTree.parse(report).getroot()
    gates = {
        e.get("name"): float(e.get("probability"))
        for e in root.iter("sum-of-products")
        if not e.get("initiating-event")
    }
    sequences = {
        f"{i.get('name')}/{s.get('name')}": float(s.get("value"))
        for i in root.iter("initiating-event")
        for s in i.iter("sequence")
    }
    return gates, sequences


def test_expressions_agree_with_scram(tree, model):
    laws = [
        f"<Weibull>{numbers(5e4, 1.5, 100)}{TIME}</Weibull>",
        f"<GLM>{numbers(0.01, 1e-4, 1e-3)}{TIME}</GLM>",
        f"<periodic-test>{numbers(1e-4, 0.01, 1000, 300)}{TIME}</periodic-test>",
        f"<periodic-test>{numbers(1e-4, 1000, 6000)}{TIME}</periodic-test>",
        f"<periodic-test>{numbers(1e-4, 1000, 400)}{TIME}</periodic-test>",
        f"<beta-deviate>{numbers(1, 9)}</beta-deviate>",
        f"<div><pow>{numbers(2, 3)}</pow><add>{numbers(10, 20, 30)}</add></div>",
        f"<uniform-deviate>{numbers(0.1, 0.2)}</uniform-deviate>",
    ]
    path = model(
        fault_tree(*(gate(f"g{i}", f'<event name="e{i}"/>') + event(f"e{i}", law) for i, law in enumerate(laws)))
    )
    ours = {
        name: found["probability"] for name, found in tree(path, "--json", "--mission-time", "5400")["gates"].items()
    }
    assert ours == pytest.approx(scram(path, "--mission-time", "5400")[0], rel=1e-5)


def test_a_first_test_far_past_the_mission_is_no_test(tree, model):
    law = f"<periodic-test>{numbers(1e-10, 100, 1e308)}{TIME}</periodic-test>"
    found = tree(model(fault_tree(gate("T", A), event("a", law))), "--json")["gates"]["T"]
    assert found["average"] == pytest.approx(1e-10 * 8760 / 2, rel=1e-6, abs=0)


def collect(value):
    return f"<collect-expression>{numbers(value)}</collect-expression>{S}"


TOP = gate("T", A)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (fault_tree(gate("T", f"<imply>{A}{B}</imply>"), event("a"), event("b")), "<imply> is not supported"),
        (fault_tree(TOP, event("a", "<histogram/>")), "<histogram> is not supported"),
        (fault_tree(TOP, event("a")) + '<define-substitution name="s"/>', "<define-substitution> is not supported"),
        ('<xi:include href="other.xml"/>', "<xi:include> is not supported"),
        ('<define-CCF-group name="G" model="MGL"/>', '"MGL" is not supported'),
        (fault_tree(TOP, event("a", f"<periodic-test>{numbers(*[1] * 11)}</periodic-test>")), "with 11 arguments"),
        (fault_tree(f'<define-parameter name="p" unit="years">{numbers(1)}</define-parameter>'), '"years" is not'),
        (event_tree(f"<if/>{S}"), "<if> is not supported"),
        (fault_tree(TOP), "line 2: a is not defined"),
        (fault_tree(TOP, event("a", "")), "a needs exactly one probability"),
        (fault_tree(TOP, event("a", numbers(1.5))), "Event a has the value 1.5"),
        (fault_tree(TOP, event("a", numbers("nan"))), "not a number"),
        (fault_tree(TOP, event("a", f"<exponential>{numbers(-1)}{TIME}</exponential>")), "impossible rate"),
        (fault_tree(TOP, event("a"), event("a")), "a is defined twice"),
        (fault_tree(gate("T", '<gate name="a"/>'), event("a")), "used as a gate, but is a basic-event"),
        (fault_tree(gate("a", B), gate("b", A)), "cycle: a → b → a"),
        (fault_tree('<define-parameter name="p"><parameter name="p"/></define-parameter>'), "cycle: p → p"),
        (fault_tree(gate("T", f'<event name="a">{B}</event>'), event("a"), event("b")), "inside <event>"),
        (fault_tree(event("a")) + event_tree(collect(0.5), f"<collect-formula>{A}</collect-formula>{S}"), "sum to 0.6"),
        (event_tree(collect(0.5), collect(0.4)), "branches of N sum to 0.9, not 1"),
        (
            fault_tree(event("a"), event("b"))
            + event_tree(*(f"<collect-formula>{x}</collect-formula>{S}" for x in (A, B))),
            "sum to 0.2",
        ),
        (event_tree('<branch name="L"/>', more='<define-branch name="L"><branch name="L"/></define-branch>'), "cycle"),
        (event_tree(f'<block><event-tree name="E"/></block>{S}'), "must be a sequence's last instruction"),
        (event_tree('<sequence name="X"/>'), "has no <define-sequence> X"),
        ("", "nothing to calculate"),
        ("<unclosed>", "not readable XML"),
    ],
)
def test_a_bad_model_is_refused_by_name(tree, model, body, words):
    message = tree(model(body), "--json")
    assert message.startswith("2 silxl: ")
    assert words in message


@pytest.mark.parametrize(
    "declaration", ['[<!ENTITY p "0.1">]', '[<!ENTITY p SYSTEM "value.txt">]', 'SYSTEM "model.dtd"']
)
def test_entities_are_not_expanded(tree, model, declaration):
    path = model(fault_tree(TOP, event("a", numbers("&p;"))), f"<!DOCTYPE opsa-mef {declaration}>")
    assert "entities are never expanded" in tree(path)


MANY = [f"e{i}" for i in range(40)]
HALF = gate("Half", '<atleast min="20">' + "".join(f'<event name="{name}"/>' for name in MANY) + "</atleast>")


def test_a_gate_or_sequence_past_the_node_limit_is_named_and_the_others_are_given(model, capsys):
    large = gate("Large", f'<and>{A}<gate name="Half"/></and>')
    half = f'<path state="fails"><collect-formula><gate name="Half"/></collect-formula>{S}</path>'
    sequences = event_tree(
        f'<collect-formula>{A}</collect-formula><fork functional-event="N">{half}</fork>',
        f'<collect-formula><not>{A}</not></collect-formula><sequence name="Safe"/>',
        more='<define-sequence name="Safe"/>',
    )
    path = model(fault_tree(large, HALF, gate("Small", B), *map(event, [*MANY, "a", "b"])) + sequences)
    assert main(["tree", str(path), "--node-limit", "100", "--json"]) == 2
    out, err = capsys.readouterr()
    results = json.loads(out)
    assert results["gates"]["Small"] == {"probability": 0.1, "cut_set_count": 1}
    assert results["sequences"]["I/Safe"] == {"probability": 0.9}
    for name, result in (("Large", results["gates"]["Large"]), ("I/S", results["sequences"]["I/S"])):
        assert result["probability"] is None
        assert "limit of 100 decision-diagram nodes, at gate Half" in result["error"]
        assert f"{name} is not calculated. {result['error']}" in err
    assert main(["tree", str(path), "--node-limit", "100"]) == 2
    assert capsys.readouterr().out.count("NOT CALCULATED") == 2


def test_a_large_branch_that_is_switched_off_costs_only_the_cut_sets(model, capsys):
    top = gate("T", f'<or>{B}<and>{A}<gate name="Half"/></and></or>')
    path = model(fault_tree(top, HALF, event("a", numbers(0)), *map(event, [*MANY, "b"])))
    for asked, code in (((), 0), (("--importance",), 2), (("--cut-sets", "5"), 2)):
        assert main(["tree", str(path), "--node-limit", "100", "--json", *asked]) == code
        out, err = capsys.readouterr()
        found = json.loads(out)["gates"]["T"]
        assert (found["probability"], found["cut_set_count"], "error" in found) == (0.1, None, bool(asked))
        assert "the cut sets of T are not counted" in err


def test_a_workbook_keeps_its_other_trees_beside_one_that_is_too_large(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(analysis, "build", lambda logic, roots, events, _: build(logic, roots, events, 100))
    rows = [
        {"name": "Large", "type": "AND", "inputs": "Half, a"},
        {"name": "Switched", "type": "OR", "inputs": "Off, a"},
        {"name": "Off", "type": "AND", "inputs": "Half, never"},
        {"name": "Half", "type": "20 of 40", "inputs": ", ".join(MANY)},
        {"name": "never", "type": "Probability", "probability": 0},
        *({"name": name, "type": "Probability", "probability": 0.125} for name in [*MANY, "a"]),
    ]
    write_template(tmp_path / "book.xlsx", {"Fault trees": rows})
    assert main(["verify", str(tmp_path / "book.xlsx"), "--json"]) == 2
    cells = {finding["code"]: finding["cell"] for finding in json.loads(capsys.readouterr().out)["findings"]}
    assert (cells["TREE_TOO_LARGE"], cells["TREE_DETAIL_OMITTED"]) == ("'Fault trees'!A5", "'Fault trees'!A6")
    book = openpyxl.load_workbook(tmp_path / "book.verified.xlsx")
    written = [row for sheet in book if sheet.title != "Fault trees" for row in sheet.values]
    assert any("Large" in row and "ERROR" in row for row in written)
    assert any("Switched" in row and 0.125 in row for row in written)


def test_deep_trees_do_not_overflow_any_stack(model):
    """In a process of its own, since an overflow in native code would end it."""
    depth, p = 6000, 1e-5
    chain = [
        gate(f"g{i}", f'<{("or", "and")[i % 2]}><event name="e{i}"/><event name="g{i + 1}"/></{("or", "and")[i % 2]}>')
        for i in range(depth)
    ]
    nested = gate("Nested", "<not>" * depth + '<event name="e0"/>' + "</not>" * depth)
    wide = gate("Wide", '<atleast min="2">' + "".join(f'<event name="e{i}"/>' for i in range(depth)) + "</atleast>")
    value = "<abs>" * depth + numbers(p) + "</abs>" * depth
    events = [event(f"e{i}", numbers(p)) for i in range(depth)]
    path = model(
        fault_tree(
            *chain, nested, wide, gate("Not", '<not><gate name="Wide"/></not>'), event(f"g{depth}", value), *events
        )
    )
    run = run_silxl("tree", path, "--json")
    gates = json.loads(run.stdout)["gates"]
    assert gates["g0"] == {"probability": pytest.approx(p / (1 - p * (1 - p))), "cut_set_count": depth // 2 + 1}
    assert gates["Nested"]["probability"] == p
    assert gates["Not"]["probability"] == pytest.approx((1 - p) ** depth + depth * p * (1 - p) ** (depth - 1))


ODD = {
    "Fault trees": [
        {"name": "Top <1> & β", "type": "OR", "inputs": "2 vote, one, 밸브, x, Off", "description": "a\x07 <b>"},
        {"name": "2 vote", "type": "2 of 3", "inputs": "P 1, P-1, P.1"},
        {"name": "one", "type": "1 of 1", "inputs": "펌프"},
        {"name": "x", "type": "XOR", "inputs": "펌프, P 1"},
        {"name": "Off", "type": "House", "probability": "FALSE"},
        {"name": "밸브", "type": "Rate", "rate": 1e-6, "mission_time": 1000},
        {"name": "펌프", "type": "Rate", "rate": 1e-4, "repair_time": 24},
        *(
            {
                "name": name,
                "type": "Tested",
                "rate": 1e-5,
                "test_interval": 4000,
                "group": "P",
                "beta": 5,
                "coverage": 80,
                "mission_time": 40000,
            }
            for name in ("P 1", "P-1", "P.1")
        ),
    ],
    "Event trees": [
        {**examples.HIPPS_EVENTS[0], "fault_tree": "x"},
        examples.HIPPS_EVENTS[1],
        {**examples.HIPPS_EVENTS[2], "sif": None, "fault_tree": "2 vote"},
        *examples.HIPPS_EVENTS[3:],
    ],
}


@pytest.mark.parametrize("name", ["hipps", "event_trees", "odd"])
def test_scram_reads_an_export_and_agrees(tree, tmp_path, name):
    book, out = ROOT / "workbooks" / f"{name}.xlsx", tmp_path / "out.xml"
    if name == "odd":
        write_template(book := tmp_path / "odd.xlsx", ODD)
    assert "Wrote" in tree(book, "--export", out)
    ours, (gates, sequences) = tree(out, "--json"), scram(out)
    assert gates
    assert {key: found["probability"] for key, found in ours["gates"].items()} == pytest.approx(gates, rel=1e-5)
    assert {key: found["probability"] for key, found in ours["sequences"].items()} == pytest.approx(sequences, rel=1e-5)
    if name == "hipps":
        assert ours["gates"]["HIPPS-fails"]["average"] == pytest.approx(1.237e-2, abs=5e-6)
        assert math.isclose(sequences["Outlet-is-blocked/Overpressure-S4"], 1.62091e-3 * 0.01 * 0.2, rel_tol=1e-5)


def test_an_export_keeps_the_model_that_it_replaces(tree, tmp_path):
    book, out = ROOT / "workbooks" / "hipps.xlsx", tmp_path / "out.xml"
    out.write_text("<opsa-mef>edited by hand</opsa-mef>")
    assert "out.backup.xml" in tree(book, "--export", out)
    assert (tmp_path / "out.backup.xml").read_text() == "<opsa-mef>edited by hand</opsa-mef>"
    assert "backup" not in tree(book, "--export", out).replace(str(tmp_path), "")  # the same model again


def test_a_workbook_with_a_bad_tree_is_not_exported(tree, tmp_path):
    rows = {"Fault trees": [{"name": "T", "type": "OR", "inputs": "Lost"}]}
    write_template(tmp_path / "bad.xlsx", rows)
    assert "'Fault trees'!C5: Lost" in tree(tmp_path / "bad.xlsx", "--export", tmp_path / "out.xml")
    assert not (tmp_path / "out.xml").exists()
    assert "Export takes one workbook" in tree(tmp_path / "bad.xlsx", "--export", tmp_path / "bad.xlsx")
