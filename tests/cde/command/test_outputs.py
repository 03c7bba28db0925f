"""What an output may replace."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cde.command.cli import build_parser
from cde.command.outputs import check_outputs
from cde.errors import InputError
from cde.model.storage import write_model


@pytest.fixture(autouse=True)
def files():
    frame = pd.DataFrame({"a": [1, 2]})
    for name in ("in.csv", "old.csv", "text.xlsx"):
        frame.to_csv(name)
    frame.to_csv("wide.csv", encoding="utf-16-le")
    frame.to_parquet("old.parquet")
    frame.to_parquet("parquet.dat")
    for name in ("old.cde", "model", "draw-2.csv"):
        write_model(name, {}, {"a": np.zeros(2)})
    Path("picture.dat").write_bytes(bytes(range(256)))


def check(line):
    return check_outputs(build_parser().parse_args(line.split()))


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("fit in.csv -o old.csv", "a text file"),
        ("fit in.csv -o in.csv --overwrite", "a text file"),
        ("fit in.csv -o old.parquet", "a Parquet file"),
        ("sample in.csv -o model", "a model"),
        ("impute in.csv -o draw.csv --draws 2", "a model"),
        ("score in.csv -o parquet.dat", "a Parquet file"),
        ("score in.csv -o text.xlsx", "a text file"),
        ("score in.csv -o picture.dat", "a file of another kind"),
    ],
)
def test_a_file_of_another_kind_is_not_replaced(line, found):
    with pytest.raises(InputError, match=f"is {found}, which"):
        check(line)


@pytest.mark.parametrize(
    "line",
    [
        "fit in.csv -o old.cde",
        "score in.csv -o old.csv",
        "score in.csv -o wide.csv",
        "sample in.csv -o old.parquet",
        "impute parquet.dat -o parquet.dat --overwrite",
    ],
)
def test_an_earlier_output_is_replaced(line):
    assert check(line) is None


def test_the_number_of_draws_has_a_limit(capsys):
    with pytest.raises(SystemExit):
        check("impute in.csv -o out.csv --draws 1001")
    assert "the limit is 1,000" in capsys.readouterr().err
