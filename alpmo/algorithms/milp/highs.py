"""One run of HiGHS on a model in arrays.

Run as a script, it serves `process` over its standard input and output. It imports nothing from
alpmo, so that it starts quickly.
"""

import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

# Some of "values", "bound" and "nodes", which replace those reported before.
Report = dict[str, Any]


def run(
    model: Mapping[str, Any],
    options: Mapping[str, Any],
    report: Callable[[Report], None],
    stopped: Callable[[], bool],
) -> Report:
    """Solve, and `report` progress. An infinite bound says that there is no solution.

    HiGHS fixes its pool of threads once for each calling thread, so call this on a new one.
    """
    import highspy

    started, highs, kinds = time.perf_counter(), highspy.Highs(), highspy.HighsModelStatus
    highs.silent()
    count, whole = len(model["cost"]), model["whole"]
    every = np.arange(count, dtype=np.int32)
    highs.addVars(count, model["lower"], model["upper"])
    highs.changeColsCost(count, every, model["cost"])
    highs.changeColsIntegrality(count, every, whole.astype(np.uint8))
    least, most, starts, columns, factors = model["rows"]
    loaded = highs.addRows(len(least), least, most, len(columns), starts, columns, factors)
    if loaded == highspy.HighsStatus.kError:
        return {}
    left = max(options["time_limit"] - (time.perf_counter() - started), 1e-3)
    for name, value in {**options, "time_limit": left}.items():
        highs.setOptionValue(name, value)
    last = time.perf_counter()

    def poll(event: Any) -> None:
        nonlocal last
        event.interrupt(stopped())
        if time.perf_counter() > last + 0.1:
            last, state = time.perf_counter(), event.data_out
            report({"bound": state.mip_dual_bound, "nodes": state.mip_node_count})

    def improved(event: Any) -> None:
        state = event.data_out
        report({"values": np.array(state.mip_solution), "nodes": state.mip_node_count})

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(improved)
    highs.run()
    highs.resetGlobalScheduler(False)
    status, info, bound = highs.getModelStatus(), highs.getInfo(), -np.inf
    cut_short = (kinds.kTimeLimit, kinds.kSolutionLimit, kinds.kInterrupt)
    if status in (kinds.kInfeasible, kinds.kObjectiveBound):
        bound = np.inf
    elif whole.any() and status in (kinds.kOptimal, *cut_short):
        bound = info.mip_dual_bound
    elif status == kinds.kOptimal:
        bound = info.objective_function_value
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    return {"values": values, "bound": bound, "nodes": info.mip_node_count}


def _serve() -> None:
    """Answer each (model, options) with pairs of a report and whether it is the last."""
    replies, requests = os.fdopen(os.dup(1), "wb"), queue.Queue[Any]()
    os.dup2(2, 1)  # Nothing that HiGHS prints may end up among the replies.

    def send(report: Report, last: bool = False) -> None:
        replies.write(pickle.dumps((report, last)))
        replies.flush()

    def work() -> None:
        try:
            while True:
                model, options = requests.get()
                send(run(model, options, send, lambda: False), True)
        finally:
            os._exit(1)

    threading.Thread(target=work, daemon=True).start()
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:  # The input ends when the parent does, however that happens.
        os._exit(0)


if __name__ == "__main__":
    _serve()
