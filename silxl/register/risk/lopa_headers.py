"""Finds a LOPA worksheet's table, and reads its headers by their words: inputs, layers and worked columns."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from silxl.errors import InputError
from silxl.quantities import values as v
from silxl.quantities.choices import SIL, fold
from silxl.quantities.inputs import Column
from silxl.quantities.units import tidy
from silxl.register.checks.similar_headers import is_remark
from silxl.register.risk import lopa_words as w
from silxl.register.risk.rows import with_columns
from silxl.register.risk.target_columns import CHANCE, CREDITS, LOPA, tree_name
from silxl.register.tables.headers import Match, is_harmless, mapping_key, match, split_header
from silxl.register.tables.layout import Found, find_tables
from silxl.study import findings as f
from silxl.study.findings import Finding
from silxl.xlsx.grid import Percent, Sheet, Value

Cells = dict[int, list[Value]]  # by column
_REPEATABLE = ("enabling", "modifier")  # a further column of these has the key "modifier#12"
_ROWS_SEARCHED = 60
_READS = {"pfd": CHANCE, "rrf": v.FACTOR, "credits": CREDITS}
_RESULTS = (w.TOTAL, w.OTHER, w.REQUIRED, w.TARGET, w.TOLERABLE, w.INTERMEDIATE, w.MITIGATED, w.UNMITIGATED)
_NO_LAYER = (*_RESULTS, w.SIF, w.SIL, w.INITIATING)
_GENERIC = re.compile(
    r"(independent)?(protection)?(layer|ipl|pl|safeguard|barrier|protection)s?|(独立)?保护层|schutzebenen?"
)
_ABOVE_LAYERS = re.compile(r"^((independent )?protection layers|ipls) (?=[^\W\d]{3})", re.IGNORECASE)  # a merged cell
_PER = re.compile(r"(?:\b(?:per|pro|par|por|je) |/ ?|每)[^()\[\]]+|(?:x ?)?(?:10\^|1e)-?\d+[^()\[\]]*")
_CLAUSE = re.compile(r"\b[a-z]\.\d+(\.\d+)*")  # as in "Initiating cause F.5"
_SIGNED = replace(v.NUMBER, factor_of=lambda unit: v.FREQUENCY.factor_of(unit) and 1.0)


class LayerColumn(NamedTuple):
    key: str
    heading: str
    measure: str
    name_key: str


def figure(cell: Value) -> float | None:
    """The number in a cell, with its sign; None if it holds anything else."""
    if isinstance(cell, float | Percent):
        return cell.value if isinstance(cell, Percent) else cell
    text = tidy(v.shown(cell))
    for quantity in (_SIGNED, v.PROBABILITY):
        with suppress(InputError):
            number = v.parse(text.removeprefix("-"), quantity)
            return -number if number and text.startswith("-") else number
    return None


def figures(cells: Sequence[Value]) -> list[float]:
    return [number for cell in set(cells) if (number := figure(cell)) is not None]


def cells_of(found: Found) -> Cells:
    cells: Cells = defaultdict(list)
    for _, row in found.rows():
        for column, cell in row.items():
            cells[column].append(cell)
    return cells


def _has(text: str, *lists: w.Words) -> bool:
    return any(words.search(text) for words in lists)


def _only(text: str, *lists: w.Words) -> bool:
    """Whether a header has no other words than these, apart from its unit."""
    text = _PER.sub(" ", _CLAUSE.sub(" ", text))
    for words in (*lists, w.LOG, w.FILLER):
        text = words.sub(" ", text)
    return not any(map(str.isalpha, text))


def _worked_key(text: str) -> str:
    """Which of the worksheet's own results a header names, if any."""
    if _has(text, w.TOLERABLE) or (_has(text, w.LAYER) and not _has(text, w.SIF, w.FREQUENCY)):
        return ""
    if _has(text, w.FREQUENCY) and not _has(text, w.TARGET, w.UNMITIGATED):
        return "intermediate" if _has(text, w.INTERMEDIATE) else "mitigated" if _has(text, w.MITIGATED) else ""
    if _has(text, w.SIL):
        return "sil"
    wanted = _has(text, w.REQUIRED, w.TARGET)
    if _has(text, w.MEASURES["rrf"]) and (wanted or _only(text, w.MEASURES["rrf"])):
        return "rrf"
    return "pfd" if _has(text, w.MEASURES["pfd"]) and (wanted or _has(text, w.SIF)) else ""


