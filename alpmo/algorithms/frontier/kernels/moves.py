"""Random changes to a plan. Each writes the changed places to ``scratch.piece``.

In a queue, most of the gain lies in landing aircraft of one wake class in batches. So besides
blind moves there are some that keep or join batches, and those reach further.
"""

import numpy as np

from alpmo.algorithms.frontier.kernels.plan import Scratch, copy_landing
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.periods import can_use, closure_before, period_from
from alpmo.timing.random import Stream, below, uniform
from alpmo.timing.traffic import Records, Traffic

_NEAR, _FAR, _FAR_SHARE = 6, 30, 0.1
_ANY_RUNWAY = -1
# The chances that a move spans runways, that such a move changes runways, and that it then
# carries over one aircraft only.
_ACROSS_SHARE, _REASSIGN_SHARE, _CARRY_SHARE = 0.6, 0.55, 0.5
_KEEP_RUNWAY_SHARE = 0.5
# Under closures, the chances that a move also changes open periods, and that it then changes
# nothing else; and where the ranges of the first two ways to do so end.
_PERIODS_SHARE, _PERIODS_ONLY_SHARE = 0.4, 0.3
_BEST_TIMES, _NEARBY_TIMES = 0.3, 0.55
# One uniform draw picks the kind of move. Each constant is where that kind's range ends, and the
# rest shuffles. The first three kinds reach as far as another aircraft of the same wake class.
_CLASS_SWAP, _CLASS_BATCH, _CLASS_INSERT = 0.15, 0.25, 0.35
_SWAP, _BATCH, _INSERT, _BLOCK_INSERT, _BLOCK_SWAP = 0.5, 0.6, 0.75, 0.87, 0.95


@inline_kernel
def _wake(traffic: Traffic, landing: Records) -> int:
    return traffic.aircraft[landing.aircraft].wake


@inline_kernel
def _gather(
    traffic: Traffic,
    plan: Records,
    origin: int,
    edge: int,
    runway: int,
    wanted: int,
    twins: int,
    scratch: Scratch,
) -> int:
    """List places on `runway` from `origin` towards `edge`: `wanted` of them, or as far as it
    takes to pass `twins` more aircraft of the first one's class. Returns how many."""
    step, count, wake = 1 if edge > origin else -1, 0, _wake(traffic, plan[origin])
    for place in range(origin, edge, step):
        if runway == _ANY_RUNWAY or plan[place].runway == runway:
            scratch.places[count] = place
            count += 1
            twins -= _wake(traffic, plan[place]) == wake
            if count == wanted or twins < 0:
                break
    return count


@inline_kernel
def _exchange(
    plan: Records, count: int, head: int, tail: int, with_runways: bool, scratch: Scratch
) -> None:
    """Let the first `head` and the last `tail` of the listed places exchange their aircraft.

    A place keeps its runway, unless the aircraft move `with_runways`.
    """
    places, middle = scratch.places, count - head - tail
    for k in range(count):
        if k < tail:
            source = count - tail + k
        else:
            source = head + k - tail if k < tail + middle else k - tail - middle
        scratch.piece[places[k]].aircraft = plan[places[source]].aircraft
        if with_runways:
            scratch.piece[places[k]].runway = plan[places[source]].runway


@inline_kernel
def _batch(traffic: Traffic, plan: Records, count: int, scratch: Scratch) -> int:
    """How many of the listed places begin with the same class, short of all."""
    size, wake = 1, _wake(traffic, plan[scratch.places[0]])
    while size < count - 1 and _wake(traffic, plan[scratch.places[size]]) == wake:
        size += 1
    return size


@inline_kernel
def _shuffle(count: int, stream: Stream, scratch: Scratch) -> None:
    for k in range(count - 1):
        one = scratch.piece[scratch.places[k]]
        other = scratch.piece[scratch.places[k + below(stream, count - k)]]
        one.aircraft, other.aircraft = other.aircraft, one.aircraft


@inline_kernel
def _change_runways(
    traffic: Traffic, plan: Records, count: int, stream: Stream, scratch: Scratch
) -> None:
    """Carry the first aircraft to the last place on another runway, or let two runways trade."""
    places, piece = scratch.places, scratch.piece
    one = plan[places[0]].runway
    other = (one + 1 + below(stream, traffic.runways - 1)) % traffic.runways
    if uniform(stream) < _CARRY_SHARE:
        for k in range(count - 1):
            copy_landing(plan[places[k + 1]], piece[places[k]])
        moved = piece[places[count - 1]]
        moved.aircraft, moved.runway = plan[places[0]].aircraft, other
        return
    for k in range(count):
        landing = piece[places[k]]
        if landing.runway == one or landing.runway == other:
            landing.runway = one + other - landing.runway


