"""Jobs, the unit of work that the executor runs and the store keeps, and their file format.

A job's file is a NumPy ``.npz`` archive without pickles: the arrays, and ``facts.json``. The
archive's comment ends the file and seals it with the format version, the job's key and a CRC-32
of all that comes before, so that a file can be trusted without being unpacked.
"""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from alpmo.files.format_version import check_format_version
from alpmo.files.json_values import json_text, json_value

FORMAT_VERSION = 1

_FACTS = "facts.json"
_CHECKSUM_LENGTH = 8
_SEAL = re.compile(rb"alpmo format_version=(\d+) key=(\w+) crc32=([0-9a-f]{8})\Z")


@dataclass(frozen=True, eq=False)
class Output:
    """What a job gives: JSON values, and arrays of numbers."""

    facts: dict[str, Any]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Job:
    """One piece of work, such as a run or a proof, and the key that its output is stored under.

    ``work`` must be picklable and need no file, since it may run on another machine.
    ``key`` comes from `job_key`; ``label`` names the job in messages. ``earlier_keys`` are
    the keys that it had under revisions 1, 2 and so on of its algorithm, before today's.
    Runs that differ only in their seed share a ``series``. That and the ``time_limit`` of its
    search tell when a run is overdue.
    """

    key: str
    label: str
    work: Callable[[], Output]
    earlier_keys: tuple[str, ...] = ()
    series: str = ""
    time_limit: float | None = None


def revised_job(
    series: str,
    seed: int,
    work: Callable[[], Output],
    revisions: Sequence[dict[str, Any]],
    time_limit: float | None = None,
) -> Job:
    """The job of one run, whose key covers its seed and its algorithm's revision.

    `revisions` holds the other arguments of `job_key` under revision 1, 2 and so on, up to today's.
    """
    # alpmo 0.1 had no revisions, so its keys are those of revision 1.
    keys = [job_key(**revisions[0], seed=seed)]
    keys += [job_key(**later, seed=seed, revision=k) for k, later in enumerate(revisions[1:], 2)]
    return Job(keys[-1], f"{series}, seed {seed}", work, tuple(keys[:-1]), series, time_limit)


def job_key(**determinants: Any) -> str:
    """A hash of JSON values, which must cover all that decides the job's output."""
    text = json.dumps(json_value(determinants), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def encode(key: str, output: Output) -> bytes:
    buffer = io.BytesIO()
    facts = {"format_version": FORMAT_VERSION, **output.facts}
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(_FACTS, "w") as member:
            member.write(json_text(facts).encode())
        for name, array in output.arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=array.nbytes > 2**30) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
        seal = f"alpmo format_version={FORMAT_VERSION} key={key} crc32="
        archive.comment = seal.encode() + b"0" * _CHECKSUM_LENGTH
    body = buffer.getvalue()[:-_CHECKSUM_LENGTH]
    return body + b"%08x" % zlib.crc32(body)


def is_intact(key: str, content: bytes, source: object) -> bool:
    """Whether `content` is the whole, unchanged file of this job. A newer format is refused."""
    seal = _SEAL.search(content[-200:])
    if not seal or int(seal[3], 16) != zlib.crc32(memoryview(content)[:-_CHECKSUM_LENGTH]):
        return False
    check_format_version(int(seal[1]), FORMAT_VERSION, source)
    return seal[2].decode() == key


def decode(content: bytes, arrays: tuple[str, ...] | None = None) -> Output:
    """An intact file's output, with all its arrays or only those named."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        facts = json.loads(archive.read(_FACTS))
        del facts["format_version"]
        held = [name.removesuffix(".npy") for name in archive.namelist() if name != _FACTS]
        found = {}
        for name in held:
            if arrays is None or name in arrays:
                with archive.open(f"{name}.npy") as member:
                    found[name] = np.lib.format.read_array(member, allow_pickle=False)
    return Output(facts, found)