def _figure_key(text: str) -> str:
    """The input that a header over numbers names, if any."""
    kinds = (w.FREQUENCY, w.FACTOR, w.MEASURES["credits"])
    if _has(text, w.TOLERABLE) or (_has(text, w.TARGET) and _has(text, w.FREQUENCY, w.FACTOR)):
        named = [category for category, words in w.CATEGORIES.items() if words.search(text)]
        whole = _only(text, w.TOLERABLE, w.TARGET, w.MITIGATED, w.SCENARIO, w.RISK, *kinds, *w.CATEGORIES.values())
        return "_".join(["tolerable", *named]) if whole and len(named) < 2 else ""
    is_fatal = _has(text, w.MODIFIERS["fatality"])
    if _has(_PER.sub(" ", text), w.TOTAL, w.OTHER) or (is_fatal and _has(text, w.FREQUENCY, w.RISK)):
        return ""  # "Fatality likelihood" may be a result, and one long word may hide a "total"
    if _has(text, w.INITIATING, w.FREQUENCY) and _only(split_header(text)[0], w.INITIATING, *kinds):
        return "frequency"
    for key, words in w.MODIFIERS.items():
        if words.search(text) and _only(text, words, w.MODIFIERS["modifier"], w.MEASURES["pfd"], *kinds[1:]):
            return key
    return ""


def is_total(label: str) -> bool:
    """Whether a row's label is such as "Total event frequency", and not such as "Total power failure"."""
    text = w.plain(label)
    return _has(text, w.TOTAL) and _only(text, w.TOTAL, w.FREQUENCY, w.INTERMEDIATE, w.MITIGATED, w.SCENARIO)


def _label_key(text: str) -> str:
    for key, words in (("cause", w.INITIATING), ("sif", w.SIF), ("scenario", w.SCENARIO)):
        if words.search(text) and _only(text, words, w.NUMBERING, w.NAMING):
            return key
    return ""


def find_lopa(sheet: Sheet, thorough: bool = True) -> list[Found]:
    """Each LOPA table on a sheet. The words need only show where its header is; `read_headers` does the rest."""
    mapping = {}
    for row in islice(sheet.rows.values(), _ROWS_SEARCHED):
        texts = [cell for cell in row.values() if isinstance(cell, str) and len(cell) < 120]
        if len(texts) == len(row) > 2 and not figures(texts):
            for text in (text for text in texts if not match(LOPA, text)):
                words = w.plain(text)
                if key := (_has(words, w.FREQUENCY, w.FACTOR, w.LOG) and _figure_key(words)) or _label_key(words):
                    mapping[mapping_key(text)] = key, ""
    return find_tables(sheet, LOPA, mapping, thorough=thorough)


def holds_lopa(sheet: Sheet) -> Found | None:
    """The LOPA on a sheet of any name: a table with an initiating frequency, and a tolerable one or layers."""
    for found in find_lopa(sheet, thorough=False)[:1]:
        cells = cells_of(found)
        keys = (found := read_headers(found, cells)).layout.columns
        is_judged = any(key.startswith("tolerable") for key in keys)
        is_named = "scenario" in keys or "cause" in keys
        needs_layers = "cause" in keys or (is_judged and "sif" in keys)
        if "frequency" in keys and ((is_judged and is_named) or (needs_layers and find_layers(found, cells, False)[1])):
            return found
    return None


def with_unit(column: Column, header: str) -> Match:
    """A header's unit, in brackets or not. Anything else that looks like a unit makes its numbers doubtful."""
    if (quantity := column.quantity) is None:
        return Match(column)
    base, parts = split_header(w.plain(header))
    parts += [*_PER.findall(base), *re.findall("%", base)]
    units = {quantity.factor_of(part): part for part in parts if quantity.factor_of(part) is not None}
    known = (w.FREQUENCY, w.INITIATING, w.TOLERABLE, w.FACTOR, *w.MODIFIERS.values(), *w.CATEGORIES.values())
    for part in parts:
        is_words = is_harmless(part) or (_only(part, *known, *w.MEASURES.values()) and not _PER.search(part))
        if quantity.factor_of(part) is None and not is_words:
            return Match(column, problem=f"'{part}' is not a known unit for {column.title}")
    if len(units) > 1:
        return Match(column, problem=f"it has two units, {' and '.join(units.values())}")
    return Match(column, unit=next(iter(units.values()), ""))


