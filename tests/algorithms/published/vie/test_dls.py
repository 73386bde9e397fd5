import itertools

import numpy as np
import pytest

from alpmo.errors import InputError
from alpmo.model.instance import Instance
from alpmo.solving.solve import solve
from tests.oracles import KINDS, lp_timing, random_instance


@pytest.mark.parametrize("kind", KINDS)
def test_fronts_are_safe_repeatable_and_within_budget(kind):
    solved = 0
    for seed in range(4):
        instance = random_instance(kind, seed, 10)
        first, again = (solve(instance, "dls", seed=3, evaluations=5000) for _ in range(2))
        assert "unsafe_dropped" not in first.details
        assert first.evaluations <= 5000
        assert first.single_objective
        np.testing.assert_array_equal(first.points, again.points)
        solved += first.status == "feasible"
    assert solved


@pytest.mark.parametrize("kind", ["plain", "graces", "no_triangle", "overloaded"])
def test_no_reinsertion_improves_on_its_answer(kind):
    instance, runway = random_instance(kind, 0, 6), np.zeros(6, int)
    result = solve(instance, "dls", objectives="apron", evaluations=5000)
    order, costs = list(result.schedules.times[0].argsort()), []
    for source, place in itertools.product(range(6), repeat=2):
        moved = order.copy()
        moved.insert(place, moved.pop(source))
        costs.append(lp_timing(instance, {"apron": 1}, moved, runway))
    assert result.points[0, 0] == pytest.approx(min(costs))
    assert result.details["descents"] > 1


def test_it_leaves_a_target_order_that_is_infeasible():
    instance = Instance(earliest=[0, 0, 0], target=[0, 1, 2], latest=[50, 50, 2], separation=10)
    result = solve(instance, "dls", objectives="delay", evaluations=200)
    assert result.schedules.times[0, 2] == 0
    assert result.points[0, 0] == 29


def test_one_aircraft_has_no_neighbours_and_still_lands():
    instance = Instance(earliest=[0], target=[5], latest=[9], separation=1)
    assert solve(instance, "dls", objectives="apron", evaluations=10).points[0, 0] == 0


def test_it_refuses_an_objective_that_it_cannot_time():
    with pytest.raises(InputError, match="dls cannot handle the objective 'makespan'"):
        solve(random_instance("plain", 0), "dls", objectives="makespan")
