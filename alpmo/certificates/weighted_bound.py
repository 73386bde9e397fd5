"""A lower bound on one weighted sum of the objectives, by each method in turn until it is met.

1. The beams over classes of `frontier` (`chain_bound`), where they apply. Narrow beams go first,
   and the widest follows method 4. With several objectives they all follow method 3.
2. Lagrangian relaxation of "each aircraft lands once" (`lagrangian`), by the volume algorithm.
3. Dynamic programming over the sets of landed aircraft (`landed_sets`), on up to 9 runways. It
   gives up if an aircraft would be overtaken by one that is 126 places behind it.
4. Lagrangian relaxation with counts of each class (`counted_bound`), for one objective on one
   runway where a wide gap is left. It narrows the gap of a long queue, but seldom closes it.
5. HiGHS, on the model of `milp`, for up to 60 aircraft.

Methods 2 to 4 work on a time grid (`relaxation`), which loses nothing if the data lie on a grid
that fits in memory. A thread needs about 300 MB at most, and a proof uses up to four threads.

The bound stays valid, but can be far from the optimum, in these cases:

- In long overload on several runways, or of more than about 300 aircraft, the relaxation avoids
  changes of wake class that a real queue must make. Method 4 stops that only on one runway and for
  one objective, and is slow on long queues.
- In a long queue where each pair has its own separation, there are no classes to count and too many
  sets to search.
- With thousands of aircraft, the grid gets coarser and the time limit ends the work.
- Classes with a separation of 0 are bounded as if they were alone. Where the triangle inequality
  fails, only neighbours are kept apart.
- Only methods 1 and 5 keep every rule. The others leave out eligibility, closures, precedence and
  routes. They bound separations along and across runways one at a time, and keep only the least
  separation over all pairs of runways. Of them, only method 3 keeps ``max_shift``.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from alpmo.algorithms.milp.process import Effort
from alpmo.algorithms.milp.solver import minimise
from alpmo.algorithms.milp.tree import MilpOutcome
from alpmo.certificates.chain_bound import ChainBound
from alpmo.certificates.counted_bound import counted_dual
from alpmo.certificates.deadline import Deadline
from alpmo.certificates.gap import Gap
from alpmo.certificates.lagrangian import Lagrangian
from alpmo.certificates.relaxation import Relaxation, relaxations
from alpmo.model.arrays import Floats
from alpmo.model.curves import curves_with, weighted_sum
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective, convex_curves
from alpmo.model.schedules import Schedules
from alpmo.timing.lattice import time_step
from alpmo.timing.traffic import pack
from alpmo.timing.windows import useful_windows

# Up to this many aircraft, HiGHS has a chance within a proof's time.
SMALL = 60
METHODS = CHAINS, RELAXATION, LANDED_SETS, COUNTED, HIGHS = (
    "dynamic programming over classes",
    "Lagrangian relaxation",
    "dynamic programming",
    "Lagrangian relaxation with counts",
    "HiGHS",
)
# Landed sets will not close a gap of this share of the cost that the aircraft cause each other.
_WIDE_GAP = 0.05
# The plain dual has this share of the time to show that the gap is not that wide.
_SHARE_BEFORE_COUNTING = 0.14


class BoundEffort(NamedTuple):
    """The work for one weighted sum: rounds of (ascent iterations, landings to try per aircraft).

    Work ends once the gap is within `slack` of the cost that the aircraft cause each other.
    Paths that count their landings are dear, and get only the `counted_iterations`.
    """

    rounds: tuple[tuple[int, float], ...]
    slack: float = 0.0
    counted_iterations: int = 0


class Bound(NamedTuple):
    """A lower bound, which a cost within `tolerance` of `value` meets.

    `multipliers` holds each relaxation's Lagrange multipliers, to start a similar problem from.
    `found` is a safe schedule that beats the known ones, if the proof reached one. `infeasible`
    says that there is no schedule at all.
    """

    value: float
    tolerance: float
    method: str
    multipliers: list[Floats]
    found: Schedules
    infeasible: bool


class BoundProver:
    """Proves lower bounds on weighted sums of one instance's objectives.

    `points` are objective values that safe schedules reach. Only the given `methods` are used.
    Tests try them one at a time, since the best bound hides the others.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: Sequence[Objective],
        points: Floats,
        methods: Collection[str] = METHODS,
    ) -> None:
        self.instance, self.objectives, self.points = instance, objectives, points
        self.curves = convex_curves(instance, objectives, "a certificate")
        self.small = len(instance) <= SMALL and HIGHS in methods
        self._methods = methods
        self.traffic = traffic = pack(instance)
        self._windows = useful_windows(instance, traffic, objectives)
        self._tick = time_step(traffic, self.curves, self._windows)
        on_grid = any(method in methods for method in (RELAXATION, LANDED_SETS, COUNTED))
        self._relaxations = (
            relaxations(instance, traffic, self._windows, self._tick) if on_grid else []
        )

    def bound(
        self,
        weights: Floats,
        effort: BoundEffort,
        deadline: Deadline,
        multipliers: Sequence[Floats] = (),
    ) -> Bound:
        gap, reached = self._gap(weights, effort.slack), list(multipliers)
        # Blends of several objectives start from the multipliers, so there the duals go first.
        alone = len(self.objectives) == 1
        chains = self._beams(gap, effort, deadline.part(0.1)) if alone else None
        if not (alone and gap.closed):
            relaxed = deadline.part(0.5) if self.small or chains else deadline
            if chains and (self.traffic.coupled or self.traffic.restricted):
                relaxed = deadline.part(0.15)  # Only the beams keep these rules.
            for k, relaxation in enumerate(self._relaxations):
                share = relaxed.part(1 / (len(self._relaxations) - k))
                start = multipliers[k] if multipliers else None
                reached[k : k + 1] = [self._relax(gap, relaxation, start, effort, share)]
        rest = deadline.part(0.8) if self.small else deadline
        if not alone:
            self._beams(gap, effort, rest)
        elif chains and not gap.closed and not rest.spent:
            # A beam costs only as much as the states that it holds, so the widest wastes nothing.
            chains.allow(effort.rounds[-1][1] * len(self.instance))
            _widen(gap, chains, rest, fully=True)
        if self.small and not gap.closed and not deadline.spent:
            outcome = self.solve_milp(weights, None, gap.target, deadline)
            gap.offer(outcome.schedules)
            gap.raise_to(outcome.bound, HIGHS, outcome.rounding_error)
        return _bound(gap, reached)

    def known_optimum(self) -> Bound:
        """The bound on a single objective whose optimum the beams of `frontier` have proved."""
        gap = self._gap(np.ones(1), 0.0)
        gap.raise_to(gap.target, CHAINS)
        return _bound(gap, [])

    def _gap(self, weights: Floats, slack: float) -> Gap:
        return Gap(
            self.instance,
            self.traffic,
            self._windows,
            weighted_sum(self.curves, weights),
            tick=self._tick,
            upper=float((self.points @ weights).min(initial=np.inf)),
            slack=slack,
        )

    def _beams(self, gap: Gap, effort: BoundEffort, deadline: Deadline) -> ChainBound | None:
        """Ever wider beams over classes, if they suit this cost. Returns them, to go on with."""
        if CHAINS not in self._methods or gap.closed or deadline.spent:
            return None
        instance, work = self.instance, effort.rounds[0][1] * len(self.instance)
        if chains := ChainBound.if_suited(instance, self.traffic, gap.curves):
            chains.allow(work)
            while chains.can_widen and not gap.closed and not deadline.spent:
                _widen(gap, chains, deadline)
        elif gap.upper == np.inf:
            self._seek_any_schedule(gap, work, deadline)
        return chains

    def _seek_any_schedule(self, gap: Gap, work: float, deadline: Deadline) -> None:
        """Whether a schedule exists does not depend on the cost, so take one that suits beams."""
        soonest = curves_with(self.instance, slope=1.0)
        if chains := ChainBound.if_suited(self.instance, self.traffic, soonest):
            chains.allow(work)
            while chains.can_widen and gap.upper == np.inf and not deadline.spent:
                if sequence := chains.widen(np.inf, deadline):
                    gap.offer_sequence(*sequence)
            if chains.bound == np.inf:
                gap.raise_to(np.inf, CHAINS)

    def _relax(
        self,
        gap: Gap,
        relaxation: Relaxation,
        multipliers: Floats | None,
        effort: BoundEffort,
        deadline: Deadline,
    ) -> Floats:
        """Narrow the gap with the duals of one relaxation. Returns the multipliers reached."""
        dual, base = Lagrangian(relaxation, gap.curves, multipliers), gap.uncongested
        uncounted = effort.counted_iterations if COUNTED in self._methods else 0
        for turn, (iterations, landings) in enumerate(effort.rounds):
            if gap.closed or dual.solved or (turn and deadline.spent):
                break
            may_count = not turn and uncounted and relaxation.runways == 1 and not self.small
            allowed = deadline.part(_SHARE_BEFORE_COUNTING if may_count else 1.0)
            if RELAXATION in self._methods:
                dual.ascend(gap.upper - base, gap.target - base, iterations, allowed.part(0.8))
                gap.raise_to(base + dual.bound, RELAXATION)
            if LANDED_SETS in self._methods:
                dual.close(gap.target - base, landings * len(self.instance), allowed)
                gap.raise_to(base + dual.bound, LANDED_SETS)
                if dual.found:
                    gap.offer_sequence(*dual.found)
            if may_count and gap.upper - gap.lower > _WIDE_GAP * (gap.upper - base):
                _count(gap, relaxation, uncounted, deadline)
                uncounted = 0
        if not dual.solved:
            _count(gap, relaxation, uncounted, deadline)
        return dual.multipliers

    def solve_milp(
        self, weights: Floats, ceilings: Floats | None, cutoff: float, deadline: Deadline
    ) -> MilpOutcome:
        effort = Effort(seconds=deadline.seconds, stop=deadline.stop)
        return minimise(
            self.instance,
            self.objectives,
            weights,
            effort,
            ceilings=ceilings,
            cutoff=cutoff,
            traffic=self.traffic,
        )


def _bound(gap: Gap, multipliers: list[Floats]) -> Bound:
    return Bound(*gap.proved(), gap.method, multipliers, gap.found, gap.infeasible)


def _widen(gap: Gap, chains: ChainBound, deadline: Deadline, *, fully: bool = False) -> None:
    if sequence := chains.widen(gap.target - gap.uncongested, deadline, fully=fully):
        gap.offer_sequence(*sequence)
    gap.raise_to(gap.uncongested + chains.bound, CHAINS)


def _count(gap: Gap, relaxation: Relaxation, iterations: int, deadline: Deadline) -> None:
    """Raise the bound by paths that count their landings, if they apply."""
    if not iterations or gap.closed or deadline.spent:
        return
    if dual := counted_dual(relaxation, gap.curves):
        base = gap.uncongested
        dual.ascend(gap.upper - base, gap.target - base, iterations, deadline)
        gap.raise_to(base + dual.bound, COUNTED)
