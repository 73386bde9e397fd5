"""What a proof hands to a result: better schedules for frontier, and verdicts for everybody."""

import numpy as np
import pytest

import alpmo
from alpmo.certificates import weighted_bound
from alpmo.cli import summary
from alpmo.model.safety import are_safe

# First come, first served changes class at every landing.
MIXED = alpmo.Instance(
    earliest=np.arange(8),
    target=np.arange(8),
    latest=200,
    separation=[[2, 10], [10, 2]],
    wake_class=np.arange(8) % 2,
)
BEST = 60


def solve(instance, algorithm="frontier", objectives="apron", evaluations=1):
    return alpmo.solve(
        instance, algorithm, objectives=objectives, evaluations=evaluations, certify=True
    )


def test_frontier_is_given_the_schedule_of_the_proof_and_says_so(capsys):
    result = solve(MIXED)
    assert result.points[0, 0] == BEST and result.certificate["optimal"]
    assert result.details["from_proof"] == [1] and are_safe(MIXED, result.schedules).all()
    assert result.trace[-1].points.min() > BEST
    summary.show_run(result)
    assert "The proof, not the search, found solution 1." in capsys.readouterr().out


def test_another_algorithm_keeps_its_schedule():
    result = solve(MIXED, "fcfs")
    assert result.points[0, 0] > result.certificate["lower_bound"] == BEST
    assert "from_proof" not in result.details


@pytest.mark.parametrize("objectives", ["apron", "throughput,delay"])
def test_a_run_that_found_nothing_learns_whether_a_schedule_exists(objectives):
    tight, too_tight = (MIXED.replace(earliest=0, latest=latest) for latest in (22, 21))
    assert solve(tight, "frontier", objectives).details["from_proof"]
    other = solve(tight, "fcfs", objectives)
    assert other.status == "nothing_feasible" and "a schedule exists" in other.message
    assert solve(too_tight, "fcfs", objectives).status == "infeasible"


def test_an_optimum_that_the_search_has_proved_is_not_proved_again(monkeypatch):
    monkeypatch.delattr(weighted_bound.BoundProver, "bound")
    certificate = solve(MIXED, evaluations=10_000).certificate
    assert certificate["optimal"] and certificate["lower_bound"] == BEST
