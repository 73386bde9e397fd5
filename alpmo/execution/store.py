"""A folder of finished jobs, a file each, that one process at a time may add to."""

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from alpmo.errors import InputError
from alpmo.execution.jobs import FORMAT_VERSION, Output, decode, is_intact, require_known_format
from alpmo.files.atomic import PARTIAL_SUFFIX, write_atomically
from alpmo.files.folders import claim_folder

_LOCK = ".lock"


@dataclass(frozen=True)
class JobStore:
    """Reading needs no lock, since files appear whole. To write, get one from `open_store`."""

    folder: Path

    def path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.npz"

    def holds(self, key: str) -> bool:
        """Whether the job is finished. A damaged file counts as none."""
        return self._content(key) is not None

    def read(self, key: str, arrays: tuple[str, ...] | None = None) -> Output | None:
        """A finished job's output, with all its arrays or only those named."""
        content = self._content(key)
        return None if content is None else decode(content, arrays)

    def absence(self, key: str) -> tuple[str, str]:
        """Why a job has no output: "failed" or "missing", and a message."""
        if failure := self._json(_failure_name(key)):
            return "failed", str(failure.get("message"))
        if self.path(key).exists():
            return "missing", f"its file runs/{key}.npz is damaged"
        return "missing", "not run yet"

    def keep(self, key: str, content: bytes) -> None:
        """Store what `encode` made."""
        self.write_file(f"runs/{key}.npz", content)
        (self.folder / _failure_name(key)).unlink(missing_ok=True)

    def keep_failure(self, key: str, label: str, message: str, traceback: str) -> Path:
        failure = {"label": label, "message": message, "traceback": traceback.splitlines()}
        self.write_json(_failure_name(key), failure)
        return self.folder / _failure_name(key)

    def write_json(self, name: str, document: dict[str, Any]) -> None:
        """Write a manifest or the like, stamped with the format version."""
        self.write_file(name, self.json_content(name, document))

    def json_content(self, name: str, document: dict[str, Any]) -> bytes:
        """What `write_json` would write."""
        self._json(name)  # refuses to replace what a newer alpmo wrote
        return json.dumps({"format_version": FORMAT_VERSION, **document}, indent=1).encode() + b"\n"

    def read_json(self, name: str) -> dict[str, Any]:
        document = self._json(name)
        if document is None:
            raise self.damaged(name)
        return document

    def write_file(self, name: str, content: bytes) -> None:
        """Write atomically, unless the file is already so."""
        path = self.folder / name
        with suppress(OSError):
            if path.read_bytes() == content:
                return
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
        except OSError as error:
            cause = f"{error.strerror}. What is finished is kept: put this right and run again"
            raise OSError(error.errno, cause, str(path)) from error

    def damaged(self, name: str) -> InputError:
        return InputError(
            f"{self.folder / name}: this file is missing or damaged. Running the config again "
            "into this folder restores it, and keeps the finished runs."
        )

    def _json(self, name: str) -> dict[str, Any] | None:
        try:
            document = json.loads((self.folder / name).read_bytes())
            version = int(document["format_version"])
        except (OSError, ValueError, KeyError, TypeError):
            return None
        require_known_format(version, self.folder / name)
        return dict(document)

    def _content(self, key: str) -> bytes | None:
        path = self.path(key)
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            return None
        return content if is_intact(key, content, path) else None


@contextmanager
def open_store(folder: Path, kind: str) -> Iterator[JobStore]:
    """Claim `folder` for one `kind` of output, and lock it against a second writer.

    The system releases the lock however the process ends, so there is never a stale one.
    """
    claim_folder(folder, kind)
    with (folder / _LOCK).open("ab") as lock:
        try:
            _lock(lock.fileno())
        except (BlockingIOError, PermissionError):
            raise InputError(
                f"{folder}: another alpmo process is working in this folder. Wait for it to end, "
                "or choose another folder."
            ) from None
        for partial in (folder / "runs").glob(f".*{PARTIAL_SUFFIX}"):
            partial.unlink()
        yield JobStore(folder)


def default_folder(config: str | os.PathLike[str]) -> Path:
    return Path("runs") / Path(config).stem


def _failure_name(key: str) -> str:
    return f"runs/{key}.failed.json"


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        # Some cluster file systems have no locks. Files still appear whole there, so the worst
        # that a second writer can do is to repeat runs.
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise
