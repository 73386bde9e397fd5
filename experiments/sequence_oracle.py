"""The exact answer to a small landing problem of any span. It imports nothing from alpmo.

The search tries every sequence of aircraft and open periods, and times each in whole numbers. It
leaves out only a beginning that cannot beat a schedule already found. Unlike `oracle`, it needs
that no pair of landings has a separation of 0 in one order only.
"""

from typing import NamedTuple

import numba
import numpy as np


class Sequences(NamedTuple):
    """``spans[aircraft, choice]`` is a runway, and the first and last time of landing on it.

    ``hinges[aircraft, k]`` is a time, and the rates for landing before it and after it. With
    ``peak``, the cost is that of the dearest landing, and no rate for landing before may be set.
    The other fields are those of `oracle.Problem`.
    """

    spans: np.ndarray
    hinges: np.ndarray
    gap: np.ndarray
    may_take: np.ndarray
    precedes: np.ndarray
    peak: bool


def best_schedule(problem: Sequences) -> tuple[np.ndarray, np.ndarray] | None:
    """The times and runways of an optimal schedule, if there is any schedule."""
    times, runway = _search(*problem)
    return (times, runway) if runway[0] >= 0 else None


@numba.njit(cache=True)
def _search(
    spans: np.ndarray,
    hinges: np.ndarray,
    gap: np.ndarray,
    may_take: np.ndarray,
    precedes: np.ndarray,
    peak: bool,
) -> tuple[np.ndarray, np.ndarray]:
    count, choices, _ = spans.shape
    best, best_times, best_runway = np.inf, np.zeros(count, np.int64), np.full(count, -1)
    # By place: the aircraft, its runway, its soonest, latest and cheapest time, and its gaps.
    who, on, soonest, last, times = np.zeros((5, count), np.int64)
    behind, tried, place = np.zeros((count, count), np.int64), np.zeros(count + 1, np.int64), 0
    while place >= 0:
        if tried[place] == count * choices:
            place -= 1
            continue
        i, choice = divmod(tried[place], choices)
        tried[place] += 1
        waiting, fits = (1 << count) - 1, may_take[i, place]
        who[place], on[place] = i, spans[i, choice, 0]
        soonest[place], last[place] = spans[i, choice, 1], spans[i, choice, 2]
        for k in range(place):
            waiting, fits = waiting ^ 1 << who[k], fits and who[k] != i
            behind[k, place] = gap[who[k], on[k], i, on[place]]
            soonest[place] = max(soonest[place], soonest[k] + behind[k, place])
        for j in range(count):
            fits = fits and not (precedes[j, i] and waiting >> j & 1)
        if not fits or soonest[place] > last[place]:
            continue
        _time(hinges, who, soonest, last, behind, times, place + 1)
        total = -np.inf if peak else 0.0
        for k in range(place + 1):
            cost = _cost(hinges, who[k], times[k], False)
            total = max(total, cost) if peak else total + cost
        for j in range(count):  # Those that wait pay at least for their lateness.
            if j != i and waiting >> j & 1:
                cost = np.inf
                for other in range(choices):
                    runway, ready = spans[j, other, 0], spans[j, other, 1]
                    for k in range(place + 1):
                        ready = max(ready, soonest[k] + gap[who[k], on[k], j, runway])
                    if ready <= spans[j, other, 2]:
                        cost = min(cost, _cost(hinges, j, ready, True))
                total = max(total, cost) if peak else total + cost
        if total < best and place + 1 < count:
            place += 1
            tried[place] = 0
        elif total < best:
            best = total
            for k in range(count):
                best_times[who[k]], best_runway[who[k]] = times[k], on[k]
    return best_times, best_runway


@numba.njit(cache=True)
def _cost(hinges: np.ndarray, i: int, time: int, late_only: bool) -> float:
    total = 0.0
    for k in range(hinges.shape[1]):
        beyond = time - hinges[i, k, 0]
        if beyond > 0 or not late_only:
            total += abs(beyond) * hinges[i, k, 2 if beyond > 0 else 1]
    return total


@numba.njit(cache=True)
def _time(
    hinges: np.ndarray,
    who: np.ndarray,
    soonest: np.ndarray,
    last: np.ndarray,
    behind: np.ndarray,
    times: np.ndarray,
    count: int,
) -> None:
    """From the soonest times, keep delaying the smallest set of landings that gains most.

    The cost is L-natural convex, so this ends at an optimum (Murota, Discrete Convex Analysis).
    """
    for k in range(count):
        times[k] = soonest[k]
    slope, room, pushes = np.zeros(count), np.zeros(count, np.int64), np.zeros(count, np.int64)
    while True:
        for k in range(count):
            slope[k], room[k], pushes[k] = 0.0, last[k] - times[k], 0
            for h in range(hinges.shape[1]):
                ahead = int(hinges[who[k], h, 0]) - times[k]
                slope[k] += -hinges[who[k], h, 1] if ahead > 0 else hinges[who[k], h, 2]
                room[k] = min(room[k], ahead) if ahead > 0 else room[k]
            for later in range(k + 1, count):
                pushes[k] |= int(times[later] - times[k] == behind[k, later]) << later
        steepest, chosen = 0.0, 0
        for members in range(1, 1 << count):
            total = 0.0
            for k in range(count):
                if members >> k & 1:
                    total += np.inf if pushes[k] & ~members or not room[k] else slope[k]
            if total < steepest:
                steepest, chosen = total, members
        if not chosen:
            return
        step = 1 << 62
        for k in range(count):
            if chosen >> k & 1:
                step = min(step, room[k])
                for later in range(k + 1, count):
                    if not chosen >> later & 1:
                        step = min(step, times[later] - times[k] - behind[k, later])
        for k in range(count):
            times[k] += step * (chosen >> k & 1)
