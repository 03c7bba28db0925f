"""What a model file says of the table that it was fitted on."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from cde.columns import layout
from cde.columns.kinds import CATEGORY, MOST_CATEGORIES
from cde.columns.one_hot import OneHot
from cde.tables.constraints.constraint_set import Constraints
from cde.tables.constraints.linear_repair import ColumnRange
from cde.tables.inference.column_types import Column
from cde.tables.inference.schema import Schema


def remember(model: Any, schema: Schema, header: bool, meaning: Constraints | None = None) -> None:
    """Attach the table's `schema`, `header` and `meaning` to `model`, to be saved with it."""
    columns = [asdict(column) for column in schema.modelled]
    model.table_ = {"columns": columns, "missing": schema.missing, "header": header}
    model.table_ |= meaning.described() if meaning else {}


def recall(model: Any) -> dict[str, Any]:
    """The model's table. The model is set to take frames as `to_frame` makes them, whoever fitted it."""
    columns = list(model.layout_.modelled.values())
    if not hasattr(model, "table_"):
        columns = [_as_text(column) for column in columns]
        described = [
            Column(one.name, at, one.kind, categories=one.levels, whole="int" in own.dtype.lower())
            for at, (one, own) in enumerate(zip(columns, model.layout_.modelled.values(), strict=True))
        ]
        remember(model, Schema(described, []), header=True)
    elif not hasattr(model, "feature_names_in_"):
        columns = [_from_version_1(Column(**one)) for one in model.table_["columns"]]
        model.ensemble_.one_hot = OneHot([column.counts for column in columns], MOST_CATEGORIES)
    model.layout_, model.n_features_in_ = layout.Layout(columns), len(columns)
    model.feature_names_in_ = np.array([column.name for column in columns], dtype=object)
    # An older model knows its columns' ranges only through its scaler.
    scaler, starts = model.scaler_, (span.start for span in model.ensemble_.one_hot.spans)
    extents = {
        one.name: asdict(
            ColumnRange(float(scaler.lowest[at]), float(scaler.highest[at]), float(scaler.spread[at]))
        )
        for one, at in zip(columns, starts, strict=True)
        if one.kind != CATEGORY
    }
    return {"extents": extents} | model.table_


def _as_text(column: layout.Column) -> layout.Column:
    """A column that was fitted in Python, with its name and categories as a file would spell them."""
    name = f"column {column.name + 1}" if isinstance(column.name, int) else str(column.name)
    levels = [f"{level:.15g}" if isinstance(level, float) else str(level) for level in column.levels]
    return replace(column, name=name, levels=levels, dtype="object" if column.kind == CATEGORY else "float64")


def _from_version_1(column: Column) -> layout.Column:
    """There the command itself gave the model a 0/1 column for each category."""
    dtype = "object" if column.kind == CATEGORY else "float64"
    return layout.Column(column.name, column.kind, dtype, column.categories, [1] * len(column.categories))
