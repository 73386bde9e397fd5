"""The layers of the search in `landed_sets`: states, their labels, and dominance among labels.

A state is a set of landed flights and the class of each runway's last landing. A label is one way
to reach a state: its cost, and the cell of each runway's last landing. The runways are alike, so
they have no names: they are listed by their last landings, the latest first. A runway whose last
landing can hold nobody up any more is idle. It has a class of its own and is listed last.

Invariant: a label is only dropped for one of the same state that is no dearer, and no later on any
runway. Whatever can follow the first can follow the second.
"""

from typing import NamedTuple

import numpy as np

from alpmo.certificates.landing_paths import Grid
from alpmo.model.arrays import Ints
from alpmo.timing.jit import inline_kernel, inner_kernel
from alpmo.timing.random import mixed
from alpmo.timing.traffic import Records

STATE = np.dtype(
    [
        ("landed", "i8"),  # bit b tells of flight base + b
        ("landed_further", "i8"),  # and of flight base + _WORD + b
        ("wakes", "i8"),  # `WAKE_BITS` for each runway
        ("base", "i4"),  # the first flight that has not landed
        ("head", "i4"),  # its first label
        ("end", "i4"),  # where its labels end; in the next layer, its slot in `Layers.lookup`
    ],
    align=True,
)
LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("parent", "i4"),  # its label in the layer before
        ("flight", "i4"),  # the flight that has landed since
        ("runway", "i4"),  # on which, in the parent's list
        ("link", "i4"),  # the state's next label, while the layer is gathered
    ]
)
TALLY = np.dtype([("states", "i8"), ("labels", "i8"), ("work", "i8"), ("work_limit", "i8")])
_WORD, WAKE_BITS = 63, 7
# A state tells of so many flights from its base on. The search gives up if it needs more.
SET_BITS = 2 * _WORD
MAX_RUNWAYS = _WORD // WAKE_BITS
END = -1  # of a linked list
NEVER = 1 << 30  # a cell beyond every grid
_LABELS_PER_STATE = 4
# So many comparisons of labels take as long as trying one landing, which is the unit of work.
_COMPARISONS_PER_LANDING = 8


class Layer(NamedTuple):
    """States and labels. ``cells`` and ``until`` are labels × runways.

    ``until[label, runway]`` is that runway's cell in the first label that is later there, but no
    dearer and no later elsewhere; or NEVER. Once that label is ready too, it is the better one.
    """

    states: Records
    labels: Records
    cells: Ints
    until: Ints


class Layers(NamedTuple):
    """The present layer, and the next one while its labels are gathered in linked lists.

    ``gap`` has a further row of zeros for an idle runway, and ``reach`` is each row's largest gap.
    ``opens[i]`` is the first cell of any flight from ``i`` on, and ``leaders[i]`` has its `LEADER`
    records. ``tally[0]`` counts the states and labels of the next layer, and all work. The other
    arrays are scratch space.
    """

    present: Layer
    next: Layer
    gap: Ints
    reach: Ints
    opens: Ints
    leaders: Records
    tally: Records
    lookup: Ints
    by_cell: Ints
    unbeaten: Ints
    soonest: Ints


def first_layer(grid: Grid, leaders: Records, runways: int, capacity: int) -> Layers:
    """Room for `capacity` labels a layer, holding one state in which nothing has landed."""
    states = capacity // _LABELS_PER_STATE + 1
    present, following = (
        Layer(
            np.zeros(states, STATE),
            np.zeros(capacity + 1, LABEL),
            *np.zeros((2, capacity + 1, runways), np.int32),
        )
        for _ in range(2)
    )
    idle = len(grid.gap)
    present.states["wakes"][0] = sum(idle << WAKE_BITS * runway for runway in range(runways))
    present.states["end"][0], present.until[0] = 1, NEVER
    gap = np.vstack([grid.gap, np.zeros(idle, np.int64)])
    return Layers(
        present=present,
        next=following,
        gap=gap,
        reach=gap.max(axis=1),
        opens=np.minimum.accumulate(grid.flights["first"][::-1])[::-1].copy(),
        leaders=leaders,
        tally=np.zeros(1, TALLY),
        lookup=np.zeros(1 << (2 * states).bit_length(), np.int32),
        by_cell=np.full(grid.cells, END, np.int32),
        unbeaten=np.zeros(capacity + 1, np.int32),
        soonest=np.zeros((1, runways), np.int32),
    )


@inline_kernel
def has_landed(state: Records, i: int) -> bool:
    bit = i - state.base
    if bit < _WORD:
        return bit < 0 or (state.landed >> bit) & 1 == 1
    return bit < SET_BITS and (state.landed_further >> (bit - _WORD)) & 1 == 1


