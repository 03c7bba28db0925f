import numpy as np
import pytest
import torch
from scipy import stats

from baselines.vae import VAE
from cde.errors import InputError


def test_the_elbo_is_just_below_the_likelihood(plane):
    network = VAE(hidden=[16], latent_dim=1, max_steps=400, learning_rate=0.01).fit(plane[:, :3]).network_
    rows = torch.tensor(stats.zscore(plane[:, :3])).float()
    codes = torch.linspace(-6, 6, 4001)[:, None]
    deviations = network.spreads * network.log_deviations.exp() + 0.01
    joint = stats.norm.logpdf(rows[:, None], network.decoder(codes), deviations).sum(2) + stats.norm.logpdf(
        codes.T
    )
    likelihood = np.log(np.exp(joint).sum(1) * 0.003).mean()
    elbo = -network.loss(rows.repeat(20, 1), torch.Generator().manual_seed(0)).item()
    assert likelihood - 0.5 < elbo < likelihood


def test_encode_and_decode_rebuild_rows_in_their_own_units(plane):
    model = VAE(hidden=[16], latent_dim=2, max_steps=150, learning_rate=0.02).fit(plane)
    codes = model.encode(plane)
    assert codes.shape == (700, 2)
    assert (np.abs(model.decode(codes) - plane).mean(0) < 0.25 * plane.std(0)).all()
    with pytest.raises(InputError, match=r"Z must have the shape \(N, 2\)"):
        model.decode(plane)
    with pytest.raises(InputError, match="X has missing"):
        model.encode(plane * np.nan)
