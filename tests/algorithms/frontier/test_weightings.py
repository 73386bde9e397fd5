"""How the search for a front chooses its weighted sums, and fills in between them."""

import numpy as np

import alpmo
from alpmo.algorithms.frontier import pareto
from alpmo.algorithms.frontier.weightings import Weightings
from alpmo.model.objectives import DEFAULT_OBJECTIVES, objective_values, resolve_objectives


def test_weightings_spread_along_a_front_on_which_two_objectives_agree():
    angle = np.linspace(0, np.pi / 2, 200)
    points = 1 - np.column_stack([np.sin(angle), np.cos(angle), np.cos(angle)])
    weightings = Weightings(3, np.random.default_rng(0))
    weights = np.vstack([weightings.next_round(points, np.ones(3)) for _ in range(3)])
    reached = np.sort((weights @ points.T).argmin(axis=1))
    assert (reached[0], reached[-1]) == (0, 199)
    assert np.diff(reached).max() < 30


def test_weightings_for_gaps_make_the_two_sides_of_the_widest_one_tie():
    angle = np.append(np.linspace(0, 0.3, 50), np.linspace(0.9, np.pi / 2, 100))
    points = 1 - np.column_stack([np.sin(angle), np.cos(angle)])
    weightings = Weightings(2, np.random.default_rng(0), in_gaps=1.0)
    weights = np.vstack([weightings.next_round(points, np.ones(2))[2:] for _ in range(5)])
    assert np.mean(np.abs(np.arctan2(*weights.T) - 0.6) < 0.03) > 0.8


def test_a_sweep_scores_its_plans_rightly_and_betters_the_archive(monkeypatch):
    instance, original, gains = alpmo.generate(150, seed=1, load=0.9), pareto.sweep, []
    goals = resolve_objectives(DEFAULT_OBJECTIVES)

    def watched(traffic, costs, archive, nearby, found, *rest):
        done = original(traffic, costs, archive, nearby, found, *rest)
        times = np.take_along_axis(found.plans["time"], found.plans["aircraft"].argsort(), axis=1)
        assert np.allclose(found.points, objective_values(instance, goals, times))
        best = (found.weights @ archive.points.T).min(axis=1)
        gains.extend(best - (found.weights * found.points).sum(axis=1))
        return done

    monkeypatch.setattr(pareto, "sweep", watched)
    alpmo.solve(instance, evaluations=100_000)
    assert min(gains) > -1e-9
    assert np.mean(np.array(gains) > 1e-6) > 0.5
