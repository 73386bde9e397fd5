"""The exact answer to a small landing problem on whole times. It imports nothing from alpmo.

The search lists landings in the order of time and tries every aircraft, runway and time for the
next one. It leaves out only two things: a beginning that cannot beat a schedule already found,
and a landing that an earlier one of the same aircraft on the same runway matches in every cost.
"""

import itertools
from typing import NamedTuple

import numba
import numpy as np


class Problem(NamedTuple):
    """Times are the whole numbers from 0.

    ``cost[aircraft, runway, time, objective]`` is infinite where that landing is forbidden.
    ``gap[leader, its runway, follower, its runway]`` is the least time between two landings: a
    pair is safe if either is ahead of the other by the gap for that order.
    ``may_take[aircraft, place]`` tells which places of the landing order are allowed.
    Simultaneous landings may take their places in any order.
    ``precedes[first, second]`` demands that the first lands no later than the second.
    """

    cost: np.ndarray
    gap: np.ndarray
    may_take: np.ndarray
    precedes: np.ndarray


class Front(NamedTuple):
    """One schedule for each non-dominated row of ``values``; none if the problem is infeasible."""

    values: np.ndarray
    times: np.ndarray
    runway: np.ndarray


def is_safe(problem: Problem, times: np.ndarray, runway: np.ndarray) -> bool:
    """Whether one schedule, on whole times, keeps every rule."""
    count, _, horizon, _ = problem.cost.shape
    if min(times) < 0 or max(times) >= horizon:
        return False
    if np.isinf(problem.cost[np.arange(count), runway, times]).any():
        return False
    for i, j in itertools.permutations(range(count), 2):
        lead, r, s = times[j] - times[i], runway[i], runway[j]
        if lead < problem.gap[i, r, j, s] and -lead < problem.gap[j, s, i, r]:
            return False
        if lead < 0 and problem.precedes[i, j]:
            return False
    instants = [itertools.permutations(np.flatnonzero(times == t)) for t in np.unique(times)]
    orders = map(np.concatenate, itertools.product(*instants))
    return any(problem.may_take[order, np.arange(count)].all() for order in orders)


def exact_front(problem: Problem) -> Front:
    """Every non-dominated schedule. With one objective, that is one optimal schedule."""
    # The search is quick if early times are good. Where late ones are, time is run backwards.
    total = problem.cost.sum(axis=-1).min(axis=1)
    cheapest, allowed = total.argmin(axis=1), np.isfinite(total)
    last = total.shape[1] - 1
    if np.mean(cheapest == last - allowed[:, ::-1].argmax(axis=1)) <= 0.5:
        return _forwards(problem)
    cost, gap, may_take, precedes = problem
    mirror = Problem(cost[:, :, ::-1], gap.transpose(2, 3, 0, 1), may_take[:, ::-1], precedes.T)
    front = _forwards(mirror)
    return front._replace(times=last - front.times)


def _forwards(problem: Problem) -> Front:
    cost = np.ascontiguousarray(problem.cost, np.float64)
    count, runways, horizon, objectives = cost.shape
    # The least cost from each time on, with an infinite row for "too late".
    least = np.full((count, runways, horizon + 1, objectives), np.inf)
    least[:, :, :-1] = np.minimum.accumulate(cost[:, :, ::-1], axis=2)[:, :, ::-1]
    gap = np.ascontiguousarray(problem.gap, np.int64)
    # A gap of 0 in one order only lets two land together but not just apart, so an earlier
    # landing is not always the better one.
    one_way = (gap > 0) & (gap.transpose(2, 3, 0, 1) == 0)
    may_take, precedes = map(np.ascontiguousarray, (problem.may_take, problem.precedes))
    rows = _search(cost, least, gap, may_take, precedes, one_way.any((2, 3)))
    values, times, runway = np.split(rows, [objectives, objectives + count], axis=1)
    return Front(values, times.astype(np.int64), runway.astype(np.int64))


