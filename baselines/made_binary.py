"""MADE as Germain et al. (2015) give it for images: a Bernoulli for each binarised pixel."""

import torch
from torch import Tensor, nn

from baselines.neural import Network
from cde.training.networks import uniform_like


class BernoulliMADE(Network):
    """One masked hidden layer, and a direct link from every pixel to every later one."""

    into_mask: Tensor
    out_mask: Tensor

    def __init__(self, columns: int, width: int) -> None:
        super().__init__()
        self.into, self.out = nn.Linear(columns, width), nn.Linear(width, columns)
        self.direct = nn.Parameter(torch.zeros(columns, columns))
        degrees, places = torch.linspace(1, columns - 1, width).round(), torch.arange(1, columns + 1)
        self.register_buffer("into_mask", (degrees[:, None] >= places).float())
        self.register_buffer("out_mask", (places[:, None] > degrees).float())

    def log_prob(self, rows: Tensor) -> Tensor:
        """The log-probability of `rows`, binarised at one half."""
        bits, linear = (rows > 0.5).to(rows.dtype), nn.functional.linear
        hidden = linear(bits, self.into.weight * self.into_mask, self.into.bias).relu()
        logits = linear(hidden, self.out.weight * self.out_mask, self.out.bias) + linear(
            bits, self.direct.tril(-1)
        )
        return -nn.functional.binary_cross_entropy_with_logits(logits, bits, reduction="none").sum(1)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw `n` images, a pixel at a time."""
        into, out = self.into.weight * self.into_mask, self.out.weight * self.out_mask
        bits, sums = into.new_zeros(len(self.direct), n), self.into.bias[:, None].repeat(1, n)
        for at in range(len(bits)):
            logits = out[at] @ sums.relu() + self.out.bias[at] + self.direct[at, :at] @ bits[:at]
            bits[at] = uniform_like(logits, generator) < logits.sigmoid()
            sums.addr_(into[:, at], bits[at])
        return bits.T
