"""The keys of a tuning's YAML file."""

from typing import Any, Literal

from pydantic import Field, field_validator

from alpmo.errors import InputError
from alpmo.model.objectives import DEFAULT_OBJECTIVES
from alpmo.studies.config import (
    Budget,
    Count,
    Grid,
    InstanceEntry,
    MethodEntry,
    Objectives,
    Seeds,
    StudyConfig,
)


class TuningConfig(StudyConfig):
    """A designed experiment on one algorithm's parameters."""

    objectives: Objectives = Field(default=list(DEFAULT_OBJECTIVES))
    instances: list[InstanceEntry] = Field(min_length=1)
    algorithm: MethodEntry
    factors: Grid = Field(min_length=1, description="Parameters, each with its levels.")
    design: Literal["taguchi", "grid"] = Field(
        default="taguchi", description="The smallest orthogonal array, or every combination."
    )
    response: Literal["hypervolume", "igd_plus", "cost"] | None = Field(
        default=None, description="By default hypervolume, or cost if there is one objective."
    )
    seeds: Seeds = Field(default=[1, 2, 3])
    confirmation_runs: Count = Field(
        default=10,
        le=10_000,
        description="Fresh seeds for each instance, on which the choice meets the defaults.",
    )
    alpha: float = Field(default=0.05, gt=0, lt=1, description="The confirmation's significance.")
    budget: Budget = Budget()

    @field_validator("factors")
    @classmethod
    def _levels_vary(cls, factors: dict[str, list[Any]]) -> dict[str, list[Any]]:
        for name, levels in factors.items():
            if len(levels) < 2:
                cause = f"'{name}' needs two levels; a fixed value goes under algorithm: parameters"
                raise InputError(cause, name)
            if len(levels) > 100 or any(levels.count(level) > 1 for level in levels):
                raise InputError(f"'{name}' needs different levels, at most 100", name)
        return factors
