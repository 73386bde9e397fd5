"""From a campaign's config to its runs. Whatever is wrong with it shows here, before any run."""

import dataclasses
import os
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from alpmo.certificates.trust import PROOF_REVISION
from alpmo.errors import InputError, unknown
from alpmo.execution.jobs import Job, Output, job_key
from alpmo.execution.revisions import of_one_revision
from alpmo.execution.store import JobStore
from alpmo.execution.user_code import Reference, reference
from alpmo.files.validation import Location
from alpmo.files.yaml_file import YamlFile, load_yaml
from alpmo.model.instance import Instance
from alpmo.model.objectives import convex_curves
from alpmo.studies.campaign.foreign_fronts import read_fronts
from alpmo.studies.config import MAX_RUNS, CampaignConfig
from alpmo.studies.entries import (
    combinations,
    load_instance_entries,
    load_objectives,
    located,
    variant_label,
)
from alpmo.studies.runs import Solve, run_jobs


class PlannedRun(NamedTuple):
    instance: str
    algorithm: str
    seed: int
    key: str


@dataclass(eq=False, kw_only=True)
class CampaignPlan:
    """``runs`` is in the config's order, and ``jobs`` in the order to run them.

    ``fronts`` holds, by key, the runs that were computed elsewhere; ``copies`` the user's files
    to keep, by their name in the store; and ``proofs`` the key of each instance's proof.
    """

    name: str
    config_text: str
    objectives: tuple[str, ...]
    instances: dict[str, Instance]
    report_settings: dict[str, Any]
    proof_seconds: float | None
    algorithms: list[str] = field(default_factory=list)
    runs: list[PlannedRun] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    fronts: dict[str, Output] = field(default_factory=dict)
    copies: dict[str, bytes] = field(default_factory=dict)
    proofs: dict[str, str] = field(default_factory=dict)
    revision_notes: list[str] = field(default_factory=list)

    def resume_from(self, store: JobStore) -> None:
        """Settle which revision of each algorithm the runs belong to, given what is stored."""
        by_algorithm: dict[str, list[Job]] = {}
        for job in self.jobs:
            assert isinstance(job.work, Solve)
            by_algorithm.setdefault(job.work.algorithm.text, []).append(job)
        keys: dict[str, str] = {}
        for name, jobs in by_algorithm.items():
            settled, notes = of_one_revision(jobs, store, name)
            self.revision_notes += notes
            keys |= {job.key: other.key for job, other in zip(jobs, settled, strict=True)}
        self.jobs = [dataclasses.replace(job, key=keys[job.key]) for job in self.jobs]
        self.runs = [run._replace(key=keys.get(run.key, run.key)) for run in self.runs]


def plan_campaign(path: str | os.PathLike[str]) -> CampaignPlan:
    file = load_yaml(os.fspath(path))
    config = file.validate(CampaignConfig)
    objectives, goals = load_objectives(file, config.objectives)
    plan = CampaignPlan(
        name=config.name or file.path.stem,
        config_text=file.text,
        objectives=tuple(goal.name for goal in goals),
        instances=load_instance_entries(file, config.instances),
        report_settings=config.report.model_dump(mode="json", exclude_unset=True),
        proof_seconds=config.certify_time_limit,
    )
    for objective in objectives:
        plan.copies |= objective.copies
    _add_runs(plan, file, config, objectives)
    _add_fronts(plan, file, config)
    with located(file, ("report",)):
        config.report.check(plan.objectives, plan.algorithms)
    with located(file, ("certify",)):
        for label, instance in plan.instances.items() if config.certify else ():
            convex_curves(instance, goals, "certify")
            plan.proofs[label] = job_key(
                proof=instance.fingerprint,
                objectives=plan.objectives,
                seconds=plan.proof_seconds,
                revision=PROOF_REVISION,
            )

    # Seed by seed, and a different algorithm next: a campaign cut short is then still balanced,
    # a busy hour slows all algorithms alike, and workers start by compiling different kernels.
    instance_rank = {label: rank for rank, label in enumerate(plan.instances)}
    seed_rank = {seed: rank for rank, seed in enumerate(config.seeds)}
    turn = {run.key: (seed_rank.get(run.seed), instance_rank[run.instance]) for run in plan.runs}
    plan.jobs.sort(key=lambda job: turn[job.key])
    plan.runs.sort(key=lambda run: instance_rank[run.instance])
    return plan


def _add_runs(
    plan: CampaignPlan, file: YamlFile, config: CampaignConfig, objectives: tuple[Reference, ...]
) -> None:
    for index, entry in enumerate(config.algorithms):
        places: dict[str, Location] = {"": ("name",), "algorithm": ("name",)}
        places |= {key: ("parameters", key) for key in entry.parameters}
        places |= {key: ("grid", key) for key in entry.grid}
        with located(file, ("algorithms", index), places):
            algorithm = reference(entry.name, file.path.parent)
            plan.copies |= algorithm.copies
            choices = combinations(entry.grid, entry.parameters)
            if len(plan.runs) + len(choices) * len(plan.instances) * len(config.seeds) > MAX_RUNS:
                raise InputError(f"this takes the campaign past the limit of {MAX_RUNS:,} runs")
            for choice in choices:
                label = variant_label(entry.label or algorithm.name, choice, plan.algorithms)
                plan.algorithms.append(label)
                for name, instance in plan.instances.items():
                    jobs = run_jobs(
                        instance,
                        objectives,
                        algorithm,
                        entry.parameters | choice,
                        entry.budget or config.budget,
                        config.seeds,
                        f"{label} on {name}",
                    )
                    plan.jobs += jobs
                    seeded = zip(config.seeds, jobs, strict=True)
                    plan.runs += [PlannedRun(name, label, seed, job.key) for seed, job in seeded]


def _add_fronts(plan: CampaignPlan, file: YamlFile, config: CampaignConfig) -> None:
    taken = {(run.instance, run.algorithm) for run in plan.runs}
    for index, entry in enumerate(config.fronts):
        with located(file, ("fronts", index), {"": ("files",)}):
            instance = _instance_of(entry.instance, list(plan.instances))
            if (instance, entry.label) in taken:
                cause = f"'{entry.label}' already has runs on {instance}: give each its own 'label'"
                raise InputError(cause, "label")
            taken.add((instance, entry.label))
            if entry.label not in plan.algorithms:
                plan.algorithms.append(entry.label)
            fronts, copies = read_fronts(entry, file.path.parent, plan.objectives)
        plan.copies |= copies
        for number, front in enumerate(fronts, 1):
            key = job_key(front=front.arrays["points"], facts=front.facts)
            plan.fronts[key] = front
            plan.runs.append(PlannedRun(instance, entry.label, number, key))


def _instance_of(label: str | None, labels: list[str]) -> str:
    if label is None and len(labels) > 1:
        choice = ", ".join(labels)
        raise InputError(f"say which 'instance' these fronts belong to: {choice}", "instance")
    if label is not None and label not in labels:
        raise InputError(unknown("instance", label, labels), "instance")
    return label or labels[0]
