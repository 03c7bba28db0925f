"""A user's own table, through the same reader as the `cde` command."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from cde.tables.cells import MISSING
from cde.tables.inference.column_types import CONSTANT
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import Schema, describe, infer_schema, match_schema
from cde.tables.io.reading import read_table
from cde.tables.table import Table
from cde.training.duplicates import distinct_rows
from cdebench.datasets.data_warnings import about_labels, about_rows
from cdebench.datasets.labels import read_labels
from cdebench.datasets.matrix import Matrix
from cdebench.datasets.own_images import holds_images, read_images


def read_own(entry: dict[str, Any]) -> Matrix:
    """The matrix of an `entry` of `tables` in `params.yaml`."""
    if holds_images(Path(entry["path"])):
        return read_images(entry)
    tables = [
        read_table(Path(path), **entry["reading"]) for path in (entry["path"], entry.get("test")) if path
    ]
    label = entry["label"] or _usual_label(tables[-1])
    # Beside a test file, the training file may hold normal rows and no label.
    labelled = [label is not None and (label in one.names or one is tables[-1]) for one in tables]
    options = {name: entry[name] for name in ("missing", "decimal", "categories", "keep")}
    answers = {str(label)} if labelled[0] else set()
    if _has_target(tables[0]) and "y" not in entry["columns"]:
        answers.add("y")
    # A text that never varies in the training file may vary in the test file.
    options["informing"] = [CONSTANT] * (len(tables) > 1)
    schemas = [infer_schema(tables[0], entry["columns"], [*entry["ignore"], *answers], **options)]
    columns = [asdict(column) for column in schemas[0].modelled]
    schemas += [match_schema(one, columns, schemas[0].missing, entry["decimal"]) for one in tables[1:]]
    for table, schema in zip(tables, schemas, strict=True):
        print(describe(table, schema))
    X = np.concatenate(list(map(_numbers, tables, schemas)))
    test = np.arange(len(X)) >= len(tables[0].rows) if tables[1:] else None
    coded = tuple(at for at, column in enumerate(schemas[0].modelled) if column.categories)
    matrix, warnings, label_warnings = Matrix(X, None, test, categories=coded), [], []
    if label is not None:
        cells = [
            cell.strip()
            for table, has_label in zip(tables, labelled, strict=True)
            for cell in (table.column(table.index_of(label)) if has_label else ())
        ]
        labels, before = read_labels(cells, label, entry["anomaly"], entry["missing"]), len(X) - len(cells)
        print(labels.summary + f"; the {before:,} training rows count as normal" * bool(before))
        is_anomaly, known = (
            np.pad(labels.is_anomaly, (before, 0)),
            np.pad(labels.known, (before, 0), constant_values=True),
        )
        matrix = Matrix(X[known], is_anomaly[known], None if test is None else test[known], categories=coded)
        warnings += [f"{np.sum(~known):,} rows have no label, and are left out"] * (not known.all())
        label_warnings = about_labels(matrix, [column["name"] for column in columns])
    warnings += about_rows(matrix)
    for warning in warnings + label_warnings:
        print(f"  Warning: {warning}")
    matrix = replace(matrix, warnings=tuple(warnings), label_warnings=tuple(label_warnings)).sorted()
    return replace(matrix, grouped=len(distinct_rows(matrix.X)[0]) < len(matrix.X))


def _has_target(table: Table) -> bool:
    """Beside a matrix `X`, an array `y` is what is to be predicted, and so no feature."""
    return table.path.suffix.lower() in (".mat", ".npz") and {"X1", "y"} <= set(table.names)


def _usual_label(table: Table) -> str | None:
    """ODDS and ADBench keep their rows in `X`, and in `y` a 1 for each anomaly."""
    if table.path.suffix.lower() not in (".mat", ".npz") or "y" not in table.names:
        return None
    values = {cell.casefold() for cell in table.column(table.index_of("y"))} - MISSING
    return "y" if values in ({"0", "1"}, {"0.0", "1.0"}, {"false", "true"}) else None


def _numbers(table: Table, schema: Schema) -> np.ndarray:
    frame = to_frame(table, schema)
    coded = frame.select_dtypes("category").columns
    frame[coded] = frame[coded].apply(lambda cells: cells.cat.codes.replace(-1, np.nan))
    return frame.to_numpy(dtype=float)
