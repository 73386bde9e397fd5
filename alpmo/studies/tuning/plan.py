"""From a tuning's config to its runs, and from its outcome to a campaign that uses it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from alpmo.errors import InputError
from alpmo.execution.jobs import Job
from alpmo.execution.revisions import of_one_revision
from alpmo.execution.store import JobStore
from alpmo.execution.user_code import Reference, reference
from alpmo.files.validation import Location
from alpmo.files.yaml_file import YamlFile, load_yaml
from alpmo.instances.catalogue import CATALOGUE
from alpmo.model.instance import Instance
from alpmo.studies.config import MAX_RUNS
from alpmo.studies.entries import load_instance_entries, load_objectives, located
from alpmo.studies.runs import run_jobs
from alpmo.studies.tuning.config import TuningConfig
from alpmo.studies.tuning.design import Design, full_grid, orthogonal_design


class Trial(NamedTuple):
    """One run of one setting, which is a row's number, "tuned" or "default"."""

    setting: str
    instance: str
    seed: int
    job: Job


@dataclass(frozen=True, eq=False, kw_only=True)
class TuningPlan:
    file: YamlFile
    config: TuningConfig
    algorithm: Reference
    objectives: tuple[Reference, ...]
    instances: dict[str, Instance]
    design: Design
    response: str

    @property
    def name(self) -> str:
        return self.config.name or self.file.path.stem

    @property
    def fresh_seeds(self) -> list[int]:
        return [max(self.config.seeds) + k + 1 for k in range(self.config.confirmation_runs)]

    def levels(self, row: Sequence[int]) -> dict[str, Any]:
        factors = zip(self.config.factors.items(), row, strict=True)
        return {name: levels[level] for (name, levels), level in factors}

    def design_trials(self) -> list[Trial]:
        rows = enumerate(self.design.rows.tolist(), 1)
        return self._trials({str(k): self.levels(row) for k, row in rows}, self.config.seeds)

    def confirmation_trials(self, chosen: Mapping[str, Any]) -> list[Trial]:
        return self._trials({"tuned": chosen, "default": {}}, self.fresh_seeds)

    def _trials(self, settings: Mapping[str, Mapping[str, Any]], seeds: list[int]) -> list[Trial]:
        fixed, trials = self.config.algorithm.parameters, []
        places: dict[str, Location] = dict.fromkeys(("", "algorithm"), ("algorithm", "name"))
        places |= {key: ("algorithm", "parameters", key) for key in fixed}
        places |= {key: ("factors", key) for key in self.config.factors}
        with located(self.file, (), places):
            for label, instance in self.instances.items():
                for setting, levels in settings.items():
                    jobs = run_jobs(
                        instance,
                        self.objectives,
                        self.algorithm,
                        {**fixed, **levels},
                        self.config.budget,
                        seeds,
                        f"setting {setting} on {label}",
                    )
                    trials += [Trial(setting, label, *run) for run in zip(seeds, jobs, strict=True)]
        # Seed by seed, so that a busy hour slows all settings alike.
        return sorted(trials, key=lambda trial: trial.seed)

    def tuned_campaign(self, chosen: Mapping[str, Any], copies: Mapping[str, str]) -> str:
        """A campaign of the chosen levels beside the defaults. It lies in the tuning's folder, so
        it names that folder's `copies` of instance files, and its copies of the user's code."""
        instances = self.file.data["instances"]
        if any(entry.source and self._is_file(entry.source) for entry in self.config.instances):
            instances = [{"source": path, "label": label} for label, path in copies.items()]
        name, fixed = _stored_path(self.algorithm), self.config.algorithm.parameters
        campaign = {
            "name": f"{self.name[:190]}, tuned",
            "objectives": [_stored_path(objective) for objective in self.objectives],
            "instances": instances,
            "algorithms": [
                {"name": name, "label": "tuned", "parameters": {**fixed, **chosen}},
                {"name": name, "label": "default", "parameters": dict(fixed)},
            ],
            "seeds": self.fresh_seeds,
            "budget": self.config.budget.model_dump(exclude_none=True),
        }
        return yaml.safe_dump(
            campaign, sort_keys=False, default_flow_style=None, allow_unicode=True
        )

    def _is_file(self, source: str) -> bool:
        return source.lower() not in CATALOGUE or (self.file.path.parent / source).is_file()


def resumed(trials: list[Trial], store: JobStore, name: str) -> tuple[list[Trial], list[str]]:
    """The trials under one revision of the algorithm `name`, and the notes on that."""
    jobs, notes = of_one_revision([trial.job for trial in trials], store, name)
    return [trial._replace(job=job) for trial, job in zip(trials, jobs, strict=True)], notes


def plan_tuning(path: str | os.PathLike[str]) -> TuningPlan:
    file = load_yaml(os.fspath(path))
    config = file.validate(TuningConfig)
    objectives, _ = load_objectives(file, config.objectives)
    response = config.response or ("cost" if len(objectives) == 1 else "hypervolume")
    if response == "cost" and len(objectives) > 1:
        raise file.error(("response",), "the response 'cost' needs exactly one objective")
    for name in config.factors:
        if name in config.algorithm.parameters:
            raise file.error(("factors", name), f"'{name}' has a fixed value too; keep one")
    instances = load_instance_entries(file, config.instances)
    with located(file, ("algorithm",)):
        algorithm = reference(config.algorithm.name, file.path.parent)
    with located(file, ()):
        choose = full_grid if config.design == "grid" else orthogonal_design
        design = choose([len(levels) for levels in config.factors.values()])
        if len(design.rows) * len(instances) * len(config.seeds) > MAX_RUNS:
            raise InputError(f"this is more than the limit of {MAX_RUNS:,} runs", "seeds")
    plan = TuningPlan(
        file=file,
        config=config,
        algorithm=algorithm,
        objectives=objectives,
        instances=instances,
        design=design,
        response=response,
    )
    plan.confirmation_trials({})  # defaults that cannot run must show now, not after the design
    return plan


def _stored_path(code: Reference) -> str:
    home = code.text.rpartition(":")[0]
    file = Path(home).name if home.endswith(".py") else f"{home.replace('.', '/')}.py"
    if code.root is None or file not in code.sources:
        return code.text
    return f"code/{code.digest}/{file}:{code.name}"
