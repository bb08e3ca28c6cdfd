"""Many files in one run: finding them, and giving each its own output."""

import glob
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from silxl.errors import FileError, SilxlError
from silxl.register.read.files import load
from silxl.register.read.library import library_of
from silxl.register.read.sheets import MAPPING, find_registers
from silxl.run import outputs
from silxl.run.outcome import Job, Outcome
from silxl.xlsx.opening import SUFFIXES

_IN_FOLDERS = tuple(suffix for suffix in SUFFIXES if suffix != ".txt")


@dataclass(slots=True)
class Plan:
    jobs: list[Job] = field(default_factory=list)
    roll_up: Path | None = None  # where a folder was given
    notices: list[str] = field(default_factory=list)
    unsearched: list[Outcome] = field(default_factory=list)  # folders that cannot be looked into


def _walk(folder: Path, made: Plan, passed_over: list[Path]) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        problem = f"Cannot look into the folder {error.filename} ({error.strerror}). Its registers were not verified."
        made.unsearched.append(Outcome(Job(Path(error.filename), str(error.filename), None), problem))

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        paths = [Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$"))]
        # An .xlsb cannot be read, but is taken so that the roll-up shows it as missing.
        paths = [path for path in paths if path.suffix.lower() in (*_IN_FOLDERS, ".xlsb")]
        registers = [path for path in paths if not outputs.is_output(path)]
        expected = {outputs.output_name(path).lower() for path in registers}
        passed_over += sorted(path for path in set(paths).difference(registers) if path.name.lower() not in expected)
        yield from registers


def _expand(argument: str) -> list[Path]:
    """The Windows command prompt leaves wildcards to the program."""
    if os.path.exists(argument) or not any(sign in argument for sign in "*?"):
        return [Path(argument)]
    return [Path(name) for name in sorted(glob.glob(argument.replace("[", "[[]")))] or [Path(argument)]


def _identity(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


def _holds_sifs(path: Path) -> bool:
    """A register may lend its devices to others, and is verified all the same."""
    try:
        sheets = load(path).sheets
        return any(len(found.cells().rows) for found in find_registers(sheets, MAPPING.read_from(sheets), []))
    except SilxlError:
        return False  # the registers that use it say what is wrong


def plan(arguments: Sequence[str], out: str | None, in_place: bool, skip: Path | None = None) -> Plan:
    """`skip` is a file that is no register, such as the mapping. Under `out`, subfolders are mirrored."""
    given = [path for argument in arguments for path in _expand(argument)]
    made = Plan()
    if len(given) == 1 and not os.path.isdir(given[0]):
        made.jobs.append(Job(given[0], str(given[0]), out))
        return made
    if out is not None and (in_place or (Path(out).suffix.lower() in SUFFIXES and not os.path.isdir(out))):
        raise FileError("With several files, -o names a folder for the outputs, and cannot go with --in-place.")
    found: dict[str, tuple[Path, Path, str]] = {}  # the file, its folder below `out`, and its name
    passed_over: list[Path] = []
    for path in given:
        if os.path.isdir(path):
            made.roll_up = made.roll_up or Path(out or path) / outputs.ROLL_UP
            for file in _walk(path, made, passed_over):
                below = file.relative_to(path)
                found.setdefault(_identity(file), (file, below.parent, str(below if len(given) == 1 else file)))
        elif not path.name.startswith("~$") and path.name != outputs.ROLL_UP:
            found.setdefault(_identity(path), (path, Path(), str(path)))
    found.pop(_identity(skip) if skip else "", None)
    libraries = {_identity(library) for path, _, _ in found.values() if (library := library_of(path))}
    for identity in sorted(libraries & found.keys()):
        if not _holds_sifs(found[identity][0]):
            made.notices.append(f"{found.pop(identity)[0]} was passed over as a device library.")
    listed = dict(found)
    for identity, (path, _, _) in listed.items():  # a wildcard takes in the last run's outputs and backups
        if not in_place:
            found.pop(_identity(path.with_name(outputs.output_name(path))), None)
        if (original := outputs.original_of(path)) and _identity(original) in listed:
            found.pop(identity, None)
            made.notices.append(f"{path} was passed over as a backup. To verify it, give it alone.")
    seals = {outputs.seal_for(path.name) for path, _, _ in found.values()}
    made.notices += (
        f"{path} was passed over as an earlier output. If it is a register, give it by name."
        for path in passed_over
        if outputs.is_orphan(path, seals) and _identity(path) not in found
    )
    taken = {identity.lower() for identity in (*found, *libraries)}
    for path, below, name in found.values():
        first = (Path(out) / below if out else path.parent) / outputs.output_name(path)
        target, number = first, 1
        while _identity(target).lower() in taken:
            number += 1
            target = first.with_name(f"{first.stem.removesuffix('.verified')}-{number}.verified{first.suffix}")
        taken.add(_identity(target).lower())
        made.jobs.append(Job(path, name, None if in_place else target))
    if not made.jobs:
        problem = f"No register was found in {', '.join(arguments)}. silxl looks for {', '.join(_IN_FOLDERS)} files."
        raise FileError(" ".join([problem, *(outcome.problem for outcome in made.unsearched), *made.notices[:3]]))
    return made
