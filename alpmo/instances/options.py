"""The options of `read`: each is a keyword, a flag and a configuration key."""

from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, field_validator

from alpmo.errors import InputError, unknown
from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.quantities import Quantity, in_unit
from alpmo.model.instance import COSTS, MAX_MAGNITUDE, MAX_RUNWAYS, Instance

Cost = Annotated[
    Quantity | dict[str, Quantity] | None,
    Field(
        description="One value for all aircraft, or one for each named wake class. A number is in "
        "the instance's time unit; text may name a unit, as in '3 min' or '35/min'."
    ),
]


class InstanceOptions(ListOptions):
    """How to read an instance, and what to change in it. What is not given stays as it is."""

    model_config = ConfigDict(allow_inf_nan=False)

    name: str | None = Field(default=None, min_length=1, description="The name in results.")
    runways: int | None = Field(
        default=None, ge=1, le=MAX_RUNWAYS, description="The number of runways."
    )
    max_shift: int | None = Field(
        default=None,
        ge=0,
        description="The most places that an aircraft may move from target order. Given as none, "
        "it lifts the instance's own limit.",
    )
    holding: Quantity | None = Field(
        default=None, description="How much later than the earliest time each window opens."
    )
    cross_separation: Quantity | None = Field(
        default=None, description="The least time between landings on different runways."
    )
    apron_early_rate: Cost = None
    apron_late_rate: Cost = None
    early_grace: Cost = None
    late_grace: Cost = None
    fuel_early_rate: Cost = None
    fuel_late_rate: Cost = None

    @field_validator("max_shift", mode="before")
    @classmethod
    def _no_limit(cls, value: Any) -> Any:
        return None if isinstance(value, str) and value.lower() in ("none", "no", "off") else value

    @field_validator("holding", "cross_separation", *COSTS)
    @classmethod
    def _is_quantity(cls, value: Any, info: Any) -> Any:
        for entry in value.values() if isinstance(value, dict) else [value]:
            if entry is not None and not 0 <= in_unit(info.field_name, entry, "s") <= MAX_MAGNITUDE:
                raise ValueError(f"{info.field_name} must be from 0 to 1e12, not {entry}")
        return value

    def given(self) -> dict[str, Any]:
        """Keywords for `read`. Unset ones are left out, since max_shift=None lifts a limit."""
        return self.model_dump(include=set(InstanceOptions.model_fields), exclude_unset=True)

    def apply(self, instance: Instance) -> Instance:
        """The instance with these rules and costs. Its notes record each changed cost."""
        changes = self.model_dump(include={"name", "runways"}, exclude_none=True)
        if "max_shift" in self.model_fields_set:
            changes["max_shift"] = self.max_shift
        for name in ("holding", "cross_separation"):
            if (value := getattr(self, name)) is not None:
                changes[name] = in_unit(name, value, instance.time_unit)
        notes = list(instance.notes)
        for name in COSTS:
            if (value := getattr(self, name)) is not None:
                changes[name], note = _overridden(instance, name, value)
                notes.append(note)
        fuel_rates = (self.fuel_early_rate, self.fuel_late_rate)
        if instance.fuel_unit == "synthetic" and all(isinstance(r, Quantity) for r in fuel_rates):
            changes["fuel_unit"] = ""
        return instance.replace(**changes, notes=notes) if changes else instance


def _overridden(
    instance: Instance, name: str, given: Quantity | dict[str, Quantity]
) -> tuple[Any, str]:
    """The new column, and a note that shows how the value was understood."""
    unit = instance.time_unit
    suffix = f"{' per' if name.endswith('_rate') else ''} {unit}" if unit else ""
    if not isinstance(given, dict):
        value = in_unit(name, given, unit)
        return value, f"Overridden: {name} is {value:g}{suffix} for every aircraft."
    column, parts = np.array(getattr(instance, name)), []
    for wake, entry in given.items():
        if wake not in instance.class_names:
            raise InputError(f"{name}: {unknown('class', wake, instance.class_names)}", name)
        value = in_unit(name, entry, unit)
        column[instance.wake_class == instance.class_names.index(wake)] = value
        parts.append(f"{value:g}{suffix} for class {wake}")
    return column, f"Overridden: {name} is {', '.join(parts)}."
