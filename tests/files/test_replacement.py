"""No folder that alpmo writes loses its old content or its new one, whichever step fails."""

import errno
import itertools
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

import alpmo
from alpmo.cli.main import app
from alpmo.errors import WriteError
from alpmo.files.replacement import replace_files
from alpmo.solving.folder import write_result
from tests.solving import spaced

OLD = {"a.csv": b"a1", "figures/gone.png": b"g1", "tables/b.csv": b"b1", "end.json": b"e1"}
NEW = {"a.csv": b"a2", "added/c.csv": b"c2", "tables/b.csv": b"b2", "end.json": b"e2"}
USERS = {"notes.txt": b"mine"}
STEPS = ("replace", "unlink", "mkdir", "link", "fsync")


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def fail_at(patch, step, error):
    """Make call number `step` to the file system fail. The list is not empty once it has."""
    calls, failed = itertools.count(), []

    def failing(function):
        def call(*arguments, **options):
            if next(calls) == step:
                failed.append(function.__name__)
                raise error
            return function(*arguments, **options)

        return call

    for name in STEPS:
        patch.setattr(os, name, failing(getattr(os, name)))
    return failed


def hold_open(patch, path):
    """As Windows does for a file in Excel: it can be neither replaced, renamed nor removed."""

    def guarded(function):
        def call(*paths, **options):
            if any(Path(os.fspath(one)).absolute() == path for one in paths):
                raise PermissionError(errno.EACCES, "Permission denied")
            return function(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink"):
        patch.setattr(os, name, guarded(getattr(os, name)))


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("old", [OLD, {}])
def test_a_failure_at_each_step(tmp_path, error, old):
    refused = 0
    for step in itertools.count():
        folder = tmp_path / str(step) / "out"
        folder.mkdir(parents=True)
        replace_files(folder, old | USERS)
        try:
            with pytest.MonkeyPatch.context() as patch:
                failed = fail_at(patch, step, error)
                replace_files(folder, NEW, old)
        except WriteError as raised:
            refused += 1
            assert content(folder) == old | USERS
            assert content(raised.saved_in) == NEW
            assert str(raised.saved_in) in str(raised) and "No space left" in str(raised)
        except KeyboardInterrupt:
            refused += 1
            shown = {name: data for name, data in content(folder).items() if name[0] != "."}
            assert shown in (old | USERS, NEW | USERS)
        else:
            assert {k: v for k, v in content(folder).items() if k[0] != "."} == NEW | USERS
        if not failed:
            break
    assert refused > 3 * len(NEW)


def test_without_hard_links_the_old_files_are_copied(tmp_path, monkeypatch):
    def no_links(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    replace_files(tmp_path, OLD)
    monkeypatch.setattr(os, "link", no_links)
    hold_open(monkeypatch, tmp_path / "tables/b.csv")
    with pytest.raises(WriteError, match=r"b\.csv: .* open in another program"):
        replace_files(tmp_path, NEW, OLD)
    assert content(tmp_path) == OLD


def test_where_nothing_nearby_is_writable_the_new_files_go_to_the_temporary_folder(
    tmp_path, monkeypatch
):
    folder, spare, mkdir = tmp_path / "disk" / "out", tmp_path / "spare", os.mkdir
    folder.mkdir(parents=True)
    spare.mkdir()
    replace_files(folder, OLD)

    def read_only(path, *arguments):
        if tmp_path / "disk" in Path(path).parents:
            raise OSError(errno.EROFS, "Read-only file system")
        mkdir(path, *arguments)

    monkeypatch.setattr(os, "mkdir", read_only)
    monkeypatch.setattr(tempfile, "tempdir", str(spare))
    for name in ("out-new", "out-new-2"):
        with pytest.raises(WriteError, match="Read-only"):
            replace_files(folder, NEW, OLD)
        assert (content(folder), content(spare / name)) == (OLD, NEW)


def test_a_process_killed_halfway_leaves_no_mixture_that_loads(tmp_path):
    write_result(spaced.result(), tmp_path)
    script = f"""
import os
from alpmo.solving.folder import write_result
from tests.solving import spaced
replace = os.replace
def dying(source, target):
    if os.fspath(target) == {str(tmp_path / "schedules.csv")!r}:
        os._exit(9)
    replace(source, target)
os.replace = dying
write_result(spaced.result(2), {str(tmp_path)!r})
"""
    root = Path(__file__).parents[2]
    assert subprocess.run([sys.executable, "-c", script], cwd=root, check=False).returncode == 9
    with pytest.raises(alpmo.InputError, match="cut short") as raised:
        alpmo.load_result(tmp_path)
    assert len(alpmo.load_result(str(raised.value).rpartition(" is in ")[2]).points) == 4
    write_result(spaced.result(2), tmp_path)
    assert not list(tmp_path.glob("*.partial"))


@pytest.mark.parametrize("name", ["front.csv", "schedules.csv", "chosen.csv", "result.json"])
def test_solve_with_a_file_open_elsewhere(tmp_path, monkeypatch, name):
    out = tmp_path / "out"
    command = ["solve", "arrivals20", "--algorithm", "fcfs", "--no-figures", "--out", str(out)]
    assert CliRunner().invoke(app, command).exit_code == 0
    before = content(out)
    hold_open(monkeypatch, out / name)
    ended = CliRunner().invoke(app, [*command, "--runways", "2"])
    assert ended.exit_code == 1
    assert str(out / name) in ended.stderr and str(tmp_path / "out-new") in ended.stderr
    assert "safe schedule" in ended.stdout
    assert content(out) == before
    assert alpmo.load_result(tmp_path / "out-new").instance.runways == 2
    assert (tmp_path / "out-new" / "chosen.csv").exists()


@pytest.mark.parametrize(
    ("workflow", "config"),
    [
        ("run", "instances: [arrivals20]\nalgorithms: [fcfs]\nreport: {formats: []}\n"),
        (
            "tune",
            "instances: [arrivals20]\nalgorithm: {name: mopso, parameters: {population: 6}}\n"
            "factors: {inertia: [0.2, 0.6]}\nconfirmation_runs: 2\nbudget: {evaluations: 30}\n",
        ),
        ("simulate", "traffic: [{flights: 8}]\npolicies: [fcfs]\nreport: {formats: []}\n"),
    ],
)
def test_a_study_with_a_table_open_elsewhere(tmp_path, monkeypatch, workflow, config):
    def carry_out(seeds):
        (tmp_path / "study.yaml").write_text(f"{config}seeds: {seeds}\n")
        getattr(alpmo, workflow)(tmp_path / "study.yaml", out=tmp_path / "out", workers=1)

    def report(folder):
        inputs = ("runs/", "instances/", ".", "campaign.json", "simulation.json", "config.yaml")
        return {name: data for name, data in content(folder).items() if not name.startswith(inputs)}

    carry_out(2)
    before = report(tmp_path / "out")
    with monkeypatch.context() as patch, pytest.raises(WriteError, match=r"runs\.csv") as raised:
        hold_open(patch, tmp_path / "out/tables/runs.csv")
        carry_out(3)
    assert report(tmp_path / "out") == before
    kept = report(raised.value.saved_in)
    assert kept["tables/runs.csv"] != before["tables/runs.csv"]
    shutil.rmtree(raised.value.saved_in)
    carry_out(3)
    assert report(tmp_path / "out").keys() == kept.keys()
