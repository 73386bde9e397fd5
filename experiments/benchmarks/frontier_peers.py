"""`frontier` beside CP-SAT, HiGHS and stock pymoo NSGA-II: quality against time."""

import itertools
import json
import multiprocessing
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

import alpmo
from alpmo.reporting.figures import style
from experiments.common import (
    ROOT,
    Page,
    best_known,
    checked_front,
    checker,
    hypervolume_share,
    instance_path,
    parser,
    read,
)

Curve = list[tuple[float, float]]  # seconds, and cost or hypervolume share
COST, FRONT = "apron cost", "hypervolume share"


def cost_curve(name: str, result: Any) -> Curve:
    if result.feasible:
        checked_front(name, result)
    return [(step.seconds, step.points.min()) for step in result.trace if len(step.points)]


def cp_sat(name: str, seconds: float, seed: int) -> Curve:
    from experiments.benchmarks.cp_sat import solve

    steps, times = solve(read(name), seconds, seed)
    raw = checker().read_instance(instance_path(name))
    if steps and (fault := checker().safety_fault(raw, times, np.ones(len(times)), 1)):
        raise ValueError(f"CP-SAT on {name}: {fault}")
    return steps


def highs(name: str, seconds: float, seed: int) -> Curve:
    textbook = {"strengthen": False, "warm_start": False}
    result = alpmo.solve(
        read(name), "milp", objectives="apron", parameters=textbook, seed=seed, time_limit=seconds
    )
    return cost_curve(name, result)


