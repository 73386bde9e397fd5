import numpy as np
import pytest

from alpmo.model.curves import landing_costs, weighted_sum
from alpmo.model.objectives import convex_curves, objective_values, resolve_objectives
from alpmo.model.safety import faults
from alpmo.timing.sequences import earliest_times, optimal_times, time_sequence
from alpmo.timing.traffic import pack, pack_curves, set_weighted_costs
from alpmo.timing.workspace import workspace
from tests.oracles import KINDS, lp_timing, random_instance

NAMES = ("throughput", "apron", "fuel", "delay")
OBJECTIVES = resolve_objectives(NAMES)


def cases(kind, seeds=25):
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        instance = random_instance(kind, seed, count=int(rng.integers(1, 25)))
        noise = rng.normal(0, 3, len(instance)) * (instance.max_shift is None)
        key = instance.latest + instance.earliest if kind == "tight" else instance.target + noise
        weights = rng.random(4) * (rng.random(4) < 0.6)
        yield instance, weights, np.argsort(key), rng.integers(0, instance.runways, len(instance))


@pytest.mark.parametrize("kind", KINDS)
def test_timing_is_safe_and_matches_the_lp(kind):
    solved = 0
    for instance, weights, order, runway in cases(kind):
        curves = weighted_sum(convex_curves(instance, OBJECTIVES, "test"), weights)
        times = optimal_times(instance, curves, order, runway)
        best = lp_timing(instance, dict(zip(NAMES, weights, strict=True)), order, runway)
        assert (times is None) == np.isinf(best)
        if times is not None:
            solved += 1
            assert list(faults(instance, times, runway)) == []
            cost = objective_values(instance, OBJECTIVES, times[None])[0] @ weights
            assert cost == pytest.approx(best, abs=1e-6)
            assert landing_costs(instance, curves, times).sum() == pytest.approx(best, abs=1e-6)
    assert solved


@pytest.mark.parametrize("kind", ["graces", "fractional", "ties", "runways", "overloaded"])
def test_both_methods_agree_where_both_apply(kind):
    for instance, weights, order, runway in cases(kind, seeds=100):
        chain = pack(instance)
        set_weighted_costs(
            chain.aircraft, pack_curves(convex_curves(instance, OBJECTIVES, "test")), weights
        )
        network, times = chain._replace(chained=False), np.zeros(len(instance))
        assert chain.chained
        one, other = (
            time_sequence(t, order, runway, times, workspace(t)) for t in (chain, network)
        )
        assert one == pytest.approx(other)


@pytest.mark.parametrize("kind", KINDS)
def test_earliest_times_minimise_the_sum_of_landing_times(kind):
    for instance, _, order, runway in cases(kind, seeds=10):
        times = np.zeros(len(instance))
        overrun = earliest_times(pack(instance), order, runway, times)
        best = lp_timing(instance, {"throughput": 1.0}, order, runway)
        assert (np.inf if overrun else times.sum()) == pytest.approx(best)
