"""The version of alpmo, and of the libraries that a result depends on."""

import functools
import importlib.metadata
import platform

__version__ = "0.3.0.dev1"

_LIBRARIES = ("numpy", "numba", "pymoo", "moocore", "highspy", "scipy")


@functools.cache
def _library_versions() -> dict[str, str]:
    return {name: importlib.metadata.version(name) for name in _LIBRARIES}


def versions() -> dict[str, str]:
    """What a reader needs to install to repeat a run."""
    return {"alpmo": __version__, "python": platform.python_version(), **_library_versions()}
