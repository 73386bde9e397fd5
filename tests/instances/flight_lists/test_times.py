import datetime as dt
import zoneinfo

import numpy as np
import pytest

from alpmo.errors import InputError


def listed(*times, head="eta"):
    return f"flight;{head}\n" + "".join(f"X{k};{time}\n" for k, time in enumerate(times, 1))


def hours(instance):
    return (instance.target / 3600).tolist()


@pytest.mark.parametrize(
    "times",
    [
        ("08:30", "13:15"),
        ("8:30:00", "13:15:00.000"),
        ("0830", "1315"),
        ("083000", "131500"),
        ("0830Z", "1315Z"),
        ("0830 hrs", "1315h"),
        ("8h30", "13h15"),
        ("08.30.00", "13.15.00"),
        ("8:30 AM", "1:15\u202fp.m."),
        ("510 min", "13,25 h"),
        ("30600s", "47700 seconds"),
        ("0.354166667", "0.552083333"),
        ("45778,354166667", "45778,552083333"),
        ("1746088200", "1746105300"),
        ("1746088200000", "1746105300000"),
        ("2025-05-01T08:30:00.000+02:00", "2025-05-01 13:15:00 +0200"),
        ("2025/5/1 8:30", "2025/5/1 13:15"),
        ("20250501T0830", "202505011315"),
        ("25.05.2025 08:30", "25.05.2025, 13:15"),
        ("5/25/25 8:30 AM", "5/25/25 1:15 PM"),
        ("01-MAY-25 08:30", "Thu, 1 May 2025 13:15"),
        ("May 1, 2025 8:30am", "01MAY25 1315"),
    ],
)
def test_ways_to_write_a_time(read, times):
    assert hours(read(listed(*times))) == [8.5, 13.25]


def test_noon_and_midnight(read):
    assert hours(read(listed("12:30 AM", "9 AM", "12:30 PM", "11 pm"))) == [0.5, 9, 12.5, 23]


@pytest.mark.parametrize("times", [("510", "795"), ("8.30", "13.15"), ("1200", "1500", "1800")])
def test_bare_numbers_need_a_unit(read, times):
    with pytest.raises(InputError, match=r"line 2.*--time-unit"):
        read(listed(*times))


def test_the_unit_comes_from_the_option_or_the_header(read):
    assert hours(read(listed("510", "795"), time_unit="min")) == [8.5, 13.25]
    assert hours(read(listed("830", "1315"), time_unit="hhmm")) == [8.5, 13.25]
    assert hours(read(listed("0830", "1315", head="ETA (hrs)"))) == [8.5, 13.25]
    assert hours(read(listed("8,5", "30", head="ELT (h)"))) == [8.5, 30]
    assert hours(read(listed("30.600", "47.700,0", head="sta_s"))) == [8.5, 13.25]
    with pytest.raises(InputError, match="--decimal"):
        read(listed("30.600", "47.700", head="sta_s"))
    assert read(listed("1,250", head="sta_s"), decimal="comma").target[0] == 1.25
    assert read(listed("1,250", head="sta_s"), decimal="point").target[0] == 1250


@pytest.mark.parametrize("bad", ["08:60", "13:00 PM", "8:3", "2025-02-30 08:00", "nan", "830"])
def test_bad_times_name_their_line(read, bad):
    with pytest.raises(InputError, match="line 3"):
        read(listed("2025-02-28 08:00" if "-" in bad else "08:00", bad))


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (("23:30", "23:45", "00:15"), [23.5, 23.75, 24.25]),
        (("00:15", "23:30", "23:45"), [24.25, 23.5, 23.75]),
        (("00:15", "23:30", "00:30"), [24.25, 23.5, 24.5]),
        (("23:30", "24:15", "00:30+1"), [23.5, 24.25, 24.5]),
        (("05:00", "12:00", "19:00", "02:00", "09:00"), [5, 12, 19, 26, 33]),
        (("09:00", "02:00", "19:00", "12:00", "05:00"), [33, 26, 19, 12, 5]),
        (("00:15", "06:00", "12:00", "18:00", "23:45"), [0.25, 6, 12, 18, 23.75]),
        (("20:00", "06:00", "12:00"), [20, 6, 12]),
        (("06:00", "19:00"), [6, 19]),
    ],
)
def test_midnight_without_dates(read, times, expected):
    assert hours(read(listed(*times))) == expected


