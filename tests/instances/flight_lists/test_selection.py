"""Selecting rows, dates in their own columns, and advice that works."""

import datetime as dt
import re
import shlex

import numpy as np
import pytest

import alpmo
from alpmo.errors import InputError
from alpmo.instances.options import InstanceOptions
from alpmo.instances.read import read_days

DAYS = "flight,sta,terminal\n" + "".join(
    f"ZZ{day}{hour:02},2031-03-{day} {hour:02}:00,{1 + hour % 2:02}\n"
    for day in (29, 30, 31)
    for hour in (1, 8, 23)
)


def advised(message):
    """The first --column that a message advises, as a shell would pass it."""
    words = shlex.split(re.search(r"--column ('[^']*'|\S*[^\s.,])", message)[0])
    return dict([words[1].split("=", 1)])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"where": {"terminal": 1}}, "2908 3008 3108"),
        ({"where": {"Terminal": 2, "flight": ["zz2901", "ZZ2908", "ZZ3123"]}}, "2901 3123"),
        ({"from_time": "08:00", "to_time": "23:00"}, "2908 3008 3108"),
        ({"from_time": "2200", "to_time": dt.time(2)}, "2901 2923 3001 3023 3101 3123"),
        ({"from_time": dt.date(2031, 3, 30), "to_time": "2031-03-30"}, "3001 3008 3023"),
        ({"from_time": "2031-03-31 08:00"}, "3108 3123"),
        ({"from_time": "2031-03-31 06:30Z", "time_zone": "Europe/Prague"}, "3123"),
    ],
)
def test_selections(read, options, expected):
    instance = read(DAYS, **options)
    assert " ".join(name[2:] for name in instance.aircraft) == expected
    assert any(note.startswith(f"Left out: {9 - len(instance)} ") for note in instance.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"terminl": 1}}, "did you mean 'terminal'"),
        ({"where": {"terminal": 3}}, r"no row has '3'.*'02' \(6\), '01' \(3\)"),
        ({"from_time": "soon"}, "give a time such as"),
        ({"from_time": "03/04/2031"}, "YYYY-MM-DD"),
        ({"from_time": "2032-01-01"}, "no landing is left.*9 outside"),
        ({"at": "QQA"}, "needs a column of destinations"),
        ({"demand": 0.01}, "leaves no flight"),
    ],
)
def test_selections_that_cannot_be_met(read, options, message):
    with pytest.raises(InputError, match=message):
        read(DAYS, **options)


def test_each_day_is_that_day_read_alone_even_as_the_clocks_change(tmp_path):
    (tmp_path / "a.csv").write_text(DAYS)
    days = read_days(tmp_path / "a.csv", InstanceOptions(time_zone="Europe/Prague"))
    assert list(days) == ["2031-03-29", "2031-03-30", "2031-03-31"]
    for day, instance in days.items():
        rows = [row for row in DAYS.splitlines() if day in row or "sta" in row]
        (tmp_path / "b.csv").write_text("\n".join(rows))
        alone = alpmo.read(tmp_path / "b.csv", time_zone="Europe/Prague")
        assert instance.fingerprint == alone.fingerprint
        assert instance.clock.labels(instance.target) == alone.clock.labels(alone.target)


def test_a_table_too_long_to_hold_can_still_be_selected_from(read, monkeypatch):
    monkeypatch.setattr("alpmo.instances.flight_lists.loading.MAX_ROWS", 20)
    text = "Title\nflight,sta,dest\n" + "".join(f"ZZ{k},08:{k:02},QQ{k % 5}\n" for k in range(50))
    with pytest.raises(InputError, match=r"in the first 18 rows.*--where dest=QQ0"):
        read(text)
    instance = read(text, where={"dest": "QQ4"})
    assert len(instance) == 10 and any("Left out: 40 " in note for note in instance.notes)
    with pytest.raises(InputError, match="the limits"):
        read(text, keep="airports")


