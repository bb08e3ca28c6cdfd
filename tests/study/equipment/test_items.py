"""Which rows are the same equipment, where their data differ, and how seldom it may be tested."""

import random
import re

import pytest

import silxl
from silxl.study.equipment import items as plant
from silxl.study.equipment import tags
from silxl.study.equipment.tags import tags_in
from tests.registers import table
from tests.study.equipment.plants import YEAR, items, row, shared_findings, verified
from tests.support import DATA

SPELLINGS = {
    "XV-101": [
        "XV-101",
        "XV101",
        "xv 101".upper(),
        "xv-101",
        "xv101",
        "XV_0101",
        "XV – 101",
        "Inlet valve XV-101 (DN 50)",
    ],
    "PT-1A PT-1B PT-1C": [
        *("PT-1A/B/C", "PT-1 A/B/C", "PT-1 A, B, C", "PT-1 A-C", "PT-1ABC", "PT-1 (A/B/C)", "PT-1A, B and C"),
        *("PT-1A, PT-1B, PT-1C", "PT-1A/PT-1B/PT-1C", "PT-1A/B/C (2OO3)"),
    ],
    "XV-101 XV-102": ["XV-101/102", "XV-101/2", "XV-101, 102", "XV-101 and 102", "XV-101 + XV-102", "XV-101; XV-102"],
    "10XV-8": ["10-XV-8", "10XV008", "V-101 outlet 10-XV-8"],
    "": [
        "Valve",
        "Sensor 2",
        "VALVE 2",
        "Valve-1",
        "H2S detector",
        "CO2 valve",
        "Pt100",
        "S7-400",
        "SIF-3 valves",
        "24 V",
    ],
}


@pytest.mark.parametrize("read", SPELLINGS)
def test_spellings(read):
    assert {name: " ".join(tags_in(name)) for name in SPELLINGS[read]} == dict.fromkeys(SPELLINGS[read], read)


def random_name(chance):
    """Mostly a tag among words, and often something that only looks like one."""
    return "".join(
        chance.choice(parts)
        for parts in (
            ("", "", "", "Inlet valve ", "and ", "xv ", "A ", "V-1 "),
            ("", "", "", "10-", "10", "-"),
            ("PT", "XV", "XV", "TK", "V", "SIL", "CO", "NH", "RS", "IP", "Z"),
            ("-", "-", "", " "),
            ("1", "2", "02", "0", "31", "232", "232", "7.1", str(chance.randrange(1000))),
            ("", "", "A", " B", "A/B", " A/B/C", "B/A/B", "AB", "/2", "J"),
            ("", "", "", " valves", " and", " Alarm", " a", " AB", " ab"),
        )
    )


def test_plain_names_are_read_as_any_other(monkeypatch):
    chance = random.Random(1)
    names = [random_name(chance) for _ in range(5000)]
    stems, quickly = tags.plain_stems(names), list(map(tags._read.__wrapped__, names))
    assert 300 < sum(map(bool, stems)) < 4000
    monkeypatch.setattr(tags, "_PLAIN", re.compile("(?!)"))
    assert quickly == list(map(tags._read.__wrapped__, names))
    for name, stem in zip(names, stems, strict=True):
        assert not stem or {*map(tags.without_channel, tags_in(name))} == {stem}, name


def test_lone_rows_are_the_items_that_reading_every_row_in_full_gives(monkeypatch):
    chance = random.Random(2)
    rows = [
        row(sif, chance.choice((f"{sif} valves", *[random_name(chance)] * 4)), voting=chance.choice(("1oo1", "2oo2")))
        | {"Equipment tag": random_name(chance) if chance.random() < 0.2 else None}
        for sif in (f"PZ-{n // 2 + 1}" for n in range(300))
    ]
    run = verified(rows)
    assert len(plant.Plant(run.sifs, run.study).lone.rows) > 5
    monkeypatch.setattr(plant, "plain_stems", lambda names: [""] * len(names))
    assert verified(rows).equipment.items == run.equipment.items


def sharing(*names, **more):
    result = verified([row(f"Z-{n}", name, **more) for n, name in enumerate(names, 1)])
    return {item.item: " ".join(item.sifs) for item in result.equipment.items}


def test_rows_are_one_item_by_their_tags_and_not_by_their_words():
    assert sharing("XV-8", "Inlet valve XV8", "XV-9", "Valve", "Valve") == {"XV-8": "Z-1 Z-2", "XV-9": "Z-3"}
    assert sharing("XV-7 A/B", "XV-7", voting="1oo2", beta=0.1) == {"XV-7": "Z-1 Z-2"}
    assert sharing("V-1 inlet valve", "V-1 outlet valve", "K-2 motor", "K-2 motor")["K-2 motor"] == "Z-3 Z-4"
    assert len(sharing("V-1 inlet valve", "V-1 outlet valve")) == 2
    assert sharing("ESD PLC", "ESD PLC", "Safety PLC", "Safety PLC", subsystem="logic") == {"ESD PLC": "Z-1 Z-2"}


def test_partial_overlap_splits_an_item():
    assert sharing("XV-1, XV-2", "XV-2", "XV-1/3") == {"XV-1": "Z-1 Z-3", "XV-2": "Z-1 Z-2", "XV-3": "Z-3"}


