"""Landing times and runways, for any number of schedules at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from alpmo.errors import InputError
from alpmo.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False, init=False)
class Schedules:
    """Any number of schedules of one instance. Indexing selects rows and gives `Schedules`.

    Parameters
    ----------
    times
        The landing times, as schedules × aircraft. A single row is one schedule.
    runway
        The runway of each landing, broadcast to the shape of `times`. Runways count from 0 here,
        and from 1 in tables.

    Attributes
    ----------
    times, runway
        The two arrays, each of schedules × aircraft.
    """

    times: Floats
    runway: Ints

    def __init__(self, times: Any, runway: Any = 0) -> None:
        times = np.atleast_2d(np.asarray(times, np.float64))
        try:
            runway = np.broadcast_to(np.asarray(runway, np.int64), times.shape)
        except ValueError as error:
            raise InputError(f"runway must have the shape of times, {times.shape}") from error
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "runway", runway)

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.times[rows], self.runway[rows])

    @classmethod
    def none(cls, aircraft: int) -> Self:
        """No schedules, for an instance with this number of `aircraft`."""
        return cls(np.empty((0, aircraft)))

    @classmethod
    def joined(cls, parts: Iterable[Self], aircraft: int) -> Self:
        """The rows of all `parts` in order. `aircraft` gives the width if there are none."""
        parts = [cls.none(aircraft), *parts]
        return cls(np.vstack([p.times for p in parts]), np.vstack([p.runway for p in parts]))
