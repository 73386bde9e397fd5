"""How soon `frontier` reaches the best known apron cost, on every public set."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

import alpmo
from experiments import rows
from experiments.benchmarks.time_to_target import stopped_at
from experiments.best_schedules import NAME, best_seen, keep_if_best
from experiments.cases import ABOUT_SETS, ROUNDING, SECONDS, Case, cases_of
from experiments.common import THREADS, Page, seeds
from experiments.rows import Row, Rows

Curve = list[tuple[float, float]]  # the seconds and the cost of each improvement


def measure(case: Case, seed: int, quick: bool) -> Row:
    # No run can beat an optimum, and the OR-Library's values are all proved or nearly so.
    settled = "optimum" in case.origin or case.set == "orlib"
    with stopped_at(case.reference + ROUNDING if settled else -np.inf):
        result = alpmo.solve(
            case.instance(),
            objectives="apron",
            seed=seed,
            time_limit=1.0 if quick else SECONDS[case.set],
            threads=THREADS,
        )
    cost = case.checked(result)
    if result.feasible:
        keep_if_best(case, result.schedules.times[0], result.schedules.runway[0] + 1, quick)
    return {
        "case": case.name,
        "seed": seed,
        "cost": cost,
        "status": "optimal" if result.details.get("optimal") else result.status,
        "seconds": result.seconds,
        "curve": [(step.seconds, step.points.min()) for step in result.trace if len(step.points)],
    }


def runs_of(case: Case, measured: Rows, quick: bool) -> list[Row]:
    return [measured.get((case.name, seed), measure, case, seed, quick) for seed in seeds(quick)]


def seconds_to(curve: Curve, cost: float) -> float:
    return min((seconds for seconds, found in curve if found <= cost + ROUNDING), default=np.inf)


def scored(case: Case, runs: list[Row]) -> pd.DataFrame:
    """Each run against the reference value, and against the best seen, which includes them."""
    table = pd.DataFrame(runs).assign(set=case.set, reference=case.reference)
    best = np.fmin(best_seen(case), table["cost"].min())
    if np.isfinite(best) and (table["status"] == "infeasible").any():
        raise AssertionError(f"{case.name} has a schedule, but is called infeasible")
    if (table.loc[table["status"] == "optimal", "cost"] > best + ROUNDING).any():
        raise AssertionError(f"{case.name} has a schedule below one that is called optimal")
    if np.isinf(best):
        return table.assign(best=np.nan, gap=np.nan, to_reach=np.nan)
    wanted = best if np.isnan(case.reference) else case.reference
    excess = (table["cost"] - best).where(table["cost"] > best + ROUNDING, 0.0)
    to_reach = [seconds_to(curve, wanted) for curve in table["curve"]]
    return table.assign(best=best, gap=100 * excess / (best or 1.0), to_reach=to_reach)


def share(flags: Iterable[bool]) -> str:
    flags = list(flags)
    return f"{sum(flags)} of {len(flags)}" if flags else ""


def summary(name: str, runs: pd.DataFrame) -> Row:
    solvable = runs[runs["best"].notna()]
    spread = solvable.groupby("case")["cost"].agg(np.ptp)
    return {
        "Set": name,
        "Seconds allowed": SECONDS[name],
        "Runs that reach the value": share(solvable["to_reach"] <= SECONDS[name]),
        "Median seconds to it": round(solvable["to_reach"].median(), 3),
        "Slowest": round(solvable["to_reach"].max(), 3),
        "Mean gap (%)": round(solvable["gap"].mean(), 3),
        "Worst gap (%)": round(solvable["gap"].max(), 3),
        "Cases where seeds agree": share(spread <= ROUNDING),
        "Runs that miss a feasible case": int(np.isinf(solvable["cost"]).sum()),
        "Infeasible, and said so": share(runs.loc[runs["best"].isna(), "status"] == "infeasible"),
    }


def by_case(name: str, runs: pd.DataFrame) -> Row:
    solvable = runs["best"].notna().all()
    return {
        "Case": name,
        "Reference": runs["reference"].iloc[0],
        "Best seen": round(runs["best"].iloc[0], 2),
        "Median": round(runs["cost"].median(), 2) if solvable else np.nan,
        "Worst gap (%)": round(runs["gap"].max(), 3),
        "Runs that reach the value": share(np.isfinite(runs["to_reach"])) if solvable else "",
        "Median seconds to it": round(runs["to_reach"].median(), 3) if solvable else np.nan,
        "Status": ", ".join(sorted(set(runs["status"]))),
    }


def write(measured: list[Row], quick: bool) -> None:
    runs = pd.concat(
        scored(case, own)
        for name in SECONDS
        for case in cases_of(name)
        if (own := [row for row in measured if row["case"] == case.name])
    )
    page, sets = (
        Page("search", "The search for one objective", quick),
        runs.groupby("set", sort=False),
    )
    page.text(
        "How near does `frontier` come to the least known apron cost, and how soon? It runs with "
        f"its defaults, {len(seeds(quick))} seeds and {THREADS} threads. `check_benchmark.py`, or "
        "`check_result.py` for `orlib`, accepted every result. The solver sees no reference value: "
        "the benchmark ends a run from outside once it reaches a proved optimum, or a value of "
        "`orlib`."
    )
    page.text(ABOUT_SETS)
    page.text(
        "The value to reach is the reference, or the best seen where there is none. Gaps are to "
        "the best seen: the least of the reference, the stored schedule and these runs."
    )
    page.table(pd.DataFrame(summary(*group) for group in sets))
    beaten = runs.loc[runs["best"] < runs["reference"] - ROUNDING, "case"].unique()
    if len(beaten):
        page.text(
            f"The reference value is beaten on {', '.join(f'`{name}`' for name in beaten)}. The "
            f"schedules are in [{NAME}](../{NAME}): aircraft by their place in the instance, "
            "runways and times."
        )
    for name, own in sets:
        table = pd.DataFrame(by_case(*group) for group in own.groupby("case", sort=False))
        page.text(f"## `{name}`")
        if name == "orlib":
            total = own.groupby("case")["to_reach"].median().sum()
            page.text(
                f"The median seconds add up to {total:.2f}. "
                "[release_1](../release_1/README.md) has the same sum for release 1."
            )
        page.table(table)


def main() -> None:
    parser = rows.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=SECONDS, default=list(SECONDS))
    arguments = parser.parse_args()
    measured = Rows("search", arguments)
    for name in arguments.only:
        for case in cases_of(name, arguments.cases)[: 1 if arguments.quick else None]:
            runs_of(case, measured, arguments.quick)
    write(measured.all(), arguments.quick)


if __name__ == "__main__":
    main()
