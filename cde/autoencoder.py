"""An autoencoder with a characteristic-tensor density on its code, and their joint loss.

    x → encoder → normalise → u → decoder → x̂          z = sigmoid(u) ~ CharacteristicTensor

The density of u is that of z times the sigmoid's Jacobian.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from cde.density import CharacteristicTensor
from cde.fourier import log_sum
from cde.networks import MLP, normal_like, uniform_like
from cde.training import Trainable

# In the masked loss: how much more a hidden cell counts, and where its square turns into a line.
HIDDEN_WEIGHT = 4.0
HUBER_KNEE = 0.1


@dataclass(frozen=True)
class Architecture:
    columns: int
    hidden: Sequence[int]
    latent_dim: int
    rank: int
    cutoff: int
    activation: str = "relu"
    coefficients: str = "nonnegative"
    dropout: float = 0.0
    whiten: bool = False
    # Whether the encoder is told which cells are missing.
    masked: bool = False
    mask_rate: float = 0.0
    code_noise: float = 0.0
    # Whether the decoder ends in a sigmoid, for data in [0, 1].
    bounded: bool = False


class CodeNormaliser(nn.Module):
    """Gives the code zero mean and unit variance, or unit covariance if `whiten`.

    Training uses each batch's moments, so the likelihood term gains nothing by shrinking the code.
    """

    mean: Tensor
    gain: Tensor

    def __init__(self, dim: int, whiten: bool) -> None:
        super().__init__()
        self.whiten = whiten
        self.register_buffer("mean", torch.zeros(dim))
        self.register_buffer("gain", torch.eye(dim) if whiten else torch.ones(dim))

    def moments(self, code: Tensor) -> tuple[Tensor, Tensor]:
        mean = code.mean(0)
        centred = code - mean
        if not self.whiten:
            return mean, ((centred * centred).mean(0) + 1e-8).rsqrt()
        covariance = centred.T @ centred / len(code)
        identity = torch.eye(len(mean)).to(code)
        ridge = 1e-4 * covariance.detach().diagonal().mean() + 1e-8
        root = torch.linalg.cholesky_ex(covariance + ridge * identity, upper=True).L
        return mean, torch.linalg.solve_triangular(root, identity, upper=True)

    def forward(self, code: Tensor) -> Tensor:
        mean, gain = self.moments(code) if self.training else (self.mean, self.gain)
        return (code - mean) @ gain if self.whiten else (code - mean) * gain


class DensityAutoencoder(Trainable):
    def __init__(self, shape: Architecture, generator: torch.Generator) -> None:
        super().__init__()
        self.shape = shape
        widths = [shape.columns, *shape.hidden, shape.latent_dim]
        inputs = shape.columns * (2 if shape.masked else 1)
        self.encoder = MLP([inputs, *widths[1:]], shape.activation, generator, shape.dropout)
        self.decoder = MLP(widths[::-1], shape.activation, generator, shape.dropout)
        self.normaliser = CodeNormaliser(shape.latent_dim, shape.whiten)
        self.density = CharacteristicTensor(
            shape.latent_dim, shape.rank, shape.cutoff, shape.coefficients, generator
        )

    def encode(self, rows: Tensor, generator: torch.Generator | None = None) -> Tensor:
        """The normalised code u. A masked encoder takes NaN for a missing cell."""
        return self.normaliser(self._raw_code(rows, generator))

    def decode(self, code: Tensor, generator: torch.Generator | None = None) -> Tensor:
        rows = self.decoder(code, generator)
        return rows.sigmoid() if self.shape.bounded else rows

    def log_terms(self, code: Tensor, series: Tensor | None = None) -> Tensor:
        """log λ_f + log p(u | f), shape (F, N)."""
        jacobian = (2 * nn.functional.logsigmoid(code) - code).sum(1)
        return self.density.log_terms(code.sigmoid(), series) + jacobian

    def loss(self, rows: Tensor, generator: torch.Generator, mu: float, rho: float) -> Tensor:
        """Reconstruction + μ·NLL + ρ‖A‖². With μ = 0 it is a plain autoencoder's."""
        if self.shape.masked:
            code, error = self._denoise(rows, generator)
        else:
            code = self.encode(rows, generator)
            rebuilt = self.decode(self._jitter(code, generator), generator)
            error = nn.functional.mse_loss(rebuilt, rows, reduction="sum")
        return error / len(rows) + self.density_loss(code, mu, rho) if mu else error / len(rows)

    def density_loss(self, code: Tensor, mu: float, rho: float) -> Tensor:
        series = self.density.series()
        loss = -mu * log_sum(self.log_terms(code, series)).mean()
        # ‖A‖² is half the series' squared norm, plus a constant.
        return loss + rho / 2 * (series * series).sum() if rho else loss

    def after_step(self) -> None:
        self.density.project()

    def calibrate(self, rows: Tensor) -> None:
        mean, gain = self.normaliser.moments(self._raw_code(rows, None))
        self.normaliser.mean.copy_(mean)
        self.normaliser.gain.copy_(gain)

    def _raw_code(self, rows: Tensor, generator: torch.Generator | None) -> Tensor:
        if self.shape.masked:
            rows = torch.cat([rows.nan_to_num(0), rows.isnan().to(rows.dtype)], dim=1)
        return self.encoder(rows, generator)

    def _jitter(self, code: Tensor, generator: torch.Generator) -> Tensor:
        return code + self.shape.code_noise * normal_like(code, generator) if self.shape.code_noise else code

    def _denoise(self, rows: Tensor, generator: torch.Generator) -> tuple[Tensor, Tensor]:
        """Hide some cells from the encoder, and sum the nearly absolute errors of all known cells."""
        # Each row has its own rate, so whole rows and riddled rows are both familiar.
        hidden = uniform_like(rows, generator) < 2 * self.shape.mask_rate * uniform_like(
            rows[:, :1], generator
        )
        code = self.encode(rows.masked_fill(hidden, torch.nan), generator)
        rebuilt = self.decode(self._jitter(code, generator), generator)
        weights = hidden.to(rows.dtype).mul_(HIDDEN_WEIGHT - 1).add_(1).masked_fill_(rows.isnan(), 0)
        cost = nn.functional.smooth_l1_loss(rebuilt, rows.nan_to_num(0), beta=HUBER_KNEE, reduction="none")
        return code, torch.dot(cost.flatten(), weights.flatten())