def test_any_order_of_a_list_within_half_a_day_reads_alike(read):
    rng = np.random.default_rng(5)
    for _ in range(100):
        minutes = rng.integers(1440) + rng.integers(0, 470, rng.integers(2, 12))
        target = read(listed(*(f"{m // 60 % 24}:{m % 60:02}" for m in minutes))).target
        assert (target - target.min()).tolist() == (60 * (minutes - minutes.min())).tolist()


def test_separate_dates_and_windows_over_midnight(read):
    instance = read(
        "flight,date,time,earliest,latest\n"
        "X1,31/12/2024,23:50,23:45,00:20\nX2,01/01/2025,00:02,23:58,\nX3,,00:30,,\n"
    )
    assert (instance.target / 60).tolist() == [1430, 1442, 1470]
    assert (instance.earliest / 60).tolist() == [1425, 1438, 1467]
    assert (instance.latest / 60).tolist() == [1460, 1502, 1530]
    assert instance.clock.labels(instance.target)[1] == "2025-01-01 00:02:00"


def test_an_unrecognised_date_column_is_pointed_out(read):
    text = "Datum;eta\n13.05.2025;08:00\n14.05.2025;09:00\n"
    assert any("--column date=Datum" in note for note in read(text).notes)
    assert hours(read(text, columns={"date": "1"})) == [8, 33]


def test_a_closed_window_names_its_line(read):
    with pytest.raises(InputError, match="line 2: '08:20' in column 'earliest' is after"):
        read("eta,earliest,latest\n08:00,08:20,08:10\n")


def test_day_and_month_are_refused_only_where_they_matter(read):
    text = listed("03/04/2025 23:00", "04/04/2025 01:00")
    with pytest.raises(InputError, match="--date-order dmy or mdy"):
        read(text)
    assert hours(read(text, date_order="dmy")) == [23, 25]
    assert hours(read(text, date_order="mdy")) == [23, 31 * 24 + 1]
    one_day = read(listed("03/04/2025 22:00", "03/04/2025 23:00"))
    assert one_day.clock.labels(one_day.target) == ["22:00:00", "23:00:00"]
    assert hours(read(listed("12/04/2025 23:00", "13/04/2025 01:00"))) == [23, 25]
    assert hours(read(listed("25-07-13 23:00", "25-07-14 01:00"))) == [23, 25]
    with pytest.raises(InputError, match="not a valid date"):
        read(listed("13/04/2025 23:00", "04/14/2025 01:00"))


@pytest.mark.parametrize("start", ["2025-03-29T22:07Z", "2025-10-25T22:07Z"])
@pytest.mark.parametrize("form", ["offsets", "zone", "utc"])
def test_clock_changes_agree_with_the_zone_database(read, start, form):
    zone = zoneinfo.ZoneInfo("Europe/Prague")
    utc = [dt.datetime.fromisoformat(start) + dt.timedelta(minutes=25 * k) for k in range(14)]
    local = [moment.astimezone(zone) for moment in utc]
    written = {"offsets": local, "zone": [m.replace(tzinfo=None) for m in local], "utc": utc}[form]
    instance = read(listed(*written), time_zone=None if form == "offsets" else "europe/prague")
    assert set(np.diff(instance.target)) == {1500}
    assert 0 <= instance.target[0] < 86_400
    assert instance.clock.labels(instance.target) == [str(moment) for moment in local]


@pytest.mark.parametrize(
    ("times", "zone", "message"),
    [
        (("2025-03-30 02:30",), "Europe/Prague", "does not exist"),
        (("2025-10-26 02:30",), "Europe/Prague", "comes twice"),
        (("2025-05-01 08:00Z", "2025-05-01 09:00"), None, "line 3.*--time-zone"),
        (("2025-05-01 08:00",), "Europe/Atlantis", "unknown time zone"),
        (("2025-05-01 08:00", "09:00"), None, "line 3.*no date"),
        (("2025-05-01 08:00", "2025-05-01 09:00", "2052-05-01 08:00"), None, "line 4.*3,660 days"),
    ],
)
def test_times_that_cannot_be_placed(read, times, zone, message):
    with pytest.raises(InputError, match=message):
        read(listed(*times), time_zone=zone)
