"""What frontier says about itself: "optimal" and "infeasible" only where that is proved."""

import numpy as np
import pytest

import alpmo
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules


def solve(instance, objective="delay"):
    return alpmo.solve(instance, objectives=objective, evaluations=20_000, threads=1)


def test_a_complete_search_says_optimal_and_stops():
    result = solve(alpmo.Instance(earliest=0, target=[0, 0, 0], latest=99, separation=10))
    assert result.details["optimal"] and result.points[0, 0] == 30
    assert result.evaluations < 100


def test_a_search_that_is_cut_short_claims_nothing():
    result = alpmo.solve(alpmo.generate(60, load=1.3), objectives="apron", evaluations=2000)
    assert not result.details["optimal"]


def test_a_complete_search_says_infeasible():
    separation = [[1, 10], [10, 1]]
    instance = alpmo.Instance(
        earliest=0, target=[0] * 4, latest=11, separation=separation, wake_class=[0, 0, 1, 1]
    )
    result = solve(instance)
    assert result.status == "infeasible" and "complete search" in result.message


@pytest.mark.parametrize(
    "rules",
    [
        {"separation": [[9, 0, 9], [9, 9, 0], [0, 9, 9]]},
        {"separation": [[0, 0, 0], [9, 0, 0], [0, 0, 0]], "precedence": [("2", "1")]},
        {"separation": [[0, 9, 0], [0, 0, 0], [0, 0, 0]], "max_shift": 0},
        {"separation": 0, "max_shift": 0, "precedence": [("2", "1")]},
    ],
)
@pytest.mark.parametrize("latest", [2, 50])
def test_nothing_is_claimed_where_aircraft_can_land_together_in_no_order(rules, latest):
    instance = alpmo.Instance(earliest=2, target=[0, 1, 2], latest=latest, **rules)
    assert are_safe(instance, Schedules([2, 2, 2])).all()
    result = solve(instance)
    assert result.status != "infeasible"
    assert not result.details.get("optimal") or result.points[0, 0] == 3


@pytest.mark.parametrize("unit", [0.1, 1 / 60, np.pi / 10])
def test_rounding_along_a_queue_on_a_large_clock_proves_nothing_infeasible(unit):
    times = 1.7e9 + unit * np.arange(300)
    instance = alpmo.Instance(earliest=times[0], target=times, latest=times, separation=unit)
    assert solve(instance).status != "infeasible"
