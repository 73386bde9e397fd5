"""The one interface that every algorithm has."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from alpmo.algorithms.run import Run
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.schedules import Schedules


class Algorithm(BaseModel):
    """An algorithm with its parameters, which are its pydantic fields.

    The first line of a subclass's docstring and each field's description are what
    ``alpmo list`` shows. Building one must be cheap: campaigns do it to validate a config.

    Attributes
    ----------
    revision
        Raise this whenever a change alters the results. Runs of two revisions are never pooled.
    handled_rules
        The rules of real airports that it keeps, out of "allowed_runways", "cross_separation" (by
        pair of runways), "closures", "precedence", "route" and "late_steps". An instance with any
        other rule is refused before the run. The instance has them as ``may_use`` (aircraft ×
        runways), ``cross_separation``, ``closures`` (runway, start, end), ``ordered_pairs`` (two
        aircraft by index, of which the first lands no later) and ``apron_late_steps`` and
        ``fuel_late_steps``. Runways count from 1 in closures and cross separations. Every algorithm
        must keep a cross separation that is one number. A `PymooAlgorithm` keeps all rules.
    evaluation_unit
        What one evaluation is. Only counts of the same kind can be compared.
    single_objective
        True for a method that minimises one cost, and meets several by a spread of weights or
        with its one point. Results and reports label it so.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    revision: ClassVar[int] = 1
    handled_rules: ClassVar[Collection[str]] = ()
    evaluation_unit: ClassVar[str] = "schedule"
    single_objective: ClassVar[bool] = False
    #: Whether interchangeable aircraft are put in target order afterwards, where the cost ties.
    _orders_ties: ClassVar[bool] = False

    def check(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        """Raise `InputError` if the problem is beyond this algorithm. Called before any run.

        Parameters
        ----------
        instance, objectives
            The problem that is about to be solved.
        """

    def default_evaluations(
        self, instance: Instance, objectives: Sequence[Objective]
    ) -> int | None:
        """Choose the budget for a run where the user gives none.

        Parameters
        ----------
        instance, objectives
            The problem that is about to be solved.

        Returns
        -------
        int or None
            The number of evaluations, or None for a method that ends by itself.
        """
        return 20_000

    def parameters_in_revision(self, revision: int) -> dict[str, Any]:
        """Give the parameters as `revision` of this algorithm stored them.

        A campaign finds its stored runs by these. Override this when a new revision adds a
        parameter or changes a default, so that the runs of earlier revisions are still found.

        Parameters
        ----------
        revision
            From 1 to the class's own ``revision``.

        Returns
        -------
        dict
            JSON values by the parameter's name.
        """
        return self.model_dump(mode="json")

    @abstractmethod
    def search(self, run: Run) -> Schedules:
        """Search until done or until ``run.exhausted``.

        Parameters
        ----------
        run
            The problem, the random generator and the budget.

        Returns
        -------
        Schedules
            What was found. The caller checks safety, computes objectives and drops dominated ones.
        """
