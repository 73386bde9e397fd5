"""Replacing several files of a folder together: all of them change, or none does.

The new files are first written beside the folder's content, and the old ones get a second name
there. Then each is put in place with one rename. If a step fails, the old files go back, and the
new ones are saved in another folder, so that neither result is lost.
"""

import itertools
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from alpmo.errors import WriteError
from alpmo.files.atomic import PARTIAL_SUFFIX, write_atomically

#: Contents by path, which is relative to the folder and written with forward slashes.
Files = dict[str, str | bytes]

_STAGING_PREFIX = ".alpmo-"
_OLD, _NEW = "old", "new"


def replace_files(
    folder: Path, files: Mapping[str, str | bytes], outdated: Iterable[str] = ()
) -> None:
    """Write `files` into `folder` and remove the `outdated` ones. Other files are left alone.

    The last of `files` is taken away first and put back last. It thus marks a complete folder,
    even after the process was killed halfway.

    Raises
    ------
    WriteError
        If nothing was changed. Its ``saved_in`` is the folder that holds the new files instead.
    """
    change = _Change(folder, files, outdated)
    try:
        change.prepare()
        change.apply()
    except OSError as error:
        culprit, is_whole = folder / change.current, change.undo()
        saved_in = _save_elsewhere(folder, files)
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        old = "is unchanged" if is_whole else f"is in {change.staging}{os.sep}{_OLD}"
        new = f"is in {saved_in}" if saved_in else "could not be saved anywhere else either"
        cause = f"cannot write this: {error.strerror or error}.{hint}"
        message = f"{culprit}: {cause} The folder's earlier content {old}. The new result {new}."
        raise WriteError(message, saved_in) from error
    except BaseException:
        change.undo()
        raise
    change.tidy()


def files_inside(folder: Path, names: Iterable[str]) -> list[str]:
    """Those of a stored list of names that lie in `folder`, which may come from anyone."""
    plain = (name for name in names if name.isprintable() and not Path(name).is_absolute())
    return [
        name
        for name in plain
        if ".." not in Path(name).parts and folder.resolve() in (folder / name).resolve().parents
    ]


def interrupted_copy(folder: Path, name: str) -> Path | None:
    """Where the earlier files are, `name` among them, if a replacement was killed halfway."""
    found = sorted(folder.glob(f"{_STAGING_PREFIX}*{PARTIAL_SUFFIX}/{_OLD}/{name}"))
    return found[0].parent if found else None


class _Change:
    """One replacement in progress. ``current`` is the file that is being worked on."""

    def __init__(
        self, folder: Path, files: Mapping[str, str | bytes], outdated: Iterable[str]
    ) -> None:
        self.folder, self.files = folder, files
        self.outdated = [name for name in outdated if name not in files]
        self.current = ""
        self.staging: Path | None = None
        self._old: dict[str, Path] = {}
        self._new: dict[str, Path] = {}
        self._touched: dict[str, None] = {}

    def prepare(self) -> None:
        """All that needs room on the disk, before anything is changed."""
        self.folder.mkdir(parents=True, exist_ok=True)
        self.staging = Path(tempfile.mkdtemp(PARTIAL_SUFFIX, _STAGING_PREFIX, self.folder))
        for name, content in self.files.items():
            self.current = name
            self._new[name] = _write(self.staging / _NEW / name, content)
        for name in (*self.files, *self.outdated):
            self.current = name
            if (self.folder / name).is_file():
                self._old[name] = _second_name(self.folder / name, self.staging / _OLD / name)

    def apply(self) -> None:
        for name in (*list(self.files)[-1:], *self.outdated):
            if name in self._old:
                self._touch(name).unlink()
        for name, new in self._new.items():
            path = self._touch(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            new.replace(path)

    def undo(self) -> bool:
        """Put the old files back, and say whether that worked. If not, their copies stay."""
        is_whole = True
        for name in reversed(self._touched):
            path = self.folder / name
            was_replaced = name in self._new and not self._new[name].exists()
            try:
                if name in self._old and (was_replaced or not path.exists()):
                    _second_name(self._old[name], self._new_name()).replace(path)
                elif was_replaced:
                    path.unlink()
            except OSError:
                is_whole = False
                break  # The file that marks a complete folder must not come back.
        self._remove_empty_folders(self._touched)
        if is_whole and self.staging:
            shutil.rmtree(self.staging, ignore_errors=True)
        return is_whole

    def tidy(self) -> None:
        """Remove the copies, those that an earlier, killed replacement left too."""
        for staging in self.folder.glob(f"{_STAGING_PREFIX}*{PARTIAL_SUFFIX}"):
            shutil.rmtree(staging, ignore_errors=True)
        self._remove_empty_folders(self.outdated)

    def _touch(self, name: str) -> Path:
        """Note that this file is about to change."""
        self.current, self._touched[name] = name, None
        return self.folder / name

    def _new_name(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.staging)) / "restored"

    def _remove_empty_folders(self, names: Iterable[str]) -> None:
        for name in names:
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):  # It still holds something.
                    (self.folder / parent).rmdir()


def _write(path: Path, content: str | bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)
    return path


def _second_name(path: Path, link: Path) -> Path:
    """A hard link, which needs no room, or a copy where the file system has none."""
    link.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(path, link)
    except OSError:
        shutil.copy2(path, link)
    return link


def _save_elsewhere(folder: Path, files: Mapping[str, str | bytes]) -> Path | None:
    """Write the files to a new folder beside this one, or else among the temporary files."""
    folder = folder.resolve()
    for parent in (folder.parent, Path(tempfile.gettempdir())):
        with suppress(OSError):
            spare = next(path for path in _spare_names(parent, folder) if not os.path.lexists(path))
            spare.mkdir()
            try:
                for name, content in files.items():
                    _write(spare / name, content)
            except OSError:
                shutil.rmtree(spare, ignore_errors=True)
                raise
            return spare
    return None


def _spare_names(parent: Path, folder: Path) -> Iterator[Path]:
    yield parent / f"{folder.name}-new"
    yield from (parent / f"{folder.name}-new-{number}" for number in itertools.count(2))
