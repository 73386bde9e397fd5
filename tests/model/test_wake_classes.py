import itertools

import numpy as np
import pytest

import alpmo
from alpmo.model.wake_classes import wake_classes, with_fewest_classes
from tests.oracles import needed_gap, random_airport


def by_pair(instance, rng):
    """The same problem with a class for each aircraft, and anything on the unused diagonal."""

    def expanded(table):
        if not np.ndim(table):
            return table
        table = table[np.ix_(instance.wake_class, instance.wake_class)]
        np.fill_diagonal(table, rng.choice([0, 7, 99_999], len(table)))
        return table

    across = instance.cross_separation
    if isinstance(across, tuple):
        across = [(between, expanded(table)) for between, table in across]
    return instance.replace(
        separation=expanded(instance.separation),
        wake_class=np.arange(len(instance)),
        class_names=(),
        cross_separation=across,
    )


@pytest.mark.parametrize("seed", range(100))
def test_a_table_by_pair_gets_its_classes_back_and_keeps_every_gap(seed):
    rng = np.random.default_rng(seed)
    instance = random_airport(seed, 9)
    merged = with_fewest_classes(by_pair(instance, rng))
    assert len(merged.separation) <= len(set(instance.wake_class))
    runway = rng.integers(instance.runways, size=9)
    for i, j in itertools.permutations(range(9), 2):
        assert needed_gap(merged, runway, i, j) == needed_gap(instance, runway, i, j)


def test_classes_that_differ_only_across_runways_or_among_themselves_stay_apart():
    fields = {"earliest": 0, "target": [1, 2, 3, 4], "latest": 9, "wake_class": [0, 0, 1, 1]}
    across = alpmo.Instance(
        **fields, separation=np.ones((2, 2)), runways=2, cross_separation=[((1, 2), np.eye(2))]
    )
    within = alpmo.Instance(**fields, separation=[[1, 1], [1, 2]])
    assert with_fewest_classes(across) is across and with_fewest_classes(within) is within


@pytest.mark.parametrize(("name", "evaluations"), [("frontier", 400_000), ("nsga2", 400)])
def test_a_table_by_pair_gets_the_same_answer_as_its_table_by_class(name, evaluations):
    instance = alpmo.generate(60, seed=1, load=1.4, minutes_after=120)
    # Number the classes as they first appear, which is how they are found.
    first = np.argsort(np.unique(instance.wake_class, return_index=True)[1])
    instance = instance.replace(
        separation=instance.separation[np.ix_(first, first)],
        wake_class=np.argsort(first)[instance.wake_class],
    )
    one, other = (
        alpmo.solve(given, name, objectives="apron", evaluations=evaluations, threads=1)
        for given in (instance, by_pair(instance, np.random.default_rng(0)))
    )
    assert one.feasible and np.array_equal(one.schedules.times, other.schedules.times)


@pytest.mark.parametrize("long", [90, 1e12])
def test_rows_that_look_alike_in_their_sums_are_not_compared_pair_by_pair(long, monkeypatch):
    compared = []
    monkeypatch.setattr(
        "alpmo.model.wake_classes._exchangeable", lambda *pair: compared.append(pair)
    )
    wake_classes(np.where(np.tri(200, dtype=bool), long, 60.0))
    assert len(compared) <= 200
