"""The report of a simulation, from its stored runs."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from alpmo.execution.store import JobStore
from alpmo.files.html_summary import html_summary
from alpmo.files.replacement import Files, replace_files
from alpmo.reporting.citations import citation_files, citations
from alpmo.reporting.figures.style import figure_files, file_name, journal_style
from alpmo.reporting.tables.formats import table_files, to_csv
from alpmo.studies.simulation import tables
from alpmo.studies.simulation.figure import delay_figure
from alpmo.studies.simulation.plan import SimulationPlan
from alpmo.studies.workflow import FIGURES, SCHEDULES, TABLES

# What an earlier report may have left for scenarios and policies that the config has since lost.
_WRITTEN = (
    f"{TABLES}/summary.*",
    f"{TABLES}/scenarios.csv",
    f"{TABLES}/runs.csv",
    f"{TABLES}/compare-*",
    f"{FIGURES}/delays.*",
    f"{SCHEDULES}/flights-*.csv",
)


@dataclass(frozen=True, eq=False)
class SimulationReport:
    """What a simulation found, with gains measured against the policy ``baseline``.

    ``runs`` has a row per run, ``scenarios`` per scenario and policy, and ``summary`` per policy.
    The works to cite for its methods and data are in ``references.bib`` in ``folder``.
    """

    folder: Path
    baseline: str
    runs: pd.DataFrame
    scenarios: pd.DataFrame
    summary: pd.DataFrame
    notes: tuple[str, ...]
    _fuel_unit: str = field(default="", repr=False)

    def _repr_html_(self) -> str:
        statuses = self.runs["status"].value_counts()
        facts = {
            "Runs": ", ".join(f"{count:,} {status}" for status, count in statuses.items()),
            "Scenarios": str(self.runs["scenario"].nunique()),
            "Baseline": self.baseline,
            "Folder": str(self.folder),
        }
        if self.summary.empty:
            return html_summary("Report of a simulation", facts, notes=self.notes)
        shown = tables.rounded_summary(self.summary, self._fuel_unit)
        notes = ["The table gives means over the scenarios and seeds.", *self.notes]
        return html_summary("Report of a simulation", facts, shown, notes)


def write_report(plan: SimulationPlan, store: JobStore) -> SimulationReport:
    folder, runs = store.folder, _runs(plan, store)
    files: Files = {}
    for scenario in plan.scenarios:
        if parts := _schedules(plan, store, scenario):
            files[f"{SCHEDULES}/flights-{file_name(scenario)}.csv"] = to_csv(pd.concat(parts))
    means, summary = tables.scenario_means(runs, plan.baseline), pd.DataFrame()
    if not means.empty:
        summary = tables.summary(means)
        files |= _result_files(plan, runs, means, summary)
    files[f"{TABLES}/runs.csv"] = to_csv(runs)
    methods = [run.method for run in plan.runs]
    flights = [scenario.flights for scenario in plan.scenarios.values()]
    files |= citation_files(citations(methods, flights, ["simulation"]))
    replace_files(folder, files, written_files(folder))
    return SimulationReport(
        folder, plan.baseline, runs, means, summary, _notes(plan, runs), fuel_unit(plan)
    )


def written_files(folder: Path) -> list[str]:
    """The tables, figures and schedules of the report that is in the folder."""
    paths = (path for pattern in _WRITTEN for path in folder.glob(pattern))
    return [path.relative_to(folder).as_posix() for path in paths]


def fuel_unit(plan: SimulationPlan) -> str:
    """The scenarios' unit of fuel, if they agree on one."""
    units = {scenario.flights.fuel_unit for scenario in plan.scenarios.values()}
    return units.pop() if len(units) == 1 else ""


def _result_files(
    plan: SimulationPlan, runs: pd.DataFrame, means: pd.DataFrame, summary: pd.DataFrame
) -> Files:
    files: Files = {f"{TABLES}/scenarios.csv": to_csv(means)}
    caption = (
        f"Means over scenarios and seeds; gains are on {plan.baseline}. Holding time, holding "
        "fuel and changes of place in the plan are per flight."
    )
    shown = tables.with_decimals(
        tables.rounded_summary(summary, fuel_unit(plan)), tables.SUMMARY_DECIMALS
    )
    groups = tables.summary_groups(fuel_unit(plan))
    files |= table_files(
        summary, f"{TABLES}/summary", caption, shown, groups=groups, study=plan.name
    )
    for policy in plan.policies:
        if policy != plan.baseline:
            table = tables.comparison(means, plan.baseline, policy)
            caption = (
                f"Mean and maximum delay in seconds under {plan.baseline} and {policy}, averaged "
                "over seeds. N is the number of flights, and n max the most in the window."
            )
            stem = f"{TABLES}/compare-{file_name(policy)}"
            shown = tables.with_decimals(table, tables.COMPARISON_DECIMALS)
            groups = tables.comparison_groups(plan.baseline, policy)
            files |= table_files(table, stem, caption, shown, groups=groups, study=plan.name)
    if (settings := plan.config.report).formats:
        with journal_style():
            figure = delay_figure(means, runs)
            files |= figure_files(figure, f"{FIGURES}/delays", settings.formats, settings.dpi)
    return files


def _runs(plan: SimulationPlan, store: JobStore) -> pd.DataFrame:
    rows = []
    for run in plan.runs:
        output = store.read(run.key, ())
        status, message = ("finished", "") if output else store.absence(run.key)
        place = {"scenario": run.instance, "policy": run.algorithm, "seed": run.seed}
        measures = output.facts["measures"] if output else {}
        rows.append({**place, "status": status, **measures, "message": message})
    return pd.DataFrame(rows)


def _schedules(plan: SimulationPlan, store: JobStore, scenario: str) -> list[pd.DataFrame]:
    flights, parts = plan.scenarios[scenario].flights, []
    for run in plan.runs:
        if run.instance == scenario and (output := store.read(run.key)):
            part = pd.DataFrame(
                {
                    "policy": run.algorithm,
                    "seed": run.seed,
                    "aircraft": flights.aircraft,
                    "wake": [flights.class_names[wake] for wake in flights.wake_class],
                    "pop_up": plan.scenarios[scenario].pops_up,
                    **output.arrays,
                }
            )
            if flights.clock:
                part["due_clock"] = flights.clock.labels(part["due"])
                part["landing_clock"] = flights.clock.labels(part["landing_time"])
            parts.append(part.sort_values("landing_time", kind="stable"))
    return parts


def _notes(plan: SimulationPlan, runs: pd.DataFrame) -> tuple[str, ...]:
    notes = list(plan.notes)
    if lacking := int((runs["status"] != "finished").sum()):
        notes.append(
            f"{lacking} of {len(runs)} runs did not finish. Their scenario and seed are left out "
            "for every policy, so that all are compared under the same winds."
        )
    for label, policy in plan.policies.items():
        if (cap := getattr(policy, "max_delay_seconds", None)) is not None and "max_delay" in runs:
            worst = runs.loc[runs["policy"] == label, "max_delay"].dropna()
            if over := int((worst > cap + 1e-6).sum()):
                notes.append(
                    f"{label}: the cap of {cap:g} s was exceeded in {over} of {len(worst)} "
                    f"runs; the largest delay was {worst.max():.0f} s."
                )
    units = {(s.flights.fuel_unit, s.flights.apron_unit) for s in plan.scenarios.values()}
    if len(units) > 1:
        notes.append("The scenarios' fuel or apron units differ: compare those by scenario only.")
    return tuple(notes)