def stock_nsga2(name: str, seconds: float, seed: int) -> Curve:
    from pymoo.algorithms.moo.nsga2 import NSGA2

    problem = alpmo.LandingTimesProblem(read(name), constraints="feasibility")
    problem.evaluate(problem.xl[None])  # loads the kernel before the clock starts
    algorithm, curve = NSGA2().setup(problem, termination=("n_gen", 10**9), seed=seed), []
    started = time.perf_counter()
    while (now := time.perf_counter() - started) < seconds:
        algorithm.next()
        if algorithm.opt[0].feas:
            curve.append((now, algorithm.opt.get("F")))
    kept = curve[:: len(curve) // 40 + 1] + curve[-1:]
    return [(now, hypervolume_share(name, points)) for now, points in kept]


PEERS = {"CP-SAT": (cp_sat, COST), "HiGHS": (highs, COST), "stock NSGA-II": (stock_nsga2, FRONT)}


def peer_curves(names: list[str], seconds: float, seed: int) -> dict[tuple[str, str], Curve]:
    """Fresh processes, since OR-Tools and highspy each bring a HiGHS of their own.

    HiGHS's branch and bound and pymoo mostly use one core, so two of those run at a time.
    """
    pending, spawn = {}, multiprocessing.get_context("spawn")
    for peers, processes in ((["CP-SAT"], 1), (["HiGHS", "stock NSGA-II"], 2)):
        with ProcessPoolExecutor(processes, spawn) as pool:
            for name, peer in itertools.product(names, peers):
                pending[name, peer] = pool.submit(PEERS[peer][0], name, seconds, seed)
    return {key: future.result() for key, future in pending.items()}


def frontier_curves(name: str, seconds: float, seeds: range) -> dict[str, list[Curve]]:
    instance, curves = read(name), {COST: [], FRONT: []}
    for seed in seeds:
        one = alpmo.solve(instance, objectives="apron", seed=seed, time_limit=seconds)
        three = alpmo.solve(instance, seed=seed, time_limit=seconds)
        checked_front(name, three)
        curves[COST].append(cost_curve(name, one))
        curves[FRONT].append([(s.seconds, hypervolume_share(name, s.points)) for s in three.trace])
    return curves


def compare(peer: list[Curve], ours: list[Curve], measure: str) -> dict[str, Any]:
    """When `frontier` is first as good as the peer's best run is at its end."""
    sign = 1 if measure == COST else -1
    final = min((sign * curve[-1][1] for curve in peer if curve), default=np.inf)
    passed = [min((s for s, v in c if sign * v <= final + 1e-6), default=np.inf) for c in ours]
    return {
        "measure": measure,
        "peer's final": round(sign * final, 3) if np.isfinite(final) else "nothing feasible",
        "frontier's final": round(np.median([curve[-1][1] for curve in ours]), 3),
        "median s to pass the peer": round(np.median(passed), 4),
    }


def draw(page: Page, peers: dict, ours: dict[str, dict[str, list[Curve]]], seconds: float) -> None:
    looks, known = style.series_styles(["frontier", *PEERS]), best_known()
    with style.journal_style():
        figure = style.new_figure("double", 3.9)
        grid = figure.subplots(2, len(ours), sharex=True, sharey="row", squeeze=False)
        for column, name in zip(grid.T, ours, strict=True):
            drawn = [("frontier", measure, curves) for measure, curves in ours[name].items()]
            drawn += [(peer, measure, peers[name, peer]) for peer, (_, measure) in PEERS.items()]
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
            column[0].set(title=name, xscale="log", xlim=(1e-3, 100), xticks=[1e-2, 1, 100])
        grid[0, 0].set_yscale("symlog", linthresh=0.1)
        grid[0, 0].set(ylabel="Apron cost above\nthe best known (%)", ylim=(-0.02, None))
        grid[1, 0].set(ylabel="Hypervolume share", ylim=(-0.03, 1.03))
        handles = [grid[0, 0].plot([], [], **looks[k].line | {"marker": ""})[0] for k in looks]
        figure.legend(handles, list(looks), loc="outside upper center", ncols=4)
        figure.supxlabel("Search time (s)")
        (page.folder / "quality_against_time.png").write_bytes(style.render(figure, "png", 200))


def write(peers: dict, ours: dict, seconds: float, quick: bool) -> None:
    page = Page("frontier_peers", "frontier beside its peers", quick)
    table = pd.DataFrame(
        {"instance": name, "peer": peer, **compare(peers[name, peer], ours[name][measure], measure)}
        for name in ours
        for peer, (_, measure) in PEERS.items()
    )
    first = next(iter(ours))
    page.text(
        f"One runway. Each peer ran for {seconds:g} s on {len(peers[first, 'HiGHS'])} seed(s), and "
        f"its best run counts; `frontier` ran for 2 s on {len(ours[first][COST])}, and its median "
        "counts. CP-SAT (8 workers) and HiGHS solve the textbook model for apron cost. Stock pymoo "
        "NSGA-II searches landing times for three objectives. CP-SAT and `frontier` had both "
        "cores; runs of the other two, which work mostly on one core, went two at a time."
    )
    slowest = table["median s to pass the peer"].max()
    claim = f"frontier passes each peer's final quality in under {seconds / 100:g} s"
    page.target(claim, slowest < seconds / 100, f"{slowest:g} s at most")
    draw(page, peers, ours, seconds)
    page.text("![Quality against time](quality_against_time.png)")
    page.table(table)


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    names = [f"airland{k}" for k in ((9, 13) if quick else range(9, 14))]
    seconds, seeds = (3.0, range(1, 2)) if quick else (60.0, range(1, 6))
    ours = {name: frontier_curves(name, 2.0, seeds) for name in names}
    peers = defaultdict(list)
    (ROOT / "runs").mkdir(exist_ok=True)
    for seed in seeds:  # Each takes ten minutes, so the page is brought up to date after each.
        for key, curve in peer_curves(names, seconds, seed).items():
            peers[key].append(curve)
        raw = {"peers": list(peers.items()), "frontier": ours}
        (ROOT / "runs" / "frontier_peers.json").write_text(json.dumps(raw))
        write(peers, ours, seconds, quick)


if __name__ == "__main__":
    main()
