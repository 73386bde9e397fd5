import numpy as np
import pytest

import alpmo
from alpmo.model.rules import RULES, RuleError, rules_in_use, runway_number
from alpmo.model.safety import faults


def three(**fields):
    times = {"earliest": 0, "target": [10, 20, 20], "latest": 100, "separation": 5}
    return alpmo.Instance(**{**times, "aircraft": list("ABC"), "runways": ["09", "27L"], **fields})


EACH_RULE = {
    "allowed_runways": {"allowed_runways": ["27L", None, []]},
    "cross_separation": {"cross_separation": [{"between": [2, 1], "separation": 3}]},
    "closures": {"closures": [{"runway": "09", "from": 30, "to": 40}]},
    "precedence": {"precedence": [("C", "B")]},
    "route": {"route": ["north", "north", None]},
    "late_steps": {"fuel_late_steps": [(5, 2)]},
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_is_reported_changes_the_fingerprint_and_survives_a_copy(rule):
    instance = three(**EACH_RULE[rule])
    assert rules_in_use(instance) == [rule]
    assert instance.fingerprint != three().fingerprint
    assert instance.replace(name="copy").fingerprint == instance.fingerprint


def test_descriptions_and_empty_rules_leave_the_fingerprint_alone():
    described = three(
        operation="departure",
        labels={"airline": "AB"},
        allowed_runways=[[1, 2]] * 3,
        cross_separation=[],
        apron_late_steps=[],
    )
    assert described.fingerprint == three(runways=2).fingerprint
    assert rules_in_use(described) == []


def test_the_order_of_entries_does_not_change_the_fingerprint():
    closures, precedence = [(1, 30, 40), (2, 0, 5)], [("A", "B"), ("C", "B")]
    backwards = three(closures=closures[::-1], precedence=precedence[::-1])
    assert three(closures=closures, precedence=precedence).fingerprint == backwards.fingerprint


@pytest.mark.parametrize(
    ("names", "given", "number"),
    [
        (["09", "27"], 9, 1),
        (["09", "27"], 27.0, 2),
        (["20", "02"], "02", 2),
        (["02", "20"], 2, 2),
        (["2", "1"], "1", 2),
        (["2", "1"], np.int64(1), 1),
    ],
)
def test_a_runway_is_found_by_name_before_number(names, given, number):
    assert runway_number(three(runways=names), given) == number


def test_a_route_orders_different_targets_only():
    assert three(route="north").ordered_pairs.tolist() == [[0, 1], [0, 2]]


@pytest.mark.parametrize(
    ("key", "value", "index", "message"),
    [
        ("allowed_runways", [1, "27R", 1], 1, "aircraft B: unknown runway '27R'; did you mean"),
        ("allowed_runways", [1, 1, 0], 2, "aircraft C: unknown runway '0'"),
        ("allowed_runways", [1, 1], None, "2 values for 3 aircraft"),
        ("cross_separation", [((1, 1), 3)], 0, "two different runways"),
        ("cross_separation", [((1, 2), 3), ((2, 1), 4)], 1, "listed twice"),
        ("cross_separation", [((1, 2), [[1, 2]])], 0, "1 × 1 numbers"),
        ("cross_separation", [((1, 2), np.nan)], 0, "from 0 to 1e12"),
        ("closures", [(1, 0, 5), (3, 0, 5)], 1, "closure 2: unknown runway '3'"),
        ("closures", [(1, 9, 5)], 0, "before it starts"),
        ("closures", [(1, 0, np.inf)], 0, "below 1e12"),
        ("closures", [{"runway": 1, "from": 0}], 0, "give runway, from and to"),
        ("closures", [(1, "soon", 5)], 0, "wrong form"),
        ("closures", "none", None, "must be a list"),
        ("precedence", [("A", "B"), ("B", "D")], 1, "unknown aircraft id 'D'"),
        ("precedence", [("A", "B"), ("B", "A"), ("A", "C")], 1, "cycle: . before . before"),
        ("precedence", [("A", "A")], 0, "cycle: A before A"),
        ("precedence", ["AB"], 0, "give first and second"),
        ("operation", ["arrival", "depart", ""], 1, "did you mean 'departure'"),
        ("apron_late_steps", [(5, 0.5)], 0, "falls from 1 to 0.5"),
        ("apron_late_steps", [[], [(5, 3), (9, 2)], []], 1, "aircraft B: .* falls from 3 to 2"),
        ("fuel_late_steps", [(5, 2), (5, 3)], 0, "later than the one before"),
        ("fuel_late_steps", [(-1, 2)], 0, "from 0 on"),
    ],
)
def test_a_fault_names_its_entry(key, value, index, message):
    with pytest.raises(RuleError, match=message) as caught:
        three(**{key: value})
    assert (caught.value.key, caught.value.index) == (key, index)


def test_a_cycle_may_run_through_a_route():
    with pytest.raises(RuleError, match="cycle, with the order on a route"):
        three(route="north", precedence=[("B", "A")])


def test_an_aircraft_needs_one_open_instant_on_a_runway_that_it_may_use():
    only_first = {"allowed_runways": [None, 1, None]}
    three(**only_first, closures=[(1, -1, 50), (1, 50, 101)])
    with pytest.raises(RuleError, match=r"aircraft B: every runway .* is closed"):
        three(**only_first, closures=[(1, 49, 101), (1, -1, 50)])


@pytest.mark.parametrize(
    ("rule", "kept", "broken", "message"),
    [
        ("allowed_runways", ([0, 9, 20], [1, 0, 0]), ([0, 9, 20], [0, 0, 0]), "may not use"),
        ("cross_separation", ([0, 3, 20], [0, 1, 0]), ([0, 2, 20], [0, 1, 0]), "3 is needed"),
        ("closures", ([30, 35, 40], [0, 1, 0]), ([31, 35, 40], [0, 1, 0]), "09 at 31, while"),
        ("precedence", ([0, 9, 9], [0, 0, 1]), ([0, 9, 10], [0, 0, 1]), "has precedence"),
        ("route", ([9, 9, 0], [0, 1, 0]), ([10, 9, 0], [0, 1, 0]), "B overtakes aircraft A"),
    ],
)
def test_the_safety_check_draws_each_line_in_the_right_place(rule, kept, broken, message):
    instance = three(**EACH_RULE[rule])
    assert not list(faults(instance, *map(np.array, kept)))
    (fault,) = faults(instance, *map(np.array, broken))
    assert message in fault
