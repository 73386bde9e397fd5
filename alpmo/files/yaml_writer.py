"""Writing a document with one line for each of its rows, in YAML or JSON."""

import json
import re
from collections.abc import Mapping
from typing import Any

_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
# YAML 1.1 readers take these for something other than text.
_RESERVED = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
# YAML takes these for line ends, or refuses them, unless they are escaped.
_UNPRINTABLE = re.compile("[\x7f-\xa0\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


def dump(document: Mapping[str, Any], *, as_json: bool = False) -> str:
    """The text of a mapping of JSON values. Every number reads back exactly."""
    inline = _json if as_json else _yaml
    entries = []
    for key, value in document.items():
        if not (value and isinstance(value, list | dict)) or _are_short_names(value):
            entries.append(f"{inline(key)}: {inline(value)}")
            continue
        if isinstance(value, dict):
            rows, brackets = [f"{inline(k)}: {inline(item)}" for k, item in value.items()], "{}"
        else:
            rows, brackets = [("" if as_json else "- ") + inline(item) for item in value], "[]"
        if as_json:
            body = ",\n    ".join(rows)
            entries.append(f"{inline(key)}: {brackets[0]}\n    {body}\n  {brackets[1]}")
        else:
            entries.append("\n  ".join([f"{inline(key)}:", *rows]))
    return "{\n  " + ",\n  ".join(entries) + "\n}\n" if as_json else "\n".join(entries) + "\n"


def _are_short_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(v, str) and len(v) < 20 for v in value)


def _json(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if isinstance(value, str) and _WORD.fullmatch(value) and value.lower() not in _RESERVED:
        return value
    return repr(value) if type(value) in (int, float) else _json(value)
