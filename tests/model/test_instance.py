import numpy as np
import pytest

from alpmo import InputError, Instance
from alpmo.model.choice import choose
from alpmo.model.front import nondominated
from alpmo.model.instance import COSTS
from alpmo.model.objectives import OBJECTIVES, objective_values, resolve_objectives

PAIR = Instance(
    earliest=[0, 0], target=[10, 20], latest=[50, 50], separation=3, aircraft=("AB1", "CD2")
)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"target": [10, np.nan]}, "aircraft CD2: target must be a number"),
        ({"latest": [np.inf, 50]}, "aircraft AB1: latest must be a number"),
        ({"fuel_late_rate": [1, -2]}, "aircraft CD2: fuel_late_rate must not be negative"),
        ({"earliest": [0, 51]}, r"aircraft CD2: earliest \(51\) is after latest \(50\)"),
        ({"earliest": [0, 0, 0]}, "earliest has 3 values for 2 aircraft"),
        ({"target": ["a", "b"]}, "target must hold numbers"),
        ({"separation": -1}, "separation from 1 to 1"),
        ({"separation": [[1, 2]]}, "must be square"),
        ({"wake_class": [0, 1]}, "row of the table"),
        ({"aircraft": ("x", "x")}, "'x' appears twice"),
        ({"runways": 0}, "runways must be a whole number"),
        ({"runways": 1.5}, "runways must be a whole number"),
        ({"max_shift": -1}, "max_shift must be"),
        ({"runway": 2}, "did you mean 'runways'"),
    ],
)
def test_bad_fields_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        PAIR.replace(**changes)


def test_the_fingerprint_follows_content_and_not_names():
    changes = [{name: 7} for name in (*COSTS, "runways", "holding", "max_shift", "separation")]
    changes += [{"cross_separation": 1}, {"earliest": 1}, {"target": [9, 20]}, {"latest": 60}]
    prints = {PAIR.replace(**change).fingerprint for change in [{}, *changes]}
    assert len(prints) == len(changes) + 1
    assert PAIR.replace(name="other", aircraft=("a", "b")).fingerprint == PAIR.fingerprint


def test_objectives_worked_by_hand():
    instance = PAIR.replace(early_grace=1, late_grace=2, apron_early_rate=3, apron_late_rate=5)
    instance = instance.replace(labels={"airline": "AB"})
    goals = resolve_objectives(list(OBJECTIVES))
    values = objective_values(instance, goals, np.array([[6.0, 27.0], [9.5, 21.0]]))
    assert values[0].tolist() == [33, 3 * 3 + 5 * 5, 2 + 7, 7, 27, 7, 3.5]
    assert values[1].tolist() == [30.5, 0, 1.25, 1, 21, 1, 0.5]


def test_a_step_replaces_the_rate_and_the_grace_still_frees_apron_cost():
    steps = [(1, 2), (5, 10)]
    instance = PAIR.replace(late_grace=2, apron_late_steps=steps, fuel_late_steps=steps)
    values = objective_values(instance, resolve_objectives("apron,fuel"), np.array([[10.0, 27]]))
    assert values.tolist() == [[3 * 2 + 2 * 10, 1 + 4 * 2 + 2 * 10]]


def test_rounding_error_does_not_make_a_point_nondominated():
    points = np.array([[0.1 + 0.2, 1.0], [0.3, 2.0], [0.2, 5.0], [0.2, 5.0]])
    assert nondominated(points).tolist() == [2, 0]


def test_choosing_by_knee_weights_and_limits():
    points, names = np.array([[0, 1000], [2, 300], [6, 100], [10, 0.0]]), ("a", "b")
    assert choose(points, names) == 1
    assert choose(points, names, weights={"b": 1}) == 3
    assert choose(points, names, limits={"b": 150}) == 2
    assert choose(points[:1], names) == 0
    with pytest.raises(InputError, match="no solution meets"):
        choose(points, names, limits={"a": 1, "b": 1})
