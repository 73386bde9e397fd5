"""The searches for long queues, against plain Python and a linear programme."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import alpmo
from alpmo.algorithms.frontier.plans import Planner
from alpmo.algorithms.frontier.queues.population import bred_stretch
from alpmo.algorithms.frontier.queues.prices import STAGES, runway_prices
from alpmo.algorithms.frontier.queues.rebuilding import rebuilt_stretch
from alpmo.algorithms.frontier.queues.search import QueueSearch
from alpmo.algorithms.frontier.tasks import Goal
from alpmo.model.objectives import DEFAULT_OBJECTIVES, OBJECTIVES
from alpmo.timing.costs import with_soft_windows

WAKE_TABLE = [[96, 157, 196], [60, 69, 131], [60, 69, 82]]
GO_ON = np.zeros(1, np.int64)


def overloaded(count, seed, *, by_pair=False, runways=1, **more):
    """Twice the traffic that fits. Nobody may land early, so a sequence is timed greedily."""
    rng = np.random.default_rng(seed)
    target = np.sort(rng.integers(0, 50 * count // runways, count))
    separation, wake = WAKE_TABLE, rng.integers(0, 3, count)
    if by_pair:
        separation, wake = rng.integers(60, 120, (count, count)), np.arange(count)
    fields = {
        "earliest": target,
        "target": target,
        "latest": target + 200 * count,
        "apron_late_rate": rng.uniform(0.1, 3, count).round(2),
    }
    return alpmo.Instance(separation=separation, wake_class=wake, runways=runways, **fields | more)


def goal_of(instance):
    planner = Planner(instance)
    costs = planner.costs(OBJECTIVES["apron"].curves(instance))
    goal = Goal(costs, planner.plan(costs.traffic, instance.target_order))
    return planner, goal, with_soft_windows(costs.traffic, 1000.0)


def land(instance, leader, time, aircraft):
    """(When `aircraft` lands behind `leader`, what that costs)."""
    if leader is not None:
        time += instance.separation[instance.wake_class[leader], instance.wake_class[aircraft]]
    time = max(time, instance.target[aircraft])
    return time, instance.apron_late_rate[aircraft] * (time - instance.target[aircraft])


def cost_of(instance, order):
    time = total = 0
    for leader, aircraft in itertools.pairwise([None, *order]):
        time, cost = land(instance, leader, time, aircraft)
        total += cost
    return total


def optimum(instance):
    """By dynamic programming over subsets."""
    layer = {(frozenset(), None): [(0, 0)]}
    for _ in range(len(instance)):
        following = {}
        for (landed, last), labels in layer.items():
            least = np.inf
            for time, total in sorted(labels):
                for aircraft in set(range(len(instance))) - landed if total < least else ():
                    lands, cost = land(instance, last, time, aircraft)
                    key = landed | {aircraft}, aircraft
                    following.setdefault(key, []).append((lands, total + cost))
                least = min(least, total)
        layer = following
    return min(total for labels in layer.values() for _, total in labels)


@pytest.mark.parametrize("seed", range(3))
def test_prices_nearly_solve_the_transportation_problem(seed):
    instance, times = overloaded(20, seed), np.arange(0.0, 3000, 50)
    length = np.diag(WAKE_TABLE)[instance.wake_class].astype(float)
    smoothing = np.geomspace(5, 0.1, STAGES)
    prices = runway_prices(goal_of(instance)[2], np.arange(20), length, times, smoothing)

    late = times - instance.target[:, None]
    costs = np.where(late >= -25, 0.0, 1e6) + instance.apron_late_rate[:, None] * late.clip(0)
    costs += instance.apron_early_rate[:, None] * (-late).clip(0)
    exact = linprog(
        costs.ravel(),
        A_ub=np.kron(length, np.eye(len(times))),
        b_ub=np.full(len(times), 50),
        A_eq=np.kron(np.eye(20), np.ones(len(times))),
        b_eq=np.ones(20),
    ).fun
    dual = prices.waiting_cost[:, 0].sum() - 50 * prices.cells["price"].sum()
    assert 0.97 * exact <= dual <= exact + 1e-6


@pytest.mark.parametrize("by_pair", [False, True])
def test_a_short_queue_gets_its_best_order(by_pair):
    excess = []
    for seed in range(6):
        instance, rng = overloaded(9, seed, by_pair=by_pair), np.random.default_rng(seed)
        planner, goal, soft = goal_of(instance)
        if by_pair:
            landings = bred_stretch(goal, soft, slice(0, 9), 20_000, rng, GO_ON)
        else:
            landings = rebuilt_stretch(planner, goal, soft, slice(0, 9), 1000, rng, GO_ON)
        assert sorted(landings["aircraft"]) == list(range(9))
        excess.append(cost_of(instance, landings["aircraft"]) / optimum(instance) - 1)
    assert min(excess) > -1e-9
    assert max(excess) < (1e-9 if by_pair else 0.02)


@pytest.mark.parametrize("by_pair", [False, True])
def test_a_stretch_inside_a_queue_keeps_its_aircraft_and_gains(by_pair):
    instance, rng, stretch = (
        overloaded(60, 1, by_pair=by_pair),
        np.random.default_rng(0),
        slice(9, 45),
    )
    planner, goal, soft = goal_of(instance)
    order = goal.plan["aircraft"].copy()
    if by_pair:
        order[stretch] = bred_stretch(goal, soft, stretch, 20_000, rng, GO_ON)["aircraft"]
    else:
        order[stretch] = rebuilt_stretch(planner, goal, soft, stretch, 400, rng, GO_ON)["aircraft"]
    assert sorted(order) == list(range(60))
    assert cost_of(instance, order) < 0.85 * cost_of(instance, goal.plan["aircraft"])


RULES = {
    "routes": {"route": ["north", "south", "east", "west"] * 10},
    "two runways": {"runways": 2},
    "dependent runways": {"runways": 2, "cross_separation": 40},
    "a closure": {"closures": [{"runway": 1, "from": 700, "to": 900}]},
    "no separation": {"cross_separation": 0, "apron_late_rate": np.arange(40) % 2},
    "a class for each": {"by_pair": True},
}


@pytest.fixture
def rounds(monkeypatch):
    """The rounds on queues that made a plan cheaper. One that makes it dearer fails."""
    gains, original = [], QueueSearch.round

    def watched(self, timed):
        before = np.array([plan["cost"].sum() for _, plan in timed])
        done = original(self, timed)
        gain = before - [plan["cost"].sum() for _, plan in timed]
        assert (gain >= -1e-9 * np.abs(before)).all()
        gains.extend(gain[gain > 0])
        return done

    monkeypatch.setattr(QueueSearch, "round", watched)
    monkeypatch.setattr(QueueSearch, "is_due", lambda self, _, others: self.spent <= others)
    return gains


@pytest.mark.parametrize("rule", RULES)
def test_rounds_on_queues_keep_every_rule_and_gain(rule, rounds):
    instance = overloaded(40, 2, **RULES[rule])
    instance = instance.replace(earliest=instance.target - 30, apron_early_rate=1.0)
    result = alpmo.solve(instance, objectives="apron", evaluations=150_000)
    assert result.feasible
    assert "unsafe_dropped" not in result.details
    assert result.evaluations <= 150_000
    assert rounds


@pytest.mark.parametrize("by_pair", [False, True])
@pytest.mark.parametrize("objectives", ["apron", DEFAULT_OBJECTIVES])
def test_a_seed_repeats_on_any_number_of_threads(by_pair, objectives, rounds):
    instance = overloaded(40, 3, by_pair=by_pair)
    one, three = (
        alpmo.solve(instance, objectives=objectives, evaluations=250_000, threads=threads)
        for threads in (1, 3)
    )
    assert rounds
    assert np.array_equal(one.schedules.times, three.schedules.times)


def test_seeds_agree_on_an_overloaded_runway():
    instance = alpmo.generate(80, seed=11, load=1.3, minutes_after=90)
    costs = [
        alpmo.solve(instance, objectives="apron", evaluations=1_200_000, seed=seed).points[0, 0]
        for seed in range(3)
    ]
    assert max(costs) <= 1.005 * min(costs)
