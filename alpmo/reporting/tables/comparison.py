"""The tables of a campaign's report: numbers for a CSV file, and formatted cells for a paper."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from alpmo.analysis.comparison import BETTER, TOO_FEW, UNDECIDED, WORSE, PairTest
from alpmo.analysis.findings import Findings
from alpmo.analysis.scores import BEST_COST, Indicator
from alpmo.model.objectives import OBJECTIVES
from alpmo.model.readable import Scale, objective_scale
from alpmo.reporting.tables.cells import MISSING, Cell, fixed, p_cell
from alpmo.reporting.tables.objective_values import (
    bounds_table,
    chosen_table,
    normalisation_table,
    objective_decimals,
)
from alpmo.reporting.tables.report_table import ReportTable, dagger_note, marked_name
from alpmo.reporting.tables.targets import target_tables

_MARKS = {BETTER: "+", WORSE: "−", UNDECIDED: "≈"}
_RECORD = "Win/tie/loss"
_RECORD_MEANING = (
    " Win/tie/loss counts the instances with a better result, no difference found and a worse one."
)
_MEANINGS = {
    "relative_hypervolume": "It is relative to that of the front pooled over all runs. ",
    "certified_share": "The certified share is of the best possible hypervolume. ",
    "gap_percent": "The gap is the excess over the best run, as a share of that best cost. ",
    "certified_gap_percent": "The certified gap is the excess over the proven lower bound, as a "
    "share of the run's own cost. ",
}


def report_tables(findings: Findings) -> list[ReportTable]:
    """All tables of a report that have rows."""
    makers = (
        _summary,
        _by_indicator,
        _tests,
        _ranks,
        target_tables,
        chosen_table,
        normalisation_table,
        bounds_table,
    )
    return [table for make in makers for table in make(findings) if len(table.data)]


def _summary(findings: Findings) -> Iterator[ReportTable]:
    data, main = findings.summary, findings.indicators[0]
    finished = zip(data["feasible"], data["finished"], strict=True)
    shown: dict[str, Any] = {
        "Instance": data["instance"],
        "Algorithm": [marked_name(findings, name) for name in data["algorithm"]],
        "Feasible": [Cell(f"{feasible}/{runs}") for feasible, runs in finished],
    }
    for indicator in findings.indicators:
        if indicator.name != "relative_hypervolume":
            decimals = _decimals(findings, indicator)
            shown[indicator.title] = [
                cell
                for _, rows in data.groupby("instance", sort=False)
                for cell in _cells(findings, rows, indicator, decimals)
            ]
    if main is not BEST_COST:
        shown["Points"] = data["front_size"]
    shown["Evaluations"] = [Cell(fixed(value, 0)) for value in data["evaluations"]]
    shown["Time (s)"] = [Cell(fixed(value, 2)) for value in data["seconds"]]
    meanings = "".join(
        _MEANINGS.get(one.name, "") for one in findings.indicators if one.title in shown
    )
    meanings = _unit_note(findings, main) + meanings + _gap_note(findings)
    caption = f"Medians over the finished runs. {meanings}{_legend(findings, main)}"
    yield ReportTable("summary", "Summary", caption, data, pd.DataFrame(shown))


def _by_indicator(findings: Findings) -> Iterator[ReportTable]:
    """Instances × algorithms, or the other way round where that is narrower."""
    algorithms, labels = findings.run_set.algorithms, list(findings.by_instance)
    transposed = len(algorithms) > max(len(labels), 5)
    by_instance = list(findings.summary.groupby("instance", sort=False))
    for indicator in findings.indicators:
        cells: dict[tuple[str, str], Cell] = {}
        decimals = _decimals(findings, indicator)
        for label, rows in by_instance:
            scores, names = findings.by_instance[label], rows["algorithm"]
            spreads = [scores.spread(name, indicator) for name in names]
            made = _cells(findings, rows, indicator, decimals, spreads)
            cells |= {(label, name): cell for name, cell in zip(names, made, strict=True)}
        medians = findings.summary.set_index(["instance", "algorithm"])[indicator.name].to_dict()
        data = [[label, *(medians.get((label, name)) for name in algorithms)] for label in labels]
        corner = "Algorithm" if transposed else "Instance"
        grid: list[list[Any]] = [
            [corner, *(marked_name(findings, name) for name in algorithms)],
            *([label, *(cells.get((label, name)) for name in algorithms)] for label in labels),
        ]
        legend = _legend(findings, indicator)
        records = [
            _record(findings.verdicts.get((label, name, indicator.name), "") for label in labels)
            for name in algorithms
        ]
        if any(record.text != MISSING for record in records):
            grid.append([Cell(_RECORD, total=True), *records])
            legend += _RECORD_MEANING
        head, *body = zip(*grid, strict=True) if transposed else grid
        direction = "higher" if indicator.higher_is_better else "lower"
        yield ReportTable(
            indicator.name,
            indicator.title,
            f"{indicator.title}, where {direction} is better: median (interquartile range) over "
            f"the runs. {_unit_note(findings, indicator)}{_MEANINGS.get(indicator.name, '')}"
            f"{legend}",
            pd.DataFrame(data, columns=["instance", *algorithms]),
            pd.DataFrame(body, columns=list(map(str, head))),
        )


def _tests(findings: Findings) -> Iterator[ReportTable]:
    main = findings.indicators[0]
    rows: list[tuple[Any, ...]] = [
        (
            test.instance,
            marked_name(findings, test.algorithm),
            marked_name(findings, test.rival),
            p_cell(test.p),
            p_cell(test.p_holm),
            Cell(f"{test.effect:.2f}"),
            test.verdict,
        )
        for test in findings.main_tests
    ]
    by_pair = defaultdict(list)
    for test in findings.main_tests:
        by_pair[marked_name(findings, test.algorithm), marked_name(findings, test.rival)].append(
            test.verdict
        )
    totals = [
        (Cell(_RECORD, total=True), *pair, "", "", "", record)
        for pair, verdicts in by_pair.items()
        if len(verdicts) > 1 and (record := _record(verdicts).text) != MISSING
    ]
    head = ["Instance", "Algorithm", "Against", "p", "p (Holm)", "A", "Verdict"]
    yield ReportTable(
        "tests",
        "Rank-sum tests",
        f"Two-sided rank-sum tests of {main.title.lower()}, with Holm's correction within each "
        f"instance, at α = {findings.settings.alpha:g}. A is Vargha and Delaney's effect size: "
        f"the chance that a run of the algorithm beats one of the other."
        f"{_RECORD_MEANING if totals else ''}{dagger_note(findings)}",
        pd.DataFrame(findings.tests, columns=PairTest._fields),
        pd.DataFrame(rows + totals, columns=head),
    )


def _ranks(findings: Findings) -> Iterator[ReportTable]:
    if (ranking := findings.ranking) is None:
        return
    test = ranking.test
    data = pd.DataFrame({"algorithm": ranking.algorithms, "mean_rank": test.mean_ranks})
    data = data.sort_values("mean_rank", kind="stable").assign(
        instances=findings.ranked_traffics,
        friedman_statistic=test.statistic,
        friedman_p=test.p,
        critical_difference=test.critical_difference,
    )
    best = test.mean_ranks.min()
    shown = {
        "Algorithm": [marked_name(findings, name) for name in data["algorithm"]],
        "Mean rank": [Cell(f"{rank:.2f}", bold=rank == best) for rank in data["mean_rank"]],
    }
    p = "< 0.0001" if test.p < 1e-4 else f"= {test.p:.4f}"
    count = findings.ranked_traffics
    what = ("instance" if count == len(ranking.instances) else "traffic") + "s" * (count > 1)
    test_name = f"Friedman's χ² = {test.statistic:.2f}" if len(data) > 2 else "Sign test"
    caption = (
        f"Mean ranks by median {findings.indicators[0].title.lower()} over "
        f"{count} {what}; 1 is best. {test_name}, p {p}; Nemenyi's "
        f"critical difference at α = {ranking.alpha:g} is {test.critical_difference:.2f}."
    )
    yield ReportTable("ranks", "Ranks", caption + dagger_note(findings), data, pd.DataFrame(shown))


def _cells(
    findings: Findings,
    rows: pd.DataFrame,
    indicator: Indicator,
    decimals: int,
    spreads: Sequence[float] = (),
) -> list[Cell]:
    """The medians of one instance. All that print as the best are bold."""
    scale = _scale(findings, rows["instance"].iloc[0], indicator)
    medians = scale.shown(rows[indicator.name].to_numpy(float))
    if indicator.is_certified:
        # Rounded so as to claim no more than is proven.
        cautious = np.floor if indicator.higher_is_better else np.ceil
        medians = cautious(np.round(medians * 10**decimals, 6)) / 10**decimals
    usable = medians[np.isfinite(medians) & (rows["feasible"].to_numpy() > 0)]
    best = None
    if len(usable) and len(rows) > 1:
        best = fixed(usable.max() if indicator.higher_is_better else usable.min(), decimals)
    cells = []
    for place, key in enumerate(zip(rows["instance"], rows["algorithm"], strict=True)):
        text = fixed(medians[place], decimals)
        bold = text == best
        if spreads and not np.isnan(spreads[place]):
            text += f" ({fixed(spreads[place] * scale.factor, decimals)})"
        mark = _MARKS.get(findings.verdicts.get((*key, indicator.name), ""), "")
        cells.append(Cell(text, bold, mark))
    return cells


def _decimals(findings: Findings, indicator: Indicator) -> int:
    """The same on every instance, so that the digits of a column line up."""
    if indicator is not BEST_COST:
        return 2 if indicator.name.endswith("percent") else 4
    costs = zip(findings.summary["instance"], findings.summary[indicator.name], strict=True)
    shown = (_scale(findings, label, indicator).shown(cost) for label, cost in costs)
    return objective_decimals(list(shown))


def _scale(findings: Findings, label: str, indicator: Indicator) -> Scale:
    """A cost is shown on its objective's scale; the other indicators have no unit."""
    if indicator is not BEST_COST:
        return Scale("")
    return objective_scale(findings.run_set.objectives[0], findings.run_set.instances[label])


