"""A hash of a function or class as it is in memory, with all the code and values that it uses.

It leaves out what differs between two runs of one script or notebook: addresses, file names, line
numbers and the order of sets. It cannot see what the code reads while it runs, such as a file.
"""

import dis
import enum
import functools
import hashlib
import importlib.util
import inspect
import itertools
import linecache
import reprlib
import sys
import textwrap
import tokenize
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from pydantic import BaseModel

from alpmo.errors import InputError
from alpmo.execution.libraries import (
    DEPENDENCIES,
    definition_in_library,
    is_users,
    library_source,
    object_in_library,
)
from alpmo.instances.document import to_document
from alpmo.model.instance import Instance

# What Python and pydantic note in a class or module. It says nothing about what the code does.
_BOOKKEEPING = (
    *("__annotat", "__builtins__", "__cached__", "__class_vars__", "__dict__", "__doc__"),
    *("__file__", "__firstlineno__", "__hash__", "__loader__", "__module__", "__path__"),
    *("__pydantic_", "__signature__", "__slotnames__", "__spec__", "__warningregistry__"),
    *("__weakref__", "_abc_impl"),
)
_LINE, _ATTRIBUTES = "__firstlineno__", "__static_attributes__"
_FIELD_TABLES = ("__private_attributes__", "model_computed_fields", "model_fields")
_LISTED_VALUES = (int, float, str, tuple, list, dict, np.ndarray, np.generic)
_USES_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL", "LOAD_FROM_DICT_OR_GLOBALS")
_CALL_FLAGS = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS | inspect.CO_GENERATOR
CachedFunction = type(functools.cache(len))


class Fingerprint:
    """The ``digest`` of a value, and what was met on the way through it.

    ``modules`` names the user's own modules that it draws on, and ``imported`` holds those that its
    functions import while they run. ``listing`` has its source and values, for a reader.

    From Python 3.13 on, a class records its line and the attributes that its methods set, and
    3.13.0 lists those in random order. With `as_compiled`, both count, as they did in alpmo 0.2.
    """

    def __init__(self, value: Any, as_compiled: bool = False) -> None:
        self._as_compiled = as_compiled
        self.modules: set[str] = set()
        self.imported: dict[str, ModuleType] = {}
        self.listing: list[str] = []
        self._trail: list[str] = []
        # Each value is kept with its hash, so that no other can take its address.
        self._seen: dict[int, tuple[Any, str]] = {}
        try:
            self.digest = self._hash([value])[:32]
        except Exception as error:  # a user's object may raise anything when it is taken apart
            culprit = f"'{self._trail[-1]}'" if self._trail else "a value"
            way = f" (through {', '.join(self._trail[-6:-1])})" if self._trail[1:] else ""
            raise InputError(
                f"it uses {culprit}{way}, which cannot be sent to a worker: {error}. Create that "
                "inside the function that needs it, or use plain data in its place."
            ) from error

    def _hash(self, value: Any) -> str:
        if value is None or type(value) in (bool, int, float, complex, str):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, f"loop to {self._trail}{getattr(value, '__name__', '')}"
            digest = hashlib.sha256(type(value).__name__.encode())
            for part in self._parts(value):
                content = part if isinstance(part, bytes) else self._hash(part).encode()
                digest.update(b"%d:%b" % (len(content), content))
            self._seen[id(value)] = value, digest.hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[Any]:
        kind = type(value)
        if kind is bytes or kind is bytearray:
            yield bytes(value)
        elif kind is list or kind is tuple:
            yield from map(self._hash, value)
        elif kind is dict:
            yield from value.items()
        elif isinstance(value, set | frozenset):
            yield from (kind, getattr(value, "__dict__", None), *sorted(map(self._hash, value)))
        elif kind is np.ndarray:
            content = value.tolist() if value.dtype.hasobject else value.tobytes()
            yield from (str(value.dtype), value.shape, content)
        elif kind is Instance:  # without what it has cached so far
            yield to_document(value)
        elif kind is CodeType:
            yield from _code_parts(value, self._as_compiled)
        elif isinstance(value, ModuleType):
            yield from self._module_parts(value)
        elif place := definition_in_library(value) or object_in_library(value):
            yield from (*place, library_source(place[0]))
        elif kind is FunctionType:
            yield from self._function_parts(value)
        elif isinstance(value, type):
            yield from self._class_parts(value)
        else:
            yield from self._object_parts(value)

    def _named(self, values: dict[str, Any], listed: bool = False) -> Iterator[Any]:
        for name, value in sorted(values.items()):
            self._trail.append(name)
            yield from (name, self._hash(value))
            self._trail.pop()
            if listed and isinstance(value, _LISTED_VALUES) and not name.startswith("__"):
                self.listing.append(f"{name} = {reprlib.repr(value)}\n")

    def _module_parts(self, module: ModuleType) -> Iterator[Any]:
        if is_users(module):
            yield from self._named(_without_bookkeeping(module), listed=True)
        else:
            yield from (module.__name__, library_source(module.__name__))

    def _function_parts(self, function: FunctionType) -> Iterator[Any]:
        # A library's wrapper takes the module's name from the function that it wraps.
        is_own = function.__globals__.get("__name__") == function.__module__
        if listed := self._note_module(function) and is_own:
            self.listing.append(_source(function.__code__))
        steps = list(_all_instructions(function.__code__))
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield from self._named(vars(function))
        yield from self._named(used_globals(function), listed)
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            try:
                content = cell.cell_contents
            except ValueError:  # the variable has no value yet
                continue
            yield from self._named({name: content}, listed)
        for level, wanted, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                name = "." * level.argval + step.argval
                found = _import(name, function.__globals__.get("__package__"), wanted.argval or ())
                self.imported |= {n: module for n, module in found.items() if is_users(module)}
                yield from self._named(found)

    def _class_parts(self, kind: type) -> Iterator[Any]:
        self._note_module(kind)
        yield from (kind.__name__, type(kind), kind.__bases__)
        content = _without_bookkeeping(kind)
        if _ATTRIBUTES in content and not self._as_compiled:
            content[_ATTRIBUTES] = tuple(sorted(content[_ATTRIBUTES]))
        if issubclass(kind, BaseModel):
            content = {name: item for name, item in content.items() if name not in _FIELD_TABLES}
            for name, private in kind.__private_attributes__.items():
                content[name] = private.default, private.default_factory
            for name in inspect.get_annotations(kind):
                if own := kind.model_fields.get(name):
                    content[name] = own.annotation, own.default, own.default_factory, own.metadata
        yield from self._named(content)

    def _object_parts(self, value: Any) -> Iterator[Any]:
        kind = type(value)
        is_compiled = kind.__module__.startswith("numba.") and hasattr(value, "__wrapped__")
        if kind is CachedFunction or is_compiled:
            yield from (value.__wrapped__, getattr(value, "targetoptions", None))
        elif kind is functools.cached_property:
            yield value.func
        elif isinstance(value, enum.Enum):
            yield from (kind, value.name, value.value)
        else:  # what pickling would send
            reducer = cloudpickle.Pickler.dispatch_table.get(kind)
            recipe = reducer(value) if reducer else value.__reduce_ex__(4)
            for part in [recipe] if isinstance(recipe, str) else recipe:
                yield list(part) if isinstance(part, Iterator) else part

    def _note_module(self, definition: Any) -> bool:
        module = sys.modules.get(definition.__module__)
        if module is not None and is_users(module):
            self.modules.add(definition.__module__)
        return module is None or is_users(module)


