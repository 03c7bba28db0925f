"""Control: CDE's autoencoder trained alone, then a Gaussian mixture fitted to its code."""

from dataclasses import dataclass

import numpy as np
import torch
from sklearn.mixture import GaussianMixture
from torch import Tensor

from baselines.neural import GenerativeMethod, Network
from cde.limits import Activation, Count, Switch, Widths
from cde.model.autoencoder import Architecture
from cde.model.paper import DensityAutoencoder
from cde.training.networks import normal_like

MIXTURE_ROWS = 20_000


class MixtureAutoencoder(Network):
    def __init__(self, columns: int, method: "AutoencoderGMM", generator: torch.Generator) -> None:
        super().__init__()
        self.components, self.seed = method.components, method.random_state
        shape = Architecture(
            columns, method.hidden, method.latent_dim, 1, 1, method.activation, bounded=method.bounded
        )
        self.autoencoder = DensityAutoencoder(shape, generator)

    def loss(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        return self.autoencoder.loss(rows, generator, mu=0, rho=0)

    def calibrate(self, rows: Tensor) -> None:
        self.autoencoder.calibrate(rows)

    def finish(self, rows: Tensor) -> None:
        codes = self.autoencoder.encode(rows[:MIXTURE_ROWS]).double().cpu().numpy()
        components = min(self.components, len(np.unique(codes, axis=0)))
        mixture = GaussianMixture(components, reg_covar=1e-4, tol=1e-2, random_state=self.seed).fit(codes)
        self.weights, self.means, self.roots = (
            torch.tensor(part).to(rows)
            for part in (mixture.weights_, mixture.means_, np.linalg.cholesky(mixture.covariances_))
        )

    def log_prob(self, rows: Tensor) -> Tensor:
        normals = torch.distributions.MultivariateNormal(
            self.means, scale_tril=self.roots, validate_args=False
        )
        return (normals.log_prob(self.autoencoder.encode(rows)[:, None]) + self.weights.log()).logsumexp(1)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        chosen = torch.multinomial(self.weights.cpu(), n, replacement=True, generator=generator)
        means = self.means[chosen]
        offsets = self.roots[chosen] @ normal_like(means, generator)[..., None]
        return self.autoencoder.decode(means + offsets[..., 0])


@dataclass(kw_only=True)
class AutoencoderGMM(GenerativeMethod):
    hidden: Widths = (128, 64)
    latent_dim: Count = 16
    activation: Activation = "relu"
    components: Count = 10
    bounded: Switch = False

    def build(self, columns: int, generator: torch.Generator) -> MixtureAutoencoder:
        return MixtureAutoencoder(columns, self, generator)
