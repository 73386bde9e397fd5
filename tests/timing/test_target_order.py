import itertools

import numpy as np
import pytest

import alpmo
from alpmo.model.objectives import objective_values, resolve_objectives
from alpmo.model.safety import are_safe
from alpmo.timing.target_order import in_target_order
from tests.oracles import random_airport


def queue(count=40):
    """Twice the capacity, and no early landing: every order of the queue costs the same."""
    target = 30.0 * np.random.default_rng(0).permutation(count)
    return alpmo.Instance(earliest=target, target=target, latest=target + 5000, separation=60)


@pytest.mark.parametrize("objectives", ["apron", "throughput,apron,fuel"])
@pytest.mark.parametrize("name", ["frontier", "nsga2", "mopso", "psa", "dls", "mpds-mha"])
def test_like_aircraft_land_in_target_order_where_the_cost_ties(name, objectives):
    # An early rate keeps the beam over classes out, which orders like aircraft by itself.
    instance = queue().replace(earliest=queue().earliest - 1)
    result = alpmo.solve(instance, name, objectives=objectives, evaluations=3000, threads=1)
    assert (np.diff(result.schedules.times[:, instance.target_order]) > 0).all()


@pytest.mark.parametrize("may_gain", [False, True])
def test_exchanges_keep_every_rule_and_raise_no_objective(may_gain):
    goals, changed = resolve_objectives("throughput,apron,delay"), 0
    for seed in range(90):
        rng = np.random.default_rng(seed)
        instance = random_airport(seed, 9).replace(
            apron_late_rate=1, apron_early_rate=1, late_grace=0, early_grace=0, apron_late_steps=()
        )
        instance = instance.replace(max_shift=3 if seed % 3 else None)
        problem = alpmo.SequenceProblem(instance)
        found = problem.schedules(rng.random((10, problem.n_var)))
        after = in_target_order(instance, goals, found, may_gain=may_gain)
        assert are_safe(instance, after).all(), seed
        rise = np.subtract(*(objective_values(instance, goals, s.times) for s in (after, found)))
        assert (rise < 1e-9).all() and (may_gain or (rise > -1e-9).all()), seed
        changed += (after.times != found.times).any()
        for row in range(len(after) if seed < 30 and not len(instance.ordered_pairs) else 0):
            assert not any_exchange_is_left(instance, goals, after[row]), seed
    assert changed > 15


def any_exchange_is_left(instance, goals, one):
    times, wake, allowed = one.times[0], instance.wake_class, instance.may_use
    for pair in map(list, itertools.permutations(range(len(instance)), 2)):
        i, j = pair
        if wake[i] == wake[j] and (allowed[i] == allowed[j]).all():
            other = alpmo.Schedules(times.copy(), one.runway.copy())
            other.times[0, pair] = times[[j, i]]
            fits = instance.opening[i] <= times[j] < times[i] <= instance.latest[j]
            values = [objective_values(instance, goals, s.times) for s in (one, other)]
            if fits and instance.target[i] < instance.target[j] and np.array_equal(*values):
                return True
    return False


def test_schedules_stay_as_they_are_under_an_objective_that_may_tell_aircraft_apart():
    instance = queue(4)
    found = alpmo.Schedules(1000 - 2 * instance.target)
    goals = resolve_objectives(["apron", lambda _, times: times[:, 0]])
    assert in_target_order(instance, goals, found, may_gain=True) is found
