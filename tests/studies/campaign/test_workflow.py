"""`alpmo run` and `alpmo.run`, from the config to the report."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

import alpmo
from alpmo.certificates.proof import Proof
from alpmo.cli.main import app
from alpmo.execution.store import JobStore
from alpmo.studies.campaign.certify import proof_jobs
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.plan import plan_campaign
from tests.studies.support import Campaign, run_here


@pytest.fixture
def campaign(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Campaign(tmp_path)


def alpmo_run(*arguments):
    return CliRunner().invoke(app, ["run", *map(str, arguments)])


def test_a_plain_script_runs_a_campaign_and_the_command_then_finds_it_done(campaign, tmp_path):
    (campaign.home / "theirs.csv").write_text("throughput,apron,fuel\n0,0,0\n")
    campaign.write(seeds=3, fronts=[{"label": "Theirs", "files": "theirs.csv"}])
    campaign.tell("raise", 2)
    script = tmp_path / "no_main_guard.py"
    script.write_text(
        f"import alpmo\nprint(*alpmo.run({str(campaign.config)!r}, workers=1).runs.status)"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.stdout.split() == ["feasible", "failed", "feasible", "feasible"], done.stderr

    campaign.reset()
    for _ in range(2):
        result = alpmo_run(campaign.config, "--workers", 1)
        assert result.exit_code == 0 and "hypervolume" in result.stdout
        assert campaign.seeds_run() == [2]
    assert "3 of 3 runs are stored already; 0 to do" in result.stderr
    assert (tmp_path / "runs" / "study" / "report.html").is_file()


def test_a_dry_run_counts_what_is_left_and_writes_nothing(campaign, tmp_path):
    assert "6 of 6 runs to do" in alpmo_run(campaign.config, "--dry-run").stdout
    assert not (tmp_path / "runs").exists() and not campaign.started()
    run_here(campaign.config, campaign.out)
    manifest = (campaign.out / "campaign.json").read_bytes()
    campaign.write(seeds=8, certify=True)
    shown = alpmo_run(campaign.config, "--dry-run", "--out", campaign.out).stdout
    assert "2 of 8 runs to do" in shown and "1 of 1 proofs to do" in shown
    assert (campaign.out / "campaign.json").read_bytes() == manifest


def test_bad_input_starts_no_run_and_touches_no_folder(campaign):
    for options in (["--workers", 0], ["--workers", 1, "--scheduler", "tcp://127.0.0.1:1"]):
        assert alpmo_run(campaign.config, "--out", campaign.out, *options).exit_code == 2
    before = sorted(campaign.home.iterdir())
    result = alpmo_run(campaign.config, "--out", campaign.home)
    assert result.exit_code == 2 and "left alone" in result.stderr
    assert sorted(campaign.home.iterdir()) == before

    campaign.write(algorithms=["probe.py:Probe", "mopsa"])
    result = alpmo_run(campaign.config, "--out", campaign.out)
    assert result.exit_code == 2 and "did you mean 'mopso'" in result.stderr
    assert not campaign.out.exists() and not campaign.started()


def test_a_proof_starts_from_the_best_schedules_and_is_made_once(campaign):
    settings = {"objectives": ["delay", "fuel"], "certify": True, "certify_time_limit": 2}
    campaign.write(seeds=3, **settings)
    study = load_study(run_here(campaign.config, campaign.out))
    assert not study.proofs
    points = {tuple(point) for run in study.runs for point in run.points}
    best = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    (job,) = proof_jobs(JobStore(campaign.out), plan_campaign(campaign.config))
    schedules = {
        times.tobytes()
        for run in study.runs
        for point, times in zip(run.points, run.load().schedules.times, strict=True)
        if tuple(point) in best
    }
    assert {times.tobytes() for times in job.work.args[2].times} == schedules

    report = alpmo.run(campaign.config, out=campaign.out, workers=1)
    assert report.runs["certified_share"].between(0, 1).all()
    stored = JobStore(campaign.out).path(job.key).stat()
    proof = Proof.from_dict(load_study(campaign.out).proofs["six"])
    assert 0 < proof.certificate(study.runs[0].points)["hypervolume_share"] <= 1

    campaign.write(seeds=4, **settings)
    assert alpmo_run(campaign.config, "--out", campaign.out, "--no-report").exit_code == 0
    assert JobStore(campaign.out).path(job.key).stat().st_mtime_ns == stored.st_mtime_ns
    campaign.write(seeds=4, objectives=settings["objectives"])
    assert alpmo_run(campaign.config, "--out", campaign.out, "--no-report").exit_code == 0
    assert not load_study(campaign.out).proofs
