"""Codes for a missing value, and the real values that look like them."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from cde.errors import InputError
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import match_schema
from commands import cde, texts
from table_files import read, saved, with_column

AGES, WEIGHTS = list(range(20, 60)), list(range(300, 700, 10))


def missing_count(cells, **options):
    return read(with_column("value", cells), **options)[2]["value"].isna().sum()


def later_frame(training, later, **options):
    columns = list(map(asdict, read(training, **options)[1].modelled))
    table = read(later, keep=["value"])[0]
    return to_frame(table, match_schema(table, columns, [], None))


@pytest.mark.parametrize(
    ("cells", "count"),
    [
        ([*AGES, -999], 1),
        ([*AGES, 999, 999], 2),
        ([*AGES, -99, -99, "-999.0", 9999, 9999], 5),
        ([*range(-20, 20), -200, -200], 2),
        ([*AGES, 999], 0),
        ([*range(-180, 900, 20), -200, -200], 0),
        ([9, 19, 49, 99, 999] * 8, 0),
        ([*range(900, 1100, 5), 999, 999], 0),
    ],
)
def test_a_code_far_from_the_values_is_missing(cells, count):
    assert missing_count(cells) == count


def test_a_number_that_may_be_a_code_stops_until_the_user_or_another_column_settles_it():
    cells = [*WEIGHTS, 999, 999]
    with pytest.raises(InputError, match="--keep=999 or --missing=999"):
        missing_count(cells)
    assert (missing_count(cells, keep=["999"]), missing_count(cells, missing=["999"])) == (0, 2)
    both = pd.DataFrame({"age": [*AGES, 999, 999], "weight": cells})
    assert read(both)[2].isna().sum().tolist() == [2, 2]


def test_a_model_remembers_which_codes_are_real_and_finds_new_ones():
    training, later = (with_column("value", [*AGES, *more]) for more in ([999, 999], [999, 999, -99]))
    assert later_frame(training, later, keep=["999"])["value"].isna().sum() == 1
    assert later_frame(training, with_column("value", [999, 30.5]))["value"].isna().sum() == 1


@pytest.mark.usefixtures("untrained")
def test_a_code_is_imputed_in_the_columns_format_and_a_score_leaves_it():
    source = saved(pd.DataFrame({"x": np.arange(42) % 7, "age": ["-999.9", *AGES, "-999.9"]}))
    assert texts(cde("impute", source, "out.csv"))["age"].str.fullmatch(r"\d\d").all()
    assert pd.read_parquet(cde("score", source, "out.parquet"))["age"].tolist() == [-999.9, *AGES, -999.9]


@pytest.mark.usefixtures("untrained")
@pytest.mark.parametrize(
    ("peers", "marker", "outcome"),
    [
        (["EMEA", "APAC"], "3.5", "kept"),
        (["DE", "FR", "ZA"], "3.5", "kept"),
        (["lawn", "paved"], "?", "kept"),
        (["lawn", "paved"], "3.5", "refused"),
        (["EMEA", "APAC"], "NA", "refused"),
        (["MALE", "FEMALE"], "NA", "imputed"),
    ],
)
def test_na_is_imputed_only_if_the_file_shows_that_it_is_missing(peers, marker, outcome):
    read(with_column("value", cells := [*peers, "NA"] * 9).replace("3.5", marker))
    if outcome == "refused":
        with pytest.raises(SystemExit, match="--keep NA or --missing NA"):
            cde("impute", "in.csv", "out.csv")
    else:
        filled = texts(cde("impute", "in.csv", "out.csv"))["value"].tolist()
        assert filled == cells if outcome == "kept" else set(filled) == set(peers)


def test_a_region_that_the_model_never_saw_is_no_missing_value():
    frame = later_frame(with_column("value", ["EMEA", "APAC"] * 9), with_column("value", ["NA", "EMEA"] * 3))
    assert frame["value"].tolist() == ["NA", "EMEA"] * 3
