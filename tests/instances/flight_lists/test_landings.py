"""Which rows are landings. The flights are invented, and the spellings those of real exports."""

import json

import numpy as np
import pytest

import alpmo
from alpmo.errors import InputError
from alpmo.instances.flight_lists.column_names import FILLERS, NAMES, SYNONYMS, Phrases


def left_out(instance):
    return next((note for note in instance.notes if note.startswith("Left out")), "")


def two(column, first, second):
    return f"flight,sta,{column}\nZZ1,08:00,{first}\nZZ2,08:05,{second}\n"


@pytest.mark.parametrize(
    ("column", "lands", "other", "kind"),
    [
        ("status", "Landed 08:02", "Cancelled", "cancelled"),
        ("last_status", "Not cancelled", "CANCELED", "cancelled"),
        ("Flight Status", "Gepäckausgabe", "annulliert", "cancelled"),
        ("Remarks", "Cancún delayed", "Vol annulé", "cancelled"),
        ("publicFlightState.flightStates", '"ARR, EXP"', "CNX", "cancelled"),
        ("CANCELLED", "0.00", "1.00", "cancelled"),
        ("isCanceled", "false", "true", "cancelled"),
        ("CANCELLATION_CODE", "", "B", "cancelled"),
        ("eta_text,status", "x,Diverted from QQA", "x,Diverted to QQA", "diverted"),
        ("flight.status.generic.status.diverted", "", "QQA", "diverted"),
        ("flightStates", "LND", "DIV", "diverted"),
        ("ac,iata", "E190,TRS", "TRS,QQA", "surface"),
        ("aircraftType.iataMain", "737", "BUS", "surface"),
        ("status", "gelandet", "Zug", "surface"),
        ("is_primary", "true", "false", "codeshares"),
        ("codeshareStatus", "Unknown", "IsCodeshared", "codeshares"),
        ("Code Share", "N", "Y", "codeshares"),
        ("flightDirection", "A", "D", "departures"),
        ("A/D", "Ankunft", "Abflug", "departures"),
        ("movement", "L", "T", "departures"),
        ("SRC_PHASE", "ARR", "DEP", "departures"),
        ("ARR", "TRUE", "FALSE", "departures"),
        ("is_departure", "0", "1", "departures"),
        ("type", "arrival", "Take-off", "departures"),
        ("id", "a20310710zz1", "d20310710zz2", "departures"),
        ("wake", "medium", "heavy departure", "departures"),
    ],
)
def test_each_reason_is_counted_and_has_a_switch(read, column, lands, other, kind):
    instance = read(two(column, lands, other))
    assert instance.aircraft == ("ZZ1",)
    assert left_out(instance).startswith("Left out: 1 ") and f"--keep {kind}." in left_out(instance)
    for keep in (kind, "all"):
        assert len(read(two(column, lands, other), keep=keep)) == 2


def test_a_cancelled_flight_needs_no_time(read):
    assert len(read("flight,eta,status\nZZ1,08:00,\nZZ2,,Cancelled\nZZ3,CANCELLED,\n")) == 1
    with pytest.raises(InputError, match=r"no landing is left.*1 cancelled"):
        read("flight,eta,status\nZZ2,08:00,Cancelled\n")


def test_the_latest_snapshot_decides(read):
    rows = ["09:00,ZZ 1,A320,Cancelled", "08:00,ZZ1,A320,", "08:00,ZZ2,A320,", "09:00,ZZ2,B789,"]
    text = "sched,fetched,flight,type,status\n" + "".join(
        f"2031-07-10 12:00,2031-07-10 {row}\n" for row in rows
    )
    instance = read(text)
    assert instance.aircraft == ("ZZ2",) and instance.class_names[instance.wake_class[0]] == "heavy"
    assert "2 repeats of a flight, 1 cancelled" in left_out(instance)


@pytest.mark.parametrize(
    "text",
    [
        "type,sta\nA320,08:00\nA320,08:00\n",
        "carrier,flight,sta\nZZ,15,08:00\nYY,15,08:00\n",
        "flight,date,sta\nZZ1,2031-05-13,08:00\nZZ1,2031-05-14,08:00\n",
        "flight,Datum,sta\nZZ1,13.05.2031,08:00\nZZ1,14.05.2031,08:00\n",
        "flight,sta,origin,reg\nZZ1,08:00,QQA,UNKNOWN\nYY1,08:00,QQA,UNKNOWN\n",
        "flight,sta,operated by\nZZ1,08:00,Zed Express\nYY1,08:00,Zed Express\n",
        "flight,sta,codeshares\nZZ1,08:00,YY9\nXX1,08:00,YY8\n",
        "flight,sta,direction\nZZ1,08:00,N\nYY1,08:05,S\n",
        "flight,sta,type\nZZ1,08:00,L\nYY1,08:05,M\n",
    ],
)
def test_different_flights_that_look_alike_both_land(read, text):
    assert len(read(text)) == 2


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("codeshare_of", ("ZZ411", "", "ZZ 0411")),
        ("mainFlight", ("ZZ411", "ZZ411", "ZZ411")),
        ("cs", ("", '"YY7411, XX8411"', "")),
    ],
)
def test_the_operator_of_a_shared_flight_stays(read, column, cells):
    rows = zip(("YY7411", "ZZ411", "XX8411"), cells, strict=True)
    text = f"flight,sta,{column}\n" + "".join(f"{name},09:00,{cell}\n" for name, cell in rows)
    assert read(text).aircraft == ("ZZ411",)


