"""A campaign in a scratch folder, and the means to run it as a user does."""

import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import yaml

from alpmo.execution.jobs import encode
from alpmo.studies.campaign.manifest import load_study, save_plan
from alpmo.studies.campaign.plan import plan_campaign
from alpmo.studies.workflow import open_study

CONFIGS = Path(__file__).parents[2] / "configs"


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def is_alive(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def fronts(folder):
    """Every run's points and schedules, bit for bit."""
    return {
        (run.instance, run.algorithm, run.seed): (
            run.points.tobytes(),
            run.load().schedules.times.tobytes(),
            run.evaluations,
        )
        for run in load_study(folder).runs
    }


def run_here(config, folder):
    """A campaign without workers or executor: the reference for those."""
    plan = plan_campaign(config)
    with open_study(plan, folder, None, None) as study:
        save_plan(study.store, plan)
        for run in plan.runs:
            study.store.keep(run.key, encode(run.key, run.job.work()))
    return folder


class Campaign:
    def __init__(self, home):
        self.home, self.control, self.out = home / "project", home / "control", home / "out"
        self.home.mkdir()
        self.control.mkdir()
        self.config = self.home / "study.yaml"
        shutil.copy(Path(__file__).with_name("probe.py"), self.home)
        self.write()

    def write(self, **changes):
        probe = {"name": "probe.py:Probe", "parameters": {"control": str(self.control)}}
        config = {
            "instances": [{"label": "six", "generate": {"size": 6, "load": 0.3}}],
            "algorithms": [probe],
            "seeds": 6,
            "report": {"formats": []},
        }
        self.config.write_text(yaml.safe_dump(config | changes))

    def tell(self, action, *seeds):
        for seed in seeds:
            (self.control / f"{action}-{seed}").touch()

    def reset(self):
        for file in self.control.iterdir():
            file.unlink()

    def started(self):
        """(seed, process id) of each run begun since the last reset."""
        log = self.control / "started"
        lines = log.read_text().splitlines() if log.exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def children(self):
        log = self.control / "children"
        return list(map(int, log.read_text().split())) if log.exists() else []

    def seeds_run(self):
        return sorted(seed for seed, _ in self.started())

    def statuses(self):
        return [run.status for run in load_study(self.out).runs]

    def stored(self):
        return len(list(self.out.glob("runs/*.npz")))

    def reference(self):
        self.reset()
        return fronts(run_here(self.config, self.out.with_name("reference")))

    @contextmanager
    def running(self, *arguments, **options):
        command = ["run", self.config, "--out", self.out, "--no-report", *arguments]
        with subprocess.Popen(
            [sys.executable, "-m", "alpmo", *map(str, command)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            **options,
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def run(self, *arguments, **options):
        """The exit status and standard error of `alpmo run`."""
        with self.running(*arguments, **options) as process:
            return finish(process)


def finish(process):
    output, errors = process.communicate(timeout=240)
    assert "Traceback" not in errors, errors
    assert "users print things" not in output
    return process.returncode, errors
