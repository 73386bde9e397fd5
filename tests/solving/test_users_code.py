"""What a user's algorithm or objective does cannot change a result's schedules or its claims."""

import logging

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.registry import algorithm_class
from alpmo.model.rules import RULES
from alpmo.model.safety import are_safe

DERIVED = ("target_order", "allowed_places", "may_use", "ordered_pairs", "separations_in_use")


def three(**fields):
    fields = {"earliest": 0, "target": [10, 20, 30], "latest": 100, "separation": 5} | fields
    return alpmo.Instance(**fields)


def returning(times, runway=0, **details):
    class Fixed(alpmo.Algorithm):
        handled_rules = tuple(RULES)

        def search(self, run):
            run.details.update(details)
            return alpmo.Schedules(np.reshape(times, (-1, 3)), runway)

    return Fixed()


@pytest.mark.parametrize("name", ["fcfs", "nsga2", "mopso", returning([10, 25, 30])])
def test_an_objective_may_change_its_arguments(name):
    def spoiling(instance, times, runway):
        times -= instance.target
        runway += 1
        return np.abs(times).sum(axis=1)

    instance = three()
    result = alpmo.solve(instance, name, objectives=[spoiling, "throughput"], evaluations=300)
    times = result.schedules.times
    assert result.feasible and are_safe(instance, result.schedules).all()
    expected = np.column_stack([np.abs(times - [10, 20, 30]).sum(axis=1), times.sum(axis=1)])
    assert result.points == pytest.approx(expected)


def test_a_function_of_convex_costs_may_change_its_deviations():
    def costs(_, deviations):
        deviations **= 2
        return deviations

    squared = alpmo.convex_cost("squared", [-2, 0, 2, 4], costs)
    for _ in range(2):
        assert alpmo.solve(three(), returning([10, 20, 34]), objectives=squared).points == [[16]]


@pytest.mark.parametrize("name", DERIVED)
def test_a_derived_array_may_be_changed_and_stays_right_for_others(name):
    instance, untouched = (three(route="R", max_shift=1) for _ in range(2))
    given = getattr(instance, name)
    for array in given if isinstance(given, tuple) else [given]:
        array[...] = np.logical_not(array)
    np.testing.assert_array_equal(getattr(instance, name), getattr(untouched, name))


def test_every_array_of_an_instance_is_read_only_or_a_copy():
    instance = three(route="R", runways=2, cross_separation=[((1, 2), [[3]])])
    for name in (name for name in dir(instance) if not name.startswith("_")):
        one, other = getattr(instance, name), getattr(instance, name)
        if isinstance(one, np.ndarray):
            assert not (one.flags.writeable and np.shares_memory(one, other)), name


def test_an_algorithm_that_swaps_the_instance_is_checked_on_the_real_one():
    class Relaxing(alpmo.Algorithm):
        def search(self, run):
            run.instance = run.instance.replace(separation=0)
            return alpmo.Schedules([10, 10, 10])

    assert not alpmo.solve(three(), Relaxing).feasible


def test_a_users_claims_are_kept_but_not_repeated(caplog):
    with caplog.at_level(logging.WARNING, "alpmo"):
        none = alpmo.solve(three(), returning([], infeasible="I say so", schedule_exists=True))
        poor = alpmo.solve(three(), returning([50, 60, 70], optimal=True), objectives="apron")
    assert none.status == "nothing_feasible" and "I say so" not in none.message
    assert none.details == {"claimed_infeasible": "I say so", "claimed_schedule_exists": True}
    assert poor.details == {"optimal": False, "claimed_optimal": True}
    assert "has not proved" in caplog.text


def test_a_subclass_of_a_prover_proves_nothing():
    class Delaying(algorithm_class("frontier")):
        def search(self, run):
            return alpmo.Schedules(super().search(run).times + 1)

    assert not alpmo.solve(three(), Delaying, objectives="apron").details["optimal"]


@pytest.mark.parametrize("name", ["frontier", "milp"])
@pytest.mark.parametrize("objectives", ["apron", "makespan", "max_delay", "apron,makespan"])
@pytest.mark.parametrize("latest", [100, 1])
def test_a_prover_always_says_whether_its_result_is_optimal(name, objectives, latest):
    result = alpmo.solve(three(latest=latest), name, objectives=objectives, evaluations=2000)
    assert result.details["optimal"] in ((True, False) if result.feasible else (False,))


def test_a_makespan_is_optimal_only_where_no_aircraft_could_be_sooner():
    def is_optimal(earliest):
        result = alpmo.solve(three(earliest=earliest), objectives="makespan", evaluations=2000)
        return result.details["optimal"]

    assert is_optimal([0, 0, 30]) and not is_optimal(0)


@pytest.mark.parametrize(
    ("rule", "fields", "times"),
    [
        ("windows", {}, [10, 20, 300]),
        ("separation", {}, [10, 12, 30]),
        ("max_shift", {"max_shift": 0}, [20, 10, 30]),
        ("closures", {"closures": [(1, 15, 25)]}, [10, 20, 30]),
        ("precedence", {"precedence": [("2", "1")]}, [10, 20, 30]),
        ("routes", {"route": "R"}, [20, 10, 30]),
        ("allowed runways", {"runways": 2, "allowed_runways": [[2]] * 3}, [10, 20, 30]),
    ],
)
@pytest.mark.parametrize("rows", [1, 3])
def test_the_rule_that_all_schedules_break_is_named(rule, fields, times, rows):
    result = alpmo.solve(three(**fields), returning([times] * rows))
    assert result.status == "nothing_feasible"
    assert f"breaks the rule on {rule} (aircraft" in result.message