def used_globals(function: FunctionType) -> dict[str, Any]:
    """The global variables that a function uses, in the functions and classes inside it too."""
    steps = _all_instructions(function.__code__)
    names = {step.argval for step in steps if step.opname in _USES_GLOBAL}
    return {name: value for name, value in function.__globals__.items() if name in names}


def _import(name: str, package: str | None, wanted: tuple[str, ...]) -> dict[str, ModuleType]:
    """The modules that an import statement inside a function will load."""
    with suppress(ImportError):  # the function may have a way round it
        name = importlib.util.resolve_name(name, package)
        parts = name.split(".")
        if parts[0] in DEPENDENCIES:
            return {}
        __import__(name, fromlist=wanted)
        names = [".".join(parts[: k + 1]) for k in range(len(parts))]
        names += [f"{name}.{member}" for member in wanted]
        return {entry: sys.modules[entry] for entry in names if entry in sys.modules}
    return {}


def _without_bookkeeping(holder: Any) -> dict[str, Any]:
    return {
        name: value for name, value in vars(holder).items() if not name.startswith(_BOOKKEEPING)
    }


def _source(code: CodeType) -> str:
    """Like `inspect.getsource`, without its slow search through all modules."""
    lines = linecache.getlines(code.co_filename)[code.co_firstlineno - 1 :]
    with suppress(SyntaxError, tokenize.TokenError):
        return textwrap.dedent("".join(inspect.getblock(lines)))
    return ""


def _all_instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _all_instructions(constant)


def _code_parts(code: CodeType, as_compiled: bool) -> Iterator[Any]:
    yield code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    yield code.co_flags & _CALL_FLAGS, code.co_exceptiontable
    yield code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    steps = list(dis.get_instructions(code))
    for step, following in itertools.zip_longest(steps, steps[1:]):
        # Constants count only where they are used, which leaves the docstring out.
        operand = code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.arg
        is_stored = following and following.opname == "STORE_NAME" and not as_compiled
        name = following.argval if is_stored else None
        if name == _ATTRIBUTES and isinstance(operand, tuple):
            operand = tuple(sorted(operand))
        if name != _LINE:
            yield step.opname, operand
