"""A tuning's ``report.html``, and the files of its tables and figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from alpmo.files.replacement import Files
from alpmo.reporting.citations import citation_files, citations
from alpmo.reporting.figures.style import figure_files, journal_style
from alpmo.reporting.html.document import Picture, Section, Table, document_html
from alpmo.reporting.tables.cells import p_cell
from alpmo.reporting.tables.formats import table_files, to_csv
from alpmo.studies.tuning import figures, taguchi
from alpmo.studies.tuning.adaptive import Trials
from alpmo.studies.tuning.effects import Effects, shown, spelled_out
from alpmo.studies.tuning.interactions import interaction_table, interactions
from alpmo.studies.tuning.outcome import MEAN, SIGNAL, Outcome, observed
from alpmo.studies.tuning.plan import Setting, TuningPlan
from alpmo.studies.tuning.sampler import RANDOM_TRIALS
from alpmo.studies.workflow import FIGURES, TABLES

PAGE = "report.html"

_TABLES = (
    *("design", "response_sn", "response_means", "response_rpd", "anova_sn", "anova_runs"),
    *("interactions", "prediction", "trials", "selection", "selection_runs"),
    *("runs", "parameters", "confirmation", "confirmation_runs"),
)
_FIGURES = (
    *("main_effects_sn", "main_effects_means", "main_effects_rpd", "interactions_sn"),
    *("history", "slices", "confirmation"),
)
#: The tables and figures that a tuning may write. Those of an earlier config must not stay.
OWN_FILES = (
    *(f"{TABLES}/{name}.{kind}" for name in _TABLES for kind in ("csv", "md", "tex")),
    *(f"{FIGURES}/{name}.{kind}" for name in _FIGURES for kind in ("pdf", "svg", "png")),
)

Block = str | Table | Picture


@dataclass(eq=False)
class _Content:
    """Makes the blocks of the page, and collects the tables and files behind them."""

    plan: TuningPlan
    outcome: Outcome
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    files: Files = field(default_factory=dict)

    def table(self, name: str, table: pd.DataFrame, caption: str) -> Table:
        shown = table.assign(p=table["p"].map(p_cell)) if name.startswith("anova") else table
        if name.startswith("response"):
            shown = taguchi.with_plain_ranks(table)
        self.tables[name] = table
        self.files |= table_files(table, f"{TABLES}/{name}", caption, shown, study=self.plan.name)
        return Table(name, caption, shown)

    def runs(self, name: str, table: pd.DataFrame) -> None:
        self.tables[name] = table
        self.files[f"{TABLES}/{name}.csv"] = to_csv(table)

    def picture(self, name: str, figure: Figure, caption: str) -> Picture:
        files = figure_files(figure, f"{FIGURES}/{name}")
        self.files |= files
        return Picture(caption, f"{FIGURES}/{name}.pdf", files[f"{FIGURES}/{name}.svg"])


def report_files(
    plan: TuningPlan, search: Effects | Trials, outcome: Outcome
) -> tuple[dict[str, pd.DataFrame], Files]:
    """The tables by name, and all files of the report."""
    content = _Content(plan, outcome)
    content.runs("runs", search.runs)
    with journal_style():
        parts = {"Result": list(_result(content))}
        if isinstance(search, Effects):
            parts["Prediction"] = [_prediction(content, search)]
            parts["Main effects"] = list(_main_effects(content, search))
            parts["Interactions"] = list(_interactions(content, search))
        else:
            parts["Trials"] = list(_trials(content, search))
    parts["Method"] = list(_method(content, search))
    methods = [plan.response, "signed_rank", "taguchi" if plan.design else "tpe"]
    instances = (plan.instances | plan.test_instances).values()
    cited = citations([plan.algorithm.text], instances, [m for m in methods if m != "cost"])
    sections = [Section(title, blocks) for title, blocks in parts.items() if blocks]
    page = document_html(plan.name, outcome.cautions, sections, cited)
    return content.tables, content.files | citation_files(cited) | {PAGE: page}


def _result(content: _Content) -> Iterator[Block]:
    plan, (selection, confirmation, _) = content.plan, content.outcome
    yield from filter(None, (confirmation.sentence, selection.sentence))
    start, tuned = plan.start_parameters, plan.parameters(selection.chosen)
    rows = [
        (name, shown(start.get(name, "its default")), shown(tuned[name]), name in plan.factors)
        for name in tuned
    ]
    table = pd.DataFrame(rows, columns=["Parameter", "Start", "Chosen", "Tuned"])
    yield content.table("parameters", table, f"The parameters of {plan.algorithm.text}.")
    figure = figures.confirmation_pairs(confirmation, plan.start_label)
    yield content.picture(
        "confirmation", figure, "The confirmation. A line joins runs of one seed."
    )
    caption = f"The confirmation by instance. Response: {confirmation.responses.title}."
    yield content.table("confirmation", confirmation.table, caption)
    content.runs("confirmation_runs", confirmation.runs)
    if selection.runs is not None:
        content.runs("selection_runs", selection.runs)
        scores = observed(selection.runs, confirmation.responses.larger_is_better)
        table = scores.rename_axis("Finalist").reset_index()
        table["Chosen"] = table["Finalist"] == selection.winner
        table["Values"] = [spelled_out(selection.finalists[name]) for name in table["Finalist"]]
        yield content.table("selection", table, "The two finalists on fresh seeds.")


def _prediction(content: _Content, effects: Effects) -> Table:
    """What the main effects predict for the finalists and the start, beside what runs gave."""
    plan, (selection, confirmation, _) = content.plan, content.outcome
    larger_is_better = effects.responses.larger_is_better
    start = {name: plan.start_parameters.get(name, ...) for name in plan.levels}
    settings: dict[str, Setting] = dict(selection.finalists)
    if plan.parameters(start) == plan.start_parameters:
        settings[plan.start_label] = start

    def predicted(label: str, values: Any) -> float:
        try:
            row = [levels.index(settings[label][name]) for name, levels in plan.levels.items()]
        except (KeyError, ValueError):  # the design says nothing about this setting
            return float("nan")
        return taguchi.prediction(effects.rows, values, row)

    stages = {} if selection.runs is None else {"selection": selection.runs}
    stages["confirmation" + " (test instances)" * bool(plan.test_instances)] = confirmation.runs
    rows = []
    for stage, runs in stages.items():
        for name, seen in observed(runs, larger_is_better).iterrows():
            label = selection.winner if name == "tuned" else str(name)
            signal, mean = predicted(label, effects.signal), predicted(label, effects.mean)
            rows.append((stage, label, signal, seen[SIGNAL], mean, seen[MEAN]))
    columns = ["Runs", "Setting", "Predicted S/N (dB)", "Observed S/N (dB)"]
    caption = (
        "Predicted and observed values. A prediction adds each level's effect to the grand mean, "
        "and so assumes that the factors do not interact. If they do, it can exceed what any run "
        "could reach. The start has a prediction only if it consists of the design's levels."
    )
    if plan.test_instances:
        caption += " Test instances have their own scale, which the prediction does not know."
    table = pd.DataFrame(rows, columns=[*columns, "Predicted mean", "Observed mean"])
    return content.table("prediction", table, caption)


def _main_effects(content: _Content, effects: Effects) -> Iterator[Block]:
    rows, factors, responses = effects.rows, list(effects.factors), effects.responses
    direction = "larger" if responses.larger_is_better else "smaller"
    for name, values, label, subject in (
        ("sn", effects.signal, figures.SIGNAL_LABEL, f"S/N ratios ({direction} is better)"),
        ("means", effects.mean, figures.response_label(responses), f"means ({responses.title})"),
        (
            "rpd",
            effects.deviation,
            "Mean RPD (%)\nlower is better",
            "relative percentage deviations",
        ),
    ):
        figure = figures.main_effects(effects, values, label, content.outcome.selection.chosen)
        caption = f"Main effects on {subject}. The grand mean is dashed, and the choice is ringed."
        yield content.picture(f"main_effects_{name}", figure, caption)
        table = taguchi.response_table(rows, values, factors)
        yield content.table(f"response_{name}", table, f"Response table for {subject}.")
    table = taguchi.anova(rows, effects.signal, factors)
    yield content.table("anova_sn", table, "Analysis of variance for signal-to-noise ratios.")
    table = effects.replicate_anova()
    yield content.table("anova_runs", table, "Analysis of variance for single runs.")


def _interactions(content: _Content, effects: Effects) -> Iterator[Block]:
    if not (found := interactions(effects.rows, effects.is_grid)):
        return
    table = interaction_table(effects.rows, effects.signal, list(effects.factors), found)
    text = "Lines that are not parallel suggest that two factors interact. "
    if mixed := int((~table["Separable"]).sum()):
        text += (
            f"But this array cannot separate {mixed} of the {len(table)} interactions from other "
            "effects. Their lines may cross only because other factors change too, so they prove "
            "no interaction. A true interaction can in turn distort the main effects that it is "
            "mixed with. To measure one, run those factors with design: grid."
        )
    else:
        text += "This design separates each pair from all main effects and from all other pairs."
    yield text
    caption = "Interaction plots for S/N ratios."
    if any(entry.mixed_factors for entry in found):
        caption += " A grey panel also holds main effects of other factors."
    if len(effects.factors) > figures.MOST_INTERACTING:
        caption += f" Only the {figures.MOST_INTERACTING} factors of highest rank are drawn."
    yield content.picture("interactions_sn", figures.interaction_plots(effects, found), caption)
    caption = (
        "Interactions in the S/N ratio. Overlap is the part of an interaction that the array "
        "cannot tell from main effects of other factors. Unless a pair is separable, its sum of "
        "squares (SS) holds those effects, or those of other pairs, too."
    )
    yield content.table("interactions", table, caption)


def _trials(content: _Content, trials: Trials) -> Iterator[Block]:
    chosen = content.outcome.selection.chosen
    caption = "The mean response of each trial. The best of many trials looks better than it is."
    yield content.picture("history", figures.history(trials, chosen), caption)
    caption = (
        "Each trial's mean response against each factor, with the choice ringed. The other "
        "factors differ between the points too, so these are not main effects."
    )
    yield content.picture("slices", figures.slices(trials, chosen), caption)
    yield content.table(
        "trials", trials.table(), f"The trials. Response: {trials.responses.title}."
    )


def _method(content: _Content, search: Effects | Trials) -> Iterator[Block]:
    plan, config, outcome = content.plan, content.plan.config, content.outcome
    if isinstance(search, Effects):
        design = f"The design ({plan.design_name}) has {len(search.rows)} settings."
    else:
        design = (
            f"The design has {len(search.finished)} trials, in rounds of "
            f"{config.trials_per_round}, from the seed {config.design_seed}. Rounds are random "
            f"until {RANDOM_TRIALS} trials have ended. After that, Optuna's multivariate "
            "tree-structured Parzen estimator proposes each round from the mean responses so far."
        )
    selected = 0 if outcome.selection.runs is None else len(outcome.selection.runs)
    yield (
        f"{design} Each ran with {len(config.seeds)} seeds on {', '.join(plan.instances)}. The "
        f"budget of a run was {config.budget}. The choice rests on {len(search.runs)} runs of "
        f"the design and {selected} runs of finalists."
    )
    yield (
        f"The confirmation has {len(outcome.confirmation.runs)} other runs, with "
        f"{config.confirmation_runs} fresh seeds on "
        f"{', '.join(plan.test_instances or plan.instances)}. Wilcoxon's signed-rank test pairs "
        f"them by instance and seed, at the level {config.alpha:g} in each direction. Its p-value "
        "speaks for these instances, and not for all traffic."
    )
    own = " On a test instance, the confirmation's runs set the scale." * bool(plan.test_instances)
    yield (
        f"Response: {search.responses.title}. Each instance is scaled from the best to the worst "
        f"of all points that the design's runs found, and their pooled front is the reference.{own}"
        " Responses of different tunings therefore cannot be compared."
    )
    if isinstance(search, Effects):
        caption = f"The design. Response: {search.responses.title}."
        yield content.table("design", search.design_table(), caption)
