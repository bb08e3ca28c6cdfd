"""Verifies many files on all cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from silxl.run.outcome import Job, Options, Outcome, run_job
from silxl.xlsx.opening import collector_paused

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _surviving(job: Job, options: Options) -> Outcome:
    try:
        with collector_paused():
            return run_job(job, options)
    except Exception as error:  # one file must not cost the results of the others
        return Outcome(job, f"{job.path} could not be verified, by a fault in silxl: {type(error).__name__}: {error}")


def _start_worker() -> None:
    """A worker leaves Ctrl+C to the run, and ends with it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Where processes inherit this, Ctrl+C cannot break into one that is still importing."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _in_processes(jobs: Sequence[Job], options: Options, workers: int) -> Iterator[Outcome]:
    """Stops early if a process dies."""
    unset = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    others = set(multiprocessing.active_children())
    try:
        with _interrupts_ignored():
            futures = [pool.submit(_surviving, job, options) for job in jobs]
        for future in as_completed(futures):
            if not isinstance(future.exception(), BrokenProcessPool):
                yield future.result()
    except BrokenProcessPool:
        pass
    except (KeyboardInterrupt, GeneratorExit):  # or the workers would go on writing after the run has said "stopped"
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for name in unset:
            del os.environ[name]


def _size(job: Job) -> int:
    return os.path.getsize(job.path) if os.path.isfile(job.path) else 0


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(jobs: Sequence[Job], options: Options, done: Callable[[Outcome], None] = lambda _: None) -> list[Outcome]:
    """The outcomes in the order of the jobs. `done` gets each as it ends."""
    outcomes: dict[Job, Outcome] = {}

    def collect(finished: Iterator[Outcome]) -> None:
        for outcome in finished:
            outcomes[outcome.job] = outcome
            done(outcome)

    workers = min(len(jobs), cores(), 60)  # Windows allows no more
    if workers == 1:
        collect(_surviving(job, options) for job in jobs)
    else:
        collect(_in_processes(sorted(jobs, key=_size, reverse=True), options, workers))
    for job in [job for job in jobs if job not in outcomes]:  # after a process died: each alone, to find the cause
        collect(_in_processes([job], options, 1))
        if job not in outcomes:
            collect(iter([Outcome(job, f"{job.path} stopped the process that verified it. It may be too large.")]))
    return [outcomes[job] for job in jobs]
