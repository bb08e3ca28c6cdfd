"""`silxl relink`."""

import argparse
import sys
from pathlib import Path

from silxl.errors import FileError, InputError, SilxlError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbooks", nargs="+", type=Path, metavar="FILE", help="an .xlsx or .xlsm workbook")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", type=Path, metavar="OUT", help="the new file (default: NAME.relinked.xlsx)")
    where.add_argument("--in-place", action="store_true", help="change the file itself, and keep a backup")


def run(args: argparse.Namespace) -> int:
    if args.output and len(args.workbooks) > 1:
        raise InputError("-o names one file. Give one workbook, or leave -o out.")
    status = 0
    for path in args.workbooks:
        try:
            print(_relink(path, path if args.in_place else args.output))
        except SilxlError as error:
            print(f"silxl: {error}", file=sys.stderr)
            status = 2
    return status


def _relink(path: Path, output: Path | None) -> str:
    from silxl.addin.relink import relink
    from silxl.xlsx.atomic import check_writable, keep_backup
    from silxl.xlsx.editor import Editor
    from silxl.xlsx.opening import naming

    editor = Editor.open(path)
    with naming(path):
        result = relink(editor, path)
    kept = " A link to silxl.xlam stays, because something else in the workbook needs it." * bool(result.links_kept)
    if not (result.formulas or result.links_removed) and output in (None, path):
        return f"{path}: nothing to mend.{kept}"
    if output is None:
        output = path.with_suffix(f".relinked{path.suffix}")
        if output.exists():
            raise FileError(f"{output} exists already. Remove it, or name the new file with -o.")
    check_writable(output)
    backup = f" The old file is {keep_backup(output)}." if output.exists() else ""
    editor.save(output)
    return f"{output}: formulas mended: {result.formulas}; links removed: {result.links_removed}.{kept}{backup}"
