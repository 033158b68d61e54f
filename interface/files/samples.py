"""Stream a reliability run's samples to Parquet."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.files.tables import writing
from slopecal.reliability.slopes.samples import SampleSink


@contextmanager
def sample_file(path: Path, metadata: Mapping[str, str]) -> Iterator[SampleSink]:
    """A sink for chunks of samples. The file appears, whole, only if the run ends and had some."""
    partial, writers = path.with_name(f"{path.name}.partial"), list[pq.ParquetWriter]()

    def write(columns: Mapping[str, np.ndarray]) -> None:
        table = pa.table(dict(columns), metadata=dict(metadata))
        if not writers:
            writers.append(pq.ParquetWriter(partial, table.schema))
        writers[0].write_table(table)

    with writing(path):
        try:
            try:
                yield write
            finally:
                for writer in writers:
                    writer.close()
            if writers:
                partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
