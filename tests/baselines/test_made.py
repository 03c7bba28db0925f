import numpy as np
import pytest
import torch

from baselines.made import MADE, MixtureMADE


@pytest.mark.parametrize(("width", "links"), [(4, 0), (30, 0), (4, 3), (4, 20)])
def test_made_is_autoregressive_and_sees_late_columns(width, links):
    made = MixtureMADE(9, width, 2, links)
    made.direct.data.fill_(0.1)
    jacobian = torch.autograd.functional.jacobian(lambda x: made.conditionals(x[None])[0], torch.ones(9))
    assert not jacobian.triu(1).any()
    assert jacobian[-1].all()


def test_mades_samples_follow_its_density():
    x, noise = np.random.default_rng(0).normal(size=(2, 800))
    made = (
        MADE(width=16, links=1, max_steps=200, learning_rate=0.01).fit(np.c_[x, x**2 + 0.5 * noise]).network_
    )
    grid = torch.cartesian_prod(*[(torch.arange(300) + 0.5) / 50 - 3] * 2)
    expected = made.log_prob(grid).exp().view(6, 50, 6, 50).sum((1, 3)) / 50**2
    counts = np.histogram2d(*made.sample(40_000, torch.Generator().manual_seed(0)).T, 6, [[-3, 3]] * 2)[0]
    np.testing.assert_allclose(counts / 40_000, expected, atol=0.006)


def test_the_binary_made_is_a_distribution_and_its_samples_follow_it():
    generator = np.random.default_rng(0)
    first = generator.random((5000, 1)) < 0.3
    bits = (first ^ (generator.random((5000, 4)) < 0.15)).astype(float)
    made = MADE(binary=True, bounded=True, scaling="none", width=8, max_steps=150, learning_rate=0.02).fit(
        bits
    )
    every = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(float)
    chances = np.exp(made.log_likelihood(every))
    assert chances.sum() == pytest.approx(1, abs=1e-5)
    assert chances[0] == pytest.approx(0.7 * 0.85**4, abs=0.06)
    drawn = (made.sample(20_000) @ 2 ** np.arange(4)).astype(int)
    np.testing.assert_allclose(np.bincount(drawn, minlength=16) / 20_000, chances, atol=0.012)
