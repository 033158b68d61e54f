"""How a row of the factors table is identified, and the rows that are finished."""

import json
import math
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import pyarrow as pa

#: A sweep as it is stored: plain tables with the defaults filled in. See `store.stored_sweep`.
StoredSweep = Mapping[str, Any]
#: A cell's key and a target pf.
RowKey = tuple[str, float]


def cell_key(point: Mapping[str, Any]) -> str:
    """A cell's grid values as JSON: the same text in any grid that holds the cell."""
    values = {
        axis: "inf" if value == math.inf else value
        for axis, value in point.items()
        if value is not None
    }
    return json.dumps(values, sort_keys=True)


def row_keys(sweep: StoredSweep) -> list[RowKey]:
    """The keys of all of a sweep's rows, in the order of its factors table."""
    slope_files = list(sweep.get("slopes", ())) or [None]
    axes = {"slope_file": slope_files, **sweep["grid"]}
    targets = axes.pop("target_pf")
    points = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    return [(cell, pf) for cell in map(cell_key, points) for pf in targets]


class FinishedRows:
    """Rows by their keys, kept as Arrow tables so that a large sweep stays small in memory."""

    def __init__(self, schema: pa.Schema) -> None:
        self._schema = schema
        self._tables = [schema.empty_table()]
        self._count = 0
        #: Where each row is, counted through all the tables.
        self._positions: dict[RowKey, int] = {}

    def __contains__(self, key: object) -> bool:
        return key in self._positions

    def add(self, table: pa.Table, keys: Iterable[RowKey]) -> None:
        """Add rows, with a key for each. Of two rows with one key, the first is used."""
        self._tables.append(with_schema(table, self._schema))
        for position, key in enumerate(keys, self._count):
            self._positions.setdefault(key, position)
        self._count += len(table)

    def select(self, keys: Iterable[RowKey]) -> pa.Table:
        """The rows with these keys, in the order given. Keys with no row are skipped."""
        positions = [self._positions[key] for key in keys if key in self._positions]
        all_rows = pa.concat_tables(self._tables)
        return all_rows.take(pa.array(positions, pa.int64())).combine_chunks()


def with_schema(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The table with just the schema's columns. One that an older table lacks is null."""
    present = set(table.column_names)
    columns = [
        table[column.name] if column.name in present else pa.nulls(len(table), column.type)
        for column in schema
    ]
    return pa.Table.from_arrays(columns, schema=schema)
