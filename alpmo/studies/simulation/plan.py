"""From a simulation's config to its jobs. Whatever is wrong with it shows here, before any run."""

import itertools
from dataclasses import dataclass
from typing import Any

from alpmo.errors import InputError, unknown
from alpmo.execution.jobs import Output, job_key, revised_job
from alpmo.execution.store import JobStore
from alpmo.files.validation import validated
from alpmo.files.yaml_file import YamlFile
from alpmo.studies.entries import (
    combinations,
    instances_by_entry,
    located,
    places_of,
    variant_label,
)
from alpmo.studies.plan import PlannedRun, StudyPlan
from alpmo.studies.simulation.arrivals.measures import flight_measures, run_measures
from alpmo.studies.simulation.arrivals.policies import POLICIES, Policy
from alpmo.studies.simulation.arrivals.rolling import roll
from alpmo.studies.simulation.arrivals.scenario import Scenario, make_scenario
from alpmo.studies.simulation.arrivals.traffic import TrafficSettings, generate_traffic
from alpmo.studies.simulation.arrivals.wind import Wind, draw_cruises
from alpmo.studies.simulation.config import SimulationConfig
from alpmo.studies.source import ConfigSource, load_config
from alpmo.timing.jit import search_clock
from alpmo.version import versions


@dataclass(frozen=True, eq=False)
class SimulateJob:
    """The work of one run. The wind does not depend on the policy."""

    scenario: Scenario
    wind: Wind
    policy: Policy
    seed: int

    def __call__(self) -> Output:
        started = search_clock()
        scenario, rng = self.scenario, self.scenario.rng("policy", self.seed)
        cruises = draw_cruises(scenario, self.wind, self.seed)
        outcome = roll(scenario, cruises, lambda queue: self.policy.plan(queue, rng))
        measures = run_measures(scenario.flights, outcome) | {"seconds": search_clock() - started}
        facts = {"measures": measures, "revision": self.policy.revision, "versions": versions()}
        return Output(facts, flight_measures(scenario.flights, outcome))


@dataclass(eq=False, kw_only=True)
class SimulationPlan(StudyPlan[SimulationConfig]):
    """The runs of a simulation: by scenario, then seed, then policy."""

    kind = "simulation"
    run_labels = ("scenario", "policy")

    scenarios: dict[str, Scenario]
    policies: dict[str, Policy]
    baseline: str

    def report_files(self, store: JobStore) -> list[str]:
        from alpmo.studies.simulation.report import written_files

        return written_files(store.folder)

    def manifest(self) -> dict[str, Any]:
        """All that was resolved, and which file holds which run."""
        return {
            "name": self.name,
            **self.config.model_dump(mode="json", include={"seeds", "pop_ups", "horizon", "wind"}),
            "scenarios": {
                label: {"fingerprint": entry.flights.fingerprint, "notes": entry.flights.notes}
                for label, entry in self.scenarios.items()
            },
            "policies": {label: _described(policy) for label, policy in self.policies.items()},
            "runs": self.listed(self.runs),
        }


def plan_simulation(source: ConfigSource) -> SimulationPlan:
    file = load_config(source)
    config = file.validate(SimulationConfig)
    policies = _policies(file, config)
    baseline = config.report.baseline or next(iter(policies))
    if baseline not in policies:
        raise file.error(("report", "baseline"), unknown("policy", baseline, policies))
    scenarios = _scenarios(file, config)
    plan = SimulationPlan(
        file=file, config=config, scenarios=scenarios, policies=policies, baseline=baseline
    )
    plan.copies["config.yaml"] = file.text.encode()
    with located(file, ()):
        plan.check_size(len(scenarios) * len(policies) * len(config.seeds))

    conditions = config.model_dump(mode="json", include={"pop_ups", "horizon", "wind"})
    for name, scenario in scenarios.items():
        setting = job_key(simulation=scenario.flights.fingerprint, **conditions)
        flights = f"{len(scenario.flights)} flights"
        for seed, (label, policy) in itertools.product(config.seeds, policies.items()):
            method, work = _described(policy), SimulateJob(scenario, config.wind, policy, seed)
            revisions = [{"setting": setting, "policy": method}] * policy.revision
            job = revised_job(f"{label} on {name}", seed, work, revisions)
            plan.runs.append(PlannedRun(name, label, seed, job, method["name"], flights))
    return plan


def _described(policy: Policy) -> dict[str, Any]:
    name = next(name for name, kind in POLICIES.items() if isinstance(policy, kind))
    return {"name": name, "parameters": policy.model_dump(mode="json")}


def _policies(file: YamlFile, config: SimulationConfig) -> dict[str, Policy]:
    policies: dict[str, Policy] = {}
    for index, entry in enumerate(config.policies):
        with located(file, ("policies", index), places_of(entry)):
            if entry.name not in POLICIES:
                raise InputError(unknown("policy", entry.name, POLICIES), "name")
            for choice in combinations(entry.grid, entry.parameters):
                label = variant_label(entry.label or entry.name, choice, policies)
                parameters = entry.parameters | choice
                policies[label] = validated(POLICIES[entry.name], parameters, "parameter")
    return policies


def _scenarios(file: YamlFile, config: SimulationConfig) -> dict[str, Scenario]:
    scenarios: dict[str, Scenario] = {}
    for index, entry in enumerate(config.traffic):
        fixed = entry.model_dump(exclude={"label", "grid"}, exclude_unset=True)
        with located(file, ("traffic", index), places_of(entry)):
            for choice in combinations(entry.grid, fixed):
                flights = generate_traffic(validated(TrafficSettings, fixed | choice, "grid key"))
                label = variant_label(entry.label or str(index + 1), choice, scenarios)
                scenarios[label] = make_scenario(flights, config.horizon, config.pop_ups)

    for index, label, instance, _ in instances_by_entry(file, config.instances):
        with located(file, ("instances", index)):
            scenario = make_scenario(instance, config.horizon, config.pop_ups)
            scenarios[variant_label(label, {}, scenarios)] = scenario
    return scenarios
