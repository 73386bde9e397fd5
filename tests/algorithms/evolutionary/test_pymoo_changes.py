"""What a later pymoo may change without notice. Each change leaves pymoo itself working."""

import inspect
import types

import numpy as np
import pytest
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.survival import Survival
from pymoo.core.termination import Termination

import alpmo
from alpmo.algorithms.evolutionary import operators

TRAFFIC = alpmo.generate(12, seed=1)
NAMES = ["nsga2", "nsga3", "smsemoa", "spea2", "moead", "rvea", "mopso"]


def front(name, **given):
    result = alpmo.solve(TRAFFIC, name, parameters={"population": 12, **given}, evaluations=40)
    assert result.evaluations == 40
    return result.points.tolist()


def rename(monkeypatch, base, old):
    """Give a private name another one in a class of pymoo, and in pymoo's subclasses of it."""
    kinds, new = [base], f"{old}_now"
    for kind in kinds:
        kinds += [one for one in kind.__subclasses__() if one.__module__.startswith("pymoo.")]
    for kind in dict.fromkeys(kinds):
        for name, member in list(vars(kind).items()):
            parts = (member.fget, member.fset) if isinstance(member, property) else (member,)
            if any(old in getattr(code_of(part), "co_names", ()) for part in parts):
                parts = [part and rewritten(part, old, new) for part in parts]
                member = property(*parts) if isinstance(member, property) else parts[0]
                monkeypatch.setattr(kind, name, member)
            if name == old:
                monkeypatch.delattr(kind, old)
                monkeypatch.setattr(kind, new, member, raising=False)


def undecorated(function):
    """pymoo's decorator for random states keeps the method in its closure."""
    if getattr(function, "__name__", "") == "wrapper":
        return inspect.getclosurevars(function).nonlocals["func"]
    return inspect.unwrap(function)


def code_of(function):
    return getattr(undecorated(function), "__code__", None)


def rewritten(function, old, new):
    inner, code = undecorated(function), code_of(function)
    code = code.replace(co_names=tuple(new if name == old else name for name in code.co_names))
    made = types.FunctionType(code, inner.__globals__, None, inner.__defaults__, inner.__closure__)
    made.__kwdefaults__ = inner.__kwdefaults__
    return made


@pytest.mark.parametrize(
    ("base", "old"),
    [
        (Evaluator, "_eval"),
        (Termination, "_update"),
        (Survival, "_do"),
        (Individual, "_X"),
        (Algorithm, "_post_advance"),
        (Algorithm, "_setup"),
    ],
)
def test_a_private_name_may_change_and_every_result_stays(base, old, monkeypatch):
    before = [front(name) for name in NAMES]
    rename(monkeypatch, base, old)
    assert not hasattr(base(), old)
    assert [front(name) for name in NAMES] == before


@pytest.mark.parametrize("old", ["_infill", "_advance", "_initialize_advance", "_set_optimum"])
def test_if_the_steps_of_algorithms_are_renamed_only_the_swarm_is_refused(old, monkeypatch):
    before = [front(name) for name in NAMES[:-1]]
    rename(monkeypatch, Algorithm, old)
    assert [front(name) for name in NAMES[:-1]] == before
    with pytest.raises(alpmo.InputError, match=f"have no step {old}"):
        front("mopso")


@pytest.mark.parametrize("replacement", [{}, dict.fromkeys(["cross_sbx", "mut_pm"], lambda x: x)])
def test_the_operator_classes_stand_in_for_their_functions(replacement, monkeypatch):
    for name, kind in ("sbx", "SBX"), ("pm", "PM"):
        public = {kind: getattr(getattr(operators, name), kind)}
        monkeypatch.setattr(operators, name, types.SimpleNamespace(**public, **replacement))
    rng, bounds = np.random.default_rng(0), (np.zeros(40), np.ones(40))
    couples, chosen = rng.uniform(0.4, 0.6, (2, 50, 40)), np.arange(50) < 30
    children = operators.crossed(couples, bounds, chosen, 15, rng)
    assert (children[:, chosen] != couples[:, chosen]).mean() == pytest.approx(0.5, abs=0.06)
    assert (children[:, ~chosen] == couples[:, ~chosen]).all()
    np.testing.assert_allclose(children.sum(axis=0), couples.sum(axis=0), atol=1e-6)
    changed = operators.mutated(couples[0], bounds, 0.1, 5, rng) != couples[0]
    assert changed.any(axis=1).all() and changed.mean() == pytest.approx(0.1, abs=0.03)
    assert front("nsga2") and front("nsga2", decoder="sort")
