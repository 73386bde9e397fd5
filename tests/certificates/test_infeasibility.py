"""The quick proofs of infeasibility under the rules of real airports.

`test_soundness` checks on every random case that they never call a feasible instance infeasible.
"""

import pytest

from alpmo.model.infeasibility import why_infeasible
from alpmo.model.instance import Instance


@pytest.mark.parametrize(
    ("rules", "infeasible"),
    [
        ({"runways": 2}, False),
        ({"runways": 2, "allowed_runways": [[2], [2]]}, True),
        ({"runways": 2, "allowed_runways": [[1], [2]]}, False),
        ({"runways": 2, "cross_separation": [([1, 2], 5)]}, True),
        ({"runways": 3, "cross_separation": [([1, 2], 5)]}, False),
        ({"runways": 2, "cross_separation": [([1, 2], [[9, 1], [9, 9]])]}, False),
        ({"runways": 2, "precedence": [("1", "2")]}, False),
        ({"runways": 2, "precedence": [("2", "1")]}, True),
    ],
)
def test_two_frozen_flights(rules, infeasible):
    times = dict.fromkeys(("earliest", "target", "latest"), (0, 1))
    instance = Instance(**times, separation=[[9, 9], [9, 9]], **rules)
    assert (why_infeasible(instance) is not None) == infeasible
