import itertools

import numpy as np

from alpmo.model.instance import Instance
from alpmo.timing.orders import keep_order_rules
from alpmo.timing.traffic import pack

COUNT = 6
ORDERS = np.array(list(itertools.permutations(range(COUNT))))


def test_each_order_becomes_the_valid_one_that_follows_its_wishes_longest():
    outcomes = set()
    for seed in range(150):
        rng = np.random.default_rng(seed)
        target, shift = rng.integers(0, 9, COUNT), [None, 0, 1, 1, 2, 3][seed % 6]
        rank = np.argsort(np.argsort(target + rng.normal(0, 3, COUNT)))
        drawn = (rng.choice(COUNT, 2, replace=False) for _ in range(rng.integers(5)))
        pairs = [sorted(pair, key=rank.__getitem__) for pair in drawn]
        instance = Instance(
            earliest=0,
            target=target,
            latest=99,
            separation=1,
            max_shift=shift,
            precedence=[(i + 1, j + 1) for i, j in pairs],
        )
        first, last = instance.allowed_places
        places = ORDERS.argsort(axis=1)
        valid = ((first <= places) & (places <= last)).all(axis=1)
        for i, j in pairs:
            valid &= places[:, i] < places[:, j]

        traffic, orders = pack(instance), ORDERS.copy()
        possible = keep_order_rules(traffic.aircraft, traffic.leaders, orders)
        assert possible == valid.any(), seed
        assert (np.sort(orders) == np.arange(COUNT)).all()
        assert all((orders.argsort()[:, i] < orders.argsort()[:, j]).all() for i, j in pairs)
        assert (orders[valid] == ORDERS[valid]).all()
        for row in rng.choice(len(ORDERS), 20 * possible):
            wished_places = places[row][ORDERS[valid]].tolist()
            assert places[row][orders[row]].tolist() == min(wished_places), seed
        outcomes.add(possible)
    assert outcomes == {True, False}
