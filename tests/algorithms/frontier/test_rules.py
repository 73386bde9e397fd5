"""frontier on random mixtures of all rules, against an oracle that shares no code with alpmo."""

import dataclasses

import moocore
import numpy as np
import pytest

import alpmo
from alpmo.algorithms.frontier.class_search import ClassSearch
from alpmo.algorithms.frontier.plans import Planner
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.safety import are_safe
from experiments.oracle import exact_front
from experiments.random_cases import OWN, SUMS, random_case


def cases(count, most=6):
    for seed in range(count):
        case = random_case(np.random.default_rng([12, seed]), most, rules=True)
        yield seed, case, alpmo.Instance(**case.fields())


def search(instance, objectives, evaluations=15_000):
    result = alpmo.solve(instance, objectives=objectives, evaluations=evaluations, threads=1)
    assert "unsafe_dropped" not in result.details
    return result.points


def has_an_order(case):
    """False where two rules may order a pair both ways, so that it can only land together."""
    problem = case.problem(["delay"])
    together = problem.gap == 0
    one_way = (together & ~together.transpose(2, 3, 0, 1)).any()
    orders = [one_way, problem.precedes.any(), case.whole["max_shift"] is not None]
    return not together.any() or sum(orders) < 2


def test_one_objective_reaches_the_optimum():
    checked = 0
    for seed, case, instance in cases(250):
        names = [(*SUMS, OWN if case.own else "apron")[seed % 5]]
        best = case.values(names, exact_front(case.problem(names))).min(initial=np.inf)
        found = search(instance, case.objectives(names, alpmo.convex_cost)).min(initial=np.inf)
        margin = 4 * case.noise(names)[0] + 1e-6
        assert found >= best - margin, seed
        assert found <= best + margin, seed
        checked += best < np.inf
    assert checked > 100


def least_peak_is(case, name, peak):
    """Whether the oracle finds no schedule whose peak is below `peak`."""
    problem = case.problem(["delay"])
    reached = np.arange(problem.cost.shape[2])[:, None] if name == "makespan" else problem.cost
    below = np.where(reached < peak - 0.5, problem.cost, np.inf)
    return not len(exact_front(problem._replace(cost=below)).values)


@pytest.mark.parametrize("name", ["makespan", "max_delay"])
def test_a_peak_alone_reaches_the_optimum(name):
    for seed, case, _ in cases(80):
        case = dataclasses.replace(case, origin=0, unit=1)
        found = search(alpmo.Instance(**case.fields()), name).min(initial=np.inf)
        assert least_peak_is(case, name, found), seed


@pytest.mark.parametrize("name", ["makespan", "max_delay"])
def test_a_front_with_a_peak_covers_the_exact_one(name):
    """The exact front is the least apron cost under each whole cap on the peak."""
    checked = 0
    for seed, case, _ in cases(30, most=5):
        case = dataclasses.replace(case, origin=0, unit=1)
        problem, exact = case.problem(["apron"]), []
        times = np.arange(problem.cost.shape[2])[:, None]
        reached = times if name == "makespan" else case.problem(["delay"]).cost
        cap = np.inf
        while len(
            (
                best := exact_front(
                    problem._replace(cost=np.where(reached < cap, problem.cost, np.inf))
                )
            ).values
        ):
            cap = case.value(name, best.times[0])
            exact.append((cap, best.values[0, 0]))
        if exact and has_an_order(case):
            found = search(alpmo.Instance(**case.fields()), [name, "apron"], 60_000)
            exact = moocore.filter_dominated(np.array(exact))
            span = np.maximum(np.ptp(exact, axis=0), 1.0)
            assert found.min(axis=0) == pytest.approx(exact.min(axis=0), abs=1e-4), seed
            assert moocore.epsilon_additive(found / span, ref=exact / span) < 0.03, seed
            checked += len(exact) > 1
    assert checked >= 3


def test_three_objectives_reach_each_objectives_optimum():
    names = ["throughput", "apron", "fuel"]
    for seed, case, instance in cases(25, most=5):
        exact = case.values(names, exact_front(case.problem(names)))
        if len(exact):
            excess = search(instance, names, 60_000 if has_an_order(case) else 600_000).min(
                axis=0
            ) - exact.min(axis=0)
            assert (np.abs(excess) <= 4 * case.noise(names) + 1e-3).all(), seed


def test_more_than_four_objectives():
    names = [name for name, objective in OBJECTIVES.items() if objective.curves or objective.peak]
    assert search(alpmo.generate(20, load=1.0), names, 50_000).shape == (200, 6)


def test_an_exhaustive_beam_alone_finds_the_optimum_or_that_there_is_none():
    for seed, case, instance in cases(600, most=7):
        name = ("delay", "throughput")[seed % 2]
        if (instance.opening > instance.latest).any():
            continue  # `solve` says so before any search.
        run, planner = alpmo.Run(instance=instance, objectives=()), Planner(instance)
        curves = OBJECTIVES[name].curves(instance)
        beams, plan = ClassSearch.if_suited(run, planner, curves), None
        while not beams.exhaustive:
            plan = beams.improve(plan)
        best = case.values([name], exact_front(case.problem([name]))).min(initial=np.inf)
        if plan is not None:
            assert are_safe(instance, planner.schedules(plan[None])).all(), seed
        if has_an_order(case):
            found = np.inf if plan is None else plan["cost"].sum()
            assert found == pytest.approx(best, abs=4 * case.noise([name])[0] + 1e-6), seed


@pytest.mark.parametrize("objectives", ["apron", "makespan", "max_delay,fuel,throughput"])
def test_a_long_day_under_every_rule_stays_safe_and_repeats_on_any_threads(objectives):
    plain, rng = alpmo.generate(150, seed=3, load=0.8, runways=2), np.random.default_rng(0)
    middle = float(np.median(plain.target))
    instance = plain.replace(
        latest=plain.latest + 3600,
        runways=["L", "R", "C"],
        allowed_runways=[["L", "R"] if wake == 0 else None for wake in plain.wake_class],
        cross_separation=[{"between": ["L", "R"], "separation": plain.separation / 3}],
        closures=[("L", middle, middle + 900), ("C", middle - 300, middle + 600)],
        route=rng.choice(["north", "south", "", ""], len(plain)),
        apron_late_steps=[(300, 5.0), (900, 9.0)],
    )
    one, two = (
        alpmo.solve(instance, objectives=objectives, evaluations=100_000, threads=threads)
        for threads in (1, 2)
    )
    assert one.feasible and "unsafe_dropped" not in one.details
    assert np.array_equal(one.schedules.times, two.schedules.times)
