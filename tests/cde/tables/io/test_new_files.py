"""What an output format cannot hold."""

import pyarrow as pa
import pytest

from commands import cde
from table_files import parquet


@pytest.mark.parametrize(
    ("value", "out", "message"),
    [
        ("word " * 7000, "out.xlsx", "'other', in row 3, has 35,000 characters"),
        ("bell\a", "out.xlsx", "'other', in row 3, has the character U.0007"),
        ("\uffff", "out.xlsx", "U.FFFF"),
        (b"\xff", "out.csv", "cannot hold the column 'other'"),
        (2**60 + 1, "out.npy", "would change the column 'other'"),
    ],
    ids=lambda one: ascii(one)[:12],
)
def test_what_a_format_cannot_hold_is_refused_before_training(value, out, message, monkeypatch, tmp_path):
    monkeypatch.delattr("cde.command.actions.train")
    with pytest.raises(SystemExit, match=message):
        cde("impute", parquet(pa.array([None, None, value] * 20)), out)
    assert not (tmp_path / out).exists()
