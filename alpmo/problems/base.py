"""What both encodings share: evaluation, constraint handling, and the way back to schedules."""

import functools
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
from alpmo.problems.scaling import Scale
from alpmo.timing.costs import cost_table
from alpmo.timing.orders import keep_order_rules
from alpmo.timing.traffic import Traffic, gap_table, pack, runway_windows
from alpmo.timing.workspace import Workspace, workspace

Constraints = Literal["penalty", "feasibility"]
PAPER_PENALTY = 1e6
# The rows of the fixed sample by which a problem that stands alone scales its objectives.
_SCALING_SAMPLE = 100


class SafeSchedules(NamedTuple):
    """The safe schedules behind some rows of variables, and what became of the unsafe rows."""

    schedules: Schedules
    repaired: int
    discarded: int


class LandingProblem(Problem):
    """An instance as a box-bounded pymoo problem. A subclass says what the variables mean."""

    #: Whether an evaluation also gives out the schedule, for operators that work on it.
    _gives_landings = False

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
        self._is_scaled = False
        self._scale: Scale | None = None
        self._traffic = pack(instance)
        # The runways that each aircraft chooses from. If none fits, any that it may use will do.
        fits = runway_windows(self._traffic)[2]
        self._usable = np.where(fits.any(axis=1, keepdims=True), fits, instance.may_use)
        # Precedence narrows the places of a sequence, but not those of simultaneous landings.
        judged = self._traffic.aircraft.copy()
        judged["first_place"], judged["last_place"] = instance.allowed_places
        self._judged = self._traffic._replace(aircraft=judged)
        gaps = gap_table(self._traffic)
        least_gap = float(gaps[gaps > 0].min()) if gaps.any() else 1.0
        self._rules = Rules(instance.holding, tolerance(instance), least_gap)
        self._earlier_targets = np.searchsorted(np.sort(instance.target), instance.target)
        self._convex = np.array([goal.curves is not None for goal in self.objectives])
        curves = [goal.curves(instance) for goal in self.objectives if goal.curves]
        self._costs = cost_table(self._traffic, curves) if curves else None

    def __getstate__(self) -> dict[str, Any]:
        """Built-in objectives travel by name, so that pymoo's process pools can take a problem."""
        named = [goal.name if goal in OBJECTIVES.values() else goal for goal in self.objectives]
        return vars(self) | {"objectives": named}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, objectives=resolve_objectives(state["objectives"]))

    def _declare(self, lower: Floats, upper: Floats, violations: int, scaled: bool) -> None:
        """Tell pymoo the problem's shape. A subclass calls this last, when it can decode."""
        super().__init__(
            n_var=len(lower),
            n_obj=len(self.objectives),
            n_ieq_constr=violations if self.constraints == "feasibility" else 0,
            xl=lower,
            xu=upper,
            vtype=float,
        )
        if scaled:
            self._scale_by_next_batch()
            self.evaluate(self.sample(_SCALING_SAMPLE, np.random.default_rng(0)))

    def _scale_by_next_batch(self) -> None:
        """Scale F from now on. The next rows that are evaluated fix the scale for good."""
        self._is_scaled, self._scale = True, None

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
        found = self.schedules(X)
        return objective_values(self.instance, self.objectives, found.times, found.runway)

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
        values = self._values(found)
        if self.constraints == "penalty":
            out["F"] = values + self.penalty * self._judge(found)[1][:, None]
        else:
            out["F"], out["G"] = values, self._judge(found)[0] if violations is None else violations
        if self._gives_landings:
            out["times"], out["runway"] = found.times, found.runway
        if self._is_scaled:
            self._scale = self._scale or Scale.of(values)
            out["F"] = (out["F"] - self._scale.low) / self._scale.span

    def _values(self, found: Schedules) -> Floats:
        values = np.empty((len(found), self.n_obj))
        if self._costs is not None:
            costs = np.empty((len(found), len(self._costs.curves)))
            sum_costs(self._judged, self._costs, found.times, costs)
            values[:, self._convex] = costs
        others = [goal for goal in self.objectives if goal.curves is None]
        values[:, ~self._convex] = objective_values(
            self.instance, others, found.times, found.runway
        )
        return values

    def _judge(self, found: Schedules) -> tuple[Floats, Floats]:
        """Each schedule's violations of separations, windows and order, and its penalty."""
        violations, penalties = np.empty((len(found), 3)), np.empty(len(found))
        order, runway = np.argsort(found.times, axis=1, kind="stable"), found.runway.copy()
        sum_violations(self._judged, self._rules, found.times, runway, order, violations, penalties)
        return violations, penalties

    def _orders(self, keys: Floats) -> Ints:
        """The aircraft by rising key, as far as precedence and max_shift allow."""
        return self._keeping_order_rules(np.argsort(keys, axis=1, kind="stable"))

    def _keeping_order_rules(self, orders: Ints) -> Ints:
        """Change `orders` in place, so that they keep precedence and max_shift."""
        shift = self.instance.max_shift
        if len(self._traffic.leaders):
            keep_order_rules(self._traffic.aircraft, self._traffic.leaders, orders)
        elif shift is not None and shift < len(self.instance):
            limit_shifts(orders, self._earlier_targets, shift)
        return orders

    @functools.cached_property
    def _work(self) -> Workspace:
        """Made on first use, since its size depends on the costs that a subclass times by."""
        return workspace(self._traffic)

    def _scratch(self) -> tuple[Traffic, Workspace]:
        """Copies for timing to write on, so that threads may share one problem."""
        shared = self._traffic
        traffic = shared._replace(aircraft=shared.aircraft.copy(), kinks=shared.kinks.copy())
        return traffic, Workspace(*(np.zeros(part.shape, part.dtype) for part in self._work))
