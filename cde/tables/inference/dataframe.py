"""Parsing a table's modelled columns into a DataFrame of numbers and categories."""

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER
from cde.tables.cells import category_key
from cde.tables.inference.column_types import Column
from cde.tables.inference.schema import Schema
from cde.tables.table import Table


def to_frame(table: Table, schema: Schema) -> pd.DataFrame:
    """Parse the modelled columns. A category that the schema lacks comes after those that it has."""
    return pd.DataFrame(
        {column.name: values_of(table, schema, column) for column in schema.modelled}, copy=False
    )


def values_of(table: Table, schema: Schema, column: Column) -> np.ndarray | pd.Categorical:
    """The cells of `column` as numbers or categories, with NaN for a missing value."""
    texts, known = table.texts(column.index), schema.known(table, column)
    if column.kind == NUMBER:
        known &= ~loose_limits(table, column)
        return np.where(known, texts.numbers(column.decimal).values, np.nan)[texts.codes]
    spellings = {category_key(category): category for category in column.categories}
    meant = [spellings.setdefault(category_key(text), text) for text in texts.listed(known)]
    categories = pd.Index(list(dict.fromkeys([*column.categories, *meant])))
    codes = np.full(len(known), -1)
    codes[known] = categories.get_indexer(meant)
    return pd.Categorical.from_codes(codes[texts.codes], categories)


def loose_limits(table: Table, column: Column) -> np.ndarray:
    """For each distinct text, whether it is a limit that stays in the file, but is unknown to the model."""
    return table.texts(column.index).among({limit.casefold() for limit in column.loose_limits})
