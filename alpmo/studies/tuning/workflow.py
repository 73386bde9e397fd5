"""A tuning from its config to a confirmed choice of parameters."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from alpmo.files.replacement import replace_files
from alpmo.studies.instance_copies import save_instances
from alpmo.studies.source import ConfigSource
from alpmo.studies.tuning.adaptive import Trials, check_factors
from alpmo.studies.tuning.confirmation import Confirmation
from alpmo.studies.tuning.effects import Effects
from alpmo.studies.tuning.outcome import Outcome
from alpmo.studies.tuning.plan import TuningPlan, plan_tuning
from alpmo.studies.tuning.report import TuningReport
from alpmo.studies.tuning.report_files import OWN_FILES, report_files
from alpmo.studies.tuning.stages import RunsFailed, Stages
from alpmo.studies.tuning.tuned_campaign import TUNED, tuned_campaign
from alpmo.studies.workflow import open_study


def tune(
    config: ConfigSource,
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    timeout: float | None = None,
    rerun: str | Sequence[str] | None = None,
) -> TuningReport:
    """Choose an algorithm's parameters by experiment, and test the choice against the start.

    The design is a Taguchi array, a full grid, or adaptive. Its two finalists meet on fresh seeds.
    The winner then meets the start on other fresh seeds, and on the ``test_instances`` if there
    are any. The folder gets ``report.html``, its tables and figures, and ``tuned.yaml``.

    Parameters
    ----------
    config
        The tuning's YAML file, or a dict with the same keys. An import path in it runs that code.
    out, workers, scheduler, progress, timeout, rerun
        As for `run`. Stored runs are reused in the same way.

    Returns
    -------
    TuningReport
        A run that fails raises nothing. An adaptive design leaves that trial out and goes on.
        Any other failure leaves a comparison unbalanced, and the verdict is "failed".
    """
    plan = plan_tuning(config, out)
    if not plan.design:
        check_factors(plan)
    with open_study(plan, out, workers, scheduler, progress, timeout, rerun) as study:
        store, stages = study.store, Stages(plan, study)
        copies = save_instances(store, plan.instances | plan.test_instances)
        head: dict[str, Any] = {"folder": store.folder, "design": plan.design_name}
        try:
            with study.keeping_workers():
                search, selection = stages.array() if plan.design else stages.adaptive()
                confirmation = stages.confirmation(selection.chosen, search.responses)
        except RunsFailed as failure:
            failed = tuple(study.failed)
            return TuningReport(**head, verdict="failed", notes=(str(failure),), failed=failed)
        finally:
            study.warn_of_reuse([*plan.runs, *stages.later_runs])
        cautions = (*plan.notes, *_cautions(plan, search, confirmation))
        outcome = Outcome(selection, confirmation, cautions)
        tables, files = report_files(plan, search, outcome)
        files[TUNED] = tuned_campaign(plan, selection.chosen, copies, confirmation.sentence)
        manifest = _manifest(stages, search, outcome, copies)
        files[plan.manifest_name] = store.json_content(plan.manifest_name, manifest)
        replace_files(store.folder, files, OWN_FILES)
    tuned = plan.parameters(selection.chosen)
    trials = search.finished if isinstance(search, Trials) else []
    return TuningReport(
        **head,
        verdict=confirmation.verdict,
        notes=(*cautions, *filter(None, [selection.sentence]), confirmation.sentence),
        chosen=selection.chosen,
        recommended=plan.start_parameters if confirmation.keep_start else tuned,
        tables=tables,
        failed=tuple(f"trial {trial.number}" for trial in trials if trial.status == "failed"),
    )


def _manifest(
    stages: Stages, search: Effects | Trials, outcome: Outcome, copies: Mapping[str, str]
) -> dict[str, Any]:
    plan, scales = stages.plan, search.responses.scales | outcome.confirmation.responses.scales
    if isinstance(search, Effects):
        tried: dict[str, Any] = {"rows": search.rows.tolist()}
    else:
        trials = [
            {"setting": t.setting, "status": t.status, "cause": t.cause} for t in search.finished
        ]
        tried = {"optuna": search.optuna_version, "trials": trials}
    return {
        "config": plan.file.text,
        "design": plan.design_name,
        **tried,
        "response": plan.response,
        "instances": copies,
        "test_instances": list(plan.test_instances),
        "boxes": {label: scale.box.to_dict() for label, scale in scales.items()},
        "start": plan.start_parameters,
        "finalists": outcome.selection.finalists,
        "predates_selection": stages.predates_selection,
        "chosen": outcome.selection.chosen,
        "verdict": outcome.confirmation.verdict,
        "runs": plan.listed([*plan.runs, *stages.later_runs]),
    }


def _cautions(
    plan: TuningPlan, search: Effects | Trials, confirmation: Confirmation
) -> Iterator[str]:
    score = (
        "0" if search.responses.larger_is_better else "twice the worst response on their instance"
    )
    for noun, runs in (("runs", search.runs), ("confirmation runs", confirmation.runs)):
        if empty := int((~runs["feasible"]).sum()):
            yield f"{empty} of {len(runs)} {noun} found nothing feasible and score {score}."
    scores = search.signal if isinstance(search, Effects) else search.means
    if len(scores) > 1 and scores.min() == scores.max():
        yield "Every setting scored the same, so the choice of levels is arbitrary."
    if isinstance(search, Effects):
        return
    count = len(search.finished)
    for status, words, advice in (
        ("refused", "were refused by the algorithm", ""),
        ("failed", "failed and are left out", " Running again retries them."),
    ):
        if found := [trial for trial in search.finished if trial.status == status]:
            first = f"Trial {found[0].number} was the first: {found[0].cause.rstrip('.')}."
            yield f"{len(found)} of {count} trials {words}. {first}{advice}"
    if count < plan.config.trials:
        yield f"The design ended after {count} trials, because it found no new setting to try."
