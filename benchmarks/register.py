"""Verifying large registers, xlsx to xlsx, beside what openpyxl needs just to load and save them.

    python benchmarks/register.py [REGISTER ...] [--sifs 10000] [--repeats 3] [--keep FOLDER [--write-only]]

The registers are plain, checked, hard and one-sif; made_up.py describes them. Each figure is the best wall time of a
fresh process, start-up included. The exit status is 1 if a target is missed.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import made_up

import silxl

# The most of openpyxl's time that each may take. One SIF is measured against the plain register.
GOALS = {"plain": 0.3, "checked": 0.3, "hard": 1.0, "one-sif": 1.0}
OPENPYXL = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
HELP = (
    "import sys; from silxl.cli import main\ntry: main(['--help'])\n"
    "except SystemExit: sys.exit('numpy' in sys.modules or 'pandas' in sys.modules)"
)


def measure(*arguments):
    """Wall seconds, and the peak of memory in bytes where the system tells it."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    else:
        process.wait()
        peak = 0
    if process.returncode:
        sys.exit(f"{arguments} ended with {process.returncode}")
    return time.perf_counter() - start, peak


def conclude(targets, peak):
    """Prints each target, with that on memory where the peak is known, and gives the exit status."""
    if peak:
        targets[f"{peak / 1e6:.0f} MB (under 1,000)"] = peak < 1e9
    for text, met in targets.items():
        print("met   " if met else "MISSED", text)
    return int(not all(targets.values()))


@cache
def commands_for(name, sifs, folder):
    """Writes a register. Gives the commands to time: openpyxl's, silxl's, and silxl's on a tenth of the rows."""
    path, tenth = folder / f"{name}.xlsx", folder / f"{name}-tenth.xlsx"
    if name == "one-sif":
        made_up.write(path, made_up.one_sif())
        return [commands_for("plain", sifs, folder)[0], ("-m", "silxl", "verify", path)]
    made_up.write(path, getattr(made_up, name)(sifs))
    made_up.write(tenth, getattr(made_up, name)(sifs // 10))
    verify = ("-m", "silxl", "verify", *(() if name == "plain" else ("--as-of", made_up.AS_OF)))
    return [("-c", OPENPYXL, path, folder / "openpyxl.xlsx"), (*verify, path), (*verify, tenth)]


def compare(name, commands, repeats):
    """Prints the times and the targets of one register, and gives the exit status."""
    rounds = [[measure(*command) for command in commands] for _ in range(repeats)]
    best = [min(runs) for runs in zip(*rounds, strict=True)]
    print(f"\n{name}")
    for label, (seconds, peak) in zip(("openpyxl", "silxl", "silxl, a tenth of the rows"), best, strict=False):
        print(f"{label:32}{seconds:7.2f} s" + f"{peak / 1e6:7.0f} MB" * bool(peak))
    (theirs, _), (ours, peak), *smaller = best
    targets = {f"{ours / theirs:.2f} of openpyxl's time (at most {GOALS[name]})": ours <= GOALS[name] * theirs}
    for tenth, _ in smaller:
        targets[f"ten times the rows take {ours / tenth:.1f} times as long (at most 12)"] = ours <= 12 * tenth
    return conclude(targets, peak)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("registers", nargs="*", metavar="REGISTER", help="default: all")
    parser.add_argument("--sifs", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a folder to leave the files in")
    parser.add_argument("--write-only", action="store_true", help="time nothing, as when you want files to profile")
    args = parser.parse_args()
    if not GOALS.keys() >= set(args.registers):
        parser.error(f"the registers are {', '.join(GOALS)}")
    if args.write_only and not args.keep:
        parser.error("--write-only needs --keep")
    with tempfile.TemporaryDirectory() as temporary:
        folder = args.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        commands = {name: commands_for(name, args.sifs, folder) for name in args.registers or GOALS}
        if args.write_only:
            return 0
        compileall.compile_dir(Path(silxl.__file__).parent, quiet=1)  # as an installation does
        missed = [compare(name, own, args.repeats) for name, own in commands.items()]
    light = subprocess.run([sys.executable, "-c", HELP], stdout=subprocess.DEVNULL).returncode == 0
    print()
    return max(*missed, conclude({"--help loads neither numpy nor pandas": light}, 0))


if __name__ == "__main__":
    sys.exit(main())
