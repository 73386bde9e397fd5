"""After an upgrade that changes an algorithm, no sample mixes two of its revisions."""

import pytest

import alpmo
from alpmo.algorithms.registry import algorithm_class
from alpmo.analysis.results import run_set_of
from alpmo.execution import executor
from alpmo.execution.jobs import encode
from alpmo.studies.simulation.arrivals.policies import POLICIES
from tests.made_up import made_result, traffic

CAMPAIGN = """
instances: [arrivals20]
algorithms: [fcfs, {name: mopso, parameters: {population: 6}, grid: {inertia: INERTIA}}]
budget: {evaluations: 30}
report: {formats: []}
"""
TUNING = """
instances: [arrivals20]
algorithm: {name: mopso, parameters: {population: 6}}
factors: {inertia: [0.2, 0.6]}
confirmation_runs: 2
budget: {evaluations: 30}
"""
SIMULATION = "traffic: [{flights: 8}]\npolicies: [fcfs, dls]\nreport: {formats: []}\n"


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Carries out a config in this process, where the upgrade is made; gives the jobs done too."""
    done = []

    def here(pool, jobs, *_):
        done.extend(job.label for job in jobs)
        return ((job, encode(job.key, job.work())) for job in jobs)

    monkeypatch.setattr(executor, "_outcomes", here)

    def carry_out(workflow, config, seeds):
        done.clear()
        before = {path: path.read_bytes() for path in tmp_path.glob("out/runs/*")}
        (tmp_path / "study.yaml").write_text(f"{config}seeds: {seeds}\n")
        report = workflow(tmp_path / "study.yaml", out=tmp_path / "out", workers=1)
        assert all(path.read_bytes() == content for path, content in before.items())
        return report, list(done)

    return carry_out


def upgrade(monkeypatch, kind):
    monkeypatch.setattr(kind, "revision", kind.revision + 1)
    return kind.revision


def test_a_campaign(study, monkeypatch):
    def revisions(report):
        return set(report.runs.loc[report.runs["algorithm"] != "fcfs", "revision"])

    config = CAMPAIGN.replace("INERTIA", "[0.4]")
    first, _ = study(alpmo.run, config, 2)
    new = upgrade(monkeypatch, algorithm_class("mopso"))

    report, done = study(alpmo.run, config, 2)
    assert not done and report.runs.equals(first.runs)
    assert any(f"made by its revision {new - 1}" in note for note in report.notes)

    report, done = study(alpmo.run, config, 3)
    assert sum("mopso" in label for label in done) == 3 and len(done) == 4
    assert revisions(report) == {new}
    assert any(f"2 stored runs of revision {new - 1} are left out" in n for n in report.notes)
    assert alpmo.report(report.folder, redraw=True).notes == report.notes

    report, done = study(alpmo.run, config, 2)
    assert not done and report.runs.equals(first.runs)

    # Two settings of one algorithm must not differ in their revision too.
    report, _ = study(alpmo.run, CAMPAIGN.replace("INERTIA", "[0.4, 0.7]"), 2)
    assert revisions(report) == {new}


def test_a_tuning(study, monkeypatch):
    first, _ = study(alpmo.tune, TUNING, 2)
    upgrade(monkeypatch, algorithm_class("mopso"))
    report, done = study(alpmo.tune, TUNING, 2)
    assert not done and report.tables["runs"].equals(first.tables["runs"])
    assert "revision" in report.notes[0]
    report, done = study(alpmo.tune, TUNING, 3)
    assert len(done) == len(report.tables["runs"]) + len(report.tables["confirmation_runs"])
    assert "left out" in report.notes[0]


def test_a_simulation(study, monkeypatch):
    study(alpmo.simulate, SIMULATION, 2)
    upgrade(monkeypatch, POLICIES["dls"])
    report, done = study(alpmo.simulate, SIMULATION, 2)
    assert not done and "revision" in report.notes[0]
    report, done = study(alpmo.simulate, SIMULATION, 3)
    assert sum("dls" in label for label in done) == 3 and len(done) == 4
    assert "left out" in report.notes[0]


def test_results_in_memory_get_a_label_for_each_revision():
    results = [made_result(traffic(), "a", seed, revision=1 + seed // 2) for seed in range(4)]
    labels = run_set_of([*results, made_result(traffic(), "b")]).algorithms
    assert labels == ("a (revision 1)", "a (revision 2)", "b")


def test_runs_that_a_changed_instance_repeats_are_explained(study, caplog):
    caplog.set_level("INFO", "alpmo")
    config = "instances: [{source: arrivals20, holding: HOLD}]\nalgorithms: [fcfs]\n"
    config += "report: {formats: []}\n"
    for holding, seeds in (("0", 2), ("0", 3)):
        study(alpmo.run, config.replace("HOLD", holding), seeds)
    assert "made again" not in caplog.text
    study(alpmo.run, config.replace("HOLD", "0.01"), 4)
    assert "arrivals20: 3 runs are made again" in caplog.text
