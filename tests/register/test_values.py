from math import isfinite

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from silxl import InputError
from silxl.quantities import choices
from silxl.quantities import values as v
from silxl.xlsx.grid import UNCALCULATED, CellError, Dated, Percent

QUANTITIES = [q for q in vars(v).values() if isinstance(q, v.Quantity)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(
            (text, 1.5e-7)
            for text in ("1,5E-07", "1.5×10^-7", "1.5 x 10-7", "1,5·10⁻⁷", "1.5E−7 /h", "\xa00.00000015 ")
        ),
        *((text, 1.5e-7) for text in ("150 FIT", "150fit", "0.15 per million hours", "0,15 /10^6 h", "0.15 /1E6 h")),
        *((text, 1.5e-7) for text in ("1.5e-7 h-1", "1.5e-7 h⁻¹", "1.5E-7 1/h", "150 per 10⁹ hours", "１５０ FIT")),
        ("0.0876 per year", 1e-5),
        ("0.0876/yr", 1e-5),
        ("10^-7", 1e-7),
        ("1 200 FIT", 1.2e-6),
    ],
)
def test_rates(cell, expected):
    assert v.parse(cell, v.RATE) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [("6 months", 4380), ("1 yr", 8760), ("1y", 8760), ("8,760", 8760), ("8\u202f760", 8760), ("8'760 h", 8760),
     ("0,5 years", 4380), ("26,280.0", 26280), ("2 weeks", 336), ("24 h", 24), ("Annual", 8760), (168.0, 168)],
)  # fmt: skip
def test_times(cell, hours):
    assert v.parse(cell, v.INTERVAL) == hours


@pytest.mark.parametrize(
    ("cell", "header"),
    [("10%", None), ("10 %", 0.01), (Percent(0.1), None), (Percent(0.1), 0.01), (10.0, 0.01), ("0,100", None)],
)
def test_percentages(cell, header):
    assert v.parse(cell, v.BETA, header) == 0.1


def test_a_cells_own_unit_goes_before_its_headers():
    assert v.parse("6 months", v.INTERVAL, 8760.0) == 4380


@pytest.mark.parametrize("cell", [None, "", " ", "\xa0", "n/a", "N/A", "-", "–"])
def test_blanks(cell):
    assert v.parse(cell, v.RATE) is None


@pytest.mark.parametrize("cell", [CellError("#REF!"), UNCALCULATED, "#N/A", "#DIV/0!", "#BEZUG!", "Err:502", "####"])
def test_an_error_is_no_blank(cell):
    with pytest.raises(v.ErrorCellError):
        v.parse(cell, v.RATE)


@pytest.mark.parametrize(
    ("cell", "quantity", "header"),
    [
        (1.0, v.INTERVAL, None),
        (167.0, v.INTERVAL, None),
        (365.0, v.INTERVAL, None),
        ("8.760", v.INTERVAL, 1.0),
        (120.0, v.RATE, None),
        (0.002, v.RATE, None),
        (2e-7, v.RATE, 1e-9),
        ("2.100", v.RATE, 1e-9),
        ("2,100", v.RATE, 1e-9),
        (10.0, v.BETA, None),
        (0.1, v.BETA, 0.01),
        (90.0, v.FRACTION, None),
        (0.9, v.FRACTION, 0.01),
        (200.0, v.MEAN_LIFE, None),
    ],
)
def test_doubtful_units(cell, quantity, header):
    with pytest.raises(v.DoubtfulError):
        v.parse(cell, quantity, header)


def test_the_files_decimal_sign_settles_thousands():
    assert v.parse("2.100", v.RATE, 1e-9, decimal_comma=True) == 2.1e-6
    assert v.parse("2.100", v.RATE, 1e-9, decimal_comma=False) == 2.1e-9
    assert v.parse("8.760", v.INTERVAL, decimal_comma=True) == 8760


@pytest.mark.parametrize(
    "cell", [-1e-7, "-5 FIT", True, "nan", "inf", float("inf"), "1e999", "1e-999", "<1E-7", "1E-7 to 2E-7", "5 months",
             "1.2.3", "1_000", "tbd", Dated(45000.0, "2023-03-15"), Percent(1e-7)],
)  # fmt: skip
def test_not_a_rate(cell):
    with pytest.raises(InputError):
        v.parse(cell, v.RATE)


@pytest.mark.parametrize("cell", [0.0, "0 y", "6 m", "1-2 years", "1 y 6 months", "8760 years"])
def test_not_an_interval(cell):
    with pytest.raises(InputError):
        v.parse(cell, v.INTERVAL)


_PIECES = st.sampled_from([*"0123456789.,-+ eE^×x%/()'\xa0⁻⁷", "10", "FIT", "per", "y", "h", "million", "000"])


@settings(max_examples=1500)
@given(
    st.lists(_PIECES, max_size=9).map("".join) | st.text(max_size=12) | st.floats(),
    st.sampled_from(QUANTITIES),
    st.sampled_from([None, True, False]),
)
def test_any_cell_is_refused_or_in_range(cell, quantity, comma):
    try:
        number = v.parse(cell, quantity, None, comma)
    except InputError:
        return
    assert number is None or (isfinite(number) and quantity.lowest <= number <= quantity.highest)


@given(st.integers(1, 99999), st.sampled_from(["{:.6E}", "{:.12f}", "{:.6e} /h"]), st.booleans())
def test_a_written_rate_reads_back(fit, form, comma):
    text = form.format(fit * 1e-9)
    assert v.parse(text.replace(".", ",") if comma else text, v.RATE) == pytest.approx(fit * 1e-9, rel=1e-12, abs=0)


CHOICES = {name: each for name, each in vars(choices).items() if isinstance(each, choices.Choice)}


@pytest.mark.parametrize("choice", CHOICES.values(), ids=CHOICES)
def test_a_cell_and_a_python_argument_take_the_same_words(choice):
    for value, spellings in choice.options.items():
        for word in spellings.split("|"):
            assert v.read(choice, f" {word.upper()} ") == choice.argument("name", word) == value


@pytest.mark.parametrize("typed", ["maybe", "-1", "0.1", ".1", "1-0", 2.0, Percent(1.0), CellError("#N/A")])
def test_what_is_neither_yes_nor_no(typed):
    with pytest.raises(InputError):
        choices.YES_NO(typed)


@pytest.mark.parametrize("blank", [None, "", "n/a", float("nan")])
def test_a_blank_argument_is_no_choice(blank):
    with pytest.raises(InputError, match=r"sil = .* is not allowed: use one of 1, 2, 3, 4, 0"):
        choices.SIL.argument("sil", blank)


@given(st.from_regex(v._TAG, fullmatch=True))
def test_a_text_that_is_taken_for_a_tag_at_a_glance_is_tidy_and_neither_blank_nor_error(text):
    assert v.text_of(text) == text
    assert not any(map(v._TAG.fullmatch, (*v.BLANKS, "#DIV/0!", "Err:502")))
