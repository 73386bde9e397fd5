"""The oracle against a method too plain to be wrong: try every runway and time for everyone."""

import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from alpmo.model.instance import Instance
from alpmo.model.objectives import objective_values, resolve_objectives
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from experiments.oracle import Problem, exact_front
from experiments.random_cases import INCUMBENTS, SUMS, incumbent, random_case


def safe_schedules(problem):
    """Times, runways and values of every safe schedule."""
    count, runways, horizon, _ = problem.cost.shape
    aircraft = np.arange(count)
    runway, times = np.divmod(np.indices([runways * horizon] * count).reshape(count, -1).T, horizon)
    values = problem.cost[aircraft, runway, times].sum(axis=1)
    safe = np.isfinite(values).all(axis=1)
    for i, j in itertools.combinations(aircraft, 2):
        i_leads = times[:, j] - times[:, i] >= problem.gap[i, runway[:, i], j, runway[:, j]]
        j_leads = times[:, i] - times[:, j] >= problem.gap[j, runway[:, j], i, runway[:, i]]
        safe &= i_leads | j_leads
    in_place = np.zeros(len(times), bool)
    for order in map(list, itertools.permutations(aircraft)):
        if problem.may_take[order, aircraft].all():
            in_place |= (np.diff(times[:, order]) >= 0).all(axis=1)
    return times[safe & in_place], runway[safe & in_place], values[safe & in_place]


def test_the_oracle_agrees_with_trying_everything():
    sizes = []
    for seed in range(300):
        rng = np.random.default_rng(seed)
        count, runways, objectives = rng.integers(2, 5), rng.integers(1, 3), rng.integers(1, 4)
        cost = rng.integers(0, 9, (count, runways, 8 // runways, objectives)).astype(float)
        cost[rng.random(cost.shape[:3]) < 0.2] = np.inf
        gap = rng.integers(0, 4, (count, runways, count, runways))
        problem = Problem(cost, gap, rng.random((count, count)) < 0.85)
        times, runway, values = safe_schedules(problem)
        points = np.unique(values, axis=0)
        efficient = points[(points[:, None] >= points).all(axis=2).sum(axis=1) == 1]
        front = exact_front(problem)
        assert sorted(front.values.tolist()) == efficient.tolist(), seed
        listed = np.hstack([values, times, runway])
        assert all((listed == row).all(axis=1).any() for row in np.hstack(front)), seed
        sizes.append(len(efficient))
    assert min(sizes) == 0 and max(sizes) > 5


@pytest.mark.parametrize("kind", INCUMBENTS[1:])
def test_cases_mean_the_same_to_the_oracle_and_to_alpmo(kind):
    worse = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        case, names = random_case(rng), [SUMS[seed % len(SUMS)]]
        instance, problem = Instance(**case.fields()), case.problem(names)
        best = exact_front(problem)
        known = incumbent(kind, problem, best, rng)
        schedules = Schedules(case.moments(known.times), known.runway)
        assert are_safe(instance, schedules).all(), seed
        values = objective_values(instance, resolve_objectives(names), schedules.times)
        assert (np.abs(values - case.values(names, known)) <= case.noise(names)).all(), seed
        worse += (known.values > best.values).any()
    assert worse == 0 if kind == "optimal" else worse > 30


def test_the_oracle_and_its_cases_import_nothing_from_alpmo():
    code = "import sys, experiments.random_cases; sys.exit('alpmo' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=True)
