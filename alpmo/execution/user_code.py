"""A user's algorithm or objective, with its source, so that it can be hashed and sent to workers.

The source is the named file and the Python files beside it that it imports, however indirectly.
A module of an installed package is hashed but not sent: workers must have that package too.
Code that is given as an object is hashed and sent as it is in memory, by `live_code`.
"""

import ast
import functools
import hashlib
import importlib
import importlib.util
import site
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alpmo import plugins
from alpmo.errors import InputError
from alpmo.files.dict_file import StandIn

if TYPE_CHECKING:
    from alpmo.execution.live_code import LiveCode

Sources = dict[str, bytes]

_KNOWN_AS = "known_as.txt"

# Where each top-level name was last imported from in this process, and what was there.
_imported: dict[str, tuple[Path, Sources]] = {}


@dataclass(frozen=True, eq=False)
class Reference:
    """An algorithm or objective as a config names it. A built-in name has no ``sources``.

    ``sources`` maps paths under ``root`` to content. ``root`` is None for an installed module.
    """

    text: str
    root: str | None = None
    sources: Sources = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.text.rpartition(":")[2]

    @functools.cached_property
    def digest(self) -> str:
        return _digest(self.sources)

    @property
    def identity(self) -> str:
        """Its part of a run's key, which changes with the source but not with its folder."""
        if not self.sources:
            return self.text
        return f"{Path(self.text.rpartition(':')[0]).name}:{self.name}@{self.digest}"

    @property
    def copies(self) -> dict[str, bytes]:
        """The source by its name in a store, where it is kept for the record and never run."""
        return {f"code/{self.digest}/{path}": source for path, source in self.sources.items()}

    @property
    def stored_path(self) -> str | None:
        """Its name in a config that lies in the study's folder; None if no file holds it."""
        home = self.text.rpartition(":")[0]
        file = Path(home).name if home.endswith(".py") else f"{home.replace('.', '/')}.py"
        if self.root is None or file not in self.sources:
            return self.text
        return f"code/{self.digest}/{file}:{self.name}"


@dataclass(frozen=True, eq=False, kw_only=True)
class LiveReference(Reference):
    """An algorithm or objective that was given as an object. Its ``sources`` are only a record."""

    title: str
    code: "LiveCode"
    known_as: str

    @property
    def name(self) -> str:
        return self.title

    @functools.cached_property
    def digest(self) -> str:
        return self.known_as

    @property
    def copies(self) -> dict[str, bytes]:
        link = {f"code/{self.code.digest}/{_KNOWN_AS}": self.known_as.encode()}
        return super().copies | (link if self.known_as != self.code.digest else {})

    @property
    def identity(self) -> str:
        return f"{self.name}@{self.digest}"

    @property
    def stored_path(self) -> None:
        return None


