"""The commands on an instance with every rule of an airport."""

import json
from pathlib import Path

import pandas as pd

import alpmo
from alpmo.studies.campaign.plan import plan_campaign
from tests.cli.test_commands import run

EVERY_RULE = Path(__file__).parents[1] / "stored" / "2" / "instance.yaml"


def test_a_result_names_runways_and_operations(tmp_path):
    printed = run("solve", EVERY_RULE, "--algorithm", "fcfs", "--out", tmp_path / "out").stdout
    assert "6 aircraft (2 departures), 2 runways (09, 27L); with runway eligibility" in printed
    written = pd.read_csv(tmp_path / "out/schedules.csv", dtype={"runway_name": str})
    assert written["runway_name"].tolist() == [["09", "27L"][k - 1] for k in written["runway"]]
    assert set(written.loc[written["operation"] == "departure", "aircraft"]) == {"AB21", "EF8"}
    schedule = alpmo.load_result(tmp_path / "out").schedule(1)
    pd.testing.assert_frame_equal(written.drop(columns="solution"), schedule, check_dtype=False)
    header = json.loads((tmp_path / "out/result.json").read_text())["instance"]
    assert (header["runway_names"], header["cross_separation"]) == (["09", "27L"], [[1, 2]])
    assert "max_airline_delay" in run("check", EVERY_RULE, tmp_path / "out").stdout


def test_check_reports_every_rule(tmp_path):
    (tmp_path / "theirs.csv").write_text(
        "aircraft,runway,landing_time\nAB14,1,07:58:00\nCD7,1,08:03:00\nCD9,2,08:00:00\n"
        "AB21,2,08:02:50\nEF3,2,08:10:00\nEF8,2,08:15:00\n"
    )
    outcome = run("check", EVERY_RULE, tmp_path / "theirs.csv", status=1)
    for words in ("may not use", "is closed", "across runways", "has precedence", "overtakes"):
        assert words in outcome.stdout
    assert "--runways" not in outcome.output


def test_the_advice_fits_the_rules():
    flags = ("--algorithm", "fcfs", "--holding", "1h")
    advice = run("solve", EVERY_RULE, *flags, status=1).output
    assert "shorten a closure" in " ".join(advice.split())
    assert "--runways" not in advice


def test_generate_takes_departures_a_layout_and_airlines(tmp_path):
    flags = ("--departures", 0.5, "--airport", "segregated", "--airlines", 2)
    run("generate", *flags, "--out", tmp_path / "mixed.yaml")
    expected = alpmo.generate(departures=0.5, airport="segregated", airlines=2)
    written = alpmo.read(tmp_path / "mixed.yaml")
    assert (written.fingerprint, written.labels) == (expected.fingerprint, expected.labels)


def test_the_shipped_campaign_puts_one_traffic_on_three_layouts(request):
    instances = plan_campaign(request.config.rootpath / "configs" / "airports.yaml").instances
    assert len({instance.fingerprint for instance in instances.values()}) == 3
    assert len({tuple(instance.target) for instance in instances.values()}) == 1
