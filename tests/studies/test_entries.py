"""Instances in a config: days of a list, and files beside the config."""

import pytest

import alpmo
from alpmo.files.yaml_file import load_yaml
from alpmo.studies.campaign.config import CampaignConfig
from alpmo.studies.entries import load_instance_entries


def load(folder, *entries):
    lines = "".join(f"  - {entry}\n" for entry in entries)
    (folder / "study.yaml").write_text(f"algorithms: [fcfs]\ninstances:\n{lines}")
    file = load_yaml(folder / "study.yaml")
    return load_instance_entries(file, file.validate(CampaignConfig).instances)


def test_each_day_of_a_selection_is_an_instance(tmp_path):
    rows = (f"2031-05-{day},{h}:00,QQ{h % 2},0" for day in (13, 14) for h in range(5, day))
    (tmp_path / "may.csv").write_text("\n".join(["date,sta,dest,x", *rows]))
    entry = "{source: may.csv, each_day: true, where: {dest: QQ1, x: 0}, from_time: 06:00, "
    instances = load(tmp_path, entry + "grid: {demand: [1, 2]}}")
    assert {label: len(instance) for label, instance in instances.items()} == {
        "may 2031-05-13 (demand=1)": 3,
        "may 2031-05-14 (demand=1)": 4,
        "may 2031-05-13 (demand=2)": 6,
        "may 2031-05-14 (demand=2)": 8,
    }
    with pytest.raises(alpmo.InputError, match=r"line 3.*needs a flight list"):
        load(tmp_path, "{source: arrivals20, each_day: true}")


def test_a_layout_is_looked_for_beside_the_config(tmp_path):
    (tmp_path / "three.yaml").write_text("runways: [N, S, W]\n")
    instances = load(
        tmp_path,
        "{source: arrivals20, airport: three.yaml}",
        "{label: a, source: arrivals20, grid: {airport: [three.yaml, segregated]}}",
        "{label: b, generate: {size: 5, airport: three.yaml}}",
    )
    assert [instance.runways for instance in instances.values()] == [3, 3, 2, 3]
