"""Each route to a bound against an oracle that shares no code with alpmo.

`python -m experiments.benchmarks.soundness` runs the same check on many more cases.
"""

from dataclasses import replace

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.milp.process import Effort
from alpmo.algorithms.milp.solver import minimise
from alpmo.certificates.proof import prove
from alpmo.certificates.weighted_bound import HIGHS, LANDED_SETS
from alpmo.model.infeasibility import why_infeasible
from alpmo.model.objectives import resolve_objectives
from alpmo.model.schedules import Schedules
from experiments.benchmarks.soundness import FRONTIER, MILP, ROUTES, check, check_without_cap
from experiments.oracle import exact_front
from experiments.random_cases import INCUMBENTS, random_case

SLICE = {
    "relaxation": 150,
    "landed sets": 500,
    "relaxation, then landed sets": 300,
    "HiGHS": 60,
    "counted paths": 60,
    "classes": 400,
    "all methods": 30,
    FRONTIER: 100,
    MILP: 30,
}


def faults(verdicts):
    return {seed: verdict.fault for seed, verdict in enumerate(verdicts) if verdict.fault}


@pytest.mark.parametrize("route", ROUTES)
def test_no_route_makes_a_false_claim_about_one_objective(route):
    verdicts = [check(seed, route, 1) for seed in range(SLICE[route])]
    assert not faults(verdicts)
    # A route that gave only weak bounds would pass without being tested.
    assert np.mean([verdict.tight for verdict in verdicts]) > 0.25
    kinds = {verdict.incumbent for verdict in verdicts}
    assert route in (MILP, FRONTIER) or kinds == set(INCUMBENTS)


@pytest.mark.parametrize("route", ROUTES)
def test_no_route_makes_a_false_claim_about_three_objectives(route):
    verdicts = [check(seed, route, 3) for seed in range(10 if route == "landed sets" else 3)]
    assert not faults(verdicts)
    assert any(verdict.feasible for verdict in verdicts)


@pytest.mark.parametrize(("count", "cases"), [(1, SLICE["landed sets"]), (3, 30)])
def test_the_slice_catches_a_search_without_its_cap(count, cases):
    assert any(check_without_cap(seed, "landed sets", count).fault for seed in range(cases))


@pytest.mark.parametrize(
    ("name", "algorithm", "optimum"),
    [
        ("four", "fcfs", 43),
        ("shifted", "edd", 590),
        ("own_answer", "frontier", 874),
        ("sixty_seven", "fcfs", 132),
    ],
)
def test_files_that_once_had_false_proofs(shared, name, algorithm, optimum):
    instance = alpmo.read(shared / "faults" / "proofs" / f"{name}.yaml")
    result = alpmo.solve(instance, algorithm, objectives="apron", certify=True)
    assert result.certificate["lower_bound"] == pytest.approx(optimum)


@pytest.mark.parametrize("unit", [0.1, 1 / 60, np.pi / 10])
@pytest.mark.parametrize("count", [3, 4, 5])
def test_rounding_on_a_large_clock_forbids_no_order_that_just_fits(unit, count):
    times = 1.7e9 + unit * np.arange(1, 2 * count, 2)
    instance = alpmo.Instance(earliest=times, target=times, latest=times, separation=2 * unit)
    assert why_infeasible(instance) is None
    result = alpmo.solve(instance, "milp", objectives="apron", parameters={"warm_start": False})
    assert result.status == "feasible"


@pytest.mark.parametrize("seed", [99, 108])
def test_rounding_on_a_large_clock_leaves_no_dominated_point_on_an_optimal_front(seed):
    assert not check(seed, MILP, 3, rules=False).fault


@pytest.mark.parametrize("rates", [(1, 3, 1e7, 1e9), (1e-4, 1, 2, 1e12)])
def test_milp_gives_true_bounds_when_rates_are_far_apart(rates):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        whole = (case := random_case(rng, 4)).whole
        far = {key: rng.choice(rates, len(whole[key])) for key in whole if key.endswith("rate")}
        case = replace(case, whole=whole | far, origin=0, unit=1)
        best = exact_front(case.problem(["apron"])).values.min(initial=np.inf)
        details = alpmo.solve(alpmo.Instance(**case.fields()), "milp", objectives="apron").details
        assert (details.get("lower_bound") or 0) <= best * (1 + 1e-9) + 1e-5, seed


@pytest.mark.parametrize("late", [2.6e6, 4e6])
def test_a_large_cost_one_step_above_the_optimum_is_not_called_optimal(late):
    instance = alpmo.Instance(earliest=late, target=[0, late], latest=2 * late, separation=3)
    known = Schedules([late, late + 4])
    proof = prove(instance, "apron", known, methods=[HIGHS])
    assert proof.certificate([late + 3])["optimal"]
    assert not proof.certificate([late + 4])["optimal"]


@pytest.mark.parametrize("effort", [{"seconds": 0}, {"nodes": 1}, {"stop": np.ones(1, np.int64)}])
def test_highs_cut_short_gives_a_true_bound(effort):
    for seed in range(10):
        case = random_case(np.random.default_rng(seed), 5)
        best = case.values(["throughput"], exact_front(case.problem(["throughput"])))
        instance, goals = alpmo.Instance(**case.fields()), resolve_objectives("throughput")
        outcome = minimise(instance, goals, np.ones(1), Effort(**effort))
        assert outcome.bound - outcome.rounding_error <= best.min(initial=np.inf), seed


@pytest.mark.parametrize("objective", ["makespan", "max_delay"])
def test_no_schedule_beats_what_milp_calls_the_least_peak(objective):
    for seed in range(15):
        case = replace(random_case(np.random.default_rng(seed), 5), origin=0, unit=1)
        result = alpmo.solve(alpmo.Instance(**case.fields()), "milp", objectives=objective)
        problem, peak = case.problem(["delay"]), np.inf
        if result.status == "feasible":
            peak = result.front[objective].min()
            assert result.details["optimal"]
        times = np.arange(problem.cost.shape[2])[:, None]
        reached = times if objective == "makespan" else problem.cost
        below = np.where(reached < peak - 0.5, problem.cost, np.inf)
        assert not len(exact_front(problem._replace(cost=below)).values), seed


@pytest.mark.parametrize("methods", [[LANDED_SETS], [HIGHS]])
@pytest.mark.parametrize(
    ("changes", "objective", "optimum"),
    [
        ({"closures": [(1, -50, 0.25)]}, "delay", 10.5),
        ({"runways": 2, "cross_separation": [([1, 2], [[2.5]])]}, "delay", 2.5),
        ({"apron_late_steps": [(9.75, 2)]}, "apron", 10.25),
        ({}, alpmo.convex_cost("kink", [0, 0.5, 1], [1, 0, 1]), 20),
        ({}, alpmo.convex_cost("constant", [0, 1], [-70.3, -69.3]), -130.6),
    ],
)
def test_a_bound_is_rounded_to_a_step_that_fits_all_the_data(changes, objective, optimum, methods):
    instance = alpmo.Instance(earliest=0, target=[0, 0], latest=100, separation=10, **changes)
    (bound,) = prove(instance, objective, Schedules([20, 40]), methods=methods).lower_bounds
    assert bound <= optimum
    assert bound == pytest.approx(optimum) or methods != [HIGHS]
