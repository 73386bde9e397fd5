"""The objectives, all minimised, in plain NumPy."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from alpmo import plugins
from alpmo.errors import InputError, unknown
from alpmo.model.arrays import Floats, Ints
from alpmo.model.curves import Curves, curves_with, landing_costs
from alpmo.model.instance import Instance
from alpmo.model.rules import STEPS

ObjectiveFunction = Callable[..., Floats]

AIRLINE = "airline"


class Peak(NamedTuple):
    """An objective that is the most by which a landing passes its ``origin``, or else ``floor``."""

    origin: Floats
    floor: float


@dataclass(frozen=True)
class Objective:
    """Something to minimise. ``values(instance, times)`` gives one value per row of landing times.

    ``curves`` is set where the objective is a sum of convex costs of one landing each, which
    exact timing and the bounds need, and ``peak`` where it is a maximum over the landings.
    ``unit_field`` is the `Instance` field that holds its unit. With ``needs_runways``, ``values``
    takes the runways as a third argument. ``needs_label`` names a label that it reads.
    """

    name: str
    title: str
    values: ObjectiveFunction
    curves: Callable[[Instance], Curves] | None = None
    unit_field: str = ""
    peak: Callable[[Instance], Peak] | None = None
    needs_runways: bool = False
    needs_label: str = ""

    def label(self, instance: Instance) -> str:
        """The title with its unit, for an axis or a table head."""
        unit = getattr(instance, self.unit_field) if self.unit_field else ""
        return f"{self.title} ({unit})" if unit else self.title


def _lateness(instance: Instance, times: Floats) -> Floats:
    return np.maximum(times - instance.target, 0)


def _with_steps(instance: Instance, name: str, curves: Curves, grace: Floats | float) -> Curves:
    """`curves`, with a kink for what each step of a late rate adds to that rate."""
    steps, base = getattr(instance, name), getattr(instance, STEPS[name])
    since, rates = np.zeros((2, max(map(len, steps), default=0), len(instance)))
    rates[:] = base
    tables: dict[int, Floats] = {}  # Most aircraft share their steps with others.
    for i, own in enumerate(steps):
        if own:
            if id(own) not in tables:
                tables[id(own)] = np.array(own).T
            since[: len(own), i], rates[: len(own), i] = tables[id(own)]
            rates[len(own) :, i] = own[-1][1]
    rises = np.diff(rates, axis=0, prepend=base[None]).clip(0)
    return curves.with_kink(np.maximum(since, grace), late_rate=rises)


def _step_costs(instance: Instance, name: str, grace: Floats | float, times: Floats) -> Floats:
    curves = _with_steps(instance, name, curves_with(instance), grace)
    return landing_costs(instance, curves, times)


def _apron(instance: Instance, times: Floats) -> Floats:
    early = np.maximum(instance.target - instance.early_grace - times, 0)
    late = np.maximum(times - instance.target - instance.late_grace, 0)
    costs = early * instance.apron_early_rate + late * instance.apron_late_rate
    if instance.apron_late_steps:
        costs += _step_costs(instance, "apron_late_steps", instance.late_grace, times)
    return costs.sum(axis=-1)


def _fuel(instance: Instance, times: Floats) -> Floats:
    early, late = np.maximum(instance.target - times, 0), _lateness(instance, times)
    costs = early * instance.fuel_early_rate + late * instance.fuel_late_rate
    if instance.fuel_late_steps:
        costs += _step_costs(instance, "fuel_late_steps", 0.0, times)
    return costs.sum(axis=-1)


def _apron_curves(instance: Instance) -> Curves:
    # A grace of 0 puts the kink at the target, where timing handles it together with fuel's.
    early, late = instance.early_grace > 0, instance.late_grace > 0
    early_rate, late_rate = instance.apron_early_rate, instance.apron_late_rate
    curves = curves_with(instance, early_rate=early_rate * ~early, late_rate=late_rate * ~late)
    if early.any():
        curves = curves.with_kink(-instance.early_grace, early_rate=early_rate * early)
    if late.any():
        curves = curves.with_kink(instance.late_grace, late_rate=late_rate * late)
    return _with_steps(instance, "apron_late_steps", curves, instance.late_grace)


def _fuel_curves(instance: Instance) -> Curves:
    early_rate, late_rate = instance.fuel_early_rate, instance.fuel_late_rate
    curves = curves_with(instance, early_rate=early_rate, late_rate=late_rate)
    return _with_steps(instance, "fuel_late_steps", curves, 0.0)


def airline_shares(instance: Instance) -> Floats:
    """Airlines × aircraft: the weights that give each airline's mean. Other aircraft get 0."""
    if AIRLINE not in instance.labels:
        raise InputError(
            f"the objective 'max_airline_delay' needs airlines, and {instance.name} has none. Give "
            "its aircraft the label 'airline', or its flight list a column 'airline'.",
            "objectives",
        )
    airlines = np.array(instance.labels[AIRLINE])
    members = airlines == np.setdiff1d(airlines, [""])[:, None]
    return members / members.sum(axis=1, keepdims=True)


