"""`silxl verify`."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from silxl.errors import FileError, InputError
from silxl.version import __version__

if TYPE_CHECKING:
    from silxl.run.outcome import Outcome

_SIFS_AT_ONCE = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="FILE_OR_FOLDER", help="registers (.xlsx, .xlsm, .csv, .xls, .ods), or folders")
    add("-o", "--output", metavar="OUT", help="the workbook to write, or a folder (default: NAME.verified.xlsx)")
    add("--in-place", action="store_true", help="write into the register itself, and keep NAME.backup.xlsx")
    methods = "iec, isa, simplified, pds or markov, in place of the workbook's choice"
    add("--method", type=str.lower, metavar="M", help=methods)
    add("--mapping", type=Path, metavar="FILE", help="your site's headers, as `silxl columns -o` writes them")
    add("--as-of", metavar="DATE", help="judge tests, bypasses and a channel out as of this day (default: today)")
    add("--plan-intervals", metavar="LIST", help='propose a test plan on these, as in "1 month, 1 year, 4 years"')
    add("--check", action="store_true", help="exit with 1 if a SIF fails, none is verified, or a sheet goes unread")
    add("--strict", action="store_true", help="as --check, and exit with 1 on a pass with reservations too")
    add("--json", action="store_true", help="print the results as JSON, and nothing else")
    parser.epilog = (
        "Exits with 0 when the run is complete, 1 when --check or --strict is not met, 2 when any input is in error."
    )


def _json(outcomes: Sequence[Outcome], many: bool) -> dict[str, Any]:
    files = [
        {
            "file": str(outcome.job.path),
            "output": outcome.output and str(outcome.output),
            "error": outcome.problem or None,
            "input_hash": outcome.input_hash or None,
            "notices": outcome.notices,
            "incomplete": outcome.incomplete or None,
            "as_of": outcome.json.get("as_of"),
            **({"test_plan": outcome.json.get("test_plan")} if many else {}),
        }
        for outcome in outcomes
    ]
    if not many:
        return {"sifs": [], "findings": [], **outcomes[0].json, "files": files}
    lists = {
        key: [{"file": str(outcome.job.path), **item} for outcome in outcomes for item in outcome.json.get(key, ())]
        for key in ("sifs", "findings", "equipment")
    }
    service: dict[str, list[Any]] = {}
    for outcome in outcomes:
        for key, items in outcome.json.get("service", {}).items():
            service.setdefault(key, []).extend({"file": str(outcome.job.path), **item} for item in items)
    return {**lists, "service": service, "version": __version__, "files": files}


def _print_json(data: dict[str, Any]) -> None:
    """A piece at a time: the whole text of a large register would need as much memory as its results."""
    encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
    sifs = data["sifs"]
    sys.stdout.write('{"sifs": [')
    for start in range(0, len(sifs), _SIFS_AT_ONCE):
        sys.stdout.write(", " * (start > 0) + encode(sifs[start : start + _SIFS_AT_ONCE])[1:-1])
    print("], " + encode({key: value for key, value in data.items() if key != "sifs"})[1:])


def run(args: argparse.Namespace) -> int:
    from silxl.xlsx.opening import collector_paused, naming

    with collector_paused(), naming(Path(args.paths[0])):
        return _run(args)


def _run(args: argparse.Namespace) -> int:
    from silxl.calc.methods import METHODS
    from silxl.cli import terminal
    from silxl.quantities.dates import as_of_date
    from silxl.quantities.inputs.equipment import plan_argument
    from silxl.register.tables.mapping import load_mapping
    from silxl.run import folders, roll_up
    from silxl.run.outcome import Options, run_job

    if args.method is not None and args.method not in METHODS:
        raise InputError(f"--method {args.method} is not allowed: use {', '.join(METHODS)}.")
    as_of = None if args.as_of is None else as_of_date(args.as_of)
    intervals = plan_argument("--plan-intervals", args.plan_intervals)
    options = Options(
        args.in_place, args.method, args.mapping and load_mapping(args.mapping), args.json, as_of, intervals
    )
    plan = folders.plan(args.paths, args.output, args.in_place, args.mapping)
    many = len(args.paths) > 1 or len(plan.jobs) > 1 or plan.roll_up is not None
    with terminal.ProgressLine() as progress:
        if many:
            from silxl.run.processes import run_jobs  # here, as a single file needs none of its imports

            outcomes = run_jobs(plan.jobs, options, progress.counter(len(plan.jobs))) + plan.unsearched
        else:
            outcomes = [run_job(plan.jobs[0], options, progress, args.keep)]
    problems = [outcome.problem for outcome in outcomes if outcome.problem]
    written = None
    if plan.roll_up:
        try:
            plan.notices += roll_up.write_roll_up(outcomes, plan.roll_up)
            written = plan.roll_up
        except FileError as error:
            problems.append(str(error))

    if args.json:
        _print_json(_json(outcomes, many))
    elif many:
        terminal.show_files(outcomes, written)
    elif not problems:
        terminal.show_file(outcomes[0])
    sys.stdout.flush()
    terminal.show_troubles(outcomes, problems, plan.notices, many)
    if problems or any(outcome.has_errors for outcome in outcomes):
        return 2
    if not (args.check or args.strict):
        return 0
    reasons = [(outcome, why) for outcome in outcomes if (why := outcome.unmet(args.strict))]
    terminal.show_unmet(reasons, "--strict" if args.strict else "--check", many)
    return int(bool(reasons))
