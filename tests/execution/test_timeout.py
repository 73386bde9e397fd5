"""Runs that hang, in real worker processes."""

import functools
import os
import pickle
import signal
import sys
import time
import types
from contextlib import closing

import pytest

import alpmo
from alpmo.execution import executor, overdue
from alpmo.execution.jobs import Job, Output, encode
from alpmo.execution.store import open_store
from alpmo.execution.worker_pool import WorkerPool
from tests.studies.support import Campaign, finish, is_alive, wait_until


def test_each_kind_of_hang_fails_its_run_alone_and_leaves_no_process(tmp_path):
    campaign = Campaign(tmp_path)
    campaign.write(seeds=5, timeout=1000)
    for seed, action in enumerate(("spin", "block", "hold"), 1):
        campaign.tell(action, seed)
    if sys.platform == "linux":
        campaign.tell("apart", 0)
    status, errors = campaign.run("--workers", 1, "--timeout", 1.5)
    assert status == 1 and errors.count("stopped at the timeout of 1.5 s") == 3
    assert campaign.statuses() == ["failed"] * 3 + ["feasible"] * 2
    processes = [*campaign.children(), *(pid for _, pid in campaign.started())]
    wait_until(lambda: not any(map(is_alive, processes)))

    campaign.reset()
    campaign.write(seeds=5)
    assert campaign.run("--workers", 1)[0] == 0
    assert campaign.seeds_run() == [1, 2, 3]


def test_children_that_keep_the_pipes_hide_neither_a_crash_nor_ctrl_c(tmp_path):
    campaign = Campaign(tmp_path)
    campaign.tell("orphan", 1)
    campaign.tell("block", 2)
    with campaign.running("--workers", 1) as process:
        wait_until(lambda: len(campaign.children()) == 4)
        wait_until(lambda: campaign.statuses()[0] == "failed")
        os.killpg(process.pid, signal.SIGINT)
        status, errors = finish(process)
    assert status == 130 and "exit status 7" in errors
    wait_until(lambda: not any(map(is_alive, campaign.children())))


def set_up_slowly():
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock:
        time.sleep(1.5)
    for number in range(50):
        sys.modules[f"a_library_{number}"] = types.ModuleType("a_library")
        time.sleep(0.03)
    return Output({})


def test_compiling_and_importing_do_not_count():
    with closing(WorkerPool()) as pool:
        assert isinstance(pool.run("key", pickle.dumps(set_up_slowly), timeout=1), bytes)


@pytest.mark.parametrize("timeout", [0, -1, float("nan"), "5", True])
def test_a_bad_timeout_is_refused_before_anything_is_written(tmp_path, timeout):
    with pytest.raises(alpmo.InputError, match="timeout must be seconds above 0"):
        alpmo.simulate({"traffic": [{"flights": 5}]}, out=tmp_path / "out", timeout=timeout)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("limit", "others", "in_time", "late", "reason"),
    [
        (30, None, 65, 75, "its time limit is 30 s"),
        (None, {"seconds": 3.5}, 25, 30, "other seeds took at most 4 s"),
        (600, {"measures": {"seconds": 3.5}}, 25, 30, "other seeds took at most 4 s"),
        (None, None, 55, 65, "65 s so far"),
    ],
)
def test_when_a_run_is_overdue(tmp_path, caplog, limit, others, in_time, late, reason):
    jobs = [Job(key, f"run {key}", dict, series="one", time_limit=limit) for key in "ab"]
    with open_store(tmp_path, "test") as store:
        watch = overdue.OverdueRuns(jobs, store, None)
        if others:
            store.keep("b", encode("b", Output(others)))
        for seconds in (in_time, late, late + 5, late * 5):
            watch.warn({"a": seconds})
    first, _ = caplog.messages
    assert first.startswith(f"run a has run for {late} s") and reason in first
    assert "set 'timeout'" in first


def test_an_overdue_run_is_named_and_may_still_finish(tmp_path, caplog, monkeypatch):
    for module in (executor, overdue):
        monkeypatch.setattr(module, "MARGIN_SECONDS", 0.1)
    flag = tmp_path / "named"
    monkeypatch.setattr(caplog.handler, "emit", lambda line: flag.write_text(line.getMessage()))
    job = Job("a", "slow", functools.partial(wait_for, flag), series="one", time_limit=0.01)
    with open_store(tmp_path / "out", "test") as store:
        assert executor.execute([job], store, workers=1).finished == 1
    assert flag.read_text().startswith("slow has run for")


def wait_for(flag):
    wait_until(flag.exists)
    return Output({})
