"""The one interface that every algorithm has."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from pydantic import BaseModel, ConfigDict

from alpmo.algorithms.run import Run
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.schedules import Schedules


class Algorithm(BaseModel):
    """An algorithm with its parameters, which are its pydantic fields.

    The first line of a subclass's docstring and each field's description are what
    ``alpmo list`` shows. Building one must be cheap: campaigns do it to validate a config.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    #: Raise this whenever a change alters the results. Runs of two revisions are never pooled.
    revision: ClassVar[int] = 1
    #: What one evaluation is. Only counts of the same kind can be compared.
    evaluation_unit: ClassVar[str] = "schedule"
    #: True for a method that minimises one cost, and meets several by a spread of weights or
    #: with its one point. Results and reports label it so.
    single_objective: ClassVar[bool] = False

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        """Raise `InputError` if the problem is beyond this algorithm. Called before any run."""

    def default_evaluations(
        self, instance: Instance, objectives: Sequence[Objective]
    ) -> int | None:
        """The budget where the user gives none; None for a method that ends by itself."""
        return 20_000

    @abstractmethod
    def search(self, run: Run) -> Schedules:
        """Search until done or `run.exhausted`, and return the schedules found.

        The caller checks their safety, computes their objectives and drops dominated ones.
        """