def test_code_shares_without_their_operator_or_any_mark(read):
    assert len(read("flight,sta,mainFlight\nYY7,09:00,ZZ4\nXX8,09:00,ZZ4\n")) == 1
    assert len(read("flight,sta,reg\nYY7,09:00,ZZ-AAA\nXX8,09:00,ZZ-AAA\n")) == 1
    unmarked = read("flight,sta,from\nYY7,09:00,QQA\nXX8,09:00,QQA\n")
    assert len(unmarked) == 2 and any("may be code shares" in note for note in unmarked.notes)


NETWORK = (
    "ECTRL ID,ADEP,ADES,FILED OFF BLOCK TIME,FILED ARRIVAL TIME,AC Type\n"
    "1,QQAA,QQBB,13-03-2031 08:00:00,13-03-2031 10:00:00,A320\n"
    "2,QQBB,QQCC,13-03-2031 10:30:00,13-03-2031 12:00:00,B77W\n"
    "3,QQCC,QQBB,13-03-2031 09:00:00,13-03-2031 11:00:00,A320\n"
)


def test_several_airports_never_share_a_runway(read):
    assert (read(NETWORK).target / 3600).tolist() == [10, 11]
    text = NETWORK + "4,QQAA,QQDD,13-03-2031 09:00:00,13-03-2031 13:00:00,A320\n"
    with pytest.raises(InputError, match=r"QQBB \(2\), QQCC \(1\).*--where ADES=QQBB"):
        read(text)
    assert len(read(text, where={"ADES": "qqbb"})) == len(read(text, at="QQBB")) == 2
    assert len(read(text, keep="airports")) == 4
    assert (read(text, at="QQBB", keep="departures").target / 3600).tolist() == [10, 10.5, 11]
    for doubtful in ("QQA,QQB\n09:00,QQB,QQA", "QQA,QQB\n09:00,QQA,QQC", ",QQB\n09:00,,QQC"):
        with pytest.raises(InputError, match="2 airports"):
            read(f"sta,origin,dest\n08:00,{doubtful}\n")


def test_a_departure_is_never_early_and_idles(read):
    instance = read(NETWORK, keep="departures")
    landing = read(NETWORK, keep="airports")
    assert instance.operation == ("arrival", "departure", "arrival")
    assert (instance.target - instance.earliest).tolist() == [180, 0, 180]
    assert instance.fuel_late_rate / landing.fuel_late_rate == pytest.approx([1, 1 / 3, 1])
    first, second, _ = instance.wake_class
    assert instance.class_names[second] == "heavy departure"
    assert (instance.separation[first, second], instance.separation[second, first]) == (75, 60)


def test_the_target_of_a_departure(read):
    board = "date,direction,scheduled,atd\n2031-05-01,D,06:00,10:00\n2031-05-01,A,11:00,\n"
    assert (read(board, keep="departures").target / 3600).tolist() == [6, 11]
    legs = "origin,dest,std,atd,sta\nQQA,QQB,06:00,06:30,08:00\nQQA,QQC,07:00,07:30,09:00\n"
    for columns in ({}, {"target": "std"}):
        assert (read(legs, keep="departures", columns=columns).target / 3600).tolist() == [6, 7]


def test_classes_of_ones_own_cover_departures_by_their_use(read):
    table = {"in1": {"in1": 90, "out1": 40}, "out1": {"in1": 50, "out1": 70}}
    instance = read("time,class,direction\n8:00,in1,A\n8:01,out1,D\n", separation=table)
    assert instance.separation.tolist() == [[90, 40], [50, 70]] and len(instance.operation) == 2


def test_us_on_time_data(read):
    text = (
        "year,month,day,dep_time,sched_dep_time,arr_time,sched_arr_time,carrier,flight,origin,dest\n"
        "2031,1,31,2105,2100,15,10,ZZ,1,QQA,QQB\n"
        "2031,2,1,NA,900,NA,1100,ZZ,2,QQA,QQB\n"
        "2031,2,1,905,900,NA,1130,ZZ,3,QQA,QQB\n"
        "2031,2,1,1002,1000,958,955,YY,3,QQC,QQB\n"
    )
    instance = read(text, columns={"target": "sched_arr_time"}, time_unit="hhmm")
    assert instance.clock.labels(instance.target) == ["2031-02-01 00:10:00", "2031-02-01 09:55:00"]
    assert "1 cancelled, 1 diverted" in left_out(instance)
    assert instance.labels == {"airline": ("ZZ", "YY")}


