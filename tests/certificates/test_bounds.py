"""Each method alone, and all together, against the optimum that HiGHS proves."""

import functools

import numpy as np
import pytest

from alpmo.algorithms.milp.process import Effort
from alpmo.algorithms.milp.solver import minimise
from alpmo.certificates import lagrangian, relaxation, weighted_bound
from alpmo.certificates.deadline import Deadline
from alpmo.certificates.landing_paths import new_paths
from alpmo.certificates.weighted_bound import CHAINS, METHODS, BoundEffort, BoundProver
from alpmo.model.instance import Instance
from alpmo.model.objectives import objective_values, resolve_objectives
from alpmo.timing.lattice import common_step, time_step
from alpmo.timing.traffic import pack
from alpmo.timing.windows import useful_windows
from tests.oracles import KINDS, random_instance

GOALS = resolve_objectives("throughput,apron,fuel,delay")
WEIGHTS = np.array([[0, 1, 0, 0], [1, 0, 0, 0], [0.7, 0.3, 1.1, 0.2]])
PRICES_ONLY, WITH_SETS = BoundEffort(((150, -1),)), BoundEffort(((30, 1e6),))


@pytest.fixture(autouse=True)
def without_highs(monkeypatch):
    monkeypatch.setattr(weighted_bound, "SMALL", 0)
    monkeypatch.setattr(lagrangian, "MAX_LABELS", 100_000)


def optimum(instance, weights):
    outcome = minimise(instance, GOALS, weights, Effort())
    values = objective_values(instance, GOALS, outcome.schedules.times) @ weights
    return values.min(initial=np.inf)


@functools.cache
def case(kind, seed):
    instance, weights = random_instance(kind, seed, 6), WEIGHTS[seed % len(WEIGHTS)]
    return instance, weights, optimum(instance, weights)


def bound(instance, weights, plan, stop=0):
    # With no known schedule, nothing holds the bound down but its own validity.
    prover = BoundProver(instance, GOALS, np.zeros((0, len(GOALS))), set(METHODS) - {CHAINS})
    return prover.bound(weights, plan, Deadline(np.inf, np.array([stop]))).value


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "limits",
    [{}, {"_CELLS_PER_AIRCRAFT": 8}, {"_CELLS_PER_AIRCRAFT": 1}, {"_MAX_CLASSES_IF_SMALL": 2}],
    ids=["fine", "coarse", "too coarse", "merged classes"],
)
def test_the_bound_never_exceeds_the_optimum(kind, limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(relaxation, name, value)
    for seed in range(4):
        instance, weights, best = case(kind, seed)
        for plan, stop in ((PRICES_ONLY, 0), (WITH_SETS, 0), (WITH_SETS, 1)):
            assert bound(instance, weights, plan, stop) <= best + 1e-9


@pytest.mark.parametrize("kind", ["plain", "graces", "ties", "shift", "tight", "overloaded"])
def test_landed_sets_find_the_optimum_on_one_runway(kind):
    for seed in range(4):
        instance, weights, best = case(kind, seed)
        if best < np.inf:
            assert bound(instance, weights, WITH_SETS) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("kind", ["overloaded", "shift", "tight", "ties"])
@pytest.mark.parametrize("seed", range(3))
def test_ordering_like_flights_loses_nothing(kind, seed):
    instance = random_instance(kind, seed, 6).replace(apron_early_rate=1, apron_late_rate=3)
    outcome = minimise(instance, GOALS, WEIGHTS[0], Effort(), strengthen=False)
    if len(outcome.schedules):
        assert bound(instance, WEIGHTS[0], WITH_SETS) == pytest.approx(outcome.bound, abs=1e-3)


@pytest.mark.parametrize("kind", ["plain", "fractional", "runways", "overloaded"])
def test_prices_alone_come_close(kind):
    instance, weights, best = case(kind, 3)
    assert bound(instance, weights, BoundEffort(((600, -1),))) >= 0.85 * best


@pytest.mark.parametrize("seed", range(12))
def test_one_sided_zeros_distant_groups_and_odd_clocks(seed):
    rng = np.random.default_rng(seed)
    base = random_instance(["no_triangle", "fractional", "cross"][seed % 3], seed, 6)
    origin, unit = [(1.7e9, 60), (8, 1 / 3600), (-500, 0.1), (0, np.pi)][seed % 4]
    apart = 1e4 * (rng.random(6) < 0.3)
    times = {
        k: origin + unit * (getattr(base, k) + apart) for k in ("earliest", "target", "latest")
    }
    instance = base.replace(
        separation=base.separation * unit * (rng.random(base.separation.shape) > 0.1),
        cross_separation=base.cross_separation * unit,
        **times,
    )
    assert bound(instance, WEIGHTS[0], WITH_SETS) <= optimum(instance, WEIGHTS[0]) + 1e-9


@pytest.mark.parametrize("step", [1.0, 0.1, np.sqrt(2)])
def test_windows_that_leave_no_slack_are_not_rounded_shut(step):
    times = 0.3 + step * np.arange(8)
    instance = Instance(earliest=times, target=times - step, latest=times, separation=step)
    assert bound(instance, WEIGHTS[0], WITH_SETS) == pytest.approx(8 * step, abs=1e-4)


def test_running_out_of_labels_proves_nothing_false(monkeypatch):
    monkeypatch.setattr(lagrangian, "MAX_LABELS", 16)
    for seed in range(4):
        instance, weights, best = case("overloaded", seed)
        assert bound(instance, weights, BoundEffort(((2, 1e6),))) < best


def test_the_table_stays_small_for_the_largest_instance():
    rng, count = np.random.default_rng(0), 50_000
    target = np.sort(rng.uniform(0, 110 * count, count))
    instance = Instance(
        earliest=target - 60,
        target=target,
        latest=target + 1e5,
        separation=rng.uniform(60, 120, (40, 40)),
        wake_class=rng.integers(0, 40, count),
    )
    traffic, curves = pack(instance), GOALS[1].curves(instance)
    windows = useful_windows(instance, traffic, GOALS)
    tick = time_step(traffic, [curves], windows)
    (only,) = relaxation.relaxations(instance, traffic, windows, tick)
    grid, _ = only.grid(curves)
    assert len(grid.flights) == count
    assert new_paths(grid).ahead.nbytes < 80e6


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([10, 30, 0], 10),
        ([1.01, 1.5, 2], 0.01),
        ([8.25, 2 / 60, 8.1], 1 / 60),
        ([1.7e9 + 0.5, 60], 0.5),
        ([1, np.pi, np.e], 0),
        ([1, 1 + 1e-9], 0),
        ([1e12 - 0.3, 1], 0),
        ([0, np.nan], 0),
    ],
)
def test_common_step(values, step):
    assert common_step(np.array(values, float)) == pytest.approx(step)
