import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import alpmo
from alpmo.cli.main import app
from alpmo.execution.store import JobStore
from alpmo.studies.simulation.plan import plan_simulation
from alpmo.studies.simulation.report import write_report
from alpmo.studies.simulation.tables import comparison, scenario_means

CONFIGS = Path(__file__).parents[3] / "configs"
SMALL = """\
traffic:
  - {flights: 12, hours: 0.3, label: "=a_b & $1$"}
instances: [list.csv]
horizon: {window_minutes: 25, step_seconds: 60}
policies:
  - fcfs
  - {name: dls, parameters: {descents: 2}}
  - {name: frontier, label: capped, parameters: {moves: 20, max_delay_seconds: 10}}
seeds: 2
report: {formats: [svg]}
"""


def write_config(folder, text):
    (folder / "list.csv").write_text("flight,eta,wake\n=X,23:59,H\nB,23:59,M\nC,23:59,L\n")
    (folder / "sim.yaml").write_text(text)
    return folder / "sim.yaml"


def command(*arguments):
    return CliRunner().invoke(app, ["simulate", *map(str, arguments)])


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulation")
    config = write_config(folder, SMALL)
    return config, alpmo.simulate(config, out=folder / "out", workers=1)


def test_policies_meet_the_same_winds_and_the_tables_follow_from_the_schedules(done):
    _, report = done
    flights = pd.read_csv(report.folder / "schedules" / "flights-list.csv")
    winds = flights.groupby(["seed", "aircraft"]).unimpeded
    assert (winds.nunique() == 1).all()
    assert winds.first()[1].tolist() != winds.first()[2].tolist()
    assert set(flights.aircraft) == {"'=X", "B", "C"}
    assert set(flights.due_clock) == {"23:59:00"}
    late = (flights.landing_time - flights.due).clip(lower=0)
    worst = late.groupby([flights.policy, flights.seed]).max().groupby("policy").mean()
    table = pd.read_csv(report.folder / "tables" / "compare-dls.csv", index_col="Scenario")
    assert table.index.tolist() == ["'=a_b & $1$", "list", "Average"]
    assert table.loc["list", "Gain in max (%)"] == pytest.approx(100 - 100 * worst.dls / worst.fcfs)
    assert "capped: the cap of 10 s was exceeded in 4 of 4 runs" in report.notes[0]
    latex = (report.folder / "tables" / "compare-dls.tex").read_text()
    assert r"\multicolumn{2}{c}{fcfs} & \multicolumn{2}{c}{dls}" in latex
    assert (report.folder / "figures" / "delays.svg").exists()
    manifest = json.loads((report.folder / "simulation.json").read_text())
    assert manifest["format_version"] == 1
    assert manifest["policies"]["dls"]["parameters"] == {"places": 5, "share": 0.5, "descents": 2}


def test_a_second_run_repeats_only_what_is_damaged_with_the_same_result(done):
    config, report = done
    run = plan_simulation(config).runs[-1]
    JobStore(report.folder).path(run.job.key).write_bytes(b"cut short")
    assert "1 of 12 runs to do" in command(config, "--out", report.folder, "--dry-run").stdout
    result = command(config, "--out", report.folder, "--workers", 1)
    assert result.exit_code == 0
    assert "11 of 12 runs are stored already" in result.stderr
    again = pd.read_csv(report.folder / "tables" / "runs.csv")
    assert again.mean_delay.tolist() == pytest.approx(report.runs.mean_delay.tolist())


@pytest.mark.parametrize(
    ("old", "new", "stale"),
    [
        ("label: capped", "label: renamed", 0),
        ("descents: 2", "descents: 3", 4),
        ("seeds: 2", "seeds: 3", 6),
        ("hours: 0.3", "hours: 0.4", 6),
        ("step_seconds: 60", "step_seconds: 30", 12),
        ("seeds: 2", "seeds: 2\npop_ups: 0.5", 12),
        ("seeds: 2", "seeds: 2\nwind: {deviation: 0.05}", 12),
    ],
)
def test_a_changed_setting_never_reuses_a_run(done, tmp_path, old, new, stale):
    plan, store = (
        plan_simulation(write_config(tmp_path, SMALL.replace(old, new))),
        JobStore(done[1].folder),
    )
    assert sum(not store.holds(run.job.key) for run in plan.runs) == stale


def test_an_unfinished_run_takes_its_wind_out_for_every_policy(done):
    runs = done[1].runs.copy()
    runs.loc[1, "status"] = "failed"
    means = scenario_means(runs, "fcfs")
    assert means.seeds.tolist() == [1, 1, 1, 2, 2, 2]
    assert means.mean_delay[:3].tolist() == runs.mean_delay[3:6].tolist()


def test_a_report_on_no_finished_run_says_so(tmp_path):
    report = write_report(plan_simulation(write_config(tmp_path, SMALL)), JobStore(tmp_path / "o"))
    assert report.summary.empty
    assert report.notes[0].startswith("12 of 12 runs did not finish")


def test_the_average_gain_is_the_mean_of_the_scenarios_gains_as_in_the_paper():
    from experiments.reproductions.vie_calibration import PAPER

    common = {"seed": 1, "status": "finished", "message": ""}
    parts = [
        PAPER.assign(scenario=PAPER.index.astype(str))
        .rename(columns={f"{name}_mean": "mean_delay", f"{name}_max": "max_delay"})
        .assign(policy=name, **common)
        for name in ("fcfs", "dls")
    ]
    means = scenario_means(pd.concat(parts, ignore_index=True), "fcfs")
    average = comparison(means, "fcfs", "dls").iloc[-1, 3:].tolist()
    assert average[:4] == pytest.approx([234.76, 588.85, 120.71, 803.96], abs=0.01)
    assert [round(gain) for gain in average[4:]] == [48, -31]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("- fcfs", "- fcsf", 6, "did you mean 'fcfs'"),
        ("descents: 2", "descent: 2", 7, "did you mean 'descents'"),
        ("moves: 20", "weights: {feul: 1}", 8, "did you mean 'fuel'"),
        ("moves: 20", "weights: {fuel: 0}", 8, "weight above 0"),
        ("label: capped", "label: fcfs", 8, "two entries are called 'fcfs'"),
        ("window_minutes: 25", "window_minutes: 15", 4, "must exceed frozen_minutes"),
        ("hours: 0.3", "mix: {G: 1}", 2, "unknown wake class 'G'"),
        ("hours: 0.3", "grid: {hour: [1, 2]}", 2, "did you mean 'hours'"),
        ("[list.csv]", "[{source: list.csv, runways: 2}]", 3, "one runway"),
        ("[list.csv]", "[lost.csv]", 3, "no such file"),
        ("formats: [svg]", "baseline: dsl", 10, "did you mean 'dls'"),
    ],
)
def test_bad_input_names_its_line_and_writes_nothing(tmp_path, old, new, line, words):
    result = command(write_config(tmp_path, SMALL.replace(old, new)), "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert f"sim.yaml, line {line}: " in result.stderr
    assert words in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("name", "runs"), [("vie", 450), ("simulate_list", 9)])
def test_the_shipped_configs_plan_without_writing(tmp_path, name, runs):
    result = command(CONFIGS / f"{name}.yaml", "--dry-run", "--out", tmp_path / "out")
    assert f"{runs} of {runs} runs to do" in result.stdout
    assert not (tmp_path / "out").exists()
