"""Frames from databases, Arrow and other tools."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from cde import CDE

ROWS = 60
SIZE = np.random.default_rng(0).uniform(1, 9, ROWS).round(1)
GAPS = [None if at % 9 == 0 else float(size) for at, size in enumerate(SIZE)]
WORDS = [size and ("big" if size > 5 else "small") for size in GAPS]
FILLED = {
    "string view": pa.array(WORDS, pa.string_view()),
    "large string": pa.array(WORDS, pa.large_string()),
    "dictionary": pa.array(WORDS).dictionary_encode(),
    "ordered": pa.DictionaryArray.from_arrays(
        pa.array([size and 2 * (size > 5) for size in GAPS], pa.int8()),
        ["small", "unused", "big"],
        ordered=True,
    ),
    "dictionary of numbers": pa.array([size and round(size) for size in GAPS]).dictionary_encode(),
    "decimal": pa.array([size and Decimal(str(size)) for size in GAPS], pa.decimal128(9, 2)),
    "uint8": pa.array([size and round(size) for size in GAPS], pa.uint8()),
    "float32": pa.array(GAPS, pa.float32()),
    "bool": pa.array([size and size > 5 for size in GAPS]),
}
DURATIONS = pa.array([size and round(1000 * size) for size in GAPS], pa.duration("ms"))
PASSED = {
    "list": pa.array([word and [word] for word in WORDS]),
    "struct": pa.array([word and {"is": word} for word in WORDS]),
    "map": pa.array([word and [(word, 1)] for word in WORDS], pa.map_(pa.string(), pa.int8())),
    "binary": pa.array([word and word.encode() for word in WORDS]),
    "date": pa.array([size and round(size) for size in GAPS], pa.date32()),
    "time": pa.array([size and round(size) for size in GAPS], pa.time32("ms")),
    "period": pa.array(pd.Series([size and f"202{round(size)}-01" for size in GAPS], dtype="period[M]")),
}


@pytest.mark.parametrize("kind", [*FILLED, *PASSED, "duration"])
def test_an_arrow_column_keeps_its_type_and_its_known_cells(kind, tmp_path):
    column = (FILLED | PASSED).get(kind, DURATIONS)
    frame = pd.DataFrame({"size": SIZE, "other": pd.arrays.ArrowExtensionArray(column)})
    CDE(max_steps=0, cell_steps=5).fit(frame).save(tmp_path / "m.cde")
    model = CDE.load(tmp_path / "m.cde")
    filled = model.impute(frame, as_frame=True)
    after = pa.array(filled["other"])
    assert after.type == column.type
    assert after.null_count == (0 if kind in FILLED else column.null_count)
    assert all(old in (None, new) for old, new in zip(column.to_pylist(), after.to_pylist(), strict=True))
    assert list(model.sample(3, as_frame=True)) == ["size", "other"][: 1 + (kind in FILLED)]
    assert model.impute(frame).shape == (ROWS, 2)


@pytest.mark.parametrize("shape", [list, lambda rows: np.array(rows, dtype=object), pd.DataFrame])
def test_pandas_na_is_a_hole(shape):
    rows = [[size, pd.NA if gap is None else gap] for size, gap in zip(SIZE, GAPS, strict=True)]
    plain = np.array([SIZE, GAPS], dtype=float).T
    filled, expected = (CDE(max_steps=0, cell_steps=5).fit(one).impute(one) for one in (shape(rows), plain))
    np.testing.assert_allclose(filled.astype(float), expected)
