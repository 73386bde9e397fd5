"""The rules of real airports in instance files."""

import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

import alpmo
from alpmo.instances.document import from_document, to_document
from alpmo.instances.wake import GROUND_FUEL_SHARE

EVERY_RULE = (Path(__file__).parents[1] / "stored" / "2" / "instance.yaml").read_text()


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "mine.yaml").write_text(text)
        return alpmo.read(tmp_path / "mine.yaml")

    return from_text


def test_every_key_is_read(read):
    instance = read(EVERY_RULE)
    assert instance.runway_names == ("09", "27L")
    assert instance.allowed_runways == ((2,), (), (), (), (), ())
    assert instance.closures == ((1, 28920, 29040),)
    assert instance.cross_separation[0].separation[2].tolist() == [20, 20, 0]
    assert instance.precedence == (("CD7", "AB14"),)
    assert instance.route[:4] == ("", "north", "north", "")
    assert instance.apron_late_steps == (((60, 2), (300, 5)),) * 6
    assert instance.fuel_late_steps[:2] == (((30, 2),), ())
    assert instance.labels["airline"] == ("AB", "CD", "CD", "AB", "EF", "EF")
    assert instance.labels["stand"][3] == "04"


@pytest.mark.parametrize(
    ("defaults", "of_class", "own", "early", "fuel"),
    [
        ("", "", "", 0, GROUND_FUEL_SHARE),
        (", fuel_late_rate: 3", "", "", 0, 3),
        ("", ", before: 4, fuel_late_rate: 2", "", 4, 2),
        ("", "", ", earliest: 43", 7, GROUND_FUEL_SHARE),
    ],
)
def test_a_departure_is_on_time_and_on_the_ground_unless_told(
    read, defaults, of_class, own, early, fuel
):
    instance = read(
        f"separation: 1\ndefaults: {{before: 9, after: 9{defaults}}}\n"
        f"classes: {{out: {{operation: departure{of_class}}}}}\n"
        f"aircraft: [{{class: out, target: 50{own}}}, {{target: 50}}]"
    )
    assert (instance.target - instance.earliest).tolist() == [early, 9]
    assert instance.fuel_late_rate[0] == fuel
    assert bool(instance.notes) == (fuel == GROUND_FUEL_SHARE)


def test_names_that_look_like_numbers_stay_as_written(read):
    instance = read(
        "runways: [02, 20]\nseparation: 1\ndefaults: {before: 0, after: 9, runways: 02}\n"
        "closures: [{runway: 20, from: 1, to: 2}]\nprecedence: [[007, 7]]\n"
        "aircraft: [{id: 7, target: 0, route: 1.10}, {id: 007, target: 0, runways: [20, 1]}]"
    )
    assert instance.allowed_runways == ((1,), (1, 2))
    assert instance.closures[0].runway == 2
    assert instance.ordered_pairs.tolist() == [[1, 0]]
    assert instance.route == ("1.10", "")


# Each form of a table, and what it means for three aircraft of the classes a, b and a.
BY_CLASS = [[1, 2, 1], [3, 4, 3], [1, 2, 1]]
FORMS = {
    "2 min": np.full((3, 3), 120),
    "{a: [1, 2], b: [3, 4]}": BY_CLASS,
    "{b: [4, 3], a: [2, 1 s]}": BY_CLASS,
    "{b: {a: 3, b: 4}, a: {b: 2, a: 1}}": BY_CLASS,
    "[[1, 2, 3], [4, 5, 6], [7, 8, 9]]": np.arange(1, 10).reshape(3, 3),
}


