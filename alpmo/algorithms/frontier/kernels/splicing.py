"""Take the better parts of one plan into another.

Wherever two plans have landed the same set of aircraft, one can be continued by the other. So a
long plan need not be best everywhere at once: it is enough that each part was, at some time.
"""

from alpmo.algorithms.frontier.kernels.plan import LONGEST_QUEUE, Scratch, landings_differ
from alpmo.algorithms.frontier.kernels.retiming import try_piece
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.traffic import Records, Traffic
from alpmo.timing.workspace import Workspace


@inline_kernel
def _pauses_after(traffic: Traffic, plan: Records, place: int) -> bool:
    return plan[place + 1].time - plan[place].time > traffic.reach


@inner_kernel
def splice(
    traffic: Traffic,
    plan: Records,
    donor: Records,
    start: int,
    stop: int,
    work: Workspace,
    scratch: Scratch,
) -> None:
    """Adopt the parts of ``donor[start:stop]`` that cost no more. Both hold the same aircraft.

    Parts are tried smallest first, then between pauses, then whole: some only help together.
    """
    balance = scratch.balance
    for grain in range(3):
        first, end, unmatched = -1, -1, 0
        for place in range(start, stop):
            ours, theirs = plan[place], donor[place]
            if landings_differ(traffic, ours, theirs):
                first, end = place if first < 0 else first, place + 1
                unmatched += 1 if balance[ours.aircraft] == 0 else -1
                balance[ours.aircraft] ^= 1
                unmatched += 1 if balance[theirs.aircraft] == 0 else -1
                balance[theirs.aircraft] ^= 1
            if first < 0 or unmatched:
                continue
            if (
                place + 1 == stop
                or grain == 0
                or (
                    grain == 1
                    and _pauses_after(traffic, plan, place)
                    and _pauses_after(traffic, donor, place)
                )
            ):
                try_piece(traffic, plan, donor, first, end, LONGEST_QUEUE, 0.0, work, scratch)
                first = -1
