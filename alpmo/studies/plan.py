"""What the plans of campaigns, tunings and simulations have in common."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar

from alpmo.errors import InputError
from alpmo.execution.jobs import Job
from alpmo.execution.revisions import of_one_revision
from alpmo.execution.store import JobStore
from alpmo.files.yaml_file import YamlFile
from alpmo.studies.config import MAX_RUNS, StudyConfig

if TYPE_CHECKING:
    import pandas as pd

Config = TypeVar("Config", bound=StudyConfig)


class PlannedRun(NamedTuple):
    """One run that a config asks for.

    ``instance`` and ``algorithm`` are the labels that the user sees. ``method`` is the name of the
    algorithm or policy behind the label, and ``effort`` its budget or size in words. ``own_code``
    names the user's own algorithm and objectives that it runs.
    """

    instance: str
    algorithm: str
    seed: int
    job: Job
    method: str
    effort: str = ""
    own_code: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return self.job.key

    @property
    def names(self) -> tuple[str, ...]:
        """What ``rerun`` may call it."""
        return (self.algorithm, short_name(self.method), self.method, *self.own_code)


def short_name(method: str) -> str:
    return method.rpartition(":")[2]


@dataclass(eq=False, kw_only=True)
class StudyPlan(Generic[Config]):
    """A checked config and the runs that it asks for, in the config's order.

    ``copies`` are the files to keep in the study's folder, by their names there. ``notes`` say
    what the user must know about runs of earlier revisions.
    """

    #: Names the folder's content, and its manifest ``KIND.json``.
    kind: ClassVar[str]
    #: What this kind of study calls a run's instance and its algorithm.
    run_labels: ClassVar[tuple[str, str]] = ("instance", "algorithm")

    file: YamlFile
    config: Config
    runs: list[PlannedRun] = field(default_factory=list)
    copies: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.config.name or self.file.path.stem or self.kind

    @property
    def manifest_name(self) -> str:
        return f"{self.kind}.json"

    def check_size(self, more: int) -> None:
        """Refuse `more` runs before they are made, if the study would grow too large."""
        if (count := len(self.runs) + more) > MAX_RUNS:
            raise InputError(f"this makes {count:,} runs; the limit is {MAX_RUNS:,}", "seeds")

    def resumed(self, runs: Sequence[PlannedRun], store: JobStore) -> list[PlannedRun]:
        """The runs with each method under one revision, given what is stored. Adds to `notes`."""
        keys: dict[str, str] = {}
        for method in dict.fromkeys(run.method for run in runs):
            jobs = [run.job for run in runs if run.method == method]
            settled, notes = of_one_revision(jobs, store, method)
            keys.update(zip((job.key for job in jobs), settled, strict=True))
            self.notes += notes
        return [run._replace(job=dataclasses.replace(run.job, key=keys[run.key])) for run in runs]

    def rerun_names(self) -> list[str]:
        return list(dict.fromkeys(name for run in self.runs if run.method for name in run.names))

    def outdated(self, store: JobStore, names: set[str]) -> set[str]:
        """The keys of the stored jobs that a rerun of `names` replaces."""
        runs = (run for run in self.runs if run.method and names.intersection(run.names))
        return store.keys() & {key for run in runs for key in (run.key, *run.job.earlier_keys)}

    def report_files(self, store: JobStore) -> list[str]:
        """The files in the folder that were derived from its runs."""
        raise NotImplementedError

    def listed(self, runs: Iterable[PlannedRun]) -> list[dict[str, Any]]:
        """The runs as the manifest lists them."""
        names = (*self.run_labels, "seed", "key")
        return [dict(zip(names, (*run[:3], run.key), strict=True)) for run in runs]

    def to_do(self, store: JobStore) -> "pd.DataFrame":
        """A row for each instance and algorithm: its budget, and how many runs are left to do."""
        import pandas as pd

        runs, missing = Counter[tuple[str, ...]](), Counter[tuple[str, ...]]()
        for run in self.resumed(self.runs, store):
            row = (run.instance, run.algorithm, run.effort)
            runs[row] += 1
            missing[row] += bool(run.method) and not store.holds(run.key)
        rows = [(*row, count, missing[row]) for row, count in runs.items()]
        return pd.DataFrame(rows, columns=[*self.run_labels, "effort", "runs", "to do"])
