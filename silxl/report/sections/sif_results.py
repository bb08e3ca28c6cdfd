"""A SIF's figures and limits, and what would improve them."""

from __future__ import annotations

from math import floor, isinf

from silxl.calc import markov
from silxl.calc.architecture import ROUTE_NAMES
from silxl.calc.groups import Like
from silxl.errors import InputError
from silxl.quantities.numbers import Given, judged, number, percent, scientific, show
from silxl.quantities.units import HOURS_A_YEAR
from silxl.report.document import Block, Fact, Facts, Paragraph
from silxl.report.drawings import plots
from silxl.report.sections.common import against_figures, against_target, compact, lacking_trip_inputs
from silxl.report.wording import listed, method_name, sil
from silxl.study.method_choice import group_for_markov
from silxl.study.model import Settings
from silxl.study.output.tables import Entry, Field
from silxl.study.resolve.credit import safety_time
from silxl.study.results import SifResult
from silxl.study.verdict.response import response_of, seconds, time_limit


def results(result: SifResult, settings: Settings) -> list[Block]:
    plot = _plot(result, settings.pds_edition)
    figures = [_limits(result), *_by_group(result), *plot, *_response(result)]
    return [*figures, *_uncertainty(result, settings), *_advice(result)]


def _response(result: SifResult) -> list[Block]:
    response, limit = response_of(result.sif.groups), time_limit(result.sif)
    if not (limit or response.total):
        return []
    safe = safety_time(result.sif)
    edges = [*([limit.hours] if limit else []), *([safe / 2] if safe else [])]
    takes = "At least " * bool(response.missing) + seconds(response.total, *edges)
    tiles = [Fact("Response time", takes), Fact("Process safety time", seconds(safe) if safe else "Not given")]
    tiles += [Fact(limit.title, seconds(limit.hours))] if limit and limit.may_equal else []
    return [Facts("Speed of response", tiles), Paragraph(response.in_words, "note")]


def _limits(result: SifResult) -> Facts:
    tiles = [
        Fact("By probability", sil(result.sil_probability, "Not shown")),
        Fact("By architecture", sil(result.sil_architecture, "Not shown")),
        Fact("By systematic capability", sil(result.sil_capability, "Not given")),
    ]
    limited = f": limited by {listed(result.limited_by.split(', '))}" if result.limited_by else ""
    return Facts(f"The three SIL limits{limited}", tiles)


def _by_group(result: SifResult) -> list[Block]:
    name, tree = result.sif.measure_name, result.method == "fault tree"
    fields = [Field("Group"), Field("Voting"), Field(f"{name}\n{method_name(result.method)}", "scientific")]
    fields += [Field(f"{name}\nMarkov", "scientific"), Field("Share", "percent"), Field("Type")]
    fields += [Field("SFF", "percent"), Field("HFT", "integer"), Field("Architecture\nallows")]
    fields.append(Field("Capability\nallows"))
    rows: list[list[Entry]] = []
    routes: dict[str, list[str]] = {}
    for g in result.groups:
        types = ", ".join(sorted({element.type or "B" for group in g.group.walk() for element in group.elements}))
        figures = [g.value, g.second_opinion]
        if tree:
            figures = [None, g.value if g.second_opinion is None else g.second_opinion]
        figures = [against_target(result, figure) for figure in figures]
        unchecked = g.sff is None and g.group.elements and all(e.certified_sil is None for e in g.group.elements)
        limits = ["Not checked" if unchecked else sil(g.sil_architecture), sil(g.sil_capability, "Not given")]
        rows.append([g.group.name, str(g.group.voting), *figures, g.share, types, g.sff, g.hft, *limits])
        routes.setdefault(ROUTE_NAMES.get(g.group.route, g.group.route), []).append(g.group.name)
    if not rows:
        return []
    totals = [against_target(result, figure) for figure in (result.value, result.second_opinion)]
    rows.append(["Total", None, *totals, *[None] * 6])
    used = [route if len(routes) == 1 else f"{route} for {listed(names)}" for route, names in routes.items()]
    note = f"Architecture by {'; '.join(used)}. The SFF is the lowest among a group's devices."
    elements = [element for group in result.sif.walk() for element in group.elements]
    if certified := [f"{e.name} (SIL {e.certified_sil})" for e in elements if e.certified_sil is not None]:
        note += f" A Certified SIL stands in for the architectural constraints of {listed(dict.fromkeys(certified))}."
    title = "Contributions" if result.second_opinion is None else "Contributions, by both opinions"
    blocks: list[Block] = [compact(title, fields, rows, note)]
    if any(result.shares.values()):
        blocks.append(plots.share_bar(result.shares))
    if result.pds:
        tiles = [Fact(key.upper(), against_target(result, x), "scientific") for key, x in result.pds.items()]
        blocks.append(Facts("Loss of safety by PDS", tiles))
    return blocks


