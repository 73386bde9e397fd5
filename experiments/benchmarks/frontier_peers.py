"""`frontier` beside didppy, CP-SAT, HiGHS and stock NSGA-II on the OR-Library: quality by time."""

import time
from typing import Any

import numpy as np
import pandas as pd

import alpmo
from alpmo.reporting.figures import style
from experiments import common, rows
from experiments.benchmarks import frontier_fronts, peers, search
from experiments.cases import ROUNDING, Case, cases_of
from experiments.common import Page, best_known, hypervolume_share, read
from experiments.rows import Row, Rows

COST, FRONT = "apron cost", "hypervolume share"
PEERS = {"didppy": COST, "CP-SAT": COST, "HiGHS": COST, "stock NSGA-II": FRONT}
SECONDS = 10.0
Curve = list[tuple[float, float]]  # seconds, and cost or hypervolume share


def highs(case: Case, seconds: float) -> Row:
    textbook = {"strengthen": False, "warm_start": False}
    result = alpmo.solve(
        case.instance(), "milp", objectives="apron", parameters=textbook, seed=1, time_limit=seconds
    )
    case.checked(result)
    return {"curve": [(s.seconds, s.points.min()) for s in result.trace if len(s.points)]}


def stock_nsga2(case: Case, seconds: float) -> Row:
    from pymoo.algorithms.moo.nsga2 import NSGA2

    problem = alpmo.SequenceProblem(read(case.path.stem))
    first = problem.sample(100, np.random.default_rng(1))
    problem.evaluate(first[:2])  # loads the kernels before the clock starts
    algorithm = NSGA2(sampling=first).setup(problem, termination=("n_gen", 10**9), seed=1)
    curve, started = [], time.perf_counter()
    while time.perf_counter() - started < seconds:
        algorithm.next()
        if algorithm.opt[0].feas:
            curve.append((time.perf_counter() - started, algorithm.opt.get("F")))
    if curve:
        schedules = problem.schedules(algorithm.opt.get("X"))
        for times, runway in zip(schedules.times, schedules.runway, strict=True):
            case.checked_schedule(times, runway + 1)
    kept = curve[:: len(curve) // 40 + 1] + curve[-1:]
    return {"curve": [(now, hypervolume_share(case.path.stem, points)) for now, points in kept]}


def measure_peers(cases: list[Case], measured: Rows, seconds: float, quick: bool) -> None:
    for peer in peers.MODULES:
        with peers.fresh_process() as pool:
            for case in cases:
                if measured.lacks(case.name, peer):
                    run = pool.submit(peers.measure, case, peer, seconds, 1, quick)
                    measured.add((case.name, peer), run.result())
    # HiGHS's branch and bound and pymoo mostly use one core, so two of those run at a time.
    with peers.fresh_process(2) as pool:
        pending = {
            (case.name, peer): pool.submit(measure, case, seconds)
            for case in cases
            for peer, measure in (("HiGHS", highs), ("stock NSGA-II", stock_nsga2))
            if measured.lacks(case.name, peer)
        }
        for key, run in pending.items():
            measured.add(key, run.result())


def compare(peer: Curve, ours: list[Curve], measure: str) -> dict[str, Any]:
    """When the peer first has its final quality, and when `frontier` is first as good."""
    sign, margin = (1, ROUNDING) if measure == COST else (-1, 0.0)
    final = min((sign * value for _, value in peer), default=np.inf)
    other, *own = (
        min((seconds for seconds, value in curve if sign * value <= final + margin), default=np.inf)
        for curve in (peer, *ours)
    )
    return {
        "Measure": measure,
        "Peer's final": round(sign * final, 3) if peer else "nothing feasible",
        "frontier's final": round(np.median([curve[-1][1] for curve in ours]), 3),
        "Peer's seconds to its final": round(other, 2) if peer else np.nan,
        "frontier's seconds to the same": round(np.median(own), 4),
    }


def draw(page: Page, theirs: dict, ours: dict[str, dict[str, list[Curve]]], seconds: float) -> None:
    looks, known = style.series_styles(["frontier", *PEERS]), best_known()
    with style.journal_style():
        figure = style.new_figure("double", 3.9)
        grid = figure.subplots(2, len(ours), sharex=True, sharey="row", squeeze=False)
        for column, name in zip(grid.T, ours, strict=True):
            drawn = [("frontier", measure, curves) for measure, curves in ours[name].items()]
            drawn += [(peer, measure, [theirs[name, peer]]) for peer, measure in PEERS.items()]
            for label, measure, curves in drawn:
                ax, look = column[int(measure == FRONT)], looks[label]
                for curve in filter(None, curves):
                    x, y = np.transpose(curve + [(seconds, curve[-1][1])] * (label != "frontier"))
                    y = np.maximum(100 * (y / known[name, 1] - 1), 0) if measure == COST else y
                    ax.step(x, y, where="post", color=look.color, linestyle=look.linestyle)
            for ax, measure in zip(column, (COST, FRONT), strict=True):
                if idle := [k for k, m, curves in drawn if m == measure and not any(curves)]:
                    note = "\n".join(["Nothing feasible:", *idle])
                    ax.text(0.99, 0.3, note, transform=ax.transAxes, ha="right", fontsize=7)
            column[0].set(title=name, xscale="log", xlim=(1e-3, 20), xticks=[1e-2, 1])
        grid[0, 0].set_yscale("symlog", linthresh=0.1)
        grid[0, 0].set(ylabel="Apron cost above\nthe best known (%)", ylim=(-0.02, None))
        grid[1, 0].set(ylabel="Hypervolume share", ylim=(-0.03, 1.03))
        handles = [grid[0, 0].plot([], [], **looks[k].line | {"marker": ""})[0] for k in looks]
        figure.legend(handles, list(looks), loc="outside upper center", ncols=len(looks))
        figure.supxlabel("Search time (s)")
        (page.folder / "quality_against_time.png").write_bytes(style.render(figure, "png", 200))


def main() -> None:
    arguments = rows.parser(__doc__).parse_args()
    quick, seconds = arguments.quick, 1.0 if arguments.quick else SECONDS
    cases = [cases_of("orlib", f"airland{k}_r1")[0] for k in range(9, 10 if quick else 14)]
    measured, searched, fronts = (
        Rows(name, arguments) for name in ("frontier_peers", "search", "frontier_fronts")
    )
    ours = {
        case.path.stem: {
            COST: [run["curve"] for run in search.runs_of(case, searched, quick)],
            FRONT: [run["curve"] for run in frontier_fronts.runs_of(case.path.stem, fronts, quick)],
        }
        for case in cases
    }
    measure_peers(cases, measured, seconds, quick)
    theirs = {(c.path.stem, peer): measured[c.name, peer]["curve"] for c in cases for peer in PEERS}

    page = Page("frontier_peers", "frontier beside its peers on the OR-Library", quick)
    page.text(
        f"Who reaches a given quality first, on one runway? Each peer runs once for {seconds:g} s. "
        f"`frontier` counts with the median of its {len(common.seeds(quick))} runs on the pages of "
        "the [search](../search/README.md), which end at the best known value, and of the "
        "[fronts](../frontier_fronts/README.md), which end after 1 s. It, didppy and CP-SAT have "
        f"{common.THREADS} threads. The other two work mostly on one core, and run two at a time."
    )
    page.text(
        f"{peers.ABOUT_PEERS} HiGHS solves the textbook model. pymoo's NSGA-II, with its own "
        "operators and defaults, searches three objectives on `alpmo.SequenceProblem`, from that "
        "problem's first population."
    )
    draw(page, theirs, ours, seconds)
    page.text("![Quality against time](quality_against_time.png)")
    page.table(
        pd.DataFrame(
            {"Instance": name, "Peer": peer, **compare(theirs[name, peer], ours[name][by], by)}
            for name in ours
            for peer, by in PEERS.items()
        )
    )


if __name__ == "__main__":
    main()
