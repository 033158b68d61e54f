"""Parts: small Parquet files of finished rows, each written once and named by its own checksum."""

import contextlib
import hashlib
import io
import json
import os
import re
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.calibration.results.rows import RowKey

#: The subfolder that holds the parts.
PARTS = "parts"
#: Ends the name of a file while it is being written.
TEMPORARY_SUFFIX = ".slopecal-tmp"

_CELL_COLUMN = "cell"
_METADATA_KEY = "slopecal"
_CHECKSUM_DIGITS = 20
_PART_NAME = re.compile(rf"[0-9a-f]{{{_CHECKSUM_DIGITS}}}\.parquet")
#: Seconds to wait between tries. On Windows, a reader or a virus scanner can block a rename.
_RENAME_PAUSES = (0.05, 0.2, 0.5)


def checksum(content: bytes) -> str:
    """The start of the content's SHA-256, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()[:_CHECKSUM_DIGITS]


def write_part(
    folder: Path, table: pa.Table, keys: list[RowKey], origin: Mapping[str, Any]
) -> None:
    """Store some rows in a result folder, with a key for each.

    `origin` says how they were made (see `origin.py`), so that the part can be judged on its own.
    """
    cells = pa.array([cell for cell, _ in keys], pa.string())
    table = table.append_column(_CELL_COLUMN, cells)
    buffer = io.BytesIO()
    with pq.ParquetWriter(buffer, table.schema, write_statistics=False, store_schema=False) as file:
        file.write_table(table)
        file.add_key_value_metadata({_METADATA_KEY: json.dumps(origin)})
    content = buffer.getvalue()
    (folder / PARTS).mkdir(exist_ok=True)
    write_atomically(folder / PARTS / _file_name(content), content)


def part_files(folder: Path) -> Iterator[Path]:
    """The files in a result folder that are named like parts."""
    for path in sorted((folder / PARTS).glob("*.parquet")):
        if _PART_NAME.fullmatch(path.name):
            yield path


def read_part(path: Path) -> tuple[pa.Table, dict[str, Any]] | None:
    """A part's table and origin, or None if the file is damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if _file_name(content) != path.name:
        return None
    file = pq.ParquetFile(pa.BufferReader(content))
    return file.read(use_threads=False), json.loads(file.metadata.metadata[_METADATA_KEY.encode()])


def keys_of(table: pa.Table) -> list[RowKey]:
    """The key of each row in a table from `read_part`."""
    return list(zip(table[_CELL_COLUMN].to_pylist(), table["target_pf"].to_pylist(), strict=True))


def _file_name(content: bytes) -> str:
    return f"{checksum(content)}.parquet"


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that after a kill, a power cut or a full disk it is as it was, or whole."""
    temporary = path.with_name(f".{path.name}{TEMPORARY_SUFFIX}")
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _rename_with_retries(temporary, path)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _rename_with_retries(source: Path, target: Path) -> None:
    for pause in _RENAME_PAUSES:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)
