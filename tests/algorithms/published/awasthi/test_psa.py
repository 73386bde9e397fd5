import itertools

import numpy as np
import pytest

import alpmo
from alpmo.model.curves import landing_costs
from alpmo.model.objectives import OBJECTIVES
from alpmo.timing.sequences import optimal_times
from tests.oracles import random_instance


def psa(instance, evaluations=20_000, seed=1, **parameters):
    return alpmo.solve(
        instance,
        "psa",
        objectives="apron",
        evaluations=evaluations,
        parameters=parameters,
        seed=seed,
    )


def brute_force(instance):
    curves, (first, last) = OBJECTIVES["apron"].curves(instance), instance.allowed_places
    places, costs = np.arange(len(instance)), []
    for order in map(np.array, itertools.permutations(places)):
        if ((first[order] <= places) & (places <= last[order])).all():
            times = optimal_times(instance, curves, order)
            costs += [] if times is None else [landing_costs(instance, curves, times).sum()]
    return min(costs)


@pytest.mark.parametrize("kind", ["graces", "no_triangle", "shift", "tight", "overloaded"])
def test_it_finds_the_optimum_of_small_instances(kind):
    for seed in range(3):
        instance = random_instance(kind, seed, count=5)
        best = pytest.approx(brute_force(instance))
        assert psa(instance).points.item() == best
        assert psa(instance, selection="adjacent").points.item() == best


def test_it_finds_a_schedule_where_target_order_has_none():
    cases = [random_instance("tight", seed, count=10) for seed in range(10)]
    hard = [case for case in cases if not alpmo.solve(case, "edd").feasible]
    assert hard
    assert all(psa(case, None).feasible for case in hard)


@pytest.mark.parametrize(
    "change",
    [
        {"ensemble": 5},
        {"temperature": 0},
        {"cooling": 0.5},
        {"acceptance": 0.9},
        {"elite": 0},
        {"perturbation": 6},
        {"selection": "adjacent"},
    ],
)
def test_each_parameter_steers_the_search(change):
    instance = random_instance("overloaded", 2, count=30)
    assert psa(instance, 1500, **change).points.item() != psa(instance, 1500).points.item()


def test_it_ends_early_when_nobody_is_in_the_way():
    result = psa(alpmo.Instance(earliest=0, target=[10, 20, 30], latest=99, separation=5))
    assert (result.points.item(), result.evaluations) == (0, 1)


@pytest.mark.parametrize(("kind", "cause"), [("graces", "grace"), ("cross", "cross separation")])
def test_the_paper_s_timing_refuses_what_it_cannot_model(kind, cause):
    with pytest.raises(alpmo.InputError, match=cause):
        psa(random_instance(kind, 1), timing="paper")


@pytest.mark.parametrize(
    ("number", "runways", "timing", "published"),
    [(2, 1, "paper", 1480), (4, 3, "paper", 130), (6, 2, "exact", 554), (8, 1, "paper", 1995)],
)
def test_table_1(shared, number, runways, timing, published):
    instance = alpmo.read(shared / "data" / "orlib" / f"airland{number}.txt", runways=runways)
    costs = [psa(instance, None, seed, timing=timing).points.item() for seed in (1, 2)]
    assert min(costs) == pytest.approx(published)
