"""Between a table's cells and a matrix. A category becomes one 0/1 column for each value."""

from itertools import accumulate, pairwise

import numpy as np

from cde.tables.cells import category_key, read_number
from cde.tables.schema import NUMBER, Column, Schema, given_cells
from cde.tables.sheet import Table, Value

SIGNIFICANT_DIGITS = 7


def spans(schema: Schema) -> list[tuple[Column, slice]]:
    """Each modelled column with its place in the matrix."""
    edges = accumulate((len(column.categories) or 1 for column in schema.modelled), initial=0)
    return [(column, slice(*ends)) for column, ends in zip(schema.modelled, pairwise(edges), strict=True)]


def encode(table: Table, schema: Schema) -> np.ndarray:
    """NaN for a missing cell; all zeros for a category that the schema does not know."""
    parts = []
    for column in schema.modelled:
        cells = given_cells(table, column.index, schema.missing)
        if column.kind == NUMBER:
            numbers = [None if cell is None else read_number(cell, column.decimal) for cell in cells]
            parts.append(np.array([number.value if number else np.nan for number in numbers])[:, None])
        else:
            places = {category_key(category): at for at, category in enumerate(column.categories)}
            codes = np.array([-2 if cell is None else places.get(category_key(cell), -1) for cell in cells])[
                :, None
            ]
            parts.append(np.where(codes == -2, np.nan, codes == np.arange(len(places))))
    return np.hstack(parts)


def decode(column: Column, estimate: np.ndarray) -> Value:
    """A cell's value from its part of a matrix row, as finely as the column's other cells."""
    if column.kind == NUMBER:
        value = float(estimate[0])
        if column.whole:
            return round(value)
        # The networks work in float32, so further digits would be noise; unless the offset is large.
        rounded = value if abs(value) >= 1e4 else float(f"{value:.{SIGNIFICANT_DIGITS}g}")
        return (rounded if column.places is None else round(rounded, column.places)) + 0.0
    return column.categories[int(estimate.argmax())]


def typed(column: Column, value: Value) -> str:
    """The value as this column's cells are typed in a text file."""
    if isinstance(value, str):
        return value
    plain = column.places is None or column.places > SIGNIFICANT_DIGITS
    digits = (repr(abs(value)) if plain else f"{abs(value):.{column.places}f}").replace(".", column.decimal)
    return "-" * (value < 0) + column.prefix + digits + column.suffix
