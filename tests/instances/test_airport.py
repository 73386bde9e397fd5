"""Layouts, and the options that set the rules of an airport."""

import numpy as np
import pytest

import alpmo
from alpmo.instances.airport import EXAMPLES, load_airport
from alpmo.instances.options import InstanceOptions
from alpmo.instances.wake import GROUND_FUEL_SHARE
from alpmo.model.clock import Clock


def traffic(**fields):
    """A heavy and a light arrival, then a heavy and a light departure, in minutes."""
    plain = {"earliest": 0, "target": [5, 6, 7, 8], "latest": 60, "time_unit": "min"}
    plain |= {"separation": [[2, 3], [1, 1.5]], "wake_class": [0, 1, 0, 1]}
    plain |= {"class_names": ["heavy", "light"], "operation": ["", "", "departure", "departure"]}
    return alpmo.Instance(**plain | fields)


def with_departure_classes():
    names = ["heavy", "light", "heavy departure", "light departure"]
    return traffic(class_names=names, separation=np.ones((4, 4)), wake_class=range(4))


def by_aircraft(instance, table):
    return table[np.ix_(instance.wake_class, instance.wake_class)].tolist()


def changed(instance, **options):
    return InstanceOptions(**options).apply(instance)


@pytest.fixture
def layout(tmp_path):
    def from_text(text):
        (tmp_path / "mine.yaml").write_text(text)
        return load_airport(tmp_path / "mine.yaml")

    return from_text


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_fit_any_instance_and_say_what_they_are(name):
    bare = alpmo.Instance(earliest=0, target=[1, 2], latest=99, separation=[[0, 1], [2, 0]])
    for instance in (bare, traffic(), alpmo.read("arrivals20"), with_departure_classes()):
        moved = load_airport(name).apply(instance)
        assert moved.runway_names == ("27L", "27R")
        assert by_aircraft(moved, moved.separation) == by_aircraft(instance, instance.separation)
        assert "illustration" in moved.notes[-1]


def test_segregated_runways_part_the_operations():
    assert changed(traffic(), airport="segregated").allowed_runways == ((1,), (1,), (2,), (2,))
    named_only = with_departure_classes().replace(operation=())
    assert changed(named_only, airport="segregated").allowed_runways == ((1,), (1,), (2,), (2,))


def test_a_table_by_operation_splits_classes_and_takes_the_instances_unit():
    moved = changed(traffic(), airport="close-parallel")
    assert moved.class_names == ("heavy", "heavy departure", "light", "light departure")
    expected = np.kron([[50, 0], [30, 45]], np.ones((2, 2))) / 60
    assert by_aircraft(moved, moved.cross_separation[0].separation) == expected.tolist()


@pytest.mark.parametrize("instance", [traffic(), with_departure_classes()])
@pytest.mark.parametrize(
    ("rows", "leads"),
    [
        (["heavy", "light"], [0, 1, 0, 1]),
        (["Heavy Arrival", "arrival", "departure"], [0, 1, 2, 2]),
        (["heavy", "light", "departure"], [0, 1, 2, 2]),
        (["heavy", "light", "heavy departure", "super"], [0, 1, 2, 1]),
    ],
)
def test_each_aircraft_takes_the_closest_row(layout, instance, rows, leads):
    table = "".join(f"  {row}: {[k] * len(rows)}\n" for k, row in enumerate(rows))
    moved = layout(f"separation:\n{table}").apply(instance)
    assert by_aircraft(moved, moved.separation) == [[k] * 4 for k in leads]


