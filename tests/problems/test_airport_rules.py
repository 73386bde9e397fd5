"""Both encodings under the rules of real airports."""

import itertools

import numpy as np
import pytest

import alpmo
from alpmo import LandingTimesProblem, SequenceProblem
from alpmo.model.objectives import objective_values, objectives_for
from alpmo.model.safety import are_safe
from experiments.oracle import exact_front
from experiments.random_cases import OWN, random_case
from tests.oracles import lp_timing, random_airport, random_convex_points


def on_first_runway(instance, times, runway):
    return (runway == 0).sum(axis=1)


def towards_the_ends(problem, count, rng):
    return problem.xl + (problem.xu - problem.xl) * rng.beta(0.4, 0.4, (count, problem.n_var))


@pytest.mark.parametrize("encoding", [SequenceProblem, LandingTimesProblem])
def test_a_row_is_feasible_and_unpenalised_just_when_it_is_safe(encoding):
    verdicts = set()
    for seed in range(60):
        instance, rng = random_airport(seed, 5), np.random.default_rng(seed)
        instance = instance.replace(max_shift=[None, None, 0, 1][seed % 4])
        own = alpmo.convex_cost("own", *random_convex_points(rng, 5))
        objectives = [*objectives_for(instance), own, on_first_runway]
        problem = encoding(instance, objectives, constraints="feasibility")
        X = towards_the_ends(problem, 60, rng)
        X = X.round() if encoding is LandingTimesProblem else X  # Whole times touch the rules.
        decoded = problem._decode(X)[0]
        safe = are_safe(instance, decoded)
        F, G = problem.evaluate(X)
        assert ((G <= 0).all(axis=1) == safe).all(), seed
        true = objective_values(instance, problem.objectives, decoded.times, decoded.runway)
        np.testing.assert_allclose(F[safe], true[safe], atol=1e-8)
        np.testing.assert_allclose(problem.objective_values(X), true[safe])
        penalised = encoding(instance, objectives, constraints="penalty").evaluate(X)
        assert ((penalised == F).all(axis=1) == safe).all(), seed
        verdicts.update(safe)
    assert verdicts == {True, False}


@pytest.mark.parametrize("objective", ["apron", OWN])
def test_the_decoder_reaches_the_optimum_of_the_independent_oracle(objective):
    solved = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        case = random_case(rng, 3, rules=True)
        try:
            instance = alpmo.Instance(**case.fields())
        except alpmo.InputError:  # The rules contradict each other outright.
            continue
        best = case.values([objective], exact_front(case.problem([objective]))).min(initial=np.inf)
        problem = SequenceProblem(instance, case.objectives([objective], alpmo.convex_cost))
        F, G = problem.evaluate(towards_the_ends(problem, 8000, rng))
        noise = case.noise([objective])[0] + 1e-6 * case.unit
        assert F[G <= 0].min(initial=np.inf) == pytest.approx(best, abs=noise), seed
        solved += best < np.inf
    assert solved > 30


def test_either_side_of_a_closure_can_be_expressed_on_one_runway():
    instance = alpmo.Instance(
        earliest=0, target=[10, 20], latest=99, separation=2, closures=[(1, 30, 50)]
    )
    problem = SequenceProblem(instance, "apron")
    times = problem.schedules(towards_the_ends(problem, 2000, np.random.default_rng(0))).times
    sequences = np.column_stack([times >= 50, times[:, 0] < times[:, 1]])
    assert len(np.unique(sequences, axis=0)) == 6


def test_repair_finds_times_whenever_some_sides_of_the_closures_fit():
    mended = set()
    for seed in range(25):
        rng = np.random.default_rng(seed)
        target = np.sort(rng.integers(10, 30, 3))
        instance = alpmo.Instance(
            earliest=target - 9,
            target=target,
            latest=target + 6,
            separation=7,
            closures=[(1, 16, 24)],
        )
        found = LandingTimesProblem(instance).schedules(target)
        sides = itertools.combinations_with_replacement([0, 99], 3)
        fits = any(lp_timing(instance, {}, range(3), [0] * 3, near=near) == 0 for near in sides)
        assert len(found) == fits, seed
        mended.add(fits)
    assert mended == {True, False}


def test_a_runway_that_an_aircraft_cannot_use_gives_way_to_the_nearest():
    instance = alpmo.Instance(
        earliest=0,
        target=[10, 20, 30],
        latest=40,
        separation=1,
        runways=4,
        allowed_runways=[[1, 4], [2, 3], [3, 4]],
        closures=[(4, -1, 50)],
    )
    found = LandingTimesProblem(instance).schedules([10, 20, 30, 3.5, 0.5, 2.5])
    assert found.runway.tolist() == [[0, 1, 2]]


def test_the_first_sample_lets_a_free_runway_pass_the_queue_for_another():
    instance = alpmo.Instance(
        earliest=[0, 1, 2],
        target=[0, 1, 2],
        latest=99,
        separation=10,
        runways=3,
        allowed_runways=[1, 1, 3],
        cross_separation=[((1, 2), 4)],
    )
    problem = SequenceProblem(instance, "apron")
    found = problem.schedules(problem.sample(1, np.random.default_rng(0)))
    assert found.times.tolist() == [[0, 10, 2]]
