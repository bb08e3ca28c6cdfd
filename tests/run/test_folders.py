import multiprocessing.connection
import os
import time
from pathlib import Path

import pytest

from silxl.run import folders, processes
from silxl.run.one_file import verify_file
from silxl.run.outcome import Job, Options, run_job
from tests.books import write_book
from tests.register.write.registers import write_register


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_what_a_folder_passes_over(tmp_path):
    touch(
        tmp_path,
        "B.XLSM",
        "~$B.XLSM",
        "B.verified.xlsm",
        "B.backup-2.xlsm",
        ".git/c.csv",
        "map.csv",
        "old.verified.xlsx",
    )
    verify_file(write_register(tmp_path / "a.xlsx"), tmp_path / "named.xlsx")
    verify_file(tmp_path / "a.xlsx", in_place=True)
    plan = folders.plan([str(tmp_path)], None, False, skip=tmp_path / "map.csv")
    assert [job.name for job in plan.jobs] == ["B.XLSM", "a.xlsx"]
    assert ["old.verified.xlsx was passed over" in notice for notice in plan.notices] == [True]


def test_no_two_files_share_an_output(tmp_path):
    touch(tmp_path, "n/a.xlsx", "s/a.xlsx", "s/t/a.xlsx")
    plan = folders.plan([str(tmp_path / "n"), str(tmp_path / "s"), str(tmp_path / "n/a.xlsx")], "out", False)
    assert [job.out for job in plan.jobs] == [
        Path("out", name) for name in ("a.verified.xlsx", "a-2.verified.xlsx", "t/a.verified.xlsx")
    ]


def test_a_wildcard_leaves_out_the_last_outputs(tmp_path):
    touch(tmp_path, "a.xlsx", "a.verified.xlsx", "~$a.xlsx", "b.xlsx")
    assert [job.path.name for job in folders.plan([str(tmp_path / "*.xlsx")], None, False).jobs] == ["a.xlsx", "b.xlsx"]


class Fatal(str):
    """Ends the process that receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_process_that_dies_costs_only_its_own_file(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "cores", lambda: 2)
    path = write_register(tmp_path / "a.xlsx")
    fatal, sound = processes.run_jobs([Job(path, Fatal("x"), None), Job(path, "a", None)], Options())
    assert "stopped the process" in fatal.problem
    assert sound.counts == {"PASS with reservations": 2, "FAIL": 1}


def test_a_wildcard_never_writes_into_a_backup(tmp_path):
    touch(tmp_path, "a.xlsx", "a.backup.xlsx", "a.backup-2.xlsx", "b.backup.xlsx")
    plan = folders.plan([str(tmp_path / "*.xlsx")], None, True)
    assert [job.path.name for job in plan.jobs] == ["a.xlsx", "b.backup.xlsx"]
    assert len(plan.notices) == 2


def test_an_output_is_named_only_if_its_source_is_gone(tmp_path):
    for name in ("a.xlsx", "b.xlsx"):
        verify_file(write_register(tmp_path / name), tmp_path / "out")
    assert folders.plan([str(tmp_path)], None, False).notices == []
    (tmp_path / "out/b.verified.xlsx").rename(tmp_path / "Unit B.xlsx")
    (tmp_path / "b.xlsx").unlink()
    (notice,) = folders.plan([str(tmp_path)], None, False).notices
    assert "Unit B.xlsx was passed over" in notice


class Endless(str):
    """Holds up the process that receives it."""

    def __reduce__(self):
        return time.sleep, (100,)


def test_an_interrupt_ends_the_workers(tmp_path, monkeypatch):
    workers = []

    def interrupt(_):
        workers.extend(multiprocessing.active_children())
        raise KeyboardInterrupt

    monkeypatch.setattr(processes, "cores", lambda: 2)
    monkeypatch.setattr(processes, "as_completed", interrupt)
    jobs = [Job(tmp_path / name, Endless(name), None) for name in ("a.csv", "b.csv")]
    with pytest.raises(KeyboardInterrupt):
        processes.run_jobs(jobs, Options())
    assert workers
    assert all(multiprocessing.connection.wait([worker.sentinel], 30) for worker in workers)


def test_a_register_that_lends_its_devices_is_verified_too(tmp_path):
    register = [["SIF", "Voting", "Device", "Test interval (h)"], ["S", "1oo1", "XV", 10_000]]
    write_book(tmp_path / "a.xlsx", {"Register": register, "Study": [["Device library", "b.xlsx"]]})
    write_book(tmp_path / "b.xlsx", {"Register": register, "Devices": [["Device", "λDU (FIT)"], ["XV", 200]]})
    assert [job.name for job in folders.plan([str(tmp_path)], None, False).jobs] == ["a.xlsx", "b.xlsx"]


def test_a_device_library_is_read_beside_its_register_and_is_neither_verified_nor_written(tmp_path):
    sheets = {
        "a.xlsx": {
            "Register": [["SIF", "Voting", "Device", "Test interval (h)"], ["S", "1oo1", "XV", 10_000]],
            "Study": [["Device library", "site.xlsx"]],
        },
        "site.xlsx": {"Devices": [["Device", "λDU (FIT)"], ["XV", 200]]},
    }
    for name, tables in sheets.items():
        write_book(tmp_path / name, tables)
    (job,) = folders.plan([str(tmp_path)], None, False).jobs
    assert run_job(job, Options()).lines[0].pfdavg == pytest.approx(2e-7 * 5008)
    assert "is the device library" in run_job(job._replace(out=tmp_path / "site.xlsx"), Options()).problem