def _max_airline_delay(instance: Instance, times: Floats) -> Floats:
    return (_lateness(instance, times) @ airline_shares(instance).T).max(axis=-1)


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective(
            "throughput",
            "Sum of landing times",
            lambda _, times: times.sum(axis=-1),
            lambda instance: curves_with(instance, slope=1.0),
            "time_unit",
        ),
        Objective("apron", "Apron cost", _apron, _apron_curves, "apron_unit"),
        Objective("fuel", "Fuel cost", _fuel, _fuel_curves, "fuel_unit"),
        Objective(
            "delay",
            "Total delay",
            lambda instance, times: _lateness(instance, times).sum(axis=-1),
            lambda instance: curves_with(instance, late_rate=1.0),
            "time_unit",
        ),
        Objective(
            "makespan",
            "Last landing",
            lambda _, times: times.max(axis=-1),
            unit_field="time_unit",
            peak=lambda instance: Peak(np.zeros(len(instance)), -np.inf),
        ),
        Objective(
            "max_delay",
            "Largest delay",
            lambda instance, times: _lateness(instance, times).max(axis=-1),
            unit_field="time_unit",
            peak=lambda instance: Peak(instance.target, 0.0),
        ),
        Objective(
            "max_airline_delay",
            "Largest mean delay of an airline",
            _max_airline_delay,
            unit_field="time_unit",
            needs_label=AIRLINE,
        ),
    )
}
DEFAULT_OBJECTIVES = ("throughput", "apron", "fuel")

ObjectiveSpec = str | Objective | ObjectiveFunction


def resolve_objectives(specs: ObjectiveSpec | Iterable[ObjectiveSpec]) -> tuple[Objective, ...]:
    """Objectives from names, a comma-separated string, import paths or functions."""
    if isinstance(specs, str):
        specs = [name.strip() for name in specs.split(",") if name.strip()]
    objectives = tuple(map(_resolve, specs if isinstance(specs, Iterable) else [specs]))
    names = [objective.name for objective in objectives]
    if not names:
        raise InputError("name at least one objective", "objectives")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"objective '{repeated[0]}' is named twice", "objectives")
    return objectives


def _resolve(spec: ObjectiveSpec) -> Objective:
    if isinstance(spec, Objective):
        return spec
    if isinstance(spec, str) and not plugins.is_import_path(spec):
        if spec not in OBJECTIVES:
            raise InputError(unknown("objective", spec, OBJECTIVES), "objectives")
        return OBJECTIVES[spec]
    function = plugins.load(spec) if isinstance(spec, str) else spec
    if isinstance(function, Objective):
        return function
    if not callable(function):
        raise InputError(f"objective '{spec}' is not a function", "objectives")
    name = spec.rpartition(":")[2] if isinstance(spec, str) else getattr(spec, "__name__", "own")
    return named_objective(name, function)


def named_objective(name: str, given: Objective | ObjectiveFunction) -> Objective:
    """A user's function or objective under this name."""
    check_name(name)
    if isinstance(given, Objective):
        return given if given.name == name else replace(given, name=name, title=name)
    return Objective(name, name, given, needs_runways=_takes_runways(given))


def check_name(name: str) -> None:
    """Refuse a name for a user's objective that tables could not tell from another column."""
    if not isinstance(name, str) or not name or name in OBJECTIVES or name == "solution":
        raise InputError(
            f"the name {name!r} is taken or empty; rename your objective", "objectives"
        )


def _takes_runways(function: ObjectiveFunction) -> bool:
    """Whether it demands a third argument. One with a default is the user's own setting."""
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        return True
    except ValueError:  # Compiled functions may have no signature.
        pass
    return False


def objectives_for(instance: Instance) -> list[Objective]:
    """The built-in objectives that have a value on this instance."""
    usable = ("", *instance.labels)
    return [objective for objective in OBJECTIVES.values() if objective.needs_label in usable]


def objective_label(name: str, instance: Instance) -> str:
    """An axis label from a stored name, without running a user's code."""
    return OBJECTIVES[name].label(instance) if name in OBJECTIVES else name


def objective_values(
    instance: Instance, objectives: Sequence[Objective], times: Floats, runway: Ints | None = None
) -> Floats:
    """Schedules × objectives, for `times` and `runway` of shape schedules × aircraft."""
    values = np.empty((len(times), len(objectives)))
    if runway is None and instance.runways == 1:
        runway = np.zeros(times.shape, np.int64)
    for column, objective in enumerate(objectives if len(times) else ()):
        if objective.needs_runways and runway is None:
            raise InputError(f"objective '{objective.name}' needs the runways beside the times")
        arguments: Iterable[Any] = (times, runway) if objective.needs_runways else (times,)
        if objective is not OBJECTIVES.get(objective.name):
            arguments = map(np.array, arguments)  # A user's function may change what it is given.
        result = np.asarray(objective.values(instance, *arguments), np.float64)
        if result.shape != (len(times),) or not np.isfinite(result).all():
            raise InputError(
                f"objective '{objective.name}' must return one finite number for each row of times"
            )
        values[:, column] = result
    return values


def convex_curves(instance: Instance, objectives: Sequence[Objective], user: str) -> list[Curves]:
    """Each objective's curves; `user` names the method that cannot do without them."""
    curves = []
    for objective in objectives:
        if objective.curves is None:
            convex = ", ".join(name for name, entry in OBJECTIVES.items() if entry.curves)
            raise InputError(
                f"{user} cannot handle the objective '{objective.name}': it needs sums of convex "
                f"costs ({convex}, or an alpmo.convex_cost). nsga2 and mopso take any objective.",
                "objectives",
            )
        curves.append(objective.curves(instance))
    return curves