def _plot(result: SifResult, edition: int) -> list[Block]:
    if (value := against_target(result, result.value)) is None:
        return []
    if result.sif.mode != "low":
        note = "This SIF is judged by its frequency of failure, so PFD(t) does not apply."
    elif not result.sif.groups:
        note = "The fault tree gives the average over time."
    else:
        groups = [group_for_markov(group, result.method, edition) for group in result.sif.groups]
        try:
            profile = markov.profile([group.structure for group in groups])
        except InputError as error:
            note = f"PFD(t) is not drawn. {error}"
        else:
            bands = ("below SIL 1", *(f"in {sil(level)}" for level in range(1, 5)))
            shares = [f"{percent(x)} {band}" for band, x in zip(bands, profile.band_shares, strict=True) if x >= 0.0005]
            average = scientific(value if result.second_opinion is None else result.second_opinion, result.limit)
            model = "the Markov model" + " of the groups above" * (result.method == "fault tree")
            note = f"By {model}, which averages {average}. Share of the time: {listed(shares)}."
            likes = [g.structure for g in result.sif.walk() if isinstance(g.structure, Like)]
            if any(like.lambda_f or like.p_tif for like in likes):
                note += " The curve leaves out systematic and test-independent failures."
            return [plots.pfd_plot(profile.times, profile.pfd, value, against_figures(result, result.limit), note)]
    return [plots.level_plot(result.sif.measure_name, value, against_figures(result, result.limit), note)]


def _uncertainty(result: SifResult, settings: Settings) -> list[Block]:
    if (u := result.uncertainty) is None:
        return []
    figures = {"5th percentile": u.p05, "Median": u.p50, "Mean": u.mean, "95th percentile": u.p95}
    tiles = [Fact(name, against_target(result, value), "scientific") for name, value in figures.items()]
    if u.probability_of_meeting is not None:
        tiles.append(Fact("Meets the target in", judged(u.probability_of_meeting, 1), "percent"))
    note = f"From {u.samples} samples of the uncertain failure rates, with seed {settings.seed}."
    return [Facts(f"Uncertainty of {result.sif.measure_name}", tiles), Paragraph(note, "note")]


def _advice(result: SifResult) -> list[Block]:
    if (advice := result.advice) is None:
        return []
    sentences = []
    if advice.dominant_group:
        term = f", mainly by {advice.dominant_term}" if advice.dominant_term else ""
        sentences.append(f"The largest contribution comes from {advice.dominant_group}{term}.")
    if (longest := advice.max_test_interval) is not None:
        if isinf(longest):
            sentences.append(f"The proof-test interval does not limit the {result.sif.measure_name}.")
        else:
            shown = f"{show(floor(longest), 'integer')} h ({number(Given(floor(longest / 73) / 10))} months)"
            sentences.append(
                f"One proof-test interval for all groups meets the {result.sif.measure_name} target up to {shown}, "
                "with the other inputs as they are, defaults included."
            )
    words = " ".join(filter(None, [*sentences, advice.note]))
    blocks: list[Block] = [Paragraph("Advice", "heading"), Paragraph(words)] if words or advice.remedies else []
    if advice.remedies:
        fields = [Field("Change", "prose"), Field("Cell", "link")]
        fields += [Field(result.sif.measure_name, "scientific"), Field("Achieved"), Field("Trips a year", "number")]
        known, most = not lacking_trip_inputs(result), (result.sif.max_spurious_rate or 0) * HOURS_A_YEAR
        rows = []
        for r in advice.remedies:
            trips = judged(r.spurious_trip_rate * HOURS_A_YEAR, most) if known else None
            rows.append([r.in_full, r.cell, against_target(result, r.value), sil(r.achieved_sil), trips])
        blocks.append(compact("Changes that pass, best first", fields, rows))
    return blocks
