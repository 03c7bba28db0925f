import numpy as np
import torch
from scipy.special import ndtri

from cde.training.compiler.formulas import normal_quantile


def test_the_formula_for_the_normal_quantile_is_scipys():
    shares = torch.cat([torch.logspace(-30, -1, 500), torch.linspace(0.01, 0.9999, 500)])
    np.testing.assert_allclose(normal_quantile(shares), ndtri(shares.double().numpy()), rtol=2e-6, atol=2e-7)
