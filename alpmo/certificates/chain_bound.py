"""The beam search of `frontier` over chains of interchangeable aircraft, as a method of proof.

It keeps every rule, so a beam that never overflows settles the optimum, or that there is no
schedule. One that overflows still proves the least bound of the states that it dropped.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

import numpy as np

from alpmo.algorithms.frontier.class_chains import Model, chain_models
from alpmo.algorithms.frontier.class_search import ClassSearch
from alpmo.algorithms.frontier.plans import Planner
from alpmo.algorithms.frontier.simultaneous import sequences_suffice
from alpmo.algorithms.run import Run
from alpmo.certificates.deadline import Deadline
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves
from alpmo.model.instance import Instance
from alpmo.timing.traffic import Traffic

_SECONDS_BETWEEN_LOOKS = 0.02


class ChainBound:
    """The beams of one proof. Costs count from those of each aircraft alone."""

    def __init__(self, instance: Instance, curves: Curves, models: list[Model]) -> None:
        self._run, planner = Run(instance=instance, objectives=()), Planner(instance)
        self._search = ClassSearch(self._run, planner, planner.costs(curves), models)

    @classmethod
    def if_suited(cls, instance: Instance, traffic: Traffic, curves: Curves) -> Self | None:
        """None where the beam does not apply, or where its sequences may miss a safe schedule."""
        models = chain_models(instance, traffic, curves)
        suited = models and sequences_suffice(instance, traffic)
        return cls(instance, curves, models) if suited else None

    @property
    def bound(self) -> float:
        """Valid at every moment. It is infinite if no schedule exists."""
        return self._search.bound

    def allow(self, evaluations: float) -> None:
        """Set how much more work the beams may do."""
        self._run.max_evaluations = self._run.evaluations + int(evaluations)

    @property
    def can_widen(self) -> bool:
        return self._search.can_widen

    def widen(
        self, cutoff: float, deadline: Deadline, *, fully: bool = False
    ) -> tuple[Ints, Ints, Floats] | None:
        """Search with the next width, or `fully` with the largest.

        Returns any sequence found below `cutoff`: the order, and each aircraft's runway and time.
        """
        with _raised_at(deadline, self._run.stop):
            plan = self._search.search(cutoff, widest=fully)
        if plan is None:
            return None
        by_aircraft = plan[np.argsort(plan["aircraft"])]
        return plan["aircraft"], by_aircraft["runway"], by_aircraft["time"]


@contextmanager
def _raised_at(deadline: Deadline, flag: Ints) -> Iterator[None]:
    """Raise the `flag` once the deadline is spent, since a kernel cannot read the clock."""
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LOOKS):
            flag[0] = deadline.spent

    flag[0] = deadline.spent
    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
