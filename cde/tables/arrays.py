"""Parquet and NPY files, whose columns have types. Writing back keeps the types."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from cde.errors import InputError
from cde.tables.sheet import Changes, Value, check_size


class Parquet:
    separator: str | None = None
    has_header: bool | None = True

    def __init__(self, path: Path) -> None:
        try:
            with pq.ParquetFile(path) as stored:
                check_size(path, stored.metadata.num_rows, stored.metadata.num_columns)
                self.table = stored.read()
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{path} is damaged, or is not a Parquet file ({error})") from error
        columns = [
            ["" if value is None else str(value) for value in one.to_pylist()] for one in self.table.columns
        ]
        self.records = [self.table.column_names, *map(list, zip(*columns, strict=True))]
        self.lines: Sequence[int] = range(len(self.records))
        self.notes = ["Parquet"]

    def write(self, path: Path, changes: Changes) -> None:
        by_column: dict[int, dict[int, Value]] = {}
        for (record, column), value in changes.items():
            by_column.setdefault(column, {})[record] = value
        table = self.table
        for column, values in sorted(by_column.items()):
            if column >= self.table.num_columns:
                table = table.append_column(values[0], pa.array([values.get(at) for at in self.lines[1:]]))
                continue
            field, cells = table.field(column), table.column(column).to_pylist()
            kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
            for record, value in values.items():
                cells[record - 1] = pa.scalar(str(value)).cast(kind).as_py()
            table = table.set_column(column, field, pa.array(cells, kind).cast(field.type))
        pq.write_table(table, path)


class Npy:
    separator: str | None = None
    has_header: bool | None = False

    def __init__(self, path: Path) -> None:
        try:
            mapped: Any = np.load(path, mmap_mode="r", allow_pickle=False)
        except (ValueError, EOFError) as error:
            raise InputError(f"{path} is not an NPY array of numbers; pickles are never loaded") from error
        if not isinstance(mapped, np.ndarray) or mapped.dtype.kind not in "fiu" or mapped.ndim not in (1, 2):
            raise InputError(f"{path} must hold one array of real numbers, with one or two axes")
        self.shape = mapped.shape
        check_size(path, *(*self.shape, 1)[:2])
        self.array = np.array(mapped if mapped.ndim == 2 else mapped[:, None])
        self.records = self.array.astype(str).tolist()
        self.lines: Sequence[int] = range(1, len(self.records) + 1)
        self.notes = [f"NPY array of {self.array.dtype}"]

    def write(self, path: Path, changes: Changes) -> None:
        extra = max((column for _, column in changes), default=0) + 1 - self.array.shape[1]
        array = np.pad(self.array.astype(float), ((0, 0), (0, extra))) if extra > 0 else self.array.copy()
        for place, value in changes.items():
            array[place] = value
        with path.open("wb") as stream:
            np.save(stream, array if extra > 0 else array.reshape(self.shape))
