import itertools

import numpy as np
import pytest

from alpmo import Instance
from alpmo.model.infeasibility import why_infeasible
from alpmo.model.safety import faults
from alpmo.timing.sequences import earliest_times
from alpmo.timing.traffic import pack
from tests.oracles import KINDS, all_sequences, random_instance


def safe_by_definition(instance, times, runway):
    if ((times < instance.opening) | (times > instance.latest)).any():
        return False
    gap = instance.separation[np.ix_(instance.wake_class, instance.wake_class)]
    gap = np.where(runway[:, None] == runway, gap, instance.cross_separation)
    clear = times - times[:, None] >= gap
    if not (clear | clear.T | np.eye(len(times), dtype=bool)).all():
        return False
    if instance.max_shift is None:
        return True
    orders = list(map(list, itertools.permutations(range(len(times)))))
    by_time = [np.argsort(o) for o in orders if (np.diff(times[o]) >= 0).all()]
    by_target = [np.argsort(o) for o in orders if (np.diff(instance.target[o]) >= 0).all()]
    return any(abs(a - b).max() <= instance.max_shift for a in by_time for b in by_target)


@pytest.mark.parametrize("kind", KINDS)
def test_the_check_agrees_with_the_definition(kind):
    rng, verdicts = np.random.default_rng(0), set()
    for seed in range(300):
        instance = random_instance(kind, seed, count=4)
        times = rng.uniform(instance.earliest - 1, np.minimum(instance.latest + 1, 70)).round()
        times = np.where(instance.earliest == instance.latest, instance.latest, times)
        runway = rng.integers(0, instance.runways, 4)
        expected = safe_by_definition(instance, times, runway)
        assert (not list(faults(instance, times, runway))) == expected
        verdicts.add(expected)
    assert verdicts == {True, False}


def test_a_pair_that_are_not_neighbours_is_checked():
    table = [[0, 1, 9], [1, 0, 1], [1, 1, 0]]
    instance = Instance(earliest=0, target=[0, 1, 2], latest=20, separation=table)
    (fault,) = faults(instance, np.array([0.0, 1, 2]), np.zeros(3, int))
    assert fault == "aircraft 3 lands 2 after aircraft 1 on runway 1, where 9 is needed"


@pytest.mark.parametrize(("time", "runway"), [(np.nan, 0), (np.inf, 0), (1.0, 1), (1.0, -1)])
def test_nonsense_is_unsafe(time, runway):
    instance = Instance(earliest=0, target=[1], latest=5, separation=1)
    assert list(faults(instance, np.array([time]), np.array([runway])))


@pytest.mark.parametrize("kind", ["overloaded", "no_triangle", "cross", "zero_separations"])
def test_an_obstacle_is_never_claimed_where_a_schedule_exists(kind):
    claimed = 0
    for seed in range(40):
        wide = random_instance(kind, seed, count=4)
        instance = wide.replace(earliest=wide.target, latest=wide.target + seed % 10)
        if why_infeasible(instance):
            claimed += 1
            traffic = pack(instance)
            sequences = all_sequences(instance)
            assert all(earliest_times(traffic, *each, np.zeros(4)) > 0 for each in sequences)
    assert claimed


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"holding": 11}, "holding of 11 opens the window of aircraft 1"),
        ({"latest": 3}, "aircraft 1 and 2 cannot be separated"),
        ({}, "than 1 runway(s) can take"),
    ],
)
def test_obstacles_say_why(changes, cause):
    instance = Instance(earliest=0, target=[1, 2, 3, 3], latest=10, separation=4)
    assert cause in why_infeasible(instance.replace(**changes))
