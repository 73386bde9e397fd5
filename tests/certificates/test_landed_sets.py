"""The search over landed sets against the oracle, where the relaxation leaves no rule out."""

import numpy as np
import pytest

from alpmo.certificates import lagrangian
from alpmo.certificates.deadline import Deadline
from alpmo.certificates.lagrangian import Lagrangian
from alpmo.certificates.layers import SET_BITS
from alpmo.certificates.relaxation import relaxations
from alpmo.certificates.trail import Trail
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, objective_values
from alpmo.timing.interchangeable import urgent_leaders
from alpmo.timing.sequences import optimal_times
from alpmo.timing.traffic import pack
from alpmo.timing.windows import Windows, least_cost
from experiments.oracle import exact_front, is_safe
from experiments.random_cases import Case

APRON = OBJECTIVES["apron"]
NO_DEADLINE = Deadline(np.inf, np.zeros(1, np.int64))


@pytest.fixture(autouse=True)
def little_room(monkeypatch):
    monkeypatch.setattr(lagrangian, "MAX_LABELS", 50_000)


def queue(seed, runways, count):
    """Few classes and many rates, so that the order rules apply, and no broken triangles."""
    rng = np.random.default_rng([seed, runways])
    classes = rng.integers(1, 4)
    target = 10 + rng.integers(0, rng.choice([1, 3, 6]) * count // runways + 1, count)

    def spans(low, high):
        return np.resize(rng.integers(low, high + 1, rng.choice([1, count])), count)

    late_rate, stepped = rng.integers(1, 5, count), rng.random() < 0.4
    steps = [[(int(rng.integers(1, 9)), int(rate + rng.integers(4)))] for rate in late_rate]
    rates = {"apron_early_rate": spans(0, 4), "apron_late_rate": late_rate}
    rates |= {"fuel_early_rate": spans(0, 0), "fuel_late_rate": spans(0, 0)}
    return Case(
        {
            "earliest": target - spans(0, 6),
            "target": target,
            "latest": target + spans(3 * count // runways, 7 * count // runways),
            "separation": rng.integers(4, 9, (classes, classes)),
            "wake_class": rng.integers(classes, size=count),
            "early_grace": spans(0, 1),
            "late_grace": spans(0, 1),
            "apron_late_steps": steps if stepped else [[]] * count,
            "runways": runways,
            "cross_separation": 0,
            "holding": 0,
            "max_shift": int(rng.integers(3)) if rng.random() < 0.2 else None,
            **rates,
        }
    )


def dual_of(instance):
    windows = Windows(instance.opening, instance.latest)
    (relaxation,) = relaxations(instance, pack(instance), windows, 1.0)
    return Lagrangian(relaxation, APRON.curves(instance), None)


def check(seed, runways, count):
    """The bound is the optimum, and the sequence that is found reaches it."""
    case = queue(seed, runways, count)
    problem, instance = case.problem(["apron"]), Instance(**case.fields())
    optimum = exact_front(problem).values.min(initial=np.inf)
    curves, windows = APRON.curves(instance), Windows(instance.opening, instance.latest)
    dual = dual_of(instance)
    dual.ascend(np.inf, np.inf, seed % 3 * 20, NO_DEADLINE)
    dual.close(1e4, 1e8, NO_DEADLINE)
    assert dual.solved
    if optimum == np.inf:
        assert dual.found is None
        return
    assert least_cost(instance, curves, windows) + dual.bound == pytest.approx(optimum, abs=1e-6)
    order, runway = dual.found
    times = optimal_times(instance, curves, order, runway)
    assert is_safe(problem, times.round().astype(int), runway)
    assert objective_values(instance, [APRON], times[None]) == pytest.approx(optimum)


@pytest.mark.parametrize(("runways", "count"), [(1, 7), (2, 6), (3, 5)])
def test_the_optimum_is_proved_and_found(runways, count):
    for seed in range(40):
        check(seed, runways, count)


def test_a_trail_that_forgets_dead_ends_still_leads_back(monkeypatch):
    monkeypatch.setattr(lagrangian, "Trail", lambda _: Trail(1))
    for seed in range(10):
        check(seed, 2, 6)


@pytest.mark.parametrize(("overtakers", "solved"), [(70, True), (SET_BITS + 1, False)])
def test_a_cheap_aircraft_waits_for_a_long_queue(overtakers, solved):
    target = np.append(0.0, 1 + 2 * np.arange(overtakers))
    instance = Instance(
        earliest=target,
        target=target,
        latest=np.append(1000, target[1:]),
        separation=2,
        apron_late_rate=1,
    )
    dual = dual_of(instance)
    dual.close(1e4, 1e8, NO_DEADLINE)
    assert dual.solved == solved
    assert dual.bound <= 1 + 2 * overtakers
    if solved:
        assert dual.bound == pytest.approx(1 + 2 * overtakers)
        assert dual.found[0][-1] == 0


def test_the_dearer_aircraft_leads_once_both_are_late():
    instance = Instance(
        earliest=[0, 0, 0],
        target=[10, 20, 20],
        latest=[50, 60, 60],
        separation=[[5, 6], [7, 5]],
        wake_class=[0, 0, 1],
        apron_early_rate=[3, 1, 1],
        apron_late_rate=[3, 1, 1],
    )
    windows = Windows(instance.opening, instance.latest)
    leaders, since = urgent_leaders(instance, APRON.curves(instance), windows, np.arange(3), 1)
    assert since[:, 0].tolist() == [np.inf, 10, np.inf]
    assert leaders[1, 0] == 0
