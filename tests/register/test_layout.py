"""A register as people keep it gives the clean one's result, or says what is wrong."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from silxl import InputError
from silxl.register.tables.mapping import read_mapping
from silxl.xlsx.grid import CellError, Dated, Percent
from tests.registers import codes, finding, group, one, published, sheet, table, verified, whole_sif

HEADER, *ROWS = published("annex_b_example.csv")
PUBLISHED = [("PZ-101", "FAIL", "1.3E-02"), ("PZ-102", "PASS", "6.7E-03"), ("PZ-103", "PASS", "5.6E-03")]


def verdicts(*sheets, **options):
    return [(r.sif.tag, r.status, r.value and f"{r.value:.1E}") for r in verified(*sheets, **options).sifs]


def changed(row, column, value):
    rows = [list(cells) for cells in ROWS]
    rows[row][column] = value
    return sheet([HEADER, *rows])


def test_published_registers():
    assert verdicts(sheet([HEADER, *ROWS])) == PUBLISHED
    result = one(sheet(published("association_example.csv")))
    assert (f"{result.pfdavg:.2E}", round(result.rrf)) == ("1.29E-03", 777)


@given(st.permutations(range(len(HEADER))))
def test_any_column_order_gives_the_same_result_and_hash(order):
    shuffled = sheet([[row[i] for i in order] for row in (HEADER, *ROWS)])
    assert verdicts(shuffled) == PUBLISHED
    assert verified(shuffled).study.input_hash == verified(sheet([HEADER, *ROWS])).study.input_hash


def test_the_hash_follows_the_inputs():
    assert verified(changed(0, 7, "2.6e-07")).study.input_hash != verified(changed(0, 7, "2.5e-07")).study.input_hash


@pytest.mark.parametrize(
    "header",
    [
        "Tag|SIL|Mode|Sub-system|Element|Architecture|A/B|Ldu|Ldd|Lsd|Lsu|CCF|CCF D|TI|MTTR",
        "SIF ID|REQUIRED SIL|demand\nmode|SUBSYSTEM|group|MooN|Type (A/B)|λ_DU [h⁻¹]|λ DD /h|λsd, 1/h|lambda_su|β|βD"
        "|T1 in hours|mttr_h",
        "sif|target_sil|mode|subsystem|group|voting|type|lambda_du|lambda_dd|lambda_sd|lambda_su|beta|beta_d|PTI "
        "(T1) (hrs)|Repair time",
    ],
)
def test_synonyms(header):
    assert verdicts(sheet([header.split("|"), *ROWS])) == PUBLISHED


def test_titles_notes_totals_and_extra_columns():
    rows = [["Plant X SIL register"], ["Revision", "C", "Date", Dated(46000.0, "2025-12-09")], []]
    rows += [[*HEADER, "Owner", "Last test", "Comment on coverage"]]
    rows += [[*row, "Instruments", Dated(46000.0, "2025-12-09"), 0.5] for row in ROWS[:4]]
    rows += [["Total", *[None] * 6, 3.3e-6], [], ["Note: valves were replaced in 2020"], *ROWS[4:8]]
    rows += [
        [None, None, None, None, "Subtotal PZ-102"],
        HEADER,
        *ROWS[8:],
        [],
        ["Prepared by:", None, None, None, "A. N."],
    ]
    result = verified(sheet(rows))
    assert verdicts(sheet(rows)) == PUBLISHED
    assert [x.cell for x in result.findings if x.code == "ROW_SKIPPED"] == [f"Register!A{n}" for n in (9, 11, 16, 23)]


def _in_fit_and_years(row):
    return [
        *row[:7],
        *(float(x) * 1e9 for x in row[7:11]),
        *(x and float(x) * 100 for x in row[11:13]),
        float(row[13]) / 8760,
        row[14],
    ]


def test_a_units_row():
    names = [name.split(" (")[0] for name in HEADER]
    units = ["-", None, None, None, None, "MooN", "A/B", "FIT", "[FIT]", "(FIT)", "1E-9/h", "%", "%", "years", "h"]
    assert verdicts(sheet([names, units, *map(_in_fit_and_years, ROWS)])) == PUBLISHED


@pytest.mark.parametrize("merge", [True, False])
def test_two_header_rows(merge):
    upper = [*HEADER[:7], "Failure rates (FIT)", None, None, None, "Common cause", None, "Proof test", "MTTR (h)"]
    lower = [*[None] * 7, "DU", "DD", "SD", "SU", "β (%)", "βD (%)", "Interval (years)"]
    merged = (
        [*((2, c, 3, c) for c in (*range(1, 8), 15)), (2, 8, 2, 11), (2, 12, 2, 13), (1, 1, 1, 15)] if merge else []
    )
    assert verdicts(sheet([["Title"], upper, lower, *map(_in_fit_and_years, ROWS)], merged=merged)) == PUBLISHED


def test_an_upper_header_tells_partial_from_proof_tests():
    upper = [None, None, None, "Proof test", None, "Partial stroke", None, None]
    lower = ["SIF", "Voting", "λDU (FIT)", "Interval (y)", "Coverage", "Interval (y)", "Coverage", "Mission time (y)"]
    like = one(sheet([upper, lower, ["S", "1oo1", 100, 2, 0.9, 0.25, 0.6, 10]])).groups[0].group.structure
    assert (like.test_interval, like.ptc, like.pst_interval, like.pst_coverage) == (17520, 0.9, 2190, 0.6)


def test_a_sifs_cells_may_be_merged_blank_or_on_a_heading_row():
    bare = [row if n % 4 == 0 else [None] * 3 + row[3:13] + [None, row[14]] for n, row in enumerate(ROWS)]
    merged = [(top, column, top + 3, column) for top in (2, 6, 10) for column in (1, 14)]
    assert verdicts(sheet([HEADER, *bare], merged=merged)) == PUBLISHED
    headed = [cells for n in (0, 4, 8) for cells in (ROWS[n][:3], *([None] * 3 + row[3:] for row in ROWS[n : n + 4]))]
    assert verdicts(sheet([HEADER, *headed])) == PUBLISHED


def test_a_note_inside_a_sif_does_not_split_it():
    header, *rows = published("association_example.csv")
    result = one(sheet([header, *rows[:4], ["Valves were replaced in 2020"], rows[4]]))
    assert len(result.groups) == 5
    assert "STRAY_ROW" in codes(result)


def test_a_tags_case_and_dashes_do_not_split_it():
    assert verdicts(changed(3, 0, " pz–101\xa0")) == PUBLISHED


@pytest.mark.parametrize("tag", [None, CellError("#REF!")])
def test_a_row_that_has_lost_its_tag_spoils_both_neighbours(tag):
    assert [status for _, status, _ in verdicts(changed(8, 0, tag))] == ["FAIL", "ERROR", "ERROR"]
    assert [status for _, status, _ in verdicts(changed(0, 0, tag))] == ["ERROR", "PASS", "PASS"]


@pytest.mark.parametrize("kept", [5, 4, 1])
def test_a_row_that_is_not_filled_in_is_an_error(kept):
    rows = [*ROWS[:7], ROWS[7][:kept] if kept > 1 else ["PZ-104"], *ROWS[8:]]
    assert ("PZ-102" if kept > 1 else "PZ-104", "ERROR", None) in verdicts(sheet([HEADER, *rows]))


def test_a_group_whose_name_starts_with_total_is_not_a_total():
    assert one(whole_sif(group="Total flow", voting=None)).status == "ERROR"
    assert len(one(whole_sif(group="Total")).groups) == 3


@pytest.mark.parametrize("voting", ["1OO2", "1 out of 2", 1002, "1002", " 1oo2\xa0"])
def test_votings(voting):
    assert verdicts(changed(11, 5, voting)) == PUBLISHED


def test_headers_in_capitals():
    header, *rows = published("association_example.csv")
    assert round(one(sheet([[name.upper() for name in header], *rows])).rrf) == 777


@pytest.mark.parametrize("target", ["SIL2", "SIL-2", "sil 2", 2, "SIL II", "2.0"])
def test_targets(target):
    assert verdicts(changed(0, 1, target)) == PUBLISHED


@pytest.mark.parametrize(
    ("column", "value", "code", "words"),
    [
        (5, Dated(46024.0, "2026-01-02"), "BAD_VALUE", "date"),
        (5, "3oo2", "BAD_VALUE", "3oo2"),
        (7, -1e-7, "BAD_VALUE", "-1e-07"),
        (8, CellError("#REF!"), "ERROR_CELL", "#REF!"),
        (11, 20, "DOUBTFUL_UNIT", "percent"),
        (11, None, "MISSING_INPUT", "β"),
        (11, "high", "UNKNOWN_NAME", "checklist"),
        (11, Percent(1.5), "BAD_VALUE", "150%"),
        (13, 0, "BAD_VALUE", "above 0"),
        (13, "n/a", "MISSING_INPUT", "interval"),
        (1, 5, "BAD_VALUE", "1, 2, 3, 4"),
        (1, "1-2", "BAD_VALUE", "1, 2, 3, 4"),
        (6, "C", "BAD_VALUE", "A, B"),
    ],
)
def test_a_bad_cell_spoils_its_own_sif_and_is_named(column, value, code, words):
    results = verified(changed(4, column, value)).sifs
    assert [r.status for r in results] == ["FAIL", "ERROR", "PASS"]
    error = finding(results[1], code)
    assert (error.cell, results[1].value) == (f"Register!{'ABCDEFGHIJKLMNO'[column]}6", None)
    assert words in error.message
    assert error.remedy


def test_hidden_rows_are_calculated_and_flagged():
    hidden = sheet([HEADER, *ROWS], hidden_rows={5})
    assert verdicts(hidden) == PUBLISHED
    assert finding(verified(hidden).sifs[0], "HIDDEN_INPUT").cell == "Register!A5"


@pytest.mark.parametrize("cell", ["no", False])
def test_a_hidden_column_is_flagged_however_its_cells_are_typed(cell):
    hidden = sheet([["Staggered", *HEADER], *([cell, *row] for row in ROWS)], hidden_columns={1})
    assert finding(verified(hidden).sifs[0], "HIDDEN_INPUT").cell == "Register!A1"


@pytest.mark.parametrize(
    "header", ["PCT", "Proof test covrage", "Coverage", "Test effectiveness (%)", "PTC%%", "MTRR", "Targt RRF"]
)
def test_a_misspelt_input_is_no_pass(header):
    result = one([{key: value for key, value in row.items() if key != "mttr"} for row in whole_sif({header: 70})])
    assert (result.status, codes(result, "error")) == ("ERROR", {"MISSPELT_COLUMN"})


@pytest.mark.parametrize(
    ("header", "value"), [("Channels", 2), ("Factor", 0.7), ("Old interval", 4380), ("Setting (%)", 80)]
)
def test_other_unread_figures_are_flagged(header, value):
    result = one(whole_sif({header: value}))
    assert (result.status, "UNREAD_COLUMN" in codes(result)) == ("PASS", True)


@pytest.mark.parametrize(
    ("header", "value"), [("Fire coverage zone", "North"), ("Manufacturer", "X"), ("Tag", "XV-1"), ("Note PTC", 0.7)]
)
def test_plain_extra_columns_are_not(header, value):
    assert codes(one(whole_sif({header: value}))) == {"CAPABILITY_UNKNOWN"}


def test_two_columns_for_one_input():
    assert codes(one(whole_sif({"TI (years)": 1})), "error") == {"DUPLICATE_COLUMN"}


@pytest.mark.parametrize("header", ["λDU (per fortnight)", "λDU (×10^6 /h)", "λDU (years)", "λDU (FIT) (1/h)"])
def test_an_unknown_unit_in_a_header(header):
    assert {status for _, status, _ in verdicts(sheet([[*HEADER[:7], header, *HEADER[8:]], *ROWS]))} == {"ERROR"}


def test_the_study_sheet_gives_units_where_headers_do_not():
    register = table([{"tag": "S", "voting": "1oo1", "λDU": 200, "TI": 2, "MTTR": 0}])
    assert codes(one(register), "error") == {"DOUBTFUL_UNIT"}
    study = sheet([["Rate unit", "FIT"], ["Time unit", "years"]], "Study")
    assert one(register, study).pfdavg == pytest.approx(200e-9 * 8760)


def test_a_sites_mapping():
    register = table([{"Kreis": "S", "Auswahl": "1oo1", "Rate gef.": 200, "Prüfung": 24, "mttr": 0, "Coverage": 0.5}])
    rows = [
        ["Kreis", "SIF"],
        ["Auswahl", "Voting"],
        ["rate gef.", "λDU", "FIT"],
        ["Prüfung", "Test interval", "months"],
    ]
    mapping = sheet([["Header", "Read as", "Unit"], *rows, ["Coverage", "ignore"]], "Column mapping")
    assert one(register, mapping=read_mapping([mapping])).pfdavg == pytest.approx(200e-9 * 8760)
    assert one(register, mapping).pfdavg == pytest.approx(200e-9 * 8760)
    with pytest.raises(InputError, match="B2"):
        read_mapping([sheet([["Header", "Read as"], ["Kreis", "Loopy"]])])


def test_registers_on_several_sheets_and_far_down():
    far = sheet([*[["filler"]] * 300, HEADER, *ROWS], "Data")
    assert verdicts(sheet([["Budget"], [1, 2]], "Costs"), far) == PUBLISHED
    assert verdicts(sheet([HEADER, *ROWS[:4]], "Unit 1"), sheet([HEADER, *ROWS[4:]], "Unit 2")) == PUBLISHED


def test_a_test_schedule_beside_the_register_is_not_one():
    schedule = table([{"tag": "PZ-101", "Device": "XV-1", "interval": 8760}], "Schedule")
    assert verdicts(sheet([HEADER, *ROWS]), schedule) == PUBLISHED


@pytest.mark.parametrize("rows", [[["a", "b"], [1, 2]], [HEADER], [row[1:] for row in (HEADER, *ROWS)]])
def test_nothing_to_verify(rows):
    with pytest.raises(InputError):
        verified(sheet(rows))


_ANY_CELL = (
    st.none()
    | st.booleans()
    | st.floats(allow_nan=False)
    | st.text(max_size=6)
    | st.sampled_from([*HEADER, "Total", "1oo2", "%"])
)


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 14), _ANY_CELL), max_size=6))
def test_no_damage_crashes_the_reader(damage):
    rows = [list(row) for row in (HEADER, *ROWS)]
    for row, column, value in damage:
        rows[row][column] = value
    try:
        results = verified(sheet(rows)).sifs
    except InputError:
        return
    assert all((r.status == "ERROR") == (r.value is None) for r in results)


def test_no_blank_or_error_in_one_cell_turns_the_failing_sif_into_a_pass():
    for row in range(4):
        for column in range(len(HEADER)):
            for value in (None, CellError("#N/A"), "?"):
                if (column, value) != (0, "?"):  # that is another tag, and is flagged as a stray row
                    assert verdicts(changed(row, column, value))[0][1] != "PASS", (row, column, value)


def test_a_mistyped_tag_among_a_sifs_rows_is_flagged():
    assert "STRAY_ROW" in codes(verified([*whole_sif()[:2], group(tag="S-I"), whole_sif()[2]]).sifs[0])
