"""An instance in whole numbers, as the peers' models need it, and what they hand back."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from alpmo.model.arrays import Floats, Ints
from experiments.common import checker

CENTS = 100  # the public sets' rates have two decimals


class Found(NamedTuple):
    """One improvement. Runways count from 0."""

    seconds: float
    times: Floats
    runway: Ints


class Outcome(NamedTuple):
    """A peer's improvements, and whether it proved the last optimal or that there is none."""

    found: list[Found]
    proved: bool
    seconds: float


@dataclass(frozen=True)
class Kind:
    """All that tells aircraft apart, but for their times. Rates are in cents."""

    wake: int
    runways: tuple[int, ...]
    early_rate: int
    rises: tuple[tuple[int, int], ...]  # a lateness, and by how much the rate rises there

    def late_cost(self, lateness: Any) -> Any:
        return sum(rise * np.maximum(lateness - since, 0) for since, rise in self.rises)


class Traffic:
    """`queues` hold aircraft of one kind whose windows and targets are in the same order.

    Some optimal schedule lands each queue in order, since the cost is convex and the same for all.
    """

    def __init__(self, document: dict[str, Any]) -> None:
        if document.get("closures") or document.get("precedence"):
            raise ValueError("the peers' models have no closures and no precedence")
        flights = checker("check_benchmark").flights_of(document)
        self.size, self.runways = len(flights), document["runways"]
        self.earliest, self.target, self.latest = (
            [round(flight[key]) for flight in flights] for key in ("earliest", "target", "latest")
        )
        # Leader's runway × follower's runway × leader's class × follower's class.
        self.gaps = checker("check_benchmark").gaps_of(document)[1:, 1:].astype(int)
        self.kinds = [_kind(flight, document) for flight in flights]
        self.wake = np.array([kind.wake for kind in self.kinds])
        self.queues: list[list[int]] = []
        for i in np.lexsort((self.earliest, self.latest, self.target)).tolist():
            queue = next((queue for queue in self.queues if self._follows(queue[-1], i)), None)
            if queue is None:
                self.queues.append(queue := [])
            queue.append(i)

    @property
    def gains_by_waiting(self) -> bool:
        return any(kind.early_rate for kind in self.kinds)

    @property
    def alike_runways(self) -> bool:
        """Whether the runways are independent and open to all."""
        crossing = self.gaps[~np.eye(self.runways, dtype=bool)].any()
        return not crossing and all(len(kind.runways) == self.runways for kind in self.kinds)

    def retimed(self, found: Found) -> Found:
        """The cheapest times for the same order and runways, by a linear programme."""
        order, runway, size = np.argsort(found.times, kind="stable"), found.runway, self.size
        first, second = (order[places] for places in np.triu_indices(size, 1))
        gap = self.gaps[runway[first], runway[second], self.wake[first], self.wake[second]]
        binds = (gap > 0) & (np.take(self.latest, first) + gap > np.take(self.earliest, second))
        time = sparse.eye_array(size, format="csr")
        # Each straight piece of a cost has a variable that is at least sign × (time − start).
        pieces = [(i, -1, self.target[i], kind.early_rate) for i, kind in enumerate(self.kinds)]
        for i, kind in enumerate(self.kinds):
            pieces += [(i, 1, self.target[i] + since, rise) for since, rise in kind.rises]
        owner, sign, start, rate = np.transpose(pieces)
        blocks = [
            [time[first[binds]] - time[second[binds]], None],
            [time[owner] * sign[:, None], -sparse.eye_array(len(pieces))],
        ]
        solved = linprog(
            np.concatenate([np.zeros(size), rate]),
            sparse.block_array(blocks),
            np.concatenate([-gap[binds], sign * start]),
            bounds=[*zip(self.earliest, self.latest, strict=True), *[(0, None)] * len(pieces)],
        )
        return found._replace(times=solved.x[:size].round())

    def _follows(self, leader: int, i: int) -> bool:
        return (
            self.kinds[leader] == self.kinds[i]
            and self.earliest[leader] <= self.earliest[i]
            and self.latest[leader] <= self.latest[i]
        )


def _kind(flight: dict[str, Any], document: dict[str, Any]) -> Kind:
    starts, rates = np.transpose(
        [(0, flight["apron_late_rate"]), *flight.get("apron_late_steps", [])]
    )
    rises = np.diff(np.round(CENTS * rates), prepend=0)
    return Kind(
        list(document["separation"]).index(flight["class"]),
        tuple(runway - 1 for runway in flight.get("runways", range(1, document["runways"] + 1))),
        round(CENTS * flight["apron_early_rate"]),
        tuple((int(start), int(rise)) for start, rise in zip(starts, rises, strict=True)),
    )
