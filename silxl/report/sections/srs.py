"""The safety requirements specification: a data sheet for each SIF, and the list of what is still open.

Only what the site has stated is a requirement. Where the calculation has used a default of ours, the item is open.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from silxl.quantities.inputs import INPUTS
from silxl.quantities.inputs.conditions import ENERGISE
from silxl.quantities.inputs.srs import ALL_SIFS, TOPICS
from silxl.quantities.names import identity
from silxl.quantities.numbers import Given, number
from silxl.report import inputs
from silxl.report.document import Block, Fact, Facts, Paragraph, Section
from silxl.report.sections.cause_effect import matrix
from silxl.report.sections.common import compact, deciding_findings, in_batches
from silxl.report.sections.findings import table_of
from silxl.report.wording import MODE_NAMES, capital, listed, ranges, sil, target_name
from silxl.study.model import Group, Settings, Sif, Study, with_votes
from silxl.study.output.tables import Entry, Field, Table
from silxl.study.resolve.credit import safety_time
from silxl.study.results import ERROR, FAIL, SifResult, StudyResult
from silxl.study.rows import Place
from silxl.study.verdict.criteria import TARGET_KEYS
from silxl.study.verdict.response import LIMIT_KEYS, response_of, seconds, time_limit

OPEN = "OPEN"
_ON_SRS, _ON_SIFS, _ON_REGISTER = "SRS sheet", "SIFs sheet", "Register"


class _Item(NamedTuple):
    title: str
    text: str
    source: str  # its cells, or OPEN
    sheet: str = _ON_SIFS  # where it is filled in


_FromRisk = dict[tuple[str, str], dict[str, str]]  # by a SIF's identity and a topic's key: texts with their cells


def sections(result: StudyResult) -> list[Section]:
    study, known, tagged = result.study, _from_risk(result.study), inputs.tagged_items(result)
    items = {each.sif.tag: list(_items(each, study, known, tagged)) for each in result.sifs}
    sheets = [_data_sheet(each, items[each.sif.tag], study.settings) for each in result.sifs]
    if sheets:
        sheets[0].new_page = False
    return [
        _summary(result, items),
        _open_items(result, items),
        matrix(result, tagged),
        Section("sifs", "Data sheets", [], sheets, new_page=True),
    ]


def _open(items: Sequence[_Item]) -> list[_Item]:
    return [item for item in items if item.source == OPEN]


def _summary(result: StudyResult, items: dict[str, list[_Item]]) -> Section:
    counts = {tag: len(_open(own)) for tag, own in items.items()}
    tiles = [
        ("SIFs", len(counts)),
        ("With open items", sum(map(bool, counts.values()))),
        ("Open items", sum(counts.values())),
    ]
    blocks: list[Block] = [
        Facts("", [Fact(label, count, "integer") for label, count in tiles]),
        Paragraph(
            "This specification gives what the workbook states of each safety instrumented function (SIF), and the "
            "cell that states it. What it does not state is marked OPEN. The list of items is silxl's own, and filling "
            "them all in does not show conformity to a standard."
        ),
    ]
    if result.study.srs.findings or result.study.srs.unread:
        blocks.append(Paragraph("Some of the SRS sheet could not be used: see the open items.", "alert"))
    fields = [Field("SIF"), Field("Function", "prose"), Field("Target"), Field("Open items", "integer")]
    rows: list[list[Entry]] = [
        [x.sif.tag, x.sif.description, target_name(x), counts[x.sif.tag], x.verdict] for x in result.sifs
    ]
    note = "Verification is the verdict on the design's figures. It does not judge the requirements that are in words."
    blocks += [compact("", [*fields, Field("Verification", "status")], rows, note)] * bool(rows)
    return Section("summary", "Summary", blocks, new_page=True)


def _open_items(result: StudyResult, items: dict[str, list[_Item]]) -> Section:
    srs, lacking = result.study.srs, defaultdict(list)
    for tag, own in items.items():
        for item in _open(own):
            lacking[item.title, item.sheet].append(tag)
    rows = [
        [title, some, sheet]
        for (title, sheet), tags in lacking.items()
        for some in (["Every SIF"] if len(tags) == len(items) > 1 else in_batches(tags))
    ]
    words = "The sheet {} has no header row that is known, so its words are on no data sheet."
    blocks: list[Block] = [Paragraph(words.format(name), "alert") for name in srs.unread]
    blocks += table_of("Rows of the SRS sheet that are not used", srs.findings)
    note = f"On the SRS sheet, the row {ALL_SIFS} settles an item for every SIF. Type None where nothing is required."
    fields = [Field("Item"), Field("Open for", "prose"), Field("Fill in on")]
    blocks.append(Table("", fields, rows, note) if rows else Paragraph("Every item of the data sheets is filled in."))
    return Section("open_items", "Open items", blocks)


def _data_sheet(result: SifResult, items: Sequence[_Item], settings: Settings) -> Section:
    sif = result.sif
    tiles = [Fact("Target", target_name(result)), Fact("Open items", len(_open(items)), "integer")]
    blocks: list[Block] = [Facts("", [*tiles, Fact("Verification", result.verdict, "status")])]
    if result.status in (ERROR, FAIL):
        blocks += (Paragraph(f"{x.cell}: " * bool(x.cell) + x.message, "alert") for x in deciding_findings(result))
    fields = [Field("Item"), Field("Requirement", "prose"), Field("From", "status")]
    blocks.append(Table("", fields, [item[:3] for item in items]))
    if sif.groups and result.status != ERROR:
        blocks.append(_equipment(sif, settings))
    subtitle = " · ".join(filter(None, (sif.description, f"{len(_open(items))} open" * bool(_open(items)))))
    return Section("sif", sif.tag, blocks, new_page=True, subtitle=subtitle)


def _equipment(sif: Sif, settings: Settings) -> Table:
    rows: list[list[Entry]] = []
    for group, above in with_votes(sif.groups):
        part, name = capital(group.subsystem) * (not above), "– " * len(above) + inputs.equipment_name(group)
        devices = " + ".join(f"{e.count} × " * (e.count > 1) + e.name for e in group.elements if e.listed)
        beta = inputs.value_of(group, "beta") if group.voting.n > 1 and group.beta_given else None
        upkeep = [""] * 4
        if not group.members:
            stated = {key: inputs.is_stated(key, group, sif, settings) for key in ("ptc", "mttr")}
            upkeep = [
                INPUTS[key].show(inputs.value_of(group, key)) if stated.get(key, True) else OPEN
                for key in ("test_interval", "ptc", "mttr")
            ]
            upkeep.append(inputs.renewal(group, group.elements))
        on_faults = (pair for pair in inputs.further_of_group(group) if pair[0].key in ("dd_trips", "degrades"))
        conditions = "; ".join([*inputs.conditions_of_tests([group]), *inputs.as_words(on_faults)])
        rows.append([part, name, str(group.voting), devices, INPUTS["beta"].show(beta), *upkeep, conditions])
    fields = [Field("Part"), Field("Equipment"), Field("Voting"), Field("Devices", "prose"), Field("β")]
    fields += [Field("Test every"), Field("Coverage", "status"), Field("MTTR", "status"), Field("Renew within")]
    note = f"From {_cells([place.cell() for place in sif.places])}."
    return compact("Equipment, tests and repair", [*fields, Field("Conditions", "prose")], rows, note)


def _cells(cells: Sequence[str]) -> str:
    return ", ".join(ranges(cells))


def _from_risk(study: Study) -> _FromRisk:
    def is_named(place: Place) -> bool:
        return "scenario" in study.risk.typed.get(place, ())

    known: _FromRisk = defaultdict(dict)
    for scenario in study.risk.scenarios:
        for tag in map(identity, scenario.sifs):
            if is_named(scenario.place):
                known[tag, "hazard"][scenario.name] = scenario.place.cell("scenario")
            if all(cause.name for cause in scenario.causes):
                known[tag, "demand_sources"] |= {cause.name: cause.place.cell("cause") for cause in scenario.causes}
    for rating in study.risk.ratings:
        if is_named(rating.place):
            known[identity(rating.sif), "hazard"].setdefault(rating.scenario, rating.place.cell("scenario"))
    return known


def _items(result: SifResult, study: Study, known: _FromRisk, tagged: Container[Group]) -> Iterator[_Item]:
    """Each of the register's items follows the topic that it belongs with. The site's own columns come last."""
    sif, said = result.sif, study.srs.of(result.sif.tag)

    def topic(title: str, otherwise: dict[str, str] | None = None) -> _Item:
        statements = said.pop(title, [])
        texts = {each.text: each.cell for each in statements} or otherwise or {}
        settled = texts and all(each.settled for each in statements)
        return _Item(title, "\n".join(texts), _cells([*texts.values()]) if settled else OPEN, _ON_SRS)

    following = {
        "demand_sources": [*_demands(sif), _target(result)],
        "success": [_response(result), _trip_mode(sif, study.settings)],
        "test_method": list(_gaps_in_equipment(result, study.settings, tagged)),
    }
    yield _own(sif, "description")._replace(title="Function")
    for key, each in TOPICS.items():
        item = topic(each.title, known.get((identity(sif.tag), key)))
        if key == "spurious_policy":
            yield _spurious_trips(sif, item)
        else:
            yield item
        yield from following.get(key, ())
    yield from map(topic, list(said))


def _own(sif: Sif, key: str, otherwise: str = "") -> _Item:
    each = INPUTS[key]
    if key in sif.given:
        return _Item(each.title, each.show(sif.given[key][0]), sif.cell(key))
    return _Item(each.title, otherwise, OPEN)


def _assumed(what: str) -> str:
    return f"Not stated. The calculation assumes {what}."


def _demands(sif: Sif) -> Iterator[_Item]:
    mode = _own(sif, "mode", _assumed(MODE_NAMES[sif.mode].lower()))
    yield mode if mode.source == OPEN else mode._replace(text=MODE_NAMES[sif.mode])
    if sif.mode != "continuous" or sif.demand_rate:
        yield _own(sif, "demand_rate")


def _target(result: SifResult) -> _Item:
    if (target := result.target) is None:
        return _Item("Target", "", OPEN)
    parts = [sil(target.sil)]
    parts += [f"RRF at least {number(Given(target.rrf))}"] if target.rrf else []
    parts += [f"PFH at most {INPUTS['target_pfh'].show(result.sif.max_pfh)}"] if result.sif.max_pfh else []
    typed = (result.sif.cell(key) for key in TARGET_KEYS if key in result.sif.given)
    origin = f" ({target.origin})" * (target.origin != "typed")
    return _Item("Target", ", ".join(parts) + origin, _cells([target.cell, *typed]))


def _response(result: SifResult) -> _Item:
    sif = result.sif
    limit, safe, response = time_limit(sif), safety_time(sif), response_of(sif.groups)
    words = "No process safety time is stated."
    if safe:
        words = f"Below the process safety time of {seconds(safe, response.total)}."
    if required := sif.given.get("max_response_time"):
        words = f"At most {seconds(required[0], response.total)}. {words}"
    if response.total and result.status != ERROR:
        taken = seconds(response.total, *([limit.hours] if limit else []))
        words += f" The design takes {'at least ' * bool(response.missing)}{taken}."
    return _Item("Response time", words, _cells([sif.cell(key) for key in LIMIT_KEYS if key in sif.given]) or OPEN)


def _trip_mode(sif: Sif, settings: Settings) -> _Item:
    own = "trip_mode" in sif.given
    mode, cell = (
        (sif.given["trip_mode"][0], sif.cell("trip_mode"))
        if own
        else (settings.trip_mode, settings.cells.get("trip_mode"))
    )
    words = "Energise to trip" if mode == ENERGISE else "De-energise to trip"
    return _Item("Trip mode", words, cell) if cell else _Item("Trip mode", _assumed(words.lower()), OPEN)


def _spurious_trips(sif: Sif, policy: _Item) -> _Item:
    """A limit settles it, and so do words."""
    if not sif.max_spurious_rate:
        return policy._replace(title="Spurious trips", sheet=f"{_ON_SIFS} or {_ON_SRS}")
    cells = [sif.cell(key) for key in ("max_spurious_rate", "min_mttfs") if key in sif.given]
    source = (
        policy.source
        if policy.text and policy.source == OPEN
        else ", ".join(cells + [policy.source] * bool(policy.text))
    )
    limit = INPUTS["max_spurious_rate"].show(sif.max_spurious_rate)
    return _Item("Spurious trips", f"At most {limit}. {policy.text}".strip(), source, _ON_SRS)


def _gaps_in_equipment(result: SifResult, settings: Settings, tagged: Container[Group]) -> Iterator[_Item]:
    """What the table of equipment should hold, and does not."""
    sif = result.sif
    if result.status == ERROR or not sif.groups:
        reason = "Not shown until the input errors are mended." if result.status == ERROR else "The SIF has no rows."
        yield _Item("Equipment", reason, OPEN, _ON_REGISTER)
        return
    rows = [row for row in sif.walk() if not row.members]
    if unnamed := [row.name for row in rows if row not in tagged]:
        yield _Item("Equipment tags", f"No tag is stated for {listed(unnamed)}.", OPEN, _ON_REGISTER)
    for key, title in (("ptc", "Test coverage"), ("mttr", "Repair time")):
        if blank := [row for row in rows if not inputs.is_stated(key, row, sif, settings)]:
            default = INPUTS[key].show(INPUTS[key].default)
            words = f"Not stated for {listed(row.name for row in blank)}. The calculation assumes {default}."
            yield _Item(title, words, OPEN, "Register or Study sheet")
