"""What a row's blanks count as, by their declarations in `INPUTS`. Rows that fill the same cells share one plan."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import lru_cache
from math import nan
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from silxl.calc.groups import DEFAULTS, Like
from silxl.calc.methods import needs_beta
from silxl.quantities.inputs import CHANNEL_RATES, INPUTS, Input, belonging_to
from silxl.quantities.voting import Voting
from silxl.study.resolve.blanks import Notes
from silxl.study.resolve.shapes import Setter, Shape, setter

_LIKE_FIELDS = [field.name for field in fields(Like)]
_WITH_OWN_RULES = ("voting", "beta", "beta_d", "ptc", "mission_time")
# The other inputs whose blanks take more than a silent default.
_FILLED = [
    each
    for key, each in belonging_to("group", "vote").items()
    if (each.noted or each.required or each.follows or each.study) and key not in _WITH_OWN_RULES
]
_OF_THE_STUDY = [key for key, each in belonging_to("group", "vote").items() if each.study]
study_defaults = attrgetter(*_OF_THE_STUDY)  # of `Settings`

# A vote across rows; channels with their own rates; or channels of listed or certified devices.
RowKind = Literal["vote", "rates", "devices"]


class Blank(NamedTuple):
    key: str
    value: Any  # None: it follows another input, or nothing fills it
    note: str = ""  # the message of its finding, if it gets one
    from_study: bool = False


@dataclass(slots=True, eq=False)
class Plan:
    """How to fill the `Like` or `Vote` of a row."""

    fixed: tuple[Any, ...]  # each field of `Like`, in their order, as it is without the row's cells
    set_cells: Setter  # sets the fields that the row's cells give
    notes: Notes
    from_study: list[str]  # the keys of the blanks that the Study sheet fills
    missing: Input | None  # a blank that nothing fills
    coverage: Blank | None  # a blank PTC that is left for later, as devices may fill it in part
    beta_given: bool


@lru_cache(maxsize=4096)
def plan_for(
    shape: Shape,
    voting: Voting,
    detected: bool,
    degrades: bool,
    method: str,
    study: tuple[Any, ...],
    kind: RowKind,
) -> Plan:
    """For a row of this shape. `detected`: it has a λDD. `study` are its `study_defaults`."""
    keys, stated = shape.keys, dict(zip(_OF_THE_STUDY, study, strict=True))
    fixed = {key: DEFAULTS.get(key) for key in _LIKE_FIELDS} | voting._asdict()
    cells = {key: key for key in keys if key in fixed and key not in CHANNEL_RATES}
    if "pst_interval" in keys:
        fixed["pst_coverage"] = nan  # a partial test has no default coverage
    wanted = voting.n > 1 and (needs_beta(method, voting.m, voting.n, degrades) or stated["beta"] is not None)
    beta_given = "beta" in keys or bool(wanted)
    blanks = []
    if not beta_given:
        blanks.append(Blank("beta", 0.0, "β is not given, and counts as 0 for spurious trips." * (voting.m > 1)))
    elif "beta" not in keys:
        blanks.append(_blank(INPUTS["beta"], voting, stated))
    if "beta_d" not in keys:
        note = "βD is not given, and counts as β." if beta_given and detected and voting.hft else ""
        blanks.append(Blank("beta_d", None, note))
    own = (each for each in _FILLED if each.belongs == "vote" or kind != "vote")
    blanks += (_blank(each, voting, stated) for each in own if each.key not in keys)
    coverage = None if "ptc" in keys else _blank(INPUTS["ptc"], voting, stated)
    if coverage and kind == "rates":
        blanks, coverage = [*blanks, coverage], None
    noted, missing = [], None
    for blank in blanks:
        key, leader = blank.key, INPUTS[blank.key].follows
        if blank.value is None and INPUTS[key].required:
            missing = INPUTS[key]
            break
        if leader in cells:
            cells[key] = cells[leader]
        else:
            fixed[key] = fixed[leader] if leader else blank.value
        if blank.note:
            noted.append(blank)
    notes, from_study = tuple((x.key, x.note) for x in noted), [x.key for x in noted if x.from_study]
    return Plan(tuple(fixed.values()), setter(cells.items()), notes, from_study, missing, coverage, beta_given)


def _blank(declared: Input, voting: Voting, study: dict[str, Any]) -> Blank:
    """It takes the value of the input that it follows, or the Study sheet's default, or ours."""
    key = declared.key
    from_study = not declared.follows and study.get(key) is not None
    if declared.required and not from_study:
        return Blank(key, None)
    value = None if declared.follows else study[key] if from_study else DEFAULTS[key]
    is_noted = from_study or (declared.noted(voting) if callable(declared.noted) else declared.noted)
    return Blank(key, value, _note(declared, value, from_study) if is_noted else "", from_study)


def _note(declared: Input, value: Any, from_study: bool) -> str:
    if declared.note and not from_study:
        return declared.note.format(value)
    if declared.follows:
        counts_as = INPUTS[declared.follows].title
    else:
        counts_as = f"{value:.10g} h" if declared.base_unit == "h" else declared.show(value)
    return f"{declared.title} is not given, and counts as {counts_as}{', as on the Study sheet' * from_study}."
