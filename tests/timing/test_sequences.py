import numpy as np
import pytest

from alpmo.model.convex_cost import convex_cost
from alpmo.model.curves import landing_costs, weighted_sum
from alpmo.model.objectives import convex_curves, objective_values, resolve_objectives
from alpmo.model.safety import faults
from alpmo.timing.costs import cost_table, for_weighting, set_weighted_costs, with_costs
from alpmo.timing.sequences import earliest_times, optimal_times, time_sequence
from alpmo.timing.traffic import pack, runway_windows
from alpmo.timing.workspace import workspace
from tests.oracles import KINDS, lp_timing, random_airport, random_convex_points, random_instance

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


def weighted(instance, objectives, weights):
    table = cost_table(pack(instance), convex_curves(instance, objectives, "test"))
    traffic = for_weighting(pack(instance), table)
    set_weighted_costs(traffic.aircraft, traffic.kinks, table, weights)
    return traffic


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


@pytest.mark.parametrize("rules", [None, ["late_steps"], ["allowed_runways"], ["closures"]])
def test_timing_matches_the_lp_under_airport_rules_and_a_users_cost(rules):
    fitted = []
    for seed in range(40 if rules else 150):
        rng = np.random.default_rng(seed)
        instance = random_airport(seed, count := int(rng.integers(4, 12)), rules)
        instance = instance.replace(precedence=(), route=())  # The caller keeps these.
        own = random_convex_points(rng, count)
        objectives = [*OBJECTIVES, convex_cost("own", *own)]
        weights = np.append(rng.random(4) * (rng.random(4) < 0.4), 1.0)
        curves = weighted_sum(convex_curves(instance, objectives, "test"), weights)
        traffic = with_costs(pack(instance), curves)

        # Mostly a usable runway, so that many sequences fit.
        runway = (runway_windows(traffic)[2] + rng.random((count, traffic.runways))).argmax(axis=1)
        runway[0] = runway[0] if seed % 8 else rng.integers(traffic.runways)
        wish = instance.target + rng.normal(0, 3, count)
        order, soonest = np.argsort(wish), np.zeros(count)
        fitted.append(earliest_times(traffic, order, runway, soonest) == 0)
        by_name, fixed = dict(zip(NAMES, weights, strict=False)), {"coupled": traffic.coupled}
        # If the earliest times do not fit between their closures, no times do.
        assert fitted[-1] == (
            lp_timing(instance, {}, order, runway, near=soonest - 1e-7, **fixed) == 0
        )
        for t in traffic, traffic._replace(chained=False), weighted(instance, objectives, weights):
            times = wish.copy()
            cost = time_sequence(t, order, runway, times, workspace(t))
            assert (cost < np.inf) == fitted[-1], seed
            if fitted[-1]:
                near = times - 1e-7
                best = lp_timing(instance, by_name, order, runway, own=own, near=near, **fixed)
                assert cost == pytest.approx(best, abs=1e-6), seed
                assert list(faults(instance, times, runway)) == []
                values = objective_values(instance, objectives, times[None])[0]
                assert values @ weights == pytest.approx(best, abs=1e-6)
                # Safe times keep their periods, so timing them again changes no cost.
                assert time_sequence(t, order, runway, times, workspace(t)) == pytest.approx(cost)
    assert np.mean(fitted) > 0.5


@pytest.mark.parametrize("kind", ["graces", "fractional", "ties", "runways", "overloaded"])
def test_both_methods_agree_where_both_apply(kind):
    for instance, weights, order, runway in cases(kind, seeds=100):
        chain = weighted(instance, OBJECTIVES, weights)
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
