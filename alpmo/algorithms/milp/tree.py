"""Solving a task by one programme or, where its times span too much for that, by a tree of them.

The programme of a wide branch leaves out what would need large constants. Its solution then shows
a conflict, on which the branch is split. The cheapest branch goes first. Once the long waits are
settled, the best cost so far narrows the windows, and HiGHS does the rest in one programme.

A tree that grows too large ends with one search in a coarse unit, which proves nothing.
"""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.branch import WIDEST, Branch
from alpmo.algorithms.milp.conflicts import worst_conflict
from alpmo.algorithms.milp.formulation import Formulation
from alpmo.algorithms.milp.process import Effort
from alpmo.algorithms.milp.programme import OutOfTimeError, TooLargeError
from alpmo.algorithms.milp.scaling import Solved, solve_model
from alpmo.algorithms.milp.task import Task
from alpmo.model.arrays import Floats
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.timing.windows import Windows, power_of_two

# A search near a relaxed solution moves each landing by at most so many units for each aircraft.
_NEAR = 32
# The longest window in a coarse unit, and the nodes of a search that is to prove nothing.
_COARSE_SPAN, _NODES_TO_GUESS = 4096, 2000
# A tree gets this many steps, divided by the square of its aircraft, but no fewer than these.
_STEPS, _FEWEST_STEPS = 500_000, 1000

Improved = Callable[[Schedules, int], None]


class MilpOutcome(NamedTuple):
    """At most one safe schedule, and a value that no schedule within the ceilings lies below.

    ``rounding_error`` is how far the solver's tolerances may have moved that bound. ``too_large``
    says that a programme was not built, as it would not have fitted into memory.
    """

    schedules: Schedules
    bound: float
    rounding_error: float
    nodes: int
    too_large: bool = False


def meets(value: float, bound: float, rounding_error: float) -> bool:
    """Whether a bound proves this value optimal."""
    return bool(value <= bound + min(rounding_error, 1e-5 + 1e-6 * abs(value)))


class _Near(NamedTuple):
    """What a search near a relaxed solution proved of the schedules within its windows."""

    windows: Windows
    bound: float
    error: float

    def covers(self, windows: Windows) -> bool:
        opening, latest = self.windows
        return bool((opening <= windows.opening).all() and (windows.latest <= latest).all())


class _Open(NamedTuple):
    """A branch to be solved. Among equal bounds the newest goes first, which leads to schedules."""

    bound: float
    age: int
    error: float
    branch: Branch
    searched_near: bool = False
    near: _Near | None = None


def solve_task(
    task: Task,
    windows: Windows,
    unit: float,
    effort: Effort,
    cutoff: float,
    improved: Improved | None,
) -> MilpOutcome:
    """Search below `cutoff` only, so the bound never exceeds it."""
    tree = _Tree(task, effort, cutoff, improved)
    least = task.least(windows)
    if (windows.opening > windows.latest + task.slack).any() or least >= cutoff:
        return MilpOutcome(tree.found, cutoff, tree.least_error(least), 1)
    bounds, too_large = [(least, tree.least_error(least))], False
    try:
        if effort.seconds_left > 0:
            whole = Branch.whole(task, windows, unit)
            tree.add(_Open(least, 0, bounds.pop()[1], whole))
            tree.search()
    except OutOfTimeError:
        pass
    except TooLargeError:
        too_large = True
    bounds += [*tree.closed, *((one.bound, one.error) for one in tree.open)]
    bound = min([tree.cutoff, *(bound for bound, _ in bounds)])
    error = max([0.0, *(error - (own - bound) for own, error in bounds if np.isfinite(own))])
    return MilpOutcome(tree.found, bound, error, max(tree.nodes, 1), too_large)


class _Tree:
    """``closed`` has the bound and its error for each branch on which no more work is done."""

    def __init__(
        self, task: Task, effort: Effort, cutoff: float, improved: Improved | None
    ) -> None:
        self.task, self.effort, self.cutoff, self.improved = task, effort, cutoff, improved
        self.found, self.nodes, self._ages = (
            Schedules.none(len(task.instance)),
            0,
            itertools.count(),
        )
        self.open: list[_Open] = []
        self.closed: list[tuple[float, float]] = []

    def least_error(self, bound: float) -> float:
        """The error of a bound that no solver had a part in."""
        return float(self.task.errors @ self.task.weights) + 1e-14 * abs(bound)

    def add(self, entry: _Open) -> None:
        heapq.heappush(self.open, entry._replace(age=-next(self._ages)))

    def search(self) -> None:
        whole = self.open[0].branch
        steps_left = max(_STEPS / len(self.task.instance) ** 2, _FEWEST_STEPS)
        while self.open and not self._spent:
            if (steps_left := steps_left - 1) < 0 and self.open[0].bound < self.cutoff:
                self._solve_coarsely(whole, np.inf)
                return
            # It stays open while it is solved, in case that ends in an error.
            follow = self._explore(self.open[0]) if self.open[0].bound < self.cutoff else None
            entry = heapq.heappop(self.open)
            if follow is None:
                self.closed.append((entry.bound, entry.error))
            for part in follow or ():
                self.add(part)

    @property
    def _spent(self) -> bool:
        return self.effort.seconds_left <= 0 or self.nodes >= max(self.effort.nodes, 1)

    def _explore(self, entry: _Open) -> list[_Open]:
        """Solve a branch. Returns what must still be solved in its place."""
        branch, bound, error = entry.branch, entry.bound, entry.error
        if entry.age or branch.is_wide:
            branch = branch.narrowed(self.cutoff)
        if branch.is_empty:
            return []
        least = self.task.least(branch.windows)
        if least > bound:
            bound, error = least, self.least_error(least)
        entry = entry._replace(branch=branch, bound=bound, error=error)
        if bound >= self.cutoff or any(bound > other.bound for other in self.open[1:3]):
            return [entry]
        near = entry.near
        if near and near.covers(branch.windows) and meets(self.cutoff, near.bound, near.error):
            self.closed.append((near.bound, near.error))
            return []
        if not branch.is_wide:
            return self._solve_whole(entry, least)
        if not entry.age:  # A good schedule may be all that it takes to narrow the windows.
            return [entry._replace(near=self._solve_coarsely(branch, _NODES_TO_GUESS))]
        model, answer = self._solve(branch, linear=True)
        if answer.values is None or answer.bound >= self.cutoff:
            entry = _higher(entry, answer)
            self.closed.append((entry.bound, entry.error))
            return []
        times, runway = model.landings(answer.values)
        conflict, entry = worst_conflict(branch, times, runway), _higher(entry, answer)
        if conflict.shortfall > _reach(branch):
            return [entry._replace(branch=part) for part in conflict.branches]
        if not entry.searched_near:
            near = self._solve_near(branch, times, _NODES_TO_GUESS)
            return [entry._replace(searched_near=True, near=near)]
        return self._solve_whole(entry, least)

    def _solve_whole(self, entry: _Open, least: float) -> list[_Open]:
        """Solve with integers. That settles a branch, unless it is wide or tolerances interfere."""
        before = self.cutoff
        model, answer = self._solve(entry.branch)
        if answer.is_rough and self.cutoff < before and not self._spent:
            # The new cost tells which rates matter.
            return [entry._replace(bound=least, error=self.least_error(least))]
        entry = _higher(entry, answer)
        if answer.values is not None and not meets(self.cutoff, entry.bound, entry.error):
            for values in (answer.values, answer.polished):
                assert values is not None
                found = worst_conflict(entry.branch, *model.landings(values), model.orders(values))
                if found.branches:
                    return [entry._replace(branch=part) for part in found.branches]
        self.closed.append((entry.bound, entry.error))
        return []

    def _solve_coarsely(self, branch: Branch, most_nodes: float) -> _Near | None:
        """Look for a schedule near the answer in a unit that suits the long waits alone."""
        unit = power_of_two((branch.windows.latest - branch.windows.opening).max() / _COARSE_SPAN)
        pairs = branch.pairs
        gaps, across = (part * (part > unit / 1000) for part in (pairs.gaps, pairs.across))
        coarse = replace(branch, unit=unit, pairs=pairs._replace(gaps=gaps, across=across))
        model, answer = self._solve(coarse, most_nodes=most_nodes)
        if answer.polished is None:
            return None
        return self._solve_near(branch, model.landings(answer.polished)[0], most_nodes)

    def _solve_near(self, branch: Branch, times: Floats, most_nodes: float) -> _Near | None:
        near = branch.within(Windows(times - _reach(branch), times + _reach(branch)))
        if near.is_empty:
            return None
        answer = self._solve(near, most_nodes=most_nodes)[1]
        return None if answer.is_rough else _Near(near.windows, answer.bound, answer.rounding_error)

    def _solve(
        self, branch: Branch, *, linear: bool = False, most_nodes: float = np.inf
    ) -> tuple[Formulation, Solved]:
        """Solve one programme, and keep its schedule if that is safe and the best so far."""
        task, nodes, improved = self.task, self.nodes, self.improved
        effort = replace(self.effort, nodes=min(self.effort.nodes - nodes, most_nodes))
        model = Formulation(branch, effort)
        model.programme.whole &= not linear
        answer = solve_model(
            model,
            self.cutoff,
            improved and (lambda values, more: improved(model.schedule(values), nodes + more)),
        )
        self.nodes += max(answer.nodes, 1)
        for values in () if linear or answer.values is None else (answer.polished, answer.values):
            assert values is not None
            found = model.schedule(values)
            moved = np.abs(found.times - model.landings(values)[0]).max()
            if moved <= 1e-3 * branch.unit + task.slack and are_safe(task.instance, found).all():
                value = float(task.values(found)[0])
                if value < self.cutoff or (not self.found and meets(value, self.cutoff, np.inf)):
                    self.found, self.cutoff = found, min(value, self.cutoff)
                break
        return model, answer


def _higher(entry: _Open, answer: Solved) -> _Open:
    """The entry with the solver's bound, unless the solver did not get as far as it was."""
    if answer.bound < entry.bound - answer.rounding_error:
        return entry
    return entry._replace(bound=answer.bound, error=answer.rounding_error)


def _reach(branch: Branch) -> float:
    """How far a search near a relaxed solution may move each landing."""
    return min(_NEAR * len(branch.usable), WIDEST / 8) * branch.unit