@inline_kernel
def _make_usable(traffic: Traffic, landing: Records, stream: Stream) -> None:
    """If the aircraft cannot use its runway at any time, draw one of those that it can."""
    plane, given, usable = traffic.aircraft[landing.aircraft], landing.runway, 0
    if not can_use(traffic, plane, given):
        for runway in range(traffic.runways):
            if can_use(traffic, plane, runway):
                usable += 1
                landing.runway = landing.runway if below(stream, usable) else runway


@inner_kernel
def _change_periods(traffic: Traffic, piece: Records, spacing: float, stream: Stream) -> None:
    """Ask for other open periods: at the aircraft's best times, nearby, or around one closure.

    That closure is next to a random landing, and the landings before that one go before it.
    """
    kind, shift = uniform(stream), spacing * (4 * uniform(stream) - 2)
    if kind < _NEARBY_TIMES:
        for landing in piece:
            plane = traffic.aircraft[landing.aircraft]
            best = plane.falls_until if plane.slope < plane.early_total else -np.inf
            landing.time = best if kind < _BEST_TIMES else landing.time + shift * uniform(stream)
        return
    place = below(stream, len(piece))
    own = period_from(traffic, piece[place].runway, piece[place].time)
    to_earlier = uniform(stream) < 0.5
    if not to_earlier and traffic.periods[own].closes == np.inf:
        return
    after = own if to_earlier else own + 1
    for k in range(len(piece)):
        if k < place + to_earlier:
            piece[k].time = min(piece[k].time, closure_before(traffic, after))
        else:
            piece[k].time = max(piece[k].time, traffic.periods[after].opens)


@inline_kernel
def propose(
    traffic: Traffic, plan: Records, start: int, stop: int, stream: Stream, scratch: Scratch
) -> tuple[int, int]:
    """Draw a change within ``plan[start:stop]``, and return the range of places that it covers."""
    origin = start + below(stream, stop - start)
    edge = stop if uniform(stream) < 0.5 else start - 1
    across = traffic.runways > 1 and uniform(stream) < _ACROSS_SHARE
    reassign = across and uniform(stream) < _REASSIGN_SHARE
    span = _FAR if uniform(stream) < _FAR_SHARE else _NEAR + across * traffic.runways
    wanted, twins, kind = (2 - reassign + int(span * uniform(stream) ** 2), _FAR, uniform(stream))
    by_class = kind < _CLASS_INSERT and not reassign
    if by_class:
        wanted, twins = _FAR, 1 + int(_NEAR * uniform(stream) ** 3)
    runway = _ANY_RUNWAY if across else plan[origin].runway
    count = _gather(traffic, plan, origin, edge, runway, wanted, twins, scratch)
    last = scratch.places[count - 1]
    first, end = min(origin, last), max(origin, last) + 1
    for place in range(first, end):
        copy_landing(plan[place], scratch.piece[place])

    new_periods = traffic.has_closures and uniform(stream) < _PERIODS_SHARE
    if reassign:
        _change_runways(traffic, plan, count, stream, scratch)
    elif new_periods and (count < 2 or uniform(stream) < _PERIODS_ONLY_SHARE):
        pass
    elif count < 2:
        return first, first
    elif kind < _BLOCK_SWAP or count > _NEAR:
        head, tail = 1, 0
        if kind < _CLASS_SWAP or _CLASS_INSERT <= kind < _SWAP:
            tail = 1
        elif kind < _CLASS_BATCH or _SWAP <= kind < _BATCH:
            head = _batch(traffic, plan, count, scratch)
        elif kind >= _INSERT:
            head = 1 + below(stream, count - 1)
            tail = below(stream, count - head) if kind >= _BLOCK_INSERT else 0
        # Only coupled runways have an order between them that such a move could change.
        with_runways = across and traffic.coupled and uniform(stream) < _KEEP_RUNWAY_SHARE
        _exchange(plan, count, head, tail, with_runways, scratch)
    else:
        _shuffle(count, stream, scratch)
    for place in range(first, end if traffic.restricted else first):
        _make_usable(traffic, scratch.piece[place], stream)
    if new_periods:
        _change_periods(traffic, scratch.piece[first:end], scratch.spacing, stream)
    return first, end
