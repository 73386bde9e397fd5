import itertools

import numpy as np
import pytest

from alpmo.model.instance import Instance
from alpmo.model.objectives import convex_curves, objective_values, resolve_objectives
from alpmo.model.safety import are_safe, tolerance
from alpmo.model.schedules import Schedules
from alpmo.problems.evaluation import Rules, sum_costs, sum_violations
from alpmo.timing.costs import cost_table
from alpmo.timing.sequences import optimal_times
from alpmo.timing.traffic import pack
from tests.oracles import KINDS, random_instance

CONVEX = resolve_objectives("throughput,apron,fuel,delay")


def judged(instance, times, runway, guard=1.0):
    times = np.array(times, float, ndmin=2)
    runway = np.zeros(times.shape, np.int64) + runway
    violations, penalties = np.empty((len(times), 3)), np.empty(len(times))
    rules = Rules(instance.holding, tolerance(instance), guard)
    order = np.argsort(times, axis=1, kind="stable")
    sum_violations(pack(instance), rules, times, runway, order, violations, penalties)
    return violations, penalties


def scattered(instance, rng, count=20):
    shape = (count, len(instance))
    times = rng.uniform(instance.earliest - 15, instance.latest + 15, shape)
    return times, rng.integers(instance.runways, size=shape)


def by_the_paper(instance, times, runway):
    """Missed separations and windows, and equations 10–12, 14 and 15, over all pairs."""

    def term(excess, denominator):
        return (np.maximum(excess, 0) / np.maximum(np.abs(denominator), 1.0)) ** 2

    missed = penalty = 0.0
    for i, j in itertools.combinations(np.argsort(times), 2):
        along = instance.separation[instance.wake_class[i], instance.wake_class[j]]
        short = (
            (along if runway[i] == runway[j] else instance.cross_separation) + times[i] - times[j]
        )
        missed, penalty = missed + max(short, 0), penalty + term(short, times[j])
    late, early = times - instance.latest, instance.opening - times
    penalty += np.sum(
        term(late, instance.latest)
        + term(early, instance.opening)
        + term(instance.earliest - times, instance.target - instance.earliest)
        + term(late, instance.latest - instance.target)
    )
    return missed, np.maximum(late, 0).sum() + np.maximum(early, 0).sum(), penalty


@pytest.mark.parametrize("kind", KINDS)
def test_costs_violations_and_penalties_match_numpy(kind):
    for seed in range(5):
        instance = random_instance(kind, seed, 9).replace(max_shift=None)
        times, runway = scattered(instance, np.random.default_rng(seed))
        values = np.empty((len(times), 4))
        table = cost_table(pack(instance), convex_curves(instance, CONVEX, ""))
        sum_costs(pack(instance), table, times, values)
        np.testing.assert_allclose(values, objective_values(instance, CONVEX, times))
        violations, penalties = judged(instance, times, runway)
        expected = [by_the_paper(instance, *row) for row in zip(times, runway, strict=True)]
        np.testing.assert_allclose(np.column_stack([violations[:, :2], penalties]), expected)
        assert not violations[:, 2].any()


@pytest.mark.parametrize("kind", KINDS)
def test_no_violation_means_just_what_the_safety_check_means(kind):
    verdicts = set()
    for seed in range(12):
        instance, rng = random_instance(kind, seed, 5), np.random.default_rng(seed)
        curves = convex_curves(instance, CONVEX, "")[1]
        for _ in range(12):
            # Exact timings touch their constraints, and a nudge makes ties and near misses.
            order = np.argsort(instance.target + rng.normal(0, 3, 5))
            runway = rng.integers(instance.runways, size=5)
            times = optimal_times(instance, curves, order, runway)
            if times is not None:
                rows = times + rng.choice([0] * 8 + [-1, 1, -1e-5, -4], (6, 5))
                violations, penalties = judged(instance, rows, runway)
                safe = are_safe(instance, Schedules(rows, runway))
                assert (~violations.any(axis=1) == safe).all()
                assert ((penalties == 0) == safe).all()
                verdicts.update(safe)
    assert verdicts == {True, False}


def test_an_inversion_counts_the_time_between_the_two_landings():
    instance = Instance(earliest=0, target=[10, 20], latest=99, separation=2, max_shift=0)
    violations, penalties = judged(instance, [[25, 20], [20, 25]], 0)
    assert violations.tolist() == [[0, 0, 10], [0, 0, 0]]
    assert penalties == pytest.approx([(5 / 25) ** 2 + (5 / 20) ** 2, 0])


def test_denominators_of_zero_are_guarded():
    instance = Instance(earliest=0, target=[0, 0], latest=0, separation=2)
    assert judged(instance, [0, 0], 0, guard=2.0)[1] == [1.0]
    assert np.isfinite(judged(instance, [-3, 3], 0)[1]).all()
