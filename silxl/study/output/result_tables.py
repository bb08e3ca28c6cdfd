"""A study's results as tables. A column that is empty in every row is left out."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain
from math import isclose
from typing import Any

from silxl.calc.architecture import ROUTE_NAMES
from silxl.calc.groups import Like
from silxl.quantities.inputs import INPUTS
from silxl.quantities.numbers import judged
from silxl.quantities.units import HOURS_A_YEAR
from silxl.study.findings import DEFAULT_APPLIED, SEVERITIES, Finding
from silxl.study.model import SUBSYSTEMS, Group, Sif, Study
from silxl.study.output.sif_lines import SifLine
from silxl.study.output.tables import SUFFIX, ByColumn, Entry, Field, Kind, Table, is_filled
from silxl.study.results import GroupResult, Remedy, SifResult, StudyResult
from silxl.version import __version__
from silxl.xlsx.grid import address

_MOST_CELLS = 100  # that one row of Findings lists
_voting = cache(str)
_Column = tuple[str, Kind, Callable[..., Entry]]
_Filled = tuple[str, Kind, Sequence[Entry]]
_TAG: _Column = ("SIF", "text", lambda r: r.sif.tag)
_PFDAVG: _Column = ("PFDavg", "scientific", lambda r: judged(r.pfdavg, r.limit))
_PFH: _Column = ("PFH (1/h)", "scientific", lambda r: judged(r.pfh, r.limit))


def _of_columns(title: str, columns: Sequence[_Filled], always: int, note: str = "") -> Table:
    """The first `always` columns are always shown."""
    kept = [x for n, x in enumerate(columns) if n < always or is_filled(x[2])]
    return Table(title, [Field(header, kind) for header, kind, _ in kept], ByColumn([x[2] for x in kept]), note)


def _of_rows(title: str, fields: list[tuple[str, Kind]], entries: list[Entry], always: int, note: str = "") -> Table:
    """`entries` are those of the first row, then those of the second, and so on."""
    return _of_columns(title, [(*field, entries[n :: len(fields)]) for n, field in enumerate(fields)], always, note)


def _table(title: str, columns: Sequence[_Column], items: Sequence[Any]) -> Table:
    return _of_columns(title, [(header, kind, list(map(entry, items))) for header, kind, entry in columns], 1)


def _title(key: str) -> str:
    return INPUTS[key].title


def _mttfs_years(result: SifResult) -> float | None:
    rate, most = result.spurious_trip_rate, result.sif.max_spurious_rate
    return judged(1 / rate / HOURS_A_YEAR, most and 1 / most / HOURS_A_YEAR) if rate else None


def about(result: StudyResult) -> list[tuple[str, str]]:
    """The project, method, version and hash that tie the results to their inputs."""
    study = result.study
    settings = study.settings
    method = settings.method + (f" ({settings.pds_edition})" if settings.method == "pds" else "")
    route = ROUTE_NAMES[settings.route]
    facts = [("Project", settings.project), ("Input", study.source), ("Method", method), ("Architecture", route)]
    facts += [("As of", result.service.as_of.isoformat())] * result.service.in_use
    facts += [("silxl version", __version__), ("Input hash (SHA-256)", study.input_hash)]
    return [(name, value) for name, value in facts if value]


def summary_table(result: StudyResult, lines: Sequence[SifLine]) -> Table:
    """One row for each SIF."""
    sifs, thin = result.sifs, result.study.settings.thin_margin
    shares = [r.shares for r in sifs]
    present = [subsystem for subsystem in SUBSYSTEMS if any(subsystem in own for own in shares)]
    origins = [r.target and r.target.origin for r in sifs]
    required = [r.target and r.target.rrf and judged(r.target.rrf, r.rrf) for r in sifs]
    columns: list[_Filled] = [
        ("SIF", "text", [line.tag for line in lines]),
        ("Status", "status", [line.verdict for line in lines]),
        (_title("target_sil"), "integer", [line.target_sil for line in lines]),
        ("Achieved SIL", "integer", [line.achieved_sil for line in lines]),
        ("PFDavg", "scientific", [line.pfdavg for line in lines]),
        ("PFH (1/h)", "scientific", [line.pfh for line in lines]),
        ("Second opinion (Markov)", "scientific", [judged(r.second_opinion, r.limit) for r in sifs]),
        ("RRF", "number", [line.rrf for line in lines]),
        (_title("required_rrf"), "number", required),
        ("Margin (×)", "number", [judged(line.margin, thin) for line in lines]),
        ("Flags", "prose", [line.flags for line in lines]),
        ("Limited by", "text", [line.limited_by for line in lines]),
        ("SIL by probability", "integer", [r.sil_probability for r in sifs]),
        ("SIL by architecture", "integer", [r.sil_architecture for r in sifs]),
        ("SIL by capability", "integer", [r.sil_capability for r in sifs]),
        *((f"Share: {subsystem}", "percent", [own.get(subsystem) for own in shares]) for subsystem in present),
        ("STR (1/h)", "scientific", [judged(r.spurious_trip_rate, r.sif.max_spurious_rate) for r in sifs]),
        ("MTTFS (years)", "number", list(map(_mttfs_years, sifs))),
        (_title("method"), "text", [r.method or None for r in sifs]),
        ("Target from", "text", origins if set(origins) - {"typed", None} else ()),
        (_title("description"), "prose", [r.sif.description or None for r in sifs]),
    ]
    return _of_columns("Summary", columns, 4)


def _group_rows(result: StudyResult) -> Iterator[tuple[Sif, Group, GroupResult | None]]:
    for each in result.sifs:
        for own in each.groups:
            yield each.sif, own.group, own
            if own.group.members:
                yield from ((each.sif, member, None) for member in own.group.walk()[1:])


def groups_table(result: StudyResult) -> Table:
    """One row for each group, with the inputs as they were used. The members of a vote follow it, without figures."""
    rows: list[Any] = list(chain.from_iterable(_group_rows(result)))
    sifs, groups, owns = rows[::3], rows[1::3], rows[2::3]
    likes = [group.structure if isinstance(group.structure, Like) else None for group in groups]
    values = [own and own.value for own in owns]
    low = [sif.mode == "low" for sif in sifs]
    columns: list[_Filled] = [
        ("SIF", "text", [sif.tag for sif in sifs]),
        (_title("subsystem"), "text", [group.subsystem for group in groups]),
        (_title("group"), "text", [group.name for group in groups]),
        (_title("voting"), "text", list(map(_voting, [group.voting for group in groups]))),
        (_title("part_of"), "text", [group.typed.get("part_of") for group in groups]),
        ("PFDavg", "scientific", [value if is_low else None for value, is_low in zip(values, low, strict=True)]),
        ("PFH (1/h)", "scientific", [None if is_low else value for value, is_low in zip(values, low, strict=True)]),
        ("Second opinion (Markov)", "scientific", [own and own.second_opinion for own in owns]),
        ("Share", "percent", [own and own.share for own in owns]),
        ("STR (1/h)", "scientific", [own and own.spurious_trip_rate for own in owns]),
        ("HFT", "integer", [own and own.hft for own in owns]),
        ("SFF", "percent", [own and own.sff for own in owns]),
        ("SIL by architecture", "integer", [own and own.sil_architecture for own in owns]),
        ("SIL by capability", "integer", [own and own.sil_capability for own in owns]),
        (f"{_title('lambda_du')} (FIT)", "number", [x.lambda_du * 1e9 if x else None for x in likes]),
        (f"{_title('lambda_dd')} (FIT)", "number", [x.lambda_dd * 1e9 if x else None for x in likes]),
        (_title("beta"), "percent", [group.structure.beta if group.beta_given else None for group in groups]),
        (f"{_title('test_interval')} (h)", "number", [x.test_interval if x else None for x in likes]),
        (_title("ptc"), "percent", [judged(x.ptc, 1) if x and x.ptc < 1 else None for x in likes]),
    ]
    return _of_columns("Results", columns, 4)


def _some_cells(findings: Sequence[Finding]) -> str:
    """Their cells, each sheet named once."""
    by_sheet: dict[str, list[str]] = {}
    for finding in findings[:_MOST_CELLS]:
        sheet, _, cell = finding.cell.rpartition("!")
        by_sheet.setdefault(sheet, []).append(cell)
    listed = "; ".join(f"{sheet}!{', '.join(cells)}" for sheet, cells in by_sheet.items() if sheet)
    return listed + f" and {len(findings) - _MOST_CELLS:,} more" * (len(findings) > _MOST_CELLS)


def findings_table(result: StudyResult) -> Table:
    """The gravest first. A finding that many SIFs share is one row, and so is each kind of default."""
    found: dict[Finding | str, list[tuple[Finding, str | None]]] = defaultdict(list)  # by row, each with its SIF's tag
    for tag, findings in [(None, result.findings), *((sif.sif.tag, sif.findings) for sif in result.sifs)]:
        for finding in findings:
            found[finding.message if finding.code == DEFAULT_APPLIED.code else finding].append((finding, tag))

    def whose(names: list[str]) -> str | None:
        if len(names) <= 3:
            return ", ".join(names) or None
        return "all" if len(names) == len(result.sifs) else f"{names[0]} and {len(names) - 1} more"

    rows: dict[str, list[Entry]] = {severity: [] for severity in SEVERITIES}  # the entries, row after row
    for own in found.values():
        ((code, severity, cell, message, remedy), names), cells = own[0], None
        if len(own) > 1:
            every = [*dict.fromkeys([finding for finding, _ in own])]
            names = whose([*dict.fromkeys([tag for _, tag in own if tag])])
            cells = _some_cells(every) if len(every) > 1 else None
        rows[severity] += (severity, names, code, cell or None, message, remedy, cells)
    fields: list[tuple[str, Kind]] = [("Severity", "status"), ("SIF", "text"), ("Code", "text"), ("Cell", "link")]
    fields += [("Finding", "prose"), ("Remedy", "prose"), ("All its cells", "prose")]
    return _of_rows("Findings", fields, list(chain.from_iterable(rows.values())), len(fields))


def advice_table(result: StudyResult, lines: Sequence[SifLine]) -> Table:
    """One row for each SIF, and a further row for each further remedy."""

    def change(sif: SifResult, number: int, remedy: Remedy) -> tuple[Entry, ...]:
        before, after = sif.spurious_trip_rate or 0.0, remedy.spurious_trip_rate
        trips = 0.0 if isclose(before, after, rel_tol=1e-6) else (after - before) * HOURS_A_YEAR
        return number, remedy.in_full, remedy.cell or None, judged(remedy.value, sif.limit), remedy.achieved_sil, trips

    entries: list[Entry] = []
    for sif, line in zip(result.sifs, lines, strict=True):
        if advice := sif.advice:
            entries += (line.tag, line.verdict, advice.dominant_group, advice.dominant_term, advice.max_test_interval)
            entries += change(sif, 1, advice.remedies[0]) if advice.remedies else (None,) * 6
            entries.append(advice.note or None)
            for number, remedy in enumerate(advice.remedies[1:], 2):
                entries += (line.tag, line.verdict, None, None, None, *change(sif, number, remedy), None)
    fields: list[tuple[str, Kind]] = [
        ("SIF", "text"),
        ("Status", "status"),
        ("Dominant group", "text"),
        ("Dominant term", "text"),
        ("Longest test interval (h)", "number"),
        ("Rank", "integer"),
        ("Change that passes", "prose"),
        ("Cell", "link"),
        ("PFDavg or PFH then", "scientific"),
        ("SIL then", "integer"),
        ("Added spurious trips (1/y)", "number"),
        ("Note", "prose"),
    ]
    return _of_rows("Advice", fields, entries, 2, "The longest test interval is one interval for all the SIF's groups.")


def detail_tables(result: StudyResult) -> list[Table]:
    """The tables of PFD over time, PDS measures and uncertainty, for the SIFs that have them."""

    def band(sil: int) -> _Column:
        return f"Time in SIL {sil}" if sil else "Time below SIL 1", "percent", lambda r: r.band_shares[sil]

    def pds(name: str) -> _Column:
        return name, "scientific", lambda r: judged(r.pds[name.lower()], r.limit)

    def sampled(header: str, name: str) -> _Column:
        return header, "scientific", lambda r: judged(getattr(r.uncertainty, name), r.limit)

    curve: list[_Column] = [_TAG, _PFDAVG, ("Peak PFD", "scientific", lambda r: r.peak_pfd), *map(band, range(5))]
    spread: list[_Column] = [
        *(_TAG, _PFDAVG, _PFH),
        *map(sampled, ("Mean", "5th percentile", "Median", "95th percentile"), ("mean", "p05", "p50", "p95")),
        ("Probability of meeting the target", "percent", lambda r: judged(r.uncertainty.probability_of_meeting, 0.7)),
        ("Samples", "integer", lambda r: r.uncertainty.samples),
    ]
    measures = [_TAG, _PFDAVG, *map(pds, ("P_TIF", "CSU", "DTU", "CSU_TOT"))]
    tables = [
        _table("PFD over time", curve, [r for r in result.sifs if r.band_shares]),
        _table("PDS measures", measures, [r for r in result.sifs if r.pds]),
        _table("Uncertainty", spread, [r for r in result.sifs if r.uncertainty]),
    ]
    return [table for table in tables if table.rows]


def columns_table(study: Study) -> Table:
    """Which column was read as what."""
    rows = [
        (address(table.sheet, table.header_row, each.column), each.text, each.title or "not read", each.unit or None)
        for table in study.layouts
        for each in table.headings
        if not each.text.endswith(SUFFIX)
    ]
    return Table("Columns", [Field("Cell", "link"), Field("Header"), Field("Read as"), Field("Unit")], rows)
