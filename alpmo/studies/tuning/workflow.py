"""A tuning from its config to a confirmed choice of parameters."""

import functools
import os
import textwrap
from collections.abc import Sequence
from pathlib import Path

from alpmo.analysis.study import RunRecord
from alpmo.execution.executor import check_workers, execute
from alpmo.execution.store import JobStore, default_folder, open_store
from alpmo.files.replacement import replace_files
from alpmo.studies.campaign.manifest import save_instances
from alpmo.studies.runs import read_record
from alpmo.studies.tuning.effects import Effects
from alpmo.studies.tuning.plan import Trial, TuningPlan, plan_tuning, resumed
from alpmo.studies.tuning.report import TuningReport, tuning_figures, tuning_tables

_KIND, _MANIFEST = "tuning", "tuning.json"
TUNED, TABLES, FIGURES = "tuned.yaml", "tables", "figures"


def tune(
    config: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> TuningReport:
    """Run a design, choose levels, confirm them against the defaults and write ``tuned.yaml``.

    The arguments are those of `run`, and stored runs are reused in the same way. A run that fails
    raises nothing, but leaves the design unbalanced: the report's verdict is then "failed".
    """
    check_workers(workers, scheduler)
    plan, folder = plan_tuning(config), default_folder(config) if out is None else Path(out)
    trials = plan.design_trials()
    with open_store(folder, _KIND) as store:
        complete = functools.partial(
            execute, store=store, workers=workers, scheduler=scheduler, progress=progress
        )
        trials, revisions = resumed(trials, store, f"{plan.algorithm.text} in the design")
        copies = save_instances(store, plan.instances)
        for code in (plan.algorithm, *plan.objectives):
            for name, content in code.copies.items():
                store.write_file(name, content)
        if failed := complete(trial.job for trial in trials).failed:
            return _failure(plan, folder, failed)
        design, factors = plan.design, plan.config.factors
        records = _records(plan, store, trials)
        effects = Effects(factors, design.rows, design.is_grid, plan.response, records)
        chosen = plan.levels(effects.chosen)

        checks, notes = resumed(
            plan.confirmation_trials(chosen), store, f"{plan.algorithm.text} in the confirmation"
        )
        if failed := complete((trial.job for trial in checks), noun="confirmation run").failed:
            return _failure(plan, folder, failed)
        confirmation = effects.confirm(_records(plan, store, checks), plan.config.alpha)
        manifest = {
            "config": plan.file.text,
            "design": design.name,
            "rows": design.rows.tolist(),
            "response": plan.response,
            "instances": copies,
            "boxes": {label: scale.box.to_dict() for label, scale in effects.scales.items()},
            "chosen": chosen,
            "verdict": confirmation.verdict,
            "runs": [
                {"setting": t.setting, "instance": t.instance, "seed": t.seed, "key": t.job.key}
                for t in (*trials, *checks)
            ],
        }
        comment = textwrap.indent(textwrap.fill(confirmation.sentence, 96), "# ")
        tables, files = tuning_tables(effects, confirmation, TABLES)
        files |= tuning_figures(effects, FIGURES)
        files[TUNED] = f"{comment}\n{plan.tuned_campaign(chosen, copies)}"
        files[_MANIFEST] = store.json_content(_MANIFEST, manifest)
        replace_files(folder, files)
        return TuningReport(
            folder=folder,
            design=design.name,
            verdict=confirmation.verdict,
            notes=(*revisions, *notes, *_cautions(effects), confirmation.sentence),
            chosen=chosen,
            tables=tables,
        )


def _records(plan: TuningPlan, store: JobStore, trials: Sequence[Trial]) -> list[RunRecord]:
    names = [objective.name for objective in plan.objectives]
    return [
        read_record(
            store,
            trial.job.key,
            plan.instances[trial.instance],
            names,
            instance_label=trial.instance,
            algorithm_label=trial.setting,
            seed=trial.seed,
        )
        for trial in trials
    ]


def _failure(plan: TuningPlan, folder: Path, failed: Sequence[str]) -> TuningReport:
    note = (
        f"{len(failed)} runs failed, first {failed[0]}. Nothing is analysed until all have "
        "finished. Running again retries only these."
    )
    return TuningReport(folder=folder, design=plan.design.name, verdict="failed", notes=(note,))


def _cautions(effects: Effects) -> list[str]:
    notes = []
    if empty := int((~effects.runs["feasible"]).sum()):
        score = "0" if effects.larger_is_better else "twice the worst response on their instance"
        notes.append(
            f"{empty} of {len(effects.runs)} runs found nothing feasible and score {score}."
        )
    if effects.signal.min() == effects.signal.max():
        notes.append("Every setting scored the same, so the choice of levels is arbitrary.")
    return notes
