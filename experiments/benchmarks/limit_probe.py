"""Time runs against their limit. `time_limits` runs this file under two releases of alpmo.

It reads a JSON list of cases. Each runs in a forked process, which has the kernels loaded and can
crash or be killed alone. It prints one line of JSON for each.
"""

import json
import multiprocessing
import os
import resource
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import alpmo

sys.path.append(str(Path(__file__).parents[1]))
from shapes import SHAPES

LIMIT, INTERRUPTED_AFTER, KILLED_AFTER = 3.0, 1.0, 10.0
_MOST_BYTES = 8 * 2**30


def solve(case: dict[str, Any], size: int, count: int, limit: float, ready: Any) -> alpmo.Result:
    instance, objectives = SHAPES[case["shape"]](size, count, 0)
    if case["objectives"] == "one":
        objectives = objectives[-2:-1]
    ready()
    return alpmo.solve(
        instance,
        case["algorithm"],
        objectives=objectives,
        parameters=case["parameters"],
        time_limit=limit,
    )


def measure(case: dict[str, Any], answers: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    marks = []

    def ready() -> None:
        answers.send("started")
        marks.append(time.perf_counter())
        if case["interrupt"]:
            timer = threading.Timer(INTERRUPTED_AFTER, os.kill, (os.getpid(), signal.SIGINT))
            timer.daemon = True
            timer.start()

    try:
        result = solve(case, case["size"], case["count"], 60 if case["interrupt"] else LIMIT, ready)
        outcome = "feasible" if result.feasible else "no schedule"
    except alpmo.InputError:
        outcome = "refused"
    except Exception as error:
        outcome = type(error).__name__
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    answers.send({"seconds": time.perf_counter() - marks[0], "outcome": outcome, "MB": megabytes})


def in_own_process(case: dict[str, Any]) -> dict[str, Any]:
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=measure, args=(case, theirs))
    child.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(KILLED_AFTER) else {"outcome": "killed"}
    except EOFError:
        return {"outcome": "crashed"}
    finally:
        child.kill()
        child.join()


def main() -> None:
    cases = json.load(sys.stdin)
    # Small instances of each shape load the kernels. Release 2 would hang on the wide span.
    kinds = {json.dumps(case | {"count": 0, "interrupt": False}): case for case in cases}
    for case in kinds.values():
        if case["algorithm"] != "milp" or case["shape"] == "classes":
            try:
                solve(case, 45, 2, 0.05 if case["algorithm"] != "frontier" else 0.5, lambda: None)
            except alpmo.InputError:
                continue
    for case in cases:
        print(json.dumps(case | in_own_process(case)), flush=True)


if __name__ == "__main__":
    main()
