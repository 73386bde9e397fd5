"""What ``run``, ``tune`` and ``simulate`` print alike."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from alpmo.cli.console import print_table, say, tell
from alpmo.cli.flags import Rerun

if TYPE_CHECKING:
    from alpmo.execution.store import JobStore
    from alpmo.studies.plan import StudyPlan


def store_as_planned(plan: "StudyPlan[Any]", out: Path | None, rerun: Rerun) -> "JobStore":
    """The study's store for a dry run: without what `rerun` would set aside."""
    from alpmo.execution.store import JobStore
    from alpmo.studies.rerun import checked_names
    from alpmo.studies.workflow import study_folder

    store, names = JobStore(study_folder(plan, out)), checked_names(plan, rerun)
    return JobStore(store.folder, frozenset(plan.outdated(store, names))) if names else store


def show_plan(
    plan: "StudyPlan[Any]", out: Path | None, rerun: Rerun, title: str, then: str = ""
) -> "JobStore":
    """Print what is left to do, and return the store that was looked at. Nothing is written."""
    store = store_as_planned(plan, out, rerun)
    table = plan.to_do(store)
    if title:
        print_table(table, title)
    say(f"\n{table['to do'].sum()} of {table['runs'].sum()} runs to do{then}, in {store.folder}")
    show_notes(plan.notes)
    return store


def show_notes(notes: Iterable[str], prefix: str = "Note: ") -> None:
    indent = "  " if prefix else ""
    for note in notes:
        say(textwrap.fill(prefix + note, 100, subsequent_indent=indent, break_on_hyphens=False))


def show_paths(folder: Path, first: Mapping[str, str] | None = None) -> None:
    """Say where the report's files are. `first` adds files by their titles."""
    from alpmo.studies.workflow import FIGURES, SCHEDULES, TABLES

    say()
    names = {**(first or {}), "Figures": FIGURES, "Tables": TABLES, "Schedules": SCHEDULES}
    for title, name in names.items():
        if (path := folder / name).is_file() or any(path.glob("*")):
            say(f"{title + ':':<11}{path}")


def exit_if_failed(failed: Sequence[str]) -> None:
    if failed:
        more = f" and {len(failed) - 3} more" if len(failed) > 3 else ""
        tell(f"Failed: {'; '.join(failed[:3])}{more}. Running again retries only these.")
        raise typer.Exit(1)
