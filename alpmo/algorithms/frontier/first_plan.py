"""The search for a first plan that keeps every window."""

import itertools

import numpy as np

from alpmo.algorithms.frontier.annealer import EFFORTS, Annealer, next_level
from alpmo.algorithms.frontier.queues.search import QueueSearch
from alpmo.timing.orders import keep_order_rules
from alpmo.timing.traffic import Records

# Weights on landing early, tried in turn while no safe plan is known; see `Planner.overrun`.
HURRIES = (0.02, 0.1, 0.003, 0.0)


def feasible_plan(annealer: Annealer) -> Records | None:
    """A safe plan: in target order if that keeps every window, else by search."""
    run, planner, queues = annealer.run, annealer.planner, QueueSearch(annealer)
    if (plan := _sorted_plan(annealer)) is None:
        return None
    run.spend(1)
    level = 0
    for hurry in itertools.cycle(HURRIES):
        if planner.fits(plan):
            return plan
        costs = planner.overrun(hurry)
        before = planner.retime(costs.traffic, plan)
        if run.exhausted:
            break
        if queues.is_due([plan], run.evaluations - queues.spent) and queues.round([(costs, plan)]):
            continue
        if not annealer.round([(costs, plan)], EFFORTS[level]):
            break
        level = next_level(level, before - plan["cost"].sum(), costs.scale, len(plan))
    return None


def _sorted_plan(annealer: Annealer) -> Records | None:
    """The aircraft by target or by latest time, whichever overruns the windows less."""
    planner, instance, free = annealer.planner, annealer.run.instance, annealer.planner.free
    due = np.maximum(instance.target, planner.first_open) if instance.closures else instance.target
    orders = np.array(
        [np.lexsort((instance.latest, due)), np.lexsort((instance.opening, instance.latest))]
    )
    if len(free.leaders) or (instance.closures and instance.max_shift is not None):
        if not keep_order_rules(free.aircraft, free.leaders, orders):
            return None
    elif instance.max_shift is not None:
        orders = orders[:1]
    plans = (planner.plan(planner.overrun().traffic, order) for order in orders)
    return min(plans, key=lambda plan: plan["cost"].sum())
