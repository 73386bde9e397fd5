"""What happens to a campaign in real life, with real processes."""

import os
import resource
import shutil
import signal

import pytest

from alpmo.studies.campaign.manifest import load_study
from tests.studies.support import Campaign, finish, fronts, is_alive, wait_until


@pytest.fixture
def campaign(tmp_path):
    return Campaign(tmp_path)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT], ids=["kill -9", "Ctrl-C"])
def test_a_campaign_cut_short_leaves_no_worker_and_resumes(campaign, blow):
    campaign.tell("hold", 3, 4)
    with campaign.running("--workers", 2) as process:
        wait_until(lambda: len(campaign.started()) == 4 and campaign.stored() == 2)
        # A terminal sends Ctrl-C to the whole group; kill -9 hits the parent alone.
        (os.killpg if blow == signal.SIGINT else os.kill)(process.pid, blow)
        status, errors = finish(process)
    wait_until(lambda: not any(is_alive(pid) for _, pid in campaign.started()))
    if blow == signal.SIGINT:
        assert status == 130 and "2 of 6 runs stored" in errors
    assert campaign.statuses() == ["feasible"] * 2 + ["missing"] * 4

    campaign.reset()
    (campaign.out / "runs" / ".left-by-a-crash.partial").write_bytes(b"PK")
    assert campaign.run("--workers", 1)[0] == 0
    assert campaign.seeds_run() == [3, 4, 5, 6]
    assert not list(campaign.out.rglob("*.partial"))
    assert fronts(campaign.out) == campaign.reference()


def test_failures_and_dead_workers_harm_no_other_run_and_are_retried(campaign):
    campaign.tell("hold", 1)
    campaign.tell("crash", 2)
    campaign.tell("raise", 3)
    campaign.tell("exit", 4)
    with campaign.running("--workers", 2) as process:
        wait_until(lambda: campaign.stored() == 2)
        (campaign.control / "hold-1").unlink()  # seed 1 was under way throughout
        status, errors = finish(process)
    assert status == 1 and "Probe on six, seed 2 failed" in errors
    assert campaign.seeds_run() == [1, 2, 3, 4, 5, 6]
    assert campaign.statuses() == ["feasible", *["failed"] * 3, "feasible", "feasible"]
    runs = load_study(campaign.out).runs
    assert "signal 9" in runs[1].message and runs[2].message == "ZeroDivisionError: planted"

    campaign.reset()
    assert campaign.run("--workers", 1)[0] == 0
    assert campaign.seeds_run() == [2, 3, 4]
    assert not list(campaign.out.glob("runs/*.failed.json"))
    assert fronts(campaign.out) == campaign.reference()


def test_a_full_disk_stops_the_campaign_and_loses_nothing(campaign):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    campaign.tell("swell", 3)
    # Under this limit, Python would leave cut-off bytecode behind for later processes.
    no_bytecode = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    status, errors = campaign.run("--workers", 1, preexec_fn=little_room, env=no_bytecode)
    assert status == 1 and "What is finished is kept" in errors
    assert campaign.statuses() == ["feasible"] * 2 + ["missing"] * 4
    assert not list(campaign.out.rglob("*.partial"))

    campaign.reset()
    assert campaign.run("--workers", 1)[0] == 0
    assert campaign.seeds_run() == [3, 4, 5, 6]


def test_a_second_process_is_turned_away_and_damage_is_repaired(campaign):
    campaign.tell("hold", 2)
    with campaign.running("--workers", 1, env=os.environ | {"OPENBLAS_NUM_THREADS": "8"}) as first:
        wait_until(lambda: len(campaign.started()) == 2)
        campaign.write(seeds=2)
        status, errors = campaign.run()
        assert status == 2 and "another alpmo process" in errors
        (campaign.control / "hold-2").unlink()
        assert finish(first)[0] == 0
    assert campaign.statuses() == ["feasible"] * 6
    runs = load_study(campaign.out).runs
    assert runs[0].load().details["threads"] == [1, "1"]

    files = [campaign.out / "runs" / f"{run.load.args[1]}.npz" for run in runs]
    content = files[1].read_bytes()
    files[0].write_bytes(b"")
    files[1].write_bytes(content[:200] + bytes([content[200] ^ 1]) + content[201:])
    shutil.copy(files[5], files[2])
    assert campaign.statuses() == ["missing"] * 3 + ["feasible"] * 3
    for file in (campaign.out / "campaign.json", *campaign.out.glob("instances/*")):
        file.write_text("{")

    campaign.reset()
    campaign.write(seeds=7)
    status, errors = campaign.run("--workers", 1)
    assert status == 0 and errors.count("is damaged") == 3
    assert campaign.seeds_run() == [1, 2, 3, 7]
    assert fronts(campaign.out) == campaign.reference()
