"""pymoo's simulated binary crossover and polynomial mutation, on plain arrays.

pymoo documents only its operator classes, which work on one object per solution. The functions
behind them are far quicker. If a release changes these, the classes stand in, with other draws.
"""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.operators.crossover import sbx
from pymoo.operators.mutation import pm

from alpmo.algorithms.evolutionary.batches import new_population
from alpmo.model.arrays import Bools, Floats


def crossed(
    couples: Floats, bounds: Any, chosen: Bools, eta: float, rng: np.random.Generator
) -> Floats:
    """The children of `couples`, which is 2 × couples × genes. Those not `chosen` are copied."""
    (xl, xu), count = bounds, len(chosen)
    half = np.full((count, 1), 0.5)
    chances = {"prob_var": half * chosen[:, None], "prob_bin": half}
    try:
        etas = np.full(half.shape, eta)
        return sbx.cross_sbx(X=couples, xl=xl, xu=xu, eta=etas, **chances, random_state=rng)
    except (AttributeError, TypeError):
        problem, pairs = Problem(n_var=len(xl), xl=xl, xu=xu), np.arange(2 * count).reshape(2, -1).T
        parents, operator = new_population(np.vstack(list(couples))), sbx.SBX(prob=1.0, eta=eta)
        children = operator.do(problem, parents, parents=pairs, random_state=rng).get("X")
        return np.where(chosen[:, None], children.reshape(couples.shape), couples)


def mutated(
    genes: Floats, bounds: Any, rate: float, eta: float, rng: np.random.Generator
) -> Floats:
    """Each gene changes with the chance `rate`, and at least one in each row does."""
    (xl, xu), ones = bounds, np.ones(len(genes))
    try:
        settings = {"eta": eta * ones, "prob": rate * ones, "at_least_once": True}
        return pm.mut_pm(X=genes, xl=xl, xu=xu, **settings, random_state=rng)
    except (AttributeError, TypeError):
        operator = pm.PM(prob=1.0, prob_var=rate, eta=eta, at_least_once=True)
        problem = Problem(n_var=len(xl), xl=xl, xu=xu)
        return operator.do(problem, new_population(genes), random_state=rng).get("X")
