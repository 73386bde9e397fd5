"""The keys of a simulation's YAML file."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from alpmo.studies.config import Entry, Grid, InstanceEntry, Label, Section, Seeds, default_if_empty
from alpmo.studies.simulation.arrivals.scenario import DEFAULT_POP_UPS, Horizon
from alpmo.studies.simulation.arrivals.traffic import TrafficSettings
from alpmo.studies.simulation.arrivals.wind import Wind


class TrafficEntry(TrafficSettings):
    """A generated scenario, or a grid of them."""

    label: Label | None = Field(default=None, description="The name in tables and figures.")
    grid: Grid = Field(
        default_factory=dict,
        description="Lists of values for the other keys. Each combination is a scenario.",
    )


class PolicyEntry(Entry):
    """A policy with its parameters, or a grid of them."""

    main_key = "name"

    name: str = Field(description="fcfs, dls or frontier.")
    label: Label | None = Field(default=None, description="The name in tables and figures.")
    parameters: dict[str, Any] = Field(default_factory=dict, description="The policy's own.")
    grid: Grid = Field(
        default_factory=dict,
        description="Lists of values for parameters. Each combination is compared as a policy.",
    )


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


class SimulationConfig(Section):
    """A simulation: every policy on every scenario, under the wind of each seed."""

    name: Label | None = Field(default=None, description="The title; by default the file's name.")
    traffic: list[TrafficEntry] = Field(default=[], description="Scenarios of generated traffic.")
    instances: list[InstanceEntry] = Field(
        default=[], description="Scenarios from flight lists or other instances, as in a campaign."
    )
    policies: list[PolicyEntry] = Field(
        default=[PolicyEntry(name=name) for name in ("fcfs", "dls", "frontier")], min_length=1
    )
    seeds: Seeds = Field(default=[1])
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
