import itertools

import numpy as np
import pytest

import alpmo
from alpmo.model.precedence import leaders_of, precedence_order


def on_routes(target, route, **fields):
    return alpmo.Instance(earliest=0, target=target, latest=99, separation=1, route=route, **fields)


@pytest.mark.parametrize("seed", range(60))
def test_pairs_are_those_of_precedence_and_of_adjacent_targets_on_a_route(seed):
    rng = np.random.default_rng(seed)
    target, route = rng.integers(4, size=12), rng.choice(["", "N", "S"], 12)
    given = [(i, j) for i, j in rng.integers(12, size=(6, 2)).tolist() if target[i] < target[j]]
    instance = on_routes(target, route, precedence=[(i + 1, j + 1) for i, j in given])
    expected = set(given)
    for i, j in itertools.permutations(range(12), 2):
        between = (route == route[i]) & (target[i] < target) & (target < target[j])
        if route[i] and route[i] == route[j] and target[i] < target[j] and not between.any():
            expected.add((i, j))
    assert instance.ordered_pairs.tolist() == sorted(map(list, expected))
    place = {aircraft: k for k, aircraft in enumerate(precedence_order(instance))}
    assert all(place[i] < place[j] for i, j in expected)


def test_tied_targets_take_room_in_proportion_to_the_aircraft():
    instance = on_routes(np.arange(10_000) // 2500, "R")
    assert len(leaders_of(instance).listed) == 7500


def test_too_many_ordered_pairs_are_refused_with_the_limit():
    with pytest.raises(alpmo.InputError, match=r"100,000,000 pairs.*limit is 50,000,000"):
        on_routes(np.arange(20_000) // 10_000, "R")
