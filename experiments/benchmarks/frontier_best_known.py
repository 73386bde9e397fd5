"""`frontier` against the best known total penalty of all 55 public cases."""

import shutil
from typing import Any

import numpy as np
import pandas as pd

import alpmo
from alpmo.algorithms.frontier.algorithm import Frontier
from alpmo.model.objectives import OBJECTIVES
from alpmo.solving.folder import write_result
from experiments.common import Page, best_known, checked_front, parser, read

ROUNDING = 5e-3  # the published values have two decimals


def measure(name: str, runways: int, known: float, seeds: range, page: Page) -> dict[str, Any]:
    instance = read(name, runways=runways)
    limit = 1.0 if len(instance) <= 60 else 10.0
    # The default work budget, cut off at the time allowed. The solver never sees `known`.
    budget = Frontier().default_evaluations(instance, [OBJECTIVES["apron"]])
    costs, reached, seconds = [], [], []
    for seed in seeds:
        result = alpmo.solve(
            instance, objectives="apron", seed=seed, time_limit=limit, evaluations=budget
        )
        costs.append(checked_front(name, result)["apron"].min())
        hits = [s.seconds for s in result.trace if (s.points <= known + ROUNDING).any()]
        reached.append(min(hits, default=np.inf))
        seconds.append(result.seconds)
        if costs[-1] < min([known - ROUNDING, *costs[:-1]]):
            shutil.rmtree(folder := page.folder / f"{name}-{runways}", ignore_errors=True)
            write_result(result, folder)
    return {
        "instance": name,
        "aircraft": len(instance),
        "runways": runways,
        "best known": known,
        "median": round(np.median(costs), 2),
        "worst": round(max(costs), 2),
        "runs that reach it": f"{np.isfinite(reached).sum()}/{len(seeds)}",
        "median s to reach it": round(np.median(reached), 3),
        "median s searched": round(np.median(seconds), 2),
        "s allowed": limit,
    }


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    page = Page("frontier_best_known", "frontier against the best known values", quick)
    cases, seeds = list(best_known().items())[:: 14 if quick else 1], range(1, 2 if quick else 6)
    table = pd.DataFrame([measure(*case, known, seeds, page) for case, known in cases])
    page.text(
        f"`--objectives apron`, {len(seeds)} seeds, default parameters. A run ends at its default "
        "work budget or at the time allowed. `check_result.py` accepted every result. The peers "
        "are in [frontier_peers](../frontier_peers/README.md)."
    )
    met = table["median s to reach it"] <= table["s allowed"]
    slowest = table.loc[table["median s to reach it"].idxmax()]
    page.target(
        "the median run reaches the best known value within the time allowed, on every case",
        met.all(),
        f"{met.sum()} of {len(table)}; the slowest is {slowest['instance']} on "
        f"{slowest['runways']} runway(s), {slowest['median s to reach it']} s",
    )
    better = sorted(path.name for path in page.folder.iterdir() if path.is_dir())
    page.text(f"Schedules that beat the best known value: {', '.join(better) or 'none'}.")
    page.table(table)


if __name__ == "__main__":
    main()
