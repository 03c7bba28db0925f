"""Parquet and NPY files, whose columns have types. Writing back keeps the types."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cde.errors import InputError
from cde.tables.sheet import Changes, Sheet, check_size


def _as_text(values: pa.Array) -> pa.Array:
    try:
        return values.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        # Lists, structs and bytes.
        return pa.array(["" if value is None else str(value) for value in values.to_pylist()])


class Parquet(Sheet):
    has_header = True

    def __init__(self, path: Path) -> None:
        try:
            with pq.ParquetFile(path) as stored:
                check_size(path, stored.metadata.num_rows, stored.metadata.num_columns)
                self.table = stored.read()
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{path} is damaged, or is not a Parquet file ({error})") from error
        self.lines, self.notes = np.arange(len(self.table) + 1), ["Parquet"]
        self.widths = np.full(len(self.lines), self.table.num_columns)

    def column(self, index: int) -> pa.Array:
        name, values = self.table.column_names[index], self.table.column(index).combine_chunks()
        return pa.concat_arrays([pa.array([name]), _as_text(values)])

    def record(self, at: int) -> list[str]:
        if at == 0:
            return self.table.column_names
        return [_as_text(one.combine_chunks())[0].as_py() for one in self.table.slice(at - 1, 1).columns]

    def write(self, path: Path, changes: Changes) -> None:
        table = self.table
        for column, (records, values) in sorted(changes.items()):
            if column >= self.table.num_columns:
                table = table.append_column(values[0], pa.array(values[1:]))
                continue
            field, changed = table.field(column), np.isin(self.lines[1:], records)
            kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
            # A column with no value at all has no type yet.
            kind = pa.array(values).type if pa.types.is_null(kind) else kind
            new = pa.array(list(map(str, values))).cast(kind)
            cells = pc.replace_with_mask(table.column(column).cast(kind).combine_chunks(), changed, new)
            field = field.with_type(kind) if pa.types.is_null(field.type) else field
            cells = cells.dictionary_encode() if pa.types.is_dictionary(field.type) else cells
            table = table.set_column(column, field, cells.cast(field.type))
        pq.write_table(table, path)


class Npy(Sheet):
    has_header = False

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
        self.lines, self.notes = np.arange(len(self.array)) + 1, [f"NPY array of {self.array.dtype}"]
        self.widths = np.full(len(self.array), self.array.shape[1])

    def column(self, index: int) -> pa.Array:
        # Arrow takes neither another byte order nor long doubles.
        kind = self.array.dtype.newbyteorder("=") if 4 <= self.array.itemsize <= 8 else np.float64
        return _as_text(pa.array(self.array[:, index].astype(kind)))

    def record(self, at: int) -> list[str]:
        return self.array[at].astype(str).tolist()

    def write(self, path: Path, changes: Changes) -> None:
        extra = max(changes, default=0) + 1 - self.array.shape[1]
        array = np.pad(self.array.astype(float), ((0, 0), (0, extra))) if extra > 0 else self.array.copy()
        for column, (records, values) in changes.items():
            array[records, column] = values
        with path.open("wb") as stream:
            np.save(stream, array if extra > 0 else array.reshape(self.shape))
