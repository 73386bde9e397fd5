"""Where a study's config comes from, and which folder its results go to."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from alpmo.errors import InputError
from alpmo.files.dict_file import DictFile
from alpmo.files.yaml_file import YamlFile, load_yaml

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]
Folder = str | os.PathLike[str] | None


def folder_for(out: Folder, stem: str, title: str, kind: str) -> Path:
    """`out`, or else a folder under runs/ that is named after the config's file or its title."""
    if out is None:
        return Path("runs") / (stem or re.sub(r"[^\w-]+", "-", title).strip("-")[:60] or kind)
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be the path of a folder, not {out!r}", "out")
    return Path(out)


def load_config(config: ConfigSource, kind: str = "", out: Folder = None) -> YamlFile:
    """The config's content, able to name the place of a fault in it.

    Code that is given as an object keeps the digest by which the study's folder knows it.
    """
    if isinstance(config, Mapping):
        from alpmo.studies.dict_config import plain_config

        folder = folder_for(out, "", str(config.get("name") or ""), kind)
        return DictFile(plain_config(config, folder))
    if not isinstance(config, str | os.PathLike):
        raise InputError(
            "a config is the path of a YAML file or a dict with the same keys, not an object of "
            f"the type {type(config).__name__}",
            "config",
        )
    return load_yaml(os.fsdecode(config))
