"""CP-SAT on a model with one order variable for each pair that may land either way round.

Beyond the textbook model, aircraft of one queue land in order, each runway has a redundant
no-overlap constraint, and the search starts from first come, first served.
"""

import itertools

import numpy as np
from ortools.sat.python import cp_model

from experiments.peers.traffic import Found, Outcome, Traffic


def solve(traffic: Traffic, seconds: float, seed: int, threads: int) -> Outcome:
    model = _Model(traffic)
    solver, trace = cp_model.CpSolver(), _Trace(model)
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    solver.parameters.num_workers = threads
    # On hundreds of aircraft, probing in presolve would take most of the time allowed.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.linearization_level = 0  # the linear relaxation is too weak to pay
    status = solver.solve(model.model, trace)
    return Outcome(trace.found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), solver.wall_time)


class _Model:
    def __init__(self, traffic: Traffic) -> None:
        self.traffic, self.model = traffic, cp_model.CpModel()
        self.hint, runway = _first_come(traffic)
        self.times = [
            self._variable(*window)
            for window in zip(traffic.earliest, traffic.latest, self.hint, strict=True)
        ]
        self.uses = [
            {r: self._variable(0, 1, r == runway[i]) for r in kind.runways}
            for i, kind in enumerate(traffic.kinds)
        ]
        for uses in self.uses:
            self.model.add_exactly_one(uses.values())
        ordered = {pair for queue in traffic.queues for pair in itertools.combinations(queue, 2)}
        for queue in traffic.queues:
            for i, j in itertools.pairwise(queue):
                self.model.add(self.times[i] <= self.times[j])
        for i, j in itertools.combinations(range(traffic.size), 2):
            if (j, i) in ordered:
                i, j = j, i
            self._separate(i, j, (i, j) in ordered)
        self._add_no_overlap()
        self.model.minimize(sum(map(self._cost, range(traffic.size))))

    def _variable(self, low: int, high: int, hint: int) -> cp_model.IntVar:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, min(max(int(hint), low), high))
        return variable

    def _separate(self, i: int, j: int, in_order: bool) -> None:
        traffic = self.traffic
        ahead, behind = (
            traffic.gaps[:, :, traffic.wake[a], traffic.wake[b]] for a, b in ((i, j), (j, i))
        )
        if (
            traffic.latest[i] + ahead.max() <= traffic.earliest[j]
            or traffic.latest[j] + behind.max() <= traffic.earliest[i]
        ):
            return
        first = True if in_order else self._variable(0, 1, self.hint[i] <= self.hint[j])
        for r, q in itertools.product(self.uses[i], self.uses[j]):
            if ahead[r, q] or behind[q, r]:
                both = [self.uses[i][r], self.uses[j][q]] if traffic.runways > 1 else []
                apart = self.times[j] - self.times[i]
                self.model.add(apart >= int(ahead[r, q])).only_enforce_if([first, *both])
                if not in_order:
                    self.model.add(-apart >= int(behind[q, r])).only_enforce_if([~first, *both])

    def _add_no_overlap(self) -> None:
        traffic = self.traffic
        between = traffic.gaps[0, 0][np.ix_(traffic.wake, traffic.wake)]
        np.fill_diagonal(between, between.max())
        for r in range(traffic.runways):
            self.model.add_no_overlap(
                self.model.new_optional_fixed_size_interval_var(time, least, uses[r], "")
                for time, least, uses in zip(
                    self.times, between.min(axis=1).tolist(), self.uses, strict=True
                )
                if r in uses
            )

    def _cost(self, i: int) -> cp_model.LinearExprT:
        traffic, cost = self.traffic, 0
        kind, target = traffic.kinds[i], traffic.target[i]
        pieces = [(-1, target, kind.early_rate), *((1, target + s, r) for s, r in kind.rises)]
        for sign, start, rate in pieces:
            most = max(sign * (traffic.earliest[i] - start), sign * (traffic.latest[i] - start))
            if rate and most > 0:
                beyond = self._variable(0, most, sign * (self.hint[i] - start))
                self.model.add(beyond >= sign * (self.times[i] - start))
                cost += rate * beyond
        return cost


class _Trace(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: _Model) -> None:
        super().__init__()
        self.model, self.found = model, []

    def on_solution_callback(self) -> None:
        times = np.array([self.value(time) for time in self.model.times], float)
        runway = [next(r for r in uses if self.value(uses[r])) for uses in self.model.uses]
        self.found.append(Found(self.wall_time, times, np.array(runway)))


def _first_come(traffic: Traffic) -> tuple[list[int], list[int]]:
    """Times and runways in target order, which may overrun the windows."""
    ready = np.zeros(traffic.gaps.shape[1::2], int)
    times, runway, now = [0] * traffic.size, [0] * traffic.size, 0
    for i in np.lexsort((traffic.earliest, traffic.latest, traffic.target)):
        kind = traffic.kinds[i]
        soonest = traffic.target[i] if kind.early_rate else traffic.earliest[i]
        free, runway[i] = min((ready[r, kind.wake], r) for r in kind.runways)
        times[i] = now = max(int(free), soonest, now)
        ready = np.maximum(ready, now + traffic.gaps[runway[i], :, kind.wake])
    return times, runway
