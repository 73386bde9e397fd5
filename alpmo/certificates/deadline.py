"""The time that a proof may still take."""

from dataclasses import dataclass
from typing import Self

from alpmo.model.arrays import Ints
from alpmo.timing.jit import search_clock


@dataclass(frozen=True)
class Deadline:
    """A deadline on the search clock, and a flag that ends the work sooner."""

    end: float
    stop: Ints

    @property
    def seconds(self) -> float:
        return 0.0 if self.stop[0] else max(self.end - search_clock(), 0.0)

    @property
    def spent(self) -> bool:
        return self.seconds <= 0

    def part(self, share: float) -> Self:
        """An earlier deadline, after that share of the time that is left."""
        return type(self)(search_clock() + min(share, 1.0) * self.seconds, self.stop)
