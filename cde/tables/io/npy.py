"""NPY files, which hold one array of numbers."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from cde.errors import InputError
from cde.tables.io.parquet import column_as_text
from cde.tables.table import Change, Changes, Sheet, check_size


class Npy(Sheet):
    """An NPY file of numbers, which has no header."""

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
        """Column `index` as text."""
        return column_as_text(self.native_column(index, self.lines, None))

    def holds_text(self, index: int) -> bool:
        """Never: the array holds numbers."""
        return False

    def native_column(self, index: int, records: np.ndarray, change: Change | None) -> pa.Array:
        """Column `index` as numbers, with `change` made."""
        # Arrow takes neither another byte order nor long doubles.
        kind = self.array.dtype.newbyteorder("=") if 4 <= self.array.itemsize <= 8 else np.float64
        cells = self.array[:, index].astype(kind)
        if change is not None:
            cells[change[0]] = change[1]
        return pa.array(cells, from_pandas=True)

    def record(self, at: int) -> list[str]:
        """Row `at` as text."""
        return self.array[at].astype(str).tolist()

    def write(self, path: Path, changes: Changes) -> None:
        """Write the array to `path` with `changes`. Added columns make it one of floats."""
        extra = max(changes, default=0) + 1 - self.array.shape[1]
        array = np.pad(self.array.astype(float), ((0, 0), (0, extra))) if extra > 0 else self.array.copy()
        for column, (records, values) in changes.items():
            array[records, column] = values
        with path.open("wb") as stream:
            np.save(stream, array if extra > 0 else array.reshape(self.shape))
