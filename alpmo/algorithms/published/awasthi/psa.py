"""Awasthi, Kramer and Lässig (2013), "Aircraft Landing Problem: Efficient Algorithm for a Given
Landing Sequence". `Psa` says how the paper was read.
"""

import math
from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from alpmo.algorithms.interruptible import interruptible
from alpmo.algorithms.published.awasthi.annealing import Annealing, Ensemble, anneal
from alpmo.algorithms.published.stretches import LANDING, SCORE, as_schedules, assess, new_buffers
from alpmo.algorithms.published.weight_spread import WeightSpread, batches, record
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.curves import Curves, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective, convex_curves
from alpmo.model.schedules import Schedules
from alpmo.timing.costs import with_costs
from alpmo.timing.random import new_stream
from alpmo.timing.traffic import pack

# The starting temperature is estimated until either of these is reached.
_SAMPLES, _SAMPLING_SHARE = 20_000, 0.1


class Psa(WeightSpread):
    """Simulated annealing of an ensemble of sequences, each timed (Awasthi et al. 2013).

    One evaluation is one move of one member. Each sequence gets its runways by the paper's
    Proposition 1, and then its times. Where the paper is silent, it is read as follows:

    - The search stops after 200,000 + 80 n² moves, and 20 million at most, or when every aircraft
      has its own cheapest time. With ``selection=adjacent``, which is not in the paper, it stops
      after 200,000 + 2,000 n moves, and 2 million at most.
    - The cost at infinite temperature is sampled by keeping every feasible move, for about 20,000
      moves or a tenth of the budget.
    - A sequence that misses a window is rejected. If target order misses one, the annealer first
      minimises the overrun.
    - The sequence holds across runways only with a cross separation or ``max_shift``. A move is
      still rejected untimed if it puts an aircraft directly before one whose window closes before
      its own opens. On several runways that test allows the largest separation as leeway, which was
      chosen on airland6.
    - Of several free runways, it takes the one that was used last.

    ``timing=paper`` needs three repairs to Algorithm 2. Its step uses the smallest positive
    lateness, since 0 would stall it. The step also stops at the leaders of every member, which
    keeps it safe where the triangle inequality fails. And a set may be a single aircraft. It
    refuses graces, and several runways with a cross separation or ``max_shift``.

    On thousands of aircraft hardly any move is feasible unless ``selection=adjacent``, and the
    default budget may not improve on target order.
    """

    revision: ClassVar[int] = 2
    evaluation_unit: ClassVar[str] = "move"
    _orders_ties: ClassVar[bool] = True

    ensemble: int = Field(20, ge=1, le=1000, description="Sequences annealed side by side")
    temperature: float | None = Field(
        None, ge=0, description="At the start; by default twice the spread of random costs"
    )
    cooling: float = Field(0.999, gt=0, le=1, description="Factor on the temperature per iteration")
    acceptance: float = Field(
        0.07, ge=0, le=1, description="Chance of keeping a move that the Metropolis rule rejects"
    )
    elite: int = Field(
        1, ge=0, description="Worst members that the best so far replaces in each iteration"
    )
    perturbation: int | None = Field(
        None, ge=2, description="Aircraft shuffled in a move; by default 3 + floor(sqrt(n / 50))"
    )
    selection: Literal["anywhere", "adjacent"] = Field(
        "anywhere", description="Where the shuffled aircraft are; adjacent suits long sequences"
    )
    timing: Literal["exact", "paper"] = Field(
        "exact", description="exact: the cheapest times; paper: its Algorithms 1 and 2"
    )

    @model_validator(mode="after")
    def _elite_fits(self) -> Self:
        if self.elite > self.ensemble:
            raise ValueError(f"elite ({self.elite}) cannot exceed ensemble ({self.ensemble})")
        return self

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        super().check(instance, objectives)
        if self.timing == "exact":
            return
        curves = convex_curves(instance, objectives, "psa")
        if any(c.early_rates[:, 1:].any() or c.late_rates[:, 1:].any() for c in curves):
            raise InputError("psa: timing=paper knows no grace periods; use timing=exact", "timing")
        if pack(instance).coupled:
            raise InputError(
                "psa: timing=paper times each runway alone, so it cannot keep a cross separation "
                "or max_shift on several runways; use timing=exact",
                "timing",
            )

    def default_evaluations(self, instance: Instance, objectives: Sequence[Objective]) -> int:
        if self.selection == "adjacent":
            return min(200_000 + 2000 * len(instance), 2_000_000)
        return min(200_000 + 80 * len(instance) ** 2, 20_000_000)

    def minimise(self, run: Run, curves: Curves) -> Schedules:
        instance, stream = run.instance, new_stream(run.rng)
        traffic = with_costs(pack(instance), curves)
        buffers = new_buffers(traffic, self.timing == "paper")
        order, landings = instance.target_order.copy(), np.zeros(len(instance), LANDING)
        score = np.array([assess(traffic, buffers, order, landings)], SCORE)
        run.spend(1)

        shuffled = min(self.perturbation or 3 + math.isqrt(len(order) // 50), len(order))
        rows = self.ensemble + 1
        ensemble = Ensemble(
            np.tile(order, (rows, 1)),
            np.tile(landings, (rows, 1)),
            np.tile(score, rows),
            *np.zeros((2, shuffled), np.int64),
        )
        settings = Annealing(
            self.cooling,
            self.acceptance,
            self.elite,
            self.selection == "adjacent",
            _least_conceivable(instance, curves),
        )

        def best() -> Schedules:
            return as_schedules(ensemble.orders[-1], ensemble.landings[-1], ensemble.scores[-1])

        def moves(settings: Annealing, temperature: float) -> Iterator[Floats]:
            """Anneal batch by batch, giving the members' cost after each move."""
            before, advance = 0, interruptible(run, anneal)
            for size in batches(run):
                costs = np.zeros(size)
                made = advance(
                    traffic,
                    buffers,
                    ensemble,
                    settings,
                    temperature,
                    before,
                    costs,
                    stream,
                    run.stop,
                )
                before += made
                run.spend(made)
                record(run, best)
                yield costs[:made]
                if made < size:
                    return

        temperature = self.temperature
        if temperature is None:
            # At infinite temperature every move that fits is kept.
            walk = moves(settings._replace(acceptance=1.0, elite=0), 0.0)
            temperature = 2 * _spread(run, walk)
            ensemble.orders[:-1], ensemble.landings[:-1] = order, landings
            ensemble.scores[:-1] = score
        run.details["temperature"] = temperature
        for _ in moves(settings, temperature):
            pass
        return best()


def _spread(run: Run, walk: Iterator[Floats]) -> float:
    """The standard deviation of the costs met on the first part of a walk."""
    met = [np.zeros(0)]
    for costs in walk:
        met.append(costs[np.isfinite(costs)])
        if run.evaluations >= _SAMPLES or run.share_done >= _SAMPLING_SHARE:
            break
    costs = np.concatenate(met)
    return float(costs.std()) if len(costs) else 0.0


def _least_conceivable(instance: Instance, curves: Curves) -> float:
    """The cost if no aircraft were in another's way: each at the best kink or end of its window."""
    times = [instance.opening, *(instance.target + curves.offsets.T), instance.latest]
    costs = landing_costs(instance, curves, np.clip(times, instance.opening, instance.latest))
    return float(costs.min(axis=0).sum()) + 1e-7
