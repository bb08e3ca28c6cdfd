"""The last rows of a SIF's live sheet: its target, the three SIL limits, each requirement and the verdict."""

from __future__ import annotations

from math import inf

from silxl.quantities.numbers import judged
from silxl.quantities.units import HOURS_A_YEAR
from silxl.report import theme
from silxl.report.calcbook import styles as s
from silxl.report.calcbook.guide import CHECK_FORMULAS, CHECK_INPUTS, NOT_LIVE, PROVISIONAL, RUN_AGAIN, Tables
from silxl.report.calcbook.ledger import CHECK, DIFFERS, INVALID, Ledger, LiveCell, or_not_given, over
from silxl.report.calcbook.live_group import SIL_NAMES, LiveGroup, lowest_given
from silxl.report.equations.expression import Parameter
from silxl.report.equations.forms import RATE
from silxl.report.sections.common import against_figures
from silxl.study import findings as f
from silxl.study.results import FAIL, NO_TARGET, PASS, STATUSES, SifResult
from silxl.study.verdict.criteria import at_most, bounds
from silxl.study.verdict.response import SECONDS, SIDE_BY_SIDE, TOO_SLOW, response_of, row_time, time_limit

VERDICT_COLOURS = {
    **{status + suffix: theme.STATUS[status] for status in STATUSES for suffix in ("", NOT_LIVE)},
    PROVISIONAL: theme.DOUBTFUL,
    RUN_AGAIN: theme.DOUBTFUL,
}
# The failures that formulas follow. Any other stands, whatever is changed here.
_LIVE_FAILURES = {
    kind.code
    for kind in (
        *(f.TARGET_MISSED, f.RRF_MISSED, f.ARCHITECTURE_SHORT),
        *(f.CAPABILITY_SHORT, f.SPURIOUS_LIMIT_MISSED, f.CSU_MISSED, TOO_SLOW),
    )
}
_MET, _MISSED = "met", "MISSED"


