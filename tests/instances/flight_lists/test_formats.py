"""Formats other than CSV, tables with their own matrix, and columns for an airport's rules."""

import datetime as dt
import gzip
import json
import shlex
import sys
import zipfile
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import alpmo
from alpmo.errors import InputError
from alpmo.files.tables import workbooks

FRAME = pd.DataFrame(
    {
        "flight": ["ÖA1", "ZZ2", "ZZ3", "ZZ4"],
        "sta": pd.to_datetime(["2031-03-14 08:00", "2031-03-14 08:02", None, "2031-03-15 00:05"]),
        "type": ["A320", "B789", "A320", None],
        "cancelled": [False, False, True, False],
    }
)
WRITERS = {
    "a.csv.gz": lambda path: FRAME.to_csv(path, index=False),
    "a.parquet": FRAME.to_parquet,
    "a.json": lambda path: FRAME.to_json(path, date_format="iso"),
    "split.json": lambda path: FRAME.to_json(path, orient="split", date_format="iso"),
    "index.json": lambda path: FRAME.to_json(path, orient="index", date_format="iso"),
    "a.json.gz": lambda path: FRAME.to_json(path, orient="records", date_format="iso"),
    "a.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True, date_format="iso"),
    "lines.json": lambda path: FRAME.to_json(path, orient="records", lines=True, date_format="iso"),
}


@pytest.mark.parametrize("name", [*WRITERS, "frame", "indexed frame"])
def test_every_format_gives_the_same_flights(tmp_path, name):
    if name in WRITERS:
        WRITERS[name](tmp_path / name)
    frame = FRAME.set_index("flight") if "indexed" in name else FRAME
    instance = alpmo.read(tmp_path / name if name in WRITERS else frame)
    assert instance.aircraft == ("ÖA1", "ZZ2", "ZZ4") and "." not in instance.name
    assert instance.target.tolist() == [28800, 28920, 86700]
    assert instance.wake_class.tolist() == [2, 1, 2]


def test_nested_values_and_the_date_of_a_page(tmp_path):
    records = [{"number": "ZZ1", "arrival": {"scheduled": "08:00"}}]
    pd.DataFrame(records).to_parquet(tmp_path / "a.parquet")
    for source in (tmp_path / "a.parquet", pd.DataFrame(records)):
        assert alpmo.read(source).target.tolist() == [28800]
    pages = [{"date": f"2031-05-{day}", "flights": records} for day in (13, 14)]
    (tmp_path / "a.json").write_text(json.dumps(pages), "utf-16")
    assert (alpmo.read(tmp_path / "a.json").target / 3600).tolist() == [8, 32]


def test_an_instance_in_json_is_no_flight_list(tmp_path):
    alpmo.write(alpmo.read("arrivals20"), tmp_path / "a.json")
    (tmp_path / "b.json.gz").write_bytes(gzip.compress((tmp_path / "a.json").read_bytes()))
    assert alpmo.read(tmp_path / "b.json.gz").fingerprint == alpmo.read("arrivals20").fingerprint
    (tmp_path / "a.json").write_text('{"aircraft": [{"target": 5}]}')
    with pytest.raises(InputError, match="separation"):
        alpmo.read(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'<?xml version="1.0"?><flights/>', "XML, which is not read. Tables are read from CSV"),
        (b"<!DOCTYPE html><table>", "HTML"),
        (b"%PDF-1.7", "PDF"),
        (b"// data\nn = 3;\nE = [10,12,15];\n", "no table.*Parquet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file. Tables are read"),
        (b"Dear reader,\nthere is nothing here.\n", "Tables are read"),
        (gzip.compress(b"flight,sta\n" * 99)[:-12], "damaged or cut short"),
        (b"PAR1\x15broken", "not a readable Parquet"),
        (b'[{"flight": "ZZ1",\n"sta": }]', "line 2: not valid JSON"),
        (b'[{"sta": "08:00"}, {"sta": "8:7x"}]', "record 2: '8:7x'"),
        (b'[{"a":' * 100_000, "nested too deeply"),
    ],
    ids=range(11),
)
def test_what_cannot_be_read_says_why(tmp_path, content, message):
    (tmp_path / "a.dat").write_bytes(content)
    with pytest.raises(InputError, match=message):
        alpmo.read(tmp_path / "a.dat")