@pytest.mark.parametrize("instance", [traffic(), with_departure_classes()])
def test_the_closest_section_wins(layout, instance):
    moved = layout(
        "time_unit: s\ndefaults: {apron_late_rate: 1, before: 60, after: 10 min}\n"
        "departures: {apron_late_rate: 2, apron_late_steps: [[120, 9]]}\n"
        "classes: {heavy: {late_grace: 30}, heavy arrival: {apron_late_rate: 3}, tiny: {after: 1}}"
    ).apply(instance)
    assert moved.apron_late_rate.tolist() == [180, 60, 120, 120]
    assert moved.late_grace.tolist() == [0.5, 0, 0.5, 0]
    assert moved.apron_late_steps == ((), (), ((2, 540),), ((2, 540),))
    assert moved.earliest.tolist() == [4, 5, 0, 0]
    assert moved.latest.tolist() == [15, 16, 17, 18]
    assert "class tiny apply to no aircraft" in moved.notes[-1]


def test_a_class_that_the_layout_calls_departures_waits_on_the_ground(layout):
    text = "runways: 2\nclasses: {light: {operation: departure}}\ndepartures: {runways: 2}"
    moved = layout(text).apply(traffic(operation=()))
    assert moved.earliest.tolist() == [0, 6, 0, 8]
    assert moved.fuel_late_rate.tolist() == [1, GROUND_FUEL_SHARE] * 2
    assert moved.allowed_runways == ((), (2,)) * 2


def test_the_instances_own_runways_are_matched_by_name(layout):
    instance = traffic(
        runways=["27r", "9", "spare"],
        allowed_runways=[[1], [2, 3], [], [1, 2]],
        closures=[(2, 0, 1), (3, 0, 1)],
        cross_separation=[((1, 2), [[1, 2], [3, 4]])],
    )
    moved = layout("runways: [09, 27L, 27R]\ndepartures: {runways: [27L, 27R]}").apply(instance)
    assert moved.allowed_runways == ((3,), (1,), (2, 3), (3,))
    assert moved.closures == ((1, 0, 1),)
    assert moved.cross_separation[0].between == (1, 3)
    assert "Runway spare is left out" in moved.notes[0]


SPRING = Clock("2025-03-29T00:00:00+01:00", True, ((26 * 3600, 7200),))


@pytest.mark.parametrize(
    ("clock", "start", "end", "hours"),
    [
        (Clock(), "00:30", "01:00", [(24.5, 25)]),
        (Clock(), "23:00", "05:00", [(23, 29), (47, 53)]),
        (Clock("2025-01-01T12:00:00"), "12:00", "13:00", [(24, 25)]),
        (Clock(), "25:00", "26:00", [(25, 26)]),
        (SPRING, "01:00", "05:00", [(25, 28)]),
        (SPRING, "2025-03-30 06:00", "2025-03-30T05:00Z", [(29, 30)]),
    ],
)
def test_clock_times_close_a_runway_on_each_day_of_the_traffic(clock, start, end, hours):
    instance = traffic(earliest=20, target=[30] * 4, latest=48, time_unit="h", clock=clock)
    moved = changed(instance, closures=[{"runway": 1, "from": start, "to": end}])
    assert [closure[1:] for closure in moved.closures] == hours


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("runway: [A]", "line 1: unknown key 'runway'"),
        ("aircraft: []", "line 1: this is an instance"),
        ("runways: [L, R]\n\nclasses: {tiny: {runways: [X]}}", "line 3: unknown runway 'X'"),
        ("runways: [L, R]\narrivals: {runways: R}", "line 2: aircraft 1 may use only runway L"),
        ("runways: [A, B]", "line 1: aircraft 1 may use only runway L, but .* A, B"),
        (
            "name: x\nseparation: {heavy: [1]}",
            "line 2: .* no row for the arrivals of class 'light'",
        ),
        ("name: x\nseparation: [[1]]", "line 2: begin each row with its class"),
        ("cross_separation:\n- {between: [L, X], separation: 1}", "line 2: .*unknown runway 'X'"),
        ("closures:\n- {runway: X, from: 0, to: 1}", "line 2: closure 1: unknown runway 'X'"),
        ("closures:\n- {runway: L, from: 08:00, to: 09:00}", "line 2: .* has no clock"),
        ("closures:\n- {runway: L, from: -1, to: 99}", "line 1: aircraft 1: every runway"),
        ("name: x\ndefaults: {fuel_late_steps: [[1, 0]]}", "line 2: .* rates may not fall"),
        ("name: x\narrivals: {after: -9}", "line 2: aircraft 1: earliest .* is after latest"),
        ("name: x\narrivals: {operation: departure}", "line 2: give 'operation' under 'classes'"),
    ],
)
def test_faults_name_the_layouts_line(layout, text, message):
    instance = traffic(runways=["L", "R"], allowed_runways=["L", None, None, None])
    with pytest.raises(alpmo.InputError, match=rf"mine\.yaml, {message}") as caught:
        layout(text).apply(instance)
    assert caught.value.key == "airport"