class VerdictWriter:
    def __init__(self, ledger: Ledger, result: SifResult, tables: Tables) -> None:
        self.ledger, self.sheet, self.result, self.sif = ledger, ledger.sheet, result, result.sif
        self.tables, self.shown, self.name = tables, ledger.shown, result.sif.measure_name
        self.requirements: list[str] = []

    def write(self, groups: list[LiveGroup], value: str, others: list[str], trips: str) -> None:
        """`others` are the cells of further figures that must meet the target, CSU_TOT first."""
        result, ledger, sif = self.result, self.ledger, self.sif
        ledger.heading("The verdict")
        limits = self.tables.limits[sif.measure]
        sil, most = self._target()
        spurious = self._spurious_limit()

        def within(figure: str, limit: str) -> str:
            return f"ROUND({figure}/{limit},12)<=1"

        def meets(figure: str) -> str:
            in_band = f"IF({sil}=0,TRUE,ROUND({figure}/INDEX({limits},1,MAX({sil},1)),12)<1)"
            return f"AND({in_band},{within(figure, most)})" if most else in_band

        figure, words = value, f"The band of {self.name}"
        if sil and others:
            worst = over("MAX", others)
            figure = f"IF(AND({meets(value)},NOT({meets(worst)})),{worst},{value})"
            words += "; or of CSU_TOT or the second opinion, where only that misses the target"
        self._sil("probability", words, f"SUMPRODUCT(--(ROUND({figure}/{limits},12)<1))", result.sil_probability)
        lowest = over("MIN", [group.sil_architecture for group in groups])
        self._sil("architecture", "The lowest of the groups", lowest, result.sil_architecture)
        lowest = lowest_given([group.sil_capability for group in groups])
        self._sil("capability", "The lowest that is given", lowest, result.sil_capability)
        three = [self.shown[key].cell for key in ("probability", "architecture", "capability")]
        self._sil("achieved", "The lowest of the three", over("MIN", three), result.achieved_sil)
        if result.target:
            bound = bounds(sif, result.target)
            enough = (result.achieved_sil or 0) >= min(result.target.sil, 4)
            self._require("Target SIL", "Achieved SIL ≥ target SIL", f"{self.shown['achieved'].cell}>={sil}", enough)
            if most:
                met = at_most(result.value or 0.0, bound.most)
                self._require("Required risk reduction", f"{self.name} ≤ its highest", within(value, most), met)
            if result.pds:
                met = bound.met_by(result.pds["csu_tot"])
                self._require("Target with downtime", "CSU_TOT meets the target too", meets(others[0]), met)
        if spurious and sif.max_spurious_rate:
            met = at_most(result.spurious_trip_rate or 0.0, sif.max_spurious_rate)
            self._require("Spurious trips", "STR·8760 h ≤ the limit", within(f"{trips}*8760", spurious), met)
        self._response()
        self._conclude()

    def _response(self) -> None:
        """Each group's time may be changed. One that is missing fails whatever is typed here."""
        ledger, limit, response = self.ledger, time_limit(self.sif), response_of(self.sif.groups)
        if limit is None or not self.sif.groups:
            return
        slowest: dict[str, list[str]] = {}
        for index, group in enumerate(self.sif.groups):
            time = Parameter(
                f"response_{index}", f"Response time of {group.name}", "tR", round(row_time(group) * SECONDS, 9), "s"
            )
            ledger.number(time, "With its devices and delays", 0, max(time.value, 1e6), kind="number")
            part = group.subsystem if group.subsystem in SIDE_BY_SIDE else str(index)
            slowest.setdefault(part, []).append(ledger.cells[time])
        formula = "+".join(over("MAX", cells) for cells in slowest.values())
        words = "Slowest sensor + logic + slowest final element"
        taken = ledger.result("Response time", words, formula, round(response.total * SECONDS, 9), "s", kind="number")
        allowed = ledger.fixed(limit.title, self._typed(limit.key), round(limit.hours * SECONDS, 9), "s", kind="number")
        sign, operator = ("≤", "<=") if limit.may_equal else ("<", "<")
        words, formula = f"Response time {sign} {limit.title.lower()}", f"ROUND({taken}/{allowed},12){operator}1"
        self._require("Fast enough", words, formula, limit.met_by(response.total))

    def _target(self) -> tuple[str, str]:
        """The cells of the target SIL and of the highest figure allowed; empty where there is none."""
        target, ledger = self.result.target, self.ledger
        if target is None:
            return "", ""
        level, where = min(target.sil, 4), ", ".join(filter(None, (target.origin, target.cell)))
        sil = ledger.level("Target SIL", where, level, lowest=level)
        self.shown["target"] = LiveCell(sil, level)
        if (most := bounds(self.sif, target).most) == inf:
            return sil, ""
        most = against_figures(self.result, most) or most
        if self.sif.mode != "low":
            return sil, ledger.fixed(
                "Highest PFH", "The target PFH, or the demand rate over the required RRF", most, RATE
            )
        rrf = Parameter(
            "required_rrf", "Required risk reduction factor", "RRFreq", judged(1 / most, self.result.rrf) or 0.0
        )
        ledger.number(
            rrf,
            where if target.origin != "typed" else self._typed("required_rrf", "target_pfd"),
            rrf.value * (1 - 1e-13),
            max(rrf.value, 1e5),
            kind="number",
        )
        return sil, ledger.result("Highest PFDavg", "1/RRFreq", f"1/{ledger.cells[rrf]}", most)

    def _typed(self, *keys: str) -> str:
        return ", ".join(self.sif.cell(key) for key in keys if key in self.sif.given)

    def _spurious_limit(self) -> str:
        if not (limit := self.sif.max_spurious_rate):
            return ""
        where = self._typed("max_spurious_rate", "min_mttfs")
        return self.ledger.fixed("Limit on spurious trips", where, limit * HOURS_A_YEAR, "/year")

    def _sil(self, key: str, words: str, formula: str, ours: int | None) -> None:
        self.ledger.result(SIL_NAMES[key], words, formula, or_not_given(ours), total=key == "achieved", key=key)

    def _require(self, name: str, words: str, condition: str, met: bool) -> None:
        formula = f'IF({condition},"{_MET}","{_MISSED}")'
        self.requirements.append(self.ledger.result(name, words, formula, _MET if met else _MISSED))

    def _conclude(self) -> None:
        result, ledger = self.result, self.ledger
        standing = [x for x in result.findings if x.severity == "fail" and x.code not in _LIVE_FAILURES]
        for finding in standing:
            ledger.fixed(finding.title, f"{finding.message} No change in this book lifts that.", _MISSED)
        checks = f"G5:{self.sheet.address(self.sheet.next_row - 1, CHECK)}"
        verdict = f'IF({ledger.changes}>0,"{PROVISIONAL}","{PASS}")' if result.target else f'"{NO_TARGET}"'
        if standing:
            verdict = f'"{FAIL}"'
        elif self.requirements:
            all_met = over("AND", [f'{cell}="{_MET}"' for cell in self.requirements])
            verdict = f'IF({all_met},{verdict},"{FAIL}")'
        for word, instead in ((DIFFERS, CHECK_FORMULAS), (INVALID, CHECK_INPUTS)):
            verdict = f'IF(COUNTIF({checks},"{word}")>0,"{instead}",{verdict})'
        value = CHECK_FORMULAS if ledger.differences else result.status
        words = "PASS only if every requirement is met"
        cell = ledger.result("Verdict", words, verdict, result.status, value=value, total=True, key="verdict")
        self.sheet.heights[-1] = max(self.sheet.heights[-1], 29)  # the longer verdicts take two lines
        s.colour_by_word(self.sheet, cell, VERDICT_COLOURS, theme.BROKEN)
