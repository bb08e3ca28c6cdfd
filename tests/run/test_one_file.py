import shutil

import pytest

from silxl.errors import FileError, InputError
from silxl.run.one_file import verify_file
from tests.register.write.registers import ANNEX_B, editing, opened, write_register


@pytest.fixture
def path(tmp_path):
    return write_register(tmp_path / "a.xlsx")


def names(path):
    return sorted(item.name for item in path.parent.iterdir())


def test_an_output_is_replaced_but_never_an_input(path):
    before = path.read_bytes()
    shutil.copy(ANNEX_B, path.with_suffix(".csv"))
    for source in (path, path, path.with_suffix(".csv"), path.with_name("a.verified.xlsx")):
        assert verify_file(source).notices == []
    assert names(path) == ["a.csv", "a.csv.verified.xlsx", "a.verified.verified.xlsx", "a.verified.xlsx", "a.xlsx"]
    with pytest.raises(FileError, match="is the input"):
        verify_file(path, path.parent / "." / "a.xlsx")
    assert path.read_bytes() == before


def test_an_output_that_someone_worked_in_is_kept(path):
    with editing(verify_file(path).output) as book:
        book["Findings"]["G6"] = "a day's work"
    assert "kept as a.verified.backup.xlsx" in verify_file(path).notices[0]
    assert opened(path.with_name("a.verified.backup.xlsx"))["Findings"]["G6"].value == "a day's work"


def test_a_file_that_is_not_ours_is_kept(path):
    other = write_register(path.with_name("other.xlsx"), [["precious"]])
    before = other.read_bytes()
    verify_file(path, other)
    assert path.with_name("other.backup.xlsx").read_bytes() == before


def test_in_place_keeps_every_backup(path):
    first = path.read_bytes()
    assert verify_file(path, in_place=True).output == path
    second = path.read_bytes()
    verify_file(path, in_place=True)
    assert [path.with_name(name).read_bytes() for name in ("a.backup.xlsx", "a.backup-2.xlsx")] == [first, second]


def test_in_place_does_not_undo_a_save_made_during_the_run(path):
    def save(stage, share):
        if stage == "Writing":
            path.write_bytes(b"newer")

    with pytest.raises(FileError, match="during the run"):
        verify_file(path, in_place=True, progress=save)
    assert path.read_bytes() == b"newer"


def test_an_open_workbook_can_be_read_but_not_replaced(path):
    path.with_name("~$a.xlsx").touch()
    with pytest.raises(FileError, match="open in Excel"):
        verify_file(path, in_place=True)
    verify_file(path)
    assert names(path) == ["a.verified.xlsx", "a.xlsx", "~$a.xlsx"]


def test_the_output_must_be_a_workbook(path):
    with pytest.raises(FileError, match=r"Name it out\.xlsx"):
        verify_file(path, path.with_name("out.csv"))
    assert verify_file(path, path.parent / "new" / "folder").output == path.parent / "new/folder/a.verified.xlsx"


def test_a_workbook_saved_without_calculating_says_so(path):
    with editing(path) as book:
        book.calculation.calcMode, book.calculation.calcOnSave = "manual", False
        book.active["Z1"] = "=1+1"
    results = verify_file(path).result.sifs
    assert [any(x.code == "STALE_FORMULAS" for x in r.findings) for r in results] == [True] * 3


@pytest.mark.parametrize("out", [None, "results.xlsx"])
def test_a_failed_run_says_that_the_earlier_output_is_stale(path, out):
    out = out and path.with_name(out)
    output = verify_file(path, out).output
    write_register(path, [["no register"]])
    with pytest.raises(InputError, match=f"No register.*{output.name} is from an earlier run"):
        verify_file(path, out)
    output.unlink()
    with pytest.raises(InputError) as raised:
        verify_file(path, out)
    assert "earlier run" not in str(raised.value)


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("silxl.run.one_file.verify_study", MemoryError()),
        ("concurrent.futures.ThreadPoolExecutor.submit", RuntimeError("can't start new thread")),
    ],
)
def test_running_out_of_memory_is_a_plain_message(path, monkeypatch, name, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("silxl.xlsx.packing._SMALL", 0)
    monkeypatch.setattr(name, fail)
    with pytest.raises(FileError, match="too large for this computer's memory"):
        verify_file(path)
    assert names(path) == ["a.xlsx"]
