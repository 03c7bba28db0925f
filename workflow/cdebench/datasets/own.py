"""A user's own table, through the same reader as the `cde` command."""

from pathlib import Path
from typing import Any

import numpy as np

from cde.errors import InputError
from cde.tables.encoding import to_frame
from cde.tables.reading import read_table
from cde.tables.schema import describe, infer_schema
from cdebench.datasets.matrix import Matrix


def read_own(entry: dict[str, Any]) -> Matrix:
    """The matrix of an `entry` of `tables` in `params.yaml`."""
    table = read_table(Path(entry["path"]), **entry["reading"])
    label, odd = entry["label"], None
    ignored = [*entry["ignore"], *([] if label is None else [label])]
    schema = infer_schema(
        table,
        entry["columns"],
        ignored,
        entry["missing"],
        entry["decimal"],
        entry["categories"],
        entry["keep"],
    )
    print(describe(table, schema))
    if label is not None:
        cells = [cell.strip() for cell in table.column(table.index_of(label))]
        odd = np.array([_same(cell, entry["anomaly"]) for cell in cells])
        if odd.all() or not odd.any():
            raise InputError(
                f"`anomaly: {entry['anomaly']}` must mark some rows and not all; "
                f"the column {label!r} holds {sorted(set(cells))[:10]}"
            )
    frame = to_frame(table, schema)
    coded = frame.select_dtypes("category").columns
    frame[coded] = frame[coded].apply(lambda cells: cells.cat.codes.replace(-1, np.nan))
    return Matrix(
        frame.to_numpy(dtype=float), odd, categories=tuple(frame.columns.get_indexer(coded).tolist())
    ).sorted()


def _same(cell: str, wanted: str | float | bool) -> bool:
    if isinstance(wanted, str | bool):
        return cell.casefold() == str(wanted).casefold()
    try:
        return float(cell.replace(",", ".")) == wanted
    except ValueError:
        return False
