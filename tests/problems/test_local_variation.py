"""The decoder "dispatch", the operators that work on its schedules, and scaled objectives."""

import itertools

import numpy as np
import pytest

import alpmo
from alpmo.model.objectives import objective_values
from alpmo.model.safety import are_safe
from alpmo.problems import local_variation
from alpmo.problems.local_variation import Drafts, LocalVariation
from tests.oracles import random_airport


def evaluated(problem, X, seed=0):
    """The operators, and the feasible rows of `X` as their drafts."""
    out = problem.evaluate(X, return_as_dictionary=True)
    rows = np.flatnonzero(out["G"][:, 0] <= 0)
    outputs = [{name: out[name][row] for name in ("times", "runway")} for row in rows]
    variation = LocalVariation(problem, np.random.default_rng(seed))
    return variation, variation.drafts(X[rows], outputs) if len(rows) else None


def airports(count):
    for seed in range(count):
        instance = random_airport(seed, 8)
        problem = alpmo.SequenceProblem(instance, "apron", decoder="dispatch")
        variation, drafts = evaluated(problem, problem.sample(30, np.random.default_rng(seed)))
        if drafts:
            yield instance, problem, variation, drafts


def apron(problem, times):
    return objective_values(problem.instance, problem.objectives, times)[:, 0]


def test_a_dispatched_row_is_feasible_just_when_it_is_safe():
    verdicts = set()
    for seed in range(30):
        instance = random_airport(seed, 6).replace(max_shift=[None, 1][seed % 2])
        problem = alpmo.SequenceProblem(instance, decoder="dispatch")
        X = np.random.default_rng(seed).beta(0.4, 0.4, (40, problem.n_var))
        safe = are_safe(instance, problem._decode(X)[0])
        assert ((problem.evaluate(X)[1][:, 0] <= 0) == safe).all(), seed
        verdicts.update(safe)
    assert verdicts == {True, False}


def test_the_rule_keeps_a_class_together_where_changing_class_is_slow():
    instance = alpmo.Instance(
        earliest=0, target=range(6), latest=999, wake_class=[0, 1] * 3, separation=[[2, 9], [9, 2]]
    )
    problem = alpmo.SequenceProblem(instance, "delay", decoder="dispatch")
    plain, ruled = problem.schedules([[0.5] * 6 + [term] * 5 for term in (0, 0.5)]).times
    assert (plain.max(), ruled.max()) == (5 * 9, 4 * 2 + 9)


def test_any_order_survives_being_written_as_variables():
    instance = alpmo.generate(5, seed=1)
    problem, rng = alpmo.SequenceProblem(instance, decoder="dispatch"), np.random.default_rng(0)
    places = np.array(list(itertools.permutations(range(5))))
    times = np.linspace(instance.opening.max(), instance.latest.min(), 5)[places]
    X = problem._encode(times, np.zeros_like(places), rng.random((len(places), 8)))
    np.testing.assert_array_equal(problem._decode(X)[0].times.argsort(), places.argsort())


def test_a_spliced_child_keeps_its_separations_and_costs_no_more_than_either_parent(monkeypatch):
    monkeypatch.setattr(local_variation, "_BLIND", 0)
    better = 0
    for instance, problem, variation, one in airports(30):
        other = Drafts(*(part[::-1].copy() for part in one))
        child = variation.crossed(one, other, np.ones(len(one.times), bool))
        found = alpmo.Schedules(child.times, child.runway)
        assert len(instance.ordered_pairs) or are_safe(instance, found).all()  # left to decoding
        best = np.minimum(apron(problem, one.times), apron(problem, other.times))
        assert (apron(problem, child.times) <= best + 1e-4).all()
        better += (apron(problem, child.times) < best - 1e-4).sum()
    assert better > 10


def test_a_child_takes_the_better_half_of_each_parent(monkeypatch):
    monkeypatch.setattr(local_variation, "_BLIND", 0)
    instance = alpmo.Instance(earliest=0, target=[10, 20, 110, 120], latest=200, separation=10)
    problem = alpmo.SequenceProblem(instance, "apron", decoder="dispatch")
    times = np.array([[10.0, 20, 120, 110], [20, 10, 110, 120]])
    one = Drafts(times, np.zeros((2, 4), np.int64), np.empty((2, 0)))
    variation = LocalVariation(problem, np.random.default_rng(0))
    child = variation.crossed(one, one._replace(times=times[::-1]), np.array([True, False]))
    assert child.times.tolist() == [[10, 20, 110, 120], [20, 10, 110, 120]]


def test_an_unchanged_draft_keeps_its_runways_and_its_cost():
    kept = []
    for _, problem, variation, drafts in airports(30):
        X = variation.variables(drafts, np.zeros(len(drafts.times), bool))
        again = problem._decode(X)[0]
        np.testing.assert_array_equal(again.runway, drafts.runway)
        kept.extend(apron(problem, again.times) <= apron(problem, drafts.times) + 1e-6)
    assert np.mean(kept) > 0.95  # Landings at one instant may be read in another order.


@pytest.mark.parametrize("kind", [alpmo.SequenceProblem, alpmo.LandingTimesProblem])
def test_a_scaled_problem_is_the_plain_one_in_other_units(kind):
    instance = alpmo.generate(12, seed=1)
    plain, scaled, twin = (
        kind(instance, constraints="feasibility", scale_objectives=flag)
        for flag in (False, True, True)
    )
    X = plain.sample(50, np.random.default_rng(3))
    twin.evaluate(X[:2])  # What a problem has evaluated must not change its scale.
    true, seen = plain.evaluate(X)[0], scaled.evaluate(X)[0]
    np.testing.assert_array_equal(seen, twin.evaluate(X)[0])
    np.testing.assert_array_equal(scaled.objective_values(X), plain.objective_values(X))
    for column in range(3):
        assert np.corrcoef(true[:, column], seen[:, column])[0, 1] == pytest.approx(1)
    assert (np.abs(np.median(seen, axis=0)) < 2).all() and (np.ptp(seen, axis=0) > 0.3).all()
