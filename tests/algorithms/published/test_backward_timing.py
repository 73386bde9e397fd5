import numpy as np
import pytest

from alpmo.algorithms.published.stretches import LANDING, assess, new_buffers
from alpmo.model.curves import weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import convex_curves, resolve_objectives
from alpmo.model.safety import faults
from alpmo.timing.costs import with_costs
from alpmo.timing.traffic import pack
from tests.oracles import lp_timing, random_instance


def timed(instance, weights, order):
    """The cost, times and runways that the paper's procedure gives."""
    curves = convex_curves(instance, resolve_objectives(weights), "test")
    traffic = with_costs(pack(instance), weighted_sum(curves, weights.values()))
    buffers, landings = new_buffers(traffic, backward=True), np.zeros(len(instance), LANDING)
    _, cost = assess(traffic, buffers, order.copy(), landings)
    return cost, landings["time"][np.argsort(order)], buffers.runway


@pytest.mark.parametrize(
    "kind", ["plain", "fractional", "ties", "no_triangle", "zero_separations", "runways", "tight"]
)
def test_it_is_safe_fits_when_the_lp_does_and_is_mostly_optimal(kind):
    optimal = []
    for seed in range(30):
        instance = random_instance(kind, seed, count=1 + seed % 12)
        weights = {"apron": 1.0, "throughput": seed % 3}
        key = instance.earliest + instance.latest if kind == "tight" else instance.target
        order = np.argsort(key, kind="stable")
        cost, times, runway = timed(instance, weights, order)
        best = lp_timing(instance, weights, order, runway)
        assert np.isinf(cost) == np.isinf(best)
        if np.isfinite(cost):
            assert list(faults(instance, times, runway)) == []
            assert cost >= best - 1e-6
            optimal.append(cost <= best + 1e-6)
    keeps_triangle = kind not in ("no_triangle", "zero_separations")
    assert np.mean(optimal) >= (0.9 if keeps_triangle else 0.5)


def test_the_documented_case_where_theorem_1_fails():
    instance = Instance(
        earliest=0,
        target=[11, 12, 12, 13, 22, 23, 23, 25],
        latest=60,
        separation=3,
        apron_early_rate=[1, 2, 4, 3, 2, 2, 5, 4],
        apron_late_rate=[3, 5, 3, 4, 1, 1, 1, 2],
    )
    cost, times, runway = timed(instance, {"apron": 1.0}, np.arange(8))
    assert (cost, times.tolist()) == (36, list(range(6, 28, 3)))
    assert lp_timing(instance, {"apron": 1.0}, np.arange(8), runway) == pytest.approx(34)
