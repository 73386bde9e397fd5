"""One run of the priced beam on a stretch of a plan, with its settings drawn at random.

The beam's result depends more on the prices than on its width, so many narrow runs under
slightly different prices do better than one wide run.
"""

import numpy as np

from alpmo.algorithms.frontier.kernels.cost_to_go import runways_before
from alpmo.algorithms.frontier.plans import Planner
from alpmo.algorithms.frontier.queues.priced_beam import (
    MEMBER,
    Queue,
    new_priced_beam,
    search_queue,
)
from alpmo.algorithms.frontier.queues.prices import STAGES, Prices, runway_prices
from alpmo.algorithms.frontier.tasks import FORESIGHT, Goal, between
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.traffic import Records, Traffic, gap_table

# The evaluations charged for each landing: this many for its prices, and one for each class and
# runway that a state of the beam can go on with. Where more than so many aircraft wait on average,
# both take longer, so the grid gets coarser and the beam narrower.
_PRICING_COST, _USUALLY_WAITING = 100, 60
_NARROWEST, _WIDEST = 4, 4000
_CELLS_PER_SPACING, _MOST_CELLS = 2, 500
# The grid reaches this many separations beyond the landings of the plan.
_MARGIN = 12
# The last smoothing of the prices, as a share of a typical cost per unit of time.
_SMOOTHING = (0.15, 1.5)
# The share of the time that the plan loses between classes which is added to the aircraft's
# lengths, and the spread of each class's length around that.
_OVERHEAD_SHARE, _LENGTH_SPREAD = (0.6, 1.2), 0.015
# The further waits by which urgency is judged, in separations.
_WAITS = ((0.4, 1.2), (2.0, 4.0), (5.0, 20.0))
_BETWEEN_GROUPS = (0.3, 1.0)


def rebuilt_stretch(
    planner: Planner,
    goal: Goal,
    soft: Traffic,
    stretch: slice,
    effort: int,
    rng: np.random.Generator,
    halt: Ints,
) -> Records | None:
    """A new, untimed sequence for the stretch. `soft` has the goal's costs and soft windows."""
    plan, landings = goal.plan, goal.plan[stretch].copy()
    by_opening = np.argsort(soft.aircraft["earliest"][landings["aircraft"]], kind="stable")
    aircraft = landings["aircraft"][by_opening].astype(np.int64)
    opened = np.searchsorted(soft.aircraft["earliest"][aircraft], landings["time"])
    crowding = max((opened.mean() - len(landings) / 2) / _USUALLY_WAITING, 1.0)
    prices = _prices(planner, goal, soft, stretch, aircraft, int(_MOST_CELLS / crowding), rng)

    members, costs = np.zeros(len(aircraft), MEMBER), prices.waiting_cost[: len(aircraft)]
    members["aircraft"], members["hash"] = aircraft, rng.integers(2**63, size=len(aircraft))
    members["wake"], members["earliest"] = (
        soft.aircraft[k][aircraft] for k in ("wake", "earliest")
    )
    members["least"], members["overdue_from"] = costs[:, 0], (costs == costs[:, :1]).sum(axis=1) - 1
    member_of = np.full(len(plan), -1)
    member_of[aircraft] = np.arange(len(aircraft))
    last_gap = planner.mean_gap
    if soft.runways == 1 and stretch.stop < len(plan):
        last_gap = gap_table(soft)[:, soft.aircraft["wake"][plan["aircraft"][stretch.stop]]].copy()
    queue = Queue(
        members=members,
        member_of=member_of,
        needed=np.maximum.accumulate(member_of[landings["aircraft"]]) + 1,
        prices=prices,
        waits=np.array([between(ends, rng) for ends in _WAITS]) * planner.spacing,
        mean_gap=planner.mean_gap,
        last_gap=last_gap,
        spacing=planner.spacing,
        between_groups=between(_BETWEEN_GROUPS, rng),
    )
    choices = len(np.unique(members["wake"])) * planner.instance.runways
    width = min(max(int(effort / crowding - _PRICING_COST) // choices, _NARROWEST), _WIDEST)
    beam = new_priced_beam(soft, len(aircraft), width, choices)
    beam.states["time"][0, 0], beam.states["key"][0, 0] = prices.origin - planner.spacing, 1
    runways_before(soft, plan, stretch.start, beam.runways[0, 0])
    return landings if search_queue(soft, queue, beam, halt, landings) else None


def _prices(
    planner: Planner,
    goal: Goal,
    soft: Traffic,
    stretch: slice,
    aircraft: Ints,
    most_cells: int,
    rng: np.random.Generator,
) -> Prices:
    """Prices for the stretch's `aircraft`, and for those in the same queue behind them."""
    plan, spacing = goal.plan, planner.spacing
    behind = plan[stretch.stop - 1 : stretch.stop + FORESIGHT]
    pauses = np.flatnonzero(np.diff(behind["time"]) > _MARGIN * spacing)
    behind = behind[: pauses[0] + 1] if len(pauses) else behind
    begins = max(
        plan["time"][stretch.start] - _MARGIN * spacing, planner.first_open[aircraft].min()
    )
    if stretch.start:
        before = plan["time"][stretch.start - 1] + spacing / planner.instance.runways
        begins = max(begins, min(before, plan["time"][stretch.start]))
    span = max(behind["time"][-1] - begins, 0.0) + _MARGIN * spacing
    cells = min(int(_CELLS_PER_SPACING * span / spacing), most_cells)

    everyone = np.append(aircraft, behind["aircraft"][1:])
    length = _lengths(planner, plan[stretch], rng)[soft.aircraft["wake"][everyone]]
    rate = goal.costs.scale / spacing
    # The first smoothing is of the size of the prices, which grow with the queue.
    smoothing = rate * np.geomspace(len(everyone) / 6, between(_SMOOTHING, rng), STAGES)
    return runway_prices(soft, everyone, length, begins + np.linspace(0, span, cells), smoothing)


def _lengths(planner: Planner, landings: Records, rng: np.random.Generator) -> Floats:
    """The runway time to assume for each class: that in a batch, and a share of what is lost."""
    traffic = planner.free
    in_batch = np.maximum(planner.in_batch, planner.spacing / 4)
    lanes = landings[np.argsort(landings["runway"], kind="stable")]
    wake, follows = traffic.aircraft["wake"][lanes["aircraft"]], np.diff(lanes["runway"]) == 0
    taken = gap_table(traffic)[wake[:-1], wake[1:]]
    if traffic.coupled:  # Landings on the other runways take time from this one too.
        taken = np.minimum(np.diff(lanes["time"]), traffic.reach * planner.instance.runways)
    overhead = taken[follows].sum() / max(in_batch[wake[:-1]][follows].sum(), 1e-300) - 1
    factor = max(1 + overhead * rng.uniform(*_OVERHEAD_SHARE), 0.5)
    return in_batch * factor * np.exp(rng.normal(0, _LENGTH_SPREAD, len(in_batch)))
