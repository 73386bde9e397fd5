import warnings

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.core.population import Population
from pymoo.problems import get_problem

import alpmo
from alpmo.algorithms.evolutionary.breeding import Breeding
from alpmo.algorithms.evolutionary.nsga2 import Nsga2, by_dominance_then_crowding
from alpmo.algorithms.evolutionary.nsga3 import lattice
from alpmo.algorithms.evolutionary.spea2 import QuickSurvival
from alpmo.algorithms.registry import build_algorithm
from alpmo.model.objectives import DEFAULT_OBJECTIVES, resolve_objectives
from alpmo.problems.base import LandingProblem
from experiments.reproductions.lp_front import exact_front
from tests.oracles import KINDS, random_instance

NAMES = ["nsga2", "nsga3", "smsemoa", "spea2", "moead", "rvea", "mopso"]
VARIANTS = [
    {"encoding": "sequence"},
    {"encoding": "times"},
    {"encoding": "times", "constraints": "feasibility"},
]
PLAIN = random_instance("plain", 0)


def solved(name, instance=PLAIN, evaluations=150, seed=1, objectives=DEFAULT_OBJECTIVES, **given):
    parameters = {"population": 12, **given}
    return alpmo.solve(
        instance,
        name,
        parameters=parameters,
        evaluations=evaluations,
        seed=seed,
        objectives=objectives,
    )


def searched(name, instance=PLAIN, **limits):
    run = alpmo.Run(instance=instance, objectives=resolve_objectives(DEFAULT_OBJECTIVES), **limits)
    return run, lambda: build_algorithm(name, {"population": 12}).search(run)


@pytest.fixture
def evaluated(monkeypatch):
    """Every batch of variables that any landing problem is asked to evaluate."""
    batches, original = [], LandingProblem._evaluate

    def watching(self, X, *args, **kwargs):
        batches.append(X.copy())
        original(self, X, *args, **kwargs)

    monkeypatch.setattr(LandingProblem, "_evaluate", watching)
    return batches


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_of_instance_gives_only_safe_schedules(name):
    for kind in KINDS:
        for variant in VARIANTS:
            result = solved(name, random_instance(kind, 0, 6), 48, **variant)
            assert "unsafe_dropped" not in result.details
            assert result.feasible or kind in ("tight", "everything") or variant != VARIANTS[0]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("budget", [1, 5, 12, 13, 100])
def test_the_budget_is_met_exactly(name, budget, evaluated):
    result = solved(name, evaluations=budget)
    assert result.evaluations == sum(map(len, evaluated)) == budget
    assert result.feasible


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_seed_repeats_whatever_ran_before(name, variant, evaluated):
    def history(seed):
        evaluated.clear()
        return solved(name, seed=seed, **variant).points.tobytes(), np.vstack(evaluated).tobytes()

    first, other = history(1), history(2)
    solved(name, random_instance("graces", 4), **variant)
    assert history(1) == first != other


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_repeats_under_tied_violations(name, evaluated):
    hopeless = alpmo.Instance(earliest=0, target=[1] * 5, latest=2, separation=5)
    histories = []
    for _ in range(2):
        evaluated.clear()
        assert not len(searched(name, hopeless, max_evaluations=120)[1]())
        histories.append(np.vstack(evaluated))
    problem = alpmo.SequenceProblem(hopeless, decoder="dispatch")
    assert len(np.unique(problem.evaluate(histories[0])[1])) == 1
    np.testing.assert_array_equal(*histories)


@pytest.mark.parametrize("name", NAMES)
def test_a_time_limit_or_the_stop_flag_ends_a_run_without_a_budget(name):
    assert alpmo.solve(PLAIN, name, parameters={"population": 12}, time_limit=0.02).feasible
    run, search = searched(name, time_limit=1e6)
    run.progress = lambda _: run.stop.fill(run.evaluations >= 36)
    assert len(search()) and 36 <= run.evaluations < 36 + 12


@pytest.mark.parametrize("name", NAMES)
def test_the_trace_holds_true_objectives_of_safe_schedules(name):
    instance = random_instance("fractional", 0).replace(max_shift=0)
    result = solved(name, instance, 400, encoding="times", penalty=1.0)
    counts = [snapshot.evaluations for snapshot in result.trace]
    assert len(counts) > 5 and counts == sorted(counts) and counts[-1] == 400
    assert result.details["repaired"] > 0
    exact = exact_front(instance)
    assert all(exact.distances(snapshot.points).min() > -1e-7 for snapshot in result.trace)


@pytest.mark.parametrize("name", NAMES)
def test_the_front_comes_close_to_the_exact_one_of_the_paper(name):
    instance = alpmo.read("arrivals20")
    exact = exact_front(instance)
    assert exact.vertices[:, 0].min() == pytest.approx(177.68, abs=0.005)
    assert 0.9 < exact.share(solved(name, instance, 1500, population=60).points) < 1


def test_the_exact_hypervolume_is_that_of_a_dense_sample():
    instance = random_instance("fractional", 1).replace(max_shift=0, late_grace=2, holding=1)
    problem, exact = alpmo.SequenceProblem(instance), exact_front(instance)
    points = problem.objective_values(np.random.default_rng(0).random((500, problem.n_var)))
    assert exact.distances(points).min() == pytest.approx(0, abs=1e-7)
    rng = np.random.default_rng(0)
    blends = rng.dirichlet(np.full(len(exact.vertices), 0.05), 100_000) @ exact.vertices
    assert 0.98 < exact.share(blends) <= 1


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.filterwarnings("error")
def test_a_one_point_front_has_no_range_to_divide_by(name):
    filters = list(warnings.filters)
    for target in [0, 100, 200], [7]:
        instance = alpmo.Instance(earliest=target, target=target, latest=target, separation=5)
        for variant in VARIANTS:
            assert solved(name, instance, **variant).points.tolist() == [[sum(target), 0, 0]]
    assert warnings.filters == filters


