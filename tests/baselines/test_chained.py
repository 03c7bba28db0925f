import numpy as np
import pytest

from baselines.boosted import Boosted
from baselines.forest import Forest


@pytest.mark.parametrize("cls", [Forest, Boosted])
def test_tree_imputers_impute_codes_with_codes(cls):
    x = np.random.default_rng(0).uniform(0, 3, 300)
    truth = np.c_[x, np.array([4, 0, 2])[x.astype(int)]]
    incomplete = np.where((np.arange(300) % 5 == 0)[:, None] & [False, True], np.nan, truth)
    filled = cls(categories=[1]).fit(incomplete).impute(incomplete)
    assert set(filled[:, 1]) == {0, 2, 4}
    assert np.mean(filled[::5] == truth[::5]) > 0.95
