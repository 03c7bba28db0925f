"""Parquet files. Writing back keeps the columns' types."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import types

from cde.columns.arrow import is_modelled, is_text, whole, with_values
from cde.errors import InputError
from cde.tables.inference.column_types import DATES
from cde.tables.table import Change, Changes, Sheet, check_size


def column_as_text(values: pa.Array) -> pa.Array:
    """The text from which a column's type is inferred. A duration becomes a count of its units."""
    values = values.dictionary_decode() if types.is_dictionary(values.type) else values
    if types.is_duration(values.type):
        values = values.cast(pa.int64())
    elif types.is_float16(values.type):
        values = pa.array(
            values.to_numpy(zero_copy_only=False).astype(str), mask=values.is_null().to_numpy(False)
        )
    if is_modelled(values.type) or types.is_temporal(values.type):
        try:
            return values.cast(pa.string()).fill_null("")
        except pa.ArrowException:
            pass  # such as an interval, or a time zone that this machine does not know
    return pc.if_else(values.is_valid(), "(a value)", "")


def cast_to_text(values: pa.Array) -> pa.Array:
    """Convert losslessly to text, for a format that lacks the column's type. Raises if that fails."""
    values = values.dictionary_decode() if types.is_dictionary(values.type) else values
    kind = values.type
    if types.is_duration(kind) or getattr(kind, "extension_name", "").startswith("pandas."):
        cells = values.to_pandas()
        return pa.array(cells.astype(str).tolist(), pa.string(), mask=cells.isna().to_numpy())
    if types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType):
        show = partial(json.dumps, default=str, ensure_ascii=False) if types.is_nested(kind) else str
        return pa.array((None if one is None else show(one) for one in values.to_pylist()), pa.string())
    return values.cast(pa.string())


def _read(path: Path) -> tuple[pa.Table, bool]:
    """The table, and whether all its timestamps are INT96, as Spark writes them."""
    # Loaded for what it registers: pandas' periods and intervals, which would otherwise read as numbers.
    import pandas.core.arrays.arrow.extension_types  # noqa: F401

    with pq.ParquetFile(path) as stored:
        check_size(path, stored.metadata.num_rows, stored.metadata.num_columns)
        leaves = [stored.schema.column(at) for at in range(stored.metadata.num_columns)]
        table = stored.read()
    if not any(leaf.physical_type == "INT96" for leaf in leaves):
        return table, False
    # Nanoseconds reach only the years 1677 to 2262, and wrap round beyond them.
    with pq.ParquetFile(path, coerce_int96_timestamp_unit="us") as stored:
        coarse = stored.read()
    for at, (fine, far) in enumerate(zip(table.columns, coarse.columns, strict=True)):
        if fine.type == far.type:
            continue
        if types.is_timestamp(far.type):
            fits = np.abs(far.cast(pa.int64()).fill_null(0).to_numpy()) < 2**63 // 1000
            if fits.all():
                continue
            if (fine.cast(pa.int64()).fill_null(0).to_numpy() % 1000)[fits].any():
                raise InputError(
                    f"{path}: the column {table.column_names[at]!r} has both nanoseconds and years "
                    "outside 1677 to 2262, which no Arrow type holds; round it to microseconds"
                )
        table = table.set_column(at, coarse.field(at), far)
    return table, not any(leaf.logical_type.type == "TIMESTAMP" for leaf in leaves)


class Parquet(Sheet):
    """A Parquet file. Its first record is its column names."""

    has_header = True

    def __init__(self, path: Path) -> None:
        try:
            self.table, self.int96 = _read(path)
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{path} is damaged, or is not a Parquet file ({error})") from error
        self.lines, self.notes = np.arange(len(self.table) + 1), ["Parquet"]
        self.widths = np.full(len(self.lines), self.table.num_columns)

    def column(self, index: int) -> pa.Array:
        """The name of column `index`, then its cells as text."""
        name, values = self.table.column_names[index], whole(self.table.column(index))
        return pa.concat_arrays([pa.array([name]), column_as_text(values)])

    def record(self, at: int) -> list[str]:
        """Record `at` as text."""
        if at == 0:
            return self.table.column_names
        return [column_as_text(whole(one))[0].as_py() for one in self.table.slice(at - 1, 1).columns]

    def passed(self, index: int) -> str:
        """Why the type of column `index` is not modelled; empty if it is."""
        kind = self._value_type(index)
        return "" if is_modelled(kind) else DATES if types.is_temporal(kind) else f"of the type {kind}"[:60]

    def holds_text(self, index: int) -> bool:
        """Whether column `index` has a string type."""
        return is_text(self._value_type(index))

    def native_column(self, index: int, records: np.ndarray, change: Change | None) -> pa.Array:
        """Column `index` in its own type, with `change` made."""
        old = whole(self.table.column(index))
        return old if change is None else self.put(index, old, np.isin(self.lines[1:], change[0]), change[1])

    def put(self, index: int, old: pa.Array, where: np.ndarray, values: Any) -> pa.Array:
        """`old`, which has the column's type, with these values where the mask says."""
        kind = self._value_type(index)
        if types.is_integer(kind) or types.is_duration(kind):
            values = [round(one) if isinstance(one, float) else one for one in values]
        elif types.is_decimal(kind):
            values = [f"{one:.{kind.scale}f}" if isinstance(one, float) else one for one in values]
        texts = values if types.is_null(kind) else [one if one is None else str(one) for one in values]
        try:
            return with_values(old, where, pa.array(texts, None if types.is_null(kind) else pa.string()))
        except pa.ArrowException as error:
            name = self.table.column_names[index]
            raise InputError(
                f"a new value does not fit the column {name!r}, of type {kind}: {error}"
            ) from error

    def write(self, path: Path, changes: Changes) -> None:
        """Write the table to `path` with `changes`, keeping its types."""
        table = self.table
        for column, change in sorted(changes.items()):
            if column >= self.table.num_columns:
                table = table.append_column(change[1][0], pa.array(change[1][1:]))
            else:
                cells = self.native_column(column, self.lines[1:], change)
                table = table.set_column(column, table.field(column).with_type(cells.type), cells)
        described = table.schema.pandas_metadata if table.num_columns > self.table.num_columns else None
        # pandas would turn the added names into the type of the others, such as whole numbers.
        if described and [one["pandas_type"] for one in described.get("column_indexes", [])] != ["unicode"]:
            pandas = json.dumps(described | {"column_indexes": []})
            table = table.replace_schema_metadata(table.schema.metadata | {b"pandas": pandas})
        pq.write_table(table, path, use_deprecated_int96_timestamps=self.int96)

    def _value_type(self, index: int) -> pa.DataType:
        kind = self.table.field(index).type
        return kind.value_type if types.is_dictionary(kind) else kind


class ReadOnlyTable(Parquet):
    """An Arrow table that came from a format which is never written, such as ARFF."""

    is_written = False

    def __init__(self, table: pa.Table, notes: list[str], categories: tuple[int, ...] = ()) -> None:
        self.table, self.notes, self.categories = table, notes, categories
        self.lines = np.arange(len(table) + 1)
        self.widths = np.full(len(self.lines), table.num_columns)
