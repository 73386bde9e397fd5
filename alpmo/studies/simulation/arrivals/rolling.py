"""Roll the planning window over a scenario: Algorithm 1 of Vié, Zufferey and Leus."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.safety import faults
from alpmo.studies.simulation.arrivals.queue import LandingPlan, Queue
from alpmo.studies.simulation.arrivals.scenario import Scenario
from alpmo.studies.simulation.arrivals.wind import Cruises

Planner = Callable[[Queue], LandingPlan]


@dataclass(frozen=True, eq=False)
class Arrivals:
    """What happened to each flight, in seconds.

    ``unimpeded`` is when it would have landed with the runway to itself. ``resequenced`` counts
    the steps at which the policy changed its place.
    """

    landing: Floats
    unimpeded: Floats
    resequenced: Ints
    largest_queue: int


def roll(scenario: Scenario, cruises: Cruises, planner: Planner) -> Arrivals:
    """Land every flight. An unsafe schedule raises `RuntimeError` instead of being returned."""
    flights, horizon = scenario.flights, scenario.horizon
    count, wake = len(flights), flights.wake_class
    coming = deque(np.lexsort((flights.target, cruises.entry)).tolist())
    pops_up = scenario.pops_up
    planned, resequenced = flights.target.copy(), np.zeros(count, np.int64)
    # When each wake class may land behind all the frozen landings.
    free = np.full(len(flights.separation), -np.inf)
    sequence: list[int] = []
    step, largest_queue = int(cruises.entry.min()), 0
    while sequence or coming:
        if not sequence:
            step = int(cruises.entry[coming[0]])
        frozen_until = step * horizon.step_seconds + horizon.frozen
        while sequence and planned[sequence[0]] <= frozen_until:
            leader = sequence.pop(0)
            np.maximum(free, planned[leader] + flights.separation[wake[leader]], out=free)
        while coming and cruises.entry[coming[0]] <= step:
            new = coming.popleft()
            place = _pop_up_place(planned[sequence], planned[new]) if pops_up[new] else None
            sequence.insert(len(sequence) if place is None else place, new)
        if sequence:
            members = np.array(sequence)
            opening = np.maximum(cruises.estimate(members, step), free[wake[members]])
            order, times = planner(Queue(flights, members, np.maximum(opening, frozen_until)))
            planned[members] = times
            resequenced[members[order]] += order != np.arange(len(order))
            sequence = members[order].tolist()
            largest_queue = max(largest_queue, len(sequence))
        step += 1
    arrivals = Arrivals(planned, cruises.unimpeded, resequenced, largest_queue)
    if fault := safety_fault(scenario, arrivals):
        raise RuntimeError(f"the realised schedule is unsafe: {fault}")
    return arrivals


def _pop_up_place(planned: Floats, due: float) -> int | None:
    """Before the first flight that is planned at or after the newcomer's due time, if any."""
    later = np.flatnonzero(planned >= due)
    return int(later[0]) if later.size else None


def safety_fault(scenario: Scenario, arrivals: Arrivals) -> str | None:
    """The first pair that lands too close together, or a flight that lands before it is there."""
    last = np.maximum(arrivals.landing, arrivals.unimpeded)
    realised = scenario.flights.replace(earliest=arrivals.unimpeded, latest=last)
    return next(faults(realised, arrivals.landing, np.zeros(len(realised), np.int64)), None)
