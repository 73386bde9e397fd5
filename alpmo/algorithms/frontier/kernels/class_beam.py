"""Beam search over how many aircraft of each chain have landed.

A chain is a series of interchangeable aircraft, which may as well land in their order. Where
nobody gains by waiting, each lands as soon as it may, so a schedule is a series of (chain, runway)
in the order of time. This is the dynamic programme of Lieder and Stolletz (2016), cut to a beam.

A state holds the count landed of each chain and, for each runway and chain, the first time at
which that chain's next aircraft can land there. That matrix says all that the past means for the
future, whatever the separations within and between runways. So among states with equal counts, one
that costs no more and is nowhere later dominates the other.

Each state has a lower bound on its final cost, and is ranked by that and a guess. A step is left
out only where another from the same state is no worse. Invariant: the best sequence costs at least
the cutoff, or at least the bound of a state that found no room, or it follows from a state of the
latest layer. Costs count from those of landing every aircraft as its window opens.
"""

from typing import NamedTuple

import numpy as np

from alpmo.algorithms.frontier.kernels.dominance import (
    STATE,
    Groups,
    Layer,
    admit,
    clear_groups,
    new_groups,
)
from alpmo.algorithms.frontier.kernels.pooled_queue import Pool, pooled_cost
from alpmo.model.arrays import Bools, Floats, Ints
from alpmo.timing.costs import landing_cost
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.periods import next_open
from alpmo.timing.traffic import Records, Traffic, latest_on, may_use

# ``first`` is where `Chains.members` lists the chain. ``spacing`` is the least gap between two of
# its aircraft on any runways, and ``hash`` is what one more landing adds to a state's hash.
CHAIN = np.dtype([("first", "i8"), ("size", "i8"), ("spacing", "f8"), ("hash", "i8")])
# For each aircraft: its chain, how many of that chain land before it, its turn in the pool, its
# least cost, and the time from which its cost rises at its last and highest rate.
LINK = np.dtype(
    [("chain", "i4"), ("rank", "i4"), ("turn", "i8"), ("least_cost", "f8"), ("steepest_from", "f8")]
)
# There are at most 24 chains and 64 runways.
STEP = np.dtype([("parent", "i4"), ("chain", "i2"), ("runway", "i2")])
CANDIDATE = np.dtype([("bound", "f8"), *STEP.descr])
# A candidate, by its number, in the queue for the next layer.
TICKET = np.dtype([("rank", "f8"), ("candidate", "i8")])
_NONE = -1
# A step is one evaluation, and one more for each so many aircraft that its bound has to price.
_WAITING_PER_EVALUATION = 32
# How much of `_blocked_cost` counts in a state's rank. From 0.3 to 1 it makes little difference.
_BLOCKED_WEIGHT = 0.5


class Chains(NamedTuple):
    """The aircraft in chains.

    ``gaps[runway, chain, later runway, later chain]`` is `required_gap`. ``lead`` has the same
    shape: a landing that is so far ahead of a later one delays nobody whom that one does not.
    ``alike[runway]`` is the nearest earlier runway that is interchangeable with it, or -1.
    ``gives_way[chain, other]`` says that the two differ only in their times and costs, and that
    delay costs the other no less in the end. It never holds both ways, nor around a cycle.
    ``pool`` is empty where its bound is of no use.
    """

    chains: Records
    members: Ints
    links: Records
    gaps: Floats
    lead: Floats
    alike: Ints
    gives_way: Bools
    pool: Pool


class Layers(NamedTuple):
    """The states of the two latest layers, and the step that led to each state of every layer.

    ``ready`` is layer × state × runway × chain, and infinite where no landing can follow. Each
    layer has one state more than the beam is wide, as room to build a candidate in.
    """

    states: Records
    counts: Ints
    ready: Floats
    steps: Records
    candidates: Records
    queue: Records
    groups: Groups
    free_at: Floats
    runway_of: Ints
    next_times: Floats
    soonest: Ints


def new_layers(chains: Chains, width: int) -> Layers:
    runways, count = chains.gaps.shape[:2]
    return Layers(
        states=np.empty((2, width + 1), STATE),
        counts=np.empty((2, width + 1, count), np.int64),
        ready=np.empty((2, width + 1, runways, count)),
        steps=np.empty((len(chains.links), width), STEP),
        candidates=np.empty(width * runways * count, CANDIDATE),
        queue=np.empty(width * runways * count, TICKET),
        groups=new_groups(width + 1),
        free_at=np.empty(max(runways, count)),
        runway_of=np.empty(runways, np.int64),
        next_times=np.empty((runways, count)),
        soonest=np.empty(runways, np.int64),
    )


