"""What `--certify` proves about the least apron cost, on every public set."""

import fnmatch
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, as_completed

import numpy as np
import pandas as pd

import alpmo
from alpmo.timing.jit import search_clock
from experiments import rows
from experiments.benchmarks.search import share
from experiments.best_schedules import best_seen, keep_if_best
from experiments.cases import ABOUT_SETS, ROUNDING, SECONDS, Case, cases_of
from experiments.common import THREADS, Page
from experiments.rows import Row, Rows

SETUPS_STEP = 5  # every proof there takes its whole time, so a sample has to do
ORLIB_SECONDS = 1.0  # enough for every best known value


def sample(name: str) -> list[Case]:
    cases = [case for case in cases_of(name) if name != "orlib" or "airland" in case.name]
    return cases[:: SETUPS_STEP if name == "setups" else 1]


def measure(case: Case, threads: int, quick: bool) -> Row:
    instance = case.instance()
    limit = ORLIB_SECONDS if quick or case.set == "orlib" else SECONDS[case.set]
    started = search_clock()
    result = alpmo.solve(
        instance, objectives="apron", seed=1, time_limit=limit, threads=threads, certify=True
    )
    seconds, cost = search_clock() - started, case.checked(result)
    certificate = result.certificate or {}
    if certificate.get("contradicted") or "withdrawn" in result.details:
        raise AssertionError(f"{case.name}: a safe schedule lies below the bound")
    if result.feasible:
        keep_if_best(case, result.schedules.times[0], result.schedules.runway[0] + 1, quick)
    return {
        "case": case.name,
        "runways": instance.runways,
        "threads": threads,
        "status": "optimal" if certificate.get("optimal") else result.status,
        "cost": cost,
        "bound": certificate.get("lower_bound"),
        "gap": certificate.get("gap"),
        "method": certificate.get("method"),
        "search": result.seconds,
        "seconds": seconds,
    }


def by_case(case: Case, run: Row) -> Row:
    best = best_seen(case)
    bound, gap = (np.nan if run[key] is None else run[key] for key in ("bound", "gap"))
    if bound > best + ROUNDING or (run["status"] == "infeasible" and np.isfinite(best)):
        raise AssertionError(f"{case.name}: the proof rules out the best known schedule")
    return {
        "Set": case.set,
        "Case": case.name,
        "Runways": run["runways"],
        "Reference": case.reference,
        "Found": round(run["cost"], 2) if np.isfinite(run["cost"]) else np.nan,
        "Lower bound": np.floor(bound * 100 + 1e-4) / 100,
        "Gap (%)": np.ceil(gap * 1e5) / 1e3,
        "Status": run["status"],
        "Bound from": run["method"],
        "Search (s)": round(run["search"], 2),
        "In all (s)": round(run["seconds"], 2),
    }


def summary(name: str, one_runway: bool, table: pd.DataFrame) -> Row:
    empty = table["Found"].isna()
    return {
        "Set": name,
        "Runways": "one" if one_runway else "several",
        "Proved optimal": share(table.loc[~empty, "Status"] == "optimal"),
        "Proved infeasible": share(table.loc[empty, "Status"] == "infeasible"),
        "Median gap (%)": round(table["Gap (%)"].median(), 3),
        "Worst gap (%)": table["Gap (%)"].max(),
        "Median seconds": round(table["In all (s)"].median(), 2),
        "Slowest": table["In all (s)"].max(),
    }


def write(measured: list[Row], quick: bool) -> None:
    runs = {run["case"]: run for run in measured}
    cases = [case for name in SECONDS for case in sample(name) if case.name in runs]
    table = pd.DataFrame(by_case(case, runs[case.name]) for case in cases)
    alone = sum(run["threads"] == THREADS for run in measured)
    page = Page("certificates", "What is proved about one objective", quick)
    page.text(
        "How near to optimal does `--certify` prove the apron cost to be? Each case runs once, "
        "with seed 1: a search for as long as on the [search page](../search/README.md) "
        f"({ORLIB_SECONDS:g} s for `orlib`), then the proof with its defaults. Seconds are for "
        f"both, without compilation. {len(measured) - alone} cases ran two at a time on one "
        f"thread each, and {alone} alone on {THREADS} threads. The independent checker accepted "
        "every schedule, and no bound lies above a known one."
    )
    page.text(
        f"{ABOUT_SETS} Those six are left out here, and `setups` is sampled: one case in every "
        f"{SETUPS_STEP} by name. Three objectives are on the pages of the "
        "[OR-Library](fronts.md) and of [overload](../frontier_fronts/overload.md)."
    )
    groups = table.groupby(["Set", table["Runways"] == 1], sort=False)
    page.table(pd.DataFrame(summary(*key, group) for key, group in groups))
    unproved = {case.name for case in cases if case.origin.startswith("best")}
    closed = table.loc[table["Case"].isin(unproved) & (table["Status"] == "optimal"), "Set"]
    if len(closed):
        counts = ", ".join(f"{count} of `{name}`" for name, count in closed.value_counts().items())
        page.text(
            f"Some cases that are proved here came with only a best known value: {counts}. We "
            "know of no earlier proof for them."
        )
    for name, own in table.groupby("Set", sort=False):
        page.text(f"## `{name}`")
        page.table(own.drop(columns="Set"))


def main() -> None:
    parser = rows.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=SECONDS, default=list(SECONDS))
    parser.add_argument(
        "--alone", action="store_true", help=f"one case at a time, on {THREADS} threads"
    )
    arguments = parser.parse_args()
    quick, measured = arguments.quick, Rows("certificates", arguments)
    cases = [case for name in arguments.only for case in sample(name)]
    cases = [case for case in cases if fnmatch.fnmatch(case.name, arguments.cases)]
    workers, threads = (1, THREADS) if arguments.alone else (THREADS, 1)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        pending = [
            pool.submit(measure, case, threads, quick)
            for case in cases[: 2 if quick else None]
            if measured.lacks(case.name)
        ]
        try:
            for run in as_completed(pending):
                measured.add((run.result()["case"],), run.result())
        finally:
            pool.shutdown(cancel_futures=True)
    write(measured.all(), quick)


if __name__ == "__main__":
    main()
