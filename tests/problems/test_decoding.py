import itertools

import numpy as np
import pytest

from alpmo.model.instance import Instance
from alpmo.problems.decoding import limit_shifts


@pytest.mark.parametrize("shift", range(4))
@pytest.mark.parametrize("target", [[3, 1, 2, 6, 5, 4], [2, 1, 2, 2, 5, 5], [1, 1, 1, 1, 2, 1]])
def test_every_order_ends_within_max_shift_and_a_valid_one_is_untouched(target, shift):
    instance = Instance(earliest=0, target=target, latest=99, separation=1, max_shift=shift)
    first, last = instance.allowed_places

    def valid(orders):
        return ((first[orders] <= np.arange(6)) & (np.arange(6) <= last[orders])).all(axis=1)

    wished = np.array(list(itertools.permutations(range(6))))
    orders = wished.copy()
    limit_shifts(orders, np.searchsorted(np.sort(target), target), shift)
    assert (np.sort(orders) == np.arange(6)).all()
    assert valid(orders).all()
    assert ((orders == wished).all(axis=1) == valid(wished)).all()
