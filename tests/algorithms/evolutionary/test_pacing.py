"""Time limits and Ctrl-C, on a clock that only the work under test moves."""

import pickle

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import LeastHypervolumeContributionSurvival
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.population import Population
from pymoo.problems import get_problem

import alpmo
from alpmo.algorithms import run as run_module
from alpmo.algorithms.evolutionary.smsemoa import PacedSurvival
from alpmo.algorithms.registry import build_algorithm
from alpmo.model.objectives import resolve_objectives
from alpmo.model.safety import are_safe
from alpmo.problems.base import LandingProblem
from alpmo.problems.local_variation import LocalVariation
from alpmo.problems.sequence import SequenceProblem

TRAFFIC = alpmo.generate(12, seed=1, load=0.7)


class Wrapped(alpmo.PymooAlgorithm):
    """A user's algorithm, which evaluates a copy of the problem."""

    population: int = 200

    def build(self, problem, rng):
        sampling = problem.sample(self.population, rng)
        return AdaptiveEpsilonConstraintHandling(NSGA2(self.population, sampling=sampling))


NAMES = ["nsga2", "nsga3", "smsemoa", "spea2", "moead", "rvea", "mopso", Wrapped]


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 0.0

        def objective(self, per_row=0.0, per_call=0.0):
            def spread(instance, times):
                self.now += per_call + per_row * len(times)
                return np.abs(times - instance.target).max(axis=1)

            return spread

        def slow_down(self, owner, name, seconds):
            """Make a function take `seconds(its arguments)`."""
            original = getattr(owner, name)

            def slow(*arguments, **keywords):
                self.now += seconds(*arguments)
                return original(*arguments, **keywords)

            monkeypatch.setattr(owner, name, slow)

    clock = Clock()
    monkeypatch.setattr(run_module, "search_clock", lambda: clock.now)
    return clock


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("population", "encoding"), [(8, "sequence"), (200, "sequence"), (8, "times")]
)
def test_a_slow_objective_keeps_the_limit_up_to_the_result(name, population, encoding, clock):
    objectives = "throughput", clock.objective(per_row=0.05)
    parameters = {"population": population, "encoding": encoding}
    result = alpmo.solve(TRAFFIC, name, objectives=objectives, parameters=parameters, time_limit=3)
    assert 2 <= clock.now <= 3.5
    assert result.evaluations >= 16 and "unsafe_dropped" not in result.details
    assert len(result.points) > 1 or encoding == "times"


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("per_row", [0.002, 0.02, 0.3])
def test_slow_decoding_keeps_the_limit(name, per_row, clock):
    clock.slow_down(SequenceProblem, "_decode", lambda _, rows: per_row * len(rows))
    assert alpmo.solve(TRAFFIC, name, time_limit=3).feasible
    assert 2 <= clock.now <= 4


def test_slow_breeding_keeps_the_limit(clock):
    clock.slow_down(SequenceProblem, "_decode", lambda _, rows: 0.001 * len(rows))
    clock.slow_down(LocalVariation, "crossed", lambda _, one, *__: 0.002 * len(one.times))
    given = {"population": 2000}
    result = alpmo.solve(TRAFFIC, "nsga2", objectives="apron", parameters=given, time_limit=3)
    assert result.evaluations == 2000 and 3 <= clock.now <= 4


def test_an_answer_that_is_cut_short_keeps_the_best_in_each_objective(clock, monkeypatch):
    seen, original = [], LandingProblem._values
    monkeypatch.setattr(LandingProblem, "_values", lambda *a: seen.append(original(*a)) or seen[-1])
    # The answer turns out far slower than the search could know.
    clock.slow_down(SequenceProblem, "_decode", lambda _, rows: 0.004 * len(rows))
    late = lambda _, rows: 0.1 * len(rows) * (clock.now > 2)  # noqa: E731
    clock.slow_down(LandingProblem, "decode_and_repair", late)
    result = alpmo.solve(TRAFFIC, "nsga2", time_limit=3)
    assert 3 <= len(result.points) < moocore.is_nondominated(np.vstack(seen)).sum()
    np.testing.assert_allclose(result.points.min(axis=0), np.vstack(seen).min(axis=0), atol=1e-6)


