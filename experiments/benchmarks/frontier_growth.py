"""How `frontier`'s time and memory grow with the traffic, and whether threads change a result."""

import itertools
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import alpmo
from experiments import rows
from experiments.common import THREADS, Page, overloaded
from experiments.rows import Row, Rows

MOVES_PER_AIRCRAFT = 3000
OBJECTIVES = ("apron", "throughput,apron,fuel")
NORMAL, OVERLOAD = 0.85, 1.3


def solved(load: float, objectives: str, size: int, seed: int, threads: int) -> alpmo.Result:
    instance = (
        overloaded(size, seed) if load == OVERLOAD else alpmo.generate(size, seed=seed, load=load)
    )
    evaluations = MOVES_PER_AIRCRAFT * size
    result = alpmo.solve(
        instance, objectives=objectives, seed=seed, evaluations=evaluations, threads=threads
    )
    if not result.feasible:
        raise RuntimeError(result.message)
    return result


def measure(load: float, objectives: str, size: int, seeds: range, repeated: bool) -> Row:
    """The median seconds of search, and the peak memory of this whole process."""
    runs, repeats = [], None
    for seed in seeds:
        result = solved(load, objectives, size, seed, THREADS)
        runs.append(result.seconds)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if repeated:
        one, two = solved(load, objectives, size, seeds[-1], 1).schedules, result.schedules
        repeats = np.array_equal(one.times, two.times) and np.array_equal(one.runway, two.runway)
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return {"seconds": float(np.median(runs)), "MB": megabytes, "repeats": repeats}


def in_new_process(*arguments: object) -> Row:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def main() -> None:
    arguments = rows.parser(__doc__).parse_args()
    quick, measured, table = arguments.quick, Rows("frontier_growth", arguments), []
    sizes, seeds = ((10, 100), range(1, 2)) if quick else ((500, 5000), range(1, 4))
    for kind in list(itertools.product((OVERLOAD, NORMAL), OBJECTIVES))[: 1 if quick else None]:
        small, large = (
            measured.get((*kind, size), in_new_process, *kind, size, seeds, size == sizes[0])
            for size in sizes
        )
        table.append(
            {
                "Load": kind[0],
                "Objectives": kind[1],
                f"Seconds for {sizes[0]}": round(small["seconds"], 2),
                f"Seconds for {sizes[1]}": round(large["seconds"], 2),
                "Times as long": round(large["seconds"] / small["seconds"], 1),
                f"MB for {sizes[0]}": round(small["MB"]),
                f"MB for {sizes[1]}": round(large["MB"]),
                f"The same on 1 and {THREADS} threads": "yes" if small["repeats"] else "no",
            }
        )
    page = Page("frontier_growth", "How frontier grows", quick)
    page.text(
        f"What do ten times the aircraft cost? The traffic is generated: normal at load {NORMAL}, "
        f"or overloaded at {OVERLOAD} with windows long enough for the queue. Each run has "
        f"{MOVES_PER_AIRCRAFT:,} moves per aircraft and {THREADS} threads. Seconds are the median "
        f"of {len(seeds)} seeds, and memory is the peak of the whole process that ran them. The "
        f"last seed for {sizes[0]} aircraft runs again on one thread, to compare schedules."
    )
    page.table(pd.DataFrame(table))


if __name__ == "__main__":
    main()