@inline_kernel
def wake_on(wakes: int, runway: int) -> int:
    """The class of a runway's last landing."""
    return (wakes >> (WAKE_BITS * runway)) & ((1 << WAKE_BITS) - 1)


@inline_kernel
def beats(layer: Layer, one: int, other: int, ignored_runway: int) -> bool:
    """Whether label `one` is no dearer than `other`, and no later on the runways that count."""
    if layer.labels[one].cost > layer.labels[other].cost:
        return False
    for runway in range(layer.cells.shape[1]):
        if runway != ignored_runway and layer.cells[one, runway] > layer.cells[other, runway]:
            return False
    return True


@inline_kernel
def next_state(layers: Layers, state: Records, j: int, wakes: int) -> int:
    """Find or add the state in which `j` has landed too. Returns END if there is no room."""
    states, tally, mask = layers.next.states, layers.tally[0], len(layers.lookup) - 1
    base, landed, further = state.base, state.landed, state.landed_further
    if j - base >= SET_BITS:
        return END
    if j - base < _WORD:
        landed |= 1 << (j - base)
    else:
        further |= 1 << (j - base - _WORD)
    while landed & 1:
        base, landed, further = base + 1, landed >> 1 | (further & 1) << (_WORD - 1), further >> 1
    slot = mixed(mixed(mixed(landed) ^ further) ^ wakes ^ base << 32) & mask
    while layers.lookup[slot]:
        known = states[layers.lookup[slot] - 1]
        same_set = known.landed == landed and known.landed_further == further and known.base == base
        if same_set and known.wakes == wakes:
            return layers.lookup[slot] - 1
        slot = (slot + 1) & mask
    if tally.states == len(states):
        return END
    new = states[tally.states]
    new.base, new.landed, new.landed_further = base, landed, further
    new.wakes, new.head, new.end = wakes, END, slot
    tally.states += 1
    layers.lookup[slot] = tally.states
    return tally.states - 1


@inline_kernel
def _sweep(layers: Layers, state: Records, runway: int) -> None:
    """Sort a new state's labels by one runway's cell, drop the beaten ones, and fill in ``until``.

    Only earlier labels can beat a label, and of those only the ``unbeaten`` need be asked: the ones
    that none has bettered in cost and on the other runways (Kung, Luccio and Preparata, 1975).
    """
    layer, unbeaten, tally = layers.next, layers.unbeaten, layers.tally[0]
    labels, low, high, at = layer.labels, NEVER, 0, state.head
    while at != END:
        cell, following = layer.cells[at, runway], labels[at].link
        labels[at].link, layers.by_cell[cell] = layers.by_cell[cell], at
        low, high, at = min(low, cell), max(high, cell), following
    count, tail = 0, END
    for cell in range(low, high + 1):
        at, layers.by_cell[cell] = layers.by_cell[cell], END
        if at == END:
            continue
        while at != END and tally.work <= tally.work_limit:
            rival = count - 1
            while rival >= 0 and not beats(layer, unbeaten[rival], at, runway):
                rival -= 1
            tally.work += (count - rival) // _COMPARISONS_PER_LANDING
            if rival < 0:
                kept = 0
                for k in range(count):
                    if beats(layer, at, unbeaten[k], runway):
                        layer.until[unbeaten[k], runway] = cell
                    else:
                        unbeaten[kept], kept = unbeaten[k], kept + 1
                unbeaten[kept], count, layer.until[at, runway] = at, kept + 1, NEVER
            at = labels[at].link
        # Labels of this cell can beat each other, so only now is it known which of them stay.
        for k in range(count - 1, -1, -1):
            if layer.cells[unbeaten[k], runway] != cell:
                break
            if tail == END:
                state.head = unbeaten[k]
            else:
                labels[tail].link = unbeaten[k]
            tail = unbeaten[k]
            labels[tail].link = END


@inner_kernel
def gather(layers: Layers) -> bool:
    """Make the next layer the present one, less its beaten labels. False if the work runs out."""
    present, new, tally, size = layers.present, layers.next, layers.tally[0], 0
    runways, idle = new.cells.shape[1], len(layers.gap) - 1
    for s in range(tally.states):
        state = new.states[s]
        layers.lookup[state.end] = 0
        for runway in range(runways - 1, -1, -1):
            if wake_on(state.wakes, runway) != idle:
                _sweep(layers, state, runway)
        if tally.work > tally.work_limit:
            return False
        present.states[s] = state
        present.states[s].head, at = size, state.head
        while at != END:
            present.labels[size] = new.labels[at]
            for runway in range(runways):
                present.cells[size, runway] = new.cells[at, runway]
                is_idle = wake_on(state.wakes, runway) == idle
                present.until[size, runway] = NEVER if is_idle else new.until[at, runway]
            size, at = size + 1, new.labels[at].link
        present.states[s].end = size
    return True
