import numpy as np
import torch
from scipy import stats

from cde.model.ours import logistic_mixture


def test_the_logistic_mixture_is_scipys():
    parts = (
        0.7
        * torch.randn(5, 3, logistic_mixture.COMPONENTS, generator=torch.Generator().manual_seed(0)).double()
    )
    weights, shares = parts[:, 0].softmax(1).numpy(), torch.linspace(0.01, 0.99, 5).double()

    def cdf(x):
        return (weights * stats.logistic.cdf(x[:, None], parts[:, 1], parts[:, 2].exp())).sum(1)

    np.testing.assert_allclose(cdf(logistic_mixture.quantile(parts, shares)), shares, atol=1e-5)
    found = logistic_mixture.log_probability(parts, shares, shares + 0.3).exp()
    np.testing.assert_allclose(found, cdf(shares + 0.3) - cdf(shares))