def _worked_value(cell: Value) -> float | None:
    """A worked cell is only compared, so one that is no figure is passed over."""
    number = figure(cell)
    return number if number is not None else SIL.find(cell)


def read_headers(found: Found, cells: Cells) -> Found:
    """The table with the inputs and worked columns that its words name. A header of the template keeps its meaning."""
    read: dict[int, tuple[str, Match | None]] = {}
    guessed = []
    layers = (each.column for each in found.layout.headings if _has(w.plain(each.text), w.LAYER))
    names_layer = {column for column in layers if cells[column] and not figures(cells[column])}
    for number, text, key, *_ in found.layout.headings:
        words = w.plain(text)
        if is_remark(text) or text.endswith("(silxl)"):
            continue
        is_guess = any(mapping_key(text).endswith(name) for name in found.mapping)
        # A bare RRF belongs to the layer that is named on its left.
        of_layer = _only(words, w.MEASURES["rrf"]) and number - 1 in names_layer
        worked = "" if of_layer else _worked_key(words)
        if _label_key(words) == "sif" and (numbers := figures(cells[number])) and all(0 < x < 1 for x in numbers):
            worked = "pfd"  # "SIS" over 0.01
        if worked:
            read[number] = text, Match(Column(f"worked_{worked}#{number}", text, _worked_value))
        elif not key or is_guess or found.matches[number].problem:
            guessed.append((number, text, words))
            if is_guess:
                read[number] = text, None
    taken = {each.column.key for n, each in found.matches.items() if n not in read and not each.weak}
    # A scenario's description goes before its number, since causes that share it are summed.
    for number, text, words in sorted(guessed, key=lambda each: _has(each[2], w.NUMBERING)):
        key = _figure_key(words) if figures(cells[number]) else ""
        key = key or _label_key(words)
        if not key and _has(words, w.FREQUENCY, w.FACTOR) and "frequency" not in taken:
            key = "frequency" if _figure_key(words) == "frequency" else ""  # its cells are blank, or bad
        column = LOPA.by_key.get(key)
        if column and (column.quantity or key not in found.layout.columns or number in read):
            if key in taken and not column.quantity:
                continue
            column = replace(column, key=f"{key}#{number}") if key in taken and key in _REPEATABLE else column
            read[number] = text, with_unit(column, text)
            taken.add(key)
    for number, each in found.matches.items():
        if each.weak and each.column.key in taken:
            read.setdefault(number, (next(h.text for h in found.layout.headings if h.column == number), None))
    return with_columns(found, read)


def _without(words: w.Words, text: str) -> str:
    """A header without these words, and otherwise as it was typed."""
    kept = words.sub(" ", plain := w.plain(text))
    if len(typed := tidy(text).replace("_", " ")) == len(plain):
        kept = words.sub(lambda found: "\0" * len(found[0]), plain)
        kept = "".join(" " if mark == "\0" else letter for mark, letter in zip(kept, typed, strict=True))
    return " ".join(re.sub(r"[(\[]\s*[-%]?\s*[)\]]|%", " ", kept).split()).strip(" ,:-_")


def _layer_headers(found: Found) -> Iterator[tuple[int, str, str, list[str]]]:
    """Each unread column with its header, that header without its measures, and the measures."""
    for number, text, key, *_ in found.layout.headings:
        if not key and not is_remark(text):
            heading, measures = text, []
            for measure, words in (*w.MEASURES.items(), ("credits", w.LOG)):
                if words.search(w.plain(heading)):
                    heading = _without(words, heading)
                    measures.append(measure)
            yield number, text, heading, ["credits"] if "credits" in measures else measures


def named_pfd(cell: Value) -> tuple[str, float] | None:
    """Reads a layer's cell that holds its name and its PFD, such as "PSV-1 0.01", or a word for no layer."""
    name, _, last = tidy(v.shown(cell)).rpartition(" ")
    number = figure(last.strip("()"))
    if name[:1].isalpha() and number is not None and 0 < number < 1:
        return name, number
    return ("", 1.0) if fold(v.shown(cell)) in ("none", "no", "nil", "nocredit") else None


def _negative_log(cell: Value) -> float | str | None:
    """Under a header of logs, -2 is two credits."""
    number = figure(cell)
    return -number if number is not None and -CREDITS.highest <= number < 0 else tree_name(cell)


