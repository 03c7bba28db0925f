"""Control: CDE's autoencoder trained alone, then a Gaussian mixture fitted to its latent code."""

from dataclasses import dataclass

import torch
from torch import Tensor

from baselines.mixture import LatentMixture
from baselines.neural import GenerativeMethod, Network
from cde.limits import Activation, Count, Switch, Widths
from cde.model.config import Architecture
from cde.model.paper import DensityAutoencoder

MIXTURE_ROWS = 20_000


class MixtureAutoencoder(Network):
    """The autoencoder, with the mixture that is fitted when its training ends."""

    def __init__(self, columns: int, method: "AutoencoderGMM", generator: torch.Generator) -> None:
        super().__init__()
        self.components, self.seed = method.components, method.random_state
        shape = Architecture(
            columns, method.hidden, method.latent_dim, 1, 1, method.activation, bounded=method.bounded
        )
        self.autoencoder = DensityAutoencoder(shape, generator)

    def row_losses(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        """The reconstruction error of each of `rows`."""
        return self.autoencoder.row_losses(rows, generator, mu=0, rho=0)

    def calibrate(self, rows: Tensor) -> None:
        """Store the moments of the latent codes of `rows`."""
        self.autoencoder.calibrate(rows)

    def finish(self, rows: Tensor) -> None:
        """Fit the mixture to the latent codes of `rows`."""
        self.mixture = LatentMixture(self.autoencoder.encode(rows[:MIXTURE_ROWS]), self.components, self.seed)

    def log_prob(self, rows: Tensor) -> Tensor:
        """The mixture's log-density of the latent codes of `rows`."""
        return self.mixture.log_prob(self.autoencoder.encode(rows))

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Decode `n` draws of the mixture."""
        return self.autoencoder.decode(self.mixture.sample(n, generator))


@dataclass(kw_only=True)
class AutoencoderGMM(GenerativeMethod):
    """An autoencoder trained alone, and then a Gaussian mixture fitted to its latent code.

    Args:
        hidden: The widths of the encoder's hidden layers, which the decoder mirrors.
        latent_dim: The size of the latent code.
        activation: The hidden layers' activation.
        components: The Gaussians in the mixture.
        bounded: Whether the values are pixels in [0, 1].
    """

    hidden: Widths = (128, 64)
    latent_dim: Count = 16
    activation: Activation = "relu"
    components: Count = 10
    bounded: Switch = False

    def build(self, columns: int, generator: torch.Generator) -> MixtureAutoencoder:
        """The untrained network.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        return MixtureAutoencoder(columns, self, generator)
