"""Imputing along time."""

import numpy as np
import pandas as pd
import pytest

from cde.command.series import Bridge, find_series
from commands import cde
from table_files import read, saved

DAYS = pd.date_range("2020-01-01", periods=150)


def meters(rng, count=1):
    parts = [
        pd.DataFrame(
            {"day": DAYS, "site": f"site {at}", "reading": 900 * at + rng.uniform(5, 15, 150).cumsum()}
        )
        for at in range(count)
    ]
    return (
        pd.concat(parts, ignore_index=True)
        .assign(wind=rng.normal(15, 5, 150 * count))
        .round({"reading": 1, "wind": 1})
    )


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%Y%m%d", "%j"])
def test_each_meter_is_a_series_in_any_order_of_rows_and_noise_is_none(rng, form):
    whole = meters(rng, 3).sample(frac=1, random_state=0)
    whole["day"], hidden = whole["day"].dt.strftime(form), rng.random(450) < 0.1
    table, schema, frame = read(
        whole.assign(**{name: whole[name].mask(hidden) for name in ("reading", "wind")})
    )
    ((name, (order, timeline)),) = find_series(table, schema, frame).items()
    assert (name, order) == ("reading", "day, for each site")
    errors = Bridge(timeline, frame["reading"].to_numpy()).at(0) - whole["reading"].to_numpy()
    assert np.abs(errors[hidden]).max() < 12


def test_a_table_that_is_only_sorted_by_a_column_is_no_series(rng):
    table = meters(rng).assign(day=rng.permutation(DAYS))
    table.loc[140:, "reading"] = np.nan
    assert find_series(*read(table)) == {}


def test_imputations_intervals_and_draws_follow_the_meter(rng):
    whole, hidden = meters(rng), np.isin(np.arange(150) % 10, [0, 4, 5, 9])
    source, truth = saved(whole.assign(reading=whole["reading"].mask(hidden))), whole["reading"][hidden]
    filled = pd.read_csv(cde("impute", source, "out.csv", "--interval", 0.9))[hidden]
    assert (filled["reading"] - truth).abs().max() < 10
    assert truth.between(filled["reading_low"], filled["reading_high"]).mean() > 0.75
    assert (filled["reading_high"] - filled["reading_low"]).max() < 20
    cde("impute", source, "out.csv", "--draws", 2, "--model", cde("fit", source, "m.cde"), steps=None)
    one, other = (pd.read_csv(f"out-{number}.csv")["reading"] for number in (1, 2))
    assert 1 < (one - other)[hidden].std() < 6
    assert one[~hidden].equals(whole["reading"][~hidden])


def test_a_series_of_a_few_values_keeps_to_them():
    tariff = np.repeat([20.0, 60, 190], 50)
    tariff[[49, 70, 100]] = np.nan
    table, schema, frame = read(pd.DataFrame({"day": DAYS, "tariff": tariff}))
    assert set(Bridge(find_series(table, schema, frame)["tariff"][1], tariff).at(0)) == {20, 60, 190}
