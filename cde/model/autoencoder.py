"""The encoder h and the decoder g, with the code kept at unit size between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import torch
from torch import Tensor, nn

from cde.training.loop import Trainable
from cde.training.networks import MLP, normal_like


@dataclass(frozen=True)
class Architecture:
    """The sizes and options that decide a network's shape."""

    columns: int
    hidden: Sequence[int]
    latent_dim: int
    rank: int
    cutoff: int
    activation: str = "relu"
    coefficients: str = "nonnegative"
    dropout: float = 0.0
    whiten: bool = False
    code_noise: float = 0.0
    # Whether the decoder ends in a sigmoid, for data in [0, 1].
    bounded: bool = False

    @classmethod
    def of(cls, columns: int, settings: Mapping[str, Any]) -> Self:
        """The shape that a CDE's `settings` give for this many `columns`."""
        return cls(columns, **{field.name: settings[field.name] for field in fields(cls)[1:]})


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
        """The mean of `code`, and the gain that standardises or whitens it."""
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
        """Normalise `code` by the batch's moments in training, and by the stored ones after."""
        mean, gain = self.moments(code) if self.training else (self.mean, self.gain)
        return (code - mean) @ gain if self.whiten else (code - mean) * gain


class Autoencoder(Trainable):
    """Two mirrored networks, with a normaliser between them."""

    inputs_per_column = 1

    def __init__(self, shape: Architecture, generator: torch.Generator) -> None:
        super().__init__()
        self.shape = shape
        widths = [shape.columns, *shape.hidden, shape.latent_dim]
        inputs = shape.columns * self.inputs_per_column
        self.encoder = MLP([inputs, *widths[1:]], shape.activation, generator, shape.dropout)
        self.decoder = MLP(widths[::-1], shape.activation, generator, shape.dropout)
        self.normaliser = CodeNormaliser(shape.latent_dim, shape.whiten)

    def inputs(self, rows: Tensor) -> Tensor:
        """What the encoder is given of `rows`."""
        return rows

    def encode(self, rows: Tensor, generator: torch.Generator | None = None) -> Tensor:
        """The normalised code u."""
        return self.normaliser(self.encoder(self.inputs(rows), generator))

    def decode(self, code: Tensor, generator: torch.Generator | None = None) -> Tensor:
        """With a generator, as in training, dropout and the code's noise act."""
        if generator is not None and self.shape.code_noise:
            code = code + self.shape.code_noise * normal_like(code, generator)
        rows = self.decoder(code, generator)
        return rows.sigmoid() if self.shape.bounded else rows

    def calibrate(self, rows: Tensor) -> None:
        """Store the moments of the codes of `rows`."""
        mean, gain = self.normaliser.moments(self.encoder(self.inputs(rows)))
        self.normaliser.mean.copy_(mean)
        self.normaliser.gain.copy_(gain)
