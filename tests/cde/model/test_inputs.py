"""Declared categories, and frames from databases, Arrow and other tools."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from arrow_columns import DURATIONS, FILLED, GAPS, PASSED, ROWS, SIZE
from cde import CDE
from cde.errors import InputError
from example_tables import TINY


def test_declared_codes_up_to_the_limit():
    codes = np.arange(2002) % 1001 * 7.0
    rows = np.c_[codes, codes / 7]
    with pytest.raises(InputError, match="1,001 categories"):
        CDE(categories=[0], **TINY).fit(rows)
    model = CDE(categories=[0], **TINY).fit(rows[codes > 0])
    assert set(model.sample(200)[:, 0]) | {model.impute([[np.nan, 5]])[0, 0]} <= set(codes)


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
def test_pandas_na_is_a_missing_value(shape):
    rows = [[size, pd.NA if gap is None else gap] for size, gap in zip(SIZE, GAPS, strict=True)]
    plain = np.array([SIZE, GAPS], dtype=float).T
    filled, expected = (CDE(max_steps=0, cell_steps=5).fit(one).impute(one) for one in (shape(rows), plain))
    np.testing.assert_allclose(filled.astype(float), expected)


def test_numbered_columns_in_another_order_are_refused():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 3)))
    model = CDE(max_steps=0, cell_steps=0, members=1).fit(frame)
    for moved in (frame[[2, 0, 1]], frame[[2, 0, 1]].set_axis([2.0, 0.0, 1.0], axis=1)):
        with pytest.raises(InputError, match="put them in that order"):
            model.score_samples(moved)
    renumbered = model.score_samples(frame.set_axis([1, 2, 3], axis=1))
    np.testing.assert_array_equal(renumbered, model.score_samples(frame.to_numpy()))
