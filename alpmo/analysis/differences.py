"""What each variant of a traffic changes against its base case, in the objectives' own units."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from alpmo.analysis.run_set import RunRecord
from alpmo.analysis.scores import InstanceScores, as_losses
from alpmo.analysis.settings import ReportSettings
from alpmo.analysis.statistics import ROUNDING
from alpmo.analysis.variants import Variants
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.choice import choose
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES

BEST, CHOSEN = "best", "chosen"


def kinds_of_schedule(objectives: Sequence[str]) -> tuple[str, ...]:
    """With one objective there is no compromise to choose."""
    return (BEST, CHOSEN) if len(objectives) > 1 else (BEST,)


def objective_columns(
    run: RunRecord, objectives: Sequence[str], settings: ReportSettings
) -> dict[str, Any]:
    """A run's least value of each objective, and the values of the schedule chosen from it."""
    nothing = np.full(len(objectives), np.nan)
    best = run.points.min(axis=0) if len(run.points) else nothing
    columns: dict[str, Any] = {f"{BEST}_{n}": v for n, v in zip(objectives, best, strict=True)}
    if len(objectives) > 1:
        row = _chosen_row(run.points, objectives, settings)
        point = nothing if row is None else run.points[row]
        columns[f"{CHOSEN}_solution"] = None if row is None else row + 1
        columns |= {f"{CHOSEN}_{n}": v for n, v in zip(objectives, point, strict=True)}
    return columns


def leading_algorithm(variants: Sequence[InstanceScores], algorithms: Sequence[str]) -> str:
    """The algorithm that solves the most variants, and of those the one with the best mean rank.

    Runs of different algorithms are never mixed: a weak one would blur what a variant changes.
    """
    solved, ranks = np.zeros((2, len(algorithms)))
    for scores in variants:
        solved += [any(len(run.points) for run in scores.runs.get(n, ())) for n in algorithms]
        medians = np.array([scores.median(name, scores.main) for name in algorithms])
        ranks += rankdata(np.where(np.isnan(medians), np.inf, as_losses(medians, scores.main)))
    return algorithms[int(np.lexsort((ranks, -solved))[0])]


def differences_from_base(
    groups: Sequence[Variants],
    by_instance: Mapping[str, InstanceScores],
    algorithms: Sequence[str],
    settings: ReportSettings,
) -> pd.DataFrame:
    """A row for each algorithm, kind of schedule, objective and variant of each traffic."""
    rows = [
        row
        for group, algorithm in itertools.product(groups, algorithms)
        for row in _rows(group, by_instance, algorithm, settings)
    ]
    return pd.DataFrame(rows)


def _rows(
    group: Variants,
    by_instance: Mapping[str, InstanceScores],
    algorithm: str,
    settings: ReportSettings,
) -> Iterator[dict[str, Any]]:
    objectives = by_instance[group.base].objectives
    runs = {
        label: [
            objective_columns(run, objectives, settings)
            for run in by_instance[label].runs.get(algorithm, ())
        ]
        for label in group.labels
    }
    for kind, name in itertools.product(kinds_of_schedule(objectives), objectives):
        every = {label: np.array([r[f"{kind}_{name}"] for r in own]) for label, own in runs.items()}
        values = {label: own[~np.isnan(own)] for label, own in every.items()}
        for label in group.labels:
            yield {
                "traffic": group.traffic,
                "instance": label,
                "variant": group.names[label],
                "base_case": group.base,
                "algorithm": algorithm,
                "schedule": kind,
                "objective": name,
                "unit": _unit(name, by_instance[label].instance),
                "finished": len(runs[label]),
                "with_schedule": len(values[label]),
                **_against(values[label], values[group.base], is_base=label == group.base),
            }


def _against(values: Floats, base: Floats, is_base: bool) -> dict[str, float]:
    """The median and range, and their differences from the base case's.

    The same seed on two variants makes no pair, so the range of a difference spans all pairs of a
    run on the variant and a run on the base case.
    """
    median, low, high = _median_and_range(values)
    base_median, base_low, base_high = _median_and_range(base)
    row = {"median": median, "low": low, "high": high, "base_median": base_median}
    pairs = {"": (median, base_median), "_low": (low, base_high), "_high": (high, base_low)}
    percent = {}
    for suffix, (value, start) in pairs.items():
        change = value - start
        if not np.isnan(change) and (is_base or abs(change) <= ROUNDING * max(abs(start), 1)):
            change = 0.0
        row[f"difference{suffix}"] = change
        from_zero = np.nan if change else 0.0
        percent[f"percent{suffix}"] = 100 * change / abs(start) if start else from_zero
    return row | percent


def _median_and_range(values: Floats) -> list[float]:
    return np.quantile(values, [0.5, 0, 1]).tolist() if len(values) else [np.nan] * 3


def _chosen_row(points: Floats, objectives: Sequence[str], settings: ReportSettings) -> int | None:
    try:
        return (
            choose(points, objectives, settings.weights, settings.limits) if len(points) else None
        )
    except InputError:  # no schedule is within the limits
        return None


def _unit(objective: str, instance: Instance) -> str:
    field = OBJECTIVES[objective].unit_field if objective in OBJECTIVES else ""
    return getattr(instance, field) if field else ""
