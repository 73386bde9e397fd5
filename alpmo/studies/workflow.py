"""The steps that every study takes between its plan and its report."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from alpmo.execution.executor import KeptBackend, check_timeout, check_workers, execute
from alpmo.execution.jobs import Job
from alpmo.execution.store import JobStore, open_store
from alpmo.studies.plan import PlannedRun, StudyPlan
from alpmo.studies.rerun import Rerun, checked_names, set_aside, warn_of_reuse
from alpmo.studies.source import folder_for

#: The folders of a report.
TABLES, FIGURES, SCHEDULES = "tables", "figures", "schedules"

_log = logging.getLogger("alpmo")


@dataclass(eq=False)
class OpenStudy:
    """A study's folder, locked for writing. ``failed`` holds the labels of the jobs that failed."""

    store: JobStore
    workers: int | None
    scheduler: str | None
    progress: bool
    timeout: float | None = None
    failed: list[str] = field(default_factory=list)
    _made: set[str] = field(default_factory=set)
    _kept: KeptBackend | None = None

    @contextmanager
    def keeping_workers(self) -> Iterator[None]:
        """Use the same workers throughout, for a study that makes its runs in many rounds."""
        try:
            with KeptBackend() as self._kept:
                yield
        finally:
            self._kept = None

    def complete(self, runs: Sequence[PlannedRun], noun: str = "run", quiet: bool = False) -> None:
        """Make the runs that are not stored yet."""
        self._made |= {run.key for run in runs if run.own_code and not self.store.holds(run.key)}
        self.execute((run.job for run in in_turns(runs)), noun, quiet, self.timeout)

    def warn_of_reuse(self, runs: Iterable[PlannedRun]) -> None:
        warn_of_reuse((run for run in runs if run.key not in self._made), self.store)

    def execute(
        self, jobs: Iterable[Job], noun: str, quiet: bool = False, timeout: float | None = None
    ) -> None:
        how: dict[str, Any] = {"workers": self.workers, "scheduler": self.scheduler}
        how |= {"kept": self._kept, "progress": self.progress, "quiet": quiet, "timeout": timeout}
        self.failed += execute(jobs, self.store, **how, noun=noun).failed


def in_turns(runs: Sequence[PlannedRun]) -> list[PlannedRun]:
    """The runs seed by seed, with a different algorithm next.

    A study that is cut short is then still balanced, a busy hour slows all algorithms alike, and
    the workers start by compiling different kernels.
    """
    turn = {seed: rank for rank, seed in enumerate(dict.fromkeys(run.seed for run in runs))}
    return sorted(runs, key=lambda run: turn[run.seed])


def study_folder(plan: StudyPlan[Any], out: str | os.PathLike[str] | None) -> Path:
    return folder_for(out, plan.file.path.stem, plan.name, plan.kind)


@contextmanager
def open_study(
    plan: StudyPlan[Any],
    out: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: str | None,
    progress: bool = True,
    timeout: float | None = None,
    rerun: Rerun = None,
) -> Iterator[OpenStudy]:
    """Lock the study's folder, copy the inputs into it, and match the plan to what is stored."""
    check_workers(workers, scheduler)
    check_timeout(timeout)
    names, timeout = checked_names(plan, rerun), timeout or plan.config.timeout
    with open_store(study_folder(plan, out), plan.kind) as store:
        set_aside(plan, store, names)
        _explain_repeats(plan, store)
        plan.runs = plan.resumed(plan.runs, store)
        for note in plan.notes:
            _log.info("%s", note)
        for name, content in plan.copies.items():
            store.write_file(name, content)
        try:
            yield OpenStudy(store, workers, scheduler, progress, timeout)
        except KeyboardInterrupt:
            if names:
                _log.warning("To go on, leave out rerun: it would start those runs over.")
            raise


def _explain_repeats(plan: StudyPlan[Any], store: JobStore) -> None:
    """Say why runs that the folder has under the same labels and seed do not count."""
    listed = (store.find_json(plan.manifest_name) or {}).get("runs")
    earlier = {
        repr([entry.get(name) for name in (*plan.run_labels, "seed")]): str(entry.get("key"))
        for entry in (listed if isinstance(listed, list) else ())
        if isinstance(entry, dict)
    }
    repeats = Counter[str]()
    for run in plan.runs:
        key = earlier.get(repr(list(run[:3])), run.key)
        if run.method and key not in (run.key, *run.job.earlier_keys) and store.holds(key):
            repeats[run.instance] += not store.holds(run.key)
    for label, count in (+repeats).items():
        _log.info(
            "%s: %d runs are made again, because the instance or a setting is not what it was, or "
            "your own code has changed. An upgrade can change how a flight list is read. The old "
            "runs stay in the folder.",
            label,
            count,
        )
