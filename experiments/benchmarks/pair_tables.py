"""Does a separation table for each pair get the same answer as the equal table by class?"""

import json
import sys

import numpy as np

import alpmo

SECONDS = 5.0


def cost_and_delay(path: str, by_pair: bool, seed: int, seconds: float) -> tuple[float, float]:
    instance = alpmo.read(path)
    if by_pair:
        table = instance.separation[np.ix_(instance.wake_class, instance.wake_class)]
        np.fill_diagonal(table, 0)
        each = np.arange(len(instance))
        instance = instance.replace(separation=table, wake_class=each, class_names=())
    result = alpmo.solve(instance, objectives="apron", seed=seed, time_limit=seconds, threads=2)
    return result.points[0, 0], (result.schedules.times - instance.target).max()


def main() -> None:
    # Imported here, because release 2 runs this file too.
    import tempfile
    from pathlib import Path

    import pandas as pd

    from experiments.common import ROOT, Page, parser, shared
    from experiments.releases import RELEASE_2, checked_out, python

    quick = parser(__doc__).parse_args().quick
    page = Page("pair_tables", "Separations by pair and by class", quick)
    paths = sorted(shared("data", "benchmarks", "orly").glob("orly_hours_*_r1.json"))
    runs = [
        (str(path), by_pair, seed, 1.0 if quick else SECONDS)
        for path in paths
        for by_pair in (False, True)
        for seed in range(1, 2 if quick else 3)
    ]
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for version, home in {"0.2": checked_out(RELEASE_2, Path(scratch)), "now": ROOT}.items():
            answers = json.loads(python(home, None, __file__, "-", given=json.dumps(runs))[1])
            for (path, by_pair, *_), answer in zip(runs, answers, strict=True):
                rows.append((Path(path).stem, version, by_pair, *answer))
    found = pd.DataFrame(rows, columns=["Case", "Version", "by_pair", "cost", "delay"])
    cost = found.groupby(["Case", "Version", "by_pair"])["cost"].mean().unstack()
    table = pd.DataFrame(
        {
            "By class": cost[False].round(),
            "By pair": cost[True].round(),
            "Difference (%)": (100 * (cost[True] / cost[False] - 1)).round(2),
            "Worst delay (s)": found.groupby(["Case", "Version"])["delay"].max().round(),
        }
    )
    page.text(
        f"`frontier` minimises `apron` on four hours of Paris-Orly for {runs[0][3]:g} s. The same "
        "separations are given once by class, and once for each pair of aircraft. The costs are "
        f"means of {runs[-1][2]} seeds, and the worst delay is the largest of all these runs. "
        f"Version 0.2 is commit {RELEASE_2}."
    )
    page.table(table.reset_index())


if __name__ == "__main__":
    if sys.argv[1:] == ["-"]:
        print(json.dumps([cost_and_delay(*run) for run in json.load(sys.stdin)]))
    else:
        main()
