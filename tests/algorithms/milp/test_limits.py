"""Limits, Ctrl-C and faults of HiGHS end a solve with what it has, and leave no process behind."""

import signal
import subprocess
import time

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.milp import highs, process, programme
from alpmo.algorithms.milp.algorithm import Milp
from alpmo.algorithms.run import Run
from alpmo.model.objectives import resolve_objectives
from experiments.shapes import runways
from tests.oracles import random_instance


@pytest.fixture
def children(monkeypatch):
    """Every model goes to a process of its own. These are the processes."""
    started, popen = [], subprocess.Popen

    def noted(*arguments, **settings):
        started.append(popen(*arguments, **settings))
        return started[-1]

    monkeypatch.setattr(process, "_SMALL_MIXED", 0)
    monkeypatch.setattr(process.subprocess, "Popen", noted)
    return started


def stand_in(monkeypatch, tmp_path, source):
    (script := tmp_path / "highs.py").write_text(source)
    monkeypatch.setattr(highs, "__file__", str(script))


def test_one_process_serves_a_front_with_the_answers_of_a_thread(children, monkeypatch):
    instance, settings = random_instance("overloaded", 1, 4), {"levels": 2}
    apart = alpmo.solve(instance, "milp", objectives="apron,throughput", parameters=settings)
    assert len(children) == 1 and children[0].poll() is not None
    monkeypatch.setattr(process, "_SMALL_MIXED", 10**9)
    within = alpmo.solve(instance, "milp", objectives="apron,throughput", parameters=settings)
    assert apart.details["optimal"] and np.array_equal(apart.points, within.points)


@pytest.mark.parametrize("cause", ["stop", "clock"])
def test_a_solver_that_never_answers_is_killed(children, monkeypatch, tmp_path, cause):
    stand_in(monkeypatch, tmp_path, "import threading; threading.Event().wait()")
    instance = random_instance("overloaded", 0, 8)
    run = Run(instance=instance, objectives=resolve_objectives("apron"), time_limit=1e6)
    clock = process.search_clock

    def once_it_runs():
        run.stop[0] = cause == "stop" and bool(children)
        return clock() + 2e6 * (cause == "clock" and bool(children))

    monkeypatch.setattr(process, "search_clock", once_it_runs)
    assert len(Milp().search(run)) == 1
    assert not run.details["optimal"]
    assert children and all(child.poll() is not None for child in children)


def test_a_signal_that_outlasts_a_wait_for_the_solver_is_heard(children, monkeypatch, tmp_path):
    stand_in(monkeypatch, tmp_path, "import time; time.sleep(20)")
    run = Run(instance=random_instance("overloaded", 0, 8), objectives=resolve_objectives("apron"))

    def stop_slowly(*_):
        if children:
            time.sleep(3 * process._POLL)
            run.stop[0] = 1

    before = signal.signal(signal.SIGALRM, stop_slowly)
    signal.setitimer(signal.ITIMER_REAL, 0.21, 0.21)
    try:
        Milp().search(run)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert children[0].returncode == -signal.SIGKILL  # and did not end by itself


def test_a_solver_that_dies_leaves_the_first_schedule(children, monkeypatch, tmp_path, caplog):
    stand_in(monkeypatch, tmp_path, "raise SystemExit(9)")
    result = alpmo.solve(random_instance("overloaded", 0, 8), "milp", objectives="apron")
    assert result.feasible and not result.details["optimal"]
    assert "without an answer" in caplog.text


def test_a_model_too_large_for_memory_is_not_built(monkeypatch, caplog):
    monkeypatch.setattr(programme, "MAX_COEFFICIENTS", 2000)
    monkeypatch.setattr(programme, "run_highs", None)
    result = alpmo.solve(runways(60, 8).instance, "milp", objectives="throughput")
    assert result.feasible and not result.details["optimal"]
    assert result.details["lower_bound"] < result.points[0, 0]
    assert "coefficients" in caplog.text


@pytest.mark.parametrize("bound", [np.inf, 1e6])
def test_a_claim_that_a_safe_schedule_refutes_is_not_made(monkeypatch, caplog, bound):
    monkeypatch.setattr(highs, "run", lambda *_: {"bound": bound})
    instance = alpmo.Instance(earliest=0, target=[0, 0, 0], latest=99, separation=10)
    result = alpmo.solve(instance, "milp", objectives="apron", parameters={"warm_start": False})
    assert result.status == "nothing_feasible"
    assert result.details["lower_bound"] is None
    assert "The times span 99" in caplog.text
