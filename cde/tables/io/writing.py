"""Writing a table back in its own format, or anew in another."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cde.columns.arrow import whole
from cde.columns.kinds import NUMBER
from cde.errors import InputError
from cde.files import replacing
from cde.tables.cells import escape_formula
from cde.tables.inference.column_types import Column
from cde.tables.inference.dataframe import loose_limits
from cde.tables.inference.number_formats import format_number, rounded
from cde.tables.inference.schema import Schema
from cde.tables.io.conversion import converted, is_plain_number
from cde.tables.io.new_files import check_column, write_columns
from cde.tables.io.parquet import Parquet
from cde.tables.table import Change, Table

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".data", ".dat", "")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".parquet", ".npy")
MOST_WORKBOOK_ROWS = 2**20 - 1
# For each column with missing values, by its index: the rows, and their numbers or categories.
Imputations = Mapping[int, tuple[np.ndarray, np.ndarray]]


def keeps_format(table: Table, path: Path) -> bool:
    """Whether `path` has the format that `table` came in."""
    return table.sheet.is_written and path.suffix.lower() == table.path.suffix.lower()


def check_output(table: Table | None, schema: Schema, path: Path, rows: int = 0) -> None:
    """Refuse before the fit what could not be written after it."""
    suffix = path.suffix.lower()
    if table is not None and keeps_format(table, path):
        return
    if suffix not in SUFFIXES:
        raise InputError(f"cannot write {path.name}; end the name in .csv, .tsv, .xlsx, .parquet or .npy")
    if suffix == ".xlsx" and rows > MOST_WORKBOOK_ROWS:
        raise InputError(f"a workbook holds at most {MOST_WORKBOOK_ROWS:,} rows, not {rows:,}; write CSV")
    for column in schema.columns:
        if table is None:
            cells = pa.array(
                [0.0] if column.kind == NUMBER and column.is_plain else column.categories or [""]
            )
            check_column(path, column.name, cells)
        else:
            cells = converted(table, schema, column, None, is_plain_number(table, schema, column))
            check_column(path, column.name, cells, table.line)


def check_added_columns(table: Table, path: Path) -> list[str]:
    """Refuse to add columns where that would change others. Returns what the user must know."""
    if not keeps_format(table, path):
        return []
    if path.suffix.lower() == ".npy":
        # Scores make the whole array one of floats.
        for index, name in enumerate(table.names):
            check_column(path, name, table.sheet.native_column(index, table.rows, None))
    return table.sheet.warnings_about_added_columns(table.first_free_column, int(table.rows[0]))


def imputable_rows(
    table: Table, schema: Schema, frame: pd.DataFrame
) -> tuple[dict[int, np.ndarray], list[str]]:
    """By column index, the rows whose missing values can be written; and notes on those that cannot."""
    missing: dict[int, np.ndarray] = {}
    left = []
    for column in schema.modelled:
        rows = np.flatnonzero(frame[column.name].isna())
        if column.loose_limits:
            rows = rows[~loose_limits(table, column)[table.texts(column.index).codes[rows]]]
        if column.reason and len(rows):
            left.append(f"{len(rows):,} in {column.name} ({column.reason})")
            continue
        if locked := table.sheet.locked(column.index):
            reasons = [locked.get(record, "") for record in table.rows[rows].tolist()]
            left += [f"{count:,} in {column.name} ({why})" for why, count in Counter(reasons).items() if why]
            rows = rows[[not why for why in reasons]]
        missing |= {column.index: rows} if len(rows) else {}
    return missing, left


def round_like_column(column: Column, values: np.ndarray) -> Any:
    """Round estimates to the column's precision, as integers where those are exact."""
    if column.kind != NUMBER:
        return values
    numbers = rounded(column, values.astype(float))
    return pd.array(numbers, dtype="Int64") if column.whole and not (abs(numbers) >= 2**53).any() else numbers


