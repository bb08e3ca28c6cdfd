"""Inputs in other words than ours. Where there are two readings, the worse counts and gets a warning."""

import json

import pytest

from silxl import InputError
from silxl.cli import main
from silxl.register.read.sheets import headings_of
from silxl.register.risk.open_pha import read_open_pha
from silxl.register.tables.mapping import load_mapping, write_mapping
from tests.register.shapes.typed import near, single, typed
from tests.registers import codes, finding, one, verified

PARTS = "SIF|Subsystem|Group|Voting|λDU (FIT)|TI (y)|{}\nA|sensor|PT|1oo1|100|1\nA|logic|PLC|{}"
WIDE = "SIF|TI (y)|Sensor voting|Sensor λDU (FIT)|{}\nA|1|1oo1|100|{}"
TAGGED = "{}|Tag|Subsystem|Voting|λDU (FIT)|TI (y)\nOverfill|PT|sensor|1oo1|100|1\n|XV|valve|1oo1|200|1"
COUNTED = "SIF|{}|Voting|λDU (FIT)|TI (y)\nA|{}|1oo1|100|1"


@pytest.mark.parametrize(
    ("text", "pfd", "warning"),
    [
        (COUNTED.format("#", 3), single(300), "COLUMN_TAKEN_FOR_QUANTITY"),
        (COUNTED.format("No. of valves", 3), single(300), "COLUMN_TAKEN_FOR_QUANTITY"),
        (COUNTED.format("Installed", "3x"), single(300), "COLUMN_TAKEN_FOR_QUANTITY"),
        (COUNTED.format("Group", "3 x Valve"), single(300), "COUNT_IN_NAME"),
        (COUNTED.format("Class", "Ventil").replace("100", "2"), single(2), "RATE_BELOW_CLASS"),
        (PARTS.format("PFD", "|||3E-4"), single(100) + 3e-4, "FIGURE_WITHOUT_INTERVAL"),
        (PARTS.format("Vendor PFD", "TMR||1|3E-4"), single(100) + 3e-4, "CERTIFIED_INTERVAL_UNKNOWN"),
        (PARTS.format("PFD|Hersteller-PFD", "1oo1||1||3E-4"), single(100) + 3e-4, "CERTIFIED_INTERVAL_UNKNOWN"),
        (WIDE.format("Barrier λDU (FIT)", 50), single(150), "PART_WITHOUT_VOTING"),
        ("SIF|TI (y)|Sensor PFD|Logic PFD|FE PFD\nA|1|4E-4|1E-4|1E-3", 1.5e-3, "CERTIFIED_INTERVAL_UNKNOWN"),
        (WIDE.format("Valve voting|No. of valves|Valve λDU (FIT)", "1oo1|3|200"), single(700), "NO_TARGET"),
        (WIDE.format("Aktorarchitektur|Aktor-λDU (FIT)", "1v1|200"), single(300), "NO_TARGET"),
        ("Loop no.|Tag|Voting|λDU (FIT)|TI (y)\nL|PT|1oo1|100|1\nL|XV|1oo1|200|1", single(300), "NO_TARGET"),
        (TAGGED.format("SIF name"), single(300), "COLUMN_TAKEN_FOR_SIF"),
        (TAGGED.format("Lus"), single(300), "COLUMN_TAKEN_FOR_SIF"),
        (WIDE.format("Valve voting|No. of valves|Valve λDU (FIT)|β", "2oo2|2|200|0%"), single(500), "NO_TARGET"),
        ("SIF|Voting|λDU (FIT)|Test frequency\nA|1oo1|100|2 per year", single(50), "NO_TARGET"),
        ("Param|KX\nPannes dangereuses non détectées|50 FIT\nPFDmoy pour Ti = 2 ans|4E-4", single(50, 2), "NO_TARGET"),
        ("구분|KX\n검출되지 않은 위험 고장률|50 FIT\nPFDavg (검증시험주기 2년)|4E-4", single(50, 2), "NO_TARGET"),
    ],
)
def test_the_figure_and_its_warning(text, pfd, warning):
    result = one(typed(text))
    assert result.pfdavg == near(pfd)
    assert warning in codes(result)


