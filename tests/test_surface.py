"""The public names, parameters, flags and config keys of each release are still there.

Today's surface is read through `import alpmo` and the command line alone, so modules may move.
To record that of a new release: python tests/test_surface.py > tests/stored/N/surface.txt
"""

import contextlib
import inspect
import io
import json
import re
import runpy
import sys
from pathlib import Path
from unittest import mock

import pytest

import alpmo

STORED = Path(__file__).parent / "stored"


def output_of(*arguments):
    with (
        mock.patch.object(sys, "argv", ["alpmo", *map(str, arguments)]),
        contextlib.redirect_stdout(io.StringIO()) as printed,
        pytest.raises(SystemExit) as ended,
    ):
        runpy.run_module("alpmo", run_name="__main__")
    assert not ended.value.code
    return printed.getvalue()


def parameters(name, function):
    """Each parameter, its place if it can be passed by place, and whether it may be left out."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # not callable, or a built-in
        return
    for place, parameter in enumerate(signature.parameters.values()):
        if parameter.name == "self":
            continue
        yield f"{name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name}) is argument {place + 1}"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}) is optional"


def python_names():
    for module in (alpmo, alpmo.plots):
        prefix = "alpmo" if module is alpmo else "alpmo.plots"
        for short in module.__all__:
            name, value = f"{prefix}.{short}", getattr(module, short)
            yield name
            yield from parameters(name, value)
            # What a class inherits from a library is that library's promise.
            for owner in value.__mro__ if inspect.isclass(value) else ():
                if owner.__module__.startswith("alpmo."):
                    for member in {*vars(owner), *inspect.get_annotations(owner)}:
                        if not member.startswith(("_", "model_")):
                            yield f"{name}.{member}"
                            yield from parameters(f"{name}.{member}", getattr(value, member, None))


def flags():
    listed = output_of("--help").partition("Commands:")[2]
    for command in ["", *re.findall(r"^  (\S+)", listed, re.MULTILINE)]:
        options = output_of(*command.split(), "--help").partition("Options:")[2]
        for heading in re.findall(r"^  (-.*?)(?:  |$)", options, re.MULTILINE):
            for flag in re.findall(r"(?:^| )(--?\w[\w-]*)", heading):
                yield f"{command or 'alpmo'} {flag}"


def keys(node, definitions, path=""):
    """The keys below a node of a JSON Schema, alone and with their path, and their choices."""
    if not isinstance(node, dict):
        return
    if "$ref" in node:
        yield from keys(definitions[node["$ref"].rpartition("/")[2]], definitions, path)
    for choice in node.get("enum", [node["const"]] if "const" in node else []):
        yield f"{path} = {choice}"
    for key, inner in node.get("properties", {}).items():
        below = f"{path}.{key}".lstrip(".")
        yield from (key, below, *keys(inner, definitions, below))
    alternatives = [inner for word in ("anyOf", "oneOf", "allOf") for inner in node.get(word, [])]
    for inner in (*alternatives, node.get("items"), node.get("additionalProperties")):
        yield from keys(inner, definitions, path)


def config_keys():
    for kind in ("campaign", "tuning", "simulation"):
        schema = json.loads(output_of("schema", kind))
        yield from (f"{kind}: {key}" for key in keys(schema, schema["$defs"]))


def listed_names():
    for kind in ("objective", "instance"):
        for name in re.findall(r"^  (\S+)", output_of("list", f"{kind}s"), re.MULTILINE):
            yield f"{kind} {name}"
    for section in output_of("list", "algorithms").strip().split("\n\n"):
        name = f"algorithm {section.partition(':')[0]}"
        yield name
        for parameter, text in re.findall(r"^  (\w+)=(.*(?:\n   .*)*)", section, re.MULTILINE):
            yield f"{name}({parameter})"
            for choices in re.findall(r"One of: (.*)\.$", " ".join(text.split())):
                yield from (f"{name}({parameter}) = {choice}" for choice in choices.split(", "))


def surface():
    return {*python_names(), *flags(), *config_keys(), *listed_names()}


def test_the_surface_of_a_release_never_shrinks():
    records = STORED.glob("*/surface*.txt")
    promised = {line for record in records for line in record.read_text("utf-8").splitlines()}
    assert promised
    assert sorted(promised - surface()) == []


@pytest.mark.parametrize("config", sorted(STORED.glob("*/policies.yaml")))
def test_each_policy_of_a_release_takes_its_parameters(config, tmp_path):
    assert output_of("simulate", config, "--dry-run", "--out", tmp_path / "out")


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
