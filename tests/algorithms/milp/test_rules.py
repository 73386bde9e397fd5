"""milp under the rules of real airports, against an oracle that shares no code with alpmo."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import alpmo
from experiments.oracle import exact_front
from experiments.random_cases import OWN, random_case


def least(case, name):
    """The optimum over whole times. That is the true one, but for `max_airline_delay`."""
    if name in ("apron", "fuel", "throughput", OWN):
        return case.values([name], exact_front(case.problem([name]))).min(initial=np.inf)
    # Each of the others rises with every landing time, so the front over these holds its optimum.
    problem = case.problem(["throughput"])
    own = np.eye(len(problem.cost))[:, None, None] > 0
    cost = np.where(own | np.isinf(problem.cost), problem.cost, 0)
    front = exact_front(problem._replace(cost=cost))
    return min((case.value(name, times) for times in front.times), default=np.inf)


def check(seed, name):
    rng = np.random.default_rng(seed)
    case = replace(random_case(rng, 5, rules=True), origin=0, unit=1)
    settings = {"strengthen": seed % 5 > 0, "warm_start": seed % 2 > 0}
    goals, best = case.objectives([name], alpmo.convex_cost), least(case, name)
    instance = alpmo.Instance(**case.fields())
    result = alpmo.solve(instance, "milp", objectives=goals, parameters=settings, threads=1)
    assert result.status == ("feasible" if best < np.inf else "infeasible"), seed
    if best < np.inf:
        assert result.details["optimal"], seed
        # Rounding the optimal times to whole ones costs a mean delay less than 1.
        below = 1 if name == "max_airline_delay" else 1e-5
        assert best - below < result.points[0, 0] < best + 1e-5, seed


@pytest.mark.parametrize(
    ("first", "name"),
    list(enumerate(["apron", "throughput", OWN, "makespan", "max_delay", "max_airline_delay"])),
)
def test_the_optimum_is_the_oracles(first, name):
    for seed in range(20 * first, 20 * first + 20):
        check(seed, name)


def test_aircraft_of_different_airlines_are_not_interchangeable():
    airlines = {"airline": ["large", "large", "small"]}
    instance = alpmo.Instance(
        earliest=0, target=[0, 0, 0], latest=99, separation=10, labels=airlines
    )
    result = alpmo.solve(instance, "milp", objectives="max_airline_delay")
    assert result.points[0, 0] == pytest.approx(10)  # The small airline lands second.


@pytest.mark.parametrize("parameters", [{}, {"warm_start": False}])
def test_an_aircraft_may_land_together_with_one_that_has_precedence(parameters):
    instance = alpmo.Instance(
        earliest=0, target=[0, 0], latest=99, separation=[[0, 10], [0, 0]], precedence=[("1", "2")]
    )
    assert alpmo.solve(instance, "milp", objectives="delay", parameters=parameters).points == 0


@pytest.mark.parametrize(
    ("changes", "costs", "time"),
    [
        ({"closures": [(1, -900, 50), (1, 40, 500)]}, [9, 0, 1], 500),
        ({"closures": [(1, -500, -40), (1, -50, 900)]}, [1, 0, 9], -500),
        ({}, [2, 1, 0], 1000),
        ({}, [0, 1, 2], -1000),
    ],
)
def test_windows_are_not_cut_short_of_a_distant_optimum(changes, costs, time):
    instance = alpmo.Instance(earliest=-1000, target=[0], latest=1000, separation=1, **changes)
    result = alpmo.solve(instance, "milp", objectives=alpmo.convex_cost("own", [-1, 0, 1], costs))
    assert result.schedules.times[0, 0] == pytest.approx(time)


def test_a_benchmark_with_every_rule_is_proved(shared):
    with (shared / "reference" / "benchmarks.csv").open() as file:
        (best,) = (float(row[2]) for row in csv.reader(file) if row[1] == "rules_05")
    instance = alpmo.read(shared / "data" / "benchmarks" / "rules" / "rules_05.json")
    result = alpmo.solve(instance, "milp", objectives="apron", threads=1)
    assert result.details["optimal"]
    assert result.points[0, 0] == pytest.approx(best)
