"""Stream a reliability run's samples to Parquet."""

import itertools
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.files import findings
from slopecal.files.paths import writing
from slopecal.reliability.slopes.samples import SampleSink
from slopecal.stability.model.inputs import InputWarning


@dataclass
class SampleFile:
    """A function that writes chunks of samples, and where they are once the run has ended."""

    write: SampleSink
    path: Path


@contextmanager
def sample_file(path: Path, metadata: Mapping[str, str]) -> Iterator[SampleFile]:
    """The file appears, whole, only if the run ends without error and had some samples."""
    partial = path.with_name(f"{path.name}.partial")
    with writing(path):
        try:
            with closing(_ChunkWriter(partial, metadata)) as writer:
                file = SampleFile(writer.write, path)
                yield file
            if writer.has_written:
                file.path = _put_in_place(partial, path)
        finally:
            partial.unlink(missing_ok=True)


def _put_in_place(partial: Path, path: Path) -> Path:
    """Rename `partial` as `path` or, if that is open in a program on Windows, as a new file."""
    try:
        return partial.replace(path)
    except OSError:
        numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
        kept = partial.replace(next(other for other in numbered if not other.exists()))
        warnings.warn(findings.samples_renamed(path.name, kept.name), InputWarning, stacklevel=2)
        return kept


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
