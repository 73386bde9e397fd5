"""Which format a table is in, judged by content, since exports often carry the wrong extension."""

import re
from pathlib import Path

from alpmo.errors import InputError
from alpmo.files.text import read_start

FORMATS = "Tables are read from CSV, TSV, xlsx, JSON and Parquet files, packed with gzip or not."

# Each pattern matches the start of a file.
_READ = {
    "workbook": rb"PK\x03\x04(?!.{26}mimetype)",
    "parquet": rb"PAR1\x15",
    "json": rb'\s*(\[\s*[{\]]|\{\s*")',
}
_NOT_READ = {
    "an old or password-protected workbook": rb"\xd0\xcf\x11\xe0",
    "an OpenDocument file": rb"PK\x03\x04",
    "HTML": rb"(?i)\s*<(!doctype html|html|table)",
    "XML": rb"\s*<(\?xml|!--|[\w:]+[^<>]*>\s*<)",
    "a PDF document": rb"%PDF",
    "an archive": rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x1f\x8b",
    "a data file of R, MATLAB, Arrow or SQLite": rb"RD[XA]\d\n|X\n\x03|MATLAB \d|ARROW1|SQLite f",
    "no table but data for a modelling language, such as OPL or AMPL": (
        rb"(?m)(.*?^)?[ \t]*(\w+[ \t]*=\s*\[[^=]*(\];|\Z)|param[ \t:][^;\n]*:=)"
    ),
}


def table_format(path: Path) -> str:
    """One of workbook, parquet, json and text. A format that is not read is refused by name."""
    start = read_start(path, 4096)
    if not start.startswith(b"PK"):
        start = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")  # any Unicode encoding
    for name, pattern in (_READ | _NOT_READ).items():
        if re.match(pattern, start, re.DOTALL):
            if name in _NOT_READ:
                raise InputError(f"{path}: this is {name}, which is not read. {FORMATS}")
            return name
    return "text"
