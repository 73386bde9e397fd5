"""What the variants of a traffic change against their base case: as a table, and in sentences."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from alpmo.analysis.differences import CHOSEN
from alpmo.analysis.findings import Findings
from alpmo.analysis.variants import Variants
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.readable import Scale, objective_scale
from alpmo.reporting.tables.cells import MISSING, Cell, fixed, shared_decimals
from alpmo.reporting.tables.report_table import ReportTable

# These count from the start of the clock, so a percentage of them means nothing.
_CLOCK_READINGS = ("throughput", "makespan")
_MOST_ANSWERS = 6


def differences_table(findings: Findings) -> ReportTable:
    """The file has all algorithms and exact values; a reader sees the leading algorithm."""
    rows = _leader_rows(findings)
    shown = pd.DataFrame(
        cells
        for _, block in rows.groupby(["traffic", "schedule", "objective"], sort=False)
        for cells in _shown_rows(findings, block)
    )
    left_out = ["Traffic"] * (len(findings.variants) == 1)
    left_out += ["Runs"] * (rows["with_schedule"] == rows["finished"].max()).all().item()
    caption = f"Differences from the base case; below 0 is better. {_whose_values(findings)}"
    if rows["finished"].max() > 1:
        caption += (
            " The range of a difference spans all pairs of a run on the variant and a run on the "
            "base case."
        )
    else:
        left_out += ["Range", "Range of difference"]
    if len(findings.run_set.objectives) > 1 and len(findings.run_set.runs) > len(findings.choices):
        caption += " The table of chosen schedules differs: it chooses from all runs together."
    if set(_CLOCK_READINGS) & set(findings.run_set.objectives):
        caption += " Landing times have no natural zero, and so no percentage."
    title = "Differences from the base case"
    return ReportTable(
        "differences", title, caption, findings.differences, shown.drop(columns=left_out)
    )


def _whose_values(findings: Findings) -> str:
    """Which runs and which of their schedules the comparison of variants rests on."""
    runs, settings = _leader_rows(findings)["finished"].max(), findings.settings
    source = f"medians over {runs} runs" if runs > 1 else "from one run"
    text = f"Values are {source} of {findings.leader}"
    if (count := len(findings.run_set.algorithms)) > 1:
        text += f", which ranks best of {count} algorithms on the variants"
    text += "." if runs > 1 else ", so their spread over seeds is unknown."
    if len(findings.run_set.objectives) == 1:
        return text
    rule = "the best by the report's weights" if settings.weights else "its knee"
    return (
        f"{text} A best value is a run's least in one objective, so each may belong to another "
        f"schedule. Chosen values belong to one compromise from each run's front: {rule}"
        f"{', within the limits' if settings.limits else ''}."
    )


def answers_of(findings: Findings) -> list[str]:
    """A paragraph for each variant. Where there are many, one for each change to all traffics."""
    if not findings.variants:
        return []
    by_label = dict(iter(_leader_rows(findings).groupby("instance")))
    cases = [(group, label) for group in findings.variants for label in group.by_distance[1:]]
    merged: dict[tuple[str, str], list[pd.DataFrame]] = {}
    for group, label in cases:
        traffic = group.traffic if len(cases) <= _MOST_ANSWERS else ""
        merged.setdefault((_change(group, label), traffic), []).append(by_label[label])
    paragraphs = [
        _paragraph(findings, change, tables)
        for (change, _), tables in itertools.islice(merged.items(), _MOST_ANSWERS)
    ]
    more = len(merged) - _MOST_ANSWERS
    rest = f", and {more} more of the changes" if more > 0 else ""
    return [*paragraphs, f"{_whose_values(findings)} tables/differences.md has the details{rest}."]


def _paragraph(findings: Findings, change: str, cases: list[pd.DataFrame]) -> str:
    if len(cases) > 1:
        return f"{len(cases)} traffics, with {change}. {_effect_on_several(findings, cases)}"
    first = cases[0].iloc[0]
    has_own_label = first["variant"] == first["instance"] and not change.startswith(
        first["variant"]
    )
    where = first["variant" if has_own_label else "traffic"]
    return f"{where}, with {change}. {_effect(findings, cases[0])}"


def _leader_rows(findings: Findings) -> pd.DataFrame:
    return findings.differences[findings.differences["algorithm"] == findings.leader]


def _change(group: Variants, label: str) -> str:
    """By the factors, unless they fail to tell this variant from another."""
    own, base = group.levels[label], group.levels[group.base]
    if list(group.levels.values()).count(own) > 1:
        return f"{label} in place of {group.base}"
    return " and ".join(f"{key}={own[key]} in place of {base[key]}" for key in group.changes(label))


def _effect(findings: Findings, rows: pd.DataFrame) -> str:
    """What one variant changes, as in "total delay from 4951 to 23 s (−99.5%)"."""
    first = rows.iloc[0]
    if not first["with_schedule"]:
        return "No run found a feasible schedule." if first["finished"] else "No run has finished."
    sentences = ["The base case has no schedule."] if math.isnan(first["base_median"]) else []
    for kind, block in rows.groupby("schedule", sort=False):
        parts = [_value_in_words(findings, row) for row in block.itertuples() if row.with_schedule]
        sentences.append(
            f"{_kind(findings, kind)}: {'; '.join(parts) or 'none is within the limits'}."
        )
    return " ".join(sentences)


def _value_in_words(findings: Findings, row: Any) -> str:
    scale = _scale(findings, row)
    title, unit = _title_and_unit(row.objective, scale)
    values = scale.shown(np.array([row.base_median, row.median]))
    before, after = (_fixed(value, shared_decimals(values)) for value in values)
    if math.isnan(row.base_median):
        return f"{title} {after}{unit}"
    if not row.difference:
        return f"{title} stays at {after}{unit}"
    remarks = [f"{_percent(row)}%"] if _percent(row) != MISSING else []
    if row.difference_low <= 0 <= row.difference_high:
        remarks.append("within the spread of the seeds")
    return f"{title} from {before} to {after}{unit}" + f" ({', '.join(remarks)})" * bool(remarks)


def _effect_on_several(findings: Findings, cases: list[pd.DataFrame]) -> str:
    """The median change over the traffics on which variant and base case both have a schedule."""
    rows = pd.concat(cases).dropna(subset="difference")
    sentences = []
    for kind, block in rows.groupby("schedule", sort=False):
        parts = [
            _changes_in_words(findings, own) for _, own in block.groupby("objective", sort=False)
        ]
        count = block["traffic"].nunique()
        over = f"the {count} with schedules in both cases" if count < len(cases) else "the traffics"
        sentences.append(f"{_kind(findings, kind)}, as the median over {over}: {'; '.join(parts)}.")
    return " ".join(sentences) or "On none of them do both cases have a schedule."


def _changes_in_words(findings: Findings, rows: pd.DataFrame) -> str:
    name, scales = rows["objective"].iloc[0], [_scale(findings, row) for row in rows.itertuples()]
    title, unit = _title_and_unit(name, scales[0])
    units = {_title_and_unit(name, scale)[1].partition(" after ")[0] for scale in scales}
    if len(units) == 1 and (name in _CLOCK_READINGS or rows["percent"].isna().any()):
        values, unit = rows["difference"] * [scale.factor for scale in scales], units.pop()
    else:
        values, unit = rows["percent"].dropna(), "%"
    decimals = 1 if unit == "%" else shared_decimals(values)
    median, low, high = (_fixed(v, decimals, "+") for v in values.quantile([0.5, 0, 1]))
    return f"{title} {median}{unit} (from {low} to {high}{unit})"


def _shown_rows(findings: Findings, block: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """The variants' rows for one objective and kind of schedule, all to the same decimals."""
    rows: list[Any] = list(block.itertuples())
    scale = _scale(findings, rows[0])
    decimals = shared_decimals(scale.shown(block["median"]))

    def value(*exact: float) -> Cell:
        return _span([_fixed(scale.shown(one), decimals) for one in exact])

    def change(*exact: float) -> Cell:
        return _span([_fixed(scale.factor * one, decimals, "+") for one in exact])

    for row in rows:
        differences = {
            "Difference": change(row.difference),
            "%": Cell(_percent(row)),
            "Range of difference": change(row.difference_low, row.difference_high),
        }
        if row.instance == row.base_case:
            differences = dict.fromkeys(differences, Cell("")) | {"Difference": Cell("base case")}
        yield {
            "Traffic": row.traffic,
            "Objective": f"{row.schedule.title()}: {scale.label}",
            "Variant": row.variant,
            "Runs": Cell(f"{row.with_schedule}/{row.finished}"),
            "Value": value(row.median),
            "Range": value(row.low, row.high),
            **differences,
        }


def _kind(findings: Findings, kind: Any) -> str:
    best = "Best of each objective" if len(findings.run_set.objectives) > 1 else "Best"
    return "Chosen compromise" if kind == CHOSEN else best


def _scale(findings: Findings, row: Any) -> Scale:
    return objective_scale(row.objective, findings.run_set.instances[row.base_case])


def _title_and_unit(objective: str, scale: Scale) -> tuple[str, str]:
    """For the middle of a sentence: "Total delay (s)" gives "total delay" and " s"."""
    if objective not in OBJECTIVES:
        return objective, ""
    title, unit = re.split(r" \(|\)$|$", scale.label)[:2]
    return title.lower(), f" {unit}".rstrip()


def _span(texts: list[str]) -> Cell:
    return Cell(MISSING if MISSING in texts else " to ".join(texts))


def _percent(row: Any) -> str:
    return MISSING if row.objective in _CLOCK_READINGS else _fixed(row.percent, 1, "+")


def _fixed(value: float, decimals: int, plus: str = "") -> str:
    text = fixed(value, decimals)
    return plus + text if round(value, decimals) > 0 else text
