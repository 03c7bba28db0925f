import numpy as np
import torch
from scipy import stats

from baselines.gaussian import Gaussian
from cde.model.ours.conditional_gaussian import ConditionalGaussian
from example_tables import with_missing


def test_the_conditional_gaussian_is_the_gaussian_conditional_mean(plane):
    rows = stats.zscore(plane + 0.3 * plane.std(0) * np.random.default_rng(0).normal(size=plane.shape))
    question, guess = with_missing(rows, 0.3), ConditionalGaussian(6, bent=False)
    guess.fit(torch.tensor(rows).float())
    found = guess(torch.tensor(question).float().nan_to_num(0), torch.tensor(np.isnan(question)))
    expected = Gaussian(ridge=1e-4 + 0.05 * 6 / 700).fit(rows).impute(question)
    # The control keeps its estimates within the training range.
    np.testing.assert_allclose(found.numpy().clip(rows.min(0), rows.max(0)), expected, atol=0.002)
