"""Multi-objective experiments on the aircraft landing problem.

The names in ``__all__`` and in ``alpmo.plots`` are the public interface; the rest is internal.
"""

import importlib
from typing import Any

from alpmo.version import __version__

# Loaded on first use, so that `alpmo --help` imports neither NumPy nor numba.
_HOMES = {
    "Algorithm": "alpmo.algorithms.base",
    "InputError": "alpmo.errors",
    "Instance": "alpmo.model.instance",
    "LandingTimesProblem": "alpmo.problems.landing_times",
    "MOPSO": "alpmo.algorithms.evolutionary.swarm",
    "PymooAlgorithm": "alpmo.algorithms.evolutionary.pymoo_algorithm",
    "Result": "alpmo.solving.result",
    "Run": "alpmo.algorithms.run",
    "Schedules": "alpmo.model.schedules",
    "SequenceProblem": "alpmo.problems.sequence",
    "check": "alpmo.solving.audit",
    "generate": "alpmo.instances.generator",
    "load_result": "alpmo.solving.folder",
    "read": "alpmo.instances.read",
    "report": "alpmo.studies.campaign.report",
    "run": "alpmo.studies.campaign.workflow",
    "simulate": "alpmo.studies.simulation.workflow",
    "solve": "alpmo.solving.solve",
    "tune": "alpmo.studies.tuning.workflow",
    "write": "alpmo.instances.document",
}

__all__ = ["__version__"]
__all__.extend(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "plots":
        return importlib.import_module("alpmo.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'alpmo' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