def _unit_note(findings: Findings, indicator: Indicator) -> str:
    """What a cost measures and in which unit, by instance where those differ."""
    users = defaultdict(list)
    for label in findings.by_instance:
        users[_scale(findings, label, indicator).label].append(label)
    if len(users) > 1:
        units = "; ".join(f"{unit} on {', '.join(labels)}" for unit, labels in users.items())
    else:
        units = next(iter(users))
    return f"Cost: {units}. " if units else ""


def _gap_note(findings: Findings) -> str:
    """A reader could not work out a gap from costs that are shown from another origin."""
    if not any(
        _scale(findings, label, findings.indicators[0]).origin for label in findings.by_instance
    ):
        return ""
    title = OBJECTIVES[findings.run_set.objectives[0]].title
    return f"Gaps are shares of the {title.lower()} itself. "


def _record(verdicts: Iterable[str]) -> Cell:
    """Wins, ties and losses. A test with too few seeds could find nothing, so it is no tie."""
    counts = Counter(verdicts)
    record = [counts[BETTER], counts[UNDECIDED], counts[WORSE]]
    return Cell("/".join(map(str, record)) if any(record) else MISSING)


def _legend(findings: Findings, indicator: Indicator) -> str:
    """What bold type and the marks mean."""
    key = "The best is in bold." if len(findings.run_set.algorithms) > 1 else ""
    verdicts = set(findings.verdicts.values()) if indicator.tested else set()
    if verdicts == {TOO_FEW}:
        key += " There are too few seeds to test the differences."
    elif verdicts:
        key += (
            f" Against {findings.baseline}: + better, − worse, ≈ no difference found (rank-sum "
            f"test, Holm's correction, α = {findings.settings.alpha:g})"
        )
        key += "; no mark where there are too few seeds to tell." if TOO_FEW in verdicts else "."
    return key + dagger_note(findings)
