"""Giving a programme its costs and ceilings on a scale that suits HiGHS, and reading the answer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.formulation import Formulation
from alpmo.model.arrays import Floats

# Scaled coefficients stay below the first number, and costs above the second, to suit HiGHS.
_STEEPEST, _FAINT = 1e8, 1e-4
# Where rates are too far apart for that, a cost of 1 is at most this share of what can be gained.
_SHARE_OF_GAIN = 1e-4


class Solved(NamedTuple):
    """The solver's ``values``, the same ``polished``, and a bound in the objective's own unit.

    ``is_rough`` says that the rates lay too far apart for the solver to heed them all in full.
    """

    values: Floats | None
    polished: Floats | None
    bound: float
    rounding_error: float
    nodes: int
    is_rough: bool


def solve_model(
    model: Formulation, cutoff: float, improved: Callable[[Floats, int], None] | None
) -> Solved:
    """Search below `cutoff` only, so the bound never exceeds it."""
    programme, task = model.programme, model.task
    cost, offset = np.zeros(len(programme.lower)), 0.0
    for k, (factors, columns, constant) in model.expressions.items():
        cost[columns] += task.weights[k] * factors
        offset += task.weights[k] * constant
        if task.ceilings[k] < np.inf:
            size = _magnitude(factors)
            programme.row(factors / size, columns, -np.inf, (task.ceilings[k] - constant) / size)
    paid = np.flatnonzero(cost)
    gain = cutoff - offset - float(cost[paid] @ programme.lower[paid])
    free = cost * (programme.lower < programme.upper)
    scale = _magnitude(free, _SHARE_OF_GAIN * gain)
    # HiGHS would neglect a faint cost and still count it in its bound, and a steep one magnifies
    # its tolerances. Lower them, and count the rest at its least.
    kept = np.where(cost < _FAINT * scale, 0, np.minimum(cost, _STEEPEST * scale))
    offset += float((cost - kept)[paid] @ programme.lower[paid])
    values, bound, nodes = programme.solve(kept / scale, (cutoff - offset) / scale, improved)
    polished = None
    if values is not None and programme.whole.any():
        polished = programme.polish(kept / scale, values)

    # What was pruned by the cutoff is only known not to lie below it.
    bound = min(float(bound * scale + offset), cutoff)
    size = abs(bound - offset) if np.isfinite(bound) else 0.0
    error = 1e-5 * scale + 1e-7 * min(size, 100 * kept.sum()) + 1e-14 * (size + abs(offset))
    error += float(task.errors @ task.weights)
    is_rough = ((free > _STEEPEST * scale) | ((free > 0) & (free < scale))).any()
    polished = values if polished is None else polished
    return Solved(values, polished, bound, float(error), nodes, bool(is_rough))


def _magnitude(factors: Floats, most: float = np.inf) -> float:
    """A power of two, which scales without rounding, as near the least coefficient as can be."""
    sizes = np.abs(factors[factors != 0])
    if not len(sizes):
        return 1.0
    return float(2.0 ** np.floor(np.log2(max(sizes.min(), min(2 * sizes.max() / _STEEPEST, most)))))
