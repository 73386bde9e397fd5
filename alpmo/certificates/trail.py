"""The way back from a label of the last layer to its landing sequence."""

import numpy as np

from alpmo.certificates.landing_paths import Grid
from alpmo.certificates.layers import Layer
from alpmo.model.arrays import Ints
from alpmo.timing.traffic import Records

_STEP = np.dtype([("parent", "i4"), ("flight", "i4"), ("runway", "i4"), ("cell", "i4")])


class Trail:
    """The landing that led to each label, layer by layer.

    Most labels die out. Beyond `capacity` steps, those that lead to no present label are forgotten.
    """

    def __init__(self, capacity: int) -> None:
        self._layers: list[Records] = []
        self._size, self._capacity = 0, capacity

    def add(self, layer: Layer, size: int) -> None:
        """Note the `size` labels of a new layer."""
        steps = np.empty(size, _STEP)
        for name in ("parent", "flight", "runway"):
            steps[name] = layer.labels[name][:size]
        steps["cell"] = layer.cells[:size, 0]
        self._layers.append(steps)
        self._size += size
        if self._size > self._capacity:
            self._forget_dead_ends()

    def sequence(self, label: int, grid: Grid, runways: int) -> tuple[Ints, Ints]:
        """The flights that a label of the last layer has landed, in order, and their runways."""
        steps = []
        for layer in reversed(self._layers):
            label, *step = layer[label].item()
            steps.append(step)
        # Labels list the runways that are not idle, the latest first. This gives them names again.
        busy: list[int] = []
        idle_from, reach = np.zeros(runways, np.int64), grid.gap.max(axis=1)
        landings = []
        for flight, listed, cell in reversed(steps):
            runway = busy[listed] if listed < len(busy) else int(idle_from.argmin())
            busy = [runway, *(r for r in busy if r != runway and idle_from[r] > cell)]
            idle_from[runway] = cell + reach[grid.flights["wake"][flight]]
            landings.append((flight, runway))
        order, on = np.array(landings).T
        return order, on

    def _forget_dead_ends(self) -> None:
        for place in range(len(self._layers) - 1, 0, -1):
            parents, earlier = self._layers[place]["parent"], self._layers[place - 1]
            alive = np.zeros(len(earlier), bool)
            alive[parents] = True
            parents[:] = (np.cumsum(alive) - 1)[parents]
            self._layers[place - 1] = earlier[alive]
        self._size = sum(map(len, self._layers))
        self._capacity = max(self._capacity, 2 * self._size)
