"""A real Dask scheduler and two workers, on loopback only."""

import json
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.studies.support import Campaign, finish, fronts, is_alive, wait_until

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, the scheduler, and the workers by process id."""
    home = tmp_path / "cluster"
    home.mkdir()
    note = home / "scheduler.json"

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *LOOPBACK, *arguments]
        log = stack.enter_context((home / f"{program}.log").open("a"))
        process = stack.enter_context(subprocess.Popen(command, cwd=home, stdout=log, stderr=log))
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        scheduler = start("dask_scheduler", "--port", "0", "--scheduler-file", str(note))
        wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        address = json.loads(note.read_text())["address"]
        assert address.startswith("tcp://127.0.0.1:")
        alone = [address, "--no-nanny", "--nthreads", "1", "--local-directory", str(home)]
        workers = [start("dask_worker", *alone) for _ in range(2)]
        log = home / "dask_worker.log"
        wait_until(lambda: log.read_text().count("Registered to") == 2)
        yield address, scheduler, {worker.pid: worker for worker in workers}


@pytest.mark.slow
def test_a_cluster_needs_no_files_and_survives_a_killed_worker(tmp_path, cluster):
    address, scheduler, workers = cluster
    campaign = Campaign(tmp_path)
    probe = {"name": "probe.py:Probe", "parameters": {"control": str(campaign.control)}}
    campaign.write(algorithms=[probe, "nsga2"], budget={"evaluations": 300})
    expected = campaign.reference()
    campaign.reset()

    campaign.tell("hold", 1, 2)
    campaign.tell("crash", 5)
    with campaign.running("--scheduler", address) as process:
        _, pid = wait_until(campaign.started)[0]
        # From here on, the user's code and config are nowhere on the workers' disk.
        hidden = shutil.make_archive(tmp_path / "project", "zip", campaign.home)
        shutil.rmtree(campaign.home)
        workers.pop(psutil.Process(pid).ppid()).kill()
        wait_until(lambda: not is_alive(pid))
        for seed in (1, 2):
            (campaign.control / f"hold-{seed}").unlink()
        status, errors = finish(process)
    assert status == 1 and errors.count("failed:") == 1, errors
    assert campaign.statuses() == ["feasible"] * 4 + ["failed"] + ["feasible"] * 7
    (survivor,) = workers.values()
    assert survivor.poll() is None
    wait_until(lambda: not any(is_alive(pid) for _, pid in campaign.started()))

    shutil.unpack_archive(hidden, campaign.home)
    campaign.reset()
    assert campaign.run("--scheduler", address)[0] == 0
    assert campaign.seeds_run() == [5]
    assert fronts(campaign.out) == expected

    campaign.reset()
    campaign.write(seeds=[7, 8])
    campaign.tell("block", 7)
    status, errors = campaign.run("--scheduler", address, "--timeout", 2)
    assert status == 1 and "seed 7 failed: it was stopped at the timeout" in errors
    assert campaign.statuses() == ["failed", "feasible"]

    campaign.reset()
    campaign.write(seeds=[9])
    campaign.tell("hold", 9)
    with campaign.running("--scheduler", address) as process:
        wait_until(campaign.started)
        scheduler.kill()
        status, errors = finish(process)
    assert status == 1 and "is lost" in errors
    assert campaign.statuses() == ["missing"]
