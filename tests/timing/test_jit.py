import ast
import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

CALLEE = """
from alpmo.timing.jit import inner_kernel

@inner_kernel
def plus(number):
    return number + {}
"""
CALLER = """
from alpmo.timing.callee import plus
from alpmo.timing.jit import kernel

@kernel
def twice():
    return plus(1) + plus(2)
"""
SCRIPT = """
import logging, sys, alpmo.timing
logging.basicConfig(level="INFO", stream=sys.stdout, format="%(message).9s")
alpmo.timing.__path__.append(sys.argv[1])
from alpmo.timing.caller import plus, twice
print(twice(), len(plus.signatures))
"""


@pytest.fixture
def run(tmp_path):
    def run(addend, prelude=""):
        (tmp_path / "callee.py").write_text(CALLEE.format(addend))
        command = [sys.executable, "-B", "-c", prelude + SCRIPT, str(tmp_path)]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, env=environment, text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    return run


def test_a_kernel_compiles_once_and_again_when_its_callee_changes(run):
    assert run(10) == ["Compiling", "23", "1"]
    assert run(10) == ["23", "0"]
    assert run(20) == ["Compiling", "43", "1"]


def test_a_damaged_cache_is_made_again(run, tmp_path):
    run(10)
    for pattern in ("caller*.nbi", "callee*.nbc"):
        (file,) = (tmp_path / "cache").rglob(pattern)
        file.write_bytes(file.read_bytes()[:40])
    assert run(10) == ["Compiling", "23", "1"]
    assert run(10) == ["23", "0"]


def test_a_full_disk_warns_once_and_leaves_no_stale_kernel(run):
    pytest.importorskip("resource")
    # Room for numba's index of a kernel, but not for the kernel itself.
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
    run(10)
    assert run(20, full) == ["Compiling", "Kernels", "a", "43", "1"]
    assert run(20) == ["Compiling", "43", "1"]


def test_no_python_function_names_a_kernel_that_has_no_entry_for_it():
    """Calling one would crash the interpreter, perhaps only on a path that no other test takes."""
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
