"""The best that timing alone can make of a schedule, while its order and runways stay."""

import itertools

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.precedence import leaders_of
from alpmo.model.safety import tolerance
from alpmo.timing.costs import with_costs
from alpmo.timing.sequences import earliest_times, time_sequence
from alpmo.timing.traffic import Traffic, gap_table, open_hours, pack
from alpmo.timing.workspace import workspace


class FixedOrder:
    """The order of one schedule. Each landing keeps its runway and its side of any closure.

    The order holds across runways only where a separation or a rule of order links them. A window
    that no timing of this order can keep is stretched as little as will do.

    ``earliest`` lands every aircraft as soon as it may, which is best for any measure of lateness.
    """

    def __init__(self, instance: Instance, times: Floats, runway: Ints) -> None:
        traffic, self._runway = pack(instance), np.array(runway, np.int64)
        opens, closes = np.empty((2, len(instance)))
        for used, hours in enumerate(open_hours(traffic)):
            own = runway == used
            period = np.searchsorted(hours[0], times[own] + tolerance(instance), "right") - 1
            opens[own], closes[own] = (ends[period.clip(0)] for ends in hours)
        traffic.aircraft["earliest"] = np.maximum(instance.opening, opens)
        self._traffic = traffic = traffic._replace(has_closures=False)
        order = _landing_order(instance, traffic, times, runway)
        group = _linked_runways(instance, traffic)[runway[order]]
        self._queues = [order[group == one] for one in np.unique(group)]
        self.earliest = np.zeros(len(instance))
        for queue in self._queues:
            earliest_times(traffic, queue, self._runway, self.earliest)
        traffic.aircraft["latest"] = np.maximum(np.minimum(instance.latest, closes), self.earliest)

    def cheapest(self, curves: Curves) -> Floats:
        """The landing times with the least of this cost."""
        traffic, times = with_costs(self._traffic, curves), self.earliest.copy()
        for queue in self._queues:
            time_sequence(traffic, queue, self._runway, times, workspace(traffic))
        return times


def _landing_order(instance: Instance, traffic: Traffic, times: Floats, runway: Ints) -> Ints:
    """The aircraft by time. Of those that land at once, one that needs no gap behind it leads."""
    by_time = np.argsort(times, kind="stable")
    instant = np.empty(len(times), np.int64)
    instant[by_time] = np.cumsum(np.diff(times[by_time], prepend=-np.inf) > tolerance(instance))
    order = np.lexsort((instance.target, instant)).tolist()
    wake, leaders = traffic.aircraft["wake"], leaders_of(instance)

    def may_lead(i: int, j: int) -> bool:
        gap = gap_table(traffic, runway[i], runway[j])[wake[i], wake[j]]
        return not gap and j not in leaders.of(i)

    landed = []
    for _, together in itertools.groupby(order, instant.__getitem__):
        waiting = list(together)
        while waiting:
            free = (i for i in waiting if all(may_lead(i, j) for j in waiting if j != i))
            landed.append(next(free, waiting[0]))
            waiting.remove(landed[-1])
    return np.array(landed, np.int64)


def _linked_runways(instance: Instance, traffic: Traffic) -> Ints:
    """A number for each runway, which those share that can hold each other up."""
    group = np.arange(traffic.runways)
    if instance.max_shift is not None or len(traffic.leaders):
        return np.zeros_like(group)
    for one, other in itertools.combinations(range(traffic.runways), 2):
        if gap_table(traffic, one, other).any():
            group[group == group[other]] = group[one]
    return group