@pytest.mark.parametrize("name", ["nsga3", "rvea"])
def test_a_survival_that_cannot_end_in_time_is_not_begun(name, clock):
    result = alpmo.solve(TRAFFIC, name, parameters={"population": 5000}, time_limit=1)
    assert result.feasible and result.evaluations == 5000 and len(result.trace) == 1


def test_a_slow_survival_is_not_repeated_beyond_the_limit(clock):
    clock.slow_down(NSGA2, "advance", lambda *_: 0.9)
    assert alpmo.solve(TRAFFIC, "nsga2", parameters={"population": 9}, time_limit=3).feasible
    assert clock.now == pytest.approx(2.7)


def test_smsemoa_looks_at_the_clock_between_removals(clock):
    clock.slow_down(moocore, "hv_contributions", lambda *_: 0.25)
    assert alpmo.solve(TRAFFIC, "smsemoa", time_limit=3).feasible
    assert clock.now == 3


@pytest.mark.parametrize("objectives", [2, 3])
def test_smsemoa_keeps_the_survivors_of_pymoo(objectives):
    points, problem = (
        np.random.default_rng(0).random((60, objectives)),
        get_problem("dtlz2", 9, objectives),
    )
    for count in (1, 7, 30, 60):
        ours, theirs = (
            kind().do(problem, Population.new(F=points), n_survive=count).get("F", "rank")
            for kind in (PacedSurvival, LeastHypervolumeContributionSurvival)
        )
        np.testing.assert_equal(ours, theirs)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("at", [0, 11, 25])
def test_ctrl_c_ends_a_slow_generation_or_snapshot_with_a_front(name, at, clock):
    slow = clock.objective(per_row=0.05)

    def interrupted(instance, times):
        values = slow(instance, times)
        run.stop[0] = clock.now >= at
        return values

    run = alpmo.Run(instance=TRAFFIC, objectives=resolve_objectives(["fuel", interrupted]))
    found = (build_algorithm(name) if isinstance(name, str) else name()).search(run)
    assert clock.now <= at + 0.6 and 1 <= len(found) <= 26
    assert are_safe(TRAFFIC, found).all()


def test_an_objective_that_is_slow_to_call_soon_gets_whole_batches(clock):
    objectives = "fuel", clock.objective(per_call=1.0)
    given = {"population": 64, "external_archive": False}
    alpmo.solve(TRAFFIC, "nsga2", objectives=objectives, parameters=given, evaluations=64 * 20)
    assert clock.now < 60  # 20 generations and 11 snapshots, against 1,280 calls row by row


def by_place(instance, times):
    """As a matrix product may, it rounds a row differently for its place in the batch."""
    return np.abs(times - instance.target).max(axis=1) + 1e-3 * (np.arange(len(times)) % 4)


@pytest.mark.parametrize("name", ["nsga2", "moead", "mopso"])
@pytest.mark.parametrize("objectives", [("throughput", "fuel"), ("throughput", by_place)])
@pytest.mark.parametrize("given", [{}, {"encoding": "times", "scale_objectives": True}])
def test_without_a_time_limit_the_clock_changes_no_result(name, objectives, given, clock):
    def front():
        settings = {"parameters": given | {"population": 20}, "evaluations": 130}
        result = alpmo.solve(TRAFFIC, name, objectives=objectives, **settings)
        return result.schedules.times.tolist(), result.details

    quick = front()
    clock.slow_down(LandingProblem, "_rows", lambda _, rows: 0.16 * len(rows))
    assert front() == quick and clock.now > 20


def test_the_problem_of_a_run_can_be_pickled_and_used_afterwards(clock):
    kept = []

    class Keeping(alpmo.PymooAlgorithm):
        def build(self, problem, rng):
            kept.append(problem)
            return NSGA2(10)

    clock.slow_down(SequenceProblem, "_decode", lambda *_: 0.1)
    alpmo.solve(TRAFFIC, Keeping, time_limit=1)
    rows = kept[0].sample(30, np.random.default_rng(0))
    np.testing.assert_equal(
        kept[0].evaluate(rows), pickle.loads(pickle.dumps(kept[0])).evaluate(rows)
    )
