"""What an algorithm is given: the problem, a seed, a budget and a place to record progress."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from alpmo.model.arrays import Floats
from alpmo.model.front import nondominated
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective, objective_values
from alpmo.timing.jit import search_clock


class Snapshot(NamedTuple):
    """The feasible front as it stood at one moment of a run."""

    evaluations: int
    seconds: float
    points: Floats


@dataclass(eq=False, kw_only=True)
class Run:
    """One run in progress. It ends at whichever limit comes first.

    ``details`` takes what the algorithm has to add to the result, as JSON values. ``stop`` is an
    array of one flag, for kernels to poll: it is raised by Ctrl-C, and ``wrap_up`` seconds before
    the time limit, for an algorithm that needs them to put its answer together.
    """

    instance: Instance
    objectives: tuple[Objective, ...]
    seed: int = 0
    max_evaluations: int | None = None
    time_limit: float | None = None
    threads: int = 1
    progress: Callable[[float], None] | None = None
    evaluations: int = field(default=0, init=False)
    wrap_up: float = field(default=0.0, init=False)
    details: dict[str, Any] = field(default_factory=dict, init=False)
    trace: list[Snapshot] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)
        self.stop = np.zeros(1, np.int64)
        self._started = search_clock()

    @property
    def seconds(self) -> float:
        """The time searched so far. Compiling does not count."""
        return search_clock() - self._started

    @property
    def evaluations_left(self) -> float:
        return np.inf if self.max_evaluations is None else self.max_evaluations - self.evaluations

    @property
    def share_done(self) -> float:
        by_count = self.evaluations / self.max_evaluations if self.max_evaluations else 0.0
        by_time = self.seconds / self.time_limit if self.time_limit else 0.0
        return min(1.0, max(by_count, by_time))

    @property
    def exhausted(self) -> bool:
        return bool(self.stop[0]) or self.share_done >= 1

    def spend(self, evaluations: int) -> None:
        self.evaluations += int(evaluations)
        if self.progress:
            self.progress(self.share_done)

    def evaluate(self, times: Floats) -> Floats:
        """Schedules × objectives for these landing times, charged to the budget."""
        times = np.atleast_2d(times)
        self.spend(len(times))
        return objective_values(self.instance, self.objectives, times)

    @property
    def snapshot_due(self) -> bool:
        """Snapshots are a quarter further apart each time, so a long run keeps only dozens."""
        return not self.trace or self.evaluations >= 1.25 * self.trace[-1].evaluations

    def record(self, points: Floats, *, always: bool = False) -> None:
        """Offer the objectives of the feasible schedules held now, for convergence plots."""
        if always or self.snapshot_due:
            points = np.asarray(points, np.float64).reshape(-1, len(self.objectives))
            self.trace.append(
                Snapshot(self.evaluations, self.seconds, points[nondominated(points)])
            )

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Raise `stop` at the time limit, even while a kernel is running."""
        finished = threading.Event()

        def watch(limit: float) -> None:
            while (left := limit - self.wrap_up - self.seconds) > 0:
                if finished.wait(min(max(left / 2, 1e-3), 60.0)):
                    return
            self.stop[0] = 1

        if self.time_limit is not None:
            threading.Thread(target=watch, args=(self.time_limit,), daemon=True).start()
        try:
            yield
        finally:
            finished.set()
