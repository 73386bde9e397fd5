import numpy as np
import pytest

import alpmo
from alpmo.model.curves import landing_costs

INSTANCE = alpmo.Instance(
    earliest=[0, 10, 45], target=[20, 30, 40], latest=[80, 25, 90], separation=5
)


def test_the_cost_joins_the_points_and_goes_on_straight():
    cost = alpmo.convex_cost("own", [-10, 0, 10], [5, 0, 30])
    times = INSTANCE.target + np.array([[-20, 5, 20], [0, -10, 10]])
    assert cost.values(INSTANCE, times).tolist() == [10 + 15 + 60, 0 + 5 + 30]


@pytest.mark.parametrize("seed", range(30))
def test_values_and_curves_are_the_highest_of_the_lines(seed):
    """Among the seeds are costs that only fall, only rise, and are least away from the target."""
    rng = np.random.default_rng(seed)
    points = np.sort(rng.choice(np.arange(-40.0, 40), rng.integers(2, 7), replace=False))
    slopes = np.sort(rng.normal(rng.normal(0, 2, (3, 1)), 1, (3, len(points) - 1)))
    costs = np.cumsum(np.hstack([rng.normal(0, 9, (3, 1)), slopes * np.diff(points)]), axis=1)
    cost = alpmo.convex_cost("own", points, lambda instance, deviations: costs)
    curves = cost.curves(INSTANCE)
    for times in rng.uniform(INSTANCE.earliest, INSTANCE.latest, (10, 3)):
        lines = costs[:, :-1] + slopes * ((times - INSTANCE.target)[:, None] - points[:-1])
        assert cost.values(INSTANCE, times) == pytest.approx(lines.max(axis=1).sum())
        assert landing_costs(INSTANCE, curves, times) == pytest.approx(lines.max(axis=1))


def test_rounding_does_not_make_a_straight_line_concave():
    points = np.linspace(-1, 1, 101)
    cost = alpmo.convex_cost("own", points, 1e6 + points / 3)
    assert cost.values(INSTANCE, INSTANCE.target) == pytest.approx(3e6)


@pytest.mark.parametrize(
    ("name", "deviations", "costs", "message"),
    [
        ("apron", [0, 1], [0, 1], "taken or empty"),
        ("own", [0], [0], "2 to 1,000 rising numbers"),
        ("own", [1, 1], [0, 1], "rising numbers"),
        ("own", range(1001), range(1001), "2 to 1,000"),
        ("own", [0, np.inf], [0, 1], "deviations must be finite"),
        ("own", [0, 1], ["low", "high"], "costs must be finite"),
        ("own", [0, 1], [0, 1, 2], r"shape \(2,\) or \(3, 2\)"),
        ("own", [0, 1, 2], [[0, 1, 2], [0, 2, 3], [0, 0, 0]], "aircraft 2, .* from 2 to 1 at .* 1"),
    ],
)
def test_bad_points_are_refused(name, deviations, costs, message):
    with pytest.raises(alpmo.InputError, match=message):
        alpmo.convex_cost(name, deviations, costs).curves(INSTANCE)
