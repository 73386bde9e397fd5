import os
import subprocess
import sys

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
