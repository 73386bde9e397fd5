import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.indicators.igd import IGD
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.archive import MultiObjectiveArchive
from pymoo.util.ref_dirs import get_reference_directions

import alpmo
from alpmo import MOPSO, InputError
from alpmo.algorithms.evolutionary import swarm
from alpmo.algorithms.evolutionary.batches import BatchEvaluator
from alpmo.algorithms.evolutionary.particles import Particles
from alpmo.algorithms.evolutionary.repository import Repository


class Line(Problem):
    """Minimise x and y on the line x + y = 1, or with y undefined left of `hole`."""

    def __init__(self, hole=-1.0, limit=2.0):
        super().__init__(n_var=2, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=0.0, xu=1.0)
        self.hole, self.limit = hole, limit

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.where(X[:, :1] < self.hole, np.nan, X)
        out["G"], out["H"] = X[:, 0] - self.limit, X.sum(axis=1) - 1


def unconstrained(points):
    points, none = np.array(points, float), np.empty((len(points), 0))
    other = np.full(len(points), {})
    return Particles(points, points, none, none, np.zeros((len(points), 1)), other)


def test_zdt1_converges_to_its_known_front():
    F = minimize(get_problem("zdt1"), MOPSO(), ("n_eval", 30_000), seed=1).F
    f1 = np.linspace(0, 1, 200)
    assert IGD(np.column_stack([f1, 1 - np.sqrt(f1)]))(F) < 0.01
    assert len(F) == 200


def test_dtlz2_converges_to_the_sphere():
    F = minimize(get_problem("dtlz2"), MOPSO(), ("n_eval", 20_000), seed=1).F
    directions = get_reference_directions("das-dennis", 3, n_partitions=12)
    assert IGD(directions / np.linalg.norm(directions, axis=1, keepdims=True))(F) < 0.07
    assert np.median(np.linalg.norm(F, axis=1)) < 1.05


def test_tnk_ends_feasible_on_the_boundary_that_is_its_front():
    problem = get_problem("tnk")
    outcome = minimize(problem, MOPSO(), ("n_eval", 20_000), seed=1)
    F, G = problem.evaluate(outcome.X)
    np.testing.assert_array_equal(F, outcome.F)
    assert (G <= 0).all() and np.median(G[:, 0]) > -0.01
    assert len(F) > 80 and (np.ptp(F, axis=0) > 0.95).all()


def test_one_objective():
    assert minimize(get_problem("sphere"), MOPSO(30), ("n_eval", 6000), seed=1).F < 1e-3


def test_equalities_hold_and_undefined_points_are_avoided():
    X = minimize(Line(hole=0.3), MOPSO(30), ("n_eval", 3000), seed=1).X
    assert (np.abs(X.sum(axis=1) - 1) <= 1e-4).all() and (X[:, 0] >= 0.3).all()


def test_nothing_feasible_gives_none_or_the_least_infeasible():
    assert minimize(Line(limit=-1), MOPSO(10), ("n_gen", 5), seed=1).X is None
    lenient = MOPSO(10, return_least_infeasible=True)
    assert (minimize(Line(limit=-1), lenient, ("n_gen", 5), seed=1).CV > 0).all()


@pytest.mark.parametrize("budget", [1, 7, 20, 333])
def test_every_route_meets_the_budget_and_gives_the_same_front(budget):
    problem, ending = get_problem("bnh"), ("n_eval", budget)
    quick = minimize(problem, MOPSO(20), ending, seed=3)
    stock = minimize(problem, MOPSO(20), ending, seed=3, evaluator=Evaluator(), save_history=True)
    stepped = MOPSO(20).setup(problem, termination=ending, seed=3)
    while stepped.has_next():
        stepped.tell(stepped.evaluator.eval(problem, stepped.ask()))
    for algorithm in quick.algorithm, stock.algorithm, stepped:
        assert algorithm.evaluator.n_eval == budget
        np.testing.assert_array_equal(algorithm.opt.get("F"), quick.opt.get("F"))
    assert not np.array_equal(minimize(problem, MOPSO(20), ending, seed=4).F, quick.F)


def test_callbacks_displays_and_samplings_of_pymoo_work(capsys):
    sizes = []
    minimize(
        get_problem("zdt1"),
        MOPSO(12, repository=3, sampling=LHS()),
        ("n_gen", 4),
        callback=lambda swarm: sizes.append((len(swarm.pop), len(swarm.opt) <= 3)),
        verbose=True,
        seed=1,
    )
    assert sizes == [(12, True)] * 4
    assert "n_nds" in capsys.readouterr().out


def test_violations_are_summed_as_pymoo_sums_them():
    problem, X = Line(limit=0.5), np.random.default_rng(0).random((30, 2))
    expected = Evaluator().eval(problem, Population.new(X=X)).get("CV")
    np.testing.assert_allclose(BatchEvaluator().batch(problem, X).CV, expected)


