"""The paper read literally."""

import numpy as np
import pytest
import torch
from scipy import integrate, stats

from baselines.literal import ClippedTensor, LiteralCDE


@pytest.fixture
def clipped():
    """One factor, 1 + 2 cos 2πz, which is negative on the middle third of the interval."""
    density = ClippedTensor(1, 1, 1, torch.Generator()).requires_grad_(False)
    density.spectrum.copy_(torch.tensor([2.0, 0.0]))
    return density


def factor(z):
    return max(1 + 2 * np.cos(2 * np.pi * z), 0) / (2 / 3 + np.sqrt(3) / np.pi)


def test_a_clipped_factor_is_renormalised_and_repeats_outside_the_cube(clipped):
    z = [0.0, 0.2, 0.5, 0.9, 1.2, -3.1]
    found = clipped.periodic_log_prob(torch.tensor(z)[:, None]).exp()
    np.testing.assert_allclose(found, list(map(factor, z)), atol=1e-3)


def test_its_samples_follow_the_clipped_factor(clipped):
    drawn = clipped.sample(500, torch.Generator().manual_seed(0))[:, 0].numpy()
    cdf = np.vectorize(lambda z: integrate.quad(factor, 0, z, points=[1 / 3, 2 / 3])[0])
    assert stats.kstest(drawn, cdf).pvalue > 0.01


def test_only_the_scaled_code_fills_the_unit_cube(plane):
    for code, fills in (("minmax", True), ("linear", False)):
        model = LiteralCDE(code=code, hidden=[8], latent_dim=2, max_steps=30).fit(plane)
        z = model.network_.in_cube(model.network_.encoder(torch.tensor(model.scaler_.forward(plane)).float()))
        assert np.allclose([z.amin(0), z.amax(0)], [[0], [1]], atol=0.15) == fills
