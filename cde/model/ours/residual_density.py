"""Our model: the paper's, with a masked encoder, and with the residual's density in every answer."""

import math
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

from cde.model import paper
from cde.model.config import PaperConfig, ResidualConfig
from cde.model.ensemble import Ensemble
from cde.model.hooks import HooksFor
from cde.model.ours.conditional_gaussian import ConditionalGaussian
from cde.model.ours.masked_autoencoder import MaskedAutoencoder
from cde.model.residual import MOST_COLUMNS_BY_COMPONENT, MOST_ROWS
from cde.training.gradient_ascent import ascend
from cde.training.networks import uniform_like

# A column's own validation cells outweigh the other columns' once it has this many.
TRUST_PRIOR_CELLS = 30


class Member(paper.Member):
    """A masked network, and the density of its residuals."""

    offers_residual_only = False

    def build(self, config: ResidualConfig, generator: torch.Generator, hooks: HooksFor) -> MaskedAutoencoder:
        """An untrained masked network."""
        return MaskedAutoencoder(config.architecture, config.mask_rate, generator, hooks)

    def log_prob(self, rows: Tensor, config: PaperConfig) -> Tensor:
        """Here the density always counts the residual, unless the rule is "code"."""
        if config.rule == "code":
            return super().log_prob(rows, config)
        return self.full_log_prob(rows, config.jacobian)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Decode `n` drawn codes, and add a drawn residual to each."""
        codes, components = self.network.draw_codes(n, generator)
        rows = self.network.decode(codes)
        # An image is the decoder's output alone, as a VAE's is; a table needs its spread back.
        return rows if self.network.shape.bounded else rows + self.residual.sample(components, generator)


class ResidualModel(Ensemble):
    """Residual members, and the refinements by which they impute."""

    # For each column, how far to follow gradient ascent, and then how far to go to the conditional mean.
    ascent_trust: Tensor
    linear_trust: Tensor
    config: ResidualConfig
    member_class, takes_missing = Member, True

    def __init__(self, *parts: Any) -> None:
        super().__init__(*parts)
        config, columns = self.config, len(self.median)
        self.linear = ConditionalGaussian(columns, config.scaling == "robust") if config.linear else None
        for name in ("ascent_trust", "linear_trust"):
            self.register_buffer(name, torch.ones(columns))

    def learn(self, rows: Tensor, validation: Tensor, generator: torch.Generator) -> None:
        """Train the members, then fit the conditional Gaussian and the trust in each refinement."""
        super().learn(rows, validation, generator)
        with torch.no_grad():
            if self.linear is not None:
                self.linear.fit(self.guess(rows[:MOST_ROWS]))
            self._fit_trust(validation, generator)

    def guess(self, rows: Tensor) -> Tensor:
        """Impute the missing values in one pass through the masked autoencoders."""
        hidden = rows.isnan()
        return self.reconstructed(rows).where(hidden, rows) if hidden.any() else rows

    def complete(self, rows: Tensor) -> Tensor:
        """`rows` with their missing values guessed, and then refined."""
        estimate, hidden = self.guess(rows), rows.isnan()
        for move, trust in self._refinements():
            estimate = estimate.lerp(move(estimate, hidden), trust)
        return estimate

    def _refinements(self) -> list[tuple[Callable[[Tensor, Tensor], Tensor], Tensor]]:
        """What improves on `guess`, in order, each with the share of its move to take."""
        ascent = [(self._ascend, self.ascent_trust)] if self.config.ascent_steps else []
        return [*ascent, *([] if self.linear is None else [(self._conditional_mean, self.linear_trust)])]

    def _ascend(self, start: Tensor, hidden: Tensor) -> Tensor:
        first_step = 0.3 * torch.stack([member.residual.deviations for member in self.members]).mean(0)
        return ascend(
            self.log_prob, start, hidden, (self.lowest, self.highest), self.config.ascent_steps, first_step
        )

    def _conditional_mean(self, start: Tensor, hidden: Tensor) -> Tensor:
        assert self.linear is not None
        return self.linear(start, hidden).clamp(self.lowest, self.highest).where(hidden, start)

    def _fit_trust(self, validation: Tensor, generator: torch.Generator) -> None:
        """Hide validation cells, and find for each column how much of each refinement lowers the error most.

        They help smooth columns, and lead sparse or discrete ones away from their usual value.
        """
        draws = uniform_like(validation, generator)
        # Each row has its own rate, and at least one missing value.
        chosen = (draws < 0.1 * uniform_like(draws[:, :1], generator)) | (
            draws == draws.amin(1, keepdim=True)
        )
        asked, hidden = chosen & ~validation.isnan(), chosen | validation.isnan()
        estimate, counts = self.guess(validation.masked_fill(hidden, torch.nan)), asked.sum(0)
        shares = torch.linspace(0, 1, 9).to(estimate)
        for move, trust in self._refinements():
            end = move(estimate, hidden)
            errors = torch.stack(
                [(estimate.lerp(end, s) - validation).abs().where(asked, 0).sum(0) for s in shares]
            )
            relative = errors / errors.mean(0).clamp(min=1e-12) * counts
            overall = relative.sum(1, keepdim=True) / counts.sum().clamp(min=1)
            trust.copy_(shares[(relative + TRUST_PRIOR_CELLS * overall).argmin(0)])
            estimate = estimate.lerp(end, trust)


def defaults(rows: int, columns: int) -> dict[str, Any]:
    """For the settings left as None."""
    return {
        "hidden": [128, 128] if columns <= 64 else [256, 256],
        "latent_dim": min(max(columns, 2), 32),
        "rank": min(max(rows // 20, 2), 30),
        "cutoff": 10,
        "activation": "silu",
        "mu": 0.05,
        # A large table gains more from one long training than from three short ones.
        "members": 3 if rows < 1000 else 1,
        "mask_rate": 0.1,
        "code_noise": 0.0,
        "whiten": True,
        "by_component": columns <= MOST_COLUMNS_BY_COMPONENT,
        "scaling": "robust",
        "learning_rate": min(0.01, 0.08 / math.sqrt(columns)),
        "ascent_steps": 12,
    }