@inline_kernel
def _await_next(traffic: Traffic, chains: Chains, landed: int, ready: Floats, chain: int) -> None:
    """Raise a chain's times to its next aircraft's window. Useless times become infinite."""
    own = chains.chains[chain]
    for runway in range(traffic.runways):
        time = np.inf
        if landed < own.size:
            plane = traffic.aircraft[chains.members[own.first + landed]]
            if may_use(plane, runway):
                time = next_open(traffic, runway, max(ready[runway, chain], plane.earliest))
        ready[runway, chain] = time


@inline_kernel
def _start(traffic: Traffic, chains: Chains, layers: Layers) -> None:
    """Make the first state of layer 0 the one in which nothing has landed."""
    layers.states[0, 0].cost, layers.states[0, 0].hash = 0.0, 0
    for runway in range(traffic.runways):
        layers.runway_of[runway] = runway
        for chain in range(len(chains.chains)):
            layers.ready[0, 0, runway, chain], layers.counts[0, 0, chain] = -np.inf, 0
    for chain in range(len(chains.chains)):
        _await_next(traffic, chains, 0, layers.ready[0, 0], chain)


@inline_kernel
def _land(
    traffic: Traffic, chains: Chains, layers: Layers, side: int, step: Records, child: int
) -> None:
    """Write the state that `step` leads to, from layer `side`, as `child` of the other layer."""
    parent, counts = layers.states[side, step.parent], layers.counts[1 - side, child]
    before, ready = layers.ready[side, step.parent], layers.ready[1 - side, child]
    own, time = chains.chains[step.chain], before[step.runway, step.chain]
    for chain in range(len(counts)):
        counts[chain] = layers.counts[side, step.parent, chain]
    for runway in range(traffic.runways):
        for chain in range(len(counts)):
            gap = chains.gaps[step.runway, step.chain, runway, chain]
            ready[runway, chain] = next_open(
                traffic, runway, max(before[runway, chain], time + gap)
            )
    aircraft = chains.members[own.first + counts[step.chain]]
    cost = landing_cost(traffic.kinks, traffic.aircraft[aircraft], time)
    state = layers.states[1 - side, child]
    state.cost = parent.cost + cost - chains.links[aircraft].least_cost
    state.hash = parent.hash + own.hash
    counts[step.chain] += 1
    _await_next(traffic, chains, counts[step.chain], ready, step.chain)


@inline_kernel
def _sort_runways(chains: Chains, ready: Floats, runway_of: Ints) -> None:
    """Order interchangeable runways by their times, so that mirror images become one state."""
    for start in range(1, len(ready)):
        runway, other = start, chains.alike[start]
        while other != _NONE:
            chain = 0
            while chain < ready.shape[1] - 1 and ready[runway, chain] == ready[other, chain]:
                chain += 1
            if ready[other, chain] <= ready[runway, chain]:
                break
            for chain in range(ready.shape[1]):
                ready[runway, chain], ready[other, chain] = (
                    ready[other, chain],
                    ready[runway, chain],
                )
            runway_of[runway], runway_of[other] = runway_of[other], runway_of[runway]
            runway, other = other, chains.alike[other]


@inline_kernel
def _forced_cost(
    traffic: Traffic, chains: Chains, counts: Ints, ready: Floats, free_at: Floats
) -> tuple[float, int]:
    """(A lower bound on the cost to come, the aircraft that are known to wait).

    Each chain queues as if it were the only one; or all queue together, if that gives more.
    """
    total, waiting = 0.0, 0
    for chain in range(len(counts)):
        own, time = chains.chains[chain], -np.inf
        for runway in range(len(ready)):
            free_at[runway] = ready[runway, chain]
        for at in range(own.first + counts[chain], own.first + own.size):
            aircraft, first = chains.members[at], 0
            for runway in range(1, len(ready)):
                first = runway if free_at[runway] < free_at[first] else first
            plane, time = traffic.aircraft[aircraft], max(free_at[first], time + own.spacing)
            if time <= plane.earliest:
                break
            if time > plane.latest + traffic.tolerance:
                return np.inf, waiting
            waiting += 1
            total += landing_cost(traffic.kinks, plane, time) - chains.links[aircraft].least_cost
            free_at[first] = time + chains.gaps[first, chain, first, chain]
    if not len(chains.pool.turns):
        return total, waiting
    turn, start = len(chains.members), np.inf
    for chain in range(len(counts)):
        own = chains.chains[chain]
        if counts[chain] < own.size:
            turn = min(turn, chains.links[chains.members[own.first + counts[chain]]].turn)
            start = min(start, ready[0, chain])
    pooled, queued = pooled_cost(chains.pool, counts, turn, start, free_at)
    return max(total, pooled), waiting + queued