def schiphol(name, main, direction, state, estimate=None):
    return {
        "flightName": name,
        "flightNumber": int(name[2:]),
        "mainFlight": main,
        "prefixIATA": name[:2],
        "flightDirection": direction,
        "scheduleDate": "2031-09-23",
        "scheduleTime": "08:15:00",
        "scheduleDateTime": "2031-09-23T08:15:00.000+02:00",
        "estimatedLandingTime": estimate,
        "aircraftType": {"iataMain": "330", "iataSub": "333"},
        "codeshares": {"codeshares": ["YY2"] if main == "ZZ11" else []},
        "publicFlightState": {"flightStates": [state]},
        "route": {"destinations": [f"Q{main}"]},
    }


def aerodatabox(name, share, status, airport):
    time = {"utc": "2031-09-23 06:15Z", "local": "2031-09-23 08:15+02:00"}
    return {
        "movement": {"airport": {"icao": airport}, "scheduledTime": time},
        "number": name,
        "status": status,
        "codeshareStatus": share,
        "aircraft": {"model": "Airbus A330-300"},
    }


def flightradar(name, kind, status, end):
    return {
        "flight": {
            "identification": {"id": None, "number": {"default": name}},
            "status": {"text": status, "generic": {"status": {"text": status, "type": kind}}},
            "aircraft": {"model": {"code": "A333", "text": "Airbus A330-343"}},
            "airport": {end: {"code": {"iata": f"Q{name}"}}},
            "time": {"scheduled": {"departure": 1947900000, "arrival": 1947917700}},
        }
    }


EXPORTS = {
    "schiphol": [
        {"flights": [schiphol("YY2", "ZZ11", "A", "SCH"), schiphol("ZZ12", "ZZ12", "D", "DEP")]},
        {
            "flights": [
                schiphol("ZZ11", "ZZ11", "A", "SCH"),
                schiphol("ZZ13", "ZZ13", "A", "CNX", "2031-09-23T08:00:00.000+02:00"),
            ]
        },
    ],
    "aerodatabox": {
        "departures": [aerodatabox("ZZ 12", "IsOperator", "Departed", "QQAA")],
        "arrivals": [
            aerodatabox("YY 2", "IsCodeshared", "Arrived", "QQBB"),
            aerodatabox("ZZ11", "IsOperator", "Arrived", "QQBB"),
            aerodatabox("ZZ 13", "Unknown", "Canceled", "QQCC"),
        ],
    },
    "flightradar": {
        "result": {
            "runways": [{"name": "09"}] * 9,
            "arrivals": {
                "data": [
                    flightradar("ZZ11", "arrival", "landed", "origin"),
                    flightradar("ZZ13", "arrival", "canceled", "origin"),
                ]
            },
            "departures": {"data": [flightradar("ZZ12", "departure", "departed", "destination")]},
        }
    },
}


@pytest.mark.parametrize("export", EXPORTS)
def test_nested_exports_need_no_option(tmp_path, export):
    (tmp_path / "a.json").write_text(json.dumps(EXPORTS[export]))
    instance = alpmo.read(tmp_path / "a.json")
    assert (instance.aircraft, instance.target.tolist()) == (("ZZ11",), [8.25 * 3600])
    assert instance.class_names[instance.wake_class[0]] == "heavy"
    mixed = alpmo.read(tmp_path / "a.json", airport="segregated")
    assert sorted(mixed.operation) == ["arrival", "departure"]


def test_any_mixture_of_other_rows_leaves_the_landings_and_is_counted_whole(read):
    rng = np.random.default_rng(14)
    others = [
        "{name},{time},A320,A,Landed,",
        "YY{k},{time},A320,A,Landed,{name}",
        "XX{k},{time},A320,D,Departed,",
        "WW{k},,A320,A,Cancelled,",
        "VV{k},{time},A320,A,Diverted,",
        "UU{k},{time},TRS,A,Landed,",
    ]
    for _ in range(30):
        minutes = {f"ZZ{k}": int(rng.integers(60)) for k in range(1, rng.integers(2, 9))}
        rows = [
            form.format(name=name, k=name[2:], time=f"2031-05-01 08:{minute:02}")
            for name, minute in minutes.items()
            for form in [others[0], *rng.choice(others, rng.integers(4))]
        ]
        instance = read(
            "\n".join(["flight,sta,type,a/d,status,codeshare_of", *rng.permutation(rows)])
        )
        assert dict(zip(instance.aircraft, instance.target / 60 - 480, strict=True)) == minutes
        counted = sum(int(word) for word in left_out(instance).split() if word.isdecimal())
        assert counted == len(rows) - len(minutes)


def test_every_phrase_can_be_matched():
    groups = [group for groups in NAMES.values() for group in groups if isinstance(group, Phrases)]
    words = {word for group in groups for word in group.text.replace(",", " ").split()}
    assert not words & (FILLERS | SYNONYMS.keys())
