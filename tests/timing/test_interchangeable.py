import itertools

import numpy as np
import pytest

from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES
from alpmo.timing.interchangeable import leader_chains, may_lead
from alpmo.timing.windows import Windows

COUNT = 24


@pytest.mark.parametrize("seed", range(10))
def test_pairs_are_alike_in_every_trait_and_ordered_in_every_time(seed):
    rng = np.random.default_rng(seed)
    names = ["wake_class", "early_grace", "late_grace", "apron_early_rate", "apron_late_rate"]
    traits = {name: 1 * (rng.random(COUNT) < 0.15) for name in names}
    times = rng.integers(3, size=(3, COUNT)) + np.array([[0], [10], [20]])
    instance = Instance(
        earliest=times[0], target=times[1], latest=times[2], separation=np.eye(2), **traits
    )
    given = instance, [OBJECTIVES["apron"].curves(instance)], Windows(times[0], times[2])
    pairs = np.array(list(itertools.permutations(range(COUNT), 2)))
    expected = {
        (i, j)
        for i, j in pairs
        if all(row[i] == row[j] for row in traits.values()) and all(t[i] <= t[j] for t in times)
    }
    assert set(map(tuple, pairs[may_lead(*given, *pairs.T)])) == expected

    aircraft = rng.permutation(COUNT)[:-3]
    leaders, followers = leader_chains(*given, aircraft)
    assert 0 < len(set(followers)) == len(followers)
    assert set(zip(aircraft[leaders], aircraft[followers], strict=True)) <= expected