def write_table(
    table: Table, schema: Schema, path: Path, imputations: Imputations, added: Mapping[str, Any]
) -> None:
    """Write the table with its `imputations`, and with the `added` columns at its right."""
    added = {_unused(name, table.names): values for name, values in added.items()}
    if path.suffix.lower() == ".npy":
        added = {name: values for name, values in added.items() if not isinstance(values[0], str)}
    by_index = dict(sorted((column.index, column) for column in schema.columns))
    if not keeps_format(table, path):
        columns = {}
        for at, column in by_index.items():
            plain = is_plain_number(table, schema, column)
            as_text = table.sheet.holds_text(at) and not (plain and _has_no_native_type(table, at))
            change = _change(table, column, imputations[at], as_text) if at in imputations else None
            columns[column.name] = converted(table, schema, column, change, plain)
        columns |= {name: _arrow(values) for name, values in added.items()}
        # A text file's cells were what they were before, and a number is no formula.
        verbatim = [
            one.name for one in schema.columns if one.kind == NUMBER or table.sheet.separator is not None
        ]
        write_columns(path, columns, table.header is not None, verbatim)
        return
    is_text = table.sheet.separator is not None
    changes = {
        at: _change(table, by_index[at], imputed, table.sheet.holds_text(at))
        for at, imputed in imputations.items()
    }
    for at in (at for at in changes if is_text and by_index[at].kind != NUMBER):
        changes[at] = changes[at][0], [escape_formula(str(one)) for one in changes[at][1]]
    table.sheet.first_added = table.first_free_column
    decimal = "," if any(column.decimal == "," for column in schema.modelled) else "."
    top = [] if table.header is None else [table.header]
    for at, (name, cells) in enumerate(added.items(), start=table.first_free_column):
        values = [name] * len(top) + _arrow(cells).to_pylist()
        if is_text:
            values = [None if one is None else _added_text(one, decimal) for one in values]
        changes[at] = np.concatenate([top, table.rows]).astype(int), values
    with replacing(path) as temporary:
        table.sheet.write(temporary, changes)


def write_samples(
    path: Path, columns: list[Column], rows: pd.DataFrame, header: bool, source: Table | None
) -> None:
    """Write sampled `rows` in the types and number formats of the `source` table."""
    written = {}
    for column in columns:
        known = rows[column.name].notna().to_numpy()
        values = round_like_column(column, rows[column.name].to_numpy()[known]).tolist()
        sheet = source.sheet if source else None
        if column.kind == NUMBER and not column.is_plain:
            values = [format_number(column, one) for one in values]
        if isinstance(sheet, Parquet) and path.suffix.lower() == ".parquet":
            empty = sheet.native_column(column.index, sheet.lines, None).slice(0, 1)
            cells = sheet.put(
                column.index, pa.concat_arrays([empty] * len(values) or [empty[:0]]), known[known], values
            )
        else:
            cells = pa.array(values)
        written[column.name] = (
            cells if known.all() else cells.take(pa.array(np.cumsum(known) - 1, mask=~known))
        )
    write_columns(path, written, header, [column.name for column in columns if column.kind == NUMBER])


def _change(table: Table, column: Column, imputed: tuple[np.ndarray, np.ndarray], as_text: bool) -> Change:
    """With `as_text`, numbers are written as the column's text has them."""
    values = round_like_column(column, imputed[1]).tolist()
    if column.kind == NUMBER:
        return table.rows[imputed[0]], [format_number(column, one) for one in values] if as_text else values
    # A category keeps its spaces, or it would come out in two spellings.
    texts, cells = table.texts(column.index), table.sheet.column(column.index).take(table.rows)
    # In a text file, those around a cell stay with the cell.
    cells = pc.utf8_trim_whitespace(cells) if table.sheet.separator else cells
    first = np.unique(texts.codes, return_index=True)[1]
    stored = dict(zip(texts.distinct.to_pylist(), cells.take(first).to_pylist(), strict=True))
    return table.rows[imputed[0]], [stored.get(one, one) for one in values]


def _added_text(value: Any, decimal: str) -> str:
    return escape_formula(value) if isinstance(value, str) else str(value).replace(".", decimal)


def _has_no_native_type(table: Table, index: int) -> bool:
    return table.sheet.native_column(index, table.rows, None) is None


def _arrow(cells: Any) -> pa.Array:
    return whole(pa.array(pd.Series(cells), from_pandas=True))


def _unused(name: str, taken: list[str]) -> str:
    # An Excel table's names must differ in more than case.
    return _unused("cde_" + name, taken) if name.casefold() in map(str.casefold, taken) else name
