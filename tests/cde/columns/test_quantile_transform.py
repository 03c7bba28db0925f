import numpy as np
import pytest

from cde.columns.quantile_transform import QuantileTransform
from example_tables import customers


def test_the_quantile_transform_gives_values_back_and_rises_past_them():
    column = customers(3000, 0)["bonus"].to_numpy()
    line = QuantileTransform.fit(column)
    # Exactly for a repeated value; between the knots, closely.
    np.testing.assert_array_equal(line.value(line.place(column)) == 0, column == 0)
    assert np.median(abs(line.value(line.place(column)) - column)[column > 0] / column[column > 0]) < 0.01
    assert (np.diff(line.place(column.max() * np.array([1, 10, 1e3, 1e5]))) > 0).all()


@pytest.mark.parametrize("share_of_zeros", [0, 0.98])
def test_no_knot_but_the_ends_of_the_range_is_an_individuals_number(share_of_zeros):
    generator = np.random.default_rng(0)
    pay = generator.lognormal(11, 0.5, 1000).round(2) * (generator.random(1000) >= share_of_zeros)
    knots = QuantileTransform.fit(pay).knots[0]
    assert set(knots) & set(pay) == {pay.min(), pay.max()}
    assert len(knots) > 10


def test_counts_and_repeated_prices_stay_exact():
    column = np.r_[np.repeat([0, 1, 2, 3, 1299.99], 50), 7, 14, 5000]
    np.testing.assert_array_equal(QuantileTransform.fit(column).knots[0], np.unique(column))


def test_extrapolation_inverts_the_transform_but_stops_at_zero_and_at_a_true_bound():
    column = np.random.default_rng(0).normal(50, 10, 500)
    free, capped = (QuantileTransform.fit(one) for one in (column, column.clip(max=60)))
    far = np.array([-20.0, 5, 90, 400])
    np.testing.assert_allclose(free.extrapolated(free.place(far)), [0, 5, 90, 400])
    np.testing.assert_allclose(capped.extrapolated(capped.place(far) + 9 * (far > 60)), [0, 5, 60, 60])
