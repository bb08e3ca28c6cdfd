"""The template's example must not stay in a study unnoticed."""

from collections.abc import Sequence

from silxl.study.findings import declare
from silxl.study.results import SifResult

EXAMPLE = "EXAMPLE"  # its SIF's tag, and the first word of its devices' names
EXAMPLE_LEFT = declare(
    "EXAMPLE_LEFT",
    "warning",
    "The template's example is still in the study, or a SIF uses one of its invented devices.",
    f"Delete the rows that start with {EXAMPLE} on the SIFs, Register and Devices sheets.",
    title="The template's example",
    reservation=True,
)


def check_example(results: Sequence[SifResult]) -> None:
    for result in results:
        sif = result.sif
        if sif.tag == EXAMPLE:
            result.findings.append(EXAMPLE_LEFT.at(sif.cell(), "This SIF is the template's example."))
            continue
        for group in sif.groups:
            if "device" in group.typed and str(group.typed["device"]).startswith(EXAMPLE):
                message = f"{group.name} uses an invented device of the template's example."
                result.findings.append(EXAMPLE_LEFT.at(group.place.cell("device"), message))
