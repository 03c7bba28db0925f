"""The paper's network, with an encoder that is told which cells are missing."""

import torch
from torch import Tensor, nn

from cde.model.config import Architecture
from cde.model.hooks import HooksFor
from cde.model.paper import DensityAutoencoder
from cde.training.networks import uniform_like

# How much more a hidden cell counts, and where its square turns into a line.
HIDDEN_WEIGHT = 4.0
HUBER_KNEE = 0.1


class MaskedAutoencoder(DensityAutoencoder):
    """Takes NaN for a missing value."""

    inputs_per_column = 2

    def __init__(
        self, shape: Architecture, mask_rate: float, generator: torch.Generator, hooks: HooksFor
    ) -> None:
        super().__init__(shape, generator, hooks)
        self.mask_rate = mask_rate

    def inputs(self, rows: Tensor) -> Tensor:
        """`rows` with 0 for each missing value, beside a 0/1 mask of those."""
        return torch.cat([rows.nan_to_num(0), rows.isnan().to(rows.dtype)], dim=1)

    def reconstruct(self, rows: Tensor, generator: torch.Generator | None) -> tuple[Tensor, Tensor]:
        """Hide some cells from the encoder, and sum the nearly absolute errors of each row's known cells."""
        assert generator is not None
        # Each row has its own rate, so whole rows and riddled rows are both familiar.
        hidden = uniform_like(rows, generator) < 2 * self.mask_rate * uniform_like(rows[:, :1], generator)
        code = self.encode(rows.masked_fill(hidden, torch.nan), generator)
        rebuilt = self.decode(code, generator)
        weights = hidden.to(rows.dtype).mul_(HIDDEN_WEIGHT - 1).add_(1).masked_fill_(rows.isnan(), 0)
        cost = nn.functional.smooth_l1_loss(rebuilt, rows.nan_to_num(0), beta=HUBER_KNEE, reduction="none")
        return code, (cost * weights).sum(1)
