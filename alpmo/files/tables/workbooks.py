"""The sheets of an xlsx workbook as rows of text, and what their values do not show."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from alpmo.errors import InputError
from alpmo.files.tables import rows
from alpmo.files.tables.formats import FORMATS
from alpmo.files.tables.rows import Row, as_text, non_empty_rows
from alpmo.files.text import read_bytes

_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^<>]*\bhidden="(?:1|true)")[^<>]*\br="(\d+)"')
# A formula whose result is the empty text has no value either, but is marked t="str".
_UNSAVED_FORMULA = re.compile(
    rb'<c\b(?![^<>]*\bt="str")[^<>]*\br="([A-Z]{1,3})(\d+)"[^<>]*>'
    rb"<f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)


@contextmanager
def open_workbook(path: Path) -> Iterator[list[Any]]:
    """The worksheets, to be read with `sheet_rows` while the context lasts."""
    import openpyxl

    file = io.BytesIO(read_bytes(path, rows.MAX_UNPACKED_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            parts = zipfile.ZipFile(file).infolist()
            if not any(part.filename == "[Content_Types].xml" for part in parts):
                raise InputError(f"{path}: this is a zip archive; unpack it first. {FORMATS}")
            rows.check_unpacked_size(path, sum(part.file_size for part in parts))
            yield openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever zip and XML parsers raise
        raise InputError(
            f"{path}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from error


def sheet_rows(path: Path, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    # A time of day that has run past midnight arrives as a date in the workbook's first year.
    is_1904 = sheet.parent.epoch.year == 1904
    day_zero = sheet.parent.epoch if is_1904 else datetime.datetime(1899, 12, 31)

    def text(value: Any) -> str:
        is_time = isinstance(value, datetime.datetime) and value.year <= (1904 if is_1904 else 1900)
        return as_text(value - day_zero if is_time else value)

    texts = (list(map(text, row)) for row in sheet.iter_rows(values_only=True))
    return non_empty_rows(path, enumerate(texts, 1))


def hidden_and_unsaved(path: Path, sheet: Any) -> tuple[frozenset[int], dict[int, int]]:
    """The hidden rows; and for each column with a formula that has no saved value, its last row."""
    from openpyxl.utils import column_index_from_string

    # openpyxl reports neither in the mode that keeps memory bounded, but for this private method.
    if not hasattr(sheet, "_get_source"):
        return _from_whole_workbook(path, sheet.title)
    with sheet._get_source() as source:
        content = source.read()
    unsaved = {
        column_index_from_string(letters.decode()) - 1: int(row)
        for letters, row in _UNSAVED_FORMULA.findall(content)
    }
    return frozenset(map(int, _HIDDEN_ROW.findall(content))), unsaved


def _from_whole_workbook(path: Path, title: str) -> tuple[frozenset[int], dict[int, int]]:
    """The same through openpyxl's public interface, which needs far more memory."""
    import openpyxl

    content = read_bytes(path, rows.MAX_UNPACKED_BYTES)
    formulas, values = (
        openpyxl.load_workbook(io.BytesIO(content), data_only=saved)[title]
        for saved in (False, True)
    )
    cells = (values[c.coordinate] for row in formulas.rows for c in row if c.data_type == "f")
    unsaved = {c.column - 1: c.row for c in cells if c.value is None and c.data_type == "n"}
    return frozenset(line for line, row in values.row_dimensions.items() if row.hidden), unsaved
