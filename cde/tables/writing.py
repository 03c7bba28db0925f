"""Writing a table back in its own format, or anew in another."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER
from cde.errors import InputError
from cde.files import replacing
from cde.tables.cells import as_text
from cde.tables.encoding import values_of
from cde.tables.kinds import Column
from cde.tables.notation import rounded, typed
from cde.tables.schema import Schema
from cde.tables.sheet import Table, Value

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".data", ".dat", "")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".parquet", ".npy")
MOST_WORKBOOK_ROWS = 2**20 - 1
# For each column that has holes, by its index: the rows, and their numbers or categories.
Fills = Mapping[int, tuple[np.ndarray, np.ndarray]]


def keeps_format(table: Table, path: Path) -> bool:
    return path.suffix.lower() == table.path.suffix.lower()


def check_output(table: Table | None, schema: Schema, path: Path, rows: int = 0) -> None:
    """Refuse before the fit what could not be written after it."""
    suffix = path.suffix.lower()
    if table is not None and keeps_format(table, path):
        return
    if suffix not in SUFFIXES:
        raise InputError(f"cannot write {path.name}; end the name in .csv, .tsv, .xlsx, .parquet or .npy")
    if suffix == ".npy" and any(column.kind != NUMBER for column in schema.columns):
        raise InputError("an NPY file holds only numbers, and this table has other columns; write CSV")
    if suffix == ".xlsx" and rows > MOST_WORKBOOK_ROWS:
        raise InputError(f"a workbook holds at most {MOST_WORKBOOK_ROWS:,} rows, not {rows:,}; write CSV")


def fillable(
    table: Table, schema: Schema, frame: pd.DataFrame, path: Path
) -> tuple[dict[int, np.ndarray], list[str]]:
    """By column index, the rows whose holes can be written to `path`; and words on those that cannot."""
    holes: dict[int, np.ndarray] = {}
    left = []
    for column in schema.modelled:
        rows = np.flatnonzero(frame[column.name].isna())
        if keeps_format(table, path) and (locked := table.sheet.locked(column.index)):
            reasons = [locked.get(record, "") for record in table.rows[rows].tolist()]
            left += [f"{count:,} in {column.name} ({why})" for why, count in Counter(reasons).items() if why]
            rows = rows[[not why for why in reasons]]
        holes |= {column.index: rows} if len(rows) else {}
    return holes, left


def finished(column: Column, values: np.ndarray) -> Any:
    """Estimates as the column holds its values: rounded, and as integers where those are exact."""
    if column.kind != NUMBER:
        return values
    numbers = rounded(column, values.astype(float))
    return pd.array(numbers, dtype="Int64") if column.whole and not (abs(numbers) >= 2**53).any() else numbers


def write_table(table: Table, schema: Schema, path: Path, fills: Fills, added: Mapping[str, Any]) -> None:
    """The table with its `fills`, and with the `added` columns at its right."""
    added = {_unused(name, table.names): values for name, values in added.items()}
    if path.suffix.lower() == ".npy":
        added = {name: values for name, values in added.items() if not isinstance(values[0], str)}
    by_index = dict(sorted((column.index, column) for column in schema.columns))
    if not keeps_format(table, path):
        columns = {one.name: _whole_column(table, schema, one, fills.get(at)) for at, one in by_index.items()}
        write_new(path, pd.DataFrame(columns | added), header=table.header is not None)
        return
    is_text, changes = table.sheet.separator is not None, {}
    for at, (rows, estimates) in fills.items():
        column, values = by_index[at], finished(by_index[at], estimates).tolist()
        if is_text:
            values = [typed(column, one) if column.kind == NUMBER else as_text(one) for one in values]
        changes[at] = table.rows[rows], values
    decimal = "," if any(column.decimal == "," for column in schema.modelled) else "."
    top = [] if table.header is None else [table.header]
    for at, (name, cells) in enumerate(added.items(), start=len(table.names)):
        values = [name] * len(top) + pd.Series(cells).tolist()
        if is_text:
            values = [
                as_text(one) if isinstance(one, str) else str(one).replace(".", decimal) for one in values
            ]
        changes[at] = np.concatenate([top, table.rows]).astype(int), values
    with replacing(path) as temporary:
        table.sheet.write(temporary, changes)


def write_new(
    path: Path, columns: pd.DataFrame | Mapping[str, Sequence[Value | None]], header: bool = True
) -> None:
    suffix, frame = path.suffix.lower(), pd.DataFrame(columns)
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            from cde.tables.workbook import write_new_workbook

            rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
            write_new_workbook(temporary, [list(frame)] * header + rows)
        elif suffix == ".parquet":
            import pyarrow as pa
            import pyarrow.parquet as pq

            pq.write_table(
                pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(), temporary
            )
        elif suffix == ".npy":
            with temporary.open("wb") as binary:
                np.save(binary, frame.to_numpy(dtype=float, na_value=np.nan))
        else:
            for name in frame.select_dtypes(exclude="number"):
                frame[name] = frame[name].astype(object).map(as_text, na_action="ignore")
            frame.rename(columns=as_text).to_csv(
                temporary,
                sep="\t" if suffix == ".tsv" else ",",
                header=header,
                index=False,
                lineterminator="\n",
            )


def _unused(name: str, taken: list[str]) -> str:
    return _unused("cde_" + name, taken) if name in taken else name


def _whole_column(
    table: Table, schema: Schema, column: Column, fill: tuple[np.ndarray, np.ndarray] | None
) -> Any:
    if column.kind == NUMBER:
        values = np.asarray(values_of(table, schema, column))
    else:
        values = np.array([cell or None for cell in table.column(column.index)], dtype=object)
    if fill is not None:
        values[fill[0]] = fill[1]
    return finished(column, values)
