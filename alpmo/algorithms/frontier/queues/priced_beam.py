"""Beam search through a queue, guided by the prices of runway time.

A state is the beginning of a sequence. Its score is its cost so far, plus the price of the runway
time that it has used, plus what the aircraft still to land would pay at those prices. The next
landing is, for each wake class, one of the few aircraft that would lose most by waiting longer.

The prices know nothing of the time that is lost between classes, so they compare two states well
only if both have landed as many of each class and end with the same ones. Such states form a
group, and a difference between groups counts for less than one within a group.

Times are rough, since only neighbours on a runway are separated. The result is timed exactly later.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.plan import RUNWAY, free_time
from alpmo.algorithms.frontier.kernels.selection import EMPTY, keep_unless_duplicate, score_cutoff
from alpmo.algorithms.frontier.queues.prices import Prices, cell_at, cost_of_waiting, price_before
from alpmo.model.arrays import Floats, Ints
from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.periods import next_open, next_stop
from alpmo.timing.random import mixed
from alpmo.timing.traffic import Records, Traffic, latest_on

# Each class offers the aircraft that would lose most by each of so many further waits, and the
# first one whose window is about to open.
WAITS = 3
_OFFERS = WAITS + 1
# Waiting for the target is tried where landing early costs at least this share of the price.
_WORTH_WAITING = 0.3
# States that differ only by less than this share of a separation in time count as one.
_SAME_TIME = 0.25
# Room for the children of a state, for each class and runway. Few states have more.
_CHILDREN_PER_CHOICE = 3
_NOBODY = -1

# An aircraft of the queue. ``least`` is its waiting cost at the start, which rises after the cell
# ``overdue_from``. ``seen_at`` marks it as waiting in the state that is being extended.
MEMBER = np.dtype(
    [
        *((name, "i8") for name in ("aircraft", "wake", "hash", "overdue_from", "seen_at")),
        *((name, "f8") for name in ("earliest", "least")),
    ]
)
# ``landed`` and ``counts`` are hashes of the set landed and of its numbers by class.
STATE = np.dtype(
    [
        *((name, "f8") for name in ("time", "cost", "score")),
        *((name, "i8") for name in ("landed", "counts", "key", "group")),
        *((name, "i4") for name in ("parent", "member", "runway", "waiting", "arrived")),
    ],
    align=True,
)
# A queue has a few hundred members, and there are at most 64 runways.
STEP = np.dtype([("time", "f8"), ("parent", "i4"), ("member", "i2"), ("runway", "i2")])
OFFER = np.dtype([("member", "i8"), ("loss", "f8"), ("cell", "i8"), ("share", "f8")])
GROUP = np.dtype([("key", "i8"), ("best", "f8")])


class Queue(NamedTuple):
    """The aircraft to be put in order.

    ``members`` come in the order in which their windows open, and ``member_of`` finds an aircraft
    among them. The present plan's first ``k + 1`` landings are within the first ``needed[k]``.
    ``waits`` are the further waits by which urgency is judged. ``mean_gap`` is the mean separation
    behind each class, and ``last_gap`` that to the landing which follows the queue.
    ``between_groups`` is the weight of a difference in score between groups.
    """

    members: Records
    member_of: Ints
    needed: Ints
    prices: Prices
    waits: Floats
    mean_gap: Floats
    last_gap: Floats
    spacing: float
    between_groups: float


class PricedBeam(NamedTuple):
    """The two latest layers of states, the steps to all layers, and working memory.

    Each state lists in ``waiting`` the members that have not landed, of the first ``arrived``.
    """

    states: Records
    waiting: Ints
    runways: Records
    steps: Records
    children: Records
    lookup: Ints
    groups: Records
    offers: Records
    ready: Floats
    overdue: Ints


def new_priced_beam(traffic: Traffic, count: int, width: int, choices: int) -> PricedBeam:
    """Room for a queue of `count` aircraft, with so many `choices` of a class and a runway."""
    classes, children = traffic.gaps.shape[1], (width + 2) * choices * _CHILDREN_PER_CHOICE
    slots = 1 << (3 * children // 2).bit_length()
    return PricedBeam(
        states=np.zeros((2, width), STATE),
        waiting=np.empty((2, width, count), np.int16),
        runways=np.zeros((2, width, traffic.runways), RUNWAY),
        steps=np.empty((count, width), STEP),
        children=np.empty(children, STATE),
        lookup=np.empty(slots, np.int32),
        groups=np.empty(slots, GROUP),
        offers=np.zeros((classes, _OFFERS), OFFER),
        ready=np.zeros(classes),
        overdue=np.zeros(count, np.int64),
    )


@inline_kernel
def _follows_its_leaders(traffic: Traffic, queue: Queue, plane: Records, state: Records) -> bool:
    for at in range(plane.first_leader, plane.last_leader):
        leader = queue.member_of[traffic.leaders[at]]
        if leader >= state.arrived or (leader >= 0 and queue.members[leader].seen_at == state.key):
            return False
    return True


@inline_kernel
def _collect_offers(
    traffic: Traffic, queue: Queue, beam: PricedBeam, side: int, parent: int
) -> int:
    """Fill ``offers`` for one state, and list its overdue members; return how many those are."""
    state, runways, offers = beam.states[side, parent], beam.runways[side, parent], beam.offers
    waiting = beam.waiting[side, parent][: state.waiting]
    for wake in range(len(offers)):
        ready = np.inf
        for runway in range(traffic.runways):
            ready = min(ready, max(free_time(traffic, runways, runway, wake), state.time))
        beam.ready[wake] = ready
        for k in range(_OFFERS):
            offer = offers[wake, k]
            offer.member, offer.loss = _NOBODY, -np.inf
            offer.cell, offer.share = cell_at(queue.prices, ready + queue.waits[k % WAITS])
    if len(traffic.leaders):
        for member in waiting:
            queue.members[member].seen_at = state.key

    overdue, soon = 0, cell_at(queue.prices, state.time + 2 * queue.spacing)[0]
    for member in waiting:
        own = queue.members[member]
        beam.overdue[overdue] = member
        overdue += own.overdue_from <= soon
        plane, ready = traffic.aircraft[own.aircraft], beam.ready[own.wake]
        if not _follows_its_leaders(traffic, queue, plane, state):
            continue
        if own.earliest > ready:
            is_near = own.earliest < ready + queue.spacing or offers[own.wake, 0].member == _NOBODY
            if is_near and offers[own.wake, WAITS].member == _NOBODY:
                offers[own.wake, WAITS].member = member
            continue
        now = landing_cost(traffic.kinks, plane, ready)
        for k in range(WAITS):
            offer = offers[own.wake, k]
            loss = cost_of_waiting(queue.prices, member, offer.cell, offer.share) - now
            # Rounding must not decide between equals: the one that came first goes first.
            if loss > offer.loss:
                offer.member, offer.loss = member, loss + 1e-9 * (abs(loss) + abs(now))
    return overdue


@inline_kernel
def _score(
    traffic: Traffic, queue: Queue, beam: PricedBeam, depth: int, child: Records, overdue: int
) -> None:
    """Give a child its score, its group, and the key that it shares with its duplicates."""
    runways, prices = beam.runways[depth & 1, child.parent], queue.prices
    gaps = queue.last_gap if depth == len(queue.members) - 1 else queue.mean_gap
    child.score, child.group, moments, soonest = child.cost, child.counts, 0, np.inf
    for runway in range(traffic.runways):
        time, wake = runways[runway].time, runways[runway].wake
        if runway == child.runway:
            time, wake = child.time, queue.members[child.member].wake
        clear = max(time + gaps[wake], child.time)
        child.score += price_before(prices, clear)
        child.group += mixed(wake + 1 + len(gaps))
        moment = int((clear - prices.origin) / (_SAME_TIME * queue.spacing))
        moments += mixed(moment * len(gaps) + wake)
        soonest = min(soonest, clear)
    child.key = mixed(child.landed + moments)
    cell, share = cell_at(prices, soonest)
    for member in beam.overdue[:overdue]:
        if member != child.member:
            child.score += cost_of_waiting(prices, member, cell, share)
            child.score -= queue.members[member].least


@inner_kernel
def _extend(
    traffic: Traffic, queue: Queue, beam: PricedBeam, depth: int, parent: int, count: int
) -> int:
    """Add the children of one state to the `count` that there are; return the new count."""
    state, runways = beam.states[depth & 1, parent], beam.runways[depth & 1, parent]
    overdue = _collect_offers(traffic, queue, beam, depth & 1, parent)
    for wake in range(len(beam.offers)):
        for k in range(_OFFERS):
            member = beam.offers[wake, k].member
            if member == _NOBODY or (k and member == beam.offers[wake, k - 1].member):
                continue
            own = queue.members[member]
            plane = traffic.aircraft[own.aircraft]
            for runway in range(traffic.runways):
                time = max(plane.earliest, state.time, free_time(traffic, runways, runway, wake))
                time = next_open(traffic, runway, time)
                while time <= latest_on(plane, runway):
                    child = beam.children[count]
                    child.parent, child.member, child.runway = parent, member, runway
                    child.landed = state.landed + own.hash
                    child.counts = state.counts + mixed(wake + 1)
                    child.time = time
                    child.cost = state.cost + landing_cost(traffic.kinks, plane, time) - own.least
                    _score(traffic, queue, beam, depth, child, overdue)
                    count = keep_unless_duplicate(beam.children, beam.lookup, count)
                    price = queue.prices.cells[cell_at(queue.prices, time)[0]].price
                    gain = plane.early_total - plane.slope
                    if time >= plane.falls_until or gain <= _WORTH_WAITING * price:
                        break
                    time = next_stop(traffic, runway, time, plane.falls_until)
    return count


@inline_kernel
def _level_groups(beam: PricedBeam, count: int, weight: float) -> None:
    """Shrink the differences between the groups' best scores, and keep those within a group."""
    groups, mask = beam.groups, len(beam.groups) - 1
    for child in beam.children[:count]:
        key, slot = child.group | 1, (child.group >> 32) & mask
        while groups[slot].key != 0 and groups[slot].key != key:
            slot = (slot + 1) & mask
        best = groups[slot].best if groups[slot].key else np.inf
        groups[slot].key, groups[slot].best, child.group = key, min(best, child.score), slot
    for child in beam.children[:count]:
        child.score -= (1 - weight) * groups[child.group].best
    for child in beam.children[:count]:
        groups[child.group].key = 0


