"""Random numbers inside kernels: SplitMix64, whose whole state is one integer.

Each task owns a stream, so results do not depend on which thread runs it.
"""

import numpy as np
from numpy.typing import NDArray

from alpmo.timing.jit import inline_kernel

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    # Padded, so that two threads' states never share a cache line.
    return np.full(16, rng.integers(2**63), np.uint64)


@inline_kernel
def uniform(stream: Stream) -> float:
    """A number in [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline_kernel
def below(stream: Stream, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return int(uniform(stream) * limit)


@inline_kernel
def mixed(number: int) -> int:
    """A hash in which every bit of `number` counts, in the low bits as in the high ones."""
    for _ in range(2):
        number = (number ^ number >> 32) * 0x2545F4914F6CDD1D
    return number ^ number >> 32
