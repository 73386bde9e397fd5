"""The exact three-objective front of one runway with a fixed landing order, by HiGHS.

Such a problem is a linear programme, so the points that are reached or dominated form a convex
polyhedron. It is grown from inside: each facet's normal is tried as the weights of an LP, which
either finds a vertex beyond the facet or proves it final. No kernel of alpmo is used.
"""

import itertools
from dataclasses import dataclass

import moocore
import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance

REFERENCE = 1.1


@dataclass(frozen=True)
class ExactFront:
    """The vertices, as throughput, apron and fuel. Figures are scaled to their range."""

    vertices: Floats

    def scaled(self, points: Floats) -> Floats:
        return (points - self.vertices.min(axis=0)) / np.ptp(self.vertices, axis=0)

    def share(self, points: Floats) -> float:
        """The hypervolume of `points` over that of the whole, continuous front."""
        reached = moocore.hypervolume(self.scaled(points), ref=[REFERENCE] * 3)
        return reached / _dominated(self.scaled(self.vertices)).volume

    def distances(self, points: Floats) -> Floats:
        """By how much each point could improve in all three objectives at once."""
        weights, levels = _facets(self.scaled(self.vertices))
        return (self.scaled(points) @ weights.T - levels).min(axis=1)


def exact_front(instance: Instance) -> ExactFront:
    """The front of the schedules that land in target order, which must be the only one allowed."""
    assert instance.runways == 1 and instance.max_shift == 0
    assert len(np.unique(instance.target)) == len(instance), "tied targets leave a choice of order"
    costs, rows, limits, bounds = _programme(instance)

    def optimum(weights: Floats) -> Floats:
        answer = linprog(weights @ costs, A_ub=rows, b_ub=limits, bounds=bounds)
        assert answer.success, answer.message
        return costs @ answer.x

    points = np.array([optimum(weights) for weights in np.eye(3)])
    low, span = points.min(axis=0), np.ptp(points, axis=0)
    proved: set[bytes] = set()
    growing = True
    while growing:
        growing = False
        scaled = (points - low) / span
        for weights, level in zip(*_facets(scaled, scaled.max() + 1), strict=True):
            if (key := weights.round(9).tobytes()) not in proved:
                proved.add(key)
                point = optimum(weights / span * span.max())
                if weights @ ((point - low) / span) < level - 1e-9:
                    points, growing = np.vstack([points, point]), True
    points = points[moocore.is_nondominated(((points - low) / span).round(9))]
    return ExactFront(points)


def _programme(instance: Instance) -> tuple[Floats, Floats, Floats, list[tuple[float, float]]]:
    """Variables: the times, then earliness and lateness beyond the graces and beyond the target."""
    count, target = len(instance), instance.target
    hinges = [  # objective, sign, knot, rate
        (1, -1, target - instance.early_grace, instance.apron_early_rate),
        (1, 1, target + instance.late_grace, instance.apron_late_rate),
        (2, -1, target, instance.fuel_early_rate),
        (2, 1, target, instance.fuel_late_rate),
    ]
    times, *excesses = np.split(np.eye(5 * count), 5)
    costs = np.zeros((3, 5 * count))
    costs[0] = times.sum(axis=0)
    rows, limits = [], []
    for excess, (objective, sign, knot, rate) in zip(excesses, hinges, strict=True):
        costs[objective] += rate @ excess
        rows.extend(sign * times - excess)
        limits.extend(sign * knot)
    for leader, follower in itertools.combinations(instance.target_order, 2):
        rows.append(times[leader] - times[follower])
        limits.append(-instance.separation[*instance.wake_class[[leader, follower]]])
    bounds = [*zip(instance.opening, instance.latest, strict=True), *[(0, np.inf)] * (4 * count)]
    return costs, np.array(rows), np.array(limits), bounds


def _dominated(points: Floats, corner: float = REFERENCE) -> ConvexHull:
    """All that the points and their blends dominate, up to `corner`."""
    masks = itertools.product([False, True], repeat=3)
    return ConvexHull(np.vstack([np.where(mask, corner, points) for mask in masks]))


def _facets(points: Floats, corner: float = REFERENCE) -> tuple[Floats, Floats]:
    """The lower facets, as ``weights @ point >= level`` with weights that sum to 1."""
    planes = _dominated(points, corner).equations
    planes = planes[planes[:, :3].max(axis=1) < 1e-9]
    total = -planes[:, :3].sum(axis=1)
    return np.maximum(-planes[:, :3], 0) / total[:, None], planes[:, 3] / total
