"""Parsing a column through its distinct texts."""

import numpy as np
import pyarrow as pa
import pytest

from cde.tables.cells import clean, read_number
from cde.tables.text_column import TextColumn


@pytest.mark.parametrize("mark", ".,")
def test_a_column_is_read_as_its_cells_one_by_one(mark):
    generator = np.random.default_rng(0)
    cells = [
        "".join(generator.choice([*"0123456789", *".,-e $"], generator.integers(1, 8))) for _ in range(5000)
    ]
    texts, numbers = TextColumn(pa.array(cells)), [read_number(clean(cell), mark) for cell in cells]
    values, places = (part[texts.codes] for part in texts.numbers(mark))
    np.testing.assert_array_equal(values, [number.value if number else np.nan for number in numbers])
    assert list(places[~np.isnan(values)]) == [
        -1 if one.places is None else one.places for one in numbers if one
    ]
