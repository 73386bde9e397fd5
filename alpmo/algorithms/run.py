"""What an algorithm is given: the problem, a seed, a budget and a place to record progress."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from alpmo.model.arrays import Floats, Ints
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

    Parameters
    ----------
    instance, objectives
        The problem to solve.
    seed
        The seed of `rng`.
    max_evaluations, time_limit
        The budget, in evaluations and in seconds. None sets no limit.
    threads
        How many threads the algorithm may use.
    progress
        A function that is given `share_done` whenever evaluations are spent.

    Attributes
    ----------
    rng
        The NumPy generator from which the algorithm must draw all its random numbers.
    evaluations
        The number of evaluations spent so far.
    details
        What the algorithm has to add to the result, as JSON values. Only ``frontier`` and
        ``milp`` can make a result "optimal" or "infeasible". From any other algorithm, those two
        keys are kept as ``claimed_optimal`` and ``claimed_infeasible``.
    trace
        The snapshots that `record` has kept.
    stop
        An array of one flag, for kernels to poll. Ctrl-C and the time limit raise it.
    wrap_up
        How many seconds before the time limit `stop` is raised, to leave time for the answer.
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
        """The evaluations that the budget still allows, or infinity if it sets no limit."""
        return np.inf if self.max_evaluations is None else self.max_evaluations - self.evaluations

    @property
    def share_done(self) -> float:
        """The share of the budget that is used, from 0 to 1, by the limit that is nearer."""
        by_count = self.evaluations / self.max_evaluations if self.max_evaluations else 0.0
        by_time = self.seconds / self.time_limit if self.time_limit else 0.0
        return min(1.0, max(by_count, by_time))

    @property
    def exhausted(self) -> bool:
        """Whether the search must end, because the budget is used or `stop` is raised."""
        return bool(self.stop[0]) or self.share_done >= 1

    def spend(self, evaluations: int) -> None:
        """Charge the budget for evaluations that the algorithm made without `evaluate`.

        Parameters
        ----------
        evaluations
            How many it has made since it last charged any.
        """
        self.evaluations += int(evaluations)
        if self.progress:
            self.progress(self.share_done)

    def evaluate(self, times: Floats, runway: Ints | None = None) -> Floats:
        """Compute objective values, and charge one evaluation for each schedule.

        Parameters
        ----------
        times
            Landing times, as schedules × aircraft. Their safety is not checked.
        runway
            Their runways, from 0. Only an objective that reads the runways needs them.

        Returns
        -------
        numpy.ndarray
            The values, as schedules × objectives.
        """
        times = np.atleast_2d(times)
        runway = None if runway is None else np.broadcast_to(runway, times.shape)
        self.spend(len(times))
        return objective_values(self.instance, self.objectives, times, runway)

    @property
    def snapshot_due(self) -> bool:
        """Whether `record` would keep a snapshot: evaluations grew by a quarter since the last."""
        return not self.trace or self.evaluations >= 1.25 * self.trace[-1].evaluations

    def record(self, points: Floats, *, always: bool = False) -> None:
        """Offer a snapshot of the front, for convergence plots.

        Parameters
        ----------
        points
            The objective values of the feasible schedules held now, as schedules × objectives.
        always
            Keep the snapshot even if none is due.
        """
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
