"""Real airports' rules: every algorithm that takes them, against the reference values."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import alpmo
from alpmo.solving.folder import write_result
from experiments.common import Page, checker, parser, shared

SECONDS, EVALUATIONS, ROUNDING = 1.0, 2000, 1e-6


def checked(path: Path, algorithm: str, **settings: Any) -> dict[str, Any]:
    """One run, with its least apron cost as `check_benchmark.py` reads it from its folder."""
    result = alpmo.solve(alpmo.read(path), algorithm, **settings)
    cost = np.inf
    if result.feasible:
        with tempfile.TemporaryDirectory() as scratch:
            write_result(result, scratch)
            cost = checker("check_benchmark").check(path, scratch)
    references = pd.read_csv(shared("reference", "benchmarks.csv"), index_col="instance")
    reference, apron = references.loc[path.stem, "apron"], result.objectives.index("apron")
    hits = [s.seconds for s in result.trace if (s.points[:, apron] <= reference + ROUNDING).any()]
    return {
        "set": path.parent.name,
        "family": path.stem.rpartition("_")[0],
        "algorithm": algorithm,
        "safe": result.feasible and "unsafe_dropped" not in result.details,
        "reached": cost <= reference + ROUNDING,
        "proved": bool(result.details.get("optimal")),
        "excess": 100 * (cost / reference - 1),
        "to reach": min(hits, default=np.inf),
        "seconds": result.seconds,
    }


def front(case: tuple[Path, str, int]) -> dict[str, Any]:
    path, algorithm, seed = case
    return checked(path, algorithm, seed=seed, evaluations=EVALUATIONS, threads=1)


def summary(runs: pd.DataFrame, by: list[str], **columns: tuple[str, str]) -> pd.DataFrame:
    counts = {"runs": ("safe", "size"), "safe": ("safe", "sum"), "at reference": ("reached", "sum")}
    return runs.groupby(by, sort=False).agg(**counts, **columns).round(3).reset_index()


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    page = Page("airports", "Real airports", quick)
    airports, rules = (
        sorted(shared("data", "benchmarks", name).glob("*.json"))[:: 20 if quick else 1]
        for name in ("airports", "rules")
    )
    paths, seeds = airports + rules, range(1, 2 if quick else 6)
    one = {"objectives": "apron", "time_limit": SECONDS}
    runs = pd.DataFrame(
        [checked(path, "frontier", seed=seed, **one) for path in paths for seed in seeds]
        + [checked(path, peer, seed=1, **one) for peer in ("milp", "fcfs") for path in paths]
    )
    page.text(
        f"Does `frontier` reach the reference values within {SECONDS:g} s? `airports` holds "
        f"{len(airports)} instances of Lieder and Stolletz (2016): two dependent runways, Heathrow "
        f"and Frankfurt. `rules` holds {len(rules)} generated instances under all rules at once. "
        f"The objective is `apron`, with {len(seeds)} seeds and default parameters. The peers, "
        "HiGHS (`milp`) in the same time and `fcfs`, run once. `check_benchmark.py` accepted every "
        "result. `frontier` was developed on these files, so they are not held out."
    )
    excess = {"median excess (%)": ("excess", "median")}
    page.table(summary(runs, ["set", "algorithm"], **excess))
    own = runs[runs["algorithm"] == "frontier"]
    times = {"median s to reach it": ("to reach", "median"), "slowest": ("to reach", "max")}
    page.table(summary(own, ["family"], **times))
    page.target(
        f"every run of `frontier` reaches the reference value within {SECONDS:g} s",
        (own["to reach"] <= SECONDS).all(),
        f"{(own['to reach'] <= SECONDS).sum()} of {len(own)}; the slowest took "
        f"{own['to reach'].max():.2f} s",
    )

    exact = pd.DataFrame(
        [checked(p, "milp", objectives="apron", seed=s) for p in rules for s in seeds]
    )
    page.text("## `milp` without a time limit")
    page.target(
        "it proves the optima of `rules`",
        (exact["proved"] & exact["reached"]).all(),
        f"{(exact['proved'] & exact['reached']).sum()} of {len(exact)} runs; the slowest took "
        f"{exact['seconds'].max():.1f} s",
    )

    cases = [(path, name, seed) for name in ("nsga2", "mopso") for path in paths for seed in seeds]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        fronts = pd.DataFrame(pool.map(front, cases, chunksize=10))
    page.text(
        f"## Fronts of `nsga2` and `mopso`\n\nThree objectives and {EVALUATIONS:,} evaluations, a "
        "tenth of their default. The excess is that of the front's least apron cost."
    )
    page.table(summary(fronts, ["set", "algorithm"], **excess))
    page.target(
        "every run returns a safe front",
        fronts["safe"].all(),
        f"{fronts['safe'].sum()} of {len(fronts)}",
    )


if __name__ == "__main__":
    main()
