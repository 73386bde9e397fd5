"""How much of the best possible hypervolume `frontier` is proven to hold, on the OR-Library."""

from typing import Any

import numpy as np
import pandas as pd

import alpmo
from alpmo.model.objectives import DEFAULT_OBJECTIVES
from experiments import common

DRAWN = "airland9"


def draw(result: Any, certificate: dict[str, Any], page: common.Page) -> None:
    from matplotlib.figure import Figure

    from alpmo.model.objectives import objective_label
    from alpmo.reporting.figures.bound import plot_bound

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for ax, name in zip(figure.subplots(1, 2), ("apron", "fuel"), strict=True):
        ax.scatter(result.front["throughput"], result.front[name], s=6, label="frontier")
        plot_bound(certificate, "throughput", name, ax)
        ax.set_xlabel(objective_label("throughput", result.instance))
        ax.set_ylabel(objective_label(name, result.instance))
        ax.locator_params(nbins=5)
        ax.legend(frameon=False)
    figure.savefig(page.folder / "bound.png", dpi=130)


def main() -> None:
    quick = common.parser(__doc__).parse_args().quick
    page = common.Page("certificates", "Throughput, apron and fuel on one runway", quick, "fronts")
    rows = []
    for name in [DRAWN] if quick else common.reference_fronts().index:
        instance = common.read(name)
        limit = 8 if len(instance) > 50 and not quick else 1
        result = alpmo.solve(instance, seed=1, time_limit=limit, certify=True)
        common.checked_front(name, result)
        if not (certificate := result.certificate) or certificate["contradicted"]:
            raise AssertionError(f"{name}: a safe schedule lies below the bound")
        reference = zip(DEFAULT_OBJECTIVES, certificate["box"]["high"], strict=True)
        rows.append(
            {
                "Instance": name,
                "Points": len(result.points),
                "Certified share": np.floor(certificate["hypervolume_share"] * 1e3) / 1e3,
                "Cuts": len(certificate["cuts"]),
                **{f"Box: {objective} up to": round(high, 1) for objective, high in reference},
                "Seconds": round(result.seconds + certificate["seconds"], 1),
            }
        )
        if name == DRAWN:
            draw(result, certificate, page)
    page.text(
        "What share of the best possible hypervolume does `--certify` prove a front to hold? One "
        "seed searches for 1 s, or 8 s beyond 50 aircraft. Seconds are for the search and the "
        "proof together, without compilation."
    )
    page.table(pd.DataFrame(rows))
    page.text(f"![The front of {DRAWN} and what is proven out of reach](bound.png)")


if __name__ == "__main__":
    main()
