"""``alpmo list``."""

import json
import textwrap
from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from alpmo.cli.console import say
from alpmo.errors import InputError, unknown

_WIDTH = 100


def command(
    topic: Annotated[
        str | None,
        typer.Argument(
            metavar="[TOPIC]",
            help="objectives, instances, airports, algorithms, or an algorithm's name. The last "
            "two explain each parameter.",
        ),
    ] = None,
) -> None:
    """Show the algorithms, objectives, instances and airport layouts."""
    from alpmo import plugins
    from alpmo.algorithms.registry import ALGORITHMS

    sections = {"objectives": _objectives, "instances": _instances, "airports": _airports}
    if topic is None:
        _algorithms()
        for section in sections.values():
            say()
            section()
    elif topic in sections:
        sections[topic]()
    elif topic == "algorithms":
        for name in ALGORITHMS:
            _algorithm(name)
            say()
    elif topic in ALGORITHMS or plugins.is_import_path(topic):
        _algorithm(topic)
    else:
        raise InputError(unknown("topic", topic, ["algorithms", *sections, *ALGORITHMS]))


def _algorithms() -> None:
    from alpmo.algorithms.registry import ALGORITHMS, DEFAULT_ALGORITHM, algorithm_class

    say(f"Algorithms (default: {DEFAULT_ALGORITHM}; `alpmo list NAME` explains the parameters)")
    entries = {}
    for name in ALGORITHMS:
        kind = algorithm_class(name)
        entries[name] = f"{_headline(kind)}\n{' '.join(_parameters(kind))}"
    _show(entries)


def _algorithm(name: str) -> None:
    from alpmo.algorithms.registry import algorithm_class
    from alpmo.model.rules import RULES

    kind = algorithm_class(name)
    say(f"{name}: {_headline(kind)}")
    if refused := [words for rule, words in RULES.items() if rule not in kind.handled_rules]:
        say(textwrap.fill(f"It refuses instances with: {', '.join(refused)}.", _WIDTH))
    _show(_parameters(kind) or {"(no parameters)": ""})


def _headline(kind: Any) -> str:
    line = (kind.__doc__ or "").strip().partition("\n")[0].replace("``", "")
    return f"{line} [single-objective]" if kind.single_objective else line


def _parameters(kind: Any) -> dict[str, str]:
    """Each parameter, written as --set takes it, with its description and choices."""
    parameters = {}
    for name, field in kind.model_fields.items():
        default = (
            "REQUIRED" if field.is_required() else field.get_default(call_default_factory=True)
        )
        shown = default if isinstance(default, str) else json.dumps(default, default=str)
        text = field.description or ""
        if get_origin(field.annotation) is Literal:
            text += f"\nOne of: {', '.join(map(str, get_args(field.annotation)))}."
        parameters[f"{name}={shown.replace(', ', ',')}"] = text.strip()
    return parameters


def _objectives() -> None:
    from alpmo.model.objectives import DEFAULT_OBJECTIVES, OBJECTIVES

    say(f"Objectives, all minimised (default: {','.join(DEFAULT_OBJECTIVES)})")
    titles = {}
    for name, objective in OBJECTIVES.items():
        needs = f"; needs the label '{objective.needs_label}'" if objective.needs_label else ""
        titles[name] = objective.title + needs
    _show(titles)


def _instances() -> None:
    from alpmo.instances.catalogue import CATALOGUE, whereabouts

    say("Instances")
    _show(
        {
            name: f"{entry.aircraft} aircraft, {whereabouts(name)}"
            for name, entry in CATALOGUE.items()
        }
    )


def _airports() -> None:
    from alpmo.instances.airport import EXAMPLES

    say("Airport layouts for --airport (illustrations, not real airports)")
    _show(EXAMPLES)


def _show(entries: Mapping[str, str]) -> None:
    """Names in one column and their wrapped texts in another."""
    width = min(max(map(len, entries)), _WIDTH // 2)
    for name, text in entries.items():
        lines = [
            line
            for part in text.splitlines()
            for line in textwrap.wrap(part, _WIDTH - width - 4, break_on_hyphens=False)
        ]
        for k, line in enumerate(lines or [""]):
            say(f"  {'' if k else name:{width}}  {line}".rstrip())
