from types import SimpleNamespace

import numpy as np
import pytest

from alpmo.model.instance import Instance
from alpmo.model.safety import faults
from alpmo.model.schedules import Schedules
from alpmo.solving.savings import OVERRUNS, first_come_first_served, savings
from tests.oracles import random_airport


def heavy_then_light(**changes):
    """In target order the light one waits 180 s; swapped, the heavy one waits 60 s."""
    instance = Instance(
        earliest=0,
        target=[0, 0],
        latest=600,
        separation=[[90, 180], [60, 60]],
        apron_late_rate=[3, 2],
        fuel_late_rate=[1, 0.5],
        **changes,
    )
    return SimpleNamespace(instance=instance, points=[[0]], schedules=Schedules([60, 0]))


def test_savings_worked_by_hand():
    table = savings(heavy_then_light(time_unit="s", apron_unit="EUR", fuel_unit="kg"), 1)
    assert table.loc["Total delay (min)"].tolist() == [3, 1, 2]
    assert table.loc["Apron cost (EUR)"].tolist() == [360, 180, 180]
    assert table.loc["Extra fuel (kg)"].tolist() == [90, 60, 30]
    assert table.loc["Extra CO₂ (kg)", "saved"] == pytest.approx(94.5)
    assert OVERRUNS not in table.index


def test_no_unit_is_invented_and_overruns_are_counted():
    result = heavy_then_light()
    result.instance = result.instance.replace(latest=100)
    table = savings(result, 1)
    assert not any("(" in name or "CO₂" in name for name in table.index)
    assert table.loc["Total delay"].tolist() == [180, 60, 120]
    assert table.loc[OVERRUNS].tolist() == [1, 0, 1]


@pytest.mark.parametrize("seed", range(20))
def test_first_come_first_served_is_safe_and_no_landing_could_be_sooner(seed):
    rng = np.random.default_rng(seed)
    target = rng.uniform(0, 600, 12)
    instance = Instance(
        earliest=target,
        target=target,
        latest=1e6,
        separation=rng.uniform(20, 200, (12, 12)),
        runways=1 + seed % 3,
        cross_separation=seed % 2 * 15,
        max_shift=0,
    )
    found = first_come_first_served(instance)
    times, runway = found.times[0], found.runway[0]
    assert not list(faults(instance, times, runway))
    for aircraft in range(12):
        assert list(faults(instance, times - 0.01 * (np.arange(12) == aircraft), runway))


def test_first_come_first_served_keeps_every_rule_and_lands_nobody_early():
    for seed in range(60):
        instance = random_airport(seed, 10).replace(latest=1e4)
        found = first_come_first_served(instance)
        assert not list(faults(instance, found.times[0], found.runway[0])), seed
        assert (found.times >= instance.target).all()


@pytest.mark.parametrize(
    ("rules", "times"),
    [
        ({}, [0, 10, 2]),
        ({"max_shift": 0}, [0, 10, 10]),
        ({"cross_separation": [((1, 2), 4)]}, [0, 10, 14]),
        ({"precedence": [("2", "1")]}, [11, 1, 2]),
        ({"route": ["", "N", "N"]}, [0, 10, 10]),
        ({"closures": [(1, 5, 30)]}, [0, 30, 2]),
    ],
)
def test_a_queue_holds_up_another_runway_only_where_a_rule_says_so(rules, times):
    instance = Instance(
        earliest=0, target=[0, 1, 2], latest=99, separation=10, runways=2, allowed_runways=[1, 1, 2]
    )
    found = first_come_first_served(instance.replace(**rules))
    assert (found.times.tolist(), found.runway.tolist()) == ([times], [[0, 0, 1]])
