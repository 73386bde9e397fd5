"""A run's limits as a pymoo termination, for algorithms that change as the run goes on."""

import math
from typing import Any

from pymoo.termination.max_eval import MaximumFunctionCallTermination

from alpmo.algorithms.run import Run
from alpmo.errors import InputError


class RunTermination(MaximumFunctionCallTermination):
    """Ends with the run, and tells an algorithm how far the run has come.

    ``perc`` is the share spent of whichever limit is nearer. ``n_max_gen`` is the number of
    generations that the run will have, the first included, and is forecast again after each one.
    """

    def __init__(self, run: Run, algorithm: Any) -> None:
        super().__init__(run.max_evaluations or math.inf)
        self.run = run
        self._name = type(algorithm).__name__
        self._population = getattr(algorithm, "pop_size", None) or 0
        self._offspring = getattr(algorithm, "n_offsprings", None) or self._population
        self._forecast: float | None = None
        self._evaluations = 0
        self._adapt_share: float | None = None
        self._adapted_at = 0

    @property
    def n_max_gen(self) -> int:
        forecast = self._forecast
        if forecast is None:
            # A count that is read before anything has run cannot allow for a time limit.
            is_unknown = self.run.time_limit is not None and not self.run.evaluations
            spent = self.run.evaluations or self._population
            forecast = math.inf if is_unknown else self._generations(1, spent, self._offspring)
        if math.isinf(forecast):
            raise self._refusal()
        return math.ceil(forecast)

    def take_over(self, algorithm: Any) -> None:
        """Call after pymoo's ``setup``, in which an algorithm may fix its number of generations."""
        if _is_a(algorithm, "RVEA"):
            # RVEA's own count ignores a time limit, and stops a generation short of a budget.
            algorithm.termination = self
            if self.run.time_limit is not None:
                # It adapts at multiples of a period, which it would miss as the forecast moves.
                self._adapt_share, algorithm.adapt_freq = algorithm.adapt_freq, None
        own = algorithm.termination
        if own is not self and getattr(own, "n_max_gen", None) == math.inf:
            raise self._refusal()

    def update(self, algorithm: Any) -> float:
        self.perc: float = 1.0 if self.force_termination else self._progress(algorithm)
        return self.perc

    def _progress(self, algorithm: Any) -> float:
        done, spent = algorithm.n_gen or 1, self.run.evaluations
        latest = spent - self._evaluations
        self._forecast = self._generations(done, spent, latest if done > 1 else self._offspring)
        self._evaluations = spent
        if _is_a(algorithm, "NRBO"):
            algorithm.max_iteration = self.n_max_gen  # its steps shrink towards this generation
        if self._adapt_share and done - self._adapted_at >= self._adapt_share * self.n_max_gen:
            algorithm.survival.adapt()
            self._adapted_at = done
        return self.run.share_done

    def _generations(self, done: int, spent: int, each: int) -> float:
        """The generations in all, if `done` took `spent` evaluations and the rest take `each`."""
        run, each = self.run, each or spent
        by_count = by_time = math.inf
        if run.max_evaluations and each:
            by_count = done + math.ceil((run.max_evaluations - spent) / each)
        if run.time_limit and (seconds := run.seconds) > 0:
            by_time = done * run.time_limit / seconds
        return max(done, min(by_count, by_time))

    def _refusal(self) -> InputError:
        if self.run.time_limit is None:
            cause = "needs its number of generations, which takes a budget and a pop_size"
        else:
            cause = "fixes its number of generations at the start, which a time limit leaves open"
        return InputError(
            f"{self._name} {cause}. Give it a number of evaluations and no time limit, or let it "
            "read termination.perc in each generation.",
            "evaluations",
        )


def _is_a(algorithm: Any, name: str) -> bool:
    """By name, so that no run depends on the module of an algorithm that it does not use."""
    kinds = algorithm.__class__.__mro__
    return any(kind.__name__ == name and kind.__module__.startswith("pymoo.") for kind in kinds)
