import numpy as np
import pytest

from alpmo.model.front import nondominated


@pytest.mark.parametrize("penalty", [[1e20, 1e20], [0.0, 1e20], [1e300, 0.5]])
def test_a_huge_value_costs_no_other_point_its_place(penalty):
    points = np.array([[1.5, 2000], [3, 1.25], [2, 7], penalty])
    assert {0, 1, 2} <= set(nondominated(points))


def test_points_that_differ_by_rounding_alone_are_one():
    points = np.array([[1e6, 0.3], [1e6 + 1e-9, 0.3 - 1e-16], [0.0, 5.0]])
    assert len(nondominated(points)) == 2
