"""LAMBDAs that read one cell as `quantities` does. They know fewer spellings, and any other text is an error."""

from __future__ import annotations

import re
from functools import cache
from math import inf
from typing import Any

from silxl.addin.portable.formula import (
    BAD,
    BLANK,
    PREFIX,
    Names,
    call,
    columns,
    fold,
    is_zero,
    let,
    literal,
    look_up,
    rows,
    unless,
)
from silxl.calc.voting import VOTINGS
from silxl.quantities import choices
from silxl.quantities import values as v
from silxl.quantities.choices import Choice
from silxl.quantities.units import fraction_factor, time_factor
from silxl.quantities.voting import Voting
from silxl.quantities.words import translations

EVERY_VOTING = (*VOTINGS, Voting(1, 1, True), Voting(1, 2, True))
TEXT, IS_BLANK, AT, ITEM, SIZE, IS_EMPTY, DENOISE, VOTING = (
    PREFIX + name for name in ("text", "is_blank", "at", "item", "size", "is_empty", "denoise", "voting")
)
_KINDS = {x: name.lower() for name, x in (vars(v) | vars(choices)).items() if isinstance(x, v.Quantity | Choice)}
_JOINTS = (" out of ", " oo ", "00")  # for the oo of a voting


@cache
def units(quantity: v.Quantity) -> dict[str, float]:
    """The units that can be typed, in lower case and without spaces."""
    times = sorted({word for words in translations("units").values() for word in words if re.fullmatch("[a-z]+", word)})
    rates = [start + word for start in ("/", "1/", "per") for word in times if time_factor(word) in (1, 8760)]
    words = (*times, *rates, "/d", "/day", "/mo", "/month", "fit", "fits", "fpmh", "%", "percent")
    return {word: factor for word in words if (factor := quantity.factor_of(word))}


def spellings(choice: Choice) -> dict[str, Any]:
    words = ((word, value) for value, listed in choice.options.items() for word in listed.split("|"))
    return {word.lower().replace(" ", ""): value for word, value in words}


def define_basics(names: Names) -> None:
    tidy = 'LOWER(TRIM(SUBSTITUTE(cell&"",UNICHAR(160)," ")))'
    names.define("text", ["cell"], f'IF(ISLOGICAL(cell),IF(cell,"true","false"),{tidy})')
    listed = f"ISNUMBER(XMATCH({TEXT}(cell),{literal(sorted(v.BLANKS - {''}))}))"
    names.define("is_blank", ["cell"], f'IF(OR(ISNUMBER(cell),ISERROR(cell)),FALSE,OR({TEXT}(cell)="",{listed}))')
    high, wide = rows("cells"), columns("cells")
    names.define("size", ["cells"], f"{high}*{wide}")
    inside = "INDEX(cells,MIN(down,ROWS(cells)),MIN(across,COLUMNS(cells)))"
    misfits = ["AND(ROWS(cells)>1,ROWS(cells)<>height)", "AND(COLUMNS(cells)>1,COLUMNS(cells)<>width)"]
    at = f"IF(OR(TYPE(cells)=64,{high}*{wide}>1),{unless(misfits, inside)},cells)"
    names.define("at", ["cells", "down", "across", "height", "width"], at)
    place = f"INT((place-1)/{wide})+1,MOD(place-1,{wide})+1"
    names.define("item", ["cells", "place"], f"{AT}(cells,{place},{high},{wide})")
    empty = fold("TRUE", "i", f"{SIZE}(cells)", f'AND(i_so_far,IFERROR({TEXT}({ITEM}(cells,i))="",FALSE))')
    names.define("is_empty", ["cells"], empty)
    names.define("denoise", ["x"], f"IF({is_zero('x')},0,ROUND(x,11-INT(LOG10(x))))")
    spelt = f"{TEXT}(cell)"
    for joint in _JOINTS:
        spelt = f'SUBSTITUTE({spelt},"{joint}","oo")'
    votings = {str(voting).lower(): str(voting) for voting in EVERY_VOTING}
    names.define("voting", ["cell", "blank"], _reader(look_up(spelt, votings)))
    reader(names, "fraction", v.FRACTION)  # first, as β is read by the same formula


def _reader(value: str) -> str:
    return f"IF(ISERROR(cell),cell,IF({IS_BLANK}(cell),blank,{value}))"


