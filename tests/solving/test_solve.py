import signal

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.registry import ALGORITHMS

PAIR = alpmo.Instance(earliest=0, target=[10, 12], latest=50, separation=5)


class Fixed(alpmo.Algorithm):
    times: list[list[float]]

    def search(self, run):
        return alpmo.Schedules(self.times)


def test_only_safe_and_nondominated_schedules_come_out():
    result = alpmo.solve(PAIR, Fixed(times=[[10, 12], [10, 15], [10, 16], [7, 12], [-1, 12]]))
    assert result.schedules.times.tolist() == [[7, 12]]
    assert result.details == {"unsafe_dropped": 2}
    assert result.front.loc[1].tolist() == [19, 3, 1.5]
    assert result.schedule(result.knee())["deviation"].tolist() == [-3, 0]


def test_finding_nothing_differs_from_proving_it():
    assert alpmo.solve(PAIR, Fixed(times=[[10, 12]])).status == "nothing_feasible"
    result = alpmo.solve(PAIR.replace(latest=4))
    assert (result.status, len(result.front)) == ("infeasible", 0)
    with pytest.raises(alpmo.InputError, match="cannot be separated"):
        result.knee()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "nsag2"}, "did you mean 'nsga2'"),
        ({"parameters": {"point": 3}}, "did you mean 'points'"),
        ({"parameters": {"points": 0}}, "points is 0"),
        ({"objectives": "apron,apron"}, "named twice"),
        ({"objectives": "feul"}, "did you mean 'fuel'"),
        ({"algorithm": "fcfs", "objectives": "makespan", "certify": True}, "certify cannot"),
        ({"seed": -1}, "seed must be"),
        ({"evaluations": 0}, "evaluations must be"),
        ({"time_limit": np.nan}, "time_limit must be"),
        ({"threads": 1.5}, "threads must be"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(alpmo.InputError, match=message):
        alpmo.solve(PAIR, **settings)


@pytest.mark.parametrize("algorithm", ["frontier", "nsga2", "mopso", "psa"])
def test_ctrl_c_keeps_the_front_so_far(algorithm):
    reports = []

    def interrupt(share):
        reports.append(share)
        if len(reports) == 3:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = alpmo.solve(alpmo.generate(20), algorithm, time_limit=600, progress=interrupt)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert result.interrupted
    assert result.feasible


def test_certify_adds_a_bound():
    certificate = alpmo.solve(PAIR, objectives="apron", certify=True).certificate
    assert certificate["lower_bound"] == pytest.approx(3)
    assert certificate["optimal"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_repeats_from_its_seed_and_is_safe(algorithm):
    instance = alpmo.generate(6, seed=3, load=1.2)
    settings = {"objectives": "throughput,apron", "seed": 2, "evaluations": 600}
    one, again = (alpmo.solve(instance, algorithm, **settings) for _ in range(2))
    assert one.feasible
    assert "unsafe_dropped" not in one.details
    assert np.array_equal(one.points, again.points)


def test_every_public_name_exists():
    assert all(getattr(alpmo, name) for name in alpmo.__all__)
