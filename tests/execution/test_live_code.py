"""Code from a script and its modules, run by workers that cannot import any of it."""

import importlib
import pickle
import random
import shutil
import sys
import types

import cloudpickle
import numpy as np
import pytest

import alpmo
from alpmo.execution.live_code import LiveCode

FILES = {
    "own_costs/__init__.py": "from own_costs import rates\nSHIFT = 1",
    "own_costs/rates.py": """
import functools, numba, own_costs

RATE = 2.0

@numba.njit
def doubled(x): return 2 * x

@functools.cache
def factorial(n): return n * factorial(n - 1) if n else 1

def cost(instance, times):
    from .lazy import EXTRA
    return doubled(times.sum(axis=1)) * RATE * factorial(3) + own_costs.SHIFT + EXTRA
""",
    "own_costs/lazy.py": "EXTRA = 100",
}


@pytest.fixture
def rates(tmp_path, monkeypatch):
    """A module of the user's whose files are gone, so that it is only in memory."""
    (tmp_path / "home/own_costs").mkdir(parents=True)
    for name, source in FILES.items():
        (tmp_path / "home" / name).write_text(source)
    monkeypatch.syspath_prepend(tmp_path / "home")
    importlib.import_module("own_costs.lazy")
    shutil.rmtree(tmp_path / "home")
    yield sys.modules["own_costs.rates"]
    for name in ("own_costs", "own_costs.rates", "own_costs.lazy"):
        del sys.modules[name]


def test_workers_get_a_fresh_copy_of_the_code_as_it_is_in_memory(rates, tmp_path):
    unrelated = [(k for k in "a")]  # noqa: F841  pydantic keeps it with the class below
    calls, wait = [], 0.0

    class Waiting(alpmo.Algorithm):
        def search(self, run):
            calls.append(run.seed)
            return alpmo.Schedules(run.instance.target[None] + wait + len(calls))

    instance = alpmo.Instance(earliest=0, target=[10, 50], latest=99, separation=5)
    config = {
        "instances": [instance],
        "objectives": [rates.cost],
        "algorithms": [Waiting],
        "seeds": 2,
        "report": {"formats": []},
    }

    def costs():
        return alpmo.run(config, out=tmp_path / "out", workers=1).fronts["cost"].to_numpy()

    np.testing.assert_array_equal(costs(), [2 * 62 * 2 * 6 + 101] * 2)
    costs()
    assert len(list(tmp_path.glob("out/runs/*"))) == 2
    rates.RATE, wait, sys.modules["own_costs.lazy"].EXTRA = 3.0, 2.0, 200
    np.testing.assert_array_equal(costs(), [2 * 66 * 3 * 6 + 201] * 2)


def test_a_librarys_shared_generator_is_neither_copied_nor_hashed():
    from scipy.stats import norm

    draws = [random.random, random.gauss, np.random.rand, norm.rvs, norm(1, 2).rvs]

    def drawn(seed):
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        return [draw() for draw in draws]

    code = LiveCode(drawn)
    with pickle.loads(pickle.dumps(code)).loaded() as copy:
        assert copy is not drawn and copy(1) == drawn(1) != copy(2)
    assert LiveCode(drawn).digest == code.digest


def test_a_global_that_only_an_inner_class_uses_reaches_the_worker():
    names = {"__name__": "a_notebook"}
    exec(
        "SIZE, Kind = 7, float\n"
        "def build():\n"
        "    class Operator:\n"
        "        size = SIZE\n"
        "        def do(self, x: Kind): ...\n"
        "    return Operator\n",
        names,
    )
    with pickle.loads(pickle.dumps(LiveCode(names["build"]))).loaded() as copy:
        assert (copy().size, copy().do.__annotations__) == (7, {"x": float})


SIZE = 7


def set_state(value, state):
    state["parts"][1](value, state["parts"][0])


def test_nothing_private_to_cloudpickle_or_numba_is_needed(monkeypatch):
    def in_another_layout(pickler, value):
        recipe = reducer(pickler, value)
        if value is set_state:
            return NotImplemented
        if isinstance(recipe, tuple) and len(recipe) == 6:
            return *recipe[:2], {"parts": recipe[2::3]}, None, None, set_state
        return recipe

    def build():
        class Operator:
            size = SIZE

        return Operator, Method

    class Method(alpmo.Algorithm):
        def search(self, run): ...

    reducer = cloudpickle.Pickler.reducer_override
    monkeypatch.setattr(cloudpickle.Pickler, "reducer_override", in_another_layout)
    monkeypatch.setitem(sys.modules, "numba.cloudpickle", types.ModuleType("emptied"))
    monkeypatch.delattr(cloudpickle, "cloudpickle")
    with pickle.loads(pickle.dumps(LiveCode(build))).loaded() as copy:
        assert copy is not build and copy()[0].size == SIZE
