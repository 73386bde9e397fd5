import numpy as np
import pytest

from alpmo.algorithms.published.allocation import allocate
from alpmo.algorithms.published.stretches import LANDING, adopt, assess, new_buffers, retime
from alpmo.model.curves import weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import DEFAULT_OBJECTIVES, convex_curves, resolve_objectives
from alpmo.timing.costs import with_costs
from alpmo.timing.traffic import pack
from tests.oracles import KINDS, lp_timing, random_instance


def spread_out(instance, factor):
    """The same windows with more time between them, so that there are stretches to find."""
    later = instance.target * (factor - 1)
    return instance.replace(
        **{name: getattr(instance, name) + later for name in ("earliest", "target", "latest")}
    )


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "tight"])
def test_retiming_a_part_gives_the_cost_of_timing_the_whole(kind):
    partial = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        instance = spread_out(random_instance(kind, seed, count=40), 1 + seed / 2)
        weights = dict(zip(DEFAULT_OBJECTIVES, rng.random(3) * [seed % 2, 1, 1], strict=True))
        curves = convex_curves(instance, resolve_objectives(weights), "test")
        traffic = with_costs(pack(instance), weighted_sum(curves, weights.values()))
        buffers, other = new_buffers(traffic), new_buffers(traffic)
        order, (landings, scratch) = instance.target_order.copy(), np.zeros((2, 40), LANDING)
        overrun, cost = assess(traffic, buffers, order, landings)
        if overrun:
            continue
        for _ in range(150):
            first, changed = int(rng.integers(38)), order.copy()
            rng.shuffle(changed[first : first + 3])
            start, end, rise = retime(traffic, buffers, changed, landings, first, first + 2)
            assert cost + rise == pytest.approx(assess(traffic, other, changed, scratch)[1])
            if rise < 30:
                adopt(traffic, buffers, changed, landings, start, end)
                order, cost, partial = changed, cost + rise, partial + (end - start < 40)
        runway = landings["runway"][np.argsort(order)]
        assert cost == pytest.approx(lp_timing(instance, weights, order, runway))
    assert partial > 50


def test_runways_follow_proposition_1():
    instance = Instance(
        earliest=0, target=[0, 20, 30, 32, 35, 60], latest=99, separation=10, runways=2
    )
    runway, times = np.zeros(6, np.int64), np.zeros(6)
    assert allocate(pack(instance), np.arange(6), runway, times, True)
    # One each; the same again; the one that is free; the lesser delay; the same again.
    assert runway.tolist() == [0, 1, 1, 0, 1, 1]
    assert times.tolist() == [0, 20, 30, 32, 40, 60]
