import numpy as np
import pytest

from cde.model.ours.tails import Tails


def test_a_tail_is_a_power_laws_own():
    distances = np.random.default_rng(0).pareto(3, 200_000) + 1
    tails = Tails.fit(np.r_[distances, -distances][:, None], np.array([True]))
    # P(distance > d) = d⁻³, and the tail starts where that is 0.02.
    expected = [0, 0, np.log(0.02 / 20.0**-3)]
    assert tails.surprise(np.array([[np.nan], [2.0], [-20.0]])) == pytest.approx(expected, rel=0.03)
