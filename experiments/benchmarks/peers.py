"""`frontier` beside didppy's beam search and CP-SAT on hard traffic: time to equal quality."""

import importlib
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from experiments import rows
from experiments.benchmarks.search import runs_of, seconds_to
from experiments.best_schedules import keep_if_best
from experiments.cases import ROUNDING, SECONDS, Case, cases_of
from experiments.common import THREADS, Page, seeds
from experiments.peers.traffic import Traffic
from experiments.rows import Row, Rows

MODULES = {"didppy": "experiments.peers.didp", "CP-SAT": "experiments.peers.cp_sat"}
# Every k-th case of a set, from the first. The steps do not keep time with a set's own pattern.
STEPS = {"ddo": 6, "linate": 7, "airports": 11, "orly": 7, "setups": 7, "hours": 3}
LEAST_SECONDS = 4.0
ABOUT_PEERS = (
    "didppy runs CABS on a dynamic programme with dominance and dual bounds. Its state holds the "
    "counts landed of each kind of aircraft, or the set that waits where no two are alike. Where "
    "early landings cost, it tries a few waits, and its sequences are then timed exactly. CP-SAT "
    "has an order variable for each pair, keeps like aircraft in order, and starts from first "
    "come, first served. Building a model is not timed. The independent checker accepted every "
    "schedule of theirs."
)


def measure(case: Case, peer: str, seconds: float, seed: int, quick: bool) -> Row:
    solve = importlib.import_module(MODULES[peer]).solve
    outcome = solve(Traffic(case.document()), seconds, seed, THREADS)
    curve, least = [], np.inf
    for found in outcome.found:
        if (cost := case.checked_schedule(found.times, found.runway + 1)) < least:
            best, least = found, cost
            curve.append((found.seconds, cost))
    if curve:
        keep_if_best(case, best.times, best.runway + 1, quick)
    return {"cost": least, "curve": curve, "proved": outcome.proved, "seconds": outcome.seconds}


def fresh_process(workers: int = 1) -> ProcessPoolExecutor:
    """OR-Tools and highspy each bring a HiGHS of their own, and cannot share a process."""
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


def compare(peer: str, theirs: Row, ours: list[Row]) -> Row:
    """Equal quality is the worse of the two final costs, or a proof that there is no schedule."""
    cost = float(np.median([run["cost"] for run in ours]))
    if np.isinf(min(cost, theirs["cost"])):
        own = np.median([r["seconds"] if r["status"] == "infeasible" else np.inf for r in ours])
        other = theirs["seconds"] if theirs["proved"] else np.inf
    else:
        level = max(cost, theirs["cost"])
        own = np.median([seconds_to(run["curve"], level) for run in ours])
        other = seconds_to(theirs["curve"], level)
    alike = np.isclose(cost, theirs["cost"], rtol=0, atol=ROUNDING)
    return {
        "Peer": peer,
        "Peer's cost": _finite(theirs["cost"], 2),
        "Proved by the peer": "yes" if theirs["proved"] else "no",
        "frontier's cost": _finite(cost, 2),
        "Cheaper": "equal" if alike else peer if theirs["cost"] < cost else "frontier",
        "Peer's seconds": _finite(other, 4),
        "frontier's seconds": _finite(own, 4),
        "Sooner": "neither" if own == other else peer if other < own else "frontier",
    }


def _finite(value: float, digits: int) -> float:
    return round(value, digits) if np.isfinite(value) else np.nan


def summary(name: str, peer: str, table: pd.DataFrame) -> Row:
    return {
        "Set": name,
        "Peer": peer,
        "Cases": len(table),
        "frontier cheaper": int((table["Cheaper"] == "frontier").sum()),
        "Peer cheaper": int((table["Cheaper"] == peer).sum()),
        "frontier sooner": int((table["Sooner"] == "frontier").sum()),
        "Peer sooner": int((table["Sooner"] == peer).sum()),
        "frontier's median seconds": round(table["frontier's seconds"].median(), 4),
        "Peer's median seconds": round(table["Peer's seconds"].median(), 4),
    }


def main() -> None:
    arguments = rows.parser(__doc__).parse_args()
    quick, measured, searched = arguments.quick, Rows("peers", arguments), Rows("search", arguments)
    sample = [
        case for name, step in STEPS.items() for case in cases_of(name, arguments.cases)[::step]
    ]
    sample = sample[: 2 if quick else None]
    ours, compared = {case.name: runs_of(case, searched, quick) for case in sample}, []
    for peer in MODULES:
        with fresh_process() as pool:
            for case in sample:
                if measured.lacks(case.name, peer):
                    seconds = 1.0 if quick else max(SECONDS[case.set], LEAST_SECONDS)
                    run = pool.submit(measure, case, peer, seconds, 1, quick)
                    measured.add((case.name, peer), run.result())
                row = compare(peer, measured[case.name, peer], ours[case.name])
                compared.append({"Set": case.set, "Case": case.name, **row})

    table = pd.DataFrame(compared)
    page = Page("peers", "frontier beside didppy and CP-SAT", quick)
    steps = ", ".join(f"{step} of `{name}`" for name, step in STEPS.items())
    page.text(
        "Who reaches a given apron cost first? The sample is the first case by name and then one "
        f"in every {steps}. Every solver has {THREADS} threads, and runs alone. `frontier` counts "
        f"with the median of its {len(seeds(quick))} runs on the "
        "[search page](../search/README.md), "
        f"of 1 s or 10 s. Each peer runs once for as long, but for at least {LEAST_SECONDS:g} s."
    )
    page.text(ABOUT_PEERS)
    page.text(
        "Seconds are to equal quality: the worse of the two final costs, or for an infeasible "
        "case the proof. A dash means no schedule, or never."
    )
    groups = table.groupby(["Set", "Peer"], sort=False)
    page.table(pd.DataFrame(summary(*key, group) for key, group in groups))
    for peer, own in table.groupby("Peer", sort=False):
        page.text(f"## {peer}")
        page.table(own.drop(columns=["Set", "Peer"]))


if __name__ == "__main__":
    main()
