"""Control: the paper's model read literally, without our standardised code, sigmoid or nonnegative factors.

The paper does not say how the code gets into the unit cube, or what becomes of a negative factor. The
authors' public code has no autoencoder. It scales its input to [0, 1], and clips and renormalises factors.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import torch
from torch import Tensor

from baselines.neural import GenerativeMethod, Network
from cde.density.fourier import FLOOR, basis, log_sum
from cde.density.tensor import CharacteristicTensor
from cde.limits import Activation, Count, Switch, Weight, Widths, one_of
from cde.model.paper import PRETRAINING_SHARE
from cde.training.loop import Budget, History, train
from cde.training.networks import MLP

# A clipped factor has no closed form, so it is integrated and sampled on a grid.
GRID_CELLS = 200


class ClippedTensor(CharacteristicTensor):
    """Free Fourier coefficients, with each factor clipped at `FLOOR` and scaled to integrate to one.

    The gradient passes through that scale, where the authors hold it constant, so this is maximum likelihood.
    """

    waves: Tensor

    def __init__(self, dim: int, rank: int, cutoff: int, generator: torch.Generator) -> None:
        super().__init__(dim, rank, cutoff, "free", generator)
        centres = (torch.arange(GRID_CELLS) + 0.5) / GRID_CELLS
        self.register_buffer("waves", basis(centres[None], cutoff)[0], persistent=False)

    def on_grid(self) -> Tensor:
        """The clipped factors before their scaling, of shape (D, F, `GRID_CELLS`)."""
        return (self.series() @ self.waves).clamp(min=FLOOR)

    def periodic_log_prob(self, z: Tensor) -> Tensor:
        """log f(z). Outside the cube the series repeats itself."""
        return log_sum(self.log_terms(z) - self.on_grid().mean(2).log().sum(0)[:, None])

    def sample(self, n: int, generator: torch.Generator | None = None) -> Tensor:
        """Draw a component for each of `n` points, then a cell of the grid for each coordinate."""
        components = torch.multinomial(self.weights.cpu(), n, replacement=True, generator=generator)
        factors = self.on_grid().cpu()[:, components].flatten(0, 1)
        cells = torch.multinomial(factors, 1, generator=generator).view(self.dim, n).T
        return ((cells + torch.rand(n, self.dim, generator=generator)) / GRID_CELLS).to(self.waves)


class LiteralNetwork(Network):
    """The encoder, the decoder, and the density of the code between them."""

    lowest: Tensor
    span: Tensor

    def __init__(self, columns: int, method: "LiteralCDE", generator: torch.Generator) -> None:
        super().__init__()
        widths = [columns, *method.hidden, method.latent_dim]
        self.encoder = MLP(widths, method.activation, generator)
        self.decoder = MLP(widths[::-1], method.activation, generator)
        self.density = ClippedTensor(method.latent_dim, method.rank, method.cutoff, generator)
        self.is_scaled, self.bounded = method.code == "minmax", method.bounded
        self.register_buffer("lowest", torch.zeros(method.latent_dim))
        self.register_buffer("span", torch.ones(method.latent_dim))

    def decode(self, code: Tensor) -> Tensor:
        """g(code)."""
        return self.decoder(code).sigmoid() if self.bounded else self.decoder(code)

    def in_cube(self, code: Tensor) -> Tensor:
        """What the density is given of `code`. In training, a scaled code takes its batch's range."""
        lowest, span = _range(code) if self.training and self.is_scaled else (self.lowest, self.span)
        return (code - lowest) / span

    def objective(self, rows: Tensor, _: torch.Generator, mu: float, rho: float) -> Tensor:
        """Reconstruction + μ·NLL + ρ‖A‖², for each row."""
        code = self.encoder(rows)
        error = (self.decode(code) - rows).square().sum(1)
        if not mu:
            return error
        penalty = rho / 2 * self.density.series().square().sum()
        return error - mu * self.density.periodic_log_prob(self.in_cube(code)) + penalty

    def after_step(self) -> None:
        """Keep λ on the simplex."""
        self.density.project()

    def calibrate(self, rows: Tensor) -> None:
        """Store the range of the codes of `rows`, if the code is scaled."""
        if self.is_scaled:
            for stored, found in zip((self.lowest, self.span), _range(self.encoder(rows)), strict=True):
                stored.copy_(found)

    def log_prob(self, rows: Tensor) -> Tensor:
        """log f(h(x)) for each of `rows`."""
        return self.density.periodic_log_prob(self.in_cube(self.encoder(rows)))

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Decode `n` draws from the unit cube."""
        return self.decode(self.lowest + self.span * self.density.sample(n, generator))


def _range(code: Tensor) -> tuple[Tensor, Tensor]:
    return code.amin(0), code.amax(0) - code.amin(0) + 1e-8


@dataclass(kw_only=True)
class LiteralCDE(GenerativeMethod):
    """CDE as the paper's Algorithm 1 has it: pre-training, a random density, and joint descent.

    Args:
        code: "linear" gives the density the encoder's output as it is; "minmax" scales that to [0, 1].
        hidden: The widths of the encoder's hidden layers, which the decoder mirrors.
        latent_dim: The size of the latent code, D.
        activation: The hidden layers' activation.
        rank: The number of components, F.
        cutoff: The highest frequency, K.
        mu: The weight of the latent code's negative log-likelihood in the loss.
        rho: The weight of the factors' squared norm in the loss.
        bounded: Whether the values are pixels in [0, 1].
    """

    code: Annotated[str, one_of("linear", "minmax")] = "linear"
    hidden: Widths = (128, 64)
    latent_dim: Count = 16
    activation: Activation = "relu"
    rank: Count = 10
    cutoff: Count = 5
    mu: Weight = 0.1
    rho: Weight = 0.0
    bounded: Switch = False

    # `CDE` does not clip its gradients either.
    max_gradient_norm = None

    def build(self, columns: int, generator: torch.Generator) -> LiteralNetwork:
        """The untrained network.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        return LiteralNetwork(columns, self, generator)

    def _train(self, rows: Tensor, validation: Tensor, budget: Budget) -> dict[str, History]:
        """The steps are divided between the two phases as `CDE` divides them."""
        network, first, histories = self.network_, int(PRETRAINING_SHARE * budget.max_steps), {}
        assert isinstance(network, LiteralNetwork)
        for phase, mu, steps in (("pretraining", 0, first), ("joint", self.mu, budget.max_steps - first)):
            loss, label = partial(network.objective, mu=mu, rho=self.rho), phase if self.verbose else None
            histories[phase] = train(
                network, loss, rows, validation, replace(budget, max_steps=steps), self.generator_, label
            )
        return histories