@numba.njit(cache=True)
def _search(
    cost: np.ndarray,
    least: np.ndarray,
    gap: np.ndarray,
    may_take: np.ndarray,
    precedes: np.ndarray,
    may_wait: np.ndarray,
) -> np.ndarray:
    """Depth first, with a stack. Returns rows of the values, then the times, then the runways."""
    count, runways, horizon, objectives = cost.shape
    found, size = np.empty((0, objectives + 2 * count)), 0
    times, runway = np.full(count, -1), np.zeros(count, np.int64)
    # For each place: the landing tried last, the cost before it, and the first time left to each.
    choice, tried = np.zeros(count + 1, np.int64), np.full(count + 1, -1)
    spent, hope = np.zeros((count + 1, objectives)), np.zeros(objectives)
    ready = np.zeros((count + 1, count, runways), np.int64)
    place = 0
    while place >= 0:
        if choice[place] == count * runways:
            place -= 1
            if place >= 0:
                times[choice[place] // runways] = -1
            continue
        i, r = divmod(choice[place], runways)
        time, waits = horizon, may_wait[i, r]
        for j in range(count):  # One that must precede it can still land at the same instant.
            waits |= precedes[j, i] and times[j] < 0
        if times[i] < 0 and may_take[i, place]:
            time = max(ready[place, i, r], tried[place] + 1)
        while time < horizon:
            beaten = tried[place] >= 0 and not waits
            for k in range(objectives):
                beaten = beaten and cost[i, r, tried[place], k] <= cost[i, r, time, k]
            if (
                not beaten
                and cost[i, r, time, 0] < np.inf
                and _safe(gap, precedes, times, runway, i, r, time)
            ):
                break
            time += 1
        if time >= horizon:
            choice[place], tried[place] = choice[place] + 1, -1
            continue

        tried[place], times[i], runway[i] = time, time, r
        for k in range(objectives):
            hope[k] = spent[place + 1, k] = spent[place, k] + cost[i, r, time, k]
        for j in range(count):
            if times[j] < 0:
                for s in range(runways):
                    wait = gap[i, r, j, s] if gap[j, s, i, r] else 0
                    ready[place + 1, j, s] = min(max(ready[place, j, s], time + wait), horizon)
                for k in range(objectives):
                    cheapest = np.inf
                    for s in range(runways):
                        if not precedes[j, i] or ready[place + 1, j, s] == time:
                            cheapest = min(cheapest, least[j, s, ready[place + 1, j, s], k])
                    hope[k] += cheapest
        if hope[0] == np.inf or _matched(found, size, hope):
            times[i] = -1
        elif place + 1 < count:
            place += 1
            choice[place], tried[place] = 0, -1
        else:
            found, size = _admit(found[:size], hope, times, runway)
            times[i] = -1
    return found[:size]


@numba.njit(cache=True, inline="always")
def _safe(
    gap: np.ndarray,
    precedes: np.ndarray,
    times: np.ndarray,
    runway: np.ndarray,
    i: int,
    r: int,
    time: int,
) -> bool:
    for j in range(len(times)):
        behind, s = time - times[j], runway[j]
        if times[j] >= 0 and behind < gap[j, s, i, r] and -behind < gap[i, r, j, s]:
            return False
        if times[j] >= 0 and behind > 0 and precedes[i, j]:
            return False
    return True


@numba.njit(cache=True, inline="always")
def _matched(found: np.ndarray, size: int, values: np.ndarray) -> bool:
    """Whether one of the first `size` rows is no worse than `values` in every objective."""
    for row in range(size - 1, -1, -1):
        no_worse = True
        for k in range(len(values)):
            no_worse &= found[row, k] <= values[k]
        if no_worse:
            return True
    return False


@numba.njit(cache=True)
def _admit(
    found: np.ndarray, values: np.ndarray, times: np.ndarray, runway: np.ndarray
) -> tuple[np.ndarray, int]:
    """The rows that `values` does not dominate, then the new schedule; and their number."""
    kept, size = np.empty((len(found) + 1, found.shape[1])), 0
    for row in range(len(found)):
        better = False
        for k in range(len(values)):
            better |= found[row, k] < values[k]
        if better:
            for k in range(found.shape[1]):
                kept[size, k] = found[row, k]
            size += 1
    for k in range(len(values)):
        kept[size, k] = values[k]
    for i in range(len(times)):
        kept[size, len(values) + i], kept[size, len(values) + len(times) + i] = times[i], runway[i]
    return kept, size + 1
