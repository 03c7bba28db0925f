"""Variational autoencoder (Kingma and Welling, 2014), on the same networks as CDE."""

import math
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from baselines.neural import GenerativeMethod, Network
from baselines.storable import Storable
from cde.errors import InputError
from cde.limits import Activation, Count, Dropout, Switch, Widths
from cde.training.devices import in_chunks
from cde.training.networks import MLP, normal_like

SMALLEST_STD = 0.01
SCORING_DRAWS = 2


class VariationalNetwork(Network):
    """Pixels are Bernoulli; other columns are Gaussian, each with a learned standard deviation."""

    draws: Tensor
    spreads: Tensor

    def __init__(self, columns: int, method: "VAE", generator: torch.Generator) -> None:
        super().__init__()
        widths = [columns, *method.hidden]
        self.bounded = method.bounded
        self.encoder = MLP([*widths, 2 * method.latent_dim], method.activation, generator, method.dropout)
        self.decoder = MLP([method.latent_dim, *widths[::-1]], method.activation, generator, method.dropout)
        self.log_deviations = nn.Parameter(torch.zeros(columns))
        self.register_buffer("spreads", torch.ones(columns))
        # Fixed draws in opposite pairs make the ELBO a smooth, repeatable function of the row.
        draws = torch.randn(SCORING_DRAWS, method.latent_dim, generator=generator)
        self.register_buffer("draws", torch.cat([draws, -draws]))

    def start(self, rows: Tensor) -> None:
        """Start the decoder's noise at a share of the standard deviation of `rows`."""
        # Standard deviations that start below the data's keep the latent code from being ignored.
        self.spreads.fill_(0.3 * rows[:5000].var(0, correction=0).mean().sqrt().item())

    def log_prob(self, rows: Tensor) -> Tensor:
        """The evidence lower bound."""
        return self._elbo(rows, None)

    def row_losses(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        """The negative evidence lower bound of each of `rows`."""
        return -self._elbo(rows, generator)

    def mean(self, codes: Tensor) -> Tensor:
        """The mean of p(x | z) for each of `codes`."""
        rows = self.decoder(codes)
        return rows.sigmoid() if self.bounded else rows

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """An image is the decoder's mean, as is usual; a table's row gets its learned noise too."""
        rows = self.mean(normal_like(self.draws[:1].expand(n, -1), generator))
        return rows if self.bounded else rows + self._stds() * normal_like(rows, generator)

    def _stds(self) -> Tensor:
        return self.spreads * self.log_deviations.exp() + SMALLEST_STD

    def _elbo(self, rows: Tensor, generator: torch.Generator | None) -> Tensor:
        mean, log_std = self.encoder(rows, generator).chunk(2, dim=1)
        log_std = (log_std - 2).clamp(-8, 3)
        std = log_std.exp()
        draws = list(self.draws) if generator is None else [normal_like(mean, generator)]
        fit = sum(self._log_fit(rows, self.decoder(mean + std * draw, generator)) for draw in draws)
        divergence = (0.5 * (mean * mean + std * std - 1) - log_std).sum(1)
        return fit / len(draws) - divergence

    def _log_fit(self, rows: Tensor, decoded: Tensor) -> Tensor:
        if self.bounded:
            return -nn.functional.binary_cross_entropy_with_logits(decoded, rows, reduction="none").sum(1)
        deviations, error = self._stds(), rows - decoded
        return (error * error) @ (-0.5 / deviations**2) - (
            deviations.log() + 0.5 * math.log(2 * math.pi)
        ).sum()


@dataclass(kw_only=True)
class VAE(GenerativeMethod, Storable):
    """A variational autoencoder (Kingma and Welling, 2014). Its score is the evidence lower bound:

        E_q[log p(x | z)] − KL(q(z | x) ‖ N(0, I))

    Examples:
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> VAE(max_steps=5).fit(X).score_samples(X).shape
        (100,)

    Args:
        hidden: The widths of the encoder's hidden layers, which the decoder mirrors.
        latent_dim: The size of the latent code.
        activation: The hidden layers' activation.
        dropout: The share of hidden units dropped in training.
        bounded: Whether the values are pixels in [0, 1].
    """

    hidden: Widths = (128, 64)
    latent_dim: Count = 16
    activation: Activation = "relu"
    dropout: Dropout = 0.0
    bounded: Switch = False

    def build(self, columns: int, generator: torch.Generator) -> VariationalNetwork:
        """The untrained networks.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        return VariationalNetwork(columns, self, generator)

    def encode(self, X: np.ndarray) -> np.ndarray:
        """Each row's latent code: the mean of q(z | x).

        Args:
            X: Rows with the training columns.
        """
        rows = _checked("X", X, len(self.scaler_.median))
        return in_chunks(self._network.encoder, rows, self.device_, self._to_model)[:, : self.latent_dim]

    def decode(self, Z: np.ndarray) -> np.ndarray:
        """The mean of p(x | z) for each latent code, in the data's units.

        Args:
            Z: Latent codes, one a row.
        """
        return self._from_model(
            in_chunks(self._network.mean, _checked("Z", Z, self.latent_dim), self.device_)
        )

    @property
    def _network(self) -> VariationalNetwork:
        assert isinstance(self.network_, VariationalNetwork)
        return self.network_


def _checked(name: str, given: np.ndarray, columns: int) -> np.ndarray:
    rows = np.asarray(given, dtype=float)
    if rows.shape[1:] != (columns,) or not len(rows):
        raise InputError(f"{name} must have the shape (N, {columns}), not {rows.shape}")
    if not np.isfinite(rows).all():
        raise InputError(f"{name} has missing or infinite values")
    return rows