@pytest.mark.parametrize("name", NAMES)
def test_any_objectives(name):
    def unfairness(instance, times):
        return np.maximum(times - instance.target, 0).std(axis=1)

    result = solved(name, objectives=["makespan", "max_delay", "apron", unfairness], evaluations=60)
    assert result.points.shape[1] == 4 and moocore.is_nondominated(result.points).all()
    if name in ("smsemoa", "rvea"):
        with pytest.raises(alpmo.InputError, match="two objectives"):
            solved(name, objectives="apron")
    else:
        assert solved(name, objectives="apron").points.shape == (1, 1)


def test_defaults_are_recorded_resolved():
    assert solved("nsga2").parameters["constraints"] == "feasibility"
    assert solved("mopso", encoding="times").parameters["constraints"] == "penalty"
    assert solved("nsga2", encoding="times").details["gene_rate"] == 1 / len(PLAIN)
    assert solved("nsga2", constraints="penalty").parameters["constraints"] == "penalty"


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"populaton": 9}, "did you mean 'population'"),
        ({"encoding": "keys"}, "Choose from: sequence, times"),
        ({"crossover": 0, "mutation": 0}, "any offspring"),
        ({"breeding": "separate", "population": 4, "crossover": 0.1, "mutation": 0.1}, "offspring"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(alpmo.InputError, match=message):
        build_algorithm("nsga2", parameters)


def test_the_papers_shares_make_two_broods_and_its_rate_is_per_gene(evaluated):
    paper = {"breeding": "separate", "crossover": 0.7, "mutation": 0.4, "gene_rate": 0.02}
    assert (
        80 + 1000 * sum(Nsga2(population=80, **paper).offspring_counts) == 88_080
    )  # the paper's count
    solved("nsga2", random_instance("plain", 0, 500), 106, population=50, encoding="times", **paper)
    parents, offspring = np.split(np.vstack(evaluated), [50])
    changed = (offspring[:, None] != parents).mean(axis=2).min(axis=1)
    assert len(offspring) == 56 and (changed[:36] > 0.3).all()
    assert changed[36:].mean() == pytest.approx(0.02, abs=0.004)


def test_offspring_repeat_neither_each_other_nor_their_parents(evaluated):
    solved("nsga2", evaluations=24, crossover=0.1, mutation=0.1)
    assert len(np.unique(np.vstack(evaluated), axis=0)) == 24


def test_tournaments_pick_pymoos_winners():
    algorithm = NSGA2(60).setup(get_problem("tnk"), seed=1)
    for _ in range(3):
        algorithm.next()
    population = algorithm.pop
    assert 5 < population.get("FEAS").sum() < 55
    pairs = np.random.default_rng(5).permutation(60).reshape(30, 2)
    breeding = Breeding(Nsga2(), by_dominance_then_crowding)
    ours = breeding.tournaments(population, 30, np.random.default_rng(5))
    np.testing.assert_array_equal(ours, binary_tournament(population, pairs, algorithm)[:, 0])


@pytest.mark.parametrize("seed", range(4))
def test_quick_survival_keeps_pymoos_survivors(seed):
    rng, problem = np.random.default_rng(seed), get_problem("dtlz2")
    points = rng.dirichlet(np.ones(3), 50) * rng.choice([1, 1, 1.5], (50, 1))
    points[:4] = points[4:8]
    for count in 10, 48:
        ours, theirs = (
            survival.do(problem, Population.new(F=points), n_survive=count).get("F")
            for survival in (QuickSurvival(3), SPEA2Survival(normalize=True))
        )
        np.testing.assert_array_equal(ours, theirs)


def test_the_lattice_is_the_finest_that_fits():
    assert [len(lattice(3, most)) for most in (3, 90, 91, 200)] == [3, 78, 91, 190]


@pytest.mark.parametrize(
    "make",
    [
        lambda: SPEA2(20),  # its default survival keeps state from run to run
        lambda: MOPSO_CD(20),  # evaluates while it is set up, and returns infeasible points
        lambda: MOEAD(lattice(3, 20), n_neighbors=4),  # one evaluation at a time
    ],
)
@pytest.mark.parametrize("budget", [7, 111])
def test_stock_algorithms_keep_the_budget_and_give_safe_schedules(make, budget, evaluated):
    class Own(alpmo.PymooAlgorithm):
        def build(self, problem, rng):
            return make()

    result = alpmo.solve(PLAIN, Own(constraints="penalty"), evaluations=budget)
    assert result.feasible and "unsafe_dropped" not in result.details
    assert sum(map(len, evaluated)) == result.evaluations == budget


def test_mistakes_in_build_are_explained():
    class Decomposed(alpmo.PymooAlgorithm):
        def build(self, problem, rng):
            return MOEAD(lattice(3, 20))

    class Forgetful(alpmo.PymooAlgorithm):
        def build(self, problem, rng):
            NSGA2()

    with pytest.raises(alpmo.InputError, match="set constraints to penalty"):
        alpmo.solve(PLAIN, Decomposed())
    with pytest.raises(alpmo.InputError, match="must return a pymoo algorithm"):
        alpmo.solve(PLAIN, Forgetful())
