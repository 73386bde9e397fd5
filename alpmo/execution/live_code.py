"""A function or class from a script or notebook, packed so that any worker can run it.

The user's own code travels whole, as it is in memory. Workers import installed packages themselves.
"""

import functools
import importlib
import io
import itertools
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from alpmo.errors import InputError
from alpmo.execution.fingerprint import CachedFunction, Fingerprint, used_globals
from alpmo.execution.libraries import definition_in_library, is_users, object_in_library

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


class LiveCode:
    """An object with its ``digest``, a ``listing`` for readers, and a copy for workers."""

    def __init__(self, value: Any) -> None:
        found = Fingerprint(value)
        self.digest = found.digest
        self.listing = "\n".join(dict.fromkeys(found.listing))
        self._original = value
        self._python = _PYTHON
        buffer = io.BytesIO()
        try:
            with _by_value(found.modules):
                _Pickler(buffer).dump((value, found.imported))
        except Exception as error:  # a user's object may raise anything when it is pickled
            raise InputError(f"it cannot be sent to a worker: {error}") from error
        self._packed = buffer.getvalue()

    def earlier_digest(self) -> str:
        """The digest that alpmo 0.2 gave it."""
        return Fingerprint(self._original, as_compiled=True).digest

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_original": None, "listing": ""}

    @contextmanager
    def loaded(self) -> Iterator[Any]:
        """In a worker, a fresh copy, so that no run sees what another has left in a variable."""
        # Unpickling a class where it was defined would cut its methods off from their globals.
        if self._original is not None:
            yield self._original
            return
        if self._python != _PYTHON:
            raise InputError(f"its code needs Python {self._python}, and its worker has {_PYTHON}")
        value, imported = pickle.loads(self._packed)
        displaced = {name: sys.modules[name] for name in imported if name in sys.modules}
        sys.modules.update(imported)
        try:
            yield value
        finally:
            for name in imported:
                sys.modules.pop(name, None)
            sys.modules.update(displaced)


class _Pickler(cloudpickle.Pickler):
    """Adds what cloudpickle refuses, or would leave for the worker to import."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and is_users(value):
            left_out = ("__builtins__", "__loader__", "__spec__")
            content = {name: item for name, item in vars(value).items() if name not in left_out}
            if "__path__" in content:
                content["__path__"] = list(content["__path__"])
            return _new_module, (value.__name__,), content
        if place := object_in_library(value):
            return _imported, place
        if type(value) is CachedFunction and not definition_in_library(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if type(value) is functools.cached_property:
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        with _without_parent_namespace(value):
            recipe = super().reducer_override(value)
        match recipe:
            # cloudpickle misses a variable that only the body of an inner class uses. The parts
            # of a recipe are pickle's protocol, but what its state holds is private to cloudpickle.
            case (make, arguments, state, None, None, setter) if isinstance(value, FunctionType):
                state = setter, state, used_globals(value)
                return make, arguments, state, None, None, _set_function_state
        return recipe


def _set_function_state(function: FunctionType, parts: tuple[Any, Any, dict[str, Any]]) -> None:
    setter, state, variables = parts
    setter(function, state)
    function.__globals__.update(variables)


@contextmanager
def _without_parent_namespace(value: Any) -> Iterator[None]:
    """pydantic keeps all local variables of the function in which a class was defined."""
    name = "__pydantic_parent_namespace__"
    with ExitStack() as undo:
        if isinstance(value, type) and (held := vars(value).get(name)):
            undo.callback(setattr, value, name, held)
            setattr(value, name, None)
        yield


def _new_module(name: str) -> ModuleType:
    return ModuleType(name)


def _imported(module: str, name: str) -> Any:
    return getattr(importlib.import_module(module), name)


def _cached(function: Any, settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


@contextmanager
def _by_value(modules: Iterable[str]) -> Iterator[None]:
    """Have the functions and classes of these modules pickled whole, and not by their names."""
    with ExitStack() as undo:
        # numba pickles its compiled functions with a private cloudpickle. Without that, workers
        # import them by name, and a run fails if its worker cannot.
        libraries: list[Any] = [cloudpickle, sys.modules.get("numba.cloudpickle")]
        for library, name in itertools.product(libraries, modules):
            is_named = getattr(module := sys.modules[name], "__name__", None) == name
            if is_named and hasattr(library, "register_pickle_by_value"):
                try:  # the only public way to learn whether the user has registered it
                    library.unregister_pickle_by_value(module)
                except ValueError:
                    undo.callback(library.unregister_pickle_by_value, module)
                library.register_pickle_by_value(module)
        yield