def test_limits_hold_after_unpacking(tmp_path, monkeypatch):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"sta\n" + b" " * 2**26, 1))
    with pytest.raises(InputError, match="unpacked file is larger than the limit of 64 MB"):
        alpmo.read(tmp_path / "a.csv.gz")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "sta\n08:00\n")
    with pytest.raises(InputError, match="zip archive; unpack it"):
        alpmo.read(tmp_path / "a.zip")
    pd.DataFrame({"sta": ["08:00"] * 600, "x": "y" * 5000}).to_parquet(tmp_path / "a.parquet")
    monkeypatch.setattr("alpmo.files.tables.rows.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to over 1 MB"):
        alpmo.read(tmp_path / "a.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="extra `parquet`"):
        alpmo.read(tmp_path / "a.parquet")


def saved(path, rows, hidden=(), epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for line in hidden:
        book.active.row_dimensions[line].hidden = True
    book.save(path)
    return path


@pytest.mark.parametrize("has_private_method", [True, False])
def test_what_a_workbook_does_not_show(tmp_path, monkeypatch, has_private_method):
    def with_title_only(path, sheet, find=workbooks.hidden_and_unsaved):
        return find(path, SimpleNamespace(title=sheet.title))

    if not has_private_method:
        monkeypatch.setattr(workbooks, "hidden_and_unsaved", with_title_only)
    path = tmp_path / "a.xlsx"
    saved(path, [["sta", "latest"], ["08:00", "=A2+1"]])
    with pytest.raises(InputError, match="row 2: the formulas in column 'latest' have no saved"):
        alpmo.read(path)
    assert any("no saved" in note for note in alpmo.read(path, columns={"latest": None}).notes)
    saved(path, [["sta"], ["08:00"], ["08:05"], ["08:10"]], hidden=[3])
    assert any("hidden rows" in note and "row 3" in note for note in alpmo.read(path).notes)
    assert alpmo.read(path, skip_hidden=True).target.tolist() == [28800, 29400]
    rows = [["sta"], [dt.time(23, 54)], [dt.datetime(1904, 1, 2, 0, 6)]]
    assert (alpmo.read(saved(path, rows, epoch=dt.datetime(1904, 1, 1))).target / 60).tolist() == [
        1434,
        1446,
    ]


@pytest.mark.parametrize(
    "header",
    [
        "plane,earliest,target,latest,g,h,S1,S2,S3,S4",
        "n,earlyT,goalT,lastT,costE,costL,0,1,2,3",
        "id,E,T,L,early penalty,late penalty,sep_1,sep_2,sep_3,sep_4",
        "id,earliest,target,latest,g,h,separation",
        "",
    ],
)
def test_a_saved_or_library_instance_is_that_instance(tmp_path, header):
    rng = np.random.default_rng(len(header))
    times = np.sort(rng.integers(100, 2300, (4, 3)))
    rows = np.hstack([np.arange(1, 5)[:, None], times, rng.integers(1, 30, (4, 6))])
    rows[range(4), range(6, 10)] = 99999
    (tmp_path / "a.txt").write_text("4 0 " + " ".join(map(str, rows.ravel())))
    rows = [[*r[:6], f'"{r[6:]}"'] if header.endswith("tion") else r for r in rows.tolist()]
    (tmp_path / "a.csv").write_text("\n".join([header, *(",".join(map(str, r)) for r in rows)]))
    instance = alpmo.read(tmp_path / "a.csv")
    assert instance.fingerprint == alpmo.read(tmp_path / "a.txt").fingerprint
    in_minutes = alpmo.read(tmp_path / "a.csv", time_unit="min")
    assert np.array_equal(in_minutes.separation, 60 * instance.separation)
    assert in_minutes.apron_late_rate * 60 == pytest.approx(instance.apron_late_rate)


def test_a_matrix_that_lacks_a_column_is_pointed_out(read):
    notes = read("target,S1,S2\n08:00,0,9\n08:01,9,0\n08:02,9,9\n").notes
    assert any("not used as separations" in note for note in notes)


RULES = "flight,sta,rwy,route\nZZ1,08:00,27L,A\nZZ2,08:01,27r/27L,A\nZZ3,08:02,,B\n"


def test_runways_and_routes_bind_only_at_the_users_word(tmp_path):
    path, layout = tmp_path / "a.csv", tmp_path / "layout.yaml"
    path.write_text(RULES)
    layout.write_text("runways: [27R, 27L]\n")
    plain = alpmo.read(path)
    assert (
        plain.fingerprint == alpmo.read(path, columns={"runway": None, "route": None}).fingerprint
    )
    assert "--column runway=rwy" in " ".join(plain.notes)
    assert alpmo.read(path, airport=layout).allowed_runways == ((2,), (1, 2), ())
    layout.write_text("runways: [09, 27L]\n")
    assert alpmo.read(path, airport=layout).may_use.all()
    mapped = alpmo.read(path, columns={"runway": "rwy", "route": "route"})
    assert (mapped.runway_names, mapped.allowed_runways) == (("27L", "27R"), ((1,), (1, 2), ()))
    assert mapped.ordered_pairs.tolist() == [[0, 1]]
    with pytest.raises(InputError, match=r"line 2: .*unknown runway '27L'"):
        alpmo.read(path, columns={"runway": "rwy"}, runways=["09", "27R"])


def test_stepped_costs(read):
    text = "sta,cost_5,cost_15,cost_30\n08:00,1,2,4\n08:01,3,,5\n"
    plain = read(text)
    assert not plain.apron_late_steps
    words = shlex.split(plain.notes[-1].partition("use them: ")[2].rstrip("."))
    stepped = read(text, columns=dict(word.split("=") for word in words[1::2]))
    assert stepped.apron_late_rate.tolist() == [1, 3]
    assert stepped.apron_late_steps == (((300, 2), (900, 4)), ((900, 5),))
    cells = "sta,fuel_late_steps\n08:00,5min:120/min 900:3\n08:01,"
    assert read(cells).fuel_late_steps == (((300, 2), (900, 3)), ())
    for cell, cause in (("5min", "LATENESS:RATE"), ("60:9 120:8", "rates may not fall")):
        with pytest.raises(InputError, match=f"line 3: .*{cause}"):
            read(cells + cell)
