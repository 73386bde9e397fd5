"""How kernels are compiled and cached, and how long that has taken."""

import functools
import hashlib
import logging
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.types.misc import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("alpmo")
# The modules that hold kernels. Imports run first, so a module comes after those that it calls.
_kernel_modules = {__name__}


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


def _compile(function: Function, **options: Any) -> Function:
    _kernel_modules.add(function.__module__)
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    compiled = jit(function)
    try:
        compiled._cache = _KernelCache(function)
    except (RuntimeError, OSError):  # numba found no folder that it can write to
        _notice.has_cache = False
    # numba would compile a callee once more for every constant that it is called with.
    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return cast(Function, compiled)


class _KernelCache(FunctionCache):
    """numba's cache of one kernel. A damaged file or a full disk costs time, but stops nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba watches only a kernel's own file, and would keep stale copies of those it calls.
        self._cache_file._source_stamp = _stamp(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            # The index is written first, and may now name a file that holds an older kernel.
            self._forget()
            _notice.warn_uncached(f"{self.cache_path}: {error.strerror or error}")

    def _forget(self) -> None:
        """Delete the index, which needs no free space. If that fails, do without the cache."""
        try:
            Path(self._cache_file._index_path).unlink(missing_ok=True)
        except OSError:
            self.disable()


@functools.cache
def _stamp(module_name: str) -> str:
    """A hash of a module's source and of every kernel module that it draws on."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    homes = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    for home in sorted(homes - {module_name}):
        if home in _kernel_modules:
            digest.update(_stamp(home).encode())
    return digest.hexdigest()


class _CompilerWatch(event.Listener):
    """Adds up the time during which some thread compiles a kernel or loads it from the cache."""

    def __init__(self) -> None:
        self.holders = 0
        self.past = 0.0
        self.since = 0.0

    def on_start(self, _: event.Event) -> None:
        if not self.holders:
            self.since = time.perf_counter()
        self.holders += 1

    def on_end(self, _: event.Event) -> None:
        if self.holders == 1:
            self.past += time.perf_counter() - self.since
        self.holders -= 1


class _CompileNotice(event.Listener):
    """Says once why the first run is slow, and once if the next will be slow too."""

    given = False
    warned = False
    has_cache = True

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("alpmo."):
            self.given = True
            if self.has_cache:
                _log.info(
                    "Compiling kernels. This happens once; later runs load them from a cache."
                )
            else:
                self.warn_uncached("no cache folder is writable")

    def on_end(self, _: event.Event) -> None:
        pass

    def warn_uncached(self, cause: str) -> None:
        if not self.warned:
            self.warned = True
            _log.warning(
                "Kernels are compiled again at every start, because they cannot be stored (%s). "
                "To keep them, set NUMBA_CACHE_DIR to a folder that you can write to.",
                cause,
            )


_watch, _notice = _CompilerWatch(), _CompileNotice()
event.register("numba:compiler_lock", _watch)
event.register("numba:compile", _notice)


def search_clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled or loaded."""
    return (_watch.since if _watch.holders else time.perf_counter()) - _watch.past