def find_layers(found: Found, cells: Cells, in_logs: bool) -> tuple[Found, list[LayerColumn], list[Finding]]:
    """A layer has a column of values, and may have one of names with the same heading: "Layer 1" and "Layer 1 PFD"."""
    added: dict[int, tuple[str, Match | None]] = {}
    named: dict[int, str] = {}  # the heading of each column of names
    valued, findings = [], []
    for number, text, heading, measures in _layer_headers(found):
        heading = heading or named.get(number - 1, "")
        # A column earns credit only if its header speaks of a layer. "Total PFD" would flatter the result.
        is_layer = _has(w.plain(heading), w.LAYER) and not _has(w.plain(heading), *_NO_LAYER)
        if is_layer and not measures and _has(w.plain(heading), w.NO_PROBABILITY) and figures(cells[number]):
            findings.append(_not_credited(found, number, text))
        elif is_layer and not measures:
            named[number] = _without(w.NAMING, heading)
            added[number] = text, Match(Column(f"name_{number}", text))
        elif is_layer and len(measures) == 1:
            valued.append((number, text, "credits" if in_logs and measures != ["rrf"] else measures[0], heading))
        elif measures:
            findings.append(_not_credited(found, number, text))
    paired = {fold(heading) for *_, heading in valued}
    bare = {n: name for n, name in named.items() if fold(name) not in paired and _is_valued(name, cells[n], in_logs)}
    valued += [(n, added[n][0], "credits" if in_logs else "pfd", named.pop(n)) for n in bare]
    layers: list[LayerColumn] = []
    specific = any(not _GENERIC.fullmatch(fold(heading)) for *_, heading in valued)
    for number, text, measure, heading in sorted(valued):
        names = [f"name_{column}" for column, other in named.items() if fold(other) == fold(heading)]
        if specific and _GENERIC.fullmatch(fold(heading)):  # "IPL PFD" beside "IPL 1 PFD" is a total
            findings.append(_not_credited(found, number, text))
            added[number] = text, None
            continue
        is_log = measure == "credits" and (in_logs or _has(w.plain(text), w.LOG))
        if measure == "credits" and not is_log and (measure := _kind_of_credit(figures(cells[number]))) != "credits":
            message = f"The numbers under {v.quoted(text)} are no powers of ten, and are read as {measure.upper()}s."
            findings.append(f.DEFAULT_APPLIED.at(found.header_cell(number), message, "End the header with PFD or RRF."))
        otherwise = _negative_log if is_log else named_pfd if number in bare else tree_name
        column = Column(f"layer_{number}", text, _READS[measure], otherwise=otherwise)
        added[number] = text, Match(column, unit="%" if "%" in text and measure == "pfd" else "")
        earlier = sum(fold(layer.heading) == fold(heading) for layer in layers)
        layers.append(LayerColumn(column.key, heading, measure, names[min(earlier, len(names) - 1)] if names else ""))
    layers = [layer._replace(heading=_ABOVE_LAYERS.sub("", layer.heading)) for layer in layers]
    if bare and not in_logs:
        message = f"The numbers under {', '.join(map(v.quoted, bare.values()))} are read as PFDs."
        remedy = "If they are not, end each header with RRF or credits."
        findings.append(f.DEFAULT_APPLIED.at(found.header_cell(min(bare)), message, remedy))
    return with_columns(found, added), layers, findings


def _kind_of_credit(numbers: Sequence[float]) -> str:
    """What a column of "credits" holds. No layer earns ten powers of ten, or a tenth of one."""
    if numbers and min(numbers) >= 1 and max(numbers) >= 10:
        return "rrf"
    return "pfd" if numbers and 0 < min(numbers) <= 0.1 and max(numbers) <= 1 else "credits"


def _is_valued(heading: str, cells: Sequence[Value], in_logs: bool) -> bool:
    """Whether a layer's column that names no measure holds PFDs, or the powers of ten that the sheet declares."""
    numbers = figures(cells) + [both[1] for cell in set(cells) if (both := named_pfd(cell)) and both[0]]
    fit = in_logs or all(0 < number <= 1 for number in numbers)
    return bool(numbers) and fit and not _has(w.plain(heading), w.FREQUENCY)


def _not_credited(found: Found, number: int, text: str) -> Finding:
    remedy = "If it is a protection layer, head it like 'Layer 4 PFD'. If not, start its name with 'Note'."
    message = f"The column {v.quoted(text)} is not read, and earns no credit."
    return f.UNREAD_COLUMN.at(found.header_cell(number), message, remedy)
