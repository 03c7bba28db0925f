"""`Sheet` is the interface of every file format, and `Table` is the header and rows found in a sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa

from cde.errors import InputError
from cde.tables.text_column import TextColumn

MOST_ROWS, MOST_COLUMNS, MOST_CELLS, MOST_BYTES = 10_000_000, 2000, 50_000_000, 2**30
# By ending, the modules that unpack and pack a text file.
PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}

Value = str | float | int
# For each column that changes: the records, rising, and their new values.
Change = tuple[np.ndarray, Sequence[Value | None]]
Changes = Mapping[int, Change]


def check_size(path: Path, rows: int, columns: int) -> None:
    """Refuse the table at `path` if it has too many `rows`, `columns` or cells."""
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{path} has about {rows:,} rows and {columns:,} columns. The limits are {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells; use a part of it, or the Python interface"
        )


class Sheet:
    """One file format. A record is a row of the file, whether or not it is one of the table."""

    # Each record's number of cells, and where it starts as the user's editor counts.
    widths: np.ndarray
    lines: np.ndarray
    # What was found out about the file, to be printed.
    notes: list[str]
    # A text file's; None where the format stores numbers as numbers.
    separator: str | None = None
    # Whether the table has a header, where the format says; it is then the first record.
    has_header: bool | None = None
    # Whether some cells of the file are worked out from others.
    has_formulas: bool = False
    # The header's record, if it has no cell for the first column.
    short_header: int | None = None
    # The columns' names, if the header's own cells are not those.
    names: list[str] | None = None
    # The columns before this one hold something, though perhaps no value.
    taken_columns: int = 0
    # Changes from this column on are added columns. Whoever adds some sets it.
    first_added: int = MOST_COLUMNS
    # The columns that the file itself calls categories, and whether a changed copy can have its format.
    categories: Sequence[int] = ()
    is_written: bool = True

    def column(self, index: int) -> pa.Array:
        """One text for each record, which is empty where the record is too short."""
        raise NotImplementedError

    def record(self, at: int) -> list[str]:
        """The cells of record `at`, as text."""
        raise NotImplementedError

    def locked(self, index: int) -> dict[int, str]:
        """The records whose cell in this column must not be changed, each with the reason."""
        return {}

    def depending_on(self, cells: Mapping[int, np.ndarray]) -> dict[int, list[int]]:
        """The formulas whose results depend on these `cells`. Both are records, by column."""
        return {}

    def passed(self, index: int) -> str:
        """Why the column's type rules out modelling it; "" if it does not."""
        return ""

    def holds_text(self, index: int) -> bool:
        """Whether the column's cells are stored as text, so that a number must be formatted as they are."""
        return True

    def native_column(self, index: int, records: np.ndarray, change: Change | None) -> pa.Array | None:
        """These records' cells after the change, with the types that they are stored in; None for text."""
        return None

    def warnings_about_added_columns(self, column: int, record: int) -> list[str]:
        """What the user must know if columns are added from this one on, in a table that has this record."""
        return []

    def write(self, path: Path, changes: Changes) -> None:
        """Write a copy that differs in these cells alone."""
        raise NotImplementedError


@dataclass
class Table:
    """A sheet, with the records that are its header and its rows."""

    path: Path
    sheet: Sheet
    # Indices of the sheet's records.
    header: int | None
    rows: np.ndarray
    # Unique, with `column N` for a column that has no name.
    names: list[str]
    notes: list[str] = field(default_factory=list)
    # The columns that have been read. Clearing it only frees memory.
    cache: dict[int, TextColumn] = field(default_factory=dict, repr=False)

    def column(self, index: int) -> list[str]:
        """The rows' cells in column `index`."""
        return self.sheet.column(index).take(self.rows).to_pylist()

    def texts(self, index: int) -> TextColumn:
        """Column `index` as its distinct texts, found once."""
        if index not in self.cache:
            self.cache[index] = TextColumn(self.sheet.column(index).take(self.rows))
        return self.cache[index]

    @property
    def first_free_column(self) -> int:
        """Where an added column goes."""
        return max(len(self.names), self.sheet.taken_columns)

    def line(self, row: int) -> int:
        """The number by which the user knows `row` in the file."""
        return int(self.sheet.lines[self.rows[row]])

    def index_of(self, name: str) -> int:
        """A column by its name, or by its position counted from 1."""
        name = " ".join(name.split())
        if name in self.names:
            return self.names.index(name)
        if name.isdecimal() and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        raise InputError(f"{self.path} has no column {name!r}; its columns are: {', '.join(self.names[:40])}")
