"""Which inputs stand on the Register, SIFs and Devices sheets, and how the header row of each is recognised."""

from dataclasses import replace

from silxl.quantities.inputs import FIGURE_KEYS, INPUTS, Column, Input, Level, conditions, service
from silxl.quantities.inputs.certificate import CERTIFICATE
from silxl.quantities.inputs.device import CAPABILITY, CLASS, DETAILS, FIELD_DATA, OTHER_RATES, RATES, TYPE, WEAR
from silxl.quantities.inputs.maintenance import MISSION, PTC
from silxl.quantities.inputs.sif import CLAIMS, OWN, TAG
from silxl.quantities.values import RATE
from silxl.register.tables.schema import Schema


def _for_blank_rows(level: Level, *shown: Input) -> list[Input]:
    """What a device or a SIF may state for its rows, other than the inputs that the template shows."""
    keys = {each.key for each in shown}
    stated = [each for key, each in INPUTS.items() if level in each.stated_by and key not in keys]
    return [replace(each, hint="For its register rows that leave this blank.", template=False) for each in stated]


_ELSEWHERE = {each.key for each in (*DETAILS, *OWN, *CLAIMS)}  # the template has these on the Devices and SIFs sheets
REGISTER = Schema(
    "Register",
    [replace(each, template=False) if key in _ELSEWHERE else each for key, each in INPUTS.items()],
    anchors=[
        ("voting", "tag"),
        ("voting", "hft", "test_interval", "subsystem"),
        (*sorted(FIGURE_KEYS), "device", "test_interval"),
    ],
    least=3,
)
# In a row for each SIF, a plain "Response time" is not one device's.
_OWN = [replace(each, weak="Response time|Reaction time") if each.key == "max_response_time" else each for each in OWN]
_OF_A_SIF = [*_OWN, MISSION, service.LAST_TESTED, *CLAIMS, *_for_blank_rows("sif", MISSION)]
SIFS = Schema("SIFs", [TAG, *_OF_A_SIF], anchors=[("tag",), [each.key for each in _OF_A_SIF]])
_REQUIRED = [each for each in _OWN if each.key not in ("description", "method", "fault_tree")]
REQUIREMENTS = Schema(
    "Requirements",
    [TAG, *_REQUIRED, INPUTS["claimed_pfd"], INPUTS["claimed_rrf"]],
    anchors=[("tag",), [each.key for each in _REQUIRED]],
)
DEVICES = Schema(
    "Devices",
    [
        Column(
            "device",
            "Device",
            hint="The name by which the Register refers to it.",
            names="Device name|Device ID",
            weak="Name|ID|Model",
            width=24,
        ),
        replace(INPUTS["description"], hint="Maker and model.", names="Device description|Maker and model", weak=""),
        TYPE,
        CAPABILITY,
        *RATES,
        replace(PTC, hint="The coverage of this device's proof test. A register row's own PTC overrides it."),
        *(each for each in DETAILS if each not in FIELD_DATA),
        *OTHER_RATES,
        *FIELD_DATA,
        *CERTIFICATE,
        *WEAR,
        *(
            replace(
                INPUTS[key], hint="Without rates, it counts as certified. Beside them, it is checked.", template=False
            )
            for key in ("claimed_pfd", "claimed_pfh")
        ),
        *conditions.ALL,
        replace(service.RESPONSE_TIME, hint="The time that it takes to act. The times of devices in series add up."),
        *_for_blank_rows("device", PTC, service.RESPONSE_TIME),
    ],
    anchors=[("device",), sorted(FIGURE_KEYS)],
)
EVENTS = Schema("Events", service.EVENT_COLUMNS, anchors=[("date",), ("event",)])
DEVICE_CLASSES = Schema(
    "Device classes",
    [
        replace(CLASS, hint="A class that devices name. It may be one of ours.", weak="Class|Name", width=24),
        Column(
            "lowest_rate",
            "Lowest λDU",
            RATE,
            "FIT",
            "A device of this class with a lower λDU is flagged. 0 turns the check off.",
            "Minimum λDU|Min λDU|λDU min|Lowest believable λDU|λDU floor|Floor",
            "λDU",
        ),
    ],
    anchors=[("device_class",), ("lowest_rate",)],
)
