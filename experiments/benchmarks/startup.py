"""How long `alpmo --help` takes, and what the first and second `alpmo solve` compile."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from experiments import common

HELP_SECONDS = 0.3
NOTICE = "Compiling kernels"
ALPMO = [sys.executable, "-m", "alpmo"]


def timed(command: list[str], **environment: str) -> tuple[float, str]:
    """The wall-clock seconds of a process, and what it wrote to standard error."""
    start = time.perf_counter()
    done = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    )
    return time.perf_counter() - start, done.stderr


def help_times(page: common.Page, repeats: int) -> None:
    commands = {
        "python -c pass": [sys.executable, "-c", "pass"],
        'python -c "import typer"': [sys.executable, "-c", "import typer"],
        "alpmo --help": [*ALPMO, "--help"],
        "alpmo solve --help": [*ALPMO, "solve", "--help"],
    }
    # The commands take turns, so that a slow spell of the machine hits them all.
    rounds = [{name: timed(run)[0] for name, run in commands.items()} for _ in range(repeats)]
    seconds = {name: [times[name] for times in rounds] for name in commands}
    rows = [(name, statistics.median(all_), max(all_)) for name, all_ in seconds.items()]
    page.text(f"## Help\n\nWall-clock seconds of a new process, over {repeats} runs.")
    page.table(pd.DataFrame(rows, columns=["command", "median", "slowest"]).round(3))
    median = statistics.median(seconds["alpmo --help"])
    page.target(
        f"`alpmo --help` answers in {HELP_SECONDS} s", median <= HELP_SECONDS, f"{median:.3f} s"
    )


def compilation(page: common.Page, quick: bool) -> None:
    arguments = ["solve", "arrivals20", *(["--algorithm", "fcfs"] if quick else [])]
    rows, before = [], {}
    with tempfile.TemporaryDirectory() as cache:
        for run in ("first", "second"):
            seconds, notices = timed([*ALPMO, *arguments], NUMBA_CACHE_DIR=cache)
            # numba stores each compiled function as one .nbc file.
            after = {file: file.stat().st_mtime_ns for file in Path(cache).rglob("*.nbc")}
            compiled = len(after.items() - before.items())
            rows.append((run, round(seconds, 1), compiled, "yes" if NOTICE in notices else "no"))
            before = after
    page.text(f"## Compilation\n\n`alpmo {' '.join(arguments)}`, from an empty kernel cache.")
    page.table(pd.DataFrame(rows, columns=["run", "seconds", "kernels compiled", "says so"]))
    for claim, met, (_, _, compiled, says) in (
        (
            "the first `solve` says that it compiles",
            rows[0][2] > 0 and rows[0][3] == "yes",
            rows[0],
        ),
        ("a second `solve` compiles nothing", rows[1][2:] == (0, "no"), rows[1]),
    ):
        page.target(claim, met, f"{compiled} kernels compiled, notice: {says}")


def main() -> None:
    quick = common.parser(__doc__).parse_args().quick
    page = common.Page("startup", "Start-up time", quick)
    help_times(page, repeats=2 if quick else 15)
    compilation(page, quick)


if __name__ == "__main__":
    main()
