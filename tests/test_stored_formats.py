"""What was stored in each format version still opens. The files in `stored/` never change."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import alpmo
from alpmo.certificates.proof import Proof
from alpmo.execution.store import JobStore
from alpmo.instances.document import to_document
from alpmo.studies.campaign.manifest import load_study
from alpmo.studies.campaign.plan import plan_campaign

# Only instances and proofs have a format 2.
every_version = pytest.mark.parametrize("version", ["1", "2"])
version_1 = pytest.mark.parametrize("version", ["1"])


@pytest.fixture
def stored(version, tmp_path):
    return shutil.copytree(Path(__file__).parent / "stored" / version, tmp_path / version)


@every_version
def test_an_instance_and_its_result(stored):
    result = alpmo.load_result(stored / "result")
    assert result.instance.fingerprint == alpmo.read(stored / "instance.yaml").fingerprint
    written = pd.read_csv(stored / "result" / "front.csv", index_col="solution")
    assert result.points == pytest.approx(written.to_numpy())
    assert result.certificate["hypervolume_share"] > 0


@every_version
def test_an_instance_is_written_as_it_was(stored):
    written = json.loads((stored / "result" / "instance.json").read_text())
    assert written["format_version"] == int(stored.name)
    assert to_document(alpmo.read(stored / "instance.yaml")) == written


@every_version
def test_a_campaign_opens_and_none_of_its_runs_would_be_repeated(stored):
    study = load_study(stored / "campaign")
    assert [run.load().feasible for run in study.runs] == [True, True]
    assert [proof["format_version"] for proof in study.proofs.values()] == [int(stored.name)]
    (proof,) = map(Proof.from_dict, study.proofs.values())
    assert proof.certificate(study.runs[0].points)["hypervolume_share"] > 0
    plan = plan_campaign(stored / "campaign.yaml")
    for run in plan.resumed(plan.runs, JobStore(stored / "campaign")):
        assert (stored / "campaign" / "runs" / f"{run.key}.npz").exists()


@version_1
@pytest.mark.parametrize(
    ("workflow", "kind"), [("tune", "tuning"), ("simulate", "simulation")], ids=["tune", "simulate"]
)
def test_a_store_resumes_without_a_run_and_gives_the_same_tables(stored, workflow, kind):
    """The stores lack only what is made again from their runs: figures, LaTeX and Markdown."""
    folder = stored / kind

    def runs():
        return {
            path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.glob("runs/*")
        }

    before = runs()
    tables = {path: pd.read_csv(path) for path in folder.glob("*/*.csv")}
    assert before
    assert tables
    for path in tables:
        path.unlink()

    getattr(alpmo, workflow)(stored / f"{kind}.yaml", out=folder, workers=1)
    assert runs() == before
    for path, table in tables.items():  # a later release may add columns
        pd.testing.assert_frame_equal(pd.read_csv(path)[table.columns], table, obj=path.name)


@version_1
def test_a_tuned_campaign_is_still_a_valid_config(stored):
    assert len(plan_campaign(stored / "tuning" / "tuned.yaml").runs) == 10
