"""Every kind of finding, declared once. Codes are stable: programs and sheet filters rely on them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from operator import attrgetter
from typing import Literal, NamedTuple

Severity = Literal["error", "fail", "warning", "info"]

SEVERITIES: dict[Severity, str] = {
    "error": "An input cannot be used. The SIF is ERROR, and has no figures.",
    "fail": "A requirement is not met, or cannot be shown to be. The SIF is FAIL.",
    "warning": "The verdict stands, but rests on something that an engineer should check.",
    "info": "A default, an assumption or a reading that an assessor will want to know of.",
}
_RANK = {severity: rank for rank, severity in enumerate(SEVERITIES)}
_SEVERITY = attrgetter("severity")


class Finding(NamedTuple):
    """One finding may stand in the lists of many SIFs, as when a whole column is absent."""

    code: str
    severity: Severity
    cell: str  # such as Register!H2; empty where no cell is at fault
    message: str
    remedy: str

    @property
    def title(self) -> str:
        return KINDS[self.code].title


@dataclass(frozen=True, slots=True, eq=False)
class Kind:
    code: str
    severity: Severity
    meaning: str
    remedy: str
    title: str  # a few plain words, for where the code would be jargon
    reservation: bool  # the SIF may be worse than shown, so a PASS is one with reservations

    def at(self, cell: str, message: str, remedy: str = "") -> Finding:
        return tuple.__new__(Finding, (self.code, self.severity, cell, message, remedy or self.remedy))


KINDS: dict[str, Kind] = {}


def declare(
    code: str, severity: Severity, meaning: str, remedy: str, *, title: str = "", reservation: bool = False
) -> Kind:
    kind = Kind(code, severity, meaning, remedy, title or code.replace("_", " ").capitalize(), reservation)
    if (first := KINDS.setdefault(code, kind)) is not kind and astuple(first) != astuple(kind):
        raise ValueError(f"the finding code {code} is declared twice")
    return first


def has(findings: Iterable[Finding], severity: Severity) -> bool:
    return severity in map(_SEVERITY, findings)


def reservations(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if KINDS[finding.code].reservation]


def rank(finding: Finding) -> int:
    """The sort key that puts the gravest first."""
    return _RANK[finding.severity]


# fmt: off
# Cells and rows
BAD_VALUE = declare("BAD_VALUE", "error",
    "A cell holds a value that is unreadable or impossible.", "Correct the cell.", title="Unreadable value")
ERROR_CELL = declare("ERROR_CELL", "error",
    "A cell holds an error such as #REF!, or a formula that was never calculated.",
    "Mend the formula, let the spreadsheet calculate, and save.", title="Error in a cell")
DOUBTFUL_UNIT = declare("DOUBTFUL_UNIT", "error",
    "A number could be read in two ways, or its unit is unknown.", "Give the unit in the cell or the header.",
    title="Doubtful unit")
MISSING_INPUT = declare("MISSING_INPUT", "error",
    "An input that has no default is blank.", "Fill in the cell.", title="Input missing")
CONFLICT = declare("CONFLICT", "error",
    "Two cells give different values for one thing.", "Make them agree, or clear one of them.", title="Cells disagree")
UNKNOWN_NAME = declare("UNKNOWN_NAME", "error",
    "A cell names a device, checklist, group or tree that does not exist.", "Correct the name, or add what it names.",
    title="Unknown name")
UNASSIGNED_ROW = declare("UNASSIGNED_ROW", "error",
    "It is not clear which SIF a row belongs to.", "Type the SIF's tag in the row.", title="Row without a SIF")
NO_GROUPS = declare("NO_GROUPS", "error",
    "A SIF has no rows to calculate.", "Add its rows, or check the tag's spelling.", title="No rows")
BAD_STRUCTURE = declare("BAD_STRUCTURE", "error",
    "The rows of a vote across groups do not fit together.",
    "Give the vote a row with a voting and β only, and name it under Part of in each of its N members.",
    title="Vote does not fit its rows")
NOT_MODELLED = declare("NOT_MODELLED", "error",
    "An input would change the result, and the method cannot model it.",
    "Choose a method that models it, or clear the cell.", title="Method cannot model an input")
DUPLICATE_COLUMN = declare("DUPLICATE_COLUMN", "error",
    "Two columns are read as one input.", "Rename one of them, or map it to 'ignore' in a mapping file.",
    title="Column given twice")
MISSPELT_COLUMN = declare("MISSPELT_COLUMN", "error",
    "An unread column or setting holds what looks like an input that is otherwise missing.",
    "Rename it. If it is no input, start its name with 'Note', or map it to 'ignore' in a mapping file.",
    title="Misspelt column")
MISPLACED_INPUT = declare("MISPLACED_INPUT", "error",
    "An input stands where it is not read, and the result would be better without it.",
    "Move it to its column or to the Study sheet. If it is no input, start its label or its sheet's name with 'Note'.",
    title="Misplaced input")

# Verdicts
TARGET_MISSED = declare("TARGET_MISSED", "fail",
    "PFDavg or PFH is outside the band of the target SIL.",
    "Test more often, add redundancy or use better devices; see the advice.", title="Target SIL missed")
RRF_MISSED = declare("RRF_MISSED", "fail",
    "The risk reduction is less than required.", "Lower the PFD or PFH; see the advice.",
    title="Too little risk reduction")
ARCHITECTURE_SHORT = declare("ARCHITECTURE_SHORT", "fail",
    "The architectural constraints do not allow the target SIL.",
    "Add fault tolerance, use a device with a higher SFF, or justify another route.",
    title="Too little fault tolerance")
CAPABILITY_SHORT = declare("CAPABILITY_SHORT", "fail",
    "A device's systematic capability is below the target SIL.",
    "Use a device of higher capability, or justify prior use and enter that.", title="Systematic capability too low")
SPURIOUS_LIMIT_MISSED = declare("SPURIOUS_LIMIT_MISSED", "fail",
    "Spurious trips exceed their limit.",
    "Use a voting that rides through a safe failure, such as 2oo3, or devices with lower safe rates.",
    title="Too many spurious trips")
SPURIOUS_LIMIT_UNPROVEN = declare("SPURIOUS_LIMIT_UNPROVEN", "fail",
    "Spurious trips have a limit, but a group's safe rates, or the β that they need, are blank.",
    "Enter them (0 if there are none).", title="Spurious trips not shown")
SECOND_OPINION_FAILS = declare("SECOND_OPINION_FAILS", "fail",
    "The first figure meets the target, and the Markov model does not.", "Improve the SIF until both meet it.",
    title="Markov model misses the target")
CSU_MISSED = declare("CSU_MISSED", "fail",
    "PDS: the PFD meets the target, but not with test-independent failures and downtime added.",
    "Lower P_TIF, the repair time or the time in bypass.", title="Target missed with downtime")
TARGET_TOO_LOW = declare("TARGET_TOO_LOW", "fail",
    "The typed target is below what the risk assessment requires.",
    "Raise the typed target, or clear it to take the assessed one.", title="Typed target too low")
TARGET_BEYOND_SIL4 = declare("TARGET_BEYOND_SIL4", "fail",
    "The required risk reduction is more than one function may claim.",
    "Reduce the risk at its source, or add independent layers.", title="Target beyond SIL 4")
DEMAND_MODE_WRONG = declare("DEMAND_MODE_WRONG", "fail",
    "The mode is low demand, with more than one demand a year.",
    "Set the mode to high demand, or correct the demand rate.", title="Wrong demand mode")

# Warnings
THIN_MARGIN = declare("THIN_MARGIN", "warning",
    "The target is met with little to spare.", "Check the data of the dominant group.", title="Thin margin")
SECOND_OPINION_PASSES = declare("SECOND_OPINION_PASSES", "warning",
    "The first figure misses the target, and the Markov model meets it.",
    "Improve the SIF, or agree with the assessor to use the method markov.", title="Markov model meets the target")
SUBSYSTEM_MISSING = declare("SUBSYSTEM_MISSING", "warning",
    "A SIF lacks a sensor, a logic solver or a final element.", "Add the missing rows, or record why there are none.",
    title="Subsystem missing", reservation=True)
BEYOND_EQUATIONS = declare("BEYOND_EQUATIONS", "warning",
    "λDU·T is above 0.1, where the closed forms no longer hold.",
    "Check the rate and its unit; test more often, or use the method markov.", title="Beyond the equations' range")
DEMANDS_OUTPACE_TESTS = declare("DEMANDS_OUTPACE_TESTS", "warning",
    "In low demand, proof tests are less than twice as frequent as demands.",
    "Test more often, or assess the SIF in high demand.", title="Demands outpace tests",
    reservation=True)
BETA_IMPLAUSIBLE = declare("BETA_IMPLAUSIBLE", "warning",
    "A redundant group's β is zero, below 0.5 % or above 25 %.",
    "Check its unit, or score it on the Beta checklist sheet.", title="Unusual β")
OVERRIDDEN = declare("OVERRIDDEN", "warning",
    "A row gives a better value than its device or its SIF states. The row's is used.", "Check which is right.",
    title="Row overrides its device or SIF")
DRIFTING_TESTS = declare("DRIFTING_TESTS", "warning",
    "A vote's test intervals drift apart over more than 50 years, which the average takes for staggering.",
    "Give a mission time, or intervals with a common multiple.", title="Tests drift apart",
    reservation=True)
RATE_IMPLAUSIBLE = declare("RATE_IMPLAUSIBLE", "warning",
    "λDU is zero or below 0.1 FIT.", "Check the rate and its unit against their source.",
    title="Unusually low failure rate", reservation=True)
SHORT_TEST_INTERVAL = declare("SHORT_TEST_INTERVAL", "warning",
    "Proof tests are less than a week apart.", "Check the interval and its unit.", title="Very short test interval",
    reservation=True)
USEFUL_LIFE_SHORT = declare("USEFUL_LIFE_SHORT", "warning",
    "A device's useful life ends before the mission does, and its rates no longer hold.",
    "Plan its replacement, and enter that as the row's mission time.", title="Useful life too short",
    reservation=True)
DUPLICATE_ROW = declare("DUPLICATE_ROW", "warning",
    "A SIF has the same group twice. Both are counted.",
    "Delete or rename one. To keep an old copy of the sheet, start its name with 'Note'.", title="Row repeated")
CLAIM_NOT_REPRODUCED = declare("CLAIM_NOT_REPRODUCED", "warning",
    "An earlier figure or SIL in a claimed column differs from this result.",
    "Find which inputs or method the claim rests on.", title="Claim not reproduced")
CAPABILITY_UNKNOWN = declare("CAPABILITY_UNKNOWN", "warning",
    "No systematic capability is given, so that limit is not checked.",
    "Enter SC from the device's safety manual or prior-use record.", title="Capability not checked", reservation=True)
ARCHITECTURE_UNKNOWN = declare("ARCHITECTURE_UNKNOWN", "fail",
    "A fault tree gives the SIF's PFD, and no register rows show that its architecture allows the target.",
    "Add the SIF's groups to the register.", title="Architecture not shown")
LOW_DIAGNOSTICS = declare("LOW_DIAGNOSTICS", "warning",
    "Route 2H and IEC 61511 expect 60 % diagnostic coverage of a complex or programmable device.",
    "Check the type and λDD, or use Route 1H.", title="Low diagnostic coverage",
    reservation=True)
LOW_CONFIDENCE = declare("LOW_CONFIDENCE", "warning",
    "Failure data has less confidence than its route asks for: 90 % on Route 2H, and 70 % by IEC 61511.",
    "Use rates at that confidence, or Route 1H.", title="Low confidence in the data", reservation=True)
LEFT_OUT_BY_METHOD = declare("LEFT_OUT_BY_METHOD", "warning",
    "The method leaves out common cause, λDD or repair by definition.",
    "Compare the second opinion, or use the method iec.", title="Method leaves out a term")
UNREAD_COLUMN = declare("UNREAD_COLUMN", "warning",
    "A column that may hold an input is not read.",
    "Rename it if it is an input. If not, start its name with 'Note', or map it to 'ignore' in a mapping file.",
    title="Column not read", reservation=True)
UNREAD_SHEET = declare("UNREAD_SHEET", "warning",
    "A sheet that may hold inputs is not read.",
    "If it holds inputs, give it the headers of the template that `silxl new` writes. "
    "If not, start its name with 'Note'.", title="Sheet not read", reservation=True)
STRAY_ROW = declare("STRAY_ROW", "warning",
    "A row among a SIF's rows may have been cut off from it, or joined to it.", "Check its tag.",
    title="Stray row", reservation=True)
UNUSABLE_DEVICE = declare("UNUSABLE_DEVICE", "warning",
    "A device that no SIF uses has an error.", "Mend or delete its row.", title="Unused device has an error")
STALE_FORMULAS = declare("STALE_FORMULAS", "warning",
    "The workbook was saved without calculating its formulas again.",
    "Set calculation to automatic, or press F9; then save.", title="Formulas not recalculated", reservation=True)
NO_SIFS = declare("NO_SIFS", "warning",
    "The template is still empty.", "Fill in the SIFs and Register sheets.", title="No SIFs yet")
HIDDEN_INPUT = declare("HIDDEN_INPUT", "warning",
    "A hidden or filtered row, column or sheet was calculated.", "Delete it if it is obsolete.", title="Hidden input")
ILLUSTRATIVE_DATA = declare("ILLUSTRATIVE_DATA", "warning",
    "A device's data source says that its figures are illustrative.", "Replace them with data for the real device.",
    title="Illustrative data")
NO_TARGET = declare("NO_TARGET", "warning",
    "A SIF has no target, so no verdict.", "Enter a target SIL or required RRF.", title="No target")

# For the record
DEFAULT_APPLIED = declare("DEFAULT_APPLIED", "info",
    "A default stands in for a blank.", "Enter the value if it differs.", title="Default used")
ROW_SKIPPED = declare("ROW_SKIPPED", "info",
    "A row was taken for a note or a total.", "If it is a group, give it a voting and rates.", title="Row skipped")
INPUT_NOT_NEEDED = declare("INPUT_NOT_NEEDED", "info",
    "An input plays no part in this result.", "Check that the row is as you meant it.", title="Input not needed")
MARKOV_USED = declare("MARKOV_USED", "info",
    "Only the Markov model covers this SIF, so it has one opinion.", "None is needed.", title="Markov model used")
DEMAND_RATE_LOW = declare("DEMAND_RATE_LOW", "info",
    "The mode is high demand or continuous, with at most one demand a year.", "Check the mode and the demand rate.",
    title="Few demands for the mode")
