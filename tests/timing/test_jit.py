import ast
import importlib
from pathlib import Path

import pytest

KERNELS = """
@inline_kernel
def inline(values, index): return values[index]

@inner_kernel
def _private(values, index): return values[index]

@inner_kernel
def inner(values, index): return values[index]

@wrapper_kernel
def wrapper(values, index): return values[index]

@kernel
def outer(values, kind, index):
    if kind == 0: return inline(values, index)
    if kind == 1: return _private(values, index)
    if kind == 2: return inner(values, index)
    if kind == 3: return wrapper(values, index)
    return values[index]

def attempt(function, *arguments):
    try:
        print(function(np.arange(9)[:2], *arguments))
    except (IndexError, TypeError) as error:
        print(type(error).__name__)
"""
IMPORT = "from alpmo.timing.kinds import *; from alpmo.timing.kinds import _private\n"
READ = IMPORT + "for kind in range(5): attempt(outer, kind, {})\n"


@pytest.fixture
def run(toy):
    toy.write(kinds=KERNELS)
    return toy.run


def test_a_call_from_python_works_or_is_refused(run):
    calls = "for each in inline, _private, inner, wrapper: attempt(each, 1)\n"
    script = IMPORT + calls + "attempt(outer, 0, 0)\n" + calls
    outcomes = ["TypeError", "TypeError", "1", "1"]
    for _ in ("compiled", "loaded"):
        assert [word for word in run(script) if word != "Compiling"] == [*outcomes, "0", *outcomes]


def test_checked_and_unchecked_kernels_are_cached_apart(run):
    checked, unchecked = ["IndexError"] * 5, ["5"] * 5
    assert run(READ.format(5)) == ["Compiling", *unchecked]
    assert run(READ.format(5), NUMBA_BOUNDSCHECK="1") == ["Compiling", *checked]
    assert run(READ.format(5)) == unchecked
    assert run(READ.format(5), NUMBA_BOUNDSCHECK="1") == checked
    assert run(READ.format(5), NUMBA_BOUNDSCHECK="1", NUMBA_OPT="0") == ["Compiling", *checked]


def test_bounds_checks_that_are_turned_on_midway_do_not_reach_the_cache(run):
    midway = IMPORT + "attempt(inner, 0); os.environ['NUMBA_BOUNDSCHECK'] = '1'\n"
    assert "IndexError" in run(midway + READ.format(5))
    assert run(READ.format(5), NUMBA_BOUNDSCHECK="1") == ["Compiling", *["IndexError"] * 5]
    assert run(READ.format(5)) == ["Compiling", *["5"] * 5]


def test_kernels_run_as_python_where_numba_is_told_so(run):
    assert run(READ.format(1), NUMBA_DISABLE_JIT="1") == ["1"] * 5


# Each change leaves numba itself working, as a new release would.
CHANGE = """
import inspect, textwrap
from numba.core import bytecode, caching, compiler, cpu, dispatcher, types

def rewrite(owner, method, old, new):
    function = inspect.unwrap(getattr(owner, method))
    source = textwrap.dedent(inspect.getsource(function))
    assert old in source
    made = {}
    exec(source.replace(old, new), function.__globals__, made)
    setattr(owner, method, made[method])

def drop_option(name):
    delattr(next(base for base in cpu.CPUTargetOptions.__mro__ if name in vars(base)), name)

Dispatcher, Result = dispatcher.Dispatcher, compiler.CompileResult
Identity = bytecode.FunctionIdentity
"""
SLOWER = [
    *(f"drop_option({name!r})" for name in ("_nrt", "forceinline", "inline")),
    *(f"drop_option('no_{name}_wrapper')" for name in ("cpython", "cfunc")),
    "del numba.core.registry",
    "Dispatcher.__init_subclass__ = classmethod(lambda _: len(0))",
    "numba.types = type(sys)('types'); vars(numba.types).update(vars(types), unliteral=None)",
    "del numba.core.event; sys.modules['numba.core.event'] = None",
    """
Dispatcher.template = Dispatcher.get_call_template
del dispatcher._DispatcherBase.get_call_template
rewrite(types.Dispatcher, 'get_call_type', 'get_call_template', 'template')
""",
    "rewrite(types.Dispatcher, 'get_call_type', 'ate(args, kws', 'ate(kws=kws, args=args')",
]
UNCACHED = [
    "del Result._reduce",
    "del Result._rebuild",
    "Result._rebuild = classmethod(lambda cls: None)",
    "del numba.core.serialize.dumps",
    "del numba.core.codegen.CPUCodegen.magic_tuple",
    "del Dispatcher.stats",
    "Identity.n = Identity._unique_ids; rewrite(Identity, 'from_function', '_unique_ids', 'n')",
    "for name in '__init__', 'compile': rewrite(Dispatcher, name, 'self._cache', 'self._store')",
    """
caching.NullCache.load = caching.NullCache.load_overload
del caching.NullCache.load_overload
caching.NullCache.__abstractmethods__ = caching._Cache.__abstractmethods__ = frozenset()
del caching._Cache.load_overload
rewrite(Dispatcher, 'compile', 'load_overload', 'load')
""",
    "rewrite(Dispatcher, 'compile', 'load_overload(sig,', 'load_overload(sig, 0, new=')",
    "rewrite(Dispatcher, 'compile', 'save_overload(sig, cres', 'save_overload(cres, sig')",
]


@pytest.mark.parametrize("change", SLOWER + UNCACHED, ids=lambda change: change.strip()[:50])
def test_a_change_to_the_internals_of_numba_costs_only_time(toy, change):
    toy.write(
        pair="@inline_kernel\ndef plus(x): return x + 1\n@kernel\ndef outer(): return plus(1)"
    )
    script = f"{CHANGE}{change}\nfrom alpmo.timing.pair import outer; print(outer())"
    printed = toy.run(script)
    if change in SLOWER:
        assert set(printed) <= {"Compiling", "2"}
        assert len(list(toy.cache.rglob("*.nbc"))) == 2
    elif "Kernels" not in printed:  # the warning comes when the cache is read
        printed = toy.run(script)
        assert "Kernels" in printed
    assert printed[-1] == "2"


def test_no_python_function_names_a_kernel_that_has_no_entry_for_it():
    """Calling one is an error, perhaps only on a path that no other test takes."""
    root, checked = Path(__file__).parents[2], 0
    for path in (root / "alpmo").rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        if "kernel" not in ast.dump(tree) and "alpmo.timing" not in ast.dump(tree):
            continue
        name = ".".join(path.relative_to(root).with_suffix("").parts)
        names = vars(importlib.import_module(name))
        closed = {
            name
            for name, value in names.items()
            if getattr(value, "targetoptions", {}).get("no_cpython_wrapper")
        }
        for function in ast.walk(tree):
            if isinstance(function, ast.FunctionDef) and "kernel" not in ast.unparse(
                function.decorator_list
            ):
                used = {node.id for node in ast.walk(function) if isinstance(node, ast.Name)}
                assert not used & closed, (path, function.name)
        checked += len(closed)
    assert checked > 100
