"""From a tuning's config to the runs of any setting."""

import math
import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from alpmo.algorithms.registry import algorithm_class
from alpmo.analysis.run_set import RunRecord
from alpmo.errors import unknown
from alpmo.execution.store import JobStore
from alpmo.execution.user_code import Reference, importable, reference
from alpmo.files.validation import Location
from alpmo.files.yaml_file import YamlFile
from alpmo.model.instance import Instance
from alpmo.studies.entries import load_instance_entries, load_objectives, located
from alpmo.studies.plan import PlannedRun, StudyPlan
from alpmo.studies.runs import planned_runs, read_record
from alpmo.studies.source import ConfigSource, Folder, load_config
from alpmo.studies.tuning.config import MOST_FRESH_SEEDS, Factor, Range, TuningConfig
from alpmo.studies.tuning.design import Design, full_grid, orthogonal_design

#: A value for each factor.
Setting = dict[str, Any]


@dataclass(eq=False, kw_only=True)
class TuningPlan(StudyPlan[TuningConfig]):
    """The runs of a tuning. A run's ``algorithm`` is its setting: a row's or a trial's number.

    An adaptive tuning has no ``design``, and no ``runs`` until its trials are proposed.
    """

    kind = "tuning"
    run_labels = ("instance", "setting")

    algorithm: Reference
    objectives: tuple[Reference, ...]
    instances: dict[str, Instance]
    test_instances: dict[str, Instance]
    factors: dict[str, Factor]
    design: Design | None
    response: str

    @property
    def design_name(self) -> str:
        return self.design.name if self.design else "adaptive"

    @property
    def is_of_earlier_revision(self) -> bool:
        """Whether the design's runs were found stored by an earlier revision of the algorithm."""
        return any(run.key in run.job.earlier_keys for run in self.runs)

    @property
    def levels(self) -> dict[str, list[Any]]:
        """The factors that have levels. In an array or a grid, all do."""
        return {name: factor for name, factor in self.factors.items() if isinstance(factor, list)}

    @property
    def start_label(self) -> str:
        return "start" if self.config.start else "default"

    @property
    def start_parameters(self) -> dict[str, Any]:
        return self.config.algorithm.parameters | self.config.start

    @property
    def confirmation_seeds(self) -> list[int]:
        return [max(self.config.seeds) + k + 1 for k in range(self.config.confirmation_runs)]

    @property
    def selection_seeds(self) -> list[int]:
        """Beyond every seed that a confirmation can have, so that the two never share a run."""
        first = max(self.config.seeds) + MOST_FRESH_SEEDS + 1
        return list(range(first, first + self.config.selection_runs))

    def rerun_names(self) -> list[str]:
        own_code = self.confirmation_runs(None)[0].own_code
        return list(dict.fromkeys((self.algorithm.name, self.algorithm.text, *own_code)))

    def outdated(self, store: JobStore, names: set[str]) -> set[str]:
        """All runs: which of them the later stages need depends on the new results."""
        return store.keys()

    def report_files(self, store: JobStore) -> list[str]:
        from alpmo.studies.tuning.report_files import OWN_FILES, PAGE
        from alpmo.studies.tuning.tuned_campaign import TUNED

        return [self.manifest_name, TUNED, PAGE, *OWN_FILES]

    def setting(self, row: Sequence[int]) -> Setting:
        factors = zip(self.levels.items(), row, strict=True)
        return {name: levels[level] for (name, levels), level in factors}

    def parameters(self, setting: Setting) -> dict[str, Any]:
        return self.config.start | self.config.algorithm.parameters | setting

    def runs_of(self, settings: Mapping[str, Setting], seeds: list[int]) -> list[PlannedRun]:
        """The runs on the tuning's own instances. Raises an `InputError` for a refused setting."""
        runs = []
        for label, setting in settings.items():
            runs += self._runs(label, setting, self.instances, seeds)
        return _seed_by_seed(runs, list(self.instances))

    def confirmation_runs(self, chosen: Setting | None) -> list[PlannedRun]:
        """The chosen setting and the start, on seeds that had no part in the choice."""
        instances, seeds = self.test_instances or self.instances, self.confirmation_seeds
        tuned = [] if chosen is None else self._runs("tuned", chosen, instances, seeds)
        start = self._runs(self.start_label, None, instances, seeds)
        return _seed_by_seed([*tuned, *start], list(instances))

    def records(self, store: JobStore, runs: Sequence[PlannedRun]) -> list[RunRecord]:
        names = [objective.name for objective in self.objectives]
        instances = self.instances | self.test_instances
        return [
            read_record(store, run._asdict() | {"key": run.key}, instances[run.instance], names)
            for run in runs
        ]

    def _runs(
        self,
        label: str,
        setting: Setting | None,
        instances: Mapping[str, Instance],
        seeds: list[int],
    ) -> list[PlannedRun]:
        """The runs of one setting, or of the start if that is None."""
        config, runs = self.config, []
        start: dict[str, Location] = {key: ("start", key) for key in config.start}
        fixed: dict[str, Location] = {
            key: ("algorithm", "parameters", key) for key in config.algorithm.parameters
        }
        places: dict[str, Location] = {key: ("factors", key) for key in self.factors}
        places |= dict.fromkeys(("", "algorithm"), ("algorithm", "name"))
        if setting is None:
            parameters, places = self.start_parameters, places | fixed | start
        else:
            parameters, places = self.parameters(setting), start | fixed | places
        method = (self.objectives, self.algorithm, parameters, config.budget, seeds)
        with located(self.file, (), places):
            for name, instance in instances.items():
                runs += planned_runs(instance, *method, (name, label), "setting ")
        return runs


