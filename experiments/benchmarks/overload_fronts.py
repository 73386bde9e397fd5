"""Three objectives on overloaded traffic: do the seeds of `frontier` agree, and what is proved?"""

import fnmatch
import json
import tempfile
from pathlib import Path

import moocore
import numpy as np
import pandas as pd

import alpmo
from alpmo.certificates.proof import prove
from alpmo.model.arrays import Floats
from experiments import rows
from experiments.cases import Case, cases_of
from experiments.common import THREADS, Page, overloaded, seeds
from experiments.rows import Row, Rows

SECONDS, PROOF_SECONDS = 10.0, 25.0
GENERATED = ((100, 101), (150, 102), (200, 103))  # aircraft and seed
CERTIFIED = ("orly_hours_7_11_r1", "generated-100-load1.3-seed101")


def as_case(instance: alpmo.Instance, folder: Path) -> Case:
    """Generated traffic as `check_benchmark.py` reads it, which knows no graces.

    The target moves to where the early grace begins, and the late rate becomes a step.
    """
    start = instance.target - instance.early_grace
    free = instance.early_grace + instance.late_grace
    aircraft = [
        {
            "id": instance.aircraft[i],
            "class": str(instance.wake_class[i]),
            "earliest": instance.earliest[i],
            "target": start[i],
            "latest": instance.latest[i],
            "apron_early_rate": instance.apron_early_rate[i],
            "apron_late_rate": 0,
            "apron_late_steps": [[free[i], instance.apron_late_rate[i]]],
        }
        for i in range(len(instance))
    ]
    separation = dict(enumerate(instance.separation.tolist()))
    document = {"runways": instance.runways, "separation": separation, "aircraft": aircraft}
    (path := folder / f"{instance.name}.json").write_text(json.dumps(document))
    return Case("generated", instance.name, path)


def measure(case: Case, instance: alpmo.Instance, seed: int, quick: bool) -> Row:
    result = alpmo.solve(instance, seed=seed, time_limit=1.0 if quick else SECONDS, threads=THREADS)
    row = {"least apron": case.checked(result), "points": result.points.tolist()}
    if seed == 1 and case.name in CERTIFIED and result.feasible:
        limit = 2.0 if quick else PROOF_SECONDS
        proof = prove(
            instance, result.objectives, result.schedules, time_limit=limit, threads=THREADS
        )
        certificate = proof.certificate(result.points)
        if certificate["contradicted"]:
            raise AssertionError(f"{case.name}: a safe schedule lies below the bound")
        row["certified"] = certificate["hypervolume_share"]
    return row


def pooled_shares(fronts: list[Floats]) -> Floats:
    """Each front's share of the hypervolume of all, in the box of their joint front."""
    pool = moocore.filter_dominated(np.vstack([front for front in fronts if len(front)]))
    low, span = pool.min(axis=0), np.ptp(pool, axis=0)
    volumes = [
        moocore.hypervolume((front - low) / np.where(span, span, 1), ref=1.1) if len(front) else 0
        for front in (*fronts, pool)
    ]
    return np.array(volumes[:-1]) / volumes[-1]


def main() -> None:
    arguments = rows.parser(__doc__).parse_args()
    quick, measured, table = arguments.quick, Rows("overload_fronts", arguments), []
    with tempfile.TemporaryDirectory() as scratch:
        cases = [(case, case.instance()) for case in cases_of("hours")]
        for instance in (overloaded(size, seed) for size, seed in GENERATED):
            cases.append((as_case(instance, Path(scratch)), instance))
        cases = [pair for pair in cases if fnmatch.fnmatch(pair[0].name, arguments.cases)]
        for case, instance in cases[: 1 if quick else None]:
            runs = [
                measured.get((case.name, seed), measure, case, instance, seed, quick)
                for seed in seeds(quick)
            ]
            shares = np.floor(pooled_shares([np.array(run["points"]) for run in runs]) * 1e4) / 1e4
            table.append(
                {
                    "Case": case.name,
                    "Aircraft": len(instance),
                    "Worst seed": shares.min(),
                    **{f"Seed {k}": held for k, held in zip(seeds(quick), shares, strict=True)},
                    "Certified share": np.floor(runs[0].get("certified", np.nan) * 1e3) / 1e3,
                }
            )

    page = Page("frontier_fronts", "Three objectives on overloaded traffic", quick, "overload")
    page.text(
        f"Does every seed find as good a front? `frontier` searches for throughput, apron and fuel "
        f"for {SECONDS:g} s, with its defaults and {THREADS} threads. The traffic is four hours of "
        "Paris-Orly, or generated at load 1.3 with windows long enough for the queue. "
        "`check_benchmark.py` accepted every result."
    )
    page.text(
        "A share is of the hypervolume of all seeds' fronts together. That pooled front is scaled "
        "to the unit box, and the reference point is 1.1. The certified share is what "
        f"{PROOF_SECONDS:g} s of proof, a quarter of the default, show seed 1 to hold of the best "
        "possible hypervolume, in the certificate's own box."
    )
    page.table(pd.DataFrame(table))


if __name__ == "__main__":
    main()