@pytest.mark.parametrize("same", FORMS)
@pytest.mark.parametrize("across", FORMS)
def test_any_form_of_table_goes_with_any_other(read, same, across):
    instance = read(
        f"time_unit: s\nrunways: 2\nseparation: {same}\ndefaults: {{before: 0, after: 999}}\n"
        f"cross_separation: [{{between: [1, 2], separation: {across}}}]\n"
        "aircraft: [{class: a, target: 0}, {class: b, target: 0}, {class: a, target: 0}]"
    )
    pairs = np.ix_(instance.wake_class, instance.wake_class)
    table = np.broadcast_to(instance.cross_separation[0].separation, instance.separation.shape)
    assert np.array_equal(instance.separation[pairs], FORMS[same])
    assert np.array_equal(table[pairs], FORMS[across])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[09, 27L]\nsep", "[09, 09]\nsep", "line 4: .*'09' appears twice"),
        ("between: [09, 27L]", "between: [09, 27R]", "line 10: .*unknown runway '27R'"),
        ("between: [09, 27L]", "between: [09]", r"line 10: .*give \[runway, runway\]"),
        ("      heavy: [40", "      heavi: [40", "line 12: unknown class 'heavi'"),
        ("[20, 20, 0]", "[20, 20]", "line 14: this row of separation has 2 values"),
        ("runway: 09", "runway: 10", "line 16: closure 1: unknown runway '10'"),
        ("to: 08:04", "to: 00:04", "line 16: closure 1: .* write 00:10 as 24:10"),
        ("to: 08:04", "to: later", "line 16: closure 1: to is 'later'"),
        (
            "09, from: 08:02, to: 08:04",
            "2, from: 07:00, to: 09:00",
            "line 24: aircraft AB14: every",
        ),
        ("[CD7, AB14]", "[CD7, AB14]\n  - [CD7, AB15]", "line 19: .*unknown aircraft id 'AB15'"),
        ("[CD7, AB14]", "[CD7, AB14]\n  - [CD9, CD7]", "line 19: precedence forms a cycle"),
        ("300/min", "100/min", "line 19: .*apron_late_steps: the rate falls from 2 to 1.6"),
        ("300/min", "300 min", "line 19: apron_late_steps: .* '300 min'"),
        ("[[30, 2]]", "[30, 2]", r"line 21: .*give \[lateness, rate\]"),
        ("[[30, 2]]", "[[30, 0.1]]", "line 21: aircraft AB14: .* rates may not fall"),
        ("runways: [27L]", "runways: [27]", "line 21: aircraft AB14: unknown runway '27'"),
        ("runways: [27L]", "runways: []", "line 21: runways is"),
        ("operation: departure", "operation: depart", "line 22: .* did you mean 'departure'"),
        ("id: EF3,", "id: EF3, runways: [3],", "line 28: aircraft EF3: unknown runway '3'"),
        ("id: AB21,", "id: AB21, airline: CD,", "line 27: .* another airline"),
    ],
)
def test_faults_name_the_line(read, old, new, message):
    assert EVERY_RULE.count(old) == 1
    with pytest.raises(alpmo.InputError, match=rf"mine\.yaml, {message}"):
        read(EVERY_RULE.replace(old, new))


def random_instance(rng):
    """Any mixture of the new fields, with names that are easy to misread."""
    ids = ["007", "7", "no", "a: b"]

    def each(*choices):
        return [choices[k] for k in rng.integers(len(choices), size=4)]

    fields = {
        "runways": ["2", "01", "null"],
        "allowed_runways": each([], [1], [2, 3]),
        "cross_separation": [((3, 1), rng.random((2, 2))), ((1, 2), rng.random())],
        "closures": [(2, rng.random(), 2.0)],
        "precedence": [("7", "007")],
        "route": ["", *each("", "1e3")[1:]],
        "operation": each("arrival", "departure"),
        "apron_late_steps": [(rng.random(), 1 + rng.random())],
        "fuel_late_steps": each([], [(0, 2), (1.5, 3)]),
        "labels": {"airline": each("", "09"), "true": each("x", "~")},
    }
    chosen = {name: value for name, value in fields.items() if rng.random() < 0.4}
    plain = {"earliest": 0, "target": [1, 2, 3, 4], "latest": 50, "runways": 3, "aircraft": ids}
    return alpmo.Instance(separation=np.eye(2), wake_class=[0, 1, 1, 0], **plain | chosen)


def content(instance):
    with np.printoptions(precision=17):
        return repr(dataclasses.replace(instance).__dict__ | {"labels": 0}), instance.labels


@pytest.mark.parametrize("seed", range(40))
def test_writing_loses_nothing(tmp_path, seed):
    instance = random_instance(np.random.default_rng(seed))
    for name in ("copy.yaml", "copy.json"):
        alpmo.write(instance, tmp_path / name)
        assert content(alpmo.read(tmp_path / name)) == content(instance)
    resorted = json.loads(json.dumps(to_document(instance), sort_keys=True))
    assert content(from_document(resorted)) == content(instance)


def test_format_2_is_written_only_where_it_is_needed():
    plain = alpmo.generate(3, runways=2)
    assert to_document(plain)["format_version"] == 1
    for change in ({"runways": ["L", "R"]}, {"labels": {"gate": "4"}}, {"closures": [(1, 0, 1)]}):
        assert to_document(plain.replace(**change))["format_version"] == 2


def test_the_public_benchmarks_load(shared):
    for folder in ("airports", "rules", "orly"):
        path = max((shared / "data" / "benchmarks" / folder).glob("*.json"))
        stated, instance = json.loads(path.read_text()), alpmo.read(path)
        assert len(instance) == len(stated["aircraft"])
        assert len(instance.closures) == len(stated.get("closures", []))
