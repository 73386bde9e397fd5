"""What both encodings share: evaluation, constraint handling, and the way back to schedules."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from pymoo.core.problem import Problem

from alpmo.errors import InputError, unknown
from alpmo.model.arrays import Floats, Ints
from alpmo.model.instance import Instance
from alpmo.model.objectives import OBJECTIVES, ObjectiveSpec, objective_values, resolve_objectives
from alpmo.model.safety import are_safe, tolerance
from alpmo.model.schedules import Schedules
from alpmo.problems.decoding import limit_shifts
from alpmo.problems.evaluation import Rules, sum_costs, sum_violations
from alpmo.timing.traffic import Traffic, pack, pack_curves
from alpmo.timing.workspace import Workspace, workspace

Constraints = Literal["penalty", "feasibility"]
PAPER_PENALTY = 1e6


class SafeSchedules(NamedTuple):
    """The safe schedules behind some rows of variables, and what became of the unsafe rows."""

    schedules: Schedules
    repaired: int
    discarded: int


class LandingProblem(Problem):
    """An instance as a box-bounded pymoo problem. A subclass says what the variables mean."""

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectiveSpec | Iterable[ObjectiveSpec],
        constraints: Constraints,
        penalty: float,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError("a problem needs an Instance; alpmo.read makes one from a file")
        if constraints not in get_args(Constraints):
            raise InputError(
                unknown("constraint handling", constraints, get_args(Constraints)), "constraints"
            )
        if not (isinstance(penalty, int | float | np.integer) and 0 < penalty < np.inf):
            raise InputError(f"penalty must be a number above 0, not {penalty!r}", "penalty")
        self.instance = instance
        self.objectives = resolve_objectives(objectives)
        self.constraints = constraints
        self.penalty = penalty
        self._traffic = pack(instance)
        self._work = workspace(self._traffic)
        gaps = self._traffic.separation
        guard = float(gaps[gaps > 0].min()) if gaps.any() else 1.0
        self._rules = Rules(instance.holding, tolerance(instance), guard)
        self._earlier_targets = np.searchsorted(np.sort(instance.target), instance.target)
        self._convex = np.array([goal.curves is not None for goal in self.objectives])
        curves = [goal.curves(instance) for goal in self.objectives if goal.curves]
        self._curves = pack_curves(curves) if curves else None

    def __getstate__(self) -> dict[str, Any]:
        """Built-in objectives travel by name, so that pymoo's process pools can take a problem."""
        named = [goal.name if goal in OBJECTIVES.values() else goal for goal in self.objectives]
        return vars(self) | {"objectives": named}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, objectives=resolve_objectives(state["objectives"]))

    def _declare(self, lower: Floats, upper: Floats, violations: int) -> None:
        super().__init__(
            n_var=len(lower),
            n_obj=len(self.objectives),
            n_ieq_constr=violations if self.constraints == "feasibility" else 0,
            xl=lower,
            xu=upper,
            vtype=float,
        )

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw variables for a search to start from.

        Parameters
        ----------
        count, rng
            The number of rows, and the random generator to draw them with.

        Returns
        -------
        numpy.ndarray
            The rows, as `count` × ``n_var``.
        """

    @abstractmethod
    def _decode(self, variables: Floats) -> tuple[Schedules, Floats | None]:
        """The schedules, safe or not, and their violations if decoding has shown them."""

    def _repaired(self, unsafe: Schedules) -> Floats:
        """New times for the schedules that can be mended, and the old ones for the others."""
        return unsafe.times

    def schedules(self, X: Any) -> Schedules:
        """Decode rows of variables into safe schedules.

        Parameters
        ----------
        X
            The rows, such as pymoo's ``res.X``. None, which is pymoo's answer when nothing is
            feasible, gives no schedules.

        Returns
        -------
        Schedules
            The schedules, in the order of the rows. With ``constraints="penalty"`` unsafe rows
            are repaired. Rows that stay unsafe are left out.
        """
        found = self.decode_and_repair(X).schedules
        return found[are_safe(self.instance, found)]

    def objective_values(self, X: Any) -> Floats:
        """Compute the true objectives of ``schedules(X)``. They never hold a penalty.

        Parameters
        ----------
        X
            Rows of variables, as for `schedules`.

        Returns
        -------
        numpy.ndarray
            The values, as safe schedules × objectives.
        """
        return objective_values(self.instance, self.objectives, self.schedules(X).times)

    def decode_and_repair(self, X: Any) -> SafeSchedules:
        """As `schedules`, with counts of unsafe rows, but without the independent safety check."""
        found, _ = self._decode(self._rows(X))
        unsafe = at_first = self._judge(found)[0].any(axis=1)
        if self.constraints == "penalty" and unsafe.any():
            found.times[unsafe] = self._repaired(found[unsafe])
            unsafe = self._judge(found)[0].any(axis=1)
        return SafeSchedules(found[~unsafe], int((at_first & ~unsafe).sum()), int(unsafe.sum()))

    def _rows(self, X: Any) -> Floats:
        variables = (
            np.empty((0, self.n_var)) if X is None else np.array(X, float, ndmin=2, order="C")
        )
        if variables.shape[1:] != (self.n_var,) or not np.isfinite(variables).all():
            raise InputError(f"X must hold rows of {self.n_var} finite numbers")
        return variables

    def _evaluate(self, X: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        found, violations = self._decode(self._rows(X))
        values = self._values(found.times)
        if self.constraints == "penalty":
            out["F"] = values + self.penalty * self._judge(found)[1][:, None]
        else:
            out["F"], out["G"] = values, self._judge(found)[0] if violations is None else violations

    def _values(self, times: Floats) -> Floats:
        values = np.empty((len(times), self.n_obj))
        if self._curves is not None:
            costs = np.empty((len(times), len(self._curves)))
            sum_costs(self._traffic, self._curves, times, costs)
            values[:, self._convex] = costs
        others = [goal for goal in self.objectives if goal.curves is None]
        values[:, ~self._convex] = objective_values(self.instance, others, times)
        return values

    def _judge(self, found: Schedules) -> tuple[Floats, Floats]:
        """Each schedule's violations of separations, windows and max_shift, and its penalty."""
        violations, penalties = np.empty((len(found), 3)), np.empty(len(found))
        order = np.argsort(found.times, axis=1, kind="stable")
        runway = found.runway.copy()
        sum_violations(
            self._traffic, self._rules, found.times, runway, order, violations, penalties
        )
        return violations, penalties

    def _orders(self, keys: Floats) -> Ints:
        """The aircraft by rising key, as far as max_shift allows."""
        orders = np.argsort(keys, axis=1, kind="stable")
        shift = self.instance.max_shift
        if shift is not None and shift < len(self.instance):
            limit_shifts(orders, self._earlier_targets, shift)
        return orders

    def _scratch(self) -> tuple[Traffic, Workspace]:
        """Copies for timing to write on, so that threads may share one problem."""
        traffic = self._traffic._replace(aircraft=self._traffic.aircraft.copy())
        return traffic, Workspace(*(np.zeros(part.shape, part.dtype) for part in self._work))
