"""One mixed-integer solve: a weighted sum of objectives, under ceilings on each."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.formulation import Formulation
from alpmo.algorithms.milp.programme import Effort
from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.traffic import Traffic, pack
from alpmo.timing.windows import (
    Windows,
    affordable,
    constant_error,
    least_cost,
    time_unit,
    useful_windows,
)

# The model has a variable for every pair of aircraft.
MAX_AIRCRAFT = 1_000
# Scaled coefficients stay below the first number, and costs above the second, to suit HiGHS.
_STEEPEST, _FAINT = 1e8, 1e-4


class MilpOutcome(NamedTuple):
    """At most one safe schedule, and a value that no schedule within the ceilings lies below.

    ``rounding_error`` is how far the solver's tolerances may have moved that bound.
    """

    schedules: Schedules
    bound: float
    rounding_error: float
    nodes: int


def minimise(
    instance: Instance,
    objectives: Sequence[Objective],
    weights: Floats,
    effort: Effort,
    *,
    ceilings: Floats | None = None,
    cutoff: float = np.inf,
    strengthen: bool = True,
    traffic: Traffic | None = None,
    improved: Callable[[Schedules, int], None] | None = None,
) -> MilpOutcome:
    """Search below `cutoff` only, so the bound never exceeds it.

    `improved` is given each of the solver's incumbents, not yet re-timed, and the nodes so far.
    `traffic` saves packing the instance again.
    """
    started, nothing = time.perf_counter(), Schedules.none(len(instance))
    ceilings = np.full(len(objectives), np.inf) if ceilings is None else ceilings
    limits = _limited_curves(instance, objectives, weights, ceilings, cutoff)
    traffic = traffic or pack(instance)
    windows = _narrowed(instance, traffic, useful_windows(instance, traffic, objectives), limits)
    model = Formulation(instance, traffic, objectives, windows, strengthen)
    if model.impossible:
        return MilpOutcome(nothing, cutoff, 0.0, 1)

    programme = model.programme
    cost, offset = np.zeros(len(programme.lower)), 0.0
    for (factors, columns, constant), weight, ceiling in zip(
        model.expressions, weights, ceilings, strict=True
    ):
        cost[columns] += weight * factors
        offset += weight * constant
        if ceiling < np.inf:
            size = _magnitude(factors)
            programme.row(factors / size, columns, -np.inf, (ceiling - constant) / size)
    scale = _magnitude(cost)
    # HiGHS would neglect so small a cost and still count it in its bound. Count its least instead.
    faint = cost < _FAINT * scale
    offset += float(cost[faint] @ programme.lower[faint])
    cost[faint] = 0
    answer = programme.solve(
        cost / scale,
        replace(effort, seconds=effort.seconds - (time.perf_counter() - started)),
        (cutoff - offset) / scale,
        improved and (lambda values, nodes: improved(model.schedule(values), nodes)),
    )
    found = nothing
    if answer.values is not None:
        polished = programme.polish(cost / scale, answer.values)
        found = model.schedule(answer.values if polished is None else polished)
        found = found[are_safe(instance, found)]
    size = abs(answer.bound) if np.isfinite(answer.bound) else 0.0
    rounding_error = scale * (1e-5 + 1e-7 * size) + 1e-14 * abs(offset)
    rounding_error += model.margin * np.abs(cost).sum()
    for goal, weight in zip(objectives, weights, strict=True):
        rounding_error += weight * constant_error(model.curves[goal]) if goal.curves else 0.0
    return MilpOutcome(
        found, float(answer.bound * scale + offset), float(rounding_error), answer.nodes
    )


def _narrowed(
    instance: Instance, traffic: Traffic, wide: Windows, limits: list[tuple[Curves, float]]
) -> Windows:
    """The windows without the times at which one landing alone would exceed a limit."""
    windows = wide
    for curves, ceiling in limits:
        excess = ceiling - least_cost(instance, curves, windows) + constant_error(curves)
        # The margin keeps the new edges from becoming vertices within the solver's tolerance.
        windows = affordable(instance, curves, windows, excess * 1.001 + 1e-12 * abs(ceiling))
    # HiGHS takes a very short window for a single moment, and may choose its dearest one.
    room = 1e-3 * time_unit(traffic, wide)
    return Windows(
        np.maximum(wide.opening, windows.opening - room),
        np.minimum(wide.latest, windows.latest + room),
    )


def _limited_curves(
    instance: Instance,
    objectives: Sequence[Objective],
    weights: Floats,
    ceilings: Floats,
    cutoff: float,
) -> list[tuple[Curves, float]]:
    """The convex costs that have a finite limit, each with that limit."""
    curves = [goal.curves(instance) if goal.curves else None for goal in objectives]
    limited = [(c, float(most)) for c, most in zip(curves, ceilings, strict=True) if c]
    weighed = [c for c, weight in zip(curves, weights, strict=True) if weight and c]
    if len(weighed) == np.count_nonzero(weights):
        limited.append((weighted_sum(weighed, weights[weights != 0]), cutoff))
    return [(c, most) for c, most in limited if most < np.inf]


def _magnitude(factors: Floats) -> float:
    """A power of two, which scales without rounding, as near the least coefficient as can be."""
    sizes = np.abs(factors[factors != 0])
    if not len(sizes):
        return 1.0
    return float(2.0 ** np.floor(np.log2(max(sizes.min(), 2 * sizes.max() / _STEEPEST))))
