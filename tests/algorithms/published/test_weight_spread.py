import numpy as np
import pytest

import alpmo
from alpmo.algorithms.published.weight_spread import spread_weights
from tests.oracles import lp_timing, random_instance


@pytest.mark.parametrize(("objectives", "count"), [(2, 1), (2, 7), (3, 2), (3, 10), (4, 200)])
def test_weights_are_distinct_and_start_with_the_corners_if_they_fit(objectives, count):
    weights = spread_weights(objectives, count)
    assert np.unique(weights, axis=0).shape == (count, objectives)
    assert weights.min() >= 0
    assert weights.sum(axis=1) == pytest.approx(1)
    start = np.eye(objectives) if count >= objectives else np.full((1, objectives), 1 / objectives)
    assert weights[: len(start)] == pytest.approx(start)


def test_the_front_reaches_each_objective_s_optimum():
    instance = random_instance("graces", 3, count=12)
    result = alpmo.solve(instance, "edd")
    assert result.single_objective
    for name, least in result.front.min().items():
        best = lp_timing(instance, {name: 1.0}, instance.target_order, np.zeros(12))
        assert least == pytest.approx(best)


def test_the_front_does_not_depend_on_an_objective_s_unit():
    instance = random_instance("fractional", 2, count=20)
    in_cents = instance.replace(
        apron_early_rate=instance.apron_early_rate * 1024,
        apron_late_rate=instance.apron_late_rate * 1024,
    )
    one, other = (alpmo.solve(case, "edd").points for case in (instance, in_cents))
    assert len(one) > 2
    assert one * [1, 1024, 1] == pytest.approx(other)


@pytest.mark.parametrize("budget", [1, 2, 7, 1003])
def test_the_searches_share_the_budget(budget):
    result = alpmo.solve(random_instance("overloaded", 1), "psa", evaluations=budget)
    assert result.feasible
    assert result.evaluations == budget
    assert len(result.details["weighted_sums"]) == min(budget, 10)
