"""Landings at one instant that two rules order both ways, against trying all whole times."""

import itertools

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.frontier.simultaneous import sequences_suffice
from alpmo.timing.traffic import pack

HORIZON = 9


def tangle(seed):
    """Four aircraft on one runway with many gaps of 0, and perhaps rules of order."""
    rng = np.random.default_rng(seed)
    target, rank = rng.integers(2, 6, 4), rng.permutation(4)
    pairs = [(i + 1, j + 1) for i, j in itertools.combinations(rank, 2) if rng.random() < 0.3]
    return {
        "earliest": 0,
        "target": target,
        "latest": HORIZON - 1,
        "separation": rng.integers(1, 4, (4, 4)) * (rng.random((4, 4)) < 0.6),
        "apron_early_rate": rng.integers(1, 9, 4),
        "apron_late_rate": rng.integers(1, 9, 4),
        "precedence": pairs if seed % 4 in (0, 1) else [],
        "max_shift": int(rng.integers(2)) if seed % 4 in (1, 2) else None,
    }


def least_cost(fields):
    times = np.array(list(itertools.product(range(HORIZON), repeat=4)))
    after, gaps, target = times[:, None] - times[:, :, None], fields["separation"], fields["target"]
    clear = (after >= gaps) | np.eye(4, dtype=bool)
    safe = (clear | clear.transpose(0, 2, 1)).all(axis=(1, 2))
    for first, second in fields["precedence"]:
        safe &= times[:, first - 1] <= times[:, second - 1]
    if (shift := fields["max_shift"]) is not None:
        place = (times * 10 + target).argsort(axis=1).argsort(axis=1)
        before, until = (target[:, None] > target).sum(1), (target[:, None] >= target).sum(1) - 1
        safe &= ((place >= before - shift) & (place <= until + shift)).all(axis=1)
    late = times - target
    costs = np.maximum(late * fields["apron_late_rate"], -late * fields["apron_early_rate"])
    return costs.sum(axis=1)[safe].min(initial=10**6)


def test_the_optimum_is_found_although_no_order_has_it(monkeypatch):
    def found(instance):
        result = alpmo.solve(instance, objectives="apron", evaluations=20_000, threads=1)
        return result.points.min(initial=10**6)

    beyond_orders = 0
    for seed in range(80):
        instance, least = alpmo.Instance(**tangle(seed)), least_cost(tangle(seed))
        assert found(instance) == pytest.approx(least), seed
        with monkeypatch.context() as patch:
            patch.setattr("alpmo.algorithms.frontier.algorithm.sequences_suffice", lambda *_: True)
            if found(instance) > least + 1e-6:
                beyond_orders += 1
                assert not sequences_suffice(instance, pack(instance)), seed
    assert beyond_orders >= 5


@pytest.mark.parametrize(
    ("objectives", "rules"),
    [
        ("apron", {}),
        ("apron", {"max_shift": 1}),
        ("apron", {"runways": 2, "cross_separation": 70}),
        ("apron,fuel", {"max_shift": 1}),
    ],
)
def test_such_landings_are_found_throughout_a_long_day(rules, objectives):
    """Each pair lands together at its target. In the order of precedence, one would wait."""
    target = np.repeat(200.0 * np.arange(8), 2)
    instance = alpmo.Instance(
        earliest=target - 10,
        target=target,
        latest=target + 900,
        separation=[[60, 60], [0, 60]],
        wake_class=[0, 1] * 8,
        precedence=[(k, k + 1) for k in range(1, 16, 2)],
        **rules,
    )
    result = alpmo.solve(instance, objectives=objectives, threads=1)
    assert result.points.min(axis=0) == pytest.approx(0, abs=1e-6)
