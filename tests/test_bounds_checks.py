"""The kernels with bounds checks on. numba fixes that when it starts, so they get a process."""

import subprocess
import sys
from pathlib import Path


def test_no_kernel_leaves_its_arrays_with_counts_past_256():
    done = subprocess.run(
        [sys.executable, "-m", "experiments.benchmarks.bounds_checks", "--quick"],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-200:] + done.stderr
    assert int(done.stdout.splitlines()[-1].split()[0]) > 80
