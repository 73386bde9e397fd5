"""A peer: CP-SAT on the textbook model of one runway. Needs the extra `bench`."""

import itertools
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

CENTS = 100  # CP-SAT takes whole numbers, and the OR-Library's rates have two decimals


class _Trace(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.steps: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.steps.append((self.wall_time, self.objective_value / CENTS))


def solve(instance: Any, seconds: float, seed: int) -> tuple[list[tuple[float, float]], np.ndarray]:
    """(Seconds and cost of each improvement, the best landing times or an empty array)."""
    earliest, target, latest = (
        column.astype(int).tolist()
        for column in (instance.earliest, instance.target, instance.latest)
    )
    gap = instance.separation[np.ix_(instance.wake_class, instance.wake_class)].astype(int).tolist()
    model, times, cost = cp_model.CpModel(), [], []
    for i in range(len(instance)):
        times.append(model.new_int_var(earliest[i], latest[i], ""))
        early = model.new_int_var(0, target[i] - earliest[i], "")
        late = model.new_int_var(0, latest[i] - target[i], "")
        model.add(times[i] == target[i] - early + late)
        cost.append(round(CENTS * instance.apron_early_rate[i]) * early)
        cost.append(round(CENTS * instance.apron_late_rate[i]) * late)
    for i, j in itertools.combinations(range(len(instance)), 2):
        if latest[i] + gap[i][j] > earliest[j] and latest[j] + gap[j][i] > earliest[i]:
            first = model.new_bool_var("")
            model.add(times[j] >= times[i] + gap[i][j]).only_enforce_if(first)
            model.add(times[i] >= times[j] + gap[j][i]).only_enforce_if(~first)
    model.minimize(sum(cost))
    solver, trace = cp_model.CpSolver(), _Trace()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    solver.parameters.num_workers = 8  # with fewer, it leaves out most of its portfolio
    solver.solve(model, trace)
    return trace.steps, np.array(
        [solver.value(time) for time in times] if trace.steps else [], float
    )