def test_options_add_rules_on_top_of_a_layout():
    moved = changed(
        traffic(precedence=[("1", "2")]),
        airport="segregated",
        runways=2,
        closures=[{"runway": "27R", "from": "60 s", "to": 2}],
        precedence=[(3, 4)],
        cross_separation=[{"between": (1, 2), "separation": {"heavy": [1, 2], "light": [3, 4]}}],
        apron_late_steps="5min:120/h,10:3",
        fuel_late_steps={"light": [[1, 2]]},
    )
    assert moved.closures == ((2, 1, 2),)
    assert moved.ordered_pairs.tolist() == [[0, 1], [2, 3]]
    assert moved.cross_separation[0].separation.tolist() == [[1, 2], [3, 4]]
    assert moved.apron_late_steps == (((5, 2), (10, 3)),) * 4
    assert moved.fuel_late_steps == ((), ((1, 2),)) * 2


def test_another_number_of_runways_keeps_their_names_and_rules():
    instance = traffic(runways=["L", "R"], closures=[(1, 0, 1), (2, 0, 2)])
    assert changed(instance, runways=3).runway_names == ("L", "R", "3")
    assert changed(instance, runways=1).closures == ((1, 0, 1),)
    assert changed(instance, runways="R,L").closures == ((2, 0, 1), (1, 0, 2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"airport": "segregatd"}, "did you mean 'segregated'"),
        ({"airport": "segregated", "runways": 3}, r"own runways \(27L, 27R\), so leave out"),
        ({"runways": "two"}, "should be a whole number"),
        ({"runways": ["02", "20"], "closures": [{"runway": 2, "from": 0, "to": 1}]}, "in quotes"),
        ({"closures": [{"runway": 2, "from": 0, "to": 1}]}, "unknown runway '2'"),
        ({"precedence": [("1", "99")]}, "unknown aircraft id '99'"),
        ({"apron_late_steps": "5"}, "LATENESS:RATE"),
        ({"apron_late_steps": {"X": []}}, "unknown class 'X'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(alpmo.InputError, match=message):
        alpmo.read("arrivals20", **options)


def test_generated_departures_are_never_early_and_burn_less():
    mixed, arrivals = alpmo.generate(200, departures=0.3, airlines=4), alpmo.generate(200)
    departs = np.array(mixed.operation) == "departure"
    assert departs.sum() == 60
    assert np.array_equal(mixed.earliest == mixed.target, departs)
    assert [mixed.class_names[k].endswith("departure") for k in mixed.wake_class] == list(departs)
    share = np.where(departs, GROUND_FUEL_SHARE, 1)
    assert mixed.fuel_late_rate == pytest.approx(arrivals.fuel_late_rate * share, abs=1e-3)
    assert set(mixed.labels["airline"]) == {"A1", "A2", "A3", "A4"}
    assert alpmo.generate(200, airlines=4).fingerprint == arrivals.fingerprint


def test_a_generated_layout_shares_the_load_between_its_runways():
    two = alpmo.generate(30, departures=0.5, runways=2)
    moved = alpmo.generate(30, departures=0.5, airport="segregated")
    assert moved.fingerprint == changed(two, airport="segregated").fingerprint
    with pytest.raises(alpmo.InputError, match="its own runways"):
        alpmo.generate(30, runways=1, airport="segregated")
