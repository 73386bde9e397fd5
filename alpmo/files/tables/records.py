"""JSON records, Parquet files and DataFrames as rows of text. The first row names the columns."""

import io
import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alpmo.errors import InputError
from alpmo.files.tables import rows
from alpmo.files.tables.json_records import Record, find_records, flattened, parse_json
from alpmo.files.tables.rows import Row, as_text, non_empty_rows
from alpmo.files.text import read_bytes, read_text

if TYPE_CHECKING:
    import pandas as pd


def json_rows(path: Path, encoding: str | None, recognises: Callable[[str], bool]) -> Iterator[Row]:
    document = parse_json(read_text(path, encoding), path)
    return _record_rows(path, find_records(document, path, recognises))


def frame_rows(path: Path, frame: "pd.DataFrame") -> Iterator[Row]:
    """A named index counts as a column, and cells that are mappings as several."""
    named = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(named) if named else frame
    names = [".".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if any(isinstance(value, dict) for row in values[:100] for value in row):
        return _record_rows(path, [flattened(dict(zip(names, r, strict=True))) for r in values])
    return _rows(path, names, values)


def parquet_rows(path: Path) -> Iterator[Row]:
    try:
        import pyarrow as pa
        import pyarrow.parquet
    except ImportError as error:
        raise InputError(
            f"{path}: reading Parquet needs pyarrow. Install it, or alpmo's extra `parquet`."
        ) from error

    def flat(table: Any) -> Any:
        while any(map(pa.types.is_struct, table.schema.types)):
            table = table.flatten()
        return table

    def values(file: Any) -> Iterator[tuple[Any, ...]]:
        size = 0
        # Repeated values are stored once, so only the unpacked batches show the true size.
        for batch in file.iter_batches(batch_size=256):
            size += batch.nbytes
            rows.check_unpacked_size(path, size)
            columns = flat(pa.Table.from_batches([batch])).columns
            yield from zip(*(column.to_pylist() for column in columns), strict=True)

    content = io.BytesIO(read_bytes(path, rows.MAX_UNPACKED_BYTES))
    try:
        file = pyarrow.parquet.ParquetFile(content)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        rows.check_unpacked_size(path, sum(group.total_byte_size for group in groups))
        yield from _rows(path, flat(file.schema_arrow.empty_table()).column_names, values(file))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: not a readable Parquet file ({error})") from error


def _record_rows(path: Path, records: list[Record]) -> Iterator[Row]:
    names = list(dict.fromkeys(key for record in records for key in record))
    return _rows(path, names, (map(record.get, names) for record in records))


def _rows(path: Path, names: list[str], values: Iterable[Iterable[Any]]) -> Iterator[Row]:
    """The header has the number 0, so that records count from 1."""
    texts = (list(map(as_text, record)) for record in values)
    body = non_empty_rows(path, enumerate(texts, 1), rows.MAX_SCANNED_CELLS)
    return itertools.chain([Row(0, [name.strip() for name in names])], body)
