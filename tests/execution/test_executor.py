"""The executor on jobs that are no runs."""

import functools
import logging
import os
import pickle
import signal
from contextlib import closing

import numpy as np

from alpmo.execution.executor import JobCounts, execute
from alpmo.execution.jobs import Job, Output, decode, job_key
from alpmo.execution.store import open_store
from alpmo.execution.worker_pool import WorkerPool
from tests.studies.support import is_alive, wait_until


def square(number):
    logging.getLogger("alpmo").warning("Squaring.")
    if number < 0:
        raise TypeError("planted")
    facts = {"process": os.getpid(), "odd": number % 2}
    return Output(facts, {"square": np.array([number**2])})


def job(number):
    return Job(job_key(number=number), f"square {number}", functools.partial(square, number))


def test_equal_jobs_run_once_and_notices_are_given_once(tmp_path, caplog):
    work = functools.partial(Output, {})
    jobs = [Job(key, key, work) for key in ("a", "b", "a")]
    with open_store(tmp_path / "out", "test") as store:
        assert execute(jobs, store, workers=1) == JobCounts(finished=2)
        tally = execute([*jobs, job(3), job(-1), job(4)], store, workers=1)
    assert tally == JobCounts(reused=2, finished=2, failed=["square -1"])
    assert store.read(job(4).key).arrays["square"].tolist() == [16]
    assert store.absence(job(-1).key) == ("failed", "TypeError: planted")
    assert caplog.messages.count("Squaring.") == 1


def test_a_worker_that_dies_while_idle_fails_no_job():
    def process_of(number):
        return decode(pool.run("key", pickle.dumps(job(number).work))).facts["process"]

    with closing(WorkerPool()) as pool:
        first = process_of(1)
        assert process_of(2) == first
        os.kill(first, signal.SIGKILL)
        wait_until(lambda: not is_alive(first))
        second = process_of(3)
    assert second != first and not is_alive(second)
