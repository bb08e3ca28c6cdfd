"""`silxl portable`."""

import argparse
import sys
from pathlib import Path

from silxl.errors import FileError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbook", type=Path, metavar="FILE", help="an .xlsx or .xlsm workbook")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="the new file (default: NAME.portable.xlsx)")


def run(args: argparse.Namespace) -> int:
    from silxl.addin.portable.store import store
    from silxl.xlsx.atomic import check_writable, keep_backup
    from silxl.xlsx.editor import Editor
    from silxl.xlsx.opening import naming

    path: Path = args.workbook
    editor = Editor.open(path)
    output: Path = args.output or path.with_suffix(f".portable{path.suffix}")
    if args.output is None and output.exists():
        raise FileError(f"{output} exists already. Remove it, or name the new file with -o.")
    editor.check_name(output)
    check_writable(output)
    with naming(path):
        stored = store(editor, path)
    backup = f" The old file is {keep_backup(output)}." if output.exists() else ""
    editor.save(output)
    print(f"{output}: functions stored: {stored.functions}; formulas that call silxl: {stored.formulas.count}.{backup}")
    notes = [f"{name} is not stored, as the workbook has a name or table {name} of its own." for name in stored.taken]
    if editor.has_macros and stored.formulas.count:
        notes.append("If a macro of this workbook has the name of a silxl function, its formulas now call silxl's.")
    if stored.formulas.lost:
        notes.append("These formulas cannot be carried:")
        notes += [f"  {reason}: {', '.join(places)}" for reason, places in stored.formulas.lost.items()]
    print(*notes, sep="\n", end="\n" * bool(notes), file=sys.stderr)
    return 0
