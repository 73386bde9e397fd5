import csv
import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

import alpmo
from alpmo.files.tables.spreadsheet import from_spreadsheet_text
from alpmo.solving.folder import add_views, write_result
from alpmo.solving.header import to_header
from tests.solving import spaced


def visible(path):
    return {file.name for file in path.iterdir() if not file.name.startswith(".")}


def test_a_moved_folder_loads_exactly(tmp_path):
    certificate = {"lower_bound": 1.5, "revision": 2, "verified": True}
    result = dataclasses.replace(spaced.result(), certificate=certificate, revision=3)
    write_result(result, tmp_path / "a")
    loaded = alpmo.load_result((tmp_path / "a").rename(tmp_path / "b"))
    assert len(loaded.points) == 4
    assert to_header(loaded) == to_header(result)
    assert np.array_equal(loaded.points, result.points)
    for solution in result.front.index:
        assert loaded.schedule(solution).equals(result.schedule(solution))
    for ours, theirs in zip(loaded.trace, result.trace, strict=True):
        assert ours[:2] == theirs[:2] and np.array_equal(ours.points, theirs.points)


def test_the_files_are_what_the_api_gives(tmp_path):
    result = spaced.result()
    write_result(result, tmp_path)
    exact = dict.fromkeys(["landing_time", "target", "deviation"], float)
    table = pd.read_csv(tmp_path / "schedules.csv", na_filter=False, converters=exact)
    table["aircraft"] = table["aircraft"].map(from_spreadsheet_text)
    for solution, rows in table.groupby("solution"):
        assert rows.iloc[:, 1:].to_dict("list") == result.schedule(solution).to_dict("list")
    with (tmp_path / "schedules.csv").open(encoding="utf-8", newline="") as file:
        assert not any(row[1].startswith(tuple("=+-@")) for row in csv.reader(file))
    header = json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    assert (header["format_version"], header["notes"]) == (1, ["A note."])
    assert header["instance"]["fingerprint"] == result.instance.fingerprint
    assert header["parameters"] == {"starts": 4}


def test_a_result_without_schedules_loads_too(tmp_path):
    write_result(spaced.result(latest=85_001), tmp_path)
    loaded = alpmo.load_result(tmp_path)
    assert (loaded.status, loaded.points.shape) == ("infeasible", (0, 3))


def test_a_rerun_removes_our_files_and_keeps_the_users(tmp_path, caplog):
    write_result(spaced.result(), tmp_path)
    ours = visible(tmp_path)
    (tmp_path / "front.png").write_text("mine")
    add_views(tmp_path, dict.fromkeys(("front.png", "timeline.png", "figures/a.png"), "figure"))
    assert visible(tmp_path) == ours | {"front.png", "timeline.png", "figures"}
    assert "left alone" in caplog.text
    write_result(spaced.result(2), tmp_path)
    assert visible(tmp_path) == ours | {"front.png"}
    assert (tmp_path / "front.png").read_text() == "mine"
    assert len(alpmo.load_result(tmp_path).points) == 2


def test_a_rerun_removes_nothing_outside_its_folder(tmp_path):
    write_result(spaced.result(), tmp_path / "out")
    (tmp_path / "thesis").write_text("mine")
    (tmp_path / "out/link").symlink_to(tmp_path)
    (tmp_path / "out/.alpmo-added").write_text(f"../thesis\n{tmp_path}/thesis\nlink/thesis\n\n")
    write_result(spaced.result(), tmp_path / "out")
    assert (tmp_path / "thesis").exists()


@pytest.mark.parametrize(
    "name", [".DS_Store", "Thumbs.db", "thumbs.db", "desktop.ini", "Desktop.ini", "._x", ".gitkeep"]
)
def test_a_folder_that_its_owner_sees_as_empty_is_accepted(tmp_path, name):
    (tmp_path / name).write_text("clutter")
    write_result(spaced.result(), tmp_path)
    assert (tmp_path / name).read_text() == "clutter"
    assert len(alpmo.load_result(tmp_path).points) == 4


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        ("result.json", lambda t: t.replace('version": 1', 'version": 2'), "Upgrade alpmo"),
        ("result.json", lambda t: t[:50], "result.json: the file is damaged"),
        ("result.json", lambda t: t.replace('"seed"', '"sed"'), "incomplete"),
        ("instance.json", lambda t: t.replace("90000", "90001"), "another instance"),
        ("front.csv", lambda t: t.rsplit("\n", 2)[0], "front.csv: .* 4 of its 5 lines"),
        ("front.csv", lambda t: t.replace("\n1,5", "\n1,4"), "throughput is not what"),
        ("front.csv", lambda t: "", "front.csv: the file is damaged"),
        ("schedules.csv", lambda t: t.replace(",NA,", ",007,"), "exactly once"),
        ("schedules.csv", lambda t: t.replace(",85000.0,", ",84000.0,"), "1 is not safe"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, name, edit, message):
    write_result(spaced.result(), tmp_path)
    (tmp_path / name).write_text(edit((tmp_path / name).read_text("utf-8")), "utf-8")
    with pytest.raises(alpmo.InputError, match=message):
        alpmo.load_result(tmp_path)
