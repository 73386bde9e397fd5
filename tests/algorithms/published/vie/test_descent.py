import itertools

import numpy as np
import pytest

from alpmo.algorithms.published.vie.descent import (
    Move,
    Neighbourhood,
    gain_of,
    landings,
    reinsert_best,
    settle,
    take_first_free_runway,
)
from alpmo.model.curves import weighted_sum
from alpmo.model.objectives import OBJECTIVES
from alpmo.timing.costs import with_costs
from alpmo.timing.random import new_stream
from alpmo.timing.sequences import time_sequence
from alpmo.timing.traffic import pack
from alpmo.timing.workspace import workspace
from tests.oracles import KINDS, random_instance

NO_STOP = np.zeros(1, np.int64)


def started(kind, seed):
    """Sparse enough to fall into several stretches, so that local timing is put to work."""
    instance = random_instance(kind, seed, 16)
    if kind not in ("tight", "overloaded"):
        gap = np.round(0.4 * instance.target)
        times = {name: getattr(instance, name) + gap for name in ("earliest", "target", "latest")}
        instance = instance.replace(**times)
    curves = [OBJECTIVES[name].curves(instance) for name in ("throughput", "apron", "fuel")]
    traffic = with_costs(pack(instance), weighted_sum(curves, [0.3, 1, 1]))
    plan, work = landings(instance.target_order), workspace(traffic)
    take_first_free_runway(traffic, plan)
    return instance, traffic, plan, work, settle(traffic, plan, work)


def neighbours(instance, traffic, plan, places):
    """Each move with its order and its cost, from timing the whole sequence afresh."""
    count, work = len(instance), workspace(traffic)
    for source, place, strip in itertools.product(
        range(count), range(count), range(traffic.runways)
    ):
        if abs(source - place) <= places:
            order, runway = list(plan.order), plan.runway.copy()
            order.insert(place, order.pop(source))
            runway[order[place]] = strip
            cost = time_sequence(traffic, np.array(order), runway, np.zeros(count), work)
            yield Move(source, place, strip), order, cost


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"tight"}))
def test_local_gains_equal_those_of_timing_the_whole_sequence(kind):
    gains = 0
    for seed in range(8):
        instance, traffic, plan, work, cost = started(kind, seed)
        for move, _, whole in neighbours(instance, traffic, plan, 3) if cost < np.inf else ():
            expected = max(cost - whole, 0)
            assert gain_of(traffic, plan, move, 0.0, work) == pytest.approx(expected, abs=1e-6)
            gains += expected > 1e-6
    assert gains


@pytest.mark.parametrize("kind", ["plain", "no_triangle", "runways", "cross", "shift_runways"])
def test_an_iteration_over_all_neighbours_takes_the_best_within_reach(kind):
    instance, traffic, plan, work, cost = started(kind, 1)
    first, last = instance.allowed_places
    places, improved = np.arange(len(instance)), True
    stream = new_stream(np.random.default_rng(0))
    while improved:
        best = min(
            whole
            for _, order, whole in neighbours(instance, traffic, plan, 2)
            if ((first[order] <= places) & (places <= last[order])).all()
        )
        near = Neighbourhood(2, 1.0)
        improved, cost, _ = reinsert_best(traffic, plan, cost, near, stream, NO_STOP, work)
        assert cost == pytest.approx(best)


def test_half_of_the_neighbours_are_sampled():
    def tried(share, seed):
        _, traffic, plan, work, cost = started("plain", 0)
        stream = new_stream(np.random.default_rng(seed))
        return reinsert_best(traffic, plan, cost, Neighbourhood(5, share), stream, NO_STOP, work)[2]

    within_five = sum(0 < abs(a - b) <= 5 for a in range(16) for b in range(16))
    assert tried(1.0, 0) == within_five
    assert np.mean([tried(0.5, seed) for seed in range(30)]) == pytest.approx(65, rel=0.06)
