import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import alpmo
from alpmo import LandingTimesProblem, SequenceProblem
from alpmo.model.objectives import objective_values, objectives_for
from alpmo.model.safety import are_safe
from tests.oracles import KINDS, all_sequences, lp_timing, random_instance

PROBLEMS = [SequenceProblem, LandingTimesProblem]


def spread(instance, times):
    return times.std(axis=1)


def uniform(problem, count, seed=0):
    return np.random.default_rng(seed).uniform(problem.xl, problem.xu, (count, problem.n_var))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("encoding", PROBLEMS)
def test_feasible_rows_are_safe_and_have_their_true_objectives(encoding, kind):
    found = 0
    for seed in range(4):
        instance = random_instance(kind, seed, 4)
        problem = encoding(instance, [*objectives_for(instance), spread], constraints="feasibility")
        X = np.vstack([uniform(problem, 60), problem.xl, problem.xu])
        F, G = problem.evaluate(X)
        schedules = problem.schedules(X)
        assert are_safe(instance, schedules).all()
        true = objective_values(instance, problem.objectives, schedules.times)
        np.testing.assert_allclose(F[(G <= 0).all(axis=1)], true, atol=1e-9)
        np.testing.assert_array_equal(problem.objective_values(X), true)
        found += len(schedules)
    assert found or encoding is LandingTimesProblem


@pytest.mark.parametrize("kind", KINDS)
def test_the_decoder_reaches_the_optimum_of_brute_force(kind):
    instance = random_instance(kind, 1, 3 if random_instance(kind, 1).runways > 1 else 4)
    best = min(lp_timing(instance, {"apron": 1}, *sequence) for sequence in all_sequences(instance))
    problem = SequenceProblem(instance, "apron")
    F, G = problem.evaluate(uniform(problem, 3000))
    assert F[G <= 0].min(initial=np.inf) == pytest.approx(best)


def test_every_order_and_runway_can_be_expressed():
    instance = alpmo.Instance(
        earliest=0, target=[10, 500, 900], latest=1000, separation=2, runways=3, cross_separation=1
    )
    problem = SequenceProblem(instance, "apron")
    found = problem.schedules(np.random.default_rng(0).beta(0.2, 0.2, (30_000, problem.n_var)))
    assert len(np.unique(np.hstack([found.times.argsort(), found.runway]), axis=0)) == 6 * 27


def test_a_row_decodes_alike_in_any_batch():
    problem = SequenceProblem(random_instance("everything", 3, 20))
    X = problem.sample(30, np.random.default_rng(0))
    alone = [problem.evaluate(row)[0] for row in X[::-1]]
    np.testing.assert_array_equal(problem.evaluate(X)[0][::-1], alone)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(problem)).evaluate(X[-1])[0], alone[0])


def test_the_first_samples_are_in_order_of_targets_and_of_latest_times():
    instance = random_instance("fractional", 0, 8)
    problem = SequenceProblem(instance.replace(latest=instance.latest + 200))
    orders = problem.schedules(problem.sample(2, np.random.default_rng(0))).times.argsort()
    assert orders.tolist() == [instance.target_order.tolist(), instance.latest.argsort().tolist()]


def test_the_penalty_is_r_times_equation_10_on_every_objective():
    instance = alpmo.Instance(earliest=0, target=[10, 12], latest=50, separation=5)
    true = LandingTimesProblem(instance, constraints="feasibility").evaluate(np.array([10.0, 12]))[
        0
    ]
    for problem, R in (
        (LandingTimesProblem(instance), 1e6),
        (LandingTimesProblem(instance, penalty=7), 7),
    ):
        assert problem.evaluate(np.array([10.0, 12])) == pytest.approx(
            true + R * (15 / 12 - 1) ** 2
        )


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "tight"])
def test_repair_moves_the_times_as_little_as_the_lp(kind):
    instance = random_instance(kind, 2, 5).replace(max_shift=None)
    problem, count = LandingTimesProblem(instance), len(instance)
    for row in uniform(problem, 6):
        times = row[:count] = np.clip(
            instance.target + row[:count] % 3, instance.opening, instance.latest
        )
        runway = row[count:].astype(int) if instance.runways > 1 else np.zeros(count, int)
        distance = instance.replace(target=times, fuel_early_rate=1, fuel_late_rate=1)
        least = lp_timing(distance, {"fuel": 1}, times.argsort(kind="stable"), runway)
        moved = np.abs(problem.schedules(row).times - times).sum(axis=1)
        assert moved.min(initial=np.inf) == pytest.approx(least, abs=1e-6)


def test_repair_restores_a_fixed_order_and_counts_what_it_did():
    instance = alpmo.Instance(earliest=0, target=[10, 20], latest=[30, 21], separation=5)
    rows = [[10, 20], [19, 20], [25, 19]]
    assert LandingTimesProblem(instance).decode_and_repair(rows)[1:] == (1, 0)
    fixed = LandingTimesProblem(instance.replace(max_shift=0))
    assert fixed.decode_and_repair(rows)[1:] == (2, 0)
    assert (np.diff(fixed.schedules(rows).times) >= 5).all()
    assert LandingTimesProblem(instance, constraints="feasibility").decode_and_repair(rows)[1:] == (
        0,
        1,
    )


@pytest.mark.parametrize("encoding", PROBLEMS)
@pytest.mark.parametrize(
    ("algorithm", "objectives", "options"),
    [
        (NSGA2(20), "throughput,apron,fuel", {}),
        (DE(20), "apron", {}),
        (
            MOEAD(get_reference_directions("uniform", 2, n_partitions=9), n_neighbors=4),
            "makespan,fuel",
            {"constraints": "penalty"},
        ),
    ],
)
def test_plain_minimize_leads_to_safe_schedules(encoding, algorithm, objectives, options):
    instance = random_instance("cross", 0)
    problem = encoding(instance, objectives, **options)
    X = minimize(problem, algorithm, ("n_eval", 100), seed=1).X
    assert len(problem.schedules(X)) == len(problem.objective_values(X)) > 0
    assert are_safe(instance, problem.schedules(X)).all()


@pytest.mark.parametrize("encoding", PROBLEMS)
def test_nothing_feasible_gives_no_schedules(encoding):
    instance = alpmo.Instance(earliest=0, target=[1, 1, 1], latest=2, separation=5, holding=3)
    problem = encoding(instance, constraints="feasibility")
    outcome = minimize(problem, NSGA2(8), ("n_gen", 2), seed=1)
    assert outcome.X is None
    assert problem.schedules(outcome.X).times.shape == (0, 3)
    assert problem.objective_values(outcome.X).shape == (0, 3)


@pytest.mark.parametrize("encoding", PROBLEMS)
def test_bad_input_is_named(encoding):
    instance = random_instance("plain", 0)
    with pytest.raises(alpmo.InputError, match="did you mean 'penalty'"):
        encoding(instance, constraints="penalties")
    with pytest.raises(alpmo.InputError, match="above 0"):
        encoding(instance, penalty=float("nan"))
    with pytest.raises(alpmo.InputError, match="needs an Instance"):
        encoding("airland1")
    problem = encoding(instance)
    for X in np.zeros(3), np.full(problem.n_var, np.nan):
        with pytest.raises(alpmo.InputError, match="finite numbers"):
            problem.schedules(X)
