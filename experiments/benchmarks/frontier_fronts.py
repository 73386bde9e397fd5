"""The hypervolume that `frontier` reaches in 1 s and 10 s, and how well it keeps those limits."""

import numpy as np
import pandas as pd

import alpmo
from experiments.common import (
    Page,
    checked_front,
    hypervolume_share,
    parser,
    read,
    reference_fronts,
)

WANTED = {1.0: 0.95, 10.0: 0.98}


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    page = Page("frontier_fronts", "frontier against the best known fronts", quick)
    seeds, limits = (range(1, 2), [1.0]) if quick else (range(1, 6), list(WANTED))
    rows, overshoot = [], 0.0
    for name in reference_fronts().index[:: 9 if quick else 1]:
        instance = read(name)
        rows.append({"instance": name, "aircraft": len(instance)})
        for limit in limits:
            results = [alpmo.solve(instance, seed=seed, time_limit=limit) for seed in seeds]
            shares = [hypervolume_share(name, checked_front(name, each)) for each in results]
            overshoot = max(overshoot, *(abs(each.seconds / limit - 1) for each in results))
            rows[-1] |= {
                f"median, {limit:g} s": np.median(shares),
                f"worst, {limit:g} s": min(shares),
            }
    table = pd.DataFrame(rows)
    page.text(
        f"Share of the reference hypervolume: three objectives, one runway, 200 points, "
        f"{len(seeds)} seeds. The references are heuristic, so a share can exceed 1. "
        "`check_result.py` accepted every result. The peers are in "
        "[frontier_peers](../frontier_peers/README.md)."
    )
    for limit in limits:
        least = table[f"median, {limit:g} s"].min()
        claim = f"a median share of {WANTED[limit]} on every instance within {limit:g} s"
        page.target(claim, least >= WANTED[limit], f"the lowest is {least:.4f}")
    page.target("time limits kept to 10%", overshoot <= 0.1, f"at most {overshoot:.1%} off")
    page.table(table.round(4))


if __name__ == "__main__":
    main()
