"""Finished rows on disk: small Parquet files, each written once and named by its own checksum."""

import contextlib
import hashlib
import io
import json
import math
import os
import re
import time
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

PARTS, CELL, UNFINISHED = "parts", "cell", ".slopecal-tmp"
_PART_NAME = re.compile(r"[0-9a-f]{20}\.parquet")

#: A cell's key and a target pf.
RowKey = tuple[str, float]


def cell_key(point: Mapping[str, Any]) -> str:
    """A cell's grid values as JSON: the same text in any grid that holds the cell."""
    given = {k: "inf" if v == math.inf else v for k, v in point.items() if v is not None}
    return json.dumps(given, sort_keys=True)


def row_keys(sweep: Mapping[str, Any]) -> list[RowKey]:
    """The rows of a resolved sweep, in the order of its factors table."""
    axes = {"slope_file": list(sweep.get("slopes", ())) or [None], **sweep["grid"]}
    targets = axes.pop("target_pf")
    cells = (cell_key(dict(zip(axes, at, strict=True))) for at in product(*axes.values()))
    return [(cell, pf) for cell in cells for pf in targets]


class Finished:
    """Rows by their keys, kept as Arrow tables so that a large sweep stays small in memory."""

    def __init__(self, schema: pa.Schema) -> None:
        self._schema, self._tables, self._count = schema, [schema.empty_table()], 0
        self.places: dict[RowKey, int] = {}

    def add(self, table: pa.Table, keys: Iterable[RowKey]) -> None:
        self._tables.append(conform(table, self._schema))
        for place, key in enumerate(keys, self._count):
            self.places.setdefault(key, place)
        self._count += len(table)

    def select(self, keys: Iterable[RowKey]) -> pa.Table:
        """Those of the rows that are here, in the order asked."""
        places = pa.array([self.places[key] for key in keys if key in self.places], pa.int64())
        return pa.concat_tables(self._tables).take(places).combine_chunks()


def conform(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The schema's columns. One that is newer than the table is null."""
    have = set(table.column_names)
    columns = [table[f.name] if f.name in have else pa.nulls(len(table), f.type) for f in schema]
    return pa.Table.from_arrays(columns, schema=schema)


def keys_of(part: pa.Table) -> list[RowKey]:
    return list(zip(part[CELL].to_pylist(), part["target_pf"].to_pylist(), strict=True))


def write_part(folder: Path, table: pa.Table, keys: list[RowKey], about: Mapping[str, Any]) -> None:
    """`about` says how the rows were made, so that a part can be judged on its own."""
    table = table.append_column(CELL, pa.array([cell for cell, _ in keys], pa.string()))
    buffer = io.BytesIO()
    with pq.ParquetWriter(buffer, table.schema, write_statistics=False, store_schema=False) as file:
        file.write_table(table)
        file.add_key_value_metadata({"slopecal": json.dumps(about)})
    (folder / PARTS).mkdir(exist_ok=True)
    write_atomically(folder / PARTS / _name(buffer.getvalue()), buffer.getvalue())


def read_parts(folder: Path, damaged: list[Path]) -> Iterator[tuple[pa.Table, dict[str, Any]]]:
    """Each sound part, and what it says of itself. The others are added to `damaged`."""
    for path in sorted((folder / PARTS).glob("*.parquet")):
        if not _PART_NAME.fullmatch(path.name):
            continue
        content = b""
        with contextlib.suppress(OSError):
            content = path.read_bytes()
        if _name(content) != path.name:
            damaged.append(path)
            continue
        file = pq.ParquetFile(pa.BufferReader(content))
        yield file.read(use_threads=False), json.loads(file.metadata.metadata[b"slopecal"])


def _name(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:20]}.parquet"


def write_atomically(path: Path, content: bytes) -> None:
    """After a kill, a power cut or a full disk, `path` is either as it was or complete."""
    temporary = path.with_name(f".{path.name}{UNFINISHED}")
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        for pause in (0.05, 0.2, 0.5):  # on Windows a reader or virus scanner blocks a rename
            with contextlib.suppress(PermissionError):
                temporary.replace(path)
                return
            time.sleep(pause)
        temporary.replace(path)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
