"""How near to optimal the results of `frontier` are proven to be, on the OR-Library instances."""

import time
from typing import Any

import numpy as np
import pandas as pd

import alpmo
from alpmo.certificates.proof import prove
from alpmo.model.objectives import DEFAULT_OBJECTIVES
from alpmo.solving.solve import available_cores
from experiments import common

SMALL = [f"airland{k}" for k in range(1, 9)]
LARGE = [f"airland{k}" for k in range(9, 14)]
TIMING = "Seconds are for the search and the proof together, with kernels already compiled."


def certified(
    name: str, runways: int, objectives: Any, search: float, quick: bool
) -> tuple[Any, dict[str, Any], float]:
    """A checked result, its certificate, and the seconds that both took."""
    instance, started = common.read(name, runways=runways), time.perf_counter()
    result = alpmo.solve(instance, objectives=objectives, seed=1, time_limit=search)
    proof = prove(
        instance,
        objectives,
        result.schedules,
        time_limit=5 if quick else None,
        threads=available_cores(),
    )
    seconds = time.perf_counter() - started
    common.checked_front(name, result)
    certificate = proof.certificate(result.points)
    if certificate["contradicted"]:
        raise AssertionError(f"{name}: a safe schedule lies below the bound")
    return result, certificate, seconds


def gaps(cases: list[tuple[str, int]], search: float, quick: bool) -> pd.DataFrame:
    best, rows = common.best_known(), []
    for name, runways in cases[:2] if quick else cases:
        _, certificate, seconds = certified(name, runways, "apron", search, quick)
        if certificate["lower_bound"] > best[name, runways] + 1e-6:
            raise AssertionError(f"{name}: the bound exceeds the best known value")
        rows.append(
            {
                "Instance": name,
                "Runways": runways,
                "Best known": best[name, runways],
                "Found": round(certificate["value"], 4),
                "Lower bound": round(certificate["lower_bound"], 4),
                "Gap (%)": np.ceil(certificate["gap"] * 1e5) / 1e3,
                "Optimal": "yes" if certificate["optimal"] else "no",
                "Bound from": certificate["method"],
                "Seconds": round(seconds, 1),
            }
        )
    return pd.DataFrame(rows)


def small(quick: bool) -> None:
    page = common.Page("certificates", "Total penalty, up to 50 aircraft", quick, "small")
    table = gaps([case for case in common.best_known() if case[0] in SMALL], 0.5, quick)
    page.text(TIMING)
    page.table(table)
    proved = int((table["Optimal"] == "yes").sum())
    page.target("optimality proved on all 25 cases", proved == 25, f"{proved} of {len(table)}")


def large(quick: bool) -> None:
    page = common.Page("certificates", "Total penalty, 100 to 500 aircraft", quick, "large")
    table = gaps([(name, 1) for name in LARGE], 1 if quick else 8, quick)
    page.text(TIMING)
    page.table(table)
    gap, seconds = table["Gap (%)"].max(), table["Seconds"].max()
    page.target(
        "a gap of at most 1.5% on airland9–13, one runway, within 30 s each",
        gap <= 1.5 and seconds <= 30 and len(table) == len(LARGE),
        f"at most {gap:g}% and {seconds:g} s",
    )
    closed = table["Instance"][table["Lower bound"] >= table["Best known"]]
    page.text(f"The best known value is proved optimal on: {', '.join(closed) or 'none'}.")


def runways(quick: bool) -> None:
    page = common.Page("certificates", "Total penalty on several runways", quick, "runways")
    page.text(TIMING)
    cases = [(name, count) for name, count in common.best_known() if name in LARGE and count > 1]
    page.table(gaps(cases, 1 if quick else 3, quick))


def fronts(quick: bool) -> None:
    page = common.Page("certificates", "Throughput, apron and fuel on one runway", quick, "fronts")
    rows = []
    for name in LARGE[:1] if quick else SMALL[:5] + LARGE:
        search = 8 if name in LARGE and not quick else 1
        result, certificate, seconds = certified(name, 1, DEFAULT_OBJECTIVES, search, quick)
        reference = zip(DEFAULT_OBJECTIVES, certificate["box"]["high"], strict=True)
        rows.append(
            {
                "Instance": name,
                "Points": len(result.points),
                "Certified share": np.floor(certificate["hypervolume_share"] * 1e3) / 1e3,
                "Cuts": len(certificate["cuts"]),
                **{f"Box: {objective} up to": round(high, 1) for objective, high in reference},
                "Seconds": round(seconds, 1),
            }
        )
        if name == LARGE[0]:
            draw(result, certificate, page)
    table = pd.DataFrame(rows)
    page.text(TIMING)
    page.table(table)
    page.text(f"![The front of {LARGE[0]} and what is proven out of reach](bound.png)")
    table = table[table["Instance"].isin(LARGE)]
    share, seconds = table["Certified share"].min(), table["Seconds"].max()
    page.target(
        "a certified hypervolume share of at least 0.90 on airland9–13, within 2 minutes each",
        share >= 0.9 and seconds <= 120 and len(table) == len(LARGE),
        f"at least {share:g}, in at most {seconds:g} s",
    )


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
    parts = {part.__name__: part for part in (small, large, runways, fronts)}
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    certified("airland7", 1, DEFAULT_OBJECTIVES, 0.2, quick=True)  # Compile before any timing.
    for name in arguments.only:
        parts[name](arguments.quick)


if __name__ == "__main__":
    main()
