"""The published methods end, and stay safe, at the edges of what an instance may hold."""

import signal
import threading
import time

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.published.allocation import allocate
from alpmo.algorithms.published.awasthi import psa
from alpmo.algorithms.published.vie import dls
from alpmo.algorithms.published.vie.descent import Neighbourhood, best_of_descents
from alpmo.algorithms.published.zhang import mpds_mha, rules
from alpmo.model.instance import MAX_RUNWAYS
from alpmo.model.objectives import OBJECTIVES
from alpmo.timing.costs import with_costs
from alpmo.timing.random import new_stream
from alpmo.timing.traffic import pack
from alpmo.timing.workspace import workspace


def widely_spread(seed):
    """Separations of 0, of seconds and of years, all with fractions. Some rates are 0."""
    rng = np.random.default_rng(seed)
    count, target = 2 + seed % 9, rng.uniform(10, 40, 10).round(1)
    return alpmo.Instance(
        earliest=target[:count] - 9.3,
        target=target[:count],
        latest=1e12,
        separation=(rng.choice([0, 10, 10, 1e8], (3, 3)) * rng.random((3, 3))).round(1),
        wake_class=rng.integers(3, size=count),
        apron_early_rate=rng.integers(4, size=count),
        apron_late_rate=rng.integers(4, size=count),
        runways=1 + seed % 2,
    )


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("psa", {}), ("psa", {"timing": "paper"}), ("dls", {}), ("mpds-mha", {}), ("atcsr", {})],
)
def test_times_of_very_different_sizes_give_a_safe_schedule(name, parameters):
    for seed in range(30):
        result = alpmo.solve(
            widely_spread(seed), name, parameters=parameters, objectives="apron", evaluations=300
        )
        assert result.feasible and "unsafe_dropped" not in result.details, seed


def test_descents_without_a_budget_end_on_such_times():
    for seed in range(0, 120, 2):
        instance = widely_spread(seed)
        traffic = with_costs(pack(instance), OBJECTIVES["apron"].curves(instance))
        stream = new_stream(np.random.default_rng(seed))
        order = best_of_descents(traffic, Neighbourhood(5, 0.5), 3, stream, workspace(traffic))
        assert sorted(order) == list(range(len(instance)))


def test_allocation_tells_apart_the_most_runways_that_an_instance_may_have():
    count = 3 * MAX_RUNWAYS
    instance = alpmo.Instance(
        earliest=0, target=np.zeros(count), latest=99, separation=5, runways=MAX_RUNWAYS
    )
    runway, times = np.zeros(count, np.int64), np.zeros(count)
    assert allocate(pack(instance), np.arange(count), runway, times, True)
    assert times.tolist() == np.repeat([0, 5, 10], MAX_RUNWAYS).tolist()
    assert np.bincount(runway).tolist() == [3] * MAX_RUNWAYS


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("name", "module", "kernel"),
    [
        ("psa", psa, "anneal"),
        ("dls", dls, "reinsert_best"),
        ("mpds-mha", mpds_mha, "descend"),
        ("mpds", rules, "dispatch"),
    ],
)
def test_ctrl_c_raises_the_flag_while_a_kernel_runs(name, module, kernel, monkeypatch):
    original = getattr(module, kernel)

    def interrupted(*arguments):
        assert threading.current_thread() is not threading.main_thread()
        (stop,) = (one for one in arguments[-2:] if getattr(one, "dtype", None) == np.int64)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        while not stop[0]:
            time.sleep(0.001)
        return original(*arguments)

    monkeypatch.setattr(module, kernel, interrupted)
    result = alpmo.solve(alpmo.generate(30, seed=1), name)
    assert result.interrupted and result.feasible and result.evaluations == 1
