import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

HEAD = """
import numpy as np
from typing import NamedTuple
from alpmo.timing.jit import inline_kernel, inner_kernel, kernel, wrapper_kernel
"""


@pytest.fixture(scope="session")
def toy_server():
    if not hasattr(os, "fork"):
        pytest.skip("needs fork")
    command = [sys.executable, "-B", "-u", Path(__file__).with_name("toy_server.py")]
    environment = {key: value for key, value in os.environ.items() if "NUMBA" not in key}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as server:
        yield server


@pytest.fixture
def toy(toy_server, tmp_path):
    """Toy kernels in modules of `alpmo.timing`, run by processes that share one cache."""

    class Toy:
        cache = tmp_path / "cache"

        def write(self, **modules):
            for name, source in modules.items():
                (tmp_path / f"{name}.py").write_text(HEAD + source)

        def run(self, script, **environment):
            """The words that a new process prints."""
            script = f"enter({str(tmp_path)!r}, {environment!r})\n{script}"
            print(json.dumps(script), file=toy_server.stdin, flush=True)
            lines = iter(lambda: toy_server.stdout.readline() or "DONE\n", "DONE\n")
            return " ".join(lines).split()

    return Toy()