def _number_in_text(names: Names) -> tuple[str, str]:
    """The LAMBDAs for the length of the number that starts a text, and for its value whatever the decimal sign here."""
    goes_on = 'AND(i_so_far=i-1,ISNUMBER(FIND(MID(typed,i,1),"0123456789.e+-")))'
    length = names.define("number_length", ["typed"], fold("0", "i", "LEN(typed)", f"IF({goes_on},i,i_so_far)"))
    steps = {
        "unsigned": 'SUBSTITUTE(SUBSTITUTE(digits,"e-","e"),"e+","e")',
        "signs": fold("unsigned", "i", "10", 'SUBSTITUTE(i_so_far,(i-1)&"","")'),
    }
    faults = [
        'NOT(OR(signs="",signs=".",signs="e",signs=".e"))',
        "LEN(signs)=LEN(unsigned)",
        'LEN(unsigned)-FIND("e",unsigned&"e")>2',
        'AND(may_be_thousands,signs=".",LEN(digits)-FIND(".",digits&".")=3,LEN(digits)<8,LEFT(digits,1)<>"0")',
    ]
    value = let(steps, unless(faults, 'NUMBERVALUE(digits,".",",")'))
    return length, names.define("number", ["digits", "may_be_thousands"], value)


def _quantity(names: Names, quantity: v.Quantity) -> str:
    length, number = _number_in_text(names)
    table = units(quantity)
    kind = quantity.factor_of.__name__.strip("_")
    factor = call(names.define(kind, ["unit"], look_up("unit", table)), "unit") if table else BAD
    thousands = literal(quantity.factor_of is not fraction_factor)
    steps = {
        "typed": f'IF(ISNUMBER(cell),"",{TEXT}(cell))',
        "length": f'IF(typed="",0,{length}(typed))',
        "unit": 'SUBSTITUTE(MID(typed,length+1,LEN(typed)+1)," ","")',
        "figure": f"IF(ISNUMBER(cell),cell,{number}(LEFT(typed,length),{thousands}))",
        "amount": f'IF(unit="",figure,figure*{factor})',
    }
    low, high = quantity.bare
    doubts = [f"figure<{literal(low)}"] * (low > 0) + [f"figure>{literal(high)}"] * (high < inf)
    doubts += [f"figure={days:g}" for days in sorted(v.DAYS_NOT_HOURS) if quantity is v.INTERVAL]
    faults = [f"SIGN(amount)<{int(quantity.positive)}"]
    faults += [f'AND(unit="",SIGN(figure)>0,{call("OR", *doubts)})'] * bool(doubts)
    faults += [f"amount<{literal(quantity.lowest)}"] * (quantity.lowest > 0)
    faults += [f"amount>{literal(quantity.highest)}"] * (quantity.highest < inf)
    faults += ["amount<>INT(amount)"] * quantity.whole
    return let(steps, unless(faults, "amount"))


def reader(names: Names, name: str, reads: v.Quantity | Choice) -> str:
    """Defines LAMBDA(cell, blank), which gives the cell's value, or `blank` for a blank one. Returns its name."""
    if isinstance(reads, Choice):
        value = look_up(f'SUBSTITUTE({TEXT}(cell)," ","")', spellings(reads))
    else:
        value = _quantity(names, reads)
    return names.define(f"read.{_KINDS.get(reads, name)}", ["cell", "blank"], _reader(value))


def can_read(reads: Any, text: str) -> bool:
    """Whether the LAMBDAs know the spelling of a text that the add-in reads. `reads` may be None, for a voting."""
    text = " ".join(text.lower().split())
    if text in v.BLANKS:
        return True
    if isinstance(reads, Choice):
        return text.replace(" ", "") in spellings(reads)
    if isinstance(reads, v.Quantity):
        found = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d\d?)?)(.*)", text, re.ASCII)
        if not found or (reads.factor_of is not fraction_factor and re.fullmatch(r"(?!0)\d{0,3}\.\d{3}", found[1])):
            return False
        return found[2].replace(" ", "") in ("", *units(reads))
    return re.sub("|".join(_JOINTS), "oo", text) in (str(voting).lower() for voting in EVERY_VOTING)


def or_blank(variable: str, otherwise: str) -> str:
    return f"IF({variable}={BLANK},{otherwise},{variable})"