def test_the_repository_thins_its_fullest_cell_and_leads_from_sparse_ones():
    x = np.concatenate([np.linspace(0, 0.05, 20), [0.55, 1.0]])
    repository, rng = Repository(capacity=6, divisions=10), np.random.default_rng(0)
    repository.add(unconstrained([*zip(x, 1 - x, strict=True), (0.6, 0.6)]), rng)
    kept = sorted(repository.members.F[:, 0])
    assert len(kept) == 6 and kept[0] == 0 and kept[-2:] == [0.55, 1.0]
    from_the_crowd = repository.leaders(9000, rng).X[:, 0] < 0.1
    assert from_the_crowd.mean() == pytest.approx(0.25 / 2.25, abs=0.015)


def test_bad_settings_are_refused():
    with pytest.raises(InputError, match="did you mean 'inertia'"):
        MOPSO(intertia=0.5)
    for bad in {"pop_size": 0}, {"divisions": 2.5}, {"social": -1}, {"mutation": np.nan}:
        with pytest.raises(InputError, match=next(iter(bad))):
            MOPSO(**bad)
    with pytest.raises(InputError, match="finite bounds"):
        MOPSO().setup(Problem(n_var=2, n_obj=2))


class Annotated(ElementwiseProblem):
    """Has further outputs of several kinds, each of which can be told again from the variables."""

    def __init__(self):
        super().__init__(n_var=2, n_obj=2, xl=0.0, xu=1.0)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = [x[0], 1 - x[0] + x[1]]
        out.update(total=x.sum(), doubled=2 * x, label=f"at {x[0]}", record={"y": x[1]})
        out["dF"] = np.diag(x)  # pymoo keeps this one as an attribute, and the others in `data`


def assert_annotated(population):
    assert len(population)
    for member in population:
        x = member.X
        assert member.get("total", "label", "record") == (x.sum(), f"at {x[0]}", {"y": x[1]})
        np.testing.assert_array_equal(member.get("doubled"), 2 * x)
        np.testing.assert_array_equal(member.dF, np.diag(x))
        assert member.get("n_gen") >= 1


@pytest.mark.parametrize("kind", [NSGA2, MOPSO])  # NSGA2 shows that this is what pymoo does
@pytest.mark.parametrize("route", ["plain", "evaluator", "archive", "ask and tell"])
def test_every_view_keeps_the_problems_outputs_and_the_offspring(kind, route):
    problem, evaluated, offspring = Annotated(), [], []
    problem.callback = lambda X, out: evaluated.append(X.tolist())

    def watch(algorithm):
        offspring.append(algorithm.off.get("X").tolist())
        assert set(algorithm.off.get("n_gen")) == {algorithm.n_gen}
        for view in algorithm.pop, algorithm.off, algorithm.opt:
            assert_annotated(view)

    options = {"evaluator": Evaluator(), "archive": MultiObjectiveArchive()}
    algorithm = kind(8, **{name: value for name, value in options.items() if name == route})
    algorithm.setup(problem, termination=("n_gen", 5), seed=1, callback=watch, save_history=True)
    while route == "ask and tell" and algorithm.has_next():
        algorithm.tell(Evaluator().eval(problem, algorithm.ask()))
    result = algorithm.run()
    assert len(offspring) == 5 and offspring == evaluated
    assert [past.off.get("X").tolist() for past in result.history] == evaluated
    for state in result, *result.history:
        assert_annotated(state.pop)
        assert_annotated(state.opt)


def test_variables_and_violations_that_the_problem_gives_are_kept_on_every_route():
    class Rounding(Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            X = X.round(1)
            out.update(X=X, F=X, CV=np.maximum(1 - X.sum(axis=1, keepdims=True), 0))

    problem = Rounding(n_var=2, n_obj=2, xl=0.0, xu=1.0)
    quick, stock = (
        minimize(problem, MOPSO(10, evaluator=evaluator), ("n_eval", 205), seed=1)
        for evaluator in (BatchEvaluator(), Evaluator())
    )
    np.testing.assert_array_equal(quick.X, quick.F)
    np.testing.assert_array_equal(quick.X, stock.X)
    assert (quick.X.sum(axis=1) >= 1).all()
    assert (len(quick.algorithm.off), len(quick.pop)) == (5, 10)


def test_an_undefined_point_shows_its_own_objectives():
    swarm = minimize(Line(hole=2.0), MOPSO(5), ("n_gen", 3), seed=1)
    assert swarm.X is None and np.isnan(swarm.pop.get("F")).all()


def test_a_subclass_sees_every_generation():
    class Counting(MOPSO):
        told = 0

        def _advance(self, infills, **kwargs):
            self.told += len(infills)
            super()._advance(infills, **kwargs)

    assert minimize(Line(), Counting(5), ("n_gen", 4), seed=1).algorithm.told == 15


def test_a_run_makes_individuals_of_the_first_positions_only(monkeypatch):
    monkeypatch.setattr(swarm, "new_population", None)
    assert alpmo.solve(alpmo.generate(8), "mopso", evaluations=350).evaluations == 350
