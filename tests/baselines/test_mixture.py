import numpy as np
import pytest
import torch
from scipy import stats
from sklearn.mixture import GaussianMixture

from baselines.mixture import LatentMixture


@pytest.mark.parametrize("full", [True, False])
def test_the_latent_mixture_is_scikit_learns(full, plane):
    codes = stats.zscore(plane[:, :3])
    theirs = GaussianMixture(
        3, covariance_type="full" if full else "diag", reg_covar=0.01, tol=0.01, random_state=0
    )
    found = LatentMixture(torch.tensor(codes), 3, 0, 0.01, full).log_prob(torch.tensor(codes))
    np.testing.assert_allclose(found, theirs.fit(codes).score_samples(codes), rtol=1e-6)
