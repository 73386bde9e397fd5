"""The Metropolis walk: propose a change, screen it, time it exactly, accept or not."""

import math

from alpmo.algorithms.frontier.kernels.moves import propose
from alpmo.algorithms.frontier.kernels.plan import LONGEST_QUEUE, Scratch
from alpmo.algorithms.frontier.kernels.retiming import tidy, try_piece
from alpmo.algorithms.frontier.kernels.screening import estimate, price_queues
from alpmo.timing.jit import wrapper_kernel
from alpmo.timing.random import Stream, uniform
from alpmo.timing.traffic import Records, Traffic
from alpmo.timing.workspace import Workspace

_NEARBY = 8  # landings
_DOUBT = 0.1  # of what a delay of one separation costs


@wrapper_kernel
def walk(
    traffic: Traffic,
    plan: Records,
    start: int,
    stop: int,
    moves: int,
    temperature: float,
    stream: Stream,
    work: Workspace,
    scratch: Scratch,
) -> int:
    """Try `moves` changes within ``plan[start:stop]``; return how many were accepted."""
    accepted = 0
    price_queues(traffic, plan, start, stop, scratch)
    for _ in range(moves):
        if scratch.halt[0]:
            break
        first, end = propose(traffic, plan, start, stop, stream, scratch)
        if first == end:
            continue
        allowance = -temperature * math.log(1.0 - uniform(stream))
        rise, shifts = estimate(traffic, plan, first, end, scratch)
        # The estimate can be too high. A margin with a long tail leaves every change a chance.
        plane = traffic.aircraft[plan[first].aircraft]
        rate = max(plane.late_slope, plane.slope + plane.early_rate)
        if (rise - allowance) * uniform(stream) > _DOUBT * rate * scratch.spacing:
            continue
        sight = LONGEST_QUEUE if shifts else _NEARBY
        if try_piece(traffic, plan, scratch.piece, first, end, sight, allowance, work, scratch):
            accepted += 1
            tidy(traffic, plan, max(start, first - _NEARBY), min(stop, end + _NEARBY))
            if shifts or accepted % 4 == 0:
                price_queues(traffic, plan, start, stop, scratch)
    return accepted
