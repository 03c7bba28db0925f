import numpy as np

from cde.columns.quantile_transform import QuantileTransform
from example_tables import customers


def test_the_quantile_transform_gives_values_back_and_rises_past_them():
    column = customers(3000, 0)["bonus"].to_numpy()
    line = QuantileTransform.fit(column)
    # Exactly for a repeated value; between the knots, closely.
    np.testing.assert_array_equal(line.value(line.place(column)) == 0, column == 0)
    assert np.median(abs(line.value(line.place(column)) - column)[column > 0] / column[column > 0]) < 0.01
    assert (np.diff(line.place(column.max() * np.array([1, 10, 1e3, 1e5]))) > 0).all()
