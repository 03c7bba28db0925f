"""Writing a table back in its own format, or anew in another."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from cde.errors import InputError
from cde.files import replacing
from cde.tables.cells import as_text, read_number
from cde.tables.encoding import typed
from cde.tables.schema import NUMBER, Column, Schema, given_cells
from cde.tables.sheet import Table, Value

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".data", ".dat", "")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".parquet", ".npy")
Columns = dict[str, Sequence[Value | None]]


def check_output(table: Table | None, schema: Schema, path: Path) -> None:
    """Refuse before the fit what could not be written after it."""
    suffix = path.suffix.lower()
    if table is not None and suffix == table.path.suffix.lower():
        return
    if suffix not in SUFFIXES:
        raise InputError(f"cannot write {path.name}; end the name in .csv, .tsv, .xlsx, .parquet or .npy")
    if suffix == ".npy" and any(column.kind != NUMBER for column in schema.columns):
        raise InputError("an NPY file holds only numbers, and this table has other columns; write CSV")


def write_table(
    table: Table, schema: Schema, path: Path, filled: Mapping[tuple[int, int], Value], added: Columns
) -> None:
    """The table with `filled` cells, by (row, column index), and with `added` columns at its right."""
    added = {_unused(name, table.names): values for name, values in added.items()}
    if path.suffix.lower() == ".npy":
        added = {name: values for name, values in added.items() if not isinstance(values[0], str)}
    if path.suffix.lower() != table.path.suffix.lower():
        in_order = sorted(schema.columns, key=lambda column: column.index)
        columns: Columns = {column.name: _values(table, schema, column, filled) for column in in_order}
        write_new(path, columns | added, header=table.header is not None)
        return
    is_text = table.sheet.separator is not None
    by_index = {column.index: column for column in schema.columns}
    changes = {
        (table.rows[row], at): typed(by_index[at], v) if is_text else v for (row, at), v in filled.items()
    }
    decimal = "," if any(column.decimal == "," for column in schema.modelled) else "."
    for at, (name, values) in enumerate(added.items(), start=len(table.names)):
        if table.header is not None:
            changes[table.header, at] = name
        for record, value in zip(table.rows, values, strict=True):
            text = as_text(value) if isinstance(value, str) else str(value).replace(".", decimal)
            changes[record, at] = text if is_text or value is None else value
    with replacing(path) as temporary:
        table.sheet.write(temporary, changes)


def write_new(path: Path, columns: Columns, header: bool = True) -> None:
    suffix = path.suffix.lower()
    rows = [list(columns)] * header + [list(row) for row in zip(*columns.values(), strict=True)]
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            from cde.tables.workbook import write_new_workbook

            write_new_workbook(temporary, rows)
        elif suffix == ".parquet":
            import pyarrow as pa
            import pyarrow.parquet as pq

            pq.write_table(pa.table(columns), temporary)
        elif suffix == ".npy":
            with temporary.open("wb") as binary:
                np.save(binary, np.array(rows[header:], dtype=float))
        else:
            with temporary.open("w", encoding="utf-8", newline="") as stream:
                writer = csv.writer(stream, delimiter="\t" if suffix == ".tsv" else ",", lineterminator="\n")
                writer.writerows(
                    [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
                )


def _unused(name: str, taken: list[str]) -> str:
    return _unused("cde_" + name, taken) if name in taken else name


def _values(
    table: Table, schema: Schema, column: Column, filled: Mapping[tuple[int, int], Value]
) -> list[Value | None]:
    values: list[Value | None] = [cell or None for cell in table.column(column.index)]
    if column.kind == NUMBER:
        for row, cell in enumerate(given_cells(table, column.index, schema.missing)):
            number = read_number(cell or "", column.decimal)
            values[row] = None if number is None else number.value
            if number and column.whole and abs(number.value) < 2**53:
                values[row] = int(number.value)
    return [filled.get((row, column.index), value) for row, value in enumerate(values)]
