import json
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

import alpmo
from alpmo import plots
from alpmo.cli.main import app

CONFIG = """
instances:
  - {label: "=1+1", generate: {size: 8, seed: 1}}
algorithms:
  - {name: fcfs, label: NA}
  - {name: nsga2, label: "1e3", parameters: {population: 10}}
seeds: 2
budget: {evaluations: 50}
report: {formats: []}
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("campaign")
    (home / "config.yaml").write_text(CONFIG)
    return alpmo.run(home / "config.yaml", out=home / "out", workers=1).folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


def drawn_at(folder):
    return (folder / "report.html").stat().st_mtime_ns


def test_an_unchanged_campaign_is_not_drawn_again_and_reads_back_the_same(folder):
    fresh = alpmo.report(folder, redraw=True)
    before = drawn_at(folder)
    again = alpmo.report(folder)
    assert drawn_at(folder) == before
    pd.testing.assert_frame_equal(again.runs, fresh.runs)
    pd.testing.assert_frame_equal(again.summary, fresh.summary)
    assert (again.notes, again.settings) == (fresh.notes, fresh.settings)
    assert fresh.summary["algorithm"].tolist() == ["NA", "1e3"]


def test_a_lost_file_a_lost_run_or_a_setting_each_bring_a_new_report(folder):
    alpmo.report(folder)
    (folder / "tables" / "hypervolume.tex").unlink()
    alpmo.report(folder)
    assert (folder / "tables" / "hypervolume.tex").exists()
    next((folder / "runs").iterdir()).unlink()
    assert (alpmo.report(folder).runs["status"] == "missing").sum() == 1
    assert alpmo.report(folder, alpha=0.1).settings.alpha == 0.1
    assert alpmo.report(folder).settings.alpha == 0.05


def test_a_campaign_without_one_finished_run_is_still_reported(folder):
    shutil.rmtree(folder / "runs")
    outcome = CliRunner().invoke(app, ["report", str(folder), "--formats", "png"])
    assert outcome.exit_code == 0, outcome.output
    assert "Not run yet, and left out of all scores: 4 of 4 runs" in outcome.stdout


def test_outdated_files_go_and_the_users_own_stay(folder):
    (schedule,) = (folder / "schedules").iterdir()
    (folder / "tables" / "mine.csv").write_text("mine")
    alpmo.report(folder, limits={"throughput": -1})
    assert not schedule.exists()
    assert not (folder / "tables" / "chosen.csv").exists()
    assert (folder / "tables" / "mine.csv").read_text() == "mine"


def test_the_chosen_schedule_has_the_values_in_its_table(folder):
    outcome = CliRunner().invoke(app, ["report", str(folder), "--weights", "throughput=1"])
    assert outcome.exit_code == 0, outcome.output
    for words in ("hypervolume", "NA†", "Too few seeds", "report.html"):
        assert words in outcome.stdout
    (path,) = (folder / "schedules").iterdir()
    (box,) = json.loads((folder / "report.json").read_text())["normalisation"].values()
    chosen = pd.read_csv(folder / "tables" / "chosen.csv")["throughput"].item()
    assert pd.read_csv(path)["landing_time"].sum() == pytest.approx(chosen)
    assert chosen == pytest.approx(box["low"][0])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--width", "wide"], "unknown width 'wide'"),
        (["--formats", "pdf,jpg"], "unknown formats 'jpg'"),
        (["--weights", "fuel"], "--weights takes NAME=VALUE"),
        (["--weights", "fuel=-1"], "must not be negative"),
        (["--limit", "feul=1"], "did you mean 'fuel'"),
        (["--baseline", "x"], "unknown algorithm"),
    ],
)
def test_a_bad_option_is_refused_and_the_report_kept(folder, options, words):
    before = drawn_at(folder)
    outcome = CliRunner().invoke(app, ["report", str(folder), *options])
    assert (outcome.exit_code, drawn_at(folder)) == (2, before)
    assert words in outcome.output


def test_a_misspelt_setting_a_newer_report_and_a_foreign_folder_are_refused(folder, tmp_path):
    with pytest.raises(alpmo.InputError, match="did you mean 'width'"):
        alpmo.report(folder, widht="double")
    (folder / "report.json").write_text('{"format_version": 2}')
    with pytest.raises(alpmo.InputError, match=r"report.json: format_version is 2.*Upgrade"):
        alpmo.report(folder, redraw=True)
    with pytest.raises(alpmo.InputError, match="holds no campaign"):
        alpmo.report(tmp_path)


def test_plots_draw_from_a_report(folder):
    from matplotlib.figure import Figure

    report = alpmo.report(folder)
    ax = plots.plot_spread(report, ax=Figure().subplots())
    drawn = [value for line in ax.lines for value in line.get_xdata()]
    assert drawn == pytest.approx(report.runs["hypervolume"].tolist())
