"""A hash of all that is compiled into a kernel: its code, its options, and whatever they name.

numba watches only a kernel's own file. It would keep stale copies of the kernels, constants and
types that come from other files.
"""

import enum
import functools
import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


@functools.cache
def stamp(function: Callable[..., Any]) -> bytes:
    """The hash of a function and of all that it calls, at any depth."""
    digest, reached = hashlib.sha256(), [function]
    for caller in reached:
        description, callees = _described(caller)
        digest.update(description.encode())
        reached.extend(callee for callee in dict.fromkeys(callees) if callee not in reached)
    return digest.digest()


@functools.cache
def _described(function: FunctionType) -> tuple[str, list[FunctionType]]:
    """One function as text, and the functions that it names."""
    names = sorted(set(_names(function.__code__)))
    callees: list[FunctionType] = []
    modules: set[ModuleType] = set()

    def named_in(space: dict[str, Any]) -> Any:
        return [(name, describe(space[name])) for name in names if name in space]

    def describe(value: Any) -> Any:
        if isinstance(value, ModuleType):
            if value in modules:
                return value.__name__
            modules.add(value)
            return value.__name__, named_in(vars(value))
        if isinstance(value, CodeType):
            variables = value.co_argcount, value.co_varnames, value.co_freevars, value.co_names
            return value.co_code, value.co_exceptiontable, variables, describe(value.co_consts)
        if isinstance(value, tuple):
            return describe(type(value)), [describe(item) for item in value]
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, value.tolist()
        if isinstance(value, enum.EnumType):
            return value, value.__members__
        if isinstance(value, type):
            return value, [getattr(value, part, None) for part in ("_fields", "_field_defaults")]
        if callable(value) and hasattr(value, "__name__"):
            home = getattr(value, "__module__", None) or ""
            source = getattr(value, "__wrapped__", value)
            if isinstance(source, FunctionType) and home.partition(".")[0] != "numpy":
                callees.append(source)
            return home, value.__name__
        return value

    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    own = describe((function.__code__, function.__defaults__, cells))
    options = getattr(function, "compile_options", None)
    return repr((function.__qualname__, options, own, named_in(function.__globals__))), callees


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
