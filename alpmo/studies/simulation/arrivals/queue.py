"""The flights that can still be re-planned at one step, as a policy sees them."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.instance import COSTS, Instance


class LandingPlan(NamedTuple):
    """A plan for a queue: its positions in landing ``order``, and the ``times`` by position."""

    order: Ints
    times: Floats


@dataclass(frozen=True, eq=False)
class Queue:
    """The flights to plan: ``members`` are rows of ``flights``, in the order planned so far.

    ``opening`` is when each could land as now estimated, behind the landings already frozen.
    """

    flights: Instance
    members: Ints
    opening: Floats

    def __len__(self) -> int:
        return len(self.members)

    @property
    def due(self) -> Floats:
        return self.flights.target[self.members]

    def soonest(self, order: Ints) -> LandingPlan:
        """The paper's rule S1: each lands as soon as it may, separated from all before it."""
        separation, wake = self.flights.separation, self.flights.wake_class[self.members]
        times, free = np.empty(len(self)), np.full(len(separation), -np.inf)
        for place in order.tolist():
            times[place] = time = max(self.opening[place], free[wake[place]])
            np.maximum(free, time + separation[wake[place]], out=free)
        return LandingPlan(order, times)

    @functools.cached_property
    def unchanged(self) -> LandingPlan:
        """The plan that keeps the present order."""
        return self.soonest(np.arange(len(self)))

    def instance(self, latest: Floats | None = None) -> Instance:
        """The static problem of this step. Without `latest`, every order fits its windows."""
        classes, wake = np.unique(self.flights.wake_class[self.members], return_inverse=True)
        separation = self.flights.separation[np.ix_(classes, classes)]
        if latest is None:
            end = max(self.opening.max(), self.due.max()) + len(self) * separation.max()
            latest = np.full(len(self), end)
        return Instance(
            earliest=self.opening,
            target=self.due,
            latest=latest,
            separation=separation,
            wake_class=wake,
            **{name: getattr(self.flights, name)[self.members] for name in COSTS},
        )
