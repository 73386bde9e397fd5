"""The best schedules that a run has evaluated, whatever its algorithm did with them."""

from collections.abc import Iterator

import numpy as np

from alpmo.algorithms.evolutionary.batches import Batch
from alpmo.algorithms.subset import spread
from alpmo.model.arrays import Floats, Ints
from alpmo.model.front import nondominated

# How many more points than the result needs are kept to choose from.
_SPARE = 1000


def best_rows(points: Floats, count: int) -> Ints:
    """At most `count` non-dominated rows: the extremes, then those that add most hypervolume."""
    front = nondominated(points)
    return front[spread(points[front], count)]


class Archive:
    """Collects feasible solutions, for a result of `size` points. The search never reads it."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._variables: list[Floats] = []
        self._points: list[Floats] = []
        self._added = 0

    def add(self, evaluated: Batch) -> None:
        feasible = evaluated.CV[:, 0] <= 0
        self._variables.append(evaluated.X[feasible])
        self._points.append(evaluated.F[feasible])
        self._added += len(feasible)
        if self._added >= self.size + _SPARE:
            variables, points = self._best(self.size + _SPARE)
            self._variables, self._points, self._added = [variables], [points], 0

    def best(self) -> list[Floats]:
        """The variables of the `size` best solutions."""
        return list(self._best(self.size)[0]) if self._points else []

    def solutions(self) -> Iterator[tuple[Floats, Floats]]:
        """The variables and objectives of all that are kept to choose from."""
        for variables, points in zip(self._variables, self._points, strict=True):
            yield from zip(variables, points, strict=True)

    def _best(self, count: int) -> tuple[Floats, Floats]:
        points = np.vstack(self._points)
        rows = best_rows(points, count)
        return np.vstack(self._variables)[rows], points[rows]
