"""A report as it lies in its folder, and whether that is still up to date.

This is all that recognising a finished campaign needs, so it imports no plotting library.
"""

import functools
import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from alpmo.analysis.run_set import RunSet
from alpmo.analysis.settings import ReportSettings
from alpmo.execution.store import JobStore
from alpmo.files.atomic import as_bytes
from alpmo.files.format_version import check_format_version
from alpmo.files.html_summary import html_summary
from alpmo.files.json_values import json_text
from alpmo.files.replacement import Files, files_inside, replace_files
from alpmo.files.tables.spreadsheet import from_spreadsheet_text
from alpmo.solving.result import Result
from alpmo.studies.campaign.manifest import MANIFEST, load_study
from alpmo.studies.campaign.report_runs import fronts_table, result_of
from alpmo.studies.workflow import FIGURES, SCHEDULES, TABLES
from alpmo.version import __version__

FORMAT_VERSION = 1
RECORD, PAGE = "report.json", "report.html"
_FRAMES = ("runs", "summary", "differences")
_MOST_ANSWERS = 6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report:
    """What a campaign came to. ``folder`` holds report.html, tables/, figures/ and schedules/.

    ``runs`` has a row per run, and ``summary`` the medians per instance and algorithm. ``notes``
    say what limits the conclusions. Where instances are variants of one traffic, ``answers`` say in
    sentences what each changes against its base case, and ``differences`` has that as a table.
    """

    folder: Path
    runs: pd.DataFrame
    summary: pd.DataFrame
    notes: tuple[str, ...]
    settings: ReportSettings
    answers: tuple[str, ...] = ()
    differences: pd.DataFrame = field(default_factory=pd.DataFrame)
    _factors: tuple[str, ...] = ()
    _origin: tuple[Path, dict[str, Any] | None] = field(init=False)

    def __post_init__(self) -> None:
        # A notebook may change its directory, or run another config into this folder.
        store = JobStore(self.folder.absolute())
        object.__setattr__(self, "_origin", (store.folder, store.find_json(MANIFEST)))

    def __repr__(self) -> str:
        return "\n".join([f"Report({str(self.folder)!r}, {len(self.runs)} runs)", *self.answers])

    def _repr_html_(self) -> str:
        statuses = self.runs["status"].str.replace("_", " ").value_counts()
        answers = [*self.answers[:_MOST_ANSWERS]]
        if more := len(self.answers) - len(answers):
            answers.append(f"There are {more} more in report.answers.")
        facts = {
            "Runs": ", ".join(f"{count:,} {status}" for status, count in statuses.items()),
            "Full report": str(self.folder / PAGE),
        }
        main = ("hypervolume", "best_cost", "igd_plus", "front_size", "seconds", "against_baseline")
        shown = self.summary.filter(["instance", "algorithm", "runs", *main])
        notes = ["The table gives medians over the seeds.", *self.notes]
        title = f"Report of {(self._origin[1] or {}).get('name', 'a campaign')}"
        return html_summary(title, facts, shown, notes, lead=answers)

    @property
    def fronts(self) -> pd.DataFrame:
        """Every run's front in one table, with a row for each solution.

        The columns are ``instance``, ``algorithm``, ``seed``, the factors in which the instances
        differ, ``solution``, and then the exact value of each objective. ``solution`` counts from
        1 in each run, as in `result`. A run that found nothing, or failed, has no rows. If an
        objective has the name of another column, its own is called "NAME (objective)".
        """
        labels = self.runs[["instance", "algorithm", "seed", *self._factors]]
        return fronts_table(self._run_set, labels)

    def result(
        self, instance: str | None = None, algorithm: str | None = None, seed: int | None = None
    ) -> Result:
        """Read one run from the folder, with all its schedules.

        Parameters
        ----------
        instance, algorithm, seed
            The run's labels and seed, as in ``runs``. Leave one out if there is only one choice.

        Returns
        -------
        Result
            As `solve` returns it. A run that failed, or a front that was computed elsewhere, has
            none, and raises an `InputError`.
        """
        return result_of(self._run_set, instance=instance, algorithm=algorithm, seed=seed)

    @functools.cached_property
    def _run_set(self) -> RunSet:
        return load_study(*self._origin)


def stamp_of(folder: Path, overrides: Mapping[str, Any]) -> str:
    """Changes with the plan, any run's file, the settings or the version. Reads no run."""
    digest = hashlib.sha256(repr((__version__, sorted(overrides.items()))).encode())
    try:
        digest.update((folder / MANIFEST).read_bytes())
        for entry in sorted(os.scandir(folder / "runs"), key=lambda entry: entry.name):
            digest.update(repr((entry.name, (s := entry.stat()).st_size, s.st_mtime_ns)).encode())
    except OSError:
        pass  # loading the campaign will say what is wrong, if anything is
    return digest.hexdigest()


def stored_report(folder: Path, stamp: str) -> Report | None:
    """The report in `folder`, if it has this stamp and none of its files is gone or changed."""
    record = _read_record(folder)
    try:
        sizes = record["files"].items()
        if record["stamp"] != stamp or any((folder / f).stat().st_size != n for f, n in sizes):
            return None
        frames = {
            name: _read_table(folder / TABLES / f"{name}.csv", types) if types else pd.DataFrame()
            for name, types in record["column_types"].items()
        }
        return Report(
            folder=folder,
            **frames,
            answers=tuple(record["answers"]),
            notes=tuple(record["notes"]),
            _factors=tuple(record["factors"]),
            settings=ReportSettings.model_validate(record["settings"]),
        )
    except (OSError, KeyError, ValueError, TypeError, AttributeError):
        return None


def save_report(report: Report, stamp: str, files: Files, facts: Mapping[str, Any]) -> None:
    """Write the files and report.json, in place of all that the last report wrote."""
    folder, outdated = report.folder, written_files(report.folder)
    record = {
        "format_version": FORMAT_VERSION,
        "settings": report.settings.model_dump(mode="json"),
        "answers": report.answers,
        "notes": report.notes,
        "column_types": {n: getattr(report, n).dtypes.astype(str).to_dict() for n in _FRAMES},
        **facts,
        "stamp": stamp,
        "files": {name: len(as_bytes(content)) for name, content in files.items()},
    }
    replace_files(folder, {**files, RECORD: json_text(record)}, outdated)


def written_files(folder: Path) -> list[str]:
    """The tables, figures and schedules of the report that is in the folder."""
    listed = _read_record(folder).get("files")
    names = files_inside(folder, listed if isinstance(listed, dict) else ())
    return [name for name in names if name.split("/")[0] in (TABLES, FIGURES, SCHEDULES)]


def _read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
        version = int(record["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    check_format_version(version, FORMAT_VERSION, folder / RECORD)
    return dict(record)


def _read_table(path: Path, types: Mapping[str, str]) -> pd.DataFrame:
    """Read as text first: pandas would take an algorithm labelled NA or 1e3 for a number."""
    cells = pd.read_csv(path, dtype=str, keep_default_na=False)
    columns = {}
    for (name, kind), (_, column) in zip(types.items(), cells.items(), strict=True):
        read = from_spreadsheet_text if kind in ("object", "str") else _value
        columns[name] = pd.Series(list(map(read, column))).astype(kind)
    return pd.DataFrame(columns)


def _value(cell: str) -> bool | int | float:
    if cell in ("True", "False"):
        return cell == "True"
    return int(cell) if cell.isdigit() else float(cell or "nan")
