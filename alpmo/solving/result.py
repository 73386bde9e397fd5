"""The outcome of one run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from alpmo.algorithms.run import Snapshot
from alpmo.errors import InputError
from alpmo.model.arrays import Floats
from alpmo.model.choice import choose
from alpmo.model.instance import Instance
from alpmo.model.schedules import Schedules

if TYPE_CHECKING:
    import pandas as pd

# "infeasible" is proved; "nothing_feasible" only says that this run found no schedule.
Status = Literal["feasible", "nothing_feasible", "infeasible"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A front of safe schedules and how it came about.

    Solutions are numbered from 1: solution ``k`` is row ``k - 1`` of ``points`` and ``schedules``.
    ``message`` says why a front is empty.
    """

    instance: Instance
    objectives: tuple[str, ...]
    points: Floats
    schedules: Schedules
    status: Status
    algorithm: str
    parameters: dict[str, Any]
    seed: int
    max_evaluations: int | None
    time_limit: float | None
    evaluations: int
    evaluation_unit: str
    single_objective: bool
    seconds: float
    versions: dict[str, str]
    message: str = ""
    interrupted: bool = False
    details: dict[str, Any] = field(default_factory=dict)
    trace: tuple[Snapshot, ...] = ()
    certificate: dict[str, Any] | None = None
    revision: int = 1

    def __repr__(self) -> str:
        return (
            f"Result({self.algorithm!r} on {self.instance.name!r}: {self.status}, "
            f"{len(self.points)} solutions, {self.seconds:.2f} s)"
        )

    @property
    def feasible(self) -> bool:
        return len(self.points) > 0

    @property
    def front(self) -> "pd.DataFrame":
        """One row per solution and one column per objective."""
        import pandas as pd

        index = pd.RangeIndex(1, len(self.points) + 1, name="solution")
        return pd.DataFrame(self.points, index=index, columns=list(self.objectives), copy=True)

    def knee(self) -> int:
        """The balanced solution: the least sum of objectives, each scaled to the front's range."""
        return self.choose()

    def choose(
        self,
        *,
        weights: Mapping[str, float] | None = None,
        limits: Mapping[str, float] | None = None,
    ) -> int:
        """The best solution by `weights` on the scaled objectives, among those within `limits`."""
        self._require_solutions()
        return choose(self.points, self.objectives, weights, limits) + 1

    def schedule(self, solution: int) -> "pd.DataFrame":
        """One solution's landings, in the order that they happen."""
        import pandas as pd

        self._require_solutions()
        if solution not in range(1, len(self.points) + 1):
            raise InputError(f"no solution {solution}: they run from 1 to {len(self.points)}")
        instance, row = self.instance, int(solution) - 1
        times = self.schedules.times[row]
        table = pd.DataFrame(
            {
                "aircraft": instance.aircraft,
                "runway": self.schedules.runway[row] + 1,
                "landing_time": times,
                "target": instance.target,
                "deviation": times - instance.target,
            }
        )
        if instance.clock and instance.seconds_per_unit:
            for name, values in (("landing_clock", times), ("target_clock", instance.target)):
                table[name] = instance.clock.labels(values * instance.seconds_per_unit)
        return table.iloc[np.lexsort((instance.target, times))].reset_index(drop=True)

    def _require_solutions(self) -> None:
        if not self.feasible:
            raise InputError(f"there is no schedule to choose: {self.message}")
