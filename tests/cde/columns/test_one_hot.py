import numpy as np

from cde.columns.one_hot import is_binary


def test_binary_columns_are_the_columns_with_two_values():
    X = np.array([[0, 5, 1, 1, np.nan], [1, np.nan, 1, 2, np.nan], [1, -2, 1, 3, np.nan]])
    assert is_binary(X).tolist() == [True, True, False, False, False]
