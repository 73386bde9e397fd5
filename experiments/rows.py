"""Raw measurements under `runs/`, so that a benchmark resumes and its page can be written again."""

import argparse
import functools
import hashlib
import json
from collections.abc import Callable
from typing import Any

from experiments import common

Row = dict[str, Any]


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = common.parser(description)
    arguments.add_argument(
        "--cases", default="*", metavar="PATTERN", help="measure only cases with such names"
    )
    kept = arguments.add_mutually_exclusive_group()
    kept.add_argument("--again", action="store_true", help="measure even what runs/ holds")
    kept.add_argument(
        "--reuse", action="store_true", help="keep rows from before a change to alpmo's source"
    )
    return arguments


class Rows:
    """One benchmark's rows by key. Those of another source of alpmo count only with `--reuse`."""

    def __init__(self, name: str, arguments: argparse.Namespace) -> None:
        self._path = common.ROOT / "runs" / ("quick" if arguments.quick else "") / f"{name}.jsonl"
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.touch()
        self._again = arguments.again
        entries, source = list(map(json.loads, self._path.read_text().splitlines())), _source()
        self._rows: dict[tuple, Row] = {
            tuple(entry["key"]): entry["row"]
            for entry in entries
            if arguments.reuse or entry["source"] == source
        }
        if older := {tuple(entry["key"]) for entry in entries} - set(self._rows):
            print(f"{len(older)} rows of {name} predate a change to alpmo: --reuse keeps them.")

    def __getitem__(self, key: tuple) -> Row:
        return self._rows[key]

    def all(self) -> list[Row]:
        return list(self._rows.values())

    def lacks(self, *key: Any) -> bool:
        return self._again or key not in self._rows

    def add(self, key: tuple, row: Row) -> None:
        self._rows[key] = row
        with self._path.open("a") as file:
            print(json.dumps({"key": key, "source": _source(), "row": row}), file=file)
        figures = [f"{name} {v:.10g}" for name, v in row.items() if isinstance(v, float)]
        print(*key, *figures, sep=", ", flush=True)

    def get(self, key: tuple, measure: Callable[..., Row], *arguments: Any) -> Row:
        """The row under `key`, which is measured first if it is lacking."""
        if self.lacks(*key):
            self.add(key, measure(*arguments))
        return self._rows[key]


@functools.cache
def _source() -> str:
    files = sorted((common.ROOT / "alpmo").rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
