"""Run one algorithm on one instance, and let only safe schedules out."""

import logging
import numbers
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.registry import (
    DEFAULT_ALGORITHM,
    algorithm_name,
    build_algorithm,
    check_problem,
)
from alpmo.algorithms.run import Run
from alpmo.errors import InputError
from alpmo.files.validation import validated
from alpmo.model.arrays import Ints
from alpmo.model.front import nondominated
from alpmo.model.infeasibility import why_infeasible
from alpmo.model.instance import Instance
from alpmo.model.objectives import (
    DEFAULT_OBJECTIVES,
    ObjectiveSpec,
    convex_curves,
    objective_values,
    resolve_objectives,
)
from alpmo.model.safety import are_safe, broken_rules
from alpmo.model.schedules import Schedules
from alpmo.solving.claims import is_prover, settled
from alpmo.solving.result import Result, Status
from alpmo.timing.target_order import in_target_order
from alpmo.version import versions

_log = logging.getLogger("alpmo")


def solve(
    instance: Instance,
    algorithm: str | Algorithm | type[Algorithm] = DEFAULT_ALGORITHM,
    *,
    objectives: ObjectiveSpec | Iterable[ObjectiveSpec] = DEFAULT_OBJECTIVES,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    certify: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """Search for a Pareto front, or for one best schedule if there is one objective.

    Parameters
    ----------
    instance
        The landing problem, from `read`, `generate` or `Instance`.
    algorithm
        A name from ``alpmo list``, an import path, or an `Algorithm` as a class or an object.
    objectives
        What to minimise: names from ``alpmo list``, import paths, or your own functions. Such a
        function takes the instance and the landing times, as schedules × aircraft. If it has a
        third argument without a default, that gets the runways in the same shape, counted from 0.
    parameters
        The algorithm's own parameters.
    seed
        Fixes every random choice.
    evaluations, time_limit
        The run ends at whichever comes first; with neither, at the algorithm's default budget.
        Without a time limit, the same seed gives the same result.
    threads
        For algorithms that can use several; by default, all cores.
    certify
        Afterwards, prove how far from optimal the result can be. The limits do not cover this.
        If the run found nothing, the proof may show that no schedule exists. A better schedule that
        it reaches joins the result of ``frontier``; the schedules of other algorithms stay as they
        are. ``details["from_proof"]`` lists the solutions that came from the proof.
    progress
        Called now and then with the share of the budget that is spent.

    Returns
    -------
    Result
        Only safe schedules. After Ctrl-C it holds the front so far and is marked ``interrupted``.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve needs an Instance; alpmo.read makes one from a file or a name")
    method, name = method_of(algorithm, parameters)
    goals = resolve_objectives(objectives)
    _check_settings(seed=seed, evaluations=evaluations, time_limit=time_limit, threads=threads)
    check_problem(method, name, instance, goals)
    if certify:
        convex_curves(instance, goals, "certify")
    if evaluations is None and time_limit is None:
        evaluations = method.default_evaluations(instance, goals)
    impossible = why_infeasible(instance)
    run = Run(
        instance=instance,
        objectives=goals,
        seed=int(seed),
        max_evaluations=None if evaluations is None else int(evaluations),
        time_limit=time_limit,
        threads=int(threads or available_cores()),
        progress=progress,
    )
    with run.timed(), _stopping_on_interrupt(run.stop) as interrupted:
        found = Schedules.none(len(instance)) if impossible else method.search(run)
    seconds = run.seconds

    if not isinstance(found, Schedules) or found.times.shape[1:] != (len(instance),):
        raise InputError(f"{name}: search must return alpmo.Schedules with a column per aircraft")
    if method._orders_ties or is_prover(method):
        found = in_target_order(instance, goals, found, may_gain=is_prover(method))
    found, fault = _safe_only(found, instance, run, name)
    points = objective_values(instance, goals, found.times, found.runway)
    rows = nondominated(points)
    run.record(points, always=True)
    details, proved_impossible = settled(run.details, method, name)
    impossible = impossible or proved_impossible
    status: Status = "feasible" if len(rows) else "infeasible" if impossible else "nothing_feasible"
    messages = {
        "feasible": "",
        "infeasible": f"no schedule exists: {impossible}",
        "nothing_feasible": f"{name} found nothing feasible{fault and f': {fault}'}",
    }
    result = Result(
        instance=instance,
        objectives=tuple(goal.name for goal in goals),
        points=points[rows],
        schedules=found[rows],
        status=status,
        message=messages[status],
        algorithm=name,
        revision=type(method).revision,
        parameters=method.model_dump(mode="json"),
        seed=run.seed,
        max_evaluations=run.max_evaluations,
        time_limit=time_limit,
        evaluations=run.evaluations,
        evaluation_unit=method.evaluation_unit,
        single_objective=method.single_objective,
        seconds=seconds,
        versions=versions(),
        interrupted=interrupted.is_set(),
        details=details,
        trace=(*run.trace[:-1], run.trace[-1]._replace(seconds=seconds)),
    )
    if certify and status != "infeasible" and not result.interrupted:
        from alpmo.solving.certifying import certified

        _log.info("Proving a bound. Ctrl-C keeps what is proved so far.")
        stop = np.zeros(1, np.int64)
        with _stopping_on_interrupt(stop):
            return certified(result, method, run, stop)
    return result


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def method_of(
    algorithm: str | Algorithm | type[Algorithm], parameters: Mapping[str, Any] | None
) -> tuple[Algorithm, str]:
    """The algorithm with checked parameters, and the name that its results carry."""
    if isinstance(algorithm, str):
        method = build_algorithm(algorithm, parameters)
    elif isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
        if missing := ", ".join(sorted(algorithm.__abstractmethods__)):
            raise InputError(f"{algorithm.__name__} must define {missing}", "algorithm")
        method = validated(algorithm, dict(parameters or {}), "parameter")
    elif isinstance(algorithm, Algorithm) and not parameters:
        method = algorithm
    else:
        raise InputError(
            "give an algorithm's name or class with parameters, or an Algorithm without them"
        )
    name = algorithm if isinstance(algorithm, str) else algorithm_name(method)
    try:
        method.model_dump(mode="json")
    except ValueError as error:
        cause = "its parameters must be numbers, text, lists or dicts, which a result can record"
        raise InputError(f"{name}: {cause}. {error}", "algorithm") from error
    return method, name


def _check_settings(**settings: Any) -> None:
    for name, value in settings.items():
        if value is None and name != "seed":
            continue
        least = 0 if name == "seed" else 1
        is_number = isinstance(value, numbers.Real) and value < np.inf
        if name == "time_limit":
            if not (is_number and value > 0):
                raise InputError(f"time_limit must be seconds above 0, not {value!r}", name)
        elif not (is_number and value >= least and value == int(value)):
            raise InputError(f"{name} must be a whole number from {least} up, not {value!r}", name)


def _safe_only(found: Schedules, instance: Instance, run: Run, name: str) -> tuple[Schedules, str]:
    """The safe schedules, and in words what is wrong with the others, if there are any."""
    unsafe = np.flatnonzero(~(safe := are_safe(instance, found)))
    if not len(unsafe):
        return found[safe], ""
    broken = broken_rules(instance, found.times[unsafe[0]], found.runway[unsafe[0]])
    fault = f"breaks the rule{'s' * (len(broken) > 1)} on {', '.join(broken)}"
    fault += f" ({next(iter(broken.values()))})"
    if len(found) > 1:
        fault = f"{len(unsafe):,} of its {len(found):,} schedules are unsafe, and the first {fault}"
    else:
        fault = f"its schedule {fault}"
    run.details["unsafe_dropped"] = len(unsafe)
    _log.warning("%s: %s. Unsafe schedules are dropped.", name, fault)
    return found[safe], fault


@contextmanager
def _stopping_on_interrupt(flag: Ints) -> Iterator[threading.Event]:
    """Turn a first Ctrl-C into a request to stop. A second one interrupts as usual."""
    interrupted = threading.Event()
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )

    def stop(*_: Any) -> None:
        interrupted.set()
        flag[0] = 1
        signal.signal(signal.SIGINT, signal.default_int_handler)

    if ours:
        signal.signal(signal.SIGINT, stop)
    try:
        yield interrupted
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
