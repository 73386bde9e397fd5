"""What psa, the dispatching rules and mpds-mha have in common."""

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.registry import build_algorithm
from alpmo.algorithms.run import Run
from alpmo.model.objectives import resolve_objectives
from alpmo.model.safety import are_safe
from tests.oracles import KINDS, random_instance

RULES = ("fcfs", "erd", "edd", "atc", "atcs", "atcsr", "mpds")
SEARCHES = ("psa", "mpds-mha")
NAMES = (*RULES, *SEARCHES)


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_of_instance_gets_safe_schedules(name):
    for kind in KINDS:
        results = [
            alpmo.solve(random_instance(kind, seed, count=3 + 3 * seed), name, evaluations=1500)
            for seed in range(4)
        ]
        assert not any("unsafe_dropped" in result.details for result in results), kind
        if name not in ("fcfs", "erd", "edd") or kind not in ("tight", "ties", "everything"):
            assert any(result.feasible for result in results), kind


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("runways", [1, 64])
def test_traffic_with_nothing_to_tell_apart(name, count, runways):
    instance = alpmo.Instance(
        earliest=-5,
        target=[-5] * count,
        latest=9,
        separation=0,
        apron_early_rate=0,
        apron_late_rate=0,
        runways=runways,
    )
    assert alpmo.solve(instance, name, objectives="apron").points.tolist() == [[0]]


@pytest.mark.parametrize("name", SEARCHES)
def test_a_seed_repeats_and_another_differs(name):
    instance = random_instance("overloaded", 1, count=30)
    first, again, other = (
        alpmo.solve(instance, name, objectives="apron", evaluations=400, seed=seed).schedules.times
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("name", SEARCHES)
def test_the_budget_is_kept_and_progress_is_traced(name):
    instance = random_instance("overloaded", 1, count=30)
    result = alpmo.solve(instance, name, objectives="apron", evaluations=777)
    costs = [snapshot.points.item() for snapshot in result.trace]
    assert result.evaluations == 777
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == result.points.item()


@pytest.mark.parametrize("name", ["mpds", *SEARCHES])
def test_a_stopped_run_returns_a_safe_schedule_at_once(name):
    instance = random_instance("plain", 1, count=20)
    run = Run(instance=instance, objectives=resolve_objectives("apron,fuel"))
    run.stop[0] = 1
    assert are_safe(instance, build_algorithm(name).search(run)).tolist() == [True]
    assert run.evaluations == 1


@pytest.mark.parametrize("name", ["edd", "mpds", *SEARCHES])
def test_exact_timing_refuses_an_objective_that_is_no_sum(name):
    with pytest.raises(alpmo.InputError, match=f"{name} cannot handle the objective 'makespan'"):
        alpmo.solve(random_instance("plain", 1), name, objectives="apron,makespan")


@pytest.mark.parametrize("name", RULES)
def test_greedy_timing_gives_one_point_for_any_objectives(name):
    instance = random_instance("runways", 1)
    result = alpmo.solve(
        instance, name, objectives="makespan,max_delay", parameters={"timing": "greedy"}
    )
    assert (len(result.points), result.evaluations) == (1, 1)
    assert (result.schedules.times >= instance.target).all()


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("psa", {"elite": 21}, "cannot exceed ensemble"),
        ("psa", {"perturbation": 1}, "perturbation"),
        ("atc", {"k2": 1}, "unknown parameter 'k2'"),
        ("mpds", {"k4": 0}, "k4"),
        ("mpds-mha", {"insert": 0, "reverse": 0, "swap": 0}, "cannot all be 0"),
    ],
)
def test_bad_parameters_are_named(name, parameters, message):
    with pytest.raises(alpmo.InputError, match=message):
        build_algorithm(name, parameters)
