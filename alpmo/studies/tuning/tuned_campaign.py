"""``tuned.yaml``: a campaign of a tuning's choice beside its start."""

import textwrap
from collections.abc import Mapping

import yaml

from alpmo.files.json_values import json_value
from alpmo.instances.catalogue import CATALOGUE
from alpmo.studies.config import InstanceEntry
from alpmo.studies.tuning.plan import Setting, TuningPlan

TUNED = "tuned.yaml"


def tuned_campaign(
    plan: TuningPlan, chosen: Setting, copies: Mapping[str, str], verdict: str
) -> str:
    """The confirmation as a campaign, under its `verdict`. It lies in the tuning's folder, so it
    names that folder's `copies` of instances, and its copies of the user's code."""
    section = "test_instances" if plan.test_instances else "instances"
    instances = plan.file.data[section]
    if any(_needs_a_file(plan, entry) for entry in getattr(plan.config, section)):
        labels = plan.test_instances or plan.instances
        instances = [{"source": copies[label], "label": label} for label in labels]
    code = (plan.algorithm, *plan.objectives)
    name, *objectives = (entry.stored_path or entry.text for entry in code)
    campaign = {
        "name": f"{plan.name[:190]}, tuned",
        "objectives": objectives,
        "instances": instances,
        "algorithms": [
            {"name": name, "label": "tuned", "parameters": plan.parameters(chosen)},
            {"name": name, "label": plan.start_label, "parameters": plan.start_parameters},
        ],
        "seeds": plan.confirmation_seeds,
        "budget": plan.config.budget.model_dump(exclude_none=True),
    }
    if plan.config.timeout:
        campaign["timeout"] = plan.config.timeout
    comments = [verdict]
    if fileless := [entry.text for entry in code if entry.stored_path is None]:
        comments.append(
            f"These have no file of their own: {', '.join(fileless)}. Before you run this "
            "campaign, save them in a file and name them as in mine.py:Name. Or load it as a "
            "dict, and put the objects in place of their names."
        )
    head = "".join(f"# {line}\n" for comment in comments for line in textwrap.wrap(comment, 96))
    return head + yaml.safe_dump(
        json_value(campaign), sort_keys=False, default_flow_style=None, allow_unicode=True
    )


def _needs_a_file(plan: TuningPlan, entry: InstanceEntry) -> bool:
    """Whether the entry is an object or may name a file. The tuning's folder has neither."""
    settings = entry.generate.model_fields_set if entry.generate else set()
    if {"airport", "separation"} & {*entry.model_fields_set, *entry.grid, *settings}:
        return True
    if entry.source is None:
        return False
    return entry.source.lower() not in CATALOGUE or (plan.file.path.parent / entry.source).is_file()
