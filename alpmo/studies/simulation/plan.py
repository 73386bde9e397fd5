"""From a simulation's config to its jobs. Whatever is wrong with it shows here, before any run."""

import os
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from alpmo.errors import InputError, unknown
from alpmo.execution.jobs import Job, Output, job_key, revised_job
from alpmo.execution.revisions import of_one_revision
from alpmo.execution.store import JobStore
from alpmo.files.validation import Location, validated
from alpmo.files.yaml_file import YamlFile, load_yaml
from alpmo.studies.config import MAX_RUNS
from alpmo.studies.entries import combinations, load_instance_entries, located, variant_label
from alpmo.studies.simulation.arrivals.measures import flight_measures, run_measures
from alpmo.studies.simulation.arrivals.policies import POLICIES, Policy
from alpmo.studies.simulation.arrivals.rolling import roll
from alpmo.studies.simulation.arrivals.scenario import Scenario, make_scenario
from alpmo.studies.simulation.arrivals.traffic import TrafficSettings, generate_traffic
from alpmo.studies.simulation.arrivals.wind import Wind, draw_cruises
from alpmo.studies.simulation.config import SimulationConfig
from alpmo.timing.jit import search_clock
from alpmo.version import versions


@dataclass(frozen=True, eq=False)
class Simulate:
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


class SimulatedRun(NamedTuple):
    scenario: str
    policy: str
    seed: int
    job: Job


@dataclass(frozen=True, eq=False)
class SimulationPlan:
    """``runs`` is in the config's order: by scenario, then seed, then policy."""

    name: str
    config: SimulationConfig
    config_text: str
    scenarios: dict[str, Scenario]
    policies: dict[str, Policy]
    baseline: str
    runs: list[SimulatedRun]
    revision_notes: tuple[str, ...] = ()

    def resumed_from(self, store: JobStore) -> "SimulationPlan":
        """This plan with each policy's runs under one revision, given what is stored."""
        runs, notes = list(self.runs), []
        for name, kind in POLICIES.items():
            own = [k for k, run in enumerate(runs) if isinstance(self.policies[run.policy], kind)]
            jobs, said = of_one_revision([runs[k].job for k in own], store, name)
            notes += said
            for k, job in zip(own, jobs, strict=True):
                runs[k] = runs[k]._replace(job=job)
        return replace(self, runs=runs, revision_notes=tuple(notes))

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
            "runs": [
                {
                    "scenario": run.scenario,
                    "policy": run.policy,
                    "seed": run.seed,
                    "key": run.job.key,
                }
                for run in self.runs
            ],
        }


def plan_simulation(path: str | os.PathLike[str]) -> SimulationPlan:
    file = load_yaml(os.fspath(path))
    config = file.validate(SimulationConfig)
    policies = _policies(file, config)
    baseline = config.report.baseline or next(iter(policies))
    if baseline not in policies:
        raise file.error(("report", "baseline"), unknown("policy", baseline, policies))
    scenarios = _scenarios(file, config)
    if (count := len(scenarios) * len(policies) * len(config.seeds)) > MAX_RUNS:
        raise file.error(("seeds",), f"this makes {count:,} runs; the limit is {MAX_RUNS:,}")

    conditions = config.model_dump(mode="json", include={"pop_ups", "horizon", "wind"})
    runs = []
    for name, scenario in scenarios.items():
        setting = job_key(simulation=scenario.flights.fingerprint, **conditions)
        for seed in config.seeds:
            for label, policy in policies.items():
                work = Simulate(scenario, config.wind, policy, seed)
                job = revised_job(
                    f"{label} on {name}, seed {seed}",
                    work,
                    policy.revision,
                    setting=setting,
                    policy=_described(policy),
                    seed=seed,
                )
                runs.append(SimulatedRun(name, label, seed, job))
    title = config.name or file.path.stem
    return SimulationPlan(title, config, file.text, scenarios, policies, baseline, runs)


def _described(policy: Policy) -> dict[str, Any]:
    name = next(name for name, kind in POLICIES.items() if isinstance(policy, kind))
    return {"name": name, "parameters": policy.model_dump(mode="json")}


def _policies(file: YamlFile, config: SimulationConfig) -> dict[str, Policy]:
    policies: dict[str, Policy] = {}
    for index, entry in enumerate(config.policies):
        places: dict[str, Location] = {key: ("parameters", key) for key in entry.parameters}
        places |= {key: ("grid", key) for key in entry.grid}
        with located(file, ("policies", index), places):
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
        with located(file, ("traffic", index), {key: ("grid", key) for key in entry.grid}):
            for choice in combinations(entry.grid, fixed):
                flights = generate_traffic(validated(TrafficSettings, fixed | choice, "grid key"))
                label = variant_label(entry.label or str(index + 1), choice, scenarios)
                scenarios[label] = make_scenario(flights, config.horizon, config.pop_ups)

    instances = load_instance_entries(file, config.instances)
    origins = [k for k, entry in enumerate(config.instances) for _ in combinations(entry.grid, ())]
    for index, (label, instance) in zip(origins, instances.items(), strict=True):
        with located(file, ("instances", index)):
            scenario = make_scenario(instance, config.horizon, config.pop_ups)
            scenarios[variant_label(label, {}, scenarios)] = scenario
    return scenarios
