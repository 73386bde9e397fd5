"""The meta-heuristic of Zhang, Zhao, Yang and Hu (2020): Algorithm 2."""

from collections.abc import Sequence
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from alpmo.algorithms.interruptible import interruptible
from alpmo.algorithms.published.stretches import LANDING, SCORE, as_schedules, assess, new_buffers
from alpmo.algorithms.published.weight_spread import batches, record
from alpmo.algorithms.published.zhang.local_search import Structures, descend
from alpmo.algorithms.published.zhang.rules import Mpds
from alpmo.algorithms.run import Run
from alpmo.model.arrays import Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.schedules import Schedules
from alpmo.timing.costs import with_costs
from alpmo.timing.random import new_stream
from alpmo.timing.traffic import pack


class MpdsMha(Mpds):
    """MPDS, then local search among the aircraft that it ranked closely (Zhang et al. 2020).

    Aircraft whose index came close are rivals for a place. Places that are linked by rivals merge
    into one neighbourhood structure, taken here as the whole run of places between them. The search
    changes one structure after another at random, and returns to the first after each gain. It ends
    when all have failed, or by default after 2 million moves.

    The paper gives ``alpha`` for airland8 only, and no shares for the roulette wheel. Its Algorithm
    2 prints one change for each structure (``tries=1``), which stops far short of its Table 5. Its
    text stops when no structure can be improved, and the default follows the text.
    """

    revision: ClassVar[int] = 2
    evaluation_unit: ClassVar[str] = "move"
    _orders_ties: ClassVar[bool] = True

    timing: Literal["exact"] = Field("exact", description="Every sequence gets its cheapest times")
    alpha: float = Field(
        0.25, gt=0, description="Share of the mean index that makes an aircraft a close rival"
    )
    tries: int | None = Field(
        None,
        ge=1,
        le=10**12,
        description="Failures that end a structure's turn; by default 3 for each ordered pair",
    )
    insert: float = Field(1, ge=0, le=1e12, description="Insertion's share of the roulette wheel")
    reverse: float = Field(1, ge=0, le=1e12, description="Reversal's share of the roulette wheel")
    swap: float = Field(1, ge=0, le=1e12, description="Swapping's share of the roulette wheel")

    @model_validator(mode="after")
    def _wheel_turns(self) -> Self:
        if not self.insert + self.reverse + self.swap:
            raise ValueError("insert, reverse and swap cannot all be 0")
        return self

    def default_evaluations(self, instance: Instance, objectives: Sequence[Objective]) -> int:
        return 2_000_000

    def minimise(self, run: Run, curves: Curves) -> Schedules:
        traffic, stream = with_costs(pack(run.instance), curves), new_stream(run.rng)
        line, buffers = self.line_up(run, traffic, curves, self.alpha), new_buffers(traffic)
        order, landings = line.order, np.zeros(len(line.order), LANDING)
        scores = np.array([assess(traffic, buffers, order, landings)], SCORE)
        run.spend(1)

        start, end = merged_structures(line.near_from[order])
        size = end - start
        tries = np.full_like(size, self.tries) if self.tries else 3 * size * (size - 1)
        shares = np.cumsum([self.insert, self.reverse, self.swap], dtype=np.float64)
        structures = Structures(start, end, tries, shares / shares[-1], np.zeros(2, np.int64))

        def best() -> Schedules:
            return as_schedules(order, landings, scores[0])

        advance = interruptible(run, descend)
        for moves in batches(run):
            record(run, best)
            made = advance(
                traffic, buffers, order, landings, scores, structures, moves, stream, run.stop
            )
            run.spend(made)
            if made < moves:
                break
        run.details.update(structures=len(size), finished=bool(structures.cursor[0] == len(size)))
        return best()


def merged_structures(near_from: Ints) -> tuple[Ints, Ints]:
    """Line 14: the start and end of each run of places that shared rivals link together.

    ``near_from[p]`` is the first place for which the aircraft in place p was a rival.
    """
    places = np.arange(len(near_from))
    start = np.flatnonzero(np.minimum.accumulate(near_from[::-1])[::-1] == places)
    end = np.append(start[1:], len(places))
    return start[end - start > 1], end[end - start > 1]