@pytest.mark.parametrize("factor", [0.3, 0.75, 1.2, 2, 3.5])
def test_demand_scales_every_hour_alike(read, factor):
    minutes = np.sort(np.random.default_rng(3).triangular(360, 480, 720, 200)).astype(int)
    text = "flight,sta\n" + "".join(f"Z{k},{m // 60}:{m % 60:02}\n" for k, m in enumerate(minutes))
    plain, scaled = read(text), read(text, demand=factor)
    assert len(scaled) == round(200 * factor)
    hourly = [np.bincount((i.target // 3600).astype(int), minlength=13) for i in (plain, scaled)]
    assert np.abs(hourly[1] - factor * hourly[0]).max() <= 1 + factor
    assert set(scaled.latest - scaled.target) == {3600}


def test_rows_without_a_time(read):
    text = "flight,arr_time,CRS_ARR_TIME\nZZ1,0830,0825\nZZ2,,0840\nZZ3,TBA,0850\n"
    with pytest.raises(InputError, match=r"line 3.*--skip-untimed") as refusal:
        read(text)
    assert len(read(text, columns=advised(str(refusal.value)))) == 3
    assert len(read(text, skip_untimed=True)) == 1
    with pytest.raises(InputError, match="25:99"):
        read(text + "ZZ4,25:99,0900\n", skip_untimed=True)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("YEAR,MONTH,DAY_OF_MONTH", "2031,6,30", "2031,7,1"),
        ("Year,Month,DayofMonth,DayOfWeek", "2031,Dec,31,3", "2032,Jan,1,4"),
        ("month,day", "12,31", "1,1"),
        ("day", "4", "5"),
        ("FL_DATE", "1/31/2031 12:00:00 AM", "2/1/2031 12:00:00 AM"),
        ("Date (MM/DD/YYYY)", "01/02/2031", "01/03/2031"),
        ("date", "48000", "48001"),
    ],
)
def test_dates_in_their_own_columns(read, header, first, second):
    assert (read(f"sta,{header}\n09:00,{first}\n09:00,{second}\n").target / 3600).tolist() == [
        9,
        33,
    ]


def test_a_date_is_that_of_the_departure_unless_it_says_otherwise(read):
    rows = "2031-01-14,10:00,09:55\n2031-01-14,21:10,00:10\n2031-01-14,22:00,24:00\n"
    for header, options, minutes in [
        ("date", {}, [595, 1450, 1440]),
        ("date", {"date_of": "arrival"}, [595, 10, 1440]),
        ("arrival date", {}, [595, 10, 1440]),
    ]:
        assert (read(f"{header},std,sta\n{rows}", **options).target / 60).tolist() == minutes
    turnarounds = "2031-01-14,07:00,06:00\n2031-01-14,08:00,07:00\n2031-01-14,20:00,08:00\n"
    assert (read(f"date,std,sta\n{turnarounds}").target / 3600).tolist() == [6, 7, 8]
    by_duration = read("date,sta,Elapsed Time\n2031-01-14,23:00,90\n2031-01-14,00:10,90\n")
    assert (by_duration.target / 60).tolist() == [1380, 1450]


@pytest.mark.parametrize(
    ("row", "field"), [(",6,1", "year"), ("2031,13,1", "month"), ("2031,6,31", "day")]
)
def test_a_bad_part_of_a_date_is_named(read, row, field):
    with pytest.raises(InputError, match=f"line 4: .* in column '{field}'"):
        read(f"year,month,day,sta\n2031,6,2,08:00\n2031,7,2,08:00\n{row},08:00\n")


def test_a_time_with_its_own_date_needs_no_parts(read):
    instance = read("day,sta\n1,2031-05-13 08:00\n1,2031-05-14 08:00\n")
    assert instance.clock.labels(instance.target)[1] == "2031-05-14 08:00:00"


def test_a_date_is_carried_past_a_row_that_is_left_out(read):
    text = "date,sta,status\n2031-05-13,08:00,\n2031-05-14,08:00,Cancelled\n,09:00,\n"
    assert (read(text).target / 3600).tolist() == [8, 33]


@pytest.mark.parametrize(
    "dates",
    [
        ("48000", "48001"),
        ("20310513", "20310514"),
        ("2031-05-13 00:00:00", "2031-05-14 00:00:00"),
        ("1936396800000", "1936483200000"),
        ("13 May", "14 May"),
        ("Mon", "Tue"),
    ],
)
def test_an_unused_column_of_dates_warns(read, dates):
    text = "x,sta\n{},09:00\n{},09:00\n".format(*dates)
    (warning,) = (note for note in read(text).notes if "several dates" in note)
    if "--column" in warning:
        assert np.ptp(read(text, columns=advised(warning)).target) == 86_400


def test_the_advised_column_is_a_landing_time_that_parses(read):
    text = (
        "text,track begin,track end\n"
        "Estimated 10:05,1941004800,1941012000\nScheduled,1941005400,1941012300\n"
    )
    with pytest.raises(InputError, match="Times stand in 'track end', 'track begin':") as refusal:
        read(text)
    assert read(text, columns=advised(str(refusal.value))).target.tolist() == [36000, 36300]
    assert read("START,STOP\n08:00,10:00\n").target[0] == 36000
    assert read("SCHEDULED_TIME,SCHEDULED_ARRIVAL\n205,0430\n").target[0] == 16200
    assert len(read("sta,reg,id\n08:00,ZZAAA,k1\n08:05,,k2\n")) == 2
