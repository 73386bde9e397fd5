"""What a proof adds to a result: a certificate, better schedules, or that no schedule exists."""

import logging
from dataclasses import replace

import numpy as np

from alpmo.algorithms.base import Algorithm
from alpmo.algorithms.frontier.algorithm import Frontier
from alpmo.algorithms.run import Run
from alpmo.certificates import proof as proofs
from alpmo.certificates.trust import WITHDRAWN
from alpmo.model.arrays import Ints
from alpmo.model.front import nondominated
from alpmo.model.objectives import objective_values
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from alpmo.solving.result import Result

_log = logging.getLogger("alpmo")


def certified(result: Result, algorithm: Algorithm, run: Run, stop: Ints) -> Result:
    """The result after a proof, which ends early once ``stop[0]`` is raised.

    Whoever runs an algorithm other than `frontier` wants to know how good that algorithm is, so
    its schedules stay as they are, and its own claims are not taken on trust.
    """
    ours = type(algorithm) is Frontier
    proof = proofs.prove(
        result.instance,
        run.objectives,
        result.schedules,
        threads=run.threads,
        stop=stop,
        optimal=ours and bool(result.details.get("optimal")),
    )
    if proof.infeasible:
        reason = "the proof found no order that fits the windows and rules"
        return replace(result, status="infeasible", message=f"no schedule exists: {reason}")
    if ours and proof.found:
        result = _with_schedules(result, run, proof.found)
    if not result.feasible:
        if not proof.found:
            return result
        message = f"{result.message}, but the proof shows that a schedule exists"
        return replace(result, message=message, details=result.details | {"schedule_exists": True})
    if proof.is_contradicted_by(result.points):
        _log.warning("%s", WITHDRAWN)
        return replace(result, details=result.details | {"withdrawn": WITHDRAWN})
    return replace(result, certificate=proof.certificate(result.points))


def _with_schedules(result: Result, run: Run, found: Schedules) -> Result:
    """Add those of the schedules that dominate one of the result, so that no front grows.

    The trace stays that of the search.
    """
    schedules, points, own = result.schedules, result.points, np.ones(len(result.points), bool)
    found = found[are_safe(result.instance, found)]
    values = objective_values(result.instance, run.objectives, found.times, found.runway)
    for row, value in enumerate(values):
        beaten = (value <= points).all(axis=1) & (value < points).any(axis=1)
        if beaten.any() or not result.feasible:
            schedules = Schedules.joined([schedules[~beaten], found[row]], len(result.instance))
            points, own = np.vstack([points[~beaten], value]), np.append(own[~beaten], False)
    rows = nondominated(points)
    if own[rows].all():
        return result
    details = result.details | {"from_proof": (np.flatnonzero(~own[rows]) + 1).tolist()}
    return replace(
        result,
        points=points[rows],
        schedules=schedules[rows],
        status="feasible",
        message="",
        details=details,
    )
