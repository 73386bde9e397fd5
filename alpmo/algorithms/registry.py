"""Algorithms by name. A module is imported only when its algorithm is asked for."""

from collections.abc import Mapping, Sequence
from typing import Any

from alpmo import plugins
from alpmo.algorithms.base import Algorithm
from alpmo.errors import InputError, unknown
from alpmo.files.validation import validated
from alpmo.model.instance import Instance
from alpmo.model.objectives import Objective
from alpmo.model.rules import RULES, rules_in_use

DEFAULT_ALGORITHM = "frontier"
#: The algorithms whose word a result takes for "optimal" and "infeasible".
PROVERS = ("frontier", "milp")
ALGORITHMS = {
    "frontier": "alpmo.algorithms.frontier.algorithm:Frontier",
    "milp": "alpmo.algorithms.milp.algorithm:Milp",
    "nsga2": "alpmo.algorithms.evolutionary.nsga2:Nsga2",
    "nsga3": "alpmo.algorithms.evolutionary.nsga3:Nsga3",
    "smsemoa": "alpmo.algorithms.evolutionary.smsemoa:SmsEmoa",
    "spea2": "alpmo.algorithms.evolutionary.spea2:Spea2",
    "moead": "alpmo.algorithms.evolutionary.moead:Moead",
    "rvea": "alpmo.algorithms.evolutionary.rvea:Rvea",
    "mopso": "alpmo.algorithms.evolutionary.mopso:Mopso",
    "psa": "alpmo.algorithms.published.awasthi.psa:Psa",
    "fcfs": "alpmo.algorithms.published.zhang.rules:Fcfs",
    "erd": "alpmo.algorithms.published.zhang.rules:Erd",
    "edd": "alpmo.algorithms.published.zhang.rules:Edd",
    "atc": "alpmo.algorithms.published.zhang.rules:Atc",
    "atcs": "alpmo.algorithms.published.zhang.rules:Atcs",
    "atcsr": "alpmo.algorithms.published.zhang.rules:Atcsr",
    "mpds": "alpmo.algorithms.published.zhang.rules:Mpds",
    "mpds-mha": "alpmo.algorithms.published.zhang.mpds_mha:MpdsMha",
    "dls": "alpmo.algorithms.published.vie.dls:Dls",
}


def algorithm_class(name: str) -> type[Algorithm]:
    """The class behind a registered name or a user's import path."""
    if name not in ALGORITHMS and not plugins.is_import_path(name):
        raise InputError(unknown("algorithm", name, ALGORITHMS), "algorithm")
    found = plugins.load(ALGORITHMS.get(name, name))
    if not (isinstance(found, type) and issubclass(found, Algorithm)):
        raise InputError(f"'{name}' is not a subclass of alpmo.Algorithm", "algorithm")
    return found


def algorithm_name(algorithm: Algorithm) -> str:
    path = f"{type(algorithm).__module__}:{type(algorithm).__name__}"
    return next((name for name, home in ALGORITHMS.items() if home == path), path)


def build_algorithm(name: str, parameters: Mapping[str, Any] | None = None) -> Algorithm:
    """The algorithm with checked parameters. An error's ``key`` is the parameter at fault."""
    kind = algorithm_class(name)
    try:
        return validated(kind, dict(parameters or {}), "parameter")
    except InputError as error:
        raise InputError(f"{name}: {error}", error.key) from error


def check_problem(
    algorithm: Algorithm, name: str, instance: Instance, objectives: Sequence[Objective]
) -> None:
    """Refuse, before any run, a problem that `algorithm` cannot take as it stands."""
    handled = type(algorithm).handled_rules
    if refused := [rule for rule in rules_in_use(instance) if rule not in handled]:
        rules = ", ".join(f"{RULES[rule]} ('{rule}')" for rule in refused)
        raise InputError(
            f"{name} cannot handle these rules of {instance.name}: {rules}. frontier, milp, fcfs "
            "and the evolutionary algorithms handle every rule.",
            "algorithm",
        )
    for objective in objectives:
        if objective.needs_label:  # It says what is missing.
            objective.values(instance, instance.target[None])
    algorithm.check(instance, objectives)
