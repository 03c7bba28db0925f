"""Real-NVP (Dinh, Sohl-Dickstein and Bengio, 2017): affine coupling layers, from normflows."""

from dataclasses import dataclass

import normflows
import torch
from torch import Tensor, nn

from baselines.exact import ExactDensity
from baselines.flow import Flow, act_norm
from baselines.storable import Storable
from cde.limits import Count

LARGEST_LOG_SCALE = 3.0


class Conditioner(nn.Module):
    """Shifts and log-scales, interleaved as normflows wants them; a tanh bounds the log-scales."""

    def __init__(self, inputs: int, outputs: int, width: int) -> None:
        super().__init__()
        self.network = normflows.nets.MLP([inputs, width, width, 2 * outputs], init_zeros=True)

    def forward(self, half: Tensor) -> Tensor:
        """From one `half` of a row, the shift and the bounded log-scale of the other."""
        shift, log_scale = self.network(half).chunk(2, dim=1)
        bounded = LARGEST_LOG_SCALE * torch.tanh(log_scale / LARGEST_LOG_SCALE)
        return torch.stack([shift, bounded], dim=2).flatten(1)


@dataclass(kw_only=True)
class RealNVP(ExactDensity, Storable):
    """Real-NVP (Dinh, Sohl-Dickstein and Bengio, 2017): T is a chain of affine coupling layers.

        log p(x) = log N(T(x); 0, I) + log |det ∂T/∂x|

    Examples:
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> RealNVP(max_steps=5).fit(X).score_samples(X).shape
        (100,)

    Args:
        layers: How many coupling layers.
        width: The units in each of a coupling's two hidden layers.
    """

    layers: Count = 5
    width: Count = 128

    def build(self, columns: int, generator: torch.Generator) -> Flow:
        """The untrained flow.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        larger, smaller = columns - columns // 2, columns // 2
        layers = []
        for index in range(self.layers):
            # Each pair of couplings changes both halves of one random split.
            if index % 2 == 0:
                layers.append(normflows.flows.Permute(columns))
                conditioner, mode = Conditioner(larger, smaller, self.width), "channel"
            else:
                conditioner, mode = Conditioner(smaller, larger, self.width), "channel_inv"
            layers += [normflows.flows.AffineCouplingBlock(conditioner, split_mode=mode), act_norm(columns)]
        return Flow(columns, layers)
