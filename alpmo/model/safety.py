"""The feasibility check that every solution passes. It shares no code with the kernels."""

import itertools
from collections.abc import Iterator

import numpy as np

from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules

# Pairs of landings are compared so many at a time, which bounds the memory.
_PAIRS_AT_ONCE = 1_000_000


def tolerance(instance: Instance) -> float:
    """The shortfall, in the instance's time unit, that counts as rounding."""
    return 1e-7 + 16 * float(np.spacing(np.abs(instance.target).max()))


def tolerance_at(instance: Instance, times: Floats) -> Floats:
    """`tolerance` at these times. Far beyond the targets, a float is coarser than at them."""
    return np.fmax(tolerance(instance), 16 * np.spacing(np.abs(times)))


def are_safe(instance: Instance, schedules: Schedules) -> Bools:
    check, rows = _Check(instance), zip(schedules.times, schedules.runway, strict=True)
    return np.array([next(check.faults(*row), None) is None for row in rows], bool)


def faults(instance: Instance, times: Floats, runway: Ints) -> Iterator[str]:
    """Every rule that one schedule breaks, in words. Runways count from 0."""
    return _Check(instance).faults(times, runway)


def broken_rules(instance: Instance, times: Floats, runway: Ints) -> dict[str, str]:
    """The first of the `faults` under each rule that one schedule breaks, by the rule's name."""
    by_rule = _Check(instance).faults_by_rule(times, runway)
    return {rule: fault for rule, found in by_rule.items() if (fault := next(found, ""))}


def required_separation(
    instance: Instance, runways: tuple[Ints, Ints], wakes: tuple[Ints, Ints]
) -> Floats:
    """The separation for pairs of landings, each given as (leaders, followers)."""
    return _Separations(instance).needed(runways, wakes)


class _Separations:
    """An instance's separations, to look up for many pairs at once."""

    def __init__(self, instance: Instance) -> None:
        across, tables = instance.cross_separation, [instance.separation]
        # One more row and column serve the runways that do not exist.
        shape = (instance.runways + 1, instance.runways + 1)
        self._table_of = np.full(shape, -1)
        self._gap = np.full(shape, 0.0 if isinstance(across, tuple) else across)
        for (one, other), gaps in across if isinstance(across, tuple) else ():
            both = [one - 1, other - 1], [other - 1, one - 1]
            if isinstance(gaps, float):
                self._gap[both] = gaps
            else:
                self._table_of[both] = len(tables)
                tables.append(gaps)
        self._tables = np.array(tables)
        most = self._tables.max(axis=2)
        #: By the leader's class, the longest separation on its runway and across runways.
        self.most_along = most[0]
        self.most_across = most[1:].max(axis=0, initial=self._gap.max())

    def needed(self, runways: tuple[Ints, Ints], wakes: tuple[Ints, Ints]) -> Floats:
        last = len(self._gap) - 1
        pair = tuple(np.where((used >= 0) & (used < last), used, last) for used in runways)
        table = np.where(runways[0] == runways[1], 0, self._table_of[pair])
        return np.where(table < 0, self._gap[pair], self._tables[table, *wakes])


