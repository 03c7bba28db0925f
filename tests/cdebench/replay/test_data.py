"""The shortened datasets of a replay, and those that stand for a group."""

import numpy as np

from cdebench.datasets.matrix import Matrix
from cdebench.replay.comparison import representatives
from cdebench.replay.data import Subset, shortened, traits_of


def test_a_subset_keeps_rare_anomalies_both_splits_and_a_lone_missing_value():
    X, y, test = np.arange(60_000.0).reshape(-1, 3), np.arange(20_000) % 400 == 7, np.arange(20_000) > 19_000
    X[12_345, 1] = np.nan
    subset = shortened(whole := Matrix(X, y.astype(int), test, categories=(2,)))
    assert len(subset.X) < 500 and traits_of(subset) == traits_of(whole)
    assert subset.y.sum() > 20 and subset.test.sum() > 20
    assert (np.diff(subset.X[:, 0]) > 0).all()


def test_the_narrowest_the_widest_and_one_with_each_trait_stand_for_a_group():
    traits = {"a": "", "b": "", "c": "missing", "d": "missing categories", "e": "categories", "f": ""}
    data = {name: Subset(None, "", at, frozenset(traits[name].split())) for at, name in enumerate(traits)}
    assert sorted(representatives(data)) == ["a", "c", "d", "f"]
