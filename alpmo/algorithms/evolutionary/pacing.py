"""Work on a population in pieces, between which a time limit or Ctrl-C can end the run."""

import math
from collections.abc import Iterator
from typing import Any, Self

from alpmo.algorithms.run import Run

# How long a piece should take, with a time limit and without one.
_TIMED_PIECE, _UNTIMED_PIECE = 0.1, 0.5
_MOST_GROWTH = 8
# The largest share of a time limit that is kept for the answer.
_MOST_WRAP_UP = 1 / 3


class Stopped(Exception):
    """Ends an algorithm in the middle of a generation."""


class Pace:
    """Learns how many rows of one kind of work make a piece."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.size = 1
        self.row_seconds = 0.0
        self._quickest = math.inf

    def pieces(self, count: int) -> Iterator[slice]:
        """Slices of `count` rows. The caller's work on each is timed."""
        usual, start = _UNTIMED_PIECE if self.run.time_limit is None else _TIMED_PIECE, 0
        while start < count:
            rows, began = min(self.size, count - start), self.run.seconds
            yield slice(start, start := start + rows)
            took = self.run.seconds - began
            self.row_seconds, self._quickest = took / rows, min(self._quickest, took)
            # Where every call is slow, however few its rows, small pieces would gain nothing.
            aim = max(usual, 2 * self._quickest)
            fitting = max(round(aim / max(took, aim / _MOST_GROWTH) * rows), 1)
            self.size = fitting if took > aim else max(fitting, self.size)


class Pacer:
    """One run's clock, as its problem and operators see it."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.evaluating = Pace(run)
        self.is_searching = True
        #: The most schedules that the answer will hold.
        self.result_size = 1
        #: What the objectives took for each row of the latest piece.
        self.objective_seconds = 0.0
        #: Set once an objective has given a row another value in a piece than in the whole batch.
        self.needs_whole_batches = False

    def __deepcopy__(self, _: Any) -> Self:
        return self  # pymoo's wrappers copy the problem

    def __reduce__(self) -> Any:
        return type(None), ()  # another process has no share in the run

    @property
    def seconds_left(self) -> float:
        """Until the search must end."""
        run = self.run
        return math.inf if run.time_limit is None else run.time_limit - run.wrap_up - run.seconds

    def check(self) -> None:
        """Raise `Stopped` if the search must end."""
        if self.is_searching and (self.run.stop[0] or self.seconds_left <= 0):
            raise Stopped

    def keep_time_for_answer(self, evaluated: int) -> None:
        """Each schedule of the answer is decoded and valued once more."""
        if limit := self.run.time_limit:
            needed = min(evaluated, self.result_size) * self.evaluating.row_seconds
            self.run.wrap_up = min(needed, _MOST_WRAP_UP * limit)


def check_clock(problem: Any) -> None:
    """`Pacer.check`, for operators that also work on problems outside a run."""
    if pacer := getattr(problem, "pacer", None):
        pacer.check()


def brood_sizes(problem: Any, count: int) -> list[int]:
    """`count` offspring, in parts if there is a time limit. Parts change the random draws."""
    pacer = getattr(problem, "pacer", None)
    if pacer is None or pacer.run.time_limit is None:
        return [count]
    most = 4 * pacer.evaluating.size  # breeding a row is seldom slower than evaluating it
    return [min(most, count - start) for start in range(0, count, most)]
