"""Deep Autoencoding Gaussian Mixture Model (Zong et al., 2018).

A Gaussian mixture lies on the latent code joined with two reconstruction features. A small network
gives each row's memberships, and the mixture follows from those in closed form.
"""

import math
from dataclasses import dataclass

import torch
from torch import Tensor

from baselines.neural import Network
from baselines.storable import Storable
from cde.limits import Count, Weight, Widths
from cde.training.networks import MLP

RIDGE = 1e-6
Mixture = tuple[Tensor, Tensor, Tensor]


def fit_mixture(features: Tensor, memberships: Tensor) -> Mixture:
    """Weights (C,), means (C, D) and covariances (C, D, D)."""
    totals = memberships.sum(0) + 1e-12
    means = memberships.T @ features / totals[:, None]
    offsets = features - means[:, None]
    covariances = (offsets * memberships.T[..., None]).mT @ offsets / totals[:, None, None]
    return totals / len(features), means, covariances + RIDGE * torch.eye(features.shape[1]).to(features)


def energy(features: Tensor, mixture: Mixture) -> Tensor:
    """The negative log-density of each row of `features` under `mixture`."""
    weights, means, covariances = mixture
    roots = torch.linalg.cholesky_ex(covariances).L
    white = torch.linalg.solve_triangular(roots, (features - means[:, None]).mT, upper=False)
    volumes = roots.diagonal(dim1=1, dim2=2).log().sum(1) + 0.5 * features.shape[1] * math.log(2 * math.pi)
    return -((weights.log() - volumes)[:, None] - 0.5 * (white * white).sum(1)).logsumexp(0)


class MixtureNetwork(Network):
    """The compression network and the estimation network."""

    def __init__(self, columns: int, method: "DAGMM", generator: torch.Generator) -> None:
        super().__init__()
        widths = [columns, *method.hidden, method.latent_dim]
        self.encoder, self.decoder = MLP(widths, "tanh", generator), MLP(widths[::-1], "tanh", generator)
        self.estimator = MLP([method.latent_dim + 2, 10, method.components], "tanh", generator, dropout=0.5)
        self.energy_weight, self.covariance_weight = method.energy_weight, method.covariance_weight
        count, dim = method.components, method.latent_dim + 2
        weights, means, covariances = (torch.zeros(count, *[dim] * rank).double() for rank in range(3))
        self.frozen: Mixture = weights, means, covariances

    def describe(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """The features (code, relative distance, cosine) and the squared error of each row."""
        code = self.encoder(rows)
        rebuilt = self.decoder(code)
        distance, size = (rows - rebuilt).norm(dim=1), rows.norm(dim=1).clamp(min=1e-3)
        cosine = (rows * rebuilt).sum(1) / (size * rebuilt.norm(dim=1).clamp(min=1e-3))
        return torch.cat([code, (distance / size)[:, None], cosine[:, None]], dim=1), distance * distance

    def row_losses(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        """Reconstruction error + λ1 · energy + λ2 · the penalty on narrow components."""
        features, error = self.describe(rows)
        mixture = self._mixture(features, generator)
        narrowness = mixture[2].diagonal(dim1=1, dim2=2).reciprocal().sum()
        return (
            error
            + self.energy_weight * energy(features.double(), mixture)
            + self.covariance_weight * narrowness
        )

    def finish(self, rows: Tensor) -> None:
        """Freeze the mixture on the training rows; one fitted to test rows would hide their anomalies."""
        self.frozen = self._mixture(torch.cat([self.describe(part)[0] for part in rows.split(2048)]), None)

    def log_prob(self, rows: Tensor) -> Tensor:
        """The negative energy of `rows` under the frozen mixture."""
        return -energy(self.describe(rows)[0].double(), self.frozen)

    def _mixture(self, features: Tensor, generator: torch.Generator | None) -> Mixture:
        # In float64: the features are nearly collinear, and float32 covariances turn singular.
        return fit_mixture(features.double(), self.estimator(features, generator).double().softmax(1))


@dataclass(kw_only=True)
class DAGMM(Storable):
    """DAGMM (Zong et al., 2018). With z the latent code and two reconstruction features, its score is

        log Σ_k φ_k N(z; m_k, Σ_k)

    Examples:
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> DAGMM(max_steps=5).fit(X).score_samples(X).shape
        (100,)

    Args:
        hidden: The widths of the encoder's hidden layers, which the decoder mirrors.
        latent_dim: The size of the latent code, before the two reconstruction features.
        components: The Gaussians in the mixture.
        energy_weight: The weight of the energy in the loss, their λ1.
        covariance_weight: The weight of the penalty on small variances, their λ2.
    """

    hidden: Widths = (60, 30, 10)
    latent_dim: Count = 1
    components: Count = 2
    energy_weight: Weight = 0.1
    covariance_weight: Weight = 0.005

    def build(self, columns: int, generator: torch.Generator) -> MixtureNetwork:
        """The untrained networks.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        return MixtureNetwork(columns, self, generator)

    def _tensors(self) -> dict[str, Tensor]:
        network = self.network_
        assert isinstance(network, MixtureNetwork)
        # It is no buffer, so it does not follow the network to its device.
        weights, means, covariances = (one.to(self.device_) for one in network.frozen)
        network.frozen = weights, means, covariances
        return super()._tensors() | {"weights": weights, "means": means, "covariances": covariances}
