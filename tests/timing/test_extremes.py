"""Timing with very many closures and kinks, and with times that lie very far apart."""

import itertools

import numpy as np
import pytest

import alpmo
from alpmo.model.curves import landing_costs
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.safety import faults
from alpmo.timing.costs import least_costs, with_costs
from alpmo.timing.sequences import optimal_times
from alpmo.timing.traffic import pack
from experiments import shapes
from tests.oracles import lp_timing, random_instance


def by_hand(own, deviation):
    """A user's cost from its points alone."""
    points, costs = own
    inner = [np.interp(d, points, row) for d, row in zip(deviation, costs, strict=True)]
    slopes = np.diff(costs) / np.diff(points)
    before, after = np.minimum(deviation - points[0], 0), np.maximum(deviation - points[-1], 0)
    return inner + slopes[:, 0] * before + slopes[:, -1] * after


@pytest.mark.parametrize("kind", ["plain", "fractional", "no_triangle", "cross", "overloaded"])
def test_curves_with_many_kinks_match_the_lp(kind):
    for seed in range(12):
        rng, instance = np.random.default_rng(seed), random_instance(kind, seed, 8)
        points = np.sort(rng.choice(np.arange(-60, 120), 70, replace=False)) / 2
        slopes = np.sort(rng.integers(-30 * (seed % 3), 40 * (seed % 4) + 1, (8, 69)), axis=1)
        own = points, np.cumsum(np.c_[np.zeros(8), slopes * np.diff(points)], axis=1)
        curves = alpmo.convex_cost("own", *own).curves(instance)
        order, runway = instance.target_order, rng.integers(instance.runways, size=8)
        times, best = (
            optimal_times(instance, curves, order, runway),
            lp_timing(instance, {}, order, runway, own=own),
        )
        assert (times is None) == np.isinf(best)
        if times is not None:
            assert by_hand(own, times - instance.target).sum() == pytest.approx(best, abs=1e-6)
        grid = np.linspace(instance.opening, instance.latest, 30)
        expected = np.array([by_hand(own, row - instance.target) for row in grid])
        assert landing_costs(instance, curves, grid) == pytest.approx(expected, abs=1e-6)
        assert landing_costs(instance, curves, grid[3]) == pytest.approx(expected[3], abs=1e-6)

        knots = np.clip(instance.target + np.r_[-1e3, points, 1e3][:, None], grid[0], grid[-1])
        traffic, least = with_costs(pack(instance), curves), np.empty(8)
        least_costs(traffic.aircraft, traffic.kinks, least)
        cheapest = np.min([by_hand(own, row - instance.target) for row in knots], axis=0)
        assert least == pytest.approx(cheapest, abs=1e-6)


@pytest.mark.parametrize("span", [1e6, 1e8, 1e10])
def test_timing_ends_and_is_safe_where_separations_lie_far_apart(span):
    apron, fuel = OBJECTIVES["apron"], OBJECTIVES["fuel"]
    for seed in range(200):
        rng = np.random.default_rng(seed)
        table = rng.uniform(1, 12, (3, 3)) * np.where(rng.random((3, 3)) < 0.3, span / 12, 1)
        instance = random_instance("fractional", seed, 8).replace(
            separation=table, latest=1e12, earliest=-1e11 * (seed % 2)
        )
        order, runway = rng.permutation(8), np.zeros(8, int)
        goal = (apron, fuel)[seed % 4 // 2]
        times = optimal_times(instance, goal.curves(instance), order)
        assert list(faults(instance, times, runway)) == [], seed
        if seed < 20:
            best = lp_timing(instance, {goal.name: 1.0}, order, runway)
            assert goal.values(instance, times) == pytest.approx(best, rel=1e-7), seed


def exact_cost(instance):
    """The least apron cost on one runway, over all orders and whole times."""
    time, least = np.arange(instance.latest.max() + 1), np.inf
    closed = np.any([(start < time) & (time < end) for _, start, end in instance.closures], axis=0)
    late = time - instance.target[:, None]
    costs = np.maximum(late * instance.apron_late_rate[:, None], 0)
    costs += np.maximum(-late * instance.apron_early_rate[:, None], 0)
    outside = (time < instance.earliest[:, None]) | (time > instance.latest[:, None])
    costs[outside | closed] = np.inf
    for order in itertools.permutations(range(len(instance))):
        best = np.minimum.accumulate(costs[order[0]])
        for leader, follower in itertools.pairwise(order):
            gap = int(instance.separation[tuple(instance.wake_class[[leader, follower]])])
            best = np.minimum.accumulate(costs[follower] + np.r_[[np.inf] * gap, best[:-gap]])
        least = min(least, best[-1])
    return least


@pytest.mark.parametrize("closures", [65, 300])
@pytest.mark.parametrize("early_rate", [0, 2])
def test_the_optimum_is_reached_between_very_many_closures(closures, early_rate):
    for seed in range(closures, closures + 2):
        rng = np.random.default_rng(seed)
        ends = np.cumsum(rng.integers(1, 7, 2 * closures)).reshape(-1, 2)
        instance = random_instance("plain", seed, 6).replace(
            closures=[(1, *pair) for pair in ends], latest=ends.max(), apron_early_rate=early_rate
        )
        result = alpmo.solve(instance, objectives="apron", threads=1)
        assert result.points[0, 0] == pytest.approx(exact_cost(instance)), seed


def test_what_solvers_hold_grows_in_proportion_to_the_closures():
    traffic = pack(shapes.closures(100, 10_000).instance)
    assert len(traffic.periods) > 5000
    assert sum(part.nbytes for part in traffic if isinstance(part, np.ndarray)) < 10_000 * 50
