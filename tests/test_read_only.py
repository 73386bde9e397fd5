"""Commands work where no cache can be used, as in containers and on clusters.

Permission bits do not hold for root, so a plain file stands where each cache folder would be.
"""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import alpmo
from alpmo.instances.catalogue import whereabouts

FLIGHTS = Path(__file__).parents[1] / "configs" / "example_arrivals.csv"


@pytest.fixture
def command(tmp_path):
    """Runs a command of a copy of alpmo that can write neither beside itself nor at home."""
    package, home = tmp_path / "site" / "alpmo", tmp_path / "home"
    shutil.copytree(alpmo.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in {source.parent for source in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    home.touch()
    caches = ("NUMBA_CACHE", "XDG_", "MPLCONFIGDIR")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(caches)}
    environment |= {"HOME": str(home), "PYTHONPATH": str(package.parent)}

    def run(*arguments):
        line = [sys.executable, "-m", "alpmo", *arguments]
        ended = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert ended.returncode == 0, ended.stderr
        return ended

    return run


def test_a_command_that_compiles_nothing_says_nothing_of_caches(command):
    listed = command("list")
    assert "frontier" in listed.stdout
    assert listed.stderr == ""


@pytest.mark.slow
def test_a_campaign_on_aircraft_types_names_the_variable_once(command, tmp_path):
    shutil.copy(FLIGHTS, tmp_path / "flights.csv")
    (tmp_path / "c.yaml").write_text(
        "instances: [flights.csv]\nalgorithms: [fcfs, edd]\nobjectives: [fuel]\n"
        "report: {formats: [png], dpi: 72}"
    )
    notices = command("run", "c.yaml", "--workers", "2").stderr
    assert notices.count("NUMBA_CACHE_DIR") == 1
    assert "This happens once" not in notices
    assert (tmp_path / "runs" / "c" / "report.html").exists()


@pytest.mark.parametrize("has_home", [True, False])
def test_a_cache_that_cannot_be_entered_holds_no_instance(has_home, tmp_path, monkeypatch):
    def stat(path, *arguments, real=os.stat, **options):
        if str(path).endswith("airland1.txt"):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return real(path, *arguments, **options)

    if not has_home:
        monkeypatch.delenv("HOME", raising=False)
        monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
        monkeypatch.setattr(pytest.importorskip("pwd"), "getpwuid", {}.__getitem__)
    monkeypatch.setenv("ALPMO_DATA", str(tmp_path))
    monkeypatch.setenv("ALPMO_OFFLINE", "1")
    monkeypatch.setattr(os, "stat", stat)
    assert whereabouts("airland1") == "downloaded on first use"
    with pytest.raises(alpmo.InputError, match="set ALPMO_DATA"):
        alpmo.read("airland1")
