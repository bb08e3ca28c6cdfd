"""The columns of the risk sheets' result tables: each header has one kind, in whichever table it stands."""

from collections.abc import Sequence

from silxl.study.output.tables import Entry, Field, Kind, Table

Rows = list[list[Entry]]
CALIBRATION_KEY = "1 to 4: the SIL. -: no requirement. a: no special requirement. b: one function is not enough."
_HEADERS: dict[Kind, str] = {
    "text": "SIF|Category|Required SIL|Classes|Required|Tree|Event|β group|Outcome|Sequence",
    "prose": "Scenario|Cause|Layers and modifiers|Description|Listed|Data|Source|Events|Initiating event|Path"
    "|Most sensitive to|Branch or event",
    "scientific": "Without the SIF (/y)|Tolerable (/y)|SIF's PFDavg|Residual (/y)|Initiating (/y)|All layers fail"
    "|Probability|Peak|Birnbaum|Frequency (/y)|As it is|If 0|If tenfold|If 1|Σ C·F|Tolerable risk (/y)"
    "|Tolerable hazard rate (/h)|Hazard rate (/h)|Individual risk (/y)",
    "number": "Required RRF|Enabling|Modifiers|RAW|RRW|Factor|Elasticity|N (/y)|D (h)|E (h)",
    "integer": "Averaged over (h)|Minimal cut sets|Rank|Order|Its cut sets",
    "percent": "Share|β|Of the top event|Fussell-Vesely|Of its outcome",
    "status": "Residual risk|Status",
    "link": "Cell",
}
_FIELDS = {header: Field(header, kind) for kind, headers in _HEADERS.items() for header in headers.split("|")}


def table(title: str, headers: str, rows: Sequence[Sequence[Entry]], note: str = "") -> Table:
    """`headers` are joined by " | "."""
    return Table(title, [_FIELDS[header] for header in headers.split(" | ")], rows, note)
