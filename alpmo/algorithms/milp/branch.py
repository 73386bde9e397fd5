"""A part of a task's schedules: narrower windows, fewer runways, and some orders ruled out.

The whole task is the first branch. It is split only where its windows are so long that a programme
would need larger constants than HiGHS's tolerances allow; see `tree`.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from alpmo.algorithms.milp.pairs import Pairs, all_pairs
from alpmo.algorithms.milp.periods import Reached, reached_periods
from alpmo.algorithms.milp.task import Task
from alpmo.model.arrays import Bools
from alpmo.model.objectives import AIRLINE
from alpmo.timing.interchangeable import may_lead
from alpmo.timing.traffic import alike_runways
from alpmo.timing.windows import Windows, power_of_two

# The largest constant, in a programme's unit, by which a choice may switch a row off. HiGHS takes
# 1e-6 for a whole number, so a larger one would let it overlook a separation.
WIDEST = 2.0**17
_MAX_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class Branch:
    """``usable`` is aircraft × runways. ``unit`` is the unit of time of its programme."""

    task: Task
    unit: float
    windows: Windows
    usable: Bools
    pairs: Pairs

    @classmethod
    def whole(cls, task: Task, windows: Windows, unit: float) -> Self:
        instance = task.instance
        usable = reached_periods(instance, task.traffic.periods, windows, instance.may_use).usable
        pairs = all_pairs(instance, task.traffic, windows, usable, task.slack)
        if task.strengthen:
            usable = _in_order_of_use(task, usable)
            alike = may_lead(instance, [*task.curves.values()], windows, *pairs.leader)
            if any(goal.needs_label == AIRLINE for goal in task.objectives):
                airline = np.unique(instance.labels[AIRLINE], return_inverse=True)[1]
                alike &= np.equal(*airline[pairs.leader])
            pairs.possible[1] &= ~alike
        return cls(task, unit, windows, usable, pairs.within(windows, task.slack))

    @property
    def reached(self) -> Reached:
        task = self.task
        return reached_periods(task.instance, task.traffic.periods, self.windows, self.usable)

    @property
    def is_wide(self) -> bool:
        """Whether two windows together may be longer than `WIDEST`."""
        return bool((self.windows.latest - self.windows.opening).max() > WIDEST / 2 * self.unit)

    @property
    def is_empty(self) -> bool:
        shut = (self.windows.opening > self.windows.latest + self.task.slack).any()
        fits = self.usable.any(axis=1).all() and self.pairs.possible.any(axis=0).all()
        return bool(shut or not fits)

    def within(self, windows: Windows) -> Self:
        """The part of this branch that keeps to these windows too."""
        windows = roomy(windows, self.windows, self.unit)
        usable = replace(self, windows=windows).reached.usable
        return replace(self, windows=windows, usable=usable)._settled()

    def narrowed(self, cutoff: float) -> Self:
        """Without the times that a cost below `cutoff`, or an order that is settled, rules out."""
        branch = self._settled()
        for _ in range(_MAX_ROUNDS):
            if branch.is_empty:
                break
            before = branch
            pushed = branch._pushed()
            fits = (pushed.opening <= pushed.latest).all()
            branch = branch.within(self.task.affordable(pushed, cutoff) if fits else pushed)
            length, earlier = (np.diff(one.windows, axis=0) for one in (branch, before))
            if not (earlier - length > np.minimum(earlier / 10, WIDEST * self.unit)).any():
                break
        return branch

    def by_runway(self, aircraft: int, runway: int) -> list[Self]:
        """The aircraft on this runway, and on any other."""
        on, off = self.usable.copy(), self.usable.copy()
        on[aircraft], off[aircraft, runway] = np.arange(on.shape[1]) == runway, False
        return [replace(self, usable=usable) for usable in (on, off)]

    def by_order(self, pair: int) -> list[Self]:
        both = np.array([self.pairs.possible] * 2)
        both[0, 1, pair] = both[1, 0, pair] = False
        return [replace(self, pairs=self.pairs._replace(possible=one)) for one in both]

    def by_time(self, aircraft: int, until: float, since: float) -> list[Self]:
        """The aircraft no later than `until`, and no earlier than `since`."""
        (opening, latest), own = self.windows, np.arange(len(self.usable)) == aircraft
        before = Windows(opening, np.where(own, np.minimum(latest, until), latest))
        after = Windows(np.where(own, np.maximum(opening, since), opening), latest)
        return [replace(self, windows=windows) for windows in (before, after)]

    def _settled(self) -> Self:
        pairs = self.pairs.on(self.usable, self.task.placements)
        return replace(self, pairs=pairs.within(self.windows, self.task.slack))

    def _pushed(self) -> Windows:
        """The windows from the first open period to the last, behind each settled leader's."""
        pairs, reached = self.pairs, self.reached
        settled = pairs.possible & ~pairs.possible[::-1]
        first, second = self.task.instance.ordered_pairs.T
        leader = np.append(pairs.leader[settled], first)
        follower = np.append(pairs.leader[::-1][settled], second)
        gap = np.append(pairs.least[settled], np.zeros(len(first)))
        opening, latest = np.full(len(self.usable), np.inf), np.full(len(self.usable), -np.inf)
        np.minimum.at(opening, reached.aircraft, reached.opens)
        np.maximum.at(latest, reached.aircraft, reached.closes)
        opening, latest = np.maximum(opening, self.windows[0]), np.minimum(latest, self.windows[1])
        np.maximum.at(opening, follower, opening[leader] + gap)
        np.minimum.at(latest, leader, latest[follower] - gap)
        return Windows(opening, latest)


def roomy(narrow: Windows, wide: Windows, unit: float) -> Windows:
    """The narrow windows with a little room, and on a grid that adds no rounding to whole times.

    HiGHS takes a very short window for a single moment, and may choose its dearest one.
    """
    size = np.abs(np.nan_to_num(narrow, posinf=0, neginf=0))
    room = np.maximum(power_of_two(unit / 1024), 16 * np.spacing(size))
    steps = np.array(narrow) / room
    opening, latest = (np.floor(steps[0]) - 1) * room[0], (np.ceil(steps[1]) + 1) * room[1]
    return Windows(np.maximum(wide.opening, opening), np.minimum(wide.latest, latest))


def _in_order_of_use(task: Task, usable: Bools) -> Bools:
    """The usable runways, if runways that are alike are numbered by their first use."""
    allowed, order = usable.copy(), task.instance.target_order
    alike = alike_runways(task.traffic)
    for group in alike == np.unique(alike)[:, None]:
        users = order[usable[order][:, group].any(axis=1)]
        allowed[np.ix_(users, group)] &= np.tri(len(users), group.sum(), dtype=bool)
    return allowed
