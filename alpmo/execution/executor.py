"""Run the jobs that a store lacks, and keep each as it ends."""

import logging
import numbers
import pickle
import queue
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field

from alpmo.errors import InputError
from alpmo.execution.backends import DaskBackend, LocalBackend, Pending
from alpmo.execution.jobs import Job
from alpmo.execution.overdue import MARGIN_SECONDS, OverdueRuns
from alpmo.execution.progress import job_progress
from alpmo.execution.store import JobStore
from alpmo.execution.worker_process import Failure, JobOutcome
from alpmo.solving.solve import available_cores

_log = logging.getLogger("alpmo")


@dataclass
class JobCounts:
    """How many jobs were found stored, how many were run now, and the labels of the failed."""

    reused: int = 0
    finished: int = 0
    failed: list[str] = field(default_factory=list)


class KeptBackend(ExitStack):
    """Inside its ``with`` block, calls of `execute` share workers, which take seconds to start."""

    pool: LocalBackend | DaskBackend | None = None

    def started(self, workers: int | None, scheduler: str | None) -> LocalBackend | DaskBackend:
        if self.pool is None:
            count = workers or available_cores()
            self.pool = DaskBackend(scheduler) if scheduler else LocalBackend(count)
            self.enter_context(closing(self.pool))
        return self.pool


def execute(
    jobs: Iterable[Job],
    store: JobStore,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: bool = True,
    noun: str = "run",
    quiet: bool = False,
    kept: KeptBackend | None = None,
) -> JobCounts:
    """Run each job that `store` does not hold, in the order given, in worker processes.

    Jobs with equal keys run once. A job that fails, or takes more than `timeout` seconds, is
    recorded, stops no other and is tried again by the next call. Ctrl-C ends the workers and is
    raised again; so is an `OSError` from a full disk or a lost scheduler. Either way, the store
    holds whole jobs only. A `quiet` call reports only what goes wrong.
    """
    check_workers(workers, scheduler)
    distinct = {job.key: job for job in jobs}
    missing = [job for job in distinct.values() if not store.holds(job.key)]
    counts = JobCounts(reused=len(distinct) - len(missing))
    for job in missing:
        if store.path(job.key).exists():
            _log.warning("%s: its stored file is damaged, so it is run again.", job.label)
    if distinct and not quiet:
        stored = f"{counts.reused} of {len(distinct)} {noun}s are stored already"
        _log.info("%s; %d to do.", stored, len(missing))
    if not missing:
        return counts

    own, shown = KeptBackend(), progress and not quiet
    pool = (kept or own).started(workers, scheduler)
    overdue = OverdueRuns(distinct.values(), store, timeout)
    try:
        with own, job_progress(noun, len(distinct), counts.reused, shown) as advance:
            for job, outcome in _outcomes(pool, missing, timeout, overdue):
                if isinstance(outcome, Failure):
                    record = store.keep_failure(job.key, job.label, *outcome)
                    counts.failed.append(job.label)
                    _log.error("%s failed: %s (see %s)", job.label, outcome.message, record)
                else:
                    store.keep(job.key, outcome)
                    counts.finished += 1
                advance()
    except KeyboardInterrupt:
        stored = f"{counts.reused + counts.finished} of {len(distinct)} {noun}s stored"
        _log.warning("Stopped%s. Run it again to go on.", "" if quiet else f" with {stored}")
        raise
    return counts


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"workers must be a whole number from 1 up, not {workers!r}", "workers")
    if workers and scheduler:
        raise InputError("give workers or a scheduler, not both: a cluster brings its own workers")


def check_timeout(timeout: float | None) -> None:
    is_number = isinstance(timeout, numbers.Real) and not isinstance(timeout, bool)
    if timeout is not None and not (is_number and timeout > 0):
        raise InputError(f"timeout must be seconds above 0, not {timeout!r}", "timeout")


def _outcomes(
    pool: LocalBackend | DaskBackend, jobs: list[Job], timeout: float | None, overdue: OverdueRuns
) -> Iterator[tuple[Job, JobOutcome]]:
    """Outcomes as they come. Only two jobs a slot are under way, which bounds the memory used."""
    waiting = deque(jobs)
    under_way: dict[Pending, Job] = {}
    ended: queue.Queue[Pending] = queue.Queue()
    next_look = time.monotonic() + MARGIN_SECONDS
    while waiting or under_way:
        if time.monotonic() > next_look:
            overdue.warn(pool.running())
            next_look = time.monotonic() + MARGIN_SECONDS / 4
        room = 2 * pool.slots() - len(under_way)
        for _ in range(min(room, len(waiting))):
            job = waiting.popleft()
            pending = pool.submit(job.key, pickle.dumps(job.work, protocol=5), timeout)
            under_way[pending] = job
            pending.add_done_callback(ended.put)
        try:
            # Waking now and then puts a cluster's new workers to use.
            pending = ended.get(timeout=1.0)
        except queue.Empty:
            continue
        yield under_way.pop(pending), pool.outcome(pending)
