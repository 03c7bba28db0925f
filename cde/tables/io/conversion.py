"""Converting a table's columns for another file format, without changing any observed cell."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pyarrow as pa

from cde.columns.kinds import NUMBER
from cde.tables.inference.column_types import Column
from cde.tables.inference.dataframe import values_of
from cde.tables.inference.schema import Schema
from cde.tables.table import Change, Table
from cde.tables.text_column import matching

# More significant digits than a float's shortest spelling ever has.
MANY_DIGITS = r"[1-9]([.,]?\d){17}|^-?\d{16,}$"


def is_plain_number(table: Table, schema: Schema, column: Column) -> bool:
    """Whether every cell of the column converts to a float without loss."""
    if column.kind != NUMBER or not column.is_plain:
        return False
    texts, known = table.texts(column.index), schema.known(table, column)
    if any(known[at] for at in texts.measures):
        return False
    long = known & matching(texts.distinct, MANY_DIGITS)
    if (long & ~texts.plain).any():
        return False
    for text, value in zip(texts.listed(long), texts.either[long], strict=True):
        written = Decimal(text.replace(",", "."))
        if Decimal(f"{value:.{len(written.as_tuple().digits) - 1}e}") != written:
            return False
    return True


def converted(table: Table, schema: Schema, column: Column, change: Change | None, plain: bool) -> pa.Array:
    """The column as an Arrow array, with `change` made. `plain` is the result of `is_plain_number`."""
    if (stored := table.sheet.native_column(column.index, table.rows, change)) is not None:
        return stored
    rows = np.searchsorted(table.rows, change[0]) if change else np.array([], dtype=int)
    if not plain:
        cells = np.array([cell or None for cell in table.column(column.index)], dtype=object)
        cells[rows] = list(map(str, change[1])) if change else []
        return pa.array(cells, pa.string())
    # A code that the user did not call missing stays, unless it is imputed.
    values = np.array(values_of(table, schema, replace(column, missing_codes=[])))
    values[rows] = change[1] if change else []
    numbers = pa.array(values, from_pandas=True)
    is_whole = column.whole and not ((np.abs(values) >= 2**53) | (values % 1 > 0)).any()
    return numbers.cast(pa.int64()) if is_whole else numbers
