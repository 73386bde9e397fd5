"""Does every algorithm keep a limit of 3 s, and stop at Ctrl-C, whatever the instance's shape?"""

import itertools
import json
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from alpmo.algorithms.registry import ALGORITHMS
from experiments.common import ROOT, Page, parser
from experiments.releases import RELEASE_2, checked_out, python
from experiments.shapes import LARGE, SHAPES

SIZE = 700
# These also run under release 2.
MAIN = ("frontier", "milp", "nsga2")
FOR_ONE_COST = ("psa", "dls", "mpds-mha")


def cases(quick: bool) -> list[dict[str, Any]]:
    settings = [(name, {}, "all", False) for name in (MAIN if quick else ALGORITHMS)]
    settings += [("mopso", {"encoding": "times"}, "all", False)]
    settings += [(name, {}, "one", False) for name in ("frontier", *FOR_ONE_COST)]
    settings += [(name, {}, "all", True) for name in (*MAIN, *FOR_ONE_COST)]
    keys = ("shape", "count", "algorithm", "parameters", "objectives", "interrupt")
    return [
        dict(zip(keys, (*shape, *setting), strict=True), size=SIZE)
        for shape, setting in itertools.product(LARGE[:: 5 if quick else 1], settings)
    ]


def measured(home: Path, given: list[dict[str, Any]]) -> pd.DataFrame:
    script = str(Path(__file__).with_name("limit_probe.py"))
    lines = python(home, None, script, given=json.dumps(given))[1].splitlines()
    runs = pd.DataFrame(map(json.loads, lines))
    runs["Shape"] = [f"{row['shape']}, {row['count']:,}" for _, row in runs.iterrows()]
    return runs[runs["outcome"] != "refused"]


def shown(run: pd.Series) -> str:
    has_answer = run["outcome"] in ("feasible", "no schedule")
    return f"{run['seconds']:.1f}" if has_answer else run["outcome"]


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    page, given = Page("time_limits", "Time limits on extreme instances", quick), cases(quick)
    is_compared = {"objectives": "all", "interrupt": False}.items()
    with tempfile.TemporaryDirectory() as scratch:
        compared = [c for c in given if c["algorithm"] in MAIN and is_compared <= c.items()]
        old = measured(checked_out(RELEASE_2, Path(scratch)), compared)
    new = measured(ROOT, given)
    timed, interrupted = new[~new["interrupt"]], new[new["interrupt"]]
    main_runs = timed[timed["algorithm"].isin(MAIN) & (timed["objectives"] == "all")]

    page.text(
        f"Each instance has {SIZE} aircraft, and pushes one count far beyond the usual. A run gets "
        "a limit of 3 s. The figures are the seconds that `alpmo.solve` takes with compiled "
        "kernels. They include setting up, the safety check and the objectives. A run is killed "
        f"after 10 s, and may use 8 GB. Version 0.2 is commit {RELEASE_2}."
    )
    page.text("\n".join(f"- `{name}`: {make.__doc__}" for name, make in SHAPES.items()))
    table = pd.DataFrame(index=pd.Index(new["Shape"].unique(), name="Shape, count"))
    for name, (version, runs) in itertools.product(MAIN, {"0.2": old, "now": main_runs}.items()):
        own = runs[runs["algorithm"] == name].set_index("Shape")
        table[f"{name}, {version}"] = own.apply(shown, axis=1)
    table["Most MB, 0.2"], table["Most MB, now"] = (
        runs.groupby("Shape")["MB"].max().round() for runs in (old, main_runs)
    )
    page.table(table.reset_index())

    page.text(
        "All algorithms, on the shapes that they accept. `frontier` and the published searches "
        "also run with one objective, and `mopso` with both encodings. For the last column, Ctrl-C "
        "is pressed after 1 s."
    )
    by_algorithm = timed.groupby("algorithm", sort=False)
    slowest = timed.loc[by_algorithm["seconds"].idxmax()].set_index("algorithm")
    table = pd.DataFrame(
        {
            "Runs": by_algorithm.size(),
            "With a schedule": by_algorithm["outcome"].agg(lambda own: (own == "feasible").sum()),
            "Most seconds": slowest["seconds"].round(2),
            "On": slowest["Shape"],
            "Most seconds after Ctrl-C": (interrupted.groupby("algorithm")["seconds"].max() - 1)
            .clip(lower=0)
            .round(2),
        },
        index=timed["algorithm"].unique(),
    )
    page.table(table.reset_index(names="Algorithm"))
    failed = new[~new["outcome"].isin(["feasible", "no schedule"])]
    page.text(
        f"{(timed['seconds'] <= 5).sum()} of {len(timed)} runs return within 5 s. "
        f"{len(failed)} crash, fail or are killed."
    )
    for _, run in failed.iterrows():
        page.text(f"`{run['algorithm']}` on {run['Shape']}: {run['outcome']}.")


if __name__ == "__main__":
    main()