def test_a_device_type_is_no_item():
    rows = [
        row(tag, name, du=None, dd=None, sd=None, su=None, Device="DVC6200")
        for tag, name in (("A", "DVC6200"), ("B", None))
    ]
    result = verified(rows, table([{"Device": "DVC6200", "du": 5e-7}], "Devices"))
    assert [sif.value is not None for sif in result.sifs] == [True, True]
    assert not items(result)


@pytest.mark.parametrize("header", ["Equipment tag", "Instrument tag", "Tag", "Tag no."])
def test_a_column_of_tags(header):
    result = verified([row(tag, "Valve", more={header: "XV-8"}) for tag in ("Z-1", "Z-2")])
    assert items(result)["XV-8"].sifs == ["Z-1", "Z-2"]


def test_the_field_file():
    result = silxl.verify(DATA / "field" / "shared_valves.csv")
    found = result.findings[result.findings.code == "SHARED_DATA_DIFFER"]
    assert list(zip(found.tag, found.cell, strict=True)) == [("LZ-3", "Register!I4"), ("FZ-4", "Register!I5")]
    assert result.equipment.set_index("item").sifs.to_dict() == {"XV-7 A/B": ["PZ-1", "TZ-2"], "XV-8": ["LZ-3", "FZ-4"]}
    advice = result.to_json()["sifs"][0]["advice"]
    assert not any("2oo2" in remedy["change"] for remedy in advice["remedies"])
    assert "TZ-2 would fail" in advice["note"]


@pytest.mark.parametrize(
    ("other", "code"),
    [
        ({"du": 6e-7}, "SHARED_DATA_DIFFER"),
        ({"du": 2.5e-6}, "SHARED_DATA_DECIDE"),  # λDU·T/2 = 1.1E-02
        ({"interval": 5 * YEAR}, "SHARED_DATA_DECIDE"),  # the same
        ({"du": 1.5e-6, "interval": 2 * YEAR}, "SHARED_DATA_DECIDE"),  # only the two together
        ({"PTC": "60 %", "Mission time (years)": 20}, "SHARED_DATA_DECIDE"),
        ({"SC": 1}, "SHARED_DATA_DECIDE"),
        ({"su": 1e-7}, "SHARED_DATA_DECIDE"),  # an SFF of 17 % allows SIL 1
        ({"interval": 8766}, None),
    ],
)
def test_different_data_are_a_reservation_where_the_worse_would_fail(other, code):
    ours, theirs = verified([row("Z-1", "XV-8"), row("Z-2", "XV-8", target=1, more=other)]).sifs
    assert [x.code for x in shared_findings(ours)] == [code] * bool(code)
    assert [x.code for x in shared_findings(theirs)] == ["SHARED_DATA_DIFFER"] * bool(code)
    assert ours.status == "PASS"
    assert ("SHARED_DATA_DECIDE" in {x.code for x in ours.reservations}) == (code == "SHARED_DATA_DECIDE")


def test_parts_of_one_tag_and_devices_in_series_are_compared_with_their_like():
    rows = [
        row(tag, f"XV-8 {part}", du) for tag in ("Z-1", "Z-2") for part, du in (("solenoid", 1e-7), ("valve", 5e-7))
    ]
    rows += [row("Z-3", "PT-1 + PY-1", 3e-7), row("Z-4", "PT-1", 2e-7)]
    assert not any(shared_findings(sif) for sif in verified(rows).sifs)
    rows[0]["du"] = 2e-7
    assert [len(shared_findings(sif)) for sif in verified(rows).sifs] == [1, 1, 0, 0]


def test_the_longest_interval_is_the_least_that_its_sifs_allow():
    rows = [row("Z-1", "XV-8"), row("Z-2", "XV-8"), row("Z-2", "PT-2", 1e-6), row("Z-3", "XV-8", target=1)]
    found = items(verified(rows))
    # In Z-2 the transmitter takes 4.38E-03 of 1E-02, and the valve 2.19E-03.
    assert found["XV-8"].max_test_interval == pytest.approx((1e-2 - 4.38e-3) * 2 / 5e-7, rel=0.005)
    assert found["XV-8"].limited_by == "Z-2"
    assert found["PT-2"].max_test_interval == pytest.approx((1e-2 - 2.19e-3) * 2 / 1e-6, rel=0.005)


def test_a_sif_that_fails_anyway_or_is_in_error_allows_nothing_longer():
    failing = items(verified([row("Z-1", "XV-8"), row("Z-2", "XV-8"), row("Z-2", "PT-2", 3e-6)]))["XV-8"]
    assert (failing.max_test_interval, failing.limited_by) == (None, "Z-2")
    in_error = items(verified([row("Z-1", "XV-8"), row("Z-2", "XV-8", "#REF!")]))["XV-8"]
    assert (in_error.max_test_interval, in_error.sifs) == (YEAR, ["Z-1", "Z-2"])


def test_a_longest_interval_that_is_too_short_for_another_sif_is_not_given():
    rows = [
        row("Z-1", "XV-8", 1e-7, more={"Test duration (h)": 40}),
        row("Z-2", "XV-8", 1e-7, more={"Required RRF": 9000}, target=3),
    ]
    item = items(verified(rows))["XV-8"]  # Z-2 needs 2220 h, where 40 h in bypass are 1.8 % of the time
    assert item.max_test_interval is None
    assert "too short for Z-1" in item.note
