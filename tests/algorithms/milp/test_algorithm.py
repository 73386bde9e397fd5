import itertools

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.milp.algorithm import Milp
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.model.curves import curves_with
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, objective_values, resolve_objectives
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.costs import with_costs
from alpmo.timing.sequences import earliest_times, time_sequence
from alpmo.timing.traffic import pack
from alpmo.timing.workspace import workspace
from tests.oracles import KINDS, all_sequences, random_instance

TEXTBOOK = {"strengthen": False, "warm_start": False}


def brute_force(instance, name):
    objective, times, best = OBJECTIVES[name], np.zeros(len(instance)), np.inf
    traffic = with_costs(pack(instance), (objective.curves or curves_with)(instance))
    work = workspace(traffic)
    for order, runway in all_sequences(instance):
        if objective.curves:
            best = min(best, time_sequence(traffic, order, runway, times, work))
        elif earliest_times(traffic, order, runway, times) == 0:
            best = min(best, objective.values(instance, times))
    return best


def every_whole_schedule(instance):
    """The safe schedules on whole times, by the safety check alone."""
    spans = [range(int(a), int(b) + 1) for a, b in zip(instance.opening, instance.latest)]  # noqa: B905
    times = list(itertools.product(*spans))
    choices = itertools.product(range(instance.runways), repeat=len(instance) - 1)
    every = Schedules.joined((Schedules(times, (0, *rest)) for rest in choices), len(instance))
    return every[are_safe(instance, every)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("parameters", [{}, TEXTBOOK], ids=["default", "textbook"])
def test_optimum_equals_brute_force(kind, parameters):
    names = [name for name, goal in OBJECTIVES.items() if not goal.needs_label]
    names = names[1::2] if parameters else names[::2]
    for seed, name in enumerate(["apron", *names]):
        instance = random_instance(kind, seed, 5)
        best = brute_force(instance, name)
        result = alpmo.solve(instance, "milp", objectives=name, parameters=parameters)
        if best == np.inf:
            assert result.status == "infeasible"
            continue
        assert result.points[0, 0] == pytest.approx(best, abs=1e-6)
        assert result.details["optimal"]
        assert result.details["lower_bound"] == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("seed", range(25))
def test_simultaneous_landings_are_read_as_the_safety_check_reads_them(seed):
    rng = np.random.default_rng(seed)
    target = rng.integers(0, 3, 4)
    instance = Instance(
        earliest=target - rng.integers(0, 2, 4),
        target=target,
        latest=target + rng.integers(1, 3, 4),
        separation=rng.integers(0, 3, (4, 4)) * rng.integers(0, 2, (4, 4)),
        apron_late_rate=rng.integers(0, 5, 4),
        max_shift=[None, 0, 1][seed % 3],
    )
    safe = every_whole_schedule(instance)
    result = alpmo.solve(instance, "milp", objectives="apron")
    if len(safe):
        best = OBJECTIVES["apron"].values(instance, safe.times).min()
        assert result.points[0, 0] == pytest.approx(best)
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize("seed", range(3))
def test_ordering_like_aircraft_loses_nothing(seed):
    alike = dict.fromkeys(["apron_early_rate", "apron_late_rate", "fuel_late_rate"], 2.0)
    instance = random_instance("cross", seed, 5).replace(fuel_early_rate=1, **alike)
    result = alpmo.solve(instance, "milp", objectives="apron")
    assert result.points[0, 0] == pytest.approx(brute_force(instance, "apron"))


@pytest.mark.parametrize(("origin", "unit"), [(1.7e9, 60.0), (8.0, 1 / 3600)])
def test_the_clock_changes_nothing(origin, unit):
    plain = random_instance("overloaded", 1, 5).replace(latest=1e6)
    moved = {k: origin + unit * getattr(plain, k) for k in ("earliest", "target", "latest")}
    instance = plain.replace(separation=plain.separation * unit, **moved)
    result = alpmo.solve(instance, "milp", objectives="apron")
    assert result.details["optimal"]
    assert result.points[0, 0] == pytest.approx(unit * brute_force(plain, "apron"))


@pytest.mark.parametrize("kind", ["no_triangle", "shift_runways"])
@pytest.mark.parametrize("filler", [99_999, 1e12])
def test_a_huge_separation_only_forbids_an_order(kind, filler):
    instance = random_instance(kind, 1, 5)
    forbidden = np.random.default_rng(1).random(instance.separation.shape) < 0.15
    instance = instance.replace(separation=np.where(forbidden, filler, instance.separation))
    result = alpmo.solve(instance, "milp", objectives="throughput")
    assert result.points[0, 0] == pytest.approx(brute_force(instance, "throughput"))


def test_infeasibility_that_only_search_shows():
    # Each pair fits and the runway has room, but the long gap behind the heavy one does not.
    instance = Instance(
        earliest=[0, 0, 0],
        target=[0, 1, 2],
        latest=[6, 6, 6],
        separation=[[0, 1, 9], [9, 0, 1], [1, 9, 0]],
    )
    result = alpmo.solve(instance, "milp", objectives="apron")
    assert result.status == "infeasible"
    assert "HiGHS" in result.message


@pytest.mark.parametrize("names", ["throughput,apron", "throughput,apron,fuel", "makespan,apron"])
def test_no_schedule_dominates_a_point_of_the_front(names):
    instance = Instance(
        earliest=[0, 1, 0],
        target=[7, 6, 9],
        latest=[11, 12, 12],
        separation=[[0, 2, 5], [4, 0, 3], [2, 3, 0]],
        apron_early_rate=[1, 4, 2],
        fuel_early_rate=[3, 1, 0],
    )
    goals = resolve_objectives(names)
    every = objective_values(instance, goals, every_whole_schedule(instance).times)
    result = alpmo.solve(instance, "milp", objectives=names, parameters={"levels": 4})
    assert result.details["optimal"]
    assert len(result.points) >= 4
    assert result.points.min(axis=0) == pytest.approx(every.min(axis=0))
    for point in result.points:
        assert not ((every <= point + 1e-7).all(axis=1) & (every < point - 1e-3).any(axis=1)).any()


def test_a_run_cut_short_keeps_its_incumbents_and_claims_no_proof():
    instance = random_instance("overloaded", 0, 14)
    result = alpmo.solve(instance, "milp", objectives="apron", parameters=TEXTBOOK, evaluations=1)
    assert not result.details["optimal"]
    assert result.details["lower_bound"] < result.points[0, 0]
    costs = [snapshot.points[0, 0] for snapshot in result.trace]
    assert costs[0] > costs[-1]
    assert np.all(np.diff(costs) <= 1e-3)


def test_the_stop_flag_ends_a_search_that_would_take_hours():
    run = Run(instance=random_instance("overloaded", 0, 22), objectives=resolve_objectives("apron"))
    run.progress = lambda _: run.stop.fill(1)
    Milp(**TEXTBOOK).search(run)
    assert not run.details["optimal"]
    assert "infeasible" not in run.details


def test_refusals():
    with pytest.raises(InputError, match="cannot handle"):
        alpmo.solve(random_instance("plain", 0), "milp", objectives=lambda _, t: t[:, 0])
    with pytest.raises(InputError, match="at most 1,000"):
        alpmo.solve(alpmo.generate(size=1001, seed=0), "milp")