@inline_kernel
def _may_be_next(
    traffic: Traffic, chains: Chains, counts: Ints, plane: Records, place: int
) -> bool:
    allowed = plane.first_place <= place <= plane.last_place
    for at in range(plane.first_leader, plane.last_leader):
        leader = chains.links[traffic.leaders[at]]
        allowed &= counts[leader.chain] > leader.rank
    return allowed


@inline_kernel
def _find_next_times(
    traffic: Traffic, chains: Chains, layers: Layers, place: int, parent: int
) -> None:
    """Fill ``next_times`` for one state, and ``soonest`` with each runway's earliest chain."""
    counts, times = layers.counts[place & 1, parent], layers.next_times
    for chain in range(len(counts)):
        own = chains.chains[chain]
        plane = traffic.aircraft[chains.members[own.first + min(counts[chain], own.size - 1)]]
        allowed = _may_be_next(traffic, chains, counts, plane, place)
        for runway in range(traffic.runways):
            time = layers.ready[place & 1, parent, runway, chain]
            fits = allowed and time <= latest_on(plane, runway) + traffic.tolerance
            times[runway, chain] = time if fits else np.inf
            if not chain or times[runway, chain] < times[runway, layers.soonest[runway]]:
                layers.soonest[runway] = chain


@inline_kernel
def _wastes_time(chains: Chains, layers: Layers, runway: int, chain: int) -> bool:
    """Whether another aircraft could land before this one at no loss to anybody."""
    time = layers.next_times[runway, chain]
    for other in range(len(layers.soonest)):
        first = layers.soonest[other]
        ahead = time - layers.next_times[other, first]
        if ahead > 0 and ahead >= chains.lead[other, first, runway, chain]:
            return True
    return False


@inline_kernel
def _gives_way(traffic: Traffic, chains: Chains, counts: Ints, times: Floats, chain: int) -> bool:
    """Whether a dearer aircraft of the same class could take this turn. `times` is one runway's.

    If the dearer one landed later, the two could exchange their times and runways at no loss,
    provided that the window of the cheaper one closes no sooner.
    """
    latest = traffic.aircraft[chains.members[chains.chains[chain].first + counts[chain]]].latest
    for other in range(len(counts)):
        if chains.gives_way[chain, other] and times[other] <= times[chain]:
            dearer = chains.members[chains.chains[other].first + counts[other]]
            steepest = chains.links[dearer].steepest_from <= times[chain]
            if steepest and traffic.aircraft[dearer].latest <= latest:
                return True
    return False


@inline_kernel
def _mirrors(chains: Chains, ready: Floats, runway: int) -> bool:
    """Whether an interchangeable runway has the same times, so that it can stand for this one."""
    other = chains.alike[runway]
    same = other != _NONE
    for chain in range(ready.shape[1] if same else 0):
        same &= ready[runway, chain] == ready[other, chain]
    return same


@inline_kernel
def _blocked_cost(traffic: Traffic, chains: Chains, counts: Ints, ready: Floats) -> float:
    """What each chain's next aircraft would pay for its wait, on average over the runways.

    The bound sees only the best runway for each chain, although the chains compete for it. This
    guess makes up for that, and ranks a state ahead of those that it dominates.
    """
    total = 0.0
    for chain in range(len(counts)):
        own = chains.chains[chain]
        if counts[chain] < own.size:
            plane = traffic.aircraft[chains.members[own.first + counts[chain]]]
            soonest, further = np.inf, 0.0
            for runway in range(len(ready)):
                soonest = min(soonest, ready[runway, chain])
            for runway in range(len(ready)):
                further += min(ready[runway, chain] - soonest, traffic.reach)
            wait = min(soonest - plane.earliest, traffic.reach) + further / len(ready)
            total += plane.late_slope * wait
    return total


