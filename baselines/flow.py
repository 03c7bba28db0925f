"""A chain of invertible layers over a standard normal."""

import math
from collections.abc import Sequence

import normflows
import torch
from torch import Tensor, nn

from baselines.neural import Network
from cde.errors import InputError


class Flow(Network):
    """The layers follow normflows: `inverse` goes from data to noise, `forward` back.

    They are listed from the data's side.
    """

    def __init__(self, columns: int, layers: Sequence[normflows.flows.Flow]) -> None:
        super().__init__()
        if columns < 2:
            raise InputError(f"a flow needs at least 2 columns that vary, and the data have {columns}")
        self.columns, self.layers = columns, nn.ModuleList(layers)

    def to_noise(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """The noise that gives these rows, and the log-determinant of that map."""
        total = rows.new_zeros(len(rows))
        layer: normflows.flows.Flow
        for layer in self.layers:
            rows, log_determinant = layer.inverse(rows)
            total = total + log_determinant
        return rows, total

    def to_data(self, noise: Tensor) -> Tensor:
        """The rows that `noise` maps to."""
        for layer in reversed(self.layers):
            noise, _ = layer(noise)
        return noise

    def log_prob(self, rows: Tensor) -> Tensor:
        """The log-density of `rows`, by the change of variables."""
        noise, log_determinant = self.to_noise(rows)
        return log_determinant - 0.5 * (noise * noise).sum(1) - 0.5 * self.columns * math.log(2 * math.pi)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Map `n` normal draws to rows."""
        return self.to_data(torch.randn(n, self.columns, generator=generator).to(next(self.parameters())))


class _StartedActNorm(normflows.flows.ActNorm):
    """It does not ask at every call whether it has started, which a compiled step could not do."""

    forward = normflows.flows.AffineConstFlow.forward
    inverse = normflows.flows.AffineConstFlow.inverse


def act_norm(columns: int) -> normflows.flows.Flow:
    """ActNorm that starts as the identity.

    The rows are scaled already, and its own start divides by zero on a sparse column that
    happens to be constant in the first batch.
    """
    layer = _StartedActNorm(columns)
    layer.data_dep_init_done.fill_(1)
    return layer
