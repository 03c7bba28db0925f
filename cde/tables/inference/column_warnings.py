"""Warnings about columns that can be read, but perhaps not as the user means them."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cde.tables.cells import SPREADSHEET_ERRORS
from cde.tables.inference.column_types import Column
from cde.tables.table import Table
from cde.tables.text_column import matching

SENTINELS = (-200, -99, -999, -9999, -99999, 999, 9999, 99999)
# Spreadsheets count days from 1900; these are 1970 and 2050.
DAY_COUNTS = (25_569, 54_789)
FEWEST_DATES, SAMPLE_DATES, STEADY = 10, 500, 0.97


def number_warnings(table: Table, column: Column, known: np.ndarray) -> Iterator[str]:
    """Yield warnings about a numeric `column`, such as a value that may be a missing-value code."""
    texts = table.texts(column.index)
    numbers = texts.numbers(column.decimal).values
    values = np.unique(numbers[known])
    for end, neighbour in ((0, 1), (-1, -2)) if len(values) > 2 else ():
        code = values[end]
        if code in SENTINELS and texts.counted(numbers == code) > 1 and abs(code - values[neighbour]) > 20:
            yield f"{code:g} looks like a code for a missing value; if so, pass --missing={code:g}"
    if len(values) > 2 and DAY_COUNTS[0] <= values[0] and values[-1] <= DAY_COUNTS[1]:
        yield f"{column.name} may be dates, saved as a spreadsheet's day counts; if so, name it in --ignore"
    if (
        len(values) > 2
        and matching(texts.distinct, rf"^-?[1-9]\d{{0,2}}[{column.decimal}]\d{{3}}$")[known].all()
    ):
        yield (
            f"{column.name} is read with decimals, as in {texts.listed(known, 1)[0]}; "
            "if that mark is for thousands, remove it"
        )
    if len(errors := texts.rows(texts.among(SPREADSHEET_ERRORS))):
        yield f"{column.name} has a formula error in row {table.line(errors[0])}, which counts as missing"


def time_order_warnings(table: Table, column: Column, known: np.ndarray) -> Iterator[str]:
    """Yield a warning if the rows are sorted by this `column` of dates."""
    texts = table.texts(column.index)
    rows = texts.rows(known)
    cells = pd.Series([texts.cell(row) for row in rows[:: max(1, len(rows) // SAMPLE_DATES)]])
    with warnings.catch_warnings(action="ignore"):
        readings = [pd.to_numeric(cells, errors="coerce")] + [
            pd.to_datetime(cells, errors="coerce", format="mixed", dayfirst=first, utc=True)
            for first in (False, True)
        ]
    for times in (one.dropna().rank() for one in readings):
        steps = times.diff().dropna()
        if times.nunique() >= FEWEST_DATES and max((steps >= 0).mean(), (steps <= 0).mean()) >= STEADY:
            yield (
                f"the rows are in time order by {column.name}, but the model takes them as unordered: "
                "it uses no neighbouring row, and its samples are no series"
            )
            return