def plan_tuning(source: ConfigSource, out: Folder = None) -> TuningPlan:
    file = load_config(source, TuningPlan.kind, out)
    config = file.validate(TuningConfig)
    objectives, _ = load_objectives(file, config.objectives)
    response = config.response or ("cost" if len(objectives) == 1 else "hypervolume")
    if response == "cost" and len(objectives) > 1:
        raise file.error(("response",), "the response 'cost' needs exactly one objective")
    instances = load_instance_entries(file, config.instances)
    with located(file, ("algorithm",)):
        algorithm = reference(config.algorithm.name, file.path.parent)
    plan = TuningPlan(
        file=file,
        config=config,
        algorithm=algorithm,
        objectives=objectives,
        instances=instances,
        test_instances=_test_instances(file, config, instances),
        factors=_checked_factors(file, config, algorithm, objectives),
        design=None,
        response=response,
    )
    with located(file, ()):
        if config.design != "adaptive":
            choose = full_grid if config.design == "grid" else orthogonal_design
            plan.design = choose([len(levels) for levels in plan.levels.values()])
        settings = len(plan.design.rows) if plan.design else config.trials
        plan.check_size(settings * len(instances) * len(config.seeds))
    plan.confirmation_runs(None)  # a start that cannot run must show now, not after the design
    if plan.design:
        rows = enumerate(plan.design.rows.tolist(), 1)
        plan.runs = plan.runs_of({str(k): plan.setting(row) for k, row in rows}, config.seeds)
    for code in (algorithm, *objectives):
        plan.copies |= code.copies
    return plan


def _seed_by_seed(runs: list[PlannedRun], instances: list[str]) -> list[PlannedRun]:
    place = {label: index for index, label in enumerate(instances)}
    return sorted(runs, key=lambda run: (run.seed, place[run.instance]))


def _test_instances(
    file: YamlFile, config: TuningConfig, seen: Mapping[str, Instance]
) -> dict[str, Instance]:
    instances = load_instance_entries(file, config.test_instances, "test_instances")
    labels = {instance.fingerprint: label for label, instance in seen.items()}
    for label, instance in instances.items():
        if twin := labels.get(instance.fingerprint):
            cause = f"the test instance '{label}' is the same as '{twin}' under instances"
            raise file.error(("test_instances",), f"{cause}; a test needs other ones")
        if label in seen:
            cause = f"two instances are called '{label}': give each its own 'label'"
            raise file.error(("test_instances",), cause)
    return instances


def _checked_factors(
    file: YamlFile, config: TuningConfig, algorithm: Reference, objectives: Sequence[Reference]
) -> dict[str, Factor]:
    """The config's factors, with each range told whether it holds whole numbers."""
    with located(file, ("algorithm", "name")), importable((algorithm, *objectives)) as (code, *_):
        kind = algorithm_class(code) if isinstance(code, str) else code
    fields = kind.model_fields | {info.alias: info for info in kind.model_fields.values()}
    factors = dict(config.factors)
    for name, factor in config.factors.items():
        place = ("factors", name)
        if name in config.algorithm.parameters:
            raise file.error(place, f"'{name}' has a fixed value too; keep one")
        if not isinstance(factor, Range):
            continue
        if config.design != "adaptive":
            raise file.error(place, f"'{name}' is a range: list levels, or set design: adaptive")
        if name not in fields:
            cause = unknown("parameter", name, kind.model_fields)
            raise file.error(place, f"{algorithm.text}: {cause}")
        declared = typing.get_args(fields[name].annotation) or (fields[name].annotation,)
        integer = factor.integer
        if integer is None:
            integer = int in declared and float not in declared
        if integer and math.ceil(factor.low) >= math.floor(factor.high):
            raise file.error(place, f"the range of '{name}' needs two whole numbers or more")
        factors[name] = factor.model_copy(update={"integer": integer})
    return factors
