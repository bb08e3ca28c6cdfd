"""Verifies one file, and writes its results."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from silxl.errors import FileError, InputError
from silxl.register.read.files import Book, load
from silxl.register.read.library import library_path
from silxl.register.read.study import read_study
from silxl.register.tables.headers import HeaderMap
from silxl.register.write import content
from silxl.register.write.converted import convert
from silxl.register.write.previous_run.separate import PreviousRun
from silxl.register.write.workbook import write_results
from silxl.run import outputs
from silxl.study.output.sif_lines import SifLine, sif_line
from silxl.study.results import StudyResult
from silxl.study.verify import Progress, verify_study
from silxl.xlsx.atomic import keep_backup
from silxl.xlsx.editor import Editor
from silxl.xlsx.limits import Unreadable
from silxl.xlsx.opening import TEXT_SUFFIXES, collector_paused, naming


@dataclass(slots=True)
class Run:
    result: StudyResult
    output: Path
    notices: list[str]  # about the files, for whoever started the run
    lines: list[SifLine] = field(default_factory=list, repr=False)
    book: Book | None = field(default=None, repr=False)  # held, so that the caller chooses when it is freed


def verify_file(
    path: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    in_place: bool = False,
    method: str | None = None,
    mapping: HeaderMap | None = None,
    progress: Progress | None = None,
    as_of: date | None = None,
    plan_intervals: Sequence[float] = (),
) -> Run:
    """Writes NAME.verified.xlsx beside the input, or to `out`, which is a file or a folder."""
    path, progress = Path(path), progress or (lambda stage, share: None)
    with outputs.warning_of_old_output(path, out, in_place), collector_paused(), naming(path):
        progress("Reading", 0.0)
        state = _state(path)
        book = load(path)
        target = outputs.choose_output(path, out, in_place)
        editor = Editor(book.workbook) if book.workbook else None
        (editor or Editor.blank()).check_name(target)
        progress("Checking the inputs", 0.15)
        try:
            study = read_study(book.sheets, source=path.name, method=method, mapping=mapping, folder=path.parent)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if study.settings.device_library and outputs.same_file(library_path(study.settings, path.parent), target):
            raise FileError(f"{target} is the device library, which is never written. Choose another name.")
        result = verify_study(study, lambda stage, share: progress(stage, 0.35 + 0.4 * share), as_of, plan_intervals)
        progress("Writing", 0.75)
        lines = list(map(sif_line, result.sifs))
        editor, notices = _with_results(book, editor, result, lines)
        if target == path:
            if _state(path) != state:
                raise Unreadable("was saved by someone else during the run. Nothing was written: run again.")
            notices.append(f"The file as it was is kept as {keep_backup(path).name}.")
            editor.save(path)
        else:
            if in_place:
                notices.append(f"{path.name} cannot hold the results, so they are in a new workbook.")
            outputs.save(editor, target, path.name, notices)
        progress("Done", 1.0)
    return Run(result, target, notices, lines, book)


def _state(path: Path) -> tuple[int, int] | None:
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None


def _with_results(
    book: Book, editor: Editor | None, result: StudyResult, lines: list[SifLine]
) -> tuple[Editor, list[str]]:
    earlier, notices = book.earlier, []
    if editor is None:
        headers: dict[str, list[range]] = {}
        for layout in result.study.layouts:
            if not layout.sideways:
                headers.setdefault(layout.sheet, []).append(layout.header_rows)
        editor, earlier = convert(book.sheets, headers, book.path.suffix.lower() in TEXT_SUFFIXES), PreviousRun()
        stays = f"in {book.path.name}, and"
        if noted := [own.name for own in book.earlier.sheets.values() if own.notes]:
            notices.append(f"Your notes on {', '.join(noted)} stay {stays} are not in the new workbook.")
        for name in book.earlier.copies:
            notices.append(f"Sheet {name} is a copy of earlier results. It stays {stays} is not in the new workbook.")
    tables, pages = content.besides(result, lines), content.pages(result, lines)
    return editor, notices + write_results(editor, book.sheets, earlier, tables, pages, result.study)
