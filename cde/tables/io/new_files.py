"""Writing columns to a new file, and refusing what its format cannot hold."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from cde.columns.arrow import is_text
from cde.errors import InputError
from cde.files import replacing
from cde.tables.cells import escape_formula
from cde.tables.io.parquet import cast_to_text
from cde.tables.text_column import matching

CONTROL_CHARACTER = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"


def check_column(path: Path, name: str, cells: pa.Array, line: Callable[[int], int] | None = None) -> None:
    """Refuse a column that the format of `path` cannot hold. `line` gives a cell's row in the input."""
    suffix = path.suffix.lower()
    if suffix == ".npy":
        if not _is_number(cells.type) or (types.is_integer(cells.type) and _largest(cells) > 2**53):
            raise InputError(
                f"an NPY file holds only numbers, and would change the column {name!r}; write CSV"
            )
    elif suffix != ".parquet" and not _is_number(cells.type):
        try:
            texts = cast_to_text(cells).fill_null("")
        except (pa.ArrowException, ValueError, OverflowError) as error:
            raise InputError(
                f"{path.name} cannot hold the column {name!r}, of type {cells.type}; write Parquet"
            ) from error
        for row in np.flatnonzero(
            matching(texts, CONTROL_CHARACTER) | (pc.binary_length(texts).to_numpy() > 2**14)
        ).tolist():
            _check_text(
                path, texts[row].as_py(), f"the column {name!r}" + (f", in row {line(row)}," if line else "")
            )
    if suffix not in (".parquet", ".npy"):
        _check_text(path, name, f"the name {name[:40]!r}")


def write_columns(
    path: Path, columns: Mapping[str, pa.Array], header: bool, verbatim: Collection[str] = ()
) -> None:
    """Write a new file. In a text file, formulas are escaped, except in the `verbatim` columns."""
    suffix = path.suffix.lower()
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            from cde.tables.io.xlsx.new_workbook import write_new_workbook

            rows = zip(*map(_for_workbook, columns.values()), strict=True)
            write_new_workbook(temporary, [*[list(columns)] * header, *rows])
        elif suffix == ".parquet":
            import pyarrow.parquet as pq

            pq.write_table(pa.table(dict(columns)), temporary)
        elif suffix == ".npy":
            with temporary.open("wb") as binary:
                floats = (one.cast(pa.float64()).to_numpy(zero_copy_only=False) for one in columns.values())
                np.save(binary, np.column_stack(list(floats)))
        else:
            texts = {
                escape_formula(name): _for_text(cells, name in verbatim) for name, cells in columns.items()
            }
            # With a bare line feed as the ending, the csv module may leave a carriage return unquoted.
            returns = any(
                one.dtype == object and one.str.contains("\r", na=False).any() for one in texts.values()
            )
            separator, ending = "\t" if suffix == ".tsv" else ",", "\r\n" if returns else "\n"
            pd.DataFrame(texts).to_csv(
                temporary, sep=separator, header=header, index=False, lineterminator=ending
            )


def _check_text(path: Path, text: str, where: str) -> None:
    if path.suffix.lower() == ".xlsx":
        from cde.tables.io.xlsx.sheet_xml import why_unwritable

        if why := why_unwritable(text):
            raise InputError(f"{where} {why}; write CSV or Parquet")
    elif "\0" in text:
        raise InputError(f"{where} has a NUL character, which a text file cannot hold; write Parquet")


def _is_number(kind: pa.DataType) -> bool:
    return types.is_integer(kind) or types.is_floating(kind) or types.is_null(kind)


def _largest(cells: pa.Array) -> int:
    return max(abs(one.as_py() or 0) for one in pc.min_max(cells).values())


def _for_text(cells: pa.Array, verbatim: bool) -> pd.Series:
    if types.is_float64(cells.type):
        return pd.Series(cells.to_numpy(zero_copy_only=False))
    if types.is_boolean(cells.type):
        cells = pc.if_else(cells, "True", "False")
    texts = pd.Series(cast_to_text(cells).to_pylist(), dtype=object)
    return (
        texts
        if verbatim or _is_number(cells.type)
        else texts.map(escape_formula, na_action="ignore").astype(object)
    )


def _for_workbook(cells: pa.Array) -> list[Any]:
    cells = cells.dictionary_decode() if types.is_dictionary(cells.type) else cells
    kind = cells.type
    if types.is_float32(kind):
        # Its shortest spelling, so that 0.1 stays 0.1.
        return cells.cast(pa.string()).cast(pa.float64()).to_pylist()
    tests = (_is_number, is_text, types.is_boolean, types.is_decimal, types.is_date, types.is_timestamp)
    try:
        return (cells if any(test(kind) for test in tests) else cast_to_text(cells)).to_pylist()
    except (OverflowError, ValueError):
        # A year that Python's dates lack.
        return cast_to_text(cells).to_pylist()
