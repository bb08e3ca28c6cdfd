"""workbooks/starter.xlsx: the functions as LAMBDAs, a function to type over, the list, and the self-test."""

from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from scripts.generated.addin_self_test import WAITING, add_self_test
from scripts.generated.addin_sheets import SCIENTIFIC, Book
from silxl.addin.portable.library import CARRIED
from silxl.addin.portable.store import store
from silxl.addin.reference import constant, example_values
from silxl.addin.table import FUNCTIONS, call
from silxl.xlsx.editor import Editor

_GROUPS = ("Sensors", "Logic solver", "Final elements")
# The first arguments of PFDAVG: a label, the value for each group, and a hint.
_INPUTS = (
    ("Voting", ("2oo3", "1oo1", "1oo2"), "MooN up to N = 8, or 1oo1D or 1oo2D."),
    ("λDU", ("250 FIT", "20 FIT", "1500 FIT"), "Dangerous undetected rate of one channel: 250 FIT, 0.02 /y or 2.5E-7."),
    ("Proof-test interval", ("1 y", "1 y", "6 months"), "Such as 1 y, 6 months or 8760 h."),
    ("λDD", ("2250 FIT", "1000 FIT", None), "Dangerous detected rate. Blank: 0."),
    ("β", ("10%", None, "10%"), "Common-cause factor. A redundant group needs it."),
    ("βD", ("5%", None, None), "The same for detected failures. Blank: β."),
    ("MTTR", ("8 h", "8 h", "24 h"), "Mean time to restoration. Blank: 8 h."),
    ("Proof-test coverage", (None, None, "90%"), "Blank: 100 %. Below that, give the mission time."),
    ("Mission time", (None, None, "10 y"), "The time to overhaul or replacement."),
)
_FIRST = 5  # the row of the voting, from 0
_NOTES = (
    "This is an example. A SIL also needs the architectural constraints (SIL_ARCH) and systematic capability.",
    'Type a formula in any cell of this workbook, such as =PFDAVG("1oo1", "500 FIT", "1 y"). Functions lists them.',
    "#VALUE! means that an input is blank, impossible or doubtful: a test interval of 1 needs its unit, as in 1 y.",
    "#N/A means that the formula needs the add-in, as Markov does. #NAME? means that this Excel has no LAMBDA.",
    "These functions have been calculated in IronCalc, never in Excel. Check that the self-test says PASS.",
)


def _start(book: Book) -> None:
    hint = "Click Enable Editing, then type over the yellow cells. It needs Excel 2024, Microsoft 365 or the web."
    sheet = book.sheet("Start", "The PFDavg of a safety function", hint, [22, 15, 15, 15, 66])
    note = book.look("note", indent=1)

    def result(row: int, column: int, formula: str, value: Any, shown: str = "General") -> None:
        look = book.look("result", num_format=shown)
        sheet.write_dynamic_array_formula(row, column, row, column, formula, look, value)

    sheet.write_row(_FIRST - 1, 0, ["", *_GROUPS], book.look("header"))
    for row, (label, values, about) in enumerate(_INPUTS, _FIRST):
        sheet.write_string(row, 0, label, book.look("label"))
        book.inputs(sheet, row, 1, [values])
        sheet.write_string(row, 4, about, note)
    row = _FIRST + len(_INPUTS)
    pfds = [call("PFDAVG", *group)[0][0] for group in zip(*(values for _, values, _ in _INPUTS), strict=True)]
    for column, pfd in enumerate(pfds, 1):
        cells = ",".join(xl_rowcol_to_cell(above, column) for above in range(_FIRST, row))
        result(row, column, f"=PFDAVG({cells})", pfd, SCIENTIFIC)
    sheet.write_string(row, 0, "PFDavg of the group", book.look("label"))
    sheet.write_string(row, 4, "By IEC 61508-6 Annex B.", note)

    whole, cell = sum(pfds), xl_rowcol_to_cell(row + 2, 1)
    labels = ["PFDavg of the function", "Risk reduction factor", "SIL by PFDavg alone", "", "Self-test"]
    sheet.write_column(row + 2, 0, labels, book.look("label"))
    result(row + 2, 1, f"=SUM(B{row + 1}:D{row + 1})", whole, SCIENTIFIC)
    result(row + 3, 1, f"=ROUNDDOWN(RRF({cell}),0)", int(call("RRF", whole)[0][0]), "#,##0")
    result(row + 4, 1, f"=SIL_FROM_PFD({cell})", call("SIL_FROM_PFD", whole)[0][0])
    sheet.write_formula(row + 6, 1, "='Self-test'!B4", book.look("result", shrink=True), WAITING)
    sheet.write_column(row + 8, 0, _NOTES, book.look("note"))


def _functions(book: Book) -> None:
    hint = "An argument in [brackets] may be left out or blank. Rates are per hour and times are hours, or give a unit."
    sheet = book.sheet("Functions", "The functions in this workbook", hint, [26, 48, 62, 52])
    sheet.write_row(3, 0, ["Function", "What it gives", "Arguments", "An example to type after ="], book.look("header"))
    sheet.freeze_panes(4, 0)
    sheet.repeat_rows(3)
    listed = [FUNCTIONS[name] for name in CARRIED if not FUNCTIONS[name].prefer]
    for row, function in enumerate(listed, 4):
        arguments = ", ".join(x.name if x.required else f"[{x.name}]" for x in function.arguments)
        example = ", ".join(map(constant, example_values(function, function.examples[0])))
        texts = [function.summary, arguments, f"{function.name}({example})"]
        sheet.write_string(row, 0, function.name, book.look("plain", bold=True))
        sheet.write_row(row, 1, texts, book.look("plain", text_wrap=True))
        sheet.set_row(row, 4 + 15 * max(len(text) // n + 1 for text, n in zip(texts, (48, 60, 52), strict=True)))
    others = ", ".join(name for name in FUNCTIONS if name not in CARRIED)
    sheet.write_string(len(listed) + 5, 0, f"These need the add-in: the method markov, {others}.", book.look("note"))


def build(path: Path) -> None:
    with Book(path, "silxl starter") as book:
        _start(book)
        _functions(book)
        add_self_test(book, portable=True)
    editor = Editor.open(path)
    if lost := store(editor, path).formulas.lost:
        raise ValueError(f"The starter has formulas that it cannot carry: {lost}")
    editor.save(path)


BUILDERS = {"workbooks/starter.xlsx": build}
