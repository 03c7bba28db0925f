"""Masked Autoregressive Flow (Papamakarios, Pavlakou and Murray, 2017), from normflows."""

from dataclasses import dataclass

import normflows
import torch
from torch import Tensor

from baselines.exact import ExactDensity
from baselines.flow import Flow, act_norm
from baselines.masks import spread_degrees
from baselines.storable import Storable
from cde.limits import Count


class AutoregressiveLayer(normflows.flows.Flow):
    """normflows' layer turned round, so that the density takes one pass and sampling takes D."""

    def __init__(self, columns: int, width: int) -> None:
        super().__init__()
        self.layer = normflows.flows.MaskedAffineAutoregressive(columns, width, num_blocks=1)
        spread_degrees(self.layer.autoregressive_net)
        torch.nn.init.zeros_(self.layer.autoregressive_net.final_layer.weight)

    def forward(self, noise: Tensor) -> tuple[Tensor, Tensor]:
        """Rows from `noise`, a column at a time."""
        return self.layer.inverse(noise)

    def inverse(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """Noise from `rows`, in one pass."""
        return self.layer.forward(rows)


@dataclass(kw_only=True)
class MAF(ExactDensity, Storable):
    """A masked autoregressive flow (Papamakarios, Pavlakou and Murray, 2017): T is autoregressive.

        log p(x) = log N(T(x); 0, I) + log |det ∂T/∂x|

    Examples:
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> MAF(max_steps=5).fit(X).score_samples(X).shape
        (100,)

    Args:
        layers: How many autoregressive layers.
        width: The hidden units in each.
    """

    layers: Count = 5
    width: Count = 128

    def build(self, columns: int, generator: torch.Generator) -> Flow:
        """The untrained flow.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        layers = []
        for _ in range(self.layers):
            # The layer can only shrink, so an ActNorm after it does the stretching.
            layers += [
                AutoregressiveLayer(columns, self.width),
                act_norm(columns),
                normflows.flows.Permute(columns),
            ]
        return Flow(columns, layers)
