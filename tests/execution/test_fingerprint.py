"""A fingerprint changes with all that a function uses, and with nothing else."""

import functools
import os
import subprocess
import sys

import pytest

from alpmo.errors import InputError
from alpmo.execution import live_code
from alpmo.execution.fingerprint import Fingerprint
from alpmo.studies.campaign.plan import plan_campaign
from alpmo.studies.workflow import open_study

# Each «a|b» is one edit that changes what `goal` computes.
PROGRAM = """
import collections, dataclasses, enum, functools, re, types
import numba, numpy as np, pandas as pd, pydantic
import alpmo

NUMBER, TEXT, ZERO = «1|1.0», «'a'|'b'», «0.0|-0.0»
ARRAY = np.zeros(5000, «'f8'|'i8'»).reshape(«50|100», -1)
ARRAY[30, 7] = «1|2»
FRAME = pd.DataFrame({«'a'|'b'»: [1, «2|3»], "text": ["x", «'y'|'z'»]})
NESTED = {"set": {"heavy", "medium", «'light'|'super'», ("a", 1)}, "list": [«[1], 2|[1, 2]»]}
NESTED["itself"] = NESTED
OTHERS = [
    re.compile(«'a'|'b'»), np.random.default_rng(«1|2»), «np.sin|np.cos», «np.mean|np.median»,
    «min|max», range(«3|4»), collections.deque([«1|2»]), collections.OrderedDict(a=«1|2»),
    types.SimpleNamespace(a=«1|2»), np.float32(«1|2»), np.array([«'a'|'b'», None]), «b'a'|b'b'»,
    alpmo.generate(3, seed=«1|2»).replace(name=«'a'|'b'»), [«1|2»].count,
    alpmo.convex_cost("c", [0, «1|2»], lambda _, d: d * «1|2»),
]

class Wake(enum.Enum):
    HEAVY = «1|2»

class Base:
    rate = «1|2»
    def inherited(self): return «1|2»

@dataclasses.dataclass
class Costs(Base):
    weight: float
    @property
    def plain(self): return «1|2»
    @functools.cached_property
    def cached(self): return «1|2»
    @staticmethod
    def static(): return «1|2»
    @classmethod
    def of_class(cls): return «1|2»
METHOD = Costs(«1|2»).inherited

class Inner(pydantic.BaseModel):
    def step(self): return «1|2»

class Method(alpmo.Algorithm):
    size: int = «1|2»
    inner: Inner | None = None
    _hidden: int = «1|2»
    def search(self, run): return «1|2»
    def model_post_init(self, _): self._hidden += «1|2»

@functools.cache
def even(n): return n == 0 or odd(n - «1|3»)
def odd(n): return n != «0|2» and even(n - 1)

@numba.njit(fastmath=«True|False»)
def compiled(x): return x * «1|2»

def scaled(factor):
    @functools.wraps(odd)
    def inner(x, shift=«1|2», *, power=«1|2»): return (factor «*|+» x + shift) ** power
    return inner
closure = functools.partial(scaled(«1|2»), shift=«1|2»)

def only_in_a_comprehension(): return «1|2»
only_in_a_comprehension.setting = «1|2»

def goal(instance, times):
    used = NUMBER, TEXT, ZERO, ARRAY, FRAME, NESTED, OTHERS, Wake.HEAVY, METHOD, Method, even
    more = [only_in_a_comprehension() for _ in times if TEXT in {"p", "q", «'r'|'s'»}]
    return times.«sum|max»(axis=«1|0»), used, more, compiled, closure
"""
PARTS = PROGRAM.replace("»", "«").split("«")


def program(edit=None):
    return "".join(p.split("|")[k == edit] if k % 2 else p for k, p in enumerate(PARTS))


def defined(source, file="cell"):
    names = {"__name__": "__main__"}
    exec(compile(source, file, "exec"), names)
    return names


def digest(source, file="cell"):
    return Fingerprint(defined(source, file)["goal"]).digest


def test_every_edit_of_the_code_or_of_what_it_uses_changes_the_fingerprint():
    seen = {digest(program()): "no edit"}
    for edit in range(1, len(PARTS), 2):
        where = f"{PARTS[edit - 1][-30:]}«{PARTS[edit]}»"
        assert seen.setdefault(digest(program(edit)), where) == where
    assert len(seen) > 50


def test_lines_files_comments_docstrings_and_unused_values_do_not_count():
    moved = "\n\nUNUSED = object()\n" + program().replace(
        "def goal(instance, times):", 'def goal(instance, times):\n    "Why."\n    # How.\n'
    )
    assert digest(moved, "another cell") == digest(program())


def test_using_the_code_does_not_change_it():
    names = defined(program())
    before = Fingerprint(names["goal"]).digest
    assert names["even"](4) and names["Method"]().model_dump() and repr(names["Costs"](1))
    assert len(names["OTHERS"][-3].target_order) == 3
    assert Fingerprint(names["goal"]).digest == before


def test_another_process_with_another_order_of_sets_agrees():
    show = "from alpmo.execution.fingerprint import *; print(Fingerprint(goal).digest)"
    command = [sys.executable, "-c", program() + show]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": "7"}, text=True)
    assert printed.strip() == digest(program())


@pytest.mark.parametrize(
    "value",
    ["__import__('threading').Lock()", "(k for k in [1])", "[{1: __import__('weakref').ref(int)}]"],
)
def test_a_value_that_cannot_travel_is_named(value):
    with pytest.raises(InputError, match=r"uses 'HELD' \(through helper\), which cannot be sent"):
        digest(f"HELD = {value}\ndef helper(): return HELD\ndef goal(): return helper()")


# What Python 3.13 puts into every class, written out so that older versions have it too.
NESTED = """
def goal(instance, times):
    class Inner:
        __firstlineno__ = {line}
        __static_attributes__ = {names}
    return times.sum(axis=1)
class Outer:
    __static_attributes__ = {names}
goal.uses = Outer
"""


def nested(line, names=("a", "b")):
    return "\n" * line + NESTED.format(line=line, names=names)


def test_the_line_of_an_inner_class_and_the_order_of_its_attributes_do_not_count():
    assert digest(nested(1)) == digest(nested(2)) == digest(nested(300, ("b", "a")))


def test_runs_under_the_digest_of_release_2_are_found_even_after_the_code_moves(
    tmp_path, monkeypatch
):
    def keys(line):
        goal = defined(nested(line))["goal"]
        config = {"instances": ["arrivals20"], "algorithms": ["fcfs"], "objectives": [goal]}
        plan = plan_campaign(config, tmp_path)
        with open_study(plan, tmp_path, None, None):
            return [run.key for run in plan.runs]

    with monkeypatch.context() as patch:
        patch.setattr(live_code, "Fingerprint", functools.partial(Fingerprint, as_compiled=True))
        stored = keys(1)
        assert keys(2) != stored
    assert keys(1) == keys(3) == stored
