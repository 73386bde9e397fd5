"""One run of one algorithm as a job: its key, its work, and reading it back."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from alpmo.algorithms.registry import check_problem
from alpmo.algorithms.run import Snapshot
from alpmo.analysis.run_set import RunRecord
from alpmo.execution.jobs import Output, job_key, revised_job
from alpmo.execution.store import JobStore
from alpmo.execution.user_code import Reference, importable
from alpmo.instances.document import to_document
from alpmo.model.arrays import Floats
from alpmo.model.instance import Instance
from alpmo.model.objectives import resolve_objectives
from alpmo.model.schedules import Schedules
from alpmo.solving.header import facts_of, from_facts
from alpmo.solving.result import Result
from alpmo.solving.solve import method_of, solve
from alpmo.studies.config import Budget
from alpmo.studies.plan import PlannedRun

_RECORD_FACTS = {entry.name for entry in dataclasses.fields(RunRecord)}
_RECORD_ARRAYS = ("points", "trace_steps", "trace_points")


@dataclass(frozen=True, eq=False)
class SolveJob:
    """The work of one run."""

    instance: Instance
    objectives: tuple[Reference, ...]
    algorithm: Reference
    parameters: Mapping[str, Any]
    budget: Budget
    seed: int

    def __call__(self) -> Output:
        with importable((self.algorithm, *self.objectives)) as (algorithm, *objectives):
            result = solve(
                self.instance,
                algorithm,
                objectives=objectives,
                parameters=self.parameters,
                seed=self.seed,
                evaluations=self.budget.evaluations,
                time_limit=self.budget.time_limit,
                threads=1,
            )
        if result.interrupted:
            raise RuntimeError("the run was interrupted")
        # A user's code is named as in the config, not by its place on this worker.
        message = result.message.replace(result.algorithm, self.algorithm.text)
        return _output(dataclasses.replace(result, algorithm=self.algorithm.text, message=message))


def planned_runs(
    instance: Instance,
    objectives: Sequence[Reference],
    algorithm: Reference,
    parameters: Mapping[str, Any],
    budget: Budget,
    seeds: Sequence[int],
    labels: tuple[str, str],
    prefix: str = "",
) -> list[PlannedRun]:
    """A run for each seed, under the `labels` of the instance and the algorithm.

    In messages, `prefix` stands before the latter. Raises an `InputError` if
    the algorithm cannot take these settings.
    """
    with importable((algorithm, *objectives)) as (name, *specs):
        method, goals = method_of(name, parameters)[0], resolve_objectives(specs)
        check_problem(method, algorithm.text, instance, goals)
        evaluations = budget.evaluations
        if evaluations is None and budget.time_limit is None:
            evaluations = method.default_evaluations(instance, goals)
    own_code: tuple[str, ...] = (algorithm.name,) if algorithm.sources else ()
    own_code += tuple(g.name for entry, g in zip(objectives, goals, strict=True) if entry.sources)
    # A user's code may read what the fingerprint leaves out, such as the aircraft's names.
    labels_read = [instance.labels[goal.needs_label] for goal in goals if goal.needs_label]
    content = [instance.fingerprint, instance.time_unit, *labels_read]
    setting = functools.partial(
        job_key,
        instance=to_document(instance) if own_code else content,
        objectives=[entry.identity for entry in objectives],
        algorithm=algorithm.identity,
        evaluations=evaluations,
        time_limit=budget.time_limit,
    )
    revisions = range(1, type(method).revision + 1)
    settings = [{"run": setting(parameters=method.parameters_in_revision(k))} for k in revisions]
    work = functools.partial(SolveJob, instance, tuple(objectives), algorithm, parameters, budget)
    series, runs = f"{prefix}{labels[1]} on {labels[0]}", []
    for seed in seeds:
        job = revised_job(series, seed, work(seed), settings, budget.time_limit)
        runs.append(PlannedRun(*labels, seed, job, algorithm.text, str(budget), own_code))
    return runs


def read_record(
    store: JobStore, listed: Mapping[str, Any], instance: Instance, objectives: Sequence[str]
) -> RunRecord:
    """A run without its schedules; one that is not stored is "failed" or "missing".

    `listed` holds its ``instance``, ``algorithm``, ``seed`` and ``key``.
    """
    key, place = listed["key"], {name: listed[name] for name in ("instance", "algorithm", "seed")}
    output = store.read(key, _RECORD_ARRAYS)
    if output is None:
        status, message = store.absence(key)
        points = np.empty((0, len(objectives)))
        return RunRecord(**place, status=status, message=message, points=points)
    facts = {name: fact for name, fact in output.facts.items() if name in _RECORD_FACTS}
    if "trace_steps" not in output.arrays:  # a front that was computed elsewhere
        return RunRecord(**facts | place, points=output.arrays["points"])
    facts.setdefault("revision", 1)  # alpmo 0.1 recorded none
    return RunRecord(
        **facts | place,
        points=output.arrays["points"],
        trace=_trace(output.arrays),
        load=functools.partial(read_result, store, key, instance),
    )


def read_result(store: JobStore, key: str, instance: Instance) -> Result:
    output = store.read(key)
    if output is None:
        raise store.damaged(f"runs/{key}.npz")
    arrays = output.arrays
    schedules = Schedules(arrays["times"], arrays["runway"])
    return from_facts(output.facts, instance, arrays["points"], schedules, _trace(arrays))


def _output(result: Result) -> Output:
    steps = [(step.evaluations, step.seconds, len(step.points)) for step in result.trace]
    return Output(
        facts_of(result),
        {
            "points": result.points,
            "times": result.schedules.times,
            "runway": result.schedules.runway.astype(np.int8),
            "trace_steps": np.array(steps, np.float64),
            "trace_points": np.vstack([step.points for step in result.trace]),
        },
    )


def _trace(arrays: Mapping[str, Floats]) -> tuple[Snapshot, ...]:
    evaluations, seconds, sizes = arrays["trace_steps"].T
    fronts = np.split(arrays["trace_points"], np.cumsum(sizes[:-1]).astype(np.int64))
    return tuple(map(Snapshot, map(int, evaluations), map(float, seconds), fronts))
