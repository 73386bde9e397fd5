from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import alpmo
from alpmo.errors import InputError
from alpmo.instances import fleet


def classes(instance):
    return [instance.class_names[k] for k in instance.wake_class]


def gap(instance, leader, follower):
    return instance.separation[instance.wake_class[leader], instance.wake_class[follower]]


def warnings(instance):
    return " ".join(note for note in instance.notes if note.startswith("Warning"))


def test_a_wake_column_wins_and_unknown_types_are_named(read, caplog):
    instance = read("eta,type,wtc\n8:00,A320,H\n8:05,77W,\n8:10,ZZZZ,\n8:15,,\n8:20,XXXX,light\n")
    assert classes(instance) == ["heavy", "heavy", "medium", "medium", "light"]
    assert "count as medium: 'ZZZZ' (1), no type (1)" in warnings(instance)
    assert "'XXXX' (1)" in warnings(instance)
    assert "list.csv: unknown or missing types count as medium: 'ZZZZ'" in caplog.text
    assert (instance.fuel_late_rate[2:] * 60).round(6).tolist() == [35.2, 35.2, 7.7]


def test_no_type_code_is_mistaken_for_another_field(read):
    for text, code in fleet._codes().items():
        instance = read(f"eta,type\n8:00,{text}\n")
        assert instance.fuel_late_rate[0] == fleet.aircraft_type(code).fuel_flow / 60, text


def test_an_unknown_wake_class_is_refused(read):
    with pytest.raises(InputError, match="line 3: 'S' in column 'class' is no wake class"):
        read("eta,class\n8:00,H\n8:05,S\n")


def test_presets(read):
    text = "eta,type,wake\n8:00,A388,\n8:05,B763,H\n8:10,E190,M\n8:15,,L\n8:20,,B\n"
    icao = read(text, approach_speed=120)
    assert classes(icao) == ["super", "heavy", "medium", "light", "heavy"]
    assert (gap(icao, 0, 3), gap(icao, 1, 2), gap(icao, 3, 0)) == (240, 150, 90)
    recat = read(text, separation="RECAT-EU", approach_speed=150, radar_minimum=2.5)
    assert classes(recat) == ["A", "C", "E", "F", "B"]
    assert (gap(recat, 0, 1), gap(recat, 1, 2), gap(recat, 2, 1)) == (120, 96, 60)
    orly = read(text, separation="orly")
    assert (gap(orly, 0, 3), gap(orly, 2, 3), gap(orly, 3, 1)) == (196, 131, 60)
    assert "no class super" in warnings(orly)
    with pytest.raises(InputError, match="did you mean 'recat-eu'"):
        read(text, separation="recat")


def test_own_table_for_arrivals_and_departures(read, tmp_path):
    (tmp_path / "gaps.csv").write_text(
        "min;departure;heavy arrival;arr M\narr M;1;1,5;1,25\nheavy arrival;2;2,5;3\n"
        "departure;0,5;4;4,5\n"
    )
    text = "time,type,direction\n8:00,B744,A\n8:01,A320,D\n8:02,A320,A\n"
    instance = read(text, separation="gaps.csv")
    assert classes(instance) == ["heavy arrival", "departure", "arr M"]
    assert (gap(instance, 0, 2), gap(instance, 2, 0), gap(instance, 1, 2)) == (180, 90, 270)
    assert classes(read(text)) == ["heavy", "medium"]


def test_own_classes_as_a_mapping(read):
    table = {"big": {"big": 90, "small": 150}, "small": {"small": 60, "big": 70}}
    instance = read("eta,class\n8:00,Small\n8:01,BIG\n", separation=table)
    assert (gap(instance, 0, 1), gap(instance, 1, 0)) == (70, 150)
    with pytest.raises(InputError, match="line 2: this flight counts as"):
        read("eta,type\n8:00,A320\n", separation=table)
    with pytest.raises(InputError, match="'small' needs one time for each"):
        read("eta,class\n8:00,big\n", separation={**table, "small": {"big": 70}})


def test_default_rates_leave_fuel_out_of_apron_cost(read):
    instance = read("eta,wake\n8:00,M\n")
    assert (instance.apron_unit, instance.fuel_unit) == ("EUR", "kg")
    five_minutes = 300 * (instance.apron_late_rate[0] + instance.fuel_late_rate[0])
    assert five_minutes == pytest.approx(297, abs=0.3)


def test_rate_columns_and_their_units(read):
    instance = read(
        "eta;late rate (EUR/min);early_grace_min;fuel_late\n8:00;€1.200,00;2;0,5\n8:05;;90 s;1\n"
    )
    assert instance.apron_late_rate.tolist() == pytest.approx([20, 24.2 / 60])
    assert "apron_late_rate is empty, so the default applies, on line 3" in warnings(instance)
    assert instance.apron_early_rate[0] == 10
    assert instance.early_grace.tolist() == [120, 90]
    assert instance.fuel_late_rate.tolist() == [0.5, 1]
    assert read("eta_min,late_rate\n10,120\n").apron_late_rate[0] == 2
    assert read("eta,late_rate (USD/h)\n8:00,3600\n").apron_unit == "USD"
    for cell, cause in (("-1", "must not be negative"), ("high", "is not a number")):
        with pytest.raises(InputError, match=f"line 2.*{cause}"):
            read(f"eta,late_rate\n8:00,{cell}\n")
    with pytest.raises(InputError, match="mix units"):
        read("eta,late_rate (USD/h)\n8:00,3600\n8:05,\n")


def test_the_example_list_needs_no_guess():
    instance = alpmo.read(Path(__file__).parents[3] / "configs" / "example_arrivals.csv")
    assert len(instance) == 24 and not warnings(instance)


@pytest.mark.parametrize(
    ("file", "column", "ids", "options"),
    [
        ("prague_2019-07-05", "scheduled", "flight_number", {}),
        ("heathrow_2019-05-17", "stop", "callsign", {"columns": {"target": "stop"}}),
        ("orly_alp_7_30", "sta_s", None, {}),
        ("orly_data_7_11", "sta_s", None, {}),
    ],
)
def test_real_lists_agree_with_pandas(shared, file, column, ids, options):
    path = shared / "data" / "lists" / f"{file}.csv"
    instance, table = alpmo.read(path, **options), pd.read_csv(path).rename(columns=str.strip)
    if "last_status" in table:
        table = table[table["last_status"] != "Cancelled"]
    if ids:
        moments = pd.to_datetime(table[column])
        seconds = (moments - moments.min().normalize()).dt.total_seconds()
        assert [name.partition(" (")[0] for name in instance.aircraft] == table[ids].tolist()
        assert "'" not in warnings(instance)  # no type is unknown
    else:
        seconds = table[column]
        assert classes(instance) == table["category"].str.strip().str.lower().tolist()
    np.testing.assert_array_equal(instance.target, seconds)
