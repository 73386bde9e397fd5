import numpy as np
import pytest

import alpmo
from alpmo.algorithms.published.zhang.mpds_mha import merged_structures
from tests.oracles import random_instance


def run(instance, name, **parameters):
    return alpmo.solve(instance, name, objectives="apron", parameters=parameters)


def landing_order(result):
    return np.argsort(result.schedules.times[0]).tolist()


def airland(shared, number):
    return alpmo.read(shared / "data" / "orlib" / f"airland{number}.txt")


def as_printed(instance, name, k1, k2, k3, k4):
    """Algorithm 1 with equations 19 to 22 as products of exponentials."""
    release, due = instance.earliest, instance.target
    g, h = instance.apron_early_rate, instance.apron_late_rate
    setups = instance.separation[np.ix_(instance.wake_class, instance.wake_class)]
    mean = setups[~np.eye(len(due), dtype=bool)].mean()
    order, t = [], 0.0
    while len(order) < len(due):
        s = setups[order[-1]] if order else np.zeros(len(due))
        atc = h * np.exp(-np.maximum(due - 1 - t, 0) / k1)
        setup, ready = np.exp(-s / (k2 * mean)), np.exp(-np.maximum(release - t, 0) / k3)
        late = np.maximum(release, t + s) - due
        early, late = np.maximum(-late, 0), np.maximum(late, 0)
        mpds = np.exp(-early / k1) * setup * ready * np.exp(-(g * early + h * late) / k4)
        index = {"atc": atc, "atcs": atc * setup, "atcsr": atc * setup * ready, "mpds": mpds}[name]
        index[order] = -1
        chosen = int(index.argmax())
        t = max(release[chosen], t + s[chosen]) if order else due[chosen]
        order.append(chosen)
    return order


@pytest.mark.parametrize(("name", "scales"), [("atc", 1), ("atcs", 2), ("atcsr", 3), ("mpds", 4)])
def test_the_rules_follow_their_equations(name, scales):
    for seed in range(10):
        instance = random_instance("fractional", seed, count=12).replace(latest=1e4)
        instance = instance.replace(earliest=instance.earliest - 25, target=instance.target - 9)
        instance = instance.replace(earliest=np.maximum(instance.earliest, 0))
        values = np.random.default_rng(seed).uniform([3, 0.2, 5, 5], [9, 1, 30, 30])
        parameters = dict(zip(("k1", "k2", "k3", "k4")[:scales], values, strict=False))
        parameters |= {"reading": "printed"} if name == "mpds" else {}
        result = run(instance, name, **parameters)
        assert landing_order(result) == as_printed(instance, name, *values)


@pytest.mark.parametrize("name", ["atc", "atcsr", "mpds"])
def test_the_sequence_does_not_depend_on_the_time_unit(name):
    seconds = random_instance("fractional", 4, count=25).replace(time_unit="s")
    times = ("earliest", "target", "latest", "separation")
    minutes = seconds.replace(
        time_unit="min",
        apron_early_rate=seconds.apron_early_rate * 60,
        apron_late_rate=seconds.apron_late_rate * 60,
        **{field: getattr(seconds, field) / 60 for field in times},
    )
    assert landing_order(run(minutes, name)) == landing_order(run(seconds, name))


@pytest.mark.parametrize("name", ["erd", "atcs", "mpds"])
@pytest.mark.parametrize("max_shift", [0, 1, 3])
def test_max_shift_is_kept_among_equal_targets(name, max_shift):
    for seed in range(10):
        instance = random_instance("ties", seed, count=20).replace(latest=1e4, max_shift=max_shift)
        assert run(instance, name).feasible


def test_the_guard_lands_an_aircraft_before_its_window_closes():
    instance = alpmo.Instance(
        earliest=0, target=[0] * 4, latest=[99, 99, 99, 10], separation=10,
        apron_late_rate=[4, 3, 2, 1],
    )  # fmt: skip
    assert not run(instance, "atc", guard=False).feasible
    assert landing_order(run(instance, "atc")) == [0, 3, 1, 2]


@pytest.mark.parametrize(
    ("number", "published"),
    [
        (1, [1790, 1210, 1280, 700]),
        (3, [2930, 2870, 1790, 1730]),
        (5, [8370, 7120, 6470, 5420]),
        (7, [3974, 3974, 1550, 1550]),
    ],
)
def test_table_3(shared, number, published):
    instance = airland(shared, number)
    ours = [
        run(instance, name, timing=timing).points.item()
        for timing in ("greedy", "exact")
        for name in ("erd", "edd")
    ]
    assert ours == pytest.approx(published)


def test_airland9_against_the_paper(shared):
    instance = airland(shared, 9)
    rule = run(instance, "mpds")
    assert rule.details["k1"] == pytest.approx(4.13, abs=0.02)
    assert rule.details["k2"] == pytest.approx(0.03, abs=0.005)
    assert rule.points.item() == pytest.approx(6841, rel=0.05)
    assert run(instance, "mpds-mha").points.item() == pytest.approx(5806, rel=0.03)


def test_shared_rivals_merge_into_structures():
    start, end = merged_structures(np.array([0, 0, 1, 3, 4, 5, 4, 7]))
    assert (start.tolist(), end.tolist()) == ([0, 4], [3, 7])


@pytest.mark.parametrize("operator", ["insert", "reverse", "swap"])
def test_each_operator_alone_improves_on_the_rule(operator):
    instance = random_instance("overloaded", 3, count=25)
    wheel = {"insert": 0, "reverse": 0, "swap": 0, operator: 1}
    result = run(instance, "mpds-mha", **wheel)
    assert result.details["finished"]
    assert result.points.item() < run(instance, "mpds").points.item()


def test_without_rivals_the_search_keeps_the_rule_s_sequence():
    instance = random_instance("overloaded", 3, count=25)
    result = run(instance, "mpds-mha", alpha=1000)
    assert (result.details["structures"], result.evaluations) == (0, 1)
    assert landing_order(result) == landing_order(run(instance, "mpds"))
