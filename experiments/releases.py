"""Running an earlier release of alpmo beside today's, from the repository's history."""

import os
import subprocess
import sys
import time
from pathlib import Path

from experiments.common import ROOT

RELEASE_1, RELEASE_2 = "5339fb4", "5aa8503"


def checked_out(commit: str, folder: Path) -> Path:
    """Write the files of `commit` into `folder`, and return that."""
    subprocess.run(["git", "archive", "-o", folder / "old.tar", commit], cwd=ROOT, check=True)
    subprocess.run(["tar", "-xf", "old.tar"], cwd=folder, check=True)
    return folder


def python(home: Path, cache: Path | None, *arguments: str, given: str = "") -> tuple[float, str]:
    """The wall-clock seconds and the output of Python with the alpmo that lies in `home`."""
    environment = os.environ | {"PYTHONPATH": str(home)}
    environment |= {"NUMBA_CACHE_DIR": str(cache)} if cache else {}
    command, start = [sys.executable, "-P", *arguments], time.perf_counter()
    done = subprocess.run(
        command, env=environment, input=given, stdout=subprocess.PIPE, text=True, check=True
    )
    return time.perf_counter() - start, done.stdout
