"""Mutation of a schedule: a few neighbours in the landing order trade places."""

import numpy as np

from alpmo.model.arrays import Floats, Ints
from alpmo.problems.splicing import sort_by_time
from alpmo.timing.jit import kernel
from alpmo.timing.traffic import Records

MOVE = np.dtype(
    [
        ("row", "i8"),  # the schedule
        ("first", "i8"),  # the place at which the group of aircraft begins
        ("length", "i8"),
        ("turn", "i8"),  # the places by which the group rotates; 0 swaps its two ends
        ("runway", "i8"),  # a new one for the group's first aircraft, or one of the codes below
        ("followers", "i8"),  # how many behind the group then take the runway that is free first
    ]
)
STAYS_WITH_AIRCRAFT, STAYS_WITH_PLACE, FREE_FIRST = -3, -2, -1


@kernel
def move_in_queues(
    by_target: Ints, times: Floats, runway: Ints, moves: Records, nudge: float
) -> None:
    """Apply the `moves` to `times` and `runway`: each aircraft takes the time of its new place.

    A `nudge` for each place keeps the new order where landings share an instant.
    """
    count = times.shape[1]
    order, group = np.empty(count, np.int64), np.empty(count, np.int64)
    group_times, group_runways = np.empty(count), np.empty(count, np.int64)
    for number in range(len(moves)):
        move = moves[number]
        row, last = move.row, move.length - 1
        if number == 0 or row != moves[number - 1].row:
            sort_by_time(by_target, times[row], order)
        for k in range(move.length):
            i = order[move.first + k]
            group[k], group_times[k], group_runways[k] = i, times[row, i], runway[row, i]
        for k in range(move.length):
            swapped = move.turn == 0 and k in (0, last)
            i = group[last - k if swapped else (k + move.turn) % move.length]
            order[move.first + k], times[row, i] = i, group_times[k] + k * nudge
            if move.runway == STAYS_WITH_PLACE:
                runway[row, i] = group_runways[k]
        if move.runway >= FREE_FIRST:
            for place in range(move.first, min(move.first + move.length + move.followers, count)):
                runway[row, order[place]] = FREE_FIRST
            runway[row, order[move.first]] = move.runway
