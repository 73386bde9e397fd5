"""Front quality of nsga2 and mopso with their defaults, and MOPSO's speed beside MOPSO_CD."""

import time
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import alpmo
from experiments import common

ALGORITHMS = ("nsga2", "mopso")
SCORED = ("airland1", "airland3", "airland5", "airland9")
LARGEST = "airland13"
SWARM = 100


def one_run(name: str, algorithm: str, seed: int, evaluations: int) -> dict[str, Any]:
    result = alpmo.solve(common.read(name), algorithm, seed=seed, evaluations=evaluations)
    front = common.checked_front(name, result) if result.feasible else result.front
    return {
        "instance": name,
        "algorithm": algorithm,
        "share": common.hypervolume_share(name, front),
        "feasible": result.feasible,
        "points": len(front),
        "seconds": result.seconds,
    }


def quality(page: common.Page, evaluations: int, seeds: int, workers: int) -> None:
    jobs = [
        delayed(one_run)(name, algorithm, seed, evaluations)
        for name in (LARGEST, *SCORED)  # the longest first
        for algorithm in ALGORITHMS
        for seed in range(1, seeds + 1)
    ]
    runs = pd.DataFrame(Parallel(workers)(jobs))
    table = runs.groupby(["instance", "algorithm"], sort=False).agg(
        median=("share", "median"),
        least=("share", "min"),
        most=("share", "max"),
        feasible=("feasible", "sum"),
        points=("points", "median"),
        seconds=("seconds", "median"),
    )
    page.text("## Share of the reference hypervolume")
    page.text(
        f"One runway, default parameters, {evaluations:,} evaluations, {seeds} seed(s), "
        f"{workers} run(s) at a time. Every front passed `check_result.py`."
    )
    page.table(table.loc[[*SCORED, LARGEST]].round(3).round({"seconds": 1}).reset_index())
    worst = table.loc[list(SCORED), "median"]
    page.target(
        "a median share of at least 0.90 on airland1, 3, 5 and 9, for each algorithm",
        worst.min() >= 0.9,
        f"at least {worst.min():.3f} ({', '.join(worst.idxmin())})",
    )
    feasible = runs.feasible[runs.instance == LARGEST]
    page.target(
        f"a feasible front on {LARGEST}",
        feasible.all(),
        f"{feasible.sum()} of {len(feasible)} runs",
    )


def evaluations_per_second(problem: Any, kind: type, evaluations: int, seed: int) -> float:
    started = time.perf_counter()
    outcome = minimize(problem, kind(pop_size=SWARM), ("n_eval", evaluations), seed=seed)
    return outcome.algorithm.evaluator.n_eval / (time.perf_counter() - started)


def speed(page: common.Page, evaluations: int, seeds: int) -> None:
    small, large = common.read("airland1"), common.read("airland9")
    problems = {
        "ZDT1": get_problem("zdt1"),
        "airland1, sequence": alpmo.SequenceProblem(small),
        "airland9, times": alpmo.LandingTimesProblem(large),
        "airland9, sequence": alpmo.SequenceProblem(large),
    }
    rows = []
    for label, problem in problems.items():
        evaluations_per_second(problem, alpmo.MOPSO, 2 * SWARM, 0)  # loads the kernels
        ours, theirs = (
            np.median([evaluations_per_second(problem, kind, evaluations, s) for s in range(seeds)])
            for kind in (alpmo.MOPSO, MOPSO_CD)
        )
        rows.append((label, round(ours), round(theirs), ours / theirs))
    table = pd.DataFrame(rows, columns=["problem", "alpmo.MOPSO", "MOPSO_CD", "ratio"])
    page.text("## Evaluations per second")
    page.text(
        f"Both through pymoo's `minimize`, one run at a time: {SWARM} particles, an archive of "
        f"200, {evaluations:,} evaluations, the median of {seeds} run(s). The time includes "
        "evaluation, so the ratio falls as evaluations get dearer."
    )
    page.table(table.round(1))
    page.target(
        "at least 5× the evaluations per second of MOPSO_CD",
        table.ratio.min() >= 5,
        f"{table.ratio.min():.1f}× to {table.ratio.max():.1f}×",
    )


def main() -> None:
    quick = common.parser(__doc__).parse_args().quick
    page = common.Page("evolution", "NSGA-II and MOPSO", quick)
    speed(page, *((500, 1) if quick else (10_000, 3)))
    quality(page, *((1_000, 1, 1) if quick else (100_000, 3, 2)))


if __name__ == "__main__":
    main()
