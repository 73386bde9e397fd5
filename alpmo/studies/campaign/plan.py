"""From a campaign's config to its runs. Whatever is wrong with it shows here, before any run."""

import functools
from dataclasses import dataclass, field

from alpmo.analysis.factors import Factors, as_level
from alpmo.analysis.power import too_few_runs
from alpmo.analysis.variants import find_variants
from alpmo.certificates.trust import PROOF_REVISION
from alpmo.errors import InputError, unknown
from alpmo.execution.jobs import Job, Output, job_key
from alpmo.execution.store import JobStore
from alpmo.execution.user_code import Reference, reference
from alpmo.files.validation import Location
from alpmo.instances.document import to_document
from alpmo.model.instance import Instance
from alpmo.model.objectives import convex_curves
from alpmo.studies.campaign.config import CampaignConfig
from alpmo.studies.campaign.foreign_fronts import read_fronts
from alpmo.studies.entries import (
    combinations,
    instances_and_settings,
    load_objectives,
    located,
    places_of,
    variant_label,
)
from alpmo.studies.plan import PlannedRun, StudyPlan, short_name
from alpmo.studies.runs import planned_runs
from alpmo.studies.source import ConfigSource, Folder, load_config


@dataclass(eq=False, kw_only=True)
class CampaignPlan(StudyPlan[CampaignConfig]):
    """The runs of a campaign. Those that were computed elsewhere have no ``method``.

    ``algorithms`` are the labels in the config's order, and ``proofs`` the key of each instance's
    proof. ``objective_code`` has the objectives as jobs carry them, and ``settings`` what each
    instance was made with.
    """

    kind = "campaign"

    objectives: tuple[str, ...]
    objective_code: tuple[Reference, ...]
    instances: dict[str, Instance]
    settings: Factors = field(default_factory=dict)
    algorithms: list[str] = field(default_factory=list)
    proofs: dict[str, str] = field(default_factory=dict)

    @property
    def seed_warning(self) -> str | None:
        """Says so if the seeds are too few for the report's tests to find any difference."""
        settings = self.config.report
        return too_few_runs((run[:2] for run in self.runs), settings.baseline, settings.alpha)

    def outdated(self, store: JobStore, names: set[str]) -> set[str]:
        """With the proofs, and such runs as only an earlier config asked for: it may come back."""
        keys, proofs = super().outdated(store, names), set()
        for key in store.keys() - keys - {run.key for run in self.runs}:
            facts = output.facts if (output := store.read(key, ())) else {}
            method = facts.get("algorithm", "")
            if "proof" in facts:
                proofs.add(key)
            elif names & {method, short_name(method), *facts.get("objectives", ())}:
                keys.add(key)
        return keys and keys | proofs

    def report_files(self, store: JobStore) -> list[str]:
        from alpmo.studies.campaign.stored_report import PAGE, RECORD, written_files

        return [RECORD, PAGE, *written_files(store.folder)]


def plan_campaign(source: ConfigSource, out: Folder = None) -> CampaignPlan:
    file = load_config(source, CampaignPlan.kind, out)
    config = file.validate(CampaignConfig)
    objectives, goals = load_objectives(file, config.objectives)
    names = tuple(goal.name for goal in goals)
    instances, stated = instances_and_settings(file, config.instances)
    plan = CampaignPlan(
        file=file, config=config, objectives=names, objective_code=objectives, instances=instances
    )
    for label, settings in stated.items():
        plan.settings[label] = {key: as_level(value) for key, value in settings.items()}
    for objective in objectives:
        plan.copies |= objective.copies
    _add_runs(plan, objectives)
    _add_fronts(plan)
    with located(file, ("report",)):
        config.report.check(names, plan.algorithms)
        find_variants(instances, plan.settings, config.report)  # refuses an unknown base case
    with located(file, ("certify",)):
        for label, instance in instances.items() if config.certify else ():
            convex_curves(instance, goals, "certify")
            plan.proofs[label] = _proof_key(instance, objectives, config.certify_time_limit)
    rank = {label: place for place, label in enumerate(instances)}
    plan.runs.sort(key=lambda run: rank[run.instance])
    return plan


def _proof_key(instance: Instance, objectives: tuple[Reference, ...], seconds: float | None) -> str:
    # A user's cost may read what the fingerprint leaves out, such as the aircraft's labels.
    is_users = any(entry.sources for entry in objectives)
    return job_key(
        proof=to_document(instance) if is_users else instance.fingerprint,
        objectives=tuple(entry.identity for entry in objectives),
        seconds=seconds,
        revision=PROOF_REVISION,
    )


def _add_runs(plan: CampaignPlan, objectives: tuple[Reference, ...]) -> None:
    config = plan.config
    for index, entry in enumerate(config.algorithms):
        places: dict[str, Location] = {"": ("name",), "algorithm": ("name",)}
        with located(plan.file, ("algorithms", index), places | places_of(entry)):
            algorithm = reference(entry.name, plan.file.path.parent)
            plan.copies |= algorithm.copies
            budget, choices = (
                entry.budget or config.budget,
                combinations(entry.grid, entry.parameters),
            )
            plan.check_size(len(choices) * len(plan.instances) * len(config.seeds))
            for choice in choices:
                label = variant_label(entry.label or algorithm.name, choice, plan.algorithms)
                plan.algorithms.append(label)
                settings = (objectives, algorithm, entry.parameters | choice, budget, config.seeds)
                for name, instance in plan.instances.items():
                    plan.runs += planned_runs(instance, *settings, (name, label))


def _add_fronts(plan: CampaignPlan) -> None:
    taken = {(run.instance, run.algorithm) for run in plan.runs}
    for index, entry in enumerate(plan.config.fronts):
        with located(plan.file, ("fronts", index), {"": ("files",)}):
            instance = _instance_of(entry.instance, list(plan.instances))
            if (instance, entry.label) in taken:
                cause = f"'{entry.label}' already has runs on {instance}: give each its own 'label'"
                raise InputError(cause, "label")
            taken.add((instance, entry.label))
            if entry.label not in plan.algorithms:
                plan.algorithms.append(entry.label)
            fronts, copies = read_fronts(entry, plan.file.path.parent, plan.objectives)
        plan.copies |= copies
        for number, front in enumerate(fronts, 1):
            key = job_key(front=front.arrays["points"], facts=front.facts)
            job = Job(key, entry.label, functools.partial(Output, front.facts, front.arrays))
            plan.runs.append(
                PlannedRun(instance, entry.label, number, job, "", "computed elsewhere")
            )


def _instance_of(label: str | None, labels: list[str]) -> str:
    if label is None and len(labels) > 1:
        choice = ", ".join(labels)
        raise InputError(f"say which 'instance' these fronts belong to: {choice}", "instance")
    if label is not None and label not in labels:
        raise InputError(unknown("instance", label, labels), "instance")
    return label or labels[0]
