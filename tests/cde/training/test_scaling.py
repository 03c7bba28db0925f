import numpy as np
import pytest

from cde.training.scaling import Scaler


def test_the_robust_spread_ignores_wild_rows_and_copes_with_mostly_zeros():
    generator = np.random.default_rng(0)
    clean = np.c_[
        generator.normal(size=5000), generator.lognormal(size=5000) * (generator.random(5000) < 0.03)
    ]
    wild = np.r_[clean, [[1.6e7, 1e9], [-17_000, 0]]]
    assert Scaler.fit(clean, "robust").spread == pytest.approx(clean.std(0), rel=0.02)
    assert Scaler.fit(wild, "robust").spread == pytest.approx(clean.std(0), rel=0.7)
    assert Scaler.fit(wild, "robust").spread[0] == pytest.approx(1, rel=0.05)
