"""The copies of instances in a study's folder, each named by its content."""

import hashlib
import json
from collections.abc import Mapping

from alpmo.execution.store import JobStore
from alpmo.instances.document import from_document, to_document
from alpmo.model.instance import Instance


def save_instances(store: JobStore, instances: Mapping[str, Instance]) -> dict[str, str]:
    """Copy the instances into the store, and return the files' names by label."""
    names = {}
    for label, instance in instances.items():
        content = json.dumps(to_document(instance)).encode()
        names[label] = _name(content)
        store.write_file(names[label], content)
    return names


def load_instance(store: JobStore, name: str) -> Instance:
    try:
        content = (store.folder / name).read_bytes()
    except OSError as error:
        raise store.damaged(name) from error
    if _name(content) != name:
        raise store.damaged(name)
    return from_document(json.loads(content))


def _name(content: bytes) -> str:
    return f"instances/{hashlib.sha256(content).hexdigest()[:32]}.json"
