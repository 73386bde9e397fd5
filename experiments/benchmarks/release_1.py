"""Today's alpmo beside release 1 on the textbook problem: search, compilation and start-up."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.common import ROOT, Page, best_known, instance_path, parser
from experiments.releases import RELEASE_1, checked_out, python

ROUNDING = 5e-3  # the published values have two decimals
OLD, NEW = "release 1", "today"


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    page = Page("release_1", "The textbook problem, beside release 1", quick)
    cases = list(best_known().items())[:: 14 if quick else 1]
    blocks = [range(1, 2)] if quick else [range(first, first + 5) for first in (1, 6, 11)]
    script, rows, first, helps = str(Path(__file__).with_name("time_to_target.py")), [], {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        old = checked_out(RELEASE_1, Path(scratch))
        homes = {OLD: (old, Path(scratch, "a")), NEW: (ROOT, Path(scratch, "b"))}
        for name, home in homes.items():
            first[name] = python(*home, "-m", "alpmo", "solve", "arrivals20")[0]
            helps[name] = np.median([python(*home, "-m", "alpmo", "--help")[0] for _ in range(15)])
        # The releases take turns, so that a slow spell of the machine hits both.
        for seeds in blocks:
            runs = [(*case, known + ROUNDING, seed) for case, known in cases for seed in seeds]
            given = json.dumps([(str(instance_path(run[0])), *run[1:]) for run in runs])
            for name, home in homes.items():
                seconds = json.loads(python(*home, script, given=given)[1])
                rows += [(name, *run[:2], s) for run, s in zip(runs, seconds, strict=True)]

    times = pd.DataFrame(rows, columns=["release", "instance", "runways", "seconds"])
    medians = times.groupby(["instance", "runways", "release"])["seconds"].median().unstack()
    reached = np.isfinite(times["seconds"]).groupby(times["release"]).sum()
    table = pd.DataFrame(
        {
            f"Runs that reach the best known value in 10 s, of {len(times) // 2}": reached,
            "Sum over the cases of the median seconds to reach it": medians.sum(),
            "The slowest case's median seconds": medians.max(),
            "Seconds of a first solve of arrivals20, with compilation": first,
            "Seconds of alpmo --help": helps,
        }
    )
    page.text(
        f"Have the rules of real airports slowed the plain problem? Both releases solve the "
        f"{len(cases)} OR-Library and Linate cases for `apron`, in turns, with "
        f"{sum(map(len, blocks))} seeds. A run is stopped when it reaches the best known value. "
        f"Release 1 is commit {RELEASE_1}."
    )
    page.table(table.T[[OLD, NEW]].round(3).reset_index(names=""))
    ratio, solved = medians[NEW].sum() / medians[OLD].sum(), np.isfinite(medians[NEW]).sum()
    page.text(
        f"The median run of this release reaches the best known value on {solved} of the "
        f"{len(cases)} cases. In all, that takes {ratio:.2f} times as long as with release 1."
    )
    page.text(
        f"A first `solve`, with compilation, takes {first[NEW] / first[OLD]:.2f} times as long as "
        "with release 1."
    )


if __name__ == "__main__":
    main()