def test_a_part_that_gets_no_voting_is_not_said_to_count_as_a_1oo1():
    """Beside a 2oo2 there may be a barrier in each channel."""
    result = one(typed(WIDE.format("Barrier λDU (FIT)", 50).replace("1oo1", "2oo2")))
    assert (result.status, "PART_WITHOUT_VOTING" in codes(result)) == ("ERROR", False)


def test_a_table_of_pfds_is_asked_only_for_its_interval():
    with pytest.raises(InputError, match=r"lacks Test interval\."):
        one(typed("SIF|Component|PFDavg\nA|PT|4E-4\nA|XV|1E-3"))
    assert one(typed("SIF|Component|PFDavg|TI (y)\nA|PT|4E-4|1\nA|XV|1E-3|1")).pfdavg == near(1.4e-3)


def test_tags_that_repeat_are_those_of_sifs():
    rows = [f"{part}|{tag}|1oo1|100|1" for part in ("Transmitter", "Valve") for tag in "AB"]
    sifs = verified(typed("\n".join(["Description|Tag|Voting|λDU (FIT)|TI (y)", *rows]))).sifs
    assert [each.sif.tag for each in sifs] == ["A", "B"]


def test_the_number_of_channels_is_no_quantity():
    result = one(typed("SIF|Valves|Voting|λDU (FIT)|β|TI (y)\nA|2|2oo2|100|0%|1"))
    assert result.pfdavg == near(single(200))


@pytest.mark.parametrize(
    "text",
    [
        PARTS.format("Certified PFD (T1 = 1 year)", "1oo1|||3E-4"),
        "Parameter|A-1|A-2\nλs|200 FIT|300 FIT\nλdu|50 FIT|\nPFDavg (1 year)|2.19E-4|1E-5",
    ],
)
def test_a_blank_that_could_flatter_is_an_error(text):
    assert "MISSING_INPUT" in codes(verified(typed(text)).sifs[-1])


@pytest.mark.parametrize(
    ("columns", "cells", "pfh"),
    [
        ("B10d (million cycles)|Cycles per day", "1|24", 1e-7),  # 0.1 × 1 an hour / 1E6
        ("B10d|Operations", "2 million|hourly", 5e-8),
        ("λDU (FIT)|λDD (FIT)|Demand rate|Diagnostic test frequency", "50|5000|3 per day|daily", 5.05e-6),
    ],
)
def test_high_demand(columns, cells, pfh):
    assert one(typed(f"SIF|Mode|Voting|TI (y)|{columns}\nA|high|1oo1|1|{cells}")).pfh == near(pfh)


@pytest.mark.parametrize("credit", ["2", "100", "0.01"])
def test_a_credit_may_be_a_power_an_rrf_or_a_pfd(credit):
    result = verified(typed(f"Scenario|SIF|Initiating frequency|IPL Credit|TMEL\n1|A|0.09|{credit}|1E-5"))
    assert "risk reduction of 90 " in finding(result, "RISK_NOT_COVERED").message


@pytest.mark.parametrize("unset", ["", "null", None, [{"ID": "empty"}]])
def test_an_open_pha_severity_gives_the_tmel_that_is_not_set(unset):
    cause = {"Frequency": "0.1", "Consequences": [{"Tmel": unset, "Consequence_Severity_ID": "v"}]}
    criteria = {"Severities": [{"ID": "v", "RM_Tmel": "1E-4"}]}
    study = {"Nodes": [{"Deviations": [{"Causes": [cause]}]}], "Risk_Criteria": criteria}
    assert read_open_pha(json.dumps(study).encode()).rows[0]["tolerable_safety"] == 1e-4


def test_the_mapping_of_the_template_changes_nothing(tmp_path):
    book, mapping = str(tmp_path / "new.xlsx"), str(tmp_path / "mapping.xlsx")
    assert main(["new", book]) == main(["columns", book, "-o", mapping]) == 0
    assert main(["verify", book, "--mapping", mapping]) == main(["verify", book]) != 2


def test_a_mapping_leaves_out_a_header_that_two_tables_read_differently(tmp_path):
    register = typed("SIF|Voting|λDU (FIT)|TI (y)|Response time\nA|1oo1|100|1|2 s")
    headings = headings_of([register, typed("SIF|Response time\nA|5 s", "SIFs")], None)
    write_mapping(tmp_path / "mapping.xlsx", [heading for _, heading in headings])
    assert load_mapping(tmp_path / "mapping.xlsx").keys() == {"sif", "voting", "λdu (fit)", "ti (y)"}
