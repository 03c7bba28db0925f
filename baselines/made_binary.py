"""MADE as Germain et al. (2015) give it for images: a Bernoulli for each binarised pixel."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from baselines.neural import Network
from cde.training.networks import uniform_like

BLOCKS = 4


def _triangular(inputs: Tensor, weight: Tensor, reach: Sequence[int], bias: Tensor | None = None) -> Tensor:
    """A linear layer whose i-th output sees only the first `reach[i]` inputs, a number that never falls."""
    if not torch.compiler.is_compiling():
        return nn.functional.linear(inputs, weight, bias)
    # In blocks, the products skip most of the zeros. Without a compiler, their gradients' copies cost more.
    parts, end = [], 0
    for block in weight.chunk(BLOCKS):
        seen = max(1, reach[(end := end + len(block)) - 1])
        parts.append(inputs[:, :seen] @ block[:, :seen].T)
    return torch.cat(parts, dim=1) + (0 if bias is None else bias)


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
        # How many pixels each hidden unit sees, and how many units each pixel does.
        self.degrees, self.units = (mask.sum(1).int().tolist() for mask in (self.into_mask, self.out_mask))

    def log_prob(self, rows: Tensor) -> Tensor:
        """The log-probability of `rows`, binarised at one half."""
        bits, columns = (rows > 0.5).to(rows.dtype), rows.shape[1]
        hidden = _triangular(bits, self.into.weight * self.into_mask, self.degrees, self.into.bias).relu()
        logits = _triangular(hidden, self.out.weight * self.out_mask, self.units, self.out.bias)
        logits = logits + _triangular(bits, self.direct.tril(-1), range(columns))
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
