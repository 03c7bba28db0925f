"""The encoder h and the decoder g, with the latent code kept at unit size between them."""

import torch
from torch import Tensor, nn

from cde.model.config import Architecture
from cde.model.hooks import Hooks, checked
from cde.training.loop import Trainable
from cde.training.networks import MLP, normal_like


class LatentNormaliser(nn.Module):
    """Gives the latent code zero mean and unit variance, or unit covariance if `whiten`.

    Training uses each batch's moments, so the likelihood term gains nothing by shrinking the latent code.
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
    """An encoder and a decoder, with a normaliser between them."""

    inputs_per_column = 1

    def __init__(self, shape: Architecture, hooks: Hooks) -> None:
        super().__init__()
        self.shape = shape
        inputs, dim, outputs = shape.columns * self.inputs_per_column, shape.latent_dim, shape.columns
        self.encoder = checked("make_encoder", hooks.make_encoder(inputs, dim), inputs, dim)
        self.decoder = checked("make_decoder", hooks.make_decoder(dim, outputs), dim, outputs)
        self.normaliser = LatentNormaliser(shape.latent_dim, shape.whiten)

    def inputs(self, rows: Tensor) -> Tensor:
        """What the encoder is given of `rows`."""
        return rows

    def encode(self, rows: Tensor, generator: torch.Generator | None = None) -> Tensor:
        """The normalised code u."""
        return self.normaliser(_run(self.encoder, self.inputs(rows), generator))

    def decode(self, code: Tensor, generator: torch.Generator | None = None) -> Tensor:
        """With a generator, as in training, dropout and the latent code's noise act."""
        if generator is not None and self.shape.code_noise:
            code = code + self.shape.code_noise * normal_like(code, generator)
        rows = _run(self.decoder, code, generator)
        return rows.sigmoid() if self.shape.bounded else rows

    def calibrate(self, rows: Tensor) -> None:
        """Store the moments of the latent codes of `rows`."""
        mean, gain = self.normaliser.moments(self.encoder(self.inputs(rows)))
        self.normaliser.mean.copy_(mean)
        self.normaliser.gain.copy_(gain)


def _run(network: nn.Module, rows: Tensor, generator: torch.Generator | None) -> Tensor:
    """The built-in network draws its dropout from the fit's generator; an ordinary module takes none."""
    return network(rows, generator) if isinstance(network, MLP) else network(rows)
