"""Who must land before whom, by precedence and along routes.

Aircraft of one route with equal targets may go either way, so each such group precedes the whole
next one. Written as pairs, that grows with the square of the groups. `Leaders` does not.
"""

import graphlib
import itertools
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from alpmo.model.arrays import Bools, Ints
from alpmo.model.rules import RuleError

if TYPE_CHECKING:
    from alpmo.model.instance import Instance

# The fingerprint of an instance is a hash of its pairs, which take 16 bytes each.
MAX_PAIRS = 50_000_000


class Leaders(NamedTuple):
    """Aircraft ``i`` lands no earlier than each of ``listed[first[i]:last[i]]``, which is sorted.

    The aircraft that follow the same group of a route share one part of ``listed``.
    """

    first: Ints
    last: Ints
    listed: Ints

    def of(self, aircraft: int) -> Ints:
        return self.listed[self.first[aircraft] : self.last[aircraft]]

    @property
    def bound(self) -> Bools:
        """For each aircraft, whether it has a leader or is one."""
        bound = self.last > self.first
        bound[self.listed] = True
        return bound

    def pairs(self) -> Ints:
        """Sorted rows of (leader, follower)."""
        count = len(self.first)
        codes = [self.of(i) * count + i for i in np.flatnonzero(self.last > self.first).tolist()]
        return np.column_stack(np.divmod(np.sort(np.concatenate([self.listed[:0], *codes])), count))


def leaders_of(instance: "Instance") -> Leaders:
    """The instance's `Leaders`, which it finds once. They must not be changed."""
    return instance._leaders


def find_leaders(instance: "Instance") -> Leaders:
    index = {name: i for i, name in enumerate(instance.aircraft)} if instance.precedence else {}
    own: dict[int, set[int]] = {}
    for first, second in instance.precedence:
        own.setdefault(index[second], set()).add(index[first])
    ranges, listed = np.zeros((2, len(instance)), np.int64), list[int]()

    def add(leaders: list[int], followers: list[int]) -> None:
        ranges[:, followers] = [[len(listed)], [len(listed) + len(leaders)]]
        listed.extend(leaders)

    for ahead, behind in _groups_on_routes(instance):
        if followers := [i for i in behind if i not in own]:
            add(ahead, followers)
        for i in own.keys() & behind:
            own[i].update(ahead)
    for i, leaders in own.items():
        add(sorted(leaders), [i])
    return Leaders(ranges[0], ranges[1], np.array(listed, np.int64))


def _groups_on_routes(instance: "Instance") -> list[tuple[list[int], list[int]]]:
    """Each group of aircraft with one route and target, and the next group on that route."""
    by_route: dict[str, dict[float, list[int]]] = {}
    for i in instance.target_order.tolist() if instance.route else ():
        if instance.route[i]:
            by_route.setdefault(instance.route[i], {}).setdefault(instance.target[i], []).append(i)
    found = [pair for groups in by_route.values() for pair in itertools.pairwise(groups.values())]
    if (pairs := sum(len(ahead) * len(behind) for ahead, behind in found)) > MAX_PAIRS:
        raise RuleError(
            f"so many aircraft on one route have equal targets that the routes order {pairs:,} "
            f"pairs of aircraft. The limit is {MAX_PAIRS:,}.",
            "route",
        )
    return found


def precedence_order(instance: "Instance") -> list[int]:
    """The aircraft that precedence or routes bind, each after all that must precede it."""
    leaders, graph = leaders_of(instance), graphlib.TopologicalSorter[int]()
    # A negative node stands for one list of leaders, so that a shared list is linked only once.
    linked: set[int] = set()
    for i in np.flatnonzero(leaders.last > leaders.first).tolist():
        graph.add(i, node := ~int(leaders.first[i]))
        if node not in linked:
            linked.add(node)
            graph.add(node, *leaders.of(i).tolist())
    try:
        return [i for i in graph.static_order() if i >= 0]
    except graphlib.CycleError as error:
        around = [i for i in error.args[1][:-1] if i >= 0]
        cycle = [instance.aircraft[i] for i in (*around, around[0])]
        links = set(itertools.pairwise(cycle))
        entries = [k for k, pair in enumerate(instance.precedence) if pair in links]
        routes = "" if len(links) <= len(entries) else ", with the order on a route"
        cause = f"precedence forms a cycle{routes}: {' before '.join(cycle)}"
        raise RuleError(cause, "precedence", entries[-1]) from None
