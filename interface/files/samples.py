"""Stream a reliability run's samples to Parquet."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.files.tables import writing
from slopecal.reliability.slopes.samples import SampleSink


@contextmanager
def sample_file(path: Path, metadata: Mapping[str, str]) -> Iterator[SampleSink]:
    """A function that writes chunks of samples.

    The file appears, whole, only if the run ends without error and had some samples.
    """
    partial = path.with_name(f"{path.name}.partial")
    with writing(path):
        try:
            with closing(_ChunkWriter(partial, metadata)) as writer:
                yield writer.write
            if writer.has_written:
                partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


class _ChunkWriter:
    """Opens its file at the first chunk, which shows what the columns are."""

    def __init__(self, path: Path, metadata: Mapping[str, str]) -> None:
        self._path = path
        self._metadata = dict(metadata)
        self._file: pq.ParquetWriter | None = None

    @property
    def has_written(self) -> bool:
        return self._file is not None

    def write(self, columns: Mapping[str, np.ndarray]) -> None:
        table = pa.table(dict(columns), metadata=self._metadata)
        if self._file is None:
            self._file = pq.ParquetWriter(self._path, table.schema)
        self._file.write_table(table)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
