"""A SIF's live sheet: the headline that stays in view, its groups, and their total."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from silxl.calc.groups import Like
from silxl.report import theme
from silxl.report.calcbook import styles as s
from silxl.report.calcbook.guide import NOT_LIVE, RUN_AGAIN, Tables
from silxl.report.calcbook.ledger import CHECK_COLOURS, STALE, WIDTHS, Ledger, LiveCell, or_not_given
from silxl.report.calcbook.live_group import SIL_NAMES, GroupWriter, closed_form
from silxl.report.calcbook.live_verdict import VERDICT_COLOURS, VerdictWriter
from silxl.report.calcbook.sheet import BookSheet, Cell, style
from silxl.report.equations.expression import Calculated
from silxl.report.equations.forms import RATE
from silxl.report.equations.worked import CLOSED_FORMS
from silxl.report.sections.common import against_target
from silxl.report.text import one_line
from silxl.report.wording import MODE_NAMES, method_name
from silxl.study import findings as f
from silxl.study.model import Study
from silxl.study.output.sif_lines import headline
from silxl.study.results import SifResult
from silxl.study.status import PASS, RESERVED

HEADLINE = ("verdict", "value", "rrf", "achieved", "target")
HEADLINE_COLOURS = VERDICT_COLOURS | dict.fromkeys((RESERVED, RESERVED + NOT_LIVE), theme.STATUS[RESERVED])
_CHANGES = "$G$4"


class SifWriter:
    def __init__(self, sheet: BookSheet, result: SifResult, study: Study, tables: Tables) -> None:
        self.sheet, self.result, self.sif, self.study, self.tables = sheet, result, result.sif, study, tables
        self.ledger = Ledger(sheet, _CHANGES, result.limit)
        self.name, self.unit = result.sif.measure_name, RATE * (result.sif.mode != "low")
        self.value = against_target(result, result.value) or 0.0
        self.rrf = "infinite" if result.rrf == inf else headline(result)[2]
        self.shown = self.ledger.shown

    def write(self, record: str) -> dict[str, LiveCell]:
        """`record` is where the SIF's section of the report starts. Gives the cells that a summary needs."""
        sheet, sif = self.sheet, self.sif
        sheet.set_widths(WIDTHS)
        sheet.add(
            [
                Cell(one_line(sif.tag, 120), s.TITLE, span=4),
                Cell("Diagram, findings and advice", style(s.LINK, s.RIGHT, bottom=0), span=3, link=record),
            ]
        )
        about = f"{MODE_NAMES[sif.mode]}. Method: {method_name(self.result.method)}."
        sheet.line(Cell(f"{one_line(sif.description, 200).rstrip('.')}. {about}" if sif.description else about, s.NOTE))
        labels, figures = sheet.gap(0), sheet.gap(0)
        if self.result.method in CLOSED_FORMS:
            self._live()
        else:
            self._not_live()
        self._reservations()
        self._headline(labels, figures)
        first, last = figures + 1, sheet.next_row - 1
        s.colour_by_word(sheet, f"G{first + 1}:G{last + 1}", CHECK_COLOURS)
        sheet.highlight(f"E{first + 1}:E{last + 1}", f'G{first + 1}="{STALE}"', style(font_strikeout=True))
        sheet.worksheet.freeze_panes(first, 0)
        return self.shown

    def _reservations(self) -> None:
        """Lists them below the verdict, and has the headline say that there are some."""
        if not self.result.reservations:
            return
        self.sheet.gap()
        self.sheet.line(Cell("Reservations (not live)", s.CAPTION))
        for words in dict.fromkeys(f"• {each.title}: {each.message}" for each in self.result.reservations):
            self.sheet.line(Cell(words, s.TEXT))
        cell, value, kind = self.shown["verdict"]
        if value == PASS:
            self.shown["verdict"] = LiveCell(f'IF({cell}="{PASS}","{RESERVED}",{cell})', RESERVED, kind)

    def _headline(self, labels: int, figures: int) -> None:
        live = self.result.method in CLOSED_FORMS
        figure = self.name + " (/h)" * bool(self.unit)
        titles = ("Live verdict" if live else "Verdict", figure, "RRF", SIL_NAMES["achieved"], SIL_NAMES["target"])
        spans = (1, 1, 1, 1, 2)
        header = [Cell(title, style(s.HEADER, s.CENTRE), span=span) for title, span in zip(titles, spans, strict=True)]
        self.sheet.fill(labels, [*header, Cell("Changes", style(s.HEADER, s.CENTRE))])
        big = style(s.BODY, s.CENTRE, s.TOTAL, font_size=13)
        cells = []
        for column, (key, span) in enumerate(zip(HEADLINE, spans, strict=True)):
            cell, value, kind = self.shown.get(key, LiveCell())
            cells.append(Cell(value, style(big, s.figure(value, kind)), cell, span))
            if live and isinstance(value, float):
                s.more_digits_once_changed(self.sheet, self.sheet.address(figures, column), kind, _CHANGES)
        self.sheet.fill(figures, [*cells, Cell(0, big, self.ledger.count_changes())])
        self.shown["verdict"] = self.shown["verdict"]._replace(cell=f"A{figures + 1}")
        self.shown["changes"] = LiveCell(_CHANGES.replace("$", ""), 0)
        s.colour_by_word(self.sheet, f"A{figures + 1}", HEADLINE_COLOURS, theme.BROKEN)

    # A SIF that Markov or a fault tree calculates

    def _not_live(self) -> None:
        result, ledger = self.result, self.ledger
        words = f"{method_name(result.method)} gives this SIF's figure, which no formula can do. To see the effect of "
        ledger.heading("The SIF: not live", words + "a change, make it in the register and run silxl again.")
        for figures in result.groups if result.method == "markov" else ():
            ledger.fixed(
                f"{figures.group.name}, {figures.group.voting}", f"{self.name} by Markov", figures.value, self.unit
            )
        ledger.fixed(f"{self.name} of the SIF", "", self.value, self.unit, key="value")
        if self.rrf is not None:
            ledger.fixed("Risk reduction factor", "", self.rrf, kind="number", key="rrf")
        levels = (
            result.sil_probability,
            result.sil_architecture,
            or_not_given(result.sil_capability),
            result.achieved_sil,
        )
        for key, level in zip(SIL_NAMES, (*levels, result.target.sil if result.target else None), strict=True):
            if level is not None:
                ledger.fixed(SIL_NAMES[key], "", level, key=key)
        status = result.verdict + NOT_LIVE
        self.shown["verdict"] = LiveCell(f'IF({_CHANGES}>0,"{RUN_AGAIN}","{status}")', status)
        for figures in result.groups:
            like = figures.group.structure
            if isinstance(like, Like) and (method := closed_form(like, self.sif)):
                GroupWriter(ledger, figures, like, method, self.sif, self.study).for_comparison()

    # A SIF that a closed form calculates

    def _live(self) -> None:
        result, ledger = self.result, self.ledger
        groups = [
            GroupWriter(ledger, figures, like, result.method, self.sif, self.study).in_full(self.tables)
            for figures in result.groups
            if isinstance(like := figures.group.structure, Like)
        ]
        ledger.heading("The SIF: its groups in series")
        value = self._sum(f"{self.name} of the SIF", [g.value for g in groups], self.value, key="value")
        self._write_rrf(value)
        others = []
        if result.pds:
            others.append(self._sum("Total unavailability", [g.csu_tot for g in groups], result.pds["csu_tot"]))
        if result.second_opinion is not None:
            second = ledger.fixed("Second opinion", f"{self.name} by Markov", result.second_opinion, self.unit)
            others += [second] * any(x.code == f.SECOND_OPINION_FAILS.code for x in result.findings)
        trips = self._sum(
            "Spurious trip rate of the SIF", [g.spurious_rate for g in groups], result.spurious_trip_rate or 0.0
        )
        VerdictWriter(ledger, result, self.tables).write(groups, value, others, trips)

    def _sum(self, name: str, parts: Sequence[Calculated | None], ours: float, key: str = "") -> str:
        steps = [step for step in parts if step]
        formula = "+".join(self.ledger.cells[step] for step in steps)
        value, words = sum(step.value for step in steps), f"{steps[0].symbol} = Σ groups"
        return self.ledger.result(name, words, formula, ours, steps[0].unit, value, total=True, key=key)

    def _write_rrf(self, value: str) -> None:
        if self.rrf is None:
            return
        top, words = "1", "RRF = 1/PFDavg"
        if self.sif.mode != "low":
            top = self.ledger.fixed("Demand rate", self.sif.cell("demand_rate"), self.sif.demand_rate or 0.0, RATE)
            words = "RRF = demand rate/PFH"
        formula = f'IF({value}=0,"infinite",{top}/{value})'
        self.ledger.result("Risk reduction factor", words, formula, self.rrf, kind="number", key="rrf")
