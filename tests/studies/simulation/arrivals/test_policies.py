import itertools

import numpy as np
import pytest

from alpmo.model.instance import Instance
from alpmo.studies.simulation.arrivals.policies import DlsPolicy, FrontierPolicy
from alpmo.studies.simulation.arrivals.queue import Queue
from alpmo.studies.simulation.arrivals.traffic import TrafficSettings, generate_traffic


def crowded(seed, count=6):
    settings = TrafficSettings(flights=count, hours=0.1, mix=dict.fromkeys("ABDF", 1), seed=seed)
    flights, rng = generate_traffic(settings), np.random.default_rng(seed)
    members = rng.permutation(count)
    return Queue(flights, members, flights.target[members] + rng.normal(0, 60, count))


def every_timing(queue):
    wake = queue.flights.wake_class[queue.members]
    gap, timings = queue.flights.separation[np.ix_(wake, wake)], []
    for order in itertools.permutations(range(len(queue))):
        times = queue.opening.copy()
        for leader, follower in sorted(
            itertools.combinations(order, 2), key=lambda p: order.index(p[1])
        ):
            times[follower] = max(times[follower], times[leader] + gap[leader, follower])
        timings.append(times)
    return np.array(timings)


def delays(queue, times):
    return np.maximum(times - queue.due, 0)


def planned(policy, queue):
    return policy.plan(queue, np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(6))
def test_frontier_reaches_the_least_delay_and_the_least_holding_fuel(seed):
    queue = crowded(seed)
    timings, flow = every_timing(queue), queue.flights.fuel_late_rate[queue.members]
    for_delay = planned(FrontierPolicy(moves=500), queue).times
    for_fuel = planned(FrontierPolicy(moves=500, weights={"fuel": 1}), queue).times
    assert delays(queue, for_delay).sum() == pytest.approx(
        delays(queue, timings).sum(1).min(), 0.01
    )
    fuel = (timings - queue.opening) @ flow
    assert (for_fuel - queue.opening) @ flow == pytest.approx(fuel.min(), 0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_cap_that_can_be_kept_is_kept_at_the_least_delay(seed):
    queue = crowded(seed)
    every = delays(queue, every_timing(queue))
    cap = every.max(axis=1).min() + 20
    own = delays(queue, planned(FrontierPolicy(moves=500, max_delay_seconds=cap), queue).times)
    assert own.max() <= cap + 1e-6
    assert own.sum() == pytest.approx(every[every.max(axis=1) <= cap].sum(axis=1).min(), 0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_cap_out_of_reach_gives_no_worse_a_maximum_than_due_order(seed):
    queue = crowded(seed, 14)
    by_due = delays(queue, queue.soonest(np.argsort(queue.due, kind="stable")).times)
    own = delays(queue, planned(FrontierPolicy(max_delay_seconds=30), queue).times)
    assert 30 < own.max() <= by_due.max() + 1e-6
    assert own.sum() < by_due.sum()


def test_restarts_help_dls_and_its_plans_land_as_soon_as_possible():
    totals = []
    for queue in map(crowded, range(10), [14] * 10):
        once, often = (planned(DlsPolicy(descents=n), queue) for n in (1, 30))
        np.testing.assert_array_equal(often.times, queue.soonest(often.order).times)
        totals.append([delays(queue, p.times).sum() for p in (queue.unchanged, once, often)])
    assert (np.diff(totals) <= 1e-6).all()
    assert (np.diff(totals).sum(axis=0) < 0).all()


@pytest.mark.parametrize("policy", [DlsPolicy(), FrontierPolicy()])
def test_an_order_that_cannot_be_bettered_is_left_alone(policy):
    due = np.arange(8.0)
    flights = Instance(earliest=due, target=due, latest=due, separation=90)
    members = np.array([3, 1, 0, 2, 7, 6, 5, 4])
    assert planned(policy, Queue(flights, members, np.full(8, 50.0))).order.tolist() == [*range(8)]


def test_an_apron_weight_holds_a_flight_that_would_be_early():
    flights = Instance(earliest=[0], target=[500], latest=[500], separation=90, early_grace=60)
    queue = Queue(flights, np.array([0]), np.array([200.0]))
    assert planned(FrontierPolicy(weights={"apron": 1}), queue).times[0] == 440
    assert planned(FrontierPolicy(weights={"apron": 1, "fuel": 2}), queue).times[0] == 200