@inline_kernel
def _admit_arrivals(queue: Queue, state: Records, waiting: Ints, depth: int, until: float) -> None:
    """List as waiting the members whose windows open by `until`, and any that the plan needs."""
    members = queue.members
    while state.arrived < len(members) and (
        members[state.arrived].earliest <= until or state.arrived < queue.needed[depth]
    ):
        waiting[state.waiting] = state.arrived
        state.waiting, state.arrived = state.waiting + 1, state.arrived + 1


@inline_kernel
def _promote(queue: Queue, beam: PricedBeam, depth: int, child: Records, index: int) -> None:
    """Make a child the state `index` of the next layer."""
    side, step = depth & 1, beam.steps[depth, index]
    step.parent, step.member, step.runway = child.parent, child.member, child.runway
    step.time = child.time
    parent, waiting = beam.states[side, child.parent], beam.waiting[1 - side, index]
    child.waiting, child.arrived = 0, parent.arrived
    for member in beam.waiting[side, child.parent][: parent.waiting]:
        waiting[child.waiting] = member
        child.waiting += member != child.member
    beam.states[1 - side, index] = child
    runways = beam.runways[1 - side, index]
    for runway in range(len(runways)):
        runways[runway] = beam.runways[side, child.parent, runway]
    runways[child.runway].time = child.time
    runways[child.runway].wake = queue.members[child.member].wake


