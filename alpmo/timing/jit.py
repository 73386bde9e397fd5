"""How kernels are compiled, and how long that has taken.

What is not public in numba serves only speed, and is left out where numba no longer has it.
"""

import contextlib
import functools
import time
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba

from alpmo.timing.kernel_cache import announce_compiling, attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk if possible, and release the GIL."""
    return _compile(function, _nrt=True)


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared numba's reference counting.

    Counting the arrays inside named tuples costs more than the work of a short call. One
    with a private name gets no entry for Python, like an `inline_kernel`.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=function.__name__.startswith("_"))


def inline_kernel(function: Function) -> Function:
    """An inner kernel that is copied into its callers. Only kernels may call it.

    It has no entry for Python, since unpacking the arguments takes longer to compile than it does.
    """
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def wrapper_kernel(function: Function) -> Function:
    """A short inner kernel around large ones. numba pastes its text into its callers.

    Compiled by itself, it would have all that it calls optimised and translated once more.
    """
    return _compile(function, _nrt=False, inline="always")


def _compile(function: Function, **wanted: Any) -> Function:
    # Unless they are given, a kernel takes fastmath and the error model from its first caller.
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": False}
    wanted["no_cfunc_wrapper"] = True
    options |= {name: value for name, value in wanted.items() if _has_option(name)}
    compiled = numba.njit(**options)(function)
    if compiled is function:  # NUMBA_DISABLE_JIT
        return function
    if options.get("no_cpython_wrapper"):
        try:
            compiled.__class__ = _refusing_python(cast(Any, type(compiled)))
        except TypeError:
            del options["no_cpython_wrapper"]
            compiled = numba.njit(**options)(function)
    vars(function)["compile_options"] = options  # for the stamp
    attach_cache(compiled, function)
    with contextlib.suppress(AttributeError):
        compiled.get_call_template = functools.partial(_ignore_values, compiled.get_call_template)
    return cast(Function, compiled)


@functools.cache
def _has_option(name: str) -> bool:
    """numba would refuse an unknown option only when the kernel is first called."""
    try:
        return hasattr(numba.core.registry.cpu_target.options, name)
    except AttributeError:
        return False


@functools.cache
def _refusing_python(dispatcher: Any) -> type:
    """numba's class of compiled functions, for those that it would enter at address 0."""

    def refuse(self: Any, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(f"The kernel {self.__name__} can be called only by other kernels.")

    return type(dispatcher)(dispatcher.__name__, (dispatcher,), {"__call__": refuse})


def _ignore_values(resolve: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """numba would compile a callee once more for every constant that it is called with."""
    with contextlib.suppress(AttributeError, LookupError, TypeError):
        arguments = (tuple(map(numba.types.unliteral, arguments[0])), *arguments[1:])
    return resolve(*arguments, **keywords)


class _CompilerWatch:
    """Adds up the time during which some thread compiles a kernel or loads it from the cache."""

    def __init__(self) -> None:
        self.holders = 0
        self.past = 0.0
        self.since = 0.0

    def on_start(self, *_: Any) -> None:
        if not self.holders:
            self.since = time.perf_counter()
        self.holders += 1

    def on_end(self, *_: Any) -> None:
        if self.holders == 1:
            self.past += time.perf_counter() - self.since
        self.holders -= 1


class _CompileNotice:
    """Tells the user when the first of alpmo's kernels is compiled."""

    def on_start(self, started: Any, *_: Any) -> None:
        with contextlib.suppress(AttributeError, LookupError, TypeError):
            function = started.data["dispatcher"].py_func
            if function.__module__.startswith("alpmo."):
                announce_compiling(function)

    def on_end(self, *_: Any) -> None:
        pass


def _listen(kind: str, handlers: type) -> Any:
    """Register for one of numba's events. Without them, compiling counts as search time."""
    try:
        from numba.core import event

        listener = type(handlers.__name__, (handlers, event.Listener), {})()
        event.register(kind, listener)
    except Exception:
        return handlers()
    return listener


_watch: _CompilerWatch = _listen("numba:compiler_lock", _CompilerWatch)
_listen("numba:compile", _CompileNotice)


def search_clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled or loaded."""
    return (_watch.since if _watch.holders else time.perf_counter()) - _watch.past
