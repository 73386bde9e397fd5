"""The beams over classes on queues too long for the oracle, against a plain dynamic programme."""

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.frontier import class_search
from alpmo.algorithms.frontier.class_chains import chain_models
from alpmo.certificates.proof import prove
from alpmo.certificates.weighted_bound import CHAINS
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.schedules import Schedules
from alpmo.timing.traffic import pack


def queue(seed, count=10):
    """Nearly equal separations that keep the triangle inequality, and a few rates."""
    rng = np.random.default_rng(seed)
    earliest = rng.integers(0, rng.choice([15, 30, 50]), count)
    return alpmo.Instance(
        earliest=earliest,
        target=earliest + rng.choice([0, 0, 2]),
        latest=earliest + rng.choice([14, 25, 99]) + rng.integers(0, rng.choice([1, 9]), count),
        separation=4 + rng.integers(1, 3) * (rng.random((3, 3)) < 0.2),
        wake_class=rng.integers(3, size=count),
        apron_early_rate=0,
        apron_late_rate=rng.choice([0, 1, 2, 7], count),
    )


def optimum(instance):
    """Keep the least cost for each set of landed aircraft, last class and last time."""
    columns = (instance.earliest, instance.target, instance.latest, instance.apron_late_rate)
    aircraft = list(zip(instance.wake_class.tolist(), *(c.tolist() for c in columns), strict=True))
    separation, states = instance.separation.tolist(), {(0, 0, -99.0): 0.0}
    for _ in aircraft:
        before, states = states, {}
        for (landed, last, now), cost in before.items():
            for i, (wake, earliest, target, latest, rate) in enumerate(aircraft):
                time = max(earliest, now + separation[last][wake])
                if not landed >> i & 1 and time <= latest:
                    key, total = (landed | 1 << i, wake, time), cost + rate * max(time - target, 0)
                    states[key] = min(total, states.get(key, np.inf))
    return min(states.values(), default=np.inf)


def check(instance, monkeypatch):
    best, nothing = optimum(instance), Schedules.none(len(instance))
    proof = prove(instance, "apron", nothing, methods=[CHAINS])
    assert proof.infeasible if best == np.inf else proof.lower_bounds == (best,)
    with monkeypatch.context() as narrow:
        narrow.setattr(class_search, "_MOST_STEPS", 2 * len(instance))
        proof = prove(instance, "apron", nothing, methods=[CHAINS])
    assert best == np.inf or (proof.lower_bounds[0] <= best and not proof.infeasible)


@pytest.mark.parametrize("seed", range(12))
def test_a_wide_beam_proves_the_optimum_and_a_narrow_one_no_more(seed, monkeypatch):
    check(queue(seed, 9), monkeypatch)


def test_these_queues_use_the_pool_and_let_cheap_aircraft_give_way():
    queues = [queue(seed, 9) for seed in range(12)]
    models = [chain_models(one, pack(one), OBJECTIVES["apron"].curves(one)) for one in queues]
    assert sum(len(own[0].chains.pool.turns) > 0 for own in models) >= 4
    assert sum(len(own) == 2 for own in models) >= 4