@inner_kernel
def _list_candidates(
    traffic: Traffic,
    chains: Chains,
    layers: Layers,
    place: int,
    size: int,
    cutoff: float,
    halt: Ints,
) -> tuple[int, int]:
    """List the steps from the `size` states whose bound is below `cutoff`: (listed, work)."""
    side, spare, listed, work = place & 1, layers.steps.shape[1], 0, 0
    counts, ready = layers.counts[1 - side, spare], layers.ready[1 - side, spare]
    for parent in range(size):
        if halt[0]:
            break
        _find_next_times(traffic, chains, layers, place, parent)
        for runway in range(traffic.runways):
            if _mirrors(chains, layers.ready[side, parent], runway):
                continue
            times = layers.next_times[runway]
            for chain in range(len(times)):
                if (
                    times[chain] == np.inf
                    or _wastes_time(chains, layers, runway, chain)
                    or _gives_way(traffic, chains, layers.counts[side, parent], times, chain)
                ):
                    continue
                step, ticket = layers.candidates[listed], layers.queue[listed]
                step.parent, step.chain, step.runway = parent, chain, runway
                _land(traffic, chains, layers, side, step, spare)
                forced, waiting = _forced_cost(traffic, chains, counts, ready, layers.free_at)
                step.bound = layers.states[1 - side, spare].cost + forced
                work += 1 + waiting // _WAITING_PER_EVALUATION
                if step.bound < cutoff:
                    blocked = _blocked_cost(traffic, chains, counts, ready)
                    ticket.rank, ticket.candidate = step.bound + _BLOCKED_WEIGHT * blocked, listed
                    listed += 1
    return listed, work


@inline_kernel
def _sift_down(heap: Records, size: int, parent: int) -> None:
    rank, candidate, child = heap[parent].rank, heap[parent].candidate, 2 * parent + 1
    while child < size:
        child += heap[min(child + 1, size - 1)].rank < heap[child].rank
        if rank <= heap[child].rank:
            break
        heap[parent] = heap[child]
        parent, child = child, 2 * child + 1
    heap[parent].rank, heap[parent].candidate = rank, candidate


@inner_kernel
def _select(
    traffic: Traffic, chains: Chains, layers: Layers, place: int, listed: int, halt: Ints
) -> tuple[int, float]:
    """Fill the next layer with the best undominated candidates.

    Returns its size, and the least bound of the candidates that found no room.
    """
    heap, side, width, size = layers.queue, 1 - (place & 1), layers.steps.shape[1], 0
    layer = Layer(layers.states[side], layers.counts[side], layers.ready[side])
    clear_groups(layers.groups, min(listed, width + 1))
    for parent in range(listed // 2 - 1, -1, -1):
        _sift_down(heap, listed, parent)
    while listed and not halt[0]:
        best = layers.candidates[heap[0].candidate]
        _land(traffic, chains, layers, 1 - side, best, size)
        _sort_runways(chains, layer.ready[size], layers.runway_of)
        if admit(layers.groups, layer, size, traffic.reach + traffic.tolerance):
            if size == width:
                break
            step = layers.steps[place, size]
            step.parent, step.chain, step.runway = best.parent, best.chain, best.runway
            size += 1
        listed -= 1
        heap[0] = heap[listed]
        _sift_down(heap, listed, 0)
    dropped = np.inf
    for at in range(listed):
        dropped = min(dropped, layers.candidates[heap[at].candidate].bound)
    return size, dropped


@inner_kernel
def search_chains(
    traffic: Traffic,
    chains: Chains,
    layers: Layers,
    cutoff: float,
    budget: float,
    halt: Ints,
    plan: Records,
) -> tuple[float, float, int]:
    """Write the cheapest sequence found below `cutoff` to `plan`, without its times.

    Returns its cost, or `cutoff` if there is none; a lower bound on the cost of every sequence,
    which is no higher; and the evaluations that it took. It gives up once those pass the `budget`.
    """
    size, bound, work = 1, cutoff, 0
    _start(traffic, chains, layers)
    for place in range(len(plan)):
        listed, tried = _list_candidates(traffic, chains, layers, place, size, cutoff, halt)
        size, dropped = _select(traffic, chains, layers, place, listed, halt)
        bound, work = min(bound, dropped), work + tried
        if halt[0] or work > budget:
            return cutoff, -np.inf, work
        if not size:
            return cutoff, bound, work

    cost = layers.states[len(plan) & 1, 0].cost
    # The last layer's first state is its cheapest. Its steps name runways in their sorted order,
    # so they are taken again from the start to learn which runways those were.
    state = 0
    for place in range(len(plan) - 1, -1, -1):
        step = layers.steps[place, state]
        plan[place].aircraft, plan[place].runway, state = step.chain, step.runway, step.parent
    _start(traffic, chains, layers)
    for place in range(len(plan)):
        side, again, landing = place & 1, layers.candidates[0], plan[place]
        again.parent, again.chain, again.runway = 0, landing.aircraft, landing.runway
        landed = layers.counts[side, 0, again.chain]
        landing.aircraft = chains.members[chains.chains[again.chain].first + landed]
        landing.runway = layers.runway_of[again.runway]
        _land(traffic, chains, layers, side, again, 0)
        _sort_runways(chains, layers.ready[1 - side, 0], layers.runway_of)
    return cost, min(bound, cost), work
