"""Claims on times that span up to 1e12, and on rows of small cases, against exact optima."""

import numpy as np
import pytest

import alpmo
from alpmo.algorithms.milp import branch, formulation, tree
from experiments.benchmarks.soundness import FRONTIER, MILP, check_wide
from experiments.oracle import exact_front
from experiments.random_cases import Case
from experiments.wide_cases import WideCase, small_fields


def test_the_two_oracles_agree():
    feasible = 0
    for seed in range(150):
        whole = small_fields(np.random.default_rng(seed), 5, True)
        name, case = ("apron", "fuel", "throughput")[seed % 3], WideCase(Case(whole), [whole])
        expected = exact_front(case.case.problem([name])).values.ravel().tolist()
        best = case.optimum({name: 1})
        assert ([case.value(name, best[0])] if best else []) == pytest.approx(expected), seed
        feasible += bool(best)
    assert feasible > 75


@pytest.mark.parametrize(
    ("route", "count", "parts", "cases"),
    [
        (MILP, 1, 1, 30),
        (MILP, 2, 1, 4),
        (MILP, 1, 3, 6),
        ("HiGHS", 1, 1, 15),
        ("relaxation, then landed sets", 1, 1, 40),
        ("relaxation, then landed sets", 1, 6, 10),
        ("classes", 1, 1, 40),
        (FRONTIER, 1, 1, 20),
    ],
)
def test_no_false_claim(route, count, parts, cases):
    verdicts = [check_wide(seed, route, count, parts, 5, None) for seed in range(cases)]
    assert not {seed: verdict.fault for seed, verdict in enumerate(verdicts) if verdict.fault}
    share = np.mean([verdict.tight for verdict in verdicts])
    assert share >= (0.8 if route in (MILP, "HiGHS") else 0.1)


def test_the_check_catches_one_programme_for_any_span(monkeypatch):
    for module in (branch, formulation):
        monkeypatch.setattr(module, "WIDEST", 1e15)
    assert any(check_wide(seed, MILP, 1, 1, 5, None).fault for seed in range(200))


@pytest.mark.parametrize(("name", "optimum"), [("infeasible", 1_000_000_012), ("optimal", 3)])
def test_files_that_once_had_false_claims(shared, name, optimum):
    instance = alpmo.read(shared / "faults" / "release-2" / "solvers" / f"milp_{name}.json")
    result = alpmo.solve(instance, "milp", objectives="apron", certify=True)
    assert result.points[0, 0] == optimum and result.details["optimal"]
    assert result.certificate["optimal"]


def test_a_tree_that_grows_too_large_claims_nothing_and_names_the_span(monkeypatch, caplog):
    monkeypatch.setattr(tree, "_STEPS", 0)
    monkeypatch.setattr(tree, "_FEWEST_STEPS", 2)
    instance = alpmo.Instance(
        earliest=0,
        target=[0, 0, 0, 0],
        latest=1e9,
        separation=[[1e8, 2], [3, 1]],
        wake_class=[0, 0, 0, 1],
        apron_late_rate=[1, 2, 3, 1],
    )
    result = alpmo.solve(instance, "milp", objectives="apron")
    assert result.points[0, 0] == 4e8 + 2
    assert not result.details["optimal"] and result.details["lower_bound"] <= 4e8
    assert "The times span 1e+09" in caplog.text
