"""The oracle against a method too plain to be wrong: try every runway and time for everyone."""

import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from alpmo.model.convex_cost import convex_cost
from alpmo.model.curves import landing_costs
from alpmo.model.instance import Instance
from alpmo.model.objectives import objective_values, resolve_objectives
from alpmo.model.rules import RULES, rules_in_use
from alpmo.model.safety import are_safe
from alpmo.model.schedules import Schedules
from experiments.oracle import Problem, exact_front, is_safe
from experiments.random_cases import INCUMBENTS, OWN, PEAKS, SUMS, incumbent, random_case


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
    for i, j in np.argwhere(problem.precedes):
        safe &= times[:, i] <= times[:, j]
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
        may_take = rng.random((count, count)) < 0.85
        precedes = np.triu(rng.random((count, count)) < seed % 2 / 2, 1)
        problem = Problem(cost, gap, may_take, precedes)
        times, runway, values = safe_schedules(problem)
        points = np.unique(values, axis=0)
        efficient = points[(points[:, None] >= points).all(axis=2).sum(axis=1) == 1]
        front = exact_front(problem)
        assert sorted(front.values.tolist()) == efficient.tolist(), seed
        listed = np.hstack([values, times, runway])
        assert all((listed == row).all(axis=1).any() for row in np.hstack(front)), seed
        assert all(is_safe(problem, *row) for row in zip(times[:5], runway[:5], strict=True)), seed
        sizes.append(len(efficient))
    assert min(sizes) == 0 and max(sizes) > 5


@pytest.mark.parametrize("kind", INCUMBENTS[1:])
def test_cases_mean_the_same_to_the_oracle_and_to_alpmo(kind):
    worse = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        case, names = random_case(rng, rules=seed >= 50), [SUMS[seed % len(SUMS)]]
        instance, problem = Instance(**case.fields()), case.problem(names)
        best = exact_front(problem)
        known = incumbent(kind, problem, best, rng)
        schedules = Schedules(case.moments(known.times), known.runway)
        assert are_safe(instance, schedules).all(), seed
        values = objective_values(instance, resolve_objectives(names), schedules.times)
        assert (np.abs(values - case.values(names, known)) <= case.noise(names)).all(), seed
        worse += (known.values > best.values).any()
    assert worse == 0 if kind == "optimal" else worse > 30


def test_the_safety_check_reads_every_rule_as_the_oracle_does():
    verdicts, rules = [], set()
    for seed in range(150):
        rng = np.random.default_rng(seed)
        case = random_case(rng, 5, rules=True)
        instance, problem = Instance(**case.fields()), case.problem(["apron"])
        rules.update(rules_in_use(instance))
        # Schedules that are best with one rule left out break that rule alone, if any.
        loose = [
            problem,
            problem._replace(precedes=problem.precedes & False),
            problem._replace(
                cost=problem.cost.min(axis=1, keepdims=True) + 0 * problem.gap[:, :, :1, :1]
            ),
            problem._replace(gap=problem.gap // 2),
        ]
        for front in map(exact_front, loose):
            for moved in (0, 0.2, 0.5) * len(front.times):
                change = rng.integers(-3, 4, (2, len(instance))) * (
                    rng.random((2, len(instance))) < moved
                )
                times, runway = (
                    front.times[0] + change[0],
                    (front.runway[0] + change[1]) % instance.runways,
                )
                verdicts.append(is_safe(problem, times, runway))
                assert are_safe(instance, Schedules(case.moments(times), runway)) == verdicts[-1], (
                    seed
                )
    assert 0.2 < np.mean(verdicts) < 0.8
    assert rules == set(RULES)


def test_objectives_and_their_curves_have_the_values_that_the_oracle_gives():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        case, names = random_case(rng, rules=True), [*SUMS, OWN, *PEAKS]
        instance = Instance(**case.fields())
        whole = rng.integers(case.whole["earliest"], case.whole["latest"] + 1, (2, len(instance)))
        times, noise = case.moments(whole), 4 * case.noise(names[:5]).max()
        for goal in resolve_objectives(case.objectives(names, convex_cost)):
            true = pytest.approx([case.value(goal.name, row) for row in whole], 1e-14, noise)
            assert goal.values(instance, times) == true, (seed, goal.name)
            if goal.curves:
                costs = landing_costs(instance, goal.curves(instance), times)
                assert costs.sum(axis=1) == true, (seed, goal.name)


def test_the_oracle_and_its_cases_import_nothing_from_alpmo():
    code = "import sys, experiments.random_cases; sys.exit('alpmo' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=True)