class _Check:
    """The rules of one instance as arrays, so that many schedules are quick to check."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.names = instance, instance.aircraft
        self.may_use, self.separations = instance.may_use, _Separations(instance)
        self.closures = np.array(instance.closures).reshape(-1, 3)
        index = {name: i for i, name in enumerate(self.names)} if instance.precedence else {}
        pairs = [(index[first], index[second]) for first, second in instance.precedence]
        self.precedence = np.array(pairs, np.int64).reshape(-1, 2)
        self.on_route = np.flatnonzero([bool(route) for route in instance.route])
        self.route = np.unique(np.array(instance.route, str)[self.on_route], return_inverse=True)[1]

    def faults(self, times: Floats, runway: Ints) -> Iterator[str]:
        return itertools.chain.from_iterable(self.faults_by_rule(times, runway).values())

    def faults_by_rule(self, times: Floats, runway: Ints) -> dict[str, Iterator[str]]:
        slack = tolerance_at(self.instance, times)
        return {
            "windows": self._window_faults(times, slack),
            "allowed runways": self._runway_faults(times, runway),
            "closures": self._closure_faults(times, runway, slack),
            "separation": self._separation_faults(times, runway, slack),
            "precedence": self._precedence_faults(times, slack),
            "routes": self._route_faults(times, slack),
            "max_shift": self._shift_faults(times, slack),
        }

    def _window_faults(self, times: Floats, slack: Floats) -> Iterator[str]:
        instance = self.instance
        inside = (times >= instance.opening - slack) & (times <= instance.latest + slack)
        for i in np.flatnonzero(~inside):
            yield (
                f"aircraft {self.names[i]} lands at {times[i]:.10g}, outside its window "
                f"{instance.opening[i]:.10g} to {instance.latest[i]:.10g}"
            )

    def _precedence_faults(self, times: Floats, slack: Floats) -> Iterator[str]:
        first, second = self.precedence.T
        for i, j in self.precedence[times[first] > times[second] + slack[second]]:
            yield (
                f"aircraft {self.names[j]} lands before aircraft {self.names[i]}, which has "
                "precedence"
            )

    def _runway_name(self, runway: int) -> str:
        names = self.instance.runway_names
        return names[runway] if 0 <= runway < len(names) else str(runway + 1)

    def _runway_faults(self, times: Floats, runway: Ints) -> Iterator[str]:
        count = self.instance.runways
        exists = (runway >= 0) & (runway < count)
        for i in np.flatnonzero(~exists):
            yield f"aircraft {self.names[i]} uses runway {runway[i] + 1} of {count}"
        for i in np.flatnonzero(exists & ~self.may_use[np.arange(len(times)), runway * exists]):
            yield f"aircraft {self.names[i]} may not use runway {self._runway_name(runway[i])}"

    def _closure_faults(self, times: Floats, runway: Ints, slack: Floats) -> Iterator[str]:
        for closed in np.unique(self.closures[:, 0]).astype(int).tolist():
            _, start, end = self.closures[self.closures[:, 0] == closed].T
            users = np.flatnonzero(runway == closed - 1)
            users = users[np.argsort(times[users], kind="stable")]
            first = np.searchsorted(times[users], start, "right")
            last = np.searchsorted(times[users], end, "left")
            for closure, k in _in_ranges(first, last):
                i = users[k]
                depth = np.minimum(times[i] - start[closure], end[closure] - times[i])
                for at in np.flatnonzero(depth > slack[i]):
                    yield (
                        f"aircraft {self.names[i[at]]} uses runway {self._runway_name(closed - 1)} "
                        f"at {times[i[at]]:.10g}, while it is closed from "
                        f"{start[closure[at]]:.10g} to {end[closure[at]]:.10g}"
                    )

    def _close_pairs(self, times: Floats, runway: Ints) -> Iterator[tuple[Ints, Ints]]:
        """(Leaders, followers) that land near enough for some separation to matter."""
        order, wake = np.argsort(times, kind="stable"), self.instance.wake_class
        order = order[np.isfinite(times[order])]

        def reached(queue: Ints, most: Floats) -> Ints:
            return np.searchsorted(times[queue], times[queue] + most[wake[queue]], "right")

        lanes, behind = order[np.argsort(runway[order], kind="stable")], np.arange(len(order)) + 1
        starts = np.flatnonzero(np.diff(runway[lanes])) + 1
        queues = zip([0, *starts], np.split(lanes, starts), strict=True)
        clear = [start + reached(queue, self.separations.most_along) for start, queue in queues]
        for leader, follower in _in_ranges(behind, np.concatenate(clear)):
            yield lanes[leader], lanes[follower]
        if self.separations.most_across.any():
            for leader, follower in _in_ranges(
                behind, reached(order, self.separations.most_across)
            ):
                apart = runway[order[leader]] != runway[order[follower]]
                yield order[leader[apart]], order[follower[apart]]

    def _separation_faults(self, times: Floats, runway: Ints, slack: Floats) -> Iterator[str]:
        wake = self.instance.wake_class
        for leader, follower in self._close_pairs(times, runway):
            gap, room = times[follower] - times[leader], np.maximum(slack[leader], slack[follower])
            runways, wakes = (runway[leader], runway[follower]), (wake[leader], wake[follower])
            needed = self.separations.needed(runways, wakes)
            if not (short := gap < needed - room).any():
                continue
            # Two that land at the same instant may be read in either order.
            reverse = self.separations.needed(runways[::-1], wakes[::-1])
            for k in np.flatnonzero(short & (-gap < reverse - room)):
                i, j = leader[k], follower[k]
                shared = runway[i] == runway[j]
                where = f"on runway {self._runway_name(runway[i])}" if shared else "across runways"
                yield (
                    f"aircraft {self.names[j]} lands {gap[k]:.10g} after aircraft "
                    f"{self.names[i]} {where}, where {needed[k]:.10g} is needed"
                )

    def _route_faults(self, times: Floats, slack: Floats) -> Iterator[str]:
        if not len(self.on_route):
            return
        # Within one target, rising times: so a landing that is before an earlier row has overtaken.
        rows = np.lexsort((times[self.on_route], self.instance.target[self.on_route], self.route))
        members, route = self.on_route[rows], self.route[rows]
        # In this ranking each route comes after the one before, so one running maximum serves all.
        ranked = np.lexsort((times[members], route))
        passed = members[ranked[np.maximum.accumulate(np.argsort(ranked))]]
        for k in np.flatnonzero(times[members] < times[passed] - slack[members]):
            yield (
                f"aircraft {self.names[members[k]]} overtakes aircraft {self.names[passed[k]]} "
                f"on route {self.instance.route[passed[k]]}"
            )

    def _shift_faults(self, times: Floats, slack: Floats) -> Iterator[str]:
        if (instance := self.instance).max_shift is None:
            return
        order = np.argsort(times, kind="stable")
        # Simultaneous landings take their places in target order, the most lenient reading.
        instant = np.concatenate([[0], np.cumsum(np.diff(times[order]) > slack[order[1:]])])
        order = order[np.lexsort((instance.target[order], instant))]
        first, last = (places[order] for places in instance.allowed_places)
        place = np.arange(len(order))
        for k in np.flatnonzero((place < first) | (place > last)):
            yield (
                f"aircraft {self.names[order[k]]} lands in place {k + 1}, where max_shift "
                f"{instance.max_shift} allows {first[k] + 1} to {last[k] + 1}"
            )


def _in_ranges(first: Ints, last: Ints) -> Iterator[tuple[Ints, Ints]]:
    """In batches, every (k, number) for which ``first[k] <= number < last[k]``."""
    sizes = np.maximum(last - first, 0)
    ends = np.cumsum(sizes)
    for start in range(0, sizes.sum(), _PAIRS_AT_ONCE):
        counted = np.arange(start, min(start + _PAIRS_AT_ONCE, ends[-1]))
        k = np.searchsorted(ends, counted, "right")
        yield k, last[k] - (ends[k] - counted)
