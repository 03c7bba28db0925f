import numpy as np
import pytest

from cde import CDE
from cde.model.ours.parameter_uncertainty import FLEXIBILITY


def test_a_drawn_columns_mean_varies_as_a_posterior_does_and_a_saved_model_draws_alike(tmp_path):
    X = np.random.default_rng(0).normal(size=(450, 2))
    X[50:, 0] = np.nan
    model = CDE(max_steps=0, cell_steps=25).fit(X)
    drawn = np.array(model.impute_draws(X, 60))[:, 50:, 0]
    # The mean of 400 new values, given 50 known ones. Without the uncertainty it would be a fifth of this.
    assert drawn.mean(1).std() == pytest.approx(drawn.std() * np.sqrt(FLEXIBILITY / 50 + 1 / 400), rel=0.3)
    model.save(tmp_path / "model.cde")
    assert np.array_equal(CDE.load(tmp_path / "model.cde").impute_draws(X, 1)[0][50:, 0], drawn[0])
