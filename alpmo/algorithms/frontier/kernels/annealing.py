"""Improve one stretch of a plan: simulated annealing, with beam searches along the way."""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.beam import Beam, rebuild
from alpmo.algorithms.frontier.kernels.cost_to_go import CostToGo, look_ahead
from alpmo.algorithms.frontier.kernels.plan import LONGEST_QUEUE, Scratch
from alpmo.algorithms.frontier.kernels.retiming import settle, tidy, try_piece
from alpmo.algorithms.frontier.kernels.splicing import splice
from alpmo.algorithms.frontier.kernels.walking import walk
from alpmo.timing.jit import inner_kernel
from alpmo.timing.random import Stream
from alpmo.timing.traffic import Records, Traffic
from alpmo.timing.workspace import Workspace

_FEWEST_STAGES, _MOVES_PER_LANDING_AND_STAGE = 4, 25


@inner_kernel
def state_cost(runways: int) -> int:
    """The moves that extending one state of the beam is charged."""
    return 1 + runways


class Cooling(NamedTuple):
    """Spend `moves` within places `start` to `stop`, as the temperature falls from `hot` to `cold`.

    Part of them pays for `rebuilds` beam searches of `width`: one at once, the rest at intervals.
    """

    start: int
    stop: int
    moves: int
    hot: float
    cold: float
    rebuilds: int
    width: int


@inner_kernel
def anneal(
    guide: Traffic,
    walker: Records,
    traffic: Traffic,
    best: Records,
    cooling: Cooling,
    cost_to_go: CostToGo,
    beam: Beam,
    stream: Stream,
    work: Workspace,
    scratch: Scratch,
) -> int:
    """Splice into `best` what `walker` comes across; return the number of moves spent.

    The walker is timed and judged by `guide`, which may have softer windows than `traffic`.
    """
    start, stop = cooling.start, cooling.stop
    rebuild_cost = state_cost(traffic.runways) * cooling.width * (stop - start)
    moves = cooling.moves - cooling.rebuilds * rebuild_cost
    stages = max(_FEWEST_STAGES, moves // (_MOVES_PER_LANDING_AND_STAGE * (stop - start)))
    stage = rebuilt = 0
    while stage < stages and not scratch.halt[0]:
        if rebuilt < cooling.rebuilds and rebuilt * (stages - 1) <= stage * cooling.rebuilds:
            rebuilt += 1
            look_ahead(guide, walker, start, cost_to_go, scratch)
            if rebuild(guide, walker, start, cost_to_go, beam, scratch):
                piece = scratch.piece
                try_piece(guide, walker, piece, start, stop, LONGEST_QUEUE, np.inf, work, scratch)
        else:
            cooled = (cooling.cold / cooling.hot) ** (stage / (stages - 2))
            temperature = cooling.hot * cooled if stage < stages - 1 else 0.0
            share = moves * (stage + 1) // stages - moves * stage // stages
            walk(guide, walker, start, stop, share, temperature, stream, work, scratch)
            stage += 1
        settle(guide, walker, start, stop, work, scratch)
        splice(traffic, best, walker, start, stop, work, scratch)
        tidy(traffic, best, start, stop)
    return moves * stage // stages + rebuilt * rebuild_cost
