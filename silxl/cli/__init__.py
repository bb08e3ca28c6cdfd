"""The `silxl` command.

Each command is a module here with `add_arguments(parser)` and `run(args) -> int`. Only the chosen command's module is
imported, and it imports its heavy libraries inside `run`, so that help is instant.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword

from silxl.errors import SilxlError
from silxl.version import __version__

COMMANDS = {
    "new": "write a blank register to fill in",
    "import": "write the LOPA of an Open-PHA file into a new register",
    "verify": "verify registers, and write the results beside their rows",
    "columns": "show which column of a register is read as what",
    "report": "write the study as a PDF, a Word document or a live calculation book",
    "diff": "show what changed between two revisions of a register",
    "sweep": "tabulate and chart a SIF or group over one or two parameters",
    "tree": "calculate Open-PSA fault and event trees, or export a workbook's trees",
    "addin": "build, install or uninstall the Excel and LibreOffice add-ins",
    "doctor": "check the installation, and name the remedy for what is wrong",
    "relink": "mend formulas that carry another machine's add-in path",
    "portable": "store the cell functions in a workbook, so that it needs no add-in",
}


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="silxl", description="SIL verification by IEC 61508 and IEC 61511.")
    parser.add_argument("--version", action="version", version=f"silxl {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if name == chosen:
            module = import_module(f"silxl.cli.{name}{'_' if iskeyword(name) else ''}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _prepare_process() -> None:
    # Thread pools grow with the cores, and each thread reserves memory that counts against a cap.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("RAYON_NUM_THREADS", "2")
    # Made and freed at once. After that, Linux's allocator reuses the memory of smaller arrays, and does not return it.
    bytes(30 * 2**20)
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()  # None without a console
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page has no λ


def _never_free(results: object) -> None:
    """For a process that ends with its command. The system takes memory back far sooner than Python frees it.

    Only the garbage collector can free a list that holds itself, and it passes over all that is frozen.
    """
    kept = [results]
    kept.append(kept)
    gc.freeze()


def main(argv: Sequence[str] | None = None) -> int:
    _prepare_process()
    words = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    args = _parser(words[0]).parse_args(words)
    args.keep = None  # a command may pass it large results that it no longer needs
    if argv is None:
        args.keep = _never_free
        gc.set_threshold(100_000)  # imports and results make many objects, and little garbage
        atexit.register(gc.freeze)  # spares the last collection
    try:
        return int(args.run(args))
    except SilxlError as error:
        print(f"silxl: {error}", file=sys.stderr)
    except MemoryError:
        print("silxl: the study is too large for this computer's memory. Split it into smaller files.", file=sys.stderr)
    except BrokenPipeError:
        pass
    except OSError as error:
        print(f"silxl: {error.filename or 'a file'}: {error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("silxl: stopped.", file=sys.stderr)
        return 130
    return 2
