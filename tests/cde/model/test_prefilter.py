import numpy as np

from cde.model.prefilter import likely_outliers


def test_of_groups_that_lie_equally_far_apart_none_is_left_out_of_training():
    generator = np.random.default_rng(0)
    groups = np.arange(800) % 8
    X = 8 * np.c_[np.cos(angles := groups * np.pi / 4), np.sin(angles)] + generator.normal(size=(800, 2))
    assert np.bincount(groups, likely_outliers(X, 0)).max() < 70
