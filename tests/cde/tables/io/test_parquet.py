"""Parquet files keep their types."""

from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from arrow_columns import DURATIONS, FILLED, PASSED
from commands import cde, texts, without_training
from table_files import parquet

OWN = FILLED | {"duration": DURATIONS}


@pytest.mark.parametrize("kind", [*OWN, *PASSED])
def test_a_parquet_type_is_imputed_or_passed_and_can_be_converted(kind, monkeypatch):
    if kind in PASSED:
        # The model never sees such a column.
        without_training(monkeypatch)
    given = pq.read_table(source := parquet((OWN | PASSED)[kind]))["other"].combine_chunks()
    back = pq.read_table(cde("impute", source, "out.parquet", "--fill-all"))["other"].combine_chunks()
    assert (back.type, back.null_count) == (given.type, 0 if kind in OWN else given.null_count)
    assert all(old in (None, new) for old, new in zip(given.to_pylist(), back.to_pylist(), strict=True))
    if kind == "ordered":
        assert back.dictionary == given.dictionary
    if kind in OWN:
        assert pq.read_table(cde("sample", source, "new.parquet"))["other"].type == given.type
    without_training(monkeypatch)
    cde("impute", source, "out.xlsx")
    written = texts(cde("impute", source, "out.csv"))["other"][1]
    expected = {
        "list": '["small"]',
        "period": "2023-01",
        "duration": "0 days 00:00:03.200000",
        "decimal": "3.20",
    }
    assert written == expected.get(kind, written) != ""


@pytest.mark.usefixtures("untrained")
def test_sparks_timestamps_keep_their_far_years_and_their_nanoseconds():
    far = pa.array([datetime(9999, 12, 31), datetime(1, 1, 1), None] * 20, pa.timestamp("us"))
    for column, unit in ((far, "us"), (pa.array(range(60), pa.timestamp("ns")), "ns")):
        source = parquet(column, use_deprecated_int96_timestamps=True, store_schema=False)
        with pq.ParquetFile(cde("impute", source, "out.parquet"), coerce_int96_timestamp_unit=unit) as back:
            assert back.read()["other"].combine_chunks() == column
            assert back.schema.column(1).physical_type == "INT96"
        assert texts(cde("impute", source, "out.csv"))["other"][0][:4] == str(column[0])[:4]


@pytest.mark.usefixtures("untrained")
def test_pandas_opens_the_scored_copy_of_a_frame_with_numbered_columns():
    pd.DataFrame(values := np.random.default_rng(0).normal(size=(30, 2)).round(3)).to_parquet("in.parquet")
    scored = pd.read_parquet(cde("score", "in.parquet", "out.parquet"))
    np.testing.assert_array_equal(scored.iloc[:, :2], values)
    assert sorted(scored["rank"]) == list(range(1, 31))
