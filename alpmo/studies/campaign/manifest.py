"""A campaign's folder: all that its report needs, wherever the folder is moved."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from alpmo.analysis.study import Study
from alpmo.errors import InputError
from alpmo.execution.jobs import encode
from alpmo.execution.store import JobStore
from alpmo.files.folders import MARKER
from alpmo.instances.document import from_document, to_document
from alpmo.model.instance import Instance
from alpmo.studies.runs import read_record

if TYPE_CHECKING:
    from alpmo.studies.campaign.plan import CampaignPlan

KIND = "campaign"
MANIFEST = "campaign.json"


def save_plan(store: JobStore, plan: "CampaignPlan") -> None:
    """Write all but the runs. The manifest comes last, so it never names what is not there."""
    for name, content in plan.copies.items():
        store.write_file(name, content)
    for key, output in plan.fronts.items():
        store.keep(key, encode(key, output))
    manifest = {
        "name": plan.name,
        "objectives": plan.objectives,
        "instances": save_instances(store, plan.instances),
        "algorithms": plan.algorithms,
        "report": plan.report_settings,
        "config": plan.config_text,
        "proofs": plan.proofs,
        "revision_notes": plan.revision_notes,
        "runs": [run._asdict() for run in plan.runs],
    }
    store.write_json(MANIFEST, manifest)


def save_instances(store: JobStore, instances: Mapping[str, Instance]) -> dict[str, str]:
    """Copy instances into the store, each named by its content; gives the names by label."""
    names = {}
    for label, instance in instances.items():
        content = json.dumps(to_document(instance)).encode()
        names[label] = _instance_name(content)
        store.write_file(names[label], content)
    return names


def load_instances(store: JobStore, names: Mapping[str, str]) -> dict[str, Instance]:
    instances = {}
    for label, name in names.items():
        try:
            content = (store.folder / name).read_bytes()
        except OSError as error:
            raise store.damaged(name) from error
        if _instance_name(content) != name:
            raise store.damaged(name)
        instances[label] = from_document(json.loads(content))
    return instances


def load_study(folder: str | os.PathLike[str]) -> Study:
    """The campaign as it stands, finished or not. No user's code is run and no input is read."""
    store = JobStore(Path(folder).absolute())
    _require_campaign(Path(folder))
    manifest = store.read_json(MANIFEST)
    try:
        objectives = tuple(manifest["objectives"])
        instances = load_instances(store, manifest["instances"])
        runs = tuple(
            read_record(
                store,
                run["key"],
                instances[run["instance"]],
                objectives,
                instance_label=run["instance"],
                algorithm_label=run["algorithm"],
                seed=run["seed"],
            )
            for run in manifest["runs"]
        )
        proofs = {label: store.read(key) for label, key in manifest["proofs"].items()}
        return Study(
            name=manifest["name"],
            objectives=objectives,
            instances=instances,
            algorithms=tuple(manifest["algorithms"]),
            runs=runs,
            config_text=manifest["config"],
            revision_notes=tuple(manifest.get("revision_notes", ())),
            proofs={label: proof.facts["proof"] for label, proof in proofs.items() if proof},
            report_settings=manifest["report"],
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise store.damaged(MANIFEST) from error


def _instance_name(content: bytes) -> str:
    return f"instances/{hashlib.sha256(content).hexdigest()[:32]}.json"


def _require_campaign(folder: Path) -> None:
    # The marker is a hidden file, which copying readily leaves behind.
    if (folder / MANIFEST).exists():
        return
    if not folder.is_dir():
        cause = "this is a file, not a folder" if folder.exists() else "there is no such folder"
        raise InputError(f"{folder}: {cause}. Name the folder that `alpmo run` wrote.")
    marker = folder / MARKER
    held = marker.read_text(errors="replace").strip() if marker.is_file() else ""
    if held != KIND:
        cause = f"holds a {held}, not a campaign" if held else "holds no campaign"
        raise InputError(f"{folder}: this folder {cause}. Name one that `alpmo run` wrote.")
