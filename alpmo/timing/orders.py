"""Changing a landing order as little as it takes to keep precedence and max_shift together."""

import numpy as np

from alpmo.model.arrays import Ints
from alpmo.timing.jit import kernel
from alpmo.timing.traffic import Records


@kernel
def keep_order_rules(aircraft: Records, leaders: Ints, orders: Ints) -> bool:
    """Repair each row of `orders` in place. One that keeps the rules stays as it is.

    Each place goes to the first aircraft of the given order that is free to take it, unless that
    would leave too few places for those that must land soon. This is earliest-deadline scheduling
    of unit jobs, and `Traffic` has tightened the places by precedence, so it finds an order if one
    exists. If none does, it returns False, and the orders keep precedence only.
    """
    count, possible = orders.shape[1], True
    wished, due = np.empty(count, np.int64), np.empty(count, np.int64)
    landed = np.empty(count, np.bool_)
    # By the start of a list of leaders: the first of them that has not landed.
    awaited = np.empty(len(leaders) + 1, np.int64)
    limited = False
    for i in range(count):
        limited |= aircraft[i].last_place < count - 1 or aircraft[i].first_place > 0
    for row in range(len(orders)):
        for k in range(count):
            wished[k], landed[k], due[k] = orders[row, k], False, 0
        for i in range(count):
            due[max(aircraft[i].last_place, 0)] += 1
            awaited[aircraft[i].first_leader] = aircraft[i].first_leader
        head = 0
        for place in range(count):
            while landed[wished[head]]:
                head += 1
            chosen = spare = -1
            # All places up to `full` are needed by aircraft that are due by then.
            checked, waiting, full = place, 0, count
            for k in range(head, count):
                plane = aircraft[wished[k]]
                at = awaited[plane.first_leader]
                while at < plane.last_leader and landed[leaders[at]]:
                    at += 1
                awaited[plane.first_leader] = at
                if landed[wished[k]] or at < plane.last_leader:
                    continue
                spare = wished[k] if spare < 0 else spare
                if plane.first_place > place:
                    continue
                while limited and checked < plane.last_place and full == count:
                    waiting += due[checked]
                    full = checked if waiting > checked - place else full
                    checked += 1
                if place <= plane.last_place <= full:
                    chosen = wished[k]
                    break
            if chosen < 0:
                chosen, possible = spare, False
            orders[row, place], landed[chosen] = chosen, True
            due[max(aircraft[chosen].last_place, 0)] -= 1
    return possible
