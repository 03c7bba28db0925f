import numpy as np
import torch
from scipy import stats

from baselines.dagmm import RIDGE, energy, fit_mixture


def test_dagmms_energy_is_a_gaussian_mixtures():
    generator = np.random.default_rng(0)
    features, memberships = generator.normal(size=(50, 3)), generator.dirichlet([1, 1], 50)
    density = 0
    for share in memberships.T:
        covariance = np.cov(features.T, aweights=share, ddof=0) + RIDGE * np.eye(3)
        density += share.mean() * stats.multivariate_normal(share @ features / share.sum(), covariance).pdf(
            features
        )
    mixture = fit_mixture(torch.tensor(features), torch.tensor(memberships))
    np.testing.assert_allclose(energy(torch.tensor(features), mixture), -np.log(density))