def live_reference(text: str, name: str, value: Any, folder: Path) -> Reference:
    """A reference to `value` as it is now. Results call it `text`, and tables `name`."""
    from alpmo.execution.live_code import LiveCode

    try:
        code = LiveCode(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    listing = f"# What {name} was made of. This is a record, and is never run.\n\n{code.listing}"
    sources = {"listing.txt": listing.encode(errors="replace")}
    return LiveReference(
        text, None, sources, title=name, code=code, known_as=_digest_in(folder, code)
    )


def _digest_in(folder: Path, code: "LiveCode") -> str:
    """The digest under which a study's folder has the runs of this code.

    It is that of alpmo 0.2 if that release made them. The folder then gets a link to it from
    today's digest, so that the runs are still found after the code has moved to other lines.
    """
    copies = folder / "code"
    with suppress(OSError):
        linked = (copies / code.digest / _KNOWN_AS).read_text(errors="replace").strip()
        if linked.isalnum() and (copies / linked).is_dir():
            return linked
    with suppress(OSError):
        if copies.is_dir() and not (copies / code.digest / "listing.txt").exists():
            earlier = code.earlier_digest()
            return earlier if (copies / earlier).is_dir() else code.digest
    return code.digest


def reference(text: str, base: Path) -> Reference:
    """Find the source behind `text`, looking first in the folder `base`. Nothing is run."""
    if isinstance(text, StandIn):
        return text.content
    home = text.rpartition(":")[0]
    if home == "__main__":
        raise InputError(f"a worker cannot import '{text}': put the object itself into a dict")
    if not plugins.is_import_path(text) or home.partition(".")[0] == "alpmo":
        return Reference(text)
    try:
        if home.endswith(".py"):
            file = (base / Path(home).expanduser()).absolute()
            return Reference(text, str(file.parent), _sources(file.parent, [Path(file.name)]))
        if not all(part.isidentifier() for part in home.split(".")):
            raise InputError(f"'{text}' is no import path: write file.py:name or module:name")
        for root in (base.resolve(), *(Path(entry).resolve() for entry in sys.path)):
            files = _module_files(root, home)
            if files and _is_installed(root):
                return Reference(
                    text, None, {files[-1].as_posix(): (root / files[-1]).read_bytes()}
                )
            if files:
                return Reference(text, str(root), _sources(root, files))
        # An editable install may be known to an import hook only.
        spec = importlib.util.find_spec(home.partition(".")[0])
        if spec is None or not spec.origin:
            raise InputError(f"cannot import '{home}': it is not beside the config, nor installed")
        origin = Path(spec.origin)
        root = origin.parents[1] if spec.submodule_search_locations else origin.parent
        files = _module_files(root, home)
        return Reference(text, str(root), _sources(root, files)) if files else Reference(text)
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from error


@contextmanager
def importable(references: Sequence[Reference]) -> Iterator[list[Any]]:
    """Gives the names, import paths or objects by which this very code loads in this process."""
    trees: dict[str | None, Sources] = {}
    for entry in references:
        if entry.root is not None:
            trees.setdefault(entry.root, {}).update(entry.sources)
    roots = {origin: _on_disk(Path(origin or ""), sources) for origin, sources in trees.items()}
    paths = []
    for entry in references:
        home = entry.text.rpartition(":")[0]
        is_file = entry.root is not None and home.endswith(".py")
        paths.append(
            f"{roots[entry.root] / Path(home).name}:{entry.name}" if is_file else entry.text
        )

    # Python checks cached bytecode by size and whole seconds, so it can miss a quick, small edit.
    before = sys.dont_write_bytecode
    sys.dont_write_bytecode = before or bool(roots)
    for origin, root in roots.items():
        _forget_other_versions(root, trees[origin])
        sys.path.insert(0, str(root))
    try:
        with ExitStack() as stack:
            yield [
                stack.enter_context(ref.code.loaded()) if isinstance(ref, LiveReference) else path
                for ref, path in zip(references, paths, strict=True)
            ]
    finally:
        for root in roots.values():
            sys.path.remove(str(root))
        sys.dont_write_bytecode = before


def _digest(sources: Sources) -> str:
    digest = hashlib.sha256()
    for path, source in sorted(sources.items()):
        digest.update(hashlib.sha256(path.encode() + b"\0" + source).digest())
    return digest.hexdigest()[:32]


def _on_disk(origin: Path, sources: Sources) -> Path:
    """The user's own folder if it is here and unchanged, or else a copy."""
    with suppress(OSError):
        if all((origin / path).read_bytes() == source for path, source in sources.items()):
            return origin
    root = Path(_scratch().name) / _digest(sources)
    for path, source in sources.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(source)
    return root


def _forget_other_versions(root: Path, sources: Sources) -> None:
    """Unload modules of the same names that came from another folder or an older source."""
    tops = {Path(path).parts[0].removesuffix(".py") for path in sources}
    earlier = {top: _imported[top] for top in tops if top in _imported}
    if any(
        place != root or any(sources.get(path, source) != source for path, source in held.items())
        for place, held in earlier.values()
    ):
        for name, module in list(sys.modules.items()):
            top = name.partition(".")[0]
            if top in earlier and top not in sys.stdlib_module_names:
                del sys.modules[name]
            elif name.startswith("alpmo_plugin_") and Path(module.__file__ or "").stem in tops:
                del sys.modules[name]  # its own content is the same, but its imports may differ
        earlier = {}
    for top in tops:
        _imported[top] = root, (earlier[top][1] if top in earlier else {}) | sources
    importlib.invalidate_caches()


@functools.cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="alpmo-code-")


def _is_installed(root: Path) -> bool:
    homes = (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))
    return any(root.is_relative_to(Path(home).resolve()) for home in homes)


def _module_files(root: Path, module: str) -> list[Path]:
    """The files under `root` that importing `module` runs, its own last; none if it is absent."""
    path = Path(*module.split("."))
    own = [file for file in (path / "__init__.py", Path(f"{path}.py")) if (root / file).is_file()]
    packages = [parent / "__init__.py" for parent in reversed(path.parents[:-1])]
    return [*(file for file in packages if (root / file).is_file()), own[0]] if own else []


def _sources(root: Path, files: list[Path]) -> Sources:
    sources: Sources = {}
    while files:
        file = files.pop()
        if file.as_posix() not in sources:
            source = sources[file.as_posix()] = (root / file).read_bytes()
            for module in _imports(source, file):
                if module and module.partition(".")[0] != "alpmo":
                    files.extend(_module_files(root, module))
    return sources


def _imports(source: bytes, file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # importing it will say what is wrong
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = file.parts[: -node.level] if node.level else ()
            parts = [*package, *([node.module] if node.module else [])]
            yield ".".join(parts)
            yield from (".".join([*parts, alias.name]) for alias in node.names)
