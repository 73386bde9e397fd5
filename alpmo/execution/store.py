"""A folder of finished jobs, a file each, that one process at a time may add to."""

import errno
import itertools
import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from alpmo.errors import InputError
from alpmo.execution.jobs import FORMAT_VERSION, Output, decode, is_intact
from alpmo.files.atomic import PARTIAL_SUFFIX, write_atomically
from alpmo.files.folders import claim_folder
from alpmo.files.format_version import check_format_version
from alpmo.files.json_values import json_text
from alpmo.files.replacement import files_inside

_LOCK = ".lock"
_REPLACED, _MOVING = "replaced", "moving.json"


@dataclass(frozen=True)
class JobStore:
    """The folder of a study's finished jobs.

    Reading needs no lock, since files appear whole. To write, get the store from `open_store`.
    The jobs in ``ignored`` count as not stored, which lets a dry run show what a rerun would do.
    """

    folder: Path
    ignored: frozenset[str] = frozenset()

    def path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.npz"

    def keys(self) -> set[str]:
        """Of all jobs that have a file, whether or not a config still asks for them."""
        return {path.stem for path in self.folder.glob("runs/*.npz")}

    def holds(self, key: str) -> bool:
        """Whether the job is finished. A damaged file counts as none."""
        return self._content(key) is not None

    def read(self, key: str, arrays: tuple[str, ...] | None = None) -> Output | None:
        """A finished job's output, with all its arrays or only those named."""
        content = self._content(key)
        return None if content is None else decode(content, arrays)

    def absence(self, key: str) -> tuple[str, str]:
        """Why a job has no output: "failed" or "missing", and a message."""
        if failure := self.find_json(_failure_name(key)):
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

    def set_aside(self, keys: Iterable[str], derived: Iterable[str]) -> Path:
        """Move these jobs, all failures and the `derived` files into a new folder, and return it.

        The move is noted first, so that `open_store` can finish one that was cut short. Otherwise
        some old runs would stay, and be mixed with new ones.
        """
        homes = (f"{_REPLACED}/{number}" for number in itertools.count(1))
        home = next(name for name in homes if not (self.folder / name).exists())
        runs = [*map(self.path, keys), *self.folder.glob(_failure_name("*"))]
        files = [*derived, *(f"runs/{path.name}" for path in runs)]
        self.write_json(f"{home}/{_MOVING}", {"files": files})
        self._finish_moves()
        return self.folder / home

    def _finish_moves(self) -> None:
        for note in list(self.folder.glob(f"{_REPLACED}/*/{_MOVING}")):
            listed = self.find_json(note.relative_to(self.folder).as_posix()) or {}
            for name in files_inside(self.folder, listed.get("files", ())):
                if (self.folder / name).is_file():
                    (note.parent / name).parent.mkdir(parents=True, exist_ok=True)
                    (self.folder / name).replace(note.parent / name)
            note.unlink()

    def write_json(self, name: str, document: dict[str, Any]) -> None:
        """Write a manifest or the like, stamped with the format version."""
        self.write_file(name, self.json_content(name, document))

    def json_content(self, name: str, document: dict[str, Any]) -> bytes:
        """What `write_json` would write."""
        self.find_json(name)  # refuses to replace what a newer alpmo wrote
        return json_text({"format_version": FORMAT_VERSION, **document}).encode()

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

    def find_json(self, name: str) -> dict[str, Any] | None:
        """What `write_json` wrote, or None if it is missing or damaged."""
        try:
            document = json.loads((self.folder / name).read_bytes())
            version = int(document["format_version"])
        except (OSError, ValueError, KeyError, TypeError):
            return None
        check_format_version(version, FORMAT_VERSION, self.folder / name)
        return dict(document)

    def _content(self, key: str) -> bytes | None:
        path = self.path(key)
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            return None
        return content if key not in self.ignored and is_intact(key, content, path) else None


@contextmanager
def open_store(folder: Path, kind: str) -> Iterator[JobStore]:
    """Claim `folder` for one `kind` of output, and lock it against a second writer.

    The system releases the lock however the process ends, so there is never a stale one.
    """
    from filelock import FileLock, Timeout

    claim_folder(folder, kind)
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(folder / _LOCK, timeout=0, fallback_to_soft=False))
        except Timeout:
            raise InputError(
                f"{folder}: another alpmo process is working in this folder. Wait for it to end, "
                "or choose another folder."
            ) from None
        except OSError as error:
            # Some cluster file systems have no locks. Files still appear whole there, so the worst
            # that a second writer can do is to repeat runs.
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise
        for partial in (folder / "runs").glob(f".*{PARTIAL_SUFFIX}"):
            partial.unlink()
        store = JobStore(folder)
        store._finish_moves()
        yield store


def _failure_name(key: str) -> str:
    return f"runs/{key}.failed.json"
