"""The inputs of a voted group: a row of the Register."""

from silxl.errors import InputError
from silxl.quantities import values as v
from silxl.quantities.choices import ROUTE, YES_NO, Choice
from silxl.quantities.inputs import service
from silxl.quantities.inputs.declaration import Input, StudyDefault
from silxl.quantities.inputs.device import CAPABILITY, RATES, TYPE
from silxl.quantities.inputs.maintenance import PROOF_TEST, TEST_DETAILS
from silxl.quantities.voting import Voting, parse_voting
from silxl.xlsx.grid import Dated, Value

SENSOR, LOGIC, FINAL_ELEMENT, POWER_SUPPLY, OTHER = "sensor", "logic", "final element", "power supply", "other"
_REACTION = Choice({True: "trip|trips|shutdown|safe state", False: "alarm|alarm only|no trip|continue|run on"})
_BY_NAME = {"tmr": Voting(2, 3), "simplex": Voting(1, 1), "single": Voting(1, 1)}
SUBSYSTEM = Choice(
    {
        SENSOR: "sensor|sensors|s|se|input|inputs|initiator|initiators|transmitter|transmitters|sensor "
        "subsystem|sensing",
        LOGIC: "logic|logic solver|logic solvers|l|ls|plc|safety plc|controller|logic subsystem|logic system",
        FINAL_ELEMENT: "final element|final elements|final|fe|f|output|outputs|actuator|actuators|valve|valves"
        "|final element subsystem|final control element",
        POWER_SUPPLY: "power supply|power|ps|psu|support|support system|utility|power supplies|supply"
        "|ups|battery|power source|instrument air|air supply|hydraulic supply|utilities",
        OTHER: "other",
    },
    otherwise=OTHER,
)


def _voting(value: Value) -> Voting | None:
    text = v.text_of(value)
    if isinstance(value, Dated):
        raise InputError(f"the spreadsheet has turned it into a date ({text}); type it with letters, as in 1oo2")
    try:
        return None if text is None else _BY_NAME.get(text.casefold()) or parse_voting(text)
    except InputError:
        raise InputError(
            f"{v.quoted(value)} is not a voting; type MooN with M from 1 to N and N at most 8, as in 2oo3, or 1oo2D"
        ) from None


def _checklist_name(value: Value) -> str | None:
    """A β cell that is no number names a checklist."""
    return v.shown(value).strip() if isinstance(value, str) and value.strip()[:1].isalpha() else None


# fmt: off
MAIN = (
    Input(
        "subsystem", "Subsystem", SUBSYSTEM, hint="Sensor, logic, final element or power supply.",
        names="Subsystem name|SIF part", weak="Part|Role|Category", width=14,
        default=OTHER,
    ),
    Input(
        "group", "Group", hint="A name for this voted group.",
        names="Group name|Voted group|Voting group", weak="Element|Component|Equipment|Item|Name", label=True, width=26,
        belongs="vote",
    ),
    Input(
        "voting", "Voting", _voting, hint="MooN: M of the N channels must work. Any voting up to N = 8, or 1oo2D.",
        names="Architecture|MooN|KooN|Arch|Vote|Voting architecture|Voting logic|Voting arrangement",
        weak="Configuration|Config|Redundancy",
        offered=("1oo1", "1oo1D", "1oo2", "1oo2D", "2oo2", "1oo3", "2oo3", "3oo3", "2oo4"), width=9,
        belongs="vote", required=True,
    ),
    Input(
        "device", "Device",
        hint="A device of the Devices sheet; or leave it blank, and type the rates in this row. Devices in series: "
        "Solenoid + Valve, or the next two columns.",
        names="Device 1|Devices|Device name|Device ID", width=22,
        channels_only=True,
    ),
    Input("device_2", "Device 2", hint="A second device in series in each channel.", width=16, channels_only=True),
    Input(
        "device_3", "Device 3", hint="A third device in series in each channel.",
        another=r"^device\d", width=16,
        channels_only=True,
    ),
    Input(
        "beta", "β", v.BETA, "%",
        "The common-cause share of undetected failures, or the name of a filled-in Beta checklist. A redundant group "
        "needs it.",
        "Beta factor|CCF|CCF factor|CCF beta|Common cause|Common cause factor|Common cause beta|Common cause failure"
        "|Beta CCF|Beta DU|Beta U",
        resembles="beta|ccf|commoncause", otherwise=_checklist_name, width=12,
        belongs="vote", name="Common-cause factor", symbol="β", required=True, worse="higher",
        study=StudyDefault("Blank: every redundant group needs its own.", "Beta"),
    ),
    Input(
        "beta_d", "βD", v.BETA, "%", "The common-cause share of detected failures. Blank: as β.",
        "Beta DD|Beta detected|Beta D factor|CCF D|CCF beta D|Common cause beta D", vital=True, width=8,
        belongs="vote", name="Common-cause factor, detected", symbol="βD", follows="beta", worse="higher",
    ),
    *PROOF_TEST,
    TYPE,
    CAPABILITY,
    *RATES,
)
FURTHER = (
    Input(
        "part_of", "Part of",
        hint="For unlike channels or a vote across groups: the Group name of the row that holds the vote. That row "
        "has a voting and β, and no rates.",
        names="Member of|Parent group|Parent", width=20,
        belongs="vote",
    ),
    *TEST_DETAILS,
    *service.ALL,
    Input(
        "k", "K", v.FRACTION, "%", "1oo2D: the share of detected failures that switch over. Blank: 98 %.",
        "K factor", width=8,
        name="Switch-over success", symbol="K", default=0.98, default_source="the example of IEC 61508-6, Annex B",
        worse="lower", noted=lambda voting: voting.switches_over,
        note="K of a 1oo2D is not given, and counts as {:.0%}.",
    ),
    Input(
        "dd_trips", "DD trips", YES_NO,
        hint="Yes if a detected dangerous failure trips the channel: it counts towards spurious trips. No if the plant "
        "runs on: it counts in PFH. Blank: in neither.",
        names="Trip on DD|Trip on detected fault", otherwise=_REACTION.find, vital=True, width=8,
        stated_by=("device", "sif"), worse="lower",
    ),
    Input(
        "route", "Route", ROUTE, hint="The architectural constraints for this row. Blank: those of the Study sheet.",
        names="Architecture route|HFT route", width=11,
    ),
    Input(
        "independent", "Independent channels", YES_NO,
        hint="Yes if you have shown that no systematic fault can defeat the redundant channels together. Their "
        "systematic capability then counts one level higher.",
        names="Systematic independence|Sufficient independence|SC independence", width=12,
        belongs="vote", default=False,
    ),
    Input(
        "voted_apart", "Voted apart", YES_NO,
        hint="Yes if any channel of this row works with any channel of the SIF's other rows, so that they are not "
        "parts of the same channels.",
        names="Voted separately|Cross-connected", template=False,
        belongs="vote", default=False,
    ),
    Input(
        "lambda_f", "λF", v.RATE, "FIT", "Method isa: dangerous systematic failures of the group.",
        "Dangerous systematic rate", template=False,
        name="Dangerous systematic rate", symbol="λF", default=0.0, worse="higher", channels_only=True,
        methods=("isa",),
    ),
    Input(
        "lambda_sf", "λSF", v.RATE, "FIT", "Safe systematic failures of the group.",
        "Safe systematic rate", template=False,
        name="Safe systematic rate", symbol="λSF", default=0.0, channels_only=True,
    ),
    Input(
        "p_tif", "P_TIF", v.PROBABILITY, hint="Method pds: the probability of a failure that no test reveals.",
        names="TIF", vital=True, width=9,
        name="Test-independent failure, a channel", symbol="pTIF", default=0.0, worse="higher", channels_only=True,
        methods=("pds",),
    ),
)
