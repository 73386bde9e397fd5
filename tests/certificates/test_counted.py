"""The bound from counted paths, against an oracle that shares no code with alpmo."""

from unittest import mock

import numpy as np

import alpmo
from alpmo.certificates import counted_bound, relaxation
from alpmo.certificates.counted_bound import counted_dual
from alpmo.certificates.deadline import Deadline
from alpmo.certificates.lagrangian import Lagrangian
from alpmo.model.curves import weighted_sum
from alpmo.model.objectives import convex_curves, resolve_objectives
from alpmo.timing.lattice import time_step
from alpmo.timing.traffic import pack
from alpmo.timing.windows import constant_error, least_cost, useful_windows
from experiments.oracle import exact_front
from experiments.random_cases import OWN, SUMS, random_case

NO_DEADLINE = Deadline(np.inf, np.zeros(1, np.int64))


def relax(instance, objectives="apron", weights=(1.0,)):
    """The relaxations, the weighted curves, and the cost from which their bounds count."""
    goals, traffic = resolve_objectives(objectives), pack(instance)
    each, windows = (
        convex_curves(instance, goals, "a test"),
        useful_windows(instance, traffic, goals),
    )
    found = relaxation.relaxations(instance, traffic, windows, time_step(traffic, each, windows))
    curves = weighted_sum(each, weights)
    return found, curves, least_cost(instance, curves, windows) - constant_error(curves)


def check(seed):
    """For each relaxation that suits: whether its bound is false, and whether it is tight."""
    rng = np.random.default_rng(seed)
    case = random_case(rng, 7, rules=seed % 2 == 1)
    choices = [*SUMS, OWN] if case.own else SUMS
    names = [str(name) for name in rng.choice(choices, rng.integers(1, 3), replace=False)]
    weights = rng.choice([0.25, 1.0, 3.0], len(names))
    with (
        mock.patch.object(relaxation, "_CELLS_PER_AIRCRAFT", rng.choice([1, 4, 10, 500, 500])),
        mock.patch.object(relaxation, "_MAX_CLASSES_IF_SMALL", rng.choice([1, 2, 64, 64])),
    ):
        goals = case.objectives(names, alpmo.convex_cost)
        found, curves, uncongested = relax(alpmo.Instance(**case.fields()), goals, weights)
    with mock.patch.object(counted_bound, "MAX_LABELS", rng.choice([40, 20_000, 20_000])):
        duals = [dual for one in found if (dual := counted_dual(one, curves))]
    if not duals:
        return []
    problem = case.problem(names)
    best = exact_front(problem._replace(cost=problem.cost @ weights[:, None]))
    if not len(best.times):
        return []
    optimum = sum(
        w * case.value(name, best.times[0]) for name, w in zip(names, weights, strict=True)
    )
    excess, noise = optimum - uncongested, case.noise(names) @ weights + 1e-14 * abs(optimum)
    for dual in duals:
        dual.ascend(max(excess, 0) * rng.choice([1, 3]), np.inf, 20, NO_DEADLINE)
        for spread in abs(excess) * np.array([0, 0.01, 0.3, 10]):
            dual._slack = rng.choice([0, spread])
            dual._prove(dual._multipliers + rng.normal(0, spread, len(dual._path)), NO_DEADLINE)
    return [
        (dual.bound > max(excess + noise, 0), dual.bound > 0.999 * excess > 0) for dual in duals
    ]


def test_no_multipliers_give_a_false_bound():
    false, tight = np.array([verdict for seed in range(200) for verdict in check(seed)]).T
    assert not false.any()
    assert tight.mean() > 0.1  # Weak bounds alone would pass without being tested.


def test_counting_beats_the_plain_dual_in_a_long_queue():
    place = np.arange(40)
    instance = alpmo.Instance(
        earliest=3 * place,
        target=3 * place,
        latest=3 * place + 200,
        separation=[[3, 8], [8, 3]],
        wake_class=place % 2,
        apron_early_rate=0,
        apron_late_rate=1,
    )
    (found,), curves, _ = relax(instance)
    plain, counted = Lagrangian(found, curves, None), counted_dual(found, curves)
    for dual in (plain, counted):
        dual.ascend(np.inf, np.inf, 300, NO_DEADLINE)
    assert counted.bound > 1.2 * plain.bound > 0


def test_several_runways_and_too_many_states_are_declined():
    (found, *_), curves, _ = relax(alpmo.generate(20, runways=2))
    assert counted_dual(found, curves) is None
    (found,), curves, _ = relax(alpmo.generate(20))
    assert counted_dual(found, curves) is not None
    with mock.patch.object(counted_bound, "_MAX_LISTS", 30):
        assert counted_dual(found, curves) is None
