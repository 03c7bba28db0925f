"""A file's cells as text, and the table that is found among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol

from cde.errors import InputError

MOST_ROWS, MOST_COLUMNS, MOST_CELLS, MOST_BYTES = 1_000_000, 2000, 10_000_000, 200 * 2**20

Value = str | float | int
# New cell values by (record, column).
Changes = Mapping[tuple[int, int], Value]


def check_size(path: Path, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{path} has about {rows:,} rows and {columns:,} columns. The limits are {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells; use a part of it, or the Python interface"
        )


class Sheet(Protocol):
    """One file format."""

    records: list[list[str]]
    # Where each record starts, as the user's editor counts.
    lines: Sequence[int]
    # What was guessed about the file.
    notes: list[str]
    # A text file's; None where the format stores numbers as numbers.
    separator: str | None
    # Whether the first record is a header, where the format says.
    has_header: bool | None

    def write(self, path: Path, changes: Changes) -> None:
        """Write a copy that differs in these cells alone."""


@dataclass
class Table:
    path: Path
    sheet: Sheet
    # Indices into the sheet's records.
    header: int | None
    rows: list[int]
    # Unique, with `column N` for a column that has no name.
    names: list[str]
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[str]:
        return [record[index] if index < len(record) else "" for record in self._records]

    def line(self, row: int) -> int:
        return self.sheet.lines[self.rows[row]]

    def index_of(self, name: str) -> int:
        """A column by its name, or by its position counted from 1."""
        name = " ".join(name.split())
        if name in self.names:
            return self.names.index(name)
        if name.isdecimal() and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        raise InputError(f"{self.path} has no column {name!r}; its columns are: {', '.join(self.names[:40])}")

    @cached_property
    def _records(self) -> list[list[str]]:
        return [self.sheet.records[row] for row in self.rows]
