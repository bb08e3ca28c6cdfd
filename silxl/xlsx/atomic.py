"""Output files appear whole or not at all."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from silxl.errors import FileError

TEMPORARY_PREFIX = ".~silxl-"
_WAITS = (0.05, 0.2, 0.75)  # seconds


def lock_files(path: Path) -> dict[Path, str]:
    """The files by which Office and LibreOffice mark `path` as open, each with the program that makes it."""
    locks = {path.with_name(f".~lock.{path.name}#"): "LibreOffice"}
    if path.suffix.lower() == ".docx":  # Word drops up to two letters of a long name
        locks[path.with_name("~$" + path.name[max(0, min(2, len(path.stem) - 6)) :])] = "Word"
    else:
        locks[path.with_name("~$" + path.name)] = "Excel"
    return locks


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raises a plain FileError if `path` cannot be written, so that a long run need not start."""
    path = Path(path)
    if path.is_dir():
        raise FileError(f"{path} is a folder. Give the name of a file to write.")
    if not path.exists():
        return
    for lock, program in lock_files(path).items():
        if os.path.exists(lock):
            raise FileError(
                f"{path} is open in {program}. Close it there and run again, or choose another name for the output. "
                f"If nobody has it open, delete the hidden file {lock.name} that {program} left beside it."
            )
    if not os.access(path, os.W_OK):
        raise FileError(f"{path} is read-only. Allow changes to it, or choose another name for the output.")


def _replace(temporary: Path, target: Path) -> None:
    """On Windows a virus scanner or a syncing program holds a new file for a moment, and it cannot be renamed then."""
    for wait in _WAITS:
        with suppress(PermissionError):
            return os.replace(temporary, target)
        time.sleep(wait)
    return os.replace(temporary, target)


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a temporary path beside `path`, with the same suffix. It becomes `path` if the block ends without error.

    Write to it with any library, and close it before the block ends. Missing folders are made.
    """
    shown = Path(path)
    check_writable(shown)
    target = Path(os.path.realpath(shown))  # write through a link, not over it
    if target.exists() and not target.is_file():
        raise FileError(f"{shown} is not an ordinary file. Choose another name for the output.")
    temporary = target.with_name(f"{TEMPORARY_PREFIX}{os.urandom(6).hex()}{shown.suffix}")
    try:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            temporary.touch(exist_ok=False)
        except OSError as error:
            raise FileError(
                f"Cannot write in the folder {shown.parent} ({error.strerror}). Choose another place for the output."
            ) from None
        yield temporary
        with temporary.open("r+b") as stream:
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        check_writable(shown)
        _replace(temporary, target)
    except OSError as error:
        if error.filename is not None and Path(os.fsdecode(error.filename)) not in (temporary, target):
            raise  # the block failed on some other file
        if isinstance(error, PermissionError):
            raise FileError(
                f"Cannot replace {shown}: it is open in Excel or another program, or it is read-only. "
                "Close it and run again, or choose another name for the output."
            ) from None
        raise FileError(f"Cannot write {shown} ({error.strerror or error}). Nothing was changed.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    with atomic_write(path) as temporary:
        temporary.write_bytes(data)


def keep_backup(path: str | os.PathLike[str]) -> Path:
    """Copies a file to NAME.backup.EXT, or to NAME.backup-2.EXT and so on: an older backup is never replaced."""
    path = Path(path)
    names = (f"{path.stem}.backup{f'-{number}' * (number > 1)}{path.suffix}" for number in count(1))
    backup = next(path.with_name(name) for name in names if not os.path.lexists(path.with_name(name)))
    with atomic_write(backup) as temporary:
        shutil.copy2(path, temporary)
    return backup
