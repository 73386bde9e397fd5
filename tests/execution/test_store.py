"""The stored files: exact, sealed, versioned, and enough by themselves."""

import dataclasses
import errno
import io
import json
import shutil
import subprocess
import sys
import zlib

import numpy as np
import pytest

import alpmo
from alpmo.execution.jobs import Output, decode, encode, is_intact
from alpmo.execution.store import open_store
from alpmo.studies.campaign.manifest import load_study
from tests.studies.support import Campaign, fronts, run_here

OUTPUT = Output({"name": "é", "count": np.int64(3)}, {"points": np.array([[0.1, 1e300]])})


@pytest.fixture
def campaign(tmp_path):
    campaign = Campaign(tmp_path)
    campaign.write(seeds=2)
    run_here(campaign.config, campaign.out)
    return campaign


def test_a_file_is_a_plain_npz_without_pickles():
    content = encode("abc", OUTPUT)
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        assert archive["points"].tolist() == [[0.1, 1e300]]
        assert json.loads(archive["facts.json"]) == {"format_version": 1, "name": "é", "count": 3}
    assert decode(content).facts == {"name": "é", "count": 3}
    with pytest.raises(ValueError, match="allow_pickle"):
        encode("abc", Output({}, {"objects": np.array([{}])}))


def test_any_cut_or_changed_byte_and_any_other_key_is_noticed():
    content = encode("abc", OUTPUT)
    assert is_intact("abc", content, "file") and not is_intact("abd", content, "file")
    for place in range(len(content)):
        changed = content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]
        assert not is_intact("abc", changed, "file")
        assert not is_intact("abc", content[:place], "file")


def test_a_stored_run_is_the_result_of_solve(campaign):
    study = load_study(campaign.out)
    record, stored = study.runs[1], study.runs[1].load()
    direct = alpmo.solve(
        alpmo.generate(6, load=0.3),
        f"{campaign.home / 'probe.py'}:Probe",
        parameters={"control": str(campaign.control)},
        seed=2,
        threads=1,
    )
    assert (record.instance, record.algorithm, record.seed) == ("six", "Probe", 2)
    assert stored.algorithm == "probe.py:Probe" and len(direct.points) > 1
    assert stored.instance.fingerprint == direct.instance.fingerprint
    np.testing.assert_array_equal(record.points, direct.points)
    np.testing.assert_equal(vars(stored.schedules), vars(direct.schedules))
    for ours, theirs in zip(record.trace, direct.trace, strict=True):
        np.testing.assert_equal(ours._replace(seconds=0), theirs._replace(seconds=0))
    apart = {"instance", "algorithm", "points", "schedules", "trace", "seconds"}
    for name in {field.name for field in dataclasses.fields(direct)} - apart:
        assert getattr(stored, name) == getattr(direct, name)


def test_a_run_without_a_schedule_is_finished_all_the_same(campaign):
    campaign.write(instances=[{"source": "arrivals20", "holding": 1e6}], seeds=1)
    (run,) = load_study(run_here(campaign.config, campaign.out)).runs
    assert run.status == "infeasible" and run.points.shape == (0, 3)
    assert not run.load().feasible


def test_a_moved_folder_is_read_without_inputs_and_runs_no_code(campaign, tmp_path):
    witness = tmp_path / "imported"
    with (campaign.home / "probe.py").open("a") as probe:
        probe.write(f"\nPath({str(witness)!r}).touch()\nlast = lambda _, times: times.max(1)\n")
    alpmo.write(alpmo.generate(5, load=0.2), campaign.home / "five.yaml")
    campaign.write(instances=["five.yaml"], objectives=["apron", "probe.py:last"], seeds=2)
    before = fronts(run_here(campaign.config, campaign.out))
    shutil.rmtree(campaign.home)
    witness.unlink()
    moved = campaign.out.rename(tmp_path / "moved")
    (moved / ".alpmo").unlink()
    assert fronts(moved) == before

    done = subprocess.run([sys.executable, "-m", "alpmo", "report", moved], capture_output=True)
    assert done.returncode == 0 and b"Probe" in done.stdout, done.stderr
    assert not witness.exists()


def test_a_newer_format_is_neither_read_nor_replaced(campaign):
    run = next(campaign.out.glob("runs/*.npz"))
    body = run.read_bytes()[:-8].replace(b"format_version=1", b"format_version=2")
    run.write_bytes(body + b"%08x" % zlib.crc32(body))
    with pytest.raises(alpmo.InputError, match="format_version is 2"):
        load_study(campaign.out)
    (campaign.out / "campaign.json").write_text('{"format_version": 3}')
    for attempt in (
        lambda: load_study(campaign.out),
        lambda: run_here(campaign.config, campaign.out),
    ):
        with pytest.raises(alpmo.InputError, match="format_version is 3"):
            attempt()


@pytest.mark.parametrize("content", ["", "[]", '{"format_version": 1}'])
@pytest.mark.parametrize("pattern", ["campaign.json", "instances/*"])
def test_a_damaged_description_says_how_to_restore_it(campaign, pattern, content):
    next(campaign.out.glob(pattern)).write_text(content)
    with pytest.raises(alpmo.InputError, match=r"damaged\. Running the config again"):
        load_study(campaign.out)


def test_other_folders_are_named_for_what_they_are(tmp_path):
    with pytest.raises(alpmo.InputError, match="no such folder"):
        load_study(tmp_path / "absent")
    with pytest.raises(alpmo.InputError, match="holds no campaign"):
        load_study(tmp_path)


@pytest.mark.parametrize("cause", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_still_takes_a_store(tmp_path, monkeypatch, cause):
    def refuse(*_):
        raise OSError(cause, "no locks here")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    for _ in range(2):
        with open_store(tmp_path, "test") as store:
            store.keep("abc", encode("abc", OUTPUT))
    assert store.holds("abc")


def test_any_details_are_stored_as_in_a_result_folder():
    details = {"nan": np.nan, 3: (np.float32(0.5), np.inf), "object": range(2)}
    stored = decode(encode("abc", Output(details))).facts
    assert stored == {"nan": None, "3": [0.5, None], "object": "range(0, 2)"}
