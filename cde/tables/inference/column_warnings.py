"""Warnings about columns that can be read, but perhaps not as the user means them."""

from collections.abc import Iterator

import numpy as np

from cde.tables.cells import SPREADSHEET_ERRORS
from cde.tables.inference.column_types import Column
from cde.tables.table import Table
from cde.tables.text_column import matching

# Spreadsheets count days from 1900; these are 1970 and 2050.
DAY_COUNTS = (25_569, 54_789)


def number_warnings(table: Table, column: Column, known: np.ndarray) -> Iterator[str]:
    """Yield what the user should know of how a numeric `column` is read."""
    texts = table.texts(column.index)
    values = np.unique(texts.numbers(column.decimal).values[known])
    if len(values) > 2 and DAY_COUNTS[0] <= values[0] and values[-1] <= DAY_COUNTS[1]:
        yield f"{column.name} may be dates, saved as a spreadsheet's day counts; if so, name it in --ignore"
    if (
        len(values) > 2
        and matching(texts.distinct, rf"^-?[1-9]\d{{0,2}}[{column.decimal}]\d{{3}}$")[known].all()
    ):
        yield (
            f"{column.name} is read with decimals, as in {texts.listed(known, 1)[0]}; "
            f"if that mark is for thousands, pass --decimal {',' if column.decimal == '.' else '.'}"
        )
    for limit in column.loose_limits:
        yield f"{limit} in {column.name} holds for many measured values too, so the model takes it as unknown"
    if len(errors := texts.rows(texts.among(SPREADSHEET_ERRORS))):
        yield f"{column.name} has a formula error in row {table.line(errors[0])}, which counts as missing"
