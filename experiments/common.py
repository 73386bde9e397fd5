"""What the experiments share: the public data, the independent checker and the results folder."""

import argparse
import functools
import importlib.util
import os
import platform
import sys
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

import alpmo
from alpmo.reporting.tables.cells import MISSING, Cell
from alpmo.reporting.tables.formats import to_markdown
from alpmo.solving.solve import available_cores
from alpmo.version import versions

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("ALPMO_SHARED", ROOT.parent / "shared"))
THREADS = 2


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument(
        "--quick", action="store_true", help="a smoke test that leaves results/ alone"
    )
    return arguments


def shared(*parts: str) -> Path:
    path = SHARED.joinpath(*parts)
    if not path.exists():
        sys.exit(f"{path} is missing: point ALPMO_SHARED at the folder of public data.")
    return path


def instance_path(name: str) -> Path:
    """The file of an OR-Library or Milan Linate instance."""
    return shared("data", "linate" if name.startswith("FPT") else "orlib", f"{name}.txt")


def best_known() -> dict[tuple[str, int], float]:
    """The best known total penalty by instance and number of runways."""
    table = pd.read_csv(shared("reference", "best_known.csv"))
    return {(row.instance, row.runways): row.total_penalty for row in table.itertuples()}


@functools.cache
def reference_fronts() -> pd.DataFrame:
    return pd.read_csv(shared("reference", "fronts.csv"), index_col="instance")


@functools.cache
def checker(name: str = "check_result") -> ModuleType:
    """`check_result.py` or `check_benchmark.py`, which share no code with alpmo."""
    spec = importlib.util.spec_from_file_location(name, shared(f"{name}.py"))
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def checked_front(name: str, result: Any) -> pd.DataFrame:
    """Write a result folder and return its front as the checker read it; raise on any fault."""
    from alpmo.solving.folder import write_result

    with tempfile.TemporaryDirectory() as scratch:
        write_result(result, Path(scratch) / "result")
        return checker().check(
            instance_path(name), Path(scratch) / "result", result.instance.runways
        )


def hypervolume_share(name: str, points: Any) -> float:
    """The share of the reference hypervolume, for rows of throughput, apron and fuel."""
    front = pd.DataFrame(points, columns=checker().OBJECTIVES)
    return checker().hypervolume_share(front, reference_fronts().loc[name]) if len(front) else 0.0


def read(name: str, **options: Any) -> Any:
    return alpmo.read(instance_path(name), **options)


def overloaded(size: int, seed: int) -> Any:
    """Generated traffic at load 1.3, whose windows outlast the queue."""
    # First come, first served falls behind by about 21 s with each aircraft.
    instance = alpmo.generate(size, seed=seed, load=1.3)
    return instance.replace(latest=instance.latest + 30 * size)


def results_folder(name: str, quick: bool) -> Path:
    folder = (ROOT / "runs" / "quick" if quick else ROOT / "results") / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def seeds(quick: bool) -> range:
    return range(1, 3 if quick else 6)


class Page:
    """One Markdown page of results, `results/NAME/FILE.md`, stamped with command and machine."""

    def __init__(self, name: str, title: str, quick: bool, file: str = "README") -> None:
        self.folder = results_folder(name, quick)
        self.path = self.folder / f"{file}.md"
        command = " ".join(["python -m", sys.modules["__main__"].__spec__.name, *sys.argv[1:]])
        software = ", ".join(f"{key} {value}" for key, value in versions().items())
        self.parts = [
            f"# {title}",
            f"Written by `{command}` on {available_cores()} cores of {_processor()} ({software}).",
        ]

    def text(self, text: str) -> None:
        """Add a paragraph, a heading or an image, and save the page."""
        print(text, end="\n\n", flush=True)
        self.parts.append(text)
        self.path.write_text("\n\n".join(self.parts) + "\n", encoding="utf-8")

    def table(self, table: pd.DataFrame) -> None:
        """Add a table as it stands: round it first. The index is left out."""
        self.text(to_markdown(table.astype(object).map(_cell)).rstrip("\n"))


def _cell(value: Any) -> Cell | str:
    if pd.isna(value):
        return MISSING
    if isinstance(value, float):
        return Cell(f"{value:z.10g}")
    return Cell(str(value)) if isinstance(value, int) else str(value)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return models[0] if models else platform.machine()
