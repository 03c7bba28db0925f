import numpy as np
import torch
from scipy import stats

from baselines.vae import VAE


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
