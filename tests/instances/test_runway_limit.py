from pathlib import Path

import pytest
import yaml

import alpmo
from alpmo.studies.campaign.plan import plan_campaign

NAMES = [f"R{number}" for number in range(65)]
AIRCRAFT = [{"id": "a", "earliest": 0, "target": 1, "latest": 5}]


def written(name, content):
    Path(name).write_text(yaml.safe_dump(content))
    return name


def planned(entry):
    return plan_campaign(written("c.yaml", {"instances": [entry], "algorithms": ["fcfs"]}))


WAYS = {
    "option": lambda r: alpmo.read("arrivals20", runways=r),
    "flag": lambda r: alpmo.read("arrivals20", runways=",".join(r) if r is NAMES else str(r)),
    "generator": lambda r: alpmo.generate(5, runways=r),
    "Instance": lambda r: alpmo.Instance(earliest=0, target=[1], latest=9, separation=1, runways=r),
    "file": lambda r: alpmo.read(
        written("i.yaml", {"runways": r, "separation": 1, "aircraft": AIRCRAFT})
    ),
    "airport": lambda r: alpmo.read("arrivals20", airport=written("a.yaml", {"runways": r})),
    "campaign": lambda r: planned({"source": "arrivals20", "runways": r}),
    "grid": lambda r: planned({"source": "arrivals20", "grid": {"runways": [1, r]}}),
}


@pytest.mark.parametrize("runways", [65, NAMES], ids=["number", "names"])
@pytest.mark.parametrize("way", WAYS)
def test_too_many_runways_are_refused_with_the_limit(way, runways, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(alpmo.InputError, match=r"runways.* 64\b"):
        WAYS[way](runways)
