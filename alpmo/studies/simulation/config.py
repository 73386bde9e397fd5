"""The keys of a simulation's YAML file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from alpmo.studies.config import (
    InstanceEntry,
    MethodEntry,
    Section,
    StudyConfig,
    Varied,
    default_if_empty,
)
from alpmo.studies.simulation.arrivals.scenario import DEFAULT_POP_UPS, Horizon
from alpmo.studies.simulation.arrivals.traffic import TrafficSettings
from alpmo.studies.simulation.arrivals.wind import Wind


class TrafficEntry(Varied, TrafficSettings):
    """A generated scenario, or a grid of them."""


class PolicyEntry(Varied, MethodEntry):
    """A policy with its parameters, or a grid of them."""

    name: str = Field(description="fcfs, dls or frontier.")


class SimulationReportSettings(Section):
    """How runs are compared and drawn. Changing these repeats no run."""

    baseline: str | None = Field(
        default=None,
        description="The policy that gains are measured against; by default the first.",
    )
    formats: tuple[Literal["pdf", "svg", "png"], ...] = Field(
        default=("pdf", "svg", "png"),
        description="The files written for the figure; [] draws none.",
    )
    dpi: int = Field(default=300, ge=50, le=1200, description="Resolution of PNG files.")


class SimulationConfig(StudyConfig):
    """A simulation: every policy on every scenario, under the wind of each seed."""

    traffic: list[TrafficEntry] = Field(default=[], description="Scenarios of generated traffic.")
    instances: list[InstanceEntry] = Field(
        default=[], description="Scenarios from flight lists or other instances, as in a campaign."
    )
    policies: list[PolicyEntry] = Field(
        default=[PolicyEntry(name=name) for name in ("fcfs", "dls", "frontier")], min_length=1
    )
    pop_ups: float = Field(
        default=DEFAULT_POP_UPS,
        ge=0,
        le=1,
        description="The share of flights that take off when they are already within the window.",
    )
    horizon: Horizon = Horizon()
    wind: Wind = Wind()
    report: SimulationReportSettings = SimulationReportSettings()

    _empty_sections = default_if_empty("traffic", "instances", "horizon", "wind", "report")

    @model_validator(mode="after")
    def _some_scenario(self) -> Self:
        if not self.traffic and not self.instances:
            raise ValueError(
                "a simulation needs 'traffic', such as [{flights: 70}], or 'instances', such as "
                "[arrivals.csv]"
            )
        return self
