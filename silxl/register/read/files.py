"""Opens a register in any of the formats that silxl reads."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from silxl.register.write.previous_run.separate import PreviousRun, separate_sheets, separate_workbook
from silxl.xlsx import limits
from silxl.xlsx.cell_arrays import packed
from silxl.xlsx.grid import Sheet
from silxl.xlsx.opening import collector_paused, naming, open_file, read_bytes
from silxl.xlsx.reader import Workbook


@dataclass(slots=True)
class Book:
    """`sheets` holds the user's cells only: the results of an earlier run are left out."""

    path: Path
    sheets: list[Sheet]
    workbook: Workbook | None = field(default=None, repr=False)  # None for CSV, .xls and .ods
    earlier: PreviousRun = field(default_factory=PreviousRun, repr=False)


def load(path: str | os.PathLike[str]) -> Book:
    """Raises FileError, with the remedy, for a file that is missing, damaged, encrypted, misnamed or too large."""
    path = Path(path)
    with naming(path), collector_paused():
        source = open_file(path, read_bytes(path), text_sheet="Register")
        if isinstance(source, Workbook):
            sheets, earlier = separate_workbook(source)
            unsure = {tab.name for tab in source.tabs if source.stale and source.formula_cells(tab)}
            for sheet in sheets:
                sheet.stale = sheet.name in unsure
        else:
            sheets, earlier = separate_sheets(list(map(packed, source)))
        limits.check_all_rows(sum(len(sheet.rows) for sheet in sheets))
        return Book(path, sheets, source if isinstance(source, Workbook) else None, earlier)
