"""Compiled kernels on disk, safe when processes compile at once or are killed.

numba's own cache writes an index and then a numbered file, so an index can name the wrong file.
Here one file holds one kernel for one signature and build. It is replaced in one step, and starts
with a hash of its stamp and content. A file that fails this check is compiled again.

numba has no public way to store a kernel. Each use of its internals is guarded, and if one fails,
kernels are compiled in every process.
"""

import contextlib
import copy
import functools
import hashlib
import itertools
import logging
import os
import pickle
import secrets
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from alpmo.files.atomic import PARTIAL_SUFFIX, write_atomically
from alpmo.timing.kernel_stamp import stamp

# A file that is unused for this long goes when another is written beside it.
_UNUSED_SECONDS = 30 * 86_400
# The settings of numba that change the machine code.
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")
_OTHER_NUMBA = (
    f"alpmo does not know how numba {numba.__version__} stores them. "
    "To keep them, install a newer alpmo or an older numba."
)
_ADVICE = "To keep them, set NUMBA_CACHE_DIR to a folder that you can write to."

_log = logging.getLogger("alpmo")
_folders: dict[str, Path | None] = {}


class _State:
    """What this process has learnt about its cache, and what it has told the user."""

    settings: str | None = None
    unusable: str | None = None  # why nothing may be loaded or stored
    announced = False
    warned = False


def attach_cache(compiled: Any, function: Callable[..., Any]) -> None:
    """Make numba ask this cache before it compiles `function`, and store the result there."""
    try:
        _use_own_symbols()
        cache = copy.copy(compiled._cache)
        for name, method in (("load_overload", _load), ("save_overload", _save)):
            getattr(cache, name)  # under another name, it would never be called
            setattr(cache, name, functools.partial(method, function))
        compiled._cache = cache
    except Exception:
        _State.unusable = _OTHER_NUMBA


def announce_compiling(function: Callable[..., Any]) -> None:
    """Say once why the first run is slow, or that the next will be slow too."""
    if _State.announced:
        return
    _State.announced = True
    if _State.unusable:
        _warn(_State.unusable)
    elif _folder(function) is None:
        _warn(f"no cache folder is writable. {_ADVICE}")
    else:
        _log.info("Compiling kernels. This happens once; later runs load them from a cache.")


def _warn(cause: str) -> None:
    if not _State.warned:
        _State.warned = True
        _log.warning("Kernels are compiled again at every start, because %s", cause)


@functools.cache
def _use_own_symbols() -> None:
    """Number this process's compiled functions from a random start, and a forked one's too.

    numba counts from 1, and only this number tells apart some of its helpers, such as those of
    sort and argsort. Linking kernels from two processes would give both the same helper.
    """
    from numba.core.bytecode import FunctionIdentity

    def restart() -> int:
        FunctionIdentity._unique_ids = itertools.count(first := secrets.randbits(62))
        return first

    if restart() > FunctionIdentity.from_function(restart).unique_id:
        raise NotImplementedError("numba numbers its functions in another way.")
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=restart)


def _load(function: Callable[..., Any], *arguments: Any, **_: Any) -> Any:
    try:
        signature, context = arguments
        path = _path(function, signature, context)
    except Exception:
        _State.unusable = _OTHER_NUMBA
        return None
    if path is None:
        return None
    try:
        check, _newline, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    if check != _check(function, path, content):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    try:
        context.refresh()
        return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(content))
    except Exception:
        _State.unusable = _OTHER_NUMBA
        return None


def _save(function: Callable[..., Any], *arguments: Any, **_: Any) -> None:
    try:
        signature, result = arguments
        path = _path(function, signature, result.target_context)
        # Dynamic globals are addresses in this process.
        if path is None or result.library.has_dynamic_globals:
            return
        content = numba.core.serialize.dumps(result._reduce())
    except Exception:
        return _warn(_OTHER_NUMBA)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _delete_unused(path.parent)
        write_atomically(path, _check(function, path, content) + b"\n" + content)
    except OSError as error:
        _warn(f"they cannot be stored ({path.parent}: {error.strerror or error}). {_ADVICE}")


def _check(function: Callable[..., Any], path: Path, content: bytes) -> bytes:
    return hashlib.sha256(stamp(function) + path.name.encode() + content).hexdigest().encode()


def _path(function: Callable[..., Any], signature: Any, context: Any) -> Path | None:
    """The file of a kernel, if it may have one. A changed kernel replaces the file of the old."""
    numba.config.reload_config()  # as numba does before it compiles
    settings = repr([getattr(numba.config, name) for name in _SETTINGS])
    _State.settings = _State.settings or settings
    if settings != _State.settings:  # a kernel could now be built from parts of both kinds
        _State.unusable = "numba's settings changed while alpmo was running. Set them before."
    if _State.unusable or (folder := _folder(function)) is None:
        return None
    versions = sys.implementation.cache_tag, numba.__version__, np.__version__
    build = versions, settings, context.codegen().magic_tuple()
    key = hashlib.sha256(repr((build, [*map(_layout, signature)])).encode()).hexdigest()
    return folder / f"{function.__module__}.{function.__name__}-{key[:20]}.nbc"


def _layout(kind: Any) -> Any:
    """A numba type in full. Its name leaves out the fields of named tuples."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    fields = kind.fields if isinstance(kind, numba.types.BaseNamedTuple) else None
    return str(kind), fields, [*map(_layout, kind)]


def _folder(function: Callable[..., Any]) -> Path | None:
    """Where numba would cache this function, or None if it can write nowhere."""
    source = function.__code__.co_filename
    if source not in _folders:
        _folders[source] = None
        with contextlib.suppress(RuntimeError, OSError):
            _folders[source] = Path(numba.njit(cache=True)(function).stats.cache_path)
    return _folders[source]


@functools.cache
def _delete_unused(folder: Path) -> None:
    """Delete what other versions, renamed kernels and killed processes have left behind."""
    for path in folder.iterdir():
        if path.suffix in (".nbc", ".nbi", PARTIAL_SUFFIX):
            with contextlib.suppress(OSError):  # another process may be doing the same
                if path.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                    path.unlink()
