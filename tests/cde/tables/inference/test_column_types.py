"""Inferring a column's type."""

import string

import numpy as np
import pandas as pd
import pytest

from cde.tables.inference.schema import describe
from table_files import (
    read,
    with_column,
)

SCATTERED = np.random.default_rng(0).permutation(60)


@pytest.mark.parametrize(
    ("name", "cells", "words"),
    [
        ("ticket", [f"{'PC ' * (n % 4 == 0)}{n * 991}" for n in range(60)], "ticket (an ID or text"),
        ("parcel", 526_301_100 + 7919 * SCATTERED, "parcel (an ID)"),
        ("order", SCATTERED + 1, "order (an ID)"),
        ("price", 100_000 + 500 * SCATTERED, "Numbers (2): x, price"),
        ("children", ["0", "1", "2", "3+"] * 15, "Categories (1): children"),
        ("district", [f"d{n % 28}" for n in range(60)], "Categories (1): district"),
        ("OrderDate", 45_000 + SCATTERED // 2, "OrderDate (dates or times, as numbers)"),
        ("start", 45_000 + SCATTERED // 2, "start may be dates"),
        ("load", [f"1.{n % 9}25" for n in range(60)], "load is read with decimals"),
    ],
)
def test_a_columns_type_is_found_or_flagged(name, cells, words):
    assert words in describe(*read(with_column(name, cells))[:2])


def test_an_unnamed_index_is_an_id():
    rows = "".join(f"{n * 13},2024-{n % 12 + 1}-{n % 28 + 1},{n % 7}\n" for n in SCATTERED)
    said = describe(*read(",day,x\n" + rows)[:2])
    assert "column 1 (an ID)" in said


@pytest.mark.parametrize("units", [(" cm", " in"), (" €", " $"), ("k", ""), ("%", " mg")])
def test_mixed_units_are_said_and_left(rng, units):
    column = [f"{size:.1f}{units[at % 2]}" for at, size in enumerate(rng.uniform(1, 99, 80))]
    assert (
        "mixes units" in read(pd.DataFrame({"size": column, "other": np.arange(80) % 7}))[1].columns[0].reason
    )


@pytest.mark.parametrize(
    "levels",
    [
        ["3G", "4G", "5G"],
        ["1", "2", ">3"],
        ["1 year", "6 months"],
        ["1st", "2nd"],
        [f"{at} {letter}" for at, letter in enumerate(string.ascii_lowercase)],
    ],
)
def test_levels_that_start_with_a_digit_stay_categories(levels):
    frame = pd.DataFrame({"level": levels * 30, "other": np.arange(30 * len(levels)) % 7})
    assert read(frame)[1].columns[0].categories == sorted(levels)


def test_shares_with_and_without_a_percent_sign_are_not_mixed():
    shares = [f"{at}%" if at % 3 else f"{at / 100}" for at in range(20, 80)]
    _, schema, frame = read(pd.DataFrame({"size": np.arange(60) ** 2, "share": shares}))
    assert list(frame) == ["size"]
    assert schema.columns[1].reason == "mixes shares such as 0.51 with percentages such as 50%"
    # On one scale, a forgotten sign does no harm.
    shares = [f"{at}%" if at % 3 else f"{at}" for at in [*range(20, 50)] * 2]
    frame = read(pd.DataFrame({"size": np.arange(60) ** 2, "share": shares}))[2]
    assert list(frame["share"]) == [*range(20, 50)] * 2
