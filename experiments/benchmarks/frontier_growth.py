"""How `frontier`'s time and memory grow from 500 to 5,000 generated aircraft."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

import alpmo
from experiments.common import Page, parser

MOVES_PER_AIRCRAFT = 3000
OBJECTIVES = ("apron", "throughput,apron,fuel")


def measure(size: int, objectives: str, seed: int) -> tuple[float, float]:
    """(Seconds of search, peak MB of the whole process)."""
    instance = alpmo.generate(size, seed=seed, load=0.85)
    evaluations = MOVES_PER_AIRCRAFT * size
    result = alpmo.solve(instance, objectives=objectives, seed=seed, evaluations=evaluations)
    if not result.feasible:
        raise RuntimeError(result.message)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result.seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    page = Page("frontier_growth", "How frontier grows", quick)
    sizes, seeds = ((50, 500), range(1, 2)) if quick else ((500, 5000), range(1, 6))
    cases = [(size, goals, seed) for goals in OBJECTIVES for size in sizes for seed in seeds]
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        rows = [(*case, *pool.submit(measure, *case).result()) for case in cases]
    runs = pd.DataFrame(rows, columns=["aircraft", "objectives", "seed", "median s", "peak MB"])
    table = runs.groupby(["objectives", "aircraft"]).agg({"median s": "median", "peak MB": "max"})
    page.text(
        f"Generated traffic at load 0.85, {MOVES_PER_AIRCRAFT:,} moves per aircraft, "
        f"{len(seeds)} seeds, each in a new process."
    )
    for goals in OBJECTIVES:
        small, large = table.loc[goals, "median s"]
        claim = f"ten times the aircraft take at most 15 times as long ({goals})"
        page.target(claim, large <= 15 * small, f"{large / small:.1f} times")
    peak = table["peak MB"].max()
    page.target("under 1 GB", peak < 1000, f"{peak:.0f} MB")
    page.table(table.round(2).reset_index())


if __name__ == "__main__":
    main()