@inner_kernel
def search_queue(
    traffic: Traffic, queue: Queue, beam: PricedBeam, halt: Ints, landings: Records
) -> bool:
    """Write the best sequence found to `landings`, with rough times. False if there is none.

    The first state of the beam must hold the time and the runways before the queue.
    """
    size, width = 1, beam.states.shape[1]
    for group in beam.groups:
        group.key = 0
    for depth in range(len(landings)):
        for slot in range(len(beam.lookup)):
            beam.lookup[slot] = EMPTY
        count = 0
        for parent in range(size):
            state, waiting = beam.states[depth & 1, parent], beam.waiting[depth & 1, parent]
            _admit_arrivals(queue, state, waiting, depth, state.time + 3 * queue.spacing)
            count = _extend(traffic, queue, beam, depth, parent, count)
        if halt[0] or not count:
            return False
        _level_groups(beam, count, queue.between_groups)
        wanted = width if depth + 1 < len(landings) else 1
        cutoff, size = score_cutoff(beam.children[:count], wanted), 0
        for child in beam.children[:count]:
            if child.score <= cutoff and size < wanted:
                _promote(queue, beam, depth, child, size)
                size += 1

    index = 0
    for depth in range(len(landings) - 1, -1, -1):
        step, landing = beam.steps[depth, index], landings[depth]
        landing.aircraft, landing.runway = queue.members[step.member].aircraft, step.runway
        landing.time, index = step.time, step.parent
    return True
